//! Clears, discards, copies and resolves.

use std::ops::Range;
use std::sync::Arc;

use tilepass_raster::ResolveMode;
use tilepass_texture::{BufferLayout, BufferView, Descriptor, FeedbackShape, Format, Rect, Surface, Volume};

use crate::desc::UavClearValue;
use crate::objects::{ResourceData, ShaderView, SubresourceOf, TargetView};

/// The part of a surface that a call touches.
#[derive(Clone, Debug)]
pub(crate) enum ClearArea {
    Whole,
    /// None is empty or the whole, and there may be none.
    Rects(Vec<Rect>),
}

impl ClearArea {
    /// No rectangles mean the whole, as in D3D12's calls.
    pub fn new(rects: &[Rect], whole: Rect) -> ClearArea {
        if rects.is_empty() || rects.iter().any(|rect| rect.contains(whole)) {
            return ClearArea::Whole;
        }
        ClearArea::Rects(rects.iter().map(|rect| rect.intersection(whole)).filter(|rect| !rect.is_empty()).collect())
    }

    pub fn is_whole(&self) -> bool {
        matches!(self, ClearArea::Whole)
    }

    pub fn rects(&self, whole: Rect) -> impl Iterator<Item = Rect> {
        let rects = if let ClearArea::Rects(rects) = self { &rects[..] } else { &[] };
        self.is_whole().then_some(whole).into_iter().chain(rects.iter().copied())
    }
}

#[derive(Clone)]
pub(crate) struct ClearTarget {
    pub view: Arc<TargetView>,
    pub color: [f32; 4],
    pub area: ClearArea,
}

#[derive(Clone)]
pub(crate) struct ClearDepthStencil {
    pub view: Arc<TargetView>,
    /// From 0 to 1.
    pub depth: Option<f32>,
    /// `None` too if the view has no stencil plane.
    pub stencil: Option<u8>,
    pub area: ClearArea,
}

#[derive(Clone)]
pub(crate) struct ClearUav {
    /// Never a null view.
    pub view: Arc<ShaderView>,
    pub value: UavClearValue,
    /// For a buffer, a row of elements, which are words in a raw or structured view.
    pub area: ClearArea,
}

impl ClearUav {
    /// The format in which the value is written.
    pub fn format(&self) -> Format {
        match (&*self.view.descriptor, self.value) {
            (Descriptor::Texture(view), _) => view.desc().format,
            (Descriptor::Buffer(view), _) if let BufferLayout::Typed { format, .. } = view.layout() => format,
            (_, UavClearValue::Uint(_)) => Format::R32Uint,
            (_, UavClearValue::Float(_)) => Format::R32Float,
        }
    }

    /// The bytes that it writes of a view of a buffer, counted from the start of the buffer.
    pub fn byte_ranges(&self, view: &BufferView) -> impl Iterator<Item = Range<u64>> {
        let element = u64::from(self.format().bytes());
        let start = view.offset();
        let whole = Rect::sized((view.region().len() / element) as u32, 1);
        self.area
            .rects(whole)
            .map(move |rect| start + u64::from(rect.left) * element..start + u64::from(rect.right) * element)
    }
}

#[derive(Clone)]
pub(crate) struct DiscardCommand {
    pub resource: Arc<ResourceData>,
    pub subresources: Range<u32>,
    pub area: ClearArea,
}

/// `destination.surface.copy_from(to, &source.surface, from)`. `CopyResource` is one for each subresource.
#[derive(Clone)]
pub(crate) struct CopyTexture {
    pub destination: CopySide,
    pub to: [u32; 3],
    pub source: CopySide,
    pub from: Volume,
}

impl CopyTexture {
    pub fn is_within_one_subresource(&self) -> bool {
        Arc::ptr_eq(&self.destination.resource, &self.source.resource)
            && self.source.resource.texture.is_some()
            && self.destination.subresource == self.source.subresource
    }

    /// The texels of the destination that it writes.
    pub fn landing(&self) -> Volume {
        let [x, y, z] = self.to;
        let to = &self.destination.surface;
        let elements = self.source.surface.to_elements(self.from.rect);
        let [block_width, block_height] = to.format.block_size();
        let rect = Rect::at(x, y, elements.width() * block_width, elements.height() * block_height);
        Volume { rect: rect.intersection(to.rect()), front: z, back: z + (self.from.back - self.from.front) }
    }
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

impl ResolveRegion {
    /// The texels of the destination that it writes.
    pub fn landing(&self) -> Rect {
        Rect::at(self.to[0], self.to[1], self.from.width(), self.from.height())
    }

    /// Whether source and destination are one subresource.
    pub fn is_in_place(&self) -> bool {
        Arc::ptr_eq(&self.source.resource, &self.destination.resource) && self.source.index == self.destination.index
    }

    pub fn for_raster(&self) -> tilepass_raster::ResolveOperation {
        let destination = self.destination.surface().clone();
        tilepass_raster::ResolveOperation {
            mode: self.mode,
            format: self.format,
            rect: self.from,
            destination,
            to: self.to,
        }
    }
}

/// Sampler feedback on its way between a map and the bytes that a program can read.
#[derive(Clone)]
pub(crate) struct Transcode {
    pub shape: FeedbackShape,
    /// The map is the destination.
    pub encodes: bool,
    pub sides: CopyTexture,
}
