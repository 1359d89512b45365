//! Fetches a batch of vertices and shades them.

use std::ops::Range;

use tilepass_lanes::{GROUP, Group, Level, Row, Simd, ZERO_ROW, kernel, lanes_mut, lanes_of};
use tilepass_shader::{BatchMarks, Hung, InputSlot};
use tilepass_texture::{Mark, ReadKind, Reader, read_elements};

use super::stage::Stages;
use crate::pipeline::Fetch;
use crate::{Draw, InputRate, VertexBuffer};

/// Bytes of a vertex buffer that one lane fetched though they are undefined.
struct UndefinedFetch<'a> {
    lane: usize,
    /// The input mark that stands for it. Inputs share the few that there are.
    bit: u32,
    buffer: &'a VertexBuffer,
    bytes: Range<u64>,
    mark: Mark,
}

impl Stages<'_> {
    /// Shades one batch, whose outputs stay in the executor. `offsets` is room to work in.
    pub fn shade_vertices(&mut self, level: Level, ids: [&[u32]; 2], offsets: &mut Row) -> Result<(), Hung> {
        let draw = self.prepared.draw;
        let count = ids[0].len();
        let shader = &*draw.shaders.vertex;
        let groups = count.div_ceil(GROUP);
        let marks = self.executor.input_marks(shader);
        let tracks_inputs = !marks.is_empty();
        marks.fill(ZERO_ROW);
        for (row, slot) in self.executor.inputs(shader).iter_mut().zip(&shader.shader().reflection().input_slots) {
            match slot {
                InputSlot::VertexId => lanes_mut(row)[..count].copy_from_slice(ids[0]),
                InputSlot::InstanceId => lanes_mut(row)[..count].copy_from_slice(ids[1]),
                _ if !draw.pipeline.feeds_every_input => row[..groups].fill(Group::ZERO),
                _ => {}
            }
        }
        let mut undefined = Vec::new();
        for fetch in &draw.pipeline.fetches {
            let rows = self.executor.inputs(shader);
            let Some(Some(buffer)) = draw.vertex_buffers.get(fetch.buffer) else {
                fill_unbound(fetch, rows, groups);
                continue;
            };
            find_offsets(level, draw, fetch, buffer.stride, ids, lanes_mut(offsets));
            read_elements(level, fetch.format, groups, buffer.region.span(), offsets, channels(fetch, rows));
            if tracks_inputs && buffer.region.any_undefined() {
                mark_inputs(
                    fetch,
                    buffer,
                    &lanes_of(offsets)[..count],
                    self.executor.input_marks(shader),
                    &mut undefined,
                );
            }
        }
        let Some(mattered) = self.run(shader, count)? else { return Ok(()) };
        for UndefinedFetch { lane, bit, buffer, bytes, mark } in undefined {
            if lanes_of(&*mattered)[lane] & bit != 0
                && let Some(places) =
                    self.log.note(self.prepared.author, ReadKind::new(Reader::VertexBuffer, buffer.resource, mark))
            {
                places.add_bytes(buffer.offset + bytes.start..buffer.offset + bytes.end);
            }
        }
        Ok(())
    }
}

/// An offset too large for 32 bits becomes one that no buffer reaches.
#[kernel]
fn find_offsets<S: Simd>(_s: S, draw: &Draw, fetch: &Fetch, stride: u32, ids: [&[u32]; 2], offsets: &mut [u32]) {
    let start = fetch.offset;
    let last = (u32::MAX - fetch.offset).checked_div(stride).unwrap_or(u32::MAX);
    let offset =
        |element: u32| if element <= last { element.wrapping_mul(stride).wrapping_add(start) } else { u32::MAX };
    match fetch.rate {
        InputRate::PerVertex => {
            let base = if draw.indices.is_some() { draw.range.base_vertex as u32 } else { draw.range.first };
            offsets.iter_mut().zip(ids[0]).for_each(|(to, id)| *to = offset(id.wrapping_add(base)));
        }
        InputRate::PerInstance { step } => {
            let element = |id: u32| id.checked_div(step).unwrap_or(0).wrapping_add(draw.range.first_instance);
            offsets.iter_mut().zip(ids[1]).for_each(|(to, &id)| *to = offset(element(id)));
        }
    }
}

/// The input row that each channel of an element feeds.
fn channels<'a>(fetch: &Fetch, rows: &'a mut [Row]) -> [Option<&'a mut [Group]>; 4] {
    let mut found = [None, None, None, None];
    let mut rest = rows.iter_mut();
    let mut passed = 0;
    for channel in 0..4 {
        if let Some(slot) = fetch.slots[channel] {
            found[channel] = rest.nth(slot - passed).map(|row| &mut row[..]);
            passed = slot + 1;
        }
    }
    found
}

/// An unbound buffer reads as zero bits, so channels that the format lacks keep their defaults.
fn fill_unbound(fetch: &Fetch, rows: &mut [Row], groups: usize) {
    for (row, value) in channels(fetch, rows).into_iter().zip(fetch.format.unpack_texel([0; 4])) {
        row.into_iter().for_each(|row| row[..groups].fill(Group::splat(value)));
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
