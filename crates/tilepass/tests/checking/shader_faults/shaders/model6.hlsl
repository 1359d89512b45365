// What older models cannot even parse. The registers are those of faults.hlsl.

cbuffer Call : register(b0) { uint a, b; float x, y; };
RWStructuredBuffer<uint> result : register(u1);
Texture2D<float4> images[2] : register(t0, space1);
groupshared uint tile[64];

// models: 6.6
[numthreads(64, 1, 1)] void cs_wave_swap(uint id : SV_GroupIndex) {
    tile[id] = id + WaveGetLaneCount();
    result[id] = tile[id ^ b];
}

// models: 6.6
[numthreads(64, 1, 1)] void cs_wave_index(uint id : SV_GroupIndex) {
    result[id] = images[id / a & 1].Load(0).x + WaveActiveSum(id);
}

// models: 6.6
[numthreads(64, 1, 1)] void cs_heap(uint id : SV_GroupIndex) {
    ByteAddressBuffer found = ResourceDescriptorHeap[a + (id & b)];
    result[id] = found.Load(0);
}

// models: 6.6
[numthreads(64, 1, 1)] void cs_heap_image(uint id : SV_GroupIndex) {
    Texture2D<float2> found = ResourceDescriptorHeap[a];
    result[id] = found.Load(0).x;
}

// models: 6.6
[numthreads(64, 1, 1)] void cs_heap_store(uint id : SV_GroupIndex) {
    RWTexture2D<float2> found = ResourceDescriptorHeap[a];
    found[uint2(id, 0)] = 1;
}

// models: 6.6
[WaveSize(16)] [numthreads(64, 1, 1)] void cs_sized_swap(uint id : SV_GroupIndex) {
    tile[id] = id + 1;
    result[id] = tile[id ^ b];
}

// It takes the indices one at a time.
// models: 6.6
[numthreads(64, 1, 1)] void cs_waterfall(uint id : SV_GroupIndex) {
    [loop] for (bool is_done = false; !is_done;) {
        uint index = WaveReadLaneFirst(id & 1);
        is_done = index == (id & 1);
        [branch] if (is_done) result[id] = images[index].Load(0).x;
    }
}

// models: 6.6
[numthreads(8, 8, 1)] void cs_slope(uint2 at : SV_GroupThreadID, uint id : SV_GroupIndex) {
    [branch] if (at.x < a) result[id] = ddx_fine(float(at.x * at.y));
}

// models: 6.6
[numthreads(64, 1, 1)] void cs_double(uint id : SV_GroupIndex) {
    result[id] = asuint(float(double(x) / (double(y) * id)));
}

// models: 6.6
// dxc: -enable-16bit-types
[numthreads(64, 1, 1)] void cs_half(uint id : SV_GroupIndex) { result[id] = asuint(float(sqrt(half(x) - half(id)))); }
