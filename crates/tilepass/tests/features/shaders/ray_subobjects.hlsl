// library: subobjects 6.3
RWStructuredBuffer<uint> output : register(u0);
RaytracingAccelerationStructure scene : register(t0);
cbuffer Record : register(b1) { uint record; }

LocalRootSignature local = { "RootConstants(num32BitConstants = 1, b1)" };
SubobjectToExportsAssociation association = { "local", "group" };
TriangleHitGroup group = { "", "closest" };
RaytracingShaderConfig sizes = { 4, 8 };
RaytracingPipelineConfig depth = { 1 };

struct Word { uint value; };

[shader("raygeneration")]
void generate() {
    RayDesc ray = { float3(DispatchRaysIndex().x + 0.25, 0.25, 0), 0, float3(0, 0, 1), 100 };
    Word word = { 1 };
    TraceRay(scene, RAY_FLAG_FORCE_OPAQUE, 1, 0, 0, 0, ray, word);
    output[DispatchRaysIndex().x] = word.value;
}

[shader("closesthit")]
void closest(inout Word word, BuiltInTriangleIntersectionAttributes attributes) { word.value += record; }
