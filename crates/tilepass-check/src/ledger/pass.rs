//! The loads, stores and resolves of one pass.

use tilepass_report::{Kind, SurfaceUse};

use super::advice::{Fate, SurfaceAdvice, Verdict, advice_key};
use super::{LastWrite, Ledger, PendingStore, SurfaceSlot, Surfaces};
use crate::step::StepRun;

/// How a surface comes onto the tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Begin {
    Discard,
    Preserve,
    Clear,
    /// It is there already: a PRESERVE_LOCAL access, or a resumed pass.
    OnTile,
}

/// How a surface leaves the tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Discard,
    Preserve,
    Resolve {
        keeps_source: bool,
    },
    /// It stays: a PRESERVE_LOCAL access, or a suspended pass.
    OnTile,
}

/// One plane of one view of a pass.
#[derive(Clone, Debug)]
pub struct CountedAttachment {
    pub surfaces: Surfaces,
    /// Of one subresource.
    pub bytes: u64,
    pub begin: Begin,
    pub end: End,
    pub is_read_only: bool,
    /// Not every read of it can be followed, so no store is known to be wasted.
    pub hides_reads: bool,
    /// Every sample was overwritten before anything read it.
    pub is_load_unused: bool,
    /// Each destination, the bytes written to it, and whether they are all of it.
    pub resolves: Vec<(Surfaces, u64, bool)>,
}

/// What a pass's shaders may have done besides drawing.
#[derive(Clone, Debug, Default)]
pub struct PassEffects {
    /// Resources and subresources.
    pub reads: Vec<(u64, u32)>,
    pub writes_uavs: bool,
}

impl CountedAttachment {
    pub(super) fn total_bytes(&self) -> u64 {
        self.bytes * self.surfaces.subresources.len() as u64
    }

    fn stores(&self) -> bool {
        !self.is_read_only && matches!(self.end, End::Preserve | End::Resolve { keeps_source: true })
    }

    fn summary(&self) -> SurfaceUse {
        let begin = match self.begin {
            Begin::Discard => "discard",
            Begin::Preserve => "load",
            Begin::Clear => "clear",
            Begin::OnTile => "on-tile",
        };
        let end: &[&str] = match self.end {
            End::Discard => &["discard"],
            End::Preserve if self.is_read_only => &["read"],
            End::Preserve => &["store"],
            End::Resolve { keeps_source: true } => &["resolve", "store"],
            End::Resolve { keeps_source: false } => &["resolve", "discard"],
            End::OnTile => &["on-tile"],
        };
        self.surfaces.used(&[&[begin], end].concat())
    }
}

impl Ledger {
    /// A pass has run.
    pub fn pass(&mut self, step: &StepRun, attachments: &[CountedAttachment], effects: &PassEffects) {
        let summaries = || {
            let destinations = attachments.iter().flat_map(|attachment| &attachment.resolves);
            attachments
                .iter()
                .map(CountedAttachment::summary)
                .chain(destinations.map(|(to, ..)| to.used(&["write"])))
                .collect()
        };
        let record = self.count_run(step, summaries);
        let slots: Vec<SurfaceSlot> =
            (0..attachments.len()).map(|surface| self.slot(step, record, attachments, surface)).collect();
        let joinable = slots.first().and_then(|&first| self.judge_merge(step, first, attachments, effects));
        for &(resource, subresource) in &effects.reads {
            self.read(step, resource, [subresource]);
        }
        for (attachment, &slot) in attachments.iter().zip(&slots) {
            self.touch(step, attachment.surfaces.resource);
            for &subresource in &attachment.surfaces.subresources {
                self.begin(step, slot, attachment, subresource);
                self.end(step, slot, attachment, subresource);
            }
            for (destination, bytes, is_whole) in &attachment.resolves {
                self.book(slot, |traffic| traffic.resolved += bytes);
                if *is_whole { self.overwrite(step, destination) } else { self.write_part(step, destination) }
            }
        }
        self.separate_passes(step);
        self.joinable.extend(joinable.map(|pass| (step.submission.queue, pass)));
        self.last_work = step.serial;
    }

    /// A step with no record gets no advice, but still refutes what its place has.
    fn slot(
        &mut self,
        step: &StepRun,
        record: Option<usize>,
        attachments: &[CountedAttachment],
        surface: usize,
    ) -> SurfaceSlot {
        let key = advice_key(step, attachments, surface);
        if record.is_some() && !self.advice_by_key.contains_key(&key) {
            self.advice_by_key.insert(key, self.advice.len());
            self.advice.push(SurfaceAdvice::new(key, &attachments[surface]));
        }
        let advice = self.advice_by_key.get(&key).copied();
        SurfaceSlot { record, surface, advice, stack: step.place_id.stack, serial: step.serial }
    }

    fn begin(&mut self, step: &StepRun, slot: SurfaceSlot, attachment: &CountedAttachment, subresource: u32) {
        let pending = self.replace(attachment.surfaces.resource, subresource, None);
        let fate = match attachment.begin {
            Begin::Clear => Some(Fate::Cleared),
            Begin::Discard => Some(Fate::Discarded),
            Begin::Preserve if attachment.is_load_unused => Some(Fate::Overwritten),
            Begin::Preserve | Begin::OnTile => None,
        };
        self.settle(pending.as_ref(), fate);
        if attachment.begin != Begin::Preserve {
            self.rule_out(slot, Kind::ClearBeforePass);
            if attachment.begin != Begin::Discard {
                self.rule_out(slot, Kind::WastedLoad);
            }
            return;
        }
        // A clear straight before its draws, or a discard, is how an implicit pass begins without a load.
        let is_folded = step.is_implicit()
            && match &pending {
                Some(LastWrite::Cleared { by, .. }) => by.serial > self.last_work,
                Some(LastWrite::Discarded) => true,
                _ => false,
            };
        if !is_folded {
            self.book(slot, |traffic| traffic.loaded += attachment.bytes);
        }
        let could_begin_otherwise = !is_folded && !attachment.is_read_only;
        let is_wasted = could_begin_otherwise && attachment.is_load_unused;
        if is_wasted {
            self.uphold(slot, Verdict::WastedLoad, attachment.bytes);
        } else {
            self.refute(slot, Kind::WastedLoad);
        }
        match &pending {
            // A call that cleared more than the pass has cannot be removed.
            Some(LastWrite::Cleared { by, subresources })
                if could_begin_otherwise && !is_wasted && *subresources <= attachment.surfaces.subresources.len() =>
            {
                if *subresources == 1 || attachment.surfaces.subresources[0] == subresource {
                    self.pair(slot, Kind::ClearBeforePass, by);
                }
                self.uphold(slot, Verdict::ClearBeforePass { call: by }, attachment.bytes);
            }
            _ => self.refute(slot, Kind::ClearBeforePass),
        }
    }

    fn end(&mut self, step: &StepRun, slot: SurfaceSlot, attachment: &CountedAttachment, subresource: u32) {
        if !attachment.stores() {
            self.rule_out(slot, Kind::LateResolve);
            if attachment.end != End::Discard {
                self.rule_out(slot, Kind::WastedStore);
            }
            return;
        }
        self.book(slot, |traffic| traffic.stored += attachment.bytes);
        let has_resolve = attachment.end != End::Preserve;
        let is_implicit = step.is_implicit();
        let stored = LastWrite::Stored(PendingStore {
            slot,
            bytes: attachment.bytes,
            is_implicit,
            has_resolve,
            resolved_by: None,
        });
        if attachment.hides_reads {
            self.settle(Some(&stored), None);
        } else if has_resolve {
            // A view has room for one resolve.
            self.refute(slot, Kind::LateResolve);
        }
        self.replace(attachment.surfaces.resource, subresource, Some(stored));
    }
}
