//! Quads of one draw, packed from any number of primitives to fill the shader's lanes.

use tilepass_lanes::GROUPS;

use super::coverage::{Coverage, FIRST_QUAD, any_sample};
use super::place::Quads;
use super::rasterise::Fragment;
use crate::geometry::{Chunk, Primitive};

const QUADS: usize = 4 * GROUPS;
/// Pushing writes a quad before it knows whether to keep it. A power of two spares the bounds checks.
const ROOM: usize = 2 * QUADS;

pub struct Batch {
    count: usize,
    primitives: [u32; ROOM],
    quads: [u32; ROOM],
    /// By group.
    pub coverage: [Coverage; ROOM / 4],
}

impl Batch {
    pub fn new() -> Self {
        Self { count: 0, primitives: [0; ROOM], quads: [0; ROOM], coverage: [Coverage::NONE; ROOM / 4] }
    }

    pub fn groups(&self) -> usize {
        self.count.div_ceil(4)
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

    /// Starts afresh with as many fragments as fit, and returns how many that is. Each has `WORDS` of coverage.
    ///
    /// A group's lanes reach the targets together, so if fragments `may_overlap` no group gets a pixel twice.
    pub fn fill<const WORDS: usize>(&mut self, fragments: &[Fragment], coverage: &[u64], may_overlap: bool) -> usize {
        self.coverage[..=GROUPS].fill(Coverage::NONE);
        self.count = 0;
        let mut taken = 0;
        for (fragment, words) in fragments.iter().zip(coverage.as_chunks::<WORDS>().0) {
            let lanes = any_sample(words.iter().fold(0, |all, word| all | word));
            if lanes != 0 {
                if may_overlap && self.open_group_holds(fragment.block, lanes) {
                    self.close_group();
                }
                if self.count + 4 > QUADS {
                    break;
                }
                self.push(fragment, words, lanes);
            }
            taken += 1;
        }
        self.close_group();
        taken
    }

    #[inline(always)]
    fn push<const WORDS: usize>(&mut self, fragment: &Fragment, words: &[u64; WORDS], lanes: u16) {
        let mut count = self.count;
        for quad in 0..4 {
            self.primitives[count % ROOM] = fragment.primitive;
            self.quads[count % ROOM] = 4 * fragment.block + quad;
            for word in 0..WORDS {
                self.coverage[count % ROOM / 4].0[word] |= (words[word] >> (4 * quad) & FIRST_QUAD) << (count % 4 * 4);
            }
            count += usize::from(lanes >> (4 * quad) & 0xf != 0);
        }
        self.count = count;
    }

    #[inline(always)]
    fn open_group_holds(&self, block: u32, lanes: u16) -> bool {
        (self.count / 4 * 4..self.count).any(|index| {
            let quad = self.quads[index % ROOM];
            quad / 4 == block && lanes >> (quad % 4 * 4) & self.coverage[index / 4].any() >> (index % 4 * 4) & 0xf != 0
        })
    }

    /// Pads the last group with copies of its last quad that cover nothing.
    fn close_group(&mut self) {
        while !self.count.is_multiple_of(4) {
            self.primitives[self.count] = self.primitives[self.count - 1];
            self.quads[self.count] = self.quads[self.count - 1];
            self.count += 1;
        }
    }
}
