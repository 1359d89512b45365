// What the twins in GLSL share with the end of scenes.hlsl.

layout(push_constant) uniform Draw {
    vec4 to_clip[4];
    vec4 tint;
};

struct Vertex {
    vec3 position;
    vec3 normal;
    vec2 uv;
};

layout(binding = 13, scalar) readonly buffer Vertices { Vertex all_vertices[]; };
layout(binding = 14) readonly buffer Indices { uint all_indices[]; };

uvec3 corners_of(uint number) {
    return uvec3(all_indices[3 * number], all_indices[3 * number + 1], all_indices[3 * number + 2]);
}
