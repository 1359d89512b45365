// What only DXIL can say. The bindings are those of compute.hlsl.
StructuredBuffer<uint4> inputs : register(t0);
RWStructuredBuffer<uint4> outputs : register(u0);
RWByteAddressBuffer bytes : register(u1);

#define THREAD uint id : SV_DispatchThreadID
#define PUT(slot, value) outputs[id * 8 + slot] = value

// models: 6.6
[numthreads(32, 1, 1)] void cs_waves(THREAD) {
    uint4 u = inputs[id];
    PUT(0, uint4(WaveGetLaneCount(), WaveGetLaneIndex(), WaveReadLaneAt(u.y, 5), QuadReadAcrossDiagonal(u.y)));
    if (u.x & 1) {
        PUT(1, uint4(WaveActiveSum(u.y), WaveActiveMin(int(u.y)), WaveActiveBitXor(u.y), WaveActiveBallot(u.z & 1).x));
        PUT(2, uint4(WavePrefixSum(u.y), WavePrefixCountBits(u.z & 1), WaveReadLaneFirst(u.y), WaveIsFirstLane()));
        uint4 alike = WaveMatch(u.w & 3);
        PUT(3, uint4(WaveActiveAnyTrue(u.w % 8 == 0), WaveActiveAllEqual(u.x & 1), alike.x, WaveMultiPrefixSum(u.y, alike)));
    }
}

// Serves one value of the key at a time, as engines do to make an index uniform.
// models: 6.6
[numthreads(32, 1, 1)] void cs_scalarised(THREAD) {
    uint key = inputs[id].x % 4, alike;
    for (;;) {
        if (key == WaveReadLaneFirst(key)) {
            alike = WaveActiveCountBits(true);
            break;
        }
    }
    PUT(0, alike);
}

uint2 words(uint64_t value) { return uint2(value, value >> 32); }

// models: 6.6
[numthreads(64, 1, 1)] void cs_longs(THREAD) {
    uint4 u = inputs[id];
    uint64_t a = uint64_t(u.y) << 32 | u.x, b = uint64_t(u.w) << 32 | u.z;
    PUT(0, uint4(words(a + b), words(a * b)));
    PUT(1, uint4(words(a / (b >> 20 | 1)), words(int64_t(a) >> (u.z & 63))));
    PUT(2, uint4(a < b, int64_t(a) < int64_t(b), countbits(a), firstbithigh(a)));
    PUT(3, uint4(words(int64_t(int(u.x))), asuint(float(a)), firstbitlow(a)));
    bytes.InterlockedAdd64(0, a);
}

#ifdef __HLSL_ENABLE_16_BIT
groupshared uint16_t shorts[64];

// models: 6.6
// dxc: -enable-16bit-types
[numthreads(64, 1, 1)] void cs_shorts(THREAD, uint index : SV_GroupIndex) {
    uint4 u = inputs[id];
    uint16_t a = uint16_t(u.x), b = uint16_t(u.y);
    int16_t c = int16_t(u.x), d = int16_t(u.y);
    half h = half(u.z % 4096), k = half(u.w % 8);
    shorts[index] = a;
    GroupMemoryBarrierWithGroupSync();
    PUT(0, uint4(uint16_t(a * b), int16_t(c + d), c < d, int16_t(c >> 3)));
    PUT(1, uint4(asuint(float(h)), asuint(float(h + k)), asuint16(k), shorts[63 - index]));
    PUT(2, uint4(dot4add_u8packed(u.x, u.y, u.z), dot4add_i8packed(u.x, u.y, 0), pack_clamp_u8(int4(u) >> 22), unpack_s8s32(u.x).z));
    bytes.Store<uint16_t>(id * 2, b);
}

groupshared half halves[64];

// DXC turns this asfloat16 into a cast of the pointer.
// models: 6.6
// dxc: -enable-16bit-types
[numthreads(64, 1, 1)] void cs_punned_halves(THREAD, uint index : SV_GroupIndex) {
    static const half table[4] = { 1, -2, 0.5, 1024 };
    uint4 u = inputs[id];
    half2 pair = asfloat16(uint16_t2(0x4000 | u.xy & 0x3ff));
    halves[index] = half(u.w % 8);
    GroupMemoryBarrierWithGroupSync();
    PUT(0, uint4(asuint(float(pair[u.z & 1])), asuint16(halves[63 - index]), asuint16(table[u.z % 4]), asuint(float(table[u.w % 4]))));
}
#endif

// models: 6.6
[numthreads(64, 1, 1)] void cs_heaps(THREAD) {
    StructuredBuffer<uint> table = ResourceDescriptorHeap[NonUniformResourceIndex(inputs[id].x % 5)];
    PUT(0, table[1]);
}

// models: 6.6
[numthreads(8, 8, 1)] void cs_derivatives(uint2 at : SV_GroupThreadID) {
    uint id = at.y * 8 + at.x;
    float value = at.x * at.x + 10 * at.y;
    PUT(0, uint4(ddx_fine(value), ddy_fine(value), 0, 0));
}

static uint calls;

[noinline] uint scrambled(uint x) { calls++; return x * 3 + 1; }

[noinline] uint first_multiple(uint x, out uint steps) {
    for (steps = 0; steps < 5; steps++) {
        if (x % 4 == 0) return x;
        x = scrambled(x) >> 1;
    }
    return 1;
}

// models: 6.6
[numthreads(32, 1, 1)] void cs_calls(THREAD) {
    uint steps, found = first_multiple(inputs[id].x, steps);
    uint other = scrambled(inputs[id].y);
    PUT(0, uint4(found, steps, other, calls));
}

// models: 6.6
// dxc: -denorm preserve
[numthreads(32, 1, 1)] void cs_denormals(THREAD) {
    float2 small = asfloat(inputs[id].xy & 0x7fffff);
    PUT(0, uint4(asuint(small.x + small.y), small.x < small.y, 0, 0));
}

cbuffer Table : register(b0) { uint4 rows[4]; };

// models: 6.6
[numthreads(32, 1, 1)] void cs_indexed_constants(THREAD) { PUT(0, rows[inputs[id].x % 4]); }
