// A compute pass paints a ramp. A 4x pass draws it, near, on the left 32.5 of 64 columns, then blue, far, on all.

@group(0) @binding(0) var painted: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn paint(@builtin(global_invocation_id) id: vec3u) {
    textureStore(painted, id.xy, vec4f(vec2f(id.xy) * 4.0 / 255.0, 0.0, 1.0));
}

@group(0) @binding(1) var ramp: texture_2d<f32>;
@group(0) @binding(2) var nearest: sampler;

struct Vertex {
    @builtin(position) position: vec4f,
    @location(0) far: f32,
}

@vertex
fn place(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> Vertex {
    let far = f32(instance);
    let right = mix(1.0 / 64.0, 1.0, far);
    return Vertex(vec4f(mix(-1.0, right, f32(corner & 1u)), f32(corner & 2u) - 1.0, 0.25 + 0.5 * far, 1.0), far);
}

@fragment
fn shade(vertex: Vertex) -> @location(0) vec4f {
    return mix(textureSample(ramp, nearest, vertex.position.xy / 64.0), vec4f(0.0, 0.0, 1.0, 1.0), vertex.far);
}
