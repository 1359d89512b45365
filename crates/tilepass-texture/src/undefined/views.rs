//! The marks of what a view shows.

use crate::{Descriptor, Mark, Rect, Shadow, Surface, TextureView};

impl Descriptor {
    /// Whether a read through it can add to a [`SuspectLog`](crate::SuspectLog): something in it is undefined, or it has a
    /// local border.
    pub fn needs_log(&self) -> bool {
        match self {
            Descriptor::Buffer(view) => view.any_undefined(),
            Descriptor::Texture(view) => view.needs_log(),
            Descriptor::Null | Descriptor::Sampler(_) => false,
        }
    }
}

impl TextureView {
    /// The marks of the view's texels at `mip` and `z`, and the texel at which they start.
    pub(crate) fn shadow(&self, mip: u32, z: u32) -> Option<(&Shadow, [u32; 2])> {
        if let Some((window, rect)) = self.window.as_ref().zip(self.addressing().window) {
            return Some((window.shadow()?, [rect.left, rect.top]));
        }
        let (subresource, z) = self.locate(mip, z);
        Some((self.texture().surface(subresource)?.shadows().get(z as usize)?, [0, 0]))
    }

    /// The mark of all these texels at `mip` and `z`, if it is easily seen that they have one.
    pub(crate) fn common_mark_in(&self, mip: u32, z: u32, texels: Rect) -> Option<Mark> {
        let Some((shadow, [left, top])) = self.shadow(mip, z) else { return Some(Mark::DEFINED) };
        let blocks = self.addressing().format.blocks_of(texels);
        shadow.common_mark_near(Rect::new(
            blocks.left.saturating_sub(left),
            blocks.top.saturating_sub(top),
            blocks.right.saturating_sub(left),
            blocks.bottom.saturating_sub(top),
        ))
    }

    /// The mark of all that can be read through the view, if it is easily seen that there is one.
    pub(crate) fn common_mark(&self) -> Option<Mark> {
        if let Some(window) = &self.window {
            return window.shadow().map_or(Some(Mark::DEFINED), Shadow::common_mark);
        }
        let surfaces = self.subresources().filter_map(|index| self.texture().surface(index));
        let mut marks = surfaces.flat_map(Surface::shadows).map(Shadow::common_mark);
        let first = marks.next().unwrap_or(Some(Mark::DEFINED))?;
        marks.all(|mark| mark == Some(first)).then_some(first)
    }

    /// Whether the bits of the texture's marks are this view's stored channels.
    pub(crate) fn shares_channels(&self) -> bool {
        self.desc().format.view_plane() == 0 && self.desc().format.family() == self.texture().desc().format.family()
    }

    pub(crate) fn needs_log(&self) -> bool {
        self.local_border().is_some() || self.any_undefined()
    }

    pub fn any_undefined(&self) -> bool {
        match &self.window {
            Some(window) => window.any_undefined(),
            None => self.subresources().filter_map(|index| self.texture().surface(index)).any(Surface::any_undefined),
        }
    }
}
