//! The advice on one surface of one pass, which stands only as long as it holds every time.

use tilepass_report::text::{add_line, size};
use tilepass_report::{Finding, Kind, Severity};

use super::{Attachment, End, Surfaces};
use crate::Step;
use crate::site::{fingerprint, key_of};

/// What replaced a surface that nothing had read.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fate {
    Cleared,
    Discarded,
    Overwritten,
    Destroyed,
}

/// What one run showed of one subresource, or of the whole pass.
pub(super) enum Verdict {
    Fails(Kind),
    WastedLoad,
    WastedStore(Fate),
    LateResolve,
    ClearBeforePass,
    Mergeable { before: Step, bytes: u64, surfaces: Vec<Surfaces> },
}

enum Standing {
    Refuted,
    /// `verdicts` counts subresources, of which a run has `per_run`.
    Held {
        finding: Box<Finding>,
        verdicts: u64,
        per_run: u64,
    },
}

pub(super) struct Advice {
    surfaces: Surfaces,
    /// Of all its subresources.
    bytes: u64,
    end: End,
    standings: Vec<(Kind, Standing)>,
}

impl Advice {
    pub fn new(attachment: &Attachment) -> Advice {
        let bytes = attachment.bytes * attachment.surfaces.subresources.len() as u64;
        Advice { surfaces: attachment.surfaces.clone(), bytes, end: attachment.end, standings: Vec::new() }
    }

    /// Returns `Some` if the report changes, with the advice if it is now given for the first time.
    pub fn judge(&mut self, pass: &Step, verdict: Verdict) -> Option<Option<Finding>> {
        let kind = verdict.kind();
        let index = self.standings.iter().position(|&(known, _)| known == kind).unwrap_or_else(|| {
            let per_run = if kind == Kind::MergeablePasses { 1 } else { self.surfaces.subresources.len() as u64 };
            let held = |finding| Standing::Held { finding: Box::new(finding), verdicts: 0, per_run };
            self.standings.push((kind, self.finding(pass, &verdict).map_or(Standing::Refuted, held)));
            self.standings.len() - 1
        });
        let standing = &mut self.standings[index].1;
        let Standing::Held { finding, verdicts, per_run } = standing else { return None };
        if matches!(verdict, Verdict::Fails(_)) {
            *standing = Standing::Refuted;
            return Some(None);
        }
        if let Verdict::Mergeable { bytes, .. } = verdict {
            finding.bytes = finding.bytes.min(Some(bytes));
        }
        *verdicts += 1;
        (verdicts == per_run).then(|| Some(Finding::clone(finding)))
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        self.standings.iter().filter_map(|(_, standing)| match standing {
            Standing::Held { finding, verdicts, per_run } if verdicts >= per_run => {
                let mut finding = Finding::clone(finding);
                finding.occurrences = verdicts / per_run;
                Some(finding)
            }
            _ => None,
        })
    }

    fn finding(&self, pass: &Step, verdict: &Verdict) -> Option<Finding> {
        let (headline, why) = verdict.explanation()?;
        let (surfaces, bytes) = match verdict {
            Verdict::Mergeable { surfaces, bytes, .. } => (&surfaces[..], *bytes),
            _ => (std::slice::from_ref(&self.surfaces), self.bytes),
        };
        let names: Vec<_> = surfaces.iter().map(Surfaces::description).collect();
        let mut message = format!("{headline}\n  {}, {} each time", names.join(" and "), size(bytes));
        add_line(&mut message, "in", &pass.description());
        add_line(&mut message, "because", &why);
        add_line(&mut message, "fix", self.fix(verdict.kind(), pass.is_implicit()));

        let mut finding = Finding::new(verdict.kind(), Severity::Advice, message);
        finding.resource = Some(surfaces[0].label.text().to_owned());
        finding.subresource = surfaces[0].subresources.first().copied();
        finding.bytes = Some(bytes);
        finding.place = Some(pass.place());
        let Surfaces { label, subresources, .. } = &self.surfaces;
        finding.fingerprint = fingerprint(key_of((verdict.kind(), pass.key, label, subresources)));
        Some(finding)
    }

    fn fix(&self, kind: Kind, is_implicit: bool) -> &'static str {
        match (kind, is_implicit) {
            (Kind::WastedLoad, false) => "begin with DISCARD",
            (Kind::WastedLoad, true) => "call DiscardResource on it before the first draw",
            (Kind::WastedStore, false) if self.end != End::Preserve => "set PreserveResolveSource to FALSE",
            (Kind::WastedStore, false) => "end with DISCARD",
            (Kind::WastedStore, true) => "call DiscardResource on it straight after the last draw",
            (Kind::LateResolve, false) => {
                "end with RESOLVE, without PreserveResolveSource, and remove the resolve call"
            }
            (Kind::LateResolve, true) => {
                "draw in a BeginRenderPass that ends with RESOLVE, and remove the resolve call"
            }
            (Kind::ClearBeforePass, false) => "begin with CLEAR, and remove the clear call",
            (Kind::ClearBeforePass, true) => "move the clear to straight before the first draw",
            (_, false) => "draw both in one pass, or join them with PRESERVE_LOCAL_RENDER",
            (_, true) => "draw both under one OMSetRenderTargets, in one list and with no barrier in between",
        }
    }
}

impl Verdict {
    fn kind(&self) -> Kind {
        match self {
            Verdict::Fails(kind) => *kind,
            Verdict::WastedLoad => Kind::WastedLoad,
            Verdict::WastedStore(_) => Kind::WastedStore,
            Verdict::LateResolve => Kind::LateResolve,
            Verdict::ClearBeforePass => Kind::ClearBeforePass,
            Verdict::Mergeable { .. } => Kind::MergeablePasses,
        }
    }

    /// A headline and a reason.
    fn explanation(&self) -> Option<(&'static str, String)> {
        Some(match self {
            Verdict::Fails(_) => return None,
            Verdict::WastedLoad => ("wasted load", "the pass overwrites every sample without reading it".to_owned()),
            Verdict::WastedStore(fate) => {
                let fate = format!("{fate:?}").to_lowercase();
                ("wasted store", format!("it is {fate} before anything reads it"))
            }
            Verdict::LateResolve => {
                ("samples stored only to be resolved", "nothing but a later resolve call reads them".to_owned())
            }
            Verdict::ClearBeforePass => {
                ("cleared in memory, then loaded", "the pass loads nothing but what a clear call wrote".to_owned())
            }
            Verdict::Mergeable { before, .. } => {
                ("two passes could be one", format!("it reloads what {} has just stored", before.description()))
            }
        })
    }
}

impl Surfaces {
    fn description(&self) -> String {
        if self.part.is_empty() { self.label.to_string() } else { format!("{} ({})", self.label, self.part) }
    }
}
