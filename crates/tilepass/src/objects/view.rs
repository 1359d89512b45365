//! What a descriptor holds: a view for shaders, or a view of a target.

use std::ops::Range;
use std::sync::Arc;

use tilepass_shader::RangeKind;
use tilepass_texture::{Descriptor, Format, Rect, Surface, ViewDimension};

use super::parts::BufferRange;
use super::resource::ResourceData;
use crate::desc::{ReadOnly, ResourceDimension, Subresources, TextureDimension};

pub(crate) struct ShaderView {
    pub descriptor: Arc<Descriptor>,
    pub kind: RangeKind,
    /// `None` for a sampler or a null view.
    pub resource: Option<Arc<ResourceData>>,
    pub subresources: Subresources,
    /// `None` for a buffer.
    pub dimension: Option<TextureDimension>,
    pub counter: Option<BufferRange>,
}

impl ShaderView {
    /// Whether a shader's range of this kind can use it.
    pub fn suits(&self, kind: RangeKind) -> bool {
        self.kind == kind || matches!(kind, RangeKind::ResourceHeap | RangeKind::SamplerHeap)
    }

    /// Whether writing one over the other changes nothing.
    pub fn shows_the_same(&self, other: &ShaderView) -> bool {
        let resource = |view: &ShaderView| view.resource.as_ref().map(|resource| resource.id());
        let is_alike = match (&*self.descriptor, &*other.descriptor) {
            (Descriptor::Texture(a), Descriptor::Texture(b)) => a.desc() == b.desc(),
            (Descriptor::Buffer(a), Descriptor::Buffer(b)) => {
                a.layout() == b.layout() && a.offset() == b.offset() && a.region().len() == b.region().len()
            }
            (Descriptor::Sampler(a), Descriptor::Sampler(b)) => a == b,
            (Descriptor::Null, Descriptor::Null) => true,
            _ => false,
        };
        std::ptr::eq(self, other) || is_alike && self.kind == other.kind && resource(self) == resource(other)
    }

    /// The slices in view, of a 3D UAV; `0..1` of any other.
    pub fn depth_slices(&self) -> Range<u32> {
        match &*self.descriptor {
            Descriptor::Texture(view) if view.desc().dimension == ViewDimension::Texture3D => {
                view.desc().first_slice..view.desc().first_slice + view.desc().slices
            }
            _ => 0..1,
        }
    }

    pub fn new(kind: RangeKind, descriptor: Descriptor, resource: Option<&Arc<ResourceData>>) -> ShaderView {
        let descriptor = Arc::new(descriptor);
        let resource = resource.cloned();
        let subresources = Subresources { mips: 0..1, slices: 0..1, planes: 0..1 };
        ShaderView { descriptor, kind, resource, subresources, dimension: None, counter: None }
    }
}

#[derive(Clone)]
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
    /// The resource's plane that is the view's first: 1 for the chroma of a video format.
    fn first_plane(&self) -> u32 {
        self.resource.desc.format.plane_viewed_as(self.format)
    }

    pub fn rect(&self) -> Rect {
        let [width, height, _] = self.resource.shape.plane_size(self.mip, self.first_plane());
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
        Arc::ptr_eq(&self.resource, &other.resource)
            && (self.mip, &self.slices, self.first_plane()) == (other.mip, &other.slices, other.first_plane())
    }

    /// The slices in view, of a 3D texture; `0..1` of any other.
    pub fn depth_slices(&self) -> Range<u32> {
        if self.is_3d() { self.slices.clone() } else { 0..1 }
    }

    pub fn subresources(&self, plane: u32) -> Subresources {
        let slices = if self.is_3d() { 0..1 } else { self.slices.clone() };
        let plane = self.first_plane() + plane;
        Subresources { mips: self.mip..self.mip + 1, slices, planes: plane..plane + 1 }
    }

    /// For each slice of a plane, its subresource index and its 2D surface.
    pub fn surfaces(&self, plane: u32) -> impl Iterator<Item = (u32, Surface)> {
        let plane = self.first_plane() + plane;
        self.slices.clone().map(move |slice| {
            let array_slice = if self.is_3d() { 0 } else { slice };
            let index = self.resource.shape.index(tilepass_texture::Subresource { mip: self.mip, array_slice, plane });
            let surface = &self.resource.surfaces()[index as usize];
            (index, if self.is_3d() { surface.slice(slice) } else { surface.clone() })
        })
    }
}
