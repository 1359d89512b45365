// The twin of cs_rays in scenes.hlsl.
#version 460
#extension GL_EXT_ray_query : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_GOOGLE_include_directive : require
#include "geometry.glsl"

layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 2, rgba8) writeonly uniform image2D result;
layout(binding = 15) uniform accelerationStructureEXT world;

void main() {
    uvec2 id = gl_GlobalInvocationID.xy;
    vec2 size = tint.zw + 1;
    vec3 direction = vec3((id + 0.5 - size / 2) * vec2(1, -1) / size.y, 1);
    rayQueryEXT seen;
    rayQueryInitializeEXT(seen, world, gl_RayFlagsOpaqueEXT, 0xff, vec3(0), 1, direction, 101);
    while (rayQueryProceedEXT(seen)) {}
    vec3 color = vec3(0.2, 0.4, 0.6);
    if (rayQueryGetIntersectionTypeEXT(seen, true) == gl_RayQueryCommittedIntersectionTriangleEXT) {
        uvec3 corners = corners_of(rayQueryGetIntersectionPrimitiveIndexEXT(seen, true));
        vec2 weights = rayQueryGetIntersectionBarycentricsEXT(seen, true);
        vec3 normal = normalize(all_vertices[corners.x].normal * (1 - weights.x - weights.y) +
                                all_vertices[corners.y].normal * weights.x +
                                all_vertices[corners.z].normal * weights.y);
        vec3 position = direction * rayQueryGetIntersectionTEXT(seen, true) + 0.01 * normal;
        vec3 to_light = vec3(-8, 10, 0) - position;
        rayQueryEXT shadow;
        uint flags = gl_RayFlagsOpaqueEXT | gl_RayFlagsTerminateOnFirstHitEXT;
        rayQueryInitializeEXT(shadow, world, flags, 0xff, position, 0, to_light, 1);
        while (rayQueryProceedEXT(shadow)) {}
        bool is_lit = rayQueryGetIntersectionTypeEXT(shadow, true) == gl_RayQueryCommittedIntersectionNoneEXT;
        float light = is_lit ? clamp(dot(normal, normalize(to_light)), 0, 1) : 0;
        color = (0.6 + 0.4 * normal) * (0.3 + 0.7 * light);
    }
    imageStore(result, ivec2(id), vec4(color, 1));
}
