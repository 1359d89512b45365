//! Lays the threads of a dispatch out in batches.

use std::ops::Range;

use smallvec::SmallVec;
use tilepass_lanes::{BATCH, ZERO_ROW, lanes_mut};
use tilepass_texture::LaneGroups;

use super::frame::BatchFrame;
use super::reads::any_foreign;
use super::{Environment, Executor, Invocation, SuspectCallback};
use crate::packing::Packing;
use crate::program::Storage;
use crate::{BoundShader, Hung, InputSlot, StagedArray, ThreadSlot};

/// Part of a dispatch.
#[derive(Clone, Debug)]
pub enum Threads {
    /// Whole thread groups, numbered with x fastest.
    Groups(Range<u64>),
    /// The threads, of every z, whose dispatch ids lie in a rectangle (clipped to the dispatch). Thread (0, 0)
    /// stands on pixel `origin`. The shader must use neither barriers nor group memory.
    Rectangle { x: Range<u32>, y: Range<u32>, origin: [u32; 2] },
}

/// What one thread group has left for the next stage.
#[derive(Clone, Copy)]
pub struct GroupOutputs<'a> {
    arrays: &'a [Storage],
    words: &'a [u32],
}

impl<'a> GroupOutputs<'a> {
    /// Zeros where nothing was written.
    #[inline]
    pub fn get(&self, array: StagedArray) -> &'a [u32] {
        if let Storage::Shared(range) = &self.arrays[array.0 as usize] { &self.words[range.clone()] } else { &[] }
    }
}

impl Executor {
    /// Runs part of a dispatch of `counts` groups, and hands `report` each undefined read that mattered.
    pub fn dispatch(
        &mut self,
        bound: &BoundShader,
        counts: [u32; 3],
        threads: Threads,
        environment: &Environment,
        report: SuspectCallback,
    ) -> Result<(), Hung> {
        self.dispatch_staged(bound, counts, threads, environment, report, &mut |_| {})
    }

    /// The same for a mesh or amplification shader. `take` gets what each group has made, in order.
    pub fn dispatch_staged(
        &mut self,
        bound: &BoundShader,
        counts: [u32; 3],
        threads: Threads,
        environment: &Environment,
        report: SuspectCallback,
        take: &mut dyn FnMut(GroupOutputs),
    ) -> Result<(), Hung> {
        if counts.contains(&0) || !bound.shader().reflection().stage.has_groups() {
            return Ok(());
        }
        let packing = Packing::of(bound.shader().reflection());
        if self.frames.len() < packing.frames() {
            self.frames.resize_with(packing.frames(), BatchFrame::default);
        }
        let inputs = bound.shader().reflection().input_slots.len();
        for frame in &mut self.frames[..packing.frames()] {
            let rows = frame.rows_for(bound.variant(true).program);
            if bound.tracking.is_some_and(|tracking| tracking.inputs) {
                rows[inputs..2 * inputs].fill(ZERO_ROW);
            }
        }
        let mut dispatch = DispatchRunner { executor: self, bound, packing, counts, environment: *environment, report };
        match threads {
            Threads::Groups(groups) => dispatch.run_groups(groups, take),
            Threads::Rectangle { x, y, origin } => dispatch.run_rectangle([x, y], origin),
        }
    }
}

struct DispatchRunner<'a> {
    executor: &'a mut Executor,
    bound: &'a BoundShader,
    packing: Packing,
    counts: [u32; 3],
    environment: Environment<'a>,
    report: SuspectCallback<'a>,
}

impl<'a> DispatchRunner<'a> {
    fn slots(&self) -> SmallVec<[(usize, ThreadSlot); 6]> {
        let slots = self.bound.shader().reflection().input_slots.iter().enumerate();
        slots
            .filter_map(|(row, slot)| if let InputSlot::Thread(slot) = slot { Some((row, *slot)) } else { None })
            .collect()
    }

    fn run_groups(&mut self, groups: Range<u64>, take: &mut dyn FnMut(GroupOutputs)) -> Result<(), Hung> {
        let at_once = (self.packing.groups_at_once() as u64).min(groups.end.saturating_sub(groups.start)).max(1);
        let slots = self.slots();
        self.fill_thread_ids(&slots, at_once as usize);
        self.arrange_group_memory(self.packing.stride, at_once as usize);
        let mut batches = SmallVec::<[Invocation; 4]>::new();
        let mut planned = 0;
        for first in groups.clone().step_by(at_once as usize) {
            let count = at_once.min(groups.end - first) as usize;
            self.fill_group_ids(&slots, first, count, at_once == 1 && first != groups.start);
            for frame in &mut self.executor.frames[..self.packing.frames()] {
                frame.thread_groups =
                    LaneGroups { first: first as u32, stride: self.packing.stride as u32, instruction: 0 };
            }
            if std::mem::replace(&mut planned, count) != count {
                batches = (0..self.packing.frames()).map(|frame| self.batch(frame, count)).collect();
            }
            self.run_batches(&batches)?;
            if self.bound.shader().reflection().mesh.is_some() {
                let program = self.bound.variant(true).program;
                let memories = self.executor.group_memory.words.chunks(program.shared_words).take(count);
                memories.for_each(|words| take(GroupOutputs { arrays: &program.arrays, words }));
            }
        }
        Ok(())
    }

    fn batch(&self, frame: usize, groups: usize) -> Invocation<'a> {
        let lanes = ((groups - 1) * self.packing.stride + self.packing.threads - frame * BATCH).min(BATCH);
        Invocation {
            live: self.packing.live(frame, groups),
            environment: self.environment,
            ..Invocation::of_lanes(lanes)
        }
    }

    /// Fills in what is the same for every batch.
    fn fill_thread_ids(&mut self, slots: &[(usize, ThreadSlot)], groups: usize) {
        let Executor { frames, thread_ids, .. } = &mut *self.executor;
        let stride = self.packing.stride;
        for &(row, slot) in slots {
            let ThreadSlot::GroupThreadId { axis } = slot else { continue };
            for (frame, ids) in frames.iter_mut().zip(thread_ids.along(self.packing, axis).chunks(BATCH)) {
                lanes_mut(&mut frame.rows[row])[..ids.len()].copy_from_slice(ids);
            }
            (1..groups).for_each(|group| lanes_mut(&mut frames[0].rows[row]).copy_within(..stride, group * stride));
        }
    }

    /// With `follows`, the rows hold the id of the one group before the `first`.
    fn fill_group_ids(&mut self, slots: &[(usize, ThreadSlot)], first: u64, count: usize, follows: bool) {
        let [width, height, _] = self.counts.map(u64::from);
        let mut id = [first % width, first / width % height, first / width / height].map(|part| part as u32);
        for group in 0..count {
            let lanes = group * self.packing.stride..((group + 1) * self.packing.stride).min(BATCH);
            for &(row, slot) in slots {
                let ThreadSlot::GroupId { axis } = slot else { continue };
                if follows && axis > 0 && id[0] > 0 {
                    continue;
                }
                for frame in &mut self.executor.frames[..self.packing.frames()] {
                    lanes_mut(&mut frame.rows[row])[lanes.clone()].fill(id[usize::from(axis)]);
                }
            }
            id = match id {
                [x, y, z] if x + 1 < self.counts[0] => [x + 1, y, z],
                [_, y, z] if y + 1 < self.counts[1] => [0, y + 1, z],
                [.., z] => [0, 0, z.wrapping_add(1)],
            };
        }
    }

    /// Sizes it for the tracked program, whose memory is the plain program's followed by the marks.
    fn arrange_group_memory(&mut self, stride: usize, groups: usize) {
        self.executor.group_memory.arrange(stride, groups, self.bound.variant(true).program.shared_words);
    }

    fn run_rectangle(&mut self, area: [Range<u32>; 2], origin: [u32; 2]) -> Result<(), Hung> {
        let size = self.packing.size;
        let extent = [0, 1, 2].map(|axis| self.counts[axis].saturating_mul(size[axis]));
        let [xs, ys] = [0, 1].map(|axis| area[axis].start..area[axis].end.min(extent[axis]));
        let rows = (0..extent[2]).flat_map(|z| ys.clone().map(move |y| (y, z)));
        let mut ids = rows.flat_map(|(y, z)| xs.clone().map(move |x| [x, y, z])).peekable();
        let slots = self.slots();
        let mut pixels = [ZERO_ROW; 2];
        self.executor.frames[0].thread_groups = LaneGroups::default();
        self.arrange_group_memory(BATCH, 1);
        while ids.peek().is_some() {
            let mut count = 0;
            for (lane, id) in ids.by_ref().take(BATCH).enumerate() {
                for &(row, slot) in &slots {
                    lanes_mut(&mut self.executor.frames[0].rows[row])[lane] = match slot {
                        ThreadSlot::GroupId { axis } => id[usize::from(axis)] / size[usize::from(axis)],
                        ThreadSlot::GroupThreadId { axis } => id[usize::from(axis)] % size[usize::from(axis)],
                    };
                }
                (0..2).for_each(|axis| lanes_mut(&mut pixels[axis])[lane] = origin[axis].wrapping_add(id[axis]));
                count = lane + 1;
            }
            let pixels = Some(pixels.each_ref());
            self.run_batches(&[Invocation { pixels, environment: self.environment, ..Invocation::of_lanes(count) }])?;
        }
        Ok(())
    }

    fn run_batches(&mut self, batches: &[Invocation]) -> Result<(), Hung> {
        self.executor.run_batches(self.bound, batches)?;
        let logs = self.executor.frames[..batches.len()].iter().map(|frame| &frame.reads);
        if self.bound.tracks_marks() && logs.clone().any(|log| !log.is_empty()) {
            let level = self.executor.level;
            let foreign = logs.clone().any(|log| any_foreign(level, log.reached()));
            logs.for_each(|log| log.behind(level, log.reached(), foreign, self.report));
        }
        Ok(())
    }
}
