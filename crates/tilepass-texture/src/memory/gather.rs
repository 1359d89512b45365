//! Reading one word for each lane.

use tilepass_lanes::{Group, Simd, U32, prefetch_address, quad_pattern, transpose_quads};

use super::Span;

/// Hardware gathers take signed offsets.
const GATHER_LIMIT: usize = i32::MAX as usize;

/// Byte offsets, none above `limit`. They are kept in memory, because loading one is quicker than extracting it from
/// a vector register.
#[derive(Default, bytemuck::Zeroable)]
pub(crate) struct Offsets {
    lanes: Group,
    limit: u32,
}

impl Offsets {
    /// Clamps each offset to the span's length.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, span: Span, offsets: U32<S>) {
        self.limit = span.len().min(u32::MAX as usize) as u32;
        offsets.min(self.limit).store(&mut self.lanes);
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, s: S) -> U32<S> {
        s.load(&self.lanes)
    }
}

impl Span<'_> {
    /// The words at these byte offsets. An offset past the end reads some other word instead.
    #[inline(always)]
    pub fn gather<S: Simd>(self, offsets: U32<S>) -> U32<S> {
        let s = offsets.simd();
        // Neighbouring threads mostly read neighbouring words, which takes one load for each quad.
        if offsets.eq(offsets.shuffle::<{ quad_pattern([0; 4]) }>() + ((s.lane_index() & 3) << 2)).all() {
            let [a, _, _, _, b, _, _, _, c, _, _, _, d, ..] = offsets.to_array();
            return self.four_runs(s, [a, b, c, d]);
        }
        self.gather_apart(offsets)
    }

    /// [`Span::gather`] for offsets that are not likely to be side by side.
    #[inline(always)]
    pub(crate) fn gather_apart<S: Simd>(self, offsets: U32<S>) -> U32<S> {
        if self.len() > GATHER_LIMIT {
            return offsets.simd().load(&self.gather_far(&Group(offsets.to_array())));
        }
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { offsets.min(self.len() as u32).gather(self.start()) }
    }

    /// The words at these byte offsets and the words after them, under the terms of [`Span::gather`].
    #[inline(always)]
    pub fn gather_pairs<S: Simd>(self, offsets: U32<S>) -> [U32<S>; 2] {
        let mut bounded = Offsets::default();
        bounded.set(self, offsets);
        self.gather_pairs_at(offsets.simd(), std::hint::black_box(&bounded))
    }

    /// [`Span::gather_pairs`] for offsets that were set for this span.
    #[inline(always)]
    pub(crate) fn gather_pairs_at<S: Simd>(self, s: S, offsets: &Offsets) -> [U32<S>; 2] {
        assert!(offsets.limit as usize <= self.len(), "the offsets are for another span");
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { U32::gather_pairs(s, self.start(), &offsets.lanes) }
    }

    /// The four words at each of these byte offsets, under the terms of [`Span::gather`].
    #[inline(always)]
    pub(crate) fn gather_quads<S: Simd>(self, s: S, offsets: &Group) -> [U32<S>; 4] {
        let mut bounded = Offsets::default();
        bounded.set(self, s.load(offsets));
        self.gather_quads_at(s, std::hint::black_box(&bounded), 0)
    }

    /// [`Span::gather_quads`] for offsets that were set for this span, plus `skip` bytes, which are at most 16.
    #[inline(always)]
    pub(crate) fn gather_quads_at<S: Simd>(self, s: S, offsets: &Offsets, skip: u32) -> [U32<S>; 4] {
        assert!(offsets.limit as usize <= self.len() && skip <= 16, "the offsets are for another span");
        let start = self.start().wrapping_add(skip as usize);
        let offsets = &offsets.lanes.0;
        let mut rows = [s.u32(0); 4];
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        let quad = |lane: usize| unsafe { start.add(offsets[lane] as usize).cast::<[u32; 4]>().read_unaligned() };
        for (lane, row) in rows.iter_mut().enumerate() {
            *row = s.load_quads([&quad(lane), &quad(lane + 4), &quad(lane + 8), &quad(lane + 12)]);
        }
        transpose_quads(rows)
    }

    /// For each quad, the four words at the offset of one of its lanes. The offsets were set for this span.
    #[inline(always)]
    pub(crate) fn runs_at<S: Simd>(self, s: S, offsets: &Offsets, lane: usize) -> U32<S> {
        assert!(offsets.limit as usize <= self.len(), "the offsets are for another span");
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        let run = |quad: usize| unsafe {
            self.start().add(offsets.lanes.0[4 * quad + lane] as usize).cast::<[u32; 4]>().read_unaligned()
        };
        s.load_quads([&run(0), &run(1), &run(2), &run(3)])
    }

    /// The four words at one byte offset, under the terms of [`Span::gather`].
    #[inline(always)]
    pub(crate) fn run(self, offset: u32) -> [u32; 4] {
        // SAFETY: the offset does not exceed the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { self.start().add(self.len().min(offset as usize)).cast::<[u32; 4]>().read_unaligned() }
    }

    /// Four runs of four words, under the terms of [`Span::gather`].
    #[inline(always)]
    pub(crate) fn four_runs<S: Simd>(self, s: S, [a, b, c, d]: [u32; 4]) -> U32<S> {
        s.load_quads([&self.run(a), &self.run(b), &self.run(c), &self.run(d)])
    }

    /// Starts to bring in the bytes at one lane's offset.
    #[inline(always)]
    pub(crate) fn prefetch(self, offsets: &Offsets, lane: usize) {
        prefetch_address(self.start().wrapping_add(offsets.lanes.0[lane] as usize));
    }

    #[cold]
    fn gather_far(self, offsets: &Group) -> Group {
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        Group(
            offsets.0.map(|at| unsafe { self.start().add(self.len().min(at as usize)).cast::<u32>().read_unaligned() }),
        )
    }
}
