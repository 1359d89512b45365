//! Quads of one draw, packed from any number of primitives to fill the shader's lanes.

use std::ops::Range;

use tilepass_lanes::{GROUPS, LaneMask};

use super::coverage::{Coverage, FIRST_QUAD, any_sample};
use super::fragments::Fragments;
use super::place::Quads;
use crate::geometry::{Chunk, Primitive};

const QUADS: usize = 4 * GROUPS;
/// A block's four quads are written before it is known how many of them count.
const ROOM: usize = QUADS + 4;

/// For each set of a block's quads, those quads in order, and their number.
static LISTED: [(Quads, usize); 16] = {
    let (mut lists, mut bit) = ([([0; 4], 0); 16], 0);
    while bit < 64 {
        let (quads, count) = &mut lists[bit / 4];
        if (bit / 4) >> (bit % 4) & 1 != 0 {
            quads[*count] = bit as u32 % 4;
            *count += 1;
        }
        bit += 1;
    }
    lists
};

pub struct Batch {
    groups: usize,
    primitives: [u32; ROOM],
    quads: [u32; ROOM],
    /// By word and quad, each moved to the place of a block's first quad and with stray bits above it.
    quad_coverage: [[u64; ROOM]; 4],
    /// By group.
    pub coverage: [Coverage; GROUPS],
    pub live: LaneMask,
}

/// One bit for each quad that has any of these lanes.
#[inline(always)]
fn quads_with(lanes: u16) -> usize {
    let pairs = u32::from(lanes | lanes >> 2);
    (((pairs | pairs >> 1) & 0x1111) * 0x249 >> 9) as usize % 16
}

impl Batch {
    pub fn new() -> Self {
        let (coverage, quad_coverage) = ([Coverage::NONE; GROUPS], [[0; ROOM]; 4]);
        Self { groups: 0, primitives: [0; ROOM], quads: [0; ROOM], quad_coverage, coverage, live: LaneMask::default() }
    }

    #[inline(always)]
    pub fn groups(&self) -> usize {
        self.groups.min(GROUPS)
    }

    #[inline(always)]
    pub fn quads(&self, group: usize) -> &Quads {
        &self.quads.as_chunks().0[group % GROUPS]
    }

    #[inline(always)]
    pub fn primitives<'a>(&self, chunk: &'a Chunk, group: usize) -> [&'a Primitive; 4] {
        let primitive = |quad: usize| &chunk.primitives[self.primitives[4 * (group % GROUPS) + quad] as usize];
        [primitive(0), primitive(1), primitive(2), primitive(3)]
    }

    /// Starts afresh with as many fragments as fit, and returns the first that is left.
    ///
    /// A group's lanes reach the targets together, so if fragments `may_overlap` no group gets a pixel twice.
    #[inline(always)]
    pub fn fill<const WORDS: usize>(&mut self, fragments: &Fragments, range: Range<usize>, may_overlap: bool) -> usize {
        let (mut count, mut next) = (0, range.start);
        for fragment in &fragments.list[range] {
            let words = if WORDS == 1 { [fragment.coverage, 0, 0, 0] } else { fragments.coverage(next).0 };
            let lanes = any_sample(words[0] | words[1] | words[2] | words[3]);
            if may_overlap && self.open_group_holds::<WORDS>(count, fragment.block, lanes) {
                count = self.close_group(count);
            }
            if count > QUADS - 4 {
                break;
            }
            let (listed, more) = &LISTED[quads_with(lanes)];
            self.primitives[count..][..4].fill(fragment.primitive);
            for index in 0..4 {
                self.quads[count + index] = 4 * fragment.block + listed[index];
                (0..WORDS)
                    .for_each(|word| self.quad_coverage[word][count + index] = words[word] >> (4 * listed[index] % 16));
            }
            (count, next) = (count + more, next + 1);
        }
        (self.groups, self.live) = (self.close_group(count) / 4, LaneMask::default());
        for group in 0..self.groups() {
            let word = |word: usize| match word < WORDS {
                true => (0..4)
                    .fold(0, |all, quad| all | (self.quad_coverage[word][4 * group + quad] & FIRST_QUAD) << (4 * quad)),
                false => 0,
            };
            let coverage = Coverage([word(0), word(1), word(2), word(3)]);
            (self.coverage[group], self.live[group]) = (coverage, coverage.any());
        }
        next
    }

    #[inline(always)]
    fn open_group_holds<const WORDS: usize>(&self, count: usize, block: u32, lanes: u16) -> bool {
        let is_of_block = |back: usize| self.quads[count.wrapping_sub(back) % QUADS] / 4 == block;
        (is_of_block(1) | is_of_block(2) | is_of_block(3))
            && (count / 4 * 4..count).any(|index| {
                let (quad, covered) =
                    (self.quads[index], (0..WORDS).fold(0, |all, word| all | self.quad_coverage[word][index]));
                quad / 4 == block && lanes >> (quad % 4 * 4) & any_sample(covered & FIRST_QUAD) != 0
            })
    }

    /// Pads the last group with copies of its last quad that cover nothing, and returns the new count.
    #[inline(always)]
    fn close_group(&mut self, count: usize) -> usize {
        let (count, last) = (count.min(QUADS), count.wrapping_sub(1) % QUADS);
        let (primitive, quad) = (self.primitives[last], self.quads[last]);
        self.primitives[count..][..4].fill(primitive);
        self.quads[count..][..4].fill(quad);
        self.quad_coverage.iter_mut().for_each(|words| words[count..][..4].fill(0));
        count.next_multiple_of(4)
    }
}
