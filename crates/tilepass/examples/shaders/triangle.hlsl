// models: 5.1
float4 vs_triangle(uint corner : SV_VertexID) : SV_Position {
    return float4(corner * 0.8 - 0.8, corner == 1 ? 0.8 : -0.8, 0, 1);
}

// models: 5.1
float4 ps_glass() : SV_Target { return float4(0.2, 0.6, 1, 0.5); }
