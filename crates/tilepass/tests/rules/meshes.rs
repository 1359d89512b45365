//! Pipelines with mesh and amplification shaders, and what those write.

use crate::kit::*;

fn try_meshes(
    g: &Gpu,
    [amplification, mesh]: [&'static [u8]; 2],
    change: impl FnOnce(&mut GraphicsPipelineDesc),
) -> Result<PipelineState> {
    g.try_extended(|desc, extras| {
        (extras.amplification_shader, extras.mesh_shader) = (amplification, mesh);
        (desc.vertex_shader, desc.pixel_shader) = (&[], PS_MESHED);
        change(desc);
    })
}

/// The root constants are visible only to the pixel shader if `bad` is true.
fn hiding_constants(g: &mut Gpu, bad: bool, shaders: [&'static [u8]; 2]) {
    let mut desc = root_signature();
    desc.parameters[CONSTANTS as usize].visibility = pick(bad, ShaderVisibility::Pixel, ShaderVisibility::All);
    g.root_signature = g.device.create_root_signature(&desc).unwrap();
    _ = try_meshes(g, shaders, |_| {});
}

/// meshes.hlsl says what the constants mean.
fn dispatch(g: &mut Gpu, shaders: [&'static [u8]; 2], constants: [u32; 4], groups: [u32; 3]) {
    g.set_up_with_target(PS_WHITE);
    let pipeline = g.keep(try_meshes(g, shaders, |_| {}).unwrap());
    g.list.set_pipeline_state(&pipeline);
    g.list.set_root_constants(Graphics, CONSTANTS, 0, &constants);
    g.list.dispatch_mesh(groups);
}

const ALONE: [&[u8]; 2] = [&[], MS_CHOSEN];
const AMPLIFIED: [&[u8]; 2] = [AS_LAUNCH, MS_PAID];
const ONE_TRIANGLE: [u32; 4] = [3, 3, 2, 1];

cases! {
    MeshShaderBytecode 1265 |g, bad| try_meshes(g, [&[], pick(bad, &MS_CHOSEN[..999], MS_CHOSEN)], |_| {});
    AmplificationShaderBytecode 1278 |g, bad| try_meshes(g, [pick(bad, MS_PAID, AS_LAUNCH), MS_PAID], |_| {});
    MeshShaderNotCovered 1245 |g, bad| hiding_constants(g, bad, ALONE);
    AmplificationShaderNotCovered 1244 |g, bad| hiding_constants(g, bad, AMPLIFIED);
    MeshStages 1022 |g, bad| try_meshes(g, ALONE, |desc| desc.vertex_shader = pick(bad, VS_TRIANGLE, &[]));
    MeshPayload 1276 |g, bad| try_meshes(g, [pick(bad, AS_WIDE, AS_LAUNCH), MS_PAID], |_| {});
    MeshTopology 1323 |g, bad| {
        try_meshes(g, ALONE, |desc| desc.topology_type = pick(bad, TopologyType::Line, TopologyType::Triangle))
    };
    OversizedMeshDispatch 1296 |g, bad| dispatch(g, ALONE, ONE_TRIANGLE, [pick(bad, 65_536, 2), 1, 1]);
    MeshOutput 1272 |g, bad| dispatch(g, ALONE, [pick(bad, 5, 4), 3, 2, 1], [1; 3]);
}

#[test]
fn a_mesh_stays_within_its_counts() {
    for (constants, words) in [
        ([3, 3, 2, 2], "declares"),
        ([u32::MAX, 3, 2, u32::MAX], "declares"),
        ([3, 4, 2, 1], "writes output 3"),
        ([3, 3, 2, 0], "writes output 0"),
        ([3, 3, 3, 1], "has vertex 3"),
        ([3, 3, u32::MAX, 1], "has vertex"),
    ] {
        assert_only(&Gpu::run(|g| dispatch(g, ALONE, constants, [1; 3])), Rule::MeshOutput, words);
        assert_eq!(Gpu::run_with(Check::Off, |g| dispatch(g, ALONE, constants, [1; 3])), []);
    }
}

#[test]
fn a_correct_mesh_is_quiet_with_all_checks_on() {
    for shaders in [ALONE, AMPLIFIED] {
        let mut messages = Gpu::run_with(Check::All, |g| dispatch(g, shaders, ONE_TRIANGLE, [2, 1, 1]));
        // The triangle covers the target, which earns advice not to load it.
        messages.retain(|message| message.severity != Severity::Info);
        assert_eq!(messages, []);
    }
}

#[test]
fn a_launch_is_limited_in_a_shader_and_in_all_its_dimensions_together() {
    let launch = |groups| rules_broken(|g| dispatch(g, AMPLIFIED, [groups, 0, 0, 0], [1; 3]));
    assert_eq!([launch(2), launch(65_536)], [vec![], vec![Rule::OversizedMeshDispatch]]);
    assert_eq!(rules_broken(|g| dispatch(g, ALONE, ONE_TRIANGLE, [2048, 2049, 1])), [Rule::OversizedMeshDispatch]);
}

#[test]
fn draws_and_mesh_dispatches_do_not_share_pipelines() {
    let with_vertex_shader = rules_broken(|g| {
        g.set_up_with_target(PS_WHITE);
        g.list.dispatch_mesh([1; 3]);
    });
    let with_mesh_shader = rules_broken(|g| {
        dispatch(g, ALONE, ONE_TRIANGLE, [1; 3]);
        g.draw();
    });
    assert_eq!([with_vertex_shader, with_mesh_shader], [[Rule::PipelineOfWrongKind]; 2]);
}
