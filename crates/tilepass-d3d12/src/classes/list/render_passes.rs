//! Beginning and ending render passes.

use super::ListObject;
use crate::com::*;
use crate::convert::{flags, passes};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, ChildValue};
use tilepass::{CommandList, limits};

impl ID3D12GraphicsCommandList4 for Com<Child<ListObject>> {
    unsafe fn BeginRenderPass(
        &self,
        count: u32,
        targets: *const D3D12_RENDER_PASS_RENDER_TARGET_DESC,
        depth_stencil: *const D3D12_RENDER_PASS_DEPTH_STENCIL_DESC,
        pass_flags: D3D12_RENDER_PASS_FLAGS,
    ) -> ComResult {
        let mut skipped = Vec::new();
        let targets = each(at_most(limits::RENDER_TARGETS as u32, targets, count, "targets")?, |raw| {
            passes::target(raw, &mut skipped)
        })?;
        let depth_stencil = depth_stencil.as_ref().map(|raw| passes::depth_stencil(raw, &mut skipped)).transpose()?;
        let pass_flags = flags(pass_flags, "render pass flags")?;
        self.record(|list| list.begin_render_pass(&targets, depth_stencil.as_ref(), pass_flags))?;
        for breach in skipped.iter().filter_map(ComFailure::breach) {
            ChildValue::report(&***self, &self.device.device, "BeginRenderPass", breach);
        }
        Ok(())
    }

    unsafe fn EndRenderPass(&self) -> ComResult {
        self.record(CommandList::end_render_pass)
    }
}
