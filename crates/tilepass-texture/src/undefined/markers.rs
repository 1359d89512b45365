//! Marks what shaders write.

use std::ops::Range;

use tilepass_lanes::{GROUP, Group, Simd, U32};

use crate::{BufferView, Mark, Rect, TextureView};

/// The mark of the value that a lane stores.
pub(crate) fn stored_mark(marks: Option<&[Group]>, lane: usize) -> Mark {
    marks.map_or(Mark::DEFINED, |marks| Mark(marks[lane / GROUP].0[lane % GROUP]))
}

/// Marks the texels that a store writes.
#[derive(Clone, Copy)]
pub(crate) struct TexelMarker<'a> {
    view: &'a TextureView,
    /// The channels that the view stores.
    channels: u8,
    /// The bits that any undefined channel makes undefined.
    spread: u8,
}

impl<'a> TexelMarker<'a> {
    /// `None` if no mark can change.
    pub fn new(view: &'a TextureView, marks: Option<&[Group]>) -> Option<TexelMarker<'a>> {
        let is_needed = view.shadow(0, 0).is_some() && (marks.is_some() || view.any_undefined());
        let channels = view.addressing().format.channel_mask();
        let spread = if view.shares_channels() { 0 } else { u8::MAX };
        is_needed.then_some(TexelMarker { view, channels, spread })
    }

    /// Gives the texels of some lanes the marks of their values.
    #[inline(always)]
    pub fn set<S: Simd>(self, [x, y, z]: [U32<S>; 3], lanes: u16, marks: U32<S>) {
        let stored = Mark::only_each(marks, self.channels);
        let marks = stored.ne(0).keep(stored | u32::from(self.spread));
        for (z, lanes) in z.distinct(lanes) {
            if let Some((shadow, [left, top])) = self.view.shadow(0, z) {
                shadow.scatter([x - left, y - top], lanes, marks);
            }
        }
    }

    /// The same for a rectangle whose values all have one mark, in a view that has no window.
    pub fn fill(self, z: u32, rect: Rect, mark: u32) {
        let stored = Mark(mark).only(self.channels);
        let mark = if stored.is_defined() { stored } else { stored.with_bits(stored.bits() | self.spread) };
        self.view.shadow(0, z).into_iter().for_each(|(shadow, _)| shadow.fill(rect, mark));
    }
}

/// Marks the bytes that a store writes, joining neighbours.
pub(crate) struct ByteMarker<'a> {
    view: &'a BufferView,
    run: Range<u64>,
    mark: Mark,
}

impl<'a> ByteMarker<'a> {
    /// `None` if no mark can change.
    pub fn new(view: &'a BufferView, marks: Option<&[Group]>) -> Option<ByteMarker<'a>> {
        (marks.is_some() || view.region().any_undefined()).then_some(ByteMarker {
            view,
            run: 0..0,
            mark: Mark::DEFINED,
        })
    }

    pub fn set(&mut self, bytes: Range<u64>, mark: Mark) {
        if (bytes.start, mark) == (self.run.end, self.mark) {
            self.run.end = bytes.end;
        } else {
            self.view.region().set_mark(std::mem::replace(&mut self.run, bytes), self.mark);
            self.mark = mark;
        }
    }
}

impl Drop for ByteMarker<'_> {
    fn drop(&mut self) {
        self.view.region().set_mark(self.run.clone(), self.mark);
    }
}
