//! Reading four runs of texels for each group, at the same steps from the group's first.

use tilepass_lanes::{F32, GROUPS, Group, Simd, U32};

use super::Span;

/// Where the runs of a batch start, which is never beyond the end of the span.
pub(crate) struct RunRow<'a> {
    span: Span<'a>,
    /// A lane for each group.
    firsts: Group,
    /// The fifth is for the row below a block.
    steps: [u32; 5],
}

impl<'a> RunRow<'a> {
    #[inline(always)]
    pub(crate) fn new<S: Simd>(span: Span<'a>, firsts: U32<S>, steps: [u32; 5]) -> Option<Self> {
        let room = span.limit().checked_sub(steps.into_iter().fold(0, u32::max))?;
        if firsts.le(room).all() { Some(Self { span, firsts: Group(firsts.to_array()), steps }) } else { None }
    }

    #[inline(always)]
    pub(crate) fn offset(&self, group: usize, run: usize) -> usize {
        self.firsts.0[group % GROUPS] as usize + self.steps[run] as usize
    }

    /// Four of a group's runs, from number 0 or 1 on.
    #[inline(always)]
    pub(crate) fn of_group(&self, group: usize, first: usize) -> Runs<'a> {
        let at = |run: usize| self.offset(group, first + run);
        Runs { span: self.span, offsets: [at(0), at(1), at(2), at(3)] }
    }

    /// The fifth runs of four groups.
    #[inline(always)]
    pub(crate) fn fifths(&self, first: usize) -> Runs<'a> {
        let at = |group: usize| self.offset(first + group, 4);
        Runs { span: self.span, offsets: [at(0), at(1), at(2), at(3)] }
    }

    /// Starts to bring in what the next batch will read, which mostly lies sixteen texels to the right. Groups that
    /// lie side by side share their rows, so each takes one of those.
    #[inline(always)]
    pub(crate) fn prefetch(&self, group: usize, texel_bytes: usize) {
        let ahead = self.offset(group, group % 4) + 16 * texel_bytes;
        self.span.prefetch(ahead);
        if texel_bytes > 4 {
            self.span.prefetch(ahead + 64);
        }
    }
}

/// One run for each quad. No offset exceeds the span's length.
#[derive(Clone, Copy)]
pub(crate) struct Runs<'a> {
    span: Span<'a>,
    offsets: [usize; 4],
}

impl Runs<'_> {
    /// The four words that lie `skip` bytes, at most 32, into each run.
    #[inline(always)]
    pub(crate) fn words<S: Simd>(self, s: S, skip: usize) -> U32<S> {
        let [a, b, c, d] = self.read(skip);
        s.load_quads([&a, &b, &c, &d])
    }

    /// The same for runs that are the rows of a block.
    #[inline(always)]
    pub(crate) fn block<S: Simd>(self, s: S, skip: usize) -> U32<S> {
        let [a, b, c, d] = self.read(skip);
        s.load_rows([&a, &b, &c, &d])
    }

    /// The same for the first four bytes of each. The bits above a lane's own are arbitrary.
    #[inline(always)]
    pub(crate) fn block_of_bytes<S: Simd>(self, s: S) -> U32<S> {
        let [[a, ..], [b, ..], [c, ..], [d, ..]] = self.read(0);
        let [a, b, c, d] = [[a; 4], [b; 4], [c; 4], [d; 4]];
        let rows = s.load_quads([&a, &a, &c, &c]).shuffle_with::<0>(s.load_quads([&b, &b, &d, &d]));
        rows.shr_each((s.lane_index().swap_rows_and_quads() & 3) << 3)
    }

    /// The same as eight halves: the first four, and then the others.
    #[inline(always)]
    pub(crate) fn halves<S: Simd>(self, s: S, skip: usize) -> [F32<S>; 2] {
        let [a, b, c, d] = self.read(skip);
        F32::from_runs_of_halves(s, [&a, &b, &c, &d])
    }

    /// For each quad of a block of eight-byte texels, the two in its upper or its lower `row`.
    #[inline(always)]
    pub(crate) fn halves_in_quads<S: Simd>(self, s: S, row: usize) -> [F32<S>; 2] {
        let [left, right] = [self.read(0), self.read(16)];
        F32::from_runs_of_halves(s, [&left[row], &right[row], &left[2 + row], &right[2 + row]])
    }

    #[inline(always)]
    fn read(self, skip: usize) -> [[u32; 4]; 4] {
        let start = self.span.start().wrapping_add(skip.min(32));
        // SAFETY: no offset exceeds the span's length, and `SLACK` readable bytes follow every memory.
        let run = |run: usize| unsafe { start.add(self.offsets[run]).cast::<[u32; 4]>().read_unaligned() };
        [run(0), run(1), run(2), run(3)]
    }
}
