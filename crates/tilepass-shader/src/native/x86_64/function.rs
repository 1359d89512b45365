//! The shape of one run's function.

use super::emit::Assembler;
use super::registers::emit;
use super::schedule::uses_divider;
use crate::native::graph::Graph;
use crate::native::trace::{trace_rows, trace_scalars};
use crate::program::AluRun;

/// Beyond this, the code for a pair of groups would outgrow the instruction cache.
const MAX_NODES_FOR_PAIRS: usize = 1500;

/// Returns how many spill slots the function needs.
pub fn emit_function(run: &AluRun, assembler: &mut Assembler) -> usize {
    let before = emit(&trace_scalars(&run.before), 1, assembler);
    let rows = if run.operations.is_empty() { 0 } else { emit_loop(&trace_rows(&run.operations), assembler) };
    let after = emit(&trace_scalars(&run.after), 1, assembler);
    assembler.end_function();
    before.max(rows).max(after)
}

/// Takes two neighbouring groups in a round where both are busy, and otherwise one.
fn emit_loop(graph: &Graph, assembler: &mut Assembler) -> usize {
    let start = assembler.begin_round();
    let round = |groups: usize, assembler: &mut Assembler| {
        assembler.take_groups(groups);
        let slots = emit(graph, 2 * groups, assembler);
        assembler.repeat_while_busy(start);
        slots
    };
    // Overlapping the divider takes the registers that a second group would need.
    if graph.nodes.len() > MAX_NODES_FOR_PAIRS || uses_divider(graph) {
        return round(1, assembler);
    }
    let alone = assembler.skip_unless_busy(2);
    let slots = round(2, assembler);
    let done = assembler.skip();
    assembler.land(alone);
    let slots = round(1, assembler).max(slots);
    assembler.land(done);
    slots
}
