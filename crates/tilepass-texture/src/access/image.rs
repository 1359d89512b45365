//! Loads and stores in one 2D image, as when every lane names the same mip level and slice.

use tilepass_lanes::{GROUPS, Group, Mask, Row, Simd, U32, kernel, quad_pattern};

use super::typed::scatter;
use crate::codec::{gather_words, over_255, pack_unorm8};
use crate::view::Addressing;
use crate::{Input, OutputRows, Rect, Span, TextureView, ViewDimension};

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
            bytes: addressing.format.bytes(),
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

    /// How the texels of every quad lie, if they all exist and are whole words.
    #[inline(always)]
    fn shape<S: Simd>(&self, s: S, at: [&[Group]; 2]) -> QuadShape {
        let lane = s.lane_index() & 3;
        let [width, height] = self.size;
        if !matches!(self.bytes, 4 | 8) {
            QuadShape::Any
        } else if width >= 4 && has_shape(at, [lane, s.u32(0)], [width - 4, height - 1]) {
            QuadShape::Rows
        } else if width.min(height) >= 2 && has_shape(at, [lane & 1, lane >> 1], [width - 2, height - 2]) {
            QuadShape::Squares
        } else {
            QuadShape::Any
        }
    }

    /// The offset of each quad's first texel, plus some bytes.
    #[inline(always)]
    fn corners(&self, [xs, ys]: [&Group; 2], plus: u32) -> [u32; 4] {
        let mut corners = [self.start.wrapping_add(plus); 4];
        for quad in 0..4 {
            let x = xs.0[4 * quad].wrapping_mul(self.bytes);
            let y = ys.0[4 * quad].wrapping_mul(self.row_pitch);
            corners[quad] = corners[quad].wrapping_add(x).wrapping_add(y);
        }
        corners
    }

    /// The words of a group's texels, or zeros where there are none.
    #[inline(always)]
    fn read<S: Simd>(&self, s: S, span: Span, shape: QuadShape, at: [&Group; 2]) -> [U32<S>; 4] {
        if shape == QuadShape::Any {
            let (offsets, exists) = self.locate(s.load(at[0]), s.load(at[1]));
            let [a, b, c, d] = gather_words(span, offsets, self.bytes.div_ceil(4) as usize);
            return [exists.keep(a), exists.keep(b), exists.keep(c), exists.keep(d)];
        }
        let first = span.four_runs(s, self.corners(at, 0));
        if (shape, self.bytes) == (QuadShape::Rows, 4) {
            return [first; 4];
        }
        let second = span.four_runs(s, self.corners(at, if shape == QuadShape::Rows { 16 } else { self.row_pitch }));
        if self.bytes == 4 {
            return [first.shuffle_with::<{ quad_pattern([0, 1, 0, 1]) }>(second); 4];
        }
        let low = first.shuffle_with::<{ quad_pattern([0, 2, 0, 2]) }>(second);
        [low, first.shuffle_with::<{ quad_pattern([1, 3, 1, 3]) }>(second), low, low]
    }
}

/// The four texels of a quad. Threads mostly read a row and pixels a square, and either takes few loads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum QuadShape {
    Rows,
    Squares,
    Any,
}

/// Whether the lanes of every quad lie at these steps from its first, which lies no farther than `last`.
#[inline(always)]
fn has_shape<S: Simd>([xs, ys]: [&[Group]; 2], [across, down]: [U32<S>; 2], last: [u32; 2]) -> bool {
    const FIRST: i32 = quad_pattern([0; 4]);
    let s = across.simd();
    for (x, y) in xs.iter().zip(ys) {
        let x = s.load(x);
        let y = s.load(y);
        let left = x.shuffle::<FIRST>().min(last[0]);
        let top = y.shuffle::<FIRST>().min(last[1]);
        if !((left + across) ^ x | (top + down) ^ y).eq(0).all() {
            return false;
        }
    }
    true
}

/// Reads texels of four 8-bit UNORMs, in one shape.
#[inline(always)]
fn read_rgba8<S: Simd>(
    s: S,
    span: Span,
    image: Image,
    shape: QuadShape,
    [x, y]: [&[Group]; 2],
    [r, g, b, a]: [&mut [Group]; 4],
) {
    let image = Image { bytes: 4, ..image };
    let groups = x.len();
    let y = &y[..groups];
    let r = &mut r[..groups];
    let g = &mut g[..groups];
    let b = &mut b[..groups];
    let a = &mut a[..groups];
    for group in 0..groups {
        let [word, ..] = image.read(s, span, shape, [&x[group], &y[group]]);
        over_255(word & 0xff, 1.0).store(&mut r[group]);
        over_255(word & 0xff00, 1.0 / 256.0).store(&mut g[group]);
        over_255(word & 0xff_0000, 1.0 / 65536.0).store(&mut b[group]);
        over_255(word >> 24, 1.0).store(&mut a[group]);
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
    mut outputs: OutputRows,
) {
    let span = addressing.region.span();
    let codec = addressing.codec;
    let groups = mask.len();
    let mut room_for_x = None;
    let mut room_for_y = None;
    let x = &row_of(coordinates[0], &mut room_for_x)[..groups];
    let y = &row_of(coordinates[1], &mut room_for_y)[..groups];
    let busy = || (0..groups).filter(|&group| mask[group] != 0);
    let shape = image.shape(s, [x, y]);
    if addressing.is_plain_rgba8
        && shape != QuadShape::Any
        && let [Some(r), Some(g), Some(b), Some(a)] = &mut outputs
    {
        return match shape {
            QuadShape::Rows => read_rgba8(s, span, image, QuadShape::Rows, [x, y], [r, g, b, a]),
            _ => read_rgba8(s, span, image, QuadShape::Squares, [x, y], [r, g, b, a]),
        };
    }
    // Each wanted channel first gets the word that holds it.
    let sources = addressing.mapping.0.map(|component| component.channel().map_or(0, |channel| codec.word_of(channel)));
    if addressing.format.words() == 1 {
        let Some(first) = outputs.iter_mut().rev().flatten().next() else { return };
        for group in busy() {
            Image { bytes: image.bytes.min(4), ..image }.read(s, span, shape, [&x[group], &y[group]])[0]
                .store(&mut first[group]);
        }
    } else {
        for group in busy() {
            let words = image.read(s, span, shape, [&x[group], &y[group]]);
            for (output, word) in outputs.iter_mut().zip(sources) {
                output.iter_mut().for_each(
                    #[inline(always)]
                    |output| words[word % 4].store(&mut output[group]),
                );
            }
        }
    }
    for result in 0..4 {
        let [Some(output), later @ ..] = &mut outputs[result..] else { continue };
        let output = &mut output[..mask.len()];
        let component = addressing.mapping.0[result];
        let shared = later.iter().rev().flatten().next().filter(|_| addressing.format.words() == 1);
        match component.channel() {
            Some(channel) => codec.unpack_row(s, channel, shared.map(|words| &words[..]), output),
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
    let in_rows = image.shape(s, [x, y]) == QuadShape::Rows;
    for (group, &active) in mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
        let [a, b, c, d] = by_byte;
        let words = Group(
            pack_unorm8([
                a.group(s, group).as_f32(),
                b.group(s, group).as_f32(),
                c.group(s, group).as_f32(),
                d.group(s, group).as_f32(),
            ])
            .to_array(),
        );
        if in_rows && active == u16::MAX {
            let corners = image.corners([&x[group], &y[group]], 0);
            (0..4).for_each(|quad| span.store(corners[quad] as usize, words.quads()[quad]));
        } else {
            let (offsets, exists) = image.locate(s.load(&x[group]), s.load(&y[group]));
            scatter(span, 4, offsets, exists.bits() & active, &[words]);
        }
    }
}
