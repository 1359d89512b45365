//! The timeline: a row for each surface of each step, with what moved.

use std::fmt::{self, Write};

use super::Text;
use crate::text::{counted, size};
use crate::{Report, Step, StepKind, SurfaceUse, Traffic};

pub(super) fn write(page: &mut String, report: &Report) -> fmt::Result {
    if report.timeline.is_empty() {
        return Ok(());
    }
    let totals = report.timeline.iter().flat_map(|step| step.surfaces.iter().map(|used| per_run(step, used).total()));
    let largest = totals.max().unwrap_or(0).max(1);
    writeln!(
        page,
        "<h2>Timeline</h2>\n<p>Each distinct step, in the order of its first run. Bytes are for one run.</p>"
    )?;
    writeln!(
        page,
        "<div class=\"scrolls\"><table><thead><tr><th>Step<th>Surface<th>Begins<th>Ends<th>Traffic</thead>"
    )?;
    for step in &report.timeline {
        writeln!(page, "<tbody id=\"step-{}\" class=\"{}\"><tr>", Text(&step.fingerprint), step.kind)?;
        write_heading(page, report, step)?;
        if step.surfaces.is_empty() {
            writeln!(page, "<td colspan=\"4\">no surfaces")?;
        }
        for (index, used) in step.surfaces.iter().enumerate() {
            page.push_str(if index > 0 { "<tr>" } else { "" });
            write_surface(page, step, used, largest)?;
        }
        writeln!(page, "</tbody>")?;
    }
    writeln!(page, "</table></div>")
}

fn per_run(step: &Step, used: &SurfaceUse) -> Traffic {
    used.traffic.divided_by(step.runs)
}

fn write_heading(page: &mut String, report: &Report, step: &Step) -> fmt::Result {
    write!(page, "<th rowspan=\"{}\">{}", step.surfaces.len().max(1), Text(&step.title))?;
    if let Some(markers) = &step.markers {
        write!(page, " <q>{}</q>", Text(markers))?;
    }
    write!(page, " <small>{}</small><br>", counted(step.runs, "run"))?;
    for (index, finding) in report.findings.iter().enumerate().filter(|(_, finding)| !finding.suppressed) {
        if finding.place.as_ref().and_then(|place| place.step.as_ref()) == Some(&step.fingerprint) {
            write!(page, "<a class=\"badge {}\" href=\"#finding-{index}\">{}</a> ", finding.severity, finding.kind)?;
        }
    }
    writeln!(page)
}

fn write_surface(page: &mut String, step: &Step, used: &SurfaceUse, largest: u64) -> fmt::Result {
    let Traffic { loaded, stored, resolved } = per_run(step, used);
    let moved = [("load", loaded), ("store", stored), ("resolve", resolved)];
    write!(page, "<td>{} <small>{}</small>", Text(&used.resource), Text(&used.part))?;
    let has_beginning = step.kind != StepKind::Call && used.actions.len() > 1;
    let (begins, ends) = used.actions.split_at(usize::from(has_beginning));
    for actions in [begins, ends] {
        page.push_str("<td>");
        for action in actions {
            // In an implicit pass, a clear or a discard next to it can save a load or a store.
            let (class, amount) = match moved.iter().find(|(name, _)| name == action && step.kind != StepKind::Call) {
                Some((_, 0)) => ("saved", " saved".to_owned()),
                Some(&(name, bytes)) => (name, format!(" {}", size(bytes))),
                None => (if action == "discard" { "discard" } else { "free" }, String::new()),
            };
            write!(page, "<span class=\"action {class}\">{}{amount}</span> ", Text(action))?;
        }
    }
    page.push_str("<td class=\"bars\">");
    for (name, bytes) in moved.into_iter().filter(|&(_, bytes)| bytes > 0) {
        write!(page, "<i class=\"{name}\" style=\"width:{:.1}%\"></i>", 100.0 * bytes as f64 / largest as f64)?;
    }
    writeln!(page)
}
