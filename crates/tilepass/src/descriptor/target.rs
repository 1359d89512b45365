//! Render target views and depth-stencil views.

use super::{CpuDescriptorHandle, DescriptorHeapType, Entry, TextureDimension};
use crate::device::Device;
use crate::resource::{Resource, ResourceData, ResourceDimension, Subresources};
use crate::rules::{self, Check, views::ViewUse};
use bitflags::bitflags;
use std::ops::Range;
use std::sync::Arc;
use tilepass_texture::{Format, Rect, Surface};

bitflags! {
    /// `D3D12_DSV_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ReadOnly: u32 {
        const DEPTH = 0x1;
        const STENCIL = 0x2;
    }
}

/// `D3D12_RENDER_TARGET_VIEW_DESC` and `D3D12_DEPTH_STENCIL_VIEW_DESC`. The default shows all of the first mip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetViewDesc {
    /// `Unknown` takes the resource's.
    pub format: Format,
    /// `None` takes the resource's.
    pub dimension: Option<TextureDimension>,
    pub mip: u32,
    /// Array slices, or the depth slices of a 3D texture.
    pub first_slice: u32,
    /// `u32::MAX` for all the rest.
    pub slices: u32,
    /// Only for a depth-stencil view.
    pub read_only: ReadOnly,
}

impl Default for TargetViewDesc {
    fn default() -> TargetViewDesc {
        let (format, read_only) = (Format::Unknown, ReadOnly::empty());
        TargetViewDesc { format, dimension: None, mip: 0, first_slice: 0, slices: u32::MAX, read_only }
    }
}

pub(crate) struct TargetView {
    pub resource: Arc<ResourceData>,
    /// Typed. A depth-stencil view has the format of both planes.
    pub format: Format,
    pub mip: u32,
    /// Array slices, or the depth slices of a 3D texture. Not empty.
    pub slices: Range<u32>,
    pub read_only: ReadOnly,
}

impl TargetView {
    pub fn rect(&self) -> Rect {
        let [width, height, _] = self.resource.shape.mip_size(self.mip);
        Rect::sized(width, height)
    }

    pub fn samples(&self) -> u32 {
        self.resource.desc.samples
    }

    pub fn is_3d(&self) -> bool {
        self.resource.desc.dimension == ResourceDimension::Texture3D
    }

    pub fn is_read_only(&self, plane: u32) -> bool {
        self.read_only.contains(if plane == 0 { ReadOnly::DEPTH } else { ReadOnly::STENCIL })
    }

    pub fn covers_the_same(&self, other: &TargetView) -> bool {
        Arc::ptr_eq(&self.resource, &other.resource) && self.mip == other.mip && self.slices == other.slices
    }

    /// Whether it leaves out no depth slice of its subresources.
    pub fn covers_whole_subresources(&self) -> bool {
        !self.is_3d() || self.slices == (0..self.resource.shape.mip_size(self.mip)[2])
    }

    pub fn subresources(&self, plane: u32) -> Subresources {
        let slices = if self.is_3d() { 0..1 } else { self.slices.clone() };
        Subresources { mips: self.mip..self.mip + 1, slices, planes: plane..plane + 1 }
    }

    /// For each slice of a plane, its subresource index and its 2D surface.
    pub fn surfaces(&self, plane: u32) -> impl Iterator<Item = (u32, Surface)> {
        self.slices.clone().map(move |slice| {
            let array_slice = if self.is_3d() { 0 } else { slice };
            let index = self.resource.shape.index(tilepass_texture::Subresource { mip: self.mip, array_slice, plane });
            let surface = &self.resource.surfaces()[index as usize];
            (index, if self.is_3d() { surface.slice(slice) } else { surface.clone() })
        })
    }
}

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
        view: Option<Check<TargetView>>,
        at: CpuDescriptorHandle,
    ) {
        let view = view.and_then(|view| self.core.attempt(call, || view).ok());
        self.write_descriptor(call, kind, at, view.map_or(Entry::NullTarget, |view| Entry::Target(Arc::new(view))));
    }
}

fn target_view(resource: &Arc<ResourceData>, desc: &TargetViewDesc, usage: ViewUse) -> Check<TargetView> {
    rules::views::resource_allows(resource, usage)?;
    let format = rules::views::texture_format(resource, desc.format, usage)?;
    let dimension = rules::views::dimension(resource, desc.dimension, usage)?;
    let part = rules::views::range(resource, dimension, [desc.mip, 1], [desc.first_slice, desc.slices], usage)?;
    let read_only = if usage == ViewUse::DepthStencil { desc.read_only } else { ReadOnly::empty() };
    Ok(TargetView { resource: resource.clone(), format, mip: desc.mip, slices: part.slices, read_only })
}
