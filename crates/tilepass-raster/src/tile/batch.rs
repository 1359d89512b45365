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
    /// The groups whose quads are all of one primitive, and the others, as bits.
    pub kinds: [u16; 2],
}

/// One bit for each quad that has any of these lanes. The product gathers the four bits side by side.
#[inline(always)]
fn quads_with(lanes: u16) -> usize {
    let pairs = u32::from(lanes | lanes >> 2);
    ((((pairs | pairs >> 1) & 0x1111) * 0x249) >> 9) as usize % 16
}

impl Batch {
    pub fn new() -> Self {
        let (coverage, quad_coverage) = ([Coverage::NONE; GROUPS], [[0; ROOM]; 4]);
        Self {
            groups: 0,
            primitives: [0; ROOM],
            quads: [0; ROOM],
            quad_coverage,
            coverage,
            live: LaneMask::default(),
            kinds: [0; 2],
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

    /// The primitive of a group's first quad, for all four.
    #[inline(always)]
    pub fn only_primitive<'a>(&self, chunk: &'a Chunk, group: usize) -> [&'a Primitive; 4] {
        [&chunk.primitives[self.primitives[4 * (group % GROUPS)] as usize]; 4]
    }

    /// Starts afresh with as many fragments as fit, and returns the first that is left.
    ///
    /// A group's lanes reach the targets together, so if fragments `may_overlap` no group gets a pixel twice.
    #[inline(always)]
    pub fn fill<const WORDS: usize>(&mut self, fragments: &Fragments, range: Range<usize>, may_overlap: bool) -> usize {
        let (mut count, mut next) = (0, range.start);
        for &fragment in &fragments.list[range] {
            let words = if WORDS == 1 { [fragment.coverage, 0, 0, 0] } else { fragments.coverage(next).0 };
            let lanes = any_sample(words[0] | words[1] | words[2] | words[3]);
            // Only the first fragments of a primitive can meet those of another in a group.
            let is_mixed = self.primitives[count / 4 * 4 % QUADS] != fragment.primitive;
            if may_overlap && is_mixed && self.open_group_holds::<WORDS>(count, fragment.block, lanes) {
                count = self.close_group(count);
            }
            if count > QUADS - 4 {
                break;
            }
            let ([a, b, c, d], more) = LISTED[quads_with(lanes)];
            let first = 4 * fragment.block;
            self.primitives[count..][..4].fill(fragment.primitive);
            self.quads[count..][..4].copy_from_slice(&[first + a, first + b, first + c, first + d]);
            for word in 0..WORDS {
                let moved = |quad: u32| words[word].wrapping_shr(4 * quad);
                self.quad_coverage[word][count..][..4].copy_from_slice(&[moved(a), moved(b), moved(c), moved(d)]);
            }
            (count, next) = (count + more, next + 1);
        }
        (self.groups, self.live, self.kinds) = (self.close_group(count) / 4, LaneMask::default(), [0; 2]);
        for group in 0..self.groups() {
            let word = |word: usize| match word < WORDS {
                true => (0..4)
                    .fold(0, |all, quad| all | (self.quad_coverage[word][4 * group + quad] & FIRST_QUAD) << (4 * quad)),
                false => 0,
            };
            let coverage = Coverage([word(0), word(1), word(2), word(3)]);
            (self.coverage[group], self.live[group]) = (coverage, coverage.any());
            // Fragments come in the order of their primitives.
            self.kinds[0] |= u16::from(self.primitives[4 * group] == self.primitives[4 * group + 3]) << group;
        }
        self.kinds[1] = ((1u32 << self.groups()) - 1) as u16 & !self.kinds[0];
        next
    }

    #[inline(always)]
    fn open_group_holds<const WORDS: usize>(&self, count: usize, block: u32, lanes: u16) -> bool {
        (count / 4 * 4..count).any(|index| {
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
