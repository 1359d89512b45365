// The demo: shapes on a tiled floor at dusk, with shadows and drifting lights.

cbuffer Object : register(b0) {
    float3 place;
    float size;
    float3 tint;
    float tilt;
    float aspect;
};

Texture2D<float4> picture : register(t0);
Texture2D<float> shadow_map : register(t1);
SamplerState trilinear : register(s0);
SamplerComparisonState nearer : register(s1);

static const float3 EYE = float3(0, 3.2, -11.5);
static const float3 SUN = normalize(float3(-0.6, 0.62, -0.5));
static const float3 HAZE = float3(0.10, 0.16, 0.30);

float3 seen_along(float3 forward, float3 offset) {
    float3 right = normalize(cross(float3(0, 1, 0), forward));
    return float3(dot(offset, right), dot(offset, cross(forward, right)), dot(offset, forward));
}

float4 from_eye(float3 world) {
    float3 view = seen_along(normalize(float3(0, -0.2, 1)), world - EYE);
    return float4(view.x * 2.2 / aspect, view.y * 2.2, view.z - 0.5, view.z);
}

float3 from_sun(float3 world) {
    return seen_along(-SUN, world) / float3(14, 14, 60) + float3(0, 0, 0.5);
}

float3 tilted(float3 v) {
    return float3(v.x, v.y * cos(tilt) - v.z * sin(tilt), v.y * sin(tilt) + v.z * cos(tilt));
}

// models: 5.1
float4 vs_shadow(float3 position : POSITION) : SV_Position {
    return float4(from_sun(place + size * tilted(position)), 1);
}

struct Surface {
    float4 position : SV_Position;
    float3 world : WORLD;
    float3 normal : NORMAL;
    float3 shadow : SHADOW;
    float2 uv : TEXCOORD;
};

// models: 5.1
Surface vs_surface(float3 position : POSITION, float3 normal : NORMAL, float2 uv : TEXCOORD) {
    float3 world = place + size * tilted(position);
    Surface surface = { from_eye(world), world, tilted(normal), from_sun(world) * float3(0.5, -0.5, 1) + float3(0.5, 0.5, 0), uv };
    return surface;
}

// models: 5.1
float4 ps_surface(Surface surface) : SV_Target {
    float3 normal = normalize(surface.normal), to_eye = EYE - surface.world;
    float sunlit = shadow_map.SampleCmpLevelZero(nearer, surface.shadow.xy, saturate(surface.shadow.z));
    float gleam = pow(saturate(dot(normal, normalize(normalize(to_eye) + SUN))), 48);
    float3 albedo = tint * picture.Sample(trilinear, surface.uv).rgb;
    float3 lit = albedo * HAZE + sunlit * float3(1.0, 0.86, 0.68) * (albedo * saturate(dot(normal, SUN)) + 0.5 * gleam);
    return float4(lerp(lit, HAZE, smoothstep(12, 60, length(to_eye))), 1);
}

struct Glow {
    float4 position : SV_Position;
    float2 offset : TEXCOORD;
};

// models: 5.1
Glow vs_glow(uint corner : SV_VertexID, uint light : SV_InstanceID) {
    float3 scatter = frac(light * float3(0.8192, 0.6710, 0.5497));
    Glow glow = { from_eye(float3(-11, 0.5, -4) + scatter * float3(22, 6, 14)), float2(corner % 2, corner / 2) * 2 - 1 };
    glow.position.xy += glow.offset * float2(0.5 / aspect, 0.5);
    return glow;
}

// models: 5.1
float4 ps_glow(Glow glow) : SV_Target {
    float near = saturate(1 - length(glow.offset));
    return float4(1, 0.8, 0.4, near * near);
}

// models: 5.1
Glow vs_screen(uint corner : SV_VertexID) {
    float2 offset = float2(corner % 2, corner / 2) * 4 - 1;
    Glow screen = { float4(offset, 0, 1), offset };
    return screen;
}

// models: 5.1
float4 ps_vignette(Glow screen) : SV_Target {
    return float4(sqrt(picture[screen.position.xy].rgb * (1 - 0.25 * dot(screen.offset, screen.offset))), 1);
}
