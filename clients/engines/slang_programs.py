"""Runs a compute program and a ray query in Slang."""

# mypy: disable-error-code="import-not-found"
from typing import Any

import numpy as np
import slangpy
from compare import expect

SIDE = 16
SOURCE = """
[shader("compute")]
[numthreads(32, 1, 1)]
void squares(uint index : SV_DispatchThreadID, StructuredBuffer<float> given, RWStructuredBuffer<float> results) {
    results[index] = given[index] * given[index] + 1;
}

[shader("compute")]
[numthreads(8, 8, 1)]
void distances(uint2 pixel : SV_DispatchThreadID, uniform RaytracingAccelerationStructure scene,
               RWStructuredBuffer<float> results) {
    RayDesc ray = { float3(pixel + float2(0.25, 0.5), 0), 0, float3(0, 0, 1), 100 };
    RayQuery<RAY_FLAG_NONE> query;
    query.TraceRayInline(scene, RAY_FLAG_NONE, 0xff, ray);
    query.Proceed();
    results[16 * pixel.y + pixel.x] = query.CommittedStatus() == COMMITTED_TRIANGLE_HIT ? query.CommittedRayT() : -1;
}
"""

device = slangpy.Device(type=slangpy.DeviceType.d3d12, enable_hot_reload=False)
module = device.load_module_from_source("programs", SOURCE)
USAGE = slangpy.BufferUsage


def run(entry: str, threads: list[int], **arguments: Any) -> Any:
    results = device.create_buffer(size=4 * SIDE * SIDE, usage=USAGE.unordered_access)
    kernel = device.create_compute_kernel(device.link_program([module], [module.entry_point(entry)]))
    kernel.dispatch(thread_count=threads, results=results, **arguments)
    return results.to_numpy().view(np.float32)


def build(inputs: Any) -> Any:
    desc = slangpy.AccelerationStructureBuildDesc({"inputs": [inputs]})
    sizes = device.get_acceleration_structure_sizes(desc)
    structure = device.create_acceleration_structure(size=sizes.acceleration_structure_size)
    scratch = device.create_buffer(size=sizes.scratch_size, usage=USAGE.unordered_access)
    encoder = device.create_command_encoder()
    encoder.build_acceleration_structure(desc=desc, dst=structure, src=None, scratch_buffer=scratch)
    device.submit_command_buffer(encoder.finish())
    return structure


numbers = np.arange(SIDE * SIDE, dtype=np.float32)
given = device.create_buffer(usage=USAGE.shader_resource, data=numbers)
expect("squares", run("squares", [SIDE * SIDE, 1, 1], given=given), numbers * numbers + 1, 0)

# A triangle over half of the picture, in the plane z = 2 + x / 4.
corners = np.array([[0, 0, 2], [SIDE, 0, 2 + SIDE / 4], [0, SIDE, 2]], dtype=np.float32)
vertices = device.create_buffer(usage=USAGE.shader_resource | USAGE.acceleration_structure_build_input, data=corners)
triangles = {
    "vertex_buffers": [vertices],
    "vertex_format": slangpy.Format.rgb32_float,
    "vertex_count": 3,
    "vertex_stride": 12,
    "flags": slangpy.AccelerationStructureGeometryFlags.opaque,
}
bottom = build(slangpy.AccelerationStructureBuildInputTriangles(triangles))
instances = device.create_acceleration_structure_instance_list(1)
instance = {"transform": slangpy.float3x4.identity(), "instance_mask": 0xFF, "acceleration_structure": bottom.handle}
instances.write(0, instance)
top = build(instances.build_input_instances())

x, y = np.meshgrid(np.arange(SIDE) + 0.25, np.arange(SIDE) + 0.5)
found = run("distances", [SIDE, SIDE, 1], scene=top).reshape(SIDE, SIDE)
expect("distances", found, np.where(x + y < SIDE, 2 + x / 4, -1), 1e-5)
