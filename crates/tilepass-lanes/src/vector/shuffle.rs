//! Moving values between lanes, and from scattered memory into lanes.
#![allow(unsafe_code)]

use crate::{F32, Group, I32, Simd, U32};

/// The pattern for a shuffle whose result takes these lanes of each quad.
pub const fn quad_pattern(lanes: [i32; 4]) -> i32 {
    lanes[0] | lanes[1] << 2 | lanes[2] << 4 | lanes[3] << 6
}

/// Transposes each of the four 4×4 matrices whose rows are the same quad of the four values.
#[inline(always)]
pub fn transpose_quads<S: Simd>([a, b, c, d]: [U32<S>; 4]) -> [U32<S>; 4] {
    const LOW: i32 = quad_pattern([0, 1, 0, 1]);
    const HIGH: i32 = quad_pattern([2, 3, 2, 3]);
    const EVEN: i32 = quad_pattern([0, 2, 0, 2]);
    const ODD: i32 = quad_pattern([1, 3, 1, 3]);
    let ab_low = a.shuffle_with::<LOW>(b);
    let ab_high = a.shuffle_with::<HIGH>(b);
    let cd_low = c.shuffle_with::<LOW>(d);
    let cd_high = c.shuffle_with::<HIGH>(d);
    [
        ab_low.shuffle_with::<EVEN>(cd_low),
        ab_low.shuffle_with::<ODD>(cd_low),
        ab_high.shuffle_with::<EVEN>(cd_high),
        ab_high.shuffle_with::<ODD>(cd_high),
    ]
}

impl<S: Simd> F32<S> {
    /// Rearranges each quad by a [`quad_pattern`].
    #[inline(always)]
    pub fn shuffle<const PATTERN: i32>(self) -> Self {
        self.as_u32().shuffle::<PATTERN>().as_f32()
    }

    /// One lane of each quad, in all four.
    #[inline(always)]
    pub fn spread(self, lane: usize) -> Self {
        self.as_u32().spread(lane).as_f32()
    }
}

impl<S: Simd> U32<S> {
    /// Rearranges each quad by a [`quad_pattern`].
    #[inline(always)]
    pub fn shuffle<const PATTERN: i32>(self) -> Self {
        self.shuffle_with::<PATTERN>(self)
    }

    /// One lane of each quad, in all four.
    #[inline(always)]
    pub fn spread(self, lane: usize) -> Self {
        match lane % 4 {
            0 => self.shuffle::<{ quad_pattern([0; 4]) }>(),
            1 => self.shuffle::<{ quad_pattern([1; 4]) }>(),
            2 => self.shuffle::<{ quad_pattern([2; 4]) }>(),
            _ => self.shuffle::<{ quad_pattern([3; 4]) }>(),
        }
    }

    /// In each quad, two lanes of `self` and then two of `other`.
    #[inline(always)]
    pub fn shuffle_with<const PATTERN: i32>(self, other: Self) -> Self {
        Self(self.0, self.0.shuffle::<PATTERN>(self.1, other.1))
    }

    /// Lane `n` is lane `indices[n] % 16` of `self`.
    #[inline(always)]
    pub fn permute(self, indices: Self) -> Self {
        Self(self.0, self.0.permute(self.1, indices.1))
    }

    /// A quicker [`U32::permute`] within two quads. Lane `n` is lane `4 × (FIRST + n / 8) + indices[n] % 8` of `self`.
    #[inline(always)]
    pub fn permute_nearby<const FIRST: u32>(self, indices: Self) -> Self {
        const { assert!(FIRST < 2) };
        Self(self.0, self.0.permute_nearby::<FIRST>(self.1, indices.1))
    }

    /// Turns the four rows of a 4×4 block into its four quads, or back.
    #[inline(always)]
    pub fn swap_rows_and_quads(self) -> Self {
        Self(self.0, self.0.swap_middle_pairs(self.1))
    }

    /// `table[self]`, with an index past the end taken as the last. An empty table gives zero.
    #[inline(always)]
    pub fn look_up(self, table: &[u32]) -> Self {
        let Some(last) = table.len().checked_sub(1) else { return self.0.u32(0) };
        let offsets = self.min(last.min(i32::MAX as usize / 4) as u32) << 2;
        // SAFETY: every offset is that of an element of the table, and below 2³¹.
        unsafe { offsets.gather(table.as_ptr().cast()) }
    }

    /// `table[self % 256]`.
    #[inline(always)]
    pub fn look_up_by_byte(self, table: &[u32; 256]) -> Self {
        Self(self.0, self.0.look_up_by_byte(table, self.1))
    }

    /// The words at these byte offsets of a table, with an offset past the last word taken as that word's. A table
    /// with no word gives zero.
    #[inline(always)]
    pub fn look_up_bytes(self, table: &[u8]) -> Self {
        let Some(last) = table.len().checked_sub(4) else { return self.0.u32(0) };
        // SAFETY: four bytes of the table follow every offset, which is below 2³¹.
        unsafe { self.min(last.min(i32::MAX as usize) as u32).gather(table.as_ptr()) }
    }

    /// The words at these byte offsets.
    ///
    /// # Safety
    /// Four bytes at `base + offset` are readable for every lane's offset, which is below 2³¹.
    #[inline(always)]
    pub unsafe fn gather(self, base: *const u8) -> Self {
        // SAFETY: the caller's promise.
        Self(self.0, unsafe { self.0.gather(base, self.1) })
    }

    /// The words at these byte offsets from each base, and the words that follow them. One load serves both.
    ///
    /// # Safety
    /// Eight bytes at `base + offset` are readable for every base and every lane's offset.
    #[inline(always)]
    pub unsafe fn gather_pairs<const N: usize>(s: S, bases: [*const u8; N], offsets: &Group) -> [[Self; 2]; N] {
        let [a, b, c, d] = offsets.quads();
        let mut pairs = [[s.u32(0); 2]; N];
        for (half, lane) in [0, 2].into_iter().enumerate() {
            let offsets =
                [[a[lane], a[lane + 1]], [b[lane], b[lane + 1]], [c[lane], c[lane + 1]], [d[lane], d[lane + 1]]];
            for (pairs, base) in pairs.iter_mut().zip(bases) {
                // SAFETY: the caller's promise.
                pairs[half] = Self(s, unsafe { s.read_pairs(base, offsets) });
            }
        }
        for pairs in &mut pairs {
            let [low, high] = *pairs;
            *pairs = [
                low.shuffle_with::<{ quad_pattern([0, 2, 0, 2]) }>(high),
                low.shuffle_with::<{ quad_pattern([1, 3, 1, 3]) }>(high),
            ];
        }
        pairs
    }

    /// Four values, each held to 0 to 255, as the bytes of one. The first is the lowest.
    #[inline(always)]
    pub fn from_bytes([a, b, c, d]: [I32<S>; 4]) -> Self {
        Self(a.0, a.0.pack_bytes(a.1, b.1, c.1, d.1))
    }
}
