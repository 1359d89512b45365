//! Finds what a write changed, by comparing bytes before and after it.

use std::ops::Range;

use super::ByteSet;
use super::bitmap::for_each_word;
use crate::Region;

/// What some bytes of a region held.
pub struct Snapshot<'a> {
    region: &'a Region,
    bytes: &'a ByteSet,
    before: Vec<u8>,
}

impl<'a> Snapshot<'a> {
    /// The bytes must lie in the region.
    pub fn take(region: &'a Region, bytes: &'a ByteSet) -> Snapshot<'a> {
        let mut before = Vec::with_capacity(bytes.count() as usize);
        bytes.runs().for_each(|run| save(region, run, &mut before));
        Snapshot { region, bytes, before }
    }

    /// Those that hold something else now.
    pub fn changed(&self) -> ByteSet {
        let mut changed = ByteSet::default();
        let mut before = &self.before[..];
        for run in self.bytes.runs() {
            compare(self.region, run, &mut before, |word, bits| changed.push_word(word, bits));
        }
        changed
    }
}

#[inline]
pub(super) fn save(region: &Region, run: Range<u64>, saved: &mut Vec<u8>) {
    let known = saved.len();
    saved.resize(known + (run.end - run.start) as usize, 0);
    region.span().read((run.start - region.memory_offset()) as usize, &mut saved[known..]);
}

/// Takes the run's old bytes off the front of `saved`, and visits each aligned 64 bytes with the bits of those that differ.
#[inline]
pub(super) fn compare(region: &Region, run: Range<u64>, saved: &mut &[u8], mut visit: impl FnMut(u64, u64)) {
    for_each_word(run, |word, within| {
        let (old, rest) = saved.split_at(within.len());
        *saved = rest;
        let mut before = [0u8; 64];
        let mut after = [0u8; 64];
        let offset = 64 * word + within.start as u64 - region.memory_offset();
        before[within.clone()].copy_from_slice(old);
        region.span().read(offset as usize, &mut after[within]);
        let bits = differing_bytes(bytemuck::cast(before), bytemuck::cast(after));
        if bits != 0 {
            visit(word, bits);
        }
    });
}

#[inline]
fn differing_bytes(before: [u64; 8], after: [u64; 8]) -> u64 {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let mut bits = 0;
    for eighth in 0..8 {
        let difference = before[eighth] ^ after[eighth];
        let tops = (((difference & LOW_BITS) + LOW_BITS) | difference) & !LOW_BITS;
        // The product gathers the top bit of each byte in the highest one.
        bits |= (tops >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * eighth);
    }
    bits
}
