//! Recording dispatches of rays.

use super::bundles::BundleCall;
use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use crate::command::{Command, RaysCommand};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{BindPoint, DispatchRaysDesc};
use crate::device::StateObject;

impl CommandList {
    /// `SetPipelineState1`. It takes the place of any other pipeline.
    pub fn set_state_object(&mut self, pipeline: &StateObject) {
        let call = ListCall::new("SetPipelineState1").on_compute_lists();
        self.record_or_keep(call, BundleCall::StateObject(pipeline.data().clone()));
    }

    /// Runs a ray generation shader, with the root arguments of compute work.
    pub fn dispatch_rays(&mut self, desc: &DispatchRaysDesc) {
        self.record_or_keep(
            ListCall::new("DispatchRays").on_compute_lists(),
            BundleCall::DispatchRays(Box::new(*desc)),
        );
    }
}

impl ListRecorder {
    /// A dispatch of nothing, with the state that is set.
    pub fn checked_rays(&mut self) -> RuleResult<Box<RaysCommand>> {
        require!(self.open_pass.is_none(), CallInsidePass, "the pass has not ended");
        let pipeline = self.bound.state_object.clone().filter(|pipeline| pipeline.linked.is_some());
        let pipeline = pipeline.ok_or_else(|| breach!(DispatchRays, "no ray-tracing pipeline is set"))?;
        self.need(&pipeline.object);
        let arguments = self.bound.arguments[BindPoint::Compute as usize].clone();
        Ok(Box::new(RaysCommand { pipeline, arguments, desc: DispatchRaysDesc::default(), tables: Default::default() }))
    }

    pub fn dispatch_rays(&mut self, desc: DispatchRaysDesc) -> RuleResult {
        let mut rays = self.checked_rays()?;
        if !desc.size.contains(&0) {
            rays.describe(desc, &self.device.addresses);
            rules::rays::dispatch(&rays)?;
            self.push(Command::DispatchRays(rays));
        }
        Ok(())
    }
}
