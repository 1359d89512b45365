// One source for every side: FXC compiles it to DXBC, and glslang to SPIR-V.

#ifdef VULKAN
#define BINDING(n) [[vk::binding(n)]]
#define PUSHED [[vk::push_constant]]
#define RGBA8 [[spv::format_rgba8]]
#define G_BUFFER(name, index, n, slot) [[vk::input_attachment_index(index)]] BINDING(n) SubpassInput<float4> name
#define UNDER(name, at) name.SubpassLoad()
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

// models: 5.0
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
