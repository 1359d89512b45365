// library: rays 6.3

cbuffer Constants : register(b0) { uint hit_record; uint miss_record; uint bounces; uint calls; };
RaytracingAccelerationStructure scene : register(t1);
RWByteAddressBuffer written : register(u0);

struct Payload { uint depth; };

// The ray hits the tests' triangle if x is 0.25.
void trace(float x, inout Payload payload) {
    RayDesc ray = { float3(x, 0.25, -1), 0, float3(0, 0, 1), 9 };
    TraceRay(scene, 0, 0xff, hit_record, 0, miss_record, ray, payload);
}

[shader("raygeneration")]
void generate() {
    Payload payload = { 0 };
    trace(0.25, payload);
    trace(5, payload);
    if (calls > 0) {
        Payload nested = { 0 };
        CallShader(0, nested);
    }
    written.Store(0, payload.depth);
}

[shader("closesthit")]
void hit(inout Payload payload, BuiltInTriangleIntersectionAttributes attributes) {
    if (payload.depth++ < bounces) trace(0.25, payload);
}

[shader("intersection")]
void intersect() {
    BuiltInTriangleIntersectionAttributes attributes = { float2(0, 0) };
    ReportHit(1, 0, attributes);
}

[shader("miss")]
void miss(inout Payload payload) { payload.depth += 100; }

[shader("callable")]
void call(inout Payload payload) {
    if (++payload.depth < calls) CallShader(0, payload);
}
