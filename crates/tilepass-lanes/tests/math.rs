//! The transcendental functions keep their stated bounds, and give the same bits at every level.

use tilepass_lanes::{FloatMode, Level, Simd, kernel, math};

const EXP2: usize = 0;
const LOG2: usize = 1;
const SIN: usize = 2;
const COS: usize = 3;
const ATAN: usize = 4;

#[kernel]
fn all_functions<S: Simd>(s: S, x: f32) -> [f32; 5] {
    let x = s.f32(x);
    let [a, b, c, d, e] = [math::exp2(x), math::log2(x), math::sin(x), math::cos(x), math::atan(x)];
    [a.to_array()[0], b.to_array()[3], c.to_array()[7], d.to_array()[8], e.to_array()[15]]
}

fn evaluate(function: usize, x: f32) -> f32 {
    let _mode = FloatMode::flush_denormals();
    let expected = all_functions(Level::PORTABLE, x)[function];
    for got in Level::available().map(|level| all_functions(level, x)[function]) {
        assert!(got.to_bits() == expected.to_bits() || got.is_nan() && expected.is_nan(), "function {function} of {x}");
    }
    expected
}

#[test]
fn errors_stay_within_their_bounds() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let unit = random.f32() * 2.0 - 1.0;
        let positive = f32::from_bits(random.u32(0x0080_0000..0x7f80_0000));
        let cases = [
            (EXP2, unit * 126.0, f64::exp2 as fn(f64) -> f64, true, 22),
            (LOG2, positive, f64::log2, true, 21),
            (LOG2, unit * 0.5 + 1.0, f64::log2, true, 21),
            (SIN, unit * 3141.0, f64::sin, false, 22),
            (COS, unit * 3141.0, f64::cos, false, 22),
            (ATAN, unit * 4.0, f64::atan, false, 22),
            (ATAN, positive, f64::atan, false, 22),
        ];
        for (function, x, exact, is_relative, bits) in cases {
            let got = f64::from(evaluate(function, x));
            let exact = exact(x.into());
            let bound = 0.5f64.powi(bits) * if is_relative { exact.abs() } else { 1.0 };
            assert!((got - exact).abs() <= bound, "function {function} of {x} gave {got} for {exact}");
        }
    }
}

#[test]
fn special_values_are_exact() {
    const INFINITY: f32 = f32::INFINITY;
    let cases = [
        (
            EXP2,
            &[(0.0, 1.0), (10.0, 1024.0), (-127.0, 0.0), (128.0, INFINITY), (-INFINITY, 0.0), (f32::NAN, f32::NAN)][..],
        ),
        (
            LOG2,
            &[(1.0, 0.0), (0.25, -2.0), (0.0, -INFINITY), (1e-40, -INFINITY), (-1.0, f32::NAN), (INFINITY, INFINITY)],
        ),
        (SIN, &[(0.0, 0.0), (INFINITY, f32::NAN)]),
        (COS, &[(0.0, 1.0), (INFINITY, f32::NAN)]),
        (ATAN, &[(0.0, 0.0), (-INFINITY, -std::f32::consts::FRAC_PI_2), (f32::NAN, f32::NAN)]),
    ];
    for (function, &(x, expected)) in
        cases.into_iter().flat_map(|(function, pairs)| pairs.iter().map(move |it| (function, it)))
    {
        let got = evaluate(function, x);
        assert!(got == expected || got.is_nan() && expected.is_nan(), "function {function} of {x} gave {got}");
    }
}
