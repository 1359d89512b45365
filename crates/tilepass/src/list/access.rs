//! How a render pass begins and ends on each of its surfaces.

use crate::descriptor::CpuDescriptorHandle;
use crate::resource::Resource;
use bitflags::bitflags;
use tilepass_raster::ResolveMode;
use tilepass_texture::{Format, Rect};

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
