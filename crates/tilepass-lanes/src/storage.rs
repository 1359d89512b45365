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

/// The positions of the set bits, lowest first.
#[inline(always)]
pub fn set_lanes(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize % GROUP);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
