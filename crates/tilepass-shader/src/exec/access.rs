//! Finds the descriptors of an access, and calls their kernels.

use std::ops::Deref;
use std::sync::Arc;

use tilepass_lanes::{GROUP, Group, LaneMask, Simd, first_lanes, kernel, lanes_mut};
use tilepass_texture::{
    self as texture, Atomic, AtomicTarget, Batch, BufferAddress, Descriptor, FeedbackRequest, Input, Mark,
    NamedElements, OutputRows, Sample, SampleTouches, Sampler,
};

use super::arithmetic::{blend, lanes_equal};
use super::frame::{BatchFrame, MarkMode};
use super::machine::Machine;
use crate::ir::{AccessOp, DescriptorAccess, LodMode, ReadSort, Role};
use crate::lane_sets::{NO_LANES, and, lanes, without};
use crate::program::{Operand, RowBorrow, RowBorrows, RowId, RuntimeCall};
use crate::{Binding, BoundShader};

static NULL: Descriptor = Descriptor::Null;

pub(super) enum FoundDescriptor<'a> {
    Bound(&'a Descriptor),
    LookedUp(Arc<Descriptor>),
}

impl Deref for FoundDescriptor<'_> {
    type Target = Descriptor;

    fn deref(&self) -> &Descriptor {
        match self {
            Self::Bound(descriptor) => descriptor,
            Self::LookedUp(descriptor) => descriptor,
        }
    }
}

#[inline]
pub(super) fn find(bound: &BoundShader, range: usize, index: u32) -> FoundDescriptor<'_> {
    match bound.bindings.get(range) {
        Some(Binding::One(descriptor)) if index == 0 => FoundDescriptor::Bound(descriptor),
        Some(Binding::Array(array)) => match bound.looked_up.get([range as u32, index], || array.get(index)) {
            Some(kept) => FoundDescriptor::Bound(kept.unwrap_or(&NULL)),
            None => array.get(index).map_or(FoundDescriptor::Bound(&NULL), FoundDescriptor::LookedUp),
        },
        _ => FoundDescriptor::Bound(&NULL),
    }
}

impl Machine<'_> {
    #[inline]
    pub fn access(&mut self, access: DescriptorAccess, call: &RuntimeCall, mask: &LaneMask) {
        self.frame.thread_groups.instruction = call.source.0;
        // An access always has a descriptor, and the sampler's role comes next.
        let index_operands = [call.args[0], if access.sampler_range.is_some() { call.args[1] } else { Operand::ZERO }];
        match [self.input(index_operands[0]), self.input(index_operands[1])] {
            [Input::Uniform(resource), Input::Uniform(sampler)] if self.is_same_for_all(access, call) => {
                self.access_once(access, call, [resource, sampler]);
            }
            [Input::Uniform(resource), Input::Uniform(sampler)] => {
                self.access_alike(access, &call.borrows, [resource, sampler], mask)
            }
            _ => self.access_in_turns(access, call, index_operands, *mask),
        }
        // A helper lane's reads matter only through another lane.
        if self.frame.reads.has_new_suspects() && !self.bound.variant(true).program.exports_marks {
            let live = self.frame.live;
            self.frame.reads.current.suspects.retain(|suspect| and(suspect.lanes, live) != NO_LANES);
        }
        if access.tracked {
            self.mark_results(access, call);
        }
    }

    /// Whether every lane makes the same read, as a loop over a list of lights does.
    #[inline]
    fn is_same_for_all(&self, access: DescriptorAccess, call: &RuntimeCall) -> bool {
        let is_uniform = call.args.iter().rev().all(|arg| !matches!(arg, Operand::Row(_)));
        // Each thread group of the batch makes the read, which the log of a dispatch has to show.
        let logs_groups = self.bound.touches.as_ref().is_some_and(|touches| touches.is_contested(access.range.into()));
        is_uniform && !logs_groups && !access.op.writes() && self.frame.mark_mode == MarkMode::Plain
    }

    #[inline(never)]
    fn access_once(&mut self, access: DescriptorAccess, call: &RuntimeCall, indices: [u32; 2]) {
        self.access_alike(access, &call.borrows, indices, &first_lanes(4));
        for row in call.values().into_iter().flatten() {
            let row = &mut self.frame.rows[row as usize];
            let value = Group::splat(row[0].0[0]);
            row[..self.invocation.groups].fill(value);
        }
    }

    /// Serves together the lanes that agree on their resource and sampler.
    #[inline(never)]
    fn access_in_turns(
        &mut self,
        access: DescriptorAccess,
        call: &RuntimeCall,
        index_operands: [Operand; 2],
        mask: LaneMask,
    ) {
        let mut remaining = mask;
        while let Some(leader) = lanes(remaining).next() {
            let indices = index_operands.map(|operand| self.input(operand).lane(leader));
            let mut alike = remaining;
            for (operand, index) in index_operands.into_iter().zip(indices) {
                if matches!(operand, Operand::Row(_)) {
                    alike = lanes_equal(self.level, self.input(operand), index, &alike);
                }
            }
            if remaining == mask {
                self.access_alike(access, &call.borrows, indices, &alike);
            } else {
                self.access_and_blend(access, call, indices, alike);
            }
            remaining = without(remaining, alike);
        }
    }

    /// A kernel may write any lane, so it gets scratch rows when other lanes hold their results already.
    fn access_and_blend(&mut self, access: DescriptorAccess, call: &RuntimeCall, indices: [u32; 2], mask: LaneMask) {
        let level = self.level;
        let first_scratch = self.program.rows;
        let results = call.values();
        let scratch = std::array::from_fn(|channel| results[channel].map(|_| (first_scratch + channel) as RowId));
        self.access_alike(access, &RowBorrows::new(access, &call.args, scratch), indices, &mask);
        let (sources, outputs) = self.split(results);
        for (channel, output) in outputs.into_iter().enumerate() {
            if let Some(output) = output {
                blend(level, Input::Lanes(sources.row(first_scratch + channel)), &mask, output);
            }
        }
    }

    fn access_alike(&mut self, access: DescriptorAccess, borrows: &RowBorrows, indices: [u32; 2], mask: &LaneMask) {
        let bindings = &self.bound.bindings;
        let invocation = self.invocation;
        let mut args = AccessArguments { access, by_role: [Input::ZERO; Role::COUNT] };
        for &(role, operand) in &borrows.uniforms {
            args.by_role[usize::from(role)] = Input::Uniform(self.input(operand).lane(0));
        }
        let BatchFrame { rows, reads, stored_marks, mark_mode, live, thread_groups, .. } = self.frame;
        let mut rows = rows.iter_mut();
        let mut outputs = OutputRows::default();
        for &(gap, borrow) in &borrows.rows {
            match (borrow, rows.nth(gap as usize).expect("a frame has all the rows of its program")) {
                (RowBorrow::Result(channel), row) => outputs[usize::from(channel % 4)] = Some(row),
                (RowBorrow::Roles(mut roles), row) => {
                    while roles != 0 {
                        args.by_role[roles.trailing_zeros() as usize] = Input::Lanes(row);
                        roles &= roles - 1;
                    }
                }
            }
        }

        let binding = &bindings[usize::from(access.range)];
        if let (Binding::Constants { .. }, AccessOp::LoadRaw { .. }) = (binding, access.op) {
            let offset = args.get(Role::ByteOffset);
            let word = |lane, bytes| binding.constant(indices[0], offset.lane(lane).saturating_add(bytes));
            return each_lane(mask, outputs, |lane| [0, 4, 8, 12].map(|bytes| word(lane, bytes)));
        }
        let mut resource = find(self.bound, access.range.into(), indices[0]);
        let mut touches = self.bound.touches.as_ref();
        if let Some(window) = invocation.environment.windows.and_then(|windows| windows.window(&resource)) {
            resource = FoundDescriptor::LookedUp(window);
            touches = None;
        }
        let sampler = access
            .sampler_range
            .map_or(FoundDescriptor::Bound(&NULL), |range| find(self.bound, range.into(), indices[1]));
        let groups = mask[..invocation.groups].iter().rposition(|&lanes| lanes != 0).map_or(0, |last| last + 1);
        let logged = touches.and_then(|touches| Some((touches, touches.key(access.range.into(), &resource)?)));
        let mut log;
        let mut batch = Batch::new(self.level, &mask[..groups]);
        // What is read through the wrong view is that fault's garbage, defined or not.
        let is_faulty = || self.bound.shader().is_inspected() && self.inspector.is_wrong_view(access.range, indices[0]);
        if (access.tracked || (*mark_mode == MarkMode::Probing && access.op.reads())) && !is_faulty() {
            batch.listener.log = Some(&mut reads.current);
            batch.listener.taint = invocation.environment.taint;
            batch.listener.needs_locations =
                if access.tracked { invocation.environment.needs_locations } else { &|_| false };
            batch.listener.pixels = invocation.pixels.map(|pixels| pixels.map(|row| &row[..]));
        }
        let marks = args.optional(Role::Undefined).map(|bits| {
            find_stored_marks(self.level, bits, invocation.environment.taint, groups, stored_marks);
            &stored_marks[..]
        });
        let Some((touches, mut key)) = logged else {
            return args.perform(&mut batch, [&resource, &sampler], marks, outputs);
        };
        // A read that is the same for all is made by a few lanes, live or not.
        let has_rows = borrows.rows.iter().any(|(_, borrow)| matches!(borrow, RowBorrow::Roles(_)));
        let lanes = if has_rows { and(*mask, *live) } else { *mask };
        if let (AccessOp::Counter { .. }, Descriptor::Buffer(view)) = (access.op, &*resource) {
            key.resource = view.counter().map_or(key.resource, |counter| counter.resource());
        }
        log = touches.log();
        let recorder = log.recorder(key, touches.logs_groups(key, &resource).then_some(*thread_groups));
        if matches!(access.op, AccessOp::Sample(_) | AccessOp::Gather { .. }) {
            batch.touches = Some(SampleTouches { recorder, lanes });
            return args.perform_out_of_line(&mut batch, [&resource, &sampler], marks, outputs);
        }
        args.perform_logged(self.level, &lanes, &resource, recorder, outputs, |outputs| {
            args.perform_out_of_line(&mut batch, [&resource, &sampler], marks, outputs);
        });
    }
}

#[kernel]
fn find_stored_marks<S: Simd>(s: S, undefined_bits: Input, source: u32, groups: usize, marks: &mut Vec<Group>) {
    marks.resize(groups, Group::ZERO);
    for (group, marks) in marks.iter_mut().enumerate() {
        let bits = undefined_bits.group(s, group);
        bits.ne(0).keep(bits | Mark::new(source, 1).0 & !1).store(marks);
    }
}

#[kernel]
fn look_up_dimensions<S: Simd>(s: S, resource: &Descriptor, mips: &[Group], outputs: OutputRows) {
    // No texture has as many levels as a group has lanes.
    let by_mip: [[u32; 4]; GROUP] = std::array::from_fn(|mip| resource.dimensions(mip as u32));
    for (component, output) in outputs.into_iter().enumerate() {
        let table = s.load_array(&by_mip.map(|sizes| sizes[component]));
        for (sizes, mips) in output.into_iter().flatten().zip(mips) {
            table.permute(s.load(mips).min(GROUP as u32 - 1)).store(sizes);
        }
    }
}

fn each_lane(mask: &LaneMask, mut outputs: OutputRows, compute: impl Fn(usize) -> [u32; 4]) {
    for lane in lanes(*mask) {
        for (output, value) in outputs.iter_mut().zip(compute(lane)) {
            if let Some(output) = output {
                lanes_mut(*output)[lane] = value;
            }
        }
    }
}

fn fill(outputs: OutputRows, groups: usize, values: [u32; 4]) {
    for (output, value) in outputs.into_iter().zip(values) {
        if let Some(output) = output {
            output[..groups].fill(Group::splat(value));
        }
    }
}

pub(super) struct AccessArguments<'a> {
    pub access: DescriptorAccess,
    by_role: [Input<'a>; Role::COUNT],
}

impl<'a> AccessArguments<'a> {
    #[inline(always)]
    pub fn optional(&self, role: Role) -> Option<Input<'a>> {
        (self.access.roles & role.bit() != 0).then(|| self.get(role))
    }

    #[inline(always)]
    pub fn get(&self, role: Role) -> Input<'a> {
        self.by_role[role.number()]
    }

    #[inline(always)]
    pub fn each<const N: usize>(&self, role: impl Fn(usize) -> Role) -> [Input<'a>; N] {
        let mut inputs = [Input::ZERO; N];
        for index in 0..N {
            inputs[index] = self.get(role(index));
        }
        inputs
    }

    pub fn address(&self) -> BufferAddress<'a> {
        let offset = self.get(Role::ByteOffset);
        match self.optional(Role::Element) {
            Some(index) => BufferAddress::Structured { index, offset, stride: self.access.stride.into() },
            None => BufferAddress::Bytes(offset),
        }
    }

    #[inline(always)]
    fn sample(&self, lod: LodMode) -> Sample<'a> {
        Sample {
            coordinates: self.each(Role::Coordinate),
            offsets: self.each(Role::TexelOffset),
            lod: match lod {
                LodMode::Implicit => texture::Lod::Implicit { bias: self.get(Role::Level) },
                LodMode::Level => texture::Lod::Level(self.get(Role::Level)),
                LodMode::Gradients => texture::Lod::Gradients { ddx: self.each(Role::Ddx), ddy: self.each(Role::Ddy) },
            },
            min_lod: self.optional(Role::MinLod),
            reference: self.optional(Role::Reference),
        }
    }

    fn atomic(&self, op: texture::AtomicOp) -> Atomic<'a> {
        let target = match self.optional(Role::ByteOffset) {
            Some(_) => AtomicTarget::Raw(self.address()),
            None => AtomicTarget::Typed(self.each(Role::Coordinate)),
        };
        let value = (self.get(Role::Value(0)), self.optional(Role::Value(1)));
        Atomic { op, target, value, compare: self.each(Role::Compare) }
    }

    #[inline(never)]
    fn perform_rare(&self, batch: &Batch, resource: &Descriptor, sampler: &Sampler, outputs: OutputRows) {
        match (self.access.op, outputs) {
            (AccessOp::Status(read), [Some(status), ..]) => match read {
                ReadSort::Sample(lod) => resource.sample_status(batch, sampler, &self.sample(lod), false, status),
                ReadSort::Gather => resource.sample_status(batch, sampler, &self.sample(LodMode::Level), true, status),
                ReadSort::Load => {
                    let elements =
                        NamedElements::Typed { coordinates: self.each(Role::Coordinate), level: self.get(Role::Level) };
                    resource.load_status(batch, elements, status);
                }
                ReadSort::LoadRaw { components, .. } => {
                    let size = self.access.op.width() as u32;
                    resource.load_status(
                        batch,
                        NamedElements::Raw { address: self.address(), size, components },
                        status,
                    );
                }
            },
            (AccessOp::Address, outputs) => {
                let address = resource.address();
                fill(outputs, batch.mask.len(), [address as u32, (address >> 32) as u32, 0, 0]);
            }
            (AccessOp::SampledLevel(lod), outputs) => {
                resource.sampled_levels(batch, sampler, &self.sample(lod), outputs)
            }
            (AccessOp::WriteFeedback, _) => {
                let request =
                    FeedbackRequest { coordinates: self.each(Role::Coordinate), sampled: self.each(Role::Value) };
                resource.write_feedback(batch, sampler, &request);
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn perform_out_of_line(
        &self,
        batch: &mut Batch,
        descriptors: [&Descriptor; 2],
        marks: Option<&[Group]>,
        outputs: OutputRows,
    ) {
        self.perform(batch, descriptors, marks, outputs);
    }

    #[inline(always)]
    fn perform(
        &self,
        batch: &mut Batch,
        [resource, sampler]: [&Descriptor; 2],
        marks: Option<&[Group]>,
        outputs: OutputRows,
    ) {
        let sampler = sampler.sampler();
        let width = self.access.op.width();
        let groups = batch.mask.len();
        match self.access.op {
            AccessOp::Sample(lod) => resource.sample(batch, sampler, &self.sample(lod), outputs),
            AccessOp::Gather { channel } => {
                resource.gather(batch, sampler, &self.sample(LodMode::Level), channel.into(), outputs);
            }
            AccessOp::QueryLod => resource.query_lod(batch, sampler, self.each(Role::Coordinate), outputs),
            AccessOp::Load => resource.load(batch, self.each(Role::Coordinate), self.get(Role::Level), outputs),
            AccessOp::Store => resource.store_sample(
                batch,
                self.each(Role::Coordinate),
                self.get(Role::Level),
                self.each(Role::Value),
                marks,
            ),
            AccessOp::Status(_) | AccessOp::Address | AccessOp::SampledLevel(_) | AccessOp::WriteFeedback => {
                self.perform_rare(batch, resource, sampler, outputs)
            }
            AccessOp::LoadRaw { .. } => resource.load_raw(batch, self.address(), width, outputs),
            AccessOp::StoreRaw { .. } => {
                let values = std::array::from_fn(|channel| self.optional(Role::Value(channel)));
                resource.store_raw(batch, self.address(), width, values, marks);
            }
            AccessOp::Atomic(op) => resource.atomic(batch, &self.atomic(op), outputs, marks),
            AccessOp::Counter { increment } => match outputs {
                [Some(output), ..] => resource.step_counter(batch, increment, output),
                _ => resource.step_counter(batch, increment, &mut vec![Group::ZERO; groups]),
            },
            AccessOp::Dimensions => match self.get(Role::Level) {
                Input::Uniform(mip) => fill(outputs, groups, resource.dimensions(mip)),
                Input::Lanes(mips) => look_up_dimensions(batch.level, resource, &mips[..groups], outputs),
            },
            AccessOp::SampleCount => fill(outputs, groups, [resource.sample_count(), 0, 0, 0]),
        }
    }
}
