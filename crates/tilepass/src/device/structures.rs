//! What a device says of acceleration structures, and their views.

use tilepass_ray::{DRIVER_IDENTIFIER, MOST_PRIMITIVES, StructureLevel, most_bytes};
use tilepass_shader::RangeKind;
use tilepass_texture::{BufferLayout, Format, ViewKind};

use super::interface::Device;
use super::rules;
use crate::debug::{Breach, Result, Rule, RuleResult};
use crate::desc::{
    BuildFlags, CpuDescriptorHandle, GeometryShape, GpuAddress, PrebuildInfo, STRUCTURE_ALIGNMENT, StructureInputs,
};
use crate::objects::{StoredDescriptor, ViewShape};

/// Builds need none, but write this much so that a program which shares it too early is found out.
const SCRATCH_BYTES: u64 = 256;

impl Device {
    /// `D3D12_SERIALIZED_DATA_DRIVER_MATCHING_IDENTIFIER`, with which the structures that it serialises begin.
    pub const SERIALIZED_IDENTIFIER: [u8; 32] = DRIVER_IDENTIFIER;

    /// `GetRaytracingAccelerationStructurePrebuildInfo`. The addresses in `inputs` do not count.
    pub fn prebuild_info(&self, inputs: &StructureInputs, flags: BuildFlags) -> Result<PrebuildInfo> {
        self.core.attempt("GetRaytracingAccelerationStructurePrebuildInfo", || {
            self.core.desc.gpu.offers_ray_tracing()?;
            prebuild_info(inputs, flags, Rule::PrebuildInputs)
        })
    }

    /// An SRV of a top-level structure. An address of 0 writes a null view, in which every ray misses.
    pub fn create_acceleration_structure_view(&self, address: GpuAddress, at: CpuDescriptorHandle) {
        const CALL: &str = "CreateShaderResourceView";
        let bytes = self.core.addresses.find(address, 0);
        if address != 0 {
            self.core.note(&CALL, || {
                rules::views::buffer_view(address, 0, STRUCTURE_ALIGNMENT, bytes.as_ref(), Rule::SrvRange)
            });
        }
        let view = bytes.map(|bytes| {
            let shape =
                ViewShape::Buffer { kind: ViewKind::ShaderResource, layout: BufferLayout::Raw, bytes: bytes.range() };
            Ok(StoredDescriptor::View(bytes.resource, shape))
        });
        self.write_shader_view(CALL, RangeKind::Srv, view, at);
    }
}

fn holds_positions(format: Format) -> bool {
    use Format::*;
    matches!(format, R32G32B32Float | R32G32Float | R16G16B16A16Float | R16G16Float)
        || matches!(format, R16G16B16A16Snorm | R16G16Snorm | R8G8B8A8Snorm | R8G8Snorm)
        || matches!(format, R16G16B16A16Unorm | R16G16Unorm | R8G8B8A8Unorm | R8G8Unorm | R10G10B10A2Unorm)
}

/// `rule` is broken if no structure can be built from such inputs.
pub(crate) fn prebuild_info(inputs: &StructureInputs, flags: BuildFlags, rule: Rule) -> RuleResult<PrebuildInfo> {
    let refuse = |what: String| Err(Breach::new(rule, what));
    if flags.contains(BuildFlags::PREFER_FAST_TRACE | BuildFlags::PREFER_FAST_BUILD) {
        return refuse(format!("the flags are {flags:?}"));
    }
    let (level, primitives) = match inputs {
        StructureInputs::Instances { count, .. } => (StructureLevel::Top, u64::from(*count)),
        StructureInputs::Geometries(all) => {
            for (number, geometry) in all.iter().enumerate() {
                match geometry.shape {
                    shape if std::mem::discriminant(&shape) != std::mem::discriminant(&all[0].shape) => {
                        return refuse("there are both triangles and boxes".into());
                    }
                    GeometryShape::Triangles(triangles)
                        if geometry.shape.primitives() > 0 && !holds_positions(triangles.format) =>
                    {
                        return refuse(format!("the positions of geometry {number} are {}", triangles.format));
                    }
                    _ => {}
                }
            }
            (
                StructureLevel::Bottom,
                all.iter().map(|geometry| geometry.shape.primitives()).fold(0, u64::saturating_add),
            )
        }
    };
    if primitives > MOST_PRIMITIVES {
        return refuse(format!("there are {primitives} primitives"));
    }
    Ok(PrebuildInfo { result: most_bytes(level, primitives), scratch: SCRATCH_BYTES })
}
