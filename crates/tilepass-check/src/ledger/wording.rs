//! The messages of advice: what is wasted, why, and what to change.

use tilepass_report::text::{add_line, size};
use tilepass_report::{Finding, Severity};

use super::Surfaces;
use super::advice::Verdict;
use crate::step::StepRun;

/// `surfaces` and `bytes` are those of the attachment that the verdict is on.
pub(super) fn finding(pass: &StepRun, verdict: &Verdict, surfaces: &Surfaces, bytes: u64) -> Finding {
    let (surfaces, bytes) = match verdict {
        Verdict::Mergeable { surfaces, bytes, .. } => (&surfaces[..], *bytes),
        _ => (std::slice::from_ref(surfaces), bytes),
    };
    let (headline, reason) = headline_and_reason(verdict);
    let names: Vec<_> = surfaces.iter().map(description).collect();
    let mut message = format!("{headline}\n  {}, {} each time", names.join(" and "), size(bytes));
    add_line(&mut message, "in", &pass.description());
    add_line(&mut message, "because", &reason);
    add_line(&mut message, "fix", fix(verdict, pass.is_implicit()));

    let mut finding = Finding::new(verdict.kind(), Severity::Advice, message);
    finding.resource = Some(surfaces[0].label.text());
    finding.former_resource = surfaces[0].label.former_text();
    finding.subresource = surfaces[0].subresources.first().copied();
    finding.bytes = Some(bytes);
    finding.place = Some(pass.place());
    finding.partner = match verdict {
        Verdict::LateResolve { call } | Verdict::ClearBeforePass { call } => Some(call.place()),
        Verdict::Mergeable { before, .. } => Some(before.place()),
        Verdict::WastedLoad | Verdict::WastedStore { .. } => None,
    };
    finding
}

pub(super) fn fix(verdict: &Verdict, is_implicit: bool) -> &'static str {
    match (verdict, is_implicit) {
        (Verdict::WastedLoad, false) => "begin with DISCARD",
        (Verdict::WastedLoad, true) => "call DiscardResource on it before the first draw",
        (Verdict::WastedStore { has_resolve: true, .. }, false) => "set PreserveResolveSource to FALSE",
        (Verdict::WastedStore { .. }, false) => "end with DISCARD",
        (Verdict::WastedStore { .. }, true) => "call DiscardResource on it straight after the last draw",
        (Verdict::LateResolve { .. }, false) => {
            "end with RESOLVE, without PreserveResolveSource, and remove the resolve call"
        }
        (Verdict::LateResolve { .. }, true) => {
            "draw in a BeginRenderPass that ends with RESOLVE, and remove the resolve call"
        }
        (Verdict::ClearBeforePass { .. }, false) => "begin with CLEAR, and remove the clear call",
        (Verdict::ClearBeforePass { .. }, true) => "move the clear to straight before the first draw",
        (Verdict::Mergeable { .. }, false) => {
            "draw both in one pass, or join them with PRESERVE_LOCAL_RENDER in one list"
        }
        (Verdict::Mergeable { .. }, true) => {
            "draw both under one OMSetRenderTargets, in one list and with no barrier in between"
        }
    }
}

fn headline_and_reason(verdict: &Verdict) -> (&'static str, String) {
    match verdict {
        Verdict::WastedLoad => ("wasted load", "the pass overwrites every sample without reading it".to_owned()),
        Verdict::WastedStore { fate, .. } => {
            let fate = format!("{fate:?}").to_lowercase();
            ("wasted store", format!("it is {fate} before anything reads it"))
        }
        Verdict::LateResolve { .. } => {
            ("samples stored only to be resolved", "nothing but a later resolve call reads them".to_owned())
        }
        Verdict::ClearBeforePass { .. } => {
            ("cleared in memory, then loaded", "the pass loads nothing but what a clear call wrote".to_owned())
        }
        Verdict::Mergeable { before, is_submitted_apart, .. } => {
            let when = if *is_submitted_apart { ", in an earlier ExecuteCommandLists" } else { "" };
            ("two passes could be one", format!("it reloads what {} has just stored{when}", before.description()))
        }
    }
}

fn description(Surfaces { label, part, .. }: &Surfaces) -> String {
    if part.is_empty() { label.to_string() } else { format!("{label} ({part})") }
}
