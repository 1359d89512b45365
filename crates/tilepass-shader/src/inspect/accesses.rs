//! Monitors for the instructions that go through descriptors.

use rustc_hash::FxHashMap;

use super::{Instrumenter, RangeSource, Unit};
use crate::ir::{
    AccessOp, Addressed, Args, DescriptorAccess, HandleFacts, Instruction, Kind, Monitor, Op, Role, Value,
};
use crate::optimise::Uniformity;
use crate::{RangeKind, ResourceKind, ViewSort};

const CONSTANT_WORD: Addressed = Addressed::Bytes { stride: 0, size: 4 };

fn argument(access: DescriptorAccess, args: &[Value], role: Role) -> Value {
    access.position(role).map_or(Value::ZERO, |position| args[position])
}

/// What its address counts, and the three words of it.
fn address(access: DescriptorAccess, args: &[Value]) -> (Addressed, [Value; 3]) {
    if access.position(Role::ByteOffset).is_none() {
        return (Addressed::Elements, [0, 1, 2].map(|axis| argument(access, args, Role::Coordinate(axis))));
    }
    let [element, offset] = [Role::Element, Role::ByteOffset].map(|role| argument(access, args, role));
    (Addressed::Bytes { stride: access.stride, size: access.op.width() as u8 }, [element, offset, Value::ZERO])
}

impl Instrumenter<'_> {
    pub(super) fn access(&mut self, unit: &Unit, access: DescriptorAccess) {
        let args = &unit.args;
        let DescriptorAccess { op, range, sampler_range, .. } = access;
        // The read itself is inspected, the rules see to structures, and feedback written twice is the same.
        if matches!(op, AccessOp::Status(_) | AccessOp::Address | AccessOp::SampledLevel(_) | AccessOp::WriteFeedback) {
            return self.place(unit);
        }
        let [descriptor, sampler] = [Role::Descriptor, Role::Sampler].map(|role| argument(access, args, role));
        let dimension = self.facts(range).dimension;
        let mut past_heap = self.descriptor(range, descriptor, op.writes());
        if let Some(sampler_range) = sampler_range {
            let of_sampler = self.descriptor(sampler_range, sampler, false);
            past_heap = self.either(past_heap, of_sampler);
            let coordinates = (0..gradients(dimension)).map(|axis| argument(access, args, Role::Coordinate(axis)));
            if op.reads_quad() && self.needs_whole_quad(&coordinates.collect::<Args>()) {
                let is_query = op == AccessOp::QueryLod;
                self.monitor(Monitor::QuadLod { range, sampler_range, is_query }, &[descriptor, sampler]);
            }
        }

        let results = self.numbered(unit);
        let results_used = results.iter().fold(0, |bits, (number, _)| bits | 1 << number);
        let values = [0, 1, 2, 3].map(|channel| access.position(Role::Value(channel)).map(|position| args[position]));
        let (addressed, [x, y, z]) = address(access, args);
        let is_buffer = gradients(dimension) == 0 && !matches!(op, AccessOp::Counter { .. });
        let mut outside = [Value::ZERO; 4];
        if is_buffer
            && (op.reads() || op.writes())
            && self.surroundings.ranges[usize::from(range)].lacks_bounds_checks()
        {
            let stored =
                (0..4).filter(|&channel| values[channel].is_some()).fold(0, |bits, channel| bits | 1 << channel);
            let components = if op.writes() { stored } else { results_used };
            let monitor = Monitor::BufferBounds { range, addressed, components, writes: op.writes() };
            outside = self.blaming_monitor(monitor, &[descriptor, x, y]);
        }

        if op.writes() {
            let is_value = |position| (0..4).any(|channel| access.position(Role::Value(channel)) == Some(position));
            self.decides(&(0..args.len()).filter(|&position| !is_value(position)).map(|at| args[at]).collect::<Args>());
            let [r, g, b, a] = values.map(|value| match (value, op) {
                (Some(value), AccessOp::Atomic(_)) => self.undefined.of(value),
                (Some(value), _) => self.blame_written(value),
                (None, _) => Value::ZERO,
            });
            if [r, g, b, a] != [Value::ZERO; 4] {
                self.monitor(Monitor::Stored { range, addressed }, &[descriptor, x, y, z, r, g, b, a]);
            }
        } else {
            // A read from an undefined address matters only if what it gives does.
            let of_address = self.undefined_in(args);
            let of_address = self.either(of_address, past_heap);
            for &(number, result) in &results {
                self.undefined.blames[result.index()] = self.either(of_address, outside[number]);
            }
        }
        self.place_access(unit, access, results_used);
    }

    /// A replay writes nothing, and is given what the batch read from memory that it may have written since.
    fn place_access(&mut self, unit: &Unit, access: DescriptorAccess, components: u8) {
        let range = access.range;
        let is_uav =
            matches!(self.reflection.ranges[usize::from(range)].kind, RangeKind::Uav | RangeKind::ResourceHeap);
        let is_journalled = is_uav && self.reflection.flags.writes_uavs && access.op.reads() && components != 0;
        let results = self.numbered(unit);
        let mut read = [Value::ZERO; 4];
        match (self.is_replaying(), is_journalled) {
            (false, false) => self.place(unit),
            (false, true) => {
                self.place(unit);
                results.iter().for_each(|&(number, result)| read[number] = result);
                self.monitor(Monitor::Remember { range, components }, &read);
            }
            (true, false) if access.op.writes() => {
                unit.results.iter().for_each(|&result| self.replace(result, Value::ZERO))
            }
            (true, false) => self.place(unit),
            (true, true) => {
                if !access.op.writes() {
                    self.body.push(unit.value);
                    for &(number, _) in &results {
                        read[number] = self.emit(Kind::Result(number as u8), &[unit.value]);
                    }
                }
                let recalled = self.blaming_monitor(Monitor::Recall { range, components }, &read);
                results.iter().for_each(|&(number, result)| self.replace(result, recalled[number]));
            }
        }
    }

    pub(super) fn constant_load(&mut self, unit: &Unit, range: u16) {
        let past_heap = self.descriptor(range, unit.args[0], false);
        let is_unchecked = self.surroundings.ranges[usize::from(range)].lacks_bounds_checks();
        let of_address = self.undefined_in(&unit.args);
        let mut blame = self.either(of_address, past_heap);
        if is_unchecked && (self.is_replaying() || self.furthest_constants.contains(&unit.value)) {
            let outside = self.constant_bounds(range, &unit.args);
            blame = self.either(blame, outside);
        }
        self.undefined.blames[unit.value.index()] = blame;
        self.place(unit);
    }

    fn constant_bounds(&mut self, range: u16, args: &[Value]) -> Value {
        let monitor = Monitor::BufferBounds { range, addressed: CONSTANT_WORD, components: 1, writes: false };
        self.blaming_monitor(monitor, &[args[0], Value::ZERO, args[1]])[0]
    }

    /// Of the loads at fixed distances from one address, a watching function checks only the furthest. It checks those
    /// at fixed addresses once, at its start.
    pub(super) fn plan_constant_bounds(&mut self) {
        if self.is_replaying() {
            return;
        }
        let function = &*self.function;
        let mut furthest = FxHashMap::default();
        let mut stretch = 0;
        for block in &function.blocks {
            stretch += 1;
            for &load in &block.body {
                let Instruction { kind, args } = &function[load];
                stretch += usize::from(*kind == Kind::Discard);
                let &Kind::ConstantLoad(range) = kind else { continue };
                let Instruction { kind: of_offset, args: parts } = &function[args[1]];
                let (base, distance) = match *of_offset {
                    Kind::Constant(offset) => (Value::ZERO, offset),
                    Kind::Alu(Op::Add) if let Some(distance) = function.as_constant(parts[1]) => (parts[0], distance),
                    _ => (args[1], 0),
                };
                let is_fixed = base == Value::ZERO
                    && self.reflection.ranges[range as usize].count == Some(1)
                    && args[0] == Value::ZERO;
                let known = furthest
                    .entry((if is_fixed { 0 } else { stretch }, range, args[0], base))
                    .or_insert((distance, load));
                if distance > known.0 {
                    *known = (distance, load);
                }
            }
        }
        for ((stretch, range, ..), (_, load)) in furthest {
            if stretch != 0 {
                self.furthest_constants.insert(load);
            } else if self.surroundings.ranges[range as usize].lacks_bounds_checks() {
                self.constant_bounds(range as u16, &self.function[load].args.clone());
            }
        }
    }

    /// What the instruction at hand says of a range.
    fn facts(&self, range: u16) -> HandleFacts {
        let declared = &self.reflection.ranges[usize::from(range)];
        let known = self.function.handles.get(&(self.function.current_source, range.into())).copied();
        let is_uav = declared.kind == RangeKind::Uav;
        known.unwrap_or(HandleFacts { dimension: declared.dimension, is_non_uniform: true, is_uav })
    }

    /// Whether a range is an array of descriptors, which an index can take past the heap.
    pub(super) fn is_descriptor_array(&self, range: usize) -> bool {
        self.surroundings.ranges[range].is_in_heap() && self.reflection.ranges[range].count != Some(1)
    }

    /// Checks which descriptor an instruction takes, and what that is. Returns the blame of a read through it.
    fn descriptor(&mut self, range: u16, index: Value, writes: bool) -> Value {
        let source = self.surroundings.ranges[usize::from(range)];
        let is_array = self.is_descriptor_array(range.into());
        let HandleFacts { dimension, is_non_uniform, is_uav } = self.facts(range);
        let declared = match dimension {
            ResourceKind::None => ViewSort::Constants,
            _ if is_uav => ViewSort::Uav(dimension),
            _ => ViewSort::Srv(dimension),
        };
        let view = Monitor::View { range, declared, writes };
        if self.is_replaying() {
            return if is_array { self.blaming_monitor(view, &[index])[0] } else { Value::ZERO };
        }
        // The rules see to the one descriptor of any other range.
        let is_judged = match (dimension, source) {
            (ResourceKind::None, _) | (_, RangeSource::Fixed | RangeSource::RootDescriptor) => false,
            (_, RangeSource::StaticDescriptors { .. }) => gradients(dimension) == 0,
            (_, RangeSource::VolatileDescriptors) => true,
        };
        if (is_array || is_judged) && self.views_checked.insert((self.block, range, declared, index)) {
            self.monitor(view, &[index]);
        }
        if is_array && !is_non_uniform && !self.is_uniform(index) && !self.agreed_in_loops.reaches(index) {
            let is_first_round = self.is_first_round(self.function.blocks[self.block].in_loop);
            self.indices_checked += 1;
            self.monitor(Monitor::UniformIndex { range, number: self.indices_checked }, &[index, is_first_round]);
        }
        Value::ZERO
    }

    fn is_uniform(&self, value: Value) -> bool {
        match self.classes[value.index()] {
            Uniformity::Draw => true,
            Uniformity::Batch => !self.function.leaves_loop(self.defining_blocks[value.index()], self.block),
            Uniformity::Varying => false,
        }
    }

    /// Whether a loop and those around it are all in their first rounds. Only then is it known that two batches are at
    /// the same point.
    fn is_first_round(&mut self, around: Option<usize>) -> Value {
        let Some(around) = around else { return self.function.constant(u32::MAX) };
        if self.function.irreducible {
            return Value::ZERO;
        }
        if let Some(&known) = self.first_rounds.get(&around) {
            return known;
        }
        let this = self.function.loops[around];
        let on_entry = self.is_first_round(this.parent);
        let edges = self.function.blocks[this.first].predecessors.iter();
        let args: Args = edges.map(|&from| if this.contains(from) { Value::ZERO } else { on_entry }).collect();
        let phi = self.function.create(Kind::Phi, &args);
        self.function.blocks[this.first].phis.push(phi);
        self.first_rounds.insert(around, phi);
        phi
    }
}

/// The coordinates that a level of detail follows from; none for a buffer.
fn gradients(dimension: ResourceKind) -> usize {
    use ResourceKind::*;
    match dimension {
        None | TypedBuffer | RawBuffer | StructuredBuffer { .. } | AccelerationStructure => 0,
        Texture1D | Texture1DArray => 1,
        Texture2D | Texture2DArray | Texture2DMs | Texture2DMsArray => 2,
        Texture3D | TextureCube | TextureCubeArray => 3,
    }
}
