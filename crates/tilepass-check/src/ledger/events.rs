//! What becomes of a stored or cleared surface outside passes.

use tilepass_report::Kind;

use super::advice::{Fate, Verdict};
use super::{Ledger, Pending, Surfaces};
use crate::Step;

impl Ledger {
    /// Something may have read these subresources.
    pub fn read(&mut self, step: &Step, resource: u64, subresources: impl IntoIterator<Item = u32>) {
        self.interrupt(step, resource);
        for subresource in subresources {
            let pending = self.replace(resource, subresource, None);
            self.settle(pending, None);
        }
    }

    /// A call wrote a part of each of these subresources.
    pub fn write_part(&mut self, step: &Step, surfaces: &Surfaces) {
        self.interrupt(step, surfaces.resource);
        for &subresource in &surfaces.subresources {
            // The store may still prove wasted, but a resolve would no longer see what the pass left.
            if let Some(stored @ Pending::Stored { slot, .. }) = self.replace(surfaces.resource, subresource, None) {
                self.judge(slot, Verdict::Fails(Kind::LateResolve));
                self.replace(surfaces.resource, subresource, Some(stored));
            }
        }
    }

    /// A call wrote the whole of each of these subresources.
    pub fn overwrite(&mut self, step: &Step, surfaces: &Surfaces) {
        self.replace_all(step, surfaces, None, Fate::Overwritten);
    }

    /// A call cleared the whole of each of these subresources.
    pub fn clear(&mut self, step: &Step, surfaces: &Surfaces) {
        self.replace_all(step, surfaces, Some(Pending::Cleared { serial: step.serial }), Fate::Cleared);
    }

    /// A call discarded the whole of each of these subresources.
    pub fn discard(&mut self, step: &Step, surfaces: &Surfaces) {
        self.interrupt(step, surfaces.resource);
        for &subresource in &surfaces.subresources {
            match self.replace(surfaces.resource, subresource, Some(Pending::Discarded)) {
                // Straight after its draws, a discard is how an implicit pass ends with DISCARD.
                Some(Pending::Stored { slot, serial, bytes, is_implicit: true, is_resolved: false })
                    if serial == self.last_work =>
                {
                    self.traffic.stored -= bytes;
                    if let Some(slot) = slot {
                        self.records[slot.step].summary.surfaces[slot.surface].traffic.stored -= bytes;
                    }
                    self.judge(slot, Verdict::Fails(Kind::WastedStore));
                    self.judge(slot, Verdict::Fails(Kind::LateResolve));
                }
                pending => self.settle(pending, Some(Fate::Discarded)),
            }
        }
    }

    /// A resolve call is about to read one subresource of `source`, and write to `destination`.
    pub fn resolve(&mut self, step: &Step, source: u64, subresource: u32, destination: u64) {
        let destination_used = self.textures.get(&destination).map_or(0, |history| history.touched);
        self.interrupt(step, source);
        match self.replace(source, subresource, None) {
            // The pass could have resolved only if nothing has used the destination since it began.
            Some(Pending::Stored { slot, serial, bytes, is_implicit, is_resolved: false })
                if destination_used < serial && source != destination =>
            {
                self.judge(slot, Verdict::Fails(Kind::WastedStore));
                let resolved = Pending::Stored { slot, serial, bytes, is_implicit, is_resolved: true };
                self.replace(source, subresource, Some(resolved));
            }
            pending => self.settle(pending, None),
        }
    }

    /// A dispatch ran outside any pass.
    pub fn dispatch(&mut self, step: &Step) {
        (self.joinable, self.last_work) = (None, step.serial);
    }

    /// A call that touches no texture ran between two passes.
    pub fn separate_passes(&mut self) {
        self.joinable = None;
    }

    /// The resource was destroyed.
    pub fn destroy(&mut self, resource: u64) {
        self.forget(resource, Fate::Destroyed);
    }

    /// An overlapping resource took its memory.
    pub fn alias(&mut self, resource: u64) {
        self.forget(resource, Fate::Overwritten);
    }

    fn forget(&mut self, resource: u64, fate: Fate) {
        let history = self.textures.remove(&resource).unwrap_or_default();
        history.pending.into_values().for_each(|pending| self.settle(Some(pending), Some(fate)));
    }

    fn replace_all(&mut self, step: &Step, surfaces: &Surfaces, new: Option<Pending>, fate: Fate) {
        self.interrupt(step, surfaces.resource);
        for &subresource in &surfaces.subresources {
            let pending = self.replace(surfaces.resource, subresource, new);
            self.settle(pending, Some(fate));
        }
    }

    fn interrupt(&mut self, step: &Step, resource: u64) {
        self.joinable = None;
        self.touch(step, resource);
    }

    pub(super) fn touch(&mut self, step: &Step, resource: u64) {
        self.textures.entry(resource).or_default().touched = step.serial;
    }

    pub(super) fn replace(&mut self, resource: u64, subresource: u32, new: Option<Pending>) -> Option<Pending> {
        let pending = &mut self.textures.entry(resource).or_default().pending;
        match new {
            Some(new) => pending.insert(subresource, new),
            None => pending.remove(&subresource),
        }
    }

    /// Judges a store: it was read, or it met `fate` unread.
    pub(super) fn settle(&mut self, pending: Option<Pending>, fate: Option<Fate>) {
        let Some(Pending::Stored { slot, is_resolved, .. }) = pending else { return };
        let verdicts = match fate {
            None => [Verdict::Fails(Kind::WastedStore), Verdict::Fails(Kind::LateResolve)],
            Some(_) if is_resolved => [Verdict::Fails(Kind::WastedStore), Verdict::LateResolve],
            Some(fate) => [Verdict::WastedStore(fate), Verdict::Fails(Kind::LateResolve)],
        };
        verdicts.into_iter().for_each(|verdict| self.judge(slot, verdict));
    }
}
