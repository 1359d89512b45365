//! Acts as if the program had followed the advice of an earlier run.
//!
//! What the advice says is not needed becomes undefined, so wrong advice shows as poison and as findings. Joining two
//! passes drops no contents, and so changes nothing here.

use tilepass_check::{Begin, CountedAttachment, End, StepRun};
use tilepass_report::{Kind, OriginKind};
use tilepass_texture::Mark;

use super::piece::ResourcePiece;
use super::state::CheckerState;
use crate::access::PlaneAccess;

impl CheckerState {
    /// Changes the accesses of a pass that is about to begin.
    pub(super) fn follow_advice(
        &mut self,
        step: &StepRun,
        accesses: &mut [PlaneAccess],
        counted: &mut [CountedAttachment],
    ) {
        for (index, access) in accesses.iter_mut().enumerate() {
            let Some(followed) = &self.followed else { return };
            let applies = |kind| followed.applies(kind, step, counted, index);
            let drops_store = applies(Kind::WastedStore);
            let drops_load = applies(Kind::WastedLoad);
            let takes_clear = applies(Kind::ClearBeforePass);
            if access.begin == Begin::Preserve && (drops_load || (takes_clear && !self.take_postponed_clear(access))) {
                access.begin = Begin::Discard;
            }
            access.end = match access.end {
                End::Preserve if drops_store => End::Discard,
                End::Resolve { .. } if drops_store => End::Resolve { keeps_source: false },
                other => other,
            };
            counted[index].begin = access.begin;
            counted[index].end = access.end;
        }
    }

    /// Whether the advice has a pass do the work of this clear or resolve call.
    pub(super) fn is_moved_into_pass(&self, call: &StepRun, piece: &ResourcePiece) -> bool {
        self.followed.as_ref().is_some_and(|followed| followed.removes(call, &piece.subresources))
    }

    /// The cleared values count as undefined until the advised pass begins on them.
    pub(super) fn postpone_clear(&mut self, call: &StepRun, piece: &ResourcePiece) {
        self.undefine(OriginKind::DiscardResource, call, piece);
        if let Some(tracked) = self.resources.get_mut(&piece.resource) {
            tracked.postponed_clears.extend(&piece.subresources);
        }
    }

    /// Returns whether there was one, of every subresource.
    fn take_postponed_clear(&mut self, access: &PlaneAccess) -> bool {
        let piece = ResourcePiece::of(&access.plane.access());
        let Some(tracked) = self.resources.get_mut(&piece.resource) else { return false };
        let was_cleared = piece.subresources.iter().all(|subresource| tracked.postponed_clears.remove(subresource));
        if was_cleared {
            self.set_mark(&piece, Mark::DEFINED);
        }
        was_cleared
    }
}
