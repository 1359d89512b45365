//! Group-shared memory and group barriers.

use super::rig::*;

const RACE: &str = "error group-memory-race";
const UNWRITTEN: &str = "error group-memory";
const DIVERGENT: &str = "error divergent-barrier";

#[test]
fn a_read_of_another_threads_write_needs_a_barrier() {
    run("cs_swap", 0, 1).finds(&[RACE]);
    run("cs_swap", 1, 1).is_quiet();
    run("cs_swap", 0, 0).is_quiet();
    run("cs_fenced_swap", 0, 1).finds(&[RACE]);
}

#[test]
fn a_reduction_needs_a_barrier_after_each_step_but_the_last() {
    Run { count: 5, ..run("cs_reduce", 16, 0) }.finds(&[RACE]);
    Run { count: 5, ..run("cs_reduce", 1, 0) }.is_quiet();
}

#[test]
fn a_read_races_with_an_atomic_that_changes_the_word() {
    run("cs_peek", 0, 1).finds(&[RACE]);
    run("cs_peek", 0, 0).is_quiet();
}

#[test]
fn a_race_across_the_batches_of_a_large_group_is_no_undefined_read() {
    run("cs_wide_swap", 0, 0).finds(&[RACE]);
    run("cs_wide_swap", 1, 0).is_quiet();
}

#[test]
fn a_write_after_a_read_needs_a_barrier_unless_it_changes_nothing() {
    run("cs_rounds", 0, 1).finds(&[RACE]);
    run("cs_rounds", 1, 1).is_quiet();
    run("cs_rounds", 0, 0).is_quiet();
}

#[test]
fn threads_may_write_one_value_to_one_word() {
    run("cs_one_word", 0, 1).finds(&[RACE]);
    run("cs_one_word", 0, 0).is_quiet();
    run("cs_folded", 0, 1).finds(&[RACE]);
    run("cs_folded", 0, 0).is_quiet();
}

#[test]
fn an_exchange_writes_a_word_and_gives_what_it_held() {
    run("cs_bins", 32, 0).is_quiet();
    run("cs_bins", 31, 0).finds(&[UNWRITTEN]);
    run("cs_bins", 32, 1).finds(&[UNWRITTEN]);
}

#[test]
fn atomics_race_with_a_plain_write_and_not_with_each_other() {
    run("cs_total", 0, 1).finds(&[RACE]);
    run("cs_total", 1, 1).is_quiet();
}

#[test]
fn a_race_within_a_wave_is_a_warning_if_the_shader_knows_of_waves() {
    for shaders in ["cs_wave_swap", "cs_sized_swap"] {
        run(shaders, 0, 15).finds(&["warning group-memory-race"]);
        run(shaders, 0, 16).finds(&[RACE]);
    }
}

#[test]
fn an_atomic_on_an_unwritten_word_leaves_it_undefined() {
    run("cs_total", 1, 0).finds(&[UNWRITTEN]);
}

#[test]
fn an_unwritten_word_counts_only_if_it_changes_a_result() {
    run("cs_slots", 32, 33).finds(&[UNWRITTEN]);
    run("cs_slots", 32, 32).is_quiet();
    run("cs_slots", 64, 64).is_quiet();
}

#[test]
fn all_threads_of_a_group_reach_a_barrier_or_none() {
    Run { count: 3, ..run("cs_early_return", 100, 0) }.finds(&[DIVERGENT]);
    Run { count: 3, ..run("cs_early_return", 128, 0) }.is_quiet();
    run("cs_wide_return", 256, 0).finds(&[DIVERGENT]);
    run("cs_wide_return", 512, 0).is_quiet();
    run("cs_two_barriers", 32, 0).finds(&[DIVERGENT]);
    run("cs_two_barriers", 64, 0).is_quiet();
}

#[test]
fn all_threads_of_a_group_make_the_same_rounds_past_a_barrier() {
    Run { count: 5, ..run("cs_skipping", 2, 0) }.finds(&[DIVERGENT]);
    Run { count: 5, ..run("cs_skipping", 0, 0) }.is_quiet();
}

#[test]
fn a_group_shared_array_has_bounds() {
    run("cs_past_tile", 1, 0).finds(&["error out-of-bounds"]);
    run("cs_past_tile", 0, 1).finds(&["error out-of-bounds"]);
    run("cs_past_tile", 0, 0).is_quiet();
}
