//! Pipelines with a mesh shader.

use tilepass_shader::{Reflection, Stage};

use crate::debug::{RuleResult, require};
use crate::desc::TopologyType;
use crate::device::pipeline::{GraphicsPipelineDesc, PipelineExtras};

pub fn stages(desc: &GraphicsPipelineDesc, extras: &PipelineExtras) -> RuleResult {
    if extras.mesh_shader.is_empty() {
        require!(extras.amplification_shader.is_empty(), MeshStages, "there is no mesh shader to amplify");
        return Ok(());
    }
    let others = [desc.vertex_shader, desc.hull_shader, desc.domain_shader, desc.geometry_shader];
    require!(others.iter().all(|shader| shader.is_empty()), MeshStages, "there is another shader before the pixel's");
    require!(desc.input_layout.is_empty(), MeshStages, "there is an input layout");
    require!(desc.stream_output.entries.is_empty(), MeshStages, "there is stream output");
    Ok(())
}

/// `shaders` are in the order that they run.
pub fn payload(shaders: &[&Reflection]) -> RuleResult {
    let bytes = |stage| {
        let declared = shaders.iter().find(|shader| shader.stage == stage).and_then(|shader| shader.mesh.as_ref());
        declared.map_or(0, |declared| declared.payload_bytes)
    };
    let [given, taken] = [Stage::Amplification, Stage::Mesh].map(bytes);
    require!(taken == 0 || given == taken, MeshPayload, "{given} bytes are given and {taken} taken");
    Ok(())
}

pub fn primitive(mesh: &Reflection) -> TopologyType {
    let makes_lines = mesh.mesh.as_ref().is_some_and(|declared| declared.indices.len() == 2);
    if makes_lines { TopologyType::Line } else { TopologyType::Triangle }
}

/// The type may be left out, and is then that of triangles.
pub fn topology(kind: TopologyType, mesh: &Reflection) -> RuleResult {
    let made = primitive(mesh);
    require!(
        kind == made || kind == TopologyType::Triangle,
        MeshTopology,
        "the type is {kind:?}, and the shader's {made:?}"
    );
    Ok(())
}
