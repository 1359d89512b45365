//! Joining the reports of several devices, processes or runs.

use std::collections::{HashMap, HashSet};

use crate::model::total_saving;
use crate::{Capture, Finding, HashedStep, Kind, Report, Severity, Step};

impl Report {
    /// Joins reports. A finding that is in several becomes one, with their occurrences added up.
    ///
    /// Advice is kept only if every report in which its place in the program ran gives it. Of several captures,
    /// the one with the most draws and dispatches is kept.
    pub fn merge(reports: impl IntoIterator<Item = Report>) -> Report {
        let reports: Vec<Report> = reports.into_iter().collect();
        let withdrawn = withdrawn_advice(&reports);
        let mut merged = Report::default();
        let mut findings = HashMap::new();
        let mut steps = HashMap::new();
        for report in reports {
            merged.program = merged.program.or(report.program);
            merged.traffic += report.traffic;
            merged.devices = merged.devices.saturating_add(report.devices);
            merged.frames = merged.frames.saturating_add(report.frames);
            for finding in report.findings.into_iter().filter(|finding| !withdrawn.contains(identity(finding))) {
                let index = *findings.entry(identity(&finding).to_owned()).or_insert(merged.findings.len());
                match merged.findings.get_mut(index) {
                    Some(first) => add_finding(first, finding),
                    None => merged.findings.push(finding),
                }
            }
            for step in report.timeline {
                let index = *steps.entry(step.fingerprint.clone()).or_insert(merged.timeline.len());
                match merged.timeline.get_mut(index) {
                    Some(first) => add_step(first, &step),
                    None => merged.timeline.push(step),
                }
            }
            merged.budget = merged.budget.or(report.budget);
            add_capture(&mut merged, report.capture, report.hashes);
            add_new(&mut merged.refusals, report.refusals);
            add_new(&mut merged.notes, report.notes);
        }
        merged.sort();
        merged
    }
}

/// The hashes point at the steps of the capture.
fn add_capture(merged: &mut Report, capture: Option<Capture>, mut hashes: Vec<HashedStep>) {
    let work = |capture: &Capture| capture.steps.iter().fold(0u64, |sum, step| sum.saturating_add(step.work));
    let is_larger = capture.as_ref().map(work) > merged.capture.as_ref().map(work);
    let uncaptured = if is_larger { &mut merged.hashes } else { &mut hashes };
    uncaptured.iter_mut().for_each(|step| step.captured = None);
    if is_larger {
        merged.capture = capture;
    }
    merged.hashes.append(&mut hashes);
}

fn identity(finding: &Finding) -> &str {
    if finding.fingerprint.is_empty() { &finding.message } else { &finding.fingerprint }
}

fn add_new<T: PartialEq>(known: &mut Vec<T>, more: impl IntoIterator<Item = T>) {
    for item in more {
        if !known.contains(&item) {
            known.push(item);
        }
    }
}

/// The advice that fewer reports give than ran one of its places.
fn withdrawn_advice(reports: &[Report]) -> HashSet<String> {
    let mut ran = HashMap::<&str, usize>::new();
    let mut given = HashMap::<(&str, &str), usize>::new();
    for report in reports {
        let places: HashMap<&str, &str> =
            report.timeline.iter().map(|step| (&*step.fingerprint, place_of(step))).collect();
        for place in places.values().collect::<HashSet<_>>() {
            *ran.entry(place).or_default() += 1;
        }
        for advice in report.findings.iter().filter(|finding| finding.severity == Severity::Advice) {
            let steps = advice.place.iter().chain(&advice.partner).filter_map(|place| place.step.as_deref());
            for place in steps.map(|step| places.get(step).copied().unwrap_or(step)).collect::<HashSet<_>>() {
                *given.entry((identity(advice), place)).or_default() += 1;
            }
        }
    }
    let is_withdrawn = |((_, place), times): &((&str, &str), usize)| ran.get(place).is_some_and(|ran| ran > times);
    given.into_iter().filter(is_withdrawn).map(|((advice, _), _)| advice.to_owned()).collect()
}

/// In reports that name no places, each step is a place of its own.
fn place_of(step: &Step) -> &str {
    if step.place.is_empty() { &step.fingerprint } else { &step.place }
}

fn add_finding(first: &mut Finding, later: Finding) {
    if first.saving.is_some() || later.saving.is_some() {
        first.saving = Some(total_saving(first).saturating_add(total_saving(&later)));
    }
    first.occurrences = first.occurrences.saturating_add(later.occurrences);
    first.suppressed &= later.suppressed;
    first.reason.take_if(|_| later.reason.is_none());
    if first.kind == Kind::Rule {
        let known: HashSet<_> = first.instances().collect();
        let is_folded = later.resource != first.resource || !later.others.is_empty();
        first.others.extend(later.instances().filter(|instance| is_folded && !known.contains(instance)));
    }
    if later.severity < first.severity {
        first.severity = later.severity;
        first.message = later.message;
        first.count = later.count;
        first.rect = later.rect;
        first.byte_range = later.byte_range;
        first.picture = later.picture;
    }
    add_new(&mut first.reaches, later.reaches);
}

fn add_step(first: &mut Step, later: &Step) {
    first.runs = first.runs.saturating_add(later.runs);
    first.surfaces.iter_mut().zip(&later.surfaces).for_each(|(first, later)| first.traffic += later.traffic);
}
