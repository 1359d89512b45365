//! Walks a function's blocks. A phi is a variable, which each predecessor assigns before it leaves.

use rustc_hash::FxHashMap;

use super::llvm::{LlvmInstruction, LlvmType, Scalar, Terminator, ValueId};
use super::numbers::EQUAL;
use super::values::{Data, Number, Pointer};
use super::{FunctionTranslator, ModuleScope};
use crate::error::{Result, corrupt, within_limit};
use crate::front::build::Variable;
use crate::ir::{BlockId, Exit, Value};
use crate::limits;

/// It also ends recursion, which DXIL forbids.
const MAX_CALL_DEPTH: usize = 64;

/// Holds a number or a vector from block to block.
struct Carrier {
    scalar: Scalar,
    length: Option<usize>,
    variables: Vec<[Variable; 2]>,
}

impl<'a> FunctionTranslator<'a> {
    fn carrier(&mut self, (scalar, length): (Scalar, Option<usize>)) -> Carrier {
        let variables = (0..length.unwrap_or(1)).map(|_| [(); 2].map(|()| self.builder.variable())).collect();
        Carrier { scalar, length, variables }
    }

    fn carry(&mut self, carrier: &Carrier, value: ValueId) -> Result<()> {
        let data = self.data(value)?;
        for (element, variables) in carrier.variables.iter().enumerate() {
            let words = data.element(element)?.words;
            (0..carrier.scalar.words()).for_each(|word| self.builder.assign(variables[word], words[word]));
        }
        Ok(())
    }

    fn carried(&mut self, carrier: &Carrier) -> Result<Data> {
        Data::of_shape(carrier.length, |element| {
            let mut number = Number::narrow(carrier.scalar, Value::ZERO);
            (0..carrier.scalar.words())
                .for_each(|word| number.words[word] = self.builder.read(carrier.variables[element][word]));
            Ok(number)
        })
    }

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
        let carriers = phis.map(|phi| Ok((phi.result, self.carrier(self.module.types.shape(phi.of_type)?))));
        let carriers = carriers.collect::<Result<FxHashMap<_, _>>>()?;

        // A block is visited after one of its predecessors, and so after all that dominate it.
        let mut seen = vec![false; blocks.len()];
        let mut stack = vec![0];
        let mut result = None;
        while let Some(block) = stack.pop() {
            for phi in &blocks[block].phis {
                self.values[phi.result] = Some(self.carried(&carriers[&phi.result])?);
            }
            self.instructions(block)?;
            for target in blocks[block].terminator.targets() {
                self.assign_phis(block, target, &carriers)?;
                stack.extend((!std::mem::replace(&mut seen[target], true)).then_some(target));
            }
            if let Terminator::ReturnValue(value) = blocks[block].terminator {
                let data = self.data(value)?;
                let shape = (data.element(0)?.scalar, data.length());
                let carrier = result.get_or_insert_with(|| self.carrier(shape));
                self.carry(carrier, value)?;
            }
            let exit = self.exit(&blocks[block].terminator, &starts, end)?;
            self.builder.end_block(exit, stack.last().map_or(end, |&next| starts[next]));
        }
        result.map_or(Ok(Data::Nothing), |result| self.carried(&result))
    }

    /// Translates a function that the compiler did not inline, in the place of a call to it.
    pub(super) fn inline_call(
        &mut self,
        scope: &'a ModuleScope<'a>,
        function: ValueId,
        args: &[ValueId],
    ) -> Result<Data> {
        within_limit(self.depth + 1, MAX_CALL_DEPTH, "nested calls")?;
        let module = scope.module;
        let body = &module.body_of(function)?;
        self.shader.inlined +=
            body.values + body.blocks.iter().map(|block| 1 + block.instructions.len()).sum::<usize>();
        within_limit(self.shader.inlined, 16 * limits::OPERATIONS, "values in called functions")?;
        let LlvmType::Function { parameters, .. } = module.types.get(module.values[function].of_type) else {
            return Err(corrupt!("something that is not a function is called"));
        };
        let mut values = vec![None; body.values];
        for ((value, &arg), &of_type) in values[module.values.len()..].iter_mut().zip(args).zip(parameters) {
            // Another library numbers its types differently.
            *value = Some(match (self.data(arg)?, module.types.pointee(of_type)) {
                (Data::Pointer(pointer), Some((to, _))) => Data::Pointer(Pointer { to, ..pointer }),
                (data, _) => data,
            });
        }
        FunctionTranslator {
            builder: self.builder,
            interface: self.interface,
            shader: self.shader,
            scopes: self.scopes,
            scope,
            module,
            declarations: &scope.declarations,
            arrays: &mut scope.globals.borrow().clone(),
            body,
            values,
            control_point: self.control_point,
            depth: self.depth + 1,
        }
        .function()
    }

    fn assign_phis(&mut self, from: usize, to: usize, carriers: &FxHashMap<ValueId, Carrier>) -> Result<()> {
        for phi in &self.body.blocks[to].phis {
            let edge = phi.incoming.binary_search_by_key(&from, |&(block, _)| block);
            let edge = edge.map_err(|_| corrupt!("a phi has no value for one of its predecessors"))?;
            self.carry(&carriers[&phi.result], phi.incoming[edge].1)?;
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
                self.each_element(operands, |translator, operands| translator.binary(operation, operands))
            }
            LlvmInstruction::Compare { predicate, operands } => {
                self.each_element(operands, |translator, operands| translator.compare(predicate, operands))
            }
            LlvmInstruction::Cast { operation, value, to } => match self.data(value)? {
                Data::Pointer(pointer) => self.cast_pointer(pointer, to).map(Data::Pointer),
                resource @ Data::Resource(_) => Ok(resource),
                _ => {
                    let (to, _) = self.module.types.shape(to)?;
                    self.each_element([value], |translator, [number]| translator.cast(operation, number, to))
                }
            },
            LlvmInstruction::Select { condition, operands: [a, b] } => self
                .each_element([condition, a, b], |translator, [condition, a, b]| {
                    Ok(translator.choose(condition.word(), [a, b]))
                }),
            LlvmInstruction::ExtractElement { vector, index } => self.extract_element(vector, index),
            LlvmInstruction::InsertElement { vector, value, index } => self.insert_element(vector, value, index),
            LlvmInstruction::Shuffle { vectors, mask } => self.shuffle(vectors, mask),
            LlvmInstruction::Extract { aggregate, index } => match self.data(aggregate)? {
                Data::Struct(fields) if index < fields.len() => Ok(Data::Number(fields[index])),
                _ => Err(corrupt!("value {aggregate} has no field {index}")),
            },
            LlvmInstruction::Allocate(of_type) => self.allocate(result, of_type).map(Data::Pointer),
            LlvmInstruction::Element(ref operands) => {
                let (&base, indices) = operands.split_first().ok_or_else(|| corrupt!("an address has no base"))?;
                let indices = indices.iter().map(|&index| self.number(index)).collect::<Result<Vec<_>>>()?;
                self.data(base).and_then(|base| self.element_of(base, &indices))
            }
            LlvmInstruction::Load(pointer) => self.load(pointer),
            LlvmInstruction::Store { pointer, value } => self.store(pointer, value).and(Ok(Data::Nothing)),
            LlvmInstruction::Atomic { operation, pointer, value } => self.read_modify_write(operation, pointer, value),
            LlvmInstruction::CompareExchange { pointer, expected, value } => {
                self.compare_exchange(pointer, expected, value)
            }
            LlvmInstruction::Call { function, ref args } => self.call(function, args, result),
        }
    }
}
