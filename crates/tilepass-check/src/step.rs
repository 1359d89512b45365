//! Steps: the passes and calls that a queue runs, and how one is known again in the next frame.
//!
//! A step's key comes from its markers, its surfaces and what it does to them. Steps of one submission that agree
//! in all that, but were recorded from different call stacks, are numbered and so told apart. The stack itself is no
//! part of the key, since one frame may be called from several places.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tilepass_report::{Place, StepKind};

use crate::Site;
use crate::site::{fingerprint, key_of};

/// One run of a pass or a call.
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) kind: StepKind,
    pub(crate) key: u64,
    /// Rises from one step to the next, from 1.
    pub(crate) serial: u64,
    pass_number: Option<u64>,
    pub(crate) site: Arc<Site>,
}

impl Step {
    pub(crate) fn is_implicit(&self) -> bool {
        self.kind == StepKind::ImplicitPass
    }

    /// `pass 2`, or the name of the call.
    pub(crate) fn title(&self) -> String {
        match self.pass_number {
            Some(number) if self.is_implicit() => format!("implicit pass {number}"),
            Some(number) => format!("pass {number}"),
            None => self.site.call.to_owned(),
        }
    }

    /// `pass 2 "Frame/Particles"`.
    pub(crate) fn description(&self) -> String {
        self.title() + &self.site.whereabouts()
    }

    pub(crate) fn place(&self) -> Place {
        self.place_of(&self.site)
    }

    /// The place of a command within the step.
    pub(crate) fn place_of(&self, site: &Site) -> Place {
        let mut place = site.place();
        place.pass = self.pass_number;
        place.step = Some(fingerprint(self.key));
        place
    }
}

/// Numbers steps.
#[derive(Default)]
pub(crate) struct Steps {
    serial: u64,
    passes_in_frame: u64,
    /// For each shape of step in this submission, the stacks that recorded one.
    twins: FxHashMap<u64, Vec<u64>>,
}

impl Steps {
    pub fn begin_submission(&mut self) {
        self.twins.clear();
    }

    pub fn end_frame(&mut self) {
        self.passes_in_frame = 0;
    }

    pub fn next(&mut self, kind: StepKind, site: Arc<Site>, surfaces: impl Hash) -> Step {
        let (shape, stack) = (key_of((kind, site.key(), surfaces)), key_of(&site.stack));
        let twins = self.twins.entry(shape).or_default();
        let twin = twins.iter().position(|&twin| twin == stack).unwrap_or_else(|| {
            twins.push(stack);
            twins.len() - 1
        });
        let is_pass = kind != StepKind::Call;
        self.serial += 1;
        self.passes_in_frame += u64::from(is_pass);
        let pass_number = is_pass.then_some(self.passes_in_frame);
        Step { kind, key: key_of((shape, twin as u64)), serial: self.serial, pass_number, site }
    }
}
