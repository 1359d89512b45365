//! The back end for architectures that have none. A new one starts as a copy of this.

use tilepass_lanes::{Group, LaneMask, Level, Row};

use super::code::MachineCode;
use crate::octet_memory::PositionRow;
use crate::program::AluRun;

/// One run's function. It takes the rows, the uniforms, the scalars, the lane mask, the spill slots, the busy groups as
/// bits, of which there is at least one, and group memory with its octets' positions. It may touch no other memory.
pub type EntryPoint = unsafe extern "C" fn(
    *mut Row,
    *const u32,
    *mut u32,
    *const LaneMask,
    *mut Group,
    u32,
    *mut u32,
    *const PositionRow,
);

/// A function for each run, unless the level has no native code.
pub fn assemble(_: &[AluRun], _: Level) -> Option<MachineCode> {
    None
}
