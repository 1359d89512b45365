//! The captured frame, as a tree of its markers and steps.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::ops::Range;

use super::markup::Text;
use super::picture;
use super::timeline::{per_run, write_actions};
use super::trail::{LocatedFinding, resource_name, resources_of};
use crate::text::{counted, size};
use crate::{Capture, CapturedStep, Report, Step, StepKind};

/// With more steps than this, a marker starts folded unless it holds a finding.
const UNFOLDED_STEPS: usize = 40;
/// Deeper markers are listed as one.
const MAX_DEPTH: usize = 32;
/// Of a step's reads, the rest are folded.
const NAMED_READS: usize = 6;

struct FrameTree<'a> {
    capture: &'a Capture,
    /// These three have an entry for each step.
    paths: Vec<Vec<&'a str>>,
    summaries: Vec<Option<&'a Step>>,
    findings: Vec<Vec<&'a LocatedFinding<'a>>>,
}

pub(super) fn write(page: &mut String, report: &Report, capture: &Capture, findings: &[LocatedFinding]) -> fmt::Result {
    let timeline: HashMap<_, _> = report.timeline.iter().map(|step| (&step.fingerprint, step)).collect();
    let paths = capture.steps.iter().map(|step| {
        let markers = step.markers.iter().filter(|markers| !markers.is_empty());
        markers.flat_map(|markers| markers.splitn(MAX_DEPTH, '/')).collect()
    });
    let mut tree = FrameTree {
        capture,
        paths: paths.collect(),
        summaries: capture.steps.iter().map(|step| timeline.get(&step.fingerprint).copied()).collect(),
        findings: vec![Vec::new(); capture.steps.len()],
    };
    for located in findings.iter().filter(|located| !located.finding.suppressed) {
        located.trail.iter().for_each(|trail| tree.findings[trail.step].push(located));
    }

    let all = 0..capture.steps.len();
    writeln!(page, "<section id=\"frame\"><h2>Frame {}</h2><p>{}.", capture.frame, tree.totals(all.clone()))?;
    writeln!(page, "Times are those of tilepass on the CPU.")?;
    if capture.unlisted_steps > 0 {
        writeln!(page, "Not listed: {}.", counted(capture.unlisted_steps, "later step"))?;
    }
    if capture.steps.iter().flat_map(|step| &step.writes).all(|write| write.picture.is_none()) {
        writeln!(page, "<code>--thumbnails</code> adds a picture of each target.")?;
    }
    writeln!(page, "</p><div class=\"scrolls tree\">")?;
    tree.write_level(page, all, 0)?;
    writeln!(page, "</div></section>")
}

/// What some neighbouring steps are folded under.
#[derive(PartialEq)]
enum TreeBranch<'a> {
    Marker(&'a str),
    BufferCalls,
}

impl<'a> FrameTree<'a> {
    fn branch_of(&self, index: usize, depth: usize) -> Option<TreeBranch<'a>> {
        let step = &self.capture.steps[index];
        let is_buffer = |resource: usize| self.capture.resources.get(resource).is_some_and(|known| known.is_buffer);
        // An upload to a texture counts, and a clear of one does not.
        let source = step.reads.first().copied().or(resources_of(step).next());
        let is_buffer_call = step.kind == StepKind::Call && step.work == 0 && source.is_none_or(is_buffer);
        let marker = self.paths[index].get(depth).copied().map(TreeBranch::Marker);
        marker.or(is_buffer_call.then_some(TreeBranch::BufferCalls))
    }

    fn write_level(&self, page: &mut String, steps: Range<usize>, depth: usize) -> fmt::Result {
        let mut start = steps.start;
        while start < steps.end {
            let branch = self.branch_of(start, depth);
            let end = (start..steps.end).find(|&index| self.branch_of(index, depth) != branch).unwrap_or(steps.end);
            let has_findings = self.findings[start..end].iter().any(|findings| !findings.is_empty());
            match branch {
                // A marker with one step is that step's heading.
                Some(TreeBranch::Marker(name)) if end - start > 1 => {
                    let open = if has_findings || self.paths.len() <= UNFOLDED_STEPS { " open" } else { "" };
                    let totals = self.totals(start..end);
                    writeln!(page, "<details{open}><summary><b>{}</b> <small>{totals}</small></summary>", Text(name))?;
                    self.write_level(page, start..end, depth + 1)?;
                    writeln!(page, "</details>")?;
                }
                Some(TreeBranch::BufferCalls) if end - start > 1 => {
                    let calls = counted((end - start) as u64, "call");
                    writeln!(
                        page,
                        "<details{}><summary>{calls}: uploads, and others on buffers</summary>",
                        if has_findings { " open" } else { "" }
                    )?;
                    (start..end).try_for_each(|index| self.write_step(page, index, depth))?;
                    writeln!(page, "</details>")?;
                }
                _ => (start..end).try_for_each(|index| self.write_step(page, index, depth))?,
            }
            start = end;
        }
        Ok(())
    }

    /// `3 passes, 120 draws, 8.3 MB, 4.1 ms`, without what there is none of.
    fn totals(&self, range: Range<usize>) -> String {
        let steps = &self.capture.steps[range.clone()];
        let (calls, passes): (Vec<_>, Vec<_>) = steps.iter().partition(|step| step.kind == StepKind::Call);
        let work = |steps: &[&CapturedStep]| steps.iter().map(|step| step.work).fold(0, u64::saturating_add);
        let summaries = self.summaries[range].iter().flatten();
        let bytes = summaries.flat_map(|step| step.surfaces.iter().map(|used| per_run(step, used).total()));
        let bytes = bytes.fold(0, u64::saturating_add);
        let time = steps.iter().map(|step| step.microseconds).fold(0, u64::saturating_add);
        let is_branch = steps.len() > 1;
        let with_es = |count: u64, noun: &str| counted(count, noun).replace(&format!("{noun}s"), &format!("{noun}es"));
        let parts = [
            (is_branch && !passes.is_empty()).then(|| with_es(passes.len() as u64, "pass")),
            (!passes.is_empty()).then(|| counted(work(&passes), "draw")),
            (is_branch && work(&calls) > 0).then(|| with_es(work(&calls), "dispatch")),
            (bytes > 0).then(|| size(bytes)),
            (time > 0).then(|| format!("{:.2} ms", time as f64 / 1000.0)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The markers down to `depth` are shown above it.
    fn write_step(&self, page: &mut String, index: usize, depth: usize) -> fmt::Result {
        let step = &self.capture.steps[index];
        let markers = self.paths[index].get(depth..).unwrap_or_default().join("/");
        write!(page, "<div class=\"step\" id=\"run-{index}\" tabindex=\"-1\"><div><h3><b>{}</b>", Text(&markers))?;
        write!(page, " {} <small>{}</small> ", Text(&step.title), self.totals(index..index + 1))?;
        self.findings[index].iter().try_for_each(|finding| finding.write_badge(page))?;
        writeln!(page, "</h3><dl>")?;
        let mut listed = Vec::new();
        if let Some(summary) = self.summaries[index] {
            for used in &summary.surfaces {
                write!(page, "<dt>{} <small>{}</small></dt><dd>", Text(&used.resource), Text(&used.part))?;
                write_actions(page, summary, used, &used.actions)?;
                listed.push(used.resource.as_str());
            }
        }
        self.write_names(page, "reads", step.reads.iter().copied(), &listed)?;
        self.write_names(page, "writes", step.writes.iter().map(|write| write.resource), &listed)?;
        writeln!(page, "</dl></div><div class=\"thumbnails\">")?;
        for write in &step.writes {
            let Some(thumbnail) = &write.picture else { continue };
            let name = format!("{} {}", resource_name(self.capture, write.resource), write.part);
            write!(page, "<figure>")?;
            picture::write(page, &format!("{}, after {}", name.trim_end(), step.title), thumbnail)?;
            writeln!(page, "<figcaption>{}</figcaption></figure>", Text(&name))?;
        }
        writeln!(page, "</div></div>")
    }

    /// Of the resources that are not `listed` already, textures first.
    fn write_names(
        &self,
        page: &mut String,
        label: &str,
        resources: impl Iterator<Item = usize>,
        listed: &[&str],
    ) -> fmt::Result {
        let mut resources: Vec<_> = resources.filter_map(|resource| self.capture.resources.get(resource)).collect();
        resources.retain(|resource| !listed.contains(&resource.name.as_str()));
        resources.sort_by_key(|resource| (resource.is_buffer, &resource.name));
        let alike = resources.chunk_by(|a, b| a.name == b.name).map(|alike| match alike.len() {
            1 => Text(&alike[0].name).to_string(),
            count => format!("{} ×{count}", Text(&alike[0].name)),
        });
        let names: Vec<_> = alike.collect();
        let (shown, folded) = names.split_at(names.len().min(NAMED_READS));
        if !shown.is_empty() {
            write!(page, "<dt class=\"label\">{label}</dt><dd>{}", shown.join(" · "))?;
        }
        if !folded.is_empty() {
            write!(page, "<details><summary>{} more</summary>{}</details>", folded.len(), folded.join(" · "))?;
        }
        Ok(())
    }
}
