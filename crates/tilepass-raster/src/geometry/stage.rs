//! What the shader stages before the rasteriser have in common.

use tilepass_lanes::{BATCH, Row, lanes_mut};
use tilepass_shader::{BoundShader, Executor, Hung, InputSlot, Invocation, OutputSlot, Reflection};

use crate::prepare::PreparedDraw;
use crate::read_log::ReadLog;

/// Runs the stages of one draw.
pub struct GeometryStages<'a> {
    pub prepared: &'a PreparedDraw<'a>,
    pub executor: &'a mut Executor,
    pub log: &'a mut ReadLog,
}

impl GeometryStages<'_> {
    /// Runs the first `count` lanes. Returns the marks that mattered, if any did.
    pub fn run(&mut self, shader: &BoundShader, count: usize) -> Result<Option<Box<Row>>, Hung> {
        let environment = self.prepared.environment(shader);
        self.executor.run(shader, &Invocation { environment, ..Invocation::of_lanes(count) })?;
        Ok(self.on_shaded(shader, count))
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
    pub fn collect(&self, shader: &BoundShader, count: usize, outputs: &mut StageOutputs) {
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
pub struct StageOutputs<'a> {
    slots: &'a [OutputSlot],
    words: Vec<u32>,
    count: usize,
}

impl<'a> StageOutputs<'a> {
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
