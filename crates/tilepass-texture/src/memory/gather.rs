//! Reading one word for each lane.

use tilepass_lanes::{GROUP, Group, Simd, U32, quad_pattern};

use super::Span;

/// Hardware gathers take signed offsets.
const GATHER_LIMIT: usize = i32::MAX as usize;

impl Span<'_> {
    /// The words at these byte offsets. An offset past the end reads some other word instead.
    #[inline(always)]
    pub fn gather<S: Simd>(self, offsets: U32<S>) -> U32<S> {
        let s = offsets.simd();
        // Threads side by side mostly read words side by side.
        if offsets.eq(offsets.shuffle::<{ quad_pattern([0; 4]) }>() + ((s.lane_index() & 3) << 2)).all() {
            let [a, _, _, _, b, _, _, _, c, _, _, _, d, ..] = offsets.to_array();
            // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
            let quad =
                |at: u32| unsafe { self.start().add(self.len().min(at as usize)).cast::<[u32; 4]>().read_unaligned() };
            return s.load_quads([&quad(a), &quad(b), &quad(c), &quad(d)]);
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

    /// [`Span::gather_pairs`] for offsets that are in memory, which saves taking them out of a vector.
    #[inline(always)]
    pub(crate) fn gather_pairs_at<S: Simd>(self, s: S, offsets: &Group) -> [U32<S>; 2] {
        let mut bounded = Group::ZERO;
        s.load(offsets).min(self.len().min(u32::MAX as usize) as u32).store(&mut bounded);
        let (bounded, mut pairs) = (std::hint::black_box(&bounded), [0u64; GROUP]);
        for (pair, &offset) in pairs.iter_mut().zip(&bounded.0) {
            // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
            *pair = unsafe { self.start().add(offset as usize).cast::<u64>().read_unaligned() };
        }
        let [first, second]: [[u32; GROUP]; 2] = bytemuck::cast(pairs);
        s.load_array(&first).deinterleave(s.load_array(&second))
    }

    #[cold]
    fn gather_far(self, offsets: &Group) -> Group {
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        Group(
            offsets.0.map(|at| unsafe { self.start().add(self.len().min(at as usize)).cast::<u32>().read_unaligned() }),
        )
    }
}
