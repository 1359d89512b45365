//! Sets of the lanes of a batch.

use tilepass_lanes::{GROUP, GROUPS, LaneMask};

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

/// The groups of a mask that have a lane, as bits.
#[inline(always)]
pub fn busy_groups(mask: &LaneMask) -> u16 {
    // The top bit of each 16-bit part says whether the part is not zero; a product gathers the four.
    const LOW_BITS: u64 = 0x7fff_7fff_7fff_7fff;
    let of_four = |&[a, b, c, d]: &[u16; 4]| {
        let parts = u64::from(a) | u64::from(b) << 16 | u64::from(c) << 32 | u64::from(d) << 48;
        let tops = (((parts & LOW_BITS) + LOW_BITS) | parts) & !LOW_BITS;
        (tops.wrapping_mul(0x2000_4000_8001) >> 60) as u16
    };
    mask.as_chunks().0.iter().rev().fold(0, |bits, four| bits << 4 | of_four(four))
}

/// The lanes that are running a block.
#[derive(Clone, Copy)]
pub struct RunningLanes {
    pub mask: LaneMask,
    /// Its [`busy_groups`].
    pub groups: u16,
}

impl From<LaneMask> for RunningLanes {
    #[inline]
    fn from(mask: LaneMask) -> Self {
        Self { groups: busy_groups(&mask), mask }
    }
}
