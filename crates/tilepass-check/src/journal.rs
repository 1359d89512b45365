//! All that one device has been seen to do.

use std::hash::Hash;
use std::sync::Arc;

use tilepass_report::text::{add_line, counted, grouped, printable};
use tilepass_report::{Finding, Instance, Kind, OriginKind, Report, Severity, StepKind};

use crate::findings::{FindingId, Findings, MAX_FINDINGS, Occurrence};
use crate::ledger::MAX_STEPS;
use crate::site::{WithoutDigits, key_of};
use crate::step::Steps;
use crate::undefined::Sources;
use crate::{Evidence, Label, Ledger, Notice, Read, ReadEffect, Reader, Site, Source, Step};

const DENIED: &str = "the program has this ID in its info queue's deny list";
/// The further resources that a folded finding lists.
const MAX_OTHERS: usize = 256;

/// One occasion on which a rule of D3D12 was broken.
pub struct RuleBreach<'a> {
    /// The `D3D12_MESSAGE_ID`.
    pub id: u32,
    pub severity: Severity,
    pub what: &'a str,
    pub rule: &'a str,
    pub fix: &'a str,
    pub resource: Option<Label>,
    pub site: &'a Site,
    /// All such breaches make one finding, whatever their resources and places.
    pub is_folded: bool,
    /// The program has put the ID in a deny list of its info queue.
    pub is_denied: bool,
}

#[derive(Default)]
pub struct Journal {
    steps: Steps,
    sources: Sources,
    findings: Findings,
    ledger: Ledger,
    frames: u64,
    notes: Vec<String>,
}

impl Journal {
    pub fn ledger(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    pub fn begin_submission(&mut self) {
        self.steps.begin_submission();
        self.ledger.begin_submission();
    }

    pub fn end_frame(&mut self) {
        self.frames += 1;
        self.steps.end_frame();
        self.begin_submission();
    }

    /// Starts a step. `surfaces` is whatever, besides its site, tells it from other steps in every frame.
    pub fn step(&mut self, kind: StepKind, site: Arc<Site>, surfaces: impl Hash) -> Step {
        self.steps.next(kind, site, surfaces)
    }

    /// The source for contents of `resource` that `step` leaves undefined. For aliasing, `resource` is the writer.
    pub fn origin(&mut self, kind: OriginKind, resource: Option<Label>, step: Option<&Step>) -> Source {
        self.sources.origin(kind, resource, step)
    }

    /// The source for what `reader` computes from undefined values.
    pub fn taint(&mut self, reader: Reader) -> Source {
        self.sources.taint(reader)
    }

    /// `None` for a taint.
    pub fn origin_kind(&self, source: Source) -> Option<OriginKind> {
        self.sources.origin_kind(source)
    }

    /// Notes a read that mattered.
    pub fn read(&mut self, reader: Reader, read: &Read, evidence: Evidence) -> ReadEffect {
        self.sources.read(&mut self.findings, reader, read, evidence)
    }

    /// Whether [`Journal::read`] would ask for the evidence of such a read.
    pub fn needs_evidence(&self, step: &Step, read: &Read) -> bool {
        self.sources.needs_evidence(&self.findings, step, read)
    }

    /// Notes that a resource holds marks of `source`.
    pub fn reach(&mut self, source: Source, resource: &Label) {
        self.sources.reach(&mut self.findings, source, resource);
    }

    /// Returns whether it is the first of its kind.
    pub fn breach(&mut self, breach: &RuleBreach) -> bool {
        let RuleBreach { id, severity, what, rule, fix, resource, site, is_folded, is_denied } = breach;
        let key = if *is_folded { key_of(rule) } else { key_of((rule, resource, site.key(), WithoutDigits(what))) };
        let make = || {
            let mut message = printable(what).into_owned();
            if !site.call.is_empty() {
                add_line(&mut message, "in", &site.to_string());
            }
            add_line(&mut message, "rule", rule);
            add_line(&mut message, "fix", fix);
            let mut finding = Finding::new(Kind::Rule, *severity, message);
            finding.id = Some(*id);
            finding.resource = resource.as_ref().map(|label| label.text().to_owned());
            finding.place = Some(site.place());
            finding.suppressed = *is_denied;
            finding.reason = is_denied.then(|| DENIED.to_owned());
            finding
        };
        let Some((id, occurrence)) = self.findings.occur(key, None, make) else { return false };
        let was_denied = self.findings.get(id).suppressed;
        if was_denied && !is_denied {
            let finding = self.findings.revise(id);
            finding.suppressed = false;
            finding.reason = None;
        }
        if *is_folded {
            self.fold_in(id, breach);
        }
        !is_denied && (occurrence == Occurrence::First || was_denied)
    }

    fn fold_in(&mut self, id: FindingId, breach: &RuleBreach) {
        let mut instance = Instance::default();
        instance.resource = breach.resource.as_ref().map(|label| label.text().to_owned());
        instance.markers = breach.site.markers.as_deref().map(str::to_owned);
        let finding = self.findings.get(id);
        let is_listed = finding.resource == instance.resource || finding.others.contains(&instance);
        if !is_listed && finding.others.len() < MAX_OTHERS {
            self.findings.revise(id).others.push(instance);
        }
    }

    /// Adds a remark on the run itself.
    pub fn note(&mut self, note: String) {
        self.notes.push(note);
        self.findings.revision += 1;
    }

    /// The undefined reads and the advice that have come up since the last call.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.findings.notices.drain(..).chain(self.ledger.notices.drain(..)).collect()
    }

    /// Changes whenever the report does, in more than its counts.
    pub fn revision(&self) -> u64 {
        self.findings.revision + self.ledger.revision
    }

    pub fn report(&self) -> Report {
        let mut report = Report::default();
        report.findings = self.findings.iter().cloned().chain(self.ledger.advice()).collect();
        report.notes = self.notes.clone();
        report.traffic = self.ledger.traffic();
        report.timeline = self.ledger.timeline();
        (report.devices, report.frames) = (1, self.frames);
        if self.findings.dropped > 0 {
            let (dropped, kept) = (counted(self.findings.dropped, "fault"), grouped(MAX_FINDINGS as u64));
            report.notes.push(format!("{dropped} not listed: a device keeps {kept} distinct findings"));
        }
        if self.ledger.unlisted_runs > 0 {
            let (dropped, kept) = (counted(self.ledger.unlisted_runs, "step"), grouped(MAX_STEPS as u64));
            report.notes.push(format!("{dropped} neither listed nor advised on: a device keeps {kept} distinct ones"));
        }
        report.sort();
        report
    }
}
