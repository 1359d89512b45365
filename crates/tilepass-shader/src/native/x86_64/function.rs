//! The shape of one run's function.

use super::emit::{Assembler, InstructionSet};
use super::registers::emit;
use super::schedule::uses_divider;
use crate::native::graph::Graph;
use crate::native::trace::{trace_rows, trace_scalars};
use crate::program::AluRun;

/// Beyond this, the code for several groups would outgrow the instruction cache.
const MAX_NODES_FOR_SEVERAL: usize = 1500;
/// Up to this, few enough values are alive for AVX-512's registers to hold those of four groups.
const MAX_NODES_FOR_FOUR: usize = 100;

/// Returns how many spill slots the function needs.
pub fn emit_function(run: &AluRun, assembler: &mut Assembler) -> usize {
    let before = emit(&trace_scalars(&run.before), 1, assembler);
    let rows = if run.operations.is_empty() { 0 } else { emit_loop(&trace_rows(&run.operations), assembler) };
    let after = emit(&trace_scalars(&run.after), 1, assembler);
    assembler.end_function();
    before.max(rows).max(after)
}

fn groups_in_round(graph: &Graph, set: InstructionSet) -> usize {
    let nodes = graph.nodes.len();
    match set {
        _ if nodes > MAX_NODES_FOR_SEVERAL => 1,
        // Overlapping the divider takes the registers that more groups would need.
        InstructionSet::Avx2 if uses_divider(graph) => 1,
        InstructionSet::Avx512 if nodes <= MAX_NODES_FOR_FOUR && !uses_divider(graph) => 4,
        _ => 2,
    }
}

/// Takes several neighbouring groups in a round where all are busy, and otherwise one.
fn emit_loop(graph: &Graph, assembler: &mut Assembler) -> usize {
    let start = assembler.begin_round();
    let round = |groups: usize, assembler: &mut Assembler| {
        assembler.take_groups(groups);
        let slots = emit(graph, groups * assembler.set.ways_in_group(), assembler);
        assembler.repeat_while_busy(start);
        slots
    };
    let groups = groups_in_round(graph, assembler.set);
    if groups == 1 {
        return round(1, assembler);
    }
    let alone = assembler.skip_unless_busy(groups);
    let slots = round(groups, assembler);
    let done = assembler.skip();
    assembler.land(alone);
    let slots = round(1, assembler).max(slots);
    assembler.land(done);
    slots
}
