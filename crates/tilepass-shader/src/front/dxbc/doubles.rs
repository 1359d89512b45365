//! The instructions on doubles. A register holds two: one in xy and one in zw.

use super::opcode::Opcode;
use super::registers::OperandType;
use super::{DxbcTranslator, Statement};
use crate::error::Result;
use crate::front::build::{Builder, Pair, components};
use crate::ir::{Value, WideOp};

type Build = fn(&mut Builder, [Pair; 3]) -> Pair;

/// The types of the sources, whether the result is a double, and how to compute it.
fn form_of(opcode: Opcode) -> Option<(&'static [OperandType], bool, Build)> {
    use OperandType::{Double, Float, Integer};
    use WideOp::*;
    Some(match opcode {
        Opcode::Dmov => (&[Double], true, |_, [x, ..]| x),
        Opcode::Dmovc => {
            (&[Integer, Double, Double], true, |b, [which, x, y]| [0, 1].map(|i| b.select(which[0], x[i], y[i])))
        }
        Opcode::Dadd => (&[Double; 2], true, |b, args| b.wide(AddD, &args[..2])),
        Opcode::Dmul => (&[Double; 2], true, |b, args| b.wide(MulD, &args[..2])),
        Opcode::Ddiv => (&[Double; 2], true, |b, args| b.wide(DivD, &args[..2])),
        Opcode::Dmin => (&[Double; 2], true, |b, args| b.wide(MinD, &args[..2])),
        Opcode::Dmax => (&[Double; 2], true, |b, args| b.wide(MaxD, &args[..2])),
        Opcode::Dfma => (&[Double; 3], true, |b, args| b.wide(FusedMulAddD, &args)),
        Opcode::Drcp => (&[Double], true, |b, [x, ..]| {
            let one = b.wide_constant(1.0f64.to_bits());
            b.wide(DivD, &[one, x])
        }),
        Opcode::Deq => (&[Double; 2], false, |b, args| b.wide(EqD, &args[..2])),
        Opcode::Dne => (&[Double; 2], false, |b, args| b.wide(EqD, &args[..2]).map(|equal| b.not(equal))),
        Opcode::Dlt => (&[Double; 2], false, |b, args| b.wide(LtD, &args[..2])),
        Opcode::Dge => (&[Double; 2], false, |b, [x, y, _]| b.wide(LeD, &[y, x])),
        Opcode::Dtof => (&[Double], false, |b, args| b.wide(DoubleToFloat, &args[..1])),
        Opcode::Dtoi => (&[Double], false, |b, args| b.wide(DoubleToSint, &args[..1])),
        Opcode::Dtou => (&[Double], false, |b, args| b.wide(DoubleToUint, &args[..1])),
        Opcode::Ftod => (&[Float], true, |b, args| b.wide(FloatToDouble, &args[..1])),
        Opcode::Utod => (&[Integer], true, |b, args| b.wide(Uint64ToDouble, &args[..1])),
        Opcode::Itod => (&[Integer], true, |b, [x, ..]| {
            let wide = b.widen(x[0], true);
            b.wide(Sint64ToDouble, &[wide])
        }),
        _ => return None,
    })
}

impl DxbcTranslator<'_> {
    pub(super) fn doubles(&mut self, statement: &Statement) -> Result<bool> {
        let Some((types, gives_double, build)) = form_of(statement.opcode) else { return Ok(false) };
        let mut sources = [[[Value::ZERO; 2]; 3]; 2];
        for (index, &of_type) in types.iter().enumerate() {
            let [x, y, z, w] = self.source(statement, 1 + index, 4, of_type)?;
            let halves =
                if of_type == OperandType::Double { [[x, y], [z, w]] } else { [[x, Value::ZERO], [y, Value::ZERO]] };
            [sources[0][index], sources[1][index]] = halves;
        }
        let destination = statement.operand(0)?;
        let mut vector = [Value::ZERO; 4];
        let results = sources.map(|args| build(&mut self.builder, args));
        if !gives_double {
            for (component, result) in components(destination.mask).zip(results) {
                vector[usize::from(component)] = result[0];
            }
            return self.write_result(statement, 0, vector).and(Ok(true));
        }
        let saturate =
            |result| if statement.saturates() { self.builder.wide(WideOp::SaturateD, &[result]) } else { result };
        vector.copy_from_slice(results.map(saturate).as_flattened());
        self.write(destination, vector).and(Ok(true))
    }
}
