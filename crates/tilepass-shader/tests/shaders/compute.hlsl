// Each thread reads one uint4 and writes up to eight.
StructuredBuffer<uint4> inputs : register(t0);
RWStructuredBuffer<uint4> outputs : register(u0);
cbuffer Constants : register(b0) { uint4 constants[8]; };

#define THREAD uint id : SV_DispatchThreadID
#define PUT(slot, value) outputs[id * 8 + slot] = value

// Arithmetic

[numthreads(64, 1, 1)] void cs_floats(THREAD) {
    float4 v = asfloat(inputs[id]);
    precise float rounded_twice = v.x * v.y + v.z;
    PUT(0, asuint(float4(v.x + v.y, v.x - v.y, v.x * v.y, v.x / v.y)));
    PUT(1, asuint(float4(min(v.x, v.y), max(v.x, v.y), saturate(v.x), -abs(v.x))));
    PUT(2, asuint(float4(floor(v.x), ceil(v.x), trunc(v.x), round(v.x))));
    PUT(3, uint4(v.x < v.y, v.x >= v.y, v.x == v.y, isinf(v.x)));
    PUT(4, uint4(int(v.x), uint(v.y), asuint(sqrt(v.x)), asuint(rounded_twice)));
}

[numthreads(64, 1, 1)] void cs_clamped_conversions(THREAD) {
    float x = asfloat(inputs[id].x);
    PUT(0, uint4(int(clamp(x, -2147483648.0, 2147483520.0)), int(min(x, 100.0)), int(min(x, 2147483648.0)), 0));
}

[numthreads(64, 1, 1)] void cs_transcendentals(THREAD) {
    float x = asfloat(inputs[id].x);
    PUT(0, asuint(float4(sin(x), cos(x), exp2(x), log2(abs(x)))));
    PUT(1, asuint(float4(atan(x), asin(x / 16), acos(x / 16), tanh(x))));
    PUT(2, asuint(float4(frac(x), rsqrt(abs(x)), sinh(x), cosh(x))));
}

[numthreads(64, 1, 1)] void cs_integers(THREAD) {
    uint4 u = inputs[id];
    int4 s = u;
    PUT(0, uint4(u.x + u.y, u.x - u.y, u.x * u.y, u.x * u.y + u.z));
    PUT(1, uint4(u.x / u.y, u.x % u.y, u.x / 7, u.x % 16));
    PUT(2, uint4(s.x / (s.y | 2), s.x % (s.y | 2), abs(s.x), -s.x));
    PUT(3, uint4(min(u.x, u.y), max(u.x, u.y), min(s.x, s.y), max(s.x, s.y)));
    PUT(4, uint4(u.x << u.y, u.x >> u.y, s.x >> u.y, ~u.x ^ (u.y & u.z | u.w)));
    PUT(5, uint4(countbits(u.x), reversebits(u.x), firstbitlow(u.x), firstbithigh(u.x)));
    PUT(6, uint4(firstbithigh(s.x), (u.x >> 5) & 0x3ff, (s.x << 4) >> 20, (u.x & ~0xff0) | (u.y << 4 & 0xff0)));
    PUT(7, uint4(asuint(float(u.x)), asuint(float(s.x)), (u.x < u.y) + 2 * (s.x < s.y), f32tof16(f16tof32(u.x & 0xbbff))));
}

uint2 words(double value) {
    uint2 result;
    asuint(value, result.x, result.y);
    return result;
}

[numthreads(64, 1, 1)] void cs_doubles(THREAD) {
    uint4 u = inputs[id];
    double a = asdouble(u.x, u.y), b = asdouble(u.z, u.w);
    PUT(0, uint4(words(a + b), words(a * b)));
    PUT(1, uint4(words(a / b), words(fma(a, b, a))));
    PUT(2, uint4(words(min(a, b)), words(-abs(a))));
    PUT(3, uint4(a < b, a != b, asuint(float(a)), int(a)));
    PUT(4, uint4(words(double(int(u.x))), words(a >= b ? double(u.x) : b)));
}

// Control flow

[numthreads(64, 1, 1)] void cs_loops(THREAD) {
    uint4 u = inputs[id] % 23;
    uint sum = 0, last = 99, i, a = 1, b = 2;
    [loop] for (i = 0; i < u.x; i++) {
        [branch] if (i == u.y) continue;
        uint j = 0;
        [loop] for (; j < i; j++) {
            last = i * j;
            [branch] if (last > u.z * 4) break;
            sum += last;
        }
        sum ^= j;
        uint swapped = a;
        a = b;
        b = swapped;
        [branch] if (sum % 31 == u.w + 8) {
            PUT(0, uint4(sum, last, i, 0));
            return;
        }
    }
    PUT(0, uint4(sum, last, i, a * 10 + b));
}

[numthreads(64, 1, 1)] void cs_uniform_loops(THREAD) {
    uint4 u = inputs[id];
    uint a = u.x, b = u.y, scale = 1, i = 0;
    [branch] if (u.w & 3) {
        [loop] for (; i < constants[0].x; i++) {
            uint swapped = a + scale;
            a = b;
            b = swapped;
            scale = scale * 3 + constants[i].y;
            [branch] if (u.z >> i & 1) {
                [loop] for (uint j = 0; j <= i; j++) a = a * 5 + j;
            }
        }
    }
    PUT(0, uint4(a, b, scale, i));
}

[numthreads(64, 1, 1)] void cs_counted_loops(THREAD) {
    uint4 u = inputs[id];
    uint a = u.x, b = u.y, sum = 0, i, j;
    [loop] for (i = 0; i < u.z % 3; i++) {
        [loop] for (j = 0; j < 5; j++) {
            uint swapped = a * 3 + inputs[j].w;
            a = b;
            b = swapped;
            PUT(1 + j % 2, swapped);
        }
    }
    [loop] for (j = 0; j < 500; j++) sum = sum * 7 + u.w;
    PUT(0, uint4(a, b, sum, j));
}

[numthreads(64, 1, 1)] void cs_switch(THREAD) {
    uint4 u = inputs[id];
    uint result;
    [forcecase] switch (u.x % 6) {
    case 0: result = u.y; break;
    case 1:
    case 4:
        [branch] if (u.y & 1) { result = 7; break; }
        result = u.z + 1;
        break;
    default: result = 5; break;
    case 2: result = u.w * 3; break;
    }
    PUT(0, result);
}

// models: 5.1
[numthreads(64, 1, 1)] void cs_subroutines(THREAD) {
    uint4 u = inputs[id];
    uint result;
    [call] switch (u.x % 3) {
    case 0: result = u.y + 1; break;
    case 1: result = u.z * 2; break;
    default: result = u.w; break;
    }
    PUT(0, result);
}

[numthreads(64, 1, 1)] void cs_endless(THREAD) {
    uint value = inputs[id].x | 1;
    [loop] while (value != 0) {
        PUT(0, value);
        value = value * value + 2 * inputs[id].y;
    }
}

// Memory

static const uint primes[6] = {2, 3, 5, 7, 11, 13};

[numthreads(64, 1, 1)] void cs_arrays(THREAD) {
    uint4 u = inputs[id];
    uint own[8];
    [loop] for (uint i = 0; i < constants[0].x; i++) own[i] = u.x + i;
    own[u.y % 8] = 100;
    PUT(0, uint4(own[u.z % 8], primes[u.w % 6], constants[u.x % 8].y, constants[constants[1].x].z));
}

groupshared uint partial[600];
groupshared uint4 totals;

void sum_group(uint id, uint index, uint threads) {
    partial[index] = inputs[id].x;
    if (index == 0) totals = uint4(0, 0, 0, 0);
    GroupMemoryBarrierWithGroupSync();
    uint mirrored = partial[threads - 1 - index];
    InterlockedAdd(totals.x, mirrored);
    InterlockedMax(totals.y, mirrored);
    InterlockedXor(totals.z, mirrored);
    GroupMemoryBarrierWithGroupSync();
    PUT(0, uint4(totals.xyz, mirrored));
}

[numthreads(20, 1, 1)] void cs_small_groups(THREAD, uint index : SV_GroupIndex) { sum_group(id, index, 20); }
[numthreads(600, 1, 1)] void cs_large_groups(THREAD, uint index : SV_GroupIndex) { sum_group(id, index, 600); }

groupshared uint square[64];

// Indices that differ by constants, with a write between two of the loads. FXC makes some of them bit fields.
[numthreads(8, 8, 1)] void cs_neighbours(uint3 group : SV_GroupID, uint3 own : SV_GroupThreadID) {
    uint index = 8 * own.y + own.x;
    uint id = 64 * group.x + index;
    square[index] = inputs[id].x;
    GroupMemoryBarrierWithGroupSync();
    uint4 sums = 0;
    [unroll] for (uint k = 0; k < 8; k++) {
        sums.x += (k + 1) * square[8 * own.y + k];
        sums.y += (k + 1) * square[8 * k + own.x];
        sums.z += (k + 1) * square[(inputs[id].y & 63) | k];
    }
    GroupMemoryBarrierWithGroupSync();
    uint before = square[index];
    square[index + (inputs[id].z == 0x12345678)] = id;
    sums.w = before + square[index];
    PUT(0, sums);
}

groupshared uint first_line[512];
groupshared uint second_line[512];

// Indices that follow from the thread's id: some exactly, some with a loop's counter or the group's id added, and some
// within branches.
void read_lines(uint id, uint group, uint index) {
    first_line[index] = inputs[id].x;
    if (inputs[id].y & 1) second_line[index] = 1; else second_line[index] = inputs[id].z;
    GroupMemoryBarrierWithGroupSync();
    uint4 sums = uint4(first_line[index / 8], first_line[index ^ 8], second_line[(index & 7) + group], 0);
    [loop] for (uint k = 0; k < inputs[0].w % 2 + 3; k++) {
        if (index >= k) sums.w += (k + 1) * second_line[index - k];
    }
    GroupMemoryBarrierWithGroupSync();
    if (index < 8) first_line[index & 7] = 7 * index;
    GroupMemoryBarrierWithGroupSync();
    PUT(0, sums);
    PUT(1, uint4(first_line[index & 15], 0, 0, 0));
}

#define LINES uint id : SV_DispatchThreadID, uint group : SV_GroupID, uint index : SV_GroupIndex
[numthreads(48, 1, 1)] void cs_short_lines(LINES) { read_lines(id, group, index); }
[numthreads(512, 1, 1)] void cs_long_lines(LINES) { read_lines(id, group, index); }

groupshared uint before[16];
groupshared uint middle[16];
groupshared uint after[16];

// Rows of threads that overhang both ends of an array.
[numthreads(32, 1, 1)] void cs_overhangs(LINES) {
    if (index < 16) {
        before[index] = 1;
        after[index] = 2;
    }
    GroupMemoryBarrierWithGroupSync();
    middle[index - 5] = index;
    GroupMemoryBarrierWithGroupSync();
    PUT(0, uint4(before[index & 15], after[index & 15], middle[index - 3], middle[index + 4 * group - 12]));
}

// Short branches with one way and with two, some round loads that are out of bounds for the lanes that skip them.
[numthreads(64, 1, 1)] void cs_running_sums(uint3 thread : SV_DispatchThreadID, uint index : SV_GroupIndex) {
    uint id = thread.x;
    uint sum = inputs[id].x;
    uint other = 0;
    [loop] for (uint step = 1; step < 64; step *= 2) {
        square[index] = sum;
        GroupMemoryBarrierWithGroupSync();
        [branch] if (index >= step) {
            sum += square[index - step];
        }
        [branch] if (index & step) {
            other += step * step;
        } else {
            other += square[63] * (step == 1);
        }
        GroupMemoryBarrierWithGroupSync();
    }
    PUT(0, uint4(sum, other, 0, 0));
}

[numthreads(3, 2, 2)] void cs_ids(uint3 thread : SV_DispatchThreadID, uint3 group : SV_GroupID,
                                  uint3 within : SV_GroupThreadID, uint index : SV_GroupIndex) {
    uint id = (thread.z * 6 + thread.y) * 6 + thread.x;
    PUT(0, uint4(group, index));
    PUT(1, uint4(within, 0));
}

RWByteAddressBuffer bytes : register(u1);
AppendStructuredBuffer<uint> appended : register(u2);
RWBuffer<uint> typed : register(u3);

[numthreads(64, 1, 1)] void cs_uavs(THREAD) {
    uint4 u = inputs[id];
    uint old, size;
    bytes.InterlockedAdd(0, u.x);
    bytes.InterlockedMin(4, int(u.x));
    bytes.InterlockedCompareExchange(8, 0, 77, old);
    bytes.Store2(16 + id * 8, u.zw);
    InterlockedOr(typed[id % 4], 1u << (u.y % 32));
    if (u.x & 1) appended.Append(u.x);
    bytes.GetDimensions(size);
    PUT(0, uint4(old, size, bytes.Load(size), 0));
}

StructuredBuffer<uint> tables[] : register(t3, space2);

[numthreads(64, 1, 1)] void cs_descriptor_arrays(THREAD) {
    uint4 u = inputs[id];
    PUT(0, uint4(tables[NonUniformResourceIndex(u.x % 5)][1], tables[constants[0].x][0], 0, 0));
}

struct Material { uint word; };
ConstantBuffer<Material> materials[] : register(b1, space2);

[numthreads(64, 1, 1)] void cs_optional_descriptors(THREAD) {
    uint4 found = uint4(materials[constants[0].x].word, 0, 0, 0);
    [branch] if (inputs[id].x != 0) {
        found.y = materials[constants[0].y].word;
        tables[constants[0].z].GetDimensions(found.z, found.w);
    }
    PUT(0, uint4(found.xyz, 0));
}

Texture2D<float> levels : register(t4);

[numthreads(64, 1, 1)] void cs_sizes(THREAD) {
    uint3 own, common;
    uint length, stride;
    levels.GetDimensions(inputs[id].x, own.x, own.y, own.z);
    levels.GetDimensions(constants[0].x, common.x, common.y, common.z);
    tables[constants[0].x].GetDimensions(length, stride);
    PUT(0, uint4(own, 0));
    PUT(1, uint4(common, length));
}

[numthreads(64, 1, 1)] void cs_registers(THREAD) {
    uint4 u = inputs[id];
    PUT(0, uint4(constants[u.x].wyy, constants[u.y % 8].z));
}

// Marks

Buffer<float> floats : register(t1);
Buffer<unorm float> colours : register(t2);

// The first component of the input chooses what becomes of the undefined values.
[numthreads(64, 1, 1)] void cs_marks(THREAD) {
    uint use = inputs[id].x;
    float weight = asfloat(inputs[id].y), number = colours[id], any = floats[id], result = 0;
    float own[2] = {number, 1};
    [branch] if (use == 1) result = number * weight;
    [branch] if (use == 2) result = any * weight;
    [branch] if (use == 3) result = weight > 0 ? any : 2;
    [branch] if (use == 4) result = own[inputs[id].z];
    [branch] if (use == 5) result = asfloat(inputs[uint(number)].w);
    [branch] if (use == 6) result = asfloat(asuint(any) & inputs[id].z);
    [branch] if (use == 7) {
        [loop] for (uint i = 0; i < inputs[id].z; i++) result = result * 2 + (i == 2 ? any : 1);
    }
    PUT(0, asuint(result));
}

[numthreads(64, 1, 1)] void cs_shared_marks(THREAD, uint index : SV_GroupIndex) {
    partial[index] = asuint(floats[id]);
    GroupMemoryBarrierWithGroupSync();
    PUT(0, partial[inputs[id].x]);
}

[numthreads(64, 1, 1)] void cs_count_before_reading(THREAD) {
    outputs[id * 8 + 1] += 1;
    DeviceMemoryBarrier();
    PUT(0, asuint(floats[inputs[id].x]));
}

[numthreads(64, 1, 1)] void cs_count_after_reading(THREAD) {
    uint value = asuint(floats[inputs[id].x]);
    DeviceMemoryBarrier();
    outputs[id * 8 + 1] += 1;
    PUT(0, value);
}
