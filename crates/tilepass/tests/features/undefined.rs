//! The checker follows undefined contents through the new stages.

use report::Kind::UndefinedRead;

use crate::kit::*;
use crate::{ray_pipelines, ray_scene};

fn garbage(gpu: &mut Gpu, desc: &ResourceDesc) -> Resource {
    let flags = HeapFlags::CREATE_NOT_ZEROED;
    gpu.keep(gpu.device.create_committed_resource(HeapType::Default, flags, desc, ResourceStates::COMMON))
}

#[track_caller]
fn assert_found(scene: impl FnOnce(&mut Gpu)) {
    let gpu = &mut Gpu::new(&DeviceDesc::default().with_check(Check::All));
    gpu.device.info_queue().set_muted(true);
    scene(gpu);
    assert_eq!(gpu.fault_kinds(), [UndefinedRead]);
}

fn set_garbage_texture(gpu: &mut Gpu) {
    let texture = garbage(gpu, &ResourceDesc::texture_2d(Format::R32Uint, 8, 8));
    gpu.set_texture(&texture);
}

#[test]
fn mesh_and_amplification_shaders_that_read_garbage_are_found() {
    for names in [&["ms_loading", "ps_face"][..], &["as_loading", "ms_amplified", "ps_face"]] {
        assert_found(|gpu| {
            set_garbage_texture(gpu);
            gpu.picture(|gpu| {
                gpu.set_shaders(names);
                gpu.list.dispatch_mesh([1; 3]);
            });
        });
    }
}

#[test]
fn a_miss_shader_that_reads_garbage_is_found() {
    assert_found(|gpu| {
        let pipeline = ray_pipelines::scene_pipeline(gpu);
        let scene = ray_scene::scene(gpu);
        gpu.set_input(scene);
        set_garbage_texture(gpu);
        gpu.output(8, |gpu| {
            let desc = ray_pipelines::prepare(gpu, &pipeline, [&["generate"], &["loading_miss"], &[], &[]], [1; 3]);
            gpu.list.dispatch_rays(&desc);
        });
    });
}

#[test]
fn a_build_from_garbage_is_found() {
    assert_found(|gpu| {
        let vertices = garbage(gpu, &ResourceDesc::buffer(36)).gpu_address();
        let shape = GeometryShape::Triangles(TrianglesDesc { vertices, ..ray_scene::triangles(gpu, &[[0.0; 3]; 3]) });
        ray_scene::build(gpu, StructureInputs::Geometries(vec![GeometryDesc { shape, is_opaque: true }]), 0);
    });
}

#[test]
fn a_build_of_garbage_instances_is_found() {
    assert_found(|gpu| {
        let instances = garbage(gpu, &ResourceDesc::buffer(64));
        let bottom = ray_scene::bottom_levels(gpu)[0];
        let address = gpu.upload(&[bottom]);
        gpu.list.copy_buffer_region(&instances, 56, &address, 0, 8);
        gpu.submit();
        let address = instances.gpu_address();
        ray_scene::build(gpu, StructureInputs::Instances { address, count: 1, holds_addresses: false }, 0);
    });
}

#[test]
fn garbage_beside_the_positions_that_are_built_is_no_fault() {
    run(|gpu| {
        let buffer = garbage(gpu, &ResourceDesc::buffer(5 * 32));
        let position = gpu.upload(&[1f32; 3]);
        [0, 2, 3].into_iter().for_each(|index| gpu.list.copy_buffer_region(&buffer, 32 * index, &position, 0, 12));
        gpu.submit();
        let shape = GeometryShape::Triangles(TrianglesDesc {
            vertices: buffer.gpu_address(),
            stride: 32,
            indices: Some((gpu.upload(&[3u32, 0, 2]).gpu_address(), IndexFormat::U32, 3)),
            ..ray_scene::triangles(gpu, &[[0.0; 3]; 5])
        });
        ray_scene::build(gpu, StructureInputs::Geometries(vec![GeometryDesc { shape, is_opaque: true }]), 0);
    });
}

#[test]
fn a_rate_image_of_garbage_is_found() {
    assert_found(|gpu| {
        let image = garbage(gpu, &ResourceDesc::texture_2d(Format::R8Uint, 16, 16));
        let target = gpu.target(Format::R32Uint, 1);
        gpu.using(&image, ResourceStates::SHADING_RATE_SOURCE, |gpu| {
            gpu.list.set_shading_rate_image(Some(&image));
            gpu.list.set_shading_rate(ShadingRate::Rate1x1, [ShadingRateCombiner::Max; 2]);
            gpu.pass(&target, |gpu| {
                gpu.set_shaders(&["vs_corners", "ps_rate"]);
                gpu.draw(&COVER);
            });
        });
        gpu.read_texture::<u32>(&target, 0);
    });
}

#[test]
fn a_coarse_pixel_that_reads_garbage_is_found() {
    assert_found(|gpu| {
        set_garbage_texture(gpu);
        gpu.picture(|gpu| {
            gpu.list.set_shading_rate(ShadingRate::Rate4x4, Default::default());
            gpu.set_shaders(&["vs_corners", "ps_loading"]);
            gpu.draw(&COVER);
        });
    });
}
