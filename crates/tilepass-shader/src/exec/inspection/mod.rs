//! Runs the monitors of an inspected shader, and replays the batches that show a sign of a fault.

mod blamed;
mod descriptors;
mod group_memory;
mod journal;
mod quads;
mod races;
mod stamps;

pub use blamed::Landing;
use rustc_hash::{FxHashMap, FxHashSet};
use tilepass_lanes::{BATCH, LaneMask, Row, lanes_mut, lanes_of};
use tilepass_texture::ResourceId;

use self::blamed::{Culprit, HeldOutput};
use self::group_memory::GroupWatch;
use self::journal::ReadJournal;
use self::quads::QuadWatch;
use super::frame::{BatchFrame, MarkMode};
use super::machine::Machine;
use super::{Executor, Invocation};
use crate::fault::{FaultSet, IndexUse};
use crate::ir::Monitor;
use crate::lane_sets::{NO_LANES, and};
use crate::packing::Packing;
use crate::program::RuntimeCall;
use crate::{BoundShader, FaultKind, InputSlot, Reflection, ShaderFault, Stage, ThreadName, ThreadSlot};

/// A replay runs at most about this many operations for each one of the batch.
const REPLAY_COST: u64 = 64;

/// What is known of the batches that are running, and of their replay.
#[derive(Default)]
pub struct Inspector {
    /// Which of the batches is running.
    pub frame: usize,
    pub is_replaying: bool,
    wants_replay: bool,
    found: FaultSet,
    groups: GroupWatch,
    quads: QuadWatch,
    journal: ReadJournal,
    culprits: Vec<Culprit>,
    outputs: Vec<HeldOutput>,
    /// The range and index of each descriptor that was of the wrong sort.
    wrong_views: FxHashSet<(usize, u32)>,
    /// By monitor and thread group, the first index that was not marked as non-uniform.
    group_indices: FxHashMap<(u32, [u32; 3]), IndexUse>,
}

impl Inspector {
    /// The watching function is about to run.
    #[inline]
    pub fn start(&mut self, bound: &BoundShader, batches: &[Invocation], group_words: usize) {
        self.wants_replay = false;
        self.found = FaultSet::default();
        self.wrong_views.clear();
        self.quads.clear();
        self.journal.clear();
        self.culprits.clear();
        self.outputs.clear();
        self.groups.stride = BATCH;
        self.groups.stamps.have_threads_met = false;
        if bound.shader().reflection().stage.has_groups() {
            self.group_indices.clear();
            self.groups.start(bound, batches, group_words);
        }
    }

    /// Whether these batches have found the descriptor to be of another sort than their shader declares.
    pub fn is_wrong_view(&self, range: u16, index: u32) -> bool {
        self.wrong_views.contains(&(range.into(), index))
    }
}

impl Executor {
    /// The watching function has run.
    #[inline]
    pub(super) fn finish_inspection(&mut self, bound: &BoundShader, batches: &[Invocation]) {
        self.inspector.judge_quads(&self.frames, bound, batches);
        let may_race = self.inspector.groups.stamps.have_threads_met && !bound.shader().skips_faults();
        if (self.inspector.wants_replay || may_race) && self.inspector.journal.is_whole() {
            self.replay(bound, batches);
        }
        if !self.inspector.found.is_empty() {
            let mut shared = bound.shared_faults();
            std::mem::take(&mut self.inspector.found).iter().for_each(|fault| shared.faults.add(fault));
        }
    }

    #[cold]
    fn replay(&mut self, bound: &BoundShader, batches: &[Invocation]) {
        let Some(replay) = bound.replaying() else { return };
        let program = replay.variant(false).program;
        let reflection = bound.shader().reflection();
        let replayer = self.replayer.get_or_insert_with(|| Box::new(Executor::new(self.level)));
        replayer.frames.resize_with(replayer.frames.len().max(batches.len()), BatchFrame::default);
        let inputs = reflection.input_slots.len();
        for (to, from) in replayer.frames.iter_mut().zip(&self.frames[..batches.len()]) {
            to.rows_for(program)[..inputs].copy_from_slice(&from.rows[..inputs]);
        }
        if let Some(groups) = self.group_memory.words.len().checked_div(bound.variant(true).program.shared_words) {
            replayer.group_memory.arrange(Packing::of(reflection).stride, groups.max(1), program.shared_words);
        }
        let mut batches = batches.to_vec();
        for Invocation { environment, .. } in &mut batches {
            environment.instruction_limit = environment.instruction_limit.saturating_mul(REPLAY_COST);
            environment.long_batches = None;
        }

        let inspector = &mut self.inspector;
        inspector.is_replaying = true;
        if reflection.stage.has_groups() {
            let have_threads_met = inspector.groups.stamps.have_threads_met;
            inspector.groups.start(replay, &batches, replayer.group_memory.words.len());
            inspector.groups.is_judging = have_threads_met;
        }
        std::mem::swap(inspector, &mut replayer.inspector);
        // The batch itself has ended, so a replay that does not only finds less.
        _ = replayer.run_in_mode(replay, &batches, MarkMode::Plain);
        std::mem::swap(inspector, &mut replayer.inspector);
        inspector.is_replaying = false;
    }
}

impl Machine<'_> {
    pub fn monitor(&mut self, monitor: Monitor, call: &RuntimeCall, mask: LaneMask) {
        let live = and(mask, self.frame.live);
        match monitor {
            Monitor::Suspect => self.inspector.wants_replay |= self.lanes_where(call.args[0], mask) != NO_LANES,
            Monitor::View { range, declared, writes } => {
                self.check_view(range.into(), declared, writes, call, if writes { live } else { mask })
            }
            Monitor::UniformIndex { range, number } => self.check_index(range.into(), number, call, live),
            Monitor::BufferBounds { range, addressed, components, writes } => self.check_buffer_bounds(
                range.into(),
                addressed,
                components,
                writes,
                call,
                if writes { live } else { mask },
            ),
            Monitor::ArrayBounds { array, writes } => {
                self.check_array_bounds(array, writes, call, if writes { live } else { mask })
            }
            Monitor::GroupMemory { array, touch } => self.touch_group_memory(array, touch, call, mask),
            Monitor::Barrier => self.inspector.groups.arrive(self.inspector.frame, call.source, mask),
            Monitor::QuadRead(op) => self.check_quad_read(op, call, mask),
            Monitor::QuadLod { range, sampler_range, is_query } => {
                self.check_quad_lod([range, sampler_range].map(usize::from), is_query, call, mask)
            }
            Monitor::Discard => {
                let discarded = self.lanes_where(call.args[0], mask);
                self.inspector.quads.discard(discarded);
            }
            Monitor::Decides => self.report_blames(call, call.args[0], live, None, None),
            Monitor::Stored { range, addressed } => self.check_stored(range.into(), addressed, call, live),
            Monitor::Passed(wire) => self.report_blames(call, call.args[0], live, Some(wire), None),
            Monitor::Output(slot) => self.hold_output(slot, call, live),
            Monitor::Remember { range, components } => self.remember(range.into(), components, call),
            Monitor::Recall { range, components } => self.recall(range.into(), components, call),
        }
    }

    fn thread(&self, lane: usize) -> ThreadName {
        thread_name(self.bound.shader().reflection(), self.frame, self.invocation.pixels, lane)
    }

    fn report(&mut self, kind: FaultKind, call: &RuntimeCall, lane: usize, resource: Option<ResourceId>) {
        let work = self.invocation.environment.work;
        let fault = ShaderFault { kind, work, instruction: call.source, thread: self.thread(lane), resource };
        self.inspector.found.add(fault);
    }

    /// Starts a monitor's results as no blame.
    fn clear_results(&mut self, call: &RuntimeCall) {
        for row in call.values().into_iter().flatten() {
            lanes_mut(&mut self.frame.rows[row as usize][..self.invocation.groups]).fill(0);
        }
    }
}

fn thread_name(reflection: &Reflection, frame: &BatchFrame, pixels: Option<[&Row; 2]>, lane: usize) -> ThreadName {
    let input =
        |slot| reflection.input_slots.binary_search(&slot).map_or(0, |row| lanes_of(&frame.rows[row])[lane % BATCH]);
    match reflection.stage {
        Stage::Vertex => {
            ThreadName::Vertex { instance: input(InputSlot::InstanceId), vertex: input(InputSlot::VertexId) }
        }
        Stage::Hull | Stage::Domain | Stage::Geometry => ThreadName::Primitive(input(InputSlot::PrimitiveId)),
        Stage::Pixel => {
            let [x, y] = pixels.map_or([0; 2], |rows| rows.map(|row| lanes_of(row)[lane]));
            ThreadName::Pixel { x, y }
        }
        _ => ThreadName::Compute {
            group: [0, 1, 2].map(|axis| input(InputSlot::Thread(ThreadSlot::GroupId { axis }))),
            thread: [0, 1, 2].map(|axis| input(InputSlot::Thread(ThreadSlot::GroupThreadId { axis }))),
        },
    }
}
