//! sRGB's transfer function, for 8-bit channels.

use tilepass_lanes::{F32, Simd, U32};

use super::over_255;

/// The nearest `f32` to the linear value of each code.
static LINEAR: [u32; 256] = {
    let mut table = [0; 256];
    let mut code = 0;
    while code < 256 {
        table[code] = (linear(code as f64 / 255.0) as f32).to_bits();
        code += 1;
    }
    table
};

const fn linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 {
        return encoded / 12.92;
    }
    // The power 2.4 is the square times the fifth root of the square, which Newton's method finds.
    let square = (encoded + 0.055) / 1.055 * ((encoded + 0.055) / 1.055);
    let mut root = 1.0;
    let mut step = 0;
    while step < 32 {
        root = (4.0 * root + square / (root * root * root * root)) / 5.0;
        step += 1;
    }
    square * root
}

#[inline(always)]
pub(super) fn decode<S: Simd>(code: U32<S>) -> F32<S> {
    code.look_up_by_byte(&LINEAR).as_f32()
}

/// What [`decode_halves`] gives for 1.
const LINEAR_ONE: f32 = 63999.0;

/// Decodes the high byte of each 16-bit half, whose low byte is zero. With `has_alpha` the upper half stays as it is.
///
/// It is the curve's straight part plus a quartic in the distance from that part's end. The error is under 0.1 of a
/// code, where D3D allows 0.5, and it takes a fraction of a table's time.
#[inline(always)]
pub(crate) fn decode_halves<S: Simd>(codes: U32<S>, has_alpha: bool) -> U32<S> {
    const BOTH: u32 = 0x0001_0001;
    let (knee, shortfall) = if has_alpha { (0xffff_0000 | 2688, 60544) } else { (2688 * BOTH, 60544 * BOTH) };
    let beyond = codes.saturating_sub_u16(knee);
    let curve = codes.simd().u32(32676 * BOTH).sub_u16(beyond.mul_high_u16(7340 * BOTH));
    let curve = curve.mul_high_u16(beyond).add_u16(40197 * BOTH).mul_high_u16(beyond).mul_high_u16(beyond);
    codes.sub_u16(codes.mul_high_u16(shortfall)).add_u16(curve)
}

/// The values of the four bytes of sRGB texels, lowest first, as a filter or a blend decodes them.
#[inline(always)]
pub fn unpack_srgb8<S: Simd>(texels: U32<S>) -> [F32<S>; 4] {
    let even = decode_halves(texels.mul_low_u16(0x0100_0100), false);
    let odd = decode_halves(texels & 0xff00_ff00, true);
    [linear_of(even & 0xffff), linear_of(odd & 0xffff), linear_of(even >> 16), over_255(texels >> 24, 1.0)]
}

/// The value of a half that [`decode_halves`] gave.
#[inline(always)]
pub(crate) fn linear_of<S: Simd>(decoded: U32<S>) -> F32<S> {
    decoded.as_i32().to_f32() * (1.0 / LINEAR_ONE)
}

/// The power 1/2.4 of a mantissa from 0.8 to 2, highest power first. It is a minimax fit, with which a code is within
/// 0.005 of the curve, where D3D allows 0.1.
const ROOT: [f32; 5] = [-0.013_211_206, 0.103_571_98, -0.350_978_5, 0.860_939_5, 0.399_654_06];

/// The curved part starts at 0.8 times this.
const LOWEST_OCTAVE: f32 = 1.0 / 256.0;

/// By the low bits of its exponent, 1.055 × 255 times the same power of each octave below 1. A table that repeats after
/// eight entries takes AVX2 one instruction.
const OCTAVES: [u32; 16] = {
    /// The power 1/2.4 of a half.
    const STEP: f64 = 0.749_153_538_438_340_8;
    let (mut table, mut scale, mut exponent) = ([0; 16], 1.055 * 255.0 * STEP, 126);
    while exponent >= LOWEST_OCTAVE.to_bits() as usize >> 23 {
        table[exponent % 8] = (scale as f32).to_bits();
        table[exponent % 8 + 8] = table[exponent % 8];
        (scale, exponent) = (scale * STEP, exponent - 1);
    }
    table
};

/// A linear value on its way to a code.
#[derive(Clone, Copy)]
struct Unencoded<S: Simd> {
    linear: F32<S>,
    octave: U32<S>,
    mantissa: F32<S>,
}

impl<S: Simd> Unencoded<S> {
    #[inline(always)]
    fn of(linear: F32<S>) -> Self {
        let linear = linear.clamp(0.0, 1f32.next_down());
        let octave = (linear.as_u32() & f32::INFINITY.to_bits()).max(LOWEST_OCTAVE.to_bits());
        Self { linear, octave, mantissa: (linear.as_u32() + 1f32.to_bits() - octave).as_f32() }
    }

    /// `root` is [`ROOT`] of the mantissa.
    #[inline(always)]
    fn code(self, root: F32<S>) -> U32<S> {
        let Self { linear, octave, .. } = self;
        let curved = root * root.simd().load_array(&OCTAVES).permute(octave >> 23).as_f32() + (0.5 - 0.055 * 255.0);
        linear.le(0.003_130_8).select(linear * (12.92 * 255.0) + 0.5, curved).trunc_to_i32().as_u32()
    }
}

#[inline(always)]
pub(super) fn encode<S: Simd>(linear: F32<S>) -> U32<S> {
    let value = Unencoded::of(linear);
    let mut root = linear.simd().f32(ROOT[0]);
    for &coefficient in &ROOT[1..] {
        root = root * value.mantissa + coefficient;
    }
    value.code(root)
}

/// [`encode`] for the three channels of a colour.
#[inline(always)]
pub(super) fn encode_colour<S: Simd>(linear: [F32<S>; 3]) -> [U32<S>; 3] {
    let [r, g, b] = F32::abreast(linear);
    let [r, g, b] = [Unencoded::of(r), Unencoded::of(g), Unencoded::of(b)];
    let mut roots = [r.linear.simd().f32(ROOT[0]); 3];
    for &coefficient in &ROOT[1..] {
        let [x, y, z] = F32::abreast([roots[0] * r.mantissa, roots[1] * g.mantissa, roots[2] * b.mantissa]);
        roots = [x + coefficient, y + coefficient, z + coefficient];
    }
    [r.code(roots[0]), g.code(roots[1]), b.code(roots[2])]
}
