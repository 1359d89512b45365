use std::sync::Arc;

use tilepass_shader::{Binding, RangeKind};
use tilepass_texture::{BufferLayout, Region, ViewKind};

use crate::arithmetic::pair;
use crate::harness::*;

/// The bits of 0 to 7.
const SMALL_HALVES: [u32; 8] = [0, 0x3c00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600, 0x4700];

fn raw_uav(region: &Region) -> Vec<Bound> {
    vec![(RangeKind::Uav, 1, one(view(ViewKind::UnorderedAccess, BufferLayout::Raw, 0, region)))]
}

#[test]
fn wave_operations_see_the_active_lanes() {
    let inputs = random_inputs(320);
    job(&inputs).expect("cs_waves", |thread, [x, _, _, w]| {
        let lane = thread % 16;
        let wave = &inputs[thread - thread % 16..][..16];
        let everyone = [16, lane as u32, wave[5][1], wave[lane ^ 3][1]];
        if x & 1 == 0 {
            return [everyone, [0; 4], [0; 4], [0; 4]];
        }
        let active = || (0..16).filter(|&other| wave[other][0] & 1 == 1);
        let ballot = |test: &dyn Fn(Words) -> bool| active().filter(|&o| test(wave[o])).map(|o| 1 << o).sum::<u32>();
        let values = |lanes: u32| active().filter(move |other| lanes >> other & 1 == 1).map(|other| wave[other][1]);
        let sum = |lanes| values(lanes).fold(0, u32::wrapping_add);
        let odd = ballot(&|u| u[2] & 1 == 1);
        let alike = ballot(&|u| u[3] & 3 == w & 3);
        let below = (1 << lane) - 1;
        let first = active().next().unwrap();
        [
            everyone,
            [sum(!0), values(!0).min_by_key(|&y| y as i32).unwrap(), values(!0).fold(0, |a, b| a ^ b), odd],
            [sum(below), (odd & below).count_ones(), wave[first][1], (first == lane).into()],
            [(ballot(&|u| u[3] % 8 == 0) != 0).into(), 1, alike, sum(alike & below)],
        ]
    });
}

#[test]
fn lanes_that_break_in_different_rounds_do_not_meet() {
    let inputs = random_inputs(64);
    job(&inputs).expect("cs_scalarised", |thread, [x, ..]| {
        [[inputs[thread - thread % 16..][..16].iter().filter(|other| other[0] % 4 == x % 4).count() as u32; 4]]
    });
}

#[test]
fn integers_of_64_bits() {
    let inputs = random_inputs(320);
    let join = |low: u32, high: u32| u64::from(high) << 32 | u64::from(low);
    let high_bit = |value: u64| value.checked_ilog2().unwrap_or(u32::MAX);
    job(&inputs).expect("cs_longs", |_, [x, y, z, w]| {
        let a = join(x, y);
        let b = join(z, w);
        [
            pair(a.wrapping_add(b), a.wrapping_mul(b)),
            pair(a / (b >> 20 | 1), (a as i64 >> (z & 63)) as u64),
            [(a < b).into(), ((a as i64) < b as i64).into(), a.count_ones(), high_bit(a)],
            [x, (x as i32 >> 31) as u32, (a as f32).to_bits(), high_bit(a & a.wrapping_neg())],
        ]
    });
    each_form("cs_longs", |shader, executor| {
        let total = buffer(&[0; 4]);
        Job { bindings: raw_uav(&total), ..job(&inputs) }.run(shader, executor).unwrap();
        assert_eq!(contents(&total), pair(inputs.iter().map(|u| join(u[0], u[1])).fold(0, u64::wrapping_add), 0));
    });
}

#[test]
fn numbers_of_16_bits_wrap_and_round() {
    // Halves have eleven significant bits.
    let to_half = |value: f32| {
        let step = (value / 2048.0).floor().clamp(0.5, 2.0) * 2.0;
        (value / step).round_ties_even() * step
    };
    let inputs = random_inputs(320);
    let shorts = buffer(&[0; 160]);
    Job { bindings: raw_uav(&shorts), ..job(&inputs) }.expect("cs_shorts", |thread, input @ [x, y, z, w]| {
        let c = x as i16;
        let d = y as i16;
        let h = to_half((z % 4096) as f32);
        let dot =
            |widen: fn(u8) -> i32| (0..4).map(|i| widen(x.to_le_bytes()[i]) * widen(y.to_le_bytes()[i])).sum::<i32>();
        let clamped = u32::from_le_bytes(input.map(|word| (word as i32 >> 22).clamp(0, 255) as u8));
        [
            [x.wrapping_mul(y) & 0xffff, c.wrapping_add(d) as u32, (c < d).into(), (c >> 3) as u32],
            [
                h.to_bits(),
                to_half(h + (w % 8) as f32).to_bits(),
                SMALL_HALVES[w as usize % 8],
                inputs[thread ^ 63][0] & 0xffff,
            ],
            [
                z.wrapping_add(dot(i32::from) as u32),
                dot(|byte| (byte as i8).into()) as u32,
                clamped,
                (x >> 16) as i8 as u32,
            ],
        ]
    });
    assert_eq!(contents(&shorts), inputs.chunks(2).map(|two| two[0][1] & 0xffff | two[1][1] << 16).collect::<Vec<_>>());
}

#[test]
fn halves_in_memory_are_also_their_bits() {
    let inputs = random_inputs(128);
    job(&inputs).expect("cs_punned_halves", |thread, input @ [_, _, z, w]| {
        let fraction = input[z as usize & 1] & 0x3ff;
        [[
            (2.0 + fraction as f32 / 512.0).to_bits(),
            SMALL_HALVES[inputs[thread ^ 63][3] as usize % 8],
            [0x3c00, 0xc000, 0x3800, 0x6400][z as usize % 4],
            [1f32, -2.0, 0.5, 1024.0][w as usize % 4].to_bits(),
        ]]
    });
}

#[test]
fn the_descriptor_heap_is_indexed_directly() {
    let bindings = vec![(RangeKind::ResourceHeap, 0, Binding::Array(Arc::new(FourTables)))];
    Job { bindings, ..job(&random_inputs(128)) }
        .expect("cs_heaps", |_, [x, ..]| [[if x % 5 < 4 { x % 5 * 10 + 1 } else { 0 }; 4]]);
}

#[test]
fn compute_derivatives_use_squares_of_threads() {
    job(&[[0; 4]; 64]).expect("cs_derivatives", |thread, _| [[2 * (thread as u32 & 6) + 1, 10, 0, 0]]);
}

#[test]
fn functions_that_were_not_inlined_are_called() {
    let scrambled = |x: u32| x.wrapping_mul(3).wrapping_add(1);
    job(&random_inputs(64)).expect("cs_calls", |_, [x, y, ..]| {
        let sequence = std::iter::successors(Some(x), |&x| Some(scrambled(x) >> 1));
        let (steps, found) = (0..5).zip(sequence).find(|(_, x)| x % 4 == 0).unwrap_or((5, 1));
        [[found, steps, scrambled(y), steps + 1]]
    });
}

#[test]
fn denormals_are_kept_on_request() {
    job(&random_inputs(64)).expect("cs_denormals", |_, input| {
        // The bits of denormals are in proportion to their values.
        let [x, y, ..] = input.map(|word| word & 0x7f_ffff);
        [[x + y, (x < y).into(), 0, 0]]
    });
}

#[test]
fn root_constants_can_be_indexed() {
    let constants = Binding::Constants { words: (100..120).collect(), range: 2..18 };
    let inputs = random_inputs(64);
    let job = Job { bindings: vec![(RangeKind::Cbv, 0, constants)], ..job(&inputs) };
    job.expect("cs_indexed_constants", |_, [x, ..]| [[0, 1, 2, 3].map(|word| 102 + 4 * (x % 4) + word)]);
}
