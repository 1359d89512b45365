//! Each fault that is not bound to one stage, in every stage.

use super::rig::*;
use crate::kit::*;

const PIPELINES: [(&str, &str); 7] = [
    ("compute", "cs_chosen"),
    ("vertex", "vs_chosen ps_extra"),
    ("hull", "vs_half hs_chosen ds_quad ps_extra"),
    ("hull", "vs_half hs_chosen_constant ds_quad ps_extra"),
    ("domain", "vs_half hs_pass ds_chosen ps_extra"),
    ("geometry", "vs_half gs_chosen ps_extra"),
    ("pixel", "vs_half ps_chosen"),
];

/// Runs case `number` of `chosen` in each stage, and its correct twin.
#[track_caller]
fn assert_in_every_stage(number: u32, wanted: &str, change: impl Fn(Run) -> Run) {
    for (stage, shaders) in PIPELINES {
        let faulty = change(Run { count: 2, y: 1.0, ..run(shaders, number, 1) });
        let wanted = wanted.replace("OUTPUT", if stage == "compute" { "result" } else { "scene" });
        // An unset output is a fault of the stage that lets it change a result.
        let stage = if wanted.ends_with("unset-value") && stage != "compute" { "pixel" } else { stage };
        // FXC drops `NonUniformResourceIndex` from a patch constant function, so there only DXIL can be judged.
        let unjudged_forms = usize::from(wanted.contains("non-uniform") && shaders.contains("hs_chosen_constant"));
        for report in faulty.reports(|_| {}).into_iter().skip(unjudged_forms) {
            assert_eq!(summaries(&report), [&*wanted], "{shaders}: {report}");
            assert_eq!(report.findings[0].shader.as_ref().unwrap().stage, stage, "{shaders}: {report}");
        }
        Run { b: 0, ..faulty }.is_quiet();
    }
}

#[test]
fn past_a_root_descriptor() {
    assert_in_every_stage(0, "error out-of-bounds source", |run| run);
}

#[test]
fn past_a_local_array() {
    assert_in_every_stage(1, "error out-of-bounds", |run| run);
}

#[test]
fn past_the_heap() {
    assert_in_every_stage(2, "error out-of-bounds", |run| run);
}

#[test]
fn past_a_static_view() {
    let shown = Shown::Data(BufferLayout::Raw, 64);
    assert_in_every_stage(3, "error out-of-bounds data", |run| Run { shown, table: Volatility::empty(), ..run });
}

#[test]
fn a_non_uniform_index() {
    assert_in_every_stage(4, "error non-uniform-index odd", |run| run);
}

#[test]
fn a_wrong_view() {
    assert_in_every_stage(5, "error wrong-view even", |run| run);
}

#[test]
fn a_nan() {
    assert_in_every_stage(6, "warning nan OUTPUT", |run| run);
}

#[test]
fn an_unset_value() {
    assert_in_every_stage(7, "error unset-value", |run| run);
}
