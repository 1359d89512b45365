cbuffer Constants : register(b0) { uint4 constants; }
StructuredBuffer<float2> corners : register(t0);

float4 corner(uint id) { return float4(corners[id] / float2(64, -64) + float2(-1, 1), 0.5, 1); }

// Each view is 16 pixels further down.
// models: 6.1
float4 vs_view(uint id : SV_VertexID, uint view : SV_ViewID) : SV_Position {
    return corner(id) - float4(0, view / 4.0, 0, 0);
}

// models: 6.1
uint ps_view(uint view : SV_ViewID) : SV_Target { return view + 1; }

// Vertex n has w = n + 1, and vertex 1 is beyond the far plane if constants.x is 1.
// models: 6.0
float4 vs_leaning(uint id : SV_VertexID, out uint number : NUMBER) : SV_Position {
    number = id;
    return (corner(id) + float4(0, 0, id == 1 ? constants.x : 0, 0)) * (id + 1);
}

// models: 6.1
uint ps_weights(float3 weights : SV_Barycentrics, noperspective float3 flat_weights : SV_Barycentrics1) : SV_Target {
    return asuint(dot(constants.y ? flat_weights : weights, float3(1, 2, 4)));
}

// models: 6.1
uint ps_vertices(float4 position : SV_Position, nointerpolation uint number : NUMBER) : SV_Target {
    uint3 all = { GetAttributeAtVertex(number, 0), GetAttributeAtVertex(number, 1), GetAttributeAtVertex(number, 2) };
    return dot(all, uint3(100, 10, 1));
}

// models: 6.8
float4 vs_starts(uint id : SV_VertexID, int vertex : SV_StartVertexLocation, uint instance : SV_StartInstanceLocation,
                 out uint number : NUMBER) : SV_Position {
    number = 100 * instance + vertex;
    return corner(id % 3);
}

// models: 6.0
uint ps_number(float4 position : SV_Position, nointerpolation uint number : NUMBER) : SV_Target { return number; }

// Triangle n asks for the rate in constants[n].
// models: 6.4
void vs_rated(uint id : SV_VertexID, out float4 position : SV_Position, out uint rate : SV_ShadingRate) {
    position = corner(id);
    rate = constants[id / 3 % 4];
}

// Twice the position, its derivatives, and the rate.
// models: 6.4
uint ps_rate(float4 position : SV_Position, uint rate : SV_ShadingRate) : SV_Target {
    return uint(2 * position.x) | uint(2 * position.y) << 8 | uint(ddx(position.x)) << 16 | uint(ddy(position.y)) << 20
        | rate << 24;
}

// models: 6.0
uint ps_coverage(uint coverage : SV_Coverage) : SV_Target { return coverage; }

// models: 6.0
uint ps_lanes() : SV_Target { return WaveGetLaneCount(); }

// Keeps the right half of every 8 columns.
// models: 6.0
void ps_discard(float4 position : SV_Position) {
    if (uint(position.x) % 8 == 2) discard;
}

// models: 6.4
uint ps_rate_and_depth(uint rate : SV_ShadingRate, out float depth : SV_Depth) : SV_Target {
    depth = 0.5;
    return 1 + rate;
}

// models: 6.0
float4 ps_halves() : SV_Target { return float4(1, 0.5, 0.25, 1); }
