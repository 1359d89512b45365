//! Clears, discards, copies and resolves.

use crate::descriptor::{ShaderView, TargetView};
use crate::resource::{ResourceData, SubresourceOf};
use std::ops::Range;
use std::sync::Arc;
use tilepass_raster::ResolveMode;
use tilepass_texture::{Format, Rect, Surface, Volume};

/// The part of a surface that a call touches.
#[derive(Clone, Debug)]
pub(crate) enum Area {
    Whole,
    /// None is empty or the whole, and there may be none.
    Rects(Vec<Rect>),
}

impl Area {
    /// No rectangles mean the whole, as in D3D12's calls.
    pub fn new(rects: &[Rect], whole: Rect) -> Area {
        if rects.is_empty() || rects.iter().any(|rect| rect.contains(whole)) {
            return Area::Whole;
        }
        Area::Rects(rects.iter().map(|rect| rect.intersection(whole)).filter(|rect| !rect.is_empty()).collect())
    }

    pub fn is_whole(&self) -> bool {
        matches!(self, Area::Whole)
    }

    pub fn rects(&self, whole: Rect) -> impl Iterator<Item = Rect> {
        let rects = if let Area::Rects(rects) = self { &rects[..] } else { &[] };
        self.is_whole().then_some(whole).into_iter().chain(rects.iter().copied())
    }
}

#[derive(Clone)]
pub(crate) struct ClearTarget {
    pub view: Arc<TargetView>,
    pub color: [f32; 4],
    pub area: Area,
}

#[derive(Clone)]
pub(crate) struct ClearDepthStencil {
    pub view: Arc<TargetView>,
    /// From 0 to 1.
    pub depth: Option<f32>,
    /// `None` too if the view has no stencil plane.
    pub stencil: Option<u8>,
    pub area: Area,
}

/// What `ClearUnorderedAccessViewUint` or `ClearUnorderedAccessViewFloat` writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UavClearValue {
    /// Each channel takes the low bits, unconverted. A raw or structured view takes the first in every word.
    Uint([u32; 4]),
    Float([f32; 4]),
}

#[derive(Clone)]
pub(crate) struct ClearUav {
    /// Never a null view.
    pub view: Arc<ShaderView>,
    pub value: UavClearValue,
    /// For a buffer, a row of elements, which are words in a raw or structured view.
    pub area: Area,
}

#[derive(Clone)]
pub(crate) struct Discard {
    pub resource: Arc<ResourceData>,
    pub subresources: Range<u32>,
    pub area: Area,
}

/// `destination.surface.copy_from(to, &source.surface, from)`. `CopyResource` is one for each subresource.
#[derive(Clone)]
pub(crate) struct CopyTexture {
    pub destination: CopySide,
    pub to: [u32; 3],
    pub source: CopySide,
    pub from: Volume,
    /// It overwrites all of the destination's surface.
    pub is_whole: bool,
}

#[derive(Clone)]
pub(crate) struct CopySide {
    pub resource: Arc<ResourceData>,
    /// 0 for a footprint in a buffer.
    pub subresource: u32,
    pub surface: Surface,
}

#[derive(Clone)]
pub(crate) struct ResolveRegion {
    pub destination: SubresourceOf,
    pub to: [u32; 2],
    pub source: SubresourceOf,
    /// Not empty.
    pub from: Rect,
    /// The plane's own format, as [`Format::plane_format`] gives it. Typed, but for `Decompress`.
    pub format: Format,
    pub mode: ResolveMode,
}
