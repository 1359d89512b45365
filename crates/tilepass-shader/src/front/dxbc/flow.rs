//! Branches, loops, switches and subroutines.

use super::opcode::Opcode;
use super::registers::OperandType;
use super::{DxbcTranslator, Statement};
use crate::error::{Result, corrupt, within_limit};
use crate::ir::{BlockId, Exit, Op, Value};
use crate::limits;

#[derive(Clone, Copy)]
pub enum FlowScope {
    /// The main program, a phase or a subroutine.
    Routine {
        end: BlockId,
    },
    /// `otherwise` is where the lanes that skip the current arm go.
    If {
        otherwise: BlockId,
    },
    Loop {
        start: BlockId,
        end: BlockId,
    },
    /// Each case adds a comparison to a chain, which goes on in `next_test`.
    Switch {
        selector: Value,
        next_test: BlockId,
        default: Option<BlockId>,
        end: BlockId,
    },
}

impl DxbcTranslator<'_> {
    /// Translates from instruction `first` up to the next subroutine or phase.
    pub(super) fn routine(&mut self, first: usize) -> Result<()> {
        let end = self.builder.block();
        let depth = self.scopes.len();
        self.open(FlowScope::Routine { end })?;
        let instructions = &self.instructions[first..];
        let length = instructions.iter().take_while(|instruction| !instruction.opcode.starts_routine()).count();
        // Without an early return, the routine needs no block of its own at the end.
        let body = match &instructions[..length] {
            [body @ .., last] if last.opcode == Opcode::Ret => body,
            body => body,
        };
        body.iter().try_for_each(|&instruction| self.statement(instruction))?;
        if self.scopes.len() != depth + 1 {
            return Err(corrupt!("a branch, loop or switch has no end"));
        }
        self.scopes.pop();
        if body.iter().any(|instruction| matches!(instruction.opcode, Opcode::Ret | Opcode::Retc)) {
            self.builder.enter(end);
        }
        Ok(())
    }

    fn open(&mut self, scope: FlowScope) -> Result<()> {
        within_limit(self.scopes.len(), limits::NESTING, "nested loops, branches and calls")?;
        self.scopes.push(scope);
        Ok(())
    }

    pub(super) fn flow(&mut self, statement: &Statement) -> Result<bool> {
        use Opcode::*;
        match statement.opcode {
            If => {
                let otherwise = self.builder.block();
                self.jump_where(statement, !statement.tests_nonzero(), otherwise)?;
                self.open(FlowScope::If { otherwise })?;
            }
            Loop => {
                let start = self.builder.block();
                let end = self.builder.block();
                self.builder.enter(start);
                self.open(FlowScope::Loop { start, end })?;
            }
            Switch => {
                let selector = self.scalar(statement.operand(0)?, OperandType::Integer)?;
                let next_test = self.builder.block();
                let end = self.builder.block();
                self.builder.jump(next_test);
                self.open(FlowScope::Switch { selector, next_test, default: None, end })?;
            }
            Else | EndIf | EndLoop | Case | Default | EndSwitch => self.continue_scope(statement)?,
            Break | Continue | Ret => self.builder.jump(self.target_of(statement.opcode)?),
            Breakc | Continuec | Retc => {
                self.jump_where(statement, statement.tests_nonzero(), self.target_of(statement.opcode)?)?;
            }
            Call => self.call(statement.operand(0)?.number(0)?)?,
            Callc => {
                let after = self.builder.block();
                self.jump_where(statement, !statement.tests_nonzero(), after)?;
                self.call(statement.operand(1)?.number(0)?)?;
                self.builder.enter(after);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn jump_where(&mut self, statement: &Statement, nonzero: bool, target: BlockId) -> Result<()> {
        let condition = self.scalar(statement.operand(0)?, OperandType::Integer)?;
        self.builder.jump_if(condition, nonzero, target);
        Ok(())
    }

    fn call(&mut self, label: u32) -> Result<()> {
        self.routine(*self.declared.labels.get(&label).ok_or_else(|| corrupt!("there is no label {label}"))?)
    }

    fn target_of(&self, opcode: Opcode) -> Result<BlockId> {
        for scope in self.scopes.iter().rev() {
            match (opcode, *scope) {
                (Opcode::Break | Opcode::Breakc, FlowScope::Loop { end, .. } | FlowScope::Switch { end, .. })
                | (Opcode::Ret | Opcode::Retc, FlowScope::Routine { end }) => return Ok(end),
                (Opcode::Continue | Opcode::Continuec, FlowScope::Loop { start, .. }) => return Ok(start),
                (_, FlowScope::Routine { .. }) => break,
                _ => {}
            }
        }
        Err(corrupt!("{opcode:?} is outside any loop"))
    }

    /// Starts the next arm of the innermost scope, or ends it.
    fn continue_scope(&mut self, statement: &Statement) -> Result<()> {
        let builder = &mut self.builder;
        match (statement.opcode, self.scopes.pop()) {
            (Opcode::Else, Some(FlowScope::If { otherwise })) => {
                let end = builder.block();
                builder.end_block(Exit::Jump(end), otherwise);
                self.scopes.push(FlowScope::If { otherwise: end });
            }
            (Opcode::EndIf, Some(FlowScope::If { otherwise })) => builder.enter(otherwise),
            (Opcode::EndLoop, Some(FlowScope::Loop { start, end })) => builder.end_block(Exit::Jump(start), end),
            (Opcode::Case, Some(FlowScope::Switch { selector, next_test: test, default, end })) => {
                let body = builder.block();
                let next_test = builder.block();
                builder.end_block(Exit::Jump(body), test);
                let matches = builder.alu_with(Op::Eq, selector, statement.operand(0)?.immediate[0]);
                builder.end_block(Exit::Branch(matches, [body, next_test]), body);
                self.scopes.push(FlowScope::Switch { selector, next_test, default, end });
            }
            (Opcode::Default, Some(FlowScope::Switch { selector, next_test, end, .. })) => {
                let body = builder.block();
                builder.enter(body);
                self.scopes.push(FlowScope::Switch { selector, next_test, default: Some(body), end });
            }
            (Opcode::EndSwitch, Some(FlowScope::Switch { next_test, default, end, .. })) => {
                builder.end_block(Exit::Jump(end), next_test);
                builder.end_block(Exit::Jump(default.unwrap_or(end)), end);
            }
            (opcode, _) => return Err(corrupt!("{opcode:?} does not match what came before")),
        }
        Ok(())
    }
}
