//! Reading one word for each lane.

use tilepass_lanes::{GROUP, Group, Simd, U32};

use super::Span;

/// Hardware gathers take signed offsets.
const GATHER_LIMIT: usize = i32::MAX as usize;

impl Span<'_> {
    /// The words at these byte offsets. An offset past the end reads some other word instead.
    #[inline(always)]
    pub fn gather<S: Simd>(self, offsets: U32<S>) -> U32<S> {
        let s = offsets.simd();
        let first = offsets.permute(s.u32(0));
        if offsets.eq(first + (s.lane_index() << 2)).all()
            && let Some(words) = self.try_load::<[u32; GROUP]>(first.to_array()[0] as usize)
        {
            return s.load_array(&words);
        }
        if self.len() > GATHER_LIMIT {
            return s.load(&self.gather_far(&Group(offsets.to_array())));
        }
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { offsets.min(self.len() as u32).gather(self.start()) }
    }

    /// The words at these byte offsets and the words after them, under the terms of [`Span::gather`].
    #[inline(always)]
    pub fn gather_pairs<S: Simd>(self, offsets: U32<S>) -> [U32<S>; 2] {
        let limit = self.len().min(u32::MAX as usize) as u32;
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { offsets.min(limit).gather_pairs(self.start()) }
    }

    #[cold]
    fn gather_far(self, offsets: &Group) -> Group {
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        Group(
            offsets.0.map(|at| unsafe { self.start().add(self.len().min(at as usize)).cast::<u32>().read_unaligned() }),
        )
    }
}
