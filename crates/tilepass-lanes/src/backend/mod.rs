//! The primitive operations, once for each instruction set. `portable.rs` is their definition.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, avx512::Avx512};

pub use portable::Portable;

/// The back end of any level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

macro_rules! declare {
    ($($name:ident($($argument:ident),*) -> $result:ident;)*) => {
        $(#[doc(hidden)] fn $name(self $(, $argument: Self::Bits)*) -> Self::$result;)*
    };
}

/// What an instruction set must provide. Kernels use the typed values and [`Simd`](crate::Simd) instead.
///
/// # Safety
/// Safe functions such as [`U32::look_up`](crate::U32::look_up) clamp offsets with these operations, and then read
/// memory with no other check. So each operation must give the bits that [`Portable`] gives, and a value of the type
/// may exist only on a CPU that has its instructions. A back end that does something else, such as recording the
/// operations, must stay private and never be passed to code that reads memory by lanes.
pub unsafe trait Backend: Copy + Send + Sync + 'static {
    /// Sixteen 32-bit lanes.
    type Bits: Copy;
    /// Sixteen truth values.
    type Truth: Copy;

    fn token(self) -> Token;

    fn splat(self, value: u32) -> Self::Bits;
    fn read(self, lanes: &[u32; 16]) -> Self::Bits;
    fn array(self, a: Self::Bits) -> [u32; 16];
    fn read_quads(self, quads: [&[u32; 4]; 4]) -> Self::Bits;

    declare! {
        add_f32(a, b) -> Bits;
        sub_f32(a, b) -> Bits;
        mul_f32(a, b) -> Bits;
        div_f32(a, b) -> Bits;
        min_f32(a, b) -> Bits;
        max_f32(a, b) -> Bits;
        sqrt_f32(a) -> Bits;
        floor_f32(a) -> Bits;
        ceil_f32(a) -> Bits;
        trunc_f32(a) -> Bits;
        round_f32(a) -> Bits;
        eq_f32(a, b) -> Truth;
        lt_f32(a, b) -> Truth;
        le_f32(a, b) -> Truth;
        i32_to_f32(a) -> Bits;
        f32_to_i32_trunc(a) -> Bits;
        f32_to_i32_round(a) -> Bits;
        add_i32(a, b) -> Bits;
        sub_i32(a, b) -> Bits;
        mul_i32(a, b) -> Bits;
        min_i32(a, b) -> Bits;
        max_i32(a, b) -> Bits;
        min_u32(a, b) -> Bits;
        max_u32(a, b) -> Bits;
        eq_i32(a, b) -> Truth;
        gt_i32(a, b) -> Truth;
        and(a, b) -> Bits;
        or(a, b) -> Bits;
        xor(a, b) -> Bits;
        shl_each(a, b) -> Bits;
        shr_each(a, b) -> Bits;
        sar_each(a, b) -> Bits;
        mul_low_u16(a, b) -> Bits;
        mul_high_u16(a, b) -> Bits;
        add_u16(a, b) -> Bits;
        sub_u16(a, b) -> Bits;
        saturating_sub_u16(a, b) -> Bits;
        pack_bytes(a, b, c, d) -> Bits;
        permute(a, b) -> Bits;
        swap_middle_pairs(a) -> Bits;
    }

    fn shl(self, a: Self::Bits, count: u32) -> Self::Bits;
    fn shr(self, a: Self::Bits, count: u32) -> Self::Bits;
    fn sar(self, a: Self::Bits, count: u32) -> Self::Bits;
    /// In each quad, two lanes of `a` then two of `b`, chosen by two bits of `PATTERN` each.
    fn shuffle<const PATTERN: i32>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;

    /// Four rows of a 4×4 block as its four quads.
    #[inline(always)]
    fn read_rows(self, rows: [&[u32; 4]; 4]) -> Self::Bits {
        self.swap_middle_pairs(self.read_quads(rows))
    }

    /// The first eight lanes choose among quads `FIRST` and `FIRST + 1` of `a`, and the others among the two quads from
    /// `FIRST + 1` on. `FIRST` is 0 or 1, and three bits of an index count.
    #[inline(always)]
    fn permute_nearby<const FIRST: u32>(self, a: Self::Bits, indices: Self::Bits) -> Self::Bits {
        let (low, high) = ([4 * FIRST; 4], [4 * FIRST + 4; 4]);
        self.permute(a, self.add_i32(self.and(indices, self.splat(7)), self.read_quads([&low, &low, &high, &high])))
    }

    /// Reads lanes that are about to be written again, some of them unchanged.
    #[inline(always)]
    fn read_to_blend(self, lanes: &[u32; 16]) -> Self::Bits {
        self.read(lanes)
    }

    /// The same values. What leads to them is done before anything that follows from one.
    #[inline(always)]
    fn abreast(self, values: [Self::Bits; 3]) -> [Self::Bits; 3] {
        values
    }

    /// The halves in the low 16 bits, if there is an instruction for that. `small_float.rs` is its definition.
    #[inline(always)]
    fn widen_halves(self, _: Self::Bits) -> Option<Self::Bits> {
        None
    }

    /// The same for four runs of eight halves. Each quad gets the first four of its run, and then the others.
    #[inline(always)]
    fn widen_runs(self, _: [&[u32; 4]; 4]) -> Option<[Self::Bits; 2]> {
        None
    }

    /// Halves in the low 16 bits, rounding towards zero.
    #[inline(always)]
    fn narrow_to_halves(self, _: Self::Bits) -> Option<Self::Bits> {
        None
    }

    /// The nearest floats that halves can hold.
    #[inline(always)]
    fn round_to_halves(self, _: Self::Bits) -> Option<Self::Bits> {
        None
    }

    #[inline(always)]
    fn sign_bits(self, a: Self::Bits) -> u16 {
        self.mask_to_bits(self.gt_i32(self.splat(0), a))
    }

    #[inline(always)]
    fn select_by_sign(self, signs: Self::Bits, a: Self::Bits, b: Self::Bits) -> Self::Bits {
        self.select(self.gt_i32(self.splat(0), signs), a, b)
    }

    #[inline(always)]
    fn mask_any(self, mask: Self::Truth) -> bool {
        self.mask_to_bits(mask) != 0
    }

    #[inline(always)]
    fn mask_all(self, mask: Self::Truth) -> bool {
        self.mask_to_bits(mask) == u16::MAX
    }

    fn mask_of_bits(self, bits: u16) -> Self::Truth;
    fn mask_to_bits(self, mask: Self::Truth) -> u16;
    fn mask_to_lanes(self, mask: Self::Truth) -> Self::Bits;
    fn mask_and(self, a: Self::Truth, b: Self::Truth) -> Self::Truth;
    fn mask_or(self, a: Self::Truth, b: Self::Truth) -> Self::Truth;
    fn mask_xor(self, a: Self::Truth, b: Self::Truth) -> Self::Truth;
    fn mask_not(self, a: Self::Truth) -> Self::Truth;
    fn select(self, mask: Self::Truth, a: Self::Bits, b: Self::Bits) -> Self::Bits;

    /// The entries that the low bytes of `indices` name.
    #[inline(always)]
    fn look_up_by_byte(self, table: &[u32; 256], indices: Self::Bits) -> Self::Bits {
        // SAFETY: every offset is that of an entry.
        unsafe { self.gather(table.as_ptr().cast(), self.shl(self.and(indices, self.splat(0xff)), 2)) }
    }

    /// Each quad is the eight bytes at one offset and the eight at another.
    ///
    /// # Safety
    /// Eight bytes at `base + offset` are readable for every offset.
    #[inline(always)]
    unsafe fn read_pairs(self, base: *const u8, offsets: [[u32; 2]; 4]) -> Self::Bits {
        let mut pairs = [0u64; 8];
        for (pair, &offset) in pairs.iter_mut().zip(offsets.as_flattened()) {
            // SAFETY: the caller vouches for every offset.
            *pair = unsafe { base.add(offset as usize).cast::<u64>().read_unaligned() };
        }
        self.read(&bytemuck::cast(pairs))
    }

    /// # Safety
    /// Four bytes at `base + offset` are readable for every lane's offset, which is below 2³¹.
    unsafe fn gather(self, base: *const u8, offsets: Self::Bits) -> Self::Bits;
}
