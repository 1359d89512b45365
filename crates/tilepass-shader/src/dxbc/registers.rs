//! Reading and writing operands.

use super::decode::Operand;
use super::opcode::File;
use super::{Phase, Statement, Translator, Vector};
use crate::build::{Handle, Place, Signature, Variable, components};
use crate::error::{Result, corrupt, unsupported, within_limit};
use crate::ir::{ArrayId, Kind, Op, Value};
use crate::{DepthBound, InputSlot, OutputSlot, Stage};

/// `D3D12_COMMONSHADER_TEMP_REGISTER_COUNT`.
const TEMPS: usize = 4096;
/// Any index from here up is out of every array's bounds, and stays so when it is scaled.
const FAR_INDEX: u32 = 1 << 28;

/// What an operand's modifiers mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Float,
    Integer,
    Double,
}

impl Translator<'_> {
    /// The components of `mask`, after the swizzle and the modifiers; the others are zero.
    pub(super) fn read(&mut self, operand: &Operand, mask: u8, of_type: Type) -> Result<Vector> {
        let mut vector = [Value::ZERO; 4];
        let indices = self.indices(operand)?;
        for position in components(mask).map(usize::from) {
            let mut value = self.read_component(operand, indices, operand.swizzle[position])?;
            if of_type == Type::Integer {
                value = if operand.absolute { self.builder.absolute(value) } else { value };
                value = if operand.negate { self.builder.negate(value) } else { value };
            } else if of_type == Type::Float || position % 2 == 1 {
                value = if operand.absolute { self.builder.absolute_float(value) } else { value };
                value = if operand.negate { self.builder.negate_float(value) } else { value };
            }
            vector[position] = value;
        }
        Ok(vector)
    }

    pub(super) fn scalar(&mut self, operand: &Operand, of_type: Type) -> Result<Value> {
        Ok(self.read(operand, 1, of_type)?[0])
    }

    /// The first `count` components of a statement's operand.
    pub(super) fn source(
        &mut self,
        statement: &Statement,
        position: usize,
        count: usize,
        of_type: Type,
    ) -> Result<Vector> {
        self.read(statement.operand(position)?, (1 << count) - 1, of_type)
    }

    fn indices(&mut self, operand: &Operand) -> Result<[Value; 3]> {
        let mut values = [Value::ZERO; 3];
        if operand.file == File::Temp {
            return Ok(values);
        }
        for (value, index) in values.iter_mut().zip(&operand.indices) {
            *value = match &index.relative {
                Some(relative) => {
                    let offset = self.scalar(relative, Type::Integer)?;
                    self.builder.alu_with(Op::Add, offset, index.base)
                }
                None => self.builder.constant(index.base),
            };
        }
        Ok(values)
    }

    fn read_component(&mut self, operand: &Operand, indices: [Value; 3], component: u8) -> Result<Value> {
        let builder = &mut self.builder;
        let interface = &self.interface;
        let stage = interface.reflection.stage;
        Ok(match (operand.file, stage) {
            (File::Temp, _) => {
                let variable = self.temp(operand, component)?;
                self.builder.read(variable)
            }
            (File::Immediate32 | File::Immediate64, _) => builder.constant(operand.immediate[usize::from(component)]),
            (File::ConstantBuffer, _) => {
                let buffer = self.handle_at(operand, indices)?;
                let register = indices[1 + usize::from(self.has_spaces())];
                self.builder.load_constant(buffer, register, component.into())
            }
            (File::IndexableTemp | File::ImmediateConstantBuffer, _) => {
                let (array, index) = self.array_element(operand, indices, component)?;
                self.builder.emit(Kind::Load(array), &[index])
            }
            (File::Null, _) => Value::ZERO,
            (File::PrimitiveId, Stage::Hull | Stage::Domain | Stage::Geometry | Stage::Pixel) => {
                builder.input(InputSlot::PrimitiveId)
            }
            (File::InputCoverage, Stage::Pixel) => builder.input(InputSlot::Coverage),
            (File::GsInstanceId, Stage::Geometry) => builder.input(InputSlot::GsInstanceId),
            (File::OutputControlPointId | File::ForkInstanceId | File::JoinInstanceId, _) => {
                builder.constant(self.instance)
            }
            (File::DomainPoint | File::ThreadId | File::GroupId | File::ThreadIdInGroup, _) if component == 3 => {
                Value::ZERO
            }
            (File::DomainPoint, Stage::Domain) => builder.input(InputSlot::DomainLocation { component }),
            (File::ThreadId, Stage::Compute) => interface.dispatch_thread_id(builder, component),
            (File::GroupId, Stage::Compute) => interface.group_id(builder, component),
            (File::ThreadIdInGroup, Stage::Compute) => interface.group_thread_id(builder, component),
            (File::ThreadIndexInGroup, Stage::Compute) => interface.group_index(builder),
            (File::InnerCoverage, _) => return Err(unsupported!("SV_InnerCoverage")),
            (File::CycleCounter, _) => return Err(unsupported!("the cycle counter")),
            _ => {
                let place = self.place_at(operand, indices, component)?;
                self.interface.read(&mut self.builder, place)
            }
        })
    }

    /// Writes the components of the operand's mask.
    pub(super) fn write(&mut self, operand: &Operand, values: Vector) -> Result<()> {
        let indices = self.indices(operand)?;
        for component in components(operand.mask) {
            let value = values[usize::from(component)];
            match (operand.file, special_output(operand.file)) {
                (_, Some(slot)) => self.interface.write_slot(&mut self.builder, slot, value),
                (File::Null, _) => {}
                (File::Temp, _) => {
                    let variable = self.temp(operand, component)?;
                    self.builder.assign(variable, value);
                }
                (File::IndexableTemp, _) => {
                    let (array, index) = self.array_element(operand, indices, component)?;
                    self.builder.emit(Kind::Store(array), &[index, value]);
                }
                (File::Output, _) => {
                    let place = self.place_at(operand, indices, component)?;
                    self.interface.write(&mut self.builder, place, value);
                }
                (file, _) => return Err(corrupt!("a {file:?} register cannot be written")),
            }
        }
        Ok(())
    }

    /// Writes a destination of floats, saturated if the statement asks for it.
    pub(super) fn write_result(&mut self, statement: &Statement, position: usize, mut values: Vector) -> Result<()> {
        let destination = statement.operand(position)?;
        for component in components(destination.mask).map(usize::from).filter(|_| statement.saturates()) {
            values[component] = self.builder.alu(Op::Saturate, &[values[component]]);
        }
        self.write(destination, values)
    }

    /// Writes the first operand, from results that the swizzle of operand `swizzled` picks among.
    pub(super) fn write_swizzled(&mut self, statement: &Statement, swizzled: usize, results: Vector) -> Result<()> {
        self.write_result(
            statement,
            0,
            statement.operand(swizzled)?.swizzle.map(|channel| results[usize::from(channel)]),
        )
    }

    fn temp(&mut self, operand: &Operand, component: u8) -> Result<Variable> {
        let register = operand.number(0)? as usize;
        within_limit(register + 1, TEMPS, "temporary registers")?;
        while self.temps.len() < 4 * (register + 1) {
            self.temps.push(self.builder.variable());
        }
        Ok(self.temps[4 * register + usize::from(component)])
    }

    /// An array, and the bytes in one of its elements.
    pub(super) fn array(&self, operand: &Operand) -> Result<(ArrayId, u32)> {
        let number = if operand.file == File::ImmediateConstantBuffer { 0 } else { operand.number(0)? };
        let array = self.declared.arrays.get(&(operand.file, number)).copied();
        array.ok_or_else(|| corrupt!("{:?} {number} is not declared", operand.file))
    }

    fn array_element(&mut self, operand: &Operand, indices: [Value; 3], component: u8) -> Result<(ArrayId, Value)> {
        let register = indices[usize::from(operand.file == File::IndexableTemp)];
        let register = self.builder.alu_with(Op::MinU, register, FAR_INDEX);
        let first = self.builder.alu_with(Op::Shl, register, 2);
        Ok((self.array(operand)?.0, self.builder.alu_with(Op::Add, first, component.into())))
    }

    /// A resource, UAV or sampler.
    pub(super) fn handle(&mut self, operand: &Operand) -> Result<Handle> {
        let indices = self.indices(operand)?;
        self.handle_at(operand, indices)
    }

    fn handle_at(&mut self, operand: &Operand, indices: [Value; 3]) -> Result<Handle> {
        let number = operand.number(0)?;
        let range = self.declared.ranges.get(&(operand.file, number));
        let &range = range.ok_or_else(|| corrupt!("{:?} {number} is not declared", operand.file))?;
        let declared = &self.interface.reflection.ranges[range];
        let register = indices[usize::from(self.has_spaces())];
        let index = self.builder.alu_with(Op::Sub, register, declared.first_register);
        Ok(Handle { range, index, dimension: declared.dimension })
    }

    pub(super) fn signature_of(&self, file: File) -> Option<Signature> {
        match file {
            File::Input | File::InputControlPoint => Some(Signature::Input),
            File::Output if self.phase == Phase::PatchConstant => Some(Signature::PatchConstant),
            File::Output | File::OutputControlPoint => Some(Signature::Output),
            File::PatchConstant => Some(Signature::PatchConstant),
            _ => None,
        }
    }

    pub(super) fn place(&mut self, operand: &Operand, component: u8) -> Result<Place> {
        let indices = self.indices(operand)?;
        self.place_at(operand, indices, component)
    }

    fn place_at(&mut self, operand: &Operand, indices: [Value; 3], component: u8) -> Result<Place> {
        let signature = self.signature_of(operand.file);
        let signature = signature.ok_or_else(|| corrupt!("a {:?} register is out of place", operand.file))?;
        let (vertex, register) = match (operand.indices.len(), signature, self.phase) {
            (2.., ..) => (indices[0], indices[1]),
            (_, Signature::Output, Phase::ControlPoint) => (self.builder.constant(self.instance), indices[0]),
            _ => (Value::ZERO, indices[0]),
        };
        let declared = self.declared.indexable[signature as usize];
        let is_known = declared != 0 || self.builder.as_constant(register).is_some();
        let reach = if is_known { declared } else { self.interface.registers(signature) };
        Ok(Place { signature, vertex, register, reach, component })
    }
}

fn special_output(file: File) -> Option<OutputSlot> {
    Some(match file {
        File::OutputDepth => OutputSlot::Depth(DepthBound::Any),
        File::OutputDepthGreaterEqual => OutputSlot::Depth(DepthBound::GreaterEqual),
        File::OutputDepthLessEqual => OutputSlot::Depth(DepthBound::LessEqual),
        File::OutputCoverage => OutputSlot::Coverage,
        File::OutputStencilRef => OutputSlot::StencilRef,
        _ => return None,
    })
}
