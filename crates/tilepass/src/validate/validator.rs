//! Walks the trace of one `ExecuteCommandLists`, and leaves its resources in the states that it does.

use std::sync::Arc;

use rangemap::RangeSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::descriptors;
use super::inspected::is_shader_fault;
use super::scopes::BarrierScopes;
use super::sequence::PassSequence;
use crate::access;
use crate::access::{
    AccessRange, BindingRecord, BoundArgument, Certainty, Effect, ExecutedCommand, ResourceAccess, TraceEntry,
};
use crate::command::{Barrier, Command, DrawCommand, ListPosition};
use crate::debug::{Breach, Rule, RuleResult, breach};
use crate::desc::{BarrierAccess, CommandListType, Subresources};
use crate::identity::Object;
use crate::objects::{ResourceData, ResourceTracking};

/// Past this, a pass's output is followed no further, so that checking stays linear.
const OUTPUTS_FOLLOWED: usize = 64;

/// A range that the open pass has written.
#[derive(PartialEq)]
struct PassOutput {
    resource: u64,
    range: AccessRange,
    /// Shaders may have written any part of it, so a read of it is left to the checker of races, which sees each byte.
    is_loose: bool,
}

impl PassOutput {
    fn of(access: &ResourceAccess) -> PassOutput {
        let is_loose = access.usage == BarrierAccess::UNORDERED_ACCESS;
        PassOutput { resource: access.resource.object.id(), range: access.range.clone(), is_loose }
    }

    fn overlaps(&self, other: &PassOutput) -> bool {
        self.resource == other.resource && self.range.overlaps(&other.range)
    }
}

pub(crate) struct Validator<'a> {
    list_type: CommandListType,
    sequence: PassSequence<'a>,
    scopes: BarrierScopes,
    /// By heap, the bytes that aliasing barriers have given to a resource. One with no resource after it frees them all.
    handed_over: FxHashMap<u64, RangeSet<u64>>,
    /// Of the command at hand.
    breaches: Vec<Breach>,
    /// A mistake in a draw tends to be in each of its neighbours, and once for each rule and resource is enough.
    reported: FxHashSet<(Rule, Option<u64>)>,
    touched: FxHashMap<u64, Arc<ResourceData>>,
    /// The IDs of those that were touched since the last global barrier.
    touched_since_global: FxHashSet<u64>,
    /// What the open pass has written, if one is open.
    pass_output: Option<Vec<PassOutput>>,
}

impl<'a> Validator<'a> {
    pub fn new(list_type: CommandListType) -> Validator<'a> {
        Validator {
            list_type,
            sequence: PassSequence::default(),
            scopes: BarrierScopes::default(),
            handed_over: FxHashMap::default(),
            breaches: Vec::new(),
            reported: FxHashSet::default(),
            touched: FxHashMap::default(),
            touched_since_global: FxHashSet::default(),
            pass_output: None,
        }
    }

    /// Checks the next entries, whose work has run.
    pub fn check(&mut self, trace: &[TraceEntry<'a>], report: &mut impl FnMut(Breach, &ListPosition)) {
        let mut last_draw = None;
        for entry in trace {
            let position = match entry {
                TraceEntry::Command(executed) => {
                    self.command(executed, last_draw.take());
                    if let Command::Draw(draw) = executed.command() {
                        last_draw = Some(draw);
                    }
                    &executed.recorded.position
                }
                TraceEntry::EndOfList => {
                    let Some((breach, position)) = self.sequence.end_of_list() else { continue };
                    self.breaches.push(breach);
                    position
                }
            };
            for breach in self.breaches.drain(..) {
                if self.reported.insert((breach.rule(), breach.resource.as_ref().map(Object::id))) {
                    report(breach, position);
                }
            }
        }
    }

    /// The submission has ended.
    pub fn finish(&mut self, report: &mut impl FnMut(Breach, &ListPosition)) {
        if let Some((breach, position)) = self.sequence.end_of_submission() {
            report(breach, position);
        }
        let on_copy_queue = self.list_type == CommandListType::Copy;
        self.touched.values().for_each(|resource| resource.tracking.lock().decay(on_copy_queue));
    }

    /// What a draw shares with `last_draw`, the command just before it, is not checked again.
    fn command(&mut self, executed: &ExecutedCommand<'a>, last_draw: Option<&DrawCommand>) {
        if executed.expansion.is_none() {
            self.sequence.next(executed.recorded, &mut |breach| self.breaches.push(breach));
        }
        let bindings = executed.bindings.as_deref();
        match executed.command() {
            Command::BeginPass(_) => self.pass_output = Some(Vec::new()),
            Command::EndPass(_) => self.pass_output = None,
            Command::Draw(draw) => self.draw(draw, bindings, last_draw),
            Command::Indirect(indirect) => match &indirect.template {
                Command::Draw(draw) if indirect.signature.settings.is_empty() => self.draw(draw, bindings, None),
                // Its commands replace some of what is set, so only the targets are sure to be used.
                Command::Draw(draw) => access::for_each_target(draw, &mut |access| self.access(&access)),
                _ => self.shaders(bindings),
            },
            // It changes states, so what it discards needs none.
            Command::Barrier(barrier) => return self.barrier(barrier),
            Command::EndQuery(query) => query.note_end(),
            Command::ResolveQueries(resolve) => {
                if let Some(index) = resolve.first_never_ended() {
                    let heap = &resolve.heap.object;
                    self.breaches.push(breach!(QueryNeverEnded, "query {index} of {heap} is resolved").about(heap));
                }
            }
            _ => self.shaders(bindings),
        }
        access::for_each_access(executed.command(), self.list_type, &mut |access| self.access(&access));
    }

    fn draw(&mut self, draw: &DrawCommand, bindings: Option<&BindingRecord>, last: Option<&DrawCommand>) {
        let last = last.filter(|last| Arc::ptr_eq(&last.pipeline, &draw.pipeline));
        if !last.is_some_and(|last| Arc::ptr_eq(&last.state, &draw.state) && last.call.indexed == draw.call.indexed) {
            access::for_each_buffer(draw, &mut |access| self.access_by_shader(&access));
        }
        self.shaders(bindings);
        if !last.is_some_and(|last| Arc::ptr_eq(&last.state.targets, &draw.state.targets)) {
            access::for_each_target(draw, &mut |access| self.access(&access));
        }
    }

    fn shaders(&mut self, bindings: Option<&BindingRecord>) {
        let Some(bindings) = bindings else { return };
        bindings.for_each_structure(&mut |access| self.access(&access));
        bindings.for_each_binding(&mut |binding| {
            if let BoundArgument::Descriptor { heap, index, entry } = binding.argument
                && let Err(breach) = descriptors::suits_shader(entry, binding.range, heap, index)
            {
                return self.breaches.extend(Some(breach).filter(|breach| !is_shader_fault(breach, binding, bindings)));
            }
            binding.for_each_access(&mut |access| self.access_by_shader(&access));
        });
    }

    fn access_by_shader(&mut self, access: &ResourceAccess) {
        if access.effect == Effect::Read
            && access.certainty == Certainty::Certain
            && let Some(outputs) = &self.pass_output
        {
            let read = PassOutput::of(access);
            if outputs.iter().any(|output| !output.is_loose && output.overlaps(&read)) {
                let object = &access.resource.object;
                let breach = breach!(ReadOfPassOutput, "{object} is read, and this pass has written it");
                self.breaches.push(breach.about(object));
            }
        }
        self.access(access);
    }

    fn access(&mut self, access: &ResourceAccess) {
        self.touch(access.resource);
        let object = &access.resource.object;
        let mut tracking = access.resource.tracking.lock();
        if !tracking.is_active {
            let handed_over = self.handed_over.get(&access.resource.heap.object.id());
            if handed_over.is_some_and(|bytes| bytes.overlaps(&access.resource.bytes_in_heap())) {
                self.breaches.push(breach!(InactiveResource, "{object} is inactive").about(object));
            } else {
                tracking.set_active(true);
                access.resource.note_active();
            }
        }
        let known = self.breaches.len();
        tracking.use_for(access, self.list_type, &mut |breach| self.breaches.push(breach));
        if tracking.is_enhanced {
            self.add_if_first(known, |scopes| scopes.access(access));
        }
        let has_written = access.effect != Effect::Read && access.certainty == Certainty::Certain;
        if let Some(outputs) = self.pass_output.as_mut().filter(|_| has_written) {
            let output = PassOutput::of(access);
            if !outputs.contains(&output) && outputs.len() < OUTPUTS_FOLLOWED {
                outputs.push(output);
            }
        }
    }

    /// One fault is one finding, so a breach of a scope is dropped if there have been others since the `known` ones.
    fn add_if_first(&mut self, known: usize, check: impl FnOnce(&mut BarrierScopes) -> RuleResult) {
        let breach = check(&mut self.scopes).err();
        if self.breaches.len() == known {
            self.breaches.extend(breach);
        }
    }

    fn touch(&mut self, resource: &Arc<ResourceData>) {
        if self.touched_since_global.insert(resource.object.id()) {
            self.touched.entry(resource.object.id()).or_insert_with(|| resource.clone());
        }
    }

    fn barrier(&mut self, barrier: &Barrier) {
        let known = self.breaches.len();
        match barrier {
            Barrier::Transition { resource, subresources, before, after, split } => {
                self.for_each_subresource(resource, subresources, |tracking, index| {
                    tracking.transition(resource, index, *before, *after, *split)
                });
                self.scopes.transition(resource, subresources);
            }
            Barrier::Texture { resource, subresources, before, after, split, discard, scopes } => {
                self.for_each_subresource(resource, subresources, |tracking, index| {
                    tracking.change_layout(resource, index, [*before, *after], *split, *discard)
                });
                self.add_if_first(known, |history| history.barrier(resource, subresources, *scopes));
            }
            Barrier::Buffer { resource, scopes } => {
                let whole = Subresources::all(&resource.shape);
                self.for_each_subresource(resource, &whole, |tracking, _| tracking.buffer_barrier(resource));
                self.add_if_first(known, |history| history.barrier(resource, &whole, *scopes));
            }
            Barrier::Aliasing { after: Some(resource) } if resource.is_placed => {
                resource.activate();
                self.handed_over.entry(resource.heap.object.id()).or_default().insert(resource.bytes_in_heap());
            }
            Barrier::Aliasing { after: None } => self.handed_over.clear(),
            Barrier::Global { scopes: [before, _] } => {
                self.handed_over.clear();
                self.scopes.global_barrier(before.access);
                let touched = std::mem::take(&mut self.touched_since_global);
                touched.iter().for_each(|id| self.touched[id].tracking.lock().forget_promotions());
            }
            Barrier::Aliasing { .. } | Barrier::Uav { .. } => {}
        }
    }

    fn for_each_subresource(
        &mut self,
        resource: &Arc<ResourceData>,
        subresources: &Subresources,
        mut change: impl FnMut(&mut ResourceTracking, u32) -> RuleResult,
    ) {
        self.touch(resource);
        // A driver may move the barrier before the pass, and so before the writes, whichever bytes they were to.
        let outputs = self.pass_output.iter_mut().flatten();
        outputs.filter(|output| output.resource == resource.object.id()).for_each(|output| output.is_loose = false);
        let mut tracking = resource.tracking.lock();
        let was_active = tracking.is_active;
        let breaches = subresources.indices(&resource.shape).filter_map(|index| change(&mut tracking, index).err());
        self.breaches.extend(breaches.map(|breach| breach.about(&resource.object)));
        if tracking.is_active && !was_active {
            resource.note_active();
        }
    }
}
