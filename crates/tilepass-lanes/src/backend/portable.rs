//! Plain loops that the compiler turns into SSE2 or NEON. The other back ends give the same bits as these.

use super::{Backend, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Portable;

type Bits = [u32; 16];

/// From here on every float is a whole number.
const WHOLE: f32 = 8_388_608.0;

#[inline(always)]
fn each(lane: impl Fn(usize) -> u32) -> Bits {
    let mut lanes = [0; 16];
    for i in 0..16 {
        lanes[i] = lane(i);
    }
    lanes
}

#[inline(always)]
fn truth(holds: bool) -> u32 {
    u32::from(holds).wrapping_neg()
}

/// The bits of `x`, but for the sign alone if the thread's mode takes it for zero. Choosing between two floats is not
/// arithmetic, so on ARM64 it would let a denormal through that x86's `minps` and `maxps` flush.
#[inline(always)]
fn flushed(x: f32) -> u32 {
    x.to_bits() & !(truth(x == 0.0) >> 1)
}

/// Without SSE4.1, `f32::round_ties_even` is a library call.
#[inline(always)]
fn round(x: f32) -> f32 {
    if x.abs() < WHOLE { ((x.abs() + WHOLE) - WHOLE).copysign(x) } else { x }
}

#[inline(always)]
fn floor(x: f32) -> f32 {
    (round(x) - f32::from_bits(truth(round(x) > x) & 1f32.to_bits())).copysign(x)
}

#[inline(always)]
fn to_i32(x: f32) -> u32 {
    let in_range = if x.abs() < 2_147_483_648.0 { x } else { -2_147_483_648.0 };
    // SAFETY: the value is finite and within the range of i32.
    unsafe { in_range.to_int_unchecked::<i32>() as u32 }
}

#[inline(always)]
fn halves(a: Bits, b: Bits, half: impl Fn(u16, u16) -> u16) -> Bits {
    let a: [u16; 32] = bytemuck::cast(a);
    let b: [u16; 32] = bytemuck::cast(b);
    let mut result = [0u16; 32];
    for i in 0..32 {
        result[i] = half(a[i], b[i]);
    }
    bytemuck::cast(result)
}

macro_rules! lanewise {
    ($convert:expr; $($name:ident($($argument:ident),*) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Bits)*) -> Bits {
            let mut lanes = [0; 16];
            for i in 0..16 {
                $(let $argument = $convert($argument[i]);)*
                lanes[i] = $value;
            }
            lanes
        }
    )*};
}

macro_rules! halfwise {
    ($($name:ident = $half:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Bits, b: Bits) -> Bits {
            halves(a, b, $half)
        }
    )*};
}

// SAFETY: these operations are the definition, and run on any CPU.
unsafe impl Backend for Portable {
    type Bits = Bits;
    type Truth = Bits;

    #[inline(always)]
    fn token(self) -> Token {
        Token::Portable(self)
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Bits {
        [value; 16]
    }

    #[inline(always)]
    fn read(self, lanes: &[u32; 16]) -> Bits {
        *lanes
    }

    #[inline(always)]
    fn array(self, a: Bits) -> [u32; 16] {
        a
    }

    #[inline(always)]
    fn read_quads(self, quads: [&[u32; 4]; 4]) -> Bits {
        bytemuck::cast([*quads[0], *quads[1], *quads[2], *quads[3]])
    }

    lanewise! { f32::from_bits;
        add_f32(a, b) = (a + b).to_bits();
        sub_f32(a, b) = (a - b).to_bits();
        mul_f32(a, b) = (a * b).to_bits();
        div_f32(a, b) = (a / b).to_bits();
        min_f32(a, b) = flushed(if a < b { a } else { b });
        max_f32(a, b) = flushed(if a > b { a } else { b });
        sqrt_f32(a) = a.sqrt().to_bits();
        floor_f32(a) = floor(a).to_bits();
        ceil_f32(a) = (-floor(-a)).to_bits();
        trunc_f32(a) = floor(a.abs()).copysign(a).to_bits();
        round_f32(a) = round(a).to_bits();
        eq_f32(a, b) = truth(a == b);
        lt_f32(a, b) = truth(a < b);
        le_f32(a, b) = truth(a <= b);
        f32_to_i32_trunc(a) = to_i32(a);
        f32_to_i32_round(a) = to_i32(round(a));
    }

    lanewise! { u32::cast_signed;
        i32_to_f32(a) = (a as f32).to_bits();
        min_i32(a, b) = a.min(b) as u32;
        max_i32(a, b) = a.max(b) as u32;
        gt_i32(a, b) = truth(a > b);
        sar_each(a, b) = (a >> (b as u32).min(31)) as u32;
        pack_bytes(a, b, c, d) = (a.clamp(0, 255) | b.clamp(0, 255) << 8 | c.clamp(0, 255) << 16 | d.clamp(0, 255) << 24) as u32;
    }

    lanewise! { u32::from;
        add_i32(a, b) = a.wrapping_add(b);
        sub_i32(a, b) = a.wrapping_sub(b);
        mul_i32(a, b) = a.wrapping_mul(b);
        min_u32(a, b) = a.min(b);
        max_u32(a, b) = a.max(b);
        eq_i32(a, b) = truth(a == b);
        and(a, b) = a & b;
        or(a, b) = a | b;
        xor(a, b) = a ^ b;
        shl_each(a, b) = a.unbounded_shl(b);
        shr_each(a, b) = a.unbounded_shr(b);
        mask_to_lanes(a) = a;
        mask_and(a, b) = a & b;
        mask_or(a, b) = a | b;
        mask_xor(a, b) = a ^ b;
        mask_not(a) = !a;
        select(mask, a, b) = (a & mask) | (b & !mask);
    }

    halfwise! {
        mul_low_u16 = u16::wrapping_mul;
        mul_high_u16 = |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16;
        add_u16 = u16::wrapping_add;
        sub_u16 = u16::wrapping_sub;
        saturating_sub_u16 = u16::saturating_sub;
    }

    #[inline(always)]
    fn permute(self, a: Bits, indices: Bits) -> Bits {
        each(|i| a[indices[i] as usize % 16])
    }

    #[inline(always)]
    fn swap_middle_pairs(self, a: Bits) -> Bits {
        each(|i| a[i & 9 | (i & 2) << 1 | (i & 4) >> 1])
    }

    #[inline(always)]
    fn shl(self, a: Bits, count: u32) -> Bits {
        each(|i| a[i] << (count % 32))
    }

    #[inline(always)]
    fn shr(self, a: Bits, count: u32) -> Bits {
        each(|i| a[i] >> (count % 32))
    }

    #[inline(always)]
    fn sar(self, a: Bits, count: u32) -> Bits {
        each(|i| (a[i] as i32 >> (count % 32)) as u32)
    }

    #[inline(always)]
    fn shuffle<const PATTERN: i32>(self, a: Bits, b: Bits) -> Bits {
        each(|i| (if i & 2 == 0 { &a } else { &b })[i & !3 | (PATTERN as usize >> (i % 4 * 2)) & 3])
    }

    #[inline(always)]
    fn mask_of_bits(self, bits: u16) -> Bits {
        each(|i| truth(u32::from(bits) & 1 << i != 0))
    }

    #[inline(always)]
    fn mask_to_bits(self, mask: Bits) -> u16 {
        let mut bits = 0;
        for i in 0..16 {
            bits |= mask[i] & 1 << i;
        }
        bits as u16
    }

    #[inline(always)]
    unsafe fn gather(self, base: *const u8, offsets: Bits) -> Bits {
        // SAFETY: the caller vouches for every offset.
        each(|i| unsafe { base.add(offsets[i] as usize).cast::<u32>().read_unaligned() })
    }
}
