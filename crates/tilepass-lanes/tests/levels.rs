//! Each operation gives the bits of its scalar definition, at every level.

use half::f16;
use tilepass_lanes::{F32, FloatMode, Group, Level, Simd, U32, kernel, transpose_quads};

fn inputs(seed: u64) -> Vec<Group> {
    let mut random = fastrand::Rng::with_seed(seed);
    let edges = [0.0, -0.0, 0.5, -0.5, 1.5, 2.5, -2.5, 65504.0, 65520.0, 6e-8, 8388607.5, 2147483648.0, 4294967296.0];
    let mut lane = || match random.u8(0..6) {
        0 => random.choice(edges).map(f32::to_bits).unwrap(),
        1 => random.choice([f32::INFINITY, f32::NEG_INFINITY, f32::NAN]).unwrap().to_bits(),
        2 => (random.f32() * 200.0 - 100.0).to_bits(),
        3 => random.u32(0..40),
        // The odd ones lie midway between two halves.
        4 => (random.u32(2048..4096) as f32).to_bits(),
        _ => random.u32(..),
    };
    (0..200).map(|_| Group(std::array::from_fn(|_| lane()))).collect()
}

fn same(got: u32, wanted: u32) -> bool {
    got == wanted || (f32::from_bits(got).is_nan() && f32::from_bits(wanted).is_nan())
}

macro_rules! agree {
    ($($name:ident: |$a:ident, $b:ident| $wide:expr, $scalar:expr;)*) => {$(
        #[test]
        #[allow(unused_variables)]
        fn $name() {
            #[kernel]
            fn wide<S: Simd>(s: S, a: &Group, b: &Group) -> [u32; 16] {
                let $a = s.load(a);
                let $b = s.load(b);
                ($wide).as_u32().to_array()
            }
            for level in Level::available() {
                for (a, b) in inputs(1).iter().zip(&inputs(2)) {
                    for (lane, got) in wide(level, a, b).into_iter().enumerate() {
                        let $a = a.0[lane];
                        let $b = b.0[lane];
                        assert!(same(got, $scalar), "{}: {:#x}, {:#x} gave {got:#x}", level.name(), $a, $b);
                    }
                }
            }
        }
    )*};
}

fn f(bits: u32) -> f32 {
    f32::from_bits(bits)
}

fn nearest_half(x: f32) -> u32 {
    f16::from_f32(x).to_bits().into()
}

fn half_towards_zero(x: f32) -> u32 {
    nearest_half(x) - u32::from(f16::from_f32(x).to_f32().abs() > x.abs())
}

agree! {
    divides: |a, b| a.as_f32() / b.as_f32(), (f(a) / f(b)).to_bits();
    floors: |a, b| a.as_f32().floor(), f(a).floor().to_bits();
    ceils: |a, b| a.as_f32().ceil(), f(a).ceil().to_bits();
    truncates: |a, b| a.as_f32().trunc(), f(a).trunc().to_bits();
    rounds_ties_to_even: |a, b| a.as_f32().round(), f(a).round_ties_even().to_bits();
    min_prefers_a_number: |a, b| a.as_f32().min(b.as_f32()), if f(a) < f(b) || f(b).is_nan() { a } else { b };
    saturates_nan_to_zero: |a, b| a.as_f32().saturate(), if f(a) > 0.0 { f(a).min(1.0).to_bits() } else { 0 };
    converts_to_signed: |a, b| a.as_f32().to_i32(), f(a) as i32 as u32;
    converts_to_unsigned: |a, b| a.as_f32().to_u32(), f(a) as u32;
    converts_from_unsigned: |a, b| a.to_f32(), (a as f32).to_bits();
    compares_unsigned: |a, b| a.lt(b).select(a, b), a.min(b);
    compares_signed: |a, b| a.as_i32().ge(b.as_i32()).select(a, b), (a as i32).max(b as i32) as u32;
    shifts_each_lane: |a, b| a.shl_each(b) ^ a.shr_each(b), a.unbounded_shl(b) ^ a.unbounded_shr(b);
    shifts_in_the_sign: |a, b| a.as_i32().shr_each(b), (a as i32).unbounded_shr(b) as u32;
    multiplies_halves: |a, b| a.mul_high_u16(b) & 0xffff, ((a & 0xffff) * (b & 0xffff)) >> 16;
    subtracts_halves_down_to_zero: |a, b| a.saturating_sub_u16(b) >> 16, (a >> 16).saturating_sub(b >> 16);
    widens_halves: |a, b| a.half_to_f32(), f16::from_bits(a as u16).to_f32().to_bits();
    narrows_to_the_nearest_half: |a, b| a.as_f32().to_nearest_half(), nearest_half(f(a));
    rounds_to_the_nearest_half: |a, b| a.as_f32().round_to_half(), f16::from_f32(f(a)).to_f32().to_bits();
    narrows_towards_zero: |a, b| a.as_f32().to_half(), half_towards_zero(f(a));
}

#[kernel]
fn rearranged<S: Simd>(s: S) -> [[u32; 16]; 6] {
    let n = s.lane_index();
    [
        n.swap_rows_and_quads().to_array(),
        U32::from_bytes([n.as_i32(), n.as_i32() - 3, n.as_i32() * 40_000, s.i32(i32::MIN)]).to_array(),
        (n * 2).permute(!n).to_array(),
        transpose_quads([n, n + 100, n + 200, n + 300])[1].to_array(),
        s.mask(n.gt(12).bits()).keep(n.look_up(&[5, 6, 7])).to_array(),
        n.look_up_bytes(&[1, 2, 3, 4, 5]).to_array(),
    ]
}

#[kernel]
fn permuted_nearby<S: Simd>(s: S) -> [[u32; 16]; 2] {
    let (values, indices) = (s.lane_index() + 100, !s.lane_index());
    [values.permute_nearby::<0>(indices).to_array(), values.permute_nearby::<1>(indices).to_array()]
}

#[test]
fn each_half_of_a_group_chooses_among_its_own_two_quads() {
    let expected = [0, 4].map(|first| std::array::from_fn(|n| (100 + first + n / 8 * 4 + 7 - n % 8) as u32));
    Level::available().for_each(|level| assert_eq!(permuted_nearby(level), expected));
}

#[kernel]
fn widened<S: Simd>(s: S, runs: &[[u32; 4]; 4]) -> [[u32; 16]; 2] {
    let [first, second] = F32::from_runs_of_halves(s, runs.each_ref());
    [first.as_u32().to_array(), second.as_u32().to_array()]
}

#[test]
fn a_run_of_halves_becomes_the_same_quad_of_two_values() {
    let halves: [u16; 32] = std::array::from_fn(|n| f16::from_f32(n as f32).to_bits());
    let expected = [0, 4].map(|first| std::array::from_fn(|n| ((n / 4 * 8 + first + n % 4) as f32).to_bits()));
    Level::available().for_each(|level| assert_eq!(widened(level, &bytemuck::cast(halves)), expected));
}

#[kernel]
fn doubled<S: Simd>(s: S, x: f32) -> f32 {
    (s.f32(x) * 2.0).to_array()[0]
}

#[test]
fn shuffles_move_the_named_lanes() {
    for level in Level::available() {
        let [quads, bytes, reversed, column, looked_up, unaligned] = rearranged(level);
        assert_eq!(quads, [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15]);
        assert_eq!(
            bytes,
            std::array::from_fn(|n| u32::from_le_bytes([
                n as u8,
                (n as u8).saturating_sub(3),
                if n > 0 { 255 } else { 0 },
                0
            ]))
        );
        assert_eq!(reversed, std::array::from_fn(|n| 30 - 2 * n as u32));
        assert_eq!(column, std::array::from_fn(|n| (n % 4 * 100 + n / 4 * 4 + 1) as u32));
        assert_eq!(looked_up, std::array::from_fn(|n| if n > 12 { 7 } else { 0 }));
        assert_eq!(unaligned, std::array::from_fn(|n| if n == 0 { 0x0403_0201 } else { 0x0504_0302 }));
    }
}

#[test]
fn denormals_are_flushed_only_within_the_mode() {
    let double = || doubled(Level::best(), std::hint::black_box(f(3))).to_bits();
    let mode = FloatMode::flush_denormals();
    assert_eq!(double(), 0);
    drop(mode);
    assert_eq!(double(), 6);
}

#[test]
fn the_hosts_mode_comes_back_within_any_of_ours() {
    let double = || doubled(Level::best(), std::hint::black_box(f(3))).to_bits();
    let _outer = FloatMode::flush_denormals();
    let _inner = FloatMode::flush_denormals();
    {
        let _host = FloatMode::of_host();
        assert_eq!(double(), 6);
        // A callback may call us, and be called back again.
        let _ours = FloatMode::flush_denormals();
        assert_eq!(double(), 0);
        let _host = FloatMode::of_host();
        assert_eq!(double(), 6);
    }
    assert_eq!(double(), 0);
}

#[kernel]
fn arithmetic<S: Simd>(s: S, a: &Group, b: &Group) -> [[u32; 16]; 12] {
    let a = s.load_f32(a);
    let b = s.load_f32(b);
    [
        (a + b).as_u32().to_array(),
        (a * b).as_u32().to_array(),
        (a / b).as_u32().to_array(),
        a.min_or(b).as_u32().to_array(),
        a.max_or(b).as_u32().to_array(),
        a.saturate().as_u32().to_array(),
        a.sqrt().as_u32().to_array(),
        a.floor().as_u32().to_array(),
        a.ceil().as_u32().to_array(),
        a.round().as_u32().to_array(),
        a.lt(b).to_u32().to_array(),
        a.eq(b).to_u32().to_array(),
    ]
}

#[test]
fn a_flushed_denormal_is_a_zero_of_its_sign_to_every_operation() {
    let flushed = |group: &Group| Group(group.0.map(|bits| if f(bits).is_subnormal() { bits & 1 << 31 } else { bits }));
    let with_signs =
        |seed| -> Vec<_> { inputs(seed).iter().map(|group| Group(group.0.map(|bits| bits ^ (bits << 31)))).collect() };
    let operands: Vec<_> = with_signs(1).into_iter().zip(with_signs(2)).collect();
    let zeros: Vec<_> = operands.iter().map(|(a, b)| (flushed(a), flushed(b))).collect();
    let _mode = FloatMode::flush_denormals();
    for level in Level::available() {
        for ((a, b), (zero_a, zero_b)) in operands.iter().zip(&zeros) {
            let wanted = arithmetic(Level::PORTABLE, zero_a, zero_b);
            for (operation, got) in arithmetic(level, a, b).into_iter().enumerate() {
                let agrees = got.into_iter().zip(wanted[operation]).all(|(got, wanted)| same(got, wanted));
                assert!(agrees, "{}: operation {operation} of {a:x?} and {b:x?} gave {got:x?}", level.name());
            }
        }
    }
}
