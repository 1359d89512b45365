// library: materials 6.6
// Shaders as engines write them, which call a function of ray_helpers.hlsl.
RWStructuredBuffer<uint> output : register(u0);
RaytracingAccelerationStructure scene : register(t0);

// The local root arguments.
struct Material { float4x4 tint; float4 weights[2]; };
ConstantBuffer<Material> material : register(b1);
Texture2D<float> textures[] : register(t0, space1);
SamplerState local_sampler : register(s2);

struct Path { float3 colour; bool is_lit; double depth; float2x2 turn; uint trail[3]; };
struct Shadow { bool is_blocked; };
struct Shell { float3 normal; uint layer; };

float3 doubled(float3 value, inout uint calls);

RayDesc forward(float3 origin) {
    RayDesc ray = { origin, 0.01, float3(0, 0, 1), 100 };
    return ray;
}

[shader("raygeneration")]
void generate() {
    uint2 thread = DispatchRaysIndex().xy;
    Path path = (Path)0;
    path.turn = float2x2(1, 2, 3, 4);
    [loop] for (uint round = 0; round <= thread.y % 3; round++) {
        TraceRay(scene, 0, 0xff, 0, 0, 0, forward(float3(thread / 8.0 + 0.03125, 0)), path);
        path.trail[round] += round + 1;
    }
    uint words[8] = { path.colour, path.is_lit, path.depth * 2, path.turn[0][1], path.trail[0], path.trail[2] };
    uint first = 8 * (thread.y * DispatchRaysDimensions().x + thread.x);
    for (uint word = 0; word < 8; word++) output[first + word] = words[word];
}

[shader("closesthit")]
void surface(inout Path path, BuiltInTriangleIntersectionAttributes attributes) {
    Shadow shadow = { true };
    uint flags = RAY_FLAG_ACCEPT_FIRST_HIT_AND_END_SEARCH | RAY_FLAG_SKIP_CLOSEST_HIT_SHADER | RAY_FLAG_FORCE_OPAQUE;
    float3 place = WorldRayOrigin() + RayTCurrent() * WorldRayDirection();
    RayDesc ray = forward(place - float3(4, 0, 1.5));
    TraceRay(scene, flags | RAY_FLAG_SKIP_PROCEDURAL_PRIMITIVES, 0xff, 0, 0, 1, ray, shadow);
    float texel = textures[NonUniformResourceIndex(InstanceIndex())].SampleLevel(local_sampler, 1.25, 0);
    float3 colour = mul(material.tint, float4(texel, 1, 0, 0)).xyz * material.weights[InstanceIndex()].xyz;
    path.colour += doubled(colour, path.trail[0]);
    path.is_lit = !shadow.is_blocked;
    path.depth = RayTCurrent();
    path.turn = transpose(path.turn);
}

[shader("miss")]
void sky(inout Path path) {
    RayQuery<RAY_FLAG_FORCE_OPAQUE | RAY_FLAG_SKIP_PROCEDURAL_PRIMITIVES> query;
    query.TraceRayInline(scene, 0, 0xff, forward(float3(WorldRayOrigin().x - 8, WorldRayOrigin().y, 0)));
    query.Proceed();
    path.depth = query.CommittedStatus() == COMMITTED_TRIANGLE_HIT ? query.CommittedRayT() : 0;
}

[shader("miss")]
void unblocked(inout Shadow shadow) { shadow.is_blocked = false; }

// Reports layers from near to far until one is accepted, and then one behind it, which must be refused.
[shader("intersection")]
void shells() {
    if (floor(ObjectRayOrigin().x / 2) != PrimitiveIndex()) return;
    Shell shell = { ObjectRayDirection(), 0 };
    while (!ReportHit(3 + shell.layer / 2.0, 1, shell) && shell.layer < 8) shell.layer++;
    shell.layer = 99;
    ReportHit(50, 2, shell);
}

// Row n of the box lets n layers through.
[shader("anyhit")]
void peel(inout Path path, Shell shell) {
    if (shell.layer < uint(ObjectRayOrigin().y)) IgnoreHit();
}

[shader("closesthit")]
void shell_hit(inout Path path, Shell shell) {
    path.colour = shell.normal * shell.layer + HitKind();
    path.depth = RayTCurrent();
}
