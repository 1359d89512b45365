//! State objects, shader tables and dispatches of rays.

use crate::kit::*;
use crate::structures::{scene, upload};
use tilepass::StateObject as Pipeline;

type Identifier = [u8; SHADER_IDENTIFIER_BYTES];

const RECURSION: u32 = 2;
const ADDITIONS: StateSubobject = StateSubobject::Config { allows_additions: true };

fn group(name: &str, closest_hit: &str, intersection: &str) -> StateSubobject<'static> {
    StateSubobject::HitGroup(HitGroupDesc {
        name: name.into(),
        is_procedural: !intersection.is_empty(),
        closest_hit: closest_hit.into(),
        intersection: intersection.into(),
        ..Default::default()
    })
}

/// All of rays.hlsl, and then `more`.
fn try_pipeline(g: &Gpu, payload_bytes: u32, more: &[StateSubobject]) -> Result<Pipeline> {
    let own = [
        StateSubobject::Library(RAYS, Vec::new()),
        StateSubobject::GlobalRootSignature(&g.root_signature),
        StateSubobject::ShaderConfig { payload_bytes, attribute_bytes: 8 },
        StateSubobject::PipelineConfig { most_recursion: RECURSION, flags: 0 },
        group("triangles", "hit", ""),
        group("boxes", "hit", "intersect"),
    ];
    g.device.create_state_object(StateObjectKind::RayTracingPipeline, &[&own, more].concat())
}

fn pipeline(g: &mut Gpu) -> Pipeline {
    g.keep(try_pipeline(g, 4, &[]).unwrap())
}

/// A dispatch of one thread, which traces a ray that hits and a ray that misses. Each table has one record.
struct Launch {
    /// Those of the ray generation, miss, hit-group and callable tables.
    records: [Identifier; 4],
    hit_record: u32,
    miss_record: u32,
    /// The rays that closest-hit shaders trace, one inside another.
    bounces: u32,
    /// The depth of the callable shaders.
    calls: u32,
    stride: u64,
}

fn launch(g: &mut Gpu, change: impl FnOnce(&mut Launch, &Pipeline)) {
    let (pipeline, scene, written) = (pipeline(g), scene(g), g.buffer());
    let records = ["generate", "miss", "triangles", "call"].map(|name| identifier(&pipeline, name));
    let mut launch = Launch { records, hit_record: 0, miss_record: 0, bounces: 0, calls: 1, stride: 32 };
    change(&mut launch, &pipeline);
    let Launch { records, hit_record, miss_record, bounces, calls, stride } = launch;
    let [generation, miss, hit_groups, callable] =
        records.map(|record| ShaderTableDesc { address: upload(g, &record), size: 32, stride });
    g.list.set_state_object(&pipeline);
    g.list.set_root_signature(Compute, &g.root_signature);
    g.list.set_root_constants(Compute, CONSTANTS, 0, &[hit_record, miss_record, bounces, calls]);
    g.list.set_root_shader_resource_view(Compute, SRV, scene);
    g.list.set_root_unordered_access_view(Compute, UAV, written.gpu_address());
    g.list.dispatch_rays(&DispatchRaysDesc { generation, miss, hit_groups, callable, size: [1; 3] });
}

fn identifier(pipeline: &Pipeline, name: &str) -> Identifier {
    pipeline.shader_identifier(name).unwrap()
}

cases! {
    StateObject 1194 |g, bad| try_pipeline(g, 4, &[group("another", pick(bad, "absent", "hit"), "")]);
    AddToStateObject 1246 |g, bad| {
        let existing = try_pipeline(g, 4, &[StateSubobject::Config { allows_additions: !bad }]).unwrap();
        g.device.add_to_state_object(&existing, &[ADDITIONS, group("another", "hit", "")])
    };
    ShaderIdentifier 1195 |g, bad| pipeline(g).shader_identifier(pick(bad, "hit", "triangles"));
    LocalSignatureAsGlobal 698 |g, bad| {
        let flags = pick(bad, RootSignatureFlags::LOCAL_ROOT_SIGNATURE, RootSignatureFlags::empty());
        let signature = g.device.create_root_signature(&RootSignatureDesc { flags, ..Default::default() }).unwrap();
        g.try_pipeline_with(Some(&signature), |_| {})
    };
    DispatchRays 1161 |g, bad| launch(g, |launch, _| launch.stride = pick(bad, 48, 32));
    ShaderRecord 1161 |g, bad| launch(g, |launch, _| launch.hit_record = bad.into());
    RayRecursion 1161 |g, bad| launch(g, |launch, _| launch.bounces = pick(bad, RECURSION, RECURSION - 1));
}

#[test]
fn a_state_object_is_whole_and_consistent() {
    let other_sizes = StateSubobject::ShaderConfig { payload_bytes: 8, attribute_bytes: 8 };
    for (payload_bytes, more, words) in [
        (0, StateSubobject::Nothing, "config allows"),
        (4, group("miss", "hit", ""), "two exports"),
        (4, group("another", "miss", ""), "Miss shader"),
        (4, other_sizes, "more than one"),
        (4, StateSubobject::Association(1, vec!["absent".into()]), "no export"),
        (4, StateSubobject::Association(99, Vec::new()), "no subobject"),
        (4, StateSubobject::Library(&RAYS[..999], Vec::new()), "a library"),
    ] {
        assert_only(&Gpu::run(|g| _ = try_pipeline(g, payload_bytes, &[more])), Rule::StateObject, words);
    }
}

#[test]
fn a_record_that_is_reached_lies_in_its_table_and_suits_it() {
    type Change = fn(&mut Launch, &Pipeline);
    let changes: [(Change, &str); 7] = [
        (|launch, _| launch.miss_record = 0xffff, "record 65535"),
        (|launch, _| launch.hit_record = 15, "record 15"),
        (|launch, _| launch.records[0] = launch.records[1], "ray generation"),
        (|launch, _| launch.records[1] = launch.records[2], "miss"),
        (|launch, _| launch.records[3] = launch.records[1], "callable"),
        (|launch, _| launch.records[2] = [0xcd; 32], "hit"),
        (|launch, pipeline| launch.records[2] = identifier(pipeline, "boxes"), "hit"),
    ];
    for (change, words) in changes {
        for check in [Check::Rules, Check::All] {
            assert_only(&Gpu::run_with(check, |g| launch(g, change)), Rule::ShaderRecord, words);
        }
        assert_eq!(Gpu::run_with(Check::Off, |g| launch(g, change)), []);
    }
}

#[test]
fn a_correct_dispatch_is_quiet_with_all_checks_on() {
    assert_eq!(Gpu::run_with(Check::All, |g| launch(g, |launch, _| (launch.bounces, launch.calls) = (1, 3))), []);
}

#[test]
fn the_identifiers_of_an_earlier_pipeline_are_stale() {
    for (table, name) in ["generate", "miss", "triangles", "call"].into_iter().enumerate() {
        let broken = rules_broken(|g| {
            let earlier = identifier(&pipeline(g), name);
            launch(g, |launch, _| launch.records[table] = earlier);
        });
        assert_eq!(broken, [Rule::ShaderRecord], "{name}");
    }
}

#[test]
fn a_record_may_be_null_and_may_hold_anything_if_it_is_not_reached() {
    assert_eq!(rules_broken(|g| launch(g, |launch, _| launch.records[1..].fill([0; 32]))), []);
    assert_eq!(rules_broken(|g| launch(g, |launch, _| (launch.records[3], launch.calls) = ([0xcd; 32], 0))), []);
}

#[test]
fn endless_recursion_ends_with_a_message() {
    assert_eq!(rules_broken(|g| launch(g, |launch, _| launch.calls = 32)), []);
    assert_eq!(rules_broken(|g| launch(g, |launch, _| launch.calls = u32::MAX)), [Rule::RayRecursion]);
    assert_eq!(rules_broken(|g| launch(g, |launch, _| launch.bounces = u32::MAX)), [Rule::RayRecursion]);
}
