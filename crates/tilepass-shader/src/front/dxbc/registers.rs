//! Reading and writing operands.

use super::decode::{DxbcOperand, MinPrecision};
use super::opcode::RegisterFile;
use super::{DxbcTranslator, HullPhase, Statement, Vector};
use crate::error::{Result, corrupt, unsupported, within_limit};
use crate::front::build::{RangeHandle, SignatureKind, SignatureRef, Variable, components};
use crate::ir::{ArrayId, Kind, Op, Value};
use crate::{DepthBound, InputSlot, OutputSlot, RangeKind, Stage};

/// `D3D12_COMMONSHADER_TEMP_REGISTER_COUNT`.
const TEMPS: usize = 4096;
/// Any index from here up is out of every array's bounds, and stays so when it is scaled.
const FAR_INDEX: u32 = 1 << 28;

/// What an operand's modifiers mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OperandType {
    Float,
    Integer,
    Double,
}

impl DxbcTranslator<'_> {
    /// The components of `mask`, after the swizzle and the modifiers; the others are zero.
    pub(super) fn read(&mut self, operand: &DxbcOperand, mask: u8, of_type: OperandType) -> Result<Vector> {
        let mut vector = [Value::ZERO; 4];
        let indices = self.indices(operand)?;
        for position in components(mask).map(usize::from) {
            let mut value = self.read_component(operand, indices, operand.swizzle[position])?;
            if operand.file != RegisterFile::Temp {
                value = self.shortened(operand, value);
            }
            if of_type == OperandType::Integer {
                value = if operand.absolute { self.builder.absolute(value) } else { value };
                value = if operand.negate { self.builder.negate(value) } else { value };
            } else if of_type == OperandType::Float || position % 2 == 1 {
                value = if operand.absolute { self.builder.absolute_float(value) } else { value };
                value = if operand.negate { self.builder.negate_float(value) } else { value };
            }
            vector[position] = value;
        }
        Ok(vector)
    }

    /// What an operand of minimum precision keeps of a value.
    fn shortened(&mut self, operand: &DxbcOperand, value: Value) -> Value {
        match operand.precision {
            _ if !self.builder.options.has_short_precision => value,
            MinPrecision::Full => value,
            MinPrecision::Float16 => self.builder.alu(Op::RoundToHalf, &[value]),
            MinPrecision::Sint16 => self.builder.sign_extend(value, 16),
            MinPrecision::Uint16 => self.builder.alu_with(Op::And, value, 0xffff),
        }
    }

    pub(super) fn scalar(&mut self, operand: &DxbcOperand, of_type: OperandType) -> Result<Value> {
        Ok(self.read(operand, 1, of_type)?[0])
    }

    /// The first `count` components of a statement's operand.
    pub(super) fn source(
        &mut self,
        statement: &Statement,
        position: usize,
        count: usize,
        of_type: OperandType,
    ) -> Result<Vector> {
        self.read(statement.operand(position)?, (1 << count) - 1, of_type)
    }

    fn indices(&mut self, operand: &DxbcOperand) -> Result<[Value; 3]> {
        let mut values = [Value::ZERO; 3];
        if operand.file == RegisterFile::Temp {
            return Ok(values);
        }
        for (value, index) in values.iter_mut().zip(&operand.indices) {
            *value = match &index.relative {
                Some(relative) => {
                    let offset = self.scalar(relative, OperandType::Integer)?;
                    self.builder.alu_with(Op::Add, offset, index.base)
                }
                None => self.builder.constant(index.base),
            };
        }
        Ok(values)
    }

    fn read_component(&mut self, operand: &DxbcOperand, indices: [Value; 3], component: u8) -> Result<Value> {
        let builder = &mut self.builder;
        let interface = &self.interface;
        let stage = interface.reflection.stage;
        Ok(match (operand.file, stage) {
            (RegisterFile::Temp, _) => {
                let variable = self.temp(operand, component)?;
                self.builder.read(variable)
            }
            (RegisterFile::Immediate32 | RegisterFile::Immediate64, _) => {
                builder.constant(operand.immediate[usize::from(component)])
            }
            (RegisterFile::ConstantBuffer, _) => {
                let buffer = self.handle_at(operand, indices)?;
                let register = indices[1 + usize::from(self.has_spaces())];
                self.builder.load_constant(buffer, register, component.into())
            }
            (RegisterFile::IndexableTemp | RegisterFile::ImmediateConstantBuffer, _) => {
                let (array, index) = self.array_element(operand, indices, component)?;
                self.builder.emit(Kind::Load(array), &[index])
            }
            (RegisterFile::Null, _) => Value::ZERO,
            (RegisterFile::PrimitiveId, Stage::Hull | Stage::Domain | Stage::Geometry | Stage::Pixel) => {
                builder.input(InputSlot::PrimitiveId)
            }
            (RegisterFile::InputCoverage, Stage::Pixel) => builder.input(InputSlot::Coverage),
            (RegisterFile::GsInstanceId, Stage::Geometry) => builder.input(InputSlot::GsInstanceId),
            (RegisterFile::OutputControlPointId | RegisterFile::ForkInstanceId | RegisterFile::JoinInstanceId, _) => {
                builder.constant(self.instance)
            }
            (
                RegisterFile::DomainPoint
                | RegisterFile::ThreadId
                | RegisterFile::GroupId
                | RegisterFile::ThreadIdInGroup,
                _,
            ) if component == 3 => Value::ZERO,
            (RegisterFile::DomainPoint, Stage::Domain) => builder.input(InputSlot::DomainLocation { component }),
            (RegisterFile::ThreadId, Stage::Compute) => interface.dispatch_thread_id(builder, component),
            (RegisterFile::GroupId, Stage::Compute) => interface.group_id(builder, component),
            (RegisterFile::ThreadIdInGroup, Stage::Compute) => interface.group_thread_id(builder, component),
            (RegisterFile::ThreadIndexInGroup, Stage::Compute) => interface.group_index(builder),
            (RegisterFile::InnerCoverage, Stage::Pixel) => builder.input(InputSlot::InnerCoverage),
            (RegisterFile::CycleCounter, _) => return Err(unsupported!("the cycle counter")),
            _ => {
                let signature_ref = self.place_at(operand, indices, component)?;
                self.interface.read(&mut self.builder, signature_ref)
            }
        })
    }

    /// Writes the components of the operand's mask.
    pub(super) fn write(&mut self, operand: &DxbcOperand, values: Vector) -> Result<()> {
        let indices = self.indices(operand)?;
        for component in components(operand.mask) {
            let value = self.shortened(operand, values[usize::from(component)]);
            match (operand.file, special_output(operand.file)) {
                (_, Some(slot)) => self.interface.write_slot(&mut self.builder, slot, value),
                (RegisterFile::Null, _) => {}
                (RegisterFile::Temp, _) => {
                    let variable = self.temp(operand, component)?;
                    self.builder.assign(variable, value);
                }
                (RegisterFile::IndexableTemp, _) => {
                    let (array, index) = self.array_element(operand, indices, component)?;
                    self.builder.emit(Kind::Store(array), &[index, value]);
                }
                (RegisterFile::Output, _) => {
                    let signature_ref = self.place_at(operand, indices, component)?;
                    self.interface.write(&mut self.builder, signature_ref, value);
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

    fn temp(&mut self, operand: &DxbcOperand, component: u8) -> Result<Variable> {
        let register = operand.number(0)? as usize;
        within_limit(register + 1, TEMPS, "temporary registers")?;
        while self.temps.len() < 4 * (register + 1) {
            self.temps.push(self.builder.variable());
        }
        Ok(self.temps[4 * register + usize::from(component)])
    }

    /// An array, and the bytes in one of its elements.
    pub(super) fn array(&self, operand: &DxbcOperand) -> Result<(ArrayId, u32)> {
        let number = if operand.file == RegisterFile::ImmediateConstantBuffer { 0 } else { operand.number(0)? };
        let array = self.declared.arrays.get(&(operand.file, number)).copied();
        array.ok_or_else(|| corrupt!("{:?} {number} is not declared", operand.file))
    }

    fn array_element(&mut self, operand: &DxbcOperand, indices: [Value; 3], component: u8) -> Result<(ArrayId, Value)> {
        let register = indices[usize::from(operand.file == RegisterFile::IndexableTemp)];
        let register = self.builder.alu_with(Op::MinU, register, FAR_INDEX);
        let first = self.builder.alu_with(Op::Shl, register, 2);
        Ok((self.array(operand)?.0, self.builder.alu_with(Op::Add, first, component.into())))
    }

    /// A resource, UAV or sampler.
    pub(super) fn handle(&mut self, operand: &DxbcOperand) -> Result<RangeHandle> {
        let indices = self.indices(operand)?;
        self.handle_at(operand, indices)
    }

    fn handle_at(&mut self, operand: &DxbcOperand, indices: [Value; 3]) -> Result<RangeHandle> {
        let number = operand.number(0)?;
        let range = self.declared.ranges.get(&(operand.file, number));
        let &range = range.ok_or_else(|| corrupt!("{:?} {number} is not declared", operand.file))?;
        let declared = &self.interface.reflection.ranges[range];
        let register = indices[usize::from(self.has_spaces())];
        let index = self.builder.alu_with(Op::Sub, register, declared.first_register);
        // FXC drops the mark in these phases.
        let is_non_uniform = operand.is_non_uniform || self.phase == HullPhase::PatchConstant;
        let is_uav = declared.kind == RangeKind::Uav;
        Ok(RangeHandle { range, index, dimension: declared.dimension, is_non_uniform, is_uav })
    }

    pub(super) fn signature_of(&self, file: RegisterFile) -> Option<SignatureKind> {
        match file {
            RegisterFile::Input | RegisterFile::InputControlPoint => Some(SignatureKind::Input),
            RegisterFile::Output if self.phase == HullPhase::PatchConstant => Some(SignatureKind::PatchConstant),
            RegisterFile::Output | RegisterFile::OutputControlPoint => Some(SignatureKind::Output),
            RegisterFile::PatchConstant => Some(SignatureKind::PatchConstant),
            _ => None,
        }
    }

    pub(super) fn signature_ref(&mut self, operand: &DxbcOperand, component: u8) -> Result<SignatureRef> {
        let indices = self.indices(operand)?;
        self.place_at(operand, indices, component)
    }

    fn place_at(&mut self, operand: &DxbcOperand, indices: [Value; 3], component: u8) -> Result<SignatureRef> {
        let signature = self.signature_of(operand.file);
        let signature = signature.ok_or_else(|| corrupt!("a {:?} register is out of place", operand.file))?;
        let (vertex, register) = match (operand.indices.len(), signature, self.phase) {
            (2.., ..) => (indices[0], indices[1]),
            (_, SignatureKind::Output, HullPhase::ControlPoint) => (self.builder.constant(self.instance), indices[0]),
            _ => (Value::ZERO, indices[0]),
        };
        let declared = self.declared.indexable[signature as usize];
        let is_known = declared != 0 || self.builder.as_constant(register).is_some();
        let reach = if is_known { declared } else { self.interface.registers(signature) };
        Ok(SignatureRef { signature, vertex, register, reach, component })
    }
}

fn special_output(file: RegisterFile) -> Option<OutputSlot> {
    Some(match file {
        RegisterFile::OutputDepth => OutputSlot::Depth(DepthBound::Any),
        RegisterFile::OutputDepthGreaterEqual => OutputSlot::Depth(DepthBound::GreaterEqual),
        RegisterFile::OutputDepthLessEqual => OutputSlot::Depth(DepthBound::LessEqual),
        RegisterFile::OutputCoverage => OutputSlot::Coverage,
        RegisterFile::OutputStencilRef => OutputSlot::StencilRef,
        _ => return None,
    })
}
