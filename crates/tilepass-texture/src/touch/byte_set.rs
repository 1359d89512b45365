//! Sets of bytes that are small for ranges and for regular strides, and exact for anything else.

use std::ops::Range;

use smallvec::SmallVec;

/// The bytes from `start` to `end` whose bit in `pattern` is set. The pattern repeats every 64 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stretch {
    start: u64,
    end: u64,
    pattern: u64,
}

impl Stretch {
    /// The pattern with this byte's bit lowest.
    fn pattern_from(self, byte: u64) -> u64 {
        self.pattern.rotate_right((byte % 64) as u32)
    }

    /// The first byte from this one on that the pattern has.
    fn next_from(self, byte: u64) -> u64 {
        byte + u64::from(self.pattern_from(byte).trailing_zeros())
    }

    /// The same bytes, of which `start` is the first and `end` follows the last.
    fn trimmed(self) -> Option<Stretch> {
        let start = self.next_from(self.start);
        if self.pattern == 0 || start >= self.end {
            return None;
        }
        let end = self.end - u64::from(self.pattern_from(self.end).leading_zeros());
        let is_solid = u64::from(self.pattern_from(start).trailing_ones()) >= end - start;
        Some(Stretch { start, end, pattern: if is_solid { u64::MAX } else { self.pattern } })
    }

    fn count(self) -> u64 {
        let len = self.end - self.start;
        let rest = self.pattern_from(self.start) & ((1 << (len % 64)) - 1);
        len / 64 * u64::from(self.pattern.count_ones()) + u64::from(rest.count_ones())
    }

    fn runs(self) -> impl Iterator<Item = Range<u64>> {
        let mut start = self.start;
        std::iter::from_fn(move || {
            let len = match self.pattern {
                _ if start >= self.end => return None,
                u64::MAX => self.end - start,
                _ => u64::from(self.pattern_from(start).trailing_ones()).min(self.end - start),
            };
            let run = start..start + len;
            start = self.next_from(run.end);
            Some(run)
        })
    }
}

/// A set of byte offsets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ByteSet {
    /// Trimmed, disjoint and rising.
    stretches: SmallVec<[Stretch; 1]>,
}

impl From<Range<u64>> for ByteSet {
    fn from(bytes: Range<u64>) -> ByteSet {
        let mut set = ByteSet::default();
        set.push(Stretch { start: bytes.start, end: bytes.end, pattern: u64::MAX });
        set
    }
}

/// The ranges may come in any order, and overlap.
impl FromIterator<Range<u64>> for ByteSet {
    fn from_iter<T: IntoIterator<Item = Range<u64>>>(ranges: T) -> ByteSet {
        let mut ranges: SmallVec<[Range<u64>; 16]> = ranges.into_iter().collect();
        ranges.sort_unstable_by_key(|range| range.start);
        let mut set = ByteSet::default();
        for Range { start, end } in ranges {
            set.push(Stretch { start: start.max(set.bounds().end), end, pattern: u64::MAX });
        }
        set
    }
}

impl ByteSet {
    /// It must lie after all that the set holds.
    fn push(&mut self, stretch: Stretch) {
        let Some(stretch) = stretch.trimmed() else { return };
        match self.stretches.last_mut() {
            Some(last) if last.pattern == stretch.pattern && last.next_from(last.end) == stretch.start => {
                last.end = stretch.end;
            }
            _ => self.stretches.push(stretch),
        }
    }

    /// Adds some of the 64 bytes from `64 * word`, which must lie after all that the set holds.
    pub(super) fn push_word(&mut self, word: u64, bits: u64) {
        self.push(Stretch { start: 64 * word, end: 64 * word + 64, pattern: bits });
    }

    pub fn is_empty(&self) -> bool {
        self.stretches.is_empty()
    }

    /// From the first byte to the end of the last.
    pub fn bounds(&self) -> Range<u64> {
        self.stretches.first().zip(self.stretches.last()).map_or(0..0, |(first, last)| first.start..last.end)
    }

    pub fn count(&self) -> u64 {
        self.stretches.iter().map(|stretch| stretch.count()).sum()
    }

    /// Disjoint ranges that together hold its bytes, in rising order.
    pub fn runs(&self) -> impl Iterator<Item = Range<u64>> {
        self.stretches.iter().flat_map(|stretch| stretch.runs())
    }

    fn shared<'a>(&'a self, other: &'a ByteSet) -> impl Iterator<Item = Stretch> {
        let (few, many) = if self.stretches.len() < other.stretches.len() { (self, other) } else { (other, self) };
        few.stretches.iter().flat_map(|own| {
            let first = many.stretches.partition_point(|stretch| stretch.end <= own.start);
            let meeting = many.stretches[first..].iter().take_while(|stretch| stretch.start < own.end);
            meeting.filter_map(|stretch| {
                let pattern = own.pattern & stretch.pattern;
                Stretch { start: own.start.max(stretch.start), end: own.end.min(stretch.end), pattern }.trimmed()
            })
        })
    }

    pub fn meets(&self, other: &ByteSet) -> bool {
        self.shared(other).next().is_some()
    }

    pub fn intersection(&self, other: &ByteSet) -> ByteSet {
        let mut set = ByteSet::default();
        self.shared(other).for_each(|stretch| set.push(stretch));
        set
    }

    pub fn contains(&self, other: &ByteSet) -> bool {
        self.shared(other).map(Stretch::count).sum::<u64>() == other.count()
    }
}
