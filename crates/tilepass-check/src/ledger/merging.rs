//! Passes in a row on one queue that could be one.

use tilepass_report::Kind;

use super::advice::Verdict;
use super::{Begin, CountedAttachment, End, LastWrite, Ledger, PassEffects, SurfaceSlot};
use crate::step::StepRun;

/// A pass that left nothing for a barrier to wait for.
pub(super) struct JoinablePass {
    step: StepRun,
    /// Resources and subresources, sorted.
    surfaces: Vec<(u64, Vec<u32>)>,
    /// Its slot, if it joined no pass itself. That counts against its place, unless it opens a run of that place's own.
    unjoined: Option<SurfaceSlot>,
}

impl Ledger {
    /// Judges whether a pass could join the one before. `slot` is that of its first attachment.
    pub(super) fn judge_merge(
        &mut self,
        step: &StepRun,
        slot: SurfaceSlot,
        attachments: &[CountedAttachment],
        effects: &PassEffects,
    ) -> Option<JoinablePass> {
        let mut surfaces: Vec<_> = attachments
            .iter()
            .map(|attachment| (attachment.surfaces.resource, attachment.surfaces.subresources.clone()))
            .collect();
        surfaces.sort_unstable();
        let samples_itself = effects.reads.iter().any(|(read, _)| surfaces.iter().any(|(own, _)| own == read));
        let mut is_joined = false;
        if let Some(mut before) = self.joinable.remove(&step.submission.queue) {
            is_joined =
                before.surfaces == surfaces && !samples_itself && self.join(&before.step, step, slot, attachments);
            before.unjoined.take_if(|_| is_joined && before.step.place_id == step.place_id);
            self.close(before);
        }
        let pass = JoinablePass { step: step.clone(), surfaces, unjoined: (!is_joined).then_some(slot) };
        let ends_plainly = attachments.iter().all(|attachment| matches!(attachment.end, End::Preserve | End::Discard));
        if ends_plainly && !effects.writes_uavs {
            return Some(pass);
        }
        self.close(pass);
        None
    }

    /// Returns whether `step` reloads what `before` stored, and could do without.
    fn join(&mut self, before: &StepRun, step: &StepRun, slot: SurfaceSlot, attachments: &[CountedAttachment]) -> bool {
        let is_submitted_apart = before.submission.number != step.submission.number;
        let is_same_place = before.place_id == step.place_id;
        // A place that runs again after the CPU has waited for it is drawing the next frame.
        let has_waited = step.submission.follows_queue_wait || (is_same_place && step.submission.follows_cpu_wait);
        if is_submitted_apart && has_waited {
            return false;
        }
        let reloaded: Vec<_> = attachments.iter().filter(|attachment| self.reloads(attachment, before)).collect();
        if reloaded.is_empty() {
            return false;
        }
        if !is_same_place {
            self.pair(slot, Kind::MergeablePasses, before);
        }
        let bytes = reloaded.iter().map(|attachment| 2 * attachment.total_bytes()).sum();
        let surfaces = reloaded.iter().map(|attachment| attachment.surfaces.clone()).collect();
        self.uphold(slot, Verdict::Mergeable { before, is_submitted_apart, bytes, surfaces }, bytes);
        true
    }

    fn reloads(&self, attachment: &CountedAttachment, before: &StepRun) -> bool {
        let pending = self.textures.get(&attachment.surfaces.resource).map(|history| &history.pending);
        let was_stored = |subresource| {
            let last = pending.and_then(|pending| pending.get(subresource));
            matches!(last, Some(LastWrite::Stored(store)) if store.slot.serial == before.serial)
        };
        attachment.begin == Begin::Preserve
            && !(attachment.is_load_unused || attachment.is_read_only)
            && attachment.surfaces.subresources.iter().all(was_stored)
    }

    /// `step` has come after its queue's last pass, so no later pass can join that.
    pub fn separate_passes(&mut self, step: &StepRun) {
        if let Some(pass) = self.joinable.remove(&step.submission.queue) {
            self.close(pass);
        }
    }

    /// No pass joins one of the frame before.
    pub(crate) fn end_frame(&mut self) {
        std::mem::take(&mut self.joinable).into_values().for_each(|pass| self.close(pass));
    }

    fn close(&mut self, pass: JoinablePass) {
        if let Some(slot) = pass.unjoined {
            self.rule_out(slot, Kind::MergeablePasses);
        }
    }
}
