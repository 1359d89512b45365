//! Loads and stores in one 2D image, as when every lane names the same mip level and slice.

use std::convert::identity;

use bytemuck::Zeroable;
use tilepass_lanes::{
    GROUPS, Group, Mask, Row, Simd, U32, active_groups, busy_groups, kernel, quad_pattern, transpose_quads,
};

use super::typed::scatter;
use crate::codec::{RunCodec, gather_words, pack_unorm8, places_in_block, read_runs};
use crate::memory::{OffsetRow, RunRow};
use crate::view::Addressing;
use crate::{ComponentMapping, Format, Input, OutputRows, Rect, Span, TextureView, ViewDimension};

/// One mip level, slice and sample of a view.
#[derive(Clone, Copy)]
pub(super) struct Image {
    pub mip: u32,
    pub z: u32,
    pub sample: u32,
    size: [u32; 2],
    start: u32,
    row_pitch: u32,
    bytes: u32,
}

impl Image {
    /// `None` if the lanes differ in it, if it does not exist, or if it cannot be gathered from.
    #[inline]
    pub fn named(view: &TextureView, coordinates: &[Input; 3], level: Input) -> Option<Image> {
        let (addressing, Input::Uniform(z), Input::Uniform(level)) = (view.addressing(), coordinates[2], level) else {
            return None;
        };
        let (mip, sample) = if addressing.samples > 1 { (0, level) } else { (level, 0) };
        let at = mip as usize % 16;
        let [width, height, depth] = [addressing.size[0].0[at], addressing.size[1].0[at], addressing.size[2].0[at]];
        let exists = (addressing.first_resident_mip..addressing.mip_levels).contains(&mip)
            && z < depth
            && sample < addressing.samples;
        (exists && addressing.is_gatherable() && view.desc().dimension != ViewDimension::Texture1D).then(|| Image {
            mip,
            z,
            sample,
            size: [width, height],
            start: addressing.element_offset(mip, [0, 0, z], sample) as u32,
            row_pitch: addressing.row_pitch.0[mip as usize],
            bytes: addressing.bytes,
        })
    }

    pub fn rect(&self) -> Rect {
        Rect::sized(self.size[0], self.size[1])
    }

    /// Each lane's offset, and whether its texel exists.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, x: U32<S>, y: U32<S>) -> (U32<S>, Mask<S>) {
        (x * self.bytes + y * self.row_pitch + self.start, x.le(self.size[0] - 1) & y.le(self.size[1] - 1))
    }

    /// The runs of groups whose lanes all step through the image a texel at a time, and whether they do so as the
    /// pixels of a block. If not, they do as threads in rows of 4, 8 or 16.
    #[inline(always)]
    fn locate_runs<'a, S: Simd>(
        &self,
        s: S,
        span: Span<'a>,
        groups: u16,
        at: [&[Group]; 2],
    ) -> Option<(RunRow<'a>, bool)> {
        let y = at[1].get(groups.trailing_zeros() as usize)?;
        let is_block = y.0[2] != y.0[0];
        let shift = 2 + u32::from(y.0[4] == y.0[0] && !is_block) + u32::from(y.0[8] == y.0[0]);
        let size = [1 << shift, 16 >> shift];
        let places =
            if is_block { places_in_block(s) } else { [s.lane_index() & (size[0] - 1), s.lane_index() >> shift] };
        if is_block && shift != 2 {
            return None;
        }
        let x = places[0].above_firsts(at[0], groups, identity)?;
        let y = places[1].above_firsts(at[1], groups, identity)?;
        if !(x.le(self.size[0].checked_sub(size[0])?) & y.le(self.size[1].checked_sub(size[1])?)).all() {
            return None;
        }
        let [bytes, pitch] = [4 * self.bytes, self.row_pitch];
        let steps = match shift {
            2 => [0, pitch, 2 * pitch, 3 * pitch, 0],
            3 => [0, bytes, pitch, pitch + bytes, 0],
            _ => [0, bytes, 2 * bytes, 3 * bytes, 0],
        };
        Some((RunRow::new(span, self.locate(x, y).0, steps)?, is_block))
    }

    /// Sets the offsets of some groups, and returns how the texels of all their quads lie.
    #[inline(always)]
    fn locate_quads<S: Simd>(
        &self,
        s: S,
        span: Span,
        groups: u16,
        at: [&[Group]; 2],
        row: &mut OffsetRow,
    ) -> QuadShape {
        let steps = (s.lane_index() & 1) * self.bytes;
        // The bits in which any lane departs from its place in a pair.
        let mut departures = s.u32(0);
        let mut greatest = [s.u32(0); 2];
        for group in busy_groups(groups) {
            let [x, y] = [s.load(&at[0][group]), s.load(&at[1][group])];
            let offsets = self.locate(x, y).0;
            row.set(span, group, offsets);
            let shifted = offsets.min(span.limit()) - steps;
            departures |= shifted ^ shifted.shuffle::<{ quad_pattern([0, 0, 2, 2]) }>();
            greatest = [greatest[0].max(x), greatest[1].max(y)];
        }
        if (departures.eq(0) & self.locate(greatest[0], greatest[1]).1).all() {
            QuadShape::Pairs
        } else {
            QuadShape::Any
        }
    }
}

/// The four texels of a quad.
#[derive(Clone, Copy, PartialEq, Eq)]
enum QuadShape {
    /// Each odd lane's follows that of the lane before it, as in a square of pixels. That takes few loads.
    Pairs,
    /// They may also not exist.
    Any,
}

/// The groups of a load, located.
#[derive(Clone, Copy)]
struct Located<'a> {
    span: Span<'a>,
    image: Image,
    groups: u16,
    at: [&'a [Group]; 2],
    offsets: &'a OffsetRow,
}

impl Located<'_> {
    /// The words of a group's texels, or zeros where there are none.
    #[inline(always)]
    fn words<S: Simd>(self, s: S, shape: QuadShape, bytes: u32, group: usize) -> [U32<S>; 4] {
        let offsets = self.offsets.within(self.span, group);
        match (shape, bytes) {
            (QuadShape::Pairs, 4) => {
                [offsets.runs(s, 0).shuffle_with::<{ quad_pattern([0, 1, 0, 1]) }>(offsets.runs(s, 2)); 4]
            }
            (QuadShape::Pairs, 8) => {
                let [first, second] = [offsets.runs(s, 0), offsets.runs(s, 2)];
                let low = first.shuffle_with::<{ quad_pattern([0, 2, 0, 2]) }>(second);
                [low, first.shuffle_with::<{ quad_pattern([1, 3, 1, 3]) }>(second), low, low]
            }
            _ => {
                let (_, exists) = self.image.locate(s.load(&self.at[0][group]), s.load(&self.at[1][group]));
                let [a, b, c, d] = gather_words(self.span, offsets.load(s), bytes.div_ceil(4) as usize);
                [exists.keep(a), exists.keep(b), exists.keep(c), exists.keep(d)]
            }
        }
    }

    /// The quads must be pairs.
    #[inline(always)]
    fn read_rgba8<S: Simd>(self, s: S, outputs: &mut OutputRows) {
        for group in busy_groups(self.groups) {
            let [word, ..] = self.words(s, QuadShape::Pairs, 4, group);
            for channel in 0..4 {
                if let Some(output) = &mut outputs[channel] {
                    RunCodec::Rgba8.channel(channel, word).store(&mut output[group]);
                }
            }
        }
    }

    /// The quads must be pairs.
    #[inline(always)]
    fn read_rgba16f<S: Simd>(self, s: S, outputs: &mut OutputRows) {
        for group in busy_groups(self.groups) {
            let offsets = self.offsets.within(self.span, group);
            let ([a, b], [c, d]) = (offsets.runs_of_halves(s, 0), offsets.runs_of_halves(s, 2));
            let channels = transpose_quads([a.as_u32(), b.as_u32(), c.as_u32(), d.as_u32()]);
            for channel in 0..4 {
                if let Some(output) = &mut outputs[channel] {
                    channels[channel].store(&mut output[group]);
                }
            }
        }
    }
}

/// A coordinate as a row.
#[inline(always)]
fn row_of<'a>(input: Input<'a>, room: &'a mut Option<Row>) -> &'a [Group] {
    match input {
        Input::Lanes(groups) => groups,
        Input::Uniform(value) => room.insert([Group::splat(value); GROUPS]),
    }
}

#[kernel]
pub(super) fn load<S: Simd>(
    s: S,
    mask: &[u16],
    addressing: &Addressing,
    image: Image,
    coordinates: &[Input; 3],
    outputs: &mut OutputRows,
) {
    if let [Input::Uniform(x), Input::Uniform(y), _] = *coordinates {
        return load_one(s, addressing, image, [x, y], mask.len(), outputs);
    }
    let mut room_for_x = None;
    let mut room_for_y = None;
    let x = &row_of(coordinates[0], &mut room_for_x)[..mask.len()];
    let y = &row_of(coordinates[1], &mut room_for_y)[..mask.len()];
    let groups = active_groups(mask);
    if addressing.mapping == ComponentMapping::IDENTITY
        && let Some(codec) = RunCodec::of(addressing.format, addressing.bytes, addressing.codec)
        && let Some((runs, is_block)) = image.locate_runs(s, addressing.region.span(), groups, [x, y])
    {
        return match is_block {
            true => read_runs::<true, false>(s.level(), &codec, &runs, groups, outputs),
            false => read_runs::<false, false>(s.level(), &codec, &runs, groups, outputs),
        };
    }
    let first = groups.trailing_zeros() as usize;
    if addressing.format.words() == 1 && x.get(first).is_some_and(|x| x.0[1] != x.0[0].wrapping_add(1)) {
        return load_scattered(s.level(), mask, addressing, image, [x, y], outputs);
    }
    load_anywhere(s.level(), mask, addressing, image, [x, y], outputs);
}

/// For texels of one word whose first lanes do not lie side by side, as the taps of ambient occlusion do not.
#[kernel]
fn load_scattered<S: Simd>(
    s: S,
    mask: &[u16],
    addressing: &Addressing,
    image: Image,
    at: [&[Group]; 2],
    outputs: &mut OutputRows,
) {
    let span = addressing.region.span();
    let Some(last) = outputs.iter_mut().rev().flatten().next() else { return };
    for group in busy_groups(active_groups(mask)) {
        let (offsets, exists) = image.locate(s.load(&at[0][group]), s.load(&at[1][group]));
        exists.keep(gather_words(span, offsets, 1)[0]).store(&mut last[group]);
    }
    unpack_in_place(s, addressing, mask.len(), outputs);
}

/// Gives all lanes one texel, as when they go through a list of lights together.
#[inline(always)]
fn load_one<S: Simd>(
    s: S,
    addressing: &Addressing,
    image: Image,
    [x, y]: [u32; 2],
    groups: usize,
    outputs: &mut OutputRows,
) {
    let (offsets, exists) = image.locate(s.u32(x), s.u32(y));
    let words = if exists.all() { addressing.region.span().run(offsets.to_array()[0]) } else { [0; 4] };
    for (output, component) in outputs.iter_mut().zip(addressing.mapping.0) {
        let Some(output) = output else { continue };
        let value = match component.channel() {
            Some(channel) => addressing.codec.unpack(channel, s.u32(words[addressing.codec.word_of(channel) % 4])),
            None => s.u32(component.constant(addressing.format)),
        };
        output[..groups].fill(Group(value.to_array()));
    }
}

#[kernel]
fn load_anywhere<S: Simd>(
    s: S,
    mask: &[u16],
    addressing: &Addressing,
    image: Image,
    at: [&[Group]; 2],
    outputs: &mut OutputRows,
) {
    let span = addressing.region.span();
    let codec = addressing.codec;
    let groups = active_groups(mask);
    let offsets = &mut OffsetRow::zeroed();
    let shape = image.locate_quads(s, span, groups, at, offsets);
    let located = Located { span, image, groups, at, offsets };
    match (addressing.format, shape) {
        _ if addressing.mapping != ComponentMapping::IDENTITY => {}
        (Format::R8G8B8A8Unorm, QuadShape::Pairs) => return located.read_rgba8(s, outputs),
        (Format::R16G16B16A16Float, QuadShape::Pairs) => return located.read_rgba16f(s, outputs),
        _ => {}
    }
    // Each wanted channel first gets the word that holds it.
    let sources = addressing.mapping.0.map(|component| component.channel().map_or(0, |channel| codec.word_of(channel)));
    if addressing.format.words() == 1 {
        let Some(first) = outputs.iter_mut().rev().flatten().next() else { return };
        for group in busy_groups(located.groups) {
            located.words(s, shape, image.bytes.min(4), group)[0].store(&mut first[group]);
        }
    } else {
        for group in busy_groups(located.groups) {
            let words = located.words(s, shape, image.bytes, group);
            for (output, word) in outputs.iter_mut().zip(sources) {
                output.iter_mut().for_each(
                    #[inline(always)]
                    |output| words[word % 4].store(&mut output[group]),
                );
            }
        }
    }
    unpack_in_place(s, addressing, mask.len(), outputs);
}

/// Each output has the word that holds its channel. If a texel has one word, only the last output has it.
#[inline(always)]
fn unpack_in_place<S: Simd>(s: S, addressing: &Addressing, groups: usize, outputs: &mut OutputRows) {
    for result in 0..4 {
        let [Some(output), later @ ..] = &mut outputs[result..] else { continue };
        let output = &mut output[..groups];
        let component = addressing.mapping.0[result];
        let shared = later.iter().rev().flatten().next().filter(|_| addressing.format.words() == 1);
        match component.channel() {
            Some(channel) => addressing.codec.unpack_row(s, channel, shared.map(|words| &words[..]), output),
            None => output.fill(Group::splat(component.constant(addressing.format))),
        }
    }
}

/// Stores texels of four 8-bit UNORM channels with these shifts.
#[kernel]
pub(super) fn store_rgba8<S: Simd>(
    s: S,
    mask: &[u16],
    span: Span,
    image: Image,
    shifts: [u32; 4],
    coordinates: &[Input; 3],
    values: &[Input; 4],
) {
    let image = Image { bytes: 4, ..image };
    let mut by_byte = *values;
    (0..4).for_each(|channel| by_byte[shifts[channel] as usize / 8 % 4] = values[channel]);
    let mut room_for_x = None;
    let mut room_for_y = None;
    let x = &row_of(coordinates[0], &mut room_for_x)[..mask.len()];
    let y = &row_of(coordinates[1], &mut room_for_y)[..mask.len()];
    let groups = active_groups(mask);
    let runs = image.locate_runs(s, span, groups, [x, y]);
    for group in busy_groups(groups) {
        let [a, b, c, d] = by_byte;
        let words = pack_unorm8([
            a.group(s, group).as_f32(),
            b.group(s, group).as_f32(),
            c.group(s, group).as_f32(),
            d.group(s, group).as_f32(),
        ]);
        if let (Some((runs, is_block)), u16::MAX) = (&runs, mask[group]) {
            runs.prefetch(group, 4);
            let words = Group(if *is_block { words.swap_rows_and_quads() } else { words }.to_array());
            (0..4).for_each(|run| span.store(runs.offset(group, run), words.quads()[run]));
        } else {
            let (offsets, exists) = image.locate(s.load(&x[group]), s.load(&y[group]));
            scatter(span, 4, offsets, exists.bits() & mask[group], &[Group(words.to_array())]);
        }
    }
}
