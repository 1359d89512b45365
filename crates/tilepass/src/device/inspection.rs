//! When all is checked, a pipeline runs shaders that look for their own faults.

use std::sync::Arc;

use tilepass_raster::{StreamOutputEntry, StreamOutputState};
use tilepass_report::Kind;
use tilepass_shader::{InspectionSettings, Reflection, Shader, Stage, StageToInspect, Wire, inspect_stages};

use crate::desc::{Check, DeviceDesc};
use crate::objects::{RootSignatureData, Route};

/// The shaders to run in place of `compiled`, which are a pipeline's stages in order. `containers` are their bytes.
pub(super) fn shaders_to_run(
    device: &DeviceDesc,
    compiled: Vec<Arc<Shader>>,
    containers: &[&[u8]],
    root_signature: &RootSignatureData,
    stream_output: &StreamOutputState,
) -> Vec<Arc<Shader>> {
    if device.check != Check::All {
        return compiled;
    }
    let containers = || containers.iter().copied().filter(|bytes| !bytes.is_empty());
    let last_of_vertices =
        compiled.iter().map(|shader| shader.reflection().stage).rfind(|&stage| stage != Stage::Pixel);
    let stages = compiled.iter().zip(containers()).map(|(shader, bytes)| {
        let reflection = shader.reflection();
        let ranges = root_signature.routes(reflection).ok()?.iter().map(Route::source).collect();
        let entries = stream_output.entries.iter().filter(|_| Some(reflection.stage) == last_of_vertices);
        let streamed = entries.flat_map(|entry| wires_of(entry, reflection)).collect();
        Some(StageToInspect { bytes, reflection, ranges, streamed })
    });
    let is_rasterised = stream_output.rasterized_stream.is_some();
    let settings = InspectionSettings {
        is_rasterised,
        skips_faults: !device.looks_for(Kind::ShaderFault),
        options: device.gpu.compile_options(),
    };
    match stages.collect::<Option<Vec<_>>>().and_then(|stages| inspect_stages(&stages, settings)) {
        Some(inspected) => inspected
            .into_iter()
            .zip(containers())
            .map(|(shader, bytes)| Arc::new(shader.with_debug_info(bytes)))
            .collect(),
        None => compiled,
    }
}

/// The outputs of a shader that an entry writes.
fn wires_of(entry: &StreamOutputEntry, shader: &Reflection) -> Vec<Wire> {
    let output = shader.outputs.iter().find(|output| {
        entry.semantic.as_ref().is_some_and(|semantic| semantic.eq_ignore_ascii_case(&output.semantic))
            && (output.semantic_index, output.stream) == (entry.semantic_index, entry.stream)
    });
    let Some(output) = output else { return Vec::new() };
    let components = (0..4).filter(|component| output.mask >> component & 1 != 0);
    let written = components.skip(entry.start_component.into()).take(entry.component_count.into());
    written.map(|component| Wire { is_patch_constant: false, register: output.register as u8, component }).collect()
}
