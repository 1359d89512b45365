//! How a render pass begins on a surface, and its flags. Its ending may name resources, so that is in `record`.

use bitflags::bitflags;
use tilepass_texture::Rect;

/// How the pass that takes a surface over on the tile uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalUsage {
    Render,
    Srv,
    Uav,
}

/// `D3D12_CLEAR_VALUE`. A surface takes the part that concerns it, in its view's format.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClearValue {
    pub color: [f32; 4],
    pub depth: f32,
    pub stencil: u8,
}

/// `D3D12_RENDER_PASS_BEGINNING_ACCESS`
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BeginningAccess {
    Discard,
    Preserve,
    Clear(ClearValue),
    NoAccess,
    /// Takes what the last pass left on the tile, and may read `border` pixels around its own.
    PreserveLocal {
        usage: LocalUsage,
        border: [u32; 2],
    },
}

impl BeginningAccess {
    pub fn clear_color(color: [f32; 4]) -> BeginningAccess {
        BeginningAccess::Clear(ClearValue { color, ..ClearValue::default() })
    }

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
    pub source: u32,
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
        const ALLOW_UAV_WRITES = 0x1;
        const SUSPENDING_PASS = 0x2;
        const RESUMING_PASS = 0x4;
        const BIND_READ_ONLY_DEPTH = 0x8;
        const BIND_READ_ONLY_STENCIL = 0x10;
    }
}
