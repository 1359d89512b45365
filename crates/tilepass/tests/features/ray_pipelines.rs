//! State objects, shader tables and `DispatchRays`.

use StateObjectKind::{Collection, RayTracingPipeline};

use crate::kit::*;
use crate::ray_scene::*;

const RECORD_BYTES: usize = 64;
const FACTORS: [u32; 2] = [1000, 1];

pub fn group(name: &str, [closest_hit, any_hit, intersection]: [&str; 3]) -> StateSubobject<'static> {
    StateSubobject::HitGroup(HitGroupDesc {
        name: name.into(),
        is_procedural: !intersection.is_empty(),
        closest_hit: closest_hit.into(),
        any_hit: any_hit.into(),
        intersection: intersection.into(),
    })
}

fn hit_groups() -> Vec<StateSubobject<'static>> {
    vec![group("triangles", ["closest", "cut_out", ""]), group("boxes", ["closest", "", "shape"])]
}

/// Of `parts`, the settings that all tests share, and `exports` of the library. No exports take all.
fn state_object(
    gpu: &mut Gpu,
    create: impl FnOnce(&Device, &[StateSubobject]) -> Result<StateObject>,
    exports: &[&str],
    parts: &[StateSubobject],
) -> StateObject {
    let local = gpu.keep(gpu.device.create_root_signature(&RootSignatureDesc {
        parameters: vec![RootParameter::constants(1, 1), RootParameter::descriptor(RangeType::Srv, 2)],
        flags: RootSignatureFlags::LOCAL_ROOT_SIGNATURE,
        ..RootSignatureDesc::default()
    }));
    let library = library("rays");
    let export = |name: &&str| match name.split_once('=') {
        Some((name, original)) => ExportDesc { name: name.into(), renames: Some(original.into()) },
        None => ExportDesc { name: (*name).into(), renames: None },
    };
    let shared = [
        StateSubobject::Config { allows_additions: true },
        StateSubobject::GlobalRootSignature(&gpu.root),
        StateSubobject::LocalRootSignature(&local),
        StateSubobject::ShaderConfig { payload_bytes: 32, attribute_bytes: 8 },
        StateSubobject::PipelineConfig { most_recursion: 5, flags: 0 },
        StateSubobject::Library(&library, exports.iter().map(export).collect()),
    ];
    let object = create(&gpu.device, &[&shared, parts].concat());
    gpu.keep(object)
}

fn pipeline(gpu: &mut Gpu, exports: &[&str], parts: &[StateSubobject]) -> StateObject {
    state_object(gpu, |device, all| device.create_state_object(RayTracingPipeline, all), exports, parts)
}

/// Record n has the constant n, and the address of `FACTORS`. An empty name is the null identifier.
fn table(gpu: &mut Gpu, pipeline: &StateObject, names: &[&str]) -> ShaderTableDesc {
    if names.is_empty() {
        return ShaderTableDesc::default();
    }
    let factors = gpu.upload(&FACTORS).gpu_address();
    let mut bytes = vec![0; RECORD_BYTES * names.len()];
    for ((number, name), record) in (0..).zip(names).zip(bytes.chunks_mut(RECORD_BYTES)) {
        if !name.is_empty() {
            record[..32].copy_from_slice(&pipeline.shader_identifier(name).unwrap());
            record[32..48].copy_from_slice(cast_slice(&[number, factors]));
        }
    }
    ShaderTableDesc { address: gpu.upload(&bytes).gpu_address(), size: bytes.len() as u64, stride: RECORD_BYTES as u64 }
}

/// Sets the pipeline, and makes the tables of ray generation, miss, hit and callable shaders.
pub fn prepare(gpu: &mut Gpu, pipeline: &StateObject, names: [&[&str]; 4], size: [u32; 3]) -> DispatchRaysDesc {
    gpu.list.set_state_object(pipeline);
    let [generation, miss, hit_groups, callable] = names.map(|names| table(gpu, pipeline, names));
    DispatchRaysDesc { generation, miss, hit_groups, callable, size }
}

pub fn scene_pipeline(gpu: &mut Gpu) -> StateObject {
    pipeline(gpu, &[], &hit_groups())
}

pub fn prepare_scene(gpu: &mut Gpu, pipeline: &StateObject) -> DispatchRaysDesc {
    let groups = ["triangles", "triangles", "triangles", "triangles", "boxes"];
    prepare(gpu, pipeline, [&["generate"], &["miss"], &groups, &[]], [16, 4, 1])
}

pub fn assert_traces(gpu: &mut Gpu, pipeline: &StateObject, cases: &[(u32, u32)]) {
    let scene = scene(gpu);
    for &case in cases {
        assert_hits(gpu, scene, case, |gpu| {
            let desc = prepare_scene(gpu, pipeline);
            gpu.list.dispatch_rays(&desc);
        });
    }
}

#[test]
fn rays_run_the_shaders_of_what_they_meet() {
    run(|gpu| {
        let pipeline = scene_pipeline(gpu);
        assert_traces(gpu, &pipeline, &CASES);
    });
}

#[test]
fn rays_are_dispatched_indirectly() {
    run(|gpu| {
        let pipeline = scene_pipeline(gpu);
        let scene = scene(gpu);
        assert_hits(gpu, scene, CASES[0], |gpu| {
            let DispatchRaysDesc { generation, miss, hit_groups, callable, size } = prepare_scene(gpu, &pipeline);
            let tables = [miss, hit_groups, callable].map(|table| [table.address, table.size, table.stride]);
            let words = [cast_slice(&[generation.address, generation.size]), cast_slice(&tables), &size, &[0]].concat();
            gpu.indirect(&[IndirectArgument::DispatchRays], 1, &words);
        });
    });
}

#[test]
fn shaders_recurse_and_call_with_their_local_arguments() {
    run(|gpu| {
        let pipeline = pipeline(gpu, &["start_sum", "go_deeper", "scale"], &[]);
        let scene = scene(gpu);
        gpu.set_input(scene);
        let sums = gpu.output(5 * 3 * 2, |gpu| {
            let desc = prepare(gpu, &pipeline, [&["start_sum"], &["go_deeper"], &[], &["scale"; 2]], [5, 3, 2]);
            gpu.list.dispatch_rays(&desc);
        });
        let sum = |index: u32| (1..=index % 5 + 1).map(|depth| depth * FACTORS[depth as usize % 2]).sum();
        assert_eq!(sums, (0..30).map(sum).collect::<Vec<u32>>());
    });
}

#[test]
fn any_hit_shaders_keep_their_payload_and_may_end_the_search() {
    run(|gpu| {
        let pipeline = pipeline(gpu, &["generate", "miss", "count"], &[group("counted", ["", "count", ""])]);
        let layers = [3.0, 1.0, 2.0].map(|z| [[0.0, 0.0, z], [4.0, 0.0, z], [0.0, 4.0, z]]);
        let scene = soup(gpu, layers.as_flattened());
        for (ends, t, count) in [(0, 100.0, 3.0), (1, 0.0, 1.0)] {
            gpu.set_input(scene);
            gpu.set_constants([0xff, FORCE_NON_OPAQUE, ends, 0]);
            let hit = gpu.output(8, |gpu| {
                let desc = prepare(gpu, &pipeline, [&["generate"], &["miss"], &["counted"], &[]], [1; 3]);
                gpu.list.dispatch_rays(&desc);
            });
            assert_eq!([hit[0], hit[7]].map(f32::from_bits), [t, count]);
        }
    });
}

#[test]
fn pipelines_include_collections_and_grow() {
    run(|gpu| {
        let [triangles, boxes] = hit_groups().try_into().unwrap();
        let collect = |device: &Device, all: &[StateSubobject]| device.create_state_object(Collection, all);
        let collection = state_object(gpu, collect, &["closest", "cut_out", "shape"], &[triangles, boxes]);
        let base = pipeline(gpu, &["generate", "other=miss"], &[StateSubobject::Collection(&collection, Vec::new())]);
        let grown = state_object(gpu, |device, all| device.add_to_state_object(&base, all), &["miss"], &[]);
        assert_eq!(collection.shader_identifier("boxes"), grown.shader_identifier("boxes"));
        assert_eq!(base.shader_identifier("other"), grown.shader_identifier("other"));
        assert_traces(gpu, &grown, &CASES[..1]);
    });
}

#[test]
fn a_library_brings_its_own_subobjects_and_a_null_record_runs_nothing() {
    run(|gpu| {
        let library = library("subobjects");
        let parts = [StateSubobject::GlobalRootSignature(&gpu.root), StateSubobject::Library(&library, Vec::new())];
        let pipeline = gpu.device.create_state_object(RayTracingPipeline, &parts);
        let pipeline = gpu.keep(pipeline);
        let scene = scene(gpu);
        gpu.set_input(scene);
        let words = gpu.output(6, |gpu| {
            let mut desc = prepare(gpu, &pipeline, [&["generate"], &[""], &["group"; 3], &[]], [6, 1, 1]);
            desc.hit_groups.address += 2 * RECORD_BYTES as u64;
            desc.hit_groups.size = RECORD_BYTES as u64;
            gpu.list.dispatch_rays(&desc);
        });
        assert_eq!(words, [3, 3, 3, 3, 1, 1]);
    });
}
