//! Puts into words what mesh and ray-tracing shaders did that Direct3D forbids.

use tilepass_shader::limits::RAY_CALL_DEPTH;
use tilepass_shader::{Misuse, Reflection};

use crate::access::BindingRecord;
use crate::command::ListPosition;
use crate::debug::{Breach, breach};
use crate::device::DeviceCore;

/// The work must have run. `position` is given the number of the draw in its chain, if that is known.
pub(super) fn report<'a>(
    device: &DeviceCore,
    bindings: &BindingRecord,
    position: impl Fn(Option<usize>) -> &'a ListPosition,
) {
    for stage in &bindings.stages {
        for (work, misuse) in stage.shader.take_misuses() {
            device.report_at(&breach_of(misuse, stage.shader.shader().reflection()), position(Some(work)));
        }
    }
    for breach in bindings.structures.iter().flat_map(|structures| structures.take_breaches()) {
        device.report_at(&breach, position(None));
    }
}

fn breach_of(misuse: Misuse, shader: &Reflection) -> Breach {
    let name = shader.entry_point.as_deref().unwrap_or_default();
    match misuse {
        Misuse::MeshCounts { vertices, primitives } => {
            let declared = shader.mesh.as_ref().map_or([0; 2], |mesh| [mesh.max_vertices, mesh.max_primitives]);
            breach!(
                MeshOutput,
                "{name:?} sets {vertices} vertices and {primitives} primitives, and declares {} and {}",
                declared[0],
                declared[1]
            )
        }
        Misuse::MeshWrite { index, count } => {
            breach!(MeshOutput, "{name:?} writes output {index}, and has set {count}")
        }
        Misuse::MeshIndex { primitive, index, vertices } => {
            breach!(MeshOutput, "primitive {primitive} of {name:?} has vertex {index}, and there are {vertices}")
        }
        Misuse::MeshLaunch { groups } => breach!(OversizedMeshDispatch, "{name:?} launches {groups:?} groups"),
        Misuse::RecordOutOfRange { table, index, records } => {
            breach!(ShaderRecord, "{name:?} reaches record {index} of the {table} table, which has {records}")
        }
        Misuse::StaleRecord { table, index } => breach!(
            ShaderRecord,
            "{name:?} reaches record {index} of the {table} table, whose identifier is not this pipeline's"
        ),
        Misuse::MisplacedRecord { table, index } => breach!(
            ShaderRecord,
            "{name:?} reaches record {index} of the {table} table, which belongs in another table"
        ),
        Misuse::HitGroupType { index } => breach!(
            ShaderRecord,
            "{name:?} reaches record {index} of the hit group table, which is for the other sort of geometry"
        ),
        Misuse::Recursion { declared } => breach!(
            RayRecursion,
            "{name:?} traces a ray at depth {}, and the pipeline declares {declared}",
            declared + 1
        ),
        Misuse::CallDepth => breach!(RayRecursion, "{name:?} is {RAY_CALL_DEPTH} calls deep, and makes another"),
    }
}
