//! Random runs of operations, with the interpreter at the portable level as the oracle.

use fastrand::Rng;
use tilepass_lanes::{FloatMode, LaneMask, Level, Row, ZERO_ROW, lanes_mut, lanes_of};

use super::{NativeCode, RunMemory};
use crate::exec::interpret;
use crate::ir::{MARGIN, OCTET, OctetAddress, OctetPattern, Op};
use crate::octet_memory::{BatchMemory, OctetPositions};
use crate::program::{AluRun, Operand, Program, RowOp, ScalarOp};

const ROWS: usize = 48;
/// Group memory has an array that runs load from, and then one that they store to.
const ARRAY_WORDS: u32 = 40;
const TABLES: u32 = 3;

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
    let is_whole = random.u8(..4) == 0;
    let mut lanes = || if random.u8(..4) == 0 { 0 } else { random.u16(..) };
    let mask: LaneMask = [(); 16].map(|()| if is_whole { u16::MAX } else { lanes() });
    let mut first_rows: Vec<Row> = vec![ZERO_ROW; ROWS + 4];
    lanes_mut(first_rows.as_flattened_mut()).fill_with(|| word(random));

    let (stride, count, batch) = [(256, 1, 0), (64, 4, 0), (24, 7, 0), (512, 1, 1)][random.usize(..4)];
    // The first table is for accesses with an index.
    let table = |table| (0..stride / OCTET).map(|_| if table == 0 { 0 } else { random.u32(..ARRAY_WORDS) }).collect();
    let octet_tables = (0..TABLES).map(table).collect();
    let [before, after] = [(); 2].map(|()| scalar_operations(random));
    let runs = vec![AluRun { before, operations, after }];
    let program = Program { runs, uniforms, rows: ROWS, scalars: 4, octet_tables, ..Program::default() };
    let first_words: Vec<_> = (0..count * 4 * ARRAY_WORDS as usize).map(|_| word(random)).collect();
    let _mode = FloatMode::flush_denormals();
    let after = |run: &dyn Fn(RunMemory)| {
        let (mut rows, mut scalars, mut words) = (first_rows.clone(), scalars, first_words.clone());
        let mut octets = OctetPositions::default();
        octets.arrange(stride, count, 4 * ARRAY_WORDS as usize);
        let group_memory = BatchMemory { words: &mut words, octets: &mut octets, batch };
        let (uniforms, spills) = (&program.uniforms, &mut Vec::new());
        run(RunMemory { rows: &mut rows, uniforms, scalars: &mut scalars, spills, group_memory });
        [lanes_of(rows[..ROWS].as_flattened()), &scalars, &words].concat()
    };
    let interpreted = after(&|registers| interpret(Level::PORTABLE, &program, 0, registers, &mask.into()));
    let mut pairs = Vec::new();
    for level in Level::available().filter(|&level| level != Level::PORTABLE) {
        let native = after(&|registers| NativeCode::compile(&program, level).unwrap().run(0, registers, &mask.into()));
        pairs.extend(interpreted.iter().copied().zip(native));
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

#[test]
fn octets_reach_the_interpreters_words_whatever_their_indices() {
    let mut random = Rng::with_seed(4);
    for case in (0..200).filter(|_| Level::named("avx2").is_some()) {
        let rows = 2 + case as u32 % 46;
        let mut operations = operations(&mut random, &[Op::Add, Op::Xor, Op::MinU, Op::Select], case / 4, rows);
        let address = |random: &mut Rng, first: u32, pattern| {
            let table = random.u32(..TABLES);
            let limit = if table == 0 { ARRAY_WORDS + MARGIN as u32 } else { 0 };
            let index = [Operand::Row(random.u32(..rows)), Operand::Scalar(random.u32(..4))][random.usize(..4) / 3];
            (OctetAddress { pattern, table, offset: first + random.u32(..8), limit }, index)
        };
        for _ in 0..case % 12 {
            let pattern = [OctetPattern::Same, OctetPattern::Consecutive][random.usize(..2)];
            let (address, index) = address(&mut random, 0, pattern);
            let load = RowOp::Load { address, result: random.u32(..rows), index, escapes: true };
            operations.insert(random.usize(..=operations.len()), load);
        }
        let (address, index) = address(&mut random, 2 * ARRAY_WORDS + 8, OctetPattern::Consecutive);
        let args = [Operand::Row(0), Operand::Row(1), Operand::ZERO];
        let truths = RowOp::Alu { op: Op::LtU, result: ROWS as u32 - 1, args, escapes: true };
        let exists = random.bool().then_some(Operand::Row(ROWS as u32 - 1));
        let store = RowOp::Store { address, index, value: Operand::Row(random.u32(..rows)), exists };
        let position = random.usize(..=operations.len());
        operations.splice(position..position, [truths, store]);
        assert!(both_ways(&mut random, operations).iter().all(|(expected, got)| expected == got), "case {case}");
    }
}
