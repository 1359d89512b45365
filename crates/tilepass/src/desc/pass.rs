//! How a render pass begins on a surface, and its flags. Its ending may name resources, so that is in `record`.

use bitflags::bitflags;
use tilepass_texture::Rect;

/// How the pass that takes a surface over on the tile uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalUsage {
    /// Bound as a target.
    Render,
    /// Read through a shader resource view.
    Srv,
    /// Read and written through an unordered access view.
    Uav,
}

/// `D3D12_CLEAR_VALUE`. A surface takes the part that concerns it, in its view's format.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClearValue {
    /// Red, green, blue and alpha.
    pub color: [f32; 4],
    /// Clamped to 0 and 1.
    pub depth: f32,
    /// For the stencil plane.
    pub stencil: u8,
}

/// `D3D12_RENDER_PASS_BEGINNING_ACCESS`
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BeginningAccess {
    /// The tile starts with undefined contents.
    Discard,
    /// The tile starts with what memory holds.
    Preserve,
    /// The tile starts with this value, even if the pass has no draws.
    Clear(ClearValue),
    /// The surface is not bound, read or written.
    NoAccess,
    /// Takes what the last pass left on the tile, and may read `border` pixels around its own.
    PreserveLocal {
        /// How this pass uses it.
        usage: LocalUsage,
        /// `AdditionalWidth` and `AdditionalHeight`
        border: [u32; 2],
    },
}

impl BeginningAccess {
    /// Clears a colour target.
    pub fn clear_color(color: [f32; 4]) -> BeginningAccess {
        BeginningAccess::Clear(ClearValue { color, ..ClearValue::default() })
    }

    /// Clears a depth or a stencil plane, each to its own value.
    pub fn clear_depth_stencil(depth: f32, stencil: u8) -> BeginningAccess {
        BeginningAccess::Clear(ClearValue { depth, stencil, ..ClearValue::default() })
    }

    pub(crate) fn local(&self) -> Option<(LocalUsage, [u32; 2])> {
        if let BeginningAccess::PreserveLocal { usage, border } = *self { Some((usage, border)) } else { None }
    }
}

/// `D3D12_RENDER_PASS_ENDING_ACCESS_RESOLVE_SUBRESOURCE_PARAMETERS`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ResolveSubresource {
    /// The index of the subresource that is read.
    pub source: u32,
    /// The index of the subresource that is written.
    pub destination: u32,
    /// Where the rectangle's top left corner lands.
    pub to: [u32; 2],
    /// `None` is the whole source.
    pub rect: Option<Rect>,
}

bitflags! {
    /// `D3D12_RENDER_PASS_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RenderPassFlags: u32 {
        /// `D3D12_RENDER_PASS_FLAG_ALLOW_UAV_WRITES`
        const ALLOW_UAV_WRITES = 0x1;
        /// `D3D12_RENDER_PASS_FLAG_SUSPENDING_PASS`
        const SUSPENDING_PASS = 0x2;
        /// `D3D12_RENDER_PASS_FLAG_RESUMING_PASS`
        const RESUMING_PASS = 0x4;
        /// `D3D12_RENDER_PASS_FLAG_BIND_READ_ONLY_DEPTH`
        const BIND_READ_ONLY_DEPTH = 0x8;
        /// `D3D12_RENDER_PASS_FLAG_BIND_READ_ONLY_STENCIL`
        const BIND_READ_ONLY_STENCIL = 0x10;
    }
}
