//! Simplifies one operation by what is known of its arguments.

use crate::ir::{Function, Kind, Op, Value};

const SIGN: u32 = 0x8000_0000;
const ONES: u32 = u32::MAX;

pub enum Folded {
    /// The operation equals a value that exists.
    Value(Value),
    /// It is still to be done, perhaps in another form. Unused arguments are zero.
    Alu(Op, [Value; 3]),
}

pub fn fold(function: &mut Function, op: Op, given: &[Value]) -> Folded {
    let mut args = [Value::ZERO; 3];
    args[..given.len()].copy_from_slice(given);
    let mut constants = args.map(|arg| function.as_constant(arg));
    if let [Some(a), Some(b), Some(c)] = constants {
        return Folded::Value(function.constant(op.evaluate([a, b, c])));
    }
    if op.is_commutative() && constants[0].is_some() {
        args.swap(0, 1);
        constants.swap(0, 1);
    }
    if let Some(value) = identity(function, op, args, constants) {
        return Folded::Value(value);
    }
    let (op, args) = cheaper_form(function, op, args, constants[1]).unwrap_or((op, args));
    Folded::Alu(op, args)
}

fn identity(function: &Function, op: Op, [a, b, c]: [Value; 3], constants: [Option<u32>; 3]) -> Option<Value> {
    use Op::*;
    Some(match (op, constants) {
        (Move, _) => a,
        (Add | Sub | Or | Xor | Shl | ShrU | ShrS, [_, Some(0), _]) | (Mul, [_, Some(1), _]) => a,
        (And | MinU, [_, Some(ONES), _]) => a,
        (And | Mul, [_, Some(0), _]) | (Or, [_, Some(ONES), _]) => b,
        (And | Or, _) if a == b => a,
        (Select, [Some(0), ..]) => c,
        (Select, [Some(_), ..]) => b,
        (Select, _) if b == c => b,
        (Select, [_, Some(ONES), Some(0)]) | (Ne, [_, Some(0), _]) if is_truth(function, a) => a,
        (RoundToHalf, _) => alu_args(function, a, RoundToHalf).and(Some(a))?,
        (Xor, _) => alu_args(function, a, Xor).filter(|inner| inner[1] == b)?[0],
        (And, _) => alu_args(function, a, And).filter(|inner| inner[1] == b).and(Some(a))?,
        _ => return None,
    })
}

fn cheaper_form(
    function: &mut Function,
    op: Op,
    [a, b, c]: [Value; 3],
    second: Option<u32>,
) -> Option<(Op, [Value; 3])> {
    use Op::*;
    let is_number = second.is_some_and(|bits| !f32::from_bits(bits).is_nan());
    match op {
        MinF if is_number => Some((MinNumberF, [a, b, c])),
        MaxF if is_number => Some((MaxNumberF, [a, b, c])),
        FloatToSint => {
            let limit = f32::from_bits(function.as_constant(alu_args(function, a, MinNumberF)?[1])?);
            (limit < i32::MAX as f32).then_some((ClampedToSint, [a, b, c]))
        }
        Mul => second.filter(|bits| bits.is_power_of_two()).map(|bits| (Shl, [a, function.constant(bits.ilog2()), c])),
        AddF => match [a, b].map(|arg| with_constant(function, arg, Xor, SIGN)) {
            [_, Some(negated)] => Some((SubF, [a, negated, c])),
            [Some(negated), _] => Some((SubF, [b, negated, c])),
            _ => None,
        },
        Select => (with_constant(function, a, Ne, 0).map(|tested| (Select, [tested, b, c])))
            .or_else(|| with_constant(function, a, Eq, 0).map(|tested| (Select, [tested, c, b]))),
        _ => None,
    }
}

fn alu_args(function: &Function, value: Value, op: Op) -> Option<&[Value]> {
    (function[value].kind == Kind::Alu(op)).then_some(&function[value].args)
}

/// The first argument of `value`, if it is `op` with the constant `bits` as its second.
fn with_constant(function: &Function, value: Value, op: Op, bits: u32) -> Option<Value> {
    alu_args(function, value, op).filter(|args| function.as_constant(args[1]) == Some(bits)).map(|args| args[0])
}

fn is_truth(function: &Function, value: Value) -> bool {
    matches!(function[value].kind, Kind::Alu(op) if op.is_comparison())
}
