//! The front end for shader models 4.0 to 5.1.
//!
//! Registers become variables, one for each component. Subroutines are inlined, and a hull shader's phases are
//! repeated for each instance, so that one lane computes a whole patch.

mod arithmetic;
mod declarations;
mod decode;
mod doubles;
mod flow;
pub(super) mod lines;
mod memory;
mod opcode;
mod registers;
mod sampling;
mod stages;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::decode::{DxbcInstruction, DxbcOperand};
use self::flow::FlowScope;
use self::opcode::{Opcode, RegisterFile};
use crate::error::{Result, corrupt, unsupported, within_limit};
use crate::front::build::{Builder, StageInterface, Translation, Variable, components};
use crate::ir::{ArrayId, Value};
use crate::{Reflection, limits};

pub fn translate(code: &[u8], reflection: Reflection, mut builder: Builder) -> Result<Translation> {
    if !((4, 0)..=(5, 1)).contains(&reflection.model) {
        return Err(corrupt!("DXBC has no shader model {}.{}", reflection.model.0, reflection.model.1));
    }
    let words: Vec<u32> = code.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let instructions = decode::instructions(&words)?;

    let mut translator = DxbcTranslator {
        interface: StageInterface::new(reflection, &mut builder),
        builder,
        instructions: &instructions,
        declared: Declared::default(),
        temps: Vec::new(),
        scopes: Vec::new(),
        phase: HullPhase::Main,
        instance: 0,
        translated: 0,
    };
    translator.program()?;
    let DxbcTranslator { mut builder, interface, .. } = translator;
    let reflection = interface.finish(&mut builder);
    Ok(Translation { function: builder.finish()?, reflection })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HullPhase {
    Main,
    ControlPoint,
    /// A fork or a join phase.
    PatchConstant,
}

#[derive(Default)]
struct Declared {
    /// The binding range of each resource, sampler and constant buffer, by its file and number.
    ranges: FxHashMap<(RegisterFile, u32), usize>,
    /// Indexable temporaries, the immediate constant buffer and group-shared memory, with the bytes in an element.
    arrays: FxHashMap<(RegisterFile, u32), (ArrayId, u32)>,
    /// The registers that a run-time index can reach, as bits, for each `SignatureKind`.
    indexable: [u32; 3],
    /// Where each subroutine's first instruction is.
    labels: FxHashMap<u32, usize>,
    phase_instances: u32,
}

struct DxbcTranslator<'a> {
    builder: Builder,
    interface: StageInterface,
    instructions: &'a [DxbcInstruction<'a>],
    declared: Declared,
    temps: Vec<Variable>,
    scopes: Vec<FlowScope>,
    phase: HullPhase,
    /// The control point, or the instance of a fork or join phase.
    instance: u32,
    /// Instructions so far, counting each time that one is repeated.
    translated: usize,
}

/// An instruction with its operands decoded.
struct Statement<'a> {
    instruction: DxbcInstruction<'a>,
    operands: SmallVec<[DxbcOperand; 4]>,
}

impl<'a> std::ops::Deref for Statement<'a> {
    type Target = DxbcInstruction<'a>;

    fn deref(&self) -> &DxbcInstruction<'a> {
        &self.instruction
    }
}

impl Statement<'_> {
    fn operand(&self, position: usize) -> Result<&DxbcOperand> {
        self.operands.get(position).ok_or_else(|| corrupt!("{:?} has too few operands", self.opcode))
    }
}

/// The four components of a register.
type Vector = [Value; 4];

impl DxbcTranslator<'_> {
    fn statement(&mut self, mut instruction: DxbcInstruction) -> Result<()> {
        self.translated += 1;
        within_limit(self.translated, limits::OPERATIONS, "operations")?;
        self.builder.check_size()?;
        match instruction.opcode {
            Opcode::InterfaceCall => return Err(unsupported!("class interfaces")),
            Opcode::Nop | Opcode::DebugBreak | Opcode::Abort => return Ok(()),
            opcode if opcode.is_declaration() => return Ok(()),
            _ => {}
        }
        self.builder.translating(instruction.source);
        let mut operands = SmallVec::new();
        // FXC pads a few instructions with a word of zeros.
        while !matches!(instruction.rest.0, [] | [0]) {
            operands.push(instruction.rest.operand()?);
        }
        let mut statement = Statement { instruction, operands };
        let (status, min_lod) = self.strip_feedback(&mut statement)?;
        let handled = self.arithmetic(&statement)?
            || self.flow(&statement)?
            || self.sampling(&statement, min_lod)?
            || self.memory(&statement)?
            || self.stage_specific(&statement)?
            || self.doubles(&statement)?;
        if let Some(status) = status {
            // A raw load's resource is its last operand, whose swizzle picks the components.
            let swizzle = statement.operands.last().map_or([0; 4], |resource| resource.swizzle);
            let taken = components(statement.operand(0)?.written()).map(|written| swizzle[usize::from(written)]);
            let mapped = self.builder.status_of_last_read(taken.fold(0, |bits, component| bits | 1 << component));
            self.write(&status, [mapped; 4])?;
        }
        if handled { Ok(()) } else { Err(corrupt!("{:?} is out of place", statement.opcode)) }
    }

    /// Turns an instruction with feedback into its plain form. Returns its status register and its clamp.
    fn strip_feedback(&mut self, statement: &mut Statement) -> Result<(Option<DxbcOperand>, Option<Value>)> {
        let Some((plain, clamps)) = statement.opcode.without_feedback() else { return Ok((None, None)) };
        statement.operand(2)?;
        statement.instruction.opcode = plain;
        let clamp = statement.operands.last().filter(|clamp| clamps && clamp.file != RegisterFile::Null);
        let min_lod = clamp.map(|clamp| self.scalar(clamp, registers::OperandType::Float)).transpose()?;
        Ok((Some(statement.operands.remove(1)), min_lod))
    }
}
