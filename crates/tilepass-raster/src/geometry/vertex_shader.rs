//! Fetches a batch of vertices and shades them.

use tilepass_lanes::{GROUP, Group, Level, Row, Simd, kernel, lanes_mut, lanes_of};
use tilepass_shader::{Hung, InputSlot};
use tilepass_texture::{OutputRows, read_elements};

use super::checking::FetchChecker;
use super::stage::GeometryStages;
use crate::pipeline::Fetch;
use crate::{Draw, InputRate};

impl GeometryStages<'_> {
    /// Shades one batch, whose outputs stay in the executor. `offsets` is scratch space.
    pub fn shade_vertices(&mut self, level: Level, ids: [&[u32]; 2], offsets: &mut Row) -> Result<(), Hung> {
        let draw = self.prepared.draw;
        let count = ids[0].len();
        let shader = &*draw.shaders.vertex;
        let groups = count.div_ceil(GROUP);
        let mut checker = FetchChecker::new(self);
        for (row, slot) in self.executor.inputs(shader).iter_mut().zip(&shader.shader().reflection().input_slots) {
            match slot {
                InputSlot::VertexId => lanes_mut(row)[..count].copy_from_slice(ids[0]),
                InputSlot::InstanceId => lanes_mut(row)[..count].copy_from_slice(ids[1]),
                _ if !draw.pipeline.feeds_every_input => row[..groups].fill(Group::ZERO),
                _ => {}
            }
        }

        for fetch in &draw.pipeline.fetches {
            let rows = self.executor.inputs(shader);
            let Some(Some(buffer)) = draw.vertex_buffers.get(fetch.buffer) else {
                fill_unbound(fetch, rows, groups);
                continue;
            };
            find_offsets(level, draw, fetch, buffer.stride, ids, lanes_mut(offsets));
            read_elements(level, fetch.format, groups, buffer.region.span(), offsets, channels(fetch, rows));
            checker.on_fetch(self, fetch, buffer, &lanes_of(offsets)[..count]);
        }
        if let Some(mattered) = self.run(shader, count)? {
            checker.on_marks_mattered(self, &mattered);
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
fn channels<'a>(fetch: &Fetch, rows: &'a mut [Row]) -> OutputRows<'a> {
    let mut found = [None, None, None, None];
    let mut rest = rows.iter_mut();
    let mut passed = 0;
    for channel in 0..4 {
        if let Some(slot) = fetch.slots[channel] {
            found[channel] = rest.nth(slot - passed);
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
