//! Hands what the race detector finds to the journal.

use std::sync::Arc;

use tilepass_check::{BarrierRun, CallSite, Race};

use super::state::Checker;
use crate::command::RecordedSite;
use crate::debug::Breach;
use crate::identity::Object;

impl Checker {
    /// Each race comes with the resource that its later access named.
    pub fn report_races(&self, races: impl IntoIterator<Item = (Object, Race)>) {
        for (resource, race) in races {
            self.update(|state| {
                let label = state.label_of(&resource);
                state.journal.race(&race, &label);
            });
        }
    }

    /// The CPU has broken a rule on what the command at `site` uses, before it observed the command's end.
    pub fn report_breach_in_flight(&self, breach: &Breach, site: Arc<CallSite>) {
        let message = breach.message(&site);
        let prints = self.breach(breach, Some(&RecordedSite { site: Some(site), pipeline: None }));
        self.info_queue.post(message, prints);
    }

    /// Each run comes with its resource, and gets the label of that.
    pub fn review_barriers(&self, runs: Vec<(Option<Object>, BarrierRun)>) {
        if runs.is_empty() {
            return;
        }
        self.update(|state| {
            for (resource, run) in runs {
                let resource = resource.map(|resource| state.label_of(&resource));
                state.journal.barrier(BarrierRun { resource, ..run });
            }
        });
    }
}
