struct Vertex { float4 position : SV_Position; float4 colour : COLOUR; };

Vertex vs_triangle(uint id : SV_VertexID) { // models: 5.1
    const float2 corners[3] = { { 0, 0.8 }, { 0.8, -0.8 }, { -0.8, -0.8 } };
    Vertex vertex = { float4(corners[id], 0, 1), float4(id == 0, id == 1, id == 2, 0.75) };
    return vertex;
}

float4 ps_triangle(Vertex vertex) : SV_Target { return vertex.colour; } // models: 5.1
