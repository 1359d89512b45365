//! Making render target views and depth-stencil views.

use std::sync::Arc;

use super::interface::Device;
use super::resource::Resource;
use super::rules;
use super::rules::views::ViewUse;
use crate::debug::RuleResult;
use crate::desc::{CpuDescriptorHandle, DescriptorHeapType, ReadOnly, TargetViewDesc};
use crate::objects::{HeapEntry, ResourceData, StoredDescriptor, TargetView};

impl Device {
    /// With no resource it writes a null view, as it does if the description is wrong.
    pub fn create_render_target_view(
        &self,
        resource: Option<&Resource>,
        desc: &TargetViewDesc,
        at: CpuDescriptorHandle,
    ) {
        let view = resource.map(|resource| target_view(resource.data(), desc, ViewUse::RenderTarget));
        self.write_target_view("CreateRenderTargetView", DescriptorHeapType::Rtv, view, at);
    }

    /// With no resource it writes a null view, as it does if the description is wrong.
    pub fn create_depth_stencil_view(
        &self,
        resource: Option<&Resource>,
        desc: &TargetViewDesc,
        at: CpuDescriptorHandle,
    ) {
        let view = resource.map(|resource| target_view(resource.data(), desc, ViewUse::DepthStencil));
        self.write_target_view("CreateDepthStencilView", DescriptorHeapType::Dsv, view, at);
    }

    fn write_target_view(
        &self,
        call: &str,
        kind: DescriptorHeapType,
        view: Option<RuleResult<TargetView>>,
        at: CpuDescriptorHandle,
    ) {
        let view = view.and_then(|view| self.core.attempt(call, || view).ok());
        if let Some(view) = &view {
            let usage = if kind == DescriptorHeapType::Rtv { ViewUse::RenderTarget } else { ViewUse::DepthStencil };
            self.core.note(&call, || rules::casts::cast(&view.resource, view.format, usage));
        }
        self.write_descriptor(
            call,
            kind,
            at,
            view.map_or(StoredDescriptor::Built(HeapEntry::NullTarget), StoredDescriptor::Target),
        );
    }
}

fn target_view(resource: &Arc<ResourceData>, desc: &TargetViewDesc, usage: ViewUse) -> RuleResult<TargetView> {
    rules::views::resource_allows(resource, usage)?;
    let format = rules::views::texture_format(resource, desc.format, usage)?;
    let dimension = rules::views::dimension(resource, desc.dimension, usage)?;
    let part = rules::views::range(resource, dimension, [desc.mip, 1], [desc.first_slice, desc.slices], usage)?;
    let read_only = if usage == ViewUse::DepthStencil { desc.read_only } else { ReadOnly::empty() };
    Ok(TargetView { resource: resource.clone(), format, mip: desc.mip, slices: part.slices, read_only })
}
