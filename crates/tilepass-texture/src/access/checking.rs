//! Tells the loggers and markers of `undefined` which texels and bytes a load or a store touches.

use std::ops::Range;

use tilepass_lanes::{Group, Simd, U32, kernel, quad_pattern, set_lanes};

use super::image::Image;
use super::raw::BufferAddressing;
use super::typed::element_count;
use crate::operand::wanted;
use crate::undefined::{
    ByteLogger, ByteMarker, PackedSquare, RectMerger, Squares, TexelLogger, TexelMarker, stored_mark,
};
use crate::{Batch, BufferView, Format, Input, Mark, OutputRows, Rect, TextureView, Width};

pub fn logger_of_load<'a>(
    batch: &mut Batch,
    view: &'a TextureView,
    common: Option<Mark>,
    outputs: &OutputRows,
) -> Option<TexelLogger<'a>> {
    TexelLogger::new(&mut batch.listener, view, common, |stored| {
        view.addressing().mapping.readers(stored) & wanted(outputs)
    })
}

pub fn log_load(batch: &mut Batch, view: &TextureView, image: Image, coordinates: &[Input; 3], outputs: &OutputRows) {
    if view.local_border().is_none()
        && view.shadow(image.mip, image.z).is_none_or(|(shadow, _)| !shadow.any_undefined())
    {
        return;
    }
    let pixels = batch.listener.pixels.filter(|_| view.local_border().is_some());
    let (texels, [across, down]) = texel_bounds(batch.level, batch.mask, coordinates, pixels);
    let is_within_border = view.local_border().is_none_or(|border| across <= border[0] && down <= border[1]);
    let mark = view.common_mark_in(image.mip, image.z, texels).filter(|_| is_within_border);
    let common = mark.filter(|mark| mark.is_defined() || image.rect().contains(texels));
    if let Some(logger) = logger_of_load(batch, view, common, outputs) {
        log_image(batch.level, batch, &logger, image, coordinates);
    }
}

#[kernel]
fn log_image<S: Simd>(s: S, batch: &mut Batch, logger: &TexelLogger, image: Image, coordinates: &[Input; 3]) {
    if logger.log_alike(s, &mut batch.listener, [coordinates[0], coordinates[1]], image.mip, image.z) {
        return;
    }
    for (group, &active) in batch.mask.iter().enumerate() {
        let x = coordinates[0].group(s, group);
        let y = coordinates[1].group(s, group);
        let squares = Squares::of_one([x, y, s.u32(image.z)], s.u32(image.mip));
        logger.log_samples(
            &mut batch.listener,
            (group, active & image.locate(x, y).1.bits()),
            squares,
            s.u32(image.sample),
        );
    }
}

/// The bounds of the active lanes' texels, and how far across and down they lie from the lanes' own pixels.
#[kernel]
fn texel_bounds<S: Simd>(
    s: S,
    mask: &[u16],
    coordinates: &[Input; 3],
    pixels: Option<[&[Group]; 2]>,
) -> (Rect, [u32; 2]) {
    let mut found = [[0; 3]; 2];
    for axis in 0..2 {
        let mut least = s.u32(u32::MAX);
        let mut greatest = s.u32(0);
        let mut farthest = s.u32(0);
        for (group, &active) in mask.iter().enumerate() {
            let at = coordinates[axis].group(s, group);
            if active == u16::MAX && pixels.is_none() {
                least = least.min(at);
                greatest = greatest.max(at);
                continue;
            }
            let active = s.mask(active);
            least = active.select(least.min(at), least);
            greatest = greatest.max(active.keep(at));
            if let Some(pixels) = pixels {
                farthest = farthest.max(active.keep((at - s.load(&pixels[axis][group])).as_i32().abs().as_u32()));
            }
        }
        found[axis] = [!greatest_of(!least), greatest_of(greatest), greatest_of(farthest)];
    }
    let [[left, right, across], [top, bottom, down]] = found;
    (Rect::new(left, top, right.saturating_add(1), bottom.saturating_add(1)), [across, down])
}

#[inline(always)]
fn greatest_of<S: Simd>(values: U32<S>) -> u32 {
    let pairs = values.max(values.shuffle::<{ quad_pattern([2, 3, 0, 1]) }>());
    let [a, _, _, _, b, _, _, _, c, _, _, _, d, ..] = pairs.max(pairs.shuffle::<{ quad_pattern([1; 4]) }>()).to_array();
    a.max(b).max(c.max(d))
}

/// Gives the texels that a store writes the marks of their values.
#[kernel]
pub fn mark_image<S: Simd>(
    s: S,
    mask: &[u16],
    marker: TexelMarker,
    image: Image,
    coordinates: &[Input; 3],
    marks: Input,
) {
    let mut merger = RectMerger::default();
    let fill = |mark, rect| marker.fill(image.z, rect, mark);
    for (group, &active) in mask.iter().enumerate() {
        let x = coordinates[0].group(s, group);
        let y = coordinates[1].group(s, group);
        let marks = marks.group(s, group);
        let mark = marks.to_array()[0];
        let is_whole = (image.locate(x, y).1 & marks.eq(mark)).bits() & active == u16::MAX;
        if !(is_whole && merger.take(s, mark, &PackedSquare::pack([x, y], s.u32(0)), fill)) {
            // Earlier rectangles are written first, because the later of two stores to a texel must win.
            merger.flush(fill);
            marker.set([x, y, s.u32(image.z)], active, marks);
        }
    }
    merger.flush(fill);
}

/// `spoils` has the result channels that depend on each stored one.
#[kernel]
pub fn log_elements<S: Simd>(
    s: S,
    batch: &mut Batch,
    mut logger: ByteLogger,
    view: &BufferView,
    format: Format,
    index: Input,
    spoils: [u8; 4],
) {
    for (group, &active) in batch.mask.iter().enumerate() {
        let index = index.group(s, group);
        let lanes = active & index.lt(element_count(view, format)).bits();
        for (channel, bytes) in channel_bytes(format, 0).filter(|(channel, _)| spoils[*channel] != 0) {
            let offsets = index * format.bytes() + bytes.start as u32;
            logger.log(
                &mut batch.listener,
                (group, lanes),
                (offsets, (bytes.end - bytes.start) as u32),
                spoils[channel],
            );
        }
    }
}

pub fn mark_elements(batch: &Batch, view: &BufferView, format: Format, index: Input, marks: Option<&[Group]>) {
    let Some(mut marker) = ByteMarker::new(view, marks) else { return };
    for lane in batch.lanes().filter(|&lane| index.lane(lane) < view.element_count()) {
        let mark = stored_mark(marks, lane);
        let start = u64::from(index.lane(lane)) * u64::from(format.bytes());
        marker.set(start..start + u64::from(format.bytes()), Mark::DEFINED);
        for (_, bytes) in channel_bytes(format, index.lane(lane)).filter(|(channel, _)| mark.bits() >> channel & 1 != 0)
        {
            marker.set(bytes, mark);
        }
    }
}

/// The bytes of an element that hold each channel which the format has.
fn channel_bytes(format: Format, index: u32) -> impl Iterator<Item = (usize, Range<u64>)> {
    let start = u64::from(index) * u64::from(format.bytes());
    let fields = format.info().layout.fields.into_iter().enumerate().filter(|(_, field)| field.bits != 0);
    fields.map(move |(channel, field)| {
        (channel, start + u64::from(field.shift / 8)..start + u64::from((field.shift + field.bits).div_ceil(8)))
    })
}

#[kernel]
pub fn log_components<S: Simd>(
    s: S,
    batch: &mut Batch,
    mut logger: ByteLogger,
    placement: &BufferAddressing,
    wanted: u8,
) {
    for (group, &active) in batch.mask.iter().enumerate() {
        let (start, room) = placement.group(s, group);
        for component in set_lanes(wanted.into()) {
            let lanes = active & placement.holds(room, component).bits();
            let offsets = start + component as u32 * placement.size;
            logger.log(&mut batch.listener, (group, lanes), (offsets, placement.size), 1 << component);
        }
    }
}

/// Gives the bytes that a raw store writes the marks of their values.
pub fn mark_components(
    batch: &Batch,
    view: &BufferView,
    placement: &BufferAddressing,
    width: Width,
    values: &[Option<Input>; 4],
    marks: Option<&[Group]>,
) {
    let Some(mut marker) = ByteMarker::new(view, marks) else { return };
    for lane in batch.lanes() {
        for component in (0..4).filter(|component| values[*component].is_some()) {
            if let Some(offset) = placement.lane(lane, component) {
                marker.set(offset..offset + width as u64, stored_mark(marks, lane).only(1 << component));
            }
        }
    }
}
