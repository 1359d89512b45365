//! The `dcl_` instructions.

use super::DxbcTranslator;
use super::decode::{DxbcInstruction, field};
use super::opcode::{Opcode, RegisterFile};
use crate::error::{Result, corrupt, unsupported};
use crate::front::build::SignatureKind;
use crate::ir::Array;
use crate::{
    Domain, InputPrimitive, Interpolation, OutputTopology, Partitioning, RangeKind, ResourceKind, Stage,
    TessellatorOutput,
};

const IMMEDIATE_CONSTANT_BUFFER: u32 = 3;
const SAMPLE_INDEX: u32 = 10;

impl DxbcTranslator<'_> {
    pub(super) fn declare(&mut self, instruction: DxbcInstruction) -> Result<()> {
        use Opcode::*;
        let reflection = &mut self.interface.reflection;
        let mut rest = instruction.rest;
        match instruction.opcode {
            DclConstantBuffer
            | DclSampler
            | DclResource
            | DclResourceRaw
            | DclResourceStructured
            | DclUavTyped
            | DclUavRaw
            | DclUavStructured => self.declare_range(instruction)?,
            DclIndexableTemp | DclTgsmRaw | DclTgsmStructured | CustomData => self.declare_array(instruction)?,
            DclInputPs | DclInputPsSgv | DclInputPsSiv if reflection.stage == Stage::Pixel => {
                let input = rest.operand()?;
                reflection.flags.per_sample |= instruction.opcode != DclInputPs && rest.word()? == SAMPLE_INDEX;
                if input.file == RegisterFile::Input {
                    let interpolation = Interpolation::from_raw(instruction.control(4));
                    self.interface.interpolate(input.number(0)?, input.mask, interpolation);
                }
            }
            DclIndexRange => {
                let first = rest.operand()?;
                let count = rest.word()?;
                let register = first.indices.last().map_or(0, |index| index.base);
                let registers = ((1u64 << count.min(32)) - 1) << register.min(32);
                let signature = self.signature_of(first.file).unwrap_or(SignatureKind::Input);
                self.declared.indexable[signature as usize] |= registers as u32;
            }
            DclGlobalFlags => reflection.flags.early_depth_stencil |= field(instruction.token, 13, 1) != 0,
            DclThreadGroup => reflection.thread_group = [rest.word()?, rest.word()?, rest.word()?],
            DclInputPrimitive => reflection.geometry_mut()?.input = InputPrimitive::from_raw(instruction.control(6))?,
            DclOutputTopology => reflection.geometry_mut()?.output = OutputTopology::from_raw(instruction.control(7))?,
            DclMaxOutputVertexCount => reflection.geometry_mut()?.max_vertices = rest.word()?,
            DclGsInstanceCount => reflection.geometry_mut()?.instances = rest.word()?,
            DclInputControlPointCount => reflection.tessellation_mut()?.input_control_points = instruction.control(6),
            DclOutputControlPointCount => reflection.tessellation_mut()?.output_control_points = instruction.control(6),
            DclTessDomain => reflection.tessellation_mut()?.domain = Domain::from_raw(instruction.control(2))?,
            DclTessPartitioning => {
                reflection.tessellation_mut()?.partitioning = Partitioning::from_raw(instruction.control(3))?;
            }
            DclTessOutputPrimitive => {
                reflection.tessellation_mut()?.output = TessellatorOutput::from_raw(instruction.control(3))?;
            }
            DclHsMaxTessFactor => reflection.tessellation_mut()?.max_factor = f32::from_bits(rest.word()?),
            DclHsForkPhaseInstanceCount | DclHsJoinPhaseInstanceCount => self.declared.phase_instances = rest.word()?,
            DclFunctionBody | DclFunctionTable | DclInterface => return Err(unsupported!("class interfaces")),
            _ => {}
        }
        Ok(())
    }

    fn declare_range(&mut self, instruction: DxbcInstruction) -> Result<()> {
        use Opcode::*;
        let has_spaces = self.has_spaces();
        let mut rest = instruction.rest;
        let operand = rest.operand()?;
        let (kind, file) = match instruction.opcode {
            DclConstantBuffer => (RangeKind::Cbv, RegisterFile::ConstantBuffer),
            DclSampler => (RangeKind::Sampler, RegisterFile::Sampler),
            DclResource | DclResourceRaw | DclResourceStructured => (RangeKind::Srv, RegisterFile::Resource),

            _ => (RangeKind::Uav, RegisterFile::Uav),
        };
        let dimension = match instruction.opcode {
            DclResource | DclUavTyped => {
                let _return_types = rest.word()?;
                match instruction.control(5) {
                    1 => ResourceKind::TypedBuffer,
                    raw => ResourceKind::of_texture(raw.wrapping_sub(1))?,
                }
            }
            DclResourceRaw | DclUavRaw => ResourceKind::RawBuffer,
            DclResourceStructured | DclUavStructured => ResourceKind::StructuredBuffer { stride: rest.word()? },
            _ => ResourceKind::None,
        };
        let (space, first, count) = if has_spaces {
            if kind == RangeKind::Cbv {
                let _size = rest.word()?;
            }
            let first = operand.number(1)?;
            let last = operand.number(2)?;
            (rest.word()?, first, (last != u32::MAX).then(|| (last + 1).saturating_sub(first)))
        } else {
            (0, operand.number(0)?, Some(1))
        };
        let range = self.interface.reflection.add_range(kind, space, first, count, dimension)?;
        self.interface.reflection.ranges[range].is_ordered =
            kind == RangeKind::Uav && field(instruction.token, 17, 1) != 0;
        self.interface.reflection.ranges[range].is_coherent =
            kind == RangeKind::Uav && field(instruction.token, 16, 1) != 0;
        self.declared.ranges.insert((file, operand.number(0)?), range);
        Ok(())
    }

    fn declare_array(&mut self, instruction: DxbcInstruction) -> Result<()> {
        let mut rest = instruction.rest;
        let (key, array, stride) = match instruction.opcode {
            Opcode::DclIndexableTemp => {
                let number = rest.word()?;
                let registers = rest.word()?;
                ((RegisterFile::IndexableTemp, number), Array::Private { words: registers.saturating_mul(4) }, 16)
            }
            Opcode::CustomData if instruction.token >> 11 == IMMEDIATE_CONSTANT_BUFFER => {
                let _length = rest.word()?;
                ((RegisterFile::ImmediateConstantBuffer, 0), Array::Table(rest.0.into()), 16)
            }
            Opcode::CustomData => return Ok(()),
            _ if self.interface.reflection.stage != Stage::Compute => {
                return Err(corrupt!("only a compute shader has group-shared memory"));
            }
            opcode => {
                let number = rest.operand()?.number(0)?;
                let stride = if opcode == Opcode::DclTgsmStructured { rest.word()? } else { 1 };
                (
                    (RegisterFile::GroupShared, number),
                    Array::Shared { words: rest.word()?.saturating_mul(stride) / 4 },
                    stride,
                )
            }
        };
        self.declared.arrays.insert(key, (self.builder.array(array)?, stride));
        Ok(())
    }

    /// From shader model 5.1 on, an operand names a range and then a register in it.
    pub(super) fn has_spaces(&self) -> bool {
        self.interface.reflection.model >= (5, 1)
    }
}
