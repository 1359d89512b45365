// Shaders that show what the rasteriser and the output merger did.

cbuffer Constants : register(b0) {
    float4 colour;
    float4 second_colour;
    uint4 integers;
};

Texture2D<float4> image : register(t0);
Texture2DMS<float4> samples : register(t0);
RWTexture2D<float4> canvas : register(u0);
SamplerState bilinear : register(s0);

struct Vertex {
    float4 position : SV_Position;
    float4 value : VALUE;
};

Vertex vs_plain(float4 position : POSITION, float4 value : VALUE) {
    Vertex vertex = { position, value };
    return vertex;
}

// Each instance moves by `colour`, and the value tells which vertex and instance it is.
Vertex vs_instanced(float4 position : POSITION, float4 value : VALUE, uint id : SV_VertexID, uint instance : SV_InstanceID) {
    Vertex vertex = { position + colour * instance, float4(id, instance, value.x, 1) };
    return vertex;
}

void vs_distances(float4 position : POSITION, float4 value : VALUE, out float4 at : SV_Position,
                  out float clip : SV_ClipDistance, out float cull : SV_CullDistance) {
    at = position;
    clip = value.x;
    cull = value.y;
}

void vs_routed(float4 position : POSITION, float4 value : VALUE, out Vertex vertex,
               out uint slice : SV_RenderTargetArrayIndex, out uint viewport : SV_ViewportArrayIndex) {
    vertex.position = position;
    vertex.value = value;
    slice = value.x;
    viewport = value.y;
}

float4 ps_colour() : SV_Target { return colour; }
uint4 ps_integers() : SV_Target { return integers; }
float4 ps_value(Vertex vertex) : SV_Target { return vertex.value; }
float4 ps_flat(float4 at : SV_Position, nointerpolation float4 value : VALUE) : SV_Target { return value; }
float4 ps_linear(float4 at : SV_Position, noperspective float4 value : VALUE) : SV_Target { return value; }
float4 ps_centroid(float4 at : SV_Position, centroid float4 value : VALUE) : SV_Target { return value; }
float4 ps_sample(float4 at : SV_Position, sample float4 value : VALUE) : SV_Target { return value; }
float4 ps_evaluated(Vertex vertex) : SV_Target { return EvaluateAttributeSnapped(vertex.value, int2(4, -8)); }
float4 ps_position(float4 at : SV_Position) : SV_Target { return at; }
float4 ps_derivatives(Vertex vertex) : SV_Target { return float4(ddx(vertex.value.xy), ddy(vertex.value.xy)); }

float4 ps_system_values(Vertex vertex, uint primitive : SV_PrimitiveID, bool front : SV_IsFrontFace,
                        uint coverage : SV_Coverage) : SV_Target {
    return float4(primitive, front, coverage, 1);
}

float4 ps_discard_odd_columns(Vertex vertex) : SV_Target {
    if (uint(vertex.position.x) % 2) discard;
    return vertex.value;
}

float4 ps_coverage(out uint coverage : SV_Coverage) : SV_Target {
    coverage = integers.x;
    return colour;
}

void ps_two_sources(out float4 first : SV_Target0, out float4 second : SV_Target1) {
    first = colour;
    second = second_colour;
}

void ps_eight_targets(out float4 targets[8] : SV_Target) {
    [unroll] for (uint slot = 0; slot < 8; slot++) targets[slot] = colour * (slot + 1);
}

// A different whole number below `integers` for each pixel, sample and channel.
uint4 pattern(float4 at, uint index) {
    return (uint(at.x) * 3 + uint(at.y) * 5 + index * index * 7 + index * uint4(1, 2, 4, 6) + uint4(0, 11, 22, 33)) % integers;
}

float4 ps_float_pattern(float4 at : SV_Position, uint index : SV_SampleIndex) : SV_Target {
    return pattern(at, index) * colour + second_colour;
}

uint4 ps_uint_pattern(float4 at : SV_Position, uint index : SV_SampleIndex) : SV_Target {
    return pattern(at, index) * uint4(colour);
}

int4 ps_sint_pattern(float4 at : SV_Position, uint index : SV_SampleIndex) : SV_Target {
    return int4(pattern(at, index)) + int4(second_colour);
}

float ps_depth_pattern(float4 at : SV_Position, uint index : SV_SampleIndex) : SV_Depth {
    return pattern(at, index).x * colour.x;
}

float4 ps_load(float4 at : SV_Position) : SV_Target { return image[int2(at.xy) + int2(integers.xy)] + colour; }
float4 ps_load_sample(float4 at : SV_Position) : SV_Target { return samples.Load(int2(at.xy), integers.x); }
float4 ps_textured(Vertex vertex) : SV_Target { return image.Sample(bilinear, vertex.value.xy * 3) * sqrt(abs(vertex.value)); }
void ps_add_to_canvas(float4 at : SV_Position) { canvas[uint2(at.xy)] += colour; }

[numthreads(8, 8, 1)]
void cs_scale_canvas(uint2 thread : SV_DispatchThreadID) { canvas[thread + integers.xy] *= colour; }

// Makes each point a square that reaches `colour.xy` to each side; the second instance's lies `colour.zw` further.
[instance(2)] [maxvertexcount(4)]
void gs_squares(point Vertex centre[1], uint instance : SV_GSInstanceID, inout TriangleStream<Vertex> strip) {
    for (uint corner = 0; corner < 4; corner++) {
        Vertex vertex = centre[0];
        vertex.position.xy += colour.xy * (float2(corner % 2, corner / 2) * 2 - 1) + colour.zw * instance;
        strip.Append(vertex);
    }
}

// Emits the values of all six vertices as two points.
[maxvertexcount(2)]
void gs_adjacency(triangleadj Vertex corners[6], inout PointStream<Vertex> points) {
    [unroll] for (uint first = 0; first < 6; first += 3) {
        Vertex vertex = { corners[0].position, float4(corners[first].value.x, corners[first + 1].value.x, corners[first + 2].value.x, 0) };
        points.Append(vertex);
    }
}

struct Factors {
    float edges[4] : SV_TessFactor;
    float inside[2] : SV_InsideTessFactor;
};

Factors factors() {
    Factors result = { colour, second_colour.xy };
    return result;
}

[domain("quad")] [partitioning("fractional_odd")] [outputtopology("triangle_cw")]
[outputcontrolpoints(4)] [patchconstantfunc("factors")]
Vertex hs_quad(InputPatch<Vertex, 4> patch, uint corner : SV_OutputControlPointID) { return patch[corner]; }

[domain("quad")]
Vertex ds_quad(Factors unused, float2 at : SV_DomainLocation, OutputPatch<Vertex, 4> patch) {
    float4 top = lerp(patch[0].position, patch[1].position, at.x), bottom = lerp(patch[2].position, patch[3].position, at.x);
    Vertex vertex = { lerp(top, bottom, at.y), float4(at, 0, 1) };
    return vertex;
}
