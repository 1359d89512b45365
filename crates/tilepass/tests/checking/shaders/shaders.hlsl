cbuffer Draw : register(b0) {
    float4 edges;  // left, top, right, bottom, in clip space
    float4 color;
    float depth;
    float number;
    int2 shift;
};
cbuffer Extra : register(b1) { float4 extra[2]; };

Texture2D<float4> image : register(t0);
Texture2DMS<float4> multisampled : register(t0, space1);
RWTexture2D<float4> storage : register(u0);
ByteAddressBuffer source : register(t1);
RWByteAddressBuffer destination : register(u1);
SamplerState linear_clamp : register(s0);

float4 vs_box(uint index : SV_VertexID) : SV_Position {
    return float4(index & 1 ? edges.z : edges.x, index & 2 ? edges.w : edges.y, depth, 1);
}

float4 vs_fetch(float2 position : POSITION) : SV_Position { return float4(position, depth, 1); }

float4 under(float4 at) { return image[int2(at.xy) + shift]; }

float4 ps_color() : SV_Target { return color; }
float4 ps_extra() : SV_Target { return extra[1].y; }
float4 ps_load(float4 at : SV_Position) : SV_Target { return under(at); }
float4 ps_red(float4 at : SV_Position) : SV_Target { return under(at).r; }
float4 ps_weighted(float4 at : SV_Position) : SV_Target { return under(at) * number + color; }
float4 ps_masked(float4 at : SV_Position) : SV_Target { return (asuint(under(at)) & uint(number)) / 255.0; }
float4 ps_slope(float4 at : SV_Position) : SV_Target { return ddx_fine(under(at)); }
float4 ps_second_sample(float4 at : SV_Position) : SV_Target { return multisampled.Load(int2(at.xy), 1); }

// Samples `number` of a texel to the right of the pixel's centre.
float4 ps_filter(float4 at : SV_Position) : SV_Target {
    float2 size;
    image.GetDimensions(size.x, size.y);
    return image.Sample(linear_clamp, (at.xy + float2(number, 0)) / size);
}

// Each of these reads everywhere, and uses what it read only left of x = `number`.
float4 ps_select(float4 at : SV_Position) : SV_Target {
    float4 read = under(at);
    return at.x < number ? read : color;
}

float4 ps_branch(float4 at : SV_Position) : SV_Target {
    float4 read = under(at), result = color;
    [branch] if (at.x < number) result = sqrt(read);
    return result;
}

float4 ps_discard(float4 at : SV_Position) : SV_Target {
    float4 read = under(at);
    clip(number - at.x);
    return read;
}

float4 ps_alpha_test(float4 at : SV_Position) : SV_Target {
    clip(under(at).r - 0.5);
    return color;
}

// These two touch their texture only if `number` is above 0.
float4 ps_optional(float4 at : SV_Position) : SV_Target {
    float4 result = color;
    [branch] if (number > 0) result = under(at);
    return result;
}

[numthreads(4, 4, 1)] void cs_optional(uint2 id : SV_DispatchThreadID) {
    [branch] if (number > 0) storage[id] = color;
}

[numthreads(4, 4, 1)] void cs_fill(uint2 id : SV_DispatchThreadID) { storage[id] = color; }
[numthreads(4, 4, 1)] void cs_add(uint2 id : SV_DispatchThreadID) { storage[id] += color; }
[numthreads(4, 1, 1)] void cs_copy(uint id : SV_DispatchThreadID) { destination.Store(4 * id, source.Load(4 * id)); }
[numthreads(4, 1, 1)] void cs_count() { destination.InterlockedAdd(8, 1); }

AppendStructuredBuffer<uint> appended : register(u0);
[numthreads(4, 1, 1)] void cs_append(uint id : SV_DispatchThreadID) { appended.Append(id); }
