//! Gives each varying value a row, by linear scan over the blocks in running order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::RowId;
use crate::ir::{BlockId, Function, Kind, Value};
use crate::optimise::Uniformity;

/// The span of time in which some lane may need a value. An instruction reads at an even time; arithmetic writes
/// just after, so that it can reuse an argument's row.
#[derive(Clone, Copy)]
pub struct LiveRange {
    start: u32,
    pub end: u32,
}

impl LiveRange {
    const NEVER: Self = Self { start: u32::MAX, end: 0 };

    fn include(&mut self, time: u32) {
        *self = Self { start: self.start.min(time), end: self.end.max(time) };
    }
}

pub struct RowAllocation {
    /// For each value; meaningless for those that are uniform, inputs or unused.
    pub rows: Vec<RowId>,
    pub lifetimes: Vec<LiveRange>,
    /// When each instruction reads its arguments.
    pub times: Vec<u32>,
    /// When each block's moves do.
    pub exit_times: Vec<u32>,
    /// One more than the highest row.
    pub row_count: usize,
}

pub fn allocate(function: &Function, classes: &[Uniformity], first_row: usize) -> RowAllocation {
    let LiveRanges { lifetimes, times, blocks, .. } = LiveRanges::of(function);
    let exit_times = blocks.into_iter().map(|[_, exit]| exit).collect();
    let placed = function.blocks.iter().flat_map(|block| block.phis.iter().chain(&block.body));
    let mut values: Vec<usize> = placed
        .filter(|&&value| classes[value.index()] == Uniformity::Varying && function[value].kind.has_value())
        .map(|value| value.index())
        .collect();
    values.sort_by_key(|&value| lifetimes[value].start);

    let mut allocation =
        RowAllocation { rows: vec![0; classes.len()], lifetimes, times, exit_times, row_count: first_row };
    let mut in_use = BinaryHeap::new();
    // The row that was freed last is the likeliest to be in cache.
    let mut free = Vec::new();
    for value in values {
        let lifetime = allocation.lifetimes[value];
        while let Some(&Reverse((_, row))) = in_use.peek().filter(|Reverse((end, _))| *end < lifetime.start) {
            in_use.pop();
            free.push(row);
        }
        let row = free.pop().unwrap_or_else(|| {
            allocation.row_count += 1;
            allocation.row_count as RowId - 1
        });
        in_use.push(Reverse((lifetime.end, row)));
        allocation.rows[value] = row;
    }
    allocation
}

struct LiveRanges<'a> {
    function: &'a Function,
    defining_blocks: Vec<BlockId>,
    /// When each block starts, and when it takes its exit.
    blocks: Vec<[u32; 2]>,
    times: Vec<u32>,
    lifetimes: Vec<LiveRange>,
}

impl<'a> LiveRanges<'a> {
    fn of(function: &'a Function) -> Self {
        let mut timeline = Self {
            function,
            defining_blocks: function.defining_blocks(),
            blocks: Vec::with_capacity(function.blocks.len()),
            times: vec![0; function.instructions.len()],
            lifetimes: vec![LiveRange::NEVER; function.instructions.len()],
        };
        timeline.note_definitions();
        timeline.note_uses();
        timeline
    }

    fn note_definitions(&mut self) {
        let mut now = 0;
        for block in &self.function.blocks {
            let start = now;
            block.phis.iter().for_each(|phi| self.lifetimes[phi.index()].include(start));
            for &value in &block.body {
                now += 2;
                self.times[value.index()] = now;
                let written = match self.function[value].kind {
                    Kind::Alu(_) => now + 1,
                    Kind::Result(_) => self.times[self.function[value].args[0].index()],
                    _ => now,
                };
                self.lifetimes[value.index()].include(written);
            }
            self.blocks.push([start, now + 2]);
            now += 4;
        }
    }

    fn note_uses(&mut self) {
        let function = self.function;
        for (id, block) in function.blocks.iter().enumerate() {
            for &value in &block.body {
                let time = if function[value].kind == Kind::Outputs { u32::MAX } else { self.times[value.index()] };
                function[value].args.iter().for_each(|&arg| self.note_use(arg, id, time));
            }
            if let Some(condition) = block.exit.condition() {
                self.note_use(condition, id, self.blocks[id][1]);
            }
            for &phi in &block.phis {
                for (&arg, &from) in function[phi].args.iter().zip(&block.predecessors) {
                    self.note_use(arg, from, self.blocks[from][1]);
                    self.lifetimes[phi.index()].include(self.blocks[from][1]);
                    self.span_loops(phi, from, id);
                }
            }
        }
    }

    fn note_use(&mut self, value: Value, user: BlockId, time: u32) {
        self.lifetimes[value.index()].include(time);
        self.span_loops(value, self.defining_blocks[value.index()], user);
    }

    /// A value that enters or leaves a loop on its way from writer to reader must outlast every iteration of it.
    fn span_loops(&mut self, value: Value, writer: BlockId, reader: BlockId) {
        for (inside, outside) in [(writer, reader), (reader, writer)] {
            let mut around = self.function.blocks[inside].in_loop;
            while let Some(crossed) = around.map(|id| self.function.loops[id]) {
                if inside == outside || (crossed.contains(outside) && !self.function.irreducible) {
                    break;
                }
                self.lifetimes[value.index()].include(self.blocks[crossed.first][0]);
                self.lifetimes[value.index()].include(self.blocks[crossed.last][1]);
                around = crossed.parent;
            }
        }
    }
}
