//! What may follow a pass that suspends or leaves surfaces on the tile, across the lists of one submission.

use crate::command::{Barrier, Command, ListPosition, PassAttachment, RecordedCommand, RenderPass};
use crate::debug::{Breach, Result, RuleResult, breach, require};

#[derive(Default)]
pub struct PassSequence<'a> {
    is_inside_pass: bool,
    list_has_had_pass: bool,
    suspended: Option<&'a ListPosition>,
    /// The last pass, if it left something on the tile.
    on_tile: Option<(&'a RenderPass, &'a ListPosition)>,
}

impl<'a> PassSequence<'a> {
    pub fn next(
        &mut self,
        RecordedCommand { command, position, .. }: &'a RecordedCommand,
        report: &mut impl FnMut(Breach),
    ) {
        match command {
            Command::BeginPass(pass) => {
                [self.resume(pass), self.take_over(pass)].into_iter().filter_map(Result::err).for_each(report);
                self.is_inside_pass = true;
                self.list_has_had_pass = true;
            }
            Command::EndPass(pass) => {
                self.is_inside_pass = false;
                self.suspended = if pass.suspends() { Some(position) } else { self.suspended };
                self.on_tile = pass.ends_local().then_some((pass, position));
            }
            _ if self.is_inside_pass => {}
            Command::SetPredication(_) => {}
            Command::Barrier(barrier)
                if self.on_tile.is_none() || !matches!(barrier, Barrier::Aliasing { .. } | Barrier::Uav { .. }) => {}
            _ => match (self.suspended, self.on_tile) {
                (Some(suspended), _) => report(breach!(WorkWhileSuspended, "a pass is suspended since {suspended}")),
                (_, Some((_, ended))) => {
                    report(breach!(WorkBetweenLocalPasses, "a surface is on the tile since {ended}"))
                }
                _ => {}
            },
        }
    }

    pub fn end_of_list(&mut self) -> Option<(Breach, &'a ListPosition)> {
        self.list_has_had_pass = false;
        let (pass, position) = self.on_tile.take_if(|(pass, _)| !pass.suspends())?;
        let left = pass.attachments.iter().find(|attachment| attachment.ending.local().is_some())?;
        Some((
            breach!(ListEndsOnTile, "{left} is still on the tile when the list ends").about(&left.view.resource.object),
            position,
        ))
    }

    pub fn end_of_submission(&mut self) -> Option<(Breach, &'a ListPosition)> {
        Some((breach!(SuspendNeverResumed, "no later pass resumes this one"), self.suspended.take()?))
    }

    fn resume(&mut self, pass: &RenderPass) -> RuleResult {
        if pass.resumes() {
            require!(self.suspended.take().is_some(), ResumeWithoutSuspend, "no pass is suspended");
        } else if let Some(suspended) = self.suspended {
            return Err(breach!(WorkWhileSuspended, "this pass does not resume the one suspended by {suspended}"));
        }
        Ok(())
    }

    fn take_over(&mut self, pass: &RenderPass) -> RuleResult {
        let earlier = self.on_tile.take().map_or(&[][..], |(earlier, _)| &earlier.attachments);
        fn find<'p>(among: &'p [PassAttachment], wanted: &PassAttachment) -> Option<&'p PassAttachment> {
            among.iter().find(|attachment| attachment.is_same_surface(wanted))
        }
        for (left, (usage, border)) in earlier.iter().filter_map(|left| Some((left, left.ending.local()?))) {
            let taken = find(&pass.attachments, left)
                .and_then(|taken| taken.beginning.local())
                .filter(|taken| taken.0 == usage);
            let target = &left.view.resource;
            require!(
                taken.is_some(),
                LocalAccessNotMatched(target),
                "the last pass left {left} on the tile for {usage:?}"
            );
            require!(
                taken == Some((usage, border)),
                LocalBordersDiffer(target),
                "the last pass gave {left} a border of {border:?}"
            );
        }
        for taken in pass.attachments.iter().filter(|taken| taken.beginning.local().is_some()) {
            let target = &taken.view.resource;
            require!(self.list_has_had_pass || pass.resumes(), ListStartsOnTile(target), "{taken} begins on the tile");
            let was_left = find(earlier, taken).is_some_and(|left| left.ending.local().is_some());
            require!(was_left, LocalAccessNotMatched(target), "the last pass did not leave {taken} on the tile");
        }
        Ok(())
    }
}
