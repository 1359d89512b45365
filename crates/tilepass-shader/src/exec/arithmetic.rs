//! The interpreter's inner loops: one operation at a time, over every busy group of a batch.

use std::cell::Cell;

use tilepass_lanes::{GROUPS, Group, LaneMask, Level, Row, Simd, U32, active_groups, busy_groups, kernel};
use tilepass_texture::Input;

use super::frame::SCRATCH_ROWS;
use crate::ir::{Op, Visitor};
use crate::lane_sets::{NO_LANES, RunningLanes};
use crate::native::RunMemory;
use crate::octet_memory::OctetMemory;
use crate::program::{Operand, Program, RowOp, ScalarOp};

type SharedRow = [Cell<Group>; GROUPS];

/// An argument. A uniform one is a single group, which a `spread` of zero picks every time.
#[derive(Clone, Copy)]
struct RowSource<'a> {
    row: &'a SharedRow,
    spread: usize,
}

impl RowSource<'_> {
    #[inline(always)]
    fn group(self, group: usize) -> Group {
        self.row[group & self.spread].get()
    }

    #[inline(always)]
    fn load<S: Simd>(self, s: S, group: usize) -> U32<S> {
        s.load(&self.group(group))
    }
}

struct RowFile<'a> {
    rows: &'a [SharedRow],
    scratch: &'a [SharedRow; SCRATCH_ROWS],
    uniforms: &'a [u32],
    scalars: &'a [u32],
}

impl<'a> RowFile<'a> {
    #[inline(always)]
    fn source<S: Simd>(&self, s: S, operand: Operand, position: usize) -> RowSource<'a> {
        let bits = match operand {
            Operand::Row(row) => return RowSource { row: &self.rows[row as usize], spread: GROUPS - 1 },
            Operand::Uniform(index) => self.uniforms[index as usize],
            Operand::Scalar(index) => self.scalars[index as usize],
        };
        self.scratch[position][0].set(Group(s.u32(bits).to_array()));
        RowSource { row: &self.scratch[position], spread: 0 }
    }
}

struct OverGroups<'a, S: Simd> {
    s: S,
    registers: &'a RowFile<'a>,
    groups: u16,
    result: &'a SharedRow,
    args: &'a [Operand; 3],
}

impl<S: Simd> Visitor<S> for OverGroups<'_, S> {
    type Output = ();

    #[inline(always)]
    fn visit(self, arity: usize, operation: impl Fn([U32<S>; 3]) -> U32<S>) {
        let Self { s, registers, groups, result, args } = self;
        let a = registers.source(s, args[0], 0);
        let b = if arity > 1 { registers.source(s, args[1], 1) } else { a };
        let c = if arity > 2 { registers.source(s, args[2], 2) } else { a };
        for group in busy_groups(groups) {
            result[group].set(Group(operation([a.load(s, group), b.load(s, group), c.load(s, group)]).to_array()));
        }
    }
}

/// The last [`SCRATCH_ROWS`] of the rows are overwritten.
pub fn interpret(
    level: Level,
    program: &Program,
    run: usize,
    RunMemory { rows, uniforms, scalars, group_memory, .. }: RunMemory,
    running: &RunningLanes,
) {
    let run = &program.runs[run];
    run_scalars(&run.before, uniforms, scalars);
    if !run.operations.is_empty() {
        let memory = &mut group_memory.by_octets(&program.octet_tables);
        run_row_ops(level, &run.operations, rows, uniforms, scalars, memory, running);
    }
    run_scalars(&run.after, uniforms, scalars);
}

fn run_scalars(operations: &[ScalarOp<Op>], uniforms: &[u32], scalars: &mut [u32]) {
    for operation in operations {
        scalars[operation.result as usize] = operation.kind.evaluate(operation.args.map(|arg| match arg {
            Operand::Uniform(index) => uniforms[index as usize],
            Operand::Scalar(index) => scalars[index as usize],
            Operand::Row(_) => 0,
        }));
    }
}

#[kernel]
fn run_row_ops<S: Simd>(
    s: S,
    operations: &[RowOp],
    rows: &mut [Row],
    uniforms: &[u32],
    scalars: &[u32],
    memory: &mut OctetMemory,
    running: &RunningLanes,
) {
    let (rows, _) = Cell::from_mut(rows.as_flattened_mut()).as_slice_of_cells().as_chunks::<GROUPS>();
    let Some(scratch) = rows.last_chunk() else { return };
    let registers = &RowFile { rows, scratch, uniforms, scalars };
    let &RunningLanes { ref mask, groups } = running;
    for operation in operations {
        match operation {
            RowOp::Alu { op, result, args, .. } => {
                op.dispatch(OverGroups { s, registers, groups, result: &rows[*result as usize], args });
            }
            &RowOp::Blend { result, source } => {
                let result = &rows[result as usize];
                let source = registers.source(s, source, 0);
                for group in busy_groups(groups) {
                    let blended = s.mask(mask[group]).select(source.load(s, group), s.load(&result[group].get()));
                    result[group].set(Group(blended.to_array()));
                }
            }
            &RowOp::Load { address, result, index, .. } => {
                let index = registers.source(s, index, 0);
                for group in busy_groups(groups) {
                    rows[result as usize][group].set(memory.load(address, group, &index.group(group)));
                }
            }
            &RowOp::Store { address, index, value, exists } => {
                let [index, value] = [registers.source(s, index, 0), registers.source(s, value, 1)];
                let truths = registers.source(s, exists.unwrap_or(Operand::ZERO), 2);
                for group in busy_groups(groups) {
                    let lanes = if exists.is_some() { truths.load(s, group).as_i32().sign_bits() } else { u16::MAX };
                    memory.store(address, group, lanes & mask[group], [&index.group(group), &value.group(group)]);
                }
            }
        }
    }
}

/// The lanes of `mask` in which `value` equals `bits`.
#[kernel]
pub fn lanes_equal<S: Simd>(s: S, value: Input, bits: u32, mask: &LaneMask) -> LaneMask {
    let mut equal = NO_LANES;
    for group in busy_groups(active_groups(mask)) {
        equal[group] = value.group(s, group).eq(bits).bits() & mask[group];
    }
    equal
}

/// Copies the lanes of `mask`.
#[kernel]
pub fn blend<S: Simd>(s: S, source: Input, mask: &LaneMask, result: &mut [Group]) {
    for group in busy_groups(active_groups(mask)) {
        source.group(s, group).store_where(s.mask(mask[group]), &mut result[group]);
    }
}
