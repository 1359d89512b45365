//! A function's blocks and instructions.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::bitstream::{BitcodeBlock, BitcodeRecord};
use super::values::{add_constants, unzigzag};
use super::{CONSTANTS_BLOCK, Definition, LlvmType, Module, TypeId, ValueEntry, ValueId};
use crate::error::{Result, corrupt, unsupported, within_limit};
use crate::{SourceInstruction, limits};

/// It follows the four values of a read.
pub const STATUS_FIELD: usize = 4;

pub type Values = SmallVec<[ValueId; 6]>;

pub enum LlvmInstruction {
    Binary {
        operation: u64,
        operands: [ValueId; 2],
    },
    Compare {
        predicate: u64,
        operands: [ValueId; 2],
    },
    Cast {
        operation: u64,
        value: ValueId,
        to: TypeId,
    },
    Select {
        condition: ValueId,
        operands: [ValueId; 2],
    },
    Extract {
        aggregate: ValueId,
        index: usize,
    },
    Allocate(TypeId),
    ExtractElement {
        vector: ValueId,
        index: ValueId,
    },
    InsertElement {
        vector: ValueId,
        value: ValueId,
        index: ValueId,
    },
    Shuffle {
        vectors: [ValueId; 2],
        mask: ValueId,
    },
    /// `getelementptr`: a pointer, then indices.
    Element(Values),
    Load(ValueId),
    Store {
        pointer: ValueId,
        value: ValueId,
    },
    Atomic {
        operation: u64,
        pointer: ValueId,
        value: ValueId,
    },
    CompareExchange {
        pointer: ValueId,
        expected: ValueId,
        value: ValueId,
    },
    Call {
        function: ValueId,
        args: Values,
    },
}

pub struct Phi {
    pub result: ValueId,
    pub of_type: TypeId,
    /// Each predecessor with its value, in the order of the blocks.
    pub incoming: Vec<(usize, ValueId)>,
}

#[derive(Default)]
pub enum Terminator {
    #[default]
    Return,
    ReturnValue(ValueId),
    Jump(usize),
    Branch(ValueId, [usize; 2]),
    Switch {
        selector: ValueId,
        default: usize,
        cases: Vec<(ValueId, usize)>,
    },
}

impl Terminator {
    /// Each once.
    pub fn targets(&self) -> SmallVec<[usize; 2]> {
        let mut targets: SmallVec<_> = match self {
            Self::Return | Self::ReturnValue(_) => SmallVec::new(),
            Self::Jump(target) => SmallVec::from_slice(&[*target]),
            Self::Branch(_, targets) => SmallVec::from_slice(targets),
            Self::Switch { default, cases, .. } => cases.iter().map(|case| case.1).chain([*default]).collect(),
        };
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

#[derive(Default)]
pub struct BasicBlock {
    pub phis: Vec<Phi>,
    /// Each with the value that it defines, if any, and its number.
    pub instructions: Vec<(Option<ValueId>, LlvmInstruction, SourceInstruction)>,
    pub terminator: Terminator,
    pub terminator_source: SourceInstruction,
}

/// A line, and the metadata of its scope.
#[derive(Clone, Copy)]
pub struct DebugLocation {
    pub line: u32,
    /// An id plus one.
    pub scope: u64,
}

pub struct Body {
    /// The parameters and then the constants, numbered after the module's values and before the results of instructions.
    pub constants: Vec<ValueEntry>,
    pub blocks: Vec<BasicBlock>,
    /// One more than the highest value's id.
    pub values: usize,
    /// Its instructions, without the calls that only carry debug information.
    pub length: u32,
    pub locations: Vec<(SourceInstruction, DebugLocation)>,
    /// The results of reads whose status is looked at.
    pub statuses_used: FxHashSet<ValueId>,
}

/// `number` counts the module's functions.
pub fn parse(module: &Module, block: &BitcodeBlock, number: usize, parameters: &[TypeId]) -> Result<Body> {
    let mut constants: Vec<_> =
        parameters.iter().map(|&of_type| ValueEntry { of_type, definition: Definition::Other }).collect();
    block.blocks_of(CONSTANTS_BLOCK).try_for_each(|block| add_constants(block, &mut constants))?;
    let mut body = Body {
        values: module.values.len() + constants.len(),
        constants,
        blocks: Vec::new(),
        length: 0,
        locations: Vec::new(),
        statuses_used: FxHashSet::default(),
    };
    let mut last_source = None;
    let mut last_location = None;
    let mut current = BasicBlock::default();
    for (count, record) in block.records().enumerate() {
        within_limit(count, limits::OPERATIONS, "instructions")?;
        let mut fields = Fields { record, next: body.values };
        let source = SourceInstruction::in_function(number, body.length);
        match record.code {
            // The number of blocks, and fences.
            1 | 36 => continue,
            // The location of the instruction before: the last one again, or a new one.
            33 | 35 => {
                if let &[line, _column, scope, ..] = record.operands {
                    last_location = Some(DebugLocation { line: line as u32, scope });
                }
                body.locations.extend(last_source.take().zip(last_location));
                continue;
            }
            10 | 11 | 12 | 15 => {
                current.terminator_source = source;
                current.terminator = fields.terminator()?;
                body.blocks.push(std::mem::take(&mut current));
                within_limit(body.blocks.len(), limits::BLOCKS, "basic blocks")?;
            }
            16 => {
                current.phis.push(fields.phi()?);
                body.values += 1;
            }
            _ => {
                let instruction = fields.instruction()?;
                let result = has_result(module, &instruction)?.then_some(body.values);
                body.values += usize::from(result.is_some());
                if result.is_none() && is_debug_call(module, &instruction) {
                    last_source = None;
                    continue;
                }
                if let LlvmInstruction::Extract { aggregate, index: STATUS_FIELD } = instruction {
                    body.statuses_used.insert(aggregate);
                }
                current.instructions.push((result, instruction, source));
            }
        }
        last_source = Some(source);
        body.length += 1;
    }
    let mut targets = body.blocks.iter().flat_map(|block| block.terminator.targets());
    if body.blocks.is_empty() || targets.any(|target| target == 0 || target >= body.blocks.len()) {
        return Err(corrupt!("a function has no blocks, or a branch to none"));
    }
    Ok(body)
}

/// Only `llvm.dbg` functions take metadata. They are left out, so that a module numbers its instructions alike with
/// and without debug information.
fn is_debug_call(module: &Module, instruction: &LlvmInstruction) -> bool {
    let LlvmInstruction::Call { function, .. } = instruction else { return false };
    let Some(ValueEntry { of_type, definition: Definition::Function { body: None } }) = module.values.get(*function)
    else {
        return false;
    };
    let LlvmType::Function { parameters, .. } = module.types.get(*of_type) else { return false };
    parameters.first().is_some_and(|&first| matches!(module.types.get(first), LlvmType::Other))
}

fn has_result(module: &Module, instruction: &LlvmInstruction) -> Result<bool> {
    let LlvmInstruction::Call { function, .. } = instruction else {
        return Ok(!matches!(instruction, LlvmInstruction::Store { .. }));
    };
    match module.values.get(*function).map(|entry| module.types.get(entry.of_type)) {
        Some(LlvmType::Function { returns, .. }) => Ok(!matches!(module.types.get(*returns), LlvmType::Void)),
        _ => Err(corrupt!("something that is not a function is called")),
    }
}

/// An instruction's record, in which values count back from the `next` one to be defined.
struct Fields<'a> {
    record: BitcodeRecord<'a>,
    next: ValueId,
}

impl Fields<'_> {
    fn number(&mut self) -> Result<usize> {
        Ok(self.record.take()? as usize)
    }

    fn value(&mut self) -> Result<ValueId> {
        Ok((self.next as u32).wrapping_sub(self.record.take()? as u32) as ValueId)
    }

    /// A value that is followed by its type if it is not defined yet.
    fn typed(&mut self) -> Result<ValueId> {
        let value = self.value()?;
        if value >= self.next {
            self.number()?;
        }
        Ok(value)
    }

    fn rest(&mut self, read: fn(&mut Self) -> Result<ValueId>) -> Result<Values> {
        std::iter::from_fn(|| (!self.record.operands.is_empty()).then(|| read(self))).collect()
    }

    fn instruction(&mut self) -> Result<LlvmInstruction> {
        use LlvmInstruction::*;
        const EXPLICIT_TYPE: usize = 1 << 15;
        Ok(match self.record.code {
            2 => Binary { operands: [self.typed()?, self.value()?], operation: self.record.take()? },
            9 | 28 => Compare { operands: [self.typed()?, self.value()?], predicate: self.record.take()? },
            3 => Cast { value: self.typed()?, to: self.number()?, operation: self.record.take()? },
            29 => Select { operands: [self.typed()?, self.value()?], condition: self.typed()? },
            26 => Extract { aggregate: self.typed()?, index: self.number()? },
            19 => Allocate(self.number()?),
            43 => {
                let _in_bounds = self.number()?;
                let _type = self.number()?;
                Element(self.rest(Self::typed)?)
            }
            20 | 41 => Load(self.typed()?),
            44 | 45 => Store { pointer: self.typed()?, value: self.typed()? },
            38 => Atomic { pointer: self.typed()?, value: self.value()?, operation: self.record.take()? },
            46 => CompareExchange { pointer: self.typed()?, expected: self.typed()?, value: self.value()? },
            34 => {
                let _attributes = self.number()?;
                let convention = self.number()?;
                if convention & EXPLICIT_TYPE != 0 {
                    self.number()?;
                }
                Call { function: self.typed()?, args: self.rest(Self::value)? }
            }
            6 => ExtractElement { vector: self.typed()?, index: self.typed()? },
            7 => InsertElement { vector: self.typed()?, value: self.value()?, index: self.typed()? },
            8 => Shuffle { vectors: [self.typed()?, self.value()?], mask: self.value()? },
            27 => return Err(unsupported!("a struct that is built at run time")),
            code => return Err(corrupt!("DXIL has no LLVM instruction {code}")),
        })
    }

    fn phi(&mut self) -> Result<Phi> {
        let of_type = self.number()?;
        let edge = |&[value, block]: &[u64; 2]| (block as usize, self.next.wrapping_sub(unzigzag(value) as usize));
        let mut incoming: Vec<_> = self.record.operands.as_chunks().0.iter().map(edge).collect();
        incoming.sort_unstable();
        Ok(Phi { result: self.next, of_type, incoming })
    }

    fn terminator(&mut self) -> Result<Terminator> {
        Ok(match (self.record.code, self.record.operands.len()) {
            (11, 1) => Terminator::Jump(self.number()?),
            (11, _) => {
                let targets = [self.number()?, self.number()?];
                Terminator::Branch(self.value()?, targets)
            }
            (12, _) => {
                let _type = self.number()?;
                let selector = self.value()?;
                let default = self.number()?;
                let cases = self.record.operands.as_chunks().0.iter();
                let cases = cases.map(|&[value, block]| (value as ValueId, block as usize)).collect();
                Terminator::Switch { selector, default, cases }
            }
            (10, 1..) => Terminator::ReturnValue(self.typed()?),
            _ => Terminator::Return,
        })
    }
}
