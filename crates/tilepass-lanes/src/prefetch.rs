//! Hints to the cache.
#![allow(unsafe_code)]

/// Starts to bring every cache line of a value in, and does not wait.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    prefetch_at(std::slice::from_ref(value), 0);
}

/// The same for an element. An index out of range does no harm.
#[inline(always)]
pub fn prefetch_at<T>(values: &[T], index: usize) {
    let start = values.as_ptr().wrapping_add(index).cast::<u8>();
    (0..size_of::<T>()).step_by(64).for_each(|offset| prefetch_address(start.wrapping_add(offset)));
}

/// The same for one cache line, which need not exist.
#[inline(always)]
pub fn prefetch_address(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast())
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
