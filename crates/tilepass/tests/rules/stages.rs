//! The shader of each stage, and the stream output of the last.

use crate::kit::*;

/// A pipeline with every stage.
fn with_stages(g: &mut Gpu, change: impl FnOnce(&mut GraphicsPipelineDesc<'static>)) {
    _ = g.try_pipeline(|desc| {
        desc.hull_shader = HS_CONSTANT;
        desc.domain_shader = DS_VIEWED;
        desc.geometry_shader = GS_CONSTANT;
        desc.topology_type = TopologyType::Patch;
        change(desc);
    });
}

fn cut(bad: bool, shader: &'static [u8]) -> &'static [u8] {
    pick(bad, &shader[..shader.len() / 2], shader)
}

fn streaming_from(g: &mut Gpu, geometry_shader: &'static [u8]) {
    with_stages(g, |desc| {
        desc.geometry_shader = geometry_shader;
        desc.stream_output.entries = vec![position(0, 4)];
    });
}

fn position(start_component: u8, component_count: u8) -> StreamOutputEntry {
    let semantic = Some("SV_Position".into());
    StreamOutputEntry { stream: 0, semantic, semantic_index: 0, start_component, component_count, slot: 0 }
}

fn named(semantic: &str, component_count: u8) -> StreamOutputEntry {
    StreamOutputEntry { semantic: Some(semantic.into()), ..position(0, component_count) }
}

fn gap(component_count: u8) -> StreamOutputEntry {
    StreamOutputEntry { semantic: None, ..position(0, component_count) }
}

/// The vertex shader gives a position, and a colour of two components.
fn streams(g: &mut Gpu, entries: &[StreamOutputEntry], strides: &[u32]) {
    _ = g.try_pipeline(|desc| {
        desc.vertex_shader = VS_NARROW;
        desc.stream_output.entries = entries.to_vec();
        desc.stream_output.strides = strides.to_vec();
    });
}

cases! {
    VertexShaderBytecode 67 |g, bad| with_stages(g, |desc| desc.vertex_shader = cut(bad, VS_TRIANGLE));
    VertexShaderType 68 |g, bad| with_stages(g, |desc| desc.vertex_shader = pick(bad, PS_WHITE, VS_TRIANGLE));
    HullShaderBytecode 290 |g, bad| with_stages(g, |desc| desc.hull_shader = cut(bad, HS_CONSTANT));
    HullShaderType 291 |g, bad| with_stages(g, |desc| desc.hull_shader = pick(bad, DS_VIEWED, HS_CONSTANT));
    DomainShaderBytecode 295 |g, bad| with_stages(g, |desc| desc.domain_shader = cut(bad, DS_VIEWED));
    DomainShaderType 296 |g, bad| with_stages(g, |desc| desc.domain_shader = pick(bad, HS_CONSTANT, DS_VIEWED));
    GeometryShaderBytecode 70 |g, bad| with_stages(g, |desc| desc.geometry_shader = cut(bad, GS_CONSTANT));
    GeometryShaderType 71 |g, bad| with_stages(g, |desc| desc.geometry_shader = pick(bad, VS_TRIANGLE, GS_CONSTANT));
    StreamingShaderBytecode 73 |g, bad| streaming_from(g, cut(bad, GS_CONSTANT));
    StreamingShaderType 74 |g, bad| streaming_from(g, pick(bad, PS_WHITE, GS_CONSTANT));
    PixelShaderBytecode 93 |g, bad| with_stages(g, |desc| desc.pixel_shader = cut(bad, PS_WHITE));
    PixelShaderType 94 |g, bad| with_stages(g, |desc| desc.pixel_shader = pick(bad, VS_TRIANGLE, PS_WHITE));
    ComputeShaderBytecode 322 |g, bad| g.device.create_compute_pipeline_state(Some(&g.root_signature), cut(bad, CS_WRITE));
    ComputeShaderType 881 |g, bad| g.device.create_compute_pipeline_state(Some(&g.root_signature), pick(bad, PS_WHITE, CS_WRITE));
    PatchLinkage 659 |g, bad| with_stages(g, |desc| desc.domain_shader = pick(bad, DS_COLOURED, DS_VIEWED));
    EmbeddedRootSignaturesDiffer 1435 |g, bad| g.try_pipeline_with(None, |desc| {
        desc.vertex_shader = VS_SIGNED;
        desc.pixel_shader = pick(bad, PS_SIGNED_OTHERWISE, PS_SIGNED);
    });
    StreamOutput 87 |g, bad| streams(g, &[named(pick(bad, "NORMAL", "colour"), 2)], &[]);
    StreamOutputStream 284 |g, bad| streams(g, &[StreamOutputEntry { stream: pick(bad, 4, 0), ..position(0, 4) }], &[]);
    StreamOutputSlot 80 |g, bad| streams(g, &[StreamOutputEntry { slot: pick(bad, 4, 3), ..position(0, 4) }], &[]);
    StreamOutputComponentCount 82 |g, bad| streams(g, &[position(0, pick(bad, 5, 4)), gap(5)], &[]);
    StreamOutputComponents 83 |g, bad| streams(g, &[position(pick(bad, 3, 2), 2)], &[]);
    StreamOutputMask 88 |g, bad| streams(g, &[named("COLOUR", pick(bad, 3, 2))], &[]);
    StreamOutputStride 86 |g, bad| streams(g, &[gap(1), position(0, 4)], &[pick(bad, 16, 20)]);
    StreamOutputGap 84 |g, bad| streams(g, &[gap((!bad).into()), position(0, 4)], &[]);
    StreamOutputRepeated 85 |g, bad| streams(g, &[position(0, 2), position(pick(bad, 1, 2), 2)], &[]);
    StreamOutputTooLarge 90 |g, bad| streams(g, &[gap(pick(bad, 125, 124)), position(0, 4)], &[2048]);
}

#[test]
fn a_given_root_signature_replaces_embedded_ones_and_one_shader_may_carry_it_for_all() {
    let messages = Gpu::run(|g| {
        g.try_pipeline(|desc| (desc.vertex_shader, desc.pixel_shader) = (VS_SIGNED, PS_SIGNED_OTHERWISE)).unwrap();
        g.try_pipeline_with(None, |desc| desc.pixel_shader = PS_SIGNED).unwrap();
    });
    assert_eq!(messages, []);
}
