//! All that one device has been seen to do.

use std::hash::Hash;

use tilepass_report::text::{add_line, counted, grouped, printable};
use tilepass_report::{Finding, Instance, Kind, OriginKind, Report, Severity};

use crate::barriers::{BarrierAdvice, BarrierRun};
use crate::findings::{FindingClass, FindingId, Findings, Notice, Occurrence};
use crate::label::{Label, Namesakes};
use crate::ledger::{Ledger, MAX_STEPS};
use crate::race::Race;
use crate::shader_fault::{self, FaultInShader};
use crate::site::{CallSite, WithoutDigits, key_of};
use crate::step::{StepCounter, StepRun, StepStart};
use crate::undefined::{Evidence, MarkSource, ReadEffect, ReadingCommand, SourceTable, UndefinedRead};

/// The further resources that a folded finding lists.
const MAX_OTHERS: usize = 256;

/// One occasion on which a rule of D3D12 was broken.
pub struct RuleBreach<'a> {
    /// The `D3D12_MESSAGE_ID`.
    pub id: u32,
    pub former_ids: &'a [u32],
    pub severity: Severity,
    pub what: &'a str,
    pub rule: &'a str,
    pub fix: &'a str,
    pub resource: Option<Label>,
    pub site: &'a CallSite,
    /// All such breaches make one finding, whatever their resources and places.
    pub is_folded: bool,
    /// The program has put the ID in a deny list of its info queue.
    pub is_denied: bool,
}

#[derive(Default)]
pub struct Journal {
    steps: StepCounter,
    namesakes: Namesakes,
    sources: SourceTable,
    findings: Findings,
    ledger: Ledger,
    barriers: BarrierAdvice,
    /// The first frames, whose traffic does not count.
    skipped_frames: u64,
    notes: Vec<String>,
}

impl Journal {
    pub fn new(skipped_frames: u64) -> Journal {
        Journal { skipped_frames, ..Journal::default() }
    }

    pub fn ledger(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    pub fn end_frame(&mut self) {
        self.steps.end_frame();
        self.namesakes.frame = self.steps.frames;
        self.ledger.end_frame();
        if self.steps.frames == self.skipped_frames {
            self.ledger.forget_traffic_until(self.steps.serial);
        }
    }

    /// Starts a step. `accesses` is whatever, besides its place, tells it from other steps in every frame.
    pub fn step(&mut self, start: StepStart, accesses: impl Hash) -> StepRun {
        self.steps.next(start, accesses)
    }

    /// No queue will use the resource again.
    pub fn destroy(&mut self, resource: u64) {
        self.namesakes.release(resource);
        self.ledger.destroy(resource);
    }

    /// The source for contents of `resource` that `step` leaves undefined. For aliasing, `resource` is the writer.
    pub fn origin(&mut self, kind: OriginKind, resource: Option<Label>, step: Option<&StepRun>) -> MarkSource {
        self.sources.origin(kind, resource, step)
    }

    /// The source for what `reader` computes from undefined values.
    pub fn taint(&mut self, reader: ReadingCommand) -> MarkSource {
        self.sources.taint(reader)
    }

    /// `None` for a taint.
    pub fn origin_kind(&self, source: MarkSource) -> Option<OriginKind> {
        self.sources.origin_kind(source)
    }

    /// Notes a read that mattered.
    pub fn read(&mut self, reader: ReadingCommand, read: &UndefinedRead, evidence: Evidence) -> ReadEffect {
        self.sources.read(&mut self.findings, &mut self.namesakes, reader, read, evidence)
    }

    /// Whether [`Journal::read`] would ask for the evidence of such a read.
    pub fn needs_evidence(&self, step: &StepRun, read: &UndefinedRead) -> bool {
        self.sources.needs_evidence(&self.findings, &self.namesakes, step, read)
    }

    /// Returns [`ReadEffect::wants_stack`].
    pub fn shader_fault(&mut self, command: ReadingCommand, fault: &FaultInShader) -> Option<bool> {
        shader_fault::note(&mut self.findings, command, fault)
    }

    /// Notes that a resource holds marks of `source`.
    pub fn reach(&mut self, source: MarkSource, resource: &Label) {
        self.sources.reach(&mut self.findings, source, resource);
    }

    /// Returns whether it is the first of its kind.
    pub fn breach(&mut self, breach: &RuleBreach) -> bool {
        let RuleBreach { id, former_ids, severity, what, rule, fix, resource, site, is_folded, is_denied } = breach;
        let key = if *is_folded {
            key_of(rule)
        } else {
            let namesake = resource.as_ref().map(|label| self.namesakes.number(label) as u64);
            key_of((rule, resource, namesake, site.key(), WithoutDigits(what)))
        };
        let make = || {
            let mut message = printable(what).into_owned();
            if !site.call.is_empty() {
                add_line(&mut message, "in", &site.to_string());
            }
            add_line(&mut message, "rule", rule);
            add_line(&mut message, "fix", fix);
            let mut finding = Finding::new(Kind::Rule, *severity, message);
            finding.id = Some(*id);
            finding.former_ids = former_ids.to_vec();
            finding.resource = resource.as_ref().map(Label::text);
            finding.former_resource = resource.as_ref().and_then(Label::former_text);
            finding.place = Some(site.place());
            finding
        };
        let class = FindingClass {
            kind: Kind::Rule,
            severity: *severity,
            id: Some(*id),
            how: None,
            origin: None,
            is_denied: *is_denied,
        };
        let (id, occurrence) = self.findings.occur(key, class, None, make);
        let was_denied = self.findings.get(id).suppressed;
        if was_denied && !is_denied {
            let finding = self.findings.aggravate(id);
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
        instance.resource = breach.resource.as_ref().map(Label::text);
        instance.former_resource = breach.resource.as_ref().and_then(Label::former_text);
        instance.markers = breach.site.markers.as_deref().map(str::to_owned);
        let finding = self.findings.get(id);
        let is_listed = finding.resource == instance.resource || finding.others.contains(&instance);
        if !is_listed && finding.others.len() <= MAX_OTHERS {
            // The rest count as one with no name, which no suppression of certain resources matches.
            let instance = if finding.others.len() < MAX_OTHERS { instance } else { Instance::default() };
            self.findings.aggravate(id).others.push(instance);
        }
    }

    pub fn race(&mut self, race: &Race, resource: &Label) {
        race.note(&mut self.findings, resource, self.namesakes.number(resource));
    }

    pub fn barrier(&mut self, run: BarrierRun) {
        self.barriers.note(run);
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

    /// The errors and warnings that are new or graver since the last call.
    pub fn take_verdicts(&mut self) -> Vec<Finding> {
        self.findings.take_verdicts()
    }

    /// Changes whenever the report does, in more than its counts.
    pub fn revision(&self) -> u64 {
        self.findings.revision + self.ledger.revision + self.barriers.revision
    }

    pub fn report(&self) -> Report {
        let mut report = Report::default();
        report.findings = self.findings.iter().cloned().chain(self.ledger.advice(&self.steps.places)).collect();
        report.findings.extend(self.barriers.findings());
        report.notes = self.notes.clone();
        report.traffic = self.ledger.traffic();
        report.timeline = self.ledger.timeline();
        report.devices = 1;
        report.frames = self.steps.frames.checked_sub(self.skipped_frames).unwrap_or(self.steps.frames);
        if self.skipped_frames > 0 && self.steps.frames <= self.skipped_frames && self.steps.serial > 0 {
            let ended = counted(self.steps.frames, "frame");
            let counts = if self.steps.frames < self.skipped_frames { "the whole run" } else { "what came after" };
            let skipped = grouped(self.skipped_frames);
            report
                .notes
                .push(format!("only {ended} ended, and {skipped} were to be skipped: the traffic is of {counts}"));
        }
        if self.ledger.unlisted_runs > 0 {
            let dropped = counted(self.ledger.unlisted_runs, "step");
            let kept = grouped(MAX_STEPS as u64);
            report.notes.push(format!("{dropped} neither listed nor advised on: a device keeps {kept} distinct ones"));
        }
        report.sort();
        report
    }
}
