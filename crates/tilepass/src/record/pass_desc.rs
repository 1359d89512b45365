//! The descriptions that `BeginRenderPass` takes.

use tilepass_raster::ResolveMode;
use tilepass_texture::Format;

use crate::desc::{BeginningAccess, CpuDescriptorHandle, LocalUsage, ResolveSubresource};
use crate::device::Resource;

/// `D3D12_RENDER_PASS_ENDING_ACCESS`
#[derive(Clone, Debug)]
pub enum EndingAccess<R = Resolve> {
    Discard,
    Preserve,
    Resolve(R),
    NoAccess,
    /// Stays on the tile for the next pass, which may read `border` pixels around its own.
    PreserveLocal {
        usage: LocalUsage,
        border: [u32; 2],
    },
}

impl<R> EndingAccess<R> {
    pub(crate) fn local(&self) -> Option<(LocalUsage, [u32; 2])> {
        if let EndingAccess::PreserveLocal { usage, border } = *self { Some((usage, border)) } else { None }
    }
}

/// `D3D12_RENDER_PASS_ENDING_ACCESS_RESOLVE_PARAMETERS`
#[derive(Clone, Debug)]
pub struct Resolve {
    pub source: Resource,
    pub destination: Resource,
    pub subresources: Vec<ResolveSubresource>,
    pub format: Format,
    pub mode: ResolveMode,
    pub preserve_source: bool,
}

impl Resolve {
    /// Averages all of the first subresource, in the destination's format, and lets the source go.
    pub fn average(source: &Resource, destination: &Resource) -> Resolve {
        Resolve {
            source: source.clone(),
            destination: destination.clone(),
            subresources: vec![ResolveSubresource::default()],
            format: destination.desc().format,
            mode: ResolveMode::Average,
            preserve_source: false,
        }
    }
}

/// `D3D12_RENDER_PASS_RENDER_TARGET_DESC`
#[derive(Clone, Debug)]
pub struct PassTarget {
    pub view: CpuDescriptorHandle,
    pub beginning: BeginningAccess,
    pub ending: EndingAccess,
}

/// `D3D12_RENDER_PASS_DEPTH_STENCIL_DESC`
#[derive(Clone, Debug)]
pub struct PassDepthStencil {
    pub view: CpuDescriptorHandle,
    pub depth_beginning: BeginningAccess,
    pub depth_ending: EndingAccess,
    pub stencil_beginning: BeginningAccess,
    pub stencil_ending: EndingAccess,
}
