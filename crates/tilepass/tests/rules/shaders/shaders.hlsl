// Each shader uses one kind of binding, so that a test can leave exactly that one out.

cbuffer Constants : register(b0) { float4 constant; };
cbuffer View : register(b1) { float4 viewed; };
Texture2D<float4> image : register(t0);
ByteAddressBuffer bytes : register(t1);
RWByteAddressBuffer written : register(u0);

struct Vertex { float4 position : SV_Position; };
struct Factors { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };

float4 vs_triangle(uint id : SV_VertexID) : SV_Position { return float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0.5, 1); } // models: 5.1
float4 vs_input(float4 position : POSITION) : SV_Position { return position; } // models: 5.1
float4 vs_constant() : SV_Position { return constant; } // models: 5.1

float4 ps_white() : SV_Target { return 1; } // models: 5.1
uint4 ps_integer() : SV_Target { return 1; }  // models: 5.1
void ps_two(out float4 first : SV_Target0, out float4 second : SV_Target1) { first = second = 1; }  // models: 5.1
float4 ps_constant() : SV_Target { return constant; } // models: 5.1
float4 ps_viewed() : SV_Target { return viewed; } // models: 5.1
float4 ps_image(Vertex input) : SV_Target { return image[input.position.xy]; } // models: 5.1
float4 ps_bytes() : SV_Target { return bytes.Load(0); } // models: 5.1
float4 ps_write() : SV_Target { written.Store(0, 1); return 1; } // models: 5.1
float4 ps_varying(Vertex input, float4 colour : COLOUR) : SV_Target { return colour; } // models: 5.1

ByteAddressBuffer in_table : register(t0);
float4 ps_second_word() : SV_Target { return in_table.Load(4); } // models: 5.1

Factors factors() { Factors result = { 1, 1, 1, 1 }; return result; }

[domain("tri")] [partitioning("integer")] [outputtopology("triangle_cw")] [outputcontrolpoints(3)] [patchconstantfunc("factors")]
Vertex hs_constant(InputPatch<Vertex, 3> patch, uint id : SV_OutputControlPointID) { Vertex v = { patch[id].position + constant }; return v; } // models: 5.1

[domain("tri")]
Vertex ds_viewed(Factors f, float3 at : SV_DomainLocation, const OutputPatch<Vertex, 3> patch) { Vertex v = { patch[0].position * at.x + viewed }; return v; } // models: 5.1

[maxvertexcount(1)]
void gs_constant(triangle Vertex input[3], inout PointStream<Vertex> points) { Vertex v = { constant }; points.Append(v); } // models: 5.1

[numthreads(1, 1, 1)]
void cs_write() { written.Store(0, 1); } // models: 5.1

groupshared uint pair[2];

[numthreads(2, 1, 1)]
void cs_together(uint id : SV_GroupIndex) { pair[id] = id; GroupMemoryBarrierWithGroupSync(); written.Store(4 * id, pair[1 - id]); } // models: 5.1

// It never ends if the step is 0.
[numthreads(1, 1, 1)]
void cs_count() { float sum = 0; [loop] while (sum < 8) sum += constant.x; written.Store(0, sum); } // models: 5.1

// Stages that do not fit ps_varying, hs_constant or each other.
void vs_varying(out float4 position : SV_Position, out float4 colour : COLOUR) { position = colour = 1; }  // models: 5.1
void vs_reordered(out float4 colour : COLOUR, out float4 position : SV_Position) { position = colour = 1; }  // models: 5.1
void vs_narrow(out float4 position : SV_Position, out float2 colour : COLOUR) { position = 1; colour = 1; }  // models: 5.1
void vs_integer(out float4 position : SV_Position, out uint4 colour : COLOUR) { position = colour = 1; }  // models: 5.1
float4 vs_no_position() : COLOUR { return 1; }  // models: 5.1
[domain("tri")]
Vertex ds_four(Factors f, float3 at : SV_DomainLocation, const OutputPatch<Vertex, 4> patch) { return patch[0]; }  // models: 5.1
[domain("isoline")]
Vertex ds_isoline(float f[2] : SV_TessFactor, const OutputPatch<Vertex, 3> patch) { return patch[0]; }  // models: 5.1
[maxvertexcount(1)]
void gs_lines(line Vertex input[2], inout PointStream<Vertex> points) { points.Append(input[0]); }  // models: 5.1
struct Coloured { float4 position : SV_Position; float4 colour : COLOUR; };
[domain("tri")]
Coloured ds_coloured(Factors f, float3 at : SV_DomainLocation, const OutputPatch<Coloured, 3> patch) { return patch[0]; }  // models: 5.1

// Shaders that carry root signatures.
[RootSignature("CBV(b0)")] float4 vs_signed() : SV_Position { return 1; }  // models: 5.1
[RootSignature("CBV(b0)")] float4 ps_signed() : SV_Target { return 1; }  // models: 5.1
[RootSignature("CBV(b1)")] float4 ps_signed_otherwise() : SV_Target { return 1; }  // models: 5.1

ByteAddressBuffer unbounded[] : register(t1);
float4 ps_unbounded() : SV_Target { return unbounded[constant.x].Load(0); }  // models: 5.1
