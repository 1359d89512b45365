//! What becomes of a stored or cleared surface outside passes.

use tilepass_report::Kind;

use super::advice::{Fate, Verdict};
use super::{LastWrite, Ledger, PendingStore, Surfaces};
use crate::step::StepRun;

impl Ledger {
    /// Something may have read these subresources.
    pub fn read(&mut self, step: &StepRun, resource: u64, subresources: impl IntoIterator<Item = u32>) {
        self.touch(step, resource);
        for subresource in subresources {
            let pending = self.replace(resource, subresource, None);
            self.settle(pending.as_ref(), None);
        }
    }

    /// A call wrote a part of each of these subresources.
    pub fn write_part(&mut self, step: &StepRun, surfaces: &Surfaces) {
        self.touch(step, surfaces.resource);
        for &subresource in &surfaces.subresources {
            // The store may still prove wasted, but a resolve would no longer see what the pass left.
            if let Some(LastWrite::Stored(store)) = self.replace(surfaces.resource, subresource, None) {
                self.refute(store.slot, Kind::LateResolve);
                self.replace(surfaces.resource, subresource, Some(LastWrite::Stored(store)));
            }
        }
    }

    /// A call wrote the whole of each of these subresources.
    pub fn overwrite(&mut self, step: &StepRun, surfaces: &Surfaces) {
        self.replace_all(step, surfaces, None, Fate::Overwritten);
    }

    /// A call cleared the whole of each of these subresources.
    pub fn clear(&mut self, step: &StepRun, surfaces: &Surfaces) {
        let cleared = LastWrite::Cleared { by: step.clone(), subresources: surfaces.subresources.len() };
        self.replace_all(step, surfaces, Some(cleared), Fate::Cleared);
    }

    /// A call discarded the whole of each of these subresources.
    pub fn discard(&mut self, step: &StepRun, surfaces: &Surfaces) {
        self.touch(step, surfaces.resource);
        for &subresource in &surfaces.subresources {
            match self.replace(surfaces.resource, subresource, Some(LastWrite::Discarded)) {
                // Straight after its draws, a discard is how an implicit pass ends with DISCARD.
                Some(LastWrite::Stored(PendingStore { slot, bytes, is_implicit: true, resolved_by: None, .. }))
                    if slot.serial == self.last_work =>
                {
                    self.book(slot, |traffic| traffic.stored -= bytes);
                    self.refute(slot, Kind::WastedStore);
                    self.refute(slot, Kind::LateResolve);
                }
                pending => self.settle(pending.as_ref(), Some(Fate::Discarded)),
            }
        }
    }

    /// A resolve call is about to read one subresource of `source`, and write to `destination`.
    pub fn resolve(&mut self, step: &StepRun, source: u64, subresource: u32, destination: u64) {
        let destination_used = self.textures.get(&destination).map_or(0, |history| history.touched);
        self.touch(step, source);
        match self.replace(source, subresource, None) {
            // The pass could have resolved only if nothing has used the destination since it began.
            Some(LastWrite::Stored(store))
                if store.resolved_by.is_none() && destination_used < store.slot.serial && source != destination =>
            {
                self.refute(store.slot, Kind::WastedStore);
                self.pair(store.slot, Kind::LateResolve, step);
                let resolved = PendingStore { resolved_by: Some(step.clone()), ..store };
                self.replace(source, subresource, Some(LastWrite::Stored(resolved)));
            }
            pending => self.settle(pending.as_ref(), None),
        }
    }

    /// A dispatch ran outside any pass.
    pub fn dispatch(&mut self, step: &StepRun) {
        self.separate_passes(step);
        self.last_work = step.serial;
    }

    pub(crate) fn destroy(&mut self, resource: u64) {
        self.forget(resource, Fate::Destroyed);
    }

    /// An overlapping resource took its memory.
    pub fn alias(&mut self, resource: u64) {
        self.forget(resource, Fate::Overwritten);
    }

    fn forget(&mut self, resource: u64, fate: Fate) {
        let history = self.textures.remove(&resource).unwrap_or_default();
        history.pending.values().for_each(|pending| self.settle(Some(pending), Some(fate)));
    }

    fn replace_all(&mut self, step: &StepRun, surfaces: &Surfaces, new: Option<LastWrite>, fate: Fate) {
        self.touch(step, surfaces.resource);
        for &subresource in &surfaces.subresources {
            let pending = self.replace(surfaces.resource, subresource, new.clone());
            self.settle(pending.as_ref(), Some(fate));
        }
    }

    pub(super) fn touch(&mut self, step: &StepRun, resource: u64) {
        self.textures.entry(resource).or_default().touched = step.serial;
    }

    pub(super) fn replace(&mut self, resource: u64, subresource: u32, new: Option<LastWrite>) -> Option<LastWrite> {
        let pending = &mut self.textures.entry(resource).or_default().pending;
        match new {
            Some(new) => pending.insert(subresource, new),
            None => pending.remove(&subresource),
        }
    }

    /// Judges a store: it was read, or it met `fate` unread.
    pub(super) fn settle(&mut self, pending: Option<&LastWrite>, fate: Option<Fate>) {
        let Some(LastWrite::Stored(store)) = pending else { return };
        match (fate, &store.resolved_by) {
            (None, _) => {
                self.refute(store.slot, Kind::WastedStore);
                self.refute(store.slot, Kind::LateResolve);
            }
            (Some(_), Some(call)) => self.uphold(store.slot, Verdict::LateResolve { call }, store.bytes),
            (Some(fate), None) => {
                self.uphold(store.slot, Verdict::WastedStore { fate, has_resolve: store.has_resolve }, store.bytes);
                self.refute(store.slot, Kind::LateResolve);
            }
        }
    }
}
