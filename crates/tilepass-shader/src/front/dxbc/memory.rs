//! Loads, stores and atomics, on resources and on group-shared memory.

use tilepass_texture::AtomicOp;

use super::decode::DxbcOperand;
use super::opcode::{Opcode, RegisterFile};
use super::registers::OperandType::Integer;
use super::{DxbcTranslator, Statement, Vector};
use crate::error::{Result, corrupt};
use crate::front::build::{AccessOperands, components};
use crate::ir::{AccessOp, ArrayId, Kind, Op, Role, Value};

/// The operation, and whether the old value has a destination.
fn atomic_of(opcode: Opcode) -> Option<(AtomicOp, bool)> {
    use Opcode::*;
    let op = match opcode {
        AtomicIadd | ImmAtomicIadd => AtomicOp::Add,
        AtomicAnd | ImmAtomicAnd => AtomicOp::And,
        AtomicOr | ImmAtomicOr => AtomicOp::Or,
        AtomicXor | ImmAtomicXor => AtomicOp::Xor,
        AtomicImin | ImmAtomicImin => AtomicOp::SignedMin,
        AtomicImax | ImmAtomicImax => AtomicOp::SignedMax,
        AtomicUmin | ImmAtomicUmin => AtomicOp::UnsignedMin,
        AtomicUmax | ImmAtomicUmax => AtomicOp::UnsignedMax,
        AtomicCmpStore | ImmAtomicCmpExch => AtomicOp::CompareExchange,
        ImmAtomicExch => AtomicOp::Exchange,
        _ => return None,
    };
    Some((op, opcode >= ImmAtomicIadd))
}

impl DxbcTranslator<'_> {
    pub(super) fn memory(&mut self, statement: &Statement) -> Result<bool> {
        use Opcode::*;
        match (statement.opcode, atomic_of(statement.opcode)) {
            (_, Some((op, returns))) => self.atomic(statement, op, returns)?,
            (Ld | LdMs | LdUavTyped, _) => self.load_typed(statement)?,
            (LdRaw, _) => self.load_raw(statement, 1)?,
            (LdStructured, _) => self.load_raw(statement, 2)?,
            (StoreRaw, _) => self.store_raw(statement, 1)?,
            (StoreStructured, _) => self.store_raw(statement, 2)?,
            (StoreUavTyped, _) => {
                let address = self.source(statement, 1, 4, Integer)?;
                let values = self.source(statement, 2, 4, Integer)?;
                self.write_uav(AccessOp::Store, statement.operand(0)?, address, |it| {
                    it.with_each(Role::Value, &values)
                })?;
            }
            (ImmAtomicAlloc | ImmAtomicConsume, _) => {
                let op = AccessOp::Counter { increment: statement.opcode == ImmAtomicAlloc };
                let count =
                    self.write_uav(op, statement.operand(1)?, [Value::ZERO; 4], |_| AccessOperands::default())?;
                self.write(statement.operand(0)?, [count; 4])?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `complete` adds to the operands of the address. Returns the first result.
    fn write_uav(
        &mut self,
        op: AccessOp,
        uav: &DxbcOperand,
        address: Vector,
        complete: impl FnOnce(AccessOperands) -> AccessOperands,
    ) -> Result<Value> {
        if uav.file != RegisterFile::Uav {
            return Err(corrupt!("a {:?} cannot be written", uav.file));
        }
        let uav = self.handle(uav)?;
        Ok(self.builder.access(op, uav, None, complete(uav.address(address)))[0])
    }

    fn load_typed(&mut self, statement: &Statement) -> Result<()> {
        let resource = self.handle(statement.operand(2)?)?;
        let address = self.source(statement, 1, 4, Integer)?;
        let level = match statement.opcode {
            Opcode::LdMs => self.source(statement, 3, 1, Integer)?[0],
            Opcode::Ld if resource.operand_counts().offsets > 0 && !resource.is_multisampled() => address[3],
            _ => Value::ZERO,
        };
        let offsets = statement.texel_offsets.map(|offset| self.builder.constant(offset as u32));
        let results = self.builder.load(resource, address, offsets, level);
        self.write_swizzled(statement, 2, results)
    }

    /// A byte offset, or an index and a byte offset, each from an operand of its own.
    fn raw_address(&mut self, statement: &Statement, parts: usize) -> Result<Vector> {
        let mut address = [Value::ZERO; 4];
        for part in 0..parts {
            address[part] = self.source(statement, 1 + part, 1, Integer)?[0];
        }
        Ok(address)
    }

    /// The array and the index of the word at `address`.
    fn shared_word(&mut self, memory: &DxbcOperand, address: Vector) -> Result<(ArrayId, Value)> {
        let (array, stride) = self.array(memory)?;
        let builder = &mut self.builder;
        if stride == 1 {
            return Ok((array, builder.alu_with(Op::ShrU, address[0], 2)));
        }
        let words = builder.constant(stride / 4);
        let within = builder.alu_with(Op::ShrU, address[1], 2);
        Ok((array, builder.multiply_add(address[0], words, within)))
    }

    fn load_raw(&mut self, statement: &Statement, address_parts: usize) -> Result<()> {
        let address = self.raw_address(statement, address_parts)?;
        let memory = statement.operand(1 + address_parts)?;
        let results = if memory.file == RegisterFile::GroupShared {
            let (array, first) = self.shared_word(memory, address)?;
            [0, 1, 2, 3].map(|word| {
                let index = self.builder.alu_with(Op::Add, first, word);
                self.builder.emit(Kind::Load(array), &[index])
            })
        } else {
            let buffer = self.handle(memory)?;
            self.builder.access(AccessOp::LoadRaw { half: false }, buffer, None, buffer.address(address))
        };
        self.write_swizzled(statement, 1 + address_parts, results)
    }

    fn store_raw(&mut self, statement: &Statement, address_parts: usize) -> Result<()> {
        let address = self.raw_address(statement, address_parts)?;
        let memory = statement.operand(0)?;
        let values = self.read(statement.operand(1 + address_parts)?, memory.mask, Integer)?;
        if memory.file == RegisterFile::GroupShared {
            let (array, first) = self.shared_word(memory, address)?;
            for word in components(memory.mask) {
                let index = self.builder.alu_with(Op::Add, first, word.into());
                self.builder.emit(Kind::Store(array), &[index, values[usize::from(word)]]);
            }
            return Ok(());
        }
        let written = [0, 1, 2, 3].map(|word| (memory.mask >> word & 1 != 0).then_some(values[word]));
        self.write_uav(AccessOp::StoreRaw { half: false }, memory, address, |it| it.with_each(Role::Value, &written))?;
        Ok(())
    }

    fn atomic(&mut self, statement: &Statement, op: AtomicOp, returns: bool) -> Result<()> {
        let first = usize::from(returns);
        let compares = op == AtomicOp::CompareExchange;
        let memory = statement.operand(first)?;
        let address = self.source(statement, first + 1, 4, Integer)?;
        let compare = if compares { self.source(statement, first + 2, 1, Integer)?[0] } else { Value::ZERO };
        let value = self.source(statement, first + 2 + usize::from(compares), 1, Integer)?[0];
        let old = if memory.file == RegisterFile::GroupShared {
            let (array, index) = self.shared_word(memory, address)?;
            self.builder.emit_results::<1>(Kind::Atomic(array, op), &[index, value, compare])[0]
        } else {
            let complete = |it: AccessOperands| it.with(Role::Value(0), value).with(Role::Compare(0), compare);
            self.write_uav(AccessOp::Atomic(op), memory, address, complete)?
        };
        if returns { self.write(statement.operand(0)?, [old; 4]) } else { Ok(()) }
    }
}
