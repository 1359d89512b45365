//! Bounds-checked access to shared bytes.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicU32, AtomicU64};

use bytemuck::Pod;

use super::Memory;

/// A borrowed range of a [`Memory`]: like a slice, but shared and writable, so it lends no references.
///
/// Methods that take an offset panic if the access leaves the span, as indexing does; those named `try_` do not.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    start: *mut u8,
    len: usize,
    memory: PhantomData<&'a Memory>,
}

// SAFETY: a span is a shared borrow of a `Memory`, which is `Sync`.
unsafe impl Send for Span<'_> {}
// SAFETY: as above.
unsafe impl Sync for Span<'_> {}

impl<'a> Span<'a> {
    /// # Safety
    /// The range must lie in a [`Memory`] that outlives `'a`.
    #[inline]
    pub(super) unsafe fn new(start: *mut u8, len: usize) -> Span<'a> {
        Span { start, len, memory: PhantomData }
    }

    #[inline]
    pub(super) fn start(self) -> *const u8 {
        self.start
    }

    #[inline]
    pub fn len(self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn try_slice(self, offset: usize, len: usize) -> Option<Span<'a>> {
        (len <= self.len && offset <= self.len - len).then(|| Span {
            start: self.start.wrapping_add(offset),
            len,
            ..self
        })
    }

    #[inline]
    #[track_caller]
    pub fn slice(self, offset: usize, len: usize) -> Span<'a> {
        self.try_slice(offset, len).expect("an access left its resource")
    }

    /// Starts to bring in the cache line at `offset`, which may be out of bounds.
    #[inline(always)]
    pub(super) fn prefetch(self, offset: usize) {
        tilepass_lanes::prefetch_address(self.start.wrapping_add(offset));
    }

    /// The value at `offset`, which need not be aligned.
    #[inline]
    #[track_caller]
    pub fn load<T: Pod>(self, offset: usize) -> T {
        let bytes = self.slice(offset, size_of::<T>());
        // SAFETY: `slice` checked the bounds, and any bytes make a valid `Pod`.
        unsafe { bytes.start.cast::<T>().read_unaligned() }
    }

    #[inline]
    pub fn try_load<T: Pod>(self, offset: usize) -> Option<T> {
        self.try_slice(offset, size_of::<T>()).map(|bytes| bytes.load(0))
    }

    #[inline]
    #[track_caller]
    pub fn store<T: Pod>(self, offset: usize, value: T) {
        let bytes = self.slice(offset, size_of::<T>());
        // SAFETY: `slice` checked the bounds, and the memory is writable.
        unsafe { bytes.start.cast::<T>().write_unaligned(value) }
    }

    /// Fills `into` from `offset` on.
    #[inline]
    #[track_caller]
    pub fn read<T: Pod>(self, offset: usize, into: &mut [T]) {
        let bytes = self.slice(offset, size_of_val(into));
        // SAFETY: `slice` checked the bounds; `into` is valid for as many bytes, and `copy` allows overlap.
        unsafe { ptr::copy(bytes.start, into.as_mut_ptr().cast(), bytes.len) }
    }

    #[inline]
    #[track_caller]
    pub fn write<T: Pod>(self, offset: usize, from: &[T]) {
        let bytes = self.slice(offset, size_of_val(from));
        // SAFETY: `slice` checked the bounds; `from` is valid for as many bytes, and `copy` allows overlap.
        unsafe { ptr::copy(from.as_ptr().cast(), bytes.start, bytes.len) }
    }

    pub fn to_vec(self) -> Vec<u8> {
        let mut bytes = vec![0; self.len];
        self.read(0, &mut bytes);
        bytes
    }

    /// Copies `len` bytes, which may overlap.
    #[inline]
    #[track_caller]
    pub fn copy_from(self, offset: usize, source: Span<'_>, source_offset: usize, len: usize) {
        let to = self.slice(offset, len);
        let from = source.slice(source_offset, len);
        // SAFETY: `slice` checked both ranges, and `copy` allows overlap.
        unsafe { ptr::copy(from.start, to.start, len) }
    }

    /// Repeats `pattern`, whose length must divide 192, over the whole span.
    pub fn fill(self, pattern: &[u8]) {
        /// Three cache lines hold a whole number of texels of any size.
        const PERIOD: usize = 192;
        assert!(PERIOD.is_multiple_of(pattern.len()), "no texel is {} bytes long", pattern.len());
        if pattern.iter().all(|&byte| byte == pattern[0]) {
            // SAFETY: the span's own range is in bounds and writable.
            return unsafe { ptr::write_bytes(self.start, pattern[0], self.len) };
        }
        let mut period = [[0u8; 64]; 3];
        let bytes = period.as_flattened_mut();
        bytes[..pattern.len()].copy_from_slice(pattern);
        let mut filled = pattern.len();
        while filled < PERIOD {
            let more = filled.min(PERIOD - filled);
            bytes.copy_within(..more, filled);
            filled += more;
        }
        let whole = self.len - self.len % PERIOD;
        for offset in (0..whole).step_by(PERIOD) {
            self.store(offset, period);
        }
        self.write(whole, &period.as_flattened()[..self.len - whole]);
    }

    /// The word at `offset`, if it is in bounds and aligned.
    #[inline]
    pub fn atomic(self, offset: usize) -> Option<&'a AtomicU32> {
        let word = self.try_slice(offset, 4)?.start.cast::<u32>();
        // SAFETY: the word is in bounds and aligned, and lives for `'a`.
        word.is_aligned().then(|| unsafe { AtomicU32::from_ptr(word) })
    }

    /// The two words at `offset`, if they are in bounds and aligned.
    #[inline]
    pub fn atomic64(self, offset: usize) -> Option<&'a AtomicU64> {
        let words = self.try_slice(offset, 8)?.start.cast::<AtomicU64>();
        // SAFETY: the words are in bounds and aligned, and live for `'a`.
        words.is_aligned().then(|| unsafe { &*words })
    }
}
