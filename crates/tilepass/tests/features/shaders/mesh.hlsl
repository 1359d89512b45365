cbuffer Constants : register(b0) { uint4 constants; }
RWStructuredBuffer<uint> output : register(u0);

// The position of a point of the target, in pixels.
float4 at(float2 pixel) { return float4(pixel.x / 64 - 1, 1 - pixel.y / 64, 0.5, 1); }

struct Corner { float4 position : SV_Position; float2 place : PLACE; };
struct Face { uint value : VALUE; bool is_culled : SV_CullPrimitive; };
struct Payload { uint base; uint rows[4]; };

// A row has 8 squares of 16 pixels, whose corners are shared.
Corner corner(uint number, uint row) {
    Corner result;
    result.place = 16 * float2(number / 2, row + number % 2);
    result.position = at(result.place);
    return result;
}

uint3 corners_of(uint face) { return face + (face % 2 ? uint3(0, 1, 2) : uint3(0, 2, 1)); }

// Group y draws row y + constants.z. constants.x has a bit for each culled square, and the last constants.y
// squares are left out.
// models: 6.5
[outputtopology("triangle")] [numthreads(20, 1, 1)]
void ms_rows(uint thread : SV_GroupIndex, uint3 group : SV_GroupID, out vertices Corner corners[18],
             out indices uint3 triangles[16], out primitives Face faces[16]) {
    uint squares = 8 - constants.y;
    uint row = group.y + constants.z;
    SetMeshOutputCounts(2 * squares + 2, 2 * squares);
    if (thread < 2 * squares + 2) corners[thread] = corner(thread, row);
    if (thread < 2 * squares) {
        triangles[thread] = corners_of(thread);
        faces[thread].value = 1 + 8 * row + thread / 2;
        faces[thread].is_culled = constants.x >> thread / 2 & 1;
    }
}

groupshared Payload shared_payload;

// Group x launches x + 1 meshes, for rows 4 x + 3 and upwards.
// models: 6.5
[numthreads(4, 1, 1)]
void as_rows(uint thread : SV_GroupIndex, uint3 group : SV_GroupID) {
    if (thread == 0) shared_payload.base = 1000 * (group.x + 1);
    shared_payload.rows[thread] = 4 * group.x + 3 - thread;
    DispatchMesh(1, 1, group.x + 1, shared_payload);
}

groupshared uint reversed[3];

// Three threads write all of a row.
// models: 6.5
[outputtopology("triangle")] [numthreads(3, 1, 1)]
void ms_amplified(uint thread : SV_GroupIndex, uint3 group : SV_GroupID, in payload Payload given,
                  out vertices Corner corners[18], out indices uint3 triangles[16], out primitives Face faces[16]) {
    SetMeshOutputCounts(18, 16);
    reversed[2 - thread] = thread;
    GroupMemoryBarrierWithGroupSync();
    for (uint number = reversed[thread]; number < 18; number += 3) {
        corners[number] = corner(number, given.rows[group.z]);
    }
    for (uint face = thread; face < 16; face += 3) {
        triangles[face] = corners_of(face);
        faces[face].value = given.base + face / 2;
        faces[face].is_culled = false;
    }
}

// Every group covers the same square, and counts itself.
// models: 6.5
[outputtopology("triangle")] [numthreads(1, 1, 1)]
void ms_stacked(uint3 group : SV_GroupID, out vertices Corner corners[4], out indices uint3 triangles[2],
                out primitives Face faces[2]) {
    SetMeshOutputCounts(4, 2);
    InterlockedAdd(output[0], 1);
    for (uint number = 0; number < 4; number++) corners[number] = corner(number, 0);
    for (uint face = 0; face < 2; face++) {
        triangles[face] = corners_of(face);
        faces[face].value = group.x + 1;
        faces[face].is_culled = false;
    }
}

// models: 6.5
[outputtopology("line")] [numthreads(2, 1, 1)]
void ms_line(uint thread : SV_GroupIndex, out vertices Corner corners[2], out indices uint2 lines[1],
             out primitives Face faces[1]) {
    SetMeshOutputCounts(2, 1);
    corners[thread].place = float2(128 * thread, 70.5);
    corners[thread].position = at(float2(128 * thread, 70.5));
    if (thread == 0) {
        lines[0] = uint2(0, 1);
        faces[0].value = 9;
        faces[0].is_culled = false;
    }
}

struct Routed { uint id : SV_PrimitiveID; uint slice : SV_RenderTargetArrayIndex; uint rate : SV_ShadingRate; };

// Square n of row 0 goes to slice n % 2, and odd ones ask for 2x2 shading.
// models: 6.5
[outputtopology("triangle")] [numthreads(18, 1, 1)]
void ms_routed(uint thread : SV_GroupIndex, out vertices Corner corners[18], out indices uint3 triangles[16],
               out primitives Routed faces[16]) {
    SetMeshOutputCounts(18, 16);
    corners[thread] = corner(thread, 0);
    if (thread < 16) {
        triangles[thread] = corners_of(thread);
        faces[thread].id = 50 + thread / 2;
        faces[thread].slice = thread / 2 % 2;
        faces[thread].rate = 5 * (thread / 2 % 2);
    }
}

// models: 6.5
uint ps_routed(Corner input, uint id : SV_PrimitiveID, uint rate : SV_ShadingRate) : SV_Target {
    return id + 100 * rate;
}

// Its value, if the corners are interpolated rightly.
// models: 6.5
uint ps_face(Corner input, nointerpolation uint value : VALUE) : SV_Target {
    return all(abs(input.place - input.position.xy) < 0.01) ? value : ~0;
}

// Overlapping triangles in perspective, of which some are clipped.
// models: 6.5
[outputtopology("triangle")] [numthreads(32, 1, 1)]
void ms_scattered(uint thread : SV_GroupIndex, uint3 group : SV_GroupID, out vertices Corner corners[32],
                  out indices uint3 triangles[30]) {
    SetMeshOutputCounts(32, 30);
    float4 random = frac((thread + 32 * group.x + 7 * group.y) * float4(0.618, 0.7549, 0.5698, 0.4142));
    corners[thread].place = random.xy;
    float4 position = at(float2(3 * group.x, 40 * group.y) + 20 * random.xy) + float4(0, 0, 0.6 * random.z, 0);
    corners[thread].position = position * (0.5 + random.w);
    if (thread < 30) triangles[thread] = corners_of(thread);
}

// models: 6.5
uint ps_scattered(Corner input) : SV_Target { return asuint(input.place.x + input.place.y); }

struct Rich {
    float4 position : SV_Position;
    float2x2 turn : TURN;
    float steps[3] : STEPS;
    float cut : SV_ClipDistance;
};
struct RichFace { float2 pair[2] : PAIR; uint viewport : SV_ViewportArrayIndex; };

// The most threads and outputs: 8 by 8 squares of 8 pixels for each view, and each again in viewport 1.
// The left 20 pixels are clipped.
// models: 6.5
[outputtopology("triangle")] [numthreads(16, 4, 2)]
void ms_rich(uint thread : SV_GroupIndex, uint view : SV_ViewID, out vertices Rich corners[256],
             out indices uint3 triangles[256], out primitives RichFace faces[256]) {
    SetMeshOutputCounts(256, 256);
    for (uint number = thread; number < 256; number += 128) {
        float2 place = 8 * float2(number / 4 % 8 + number / 2 % 2, number / 32 + number % 2) + float2(0, 64 * view);
        corners[number].position = at(place);
        corners[number].turn = float2x2(1, 2, 3, place.y);
        corners[number].cut = place.x - 20;
        [loop] for (uint step = 0; step < 3 + constants.x; step++) corners[number].steps[step] = place.x * step;
        triangles[number] = number % 128 / 2 * 4 + corners_of(number % 2);
        faces[number].pair[0] = number / 2;
        faces[number].pair[1] = float2(0, number / 2);
        faces[number].viewport = number / 128;
    }
}

// models: 6.5
uint ps_rich(float4 position : SV_Position, float2x2 turn : TURN, float steps[3] : STEPS, float cut : SV_ClipDistance,
             nointerpolation float2 pair[2] : PAIR, uint view : SV_ViewID) : SV_Target {
    float4 errors = { turn[1][1] - position.y, turn[0][1] - 2, steps[2] - 2 * (position.x % 64),
                      pair[0].x - pair[1].y };
    return all(abs(errors) < 0.01) ? 1 + pair[constants.y].y + 1000 * view : ~0;
}

// Only the threads that constants.x has a bit for get a mesh.
// models: 6.5
[numthreads(4, 1, 1)]
void as_culling(uint thread : SV_GroupIndex) {
    bool is_visible = constants.x >> thread & 1;
    if (thread == 0) shared_payload.base = 1;
    if (is_visible) shared_payload.rows[WavePrefixCountBits(is_visible)] = thread;
    DispatchMesh(1, 1, WaveActiveCountBits(is_visible), shared_payload);
}

// models: 6.5
[numthreads(1, 1, 1)]
void as_local(uint3 group : SV_GroupID) {
    Payload payload = { 1, { group.y, 0, 0, 0 } };
    DispatchMesh(1, 1, constants.x >> group.y & 1, payload);
}

Texture2D<uint> words : register(t1);

// models: 6.5
[numthreads(1, 1, 1)]
void as_loading() {
    Payload payload = { words[uint2(0, 0)], { 0, 0, 0, 0 } };
    DispatchMesh(1, 1, 1, payload);
}

// models: 6.5
[outputtopology("triangle")] [numthreads(3, 1, 1)]
void ms_loading(uint thread : SV_GroupIndex, out vertices Corner corners[3], out indices uint3 triangles[1],
                out primitives Face faces[1]) {
    SetMeshOutputCounts(3, 1);
    corners[thread] = corner(thread, 0);
    if (thread == 0) {
        triangles[0] = corners_of(0);
        faces[0].value = words[uint2(0, 0)];
        faces[0].is_culled = false;
    }
}

// models: 6.0
uint ps_loading(float4 position : SV_Position) : SV_Target { return words[uint2(position.xy) / 16]; }


// A row whose values are the derivatives of x y over a group of 4 by 4 threads.
// models: 6.6
[outputtopology("triangle")] [numthreads(4, 4, 1)]
void ms_slopes(uint thread : SV_GroupIndex, uint2 place : SV_GroupThreadID, out vertices Corner corners[18],
               out indices uint3 triangles[16], out primitives Face faces[16]) {
    SetMeshOutputCounts(18, 16);
    float product = (place.x + 1.0) * (place.y + 1.0);
    faces[thread].value = 10 * ddx_fine(product) + ddy_fine(product);
    faces[thread].is_culled = false;
    triangles[thread] = corners_of(thread);
    corners[thread] = corner(thread, 0);
    if (thread < 2) corners[16 + thread] = corner(16 + thread, 0);
}
