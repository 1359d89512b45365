// Most of these are faulty or correct by the constants that they are given.

cbuffer Call : register(b0) { uint a, b; float x, y; };
cbuffer Frame : register(b1) { float4 colours[64]; };
StructuredBuffer<uint> source : register(t1);
RWStructuredBuffer<uint> result : register(u1);
RWTexture2D<float2> canvas : register(u0);
SamplerState trilinear : register(s0);

// All of these are one table.
Texture2D<float4> images[2] : register(t0, space1);
TextureCube<float4> cube : register(t0, space2);
Texture2DArray<float4> layers : register(t0, space3);
ByteAddressBuffer raw : register(t0, space4);
StructuredBuffer<uint2> pairs : register(t0, space5);
Buffer<uint> typed : register(t0, space6);
Texture2D<float4> everything[] : register(t0, space7);
TextureCube<float4> cubes[2] : register(t0, space8);
struct Palette { float4 shades[32]; };
ConstantBuffer<Palette> palettes[2] : register(b0, space1);

SamplerState samplers[2] : register(s0, space1);

// ---- Group memory

groupshared uint tile[64];
groupshared uint wide[512];
groupshared uint total;

[numthreads(64, 1, 1)] void cs_swap(uint id : SV_GroupIndex) {
    tile[id] = id + 1;
    if (a) GroupMemoryBarrierWithGroupSync();
    result[id] = tile[id ^ b];
}

[numthreads(512, 1, 1)] void cs_wide_swap(uint id : SV_GroupIndex) {
    wide[id] = id + 1;
    if (a) GroupMemoryBarrierWithGroupSync();
    result[id] = wide[id ^ 256];
}

// The second round overwrites what the first still reads.
[numthreads(64, 1, 1)] void cs_rounds(uint id : SV_GroupIndex) {
    uint sum = 0;
    [loop] for (uint round = 0; round < 2; round++) {
        tile[id] = id + round * b;
        GroupMemoryBarrierWithGroupSync();
        sum += tile[63 - id];
        if (a) GroupMemoryBarrierWithGroupSync();
    }
    result[id] = sum;
}

[numthreads(64, 1, 1)] void cs_one_word(uint id : SV_GroupIndex) {
    tile[source[id] * a] = 5 + id * b;
    result[id] = tile[source[id + 64] * a];
}

[numthreads(64, 1, 1)] void cs_total(uint id : SV_GroupIndex) {
    if (id == 0 && b) total = 0;
    if (a) GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(total, id);
    GroupMemoryBarrierWithGroupSync();
    result[id] = total;
}

// `a` slots are written, and `b` are used.
[numthreads(64, 1, 1)] void cs_slots(uint id : SV_GroupIndex) {
    if (id < a) tile[id] = id;
    GroupMemoryBarrierWithGroupSync();
    uint read = tile[63 - id];
    GroupMemoryBarrierWithGroupSync();
    tile[id] = read;
    GroupMemoryBarrierWithGroupSync();
    result[id] = tile[63 - id] & (id < b ? ~0u : 0);
}

// models: 6.0
[numthreads(64, 1, 1)] void cs_early_return(uint id : SV_DispatchThreadID, uint own : SV_GroupIndex) {
    if (id >= a) return;
    tile[own] = id;
    GroupMemoryBarrierWithGroupSync();
    result[id] = tile[63 - own];
}

// models: 6.0
[numthreads(512, 1, 1)] void cs_wide_return(uint id : SV_GroupIndex) {
    if (id >= a) return;
    GroupMemoryBarrierWithGroupSync();
    result[id] = id;
}

// Each sixteenth thread writes the same word, with the same value if `b` is 0. The last value is always 0.
[numthreads(64, 1, 1)] void cs_folded(uint id : SV_GroupIndex) {
    tile[id & 15] = id < 16 ? b : 0;
    GroupMemoryBarrierWithGroupSync();
    result[id] = tile[id & 15];
}

// `a` bins are cleared by an exchange, and the old value of one is used if `b` is not 0.
[numthreads(64, 1, 1)] void cs_bins(uint id : SV_GroupIndex) {
    uint old = 0, dropped;
    [branch] if (id < b) InterlockedExchange(tile[id], 0, old);
    else if (id < a) InterlockedExchange(tile[id], 0, dropped);
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(tile[id / 2], 1);
    GroupMemoryBarrierWithGroupSync();
    result[id] = tile[id / 2] + old;
}

// A fence orders a thread's own accesses, and waits for no other.
[numthreads(64, 1, 1)] void cs_fenced_swap(uint id : SV_GroupIndex) {
    tile[id] = id + 1;
    GroupMemoryBarrier();
    result[id] = tile[id ^ b];
}

[numthreads(64, 1, 1)] void cs_peek(uint id : SV_GroupIndex) {
    if (id == 0) total = 0;
    GroupMemoryBarrierWithGroupSync();
    InterlockedMax(total, id * b);
    result[id] = total;
}

// The usual sum of a group, whose last steps count on threads that run together if `a` is not 0.
[numthreads(64, 1, 1)] void cs_reduce(uint id : SV_GroupIndex, uint group : SV_GroupID) {
    tile[id] = id + 1;
    GroupMemoryBarrierWithGroupSync();
    [loop] for (uint step = 32; step > 0; step /= 2) {
        if (id < step) tile[id] += tile[id + step];
        if (step > a) GroupMemoryBarrierWithGroupSync();
    }
    if (id == 0) result[group] = tile[0];
}

// Each group makes its own number of rounds, and half of its threads skip the end of each.
// models: 6.0
[numthreads(64, 1, 1)] void cs_skipping(uint id : SV_GroupIndex, uint group : SV_GroupID) {
    uint round = 0;
    [loop] while (round++ < group + 1 + (id & a)) {
        GroupMemoryBarrierWithGroupSync();
        [branch] if (id & 1) continue;
        result[group * 64 + id] = round;
    }
}

// models: 6.0
[numthreads(64, 1, 1)] void cs_two_barriers(uint id : SV_GroupIndex) {
    [branch] if (id < a) {
        result[id] = 1;
        GroupMemoryBarrierWithGroupSync();
        result[id + 64] = source[id];
    } else {
        GroupMemoryBarrierWithGroupSync();
        InterlockedAdd(result[128], 1);
    }
}

// ---- Bounds

[numthreads(64, 1, 1)] void cs_gather(uint id : SV_DispatchThreadID) {
    uint read = source[id + a];
    result[id] = read & (id < b ? ~0u : 0);
}

[numthreads(64, 1, 1)] void cs_scatter(uint id : SV_DispatchThreadID) { result[id + a] = id; }
[numthreads(64, 1, 1)] void cs_colour(uint id : SV_DispatchThreadID) { result[id] = colours[id % a].y; }
[numthreads(64, 1, 1)] void cs_far_colour(uint id : SV_DispatchThreadID) { result[id] = a ? colours[20].x : 1; }

[numthreads(64, 1, 1)] void cs_past_tile(uint id : SV_GroupIndex) {
    tile[id] = id;
    GroupMemoryBarrierWithGroupSync();
    if (a) tile[id * 64 + a] = 0;
    GroupMemoryBarrierWithGroupSync();
    result[id] = tile[id + b];
}

// `a` elements are set, and element `b` is used.
[numthreads(64, 1, 1)] void cs_local(uint id : SV_GroupIndex) {
    uint own[8];
    own[0] = id;
    [loop] for (uint i = 1; i < a; i++) own[i] = source[id + i];
    result[id] = own[b];
}

[numthreads(64, 1, 1)] void cs_count(uint id : SV_GroupIndex) { InterlockedAdd(result[id + a], 1); }
[numthreads(64, 1, 1)] void cs_shade(uint id : SV_GroupIndex) { result[id] = palettes[id & b].shades[id % a].x; }

[numthreads(64, 1, 1)] void cs_table(uint id : SV_GroupIndex) {
    static const uint primes[] = {2, 3, 5, 7, 11, 13};
    result[id] = primes[id % a];
}

// ---- Views

[numthreads(64, 1, 1)] void cs_raw(uint id : SV_GroupIndex) { result[id] = raw.Load(4 * id + a); }
[numthreads(64, 1, 1)] void cs_pairs(uint id : SV_GroupIndex) { result[id] = pairs[id].y; }
[numthreads(64, 1, 1)] void cs_typed(uint id : SV_GroupIndex) { result[id] = typed[id + a]; }
[numthreads(64, 1, 1)] void cs_layers(uint id : SV_GroupIndex) { result[id] = layers.Load(int4(id * a, 0, 0, 0)).x; }

[numthreads(64, 1, 1)] void cs_cube(uint id : SV_GroupIndex) {
    [branch] if (a) result[id] = cube.SampleLevel(trilinear, 1, 0).x;
}

[numthreads(64, 1, 1)] void cs_any(uint id : SV_GroupIndex) {
    result[id] = asuint(everything[a].Load(0).x) & (id < b ? ~0u : 0);
}

// ---- Indices

[numthreads(64, 1, 1)] void cs_index(uint id : SV_DispatchThreadID) { result[id] = images[id / a & 1].Load(0).x; }
[numthreads(512, 1, 1)] void cs_wide_index(uint id : SV_GroupIndex) { result[id] = images[id / a & 1].Load(0).x; }

[numthreads(64, 1, 1)] void cs_marked_index(uint id : SV_GroupIndex) {
    result[id] = images[NonUniformResourceIndex(id / a & 1)].Load(0).x;
}

[numthreads(64, 1, 1)] void cs_sampler_index(uint id : SV_GroupIndex) {
    result[id] = images[0].SampleLevel(samplers[id & a], 0.5, 0).x;
    result[id + 64] = images[0].SampleLevel(samplers[NonUniformResourceIndex(id & 1)], 0.25, 0).x;
}

// ---- Values

// With `x` at 0 each of these makes a NaN, and with `x` at 0.5 none does.
[numthreads(64, 1, 1)] void cs_arithmetic(uint id : SV_GroupIndex) {
    float given = x + source[id];
    [branch] switch (a) {
    case 0: result[id] = asuint(given / (given + y)); break;
    case 1: result[id] = asuint(normalize(float3(given, y, y)).x); break;
    case 2: result[id] = asuint(pow(given, y)); break;
    case 3: result[id] = asuint(log(given - 0.25)); break;
    case 4: result[id] = asuint(1 / given - 1 / (given + y)); break;
    case 5: result[id] = asuint(acos(1.25 - given)); break;
    case 6: result[id] = asuint(sin(1 / given)); break;
    case 7: result[id] = asuint(fmod(y, given)); break;
    case 8: result[id] = asuint(-abs(rsqrt(given - 0.25))); break;
    }
}

// With `x` at 0 each of these meets a NaN, and none writes one that it made.
[numthreads(64, 1, 1)] void cs_mended(uint id : SV_GroupIndex) {
    float root = sqrt(x + source[id] - 0.25);
    [branch] switch (a) {
    case 0: result[id] = asuint(max(root, y)); break;
    case 1: result[id] = asuint(root > y ? root : 1); break;
    case 2: result[id] = root; break;
    case 3: result[id] = asuint(root > y ? 1 : asfloat(0x7fc00000)); break;
    case 4: result[id] = asuint(asfloat(0x7fc00000 | id) + y); break;
    }
}

[numthreads(64, 1, 1)] void cs_shared_nan(uint id : SV_GroupIndex) {
    tile[id] = asuint(sqrt(x - id));
    GroupMemoryBarrierWithGroupSync();
    if (id < a) result[id] = tile[id ^ 1];
}

// It changes what it has read before it makes the NaN.
[numthreads(64, 1, 1)] void cs_in_place(uint id : SV_GroupIndex) {
    float old = asfloat(result[id]);
    result[id] = asuint(old + y);
    uint count;
    InterlockedAdd(result[200], 1, count);
    result[id + 64] = asuint(sqrt(old - x + (count >> 16)));
    result[id + 128] = asuint(asfloat(source[id]) * 2);
}

[numthreads(16, 1, 1)] void cs_canvas(uint id : SV_DispatchThreadID) { canvas[uint2(id, 0)] = sqrt(x - id); }

[numthreads(64, 1, 1)] void cs_unset(uint id : SV_GroupIndex) {
    uint found;
    [branch] switch (id / a) {
    case 0: found = source[id]; break;
    case 1: found = 3; break;
    }
    [branch] if (id < b) result[id] = found;
}

// ---- Draws

struct Fragment {
    float4 position : SV_Position;
    float2 uv : TEXCOORD0;
    float4 extra : TEXCOORD1;
    nointerpolation uint instance : INSTANCE;
};

// Instance 0 covers the top half of the target, and instance 1 the bottom.
Fragment corner(uint vertex, uint instance) {
    Fragment output;
    output.uv = float2(vertex & 1, vertex >> 1);
    output.position = float4(output.uv.x * 2 - 1, 1 - output.uv.y - instance, 0.5, 1);
    output.extra = 1;
    output.instance = instance;
    return output;
}

Fragment vs_half(uint vertex : SV_VertexID, uint instance : SV_InstanceID) { return corner(vertex, instance); }

Fragment vs_normal(uint vertex : SV_VertexID, uint instance : SV_InstanceID) {
    Fragment output = corner(vertex, instance);
    output.extra.yz = normalize(float2(x, y * vertex));
    return output;
}

Fragment vs_gather(uint vertex : SV_VertexID, uint instance : SV_InstanceID) {
    Fragment output = corner(vertex, instance);
    output.extra.y = source[a + vertex];
    return output;
}

Fragment vs_red_only(uint vertex : SV_VertexID, uint instance : SV_InstanceID) {
    Fragment output;
    output.position = corner(vertex, instance).position;
    output.uv = 0;
    output.extra.x = 1;
    output.instance = instance;
    return output;
}

// Only the first instance sets its output.
Fragment vs_first_only(uint vertex : SV_VertexID, uint instance : SV_InstanceID) {
    Fragment output = corner(vertex, instance);
    float own[2];
    own[instance] = 1;
    output.extra.y = own[a];
    return output;
}

[maxvertexcount(3)] void gs_pass(triangle Fragment corners[3], inout TriangleStream<Fragment> stream) {
    for (uint i = 0; i < 3; i++) stream.Append(corners[i]);
}

struct Factors {
    float edges[4] : SV_TessFactor;
    float inside[2] : SV_InsideTessFactor;
    float shade : SHADE;
};

Factors factors() {
    Factors output = {1, 1, 1, 1, 1, 1, sqrt(y)};
    return output;
}

[domain("quad")] [partitioning("integer")] [outputtopology("triangle_cw")] [outputcontrolpoints(4)]
[patchconstantfunc("factors")] Fragment hs_pass(InputPatch<Fragment, 4> patch, uint id : SV_OutputControlPointID) {
    return patch[id];
}

[domain("quad")] Fragment ds_quad(Factors given, const OutputPatch<Fragment, 4> patch, float2 at : SV_DomainLocation) {
    Fragment output = patch[0];
    output.position.xy = lerp(patch[0].position.xy, patch[3].position.xy, at);
    output.extra.x *= given.shade;
    return output;
}

// Instances below `b` use all of the input, and the others its first channel.
float4 ps_extra(Fragment input) : SV_Target { return input.instance < b ? input.extra : input.extra.xxxx; }

float4 ps_no_alpha(Fragment input) : SV_Target {
    float4 colour;
    colour.rgb = input.extra.rgb;
    return colour;
}

// Green is NaN left of `x`, and the fragments left of `y` are discarded.
float4 ps_root(Fragment input) : SV_Target {
    float green = sqrt(input.position.x - x);
    if (input.position.x < y) discard;
    return float4(0, a ? saturate(green) : green, asfloat(b) * 2, 0);
}

Fragment vs_loaded_index(uint vertex : SV_VertexID, uint instance : SV_InstanceID) {
    Fragment output = corner(vertex, instance);
    output.extra = images[source[vertex] + a].Load(0);
    return output;
}

float4 ps_instance_index(Fragment input) : SV_Target { return images[input.instance & a].Load(0); }

float4 ps_loop_index(Fragment input) : SV_Target {
    float4 sum = 0;
    [loop] for (uint i = 0; i < a; i++) sum += images[(source[i] + i) & 1].Load(0);
    return sum;
}

// Only the helper lanes beyond the instance's last row have another index.
float4 ps_helper_index(Fragment input) : SV_Target { return images[input.position.y > x].Sample(trilinear, input.uv); }

// models: 6.0
float4 ps_branch_sample(Fragment input) : SV_Target {
    float4 colour = 0;
    [branch] if (input.position.x < x) colour = images[0].Sample(trilinear, input.uv * y);
    return colour;
}

float4 ps_plain_sample(Fragment input) : SV_Target {
    float4 colour = 0;
    [branch] if (input.position.x < x) colour = images[0].Sample(trilinear, input.uv);
    return colour;
}

// models: 6.0
float4 ps_discard_sample(Fragment input) : SV_Target {
    [branch] if (input.position.x < x) return images[0].Sample(trilinear, input.uv * y);
    discard;
    return 0;
}

// models: 6.0
float4 ps_branch_slope(Fragment input) : SV_Target {
    float slope = 0;
    [branch] if (input.position.x < x) {
        float height = input.uv.x * input.uv.y;
        [branch] if (a) slope = ddx_fine(height);
        else slope = ddy_fine(height);
    }
    return slope;
}

// FXC moves a derivative out of a branch, but not from behind a return.
float4 ps_late_slope(Fragment input) : SV_Target {
    [branch] if (input.position.x >= x) return 0;
    return ddx(asfloat(source[input.position.x]));
}

float4 ps_late_sample(Fragment input) : SV_Target {
    [branch] if (input.position.x >= x) return 0;
    return images[0].Sample(trilinear, asfloat(source[input.position.x]));
}

float4 ps_clipped_sample(Fragment input) : SV_Target {
    clip(x - input.position.x);
    return images[0].Sample(trilinear, input.uv * y);
}

// Neither the sample with gradients nor the derivative of an input needs a neighbour that runs.
// FXC moves the other derivatives behind the return.
float4 ps_given_slopes(Fragment input) : SV_Target {
    float2 at = input.uv * y;
    float2 across = ddx(at), down = ddy(at);
    [branch] if (input.position.x >= x) return 0;
    return images[0].SampleGrad(trilinear, at, across, down) + ddx(input.uv.x);
}

// models: 6.0
float4 ps_loop_sample(Fragment input) : SV_Target {
    float4 sum = 0;
    [loop] for (uint i = 0; i < 1 + (input.position.x < x); i++) sum += images[0].Sample(trilinear, input.uv + i);
    return sum;
}

// dxc: -Od
// models: 6.0
float4 ps_unoptimised(Fragment input) : SV_Target {
    float4 colour;
    float weights[2];
    float spare;
    for (uint i = 0; i < a; i++) weights[i] = i;
    if (b) spare = 1;
    colour = images[0].Sample(trilinear, input.uv) * weights[1];
    if (b) colour += spare;
    return colour;
}

// ---- Each fault in each stage

// `a` chooses a fault, which the threads whose `id` is 1 make if `b` is 1.
float chosen(uint id) {
    float value = 0;
    float own[4];
    [loop] for (uint i = 0; i < 3 + source[0]; i++) own[i] = source[i];
    [branch] switch (a) {
    case 0: value = source[255 + b * id]; break;
    case 1: value = own[2 + 2 * b * id]; break;
    case 2: value = everything[NonUniformResourceIndex(8 * b * id)].Load(0).x; break;
    case 3: value = raw.Load(252 + 4 * b * id); break;
    case 4: value = images[b * id].Load(0).x; break;
    case 5: [branch] if (b * id) value = cubes[0].SampleLevel(trilinear, 1, 0).x; break;
    case 6: value = sqrt(x - b * id); break;
    case 7: value = own[2 + b * id]; break;
    }
    return value;
}

Fragment with_chosen(Fragment fragment) {
    fragment.extra.x = chosen(fragment.instance);
    return fragment;
}

[numthreads(2, 1, 1)] void cs_chosen(uint id : SV_GroupIndex, uint at : SV_DispatchThreadID) {
    result[at] = asuint(chosen(id));
}

Fragment vs_chosen(uint vertex : SV_VertexID, uint instance : SV_InstanceID) {
    return with_chosen(corner(vertex, instance));
}

[domain("quad")] [partitioning("integer")] [outputtopology("triangle_cw")] [outputcontrolpoints(4)]
[patchconstantfunc("factors")] Fragment hs_chosen(InputPatch<Fragment, 4> patch, uint id : SV_OutputControlPointID) {
    return with_chosen(patch[id]);
}

Factors chosen_factors(InputPatch<Fragment, 4> patch) {
    Factors output = {1, 1, 1, 1, 1, 1, chosen(patch[0].instance)};
    return output;
}

[domain("quad")] [partitioning("integer")] [outputtopology("triangle_cw")] [outputcontrolpoints(4)]
[patchconstantfunc("chosen_factors")]
Fragment hs_chosen_constant(InputPatch<Fragment, 4> patch, uint id : SV_OutputControlPointID) { return patch[id]; }

[domain("quad")] Fragment ds_chosen(Factors given, const OutputPatch<Fragment, 4> patch, float2 at : SV_DomainLocation) {
    Fragment output = with_chosen(patch[0]);
    output.position.xy = lerp(patch[0].position.xy, patch[3].position.xy, at);
    return output;
}

[maxvertexcount(3)] void gs_chosen(triangle Fragment corners[3], inout TriangleStream<Fragment> stream) {
    [loop] for (uint i = 0; i < 3; i++) stream.Append(with_chosen(corners[i]));
}

float4 ps_chosen(Fragment input) : SV_Target { return chosen(input.instance); }
