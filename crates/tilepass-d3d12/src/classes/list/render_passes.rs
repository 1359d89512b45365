//! Render passes and ray tracing, which share an interface.

use super::ListObject;
use crate::classes::state_object::state_object;
use crate::com::*;
use crate::convert::{flags, passes, rays};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, ChildValue};
use tilepass::{CommandList, Rule, limits};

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

    unsafe fn BuildRaytracingAccelerationStructure(
        &self,
        desc: *const D3D12_BUILD_RAYTRACING_ACCELERATION_STRUCTURE_DESC,
        count: u32,
        infos: *const D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_DESC,
    ) -> ComResult {
        let desc = rays::build(desc).under(Rule::BuildInputs)?;
        let infos = each(array(infos, count, "descriptions").under(Rule::BuildInputs)?, rays::postbuild_info)?;
        self.record(|list| list.build_acceleration_structure(&desc, &infos))
    }

    unsafe fn EmitRaytracingAccelerationStructurePostbuildInfo(
        &self,
        desc: *const D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_DESC,
        count: u32,
        sources: *const u64,
    ) -> ComResult {
        let (info, destination) = rays::postbuild_info(required(desc, "the description").under(Rule::PostbuildInfo)?)?;
        let sources = array(sources, count, "sources").under(Rule::PostbuildInfo)?;
        self.record(|list| list.emit_postbuild_info(info, destination, sources))
    }

    unsafe fn CopyRaytracingAccelerationStructure(
        &self,
        destination: u64,
        source: u64,
        mode: D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE,
    ) -> ComResult {
        let mode = rays::copy_mode(mode)?;
        self.record(|list| list.copy_acceleration_structure(destination, source, mode))
    }

    unsafe fn SetPipelineState1(&self, pipeline: Unknown) -> ComResult {
        let pipeline = state_object(pipeline)?;
        self.record(|list| list.set_state_object(pipeline))
    }

    unsafe fn DispatchRays(&self, desc: *const D3D12_DISPATCH_RAYS_DESC) -> ComResult {
        let desc = rays::dispatch(required(desc, "the description").under(Rule::DispatchRays)?);
        self.record(|list| list.dispatch_rays(&desc))
    }
}
