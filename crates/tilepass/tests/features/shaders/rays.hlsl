// library: rays 6.5
// The rays of ray_scene.rs. constants.x is their mask, and constants.y their flags.

cbuffer Constants : register(b0) { uint4 constants; }
RWStructuredBuffer<uint> output : register(u0);

struct Hit { float t, instance, geometry, primitive; float2 place; float kind, record; };

RayDesc ray_of(uint2 thread) {
    RayDesc ray = { float3(thread + 0.25, 0), 0, float3(0, 0, 1), 100 };
    return ray;
}

void store(uint2 thread, Hit hit) {
    float words[8] = (float[8])hit;
    for (uint word = 0; word < 8; word++) output[8 * (16 * thread.y + thread.x) + word] = asuint(words[word]);
}

// The shape in a box is its lower half, half a unit deep.
bool meets_shape(float3 origin, uint primitive) { return floor(origin.x / 2) == primitive && origin.y < 2; }

RaytracingAccelerationStructure scene : register(t0);
RaytracingAccelerationStructure viewed_scene : register(t1);

Hit query_at(RaytracingAccelerationStructure structure, uint2 thread) {
    RayQuery<RAY_FLAG_NONE> query;
    query.TraceRayInline(structure, constants.y, constants.x, ray_of(thread));
    while (query.Proceed()) {
        float3 origin = query.CandidateObjectRayOrigin();
        if (query.CandidateType() == CANDIDATE_NON_OPAQUE_TRIANGLE) {
            if (origin.y < 3) query.CommitNonOpaqueTriangleHit();
        } else if (meets_shape(origin, query.CandidatePrimitiveIndex())) {
            query.CommitProceduralPrimitiveHit(0.5 - origin.z);
        }
    }
    Hit hit = (Hit)0;
    hit.t = 100;
    if (query.CommittedStatus() == COMMITTED_NOTHING) return hit;
    hit.t = query.CommittedRayT();
    hit.instance = query.CommittedInstanceID() + 100 * query.CommittedInstanceIndex();
    hit.geometry = query.CommittedGeometryIndex();
    hit.primitive = query.CommittedPrimitiveIndex();
    hit.record = query.CommittedInstanceContributionToHitGroupIndex() + hit.geometry;
    if (query.CommittedStatus() == COMMITTED_TRIANGLE_HIT) {
        hit.place = query.CommittedTriangleBarycentrics();
        hit.kind = query.CommittedTriangleFrontFace() ? 254 : 255;
    } else {
        hit.place = mul(query.CommittedWorldToObject3x4(), float4(query.WorldRayOrigin(), 1)).xy;
        hit.kind = query.CommittedObjectToWorld3x4()[0][3];
    }
    return hit;
}

// models: 6.5
[numthreads(8, 4, 1)]
void cs_query(uint2 thread : SV_DispatchThreadID) { store(thread, query_at(scene, thread)); }

// models: 6.5
[numthreads(8, 4, 1)]
void cs_query_view(uint2 thread : SV_DispatchThreadID) { store(thread, query_at(viewed_scene, thread)); }

// models: 6.5
uint ps_query(float4 position : SV_Position) : SV_Target { return query_at(scene, uint2(position.xy) / 8).t + 0.25; }

// 32 by 32 rays from one point, which fan out over a square of side 16 at z = 1. Each gives its primitive + 1, and t.
// models: 6.5
[numthreads(8, 8, 1)]
void cs_fan(uint2 thread : SV_DispatchThreadID) {
    RayDesc ray = { float3(7, 9, -2), 0, float3(thread / 2.0 + 0.25, 1) - float3(7, 9, -2), 100 };
    RayQuery<RAY_FLAG_FORCE_OPAQUE> query;
    query.TraceRayInline(scene, 0, 0xff, ray);
    query.Proceed();
    if (query.CommittedStatus() == COMMITTED_NOTHING) return;
    output[2 * (32 * thread.y + thread.x)] = query.CommittedPrimitiveIndex() + 1;
    output[2 * (32 * thread.y + thread.x) + 1] = asuint(query.CommittedRayT());
}

// The local root arguments.
cbuffer Record : register(b1) { uint record; }
StructuredBuffer<uint> factors : register(t2);

struct Place { float2 place; };
struct Sum { uint depth; uint total; };

[shader("raygeneration")]
void generate() {
    Hit hit = (Hit)0;
    TraceRay(scene, constants.y, constants.x, 0, 1, 0, ray_of(DispatchRaysIndex().xy), hit);
    store(DispatchRaysIndex().xy, hit);
}

[shader("miss")]
void miss(inout Hit hit) { hit.t = RayTCurrent(); }

[shader("closesthit")]
void closest(inout Hit hit, Place attributes) {
    hit.t = RayTCurrent();
    hit.instance = InstanceID() + 100 * InstanceIndex();
    hit.geometry = GeometryIndex();
    hit.primitive = PrimitiveIndex();
    hit.place = attributes.place;
    hit.kind = HitKind();
    hit.record = record;
}

[shader("anyhit")]
void cut_out(inout Hit hit, Place attributes) {
    if (ObjectRayOrigin().y > 3) IgnoreHit();
}

[shader("intersection")]
void shape() {
    Place attributes = { mul(WorldToObject3x4(), float4(WorldRayOrigin(), 1)).xy };
    if (meets_shape(ObjectRayOrigin(), PrimitiveIndex())) {
        ReportHit(0.5 - ObjectRayOrigin().z, ObjectToWorld3x4()[0][3], attributes);
    }
}

// Thread x recurses x + 1 deep.
[shader("raygeneration")]
void start_sum() {
    uint3 thread = DispatchRaysIndex();
    uint3 size = DispatchRaysDimensions();
    Sum sum = { thread.x + 1, 0 };
    TraceRay(scene, 0, 0, 0, 0, 0, ray_of(0), sum);
    output[(thread.z * size.y + thread.y) * size.x + thread.x] = sum.total + record;
}

[shader("miss")]
void go_deeper(inout Sum sum) {
    Sum inner = { sum.depth - 1, 0 };
    if (inner.depth > 0) TraceRay(scene, 0, 0, 0, 0, 0, ray_of(0), inner);
    CallShader(sum.depth % 2, sum);
    sum.total += inner.total;
}

[shader("callable")]
void scale(inout Sum sum) { sum.total = sum.depth * factors[record]; }

// Counts the candidates in the payload, and ends the search at the first if constants.z says so.
[shader("anyhit")]
void count(inout Hit hit, Place attributes) {
    hit.record += 1;
    if (constants.z) AcceptHitAndEndSearch();
    IgnoreHit();
}

Texture2D<uint> loaded : register(t1);

[shader("miss")]
void loading_miss(inout Hit hit) { hit.t = loaded[DispatchRaysIndex().xy]; }
