//! What the sync scopes and accesses of enhanced barriers promise about the rest of their submission.

use rustc_hash::FxHashMap;

use crate::access::{AccessRange, Certainty, Effect, ResourceAccess};
use crate::debug::{RuleResult, require};
use crate::desc::{BarrierAccess, BarrierScope, BarrierSync, Subresources};
use crate::objects::ResourceData;

/// The last write since a subresource's last barrier.
#[derive(Clone)]
struct PendingWrite {
    usage: BarrierAccess,
    /// What it is sure to have written.
    range: Option<AccessRange>,
    /// The number of global barriers before it.
    epoch: u32,
}

#[derive(Clone, Default)]
struct SubresourceHistory {
    /// It has had an access or a barrier.
    is_used: bool,
    /// The two sides of its last barrier, and the number of global barriers before that.
    barrier: Option<([BarrierScope; 2], u32)>,
    write: Option<PendingWrite>,
}

#[derive(Default)]
struct GlobalBarriers {
    count: u32,
    /// For each bit of an access, the count just after the last that flushed it.
    flushed: [u32; 32],
}

impl GlobalBarriers {
    fn have_flushed(&self, write: &PendingWrite) -> bool {
        self.flushed[write.usage.bits().trailing_zeros() as usize] > write.epoch
    }
}

/// The history, within one submission, of the resources that use enhanced barriers.
#[derive(Default)]
pub struct BarrierScopes {
    histories: FxHashMap<(u64, u32), SubresourceHistory>,
    globals: GlobalBarriers,
}

impl BarrierScopes {
    pub fn access(&mut self, access: &ResourceAccess) -> RuleResult {
        if access.certainty != Certainty::Certain || access.range.is_empty() {
            return Ok(());
        }
        access.subresource_indices().map(|index| self.access_one(access, index)).fold(Ok(()), Result::and)
    }

    fn access_one(&mut self, access: &ResourceAccess, index: u32) -> RuleResult {
        let resource = access.resource;
        let usage = access.usage;
        let name = || resource.describe(index);
        let history = self.histories.entry((resource.object.id(), index)).or_default();
        history.is_used = true;
        match access.effect {
            Effect::Write | Effect::Fill | Effect::Transfer if !usage.is_empty() => {
                let range = (access.effect != Effect::Write).then(|| access.range.clone());
                history.write = Some(PendingWrite { usage, range, epoch: self.globals.count });
            }
            // Copies and resolves keep their order among themselves, and so does the output merger.
            Effect::Read
                if !access.stage.intersects(BarrierSync::COPY | BarrierSync::RESOLVE | BarrierSync::DEPTH_STENCIL) =>
            {
                let write =
                    history.write.as_ref().filter(|write| write.usage != usage && !self.globals.have_flushed(write));
                if let Some(PendingWrite { usage: written, range: Some(range), .. }) = write {
                    require!(
                        !range.contains(&access.range),
                        ReadWithoutBarrier(resource),
                        "{} was written as {written:?}, and is read as {usage:?}",
                        name()
                    );
                }
            }
            _ => {}
        }
        if let Some(([_, after], epoch)) = history.barrier {
            require!(!after.sync.is_empty(), UseAfterSyncNone(resource), "{} is used as {usage:?}", name());
            let is_open = after.access != BarrierAccess::NO_ACCESS || epoch < self.globals.count;
            require!(is_open, UseAfterNoAccess(resource), "{} is used as {usage:?}", name());
        }
        Ok(())
    }

    pub fn barrier(
        &mut self,
        resource: &ResourceData,
        subresources: &Subresources,
        scopes: [BarrierScope; 2],
    ) -> RuleResult {
        subresources
            .indices(&resource.shape)
            .map(|index| self.barrier_on_one(resource, index, scopes))
            .fold(Ok(()), Result::and)
    }

    fn barrier_on_one(
        &mut self,
        resource: &ResourceData,
        index: u32,
        [before, after]: [BarrierScope; 2],
    ) -> RuleResult {
        let name = || resource.describe(index);
        let next =
            SubresourceHistory { is_used: true, barrier: Some(([before, after], self.globals.count)), write: None };
        let history = self.histories.insert((resource.object.id(), index), next).unwrap_or_default();
        if let Some(([last_before, last_after], _)) = history.barrier {
            require!(!last_after.sync.is_empty(), UseAfterSyncNone(resource), "{} gets another barrier", name());
            let is_second_half = (last_after.sync & before.sync).contains(BarrierSync::SPLIT);
            let begun = [last_before.access, last_after.access];
            let ended = [before.access, after.access];
            require!(
                !is_second_half || begun == ended,
                BarrierHalvesDiffer(resource),
                "the first half on {} has the accesses {begun:?}, and the second {ended:?}",
                name()
            );
        }
        require!(!before.sync.is_empty() || !history.is_used, UseBeforeSyncNone(resource), "{} has been used", name());
        if let Some(write) = history.write.filter(|write| !self.globals.have_flushed(write)) {
            // No bits stand for every write, and NO_ACCESS gives the contents up.
            let is_covered = BarrierAccess::NO_ACCESS.contains(before.access) || before.access.contains(write.usage);
            require!(
                is_covered,
                AccessBeforeOmitsWrite(resource),
                "{} was written as {:?}, and AccessBefore is {:?}",
                name(),
                write.usage,
                before.access
            );
        }
        Ok(())
    }

    pub fn global_barrier(&mut self, flushes: BarrierAccess) {
        self.globals.count += 1;
        for (bit, flushed) in self.globals.flushed.iter_mut().enumerate() {
            if flushes.is_empty() || flushes.bits() >> bit & 1 != 0 {
                *flushed = self.globals.count;
            }
        }
    }

    /// A legacy barrier waits for everything, and flushes it.
    pub fn transition(&mut self, resource: &ResourceData, subresources: &Subresources) {
        if !self.histories.is_empty() {
            subresources
                .indices(&resource.shape)
                .for_each(|index| _ = self.histories.remove(&(resource.object.id(), index)));
        }
    }
}
