enable wgpu_ray_query;

@group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(1) var scene: acceleration_structure;

@compute @workgroup_size(8, 8)
fn trace(@builtin(global_invocation_id) pixel: vec3u) {
    let direction = vec3((vec2f(pixel.xy) + vec2(0.43, 0.61)) / 64 - 0.5, 1);
    var query: ray_query;
    rayQueryInitialize(&query, scene, RayDesc(0, 0xff, 0.1, 100, vec3(0), direction));
    while rayQueryProceed(&query) {}
    let hit = rayQueryGetCommittedIntersection(&query);
    var color = vec4f(0, 0, 0, 1);
    if hit.kind != RAY_QUERY_INTERSECTION_NONE {
        color = vec4(hit.barycentrics, f32(4 * hit.instance_custom_data + hit.primitive_index + 1) / 15, hit.t / 8);
    }
    textureStore(picture, pixel.xy, color);
}
