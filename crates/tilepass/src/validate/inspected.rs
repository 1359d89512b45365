//! The wrong descriptors that an inspected shader reports by itself, with the thread and the instruction.

use tilepass_shader::RangeSource;

use crate::access::{BindingRecord, ShaderBinding};
use crate::debug::{Breach, Rule};
use crate::objects::Route;

/// Whether a breach by a descriptor is a shader fault instead: an index past the heap, or the wrong dimension of a
/// volatile descriptor. Microsoft's layer can know of neither before the work runs.
pub fn is_shader_fault(breach: &Breach, binding: &ShaderBinding, record: &BindingRecord) -> bool {
    let Some(stage) = record.pipeline.stage(binding.stage).filter(|stage| stage.shader.is_inspected()) else {
        return false;
    };
    let mut routes = stage.shader.reflection().ranges.iter().zip(&stage.routes);
    let Some((range, route)) = routes.find(|(range, _)| *range == binding.range) else { return false };
    match breach.rule() {
        Rule::DescriptorPastHeap => range.count != Some(1) && !matches!(route, Route::Table { count: 1, .. }),
        Rule::DescriptorOfWrongKind => binding.view().is_some() && route.source() == RangeSource::VolatileDescriptors,
        _ => false,
    }
}
