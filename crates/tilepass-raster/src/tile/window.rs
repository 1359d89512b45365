//! Lets the shaders of a local pass reach a plane that is on the tile.
//!
//! Sampling knows only linear memory, so the plane is copied to a surface of one tile, which stays in cache.

use std::cell::RefCell;
use std::sync::Arc;

use tilepass_lanes::Level;
use tilepass_shader::Windows;
use tilepass_texture::{Descriptor, ResourceId, Surface, SurfaceLayout, TextureViewDesc};

use super::area::TileArea;
use super::plane::{Plane, PlaneContents};
use super::transfer::SurfaceMapping;
use crate::Attachment;

struct TileWindow {
    attachment: usize,
    resource: ResourceId,
    subresource: u32,
    surface: Surface,
    is_written: bool,
}

/// A view of a resource, and the one that takes its place.
type ViewSwap = (ResourceId, TextureViewDesc, Option<Arc<Descriptor>>);

#[derive(Default)]
pub struct TileWindows {
    open: Vec<TileWindow>,
    origin: [u32; 2],
    /// The views that shaders have asked for on this tile.
    views: RefCell<Vec<ViewSwap>>,
    spare: Vec<Surface>,
}

impl TileWindows {
    pub fn as_windows(&self) -> Option<&dyn Windows> {
        (!self.open.is_empty()).then_some(self)
    }

    pub fn open(
        &mut self,
        level: Level,
        area: &TileArea,
        (index, is_written): (usize, bool),
        attachment: &Attachment,
        plane: &mut Plane,
    ) {
        if plane.contents == PlaneContents::Absent {
            return;
        }
        let own = SurfaceMapping::own(area, attachment);
        let subresource = attachment.slices[area.slice as usize].0;
        let layout =
            SurfaceLayout::packed(own.surface.format, [own.rect.width(), own.rect.height(), 1], own.surface.samples);
        let mark_bits = |surface: &Surface| surface.shadow().map(|shadow| shadow.bits());
        let fits = |spare: &Surface| *spare.layout() == layout && mark_bits(spare) == mark_bits(own.surface);
        let surface =
            self.spare.iter().position(fits).map(|index| self.spare.swap_remove(index)).unwrap_or_else(|| {
                let surface = Surface::allocate(layout).expect("no memory for one tile");
                mark_bits(own.surface).into_iter().fold(surface, |surface, bits| surface.with_shadow(bits == u8::MAX))
            });
        plane.touch(level, area, attachment, is_written);
        plane.tracker.on_window_open();
        plane.store(level, &SurfaceMapping { surface: &surface, corner: [0, 0], ..own });
        self.origin = own.corner;
        self.open.push(TileWindow {
            attachment: index,
            resource: attachment.resource,
            subresource,
            surface,
            is_written,
        });
    }

    /// Takes what shaders wrote back to the planes.
    pub fn close(&mut self, level: Level, area: &TileArea, attachments: &[Attachment], planes: &mut [Plane]) {
        /// Enough for the tiles at the edges, which have other sizes, as well.
        const MOST_SPARE: usize = 32;
        self.views.get_mut().clear();
        for window in self.open.drain(..) {
            if window.is_written {
                let from = SurfaceMapping {
                    surface: &window.surface,
                    corner: [0, 0],
                    ..SurfaceMapping::own(area, &attachments[window.attachment])
                };
                planes[window.attachment].load(level, &from);
                planes[window.attachment].tracker.on_load(level, &from);
            }
            self.spare.push(window.surface);
        }
        self.spare.drain(..self.spare.len().saturating_sub(MOST_SPARE));
    }
}

impl Windows for TileWindows {
    fn window(&self, bound: &Descriptor) -> Option<Arc<Descriptor>> {
        let Descriptor::Texture(view) = bound else { return None };
        let resource = view.texture().id();
        let mut views = self.views.borrow_mut();
        self.open.iter().find(|window| window.resource == resource)?;
        if let Some((.., made)) = views.iter().find(|(known, desc, _)| *known == resource && desc == view.desc()) {
            return made.clone();
        }
        let first = view.subresources().next();
        let window = self.open.iter().find(|window| window.resource == resource && Some(window.subresource) == first);
        let made = window.and_then(|window| view.through_window(self.origin, window.surface.clone()));
        let made = made.map(|view| Arc::new(Descriptor::Texture(view)));
        views.push((resource, *view.desc(), made.clone()));
        made
    }
}
