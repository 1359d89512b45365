// One source for every side: FXC compiles it to DXBC, and glslang to SPIR-V. The end is for DXC alone.

#ifdef VULKAN
#define BINDING(n) [[vk::binding(n)]]
#define PUSHED [[vk::push_constant]]
#define RGBA8 [[spv::format_rgba8]]
#define G_BUFFER(name, index, n, slot) [[vk::input_attachment_index(index)]] BINDING(n) SubpassInput<float4> name
#define UNDER(name, at) name.SubpassLoad()
// glslang lacks it, and the comparison of pictures shows that the peers do without.
#define NonUniformResourceIndex(index) (index)
#else
#define BINDING(n)
#define PUSHED
#define RGBA8
#define G_BUFFER(name, index, n, slot) Texture2D<float4> name : register(slot)
#define UNDER(name, at) name[int2(at.xy)]
#endif

PUSHED cbuffer Draw : register(b0) {
    float4 to_clip[4];
    float4 tint;
};

BINDING(0) Texture2D<float4> image : register(t0);
BINDING(1) SamplerState trilinear : register(s0);
BINDING(2) RGBA8 RWTexture2D<float4> result : register(u0);
G_BUFFER(albedos, 0, 3, t1);
G_BUFFER(normals, 1, 4, t2);
G_BUFFER(positions, 2, 5, t3);

struct Vertex {
    float3 position : POSITION;
    float3 normal : NORMAL;
    float2 uv : TEXCOORD;
};

struct Fragment {
    float4 at : SV_Position;
    float3 position : POSITION;
    float3 normal : NORMAL;
    float2 uv : TEXCOORD;
};

struct GBuffer {
    float4 albedo : SV_Target0;
    float4 normal : SV_Target1;
    float4 position : SV_Target2;
};

// models: 5.0
Fragment vs_mesh(Vertex vertex) {
    float4 p = float4(vertex.position, 1);
    Fragment fragment;
    fragment.at = float4(dot(to_clip[0], p), dot(to_clip[1], p), dot(to_clip[2], p), dot(to_clip[3], p));
    fragment.position = vertex.position;
    fragment.normal = vertex.normal;
    fragment.uv = vertex.uv;
    return fragment;
}

// Blinn-Phong, seen from the origin.
float3 shade(float3 albedo, float3 position, float3 normal, float3 light) {
    float3 to_light = normalize(light - position), halfway = normalize(to_light - normalize(position));
    return albedo * saturate(dot(normal, to_light)) + 0.4 * pow(saturate(dot(normal, halfway)), 32);
}

// models: 5.0 6.5
float4 ps_lit(Fragment f) : SV_Target {
    float3 albedo = image.Sample(trilinear, f.uv).rgb * tint.rgb;
    return float4(0.15 * albedo + shade(albedo, f.position, normalize(f.normal), float3(-8, 10, 0)), tint.a);
}

// models: 5.0
float4 ps_textured(Fragment f) : SV_Target { return image.Sample(trilinear, f.uv) * tint; }

// models: 5.0
float4 ps_colored(Fragment f) : SV_Target { return float4(f.normal, 1) * tint; }

// models: 5.0
float4 ps_particle(Fragment f) : SV_Target { return image.Sample(trilinear, f.uv) * float4(f.normal, tint.a); }

// models: 5.0
GBuffer ps_g_buffer(Fragment f) {
    GBuffer g;
    g.albedo = image.Sample(trilinear, f.uv) * tint;
    g.normal = float4(normalize(f.normal) * 0.5 + 0.5, 1);
    g.position = float4(f.position, 1);
    return g;
}

// models: 5.0
float4 ps_lighting(Fragment f) : SV_Target {
    float3 albedo = UNDER(albedos, f.at).rgb, position = UNDER(positions, f.at).xyz + float3(0, 0, 0.001);
    float3 normal = normalize(UNDER(normals, f.at).xyz * 2 - 1), sum = 0.15 * albedo;
    [unroll] for (int light = 0; light < 4; light++) {
        sum += 0.3 * shade(albedo, position, normal, float3(8 * light - 12, 10 - 5 * light, light));
    }
    return float4(sum, 1);
}

// Sums the glow of 24 points that a rotation carries round a spiral.
// models: 5.0
float4 ps_arithmetic(Fragment f) : SV_Target {
    float2 centre = float2(0.8, 0);
    float3 sum = 0, color = tint.rgb;
    [loop] for (int i = 0; i < 24; i++) {
        float2 away = (f.uv * 2 - 1) * float2(1.78, 1) - centre;
        float distance2 = dot(away, away), ring = frac(sqrt(distance2) * 3) * 2 - 1;
        sum += color * (0.004 / (distance2 + 0.01) + 0.03 * ring * ring);
        centre = float2(centre.x * 0.8 - centre.y * 0.55, centre.x * 0.55 + centre.y * 0.8);
        color = lerp(color.gbr, color, 0.3);
    }
    return float4(sum / (1 + sum), tint.a);
}

// Nine binomial taps along tint.xy, in an image whose last texel is tint.zw.
// models: 5.0
[numthreads(8, 8, 1)] void cs_blur(uint3 id : SV_DispatchThreadID) {
    const float weights[9] = {1, 8, 28, 56, 70, 56, 28, 8, 1};
    float4 sum = 0;
    [unroll] for (int tap = 0; tap < 9; tap++) {
        sum += image[clamp(int2(id.xy) + (tap - 4) * int2(tint.xy), 0, int2(tint.zw))] * (weights[tap] / 256);
    }
    result[id.xy] = sum;
}

// What follows is the kind of work that an engine's frame is made of.

BINDING(6) SamplerState clamped : register(s1);
BINDING(7) SamplerComparisonState nearer : register(s2);
BINDING(8) Texture3D<float4> volume : register(t4);
BINDING(9) TextureCube<float4> sky : register(t5);
BINDING(10) Texture2D<float> depths : register(t6);
BINDING(11) Texture2D<float4> history : register(t7);
BINDING(12) Texture2D<float4> materials[16] : register(t8);

static const float2 PIXEL = 1 / float2(1920, 1080);

// Marches sixteen steps through a volume of light and density.
// models: 5.0
float4 ps_fog(Fragment f) : SV_Target {
    float3 light = 0;
    float clarity = 1;
    [loop] for (int i = 0; i < 16; i++) {
        float depth = (i + 0.5) / 16;
        float4 fog = volume.SampleLevel(trilinear, float3((f.uv - 0.5) * (0.5 + depth), depth), 0);
        light += clarity * 0.1 * fog.rgb;
        clarity *= 1 - 0.1 * fog.a;
    }
    return float4(light, 1);
}

// Compares each depth with 32 around it, four at a time.
// models: 5.0
float4 ps_occlusion(Fragment f) : SV_Target {
    float own = depths.SampleLevel(clamped, f.uv, 0);
    float hidden = 0;
    [unroll] for (int i = 0; i < 8; i++) {
        float2 away = floor((3 + 2 * i) * float2(cos(2.4 * i), sin(2.4 * i))) + 0.5;
        hidden += dot(saturate(4 * (own - depths.Gather(clamped, f.uv + away * PIXEL))), 1.0 / 32);
    }
    return float4((1 - hidden).xxx, 1);
}

// models: 5.0
float4 ps_grading(Fragment f) : SV_Target {
    float3 color = 4 * image.Sample(clamped, f.uv).rgb;
    return float4(volume.Sample(clamped, sqrt(color / (1 + color)) * (31.0 / 32) + 0.5 / 32).rgb, 1);
}

// GGX with one shadowed sun, and light from a cube map.
// models: 5.0
float4 ps_pbr(Fragment f) : SV_Target {
    float3 albedo = image.Sample(trilinear, f.uv).rgb * tint.rgb;
    float roughness = 0.2 + 0.6 * tint.r;
    float3 normal = normalize(f.normal);
    float3 view = -normalize(f.position);
    float3 sun = normalize(float3(-0.5, 0.7, -0.5));
    float3 halfway = normalize(sun + view);
    float facing = saturate(dot(normal, view));
    float lit = saturate(dot(normal, sun));
    float alpha2 = pow(roughness, 4);
    float peak = pow(saturate(dot(normal, halfway)), 2) * (alpha2 - 1) + 1;
    float fresnel = 0.04 + 0.96 * pow(1 - facing, 5);
    float specular = alpha2 / (3.1416 * peak * peak) * fresnel / (2 * (facing + lit) + 0.01);
    float2 on_map = f.position.xy / 60 + 0.5;
    float reference = f.position.z / 40;
    float unshadowed = depths.SampleCmpLevelZero(nearer, on_map, reference, int2(-1, -1))
        + depths.SampleCmpLevelZero(nearer, on_map, reference, int2(1, -1))
        + depths.SampleCmpLevelZero(nearer, on_map, reference, int2(-1, 1))
        + depths.SampleCmpLevelZero(nearer, on_map, reference, int2(1, 1));
    float3 ambient = 0.4 * albedo * sky.SampleLevel(trilinear, normal, 5).rgb;
    float3 mirrored = fresnel * sky.SampleLevel(trilinear, reflect(-view, normal), 5 * roughness).rgb;
    return float4(ambient + mirrored + (albedo + specular) * lit * unshadowed / 4, 1);
}

// Thirteen bilinear taps: a square of nine, and four between them.
// models: 5.0
float4 ps_bloom(Fragment f) : SV_Target {
    float3 sum = 0;
    [unroll] for (int tap = 0; tap < 9; tap++) {
        float2 step = float2(tap % 3 - 1, tap / 3 - 1);
        sum += image.Sample(clamped, f.uv + (2 * step + 0.25) * PIXEL).rgb * (0.125 / (1 << int(dot(step, step))));
    }
    [unroll] for (int corner = 0; corner < 4; corner++) {
        sum += image.Sample(clamped, f.uv + (2 * float2(corner % 2, corner / 2) - 0.75) * PIXEL).rgb * 0.125;
    }
    return float4(sum, 1);
}

// models: 5.0
float4 ps_foliage(Fragment f) : SV_Target {
    float4 leaf = image.Sample(trilinear, f.uv);
    clip(leaf.a - 0.3);
    return float4(leaf.rgb * f.normal * (0.5 + 0.5 * leaf.a), 1);
}

// Blends with the last frame, which is held to the colours around the pixel.
// models: 5.0
float4 ps_temporal(Fragment f) : SV_Target {
    int2 at = clamp(int2(f.at.xy), 1, int2(1918, 1078));
    float3 own = image[at].rgb;
    float3 least = own;
    float3 greatest = own;
    [unroll] for (int tap = 0; tap < 9; tap++) {
        float3 near = image[at + int2(tap % 3 - 1, tap / 3 - 1)].rgb;
        least = min(least, near);
        greatest = max(greatest, near);
    }
    float3 before = history.SampleLevel(clamped, f.uv * 0.995 + 0.002, 0).rgb;
    return float4(lerp(clamp(before, least, greatest), own, 0.1), 1);
}

// The vertex's red chooses the material.
// models: 5.1
float4 ps_bindless(Fragment f) : SV_Target {
    return float4(materials[NonUniformResourceIndex(uint(f.normal.r))].Sample(trilinear, f.uv).rgb, 1);
}

// Four of 64 bones move each vertex. A bone is three texels of a row, each a row of its matrix less a half.
// models: 5.0
Fragment vs_skinned(Vertex vertex) {
    float along = vertex.uv.y * 60;
    float t = frac(along);
    float4 weights = float4(1 - t, 2 - t, 1 + t, t) / 4;
    float4 p = float4(vertex.position, 1);
    float4 n = float4(vertex.normal, 0);
    [unroll] for (int bone = 0; bone < 4; bone++) {
        int row = int(along) + bone;
        float3x4 move = float3x4(history[int2(0, row)], history[int2(1, row)], history[int2(2, row)]) - 0.5;
        vertex.position += 0.05 * weights[bone] * mul(move, p);
        vertex.normal += 0.05 * weights[bone] * mul(move, n);
    }
    return vs_mesh(vertex);
}

groupshared uint bins[256];

// Counts the brightnesses in each square of 16×16 pixels.
// models: 5.0
[numthreads(16, 16, 1)] void cs_histogram(uint3 id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
    bins[index] = 0;
    GroupMemoryBarrierWithGroupSync();
    uint3 bytes = uint3(image[min(id.xy, uint2(1919, 1079))].rgb * 255 + 0.5);
    uint brightness = (bytes.r + 2 * bytes.g + bytes.b) / 4;
    InterlockedAdd(bins[brightness], 1);
    GroupMemoryBarrierWithGroupSync();
    result[id.xy] = float4(float(bins[brightness]) / 32, float(bins[index]) / 32, 0, 1);
}

groupshared float left_tile[256];
groupshared float right_tile[256];

// The product of a matrix of 128 columns and one of 128 rows, sixteen of each at a time.
// models: 5.0
[numthreads(16, 16, 1)] void cs_matrix(uint3 id : SV_DispatchThreadID, uint3 own : SV_GroupThreadID) {
    float sum = 0;
    [loop] for (uint first = 0; first < 128; first += 16) {
        left_tile[16 * own.y + own.x] = image[uint2(first + own.x, min(id.y, 1079))].r;
        right_tile[16 * own.y + own.x] = image[uint2(id.x, first + own.y)].g;
        GroupMemoryBarrierWithGroupSync();
        [unroll] for (uint k = 0; k < 16; k++) {
            sum += left_tile[16 * own.y + k] * right_tile[16 * k + own.x];
        }
        GroupMemoryBarrierWithGroupSync();
    }
    result[id.xy] = float4((sum / 64).xxx, 1);
}

groupshared float sums[256];

// The running sum of each square of 16×16 pixels, row after row.
// models: 5.0
[numthreads(16, 16, 1)] void cs_prefix_sum(uint3 id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
    float sum = image[min(id.xy, uint2(1919, 1079))].r;
    [unroll] for (uint step = 1; step < 256; step *= 2) {
        sums[index] = sum;
        GroupMemoryBarrierWithGroupSync();
        if (index >= step) {
            sum += sums[index - step];
        }
        GroupMemoryBarrierWithGroupSync();
    }
    result[id.xy] = float4((sum / 256).xxx, 1);
}

// glslang reads neither mesh shaders nor ray queries in HLSL, so each of these has a twin in GLSL, line for line.
#ifdef __hlsl_dx_compiler
StructuredBuffer<Vertex> all_vertices : register(t24);
StructuredBuffer<uint> all_indices : register(t25);
RaytracingAccelerationStructure world : register(t26);

uint3 corners_of(uint number) {
    return uint3(all_indices[3 * number], all_indices[3 * number + 1], all_indices[3 * number + 2]);
}

// models: 6.5
[numthreads(64, 1, 1)] [outputtopology("triangle")]
void ms_meshlets(uint meshlet : SV_GroupID, uint thread : SV_GroupIndex,
                 out vertices Fragment fragments[64], out indices uint3 triangles[98]) {
    SetMeshOutputCounts(64, 98);
    fragments[thread] = vs_mesh(all_vertices[64 * meshlet + thread]);
    for (uint number = thread; number < 98; number += 64) {
        triangles[number] = corners_of(98 * meshlet + number) - 64 * meshlet;
    }
}

// One ray from the eye, and from what it hits one to the light. `tint.zw` is the last pixel.
// models: 6.5
[numthreads(16, 16, 1)] void cs_rays(uint3 id : SV_DispatchThreadID) {
    float2 size = tint.zw + 1;
    float3 direction = float3((id.xy + 0.5 - size / 2) * float2(1, -1) / size.y, 1);
    RayDesc from_eye = {float3(0, 0, 0), 1, direction, 101};
    RayQuery<RAY_FLAG_FORCE_OPAQUE> seen;
    seen.TraceRayInline(world, RAY_FLAG_NONE, 0xff, from_eye);
    while (seen.Proceed()) {}
    float3 color = float3(0.2, 0.4, 0.6);
    if (seen.CommittedStatus() == COMMITTED_TRIANGLE_HIT) {
        uint3 corners = corners_of(seen.CommittedPrimitiveIndex());
        float2 weights = seen.CommittedTriangleBarycentrics();
        float3 normal = normalize(all_vertices[corners.x].normal * (1 - weights.x - weights.y) +
                                  all_vertices[corners.y].normal * weights.x +
                                  all_vertices[corners.z].normal * weights.y);
        float3 position = direction * seen.CommittedRayT() + 0.01 * normal;
        float3 to_light = float3(-8, 10, 0) - position;
        RayDesc from_surface = {position, 0, to_light, 1};
        RayQuery<RAY_FLAG_FORCE_OPAQUE | RAY_FLAG_ACCEPT_FIRST_HIT_AND_END_SEARCH> shadow;
        shadow.TraceRayInline(world, RAY_FLAG_NONE, 0xff, from_surface);
        while (shadow.Proceed()) {}
        float light = shadow.CommittedStatus() == COMMITTED_NOTHING ? saturate(dot(normal, normalize(to_light))) : 0;
        color = (0.6 + 0.4 * normal) * (0.3 + 0.7 * light);
    }
    result[id.xy] = float4(color, 1);
}
#endif
