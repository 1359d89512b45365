//! The shape of each stage's program, and the instructions that only one stage has.

use super::opcode::Opcode;
use super::registers::OperandType;
use super::{DxbcTranslator, HullPhase, Statement};
use crate::Stage;
use crate::error::{Result, corrupt, within_limit};
use crate::front::build::{StageInterface, components};
use crate::ir::{Args, Kind, Op, Value};

/// Each instance of a phase writes at least one of the 128 patch constants.
const MAX_PHASE_INSTANCES: usize = 128;

impl DxbcTranslator<'_> {
    pub(super) fn program(&mut self) -> Result<()> {
        let instructions = self.instructions;
        for (position, mut instruction) in instructions.iter().copied().enumerate() {
            if instruction.opcode == Opcode::Label {
                self.declared.labels.insert(instruction.rest.operand()?.number(0)?, position + 1);
            }
        }
        self.declare_from(0)?;
        let Some(tessellation) = self.interface.reflection.tessellation.filter(|_| self.stage() == Stage::Hull) else {
            return self.routine(0);
        };
        if !instructions.iter().any(|instruction| instruction.opcode == Opcode::HsControlPointPhase) {
            self.interface.pass_control_points_through(&mut self.builder);
        }
        for (position, instruction) in instructions.iter().enumerate().filter(|(_, it)| it.opcode.starts_phase()) {
            (self.phase, self.declared.phase_instances) = match instruction.opcode {
                Opcode::HsControlPointPhase => (HullPhase::ControlPoint, tessellation.output_control_points),
                _ => (HullPhase::PatchConstant, 1),
            };
            self.declared.indexable = [0; 3];
            self.declare_from(position + 1)?;
            within_limit(self.declared.phase_instances as usize, MAX_PHASE_INSTANCES, "instances of a phase")?;
            for instance in 0..self.declared.phase_instances {
                self.instance = instance;
                self.routine(position + 1)?;
                self.builder.check_size()?;
            }
        }
        Ok(())
    }

    /// Takes in the declarations up to the next phase.
    fn declare_from(&mut self, first: usize) -> Result<()> {
        let own = self.instructions[first..].iter().take_while(|instruction| !instruction.opcode.starts_phase());
        own.copied().try_for_each(|instruction| self.declare(instruction))?;
        self.interface.reflection.check_declarations()
    }

    fn stage(&self) -> Stage {
        self.interface.reflection.stage
    }

    pub(super) fn stage_specific(&mut self, statement: &Statement) -> Result<bool> {
        use Opcode::*;
        match (statement.opcode, self.stage()) {
            (Discard, Stage::Pixel) => {
                let tested = self.scalar(statement.operand(0)?, OperandType::Integer)?;
                let condition =
                    if statement.tests_nonzero() { tested } else { self.builder.alu_with(Op::Eq, tested, 0) };
                self.builder.emit(Kind::Discard, &[condition]);
            }
            (EvalCentroid | EvalSampleIndex | EvalSnapped, Stage::Pixel) => self.evaluate(statement)?,
            (Emit | Cut | EmitThenCut, Stage::Geometry) => self.emit_or_cut(statement.opcode, 0),
            (EmitStream | CutStream | EmitThenCutStream, Stage::Geometry) => match statement.operand(0)?.number(0)? {
                stream @ 0..4 => self.emit_or_cut(statement.opcode, stream as u8),
                stream => return Err(corrupt!("there is no stream {stream}")),
            },
            (Sync, Stage::Compute) if statement.control(1) != 0 => self.builder.barrier(),
            // A thread's accesses already happen in order.
            (Sync, _) => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn emit_or_cut(&mut self, opcode: Opcode, stream: u8) {
        if !matches!(opcode, Opcode::Cut | Opcode::CutStream) {
            self.interface.emit_vertex(&mut self.builder, stream);
        }
        if !matches!(opcode, Opcode::Emit | Opcode::EmitStream) {
            self.builder.emit(Kind::Cut { stream }, &[]);
        }
    }

    fn evaluate(&mut self, statement: &Statement) -> Result<()> {
        let mut offsets = Args::new();
        if statement.opcode != Opcode::EvalCentroid {
            let [x, y, ..] = self.source(statement, 2, 2, OperandType::Integer)?;
            offsets.extend(match statement.opcode {
                Opcode::EvalSnapped => StageInterface::snapped_offsets(&mut self.builder, [x, y]),
                _ => self.builder.sample_position(None, x),
            });
        }
        let input = statement.operand(1)?;
        let mut results = [Value::ZERO; 4];
        for component in components(statement.operand(0)?.mask).map(usize::from) {
            let signature_ref = self.signature_ref(input, input.swizzle[component])?;
            let value = self.interface.evaluate(&mut self.builder, signature_ref, &offsets);
            let value = if input.absolute { self.builder.absolute_float(value) } else { value };
            results[component] = if input.negate { self.builder.negate_float(value) } else { value };
        }
        self.write_result(statement, 0, results)
    }
}
