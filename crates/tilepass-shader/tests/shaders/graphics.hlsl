cbuffer Constants : register(b0) { row_major float4x4 transform; };
Texture2D<float4> picture : register(t0);
SamplerState nearest : register(s0);

struct Vertex {
    float4 position : SV_Position;
    float2 uv : UV;
};

// models: 4.0 6.0
Vertex vs_transform(float3 position : POSITION, float unused : UNUSED, uint id : SV_VertexID) {
    Vertex vertex = {mul(transform, float4(position, 1)), float2(id, 7)};
    return vertex;
}

float4 ps_derivatives(Vertex vertex, out float depth : SV_Depth) : SV_Target {
    if (vertex.uv.y < 0) discard;
    depth = 0.25;
    return float4(ddx_fine(vertex.uv.x), ddy_fine(vertex.uv.x), ddx_coarse(vertex.uv.x), ddy_coarse(vertex.uv.x));
}

float4 ps_interpolation(centroid float a : A, noperspective float b : B, nointerpolation float c : C,
                        sample float d : D) : SV_Target1 {
    return float4(a, b, c, d);
}

struct Targets {
    float4 sampled : SV_Target0;
    float4 loaded : SV_Target1;
    float4 gathered : SV_Target2;
    float3 sizes : SV_Target3;
    float2 sample_position : SV_Target4;
};

Targets ps_textures(Vertex vertex) {
    Targets targets;
    targets.sampled = picture.Sample(nearest, vertex.uv, int2(1, 0)).wzyx;
    targets.loaded = picture.Load(int3(vertex.uv * 4, 0), int2(0, -1));
    targets.gathered = picture.GatherGreen(nearest, vertex.uv + 0.125);
    picture.GetDimensions(0, targets.sizes.x, targets.sizes.y, targets.sizes.z);
    targets.sample_position = GetRenderTargetSamplePosition(1);
    return targets;
}

struct Point { float value : VALUE; };

[maxvertexcount(5)] void gs_strips(triangle Point corners[3], uint id : SV_PrimitiveID, inout LineStream<Point> lines) {
    for (uint i = 0; i < id; i++) {
        lines.Append(corners[i % 3]);
        if (i == 1) lines.RestartStrip();
    }
}

struct Factors {
    float edges[3] : SV_TessFactor;
    float inside : SV_InsideTessFactor;
};

Factors factors_of(InputPatch<Point, 3> given, OutputPatch<Point, 2> made) {
    Factors factors;
    for (uint i = 0; i < 3; i++) factors.edges[i] = given[i].value + 1;
    factors.inside = made[0].value + made[1].value;
    return factors;
}

// models: 5.0 6.0
[domain("tri")] [partitioning("fractional_odd")] [outputtopology("triangle_ccw")] [outputcontrolpoints(2)]
[patchconstantfunc("factors_of")] [maxtessfactor(9)]
Point hs_patch(InputPatch<Point, 3> given, uint id : SV_OutputControlPointID) {
    Point made = {given[id].value * given[id + 1].value};
    return made;
}

[domain("tri")] float4 ds_patch(Factors factors, OutputPatch<Point, 2> made, float3 at : SV_DomainLocation) : SV_Position {
    return float4(made[0].value * at.x, made[1].value * at.z, factors.edges[1], factors.inside);
}
