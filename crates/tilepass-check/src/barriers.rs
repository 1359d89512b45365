//! Advice on barriers that order nothing, or hold back far more than they order.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tilepass_report::text::add_line;
use tilepass_report::{Finding, Frame, Kind, Severity};

use crate::label::Label;
use crate::site::{CallSite, fingerprint, key_of};

/// Later places get no advice.
const MAX_PLACES: usize = 2_000;

/// The stages of `D3D12_BARRIER_SYNC`, by their bits.
const STAGES: [(u32, &str); 10] = [
    (0x4, "INDEX_INPUT"),
    (0x8, "VERTEX_SHADING"),
    (0x10, "PIXEL_SHADING"),
    (0x20, "DEPTH_STENCIL"),
    (0x40, "RENDER_TARGET"),
    (0x80, "COMPUTE_SHADING"),
    (0x200, "COPY"),
    (0x400, "RESOLVE"),
    (0x800, "EXECUTE_INDIRECT"),
    (0x8000, "CLEAR_UNORDERED_ACCESS_VIEW"),
];
/// `SYNC_ALL` is far too wide for this many stages, or fewer.
const FEW_STAGES: u32 = 2;

/// One run of a barrier that changes no state and no layout.
pub struct BarrierRun {
    pub site: Arc<CallSite>,
    /// `None` for a global barrier.
    pub resource: Option<Label>,
    /// Whether ordering is all that it is for.
    pub is_removable: bool,
    /// Whether its `SyncBefore` and its `SyncAfter` are `SYNC_ALL`.
    pub waits_for_all: [bool; 2],
    /// The stages before it and after it that had to be ordered, as bits. All are set if that is not known.
    pub ordered: [u32; 2],
}

struct BarrierPlace {
    /// With the stages of all its runs.
    barrier: BarrierRun,
    runs: u64,
}

#[derive(Default)]
pub(crate) struct BarrierAdvice {
    places: Vec<BarrierPlace>,
    by_key: FxHashMap<u64, usize>,
    /// Rises whenever the advice may have changed.
    pub revision: u64,
}

impl BarrierRun {
    /// The same in every run of the program, unlike the addresses of a stack.
    fn key(&self) -> u64 {
        key_of((self.site.key(), &self.resource, self.is_removable, self.waits_for_all))
    }

    /// The program's own call of the device.
    fn line(&self) -> Option<String> {
        self.site.stack.frames().first().map(Frame::to_string)
    }

    /// `None` if it is needed as it is.
    fn message(&self) -> Option<String> {
        let scopes = ["SyncBefore", "SyncAfter"].into_iter().zip(self.waits_for_all).zip(self.ordered);
        let changes = scopes.filter(|&((_, is_all), stages)| is_all && (1..=FEW_STAGES).contains(&stages.count_ones()));
        let changes: Vec<_> =
            changes.map(|((scope, _), stages)| format!("{scope} to {}", stage_names(stages))).collect();
        let (headline, fix) = match self.ordered {
            [0, 0] if self.is_removable => ("wasted barrier: it never ordered anything", "remove it".to_owned()),
            _ if changes.is_empty() => return None,
            _ => (
                "wasted barrier: SYNC_ALL holds back far more than it orders",
                format!("narrow {}", changes.join(", and ")),
            ),
        };
        let subject = self.resource.as_ref().map_or("all resources".to_owned(), Label::to_string);
        let mut message = format!("{headline}\n  on {subject}");
        add_line(&mut message, "in", &self.site.to_string());
        add_line(&mut message, "note", "a tiler cannot overlap the work on either side of it");
        add_line(&mut message, "fix", &fix);
        Some(message)
    }
}

/// `PIXEL_SHADING | COPY`
pub fn stage_names(stages: u32) -> String {
    STAGES.iter().filter(|(bit, _)| stages & bit != 0).map(|(_, name)| *name).collect::<Vec<_>>().join(" | ")
}

impl BarrierAdvice {
    pub fn note(&mut self, run: BarrierRun) {
        let key = key_of((run.key(), &run.site.stack));
        if let Some(&index) = self.by_key.get(&key) {
            let place = &mut self.places[index];
            let ordered = [0, 1].map(|side| place.barrier.ordered[side] | run.ordered[side]);
            self.revision += u64::from(ordered != place.barrier.ordered);
            place.barrier.ordered = ordered;
            place.runs += 1;
        } else if self.places.len() < MAX_PLACES {
            self.revision += u64::from(run.message().is_some());
            self.by_key.insert(key, self.places.len());
            self.places.push(BarrierPlace { barrier: run, runs: 1 });
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        let mut namesakes: FxHashMap<u64, u64> = FxHashMap::default();
        let needed_lines = LazyCell::new(|| {
            let barriers = self.places.iter().map(|place| &place.barrier);
            barriers
                .filter(|barrier| barrier.message().is_none())
                .filter_map(BarrierRun::line)
                .collect::<FxHashSet<_>>()
        });
        self.places.iter().filter_map(move |BarrierPlace { barrier, runs }| {
            let number = namesakes.entry(barrier.key()).or_default();
            *number += 1;
            let mut finding = Finding::new(Kind::WastedBarrier, Severity::Advice, barrier.message()?);
            if barrier.line().is_some_and(|line| needed_lines.contains(&line)) {
                add_line(&mut finding.message, "but", "only for this caller: others need what the same line records");
            }
            finding.resource = barrier.resource.as_ref().map(Label::text);
            finding.place = Some(barrier.site.place());
            finding.occurrences = *runs;
            finding.fingerprint = fingerprint(key_of((barrier.key(), *number)));
            Some(finding)
        })
    }
}
