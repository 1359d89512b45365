//! Sets of the lanes of a batch.

use tilepass_lanes::{GROUP, GROUPS, LaneMask, active_groups};

pub const NO_LANES: LaneMask = [0; GROUPS];

#[inline(always)]
pub fn and(a: LaneMask, b: LaneMask) -> LaneMask {
    std::array::from_fn(|group| a[group] & b[group])
}

#[inline(always)]
pub fn or(a: LaneMask, b: LaneMask) -> LaneMask {
    std::array::from_fn(|group| a[group] | b[group])
}

#[inline(always)]
pub fn without(a: LaneMask, b: LaneMask) -> LaneMask {
    std::array::from_fn(|group| a[group] & !b[group])
}

/// The lanes of a mask, in order.
pub fn lanes(mask: LaneMask) -> impl Iterator<Item = usize> {
    (0..GROUPS).flat_map(move |group| tilepass_lanes::set_lanes(mask[group]).map(move |lane| group * GROUP + lane))
}

/// The lanes that are running a block.
#[derive(Clone, Copy)]
pub struct RunningLanes {
    pub mask: LaneMask,
    /// Its [`active_groups`].
    pub groups: u16,
}

impl From<LaneMask> for RunningLanes {
    #[inline]
    fn from(mask: LaneMask) -> Self {
        Self { groups: active_groups(&mask), mask }
    }
}
