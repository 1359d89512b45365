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

/// The code plus a half, as a polynomial in the fourth root of the linear value, highest power first.
/// It is a minimax fit, within 0.01 of the curve, where D3D allows 0.1.
const CURVE: [f32; 5] = [20.739_227, -85.552_956, 286.283_72, 50.014_73, -15.975_959];

#[inline(always)]
pub(super) fn encode<S: Simd>(linear: F32<S>) -> U32<S> {
    let linear = linear.saturate();
    let root = linear.sqrt().sqrt();
    let mut curved = linear.simd().f32(CURVE[0]);
    for coefficient in &CURVE[1..] {
        curved = curved * root + *coefficient;
    }
    linear.le(0.003_130_8).select(linear * (12.92 * 255.0) + 0.5, curved).trunc_to_i32().as_u32()
}
