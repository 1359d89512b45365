//! Reads of undefined indices, shading rates, indirect arguments and build inputs. No shader sees them, so they are
//! found before the work runs.

use std::ops::Range;

use tilepass_raster::{IndexFormat, SHADING_RATE_TILE};
use tilepass_ray::InstanceDesc;
use tilepass_texture::{Format, ReadKind, ReadSet, Reader, Rect};

use crate::command::{BuildBuffers, DrawCommand, DrawState, GeometryBuffers, IndirectCommand, StructureBuild};
use crate::desc::GeometryShape;
use crate::objects::BufferRange;

fn note(reads: &mut ReadSet, reader: Reader, buffer: &BufferRange, within: Range<u64>) {
    buffer.region().for_each_undefined(within, |bytes, mark| {
        reads
            .locations(ReadKind::new(reader, buffer.resource.id(), mark))
            .add_bytes(buffer.offset + bytes.start..buffer.offset + bytes.end);
    });
}

pub(super) fn of_draw(draw: &DrawCommand) -> ReadSet {
    let mut reads = ReadSet::default();
    note_rates(&mut reads, &draw.state);
    let call = draw.call;
    if let Some(indices) = draw.state.index_buffer.as_ref().filter(|_| call.indexed) {
        let size = indices.format.bytes() as u64;
        let first = u64::from(call.first);
        note(&mut reads, Reader::IndexBuffer, &indices.bytes, first * size..(first + u64::from(call.count)) * size);
    }
    reads
}

/// The texels under each viewport and its scissor count, whatever the draw covers of them.
fn note_rates(reads: &mut ReadSet, state: &DrawState) {
    let Some(image) = state.used_rate_image() else { return };
    let Some(shadow) = image.surface().shadows().first() else { return };
    for (viewport, &scissor) in state.viewports.iter().zip(state.scissors.iter()) {
        let [left, top] = [viewport.left, viewport.top].map(|edge| edge as u32);
        let [right, bottom] = [viewport.left + viewport.width, viewport.top + viewport.height].map(|edge| edge as u32);
        let pixels = Rect::new(left, top, right, bottom).intersection(scissor);
        if pixels.is_empty() {
            continue;
        }
        let [left, top] = [pixels.left, pixels.top].map(|edge| edge / SHADING_RATE_TILE);
        let [right, bottom] = [pixels.right, pixels.bottom].map(|edge| edge.div_ceil(SHADING_RATE_TILE));
        let texels = Rect::new(left, top, right, bottom).intersection(image.surface().rect());
        shadow.for_each_undefined(texels, |rect, mark| {
            reads.locations(ReadKind::new(Reader::RateImage, image.resource.id(), mark)).add_rect((0, 0), rect);
        });
    }
}

pub(super) fn of_build(build: &StructureBuild) -> ReadSet {
    let mut reads = ReadSet::default();
    match &build.inputs {
        BuildBuffers::Geometries(all) => all.iter().for_each(|geometry| note_geometry(&mut reads, geometry)),
        BuildBuffers::Instances { array: Some(array), holds_addresses: true } => {
            note(&mut reads, Reader::BuildInput, array, 0..array.size);
        }
        BuildBuffers::Instances { array: Some(array), .. } if array.region().any_undefined() => {
            const BYTES: u64 = size_of::<InstanceDesc>() as u64;
            for start in (0..array.size).step_by(BYTES as usize) {
                // Of an inactive instance only the address counts, which comes last.
                let is_active = array.region().span().load::<InstanceDesc>(start as usize).address != 0;
                let first = if is_active { start } else { start + BYTES - 8 };
                note(&mut reads, Reader::BuildInput, array, first..start + BYTES);
            }
        }
        BuildBuffers::Instances { .. } => {}
    }
    reads
}

/// Other attributes may lie between the positions, and a vertex that no index names is not read.
fn note_geometry(reads: &mut ReadSet, GeometryBuffers { desc, points, indices, transform }: &GeometryBuffers) {
    indices.iter().chain(transform).for_each(|bytes| note(reads, Reader::BuildInput, bytes, 0..bytes.size));
    let Some(points) = points.as_ref().filter(|points| points.region().any_undefined()) else { return };
    let mut note_point = |index: u64, stride: u64, bytes: u64| {
        let [start, end] =
            [0, bytes].map(|offset| index.saturating_mul(stride).saturating_add(offset).min(points.size));
        note(reads, Reader::BuildInput, points, start..end);
    };
    match desc.shape {
        GeometryShape::Boxes { stride, count, .. } => {
            (0..count).for_each(|index| note_point(index, stride, size_of::<[f32; 6]>() as u64));
        }
        GeometryShape::Triangles(triangles) => {
            let indices =
                triangles.indices.zip(indices.as_ref()).map(|((_, format, _), bytes)| (format, bytes.region()));
            for corner in 0..3 * desc.shape.primitives() as usize {
                let index = match &indices {
                    Some((IndexFormat::U16, bytes)) => bytes.span().load::<u16>(2 * corner).into(),
                    Some((IndexFormat::U32, bytes)) => bytes.span().load::<u32>(4 * corner).into(),
                    None => corner as u64,
                };
                note_point(index, triangles.stride, position_bytes(triangles.format));
            }
        }
    }
}

/// A fourth component is ignored.
fn position_bytes(format: Format) -> u64 {
    match format {
        Format::R16G16B16A16Float | Format::R16G16B16A16Snorm | Format::R16G16B16A16Unorm => 6,
        Format::R8G8B8A8Snorm | Format::R8G8B8A8Unorm => 3,
        _ => format.bytes().into(),
    }
}

pub(super) fn of_arguments(indirect: &IndirectCommand) -> ReadSet {
    let mut reads = ReadSet::default();
    indirect.count.iter().for_each(|count| note(&mut reads, Reader::IndirectArgument, count, 0..4));
    if reads.is_empty() && indirect.arguments.region().any_undefined() {
        for start in (0..u64::from(indirect.count())).map(|command| command * u64::from(indirect.signature.stride)) {
            note(&mut reads, Reader::IndirectArgument, &indirect.arguments, start..start + indirect.signature.bytes());
        }
    }
    reads
}
