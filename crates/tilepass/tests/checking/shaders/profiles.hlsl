// Shaders that are right on some GPUs only.

cbuffer Draw : register(b0) {
    float4 edges;
    float4 color;
    float depth;
    float number;
};

RWTexture2D<float4> storage : register(u0);

#ifdef __hlsl_dx_compiler
groupshared float4 sums[2];

// The mean of half the colour over a group, if that is two waves.
// models: 6.0
[numthreads(8, 8, 1)] void cs_mean_of_32_lanes(uint2 id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
    float4 sum = WaveActiveSum(color / 2);
    if (index % 32 == 0) sums[index / 32] = sum;
    GroupMemoryBarrierWithGroupSync();
    storage[id] = (sums[0] + sums[1]) / 64;
}
#endif

// A light at the distance `number`.
float4 ps_half_falloff() : SV_Target {
    min16float distance = min16float(number);
    min16float squared = distance * distance;
    return color * 16384 / float(squared);
}
