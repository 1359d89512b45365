//! How lanes lie in memory, whatever the SIMD level.

use bytemuck::{Pod, Zeroable};

/// Lanes in one SIMD value: one AVX-512 register, or a 4×4 block of pixels.
pub const GROUP: usize = 16;
/// Groups in a full batch. Enough to hide the cost of dispatch, while some forty rows still fit in L1.
pub const GROUPS: usize = 16;
/// Lanes in a full batch.
pub const BATCH: usize = GROUP * GROUPS;

/// Sixteen 32-bit lanes of any type, on one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Group(pub [u32; GROUP]);

/// One scalar for each lane of a batch.
pub type Row = [Group; GROUPS];
/// One bit for each lane of a batch.
pub type LaneMask = [u16; GROUPS];

pub const ZERO_ROW: Row = [Group::ZERO; GROUPS];

impl Group {
    pub const ZERO: Self = Self([0; GROUP]);

    #[inline(always)]
    pub const fn splat(bits: u32) -> Self {
        Self([bits; GROUP])
    }

    /// The group as four quads.
    #[inline(always)]
    pub fn quads(&self) -> &[[u32; 4]; 4] {
        bytemuck::cast_ref(&self.0)
    }
}

#[inline(always)]
pub fn lanes_of(groups: &[Group]) -> &[u32] {
    bytemuck::cast_slice(groups)
}

#[inline(always)]
pub fn lanes_mut(groups: &mut [Group]) -> &mut [u32] {
    bytemuck::cast_slice_mut(groups)
}

/// The mask of lanes `0..count`.
#[inline]
pub fn first_lanes(count: usize) -> LaneMask {
    std::array::from_fn(|group| ((1u32 << count.saturating_sub(group * GROUP).min(GROUP)) - 1) as u16)
}

/// The groups that have a lane, as bits. There are at most [`GROUPS`].
#[inline(always)]
pub fn active_groups(mask: &[u16]) -> u16 {
    match mask.first_chunk::<GROUPS>() {
        Some(whole) if *whole == [u16::MAX; GROUPS] => u16::MAX,
        Some(whole) => groups_with_lanes(whole),
        None => groups_with_lanes(mask),
    }
}

#[inline(always)]
fn groups_with_lanes(mask: &[u16]) -> u16 {
    // The top bit of each 16-bit part says whether the part is not zero; a product gathers the four.
    const LOW_BITS: u64 = 0x7fff_7fff_7fff_7fff;
    let of_four = |&[a, b, c, d]: &[u16; 4]| {
        let parts = u64::from(a) | u64::from(b) << 16 | u64::from(c) << 32 | u64::from(d) << 48;
        let tops = (((parts & LOW_BITS) + LOW_BITS) | parts) & !LOW_BITS;
        (tops.wrapping_mul(0x2000_4000_8001) >> 60) as u16
    };
    let (fours, rest) = mask.as_chunks();
    let last = rest.iter().rev().fold(0, |bits, &lanes| bits << 1 | u16::from(lanes != 0));
    fours.iter().rev().fold(last, |bits, four| bits << 4 | of_four(four))
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub fn set_lanes(bits: u16) -> impl Iterator<Item = usize> {
    // In 32 bits, a step takes three instructions and not ten.
    let mut left = u32::from(bits);
    std::iter::from_fn(move || {
        if left == 0 {
            return None;
        }
        let lane = left.trailing_zeros() as usize % GROUP;
        left &= left - 1;
        Some(lane)
    })
}

/// The same for a set of groups that mostly has no gaps. Counting through those is quicker than finding each.
#[inline(always)]
pub fn busy_groups(bits: u16) -> impl Iterator<Item = usize> {
    let (mut left, mut next) = (u32::from(bits), 0);
    std::iter::from_fn(move || {
        while left != 0 {
            let (group, is_busy) = (next, left & 1 != 0);
            (left, next) = (left >> 1, next + 1);
            if is_busy {
                return Some(group % GROUPS);
            }
        }
        None
    })
}
