//! Recording render passes, and the targets of draws outside them.

use std::sync::Arc;

use super::list::CommandList;
use super::pass_desc::{EndingAccess, PassDepthStencil, PassTarget};
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use crate::command::{Aspect, Command, PassAttachment, PassEnding, PassResolve, RenderPass, Targets};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{
    BeginningAccess, ClearValue, CommandListType, CpuDescriptorHandle, DescriptorHeapType, LocalUsage, RenderPassFlags,
};
use crate::limits;
use crate::objects::{HeapEntry, TargetView};

impl CommandList {
    /// Binds the surfaces, and declares how the pass begins and ends on each.
    pub fn begin_render_pass(
        &mut self,
        targets: &[PassTarget],
        depth_stencil: Option<&PassDepthStencil>,
        flags: RenderPassFlags,
    ) {
        self.record(ListCall::new("BeginRenderPass").anywhere(), |recorder| {
            require!(
                recorder.kind == CommandListType::Direct,
                PassOnWrongList,
                "the list is of type {}",
                recorder.kind
            );
            require!(recorder.open_pass.is_none(), NestedPass, "the pass has not ended");
            recorder.next_pass();
            let pass = Arc::new(recorder.read_pass(targets, depth_stencil, flags));
            if let Some(suspended) = recorder.suspended.take() {
                recorder.or_report(rules::passes::resumes_in_one_list(&suspended, &pass));
            }
            recorder.draw_state().targets = pass.targets.clone();
            recorder.open_pass = Some(pass.clone());
            recorder.push(Command::BeginPass(pass));
            Ok(())
        });
    }

    /// Carries out the ending accesses, and unbinds the surfaces.
    pub fn end_render_pass(&mut self) {
        self.record(ListCall::new("EndRenderPass").anywhere(), |recorder| {
            require!(
                recorder.kind == CommandListType::Direct,
                PassOnWrongList,
                "the list is of type {}",
                recorder.kind
            );
            let pass = recorder.open_pass.take().ok_or_else(|| breach!(EndWithoutBegin, "no pass is open"))?;
            recorder.suspended = pass.suspends().then(|| pass.clone());
            recorder.draw_state().targets = Arc::default();
            recorder.bound.is_after_pass = true;
            recorder.push(Command::EndPass(pass));
            Ok(())
        });
    }

    /// `OMSetRenderTargets`
    pub fn set_render_targets(&mut self, targets: &[CpuDescriptorHandle], depth_stencil: Option<CpuDescriptorHandle>) {
        self.record(ListCall::new("OMSetRenderTargets").outside_passes(), |recorder| {
            recorder.next_pass();
            let targets = recorder.at_most_eight(targets).iter();
            let colors = targets.map(|&handle| recorder.view_or_null(handle, DescriptorHeapType::Rtv)).collect();
            let depth = depth_stencil.and_then(|handle| recorder.view_or_null(handle, DescriptorHeapType::Dsv));
            let stencil = depth.clone().filter(|view| view.format.has_stencil());
            let targets = Targets { colors, depth, stencil, site: recorder.here(None).site };
            recorder.note(|_| rules::settings::one_sample_count(targets.views()));
            recorder.draw_state().targets = Arc::new(targets);
            recorder.bound.is_after_pass = false;
            Ok(())
        });
    }
}

impl ListRecorder {
    fn next_pass(&mut self) {
        self.passes += 1;
        self.draws = 0;
        self.position.pass = Some(self.passes);
    }

    fn at_most_eight<'a, T>(&mut self, targets: &'a [T]) -> &'a [T] {
        if targets.len() > limits::RENDER_TARGETS {
            self.report(&breach!(SetTooManyTargets, "{} targets are given", targets.len()));
        }
        &targets[..targets.len().min(limits::RENDER_TARGETS)]
    }

    /// `None` for a null view.
    pub(super) fn view(
        &self,
        handle: CpuDescriptorHandle,
        kind: DescriptorHeapType,
    ) -> RuleResult<Option<Arc<TargetView>>> {
        let slot = self.device.descriptor_heaps.cpu(handle, kind)?;
        match slot.heap.entry(slot.index) {
            HeapEntry::Target(view) => {
                self.note(|_| crate::validate::resource_is_alive(&view.resource, &slot.heap, slot.index));
                Ok(Some(view))
            }
            HeapEntry::NullTarget => Ok(None),
            _ => Err(breach!(DescriptorUninitialised, "descriptor {} of {} is empty", slot.index, slot.heap.object)),
        }
    }

    fn view_or_null(&mut self, handle: CpuDescriptorHandle, kind: DescriptorHeapType) -> Option<Arc<TargetView>> {
        let view = self.or_report(self.view(handle, kind)).flatten();
        view.inspect(|view| self.need(&view.resource.object))
    }

    /// A surface that the pass does not touch may have any handle, so a bad one there is no mistake.
    fn pass_view(
        &mut self,
        handle: CpuDescriptorHandle,
        kind: DescriptorHeapType,
        is_used: bool,
    ) -> Option<Arc<TargetView>> {
        if is_used { self.view_or_null(handle, kind) } else { None }
    }

    fn read_pass(
        &mut self,
        colors: &[PassTarget],
        depth: Option<&PassDepthStencil>,
        flags: RenderPassFlags,
    ) -> RenderPass {
        let mut attachments = Vec::new();
        let mut targets = Targets::default();
        for PassTarget { view, beginning, ending } in self.at_most_eight(colors) {
            let view = self.pass_view(*view, DescriptorHeapType::Rtv, is_used(beginning, ending));
            let slot = is_bound(beginning).then_some(targets.colors.len());
            targets.colors.extend(slot.map(|_| view.clone()));
            attachments.extend(view.map(|view| self.attachment(view, Aspect::Color, slot, beginning, ending, flags)));
        }
        if let Some(desc) = depth {
            let planes = [
                (Aspect::Depth, &desc.depth_beginning, &desc.depth_ending, &mut targets.depth),
                (Aspect::Stencil, &desc.stencil_beginning, &desc.stencil_ending, &mut targets.stencil),
            ];
            let any_is_used = planes.iter().any(|(_, beginning, ending, _)| is_used(beginning, ending));
            let view = match self.pass_view(desc.view, DescriptorHeapType::Dsv, any_is_used) {
                None if !any_is_used => self.quiet_view(desc.view),
                view => view,
            };
            for (aspect, beginning, ending, target) in planes {
                let Some(view) = view.clone().filter(|view| aspect.plane() < view.format.plane_count()) else {
                    continue;
                };
                self.note(|_| rules::passes::read_only_plane(&view, aspect, beginning, flags));
                let is_read_on_tile = matches!(beginning.local(), Some((LocalUsage::Srv, _)));
                let stays_bound = is_read_on_tile && view.is_read_only(aspect.plane()) && flags.binds_read_only(aspect);
                *target = (is_bound(beginning) || stays_bound).then(|| view.clone());
                attachments.push(self.attachment(view, aspect, target.as_ref().map(|_| 0), beginning, ending, flags));
            }
        }
        self.note(|_| rules::settings::one_sample_count(targets.views()));
        RenderPass { attachments, targets: Arc::new(targets), flags }
    }

    /// The view of a depth-stencil surface that the pass does not touch, if it has one. A draw may test it by mistake.
    fn quiet_view(&self, handle: CpuDescriptorHandle) -> Option<Arc<TargetView>> {
        let slot = self.device.descriptor_heaps.cpu(handle, DescriptorHeapType::Dsv).ok()?;
        if let HeapEntry::Target(view) = slot.heap.entry(slot.index) { Some(view) } else { None }
    }

    fn attachment(
        &mut self,
        view: Arc<TargetView>,
        aspect: Aspect,
        slot: Option<usize>,
        beginning: &BeginningAccess,
        ending: &EndingAccess,
        flags: RenderPassFlags,
    ) -> PassAttachment {
        self.note(|_| rules::passes::no_access_at_both_ends(&view, aspect, beginning, ending, flags));
        self.note(|_| rules::passes::local_render_has_no_border(&view, beginning, ending));
        let beginning = match *beginning {
            BeginningAccess::Clear(value) => {
                BeginningAccess::Clear(ClearValue { depth: unit_depth(value.depth), ..value })
            }
            BeginningAccess::NoAccess if matches!(ending, EndingAccess::Resolve(_)) => BeginningAccess::Preserve,
            other => other,
        };
        let ending = match *ending {
            EndingAccess::Discard => PassEnding::Discard,
            EndingAccess::Preserve => PassEnding::Preserve,
            EndingAccess::NoAccess => PassEnding::NoAccess,
            EndingAccess::PreserveLocal { usage, border } => PassEnding::PreserveLocal { usage, border },
            EndingAccess::Resolve(ref resolve) => {
                let regions =
                    resolve.subresources.iter().map(|part| rules::resolves::in_pass(&view, aspect, resolve, part));
                let regions: Vec<_> = regions.filter_map(|region| self.or_report(region).flatten()).collect();
                self.note(|_| regions.iter().try_for_each(rules::resolves::source_has_samples));
                PassEnding::Resolve(PassResolve { regions, preserve_source: resolve.preserve_source })
            }
        };
        PassAttachment { view, aspect, slot, beginning, ending }
    }
}

/// Clamps a clear's depth as D3D12 does; NaN becomes 0.
pub(super) fn unit_depth(depth: f32) -> f32 {
    if depth > 0.0 { depth.min(1.0) } else { 0.0 }
}

fn is_used(beginning: &BeginningAccess, ending: &EndingAccess) -> bool {
    !matches!((beginning, ending), (BeginningAccess::NoAccess, EndingAccess::NoAccess))
}

fn is_bound(beginning: &BeginningAccess) -> bool {
    *beginning != BeginningAccess::NoAccess
        && !matches!(beginning.local(), Some((LocalUsage::Srv | LocalUsage::Uav, _)))
}
