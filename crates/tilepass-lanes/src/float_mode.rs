//! The thread's floating-point mode.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::marker::PhantomData;

thread_local! {
    /// The mode that the host program gave this thread, while one of ours replaces it.
    static HOST_MODE: Cell<Option<u64>> = const { Cell::new(None) };
}

/// Sets the thread's floating-point mode, and puts the previous one back when it is dropped.
pub struct FloatMode {
    previous: u64,
    previous_host_mode: Option<u64>,
    /// The mode belongs to one thread.
    _not_send: PhantomData<*const ()>,
}

impl FloatMode {
    /// The mode of all shading: round to nearest, mask exceptions and flush denormals, as Direct3D asks.
    #[must_use]
    pub fn flush_denormals() -> Self {
        Self::enter(register::FLUSHING)
    }

    /// IEEE 754's mode, which double-precision instructions need.
    #[must_use]
    pub fn keep_denormals() -> Self {
        Self::enter(register::KEEPING)
    }

    /// The mode that the thread had before any of ours, for running the host program's callbacks.
    /// It changes nothing on a thread that is in none of ours.
    #[must_use]
    pub fn of_host() -> Self {
        let previous = register::get();
        let previous_host_mode = HOST_MODE.take();
        register::set(previous_host_mode.unwrap_or(previous));
        Self { previous, previous_host_mode, _not_send: PhantomData }
    }

    fn enter(mode: u64) -> Self {
        let previous = register::get();
        let previous_host_mode = HOST_MODE.get();
        HOST_MODE.set(previous_host_mode.or(Some(previous)));
        register::set(mode);
        Self { previous, previous_host_mode, _not_send: PhantomData }
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        HOST_MODE.set(self.previous_host_mode);
        register::set(self.previous);
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub const KEEPING: u64 = 0x1f80;
    pub const FLUSHING: u64 = KEEPING | 0x8040;

    pub fn get() -> u64 {
        let mut mxcsr = 0u32;
        // SAFETY: writes four bytes to a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mxcsr, options(nostack)) };
        mxcsr.into()
    }

    pub fn set(mode: u64) {
        let mxcsr = mode as u32;
        // SAFETY: a valid MXCSR value changes float results only, and no memory access of ours trusts one.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mxcsr, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub const KEEPING: u64 = 0;
    pub const FLUSHING: u64 = 1 << 24;

    pub fn get() -> u64 {
        let fpcr;
        // SAFETY: reads a register that user code may read.
        unsafe { asm!("mrs {}, fpcr", out(reg) fpcr, options(nostack)) };
        fpcr
    }

    pub fn set(mode: u64) {
        // SAFETY: a valid FPCR value changes float results only, and no memory access of ours trusts one.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}
