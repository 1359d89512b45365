//! What the shader stages before the rasteriser have in common.

use std::sync::atomic::Ordering;

use tilepass_lanes::{BATCH, Row, lanes_mut, lanes_of};
use tilepass_shader::{BoundShader, Executor, Hung, InputSlot, Invocation, OutputSlot, Reflection};

use crate::prepared::Prepared;
use crate::undefined::ReadLog;

/// Runs the stages of one draw.
pub struct Stages<'a> {
    pub prepared: &'a Prepared<'a>,
    pub executor: &'a mut Executor,
    pub log: &'a mut ReadLog,
}

impl Stages<'_> {
    /// Runs the first `count` lanes. Every output counts as used; returns the marks that mattered, if any did.
    pub fn run(&mut self, shader: &BoundShader, count: usize) -> Result<Option<Box<Row>>, Hung> {
        let environment = self.prepared.environment(shader);
        self.executor.run(shader, &Invocation { environment, ..Invocation::of_lanes(count) })?;
        let Some(marks) = self.executor.marks(shader) else { return Ok(None) };
        let mut mattered = Box::new(*marks.reached());
        let lanes = lanes_mut(&mut *mattered);
        lanes[count..].fill(0);
        for slot in 0..shader.shader().reflection().output_slots.len() {
            let output = marks.output(slot);
            (0..count).for_each(|lane| lanes[lane] |= output.lane(lane));
        }
        if lanes_of(&*mattered).iter().all(|&marks| marks == 0) {
            return Ok(None);
        }
        marks.reads(&mattered, &mut |suspect, lanes| {
            self.log.note_suspect(self.executor.level(), self.prepared.author, suspect, lanes)
        });
        self.prepared.geometry_is_tainted.store(true, Ordering::Relaxed);
        Ok(Some(mattered))
    }

    /// Fills the first `count` lanes of each input row from what `source` makes of its slot.
    pub fn fill_inputs<F: Fn(usize) -> u32>(
        &mut self,
        shader: &BoundShader,
        count: usize,
        source: impl Fn(InputSlot) -> F,
    ) {
        for (row, &slot) in self.executor.inputs(shader).iter_mut().zip(&shader.shader().reflection().input_slots) {
            let value = source(slot);
            lanes_mut(row)[..count].iter_mut().enumerate().for_each(|(lane, word)| *word = value(lane));
        }
    }

    /// Appends the outputs of the last run's first `count` lanes.
    pub fn collect(&self, shader: &BoundShader, count: usize, outputs: &mut Outputs) {
        let start = outputs.words.len();
        outputs.words.resize(start + count * outputs.stride(), 0);
        outputs.count += count;
        for slot in 0..outputs.stride() {
            let output = self.executor.output(shader, slot);
            let words = &mut outputs.words[start..];
            (0..count).for_each(|lane| words[lane * outputs.slots.len() + slot] = output.lane(lane));
        }
    }
}

/// The first lane and the lanes of each batch.
pub fn batches(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).step_by(BATCH).map(move |first| (first, BATCH.min(count - first)))
}

/// What a stage wrote for each of its vertices or patches, kept for another stage to read.
pub struct Outputs<'a> {
    slots: &'a [OutputSlot],
    words: Vec<u32>,
    count: usize,
}

impl<'a> Outputs<'a> {
    pub fn of(stage: &'a Reflection) -> Self {
        Self { slots: &stage.output_slots, words: Vec::new(), count: 0 }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn stride(&self) -> usize {
        self.slots.len()
    }

    pub fn slot(&self, wanted: OutputSlot) -> Option<usize> {
        self.slots.iter().position(|slot| *slot == wanted)
    }

    /// Zero for a slot that the stage does not write.
    pub fn get(&self, index: usize, slot: Option<usize>) -> u32 {
        slot.map_or(0, |slot| self.words[index * self.stride() + slot])
    }

    pub fn push(&mut self, values: &[u32]) {
        self.words.extend_from_slice(values);
        self.count += 1;
    }
}
