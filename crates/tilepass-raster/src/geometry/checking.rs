//! Where the checker listens to the stages before the rasteriser.

use std::ops::Range;
use std::sync::atomic::Ordering;

use tilepass_lanes::{Row, ZERO_ROW, lanes_mut, lanes_of};
use tilepass_shader::{BatchMarks, BoundShader};
use tilepass_texture::{Mark, ReadKind, Reader};

use super::stage::GeometryStages;
use crate::VertexBuffer;
use crate::pipeline::Fetch;

/// Bytes of a vertex buffer that one lane fetched though they are undefined.
struct UndefinedFetch<'a> {
    lane: usize,
    /// The input mark that stands for it. Inputs share the few that there are.
    bit: u32,
    buffer: &'a VertexBuffer,
    bytes: Range<u64>,
    mark: Mark,
}

/// The undefined vertex data of one batch.
pub struct FetchChecker<'a> {
    tracks_inputs: bool,
    undefined: Vec<UndefinedFetch<'a>>,
}

impl<'a> FetchChecker<'a> {
    /// Clears the marks of the vertex shader's inputs.
    #[inline]
    pub fn new(stages: &mut GeometryStages) -> Self {
        let marks = stages.executor.input_marks(&stages.prepared.draw.shaders.vertex);
        marks.fill(ZERO_ROW);
        Self { tracks_inputs: !marks.is_empty(), undefined: Vec::new() }
    }

    /// Marks the inputs that one element of the input layout fed from undefined bytes.
    #[inline]
    pub fn on_fetch(&mut self, stages: &mut GeometryStages, fetch: &Fetch, buffer: &'a VertexBuffer, offsets: &[u32]) {
        if self.tracks_inputs && buffer.region.any_undefined() {
            let marks = stages.executor.input_marks(&stages.prepared.draw.shaders.vertex);
            mark_inputs(fetch, buffer, offsets, marks, &mut self.undefined);
        }
    }

    /// Logs the fetches whose marks are among those that `mattered`.
    pub fn on_marks_mattered(self, stages: &mut GeometryStages, mattered: &Row) {
        for UndefinedFetch { lane, bit, buffer, bytes, mark } in self.undefined {
            let kind = ReadKind::new(Reader::VertexBuffer, buffer.resource, mark);
            if lanes_of(mattered)[lane] & bit != 0
                && let Some(locations) = stages.log.note(stages.prepared.handle, kind)
            {
                locations.add_bytes(buffer.offset + bytes.start..buffer.offset + bytes.end);
            }
        }
    }
}

fn mark_inputs<'a>(
    fetch: &Fetch,
    buffer: &'a VertexBuffer,
    offsets: &[u32],
    marks: &mut [Row],
    undefined: &mut Vec<UndefinedFetch<'a>>,
) {
    for (slot, field) in fetch.slots.into_iter().zip(fetch.format.info().layout.fields) {
        let Some(slot) = slot.filter(|_| field.bits != 0) else { continue };
        let bit = 1 << (slot as u32 % BatchMarks::INPUT_BITS.count_ones());
        let start = u64::from(field.shift / 8);
        let end = u64::from((field.shift + field.bits).div_ceil(8));
        for (lane, &offset) in offsets.iter().enumerate() {
            buffer.region.for_each_undefined(u64::from(offset) + start..u64::from(offset) + end, |bytes, mark| {
                lanes_mut(&mut marks[slot])[lane] |= bit;
                undefined.push(UndefinedFetch { lane, bit, buffer, bytes, mark });
            });
        }
    }
}

impl GeometryStages<'_> {
    /// Logs the undefined reads of the batch that has just run. Every output counts as used. Returns the marks that
    /// mattered, if any did.
    pub(super) fn on_shaded(&mut self, shader: &BoundShader, count: usize) -> Option<Box<Row>> {
        let marks = self.executor.marks(shader)?;
        let mut mattered = Box::new(*marks.reached());
        let lanes = lanes_mut(&mut *mattered);
        lanes[count..].fill(0);
        for slot in 0..shader.shader().reflection().output_slots.len() {
            let output = marks.output(slot);
            (0..count).for_each(|lane| lanes[lane] |= output.lane(lane));
        }
        if lanes_of(&*mattered).iter().all(|&marks| marks == 0) {
            return None;
        }
        marks.reads(&mattered, &mut |suspect, lanes| {
            self.log.note_suspect(self.executor.level(), self.prepared.handle, suspect, lanes)
        });
        self.prepared.geometry_is_tainted.store(true, Ordering::Relaxed);
        Some(mattered)
    }
}
