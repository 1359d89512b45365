//! Sampling, gathering, and questions about a resource.

use super::opcode::{Opcode, RegisterFile};
use super::registers::OperandType::{Float, Integer};
use super::{DxbcTranslator, Statement};
use crate::error::Result;
use crate::front::build::{AccessOperands, RangeHandle};
use crate::ir::{AccessOp, LodMode, Op, Role, Value};

/// The forms of `resinfo`'s result.
const RECIPROCALS: u32 = 1;
const INTEGERS: u32 = 2;

impl DxbcTranslator<'_> {
    pub(super) fn sampling(&mut self, statement: &Statement, min_lod: Option<Value>) -> Result<bool> {
        use Opcode::*;
        match statement.opcode {
            Sample | SampleB | SampleL | SampleD | SampleC | SampleCLz | Lod | Gather4 | Gather4C | Gather4Po
            | Gather4PoC => self.sample(statement, min_lod)?,
            ResInfo => self.resource_info(statement)?,
            BufInfo => {
                let buffer = self.handle(statement.operand(1)?)?;
                let size = self.builder.dimensions(buffer, Value::ZERO)[0];
                self.write(statement.operand(0)?, [size; 4])?;
            }
            SampleInfo => {
                let resource = self.resource_or_rasterizer(statement)?;
                let count = self.builder.sample_count(resource);
                let count = if statement.control(1) != 0 { count } else { self.builder.alu(Op::UintToFloat, &[count]) };
                self.write_swizzled(statement, 1, [count, Value::ZERO, Value::ZERO, Value::ZERO])?;
            }
            SamplePos => {
                let resource = self.resource_or_rasterizer(statement)?;
                let sample = self.source(statement, 2, 1, Integer)?;
                let [x, y] = self.builder.sample_position(resource, sample[0]);
                self.write_swizzled(statement, 1, [x, y, Value::ZERO, Value::ZERO])?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn resource_or_rasterizer(&mut self, statement: &Statement) -> Result<Option<RangeHandle>> {
        let operand = statement.operand(1)?;
        (operand.file != RegisterFile::Rasterizer).then(|| self.handle(operand)).transpose()
    }

    fn sample(&mut self, statement: &Statement, min_lod: Option<Value>) -> Result<()> {
        let has_offset_operand = matches!(statement.opcode, Opcode::Gather4Po | Opcode::Gather4PoC);
        let resource_at = 2 + usize::from(has_offset_operand);
        let sampler_operand = statement.operand(resource_at + 1)?;
        let extra_at = resource_at + 2;
        let resource = self.handle(statement.operand(resource_at)?)?;
        let sampler = self.handle(sampler_operand)?;
        let operand_counts = resource.operand_counts();

        let coordinates = self.source(statement, 1, operand_counts.coordinates, Float)?;
        let offsets = if has_offset_operand {
            let [x, y, ..] = self.source(statement, 2, 2, Integer)?;
            [x, y, Value::ZERO].map(|offset| self.builder.sign_extend(offset, 6))
        } else {
            statement.texel_offsets.map(|offset| self.builder.constant(offset as u32))
        };
        let mut operands = AccessOperands::default()
            .with_each(Role::Coordinate, &coordinates[..operand_counts.coordinates])
            .with_each(Role::TexelOffset, &offsets[..operand_counts.offsets])
            .with(Role::MinLod, min_lod);

        let gather = AccessOp::Gather { channel: sampler_operand.swizzle[0] };
        let (op, extra) = match statement.opcode {
            Opcode::Sample => (AccessOp::Sample(LodMode::Implicit), None),
            Opcode::SampleB => (AccessOp::Sample(LodMode::Implicit), Some(Role::Level)),
            Opcode::SampleC => (AccessOp::Sample(LodMode::Implicit), Some(Role::Reference)),
            Opcode::SampleL => (AccessOp::Sample(LodMode::Level), Some(Role::Level)),
            Opcode::SampleCLz => (AccessOp::Sample(LodMode::Level), Some(Role::Reference)),
            Opcode::SampleD => {
                for (position, role) in [(extra_at, Role::Ddx as fn(_) -> _), (extra_at + 1, Role::Ddy)] {
                    let gradient = self.source(statement, position, operand_counts.gradients, Float)?;
                    operands = operands.with_each(role, &gradient[..operand_counts.gradients]);
                }
                (AccessOp::Sample(LodMode::Gradients), None)
            }
            Opcode::Lod => (AccessOp::QueryLod, None),
            Opcode::Gather4C | Opcode::Gather4PoC => (gather, Some(Role::Reference)),
            _ => (gather, None),
        };
        if let Some(role) = extra {
            operands = operands.with(role, self.source(statement, extra_at, 1, Float)?[0]);
        }
        let mut results = self.builder.access(op, resource, Some(sampler), operands);
        if op == AccessOp::QueryLod {
            results[2..].fill(Value::ZERO);
        }
        self.write_swizzled(statement, resource_at, results)
    }

    fn resource_info(&mut self, statement: &Statement) -> Result<()> {
        let mip = self.source(statement, 1, 1, Integer)?[0];
        let resource = self.handle(statement.operand(2)?)?;
        let mut sizes = self.builder.dimensions(resource, mip);
        if statement.control(2) != INTEGERS {
            sizes = sizes.map(|size| self.builder.alu(Op::UintToFloat, &[size]));
        }
        if statement.control(2) == RECIPROCALS {
            let operand_counts = resource.operand_counts();
            let extents = if operand_counts.offsets == 0 { 2 } else { operand_counts.offsets };
            sizes[..extents].iter_mut().for_each(|size| *size = self.builder.reciprocal(*size));
        }
        self.write_swizzled(statement, 2, sizes)
    }
}
