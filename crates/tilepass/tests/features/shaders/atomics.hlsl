cbuffer Constants : register(b0) { uint view; }
RWStructuredBuffer<uint64_t> output : register(u0);

groupshared uint64_t shared_words[2];

// The low words overflow when added, and fall as the high words rise.
uint64_t value_of(uint thread) { return uint64_t(thread) << 32 | (0xffffffff - thread); }

// models: 6.6
[numthreads(100, 1, 1)]
void cs_long_shared(uint thread : SV_GroupIndex) {
    if (thread < 2) shared_words[thread] = 0;
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(shared_words[0], value_of(thread));
    InterlockedMax(shared_words[1], value_of(thread));
    GroupMemoryBarrierWithGroupSync();
    if (thread < 2) output[thread] = shared_words[thread];
}

// models: 6.6
[numthreads(100, 1, 1)]
void cs_long_texels(uint thread : SV_DispatchThreadID) {
    RWTexture2D<uint64_t> texels = ResourceDescriptorHeap[view];
    InterlockedAdd(texels[uint2(0, 0)], value_of(thread));
    InterlockedMax(texels[uint2(1, 0)], value_of(thread));
}
