//! The rules that only a queue can check, since they depend on what ran before and on what descriptors hold now.

use super::sequence::Sequence;
use super::uses::{self, Effect, Use};
use super::{Breach, Check, Rule, breach, descriptors};
use crate::command::{Barrier, Command, Draw, Place, RecordedList};
use crate::descriptor::DescriptorHeapData;
use crate::device::DeviceCore;
use crate::list::CommandListType;
use crate::pipeline::{PipelineData, RangeId, Source};
use crate::resource::{ResourceData, Subresources};
use crate::root_signature::RootArguments;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;
use tilepass_shader::{BindingRange, Stage};
use tilepass_texture::Descriptor;

/// Whether the lists must run before they are checked, since only that shows which descriptors they use.
pub fn needs_to_run_first(lists: &[Arc<RecordedList>]) -> bool {
    let mut pipelines = lists.iter().flat_map(|list| &list.commands).filter_map(|recorded| recorded.command.pipeline());
    pipelines.any(PipelineData::indexes_descriptors)
}

/// Checks one `ExecuteCommandLists`, and leaves its resources in the states that it does.
pub fn check(device: &DeviceCore, lists: &[Arc<RecordedList>]) {
    let (mut sequence, mut walk) = (Sequence::default(), Walk::default());
    // A mistake in a draw tends to be in each of its neighbours, and once is enough.
    let mut reported: FxHashSet<(Rule, Option<u64>)> = FxHashSet::default();
    let mut report = |breach: Breach, place: &Place| {
        if reported.insert((breach.rule(), breach.resource.as_ref().map(|resource| resource.id()))) {
            device.report_at(&breach, place);
        }
    };
    for list in lists {
        for recorded in &list.commands {
            sequence.next(recorded, &mut |breach| walk.breaches.push(breach));
            walk.command(&recorded.command, list.kind);
            walk.breaches.drain(..).for_each(|breach| report(breach, &recorded.place));
        }
        sequence.end_of_list().into_iter().for_each(|(breach, place)| report(breach, place));
    }
    sequence.end_of_submission().into_iter().for_each(|(breach, place)| report(breach, place));
    let on_copy_queue = lists.iter().any(|list| list.kind == CommandListType::Copy);
    walk.touched.values().for_each(|resource| resource.tracking.lock().decay(on_copy_queue));
}

struct Written {
    resource: u64,
    subresources: Subresources,
    bytes: Range<u64>,
}

#[derive(Default)]
struct Walk<'a> {
    breaches: Vec<Breach>,
    touched: FxHashMap<u64, Arc<ResourceData>>,
    /// What the open pass has written, if one is open.
    pass_output: Option<Vec<Written>>,
    /// The draw just before. What the next shares with it need not be checked again.
    last_draw: Option<&'a Draw>,
}

impl<'a> Walk<'a> {
    fn command(&mut self, command: &'a Command, list: CommandListType) {
        let last_draw = self.last_draw.take();
        match command {
            Command::BeginPass(_) => self.pass_output = Some(Vec::new()),
            Command::EndPass(_) => self.pass_output = None,
            Command::Draw(draw) => self.draw(draw, last_draw),
            Command::Dispatch(dispatch) => self.shaders(&dispatch.pipeline, &dispatch.arguments),
            Command::Indirect(indirect) if indirect.signature.settings.is_empty() => {
                self.command(&indirect.template, list)
            }
            // Its commands replace some of what is set, so only the targets are sure to be used.
            Command::Indirect(indirect) => {
                if let Command::Draw(draw) = &indirect.template {
                    uses::for_each_target(draw, &mut |used| self.note(&used));
                }
            }
            Command::Barrier(barrier) => self.barrier(barrier),
            _ => {}
        }
        uses::for_each_use(command, list, &mut |used| self.note(&used));
    }

    fn draw(&mut self, draw: &'a Draw, last: Option<&Draw>) {
        let last = last.filter(|last| Arc::ptr_eq(&last.pipeline, &draw.pipeline));
        if !last.is_some_and(|last| Arc::ptr_eq(&last.state, &draw.state) && last.call.indexed == draw.call.indexed) {
            uses::for_each_buffer(draw, &mut |used| self.read_by_shader(&used));
        }
        if !last.is_some_and(|last| Arc::ptr_eq(&last.arguments, &draw.arguments)) {
            self.shaders(&draw.pipeline, &draw.arguments);
        }
        if !last.is_some_and(|last| Arc::ptr_eq(&last.state.targets, &draw.state.targets)) {
            uses::for_each_target(draw, &mut |used| self.note(&used));
        }
        self.last_draw = Some(draw);
    }

    fn shaders(&mut self, pipeline: &PipelineData, arguments: &RootArguments) {
        for shader in &pipeline.stages {
            let stage = shader.shader.reflection().stage;
            for (number, (range, source)) in shader.sources(arguments).enumerate() {
                match source {
                    Source::Root(bytes) => {
                        let used = Use::by_shader(
                            &bytes.resource,
                            Subresources::all(&bytes.resource.shape),
                            range.kind,
                            range,
                            stage,
                        );
                        // Where a root descriptor ends is not known, so only its start counts as read.
                        self.read_by_shader(&Use { bytes: bytes.offset..bytes.offset + 1, ..used });
                    }
                    Source::Descriptors(heap, indices) if indices.len() == 1 => {
                        self.descriptor(heap, indices.start, range, stage)
                    }
                    Source::Descriptors(heap, _) => {
                        for index in arguments.indexed.iter().flat_map(|log| log.take(RangeId::new(stage, number))) {
                            self.descriptor(heap, index, range, stage);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn descriptor(&mut self, heap: &DescriptorHeapData, index: u32, range: &BindingRange, stage: Stage) {
        let entry = heap.entry(index);
        let Some(view) = self.or_report(descriptors::suits_shader(&entry, range, heap, index)) else { return };
        if let Some(resource) = view.resource.as_ref().filter(|_| range.read || range.written) {
            let mut used = Use::by_shader(resource, view.subresources.clone(), view.kind, range, stage);
            if let Descriptor::Buffer(buffer) = &*view.descriptor {
                used.bytes = buffer.offset()..buffer.offset() + buffer.region().len();
            }
            self.read_by_shader(&used);
        }
        if let Some(counter) = view.counter.as_ref().filter(|_| range.uses_counter) {
            let used = Use::by_shader(counter, Subresources::all(&counter.shape), view.kind, range, stage);
            self.note(&Use { bytes: 0..0, ..used });
        }
    }

    fn read_by_shader(&mut self, used: &Use) {
        let is_output = |written: &Written| {
            written.resource == used.resource.object.id()
                && written.subresources.overlaps(&used.subresources)
                && written.bytes.start < used.bytes.end
                && used.bytes.start < written.bytes.end
        };
        if used.effect == Effect::Reads && self.pass_output.iter().flatten().any(is_output) {
            let object = &used.resource.object;
            self.breaches
                .push(breach!(ReadOfPassOutput, "{object} is read, and this pass has written it").about(object));
        }
        self.note(used);
    }

    fn note(&mut self, used: &Use) {
        /// Past this, a pass's output is followed no further, so that checking stays linear.
        const OUTPUTS_FOLLOWED: usize = 64;
        self.touch(used.resource);
        used.resource.tracking.lock().use_for(used, &mut |breach| self.breaches.push(breach));
        if let Some(output) = self.pass_output.as_mut().filter(|_| used.effect != Effect::Reads) {
            let (resource, subresources, bytes) =
                (used.resource.object.id(), used.subresources.clone(), used.bytes.clone());
            let is_known = output
                .iter()
                .any(|old| old.resource == resource && old.subresources == subresources && old.bytes == bytes);
            if !is_known && output.len() < OUTPUTS_FOLLOWED {
                output.push(Written { resource, subresources, bytes });
            }
        }
    }

    fn touch(&mut self, resource: &Arc<ResourceData>) {
        self.touched.entry(resource.object.id()).or_insert_with(|| resource.clone());
    }

    fn or_report<T>(&mut self, checked: Check<T>) -> Option<T> {
        checked.map_err(|breach| self.breaches.push(breach)).ok()
    }

    fn barrier(&mut self, barrier: &Barrier) {
        match barrier {
            Barrier::Transition { resource, subresources, before, after, split } => {
                self.for_each_subresource(resource, subresources, |tracking, index| {
                    tracking.transition(resource, index, *before, *after, *split)
                });
            }
            Barrier::Texture { resource, subresources, before, after, split, discard } => {
                self.for_each_subresource(resource, subresources, |tracking, index| {
                    tracking.change_layout(resource, index, [*before, *after], *split, *discard)
                });
            }
            Barrier::Buffer { resource } => {
                let whole = Subresources::all(&resource.shape);
                self.for_each_subresource(resource, &whole, |tracking, _| tracking.buffer_barrier(resource));
            }
            Barrier::Aliasing { after: Some(resource) } if resource.is_placed => {
                resource.overlapping().iter().for_each(|other| other.tracking.lock().set_active(false));
                resource.tracking.lock().set_active(true);
            }
            Barrier::Global => self.touched.values().for_each(|resource| resource.tracking.lock().forget_promotions()),
            Barrier::Aliasing { .. } | Barrier::Uav => {}
        }
    }

    fn for_each_subresource(
        &mut self,
        resource: &Arc<ResourceData>,
        subresources: &Subresources,
        mut change: impl FnMut(&mut super::Tracking, u32) -> Check,
    ) {
        self.touch(resource);
        let mut tracking = resource.tracking.lock();
        let breaches = subresources.indices(&resource.shape).filter_map(|index| change(&mut tracking, index).err());
        self.breaches.extend(breaches.map(|breach| breach.about(&resource.object)));
    }
}
