//! The descriptions that `BeginRenderPass` takes.

use tilepass_raster::ResolveMode;
use tilepass_texture::Format;

use crate::desc::{BeginningAccess, CpuDescriptorHandle, LocalUsage, ResolveSubresource};
use crate::device::Resource;

/// `D3D12_RENDER_PASS_ENDING_ACCESS`
#[derive(Clone, Debug)]
pub enum EndingAccess<R = Resolve> {
    /// The surface is undefined afterwards.
    Discard,
    /// Memory holds the result.
    Preserve,
    /// The samples are resolved from the tile.
    Resolve(R),
    /// The surface is untouched.
    NoAccess,
    /// Stays on the tile for the next pass, which may read `border` pixels around its own.
    PreserveLocal {
        /// How the next pass uses it.
        usage: LocalUsage,
        /// `AdditionalWidth` and `AdditionalHeight`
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
    /// The resource of the pass's view.
    pub source: Resource,
    /// It must be in RESOLVE_DEST when the pass ends.
    pub destination: Resource,
    /// What is resolved, and where it lands.
    pub subresources: Vec<ResolveSubresource>,
    /// Chooses the arithmetic.
    pub format: Format,
    /// How samples are combined.
    pub mode: ResolveMode,
    /// Whether the samples are stored too. Otherwise they are undefined afterwards.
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
    /// A render target view, which is read at `BeginRenderPass`.
    pub view: CpuDescriptorHandle,
    /// What the tile starts with.
    pub beginning: BeginningAccess,
    /// What becomes of the result.
    pub ending: EndingAccess,
}

/// `D3D12_RENDER_PASS_DEPTH_STENCIL_DESC`
#[derive(Clone, Debug)]
pub struct PassDepthStencil {
    /// A depth-stencil view, which is read at `BeginRenderPass`.
    pub view: CpuDescriptorHandle,
    /// What the depth plane starts with.
    pub depth_beginning: BeginningAccess,
    /// What becomes of the depth plane.
    pub depth_ending: EndingAccess,
    /// What the stencil plane starts with; ignored if the format has none.
    pub stencil_beginning: BeginningAccess,
    /// What becomes of the stencil plane; ignored if the format has none.
    pub stencil_ending: EndingAccess,
}
