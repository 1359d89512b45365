//! A pipeline as engines make them: two libraries, local tables and samplers, rich payloads and shadow rays.

use crate::kit::*;
use crate::ray_pipelines::{group, prepare};
use crate::ray_scene::*;

const RAYS: [u32; 3] = [128, 32, 1];

fn pipeline(gpu: &mut Gpu) -> StateObject {
    let textures = DescriptorRange { space: 1, ..DescriptorRange::new(RangeType::Srv, 0, u32::MAX) };
    let local = gpu.keep(gpu.device.create_root_signature(&RootSignatureDesc {
        parameters: vec![RootParameter::descriptor(RangeType::Cbv, 1), RootParameter::table(&[textures])],
        static_samplers: vec![StaticSampler::new(2, Sampler::new(Filter::MIN_MAG_MIP_POINT, AddressMode::Wrap))],
        flags: RootSignatureFlags::LOCAL_ROOT_SIGNATURE,
    }));
    let [materials, helpers] = ["materials", "helpers"].map(library);
    let parts = [
        StateSubobject::LocalRootSignature(&local),
        StateSubobject::Association(0, vec!["surfaces".into()]),
        StateSubobject::GlobalRootSignature(&gpu.root),
        StateSubobject::ShaderConfig { payload_bytes: 64, attribute_bytes: 16 },
        StateSubobject::PipelineConfig { most_recursion: 2, flags: 0 },
        StateSubobject::Library(&materials, Vec::new()),
        StateSubobject::Library(&helpers, Vec::new()),
        group("surfaces", ["surface", "", ""]),
        group("boxes", ["shell_hit", "peel", "shells"]),
    ];
    let pipeline = gpu.device.create_state_object(StateObjectKind::RayTracingPipeline, &parts);
    gpu.keep(pipeline)
}

/// What the thread's payload holds, after as many rays as its row asks for.
fn expected_path(column: u32, row: u32) -> [u32; 8] {
    let rounds = row % 3 + 1;
    let last = if rounds == 3 { 3 } else { 0 };
    match column / 32 {
        instance @ (0 | 1) => {
            let [texel, weight] = [5 + instance, 1 + instance];
            let [red, green, blue] = [texel, 7, 0].map(|channel| 2 * rounds * weight * channel);
            [red, green, blue, 1 - instance, 2 * (instance + 1), 2 + rounds % 2, 1 + 10 * rounds, last]
        }
        2 => [1, 1, 1 + row / 8, 0, 6 + row / 8, 2, 1, last],
        _ => [0, 0, 0, 0, 4, 2, 1, last],
    }
}

#[test]
fn materials_shadows_and_layers_are_shaded() {
    run(|gpu| {
        let pipeline = pipeline(gpu);
        let StructureInputs::Geometries(mut layered) = boxes(gpu) else { unreachable!() };
        layered[0].is_opaque = false;
        let bottoms = [square(gpu, 0.0), StructureInputs::Geometries(layered)].map(|inputs| build(gpu, inputs, 0));
        let scene = top_level(gpu, bottoms);
        let [textures, _] = [5.0f32, 6.0].map(|value| {
            let texture = gpu.resource(&ResourceDesc::texture_2d(Format::R32Float, 2, 2));
            gpu.fill(&texture, 0, |x, y| if x + y == 0 { value } else { 0.0 });
            gpu.set_texture(&texture);
            gpu.last_view()
        });
        let mut material = [[0f32; 4]; 16];
        (material[0][0], material[1][1], material[4], material[5]) = (1.0, 7.0, [1.0; 4], [2.0; 4]);
        let arguments = [gpu.upload(&material).gpu_address(), textures.0];
        let record = |name| [&pipeline.shader_identifier(name).unwrap(), cast_slice(&arguments), &[0; 16]].concat();
        let records = gpu.upload(&["surfaces", "surfaces", "surfaces", "surfaces", "boxes"].map(record).concat());
        gpu.set_input(scene);
        let words = gpu.output(8 * RAYS[0] * RAYS[1], |gpu| {
            let desc = prepare(gpu, &pipeline, [&["generate"], &["sky", "unblocked"], &[], &[]], RAYS);
            let hit_groups = ShaderTableDesc { address: records.gpu_address(), size: 5 * 64, stride: 64 };
            gpu.list.dispatch_rays(&DispatchRaysDesc { hit_groups, ..desc });
        });
        for (index, got) in (0..).zip(words.chunks(8)) {
            let [column, row] = [index % RAYS[0], index / RAYS[0]];
            assert_eq!(got, expected_path(column, row), "ray ({column}, {row})");
        }
    });
}
