//! Walks a function's blocks. A phi is a variable, which each predecessor assigns before it leaves.

use rustc_hash::FxHashMap;

use super::FunctionTranslator;
use super::llvm::{LlvmInstruction, Terminator, ValueId};
use super::numbers::EQUAL;
use super::values::{Data, Number};
use crate::error::{Result, corrupt, within_limit};
use crate::front::build::Variable;
use crate::ir::{BlockId, Exit, Value};
use crate::limits;

/// It also ends recursion, which DXIL forbids.
const MAX_CALL_DEPTH: usize = 64;

impl FunctionTranslator<'_> {
    /// Gives what the function returns.
    pub(super) fn function(&mut self) -> Result<Data> {
        let blocks = &self.body.blocks;
        if let [block] = &blocks[..] {
            self.instructions(0)?;
            let Terminator::ReturnValue(value) = block.terminator else { return Ok(Data::Nothing) };
            return self.data(value);
        }
        let starts: Vec<BlockId> = blocks.iter().map(|_| self.builder.block()).collect();
        let end = self.builder.block();
        let phis = blocks.iter().flat_map(|block| &block.phis);
        let variables: FxHashMap<_, _> =
            phis.map(|phi| (phi.result, [(); 2].map(|()| self.builder.variable()))).collect();

        // A block is visited after one of its predecessors, and so after all that dominate it.
        let mut seen = vec![false; blocks.len()];
        let mut stack = vec![0];
        let result = [(); 2].map(|()| self.builder.variable());
        let mut result_type = None;
        while let Some(block) = stack.pop() {
            for phi in &blocks[block].phis {
                let mut number = Number::narrow(self.module.types.scalar(phi.of_type)?, Value::ZERO);
                (0..number.scalar.words()).for_each(|i| number.words[i] = self.builder.read(variables[&phi.result][i]));
                self.values[phi.result] = Some(Data::Number(number));
            }
            self.instructions(block)?;
            for target in blocks[block].terminator.targets() {
                self.assign_phis(block, target, &variables)?;
                stack.extend((!std::mem::replace(&mut seen[target], true)).then_some(target));
            }
            if let Terminator::ReturnValue(value) = blocks[block].terminator {
                let number = self.number(value)?;
                result.into_iter().zip(number.words).for_each(|(variable, word)| self.builder.assign(variable, word));
                result_type = Some(number.scalar);
            }
            let exit = self.exit(&blocks[block].terminator, &starts, end)?;
            self.builder.end_block(exit, stack.last().map_or(end, |&next| starts[next]));
        }
        let Some(scalar) = result_type else { return Ok(Data::Nothing) };
        let mut number = Number::narrow(scalar, Value::ZERO);
        (0..scalar.words()).for_each(|word| number.words[word] = self.builder.read(result[word]));
        Ok(Data::Number(number))
    }

    /// Translates a function that the compiler did not inline, in the place of a call to it.
    pub(super) fn inline_call(&mut self, function: ValueId, args: &[ValueId]) -> Result<Data> {
        within_limit(self.depth + 1, MAX_CALL_DEPTH, "nested calls")?;
        let body = &self.module.body_of(function)?;
        *self.inlined += body.values + body.blocks.iter().map(|block| 1 + block.instructions.len()).sum::<usize>();
        within_limit(*self.inlined, 16 * limits::OPERATIONS, "values in called functions")?;
        let globals = self.module.values.len();
        let mut values = vec![None; body.values];
        for (parameter, &arg) in values[globals..].iter_mut().zip(args) {
            *parameter = Some(self.data(arg)?);
        }
        // Every function numbers its own values alike, so only the globals' arrays carry over.
        let arrays = &mut self.arrays.clone();
        arrays.retain(|&value, _| value < globals);
        let Self { builder, interface, module, declarations, inlined, .. } = self;
        let control_point = self.control_point;
        let depth = self.depth + 1;
        FunctionTranslator {
            builder,
            interface,
            module,
            declarations,
            arrays,
            body,
            values,
            control_point,
            depth,
            inlined,
        }
        .function()
    }

    fn assign_phis(&mut self, from: usize, to: usize, variables: &FxHashMap<ValueId, [Variable; 2]>) -> Result<()> {
        for phi in &self.body.blocks[to].phis {
            let edge = phi.incoming.binary_search_by_key(&from, |&(block, _)| block);
            let edge = edge.map_err(|_| corrupt!("a phi has no value for one of its predecessors"))?;
            let scalar = self.module.types.scalar(phi.of_type)?;
            let words = self.number(phi.incoming[edge].1)?.words;
            (0..scalar.words()).for_each(|word| self.builder.assign(variables[&phi.result][word], words[word]));
        }
        self.builder.check_size()
    }

    fn exit(&mut self, terminator: &Terminator, starts: &[BlockId], end: BlockId) -> Result<Exit> {
        Ok(match *terminator {
            Terminator::Return | Terminator::ReturnValue(_) => Exit::Jump(end),
            Terminator::Jump(target) => Exit::Jump(starts[target]),
            Terminator::Branch(condition, targets) => {
                Exit::Branch(self.number(condition)?.word(), targets.map(|target| starts[target]))
            }
            Terminator::Switch { selector, default, ref cases } => {
                for &(value, target) in cases {
                    let operands = self.operands([selector, value])?;
                    let matches = self.compare(EQUAL, operands)?;
                    self.builder.jump_if(matches.word(), true, starts[target]);
                    self.builder.check_size()?;
                }
                Exit::Jump(starts[default])
            }
        })
    }

    fn instructions(&mut self, block: usize) -> Result<()> {
        for &(result, ref instruction, source) in &self.body.blocks[block].instructions {
            self.builder.translating(source);
            let data = self.instruction(instruction, result.unwrap_or(0))?;
            if let Some(result) = result {
                self.values[result] = Some(data);
            }
            self.builder.check_size()?;
        }
        self.builder.translating(self.body.blocks[block].terminator_source);
        Ok(())
    }

    fn operands(&mut self, [a, b]: [ValueId; 2]) -> Result<[Number; 2]> {
        Ok([self.number(a)?, self.number(b)?])
    }

    fn instruction(&mut self, instruction: &LlvmInstruction, result: ValueId) -> Result<Data> {
        match *instruction {
            LlvmInstruction::Binary { operation, operands } => {
                self.operands(operands).and_then(|operands| self.binary(operation, operands)).map(Data::Number)
            }
            LlvmInstruction::Compare { predicate, operands } => {
                self.operands(operands).and_then(|operands| self.compare(predicate, operands)).map(Data::Number)
            }
            LlvmInstruction::Cast { operation, value, to } => match self.data(value)? {
                Data::Pointer(pointer) => self.cast_pointer(pointer, to).map(Data::Pointer),
                Data::Number(number) => self.cast(operation, number, self.module.types.scalar(to)?).map(Data::Number),
                _ => Err(corrupt!("value {value} cannot be cast")),
            },
            LlvmInstruction::Select { condition, operands } => {
                let condition = self.number(condition)?.word();
                let [a, b] = self.operands(operands)?;
                let words = [0, 1].map(|word| self.builder.select(condition, a.words[word], b.words[word]));
                Ok(Data::Number(Number { words, ..a }))
            }
            LlvmInstruction::Extract { aggregate, index } => match self.data(aggregate)? {
                Data::Struct(fields) if index < fields.len() => Ok(Data::Number(fields[index])),
                _ => Err(corrupt!("value {aggregate} has no field {index}")),
            },
            LlvmInstruction::Allocate(of_type) => self.allocate(result, of_type).map(Data::Pointer),
            LlvmInstruction::Element(ref operands) => {
                let (&base, indices) = operands.split_first().ok_or_else(|| corrupt!("an address has no base"))?;
                let indices = indices.iter().map(|&index| self.number(index)).collect::<Result<Vec<_>>>()?;
                self.pointer(base).and_then(|base| self.element(base, &indices)).map(Data::Pointer)
            }
            LlvmInstruction::Load(pointer) => self.load(pointer).map(Data::Number),
            LlvmInstruction::Store { pointer, value } => self.store(pointer, value).and(Ok(Data::Nothing)),
            LlvmInstruction::Atomic { operation, pointer, value } => self.read_modify_write(operation, pointer, value),
            LlvmInstruction::CompareExchange { pointer, expected, value } => {
                self.compare_exchange(pointer, expected, value)
            }
            LlvmInstruction::Call { function, ref args } => self.call(function, args),
        }
    }
}
