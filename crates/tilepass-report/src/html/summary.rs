//! The top of the page: the verdict, the frame's picture, the traffic, and the changes that save most.

use std::fmt::{self, Write};

use super::markup::Text;
use super::picture;
use super::trail::{LocatedFinding, resource_name};
use crate::text::{counted, size, split_label};
use crate::{Budget, Capture, Picture, Report, Severity};

const BEST_CHANGES: usize = 3;

pub(super) fn write(page: &mut String, report: &Report, findings: &[LocatedFinding]) -> fmt::Result {
    writeln!(page, "<section id=\"summary\">")?;
    if let Some(refusals) = report.refusal_summary() {
        writeln!(page, "<p class=\"note\"><b>refused:</b> {}</p>", Text(&refusals))?;
    }
    for note in &report.notes {
        writeln!(page, "<p class=\"note\">{}</p>", Text(note))?;
    }
    let (tone, verdict) = match [Severity::Error, Severity::Warning].map(|severity| report.fails(severity)) {
        [true, _] => ("error", "Errors found"),
        [_, true] => ("warning", "No errors, but warnings"),
        _ => ("clean", "No errors or warnings"),
    };
    writeln!(page, "<div class=\"card {tone}\"><div><h2 class=\"verdict\">{verdict}</h2><p>{}</p>", report.tally())?;
    write_traffic(page, report)?;
    write_best_changes(page, report, findings)?;
    writeln!(page, "</div>")?;
    if let Some(capture) = &report.capture
        && let Some((name, picture)) = picture_of(capture)
    {
        write!(page, "<figure>")?;
        picture::write(page, name, picture)?;
        writeln!(page, "<figcaption>Frame {}: {}</figcaption></figure>", capture.frame, Text(name))?;
    }
    writeln!(page, "</div></section>")
}

/// What the frame showed, or else the first target of the last step that has a picture.
fn picture_of(capture: &Capture) -> Option<(&str, &Picture)> {
    let is_texture = |&resource: &usize| capture.resources.get(resource).is_some_and(|resource| !resource.is_buffer);
    let exits = capture.steps.iter().rev().filter(|step| step.leaves_device);
    let shown = exits.flat_map(|step| step.reads.iter().copied()).find(is_texture);
    if let Some(picture) = &capture.picture {
        return Some((shown.map_or("its picture", |resource| resource_name(capture, resource)), picture));
    }
    let mut writes = capture.steps.iter().rev().flat_map(|step| &step.writes);
    writes.find_map(|write| Some((resource_name(capture, write.resource), write.picture.as_ref()?)))
}

fn write_traffic(page: &mut String, report: &Report) -> fmt::Result {
    let traffic = report.traffic_per_frame();
    let Budget { loaded, stored, resolved, total } = report.budget.unwrap_or_default();
    let rows = [
        ("load", "loaded", traffic.loaded, loaded),
        ("store", "stored", traffic.stored, stored),
        ("resolve", "resolved", traffic.resolved, resolved),
        ("total", "total", traffic.total(), total),
    ];
    let period = match report.frames {
        0 => "of the run".to_owned(),
        frames => format!("of a frame, over {}", counted(frames, "frame")),
    };
    writeln!(page, "<h3>Traffic {period}</h3><table class=\"traffic\">")?;
    let scale = rows.iter().map(|&(.., bytes, limit)| bytes.max(limit.unwrap_or(0))).max().unwrap_or(0).max(1) as f64;
    for (tone, name, bytes, limit) in rows {
        write!(page, "<tr><th>{name}<td class=\"number\">{}<td class=\"bars\">", size(bytes))?;
        write!(page, "<i class=\"{tone}\" style=\"width:{:.1}%\"></i>", 100.0 * bytes as f64 / scale)?;
        let Some(limit) = limit else {
            writeln!(page, "<td>")?;
            continue;
        };
        write!(page, "<i class=\"limit\" style=\"left:{:.1}%\"></i><td>", 100.0 * limit as f64 / scale)?;
        match bytes > limit {
            true => writeln!(page, "<span class=\"badge error\">over {}</span>", size(limit))?,
            false => writeln!(page, "<small>within {}</small>", size(limit))?,
        }
    }
    writeln!(page, "</table>")
}

fn write_best_changes(page: &mut String, report: &Report, findings: &[LocatedFinding]) -> fmt::Result {
    let mut advice: Vec<_> =
        findings.iter().filter(|one| !one.finding.suppressed && one.finding.saves_traffic()).collect();
    if advice.is_empty() {
        return Ok(());
    }
    advice.sort_by_key(|one| std::cmp::Reverse(report.saving_per_frame(one.finding)));
    writeln!(page, "<h3>The changes that save most</h3><ol>")?;
    for LocatedFinding { finding, anchor, .. } in advice.into_iter().take(BEST_CHANGES) {
        let fix = finding.message.lines().filter_map(split_label).find(|&(label, _)| label == "fix");
        let saving = size(report.saving_per_frame(finding));
        write!(page, "<li><a href=\"#{anchor}\">{saving} a frame</a>")?;
        if let Some(resource) = &finding.resource {
            write!(page, " of <b>{}</b>", Text(resource))?;
        }
        writeln!(page, ": {}", Text(fix.map_or(finding.headline(), |(_, fix)| fix)))?;
    }
    writeln!(page, "</ol>")
}
