//! Joining the reports of several devices, processes or runs.

use std::collections::{HashMap, HashSet};

use crate::{Finding, Report, Severity, Step};

impl Report {
    /// Joins reports. A finding that is in several becomes one, with their occurrences added up.
    ///
    /// Advice is kept only if every report in which its pass ran gives it.
    pub fn merge(reports: impl IntoIterator<Item = Report>) -> Report {
        let reports: Vec<Report> = reports.into_iter().collect();
        let withdrawn = withdrawn_advice(&reports);
        let mut merged = Report::default();
        let (mut findings, mut steps) = (HashMap::new(), HashMap::new());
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
            for note in report.notes {
                if !merged.notes.contains(&note) {
                    merged.notes.push(note);
                }
            }
        }
        merged.sort();
        merged
    }
}

fn identity(finding: &Finding) -> &str {
    if finding.fingerprint.is_empty() { &finding.message } else { &finding.fingerprint }
}

/// The advice that fewer reports give than ran its pass.
fn withdrawn_advice(reports: &[Report]) -> HashSet<String> {
    let (mut ran, mut given) = (HashMap::<&str, usize>::new(), HashMap::<(&str, &str), usize>::new());
    for report in reports {
        report.timeline.iter().for_each(|step| *ran.entry(&step.fingerprint).or_default() += 1);
        for advice in report.findings.iter().filter(|finding| finding.severity == Severity::Advice) {
            if let Some(step) = advice.place.as_ref().and_then(|place| place.step.as_deref()) {
                *given.entry((identity(advice), step)).or_default() += 1;
            }
        }
    }
    let is_withdrawn = |((_, step), times): &((&str, &str), usize)| ran.get(step).is_some_and(|ran| ran > times);
    given.into_iter().filter(is_withdrawn).map(|((advice, _), _)| advice.to_owned()).collect()
}

fn add_finding(first: &mut Finding, later: Finding) {
    first.occurrences = first.occurrences.saturating_add(later.occurrences);
    first.suppressed &= later.suppressed;
    if later.severity < first.severity {
        (first.severity, first.message) = (later.severity, later.message);
        (first.count, first.rect, first.byte_range) = (later.count, later.rect, later.byte_range);
        first.picture = later.picture;
    }
    for resource in later.reaches {
        if !first.reaches.contains(&resource) {
            first.reaches.push(resource);
        }
    }
}

fn add_step(first: &mut Step, later: &Step) {
    first.runs = first.runs.saturating_add(later.runs);
    first.surfaces.iter_mut().zip(&later.surfaces).for_each(|(first, later)| first.traffic += later.traffic);
}
