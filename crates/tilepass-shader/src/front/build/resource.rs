//! Making the instructions that go through descriptors.

use smallvec::SmallVec;

use super::{Builder, Purpose};
use crate::ResourceKind;
use crate::ir::{AccessOp, Args, DescriptorAccess, HandleFacts, Instruction, Kind, Op, ReadSort, Role, Value};

/// A resource or sampler that an instruction names.
#[derive(Clone, Copy, Debug)]
pub struct RangeHandle {
    /// Its binding range.
    pub range: usize,
    /// Its place within the range.
    pub index: Value,
    pub dimension: ResourceKind,
    /// The index is marked `NonUniformResourceIndex`.
    pub is_non_uniform: bool,
    pub is_uav: bool,
}

/// How many of each kind of operand a resource's dimension takes.
#[derive(Clone, Copy)]
pub struct OperandCounts {
    /// Array slices included.
    pub coordinates: usize,
    pub gradients: usize,
    pub offsets: usize,
    /// Results of a size query, not counting the mip levels.
    pub sizes: usize,
}

impl RangeHandle {
    pub fn operand_counts(&self) -> OperandCounts {
        use ResourceKind::*;
        let (coordinates, gradients, offsets, sizes) = match self.dimension {
            None | TypedBuffer | RawBuffer | StructuredBuffer { .. } | AccelerationStructure => (1, 0, 0, 1),
            Texture1D => (1, 1, 1, 1),
            Texture1DArray => (2, 1, 1, 2),
            Texture2D | Texture2DMs => (2, 2, 2, 2),
            Texture2DArray | Texture2DMsArray => (3, 2, 2, 3),
            Texture3D => (3, 3, 3, 3),
            TextureCube => (3, 3, 0, 2),
            TextureCubeArray => (4, 3, 0, 3),
        };
        OperandCounts { coordinates, gradients, offsets, sizes }
    }

    pub fn is_multisampled(&self) -> bool {
        matches!(self.dimension, ResourceKind::Texture2DMs | ResourceKind::Texture2DMsArray)
    }

    pub fn is_typed(&self) -> bool {
        !matches!(self.dimension, ResourceKind::RawBuffer | ResourceKind::StructuredBuffer { .. })
    }

    /// The operands that address one element: coordinates, a byte offset, or an index and a byte offset.
    pub fn address(&self, values: [Value; 4]) -> AccessOperands {
        match self.dimension {
            ResourceKind::RawBuffer => AccessOperands::default().with(Role::ByteOffset, values[0]),
            ResourceKind::StructuredBuffer { .. } => {
                AccessOperands::default().with(Role::Element, values[0]).with(Role::ByteOffset, values[1])
            }
            _ => AccessOperands::default().with_each(Role::Coordinate, &values[..self.operand_counts().coordinates]),
        }
    }
}

/// The arguments of an access, in any order, each role at most once.
#[derive(Clone, Default)]
pub struct AccessOperands(SmallVec<[(Role, Value); 12]>);

impl AccessOperands {
    pub fn with(mut self, role: Role, value: impl Into<Option<Value>>) -> Self {
        self.0.extend(value.into().map(|value| (role, value)));
        self
    }

    pub fn with_each(self, role: fn(usize) -> Role, values: &[impl Into<Option<Value>> + Copy]) -> Self {
        values.iter().enumerate().fold(self, |operands, (index, &value)| operands.with(role(index), value))
    }
}

impl Builder {
    fn note_handle(&mut self, RangeHandle { range, dimension, is_non_uniform, is_uav, .. }: RangeHandle) {
        if self.purpose == Purpose::Inspecting {
            let entry = self.function.handles.entry((self.function.current_source, range));
            entry.or_insert(HandleFacts { dimension, is_non_uniform, is_uav }).is_non_uniform |= is_non_uniform;
        }
    }

    pub fn access(
        &mut self,
        op: AccessOp,
        resource: RangeHandle,
        sampler: Option<RangeHandle>,
        operands: AccessOperands,
    ) -> [Value; 4] {
        sampler.into_iter().chain([resource]).for_each(|handle| self.note_handle(handle));
        let AccessOperands(mut operands) =
            operands.with(Role::Descriptor, resource.index).with(Role::Sampler, sampler.map(|sampler| sampler.index));
        operands.sort_unstable_by_key(|(role, _)| role.bit());
        let access = DescriptorAccess {
            op,
            range: resource.range as u16,
            sampler_range: sampler.map(|sampler| sampler.range as u16),
            stride: if let ResourceKind::StructuredBuffer { stride } = resource.dimension { stride as u16 } else { 0 },
            roles: operands.iter().fold(0, |roles, (role, _)| roles | role.bit()),
            tracked: false,
        };
        let results: [Value; 4] =
            self.emit_results(Kind::Access(access), &operands.iter().map(|&(_, value)| value).collect::<Args>());
        if op.reads() {
            self.last_read = Some(self.function[results[0]].args[0]);
        }
        results
    }

    /// All ones where the last read met only mapped tiles. `components` are those that it took, as bits.
    pub fn status_of_last_read(&mut self, components: u8) -> Value {
        let last = self.last_read.take().map(|read| self.function[read].clone());
        let Some(Instruction { kind: Kind::Access(access), args }) = last else { return self.constant(u32::MAX) };
        let sort = match access.op {
            AccessOp::Sample(lod) => ReadSort::Sample(lod),
            AccessOp::Gather { .. } => ReadSort::Gather,
            AccessOp::LoadRaw { half } => ReadSort::LoadRaw { half, components },
            _ => ReadSort::Load,
        };
        let [status] =
            self.emit_results(Kind::Access(DescriptorAccess { op: AccessOp::Status(sort), ..access }), &args);
        status
    }

    /// A typed load; `level` is the mip level or the sample.
    pub fn load(
        &mut self,
        resource: RangeHandle,
        mut coordinates: [Value; 4],
        offsets: [Value; 3],
        level: Value,
    ) -> [Value; 4] {
        for axis in 0..resource.operand_counts().offsets {
            coordinates[axis] = self.alu(Op::Add, &[coordinates[axis], offsets[axis]]);
        }
        self.access(AccessOp::Load, resource, None, resource.address(coordinates).with(Role::Level, level))
    }

    /// The sizes that the declared dimension has, zero for the others, and last the number of mip levels.
    pub fn dimensions(&mut self, resource: RangeHandle, mip: Value) -> [Value; 4] {
        let mut sizes =
            self.access(AccessOp::Dimensions, resource, None, AccessOperands::default().with(Role::Level, mip));
        sizes[resource.operand_counts().sizes..3].fill(Value::ZERO);
        sizes
    }

    /// The samples of a texture, or without one the rasteriser's.
    pub fn sample_count(&mut self, resource: Option<RangeHandle>) -> Value {
        match resource {
            Some(resource) => self.access(AccessOp::SampleCount, resource, None, AccessOperands::default())[0],
            None => self.emit(Kind::SampleCount, &[]),
        }
    }

    /// A sample's offset from the pixel's centre, in a texture or without one in the rasteriser.
    pub fn sample_position(&mut self, resource: Option<RangeHandle>, sample: Value) -> [Value; 2] {
        let mut args = Args::from_slice(&[sample]);
        args.extend(resource.map(|_| self.sample_count(resource)));
        [0, 1].map(|axis| self.emit(Kind::SamplePosition { axis }, &args))
    }

    /// One component of a 16-byte register of a constant buffer.
    pub fn load_constant(&mut self, buffer: RangeHandle, register: Value, component: u32) -> Value {
        // Keeps a huge index out of bounds instead of letting it wrap.
        let register = self.alu_with(Op::MinU, register, u32::MAX >> 4);
        let start = self.alu_with(Op::Shl, register, 4);
        let offset = self.alu_with(Op::Add, start, 4 * component);
        self.load_constant_at(buffer, offset)
    }

    /// The word at a byte offset of a constant buffer.
    pub fn load_constant_at(&mut self, buffer: RangeHandle, offset: Value) -> Value {
        self.note_handle(buffer);
        self.emit(Kind::ConstantLoad(buffer.range as u32), &[buffer.index, offset])
    }
}
