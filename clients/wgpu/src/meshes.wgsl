enable wgpu_mesh_shader;

// No primitive is culled, since LLVM crashes on that in lavapipe.

struct Row { number: u32 }
struct Vertex { @builtin(position) position: vec4f, @location(0) ramp: vec2f }
struct Primitive {
    @builtin(triangle_indices) indices: vec3u,
    @per_primitive @location(1) blue: f32,
}
struct Quad {
    @builtin(vertices) vertices: array<Vertex, 4>,
    @builtin(primitives) primitives: array<Primitive, 2>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) primitive_count: u32,
}
struct Flat { @per_primitive @location(1) blue: f32 }

var<task_payload> row: Row;
var<workgroup> quad: Quad;

// Row n has n + 1 quads.
@task @payload(row) @workgroup_size(1)
fn rows(@builtin(workgroup_id) group: vec3u) -> @builtin(mesh_task_size) vec3u {
    row.number = group.x;
    return vec3(group.x + 1, 1, 1);
}

@mesh(quad) @payload(row) @workgroup_size(4)
fn quads(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) id: vec3u) {
    let thread = id.x;
    quad.vertex_count = 4;
    quad.primitive_count = select(2u, 1u, group.x == 1);
    let corner = vec2f(vec2(thread & 1, thread >> 1));
    let place = (vec2f(vec2(group.x, row.number)) + corner * vec2(0.875, 0.75)) / 2 - 1;
    quad.vertices[thread] = Vertex(vec4(place, 0.5, 1), corner);
    if thread < 2 {
        quad.primitives[thread] = Primitive(vec3(0, 1, 2) + thread, f32(thread));
    }
}

@fragment
fn shade(vertex: Vertex, flat: Flat) -> @location(0) vec4f {
    return vec4(vertex.ramp, flat.blue, 1);
}
