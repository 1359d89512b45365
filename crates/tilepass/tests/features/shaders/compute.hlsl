cbuffer Constants : register(b0) { uint4 constants; }
RWStructuredBuffer<uint> output : register(u0);
SamplerState nearest : register(s0);
SamplerComparisonState less : register(s1);
Texture2D<float> floats : register(t1);
Texture2D<uint> words : register(t1);

void store(uint thread, uint4 values) {
    for (uint word = 0; word < 4; word++) output[4 * thread + word] = values[word];
}

void use_wave(uint thread) {
    uint4 odd = countbits(WaveActiveBallot(thread % 2));
    uint last = WaveReadLaneAt(thread, WaveGetLaneCount() - 1);
    store(thread, uint4(odd.x + odd.y + odd.z + odd.w, WaveActiveSum(thread), WavePrefixCountBits(true), last));
}

// models: 6.0
[numthreads(256, 1, 1)]
void cs_wave(uint thread : SV_GroupIndex) { use_wave(thread); }

// models: 6.6
[WaveSize(32)] [numthreads(256, 1, 1)]
void cs_wave_32(uint thread : SV_GroupIndex) { use_wave(thread); }

// models: 6.8
[WaveSize(32, 128, 64)] [numthreads(256, 1, 1)]
void cs_wave_range(uint thread : SV_GroupIndex) { use_wave(thread); }

// models: 6.7
[numthreads(64, 1, 1)]
void cs_quads(uint thread : SV_GroupIndex) {
    bool is_set = thread / 4 >> thread % 4 & 1;
    output[thread] = QuadAny(is_set) + 2 * QuadAll(is_set);
}

// Threads are a texel of mip 0 apart, in a texture of 8 by 8.
// models: 6.8
[numthreads(2, 2, 1)]
void cs_compare(uint2 thread : SV_GroupThreadID, uint index : SV_GroupIndex) {
    float2 uv = (thread + 0.5) / 8;
    float2 step = float2(1u << constants.x, 0) / 8;
    store(index, uint4(floats.SampleCmpLevel(less, uv, 0.5, constants.x),
                       floats.SampleCmpBias(less, uv, 0.5, constants.x),
                       floats.SampleCmpGrad(less, uv, 0.5, step, step.yx),
                       floats.CalculateLevelOfDetail(less, 2 * uv)));
}

// models: 6.7
[numthreads(1, 1, 1)]
void cs_gather_raw() { store(0, words.GatherRaw(nearest, float2(3, 5) / 8)); }

// models: 6.7
[numthreads(8, 1, 1)]
void cs_offsets(uint thread : SV_GroupIndex) {
    int2 offset = int2(int(thread) - 4, 3 - int(thread));
    float2 uv = 4.5 / 8;
    store(thread, uint4(floats.SampleLevel(nearest, uv, 0, offset), floats.Load(int3(4, 4, 0), offset),
                        floats.SampleGrad(nearest, uv, 0, 0, offset), floats.SampleCmpLevel(less, uv, 30, 0, offset)));
}

RWTexture2DMS<uint, 4> written_samples : register(u1);
Texture2DMS<uint, 4> samples : register(t1);

// models: 6.7
[numthreads(4, 8, 8)]
void cs_write_samples(uint3 thread : SV_GroupThreadID, uint index : SV_GroupIndex) {
    written_samples.sample[thread.x][thread.yz] = index;
    written_samples.sample[thread.x][thread.yz] = written_samples.Load(thread.yz, thread.x) + 1;
}

// models: 6.0
[numthreads(4, 8, 8)]
void cs_read_samples(uint3 thread : SV_GroupThreadID, uint index : SV_GroupIndex) {
    output[index] = samples.Load(thread.yz, thread.x);
}

// models: 6.0
[numthreads(6, 5, 1)]
void cs_blocks(uint2 thread : SV_GroupThreadID, uint index : SV_GroupIndex) {
    output[index] = round(255 * floats.SampleLevel(nearest, (thread + 0.5) / float2(6, 5), 0));
}

FeedbackTexture2D<SAMPLER_FEEDBACK_MIN_MIP> least_mips : register(u1);
FeedbackTexture2D<SAMPLER_FEEDBACK_MIP_REGION_USED> used_regions : register(u1);

// Mip 0 at the top left, and mip 1 at the bottom right.
static const float2 places[2] = { float2(0.4, 0.1), float2(0.6, 0.9) };

// models: 6.5
[numthreads(2, 1, 1)]
void cs_least_mips(uint thread : SV_GroupIndex) {
    least_mips.WriteSamplerFeedbackLevel(floats, nearest, places[thread], thread);
}

// models: 6.5
[numthreads(2, 1, 1)]
void cs_used_regions(uint thread : SV_GroupIndex) {
    float2 step = float2(thread + 1, 0) / 64;
    used_regions.WriteSamplerFeedbackGrad(floats, nearest, places[thread], step, step.yx);
}

// Two texels of 64 to a pixel.
// models: 6.5
uint ps_least_mips(float4 position : SV_Position) : SV_Target {
    least_mips.WriteSamplerFeedback(floats, nearest, position.xy / 32);
    return 0;
}


// In a texture of 8 by 8, the short axis chooses level 0.75, and the long one would choose 2.75.
// models: 6.0
[numthreads(1, 1, 1)]
void cs_slanted() {
    output[0] = round(floats.SampleGrad(nearest, 0.5, float2(exp2(2.75) / 8, 0), float2(0, exp2(0.75) / 8)));
}
