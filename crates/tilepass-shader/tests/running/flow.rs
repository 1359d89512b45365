use tilepass_shader::{Environment, Hung, RangeKind};

use crate::harness::*;

#[test]
fn lanes_leave_nested_loops_at_different_times() {
    job(&random_inputs(1024)).expect("cs_loops", |_, input| {
        let [x, y, z, w] = input.map(|word| word % 23);
        let mut sum = 0;
        let mut last = 99;
        let mut swapped = false;
        for i in (0..x).filter(|&i| i != y) {
            let mut j = 0;
            while j < i {
                last = i * j;
                if last > z * 4 {
                    break;
                }
                sum += last;
                j += 1;
            }
            sum ^= j;
            swapped = !swapped;
            if sum % 31 == w + 8 {
                return [[sum, last, i, 0]];
            }
        }
        [[sum, last, x, if swapped { 21 } else { 12 }]]
    });
}

#[test]
fn uniform_loops_leave_idle_lanes_alone() {
    let bindings = vec![(RangeKind::Cbv, 0, root_constants(&(5..37).collect::<Vec<_>>()))];
    Job { bindings, ..job(&random_inputs(320)) }.expect("cs_uniform_loops", |_, [mut a, mut b, z, w]| {
        let mut scale = 1;
        let rounds = if w & 3 == 0 { 0 } else { 5 };
        for i in 0..rounds {
            (a, b, scale) = (b, a.wrapping_add(scale), scale * 3 + 6 + 4 * i);
            if z >> i & 1 == 1 {
                a = (0..=i).fold(a, |a, j| a.wrapping_mul(5).wrapping_add(j));
            }
        }
        [[a, b, scale, rounds]]
    });
}

#[test]
fn counted_loops_give_the_same_whether_unrolled_or_not() {
    let inputs = random_inputs(128);
    job(&inputs).expect("cs_counted_loops", |_, [mut a, mut b, z, w]| {
        let mut stored = [0; 2];
        for j in (0..z % 3).flat_map(|_| 0..5) {
            (a, b) = (b, a.wrapping_mul(3).wrapping_add(inputs[j][3]));
            stored[j % 2] = b;
        }
        let sum = (0..500).fold(0u32, |sum, _| sum.wrapping_mul(7).wrapping_add(w));
        [[a, b, sum, 500], [stored[0]; 4], [stored[1]; 4]]
    });
}

#[test]
fn switches_take_each_lane_to_its_case() {
    job(&random_inputs(320)).expect("cs_switch", |_, [x, y, z, w]| {
        [[match x % 6 {
            0 => y,
            1 | 4 if y & 1 == 1 => 7,
            1 | 4 => z.wrapping_add(1),
            2 => w.wrapping_mul(3),
            _ => 5,
        }; 4]]
    });
}

#[test]
fn subroutines_are_called() {
    job(&random_inputs(64))
        .expect("cs_subroutines", |_, [x, y, z, w]| [[[y.wrapping_add(1), z.wrapping_mul(2), w][x as usize % 3]; 4]]);
}

#[test]
fn an_endless_loop_ends_as_hung() {
    let inputs = random_inputs(64);
    let environment = Environment { instruction_limit: 10_000, ..Environment::default() };
    each_form("cs_endless", |shader, executor| {
        assert_eq!(
            Job { environment, ..job(&inputs) }.run(shader, executor).err(),
            Some(Hung { overrun: tilepass_shader::Overrun::Batch(10_000), work: 0 })
        );
    });
}
