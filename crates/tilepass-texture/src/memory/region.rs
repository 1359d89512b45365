//! An owned range of memory.

use std::ops::Range;
use std::sync::Arc;

use super::{Memory, OutOfMemory, Span};
use crate::shadow::Mark;

/// A range of a [`Memory`], which it keeps alive. Offsets count from the region's own start.
#[derive(Clone, Debug)]
pub struct Region {
    memory: Arc<Memory>,
    start: usize,
    len: usize,
}

impl From<Arc<Memory>> for Region {
    fn from(memory: Arc<Memory>) -> Region {
        Region { start: 0, len: memory.len, memory }
    }
}

impl Region {
    /// The whole of a new, zeroed allocation.
    pub fn allocate(bytes: u64) -> Result<Region, OutOfMemory> {
        Memory::new(bytes).map(Region::from)
    }

    pub fn len(&self) -> u64 {
        self.len as u64
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// A part of this region, unless that reaches past its end.
    pub fn slice(&self, offset: u64, len: u64) -> Option<Region> {
        (offset.checked_add(len)? <= self.len()).then(|| self.clamped(offset, len))
    }

    /// As much of a part as lies within this region.
    pub fn clamped(&self, offset: u64, len: u64) -> Region {
        let Range { start, end } = self.in_memory(offset..offset.saturating_add(len));
        Region { memory: self.memory.clone(), start: start as usize, len: (end - start) as usize }
    }

    pub fn memory(&self) -> &Arc<Memory> {
        &self.memory
    }

    /// Where the region starts in its memory.
    pub fn memory_offset(&self) -> u64 {
        self.start as u64
    }

    pub fn overlaps(&self, other: &Region) -> bool {
        Arc::ptr_eq(&self.memory, &other.memory)
            && self.start < other.start + other.len
            && other.start < self.start + self.len
    }

    /// The address that `Map` gives the program. It is valid while the memory lives.
    pub fn as_ptr(&self) -> *mut u8 {
        self.memory.start.as_ptr().wrapping_add(self.start)
    }

    /// The means to read and write the region's bytes.
    #[inline]
    pub fn span(&self) -> Span<'_> {
        // SAFETY: `start + len` never exceeds the memory's length, and the span borrows our hold on the memory.
        unsafe { Span::new(self.as_ptr(), self.len) }
    }

    /// Copies as much of `source` as fits, with its marks. The two may overlap.
    pub fn copy_from(&self, source: &Region) {
        let len = self.len.min(source.len);
        self.span().copy_from(0, source.span(), 0, len);
        self.copy_marks_from(source);
    }

    /// The same, of the marks alone.
    pub fn copy_marks_from(&self, source: &Region) {
        let len = self.len.min(source.len);
        let undefined = source.undefined(0..len as u64);
        self.set_mark(0..len as u64, Mark::DEFINED);
        for (range, mark) in undefined {
            self.set_mark(range, mark);
        }
    }

    /// From now on no byte of the whole memory takes a mark.
    pub fn keep_memory_defined(&self) {
        self.memory.shadow.keep_defined();
    }

    pub(crate) fn stays_defined(&self) -> bool {
        self.memory.shadow.stays_defined()
    }

    /// Whether any byte of the region is undefined. This is one load if the whole memory is defined.
    #[inline]
    pub fn any_undefined(&self) -> bool {
        self.memory.shadow.any_undefined() && self.memory.shadow.any_in(self.in_memory(0..u64::MAX))
    }

    /// The undefined stretches of `range`, in rising order.
    pub fn undefined(&self, range: Range<u64>) -> Vec<(Range<u64>, Mark)> {
        let mut stretches = Vec::new();
        self.for_each_undefined(range, |stretch, mark| stretches.push((stretch, mark)));
        stretches
    }

    /// Visits what [`Region::undefined`] lists. `visit` must not change marks.
    pub fn for_each_undefined(&self, range: Range<u64>, mut visit: impl FnMut(Range<u64>, Mark)) {
        let start = self.memory_offset();
        self.memory.shadow.for_each(self.in_memory(range), |stretch, mark| {
            visit(stretch.start - start..stretch.end - start, mark);
        });
    }

    /// The bytes around this one that have its mark. They may reach past the region's end.
    pub(crate) fn stretch_at(&self, byte: u64) -> (Range<u64>, Mark) {
        let start = self.memory_offset();
        let (stretch, mark) = self.memory.shadow.stretch_at(start + byte);
        (stretch.start.saturating_sub(start)..stretch.end - start, mark)
    }

    /// Gives every byte of `range` this mark.
    #[inline]
    pub fn set_mark(&self, range: Range<u64>, mark: Mark) {
        if !mark.is_defined() || self.memory.shadow.any_undefined() {
            self.memory.shadow.set(self.in_memory(range), mark);
        }
    }

    fn in_memory(&self, range: Range<u64>) -> Range<u64> {
        let end = range.end.min(self.len());
        self.memory_offset() + range.start.min(end)..self.memory_offset() + end
    }
}
