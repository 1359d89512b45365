//! Sixteen lanes as one 512-bit register, with masks in mask registers.

use std::arch::asm;
use std::arch::x86_64::*;

use super::{Avx2, Backend, Token};

/// Proof that the CPU has AVX-512 F, BW, DQ and VL, and all that [`Avx2`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx512(());

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        let present = Avx2::detect().is_some()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        present.then_some(Self(()))
    }
}

type Bits = __m512i;

macro_rules! lanewise {
    ($into:path, $back:path, $result:ty; $($name:ident($($argument:ident),*) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Bits)*) -> $result {
            // SAFETY: `self` proves AVX-512.
            unsafe {
                $(let $argument = $into($argument);)*
                $back($value)
            }
        }
    )*};
}

macro_rules! whole {
    ($($name:ident $([$pattern:ident])? ($($argument:ident: $type:ty),*) -> $result:ty = $value:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name $(<const $pattern: i32>)? (self $(, $argument: $type)*) -> $result {
            // SAFETY: `self` proves AVX-512, and any pointer comes from a reference of the size that is read.
            unsafe { $value }
        }
    )*};
}

/// As with AVX2, LLVM would widen the intrinsic.
#[inline]
#[target_feature(enable = "avx512bw")]
fn high_products(a: Bits, b: Bits) -> Bits {
    let high;
    // SAFETY: the instruction reads two registers and writes another.
    unsafe {
        asm!("vpmulhuw {}, {}, {}", lateout(zmm_reg) high, in(zmm_reg) a, in(zmm_reg) b,
            options(pure, nomem, nostack, preserves_flags))
    };
    high
}

// SAFETY: each operation gives the bits of the portable one, and only `detect` makes a value of this type.
unsafe impl Backend for Avx512 {
    type Bits = Bits;
    type Truth = u16;

    #[inline(always)]
    fn token(self) -> Token {
        Token::Avx512(self)
    }

    lanewise! { _mm512_castsi512_ps, _mm512_castps_si512, Bits;
        add_f32(a, b) = _mm512_add_ps(a, b);
        sub_f32(a, b) = _mm512_sub_ps(a, b);
        mul_f32(a, b) = _mm512_mul_ps(a, b);
        div_f32(a, b) = _mm512_div_ps(a, b);
        min_f32(a, b) = _mm512_min_ps(a, b);
        max_f32(a, b) = _mm512_max_ps(a, b);
        sqrt_f32(a) = _mm512_sqrt_ps(a);
        floor_f32(a) = _mm512_roundscale_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(a);
        ceil_f32(a) = _mm512_roundscale_ps::<{ _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC }>(a);
        trunc_f32(a) = _mm512_roundscale_ps::<{ _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC }>(a);
        round_f32(a) = _mm512_roundscale_ps::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(a);
    }

    lanewise! { _mm512_castsi512_ps, std::convert::identity, u16;
        eq_f32(a, b) = _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(a, b);
        lt_f32(a, b) = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b);
        le_f32(a, b) = _mm512_cmp_ps_mask::<_CMP_LE_OQ>(a, b);
    }

    lanewise! { std::convert::identity, std::convert::identity, Bits;
        i32_to_f32(a) = _mm512_castps_si512(_mm512_cvtepi32_ps(a));
        f32_to_i32_trunc(a) = _mm512_cvttps_epi32(_mm512_castsi512_ps(a));
        f32_to_i32_round(a) = _mm512_cvtps_epi32(_mm512_castsi512_ps(a));
        add_i32(a, b) = _mm512_add_epi32(a, b);
        sub_i32(a, b) = _mm512_sub_epi32(a, b);
        mul_i32(a, b) = _mm512_mullo_epi32(a, b);
        min_i32(a, b) = _mm512_min_epi32(a, b);
        max_i32(a, b) = _mm512_max_epi32(a, b);
        min_u32(a, b) = _mm512_min_epu32(a, b);
        max_u32(a, b) = _mm512_max_epu32(a, b);
        and(a, b) = _mm512_and_si512(a, b);
        or(a, b) = _mm512_or_si512(a, b);
        xor(a, b) = _mm512_xor_si512(a, b);
        shl_each(a, b) = _mm512_sllv_epi32(a, b);
        shr_each(a, b) = _mm512_srlv_epi32(a, b);
        sar_each(a, b) = _mm512_srav_epi32(a, b);
        mul_low_u16(a, b) = _mm512_mullo_epi16(a, b);
        mul_high_u16(a, b) = high_products(a, b);
        add_u16(a, b) = _mm512_add_epi16(a, b);
        sub_u16(a, b) = _mm512_sub_epi16(a, b);
        saturating_sub_u16(a, b) = _mm512_subs_epu16(a, b);
        pack_bytes(a, b, c, d) = _mm512_shuffle_epi8(
            _mm512_packus_epi16(_mm512_packs_epi32(a, b), _mm512_packs_epi32(c, d)),
            _mm512_broadcast_i32x4(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)),
        );
        permute(a, indices) = _mm512_permutexvar_epi32(indices, a);
        swap_middle_pairs(a) = _mm512_permutex_epi64::<0b11_01_10_00>(a);
    }

    whole! {
        splat(value: u32) -> Bits = _mm512_set1_epi32(value as i32);
        read(lanes: &[u32; 16]) -> Bits = _mm512_loadu_si512(lanes.as_ptr().cast());
        array(a: Bits) -> [u32; 16] = std::mem::transmute::<Bits, [u32; 16]>(a);
        read_quads(quads: [&[u32; 4]; 4]) -> Bits = {
            let low = _mm256_loadu2_m128i(quads[1].as_ptr().cast(), quads[0].as_ptr().cast());
            let high = _mm256_loadu2_m128i(quads[3].as_ptr().cast(), quads[2].as_ptr().cast());
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
        };
        eq_i32(a: Bits, b: Bits) -> u16 = _mm512_cmpeq_epi32_mask(a, b);
        gt_i32(a: Bits, b: Bits) -> u16 = _mm512_cmpgt_epi32_mask(a, b);
        shl(a: Bits, count: u32) -> Bits = _mm512_sll_epi32(a, _mm_cvtsi32_si128(count as i32 & 31));
        shr(a: Bits, count: u32) -> Bits = _mm512_srl_epi32(a, _mm_cvtsi32_si128(count as i32 & 31));
        sar(a: Bits, count: u32) -> Bits = _mm512_sra_epi32(a, _mm_cvtsi32_si128(count as i32 & 31));
        shuffle[PATTERN](a: Bits, b: Bits) -> Bits =
            _mm512_castps_si512(_mm512_shuffle_ps::<PATTERN>(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b)));
        widen_halves(a: Bits) -> Option<Bits> = Some(_mm512_castps_si512(_mm512_cvtph_ps(_mm512_cvtepi32_epi16(a))));
        widen_runs(runs: [&[u32; 4]; 4]) -> Option<[Bits; 2]> = {
            let even = _mm256_loadu2_m128i(runs[2].as_ptr().cast(), runs[0].as_ptr().cast());
            let odd = _mm256_loadu2_m128i(runs[3].as_ptr().cast(), runs[1].as_ptr().cast());
            Some([
                _mm512_castps_si512(_mm512_cvtph_ps(_mm256_unpacklo_epi64(even, odd))),
                _mm512_castps_si512(_mm512_cvtph_ps(_mm256_unpackhi_epi64(even, odd))),
            ])
        };
        narrow_to_halves(a: Bits) -> Option<Bits> = Some(_mm512_cvtepu16_epi32(
            _mm512_cvtps_ph::<{ _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC }>(_mm512_castsi512_ps(a)),
        ));
        round_to_halves(a: Bits) -> Option<Bits> = Some(_mm512_castps_si512(_mm512_cvtph_ps(
            _mm512_cvtps_ph::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(_mm512_castsi512_ps(a)),
        )));
        mask_of_bits(bits: u16) -> u16 = bits;
        mask_to_bits(mask: u16) -> u16 = mask;
        mask_to_lanes(mask: u16) -> Bits = _mm512_movm_epi32(mask);
        mask_and(a: u16, b: u16) -> u16 = a & b;
        mask_or(a: u16, b: u16) -> u16 = a | b;
        mask_xor(a: u16, b: u16) -> u16 = a ^ b;
        mask_not(a: u16) -> u16 = !a;
        select(mask: u16, a: Bits, b: Bits) -> Bits = _mm512_mask_blend_epi32(mask, b, a);
    }

    /// Eight permutations of 32 entries each take a fraction of a gather's time.
    #[inline(always)]
    fn look_up_by_byte(self, table: &[u32; 256], indices: Bits) -> Bits {
        let parts = table.as_chunks::<16>().0;
        let mut found = [indices; 8];
        // SAFETY: `self` proves AVX-512.
        unsafe {
            for (part, found) in found.iter_mut().enumerate() {
                *found =
                    _mm512_permutex2var_epi32(self.read(&parts[2 * part]), indices, self.read(&parts[2 * part + 1]));
            }
            for (bit, count) in [(32, 4), (64, 2), (128, 1)] {
                let is_later = _mm512_test_epi32_mask(indices, self.splat(bit));
                for part in 0..count {
                    found[part] = self.select(is_later, found[2 * part + 1], found[2 * part]);
                }
            }
        }
        found[0]
    }

    #[inline(always)]
    unsafe fn gather(self, base: *const u8, offsets: Bits) -> Bits {
        // SAFETY: `self` proves AVX-512, and the caller vouches for every offset.
        unsafe { _mm512_i32gather_epi32::<1>(offsets, base.cast()) }
    }
}
