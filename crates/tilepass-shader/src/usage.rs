//! What an optimised function really uses.

use tilepass_texture::AtomicOp;

use crate::ir::{AccessOp, Array, DescriptorAccess, Exit, Function, Instruction, Kind, RayOp, Role, Value};
use crate::{OutputSlot, Reflection, Stage};

#[derive(Clone, Copy, Debug, Default)]
pub struct RangeUsage {
    /// Some instruction may ask for a descriptor other than the range's first.
    pub indexed: bool,
    /// It is read as a constant buffer.
    pub constants: bool,
}

/// Completes the flags, ranges and input slots of `reflection`.
pub fn describe(function: &Function, reflection: &mut Reflection) -> Vec<RangeUsage> {
    let mut usage = vec![RangeUsage::default(); reflection.ranges.len()];
    for Instruction { kind, args } in function.body() {
        let flags = &mut reflection.flags;
        match *kind {
            Kind::Access(access) => note_access(access, args, reflection, &mut usage),
            Kind::ConstantLoad(range) => {
                note_access(DescriptorAccess::of_constant(range), args, reflection, &mut usage);
                usage[range as usize].constants = true;
            }
            Kind::Alu(op) => flags.needs_helper_lanes |= op.reads_quad(),
            Kind::Discard => flags.discards = true,
            Kind::Evaluate { .. } => flags.evaluates_attributes = true,
            Kind::Wave(_) => flags.uses_wave_operations = true,
            Kind::Ray(op) => {
                flags.uses_ray_queries |= op == RayOp::StartQuery;
                flags.takes_part_in_rays |= op.leaves_shader();
            }
            Kind::Load(array) | Kind::Store(array) | Kind::Atomic(array, _) => {
                flags.uses_group_memory |= matches!(function.arrays[array as usize], Array::Shared { .. });
            }
            _ => {}
        }
    }
    let flags = &mut reflection.flags;
    flags.uses_group_memory |= reflection.mesh.is_some();
    flags.uses_ordered_views = reflection.ranges.iter().any(|range| range.used && range.is_ordered);
    flags.needs_helper_lanes |= flags.waves_include_helpers && flags.uses_wave_operations;
    flags.uses_barriers = function.blocks.iter().any(|block| matches!(block.exit, Exit::Barrier(_)));
    flags.needs_helper_lanes &= reflection.stage == Stage::Pixel || reflection.stage.has_groups();
    flags.writes_depth = reflection.output_slots.iter().any(|slot| matches!(slot, OutputSlot::Depth(_)));
    flags.writes_coverage = reflection.output_slots.contains(&OutputSlot::Coverage);
    flags.writes_stencil_ref = reflection.output_slots.contains(&OutputSlot::StencilRef);

    reflection.flags.depends_on_thread_order = depends_on_thread_order(function, reflection);

    let input = |value: Value| if let Kind::Input(slot) = function[value].kind { Some(slot) } else { None };
    reflection.input_slots = function.uses().filter_map(input).collect();
    reflection.input_slots.sort_unstable();
    reflection.input_slots.dedup();
    usage
}

/// Atomics whose results go unused commute, but for exchanges. A dispatch's threads are taken to store to places of
/// their own, which a draw's cannot, since primitives overlap and vertices are shaded again.
fn depends_on_thread_order(function: &Function, reflection: &Reflection) -> bool {
    let op_of = |value: Value| match function[value].kind {
        Kind::Access(access) if !reflection.ranges[usize::from(access.range)].is_ordered => Some(access.op),
        _ => None,
    };
    let stage = reflection.stage;
    let is_result = |value: Value| matches!(function[value].kind, Kind::Result(_));
    let mut used =
        function.uses().filter(|&value| is_result(value)).filter_map(|result| op_of(function[result].args[0]));
    used.any(|op| matches!(op, AccessOp::Atomic(_) | AccessOp::Counter { .. }))
        || function.placed_values().filter_map(op_of).any(|op| match op {
            AccessOp::Atomic(op) => matches!(op, AtomicOp::Exchange | AtomicOp::CompareExchange),
            AccessOp::Store | AccessOp::StoreRaw { .. } => !stage.has_groups() && !stage.is_ray_tracing(),
            _ => false,
        })
}

fn note_access(access: DescriptorAccess, args: &[Value], reflection: &mut Reflection, usage: &mut [RangeUsage]) {
    for (range, role) in [(Some(access.range), Role::Descriptor), (access.sampler_range, Role::Sampler)] {
        if let (Some(range), Some(position)) = (range.map(usize::from), access.position(role)) {
            reflection.ranges[range].used = true;
            usage[range].indexed |= args[position] != Value::ZERO;
        }
    }
    let range = &mut reflection.ranges[usize::from(access.range)];
    if matches!(access.op, AccessOp::Counter { .. }) {
        range.uses_counter = true;
    } else {
        range.read |= access.op.reads();
        range.written |= access.op.writes();
    }
    reflection.flags.writes_uavs |= access.op.writes();
    reflection.flags.writes_sampler_feedback |= access.op == AccessOp::WriteFeedback;
    reflection.flags.needs_helper_lanes |= access.op.reads_quad();
}

/// Whether a batch has made its last read of a resource before it first writes one.
pub fn reads_before_writing(function: &Function) -> bool {
    let mut has_written = false;
    let mut last_read_ends = None;
    for (id, block) in function.blocks.iter().enumerate() {
        for &value in &block.body {
            if matches!(function[value].kind, Kind::Ray(op) if op.leaves_shader()) {
                return false;
            }
            let Kind::Access(DescriptorAccess { op, .. }) = function[value].kind else { continue };
            has_written |= op.writes();
            if (op.reads() && has_written) || (op.writes() && last_read_ends.is_some_and(|end| id <= end)) {
                return false;
            }
            // A read in a loop may happen again until the outermost loop ends.
            let loops = std::iter::successors(block.in_loop, |&inner| function.loops[inner].parent);
            if op.reads()
                && let Some(outermost) = loops.last()
            {
                last_read_ends = Some(function.loops[outermost].last);
            }
        }
    }
    true
}
