//! The one adapter, as DXCore and DXGI both describe it.

use crate::declarations::LUID;
use crate::objects::current_device;

pub const LUID: LUID = LUID { LowPart: u32::from_le_bytes(*b"tile"), HighPart: 0 };
pub const NAME: &str = "tilepass";
/// Above every PCI vendor, so that no program takes us for one and works around its faults.
pub const VENDOR_ID: u32 = 0x1_7470;
/// What programs are told that they may use. It is well below the device's limit, which has to allow for overcommit.
pub const MEMORY_BUDGET: u64 = 4 << 30;
/// 1.0.0.0
pub const DRIVER_VERSION: u64 = 1 << 48;

pub fn memory_used() -> u64 {
    current_device().map_or(0, |current| current.device.memory_used())
}

pub fn has_luid(luid: &LUID) -> bool {
    (luid.LowPart, luid.HighPart) == (LUID.LowPart, LUID.HighPart)
}
