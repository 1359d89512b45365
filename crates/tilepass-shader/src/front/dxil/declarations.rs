//! What the metadata says of the entry point, its signatures and its resources.

use rustc_hash::FxHashMap;

use super::llvm::{MetadataNode, Module, ValueId};
use crate::error::{Result, corrupt, unsupported, within_limit};
use crate::front::build::{SignatureKind, StageInterface};
use crate::{
    DepthBound, Domain, InputPrimitive, Interpolation, OutputSlot, OutputTopology, Partitioning, REGISTERS, RangeKind,
    Reflection, ResourceKind, Stage, TessellatorOutput, limits,
};

/// In the order of DXIL's resource classes.
pub const CLASSES: [RangeKind; 4] = [RangeKind::Srv, RangeKind::Uav, RangeKind::Cbv, RangeKind::Sampler];
const MAX_ELEMENTS: usize = 1024;

/// The tags of an entry point's properties.
mod tag {
    pub const FLAGS: u32 = 0;
    pub const GEOMETRY: u32 = 1;
    pub const DOMAIN: u32 = 2;
    pub const HULL: u32 = 3;
    pub const THREADS: u32 = 4;
    pub const WAVE_SIZE: u32 = 11;
}
const EARLY_DEPTH_STENCIL: u32 = 1 << 3;
const NATIVE_SHORTS: u32 = 1 << 23;

/// One semantic, which may take several registers.
#[derive(Clone, Copy)]
pub struct SignatureEntry {
    pub first_register: u32,
    /// As bits.
    pub registers: u32,
    pub first_component: u8,
    mask: u8,
    interpolation: Interpolation,
    /// The output that it is, if it has no register.
    pub special: Option<OutputSlot>,
    pub is_signed: bool,
}

pub struct EntryMetadata {
    /// A hull shader may lack it.
    pub main: Option<ValueId>,
    pub patch_function: Option<ValueId>,
    /// 16-bit types are exactly that, and not a least precision.
    pub native_shorts: bool,
    /// For each [`SignatureKind`].
    elements: [Vec<SignatureEntry>; 3],
    /// By class and id: the binding range, and whether its elements are signed integers.
    pub ranges: FxHashMap<(RangeKind, u32), (usize, bool)>,
}

impl EntryMetadata {
    pub fn read(module: &Module, reflection: &mut Reflection) -> Result<Self> {
        let entry = module.named("dx.entryPoints");
        reflection.entry_point = entry.at(1).text();
        let signatures = entry.at(2);
        let properties = entry.at(4);
        let flags = properties.tagged(tag::FLAGS).map_or(Ok(0), MetadataNode::number)?;
        reflection.flags.early_depth_stencil = flags & EARLY_DEPTH_STENCIL != 0;
        let patch_function = read_stage(properties, reflection)?;
        reflection.check_declarations()?;

        let mut elements = [Vec::new(), Vec::new(), Vec::new()];
        for (list, nodes) in elements.iter_mut().zip(signatures.elements()) {
            within_limit(nodes.elements().count(), MAX_ELEMENTS, "signature elements")?;
            *list = nodes.elements().map(|node| read_element(node, reflection)).collect::<Result<_>>()?;
        }
        let mut ranges = FxHashMap::default();
        for (kind, nodes) in CLASSES.into_iter().zip(module.named("dx.resources").elements()) {
            for node in nodes.elements() {
                ranges.insert((kind, node.number_at(0)?), read_range(kind, node, reflection)?);
            }
        }
        Ok(Self {
            main: entry.at(0).value().ok(),
            patch_function,
            native_shorts: flags & NATIVE_SHORTS != 0,
            elements,
            ranges,
        })
    }

    pub fn element(&self, signature: SignatureKind, id: u32) -> Result<SignatureEntry> {
        let element = self.elements[signature as usize].get(id as usize).copied();
        element.ok_or_else(|| corrupt!("the {signature:?} signature has no element {id}"))
    }

    pub fn set_interpolation(&self, interface: &mut StageInterface) {
        if interface.reflection.stage == Stage::Pixel {
            for element in &self.elements[SignatureKind::Input as usize] {
                for register in (0..REGISTERS).filter(|register| element.registers >> register & 1 != 0) {
                    interface.interpolate(register, element.mask, element.interpolation);
                }
            }
        }
    }
}

/// Returns a hull shader's patch-constant function.
fn read_stage(properties: MetadataNode, reflection: &mut Reflection) -> Result<Option<ValueId>> {
    let state = |tag| properties.tagged(tag).ok_or_else(|| corrupt!("the entry point lacks its stage's properties"));
    if let Some(size) = properties.tagged(tag::WAVE_SIZE).map(|size| size.number_at(0)).transpose()?
        && size != limits::WAVE_SIZE
    {
        return Err(unsupported!("waves of {size} lanes"));
    }
    reflection.flags.knows_of_waves = properties.tagged(tag::WAVE_SIZE).is_some();
    match reflection.stage {
        Stage::Vertex | Stage::Pixel => {}
        Stage::Compute => {
            let threads = state(tag::THREADS)?;
            reflection.thread_group = [threads.number_at(0)?, threads.number_at(1)?, threads.number_at(2)?];
        }
        Stage::Geometry => {
            let state = state(tag::GEOMETRY)?;
            let geometry = reflection.geometry_mut()?;
            geometry.input = InputPrimitive::from_raw(state.number_at(0)?)?;
            geometry.max_vertices = state.number_at(1)?;
            // A shader with no output stream states no topology.
            geometry.output = OutputTopology::from_raw(state.number_at(3)?.max(1))?;
            geometry.instances = state.number_at(4)?;
        }
        Stage::Domain => {
            let state = state(tag::DOMAIN)?;
            let tessellation = reflection.tessellation_mut()?;
            tessellation.domain = Domain::from_raw(state.number_at(0)?)?;
            tessellation.input_control_points = state.number_at(1)?;
        }
        Stage::Hull => {
            let state = state(tag::HULL)?;
            let tessellation = reflection.tessellation_mut()?;
            tessellation.input_control_points = state.number_at(1)?;
            tessellation.output_control_points = state.number_at(2)?;
            tessellation.domain = Domain::from_raw(state.number_at(3)?)?;
            tessellation.partitioning = Partitioning::from_raw(state.number_at(4)?)?;
            tessellation.output = TessellatorOutput::from_raw(state.number_at(5)?)?;
            tessellation.max_factor = f32::from_bits(state.number_at(6)?);
            return state.at(0).value().map(Some);
        }
    }
    Ok(None)
}

fn read_element(node: MetadataNode, reflection: &mut Reflection) -> Result<SignatureEntry> {
    let special = match node.number_at(3)? {
        12 => {
            reflection.flags.per_sample = true;
            None
        }
        14 => Some(OutputSlot::Coverage),
        17 => Some(OutputSlot::Depth(DepthBound::Any)),
        18 => Some(OutputSlot::Depth(DepthBound::LessEqual)),
        19 => Some(OutputSlot::Depth(DepthBound::GreaterEqual)),
        20 => Some(OutputSlot::StencilRef),
        28 => return Err(unsupported!("SV_Barycentrics")),
        29 => return Err(unsupported!("SV_ShadingRate")),
        _ => None,
    };
    let first_register = node.number_at(8)?;
    let first_component = node.number_at(9)? & 3;
    let bits = |count: u32, first: u32| (((1u64 << count.min(32)) - 1) << first.min(32)) as u32;
    Ok(SignatureEntry {
        first_register,
        registers: bits(node.number_at(6)?, first_register),
        first_component: first_component as u8,
        mask: bits(node.number_at(7)?, first_component) as u8,
        interpolation: Interpolation::from_raw(node.number_at(5)?),
        special,
        is_signed: is_signed(node.number_at(2)?),
    })
}

fn read_range(kind: RangeKind, node: MetadataNode, reflection: &mut Reflection) -> Result<(usize, bool)> {
    let mut dimension = ResourceKind::None;
    let mut signed = false;
    if matches!(kind, RangeKind::Srv | RangeKind::Uav) {
        let tags = node.at(if kind == RangeKind::Uav { 10 } else { 8 });
        let tagged = |tag| tags.tagged(tag).map_or(Ok(0), MetadataNode::number);
        dimension = dimension_of(node.number_at(6)?, tagged(1)?)?;
        signed = is_signed(tagged(0)?);
    }
    if kind == RangeKind::Uav && node.number_at(9)? != 0 {
        return Err(unsupported!("rasterizer-ordered views"));
    }
    let count = Some(node.number_at(5)?).filter(|&count| count != u32::MAX);
    let range = reflection.add_range(kind, node.number_at(3)?, node.number_at(4)?, count, dimension)?;
    reflection.ranges[range].is_coherent = kind == RangeKind::Uav && node.number_at(7)? != 0;
    Ok((range, signed))
}

/// Decodes a resource kind.
pub fn dimension_of(kind: u32, stride: u32) -> Result<ResourceKind> {
    Ok(match kind {
        10 | 15 => ResourceKind::TypedBuffer,
        11 => ResourceKind::RawBuffer,
        12 => ResourceKind::StructuredBuffer { stride },
        13 | 14 => ResourceKind::None,
        16 => return Err(unsupported!("ray tracing")),
        17 | 18 => return Err(unsupported!("sampler feedback")),
        _ => ResourceKind::of_texture(kind)?,
    })
}

/// Whether a component type is a signed integer.
pub fn is_signed(component_type: u32) -> bool {
    matches!(component_type, 2 | 4 | 6)
}
