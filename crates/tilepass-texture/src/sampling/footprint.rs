//! The texels that a sample weighs, and how their words are loaded.

use bytemuck::Zeroable;
use tilepass_lanes::{F32, GROUPS, Group, I32, LaneMask, Row, Simd, U32, quad_pattern};

use crate::Span;
use crate::memory::Offsets;

/// Four texels of one image for each lane of a group: upper left, upper right, lower left and lower right.
#[derive(Zeroable)]
#[repr(C)]
pub(super) struct BilinearFootprint {
    /// Whether some active lane gives weight to its right texels, and to its lower ones.
    pub has_right: bool,
    pub has_lower: bool,
    /// Whether every lane's texels are a square inside the image. If not, `edges` has them.
    pub is_square: bool,
    /// Whether each right texel that has weight follows the left one in memory.
    pub are_pairs: bool,
    /// Whether they are pairs, and each odd lane's lie at most two texels after those of the lane before it.
    pub are_close: bool,
    /// The lanes whose depth slice is the border. Set unless the texels are squares.
    pub border_in_z: u16,
    /// The weights of the right texels and of the lower ones, of 256.
    pub across: Group,
    pub down: Group,
    /// Of the upper left texels and the lower left ones.
    pub left: [Offsets; 2],
    pub first: CornerTexels,
    /// Set unless the texels are pairs.
    pub right: [Offsets; 2],
    /// In x and y. Set unless the texels are squares, as are the edges.
    pub positions: [Group; 2],
    pub edges: [EdgeCorner; 4],
}

/// One texel for each lane.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct CornerTexels {
    /// x, and y in the high half.
    pub texel: Group,
    /// The mip level in the low four bits, and z above them.
    pub image: Group,
}

/// One corner of a footprint that reaches an edge. A corner of no weight repeats one that has some.
#[derive(Zeroable)]
pub(super) struct EdgeCorner {
    pub texels: CornerTexels,
    /// The lanes in which the border takes the texel's place.
    pub border: u16,
    /// The lanes in which it lies beyond a corner of a cube, where there is no texel.
    pub missing: u16,
}

/// The words of a texel.
pub(super) type TexelWords<S> = [U32<S>; 4];

impl BilinearFootprint {
    /// The texel and the image of one corner, as in [`CornerTexels`].
    #[inline(always)]
    pub fn corner<S: Simd>(&self, s: S, corner: usize) -> [U32<S>; 2] {
        if !self.is_square {
            let texels = &self.edges[corner % 4].texels;
            return [s.load(&texels.texel), s.load(&texels.image)];
        }
        let right = s.load(&self.across).min(corner as u32 & 1);
        let lower = s.load(&self.down).min(corner as u32 >> 1);
        [s.load(&self.first.texel) + right + (lower << 16), s.load(&self.first.image)]
    }

    /// The left and the right texel of the upper or the lower row.
    #[inline(always)]
    pub fn read_row<S: Simd>(&self, s: S, span: Span, bytes: u32, row: usize) -> [TexelWords<S>; 2] {
        if bytes <= 4 && self.are_close {
            return read_close_pairs(s, span, bytes, &self.left[row % 2]);
        }
        let [left, right] = read_pair(s, span, bytes, &self.left[row % 2]);
        [left, if self.are_pairs { right } else { read_pair(s, span, bytes, &self.right[row % 2])[0] }]
    }
}

/// A texel and the one after it. Bits above a small texel are arbitrary.
#[inline(always)]
fn read_pair<S: Simd>(s: S, span: Span, bytes: u32, offsets: &Offsets) -> [TexelWords<S>; 2] {
    match bytes {
        1 | 2 => {
            let [both, _] = span.gather_pairs_at(s, offsets);
            [[both; 4], [both >> (8 * bytes); 4]]
        }
        4 => {
            let [left, right] = span.gather_pairs_at(s, offsets);
            [[left; 4], [right; 4]]
        }
        8 => {
            let [a, b, c, d] = span.gather_quads_at(s, offsets, 0);
            [[a, b, a, b], [c, d, c, d]]
        }
        _ => [span.gather_quads_at(s, offsets, 0), span.gather_quads_at(s, offsets, bytes)],
    }
}

/// How many bytes each lane's texel lies after that of the even lane in its row of the quad.
#[inline(always)]
pub(super) fn steps_in_row<S: Simd>(offsets: U32<S>) -> U32<S> {
    offsets - offsets.shuffle::<{ quad_pattern([0, 0, 2, 2]) }>()
}

/// [`read_pair`] with one load for two lanes, as serves a pass that reads an image at about its own size.
#[inline(always)]
fn read_close_pairs<S: Simd>(s: S, span: Span, bytes: u32, offsets: &Offsets) -> [TexelWords<S>; 2] {
    let steps = steps_in_row(offsets.load(s));
    let upper = span.runs_at(s, offsets, 0);
    let lower = span.runs_at(s, offsets, 2);
    let first = upper.shuffle_with::<{ quad_pattern([0; 4]) }>(lower);
    let second = upper.shuffle_with::<{ quad_pattern([1; 4]) }>(lower);
    if bytes < 4 {
        let both = first.shr_each(steps << 3) | second.shl_each(s.u32(32) - (steps << 3));
        return [[both; 4], [both >> (8 * bytes); 4]];
    }
    let third = upper.shuffle_with::<{ quad_pattern([2; 4]) }>(lower);
    let fourth = upper.shuffle_with::<{ quad_pattern([3; 4]) }>(lower);
    let left = steps.eq(0).select(first, steps.eq(4).select(second, third));
    let right = steps.eq(0).select(second, steps.eq(4).select(third, fourth));
    [[left; 4], [right; 4]]
}

/// The footprints of one group.
#[derive(Zeroable)]
#[repr(C)]
pub(super) struct GroupPlan {
    /// Whether some active lane gives weight to a coarser mip level, and in each level to a second depth slice.
    pub has_coarser: bool,
    pub has_deeper: [bool; 2],
    /// The mip level, with eight bits of fraction.
    pub level: Group,
    /// By depth slice and mip level. Where the second has no weight, a lane's texels are those of the first.
    pub footprints: [[BilinearFootprint; 2]; 2],
    /// In each mip level, the weight of the second depth slice, of 256.
    pub deeper: [Group; 2],
    /// Makes the size an odd number of cache lines, so that the groups' like fields fall into different sets.
    _padding: Group,
}

impl GroupPlan {
    #[inline(always)]
    pub fn mips(&self) -> usize {
        1 + usize::from(self.has_coarser)
    }

    #[inline(always)]
    pub fn slices(&self, mip: usize) -> usize {
        1 + usize::from(self.has_deeper[mip % 2])
    }

    #[inline(always)]
    pub fn footprint(&self, mip: usize, slice: usize) -> &BilinearFootprint {
        &self.footprints[slice % 2][mip % 2]
    }
}

#[derive(Zeroable)]
pub(super) struct BatchPlan {
    /// Whether all active lanes lie on the same mip level.
    pub is_one_level: bool,
    /// The lanes that filter linearly within a level.
    pub linear: LaneMask,
    /// The lanes that only the general filter can serve.
    pub unusual: LaneMask,
    /// In x and y, if they lie on one level.
    pub positions: [Row; 2],
    pub groups: [GroupPlan; GROUPS],
}

impl BatchPlan {
    /// Gives all groups the same levels and filters.
    #[inline(always)]
    pub fn set_level(&mut self, groups: usize, level: u32, linear: u16) {
        self.is_one_level = level.is_multiple_of(256);
        self.linear = [linear; GROUPS];
        self.groups.iter_mut().take(groups).for_each(|plan| plan.level = Group::splat(level));
    }
}

/// The groups that have active lanes, with those lanes.
#[inline(always)]
pub(super) fn active_groups(mask: &[u16]) -> impl Iterator<Item = (usize, u16)> {
    mask[..mask.len().min(GROUPS)].iter().copied().enumerate().filter(|&(_, active)| active != 0)
}

/// The low eight bits as a fraction.
#[inline(always)]
pub(super) fn fraction<S: Simd>(s: S, fixed: &Group) -> F32<S> {
    (s.load_i32(fixed) & 255).to_f32() * (1.0 / 256.0)
}

/// The nearest of `count` slices.
#[inline(always)]
pub(super) fn array_slice<S: Simd>(coordinate: U32<S>, count: u32) -> U32<S> {
    coordinate.as_f32().clamp(0.0, (count - 1) as f32).round_to_i32().as_u32()
}

#[inline(always)]
pub(super) fn modulo<S: Simd>(value: I32<S>, size: I32<S>) -> I32<S> {
    value - ((value.to_f32() + 0.5) / size.to_f32()).floor().trunc_to_i32() * size
}
