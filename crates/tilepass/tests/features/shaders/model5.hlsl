// The shaders that FXC compiles too.
cbuffer Constants : register(b0) { uint4 constants; }
RWStructuredBuffer<uint> output : register(u0);
StructuredBuffer<float2> corners : register(t0);
Texture2D<float> floats : register(t1);
SamplerState nearest : register(s0);

float4 vs_corners(uint id : SV_VertexID) : SV_Position {
    return float4(corners[id] / float2(64, -64) + float2(-1, 1), 0.5, 1);
}

uint ps_inner(uint is_inner : SV_InnerCoverage) : SV_Target { return 1 + (is_inner & 1); }

RasterizerOrderedTexture2D<uint> ordered : register(u1);

uint ps_ordered(float4 position : SV_Position, uint id : SV_PrimitiveID) : SV_Target {
    ordered[uint2(position.xy)] = 31 * ordered[uint2(position.xy)] + id / 2 + 1;
    return 0;
}

[numthreads(1, 1, 1)]
void cs_short() {
    min16float value = min16float(constants.x);
    output[0] = asuint(float(value * value));
    output[1] = asuint(float(value + min16float(0.0625)));
}

// The middle of each quarter of mip constants.x of a texture of 256 by 256, loaded and sampled, with residency.
[numthreads(2, 2, 1)]
void cs_resident(uint2 thread : SV_GroupThreadID, uint index : SV_GroupIndex) {
    uint load_status, sample_status;
    float loaded = floats.Load(int3((128 * thread + 64) >> constants.x, constants.x), 0, load_status);
    float sampled = floats.SampleLevel(nearest, thread / 2.0 + 0.25, constants.x, 0, sample_status);
    output[4 * index] = loaded;
    output[4 * index + 1] = sampled;
    output[4 * index + 2] = CheckAccessFullyMapped(load_status);
    output[4 * index + 3] = CheckAccessFullyMapped(sample_status);
}

RWByteAddressBuffer tiles : register(u1);

// Writes the first word of each tile, and reads the second.
[numthreads(4, 1, 1)]
void cs_resident_buffer(uint thread : SV_GroupIndex) {
    uint status;
    uint value = tiles.Load(65536 * thread + 4, status);
    tiles.Store(65536 * thread, 77);
    output[thread] = value + 1000 * CheckAccessFullyMapped(status);
}
