//! Sixteen lanes as two 256-bit registers.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{Backend, Token};

/// Proof that the CPU has AVX2 and what came with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("f16c")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }
}

type Bits = [__m256i; 2];

macro_rules! both_halves {
    ($into:path, $back:path; $($name:ident($($argument:ident),*) = $value:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name(self $(, $argument: Bits)*) -> Bits {
            // SAFETY: `self` proves AVX2.
            unsafe {
                [
                    { $(let $argument = $into($argument[0]);)* $back($value) },
                    { $(let $argument = $into($argument[1]);)* $back($value) },
                ]
            }
        }
    )*};
}

macro_rules! whole {
    ($($name:ident $([$pattern:ident])? ($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name $(<const $pattern: i32>)? (self $(, $argument: $type)*) -> $result {
            // SAFETY: `self` proves AVX2, and any pointer comes from a reference of the size that is read.
            unsafe { $body }
        }
    )*};
}

/// From two of the intrinsic, LLVM makes a chain of packs and shuffles that is up to three times as long.
#[inline]
#[target_feature(enable = "avx2")]
fn signs(lanes: __m256i) -> u32 {
    let bits;
    // SAFETY: the instruction reads one register and writes another.
    unsafe {
        asm!("vmovmskps {:e}, {}", out(reg) bits, in(ymm_reg) lanes, options(pure, nomem, nostack, preserves_flags))
    };
    bits
}

/// Where a factor is a constant or is used again, LLVM widens the intrinsic to 32 bits and takes five instructions.
#[inline]
#[target_feature(enable = "avx2")]
fn high_products(a: __m256i, b: __m256i) -> __m256i {
    let high;
    // SAFETY: the instruction reads two registers and writes another.
    unsafe {
        asm!("vpmulhuw {}, {}, {}", lateout(ymm_reg) high, in(ymm_reg) a, in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags))
    };
    high
}

/// The same value, of which LLVM then knows nothing.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut lanes: __m256i) -> __m256i {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(ymm_reg) lanes, options(pure, nomem, nostack, preserves_flags)) };
    lanes
}

#[inline]
#[target_feature(enable = "avx2")]
fn opaque_together([[mut a, mut b], [mut c, mut d], [mut e, mut f]]: [Bits; 3]) -> [Bits; 3] {
    // SAFETY: there is no instruction.
    unsafe {
        asm!("/* {} {} {} {} {} {} */", inout(ymm_reg) a, inout(ymm_reg) b, inout(ymm_reg) c, inout(ymm_reg) d,
            inout(ymm_reg) e, inout(ymm_reg) f, options(pure, nomem, nostack, preserves_flags))
    };
    [[a, b], [c, d], [e, f]]
}

/// Two rows of four as two quads. If LLVM saw that the halves are equal, it would shuffle across them, which is slow.
#[inline]
#[target_feature(enable = "avx2")]
fn quads_of_rows(upper: &[u32; 4], lower: &[u32; 4]) -> __m256i {
    let [upper, lower] = [bytemuck::cast(*upper), bytemuck::cast(*lower)];
    let upper = _mm256_castsi256_pd(opaque(_mm256_broadcastsi128_si256(upper)));
    let lower = _mm256_castsi256_pd(opaque(_mm256_broadcastsi128_si256(lower)));
    _mm256_castpd_si256(_mm256_shuffle_pd::<0b1100>(upper, lower))
}

/// Loaded as doubles, the second pair goes straight into the upper half.
///
/// # Safety
/// Eight bytes at `base + offset` are readable for both offsets.
#[inline(always)]
unsafe fn two_pairs(base: *const u8, [low, high]: [u32; 2]) -> __m128d {
    // SAFETY: every x86-64 CPU has the instruction, and the caller vouches for the offsets.
    unsafe {
        _mm_setr_pd(
            base.add(low as usize).cast::<f64>().read_unaligned(),
            base.add(high as usize).cast::<f64>().read_unaligned(),
        )
    }
}

// SAFETY: each operation gives the bits of the portable one, and only `detect` makes a value of this type.
unsafe impl Backend for Avx2 {
    type Bits = Bits;
    type Truth = Bits;

    #[inline(always)]
    fn token(self) -> Token {
        Token::Avx2(self)
    }

    both_halves! { _mm256_castsi256_ps, _mm256_castps_si256;
        add_f32(a, b) = _mm256_add_ps(a, b);
        sub_f32(a, b) = _mm256_sub_ps(a, b);
        mul_f32(a, b) = _mm256_mul_ps(a, b);
        div_f32(a, b) = _mm256_div_ps(a, b);
        min_f32(a, b) = _mm256_min_ps(a, b);
        max_f32(a, b) = _mm256_max_ps(a, b);
        sqrt_f32(a) = _mm256_sqrt_ps(a);
        floor_f32(a) = _mm256_round_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(a);
        ceil_f32(a) = _mm256_round_ps::<{ _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC }>(a);
        trunc_f32(a) = _mm256_round_ps::<{ _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC }>(a);
        round_f32(a) = _mm256_round_ps::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(a);
        eq_f32(a, b) = _mm256_cmp_ps::<_CMP_EQ_OQ>(a, b);
        lt_f32(a, b) = _mm256_cmp_ps::<_CMP_LT_OQ>(a, b);
        le_f32(a, b) = _mm256_cmp_ps::<_CMP_LE_OQ>(a, b);
        select(mask, a, b) = _mm256_blendv_ps(b, a, mask);
        select_by_sign(signs, a, b) = _mm256_blendv_ps(b, a, signs);
    }

    both_halves! { std::convert::identity, std::convert::identity;
        i32_to_f32(a) = _mm256_castps_si256(_mm256_cvtepi32_ps(a));
        f32_to_i32_trunc(a) = _mm256_cvttps_epi32(_mm256_castsi256_ps(a));
        f32_to_i32_round(a) = _mm256_cvtps_epi32(_mm256_castsi256_ps(a));
        add_i32(a, b) = _mm256_add_epi32(a, b);
        sub_i32(a, b) = _mm256_sub_epi32(a, b);
        mul_i32(a, b) = _mm256_mullo_epi32(a, b);
        min_i32(a, b) = _mm256_min_epi32(a, b);
        max_i32(a, b) = _mm256_max_epi32(a, b);
        min_u32(a, b) = _mm256_min_epu32(a, b);
        max_u32(a, b) = _mm256_max_epu32(a, b);
        eq_i32(a, b) = _mm256_cmpeq_epi32(a, b);
        gt_i32(a, b) = _mm256_cmpgt_epi32(a, b);
        and(a, b) = _mm256_and_si256(a, b);
        or(a, b) = _mm256_or_si256(a, b);
        xor(a, b) = _mm256_xor_si256(a, b);
        shl_each(a, b) = _mm256_sllv_epi32(a, b);
        shr_each(a, b) = _mm256_srlv_epi32(a, b);
        sar_each(a, b) = _mm256_srav_epi32(a, b);
        mul_low_u16(a, b) = _mm256_mullo_epi16(a, b);
        mul_high_u16(a, b) = high_products(a, b);
        add_u16(a, b) = _mm256_add_epi16(a, b);
        sub_u16(a, b) = _mm256_sub_epi16(a, b);
        saturating_sub_u16(a, b) = _mm256_subs_epu16(a, b);
        pack_bytes(a, b, c, d) = _mm256_shuffle_epi8(
            _mm256_packus_epi16(_mm256_packs_epi32(a, b), _mm256_packs_epi32(c, d)),
            _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)),
        );
        swap_middle_pairs(a) = _mm256_permute4x64_epi64::<0b11_01_10_00>(a);
        mask_to_lanes(a) = a;
        mask_and(a, b) = _mm256_and_si256(a, b);
        mask_or(a, b) = _mm256_or_si256(a, b);
        mask_xor(a, b) = _mm256_xor_si256(a, b);
        mask_not(a) = _mm256_xor_si256(a, _mm256_set1_epi32(-1));
    }

    whole! {
        splat(value: u32) -> Bits { [_mm256_set1_epi32(value as i32); 2] }
        read(lanes: &[u32; 16]) -> Bits {
            [_mm256_loadu_si256(lanes.as_ptr().cast()), _mm256_loadu_si256(lanes.as_ptr().add(8).cast())]
        }
        array(a: Bits) -> [u32; 16] { std::mem::transmute::<Bits, [u32; 16]>(a) }
        read_quads(quads: [&[u32; 4]; 4]) -> Bits {
            [
                _mm256_loadu2_m128i(quads[1].as_ptr().cast(), quads[0].as_ptr().cast()),
                _mm256_loadu2_m128i(quads[3].as_ptr().cast(), quads[2].as_ptr().cast()),
            ]
        }
        read_rows(rows: [&[u32; 4]; 4]) -> Bits { [quads_of_rows(rows[0], rows[1]), quads_of_rows(rows[2], rows[3])] }
        // LLVM would make a masked store, which takes AMD's processors ten times as long.
        read_to_blend(lanes: &[u32; 16]) -> Bits {
            let [low, high] = Self(()).read(lanes);
            [opaque(low), opaque(high)]
        }
        abreast(values: [Bits; 3]) -> [Bits; 3] { opaque_together(values) }
        shl(a: Bits, count: u32) -> Bits {
            let count = _mm_cvtsi32_si128(count as i32 & 31);
            [_mm256_sll_epi32(a[0], count), _mm256_sll_epi32(a[1], count)]
        }
        shr(a: Bits, count: u32) -> Bits {
            let count = _mm_cvtsi32_si128(count as i32 & 31);
            [_mm256_srl_epi32(a[0], count), _mm256_srl_epi32(a[1], count)]
        }
        sar(a: Bits, count: u32) -> Bits {
            let count = _mm_cvtsi32_si128(count as i32 & 31);
            [_mm256_sra_epi32(a[0], count), _mm256_sra_epi32(a[1], count)]
        }
        shuffle[PATTERN](a: Bits, b: Bits) -> Bits {
            let low = _mm256_shuffle_ps::<PATTERN>(_mm256_castsi256_ps(a[0]), _mm256_castsi256_ps(b[0]));
            let high = _mm256_shuffle_ps::<PATTERN>(_mm256_castsi256_ps(a[1]), _mm256_castsi256_ps(b[1]));
            [_mm256_castps_si256(low), _mm256_castps_si256(high)]
        }
        permute(a: Bits, indices: Bits) -> Bits {
            let low = [_mm256_permutevar8x32_epi32(a[0], indices[0]), _mm256_permutevar8x32_epi32(a[0], indices[1])];
            let high = [_mm256_permutevar8x32_epi32(a[1], indices[0]), _mm256_permutevar8x32_epi32(a[1], indices[1])];
            Self(()).select([_mm256_slli_epi32::<28>(indices[0]), _mm256_slli_epi32::<28>(indices[1])], high, low)
        }
        widen_halves(a: Bits) -> Option<Bits> {
            let low = Self(()).and(a, Self(()).splat(0xffff));
            let halves = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi32(low[0], low[1]));
            let floats = [_mm256_cvtph_ps(_mm256_castsi256_si128(halves)), _mm256_cvtph_ps(_mm256_extracti128_si256::<1>(halves))];
            Some([_mm256_castps_si256(floats[0]), _mm256_castps_si256(floats[1])])
        }
        widen_runs(runs: [&[u32; 4]; 4]) -> Option<[Bits; 2]> {
            let [a, b] = [_mm_loadu_si128(runs[0].as_ptr().cast()), _mm_loadu_si128(runs[1].as_ptr().cast())];
            let [c, d] = [_mm_loadu_si128(runs[2].as_ptr().cast()), _mm_loadu_si128(runs[3].as_ptr().cast())];
            Some(std::mem::transmute::<[__m256; 4], [Bits; 2]>([
                _mm256_cvtph_ps(_mm_unpacklo_epi64(a, b)),
                _mm256_cvtph_ps(_mm_unpacklo_epi64(c, d)),
                _mm256_cvtph_ps(_mm_unpackhi_epi64(a, b)),
                _mm256_cvtph_ps(_mm_unpackhi_epi64(c, d)),
            ]))
        }
        narrow_to_halves(a: Bits) -> Option<Bits> {
            let low = _mm256_cvtps_ph::<_MM_FROUND_TO_ZERO>(_mm256_castsi256_ps(a[0]));
            let high = _mm256_cvtps_ph::<_MM_FROUND_TO_ZERO>(_mm256_castsi256_ps(a[1]));
            Some([_mm256_cvtepu16_epi32(low), _mm256_cvtepu16_epi32(high)])
        }
        round_to_halves(a: Bits) -> Option<Bits> {
            let low = _mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(_mm256_castsi256_ps(a[0]));
            let high = _mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(_mm256_castsi256_ps(a[1]));
            Some([_mm256_castps_si256(_mm256_cvtph_ps(low)), _mm256_castps_si256(_mm256_cvtph_ps(high))])
        }
        mask_of_bits(bits: u16) -> Bits {
            let low = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
            let own = [low, _mm256_slli_epi32::<8>(low)];
            let s = Self(());
            s.eq_i32(s.and(s.splat(bits.into()), own), own)
        }
        mask_to_bits(mask: Bits) -> u16 { (signs(mask[0]) | signs(mask[1]) << 8) as u16 }
        mask_any(mask: Bits) -> bool { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_or_si256(mask[0], mask[1]))) != 0 }
        mask_all(mask: Bits) -> bool { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_and_si256(mask[0], mask[1]))) == 0xff }
    }

    #[inline(always)]
    fn permute_nearby<const FIRST: u32>(self, a: Bits, indices: Bits) -> Bits {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let middle = _mm256_permute2x128_si256::<0x21>(a[0], a[1]);
            let [low, high] = if FIRST == 0 { [a[0], middle] } else { [middle, a[1]] };
            [_mm256_permutevar8x32_epi32(low, indices[0]), _mm256_permutevar8x32_epi32(high, indices[1])]
        }
    }

    #[inline(always)]
    fn sign_bits(self, a: Bits) -> u16 {
        self.mask_to_bits(a)
    }

    #[inline(always)]
    unsafe fn read_pairs(self, base: *const u8, [a, b, c, d]: [[u32; 2]; 4]) -> Bits {
        // SAFETY: `self` proves AVX2, and the caller vouches for every offset.
        unsafe {
            [
                _mm256_castpd_si256(_mm256_set_m128d(two_pairs(base, b), two_pairs(base, a))),
                _mm256_castpd_si256(_mm256_set_m128d(two_pairs(base, d), two_pairs(base, c))),
            ]
        }
    }

    #[inline(always)]
    unsafe fn gather(self, base: *const u8, offsets: Bits) -> Bits {
        let base = base.cast();
        // SAFETY: `self` proves AVX2, and the caller vouches for every offset.
        unsafe { [_mm256_i32gather_epi32::<1>(base, offsets[0]), _mm256_i32gather_epi32::<1>(base, offsets[1])] }
    }
}
