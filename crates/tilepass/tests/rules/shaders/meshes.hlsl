// The root constants choose what each shader does, so that one pipeline can keep a rule or break it.

cbuffer Constants : register(b0) { uint4 chosen; };

struct Vertex { float4 position : SV_Position; };
struct Payload { uint vertices; };
groupshared Payload payload;

Vertex corner(uint id) { Vertex v = { float4(id == 1 ? 3 : -1, id == 2 ? -3 : 1, 0.5, 1) }; return v; }

// The constants are the count of vertices, how many of them are written, the last index, and the count of triangles.
[outputtopology("triangle")] [numthreads(4, 1, 1)]
void ms_chosen(uint id : SV_GroupIndex, out vertices Vertex v[4], out indices uint3 triangles[1]) { // models: 6.5
    SetMeshOutputCounts(chosen.x, chosen.w);
    if (id < chosen.y) v[id] = corner(id);
    if (id == 0) triangles[0] = uint3(0, 1, chosen.z);
}

[outputtopology("triangle")] [numthreads(3, 1, 1)]
// models: 6.5
void ms_paid(uint id : SV_GroupIndex, in payload Payload given, out vertices Vertex v[3], out indices uint3 t[1]) {
    SetMeshOutputCounts(given.vertices, 1);
    v[id] = corner(id);
    if (id == 0) t[0] = uint3(0, 1, 2);
}

[numthreads(1, 1, 1)]
void as_launch() { payload.vertices = 3; DispatchMesh(chosen.x, 1, 1, payload); } // models: 6.5

struct WidePayload { uint4 words; };
groupshared WidePayload wide;

[numthreads(1, 1, 1)]
void as_wide() { wide.words = 3; DispatchMesh(1, 1, 1, wide); } // models: 6.5

float4 ps_meshed() : SV_Target { return 1; } // models: 6.5
