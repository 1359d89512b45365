use crate::harness::*;

fn first_bit_high(value: u32) -> u32 {
    value.checked_ilog2().unwrap_or(u32::MAX)
}

#[test]
fn integer_instructions() {
    job(&random_inputs(2048)).expect("cs_integers", |_, [x, y, z, w]| {
        let s = x as i32;
        let t = y as i32;
        [
            [x.wrapping_add(y), x.wrapping_sub(y), x.wrapping_mul(y), x.wrapping_mul(y).wrapping_add(z)],
            [x.checked_div(y).unwrap_or(u32::MAX), x.checked_rem(y).unwrap_or(u32::MAX), x / 7, x % 16],
            [s.wrapping_div(t | 2), s.wrapping_rem(t | 2), s.wrapping_abs(), s.wrapping_neg()].map(|v| v as u32),
            [x.min(y), x.max(y), s.min(t) as u32, s.max(t) as u32],
            [x.wrapping_shl(y), x.wrapping_shr(y), s.wrapping_shr(y) as u32, !x ^ (y & z | w)],
            [x.count_ones(), x.reverse_bits(), first_bit_high(x & x.wrapping_neg()), first_bit_high(x)],
            [first_bit_high((s ^ s >> 31) as u32), x >> 5 & 0x3ff, (s << 4 >> 20) as u32, x & !0xff0 | y << 4 & 0xff0],
            [(x as f32).to_bits(), (s as f32).to_bits(), u32::from(x < y) + 2 * u32::from(s < t), x & 0xbbff],
        ]
    });
}

#[test]
fn float_instructions_follow_ieee_and_the_nan_rules() {
    let values = [0.0, 0.5, -0.5, 1.5, 2.5, -3.75, 0.1, 7.0, 1e9, 3e9, 5e9, -3e9, f32::INFINITY, f32::NAN, 1e-3, -1.0];
    let inputs: Vec<Words> = (0..256).map(|i| [values[i / 16], values[i % 16], 0.3, 0.0].map(f32::to_bits)).collect();
    each_form("cs_floats", |shader, executor| {
        for (slots, input) in job(&inputs).run(shader, executor).unwrap().outputs.iter().zip(&inputs) {
            let [x, y, z, _] = input.map(f32::from_bits);
            let floats = [
                [x + y, x - y, x * y, x / y],
                [x.min(y), x.max(y), if x > 0.0 { x.min(1.0) } else { 0.0 }, -x.abs()],
                [x.floor(), x.ceil(), x.trunc(), x.round_ties_even()],
            ];
            let got = slots[..3].as_flattened().iter().chain(&slots[4][2..]).map(|&bits| f32::from_bits(bits));
            for (got, expected) in got.zip(floats.into_iter().flatten().chain([x.sqrt(), x * y + z])) {
                assert!(got == expected || got.is_nan() && expected.is_nan(), "{got} for {expected}, with {x} and {y}");
            }
            assert_eq!(slots[3], [x < y, x >= y, x == y, x.is_infinite()].map(u32::from), "{x} and {y}");
            assert_eq!(slots[4][..2], [x as i32 as u32, y as u32], "{x} and {y}");
        }
    });
}

#[test]
fn transcendentals_are_close() {
    let inputs: Vec<Words> = (0..1024).map(|i| [((i as f32 - 511.5) / 40.0).to_bits(), 0, 0, 0]).collect();
    each_form("cs_transcendentals", |shader, executor| {
        for (slots, input) in job(&inputs).run(shader, executor).unwrap().outputs.iter().zip(&inputs) {
            let x = f64::from(f32::from_bits(input[0]));
            // FXC expands the second row into coarse polynomials of its own.
            let rows = [
                ([x.sin(), x.cos(), x.exp2(), x.abs().log2()], 5e-7),
                ([x.atan(), (x / 16.0).asin(), (x / 16.0).acos(), x.tanh()], 1e-4),
                ([x - x.floor(), 1.0 / x.abs().sqrt(), x.sinh(), x.cosh()], 2e-6),
            ];
            for (got, (expected, tolerance)) in slots.iter().zip(rows) {
                for (got, expected) in got.map(f32::from_bits).into_iter().zip(expected) {
                    let error = (f64::from(got) - expected).abs() / expected.abs().max(1.0);
                    assert!(error < tolerance, "{got} for {expected} at {x}");
                }
            }
        }
    });
}

pub fn pair(a: u64, b: u64) -> Words {
    [a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32]
}

#[test]
fn doubles_keep_their_precision_and_denormals() {
    let values = [0.1, -2.5, 1e-310, 3.0, 123_456.789, -1e9, 1.0 / 3.0, 7e-20f64].map(f64::to_bits);
    let inputs: Vec<Words> = (0..64).map(|i| pair(values[i / 8], values[i % 8])).collect();
    job(&inputs).expect("cs_doubles", |thread, [x, ..]| {
        let [a, b] = [values[thread / 8], values[thread % 8]].map(f64::from_bits);
        let doubles = |a: f64, b: f64| pair(a.to_bits(), b.to_bits());
        [
            doubles(a + b, a * b),
            doubles(a / b, a.mul_add(b, a)),
            doubles(a.min(b), -a.abs()),
            [(a < b).into(), (a != b).into(), (a as f32).to_bits(), a as i32 as u32],
            doubles((x as i32).into(), if a >= b { x.into() } else { b }),
        ]
    });
}

#[test]
fn a_clamped_float_converts_as_any_other() {
    let mut inputs = random_inputs(256);
    for (input, edge) in inputs.iter_mut().zip([f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 2_147_483_648.0, -1.5]) {
        input[0] = edge.to_bits();
    }
    job(&inputs).expect("cs_clamped_conversions", |_, [x, ..]| {
        let x = f32::from_bits(x);
        let at_most = |limit: f32| if x.is_nan() { limit } else { x.min(limit) };
        let clamped = if x.is_nan() { i32::MIN } else { at_most(2_147_483_520.0) as i32 };
        [[clamped, at_most(100.0) as i32, at_most(2_147_483_648.0) as i32, 0].map(i32::cast_unsigned)]
    });
}
