//! What happens when the program ends.

use crate::com::{exit_at_once, guarded};
use crate::objects::{disconnect_program, report_leaks};
use std::sync::atomic::{AtomicBool, Ordering};

/// The exit code of `tilepass run` for the same trouble.
const REPORT_LOST: i32 = 2;

static WE_END_THE_PROGRAM: AtomicBool = AtomicBool::new(false);

/// Ends a program that has presented all the frames asked of it. What it still holds is then no leak.
pub fn end_program() -> ! {
    WE_END_THE_PROGRAM.store(true, Ordering::Relaxed);
    tilepass::finish_process(true, true);
    std::process::exit(0)
}

extern "C" fn at_exit() {
    _ = guarded(|| {
        disconnect_program();
        let is_cut_short = WE_END_THE_PROGRAM.load(Ordering::Relaxed);
        if !is_cut_short {
            report_leaks();
        }
        tilepass::finish_process(cfg!(unix), is_cut_short);
        Ok(())
    });
    if tilepass::has_untold_loss() {
        exit_at_once(REPORT_LOST);
    }
}

/// Unlike an `atexit` handler, this runs after the program's static destructors have released what they hold.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".fini_array")]
static AT_EXIT: extern "C" fn() = at_exit;

#[cfg(windows)]
#[unsafe(no_mangle)]
extern "system" fn DllMain(_module: usize, reason: u32, _reserved: usize) -> i32 {
    const PROCESS_DETACH: u32 = 0;
    const PROCESS_ATTACH: u32 = 1;
    match reason {
        PROCESS_DETACH => at_exit(),
        PROCESS_ATTACH => stay_loaded(),
        _ => {}
    }
    1
}

/// The threads of a queue that the program leaks run our code, so `FreeLibrary` must not unmap it.
#[cfg(windows)]
fn stay_loaded() {
    const PIN_BY_ADDRESS: u32 = 0x1 | 0x4;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const u16, module: *mut usize) -> i32;
    }
    // SAFETY: the address lies in this module and is not read, and the handle goes to a local.
    unsafe { GetModuleHandleExW(PIN_BY_ADDRESS, (&raw const WE_END_THE_PROGRAM).cast(), &mut 0) };
}
