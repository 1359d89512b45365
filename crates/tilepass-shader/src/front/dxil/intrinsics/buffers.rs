//! Constant, raw, structured and typed buffers, and atomics.

use smallvec::smallvec;
use tilepass_texture::AtomicOp;

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall, results};
use crate::ResourceKind;
use crate::error::Result;
use crate::front::build::{AccessOperands, RangeHandle};
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::llvm::Scalar;
use crate::ir::{AccessOp, Op, Role, Value};

const ATOMICS: [AtomicOp; 9] = {
    use AtomicOp::*;
    [Add, And, Or, Xor, SignedMin, SignedMax, UnsignedMin, UnsignedMax, Exchange]
};

impl FunctionTranslator<'_> {
    pub(super) fn buffer_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        Ok(Some(match call.opcode {
            CBufferLoadLegacy => self.load_constant_row(call)?,
            CBufferLoad => {
                let buffer = self.handle(call, 0)?;
                smallvec![[0, 4].map(|step| {
                    let offset = self.builder.alu_with(Op::Add, call.word(1), step);
                    self.builder.load_constant_at(buffer, offset)
                })]
            }
            BufferLoad | RawBufferLoad => self.load_buffer(call)?,
            BufferStore | RawBufferStore => self.store_buffer(call).and(Ok(CallResults::new()))?,
            BufferUpdateCounter => {
                let op = AccessOp::Counter { increment: self.immediate(call, 1)? as i8 > 0 };
                let uav = self.uav(call)?.handle;
                results(self.builder.access(op, uav, None, AccessOperands::default()))
            }
            AtomicBinOp => self.atomic(call, self.choice(call, 1, &ATOMICS)?, 2, None)?,
            AtomicCompareExchange => self.atomic(call, AtomicOp::CompareExchange, 1, Some(4))?,
            _ => return Ok(None),
        }))
    }

    fn load_constant_row(&mut self, call: &DxOpCall) -> Result<CallResults> {
        let buffer = self.handle(call, 0)?;
        let words = [0, 1, 2, 3].map(|component| self.builder.load_constant(buffer, call.word(1), component));
        Ok(match call.returns.len() {
            2 => words.as_chunks().0.iter().copied().collect(),
            8 => results((0..8).map(|index| {
                let bits = self.builder.alu_with(Op::ShrU, words[index / 2], 16 * (index as u32 % 2));
                self.short_from_memory(call.scalar(), bits)
            })),
            _ => results(words),
        })
    }

    fn short_from_memory(&mut self, scalar: Scalar, bits: Value) -> Value {
        if scalar == Scalar::Half { self.builder.alu(Op::HalfToFloat, &[bits]) } else { bits }
    }

    fn is_packed(&self, scalar: Scalar) -> bool {
        scalar.is_short() && self.declarations.native_shorts
    }

    /// The operands for `bytes` past the address in a call's second and third argument.
    fn raw_address(&mut self, call: &DxOpCall, buffer: RangeHandle, bytes: u32) -> AccessOperands {
        let mut address = [call.word(1), call.word(2), Value::ZERO, Value::ZERO];
        let offset = &mut address[usize::from(matches!(buffer.dimension, ResourceKind::StructuredBuffer { .. }))];
        *offset = self.builder.alu_with(Op::Add, *offset, bytes);
        buffer.address(address)
    }

    fn load_buffer(&mut self, call: &DxOpCall) -> Result<CallResults> {
        let buffer = self.handle(call, 0)?;
        let scalar = call.scalar();
        if buffer.is_typed() {
            return Ok(results(self.builder.load(buffer, call.words(1), [Value::ZERO; 3], Value::ZERO)));
        }
        let half = self.is_packed(scalar);
        let mut load = |bytes| {
            let address = self.raw_address(call, buffer, bytes);
            self.builder.access(AccessOp::LoadRaw { half }, buffer, None, address)
        };
        if scalar.is_wide() {
            return Ok([load(0), load(16)].as_flattened().as_chunks().0.iter().copied().collect());
        }
        let words = load(0);
        Ok(results(words.map(|word| if half { self.short_from_memory(scalar, word) } else { word })))
    }

    fn store_buffer(&mut self, call: &DxOpCall) -> Result<()> {
        let resource = self.uav(call)?;
        let scalar = call.args[3].scalar;
        let mask = self.immediate(call, 7)?;
        let buffer = resource.handle;
        if buffer.is_typed() {
            let operands = buffer.address(call.words(1)).with_each(Role::Value, &self.texel(call, 3, resource));
            self.builder.access(AccessOp::Store, buffer, None, operands);
            return Ok(());
        }
        let half = self.is_packed(scalar);
        let mut words = [None; 8];
        for component in (0..4).filter(|component| mask >> component & 1 != 0) {
            let mut value = call.args[3 + component].words;
            if half && scalar == Scalar::Half {
                value[0] = self.builder.alu(Op::FloatToNearestHalf, &value[..1]);
            }
            (0..scalar.words()).for_each(|word| words[component * scalar.words() + word] = Some(value[word]));
        }
        for (bytes, words) in [0, 16].into_iter().zip(words.chunks(4)).filter(|(_, words)| words != &[None; 4]) {
            let operands = self.raw_address(call, buffer, bytes).with_each(Role::Value, words);
            self.builder.access(AccessOp::StoreRaw { half }, buffer, None, operands);
        }
        Ok(())
    }

    /// `address` and `expected` are positions among the arguments.
    fn atomic(
        &mut self,
        call: &DxOpCall,
        op: AtomicOp,
        address: usize,
        expected: Option<usize>,
    ) -> Result<CallResults> {
        let uav = self.uav(call)?.handle;
        let value = call.args[5];
        let operands = (uav.address(call.words(address)))
            .with_each(Role::Value, &value.words[..value.scalar.words()])
            .with_each(Role::Compare, &expected.map_or([Value::ZERO; 2], |position| call.args[position].words));
        let [low, high, ..] = self.builder.access(AccessOp::Atomic(op), uav, None, operands);
        Ok(smallvec![[low, high]])
    }
}
