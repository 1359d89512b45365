//! The shape of one run's function.

use super::emit::{Assembler, InstructionSet};
use super::registers::emit;
use super::schedule::uses_divider;
use crate::native::graph::Graph;
use crate::native::trace::{trace_rows, trace_scalars};
use crate::program::{AluRun, RowOp};

/// Beyond this, the code for several groups would outgrow the instruction cache.
const MAX_NODES_FOR_SEVERAL: usize = 1500;
/// Up to this, few enough values are alive for AVX-512's registers to hold those of four groups.
const MAX_NODES_FOR_FOUR: usize = 100;
/// With more spills for each operation, several groups lose more than they gain by overlapping.
const MAX_SPILLED_FOR_SEVERAL: f32 = 0.06;

/// Returns how many spill slots the function needs.
pub fn emit_function(run: &AluRun, assembler: &mut Assembler) -> usize {
    let uses_octets = run.octets().next().is_some();
    if uses_octets {
        assembler.set_up_pointers();
    }
    let before = emit(&trace_scalars(&run.before), 1, assembler).slots;
    let rows = match run.operations[..] {
        [] => 0,
        _ if uses_octets => emit_octet_loops(&run.operations, assembler),
        _ => {
            let graph = trace_rows(&run.operations, false);
            emit_loop(&graph, groups_in_round(&graph, assembler.set), assembler)
        }
    };
    let after = emit(&trace_scalars(&run.after), 1, assembler).slots;
    if uses_octets {
        assembler.restore_pointers();
    }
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

/// Between two barriers there is often little else to do, so a whole batch has a loop with no masks. A round takes one
/// group, as there are few registers for pointers.
fn emit_octet_loops(operations: &[RowOp], assembler: &mut Assembler) -> usize {
    let partial = assembler.skip_unless_whole();
    let start = assembler.begin_every_group();
    let slots = emit(&trace_rows(operations, true), assembler.set.ways_in_group(), assembler).slots;
    assembler.repeat_for_next_group(start);
    let done = assembler.skip();
    assembler.land(partial);
    let slots = emit_loop(&trace_rows(operations, false), 1, assembler).max(slots);
    assembler.land(done);
    slots
}

/// Takes so many neighbouring `groups` in a round where all are busy, and otherwise one.
fn emit_loop(graph: &Graph, groups: usize, assembler: &mut Assembler) -> usize {
    let start = assembler.begin_round();
    let round = |groups: usize, assembler: &mut Assembler| {
        assembler.take_groups(groups);
        let spills = emit(graph, groups * assembler.set.ways_in_group(), assembler);
        assembler.repeat_while_busy(start);
        spills
    };
    if groups == 1 {
        return round(1, assembler).slots;
    }
    let alone = assembler.skip_unless_busy(groups);
    let spills = round(groups, assembler);
    if spills.share > MAX_SPILLED_FOR_SEVERAL {
        assembler.bytes.truncate(start);
        return emit_loop(graph, groups / 2, assembler);
    }
    let done = assembler.skip();
    assembler.land(alone);
    let slots = round(1, assembler).slots.max(spills.slots);
    assembler.land(done);
    slots
}
