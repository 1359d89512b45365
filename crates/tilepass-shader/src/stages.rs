//! The stages of a pipeline, inspected together: what one leaves unset or makes NaN is a fault only if a later one
//! uses it.

use rustc_hash::FxHashSet;

use crate::fault::{FaultKind, ShaderFault};
use crate::inspect::{RangeSource, StageOutcome, Surroundings};
use crate::{BoundShader, CompileOptions, Reflection, Shader, Stage, Wire};

/// A stage that has been compiled, and joined to a root signature.
pub struct StageToInspect<'a> {
    pub bytes: &'a [u8],
    pub reflection: &'a Reflection,
    /// One for each range.
    pub ranges: Vec<RangeSource>,
    /// The outputs that stream output writes.
    pub streamed: Vec<Wire>,
}

/// What holds for all the stages.
#[derive(Clone, Copy)]
pub struct InspectionSettings {
    /// The last stage before the pixel shader sends its vertices to the rasteriser.
    pub is_rasterised: bool,
    /// Only undefined values are looked for. Faults that may explain one are still found.
    pub skips_faults: bool,
    pub options: CompileOptions,
}

/// Compiles the stages again, in their order, so that they look for their faults. `None` if that makes one too large.
pub fn inspect_stages(stages: &[StageToInspect], settings: InspectionSettings) -> Option<Vec<Shader>> {
    let InspectionSettings { is_rasterised, skips_faults, options } = settings;
    let mut before = StageOutcome::default();
    let mut shaders = Vec::new();
    for (number, stage) in stages.iter().enumerate() {
        let next = stages.get(number + 1).map(|next| next.reflection);
        let surroundings = Surroundings {
            ranges: if skips_faults { vec![RangeSource::Fixed; stage.ranges.len()] } else { stage.ranges.clone() },
            skips_faults,
            streamed: stage.streamed.clone(),
            before,
            wires_read: next.map(wires_read).unwrap_or_default(),
            is_rasterised: is_rasterised && next.is_none_or(|next| next.stage == Stage::Pixel),
        };
        let (shader, outcome) = Shader::inspecting(stage.bytes, options, surroundings, &mut |_, _| {}).ok()?;
        shaders.push(shader);
        before = outcome;
    }
    Some(shaders)
}

fn wires_read(stage: &Reflection) -> FxHashSet<Wire> {
    let mut wires: FxHashSet<_> = stage.input_slots.iter().filter_map(|slot| slot.wire()).collect();
    for element in stage.inputs.iter().filter(|_| stage.flags.evaluates_attributes) {
        let Ok(register) = element.register.try_into() else { continue };
        let components = (0..4).filter(|component| element.used_mask >> component & 1 != 0);
        wires.extend(components.map(|component| Wire { is_patch_constant: false, register, component }));
    }
    wires
}

/// The faults that the stages of some work have found, each with the number of its stage. The work must have run.
pub fn faults_of<'a>(stages: impl Iterator<Item = &'a BoundShader> + Clone) -> Vec<(usize, ShaderFault)> {
    if !stages.clone().any(BoundShader::has_notes) {
        return Vec::new();
    }
    let found: Vec<_> = stages.map(BoundShader::faults).collect();
    let mut faults = Vec::new();
    for (stage, own) in found.iter().enumerate() {
        for &fault in own.iter().filter(|fault| !own.iter().any(|other| other.explains(fault))) {
            match fault.kind {
                FaultKind::Nan { to: Some(_), .. } => {}
                FaultKind::Nan { .. } => faults.extend(birth_of_nan(&found, stage, fault)),
                _ => faults.push((stage, fault)),
            }
        }
    }
    faults
}

/// Follows a NaN back from the stage that wrote it to the one that made it, if one did.
fn birth_of_nan(found: &[Vec<ShaderFault>], stage: usize, leg: ShaderFault) -> Option<(usize, ShaderFault)> {
    let FaultKind::Nan { from: from @ Some(_), .. } = leg.kind else { return Some((stage, leg)) };
    let before = stage.checked_sub(1)?;
    let mut legs =
        found[before].iter().filter(|earlier| matches!(earlier.kind, FaultKind::Nan { to, .. } if to == from));
    legs.find_map(|&earlier| birth_of_nan(found, before, ShaderFault { resource: leg.resource, ..earlier }))
}
