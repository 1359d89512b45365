//! The thread's floating-point mode.
#![allow(unsafe_code)]

use std::marker::PhantomData;

/// While this lives, the thread rounds to nearest, masks exceptions and flushes denormals as Direct3D asks,
/// whatever mode the host program chose.
pub struct FloatMode {
    saved: u64,
    /// The mode belongs to one thread.
    _not_send: PhantomData<*const ()>,
}

impl FloatMode {
    /// The mode of all shading.
    #[must_use]
    pub fn flush_denormals() -> Self {
        Self::enter(register::FLUSHING)
    }

    /// IEEE 754's mode, which double-precision instructions need.
    #[must_use]
    pub fn keep_denormals() -> Self {
        Self::enter(register::KEEPING)
    }

    fn enter(mode: u64) -> Self {
        let saved = register::get();
        register::set(mode);
        Self { saved, _not_send: PhantomData }
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        register::set(self.saved);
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
