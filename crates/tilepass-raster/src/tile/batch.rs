//! Quads of one draw, packed from any number of primitives to fill the shader's lanes.

use std::ops::Range;

use tilepass_lanes::{GROUPS, Group, LaneMask, Simd, U32, set_lanes, transpose_quads};

use super::area::Quads;
use super::coverage::{Coverage, FIRST_QUAD, any_sample};
use super::fragments::Fragments;
use super::plane::{scatter_quads, store_quads};
use crate::geometry::{Chunk, Primitive};
use crate::state::MAX_SAMPLES;

const QUADS: usize = 4 * GROUPS;
/// Four more than a batch holds, because all four quads of a block are written before the empty ones are dropped.
const ROOM: usize = QUADS + 4;

/// For each set of a block's quads, those quads in order, and their number.
static LISTED: ([Quads; 16], [u8; 16]) = {
    let mut lists = [[0; 4]; 16];
    let mut counts = [0; 16];
    let mut bit = 0;
    while bit < 64 {
        if (bit / 4) >> (bit % 4) & 1 != 0 {
            lists[bit / 4][counts[bit / 4] as usize] = bit as u32 % 4;
            counts[bit / 4] += 1;
        }
        bit += 1;
    }
    (lists, counts)
};

/// The value of `WORDS` for a target with one sample, whose coverage is just sixteen bits.
pub const ONE_SAMPLE: usize = 0;

pub struct QuadBatch {
    groups: usize,
    primitives: [u32; ROOM],
    quads: [u32; ROOM],
    /// By word and quad, each moved to the place of a block's first quad and with stray bits above it.
    quad_coverage: [[u64; ROOM]; 4],
    /// The same, where there is one sample.
    quad_lanes: [u32; ROOM],
    /// By group.
    pub coverage: [Coverage; GROUPS],
    pub live: LaneMask,
    /// The groups whose quads are all of one primitive, and the others, as bits.
    pub kinds: [u16; 2],
    /// As bits, the groups that have one primitive, the same as the whole group before them.
    continuing: u16,
}

/// One bit for each quad that has any of these lanes. The product gathers the four bits side by side.
#[inline(always)]
fn quads_with(lanes: u16) -> usize {
    let pairs = u32::from(lanes | lanes >> 2);
    ((((pairs | pairs >> 1) & 0x1111) * 0x249) >> 9) as usize % 16
}

/// Turns a value for each quad into the first quads' values, one lane for each group, then the second quads', and so
/// on.
#[inline(always)]
fn by_group<S: Simd>(s: S, values: &[u32; ROOM]) -> [U32<S>; 4] {
    let groups = values.as_chunks::<4>().0;
    let mut rows = [s.u32(0); 4];
    for (first, row) in rows.iter_mut().enumerate() {
        *row = s.load_quads([&groups[first], &groups[first + 4], &groups[first + 8], &groups[first + 12]]);
    }
    transpose_quads(rows)
}

impl QuadBatch {
    pub fn new() -> Self {
        let coverage = [Coverage::NONE; GROUPS];
        let quad_coverage = [[0; ROOM]; 4];
        Self {
            groups: 0,
            primitives: [0; ROOM],
            quads: [0; ROOM],
            quad_coverage,
            quad_lanes: [0; ROOM],
            coverage,
            live: LaneMask::default(),
            kinds: [0; 2],
            continuing: 0,
        }
    }

    #[inline(always)]
    pub fn groups(&self) -> usize {
        self.groups.min(GROUPS)
    }

    #[inline(always)]
    pub fn quads(&self, group: usize) -> &Quads {
        &self.quads.as_chunks().0[group % GROUPS]
    }

    /// Sixteen quads, for four groups.
    #[inline(always)]
    pub fn sixteen_quads(&self, first_group: usize) -> &[u32; 16] {
        &self.quads.as_chunks().0[first_group / 4 % 4]
    }

    #[inline(always)]
    pub fn primitives<'a>(&self, chunk: &'a Chunk, group: usize) -> [&'a Primitive; 4] {
        let primitive = |quad: usize| &chunk.primitives[self.primitives[4 * (group % GROUPS) + quad] as usize];
        [primitive(0), primitive(1), primitive(2), primitive(3)]
    }

    /// Writes some lanes of a group into blocks from which it has gathered `old`.
    #[inline(always)]
    pub fn write_back<S: Simd>(&self, group: usize, lanes: u16, blocks: &mut [Group], [old, new]: [U32<S>; 2]) {
        // Within one primitive, only the padding repeats a quad.
        if self.kinds[0] >> group & 1 != 0 {
            store_quads(blocks, self.quads(group), old.simd().mask(lanes).select(new, old));
        } else {
            scatter_quads(blocks, self.quads(group), lanes, new);
        }
    }

    /// By quad.
    pub fn primitive_numbers(&self) -> &[u32] {
        &self.primitives[..4 * self.groups()]
    }

    /// Starts afresh with quads that lie in no block, as those of coarse pixels do. There is at least one.
    pub fn set_loose_quads(&mut self, primitives: &[u32], live: LaneMask) {
        self.primitives.fill(primitives[primitives.len() - 1]);
        self.primitives[..primitives.len()].copy_from_slice(primitives);
        self.groups = primitives.len().div_ceil(4);
        self.live = live;
        self.coverage = live.map(|lanes| Coverage::of_lanes(lanes, MAX_SAMPLES));
        self.kinds = [0, ((1u32 << self.groups) - 1) as u16];
        self.continuing = 0;
    }

    /// The primitive of a group's first quad, for all four.
    #[inline(always)]
    pub fn only_primitive<'a>(&self, chunk: &'a Chunk, group: usize) -> [&'a Primitive; 4] {
        [&chunk.primitives[self.primitives[4 * (group % GROUPS)] as usize]; 4]
    }

    /// The stretches of at least `LEAST` groups that are all of one primitive.
    #[inline(always)]
    pub fn runs<const LEAST: usize>(&self) -> impl Iterator<Item = Range<usize>> {
        let continuing = u32::from(self.continuing);
        let starts = (1..LEAST).fold(!continuing, |starts, ahead| starts & continuing >> ahead);
        set_lanes(starts as u16)
            .map(move |start| start..start + 1 + (continuing >> (start + 1)).trailing_ones() as usize)
    }

    /// Starts afresh with as many fragments as fit, and returns the first that is left.
    ///
    /// A group's lanes reach the targets together, so if fragments `may_overlap` no group gets a pixel twice.
    /// `WORDS` is the number of words that a coverage takes, or [`ONE_SAMPLE`].
    #[inline(always)]
    pub fn fill<S: Simd, const WORDS: usize>(
        &mut self,
        s: S,
        fragments: &Fragments,
        range: Range<usize>,
        may_overlap: bool,
    ) -> usize {
        let mut count = 0;
        let mut next = range.start;
        for &fragment in &fragments.list[range] {
            let words = if WORDS <= 1 { [fragment.coverage, 0, 0, 0] } else { fragments.coverage(next).0 };
            let lanes = if WORDS == ONE_SAMPLE {
                words[0] as u16
            } else {
                any_sample(words[0] | words[1] | words[2] | words[3])
            };
            // Only the first fragments of a primitive can meet those of another in a group.
            let is_mixed = self.primitives[count / 4 * 4 % QUADS] != fragment.primitive;
            if may_overlap && is_mixed && self.open_group_holds::<WORDS>(count, fragment.block, lanes) {
                count = self.close_group::<WORDS>(count);
            }
            if count > QUADS - 4 {
                break;
            }
            let present = quads_with(lanes);
            let listed = s.load_quads([&LISTED.0[present]; 4]);
            let more = usize::from(LISTED.1[present]);
            let append =
                |to: &mut [u32; ROOM], values: U32<S>| to[count..][..4].copy_from_slice(&values.to_array()[..4]);
            append(&mut self.primitives, s.u32(fragment.primitive));
            append(&mut self.quads, listed + 4 * fragment.block);
            if WORDS == ONE_SAMPLE {
                append(&mut self.quad_lanes, s.u32(lanes.into()).shr_each(listed << 2));
            }
            for word in 0..WORDS {
                let [a, b, c, d] = LISTED.0[present];
                let moved = |quad: u32| words[word].wrapping_shr(4 * quad);
                self.quad_coverage[word][count..][..4].copy_from_slice(&[moved(a), moved(b), moved(c), moved(d)]);
            }
            count += more;
            next += 1;
        }
        self.groups = self.close_group::<WORDS>(count) / 4;
        self.live = LaneMask::default();
        if WORDS == ONE_SAMPLE {
            self.join_lanes(s)
        } else {
            self.join_coverage::<WORDS>()
        }
        self.compare_primitives(s);
        next
    }

    #[inline(always)]
    fn join_lanes<S: Simd>(&mut self, s: S) {
        let [a, b, c, d] = by_group(s, &self.quad_lanes);
        let lanes = a & 0xf | (b & 0xf) << 4 | (c & 0xf) << 8 | (d & 0xf) << 12;
        let lanes = s.lane_index().lt(self.groups as u32).keep(lanes).to_array();
        for group in 0..GROUPS {
            self.coverage[group] = Coverage([lanes[group].into(), 0, 0, 0]);
            self.live[group] = lanes[group] as u16;
        }
    }

    #[inline(always)]
    fn join_coverage<const WORDS: usize>(&mut self) {
        for group in 0..self.groups() {
            let word = |word: usize| match word < WORDS {
                true => (0..4)
                    .fold(0, |all, quad| all | (self.quad_coverage[word][4 * group + quad] & FIRST_QUAD) << (4 * quad)),
                false => 0,
            };
            let coverage = Coverage([word(0), word(1), word(2), word(3)]);
            self.coverage[group] = coverage;
            self.live[group] = coverage.any();
        }
    }

    /// Fragments come in the order of their primitives, so a stretch is all of one if its ends are.
    #[inline(always)]
    fn compare_primitives<S: Simd>(&mut self, s: S) {
        let [first, _, _, last] = by_group(s, &self.primitives);
        let present = ((1u32 << self.groups()) - 1) as u16;
        let single = first.eq(last).bits() & present;
        self.kinds = [single, present & !single];
        self.continuing = first.permute(s.lane_index() - 1).eq(last).bits() & present & !1;
    }

    #[inline(always)]
    fn open_group_holds<const WORDS: usize>(&self, count: usize, block: u32, lanes: u16) -> bool {
        (count / 4 * 4..count).any(|index| {
            let quad = self.quads[index];
            let alone = if WORDS == ONE_SAMPLE { self.quad_lanes[index] & 0xf } else { 0 };
            let covered = (0..WORDS).fold(alone.into(), |all: u64, word| all | self.quad_coverage[word][index]);
            quad / 4 == block && lanes >> (quad % 4 * 4) & any_sample(covered & FIRST_QUAD) != 0
        })
    }

    /// Pads the last group with copies of its last quad that cover nothing, and returns the new count.
    #[inline(always)]
    fn close_group<const WORDS: usize>(&mut self, count: usize) -> usize {
        let last = count.wrapping_sub(1) % QUADS;
        let count = count.min(QUADS);
        let primitive = self.primitives[last];
        let quad = self.quads[last];
        self.primitives[count..][..4].fill(primitive);
        self.quads[count..][..4].fill(quad);
        self.quad_lanes[count..][..4].fill(0);
        self.quad_coverage[..WORDS].iter_mut().for_each(|words| words[count..][..4].fill(0));
        count.next_multiple_of(4)
    }
}
