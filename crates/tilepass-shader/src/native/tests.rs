//! Random runs of operations, with the interpreter at the portable level as the oracle.

use fastrand::Rng;
use tilepass_lanes::{FloatMode, LaneMask, Level, Row, ZERO_ROW, lanes_mut, lanes_of};

use super::{NativeCode, RunMemory};
use crate::exec::interpret;
use crate::ir::Op;
use crate::program::{AluRun, Operand, Program, RowOp, ScalarOp};

const ROWS: usize = 48;

fn word(random: &mut Rng) -> u32 {
    const EDGES: [f32; 8] = [0.0, -0.0, 0.5, -1.0, 2_147_483_648.0, f32::INFINITY, f32::NAN, 1e-40];
    match random.u8(..4) {
        0 => EDGES[random.usize(..EDGES.len())].to_bits(),
        1 => (random.f32() * 40.0 - 20.0).to_bits(),
        2 => random.u32(..40),
        _ => random.u32(..),
    }
}

/// Steps over the first `rows` rows; the more rows, the more values are alive at once.
fn operations(random: &mut Rng, ops: &[Op], count: usize, rows: u32) -> Vec<RowOp> {
    let operand = |random: &mut Rng| match random.u8(..8) {
        0 => Operand::Uniform(random.u32(..4)),
        1 => Operand::Scalar(random.u32(..4)),
        _ => Operand::Row(random.u32(..rows)),
    };
    let operation = |_| match (random.usize(..=ops.len()), random.u32(..rows), [(); 3].map(|()| operand(random))) {
        (op, result, args) if op < ops.len() => RowOp::Alu { op: ops[op], result, args, escapes: true },
        (_, result, args) => RowOp::Blend { result, source: args[0] },
    };
    (0..count).map(operation).collect()
}

/// Every lane after the interpreter, and after the native code of each level.
fn both_ways(random: &mut Rng, operations: Vec<RowOp>) -> Vec<(u32, u32)> {
    let uniforms = vec![0, word(random), word(random), word(random)];
    let scalars: [u32; 4] = [(); 4].map(|()| word(random));
    let mask: LaneMask = [(); 16].map(|()| if random.u8(..4) == 0 { 0 } else { random.u16(..) });
    let mut interpreted: Vec<Row> = vec![ZERO_ROW; ROWS + 4];
    lanes_mut(interpreted.as_flattened_mut()).fill_with(|| word(random));
    let first_rows = interpreted.clone();
    let mut interpreted_scalars = scalars;

    let [before, after] = [(); 2].map(|()| scalar_operations(random));
    let program = Program {
        runs: vec![AluRun { before, operations, after }],
        uniforms,
        rows: ROWS,
        scalars: 4,
        ..Program::default()
    };
    let uniforms = &program.uniforms;
    let spills = &mut Vec::new();
    let _mode = FloatMode::flush_denormals();
    let registers = RunMemory { rows: &mut interpreted, uniforms, scalars: &mut interpreted_scalars, spills };
    interpret(Level::PORTABLE, &program.runs[0], registers, &mask.into());
    let lanes = |rows: &[Row], scalars: &[u32]| [lanes_of(rows[..ROWS].as_flattened()), scalars].concat();
    let mut pairs = Vec::new();
    for level in Level::available().filter(|&level| level != Level::PORTABLE) {
        let mut rows = first_rows.clone();
        let mut scalars = scalars;
        let registers = RunMemory { rows: &mut rows, uniforms, scalars: &mut scalars, spills };
        NativeCode::compile(&program, level).unwrap().run(0, registers, &mask.into());
        pairs.extend(lanes(&interpreted, &interpreted_scalars).into_iter().zip(lanes(&rows, &scalars)));
    }
    pairs
}

fn scalar_operations(random: &mut Rng) -> Vec<ScalarOp<Op>> {
    let operation = |_| {
        let args = [Operand::Scalar(random.u32(..4)), Operand::Uniform(random.u32(..4)), Operand::ZERO];
        ScalarOp { kind: [Op::Move, Op::Sub, Op::Xor][random.usize(..3)], result: random.u32(..4), args }
    };
    (0..4).map(operation).collect()
}

#[test]
fn each_operation_gives_the_interpreters_bits() {
    let mut random = Rng::with_seed(1);
    for &op in Op::ALL.iter().filter(|_| Level::named("avx2").is_some()) {
        for _ in 0..8 {
            let mut operations = operations(&mut random, &[op; 8], 1, 4);
            operations.retain(|operation| matches!(operation, RowOp::Alu { .. }));
            for (expected, got) in both_ways(&mut random, operations) {
                // Which of two NaNs an addition passes on is left to the compiler.
                let both_nan = f32::from_bits(expected).is_nan() && f32::from_bits(got).is_nan();
                assert!(expected == got || both_nan, "{op:?} gave {got:#x} for {expected:#x}");
            }
        }
    }
}

#[test]
fn long_runs_survive_spills_and_reused_rows() {
    use Op::*;
    let ops = [Move, Select, Add, Sub, Mul, MulHighU, Xor, Shl, ShrS, MinU, Eq, Ne, LtS, LeU, FloatToHalf, QuadRight];
    let mut random = Rng::with_seed(2);
    for case in (0..200).filter(|_| Level::named("avx2").is_some()) {
        let operations = operations(&mut random, &ops, 1 + case, 2 + case as u32 % 46);
        assert!(both_ways(&mut random, operations).iter().all(|(expected, got)| expected == got), "case {case}");
    }
}

#[test]
fn runs_that_are_reordered_around_divisions_give_the_same_numbers() {
    let ops = [Op::DivF, Op::Sqrt, Op::AddF, Op::MulF, Op::Move];
    let mut random = Rng::with_seed(3);
    let mut numbers = 0;
    for case in (0..120).filter(|_| Level::named("avx2").is_some()) {
        let operations = operations(&mut random, &ops, 1 + case, 48);
        for (expected, got) in both_ways(&mut random, operations) {
            let is_number = !f32::from_bits(expected).is_nan();
            assert!(if is_number { expected == got } else { f32::from_bits(got).is_nan() }, "case {case}");
            numbers += usize::from(is_number);
        }
    }
    assert!(numbers > 100_000 || Level::named("avx2").is_none());
}
