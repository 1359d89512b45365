//! Loads the texels of footprints. With no arithmetic in these loops, many cache misses are under way at once.

use std::borrow::BorrowMut;

use tilepass_lanes::{Group, Row, Simd, U32, busy_groups, kernel, set_lanes};

use super::plan::{Footprints, GroupFootprint, GroupSet, MipLayout, SamplePlan};
use super::request::SampleRequest;
use crate::Span;
use crate::codec::BlockCache;
use crate::memory::Offsets;
use crate::view::{Addressing, LaneTexels};

/// One word of the texels at each of the four corners.
pub(super) type CornerRows = [Row; 4];

/// Some groups' squares in one mip level and depth slice.
#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    pub plan: &'a SamplePlan,
    pub mip: usize,
    pub slice: usize,
    pub groups: GroupSet,
}

impl<'a> Layer<'a> {
    #[inline(always)]
    pub fn footprints(self) -> &'a Footprints {
        &self.plan.footprints[self.mip % 2]
    }

    #[inline(always)]
    pub fn footprint(self, group: usize) -> GroupFootprint<'a> {
        GroupFootprint { plan: self.plan, mip: self.mip, slice: self.slice, group }
    }

    /// The corners that may have weight.
    #[inline(always)]
    pub fn corners(self) -> impl Iterator<Item = usize> {
        let [across, down, _] = self.footprints().has_weight;
        set_lanes(if across { 0b11 } else { 0b01 } * if down { 0b101 } else { 0b001 })
    }
}

/// Fills in the corners that may have weight, with as many `words` as a texel has.
#[kernel]
pub(super) fn fetch<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    layer: &Layer,
    cache: &mut BlockCache,
    words: &mut [CornerRows],
) {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    if !request.is_resident || !addressing.is_gatherable() {
        return fetch_by_coordinates(s.level(), mask, request, layer, cache, words);
    }
    let layer = *layer;
    match addressing.bytes {
        1 => fetch_rows(s, span, 1, layer, words),
        2 => fetch_rows(s, span, 2, layer, words),
        4 => fetch_rows(s, span, 4, layer, words),
        8 => fetch_rows(s, span, 8, layer, words),
        bytes => fetch_rows(s, span, if bytes == 12 { 12 } else { 16 }, layer, words),
    }
}

/// [`fetch`] for texels of one word that can be gathered, into any rows.
#[kernel]
pub(super) fn fetch_into<S: Simd>(s: S, addressing: &Addressing, layer: &Layer, corners: [&mut Row; 4]) {
    fetch_rows(s, addressing.region.span(), 4, *layer, &mut [corners]);
}

#[inline(always)]
fn fetch_rows<S: Simd>(s: S, span: Span, bytes: u32, layer: Layer, words: &mut [[impl BorrowMut<Row>; 4]]) {
    let footprints = layer.footprints();
    let words = &mut words[..bytes.div_ceil(4) as usize];
    let mut groups = layer.groups;
    if bytes <= 4 && footprints.has_weight[1] {
        let skips = [footprints.skip(layer.slice, 0), footprints.skip(layer.slice, 1)];
        for group in set_lanes(groups & footprints.stepped) {
            let mut texels = footprints.firsts().squares(s, span, skips, group);
            if bytes < 4 {
                texels = [[texels[0][0], texels[0][0] >> (8 * bytes)], [texels[1][0], texels[1][0] >> (8 * bytes)]];
            }
            for (corner, row) in words[0].iter_mut().enumerate() {
                texels[corner / 2][corner % 2].store(&mut row.borrow_mut()[group]);
            }
        }
        groups &= !footprints.stepped;
    }
    for row in 0..1 + usize::from(footprints.has_weight[1]) {
        for group in set_lanes(groups) {
            let (left_offsets, right_offsets) = footprints.row(span, layer.slice % 2, row, group);
            let [left, mut right] = read_pair(s, bytes, left_offsets);
            if let Some(offsets) = right_offsets {
                [right, _] = read_pair(s, bytes, offsets);
            }
            for (word, corners) in words.iter_mut().enumerate() {
                left[word].store(&mut corners[2 * row].borrow_mut()[group]);
                right[word].store(&mut corners[2 * row + 1].borrow_mut()[group]);
            }
        }
    }
}

/// The words of a texel and of the one after it. Bits above a small texel are arbitrary.
#[inline(always)]
fn read_pair<S: Simd>(s: S, bytes: u32, offsets: Offsets) -> [[U32<S>; 4]; 2] {
    match bytes {
        1 | 2 => {
            let [both, _] = offsets.pairs(s);
            [[both; 4], [both >> (8 * bytes); 4]]
        }
        4 => {
            let [left, right] = offsets.pairs(s);
            [[left; 4], [right; 4]]
        }
        8 => {
            let [a, b, c, d] = offsets.quads(s, 0);
            [[a, b, a, b], [c, d, c, d]]
        }
        _ => [offsets.quads(s, 0), offsets.quads(s, bytes)],
    }
}

/// For blocks, for textures too large for 32-bit offsets, and for views that have nothing to read.
#[kernel]
fn fetch_by_coordinates<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    layer: &Layer,
    cache: &mut BlockCache,
    words: &mut [CornerRows],
) {
    let addressing = request.view.addressing();
    let format = addressing.format;
    let span = addressing.region.span();
    let mips = layer.plan.levels.mips(layer.mip);
    for group in busy_groups(layer.groups) {
        let MipLayout { start, pitch, .. } = mips.layout(s, addressing, group);
        for corner in layer.corners() {
            let [texel, image] = layer.footprint(group).corner(s, addressing, corner);
            let [x, y, z, mip] = [texel & 0xffff, texel >> 16, image >> 4, image & 15];
            if request.is_resident && format.is_compressed() && span.len() <= u32::MAX as usize {
                let offsets = start + (x >> 2) * pitch[0] + (y >> 2) * pitch[1] + z * pitch[2];
                let texels = cache.texels(format, span, offsets, [x, y, mip], mask[group]);
                for (corners, word) in words.iter_mut().zip(texels) {
                    word.store(&mut corners[corner % 4][group]);
                }
                continue;
            }
            let texels = LaneTexels {
                position: [Group(x.to_array()), Group(y.to_array()), Group(z.to_array())],
                mip: Group(mip.to_array()),
                sample: Group::ZERO,
                valid: if request.is_resident { mask[group] } else { 0 },
            };
            for (corners, word) in words.iter_mut().zip(texels.words_one_by_one(addressing, cache)) {
                corners[corner % 4][group] = word;
            }
        }
    }
}
