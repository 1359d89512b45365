//! Unset values, NaNs and derivatives.

use super::rig::*;
use crate::kit::*;

const UNSET: &str = "error unset-value";
const NAN: &str = "warning nan scene";
const STORED_NAN: &str = "warning nan result";

fn writing(write_mask: u8) -> TargetBlend {
    TargetBlend { write_mask, ..TargetBlend::OPAQUE }
}

#[test]
fn an_unset_local_counts_only_where_it_is_used() {
    run("cs_unset", 16, 33).finds(&[UNSET]);
    run("cs_unset", 16, 32).is_quiet();
    run("cs_local", 4, 4).finds(&[UNSET]);
    run("cs_local", 4, 3).is_quiet();
}

#[test]
fn an_output_that_the_stage_before_never_writes_is_unset() {
    for shaders in ["vs_red_only ps_extra", "vs_red_only gs_pass ps_extra", "vs_red_only hs_pass ds_quad ps_extra"] {
        run(shaders, 0, 1).finds(&[UNSET]);
        run(shaders, 0, 0).is_quiet();
        Run { blend: writing(1), ..run(shaders, 0, 1) }.is_quiet();
    }
}

#[test]
fn an_output_that_only_some_vertices_set_is_followed_to_their_pixels() {
    for shaders in ["vs_first_only ps_extra", "vs_first_only gs_pass ps_extra"] {
        Run { count: 2, ..run(shaders, 0, 2) }.finds(&[UNSET]);
        Run { count: 2, ..run(shaders, 0, 1) }.is_quiet();
    }
}

#[test]
fn an_unset_output_counts_if_it_is_streamed() {
    for shaders in ["vs_first_only ps_extra", "vs_first_only gs_pass ps_extra", "vs_red_only ps_extra"] {
        Run { count: 2, streamed: 2, ..run(shaders, 0, 0) }.finds(&[UNSET]);
        Run { count: 2, streamed: 1, ..run(shaders, 0, 0) }.is_quiet();
    }
}

#[test]
fn what_an_unoptimised_shader_leaves_unset_is_harmless_until_used() {
    run("vs_half ps_unoptimised", 1, 0).finds(&[UNSET]);
    run("vs_half ps_unoptimised", 2, 0).is_quiet();
}

#[test]
fn an_unset_alpha_counts_if_it_is_written_or_weighs() {
    let draw = run("vs_half ps_no_alpha", 0, 0);
    draw.finds(&[UNSET]);
    Run { blend: writing(7), ..draw }.is_quiet();
    Run { format: Format::R11G11B10Float, ..draw }.is_quiet();
    Run { blend: TargetBlend { write_mask: 7, ..OVER }, ..draw }.finds(&[UNSET]);
}

#[test]
fn a_nan_counts_where_arithmetic_made_it_and_it_is_written() {
    let draw = Run { x: 20.0, ..run("vs_half ps_root", 0, 0) };
    draw.finds(&[NAN]);
    Run { format: COLOR.format, ..draw }.finds(&[NAN]);
    Run { x: 0.0, ..draw }.is_quiet();
    Run { a: 1, ..draw }.is_quiet();
    Run { y: 20.0, ..draw }.is_quiet();
    Run { y: 19.0, ..draw }.finds(&[NAN]);
    Run { blend: writing(0b1101), ..draw }.is_quiet();
    Run { x: 0.0, b: f32::NAN.to_bits(), ..draw }.is_quiet();
}

#[test]
fn each_function_makes_a_nan_outside_its_domain() {
    for function in 0..9 {
        run("cs_arithmetic", function, 0).finds(&[STORED_NAN]);
        Run { x: 0.5, ..run("cs_arithmetic", function, 0) }.is_quiet();
    }
    run("cs_double", 0, 0).finds(&[STORED_NAN]);
    Run { x: 1.0, ..run("cs_double", 0, 0) }.is_quiet();
    Run { x: 62.0, ..run("cs_half", 0, 0) }.finds(&[STORED_NAN]);
    Run { x: 63.0, ..run("cs_half", 0, 0) }.is_quiet();
}

#[test]
fn a_nan_that_is_mended_or_is_a_constant_or_a_bit_cast_is_quiet() {
    (0..5).for_each(|way| run("cs_mended", way, 0).is_quiet());
}

#[test]
fn a_nan_is_followed_through_group_memory() {
    Run { x: 9.0, ..run("cs_shared_nan", 11, 0) }.finds(&[STORED_NAN]);
    Run { x: 9.0, ..run("cs_shared_nan", 10, 0) }.is_quiet();
}

#[test]
fn an_alpha_of_zero_hides_a_nan_only_on_a_normalised_target() {
    let draw = Run { x: 20.0, blend: OVER, ..run("vs_half ps_root", 0, 0) };
    draw.finds(&[NAN]);
    Run { format: COLOR.format, ..draw }.is_quiet();
}

#[test]
fn a_nan_is_followed_back_to_the_stage_that_made_it() {
    let cases = [
        ("vs_normal ps_extra", [0.0, 1.0], "vertex"),
        ("vs_normal gs_pass ps_extra", [0.0, 1.0], "vertex"),
        ("vs_half hs_pass ds_quad ps_extra", [0.0, -1.0], "hull"),
    ];
    for (shaders, [x, y], stage) in cases {
        for report in (Run { x, y, ..run(shaders, 0, 1) }).reports(|_| {}) {
            assert_eq!(summaries(&report), [NAN], "{report}");
            assert_eq!(report.findings[0].shader.as_ref().unwrap().stage, stage);
        }
        Run { x: 1.0, y: 1.0, ..run(shaders, 0, 1) }.is_quiet();
    }
    run("vs_normal ps_extra", 0, 0).is_quiet();
}

#[test]
fn a_nan_is_judged_by_what_the_thread_read_before_it_wrote() {
    Run { x: 1.0, y: 2.0, ..run("cs_in_place", 0, 0) }.finds(&[STORED_NAN]);
    Run { y: -2.0, source: f32::NAN.to_bits(), ..run("cs_in_place", 0, 0) }.is_quiet();
}

#[test]
fn looking_for_a_nans_birth_repeats_no_write() {
    let dispatch = Run { x: 1.0, y: 2.0, ..run("cs_in_place", 0, 0) };
    let bytes = dispatch.submit(&mut Gpu::with(|_| {}), &[std::fs::read(shader_path("cs_in_place.dxil")).unwrap()]);
    assert_eq!(bytes[..4], 2f32.to_le_bytes());
    assert_eq!(bytes[800..804], 64u32.to_le_bytes());
}

#[test]
fn a_nan_that_is_stored_past_a_textures_edge_is_dropped() {
    Run { x: 98.0, count: 7, ..run("cs_canvas", 0, 0) }.finds(&["warning nan canvas"]);
    Run { x: 99.0, count: 7, ..run("cs_canvas", 0, 0) }.is_quiet();
}

#[test]
fn a_sample_needs_its_whole_quad_if_it_chooses_among_mips() {
    let draw = Run { x: 21.0, y: 2.0, shown: Shown::Images(3), ..run("vs_half ps_branch_sample", 0, 0) };
    draw.finds(&["warning divergent-derivative even"]);
    Run { x: 22.0, ..draw }.is_quiet();
    Run { shown: Shown::Images(1), ..draw }.is_quiet();
    for shaders in ["vs_half ps_late_sample", "vs_half ps_loop_sample"] {
        Run { shaders, ..draw }.finds(&["warning divergent-derivative even"]);
        Run { shaders, x: 22.0, ..draw }.is_quiet();
    }
    let excused = [
        "vs_half ps_plain_sample",
        "vs_half ps_discard_sample",
        "vs_half ps_clipped_sample",
        "vs_half ps_given_slopes",
    ];
    excused.into_iter().for_each(|shaders| Run { shaders, ..draw }.is_quiet());
}

#[test]
fn a_derivative_needs_the_lanes_that_it_subtracts() {
    Run { x: 21.0, ..run("vs_half ps_branch_slope", 1, 0) }.finds(&["warning divergent-derivative"]);
    Run { x: 21.0, ..run("vs_half ps_branch_slope", 0, 0) }.is_quiet();
    Run { x: 21.0, ..run("vs_half ps_late_slope", 0, 0) }.finds(&["warning divergent-derivative"]);
    Run { x: 22.0, ..run("vs_half ps_late_slope", 0, 0) }.is_quiet();
    run("cs_slope", 3, 0).finds(&["warning divergent-derivative"]);
    run("cs_slope", 4, 0).is_quiet();
}
