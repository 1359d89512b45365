//! The indices and vertices that a draw fetches.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};
use tilepass_raster::{IndexFormat, InputRate};
use tilepass_texture::ByteSet;

use super::touch::{Agent, Touch};
use crate::access::{Effect, ResourceAccess};
use crate::command::{BoundIndexBuffer, DrawCommand};
use crate::desc::{BarrierAccess, BarrierSync};
use crate::objects::BufferRange;

/// With more indices than this, and no fewer than the vertices between the least and the greatest, all those count.
const ALWAYS_SORTED: usize = 256;

type ElementRuns = SmallVec<[Range<u64>; 1]>;

pub(super) fn add_fetches(draw: &DrawCommand, touches: &mut Vec<Touch>) {
    let call = draw.call;
    let first = u64::from(call.first);
    let indices = draw.state.index_buffer.as_ref().filter(|_| call.indexed);
    if let Some(indices) = indices {
        let size = indices.format.bytes() as u64;
        let bytes = first * size..(first + u64::from(call.count)) * size;
        touches.push(fetch(&indices.bytes, BarrierAccess::INDEX_BUFFER, std::iter::once(bytes)));
    }
    let pipeline = &draw.graphics().raster;
    let slots_read = pipeline.vertex_buffers_read();
    if slots_read == 0 {
        return;
    }
    let vertices = match indices {
        Some(indices) => indexed_vertices(draw, indices),
        None if call.indexed => ElementRuns::new(),
        None => smallvec![first..first + u64::from(call.count)],
    };
    for (slot, buffer) in draw.state.vertex_buffers.iter().enumerate() {
        let Some(buffer) = buffer.as_ref().filter(|_| slots_read >> slot & 1 != 0) else { continue };
        let stride = u64::from(buffer.stride);
        let mut ranges = SmallVec::<[Range<u64>; 8]>::new();
        for (_, bytes, rate) in pipeline.elements_read().filter(|(own, ..)| *own == slot) {
            let mut add = |run: &Range<u64>| {
                let at = |element: u64, offset: u64| element.saturating_mul(stride).saturating_add(offset);
                ranges.push(at(run.start, bytes.start)..at(run.end - 1, bytes.end));
            };
            match rate {
                InputRate::PerVertex => vertices.iter().for_each(add),
                InputRate::PerInstance { step } => {
                    let start = u64::from(call.first_instance);
                    add(&(start..start + u64::from((call.instances - 1).checked_div(step).unwrap_or(0)) + 1));
                }
            }
        }
        touches.push(fetch(&buffer.bytes, BarrierAccess::VERTEX_BUFFER, ranges.into_iter()));
    }
}

/// The ranges count from the start of the view.
fn fetch(view: &BufferRange, usage: BarrierAccess, ranges: impl Iterator<Item = Range<u64>>) -> Touch {
    let start = view.resource.region.memory_offset() + view.offset;
    let bytes: ByteSet =
        ranges.map(|range| start + range.start.min(view.size)..start + range.end.min(view.size)).collect();
    let mut touch = Touch::new(&ResourceAccess::of_buffer(view, Effect::Read, usage), Agent::Fetcher, bytes);
    // This scope was first named INPUT_ASSEMBLER, and covered vertices too.
    touch.stages |= BarrierSync::INDEX_INPUT;
    touch
}

fn indexed_vertices(draw: &DrawCommand, buffer: &BoundIndexBuffer) -> ElementRuns {
    let size = buffer.format.bytes();
    let region = buffer
        .bytes
        .region()
        .clamped(u64::from(draw.call.first) * size as u64, u64::from(draw.call.count) * size as u64);
    let mut indices = vec![0u32; region.len() as usize / size];
    if buffer.format == IndexFormat::U32 {
        region.span().read(0, &mut indices);
    } else {
        let mut short = vec![0u16; indices.len()];
        region.span().read(0, &mut short);
        indices.iter_mut().zip(short).for_each(|(index, short)| *index = short.into());
    }
    if let Some(cut) = draw.strip_cut() {
        indices.retain(|&index| index != cut);
    }
    let (least, greatest) =
        indices.iter().fold((u32::MAX, 0), |(least, greatest), &index| (least.min(index), greatest.max(index)));
    let run = |first: u32, last: u32| {
        let vertex = |index: u32| u64::from(index.wrapping_add_signed(draw.call.base_vertex));
        (vertex(first) <= vertex(last)).then(|| vertex(first)..vertex(last) + 1)
    };
    if indices.len() > ALWAYS_SORTED && ((greatest - least) as usize) < indices.len() {
        return run(least, greatest).into_iter().collect();
    }
    indices.sort_unstable();
    indices.chunk_by(|a, b| b - a <= 1).filter_map(|indices| run(indices[0], indices[indices.len() - 1])).collect()
}
