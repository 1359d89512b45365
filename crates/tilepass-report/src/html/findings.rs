//! The list of findings, and the controls that filter it.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use super::markup::Text;
use super::picture;
use super::trail::LocatedFinding;
use crate::text::split_label;
use crate::{Finding, Report, Severity};

pub(super) fn write(page: &mut String, report: &Report, findings: &[LocatedFinding]) -> fmt::Result {
    writeln!(page, "<section id=\"findings\"><h2>Findings</h2>")?;
    if findings.is_empty() {
        return writeln!(page, "<p>Nothing to report.</p></section>");
    }
    write_filters(page, report)?;
    writeln!(page, "<div class=\"scrolls\">")?;
    let (suppressed, standing): (Vec<_>, Vec<_>) = findings.iter().partition(|one| one.finding.suppressed);
    for (rank, located) in standing.into_iter().chain(suppressed).enumerate() {
        let finding = located.finding;
        let is_open = rank == 0 && !finding.suppressed && finding.severity != Severity::Advice;
        write_finding(page, report, located, is_open)?;
    }
    writeln!(page, "</div></section>")
}

fn write_filters(page: &mut String, report: &Report) -> fmt::Result {
    writeln!(page, "<form id=\"filters\" class=\"controls\" hidden>")?;
    let severities = Severity::ALL.iter().map(|&severity| (severity.word(), report.count(severity)));
    let suppressed = ("suppressed", report.findings.len() - report.unsuppressed().count());
    for (word, count) in severities.chain([suppressed]).filter(|&(_, count)| count > 0) {
        let checked = if word == "suppressed" { "" } else { " checked" };
        write!(page, "<label><input type=\"checkbox\" name=\"severity\" value=\"{word}\"{checked}>")?;
        writeln!(page, " {word} ({count})</label>")?;
    }
    write_choice(page, "kind", report.findings.iter().map(|finding| finding.kind.word()).collect())?;
    write_choice(page, "resource", report.findings.iter().flat_map(resources_of).collect())?;
    writeln!(
        page,
        "<label>search <input type=\"search\" name=\"search\"></label><output name=\"shown\"></output></form>"
    )
}

fn write_choice(page: &mut String, name: &str, values: BTreeSet<&str>) -> fmt::Result {
    write!(page, "<label>{name} <select name=\"{name}\"><option value=\"\">any")?;
    values.into_iter().try_for_each(|value| write!(page, "<option value=\"{0}\">{0}", Text(value)))?;
    writeln!(page, "</select></label>")
}

fn resources_of(finding: &Finding) -> impl Iterator<Item = &str> {
    finding.resource.iter().chain(finding.others.iter().flat_map(|other| &other.resource)).map(String::as_str)
}

fn write_finding(page: &mut String, report: &Report, located: &LocatedFinding, is_open: bool) -> fmt::Result {
    let LocatedFinding { finding, anchor, .. } = located;
    let Finding { kind, severity, .. } = finding;
    let standing = if finding.suppressed { "suppressed" } else { severity.word() };
    // No name holds a line break once it is text.
    let resources: Vec<_> = resources_of(finding).map(|resource| Text(resource).to_string()).collect();
    write!(page, "<details id=\"{anchor}\" class=\"finding {standing}\" data-severity=\"{standing}\"")?;
    write!(page, " data-kind=\"{kind}\" data-resources=\"{}\"", resources.join("\n"))?;
    write!(page, "{}><summary><span class=\"badge {standing}\">{standing}</span>", if is_open { " open" } else { "" })?;
    write!(page, " <b>{}</b>", Text(&report.headline_of(finding)))?;
    let markers = finding.place.as_ref().and_then(|place| place.markers.as_ref());
    finding.resource.iter().chain(markers).try_for_each(|name| write!(page, " <small>{}</small>", Text(name)))?;
    writeln!(page, "</summary><div class=\"body\"><div><dl>")?;
    for line in finding.body(1).lines().skip(1) {
        match split_label(line) {
            Some((label, text)) => writeln!(page, "<dt>{}</dt><dd>{}</dd>", Text(label), Text(text))?,
            None => writeln!(page, "<dt></dt><dd class=\"subject\">{}</dd>", Text(line.trim()))?,
        }
    }
    writeln!(page, "</dl>")?;
    write_stacks(page, finding)?;
    write_links(page, report, located)?;
    writeln!(page, "</div>")?;
    if let Some(png) = &finding.picture {
        write!(page, "<figure>")?;
        picture::write_plain(page, "The surface, with the undefined pixels that were read in red", png)?;
        writeln!(page, "<figcaption><i class=\"was-read\"></i>undefined and read <i class=\"unread\"></i>undefined")?;
        writeln!(page, "</figcaption></figure>")?;
    }
    writeln!(page, "</div></details>")
}

fn write_stacks(page: &mut String, finding: &Finding) -> fmt::Result {
    for (label, place) in finding.places().filter(|(_, place)| place.own_frames().nth(1).is_some()) {
        let whose = match label {
            "at" => "Call stack",
            "origin at" => "Call stack of the origin",
            _ => "Call stack of the other command",
        };
        writeln!(page, "<details class=\"stack\"><summary>{whose}</summary><ol>")?;
        place.own_frames().try_for_each(|frame| writeln!(page, "<li>{}", Text(&frame.to_string())))?;
        writeln!(page, "</ol></details>")?;
    }
    Ok(())
}

fn write_links(page: &mut String, report: &Report, located: &LocatedFinding) -> fmt::Result {
    let LocatedFinding { finding, anchor, trail } = located;
    write!(page, "<p class=\"links\">")?;
    let step = finding.place.as_ref().and_then(|place| place.step.as_ref());
    if let Some(trail) = trail {
        write!(page, "<a href=\"#run-{}\">Show in the frame</a> ", trail.step)?;
        if let Some(other) = trail.other_step.filter(|&other| other != trail.step) {
            let role = if finding.partner.is_some() { "the other command" } else { "its origin" };
            write!(page, "<a href=\"#run-{other}\">Show {role}</a> ")?;
        }
        write!(page, "<a href=\"#graph\" data-trail=\"{anchor}\">Show in the graph</a> ")?;
    } else if let Some(step) = step.filter(|&step| report.timeline.iter().any(|known| known.fingerprint == *step)) {
        write!(page, "<a href=\"#step-{}\">Show in the timeline</a> ", Text(step))?;
    }
    writeln!(page, "<a href=\"#{anchor}\">Link to this finding</a></p>")
}
