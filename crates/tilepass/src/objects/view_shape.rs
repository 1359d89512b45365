//! The few bytes from which a shader's view of a resource is built when something first uses it.

use std::ops::Range;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tilepass_shader::RangeKind;
use tilepass_texture::{BufferLayout, BufferView, Descriptor, TextureView, TextureViewDesc, ViewKind};

use super::parts::BufferRange;
use super::resource::ResourceData;
use super::view::ShaderView;
use crate::desc::{Subresources, TextureDimension};

/// The views of one texture that its descriptors can share.
const SHARED_VIEWS: usize = 16;

/// It has been checked against its resource.
#[derive(Clone, PartialEq)]
pub(crate) enum ViewShape {
    Buffer { kind: ViewKind, layout: BufferLayout, bytes: Range<u64> },
    Texture { desc: TextureViewDesc, dimension: TextureDimension },
}

/// A texture's latest views, oldest first.
#[derive(Default)]
pub(crate) struct SharedViews(Mutex<Vec<(ViewShape, Weak<ShaderView>)>>);

impl ViewShape {
    pub fn is_texture(&self) -> bool {
        matches!(self, ViewShape::Texture { .. })
    }

    pub fn shared_view(&self, resource: &Arc<ResourceData>) -> Arc<ShaderView> {
        if !self.is_texture() {
            return Arc::new(self.view(resource, None));
        }
        let mut views = resource.views.0.lock();
        views.retain(|(_, view)| view.strong_count() > 0);
        views.iter().find(|(shape, _)| shape == self).and_then(|(_, view)| view.upgrade()).unwrap_or_else(|| {
            let view = Arc::new(self.view(resource, None));
            if views.len() == SHARED_VIEWS {
                views.remove(0);
            }
            views.push((self.clone(), Arc::downgrade(&view)));
            view
        })
    }

    /// `counter` is a buffer and an offset in it, and counts only for a view of a buffer.
    pub fn view(&self, resource: &Arc<ResourceData>, counter: Option<(&Arc<ResourceData>, u64)>) -> ShaderView {
        match *self {
            ViewShape::Buffer { kind, layout, ref bytes } => {
                let mut view = BufferView::new(kind, layout, resource.id(), &resource.region, bytes.clone());
                if let Some((buffer, offset)) = counter {
                    view = view.with_counter(buffer.id(), &buffer.region, offset);
                }
                let counter = counter.and_then(|(buffer, offset)| BufferRange::new(buffer, offset, 4));
                ShaderView { counter, ..ShaderView::new(range_kind(kind), Descriptor::Buffer(view), Some(resource)) }
            }
            ViewShape::Texture { desc, dimension } => {
                let kind = range_kind(desc.kind);
                let Some(view) = resource.texture.clone().and_then(|texture| TextureView::new(texture, desc)) else {
                    return ShaderView::new(kind, Descriptor::Null, None);
                };
                let is_3d = dimension == TextureDimension::Texture3D;
                let plane = resource.desc.format.plane_viewed_as(desc.format);
                let subresources = Subresources {
                    mips: desc.first_mip..desc.first_mip + desc.mip_levels,
                    slices: if is_3d { 0..1 } else { desc.first_slice..desc.first_slice + desc.slices },
                    planes: plane..plane + 1,
                };
                let view = ShaderView::new(kind, Descriptor::Texture(view), Some(resource));
                ShaderView { subresources, dimension: Some(dimension), ..view }
            }
        }
    }
}

fn range_kind(kind: ViewKind) -> RangeKind {
    match kind {
        ViewKind::ConstantBuffer => RangeKind::Cbv,
        ViewKind::ShaderResource => RangeKind::Srv,
        ViewKind::UnorderedAccess => RangeKind::Uav,
    }
}
