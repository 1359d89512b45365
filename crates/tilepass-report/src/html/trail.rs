//! Where each finding lies in the captured frame.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::{self, Write};

use crate::{Capture, CapturedStep, Finding, Kind, Place, Report};

/// A finding, with what the page knows of it.
pub(super) struct LocatedFinding<'a> {
    pub finding: &'a Finding,
    /// The ID of its element, which another run of the program gives it too.
    pub anchor: String,
    /// `None` unless its step ran in the captured frame.
    pub trail: Option<Trail>,
}

/// Indices into a capture.
pub(super) struct Trail {
    /// The finding's own step.
    pub step: usize,
    /// That of its origin, or of the other command.
    pub other_step: Option<usize>,
    /// Those two, and all through which an undefined value goes.
    pub steps: BTreeSet<usize>,
    pub resources: BTreeSet<usize>,
}

impl<'a> LocatedFinding<'a> {
    pub fn all(report: &'a Report) -> Vec<LocatedFinding<'a>> {
        let frame = report.capture.as_ref().map(FrameIndex::new);
        let mut used = HashSet::new();
        let locate = |(index, finding): (usize, &'a Finding)| {
            let fingerprint = &finding.fingerprint;
            let is_plain = fingerprint.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            let anchor = match is_plain && !fingerprint.is_empty() && used.insert(fingerprint) {
                true => format!("finding-{fingerprint}"),
                false => format!("finding_{index}"),
            };
            LocatedFinding { finding, anchor, trail: frame.as_ref().and_then(|frame| frame.trail_of(finding)) }
        };
        report.findings.iter().enumerate().map(locate).collect()
    }

    pub fn write_badge(&self, page: &mut String) -> fmt::Result {
        write!(
            page,
            "<a class=\"badge {}\" href=\"#{}\">{}</a> ",
            self.finding.severity, self.anchor, self.finding.kind
        )
    }
}

/// Those that it read, then those that it wrote.
pub(super) fn resources_of(step: &CapturedStep) -> impl Iterator<Item = usize> {
    step.reads.iter().copied().chain(step.writes.iter().map(|write| write.resource))
}

/// A saved report may hold any index.
pub(super) fn resource_name(capture: &Capture, resource: usize) -> &str {
    capture.resources.get(resource).map_or("?", |resource| &resource.name)
}

struct FrameIndex<'a> {
    capture: &'a Capture,
    /// By fingerprint.
    runs: HashMap<&'a str, Vec<usize>>,
}

impl<'a> FrameIndex<'a> {
    fn new(capture: &'a Capture) -> FrameIndex<'a> {
        let mut runs = HashMap::<_, Vec<_>>::new();
        for (index, step) in capture.steps.iter().enumerate() {
            runs.entry(step.fingerprint.as_str()).or_default().push(index);
        }
        FrameIndex { capture, runs }
    }

    fn runs_at(&self, place: Option<&Place>) -> &[usize] {
        place.and_then(|place| self.runs.get(place.step.as_deref()?)).map_or(&[], Vec::as_slice)
    }

    fn trail_of(&self, finding: &Finding) -> Option<Trail> {
        let origin = finding.origin.as_ref();
        let others = self.runs_at(finding.partner.as_ref().or(origin.and_then(|origin| origin.place.as_ref())));
        // One place may be both sides of a race.
        let follows_other = |&run: &usize| {
            others.first().is_some_and(|&other| other < run || other == run && finding.kind != Kind::Race)
        };
        let own = self.runs_at(finding.place.as_ref());
        let step = own.iter().copied().find(follows_other).or(own.first().copied())?;
        let is_before = |&other: &usize| other < step || other == step && finding.kind != Kind::Race;
        let other_step = others.iter().copied().rfind(is_before).or(others.first().copied());

        let mut names: HashSet<&str> = finding.resource.as_deref().into_iter().collect();
        names.extend(origin.and_then(|origin| origin.resource.as_deref()));
        let steps: BTreeSet<usize> = other_step.into_iter().chain([step]).collect();
        let touched = steps.iter().flat_map(|&step| resources_of(&self.capture.steps[step]));
        let resources = touched.filter(|&resource| names.contains(resource_name(self.capture, resource))).collect();
        let mut trail = Trail { step, other_step, steps, resources };
        if matches!(finding.kind, Kind::UndefinedRead | Kind::LocalReadOutOfRange) {
            names.extend(finding.reaches.iter().map(String::as_str));
            self.follow(&mut trail, &names);
        }
        Some(trail)
    }

    /// Follows an undefined value from its origin on, through the resources that it is known to have reached.
    fn follow(&self, trail: &mut Trail, reached: &HashSet<&str>) {
        let first = trail.other_step.map_or(trail.step, |origin| origin.min(trail.step));
        let mut carriers = trail.resources.clone();
        for (index, step) in self.capture.steps.iter().enumerate().skip(first) {
            let written = step.writes.iter().map(|write| write.resource);
            let is_reader = index == trail.step || step.reads.iter().any(|read| carriers.contains(read));
            let passed_on: Vec<_> =
                written.clone().filter(|&resource| reached.contains(resource_name(self.capture, resource))).collect();
            // Before the read, only copies and loads carry the value.
            let carries = |resource: &usize| index >= trail.step || trail.resources.contains(resource);
            if is_reader && (passed_on.iter().any(carries) || step.leaves_device && index >= trail.step) {
                trail.steps.insert(index);
                trail.resources.extend(passed_on.iter().filter(|_| index >= trail.step));
                carriers.extend(passed_on.iter().filter(|resource| trail.resources.contains(resource)));
            } else if index > trail.step {
                written.for_each(|resource| _ = carriers.remove(&resource));
            }
        }
    }
}
