//! Reading one word for each lane.

use tilepass_lanes::{F32, GROUPS, Group, Row, Simd, U32, prefetch_address, quad_pattern, transpose_quads};

use super::Span;

/// Hardware gathers take signed offsets.
const GATHER_LIMIT: usize = i32::MAX as usize;

/// A byte offset for each lane of a batch. They are kept in memory, because loading one is quicker than extracting it
/// from a vector register.
#[derive(bytemuck::Zeroable)]
pub(crate) struct OffsetRow {
    lanes: Row,
    /// No offset of a group exceeds its limit.
    limits: [u32; GROUPS],
}

impl OffsetRow {
    /// Clamps each offset to the span's length.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, span: Span, group: usize, offsets: U32<S>) {
        self.set_up_to(span.limit(), group, offsets);
    }

    #[inline(always)]
    pub(crate) fn set_up_to<S: Simd>(&mut self, limit: u32, group: usize, offsets: U32<S>) {
        self.limits[group] = limit;
        offsets.min(limit).store(&mut self.lanes[group]);
    }

    /// The offsets of a group, which were set for this span.
    #[inline(always)]
    pub(crate) fn within<'a>(&'a self, span: Span<'a>, group: usize) -> Offsets<'a> {
        self.after(span, 0, group)
    }

    /// The same, counted from `skip` bytes into the span. They were set to leave room for those.
    #[inline(always)]
    pub(crate) fn after<'a>(&'a self, span: Span<'a>, skip: u32, group: usize) -> Offsets<'a> {
        assert!(self.limits[group] as usize + skip as usize <= span.len(), "the offsets are for another span");
        Offsets { start: span.start().wrapping_add(skip as usize), lanes: &self.lanes[group] }
    }

    /// [`Offsets::pairs`] in two rows that lie so many bytes into the span.
    #[inline(always)]
    pub(crate) fn squares<S: Simd>(&self, s: S, span: Span, skips: [u32; 2], group: usize) -> [[U32<S>; 2]; 2] {
        let [upper, lower] = [self.after(span, skips[0], group), self.after(span, skips[1], group)];
        // SAFETY: no offset leads beyond the span, and `SLACK` readable bytes follow every memory.
        unsafe { U32::gather_pairs(s, [upper.start, lower.start], upper.lanes) }
    }
}

/// A byte offset for each lane of a group, none of which leads beyond the span that it starts in.
#[derive(Clone, Copy)]
pub(crate) struct Offsets<'a> {
    start: *const u8,
    lanes: &'a Group,
}

impl Offsets<'_> {
    #[inline(always)]
    pub(crate) fn load<S: Simd>(self, s: S) -> U32<S> {
        s.load(self.lanes)
    }

    #[inline(always)]
    pub(crate) fn of_lane(self, lane: usize) -> usize {
        self.lanes.0[lane] as usize
    }

    /// The word at each offset, and the word after it.
    #[inline(always)]
    pub(crate) fn pairs<S: Simd>(self, s: S) -> [U32<S>; 2] {
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { U32::gather_pairs(s, [self.start], self.lanes)[0] }
    }

    /// The four words that lie `skip` bytes, at most 16, after each offset.
    #[inline(always)]
    pub(crate) fn quads<S: Simd>(self, s: S, skip: u32) -> [U32<S>; 4] {
        let mut rows = [s.u32(0); 4];
        for (lane, row) in rows.iter_mut().enumerate() {
            let [a, b, c, d] = self.runs_of_quads(lane, skip);
            *row = s.load_quads([&a, &b, &c, &d]);
        }
        transpose_quads(rows)
    }

    /// For each quad, the four words at the offset of one of its lanes.
    #[inline(always)]
    pub(crate) fn runs<S: Simd>(self, s: S, lane: usize) -> U32<S> {
        let [a, b, c, d] = self.runs_of_quads(lane, 0);
        s.load_quads([&a, &b, &c, &d])
    }

    /// For each quad, the four halves at the offset of one of its lanes, and the four after them.
    #[inline(always)]
    pub(crate) fn runs_of_halves<S: Simd>(self, s: S, lane: usize) -> [F32<S>; 2] {
        let [a, b, c, d] = self.runs_of_quads(lane, 0);
        F32::from_runs_of_halves(s, [&a, &b, &c, &d])
    }

    /// Starts to bring in the bytes that lie `skip` after one lane's offset.
    #[inline(always)]
    pub(crate) fn prefetch(self, lane: usize, skip: usize) {
        prefetch_address(self.start.wrapping_add(self.of_lane(lane) + skip));
    }

    /// The four words that lie `skip` bytes, at most 16, after one lane's offset.
    #[inline(always)]
    pub(crate) fn run(self, lane: usize, skip: u32) -> [u32; 4] {
        let start = self.start.wrapping_add(skip.min(16) as usize);
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { start.add(self.of_lane(lane)).cast::<[u32; 4]>().read_unaligned() }
    }

    #[inline(always)]
    fn runs_of_quads(self, lane: usize, skip: u32) -> [[u32; 4]; 4] {
        [self.run(lane, skip), self.run(lane + 4, skip), self.run(lane + 8, skip), self.run(lane + 12, skip)]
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
        let bounded = Group(offsets.min(self.limit()).to_array());
        Offsets { start: self.start(), lanes: std::hint::black_box(&bounded) }.pairs(offsets.simd())
    }

    /// The four words at each of these byte offsets, under the terms of [`Span::gather`].
    #[inline(always)]
    pub(crate) fn gather_quads<S: Simd>(self, s: S, offsets: &Group) -> [U32<S>; 4] {
        let bounded = Group(s.load(offsets).min(self.limit()).to_array());
        Offsets { start: self.start(), lanes: std::hint::black_box(&bounded) }.quads(s, 0)
    }

    /// The four words at one byte offset, under the terms of [`Span::gather`].
    #[inline(always)]
    pub(crate) fn run(self, offset: u32) -> [u32; 4] {
        // SAFETY: the offset does not exceed the span's length, and `SLACK` readable bytes follow every memory.
        unsafe { self.start().add(self.len().min(offset as usize)).cast::<[u32; 4]>().read_unaligned() }
    }

    /// Four runs of four words, under the terms of [`Span::gather`].
    #[inline(always)]
    fn four_runs<S: Simd>(self, s: S, [a, b, c, d]: [u32; 4]) -> U32<S> {
        s.load_quads([&self.run(a), &self.run(b), &self.run(c), &self.run(d)])
    }

    /// The greatest 32-bit offset that does not exceed the length.
    #[inline(always)]
    pub(crate) fn limit(self) -> u32 {
        self.len().min(u32::MAX as usize) as u32
    }

    #[cold]
    fn gather_far(self, offsets: &Group) -> Group {
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        Group(
            offsets.0.map(|at| unsafe { self.start().add(self.len().min(at as usize)).cast::<u32>().read_unaligned() }),
        )
    }
}
