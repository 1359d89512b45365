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
    tilepass::finish_process(true);
    std::process::exit(0)
}

extern "C" fn at_exit() {
    _ = guarded(|| {
        disconnect_program();
        if !WE_END_THE_PROGRAM.load(Ordering::Relaxed) {
            report_leaks();
        }
        tilepass::finish_process(cfg!(unix));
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
    if reason == PROCESS_DETACH {
        at_exit();
    }
    1
}
