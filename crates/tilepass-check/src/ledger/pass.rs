//! The loads, stores and resolves of one pass.

use tilepass_report::{Kind, SurfaceUse, Traffic};

use super::advice::{Advice, Fate, Verdict};
use super::{Ledger, Pending, Slot, Surfaces};
use crate::Step;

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
pub struct Attachment {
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

/// A pass that left nothing for a barrier to wait for.
pub(super) struct Joinable {
    step: Step,
    surfaces: Vec<(u64, Vec<u32>)>,
}

impl Attachment {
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
    pub fn pass(&mut self, step: &Step, attachments: &[Attachment], effects: &PassEffects) {
        let summaries = || {
            let destinations = attachments.iter().flat_map(|attachment| &attachment.resolves);
            attachments
                .iter()
                .map(Attachment::summary)
                .chain(destinations.map(|(to, ..)| to.used(&["write"])))
                .collect()
        };
        let record = self.count_run(step, summaries, || attachments.iter().map(Advice::new).collect());
        let slot = |surface| record.map(|step| Slot { step, surface });

        let mut surfaces: Vec<_> =
            attachments.iter().map(|a| (a.surfaces.resource, a.surfaces.subresources.clone())).collect();
        surfaces.sort_unstable();
        let samples_itself = effects.reads.iter().any(|(read, _)| surfaces.iter().any(|(own, _)| own == read));
        let before = self.joinable.take().filter(|before| before.surfaces == surfaces && !samples_itself);
        if !attachments.is_empty() {
            self.judge(slot(0), self.merge_verdict(before, attachments));
        }
        for &(resource, subresource) in &effects.reads {
            self.read(step, resource, [subresource]);
        }
        for (index, attachment) in attachments.iter().enumerate() {
            self.touch(step, attachment.surfaces.resource);
            for &subresource in &attachment.surfaces.subresources {
                self.begin(step, slot(index), attachment, subresource);
                self.end(step, slot(index), attachment, subresource);
            }
            for (destination, bytes, is_whole) in &attachment.resolves {
                self.add_traffic(slot(index), Traffic { resolved: *bytes, ..Traffic::default() });
                if *is_whole { self.overwrite(step, destination) } else { self.write_part(step, destination) }
            }
        }
        let ends_plainly = attachments.iter().all(|attachment| matches!(attachment.end, End::Preserve | End::Discard));
        self.joinable = (ends_plainly && !effects.writes_uavs).then(|| Joinable { step: step.clone(), surfaces });
        self.last_work = step.serial;
    }

    fn merge_verdict(&self, before: Option<Joinable>, attachments: &[Attachment]) -> Verdict {
        let Some(Joinable { step: before, .. }) = before else { return Verdict::Fails(Kind::MergeablePasses) };
        let is_reloaded = |attachment: &&Attachment| {
            let pending = self.textures.get(&attachment.surfaces.resource).map(|history| &history.pending);
            let was_stored = |subresource| {
                matches!(pending.and_then(|pending| pending.get(subresource)),
                    Some(Pending::Stored { serial, .. }) if *serial == before.serial)
            };
            attachment.begin == Begin::Preserve
                && !(attachment.is_load_unused || attachment.is_read_only)
                && attachment.surfaces.subresources.iter().all(was_stored)
        };
        let reloaded: Vec<_> = attachments.iter().filter(is_reloaded).collect();
        if reloaded.is_empty() {
            return Verdict::Fails(Kind::MergeablePasses);
        }
        let bytes = reloaded.iter().map(|a| 2 * a.bytes * a.surfaces.subresources.len() as u64).sum();
        Verdict::Mergeable { before, bytes, surfaces: reloaded.iter().map(|a| a.surfaces.clone()).collect() }
    }

    fn begin(&mut self, step: &Step, slot: Option<Slot>, attachment: &Attachment, subresource: u32) {
        let pending = self.replace(attachment.surfaces.resource, subresource, None);
        let fate = match attachment.begin {
            Begin::Clear => Some(Fate::Cleared),
            Begin::Discard => Some(Fate::Discarded),
            Begin::Preserve if attachment.is_load_unused => Some(Fate::Overwritten),
            Begin::Preserve | Begin::OnTile => None,
        };
        self.settle(pending, fate);
        if attachment.begin != Begin::Preserve {
            return;
        }
        // A clear straight before its draws, or a discard, is how an implicit pass begins without a load.
        let is_folded = step.is_implicit()
            && match pending {
                Some(Pending::Cleared { serial }) => serial > self.last_work,
                Some(Pending::Discarded) => true,
                _ => false,
            };
        if !is_folded {
            self.add_traffic(slot, Traffic { loaded: attachment.bytes, ..Traffic::default() });
        }
        let could_begin_otherwise = !is_folded && !attachment.is_read_only;
        let is_wasted = could_begin_otherwise && attachment.is_load_unused;
        let could_clear = could_begin_otherwise && !is_wasted && matches!(pending, Some(Pending::Cleared { .. }));
        self.judge(slot, if is_wasted { Verdict::WastedLoad } else { Verdict::Fails(Kind::WastedLoad) });
        self.judge(slot, if could_clear { Verdict::ClearBeforePass } else { Verdict::Fails(Kind::ClearBeforePass) });
    }

    fn end(&mut self, step: &Step, slot: Option<Slot>, attachment: &Attachment, subresource: u32) {
        if !attachment.stores() {
            return;
        }
        let (serial, bytes, is_implicit) = (step.serial, attachment.bytes, step.is_implicit());
        self.add_traffic(slot, Traffic { stored: bytes, ..Traffic::default() });
        let stored = Pending::Stored { slot, serial, bytes, is_implicit, is_resolved: false };
        self.replace(attachment.surfaces.resource, subresource, Some(stored));
        if attachment.hides_reads {
            self.settle(Some(stored), None);
        } else if attachment.end != End::Preserve {
            // A view has room for one resolve.
            self.judge(slot, Verdict::Fails(Kind::LateResolve));
        }
    }
}
