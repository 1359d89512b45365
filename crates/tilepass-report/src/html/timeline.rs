//! The timeline: a row for each surface of each step, with what moved.

use std::collections::HashMap;
use std::fmt::{self, Write};

use super::markup::Text;
use super::trail::LocatedFinding;
use crate::text::{counted, size};
use crate::{Report, Step, StepKind, SurfaceUse, Traffic};

pub(super) fn write(page: &mut String, report: &Report, findings: &[LocatedFinding]) -> fmt::Result {
    if report.timeline.is_empty() {
        return Ok(());
    }
    let totals = report.timeline.iter().flat_map(|step| step.surfaces.iter().map(|used| per_run(step, used).total()));
    let largest = totals.max().unwrap_or(0).max(1);
    let mut by_step = HashMap::<_, Vec<_>>::new();
    for located in findings.iter().filter(|located| !located.finding.suppressed) {
        by_step.entry(located.finding.place.as_ref().and_then(|place| place.step.as_ref())).or_default().push(located);
    }
    let open = if report.capture.is_none() { " open" } else { "" };
    writeln!(page, "<section id=\"timeline\"><h2>Timeline</h2><details{open}><summary>")?;
    writeln!(
        page,
        "Each distinct step of all frames, in the order of its first run. Bytes are for one run.</summary>"
    )?;
    writeln!(
        page,
        "<div class=\"scrolls\"><table><thead><tr><th>Step<th>Surface<th>Begins<th>Ends<th>Traffic</thead>"
    )?;
    for step in &report.timeline {
        writeln!(page, "<tbody id=\"step-{}\" class=\"{}\"><tr>", Text(&step.fingerprint), step.kind)?;
        write_heading(page, step, by_step.get(&Some(&step.fingerprint)).map_or(&[], Vec::as_slice))?;
        if step.surfaces.is_empty() {
            writeln!(page, "<td colspan=\"4\">no surfaces")?;
        }
        for (index, used) in step.surfaces.iter().enumerate() {
            page.push_str(if index > 0 { "<tr>" } else { "" });
            write_surface(page, step, used, largest)?;
        }
        writeln!(page, "</tbody>")?;
    }
    writeln!(page, "</table></div></details></section>")
}

pub(super) fn per_run(step: &Step, used: &SurfaceUse) -> Traffic {
    used.traffic.divided_by(step.runs)
}

fn write_heading(page: &mut String, step: &Step, findings: &[&LocatedFinding]) -> fmt::Result {
    write!(page, "<th rowspan=\"{}\">{}", step.surfaces.len().max(1), Text(&step.title))?;
    if let Some(markers) = &step.markers {
        write!(page, " <q>{}</q>", Text(markers))?;
    }
    write!(page, " <small>{}</small><br>", counted(step.runs, "run"))?;
    findings.iter().try_for_each(|finding| finding.write_badge(page))?;
    writeln!(page)
}

fn write_surface(page: &mut String, step: &Step, used: &SurfaceUse, largest: u64) -> fmt::Result {
    write!(page, "<td>{} <small>{}</small>", Text(&used.resource), Text(&used.part))?;
    let has_beginning = step.kind != StepKind::Call && used.actions.len() > 1;
    let (begins, ends) = used.actions.split_at(usize::from(has_beginning));
    for actions in [begins, ends] {
        page.push_str("<td>");
        write_actions(page, step, used, actions)?;
    }
    page.push_str("<td class=\"bars\">");
    for (name, bytes) in moved(step, used).into_iter().filter(|&(_, bytes)| bytes > 0) {
        write!(page, "<i class=\"{name}\" style=\"width:{:.1}%\"></i>", 100.0 * bytes as f64 / largest as f64)?;
    }
    writeln!(page)
}

fn moved(step: &Step, used: &SurfaceUse) -> [(&'static str, u64); 3] {
    let Traffic { loaded, stored, resolved } = per_run(step, used);
    [("load", loaded), ("store", stored), ("resolve", resolved)]
}

/// A label for each of some of the surface's actions, with its bytes.
pub(super) fn write_actions(page: &mut String, step: &Step, used: &SurfaceUse, actions: &[String]) -> fmt::Result {
    let is_counted = step.kind != StepKind::Call && step.runs > 0;
    for action in actions {
        // In an implicit pass, a clear or a discard next to it can save a load or a store.
        let (class, amount) = match moved(step, used).into_iter().find(|(name, _)| name == action && is_counted) {
            Some((_, 0)) => ("saved", " saved".to_owned()),
            Some((name, bytes)) => (name, format!(" {}", size(bytes))),
            None => (if action == "discard" { "discard" } else { "free" }, String::new()),
        };
        write!(page, "<span class=\"action {class}\">{}{amount}</span> ", Text(action))?;
    }
    Ok(())
}
