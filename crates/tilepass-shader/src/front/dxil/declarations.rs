//! What the metadata says of the entry point, its signatures and its resources.

use rustc_hash::FxHashMap;

use super::llvm::{Definition, MetadataNode, Module, ValueId};
use crate::error::{Result, corrupt, within_limit};
use crate::front::build::{SignatureKind, StageInterface};
use crate::{
    CompileOptions, DepthBound, Domain, InputPrimitive, Interpolation, MeshDeclarations, OutputSlot, OutputTopology,
    Partitioning, REGISTERS, RangeKind, RaySizes, Reflection, ResourceKind, Stage, StagedArray, TessellatorOutput,
    limits,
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
    pub const PAYLOAD_BYTES: u32 = 6;
    pub const ATTRIBUTE_BYTES: u32 = 7;
    pub const STAGE: u32 = 8;
    pub const MESH: u32 = 9;
    pub const AMPLIFICATION: u32 = 10;
    pub const WAVE_SIZE: u32 = 11;
    pub const WAVE_SIZES: u32 = 23;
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
    pub interpolation: Interpolation,
    pub is_barycentric: bool,
    /// The output that it is, if it has no register.
    pub special: Option<OutputSlot>,
    pub is_signed: bool,
}

/// A binding range, and whether its elements are signed integers.
pub type DeclaredRange = (usize, bool);

#[derive(Default)]
pub struct EntryMetadata {
    /// A hull shader may lack it.
    pub main: Option<ValueId>,
    pub patch_function: Option<ValueId>,
    /// 16-bit types are exactly that, and not a least precision.
    pub native_shorts: bool,
    /// For each [`SignatureKind`].
    elements: [Vec<SignatureEntry>; 3],
    /// By class and id.
    pub ranges: FxHashMap<(RangeKind, u32), DeclaredRange>,
    /// In a library, the global that stands for each.
    pub resource_globals: FxHashMap<ValueId, DeclaredRange>,
}

fn flags_of(entry: MetadataNode) -> Result<u32> {
    entry.at(4).tagged(tag::FLAGS).map_or(Ok(0), MetadataNode::number)
}

/// `None` for an entry of a library that is no ray-tracing shader.
pub fn stage_in_library(entry: MetadataNode) -> Result<Option<Stage>> {
    use Stage::*;
    match entry.at(4).tagged(tag::STAGE).map(MetadataNode::number).transpose()? {
        Some(kind @ 7..=12) => {
            Ok(Some([RayGeneration, Intersection, AnyHit, ClosestHit, Miss, Callable][kind as usize - 7]))
        }
        _ => Ok(None),
    }
}

impl EntryMetadata {
    /// What holds for every entry point of a module.
    pub fn of_module(module: &Module, reflection: &mut Reflection) -> Result<Self> {
        let native_shorts = flags_of(module.named("dx.entryPoints"))? & NATIVE_SHORTS != 0;
        let mut metadata = Self { native_shorts, ..Self::default() };
        for (kind, nodes) in CLASSES.into_iter().zip(module.named("dx.resources").elements()) {
            for node in nodes.elements() {
                let range = read_range(kind, node, reflection)?;
                metadata.ranges.insert((kind, node.number_at(0)?), range);
                let Ok(symbol) = node.at(1).value() else { continue };
                let global = match module.values.get(symbol).map(|entry| &entry.definition) {
                    Some(&Definition::Cast(global)) => global,
                    _ => symbol,
                };
                metadata.resource_globals.insert(global, range);
            }
        }
        Ok(metadata)
    }

    pub fn read_entry(&mut self, entry: MetadataNode, reflection: &mut Reflection) -> Result<()> {
        reflection.entry_point = entry.at(1).text();
        reflection.flags.early_depth_stencil = flags_of(entry)? & EARLY_DEPTH_STENCIL != 0;
        self.main = entry.at(0).value().ok();
        self.patch_function = read_stage(entry.at(4), reflection)?;
        reflection.check_declarations()?;
        for (list, nodes) in self.elements.iter_mut().zip(entry.at(2).elements()) {
            within_limit(nodes.elements().count(), MAX_ELEMENTS, "signature elements")?;
            *list = nodes.elements().map(|node| read_element(node, reflection)).collect::<Result<_>>()?;
        }
        Ok(())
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

/// A shader gets the size that it prefers if the GPU has a choice, or else the nearest to the GPU's own that it allows.
pub fn read_wave_size(entry: MetadataNode, options: CompileOptions, reflection: &mut Reflection) -> Result<()> {
    let properties = entry.at(4);
    let Some(sizes) = properties.tagged(tag::WAVE_SIZE).or(properties.tagged(tag::WAVE_SIZES)) else { return Ok(()) };
    let least = sizes.number_at(0)?;
    let greatest = sizes.number_at(1).unwrap_or(0).max(least);
    let preferred = sizes.number_at(2).ok().filter(|&size| size != 0 && !options.has_one_wave_size);
    reflection.wave_size = preferred.unwrap_or(reflection.wave_size).clamp(least, greatest);
    if !limits::WAVE_SIZES.contains(&reflection.wave_size) {
        return Err(corrupt!("no wave has {} lanes", reflection.wave_size));
    }
    reflection.declared_wave_sizes = Some([least, greatest]);
    reflection.flags.knows_of_waves = true;
    Ok(())
}

fn read_threads(threads: MetadataNode) -> Result<[u32; 3]> {
    Ok([threads.number_at(0)?, threads.number_at(1)?, threads.number_at(2)?])
}

/// Returns a hull shader's patch-constant function.
fn read_stage(properties: MetadataNode, reflection: &mut Reflection) -> Result<Option<ValueId>> {
    let state = |tag| properties.tagged(tag).ok_or_else(|| corrupt!("the entry point lacks its stage's properties"));

    match reflection.stage {
        Stage::Vertex | Stage::Pixel => {}
        Stage::Compute => reflection.thread_group = read_threads(state(tag::THREADS)?)?,
        Stage::Amplification => {
            let state = state(tag::AMPLIFICATION)?;
            reflection.thread_group = read_threads(state.at(0))?;
            reflection.mesh =
                Some(MeshDeclarations { payload_bytes: state.number_at(1)?, ..MeshDeclarations::default() });
        }
        Stage::Mesh => {
            let state = state(tag::MESH)?;
            reflection.thread_group = read_threads(state.at(0))?;
            let corners = match state.number_at(3)? {
                topology @ (1 | 2) => topology as usize + 1,
                other => return Err(corrupt!("a mesh shader cannot make topology {other}")),
            };
            reflection.mesh = Some(MeshDeclarations {
                max_vertices: state.number_at(1)?,
                max_primitives: state.number_at(2)?,
                indices: vec![StagedArray::default(); corners],
                payload_bytes: state.number_at(4)?,
                ..MeshDeclarations::default()
            });
        }
        Stage::RayGeneration
        | Stage::Intersection
        | Stage::AnyHit
        | Stage::ClosestHit
        | Stage::Miss
        | Stage::Callable => {
            let bytes = |tag| properties.tagged(tag).map_or(Ok(0), MetadataNode::number);
            reflection.ray_sizes =
                RaySizes { payload: bytes(tag::PAYLOAD_BYTES)?, attributes: bytes(tag::ATTRIBUTE_BYTES)? };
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
        30 => Some(OutputSlot::CullPrimitive),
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
        is_barycentric: node.number_at(3)? == 28,
        special,
        is_signed: is_signed(node.number_at(2)?),
    })
}

fn read_range(kind: RangeKind, node: MetadataNode, reflection: &mut Reflection) -> Result<DeclaredRange> {
    let mut dimension = ResourceKind::None;
    let mut signed = false;
    if matches!(kind, RangeKind::Srv | RangeKind::Uav) {
        let tags = node.at(if kind == RangeKind::Uav { 10 } else { 8 });
        let tagged = |tag| tags.tagged(tag).map_or(Ok(0), MetadataNode::number);
        dimension = dimension_of(node.number_at(6)?, tagged(1)?)?;
        signed = is_signed(tagged(0)?);
    }

    let count = Some(node.number_at(5)?).filter(|&count| count != u32::MAX);
    let range = reflection.add_range(kind, node.number_at(3)?, node.number_at(4)?, count, dimension)?;
    reflection.ranges[range].is_coherent = kind == RangeKind::Uav && node.number_at(7)? != 0;
    reflection.ranges[range].is_ordered = kind == RangeKind::Uav && node.number_at(9)? != 0;
    Ok((range, signed))
}

/// Decodes a resource kind.
pub fn dimension_of(kind: u32, stride: u32) -> Result<ResourceKind> {
    Ok(match kind {
        10 | 15 => ResourceKind::TypedBuffer,
        11 => ResourceKind::RawBuffer,
        12 => ResourceKind::StructuredBuffer { stride },
        13 | 14 => ResourceKind::None,
        16 => ResourceKind::AccelerationStructure,
        // Sampler feedback maps.
        17 => ResourceKind::Texture2D,
        18 => ResourceKind::Texture2DArray,
        _ => ResourceKind::of_texture(kind)?,
    })
}

/// Whether a component type is a signed integer.
pub fn is_signed(component_type: u32) -> bool {
    matches!(component_type, 2 | 4 | 6)
}
