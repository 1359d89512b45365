//! Bounds, the sorts of views, and indices.

use tilepass::report::Suppressions;

use super::rig::*;
use crate::kit::*;

const RAW: BufferLayout = BufferLayout::Raw;
const TYPED: BufferLayout = BufferLayout::Typed { format: Format::R32Uint, mapping: ComponentMapping::IDENTITY };
const STATIC: Volatility = Volatility::empty();

#[test]
fn a_read_past_a_root_descriptors_resource_counts_if_it_is_used() {
    run("cs_gather", SOURCE_WORDS - 63, 64).finds(&["error out-of-bounds source"]);
    run("cs_gather", SOURCE_WORDS - 63, 63).is_quiet();
    run("cs_gather", SOURCE_WORDS - 64, 64).is_quiet();
    run("cs_gather", 1 << 30, 64).finds(&["error out-of-bounds source"]);
}

#[test]
fn a_write_past_a_root_descriptors_resource_always_counts() {
    run("cs_scatter", RESULT_WORDS - 63, 0).finds(&["error out-of-bounds result"]);
    run("cs_scatter", RESULT_WORDS - 64, 0).is_quiet();
    run("cs_count", RESULT_WORDS - 63, 0).finds(&["error out-of-bounds result"]);
    run("cs_count", RESULT_WORDS - 64, 0).is_quiet();
}

#[test]
fn a_root_cbv_ends_with_its_resource() {
    run("cs_colour", 17, 0).finds(&["error out-of-bounds frame"]);
    run("cs_colour", 16, 0).is_quiet();
    run("cs_far_colour", 1, 0).finds(&["error out-of-bounds frame"]);
    run("cs_far_colour", 0, 0).is_quiet();
}

#[test]
fn a_vertex_shaders_read_counts_if_the_next_stage_takes_it() {
    run("vs_gather ps_extra", SOURCE_WORDS - 3, 1).finds(&["error out-of-bounds source"]);
    run("vs_gather ps_extra", SOURCE_WORDS - 4, 1).is_quiet();
    run("vs_gather ps_root", SOURCE_WORDS - 3, 0).is_quiet();
}

#[test]
fn only_a_static_buffer_view_may_lack_bounds_checks() {
    for (shaders, layout, past) in [("cs_raw", RAW, 4), ("cs_typed", TYPED, 1)] {
        let overrun = Run { shown: Shown::Data(layout, 64), ..run(shaders, past, 0) };
        Run { table: STATIC, ..overrun }.finds(&["error out-of-bounds data"]);
        Run { table: STATIC, a: 0, ..overrun }.is_quiet();
        Run { table: Volatility::DESCRIPTORS_STATIC_KEEPING_BUFFER_BOUNDS_CHECKS, ..overrun }.is_quiet();
        overrun.is_quiet();
    }
    Run { table: STATIC, ..run("cs_layers", 1000, 0) }.is_quiet();
}

#[test]
fn a_static_constant_buffer_view_has_no_bounds_checks_either() {
    let overrun = Run { shown: Shown::Constants(256), ..run("cs_shade", 17, 0) };
    Run { table: STATIC, ..overrun }.finds(&["error out-of-bounds data"]);
    Run { table: STATIC, a: 16, ..overrun }.is_quiet();
    overrun.is_quiet();
}

#[test]
fn a_local_array_has_bounds() {
    run("cs_table", 7, 0).finds(&["error out-of-bounds"]);
    run("cs_table", 6, 0).is_quiet();
    run("cs_local", 8, 8).finds(&["error out-of-bounds"]);
    run("cs_local", 9, 0).finds(&["error out-of-bounds"]);
    run("cs_local", 8, 7).is_quiet();
}

#[test]
fn an_index_past_the_heap_is_out_of_bounds_and_no_rule() {
    run("cs_any", 8, 1).finds(&["error out-of-bounds"]);
    run("cs_heap", 8, 0).finds(&["error out-of-bounds"]);
    run("cs_heap_store", 8, 0).finds(&["error out-of-bounds"]);
    run("cs_any", 1, 1).is_quiet();
    run("cs_heap_store", 2, 0).is_quiet();
}

#[test]
fn a_read_past_the_heap_counts_only_if_it_is_used() {
    run("cs_any", 8, 0).is_quiet();
}

#[test]
fn a_descriptor_from_the_heap_is_of_the_declared_class() {
    run("cs_heap_image", 2, 0).finds(&["error wrong-view canvas"]);
    run("cs_heap_store", 0, 0).finds(&["error wrong-view even"]);
    run("cs_heap_image", 0, 0).is_quiet();
}

#[test]
fn a_read_through_the_wrong_view_is_no_undefined_read() {
    Run { shown: Shown::Garbage(TYPED, 64), ..run("cs_raw", 0, 0) }.finds(&["error wrong-view data"]);
    for report in (Run { shown: Shown::Garbage(RAW, 64), ..run("cs_raw", 0, 0) }).reports(|_| {}) {
        assert_eq!(summaries(&report), ["error never-written data"]);
    }
}

#[test]
fn a_buffer_view_is_of_the_declared_sort() {
    let pairs = BufferLayout::Structured { stride: 8 };
    let layouts = [RAW, TYPED, pairs, BufferLayout::Structured { stride: 4 }];
    for (shaders, declared) in [("cs_raw", RAW), ("cs_typed", TYPED), ("cs_pairs", pairs), ("cs_heap", RAW)] {
        for layout in layouts {
            let wanted: &[_] = if layout == declared { &[] } else { &["error wrong-view data"] };
            Run { shown: Shown::Data(layout, 64), table: STATIC, ..run(shaders, 0, 0) }.finds(wanted);
        }
    }
}

#[test]
fn a_texture_view_has_the_declared_dimension_if_it_is_used() {
    run("cs_cube", 1, 0).finds(&["error wrong-view even"]);
    run("cs_raw", 0, 0).finds(&["error wrong-view even"]);
    run("cs_cube", 0, 0).is_quiet();
    run("cs_layers", 0, 0).is_quiet();
    Run { shown: Shown::Null, ..run("cs_cube", 1, 0) }.is_quiet();
}

#[test]
fn a_rule_names_the_dimension_of_a_static_descriptor() {
    Run { table: STATIC, ..run("cs_cube", 1, 0) }.finds(&["error 1023 even"]);
}

#[test]
fn suppressions_of_the_former_rules_still_match() {
    for (faulty, id) in [(run("cs_cube", 1, 0), 1023), (run("cs_any", 8, 1), 646)] {
        let rules_only = faulty.reports(|desc| desc.check = Check::Rules);
        assert_eq!(rules_only[0].findings[0].id, Some(id));
        let mut report = faulty.reports(|_| {}).remove(0);
        Suppressions::from_toml(format!("[[suppress]]\nkind = 'rule'\nid = {id}").as_bytes())
            .unwrap()
            .apply(&mut report);
        assert!(!report.fails(Severity::Warning), "{report}");
    }
}

const NON_UNIFORM: &str = "error non-uniform-index odd";

#[test]
fn an_index_that_differs_within_a_group_needs_its_mark() {
    run("cs_index", 32, 0).finds(&[NON_UNIFORM]);
    run("cs_marked_index", 32, 0).is_quiet();
    Run { count: 4, ..run("cs_index", 64, 0) }.is_quiet();
    run("cs_wide_index", 256, 0).finds(&[NON_UNIFORM]);
    Run { shown: Shown::Data(RAW, 64), ..run("cs_heap", 0, 1) }.finds(&["error non-uniform-index data"]);
}

#[test]
fn a_shader_with_wave_intrinsics_is_judged_by_the_wave() {
    run("cs_wave_index", 8, 0).finds(&[NON_UNIFORM]);
    run("cs_wave_index", 16, 0).is_quiet();
    run("cs_waterfall", 0, 0).is_quiet();
}

#[test]
fn samplers_and_constant_buffers_need_the_mark_too() {
    run("cs_sampler_index", 1, 0).finds(&["error non-uniform-index"]);
    run("cs_sampler_index", 0, 0).is_quiet();
    Run { shown: Shown::Constants(256), ..run("cs_shade", 1, 1) }.finds(&["error non-uniform-index data"]);
}

#[test]
fn each_indirect_command_is_a_draw_of_its_own() {
    Run { indirect: &[0, 1], ..run("vs_loaded_index ps_extra", 0, 0) }.is_quiet();
    Run { indirect: &[0, 1], count: 2, ..run("vs_half ps_instance_index", 0, 0) }.finds(&[NON_UNIFORM]);
}

#[test]
fn the_instances_of_a_draw_must_agree() {
    Run { count: 2, ..run("vs_half ps_instance_index", 1, 0) }.finds(&[NON_UNIFORM]);
    Run { count: 2, ..run("vs_half ps_instance_index", 0, 0) }.is_quiet();
}

#[test]
fn an_index_may_change_from_round_to_round_and_in_helper_lanes() {
    Run { count: 2, ..run("vs_half ps_loop_index", 4, 0) }.is_quiet();
    Run { x: 9.0, rows: 9, ..run("vs_half ps_helper_index", 0, 0) }.is_quiet();
    Run { x: 9.0, rows: 10, ..run("vs_half ps_helper_index", 0, 0) }.finds(&[NON_UNIFORM]);
}
