// Shaders with debug information. places.rs knows their lines.

cbuffer Call : register(b0) { uint a, b; float x, y; };
RWStructuredBuffer<uint> result : register(u1);
groupshared uint tile[64];

float3 darken(float3 colour) {
    return sqrt(colour - x);
}

// fxc: -Zi
// dxc: -Zi -Qembed_debug
float4 ps_located(float4 position : SV_Position) : SV_Target {
    float3 colour = position.xyx / 100;
    return float4(darken(colour) * y, 1);
}

// fxc: -Zi
// dxc: -Zi -Fd cs_located.pdb
[numthreads(64, 1, 1)] void cs_located(uint id : SV_GroupIndex) {
    tile[id] = id + a;
    result[id] = tile[id ^ b];
}

// Only the second store changes what another group reads.
// fxc: -Zi
// dxc: -Zi -Qembed_debug
[numthreads(4, 1, 1)] void cs_located_blur(uint id : SV_DispatchThreadID) {
    result[id + 512] = 1;
    result[id] = result[id + a] + 1;
}
