//! The checker's side of an access: logging reads of undefined contents, and marking what is written.

use std::ops::Range;

use tilepass_lanes::{GROUP, Group, set_lanes};

use super::Texels;
use crate::{Batch, BufferView, Cause, Location, Mark, Rect, Shadow, Tap, TapLog, TextureView};

/// Logs the texels of one instruction that are undefined or beyond the local border.
pub(crate) struct TexelLogger<'a> {
    view: &'a TextureView,
    /// The result channels that depend on each set of undefined mark bits.
    spoils: [u8; 16],
    can_be_nan: bool,
    block_shift: [u32; 2],
    /// The image that was read last.
    image: Option<Image<'a>>,
}

#[derive(Clone, Copy)]
struct Image<'a> {
    mip_and_z: (u32, u32),
    subresource_and_z: (u32, u32),
    /// With the texel at which it starts; `None` if nothing is undefined.
    shadow: Option<(&'a Shadow, [u32; 2])>,
}

impl<'a> TexelLogger<'a> {
    /// `None` if the batch has no log. `spoiled` says which result channels depend on one stored channel.
    pub(crate) fn new(batch: &Batch, view: &'a TextureView, spoiled: impl Fn(u8) -> u8) -> Option<TexelLogger<'a>> {
        batch.log.as_ref()?;
        let (format, mut spoils) = (view.addressing().format, [0; 16]);
        let by_channel = [1, 2, 4, 8].map(|channel| spoiled(channel & format.channel_mask()));
        for bits in 1..16usize {
            spoils[bits] = spoils[bits & (bits - 1)] | by_channel[bits.trailing_zeros() as usize];
        }
        if !view.shares_channels() {
            spoils = [spoils[15]; 16];
        }
        Some(TexelLogger {
            view,
            spoils,
            can_be_nan: format.is_float(),
            block_shift: format.block_size().map(u32::ilog2),
            image: None,
        })
    }

    /// Looks at the valid texels of one group.
    pub(crate) fn log(&mut self, batch: &mut Batch, group: usize, texels: &Texels) {
        let (view, Some(log)) = (self.view, batch.log.as_deref_mut()) else { return };
        let (resource, kind, border) = (view.texture().id(), view.desc().kind, view.local_border().zip(batch.pixels));
        for lane in set_lanes(texels.valid) {
            let ([x, y, z], mip) = (texels.position_of(lane), texels.mip.0[lane]);
            let image = match &self.image {
                Some(image) if image.mip_and_z == (mip, z) => image,
                _ => self.image.insert(Image {
                    mip_and_z: (mip, z),
                    subresource_and_z: view.locate(mip, z),
                    shadow: view.shadow(mip, z).filter(|(shadow, _)| shadow.any_undefined()),
                }),
            };
            let (cause, spoils) = if let Some(([across, down], [own_x, own_y])) = border
                && (x.abs_diff(own_x[group].0[lane]) > across || y.abs_diff(own_y[group].0[lane]) > down)
            {
                (Cause::BeyondBorder, self.spoils[15])
            } else {
                let Some((shadow, [left, top])) = image.shadow else { continue };
                let (column, row) = (x >> self.block_shift[0], y >> self.block_shift[1]);
                let mark = shadow.mark(column.wrapping_sub(left), row.wrapping_sub(top), texels.sample.0[lane]);
                (
                    Cause::Undefined(mark),
                    if mark.is_defined() { 0 } else { self.spoils[usize::from(mark.bits() & 0xf)] },
                )
            };
            if spoils != 0 {
                let (subresource, z) = image.subresource_and_z;
                let location = Location::Texel { subresource, x: x as u16, y: y as u16, z: z as u16 };
                let (lane, can_be_nan) = ((group * GROUP + lane) as u16, self.can_be_nan);
                log.push(Tap { lane, spoils, can_be_nan, view: kind, resource, location, cause });
            }
        }
    }
}

/// Logs the undefined ones among the `bytes` of a view that one lane read.
pub(super) fn log_bytes(
    log: &mut TapLog,
    view: &BufferView,
    lane: usize,
    bytes: Range<u64>,
    spoils: u8,
    can_be_nan: bool,
) {
    view.region().for_each_undefined(bytes, |stretch, mark| {
        log.push(Tap {
            lane: lane as u16,
            spoils,
            can_be_nan,
            view: view.kind(),
            resource: view.resource(),
            location: Location::Bytes {
                offset: view.offset() + stretch.start,
                len: (stretch.end - stretch.start) as u16,
            },
            cause: Cause::Undefined(mark),
        });
    });
}

/// The mark of the value that a lane stores.
pub(super) fn stored_mark(marks: Option<&[Group]>, lane: usize) -> Mark {
    marks.map_or(Mark::DEFINED, |marks| Mark(marks[lane / GROUP].0[lane % GROUP]))
}

/// Marks the texels that a store writes. Neighbours are gathered into rectangles, since each change takes a lock.
pub(super) struct TexelMarker<'a> {
    view: &'a TextureView,
    z: u32,
    mark: Mark,
    /// Whole rows, and the row that is growing beside or below them.
    rows: Rect,
    row: Rect,
}

impl<'a> TexelMarker<'a> {
    /// `None` if no mark can change.
    pub(super) fn new(view: &'a TextureView, marks: Option<&[Group]>) -> Option<TexelMarker<'a>> {
        let is_needed = view.shadow(0, 0).is_some() && (marks.is_some() || view.any_undefined());
        is_needed.then(|| TexelMarker { view, z: 0, mark: Mark::DEFINED, rows: Rect::default(), row: Rect::default() })
    }

    pub(super) fn set(&mut self, [x, y, z]: [u32; 3], mark: Mark) {
        let stored = mark.only(self.view.addressing().format.channel_mask());
        let mark = if self.view.shares_channels() || stored.is_defined() { stored } else { stored.with_bits(u8::MAX) };
        if (z, mark) != (self.z, self.mark) {
            self.flush();
            (self.z, self.mark) = (z, mark);
        }
        if (x, y) == (self.row.right, self.row.top) && !self.row.is_empty() {
            self.row.right += 1;
        } else {
            self.end_row();
            self.row = Rect::at(x, y, 1, 1);
        }
    }

    fn end_row(&mut self) {
        let row = std::mem::take(&mut self.row);
        if (row.left, row.right, row.top) == (self.rows.left, self.rows.right, self.rows.bottom) {
            self.rows.bottom = row.bottom;
        } else {
            let rows = std::mem::replace(&mut self.rows, row);
            self.fill(rows);
        }
    }

    fn flush(&mut self) {
        self.end_row();
        let rows = std::mem::take(&mut self.rows);
        self.fill(rows);
    }

    fn fill(&self, rect: Rect) {
        if let Some((shadow, [left, top])) = self.view.shadow(0, self.z).filter(|_| !rect.is_empty()) {
            shadow.fill(Rect::at(rect.left - left, rect.top - top, rect.width(), rect.height()), self.mark);
        }
    }
}

impl Drop for TexelMarker<'_> {
    fn drop(&mut self) {
        self.flush();
    }
}

/// Marks the bytes that a store writes, joining neighbours.
pub(super) struct ByteMarker<'a> {
    view: &'a BufferView,
    run: Range<u64>,
    mark: Mark,
}

impl<'a> ByteMarker<'a> {
    /// `None` if no mark can change.
    pub(super) fn new(view: &'a BufferView, marks: Option<&[Group]>) -> Option<ByteMarker<'a>> {
        (marks.is_some() || view.region().any_undefined()).then_some(ByteMarker {
            view,
            run: 0..0,
            mark: Mark::DEFINED,
        })
    }

    pub(super) fn set(&mut self, bytes: Range<u64>, mark: Mark) {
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
