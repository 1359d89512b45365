//! What the checker knows of one plane on the tile: which samples are undefined, and which loaded ones are unused.
//!
//! A correct program only overwrites what is undefined, so that is a bitmap for as long as it has one mark. From the
//! first read on, each sample has a mark of its own.

use tilepass_lanes::{Group, Level, Simd, U32, kernel};
use tilepass_texture::{Mark, ReadKind, Reader, Rect, ResourceId};

use super::bitmap::Bitmap;
use crate::Attachment;
use crate::prepare::PreparedDraw;
use crate::read_log::ReadLog;
use crate::tile::area::{Quads, TileArea};
use crate::tile::coverage::Coverage;
use crate::tile::plane::{gather_quads, scatter_quads};
use crate::tile::progress::ChainProgress;
use crate::tile::transfer::SurfaceMapping;

/// Where a mark's source starts.
const SOURCE_SHIFT: u32 = u8::BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PlaneMarks {
    /// Every sample has this mark.
    Uniform(Mark),
    /// The samples of `undefined` have this mark.
    Common(Mark),
    /// Each sample has its mark in `details`.
    Detailed,
}

impl Default for PlaneMarks {
    fn default() -> Self {
        Self::Uniform(Mark::DEFINED)
    }
}

/// Whether the samples that a plane loaded were of any use, as far as is known.
#[derive(Clone, Debug, Default)]
pub enum LoadUse {
    /// Nobody asks, or another tile has already shown that the load is needed.
    #[default]
    Off,
    /// No draw has touched the plane.
    Untouched,
    /// No loaded sample has been read. These have not been overwritten either.
    Unread(Bitmap),
    /// A loaded sample has been read.
    Needed,
}

/// What each lane's fragment does to its samples, in the bits of their marks.
#[derive(Clone, Copy)]
pub(super) struct SampleAccess<S: Simd> {
    /// Bits whose old value is read, and may live on in themselves.
    pub(super) read: U32<S>,
    /// Bits into which the old value of the bits `spreads_from` goes.
    pub(super) spreads_to: U32<S>,
    pub(super) spreads_from: u8,
    pub(super) written: u8,
    /// Those of the written bits whose new value is undefined in any case.
    pub(super) tainted: U32<S>,
}

impl<S: Simd> SampleAccess<S> {
    #[inline(always)]
    pub(super) fn new(read: U32<S>, written: u8, tainted: U32<S>) -> Self {
        Self { read, spreads_to: read.simd().u32(0), spreads_from: 0, written, tainted }
    }
}

/// The draw, and the unit of the pipeline, that accesses a plane.
pub struct PlaneAccessor<'a> {
    pub prepared: &'a PreparedDraw<'a>,
    pub reader: Reader,
    pub log: &'a mut ReadLog,
}

#[derive(Default)]
pub struct PlaneTracker {
    load_use: LoadUse,
    pub(super) marks: PlaneMarks,
    pub(super) undefined: Bitmap,
    /// By sample and block.
    pub(super) details: Vec<Group>,
    /// Room for the marks of one sample, row by row.
    pub(super) rows: Vec<u32>,
    pub(super) area: TileArea,
    /// The attachment's pixels on the tile.
    rect: Rect,
    pub(super) samples: usize,
    /// The bits of a wholly undefined sample; none if the attachment is not checked.
    bits: u8,
    resource: ResourceId,
    subresource: u32,
}

impl PlaneTracker {
    /// Starts on a tile, with the marks that memory holds.
    pub fn on_begin(&mut self, level: Level, area: &TileArea, attachment: &Attachment, load_use: LoadUse) {
        let (subresource, surface) = &attachment.slices[area.slice as usize];
        self.area = *area;
        self.rect = area.rect.intersection(surface.rect());
        self.samples = attachment.samples();
        self.resource = attachment.resource;
        self.subresource = *subresource;
        self.load_use = load_use;
        self.bits = surface.shadow().map_or(0, |shadow| shadow.bits());
        self.on_load(level, &SurfaceMapping::own(area, attachment));
    }

    /// Gets the bitmaps ready for a draw.
    pub fn on_touch(&mut self) {
        if let PlaneMarks::Uniform(mark) = self.marks
            && !mark.is_defined()
        {
            self.marks = PlaneMarks::Common(mark);
            self.undefined.fill(&self.area, self.rect, self.samples);
        }
        if let LoadUse::Untouched = self.load_use {
            let mut unread = Bitmap::default();
            unread.fill(&self.area, self.rect, self.samples);
            self.load_use = LoadUse::Unread(unread);
        }
    }

    /// Whether something that was loaded has been read, or is still there.
    fn load_is_needed(&self) -> bool {
        match &self.load_use {
            LoadUse::Off => false,
            LoadUse::Unread(unread) => !unread.is_empty(),
            LoadUse::Untouched | LoadUse::Needed => true,
        }
    }

    /// Tells the chain if this tile needed the load of attachment number `attachment`.
    pub fn on_end(&self, progress: &ChainProgress, attachment: usize) {
        if self.load_is_needed() {
            progress.need_load(attachment);
        }
    }

    /// Returns what the next scene must know of the load.
    pub fn on_spill(&mut self) -> LoadUse {
        std::mem::take(&mut self.load_use)
    }

    /// Shaders may read any of the plane through a window, so what is left of the load counts as used.
    pub fn on_window_open(&mut self) {
        if self.load_is_needed() {
            self.load_use = LoadUse::Needed;
        }
    }

    /// Whether a write of defined data has to be tracked: it may change a mark, or overwrite a loaded sample.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        !matches!(self.marks, PlaneMarks::Uniform(_)) || matches!(self.load_use, LoadUse::Unread(_))
    }

    /// The marks of one sample, for each block.
    #[inline(always)]
    pub(super) fn details_of(&mut self, sample: usize) -> &mut [Group] {
        let stride = self.stride();
        &mut self.details[sample * stride..][..stride]
    }

    /// One more than the blocks, so that the samples of a block fall in different cache sets.
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.area.blocks() + 1
    }

    /// Notes that samples were wholly replaced with defined values.
    #[inline(always)]
    pub(super) fn overwrite<S: Simd>(&mut self, s: S, quads: &Quads, coverage: Coverage) {
        if let LoadUse::Unread(unread) = &mut self.load_use {
            unread.remove(quads, coverage);
        }
        match self.marks {
            PlaneMarks::Uniform(_) => {}
            PlaneMarks::Common(_) => self.undefined.remove(quads, coverage),
            PlaneMarks::Detailed => self.set_details(quads, coverage, s.u32(0)),
        }
    }

    /// Whether each sample has a mark of its own, and nothing else is kept.
    #[inline(always)]
    pub(super) fn is_only_detailed(&self) -> bool {
        self.marks == PlaneMarks::Detailed && !matches!(self.load_use, LoadUse::Unread(_))
    }

    /// Notes that samples were wholly replaced with values whose bits `tainted` are undefined.
    #[inline(always)]
    pub(super) fn replace_details<S: Simd>(
        &mut self,
        by: &PlaneAccessor,
        quads: &Quads,
        coverage: Coverage,
        tainted: U32<S>,
    ) {
        let mut marks = tainted & u32::from(self.bits);
        if marks.ne(0).bits() & coverage.any() != 0 {
            marks = marks.ne(0).keep(marks | by.prepared.taint() << SOURCE_SHIFT);
        }
        self.set_details(quads, coverage, marks);
    }

    #[inline(always)]
    pub(super) fn set_details<S: Simd>(&mut self, quads: &Quads, coverage: Coverage, marks: U32<S>) {
        for sample in 0..self.samples {
            scatter_quads(self.details_of(sample), quads, coverage.sample(sample), marks);
        }
    }

    /// Notes an access to some samples, and logs those that it read though they are undefined.
    #[inline(always)]
    pub(super) fn access<S: Simd>(
        &mut self,
        by: &mut PlaneAccessor,
        quads: &Quads,
        coverage: Coverage,
        access: SampleAccess<S>,
    ) {
        let SampleAccess { read, spreads_to, spreads_from, written, tainted } = access;
        let s = read.simd();
        let bits = u32::from(self.bits);
        let looked_at = read | spreads_to.ne(0).keep(s.u32(spreads_from.into()));
        if let LoadUse::Unread(unread) = &mut self.load_use {
            if unread.meets(quads, coverage & Coverage::of_lanes(looked_at.ne(0).bits(), self.samples)) {
                self.load_use = LoadUse::Needed;
            } else if self.bits & !written == 0 {
                unread.remove(quads, coverage);
            }
        }
        let taints = (tainted & bits).ne(0).bits();
        if self.marks != PlaneMarks::Detailed {
            let meets_undefined = matches!(self.marks, PlaneMarks::Common(_)) && self.undefined.meets(quads, coverage);
            if taints & coverage.any() == 0 && !meets_undefined {
                return;
            }
            if (taints | looked_at.ne(0).bits()) & coverage.any() == 0 && self.bits & !written == 0 {
                return self.undefined.remove(quads, coverage);
            }
            make_detailed(s.level(), self);
        }
        for sample in 0..self.samples {
            let old = gather_quads(s, self.details_of(sample), quads);
            let lanes = coverage.sample(sample);
            if (taints | !old.eq(0).bits()) & lanes == 0 {
                continue;
            }
            // What was read takes the reader's mark, so that only the first reader is blamed for it.
            let spread = (old & u32::from(spreads_from)).ne(0).keep(spreads_to);
            let tainted = (tainted | spread | old & read) & bits;
            let mut new = s.u32(0);
            let hits = lanes & !(old & looked_at).eq(0).bits();
            let is_tainted = tainted.ne(0);
            if hits | lanes & is_tainted.bits() != 0 {
                let taint = by.prepared.taint();
                self.log(by, quads, old, hits, taint);
                new = is_tainted.keep(tainted | taint << SOURCE_SHIFT);
            }
            let kept = old & !(tainted | u32::from(written));
            scatter_quads(self.details_of(sample), quads, lanes, (kept & Mark::BITS).eq(0).select(new, kept | tainted));
        }
    }

    /// Logs reads of marked samples, but for those with the draw's own `taint`, whose cause it has logged already.
    #[inline(always)]
    pub(super) fn log<S: Simd>(&self, by: &mut PlaneAccessor, quads: &Quads, marks: U32<S>, lanes: u16, taint: u32) {
        let sources = marks >> SOURCE_SHIFT;
        for (source, lanes) in sources.distinct(lanes & !sources.eq(taint).bits()) {
            let kind = ReadKind { reader: by.reader, resource: self.resource, source: Some(source) };
            if let Some(locations) = by.log.note(by.prepared.handle, kind) {
                for (index, &quad) in quads.iter().enumerate() {
                    locations.add_quad(
                        self.subresource,
                        self.area.position_of(4 * quad as usize),
                        lanes >> (4 * index),
                    );
                }
            }
        }
    }
}

/// Gives each sample a mark of its own.
#[kernel]
pub(super) fn make_detailed<S: Simd>(s: S, tracker: &mut PlaneTracker) {
    let stride = tracker.stride();
    let blocks = tracker.area.blocks();
    tracker.details.resize(tracker.details.len().max(tracker.samples * stride), Group::ZERO);
    for sample in 0..tracker.samples {
        let details = &mut tracker.details[sample * stride..][..blocks];
        match tracker.marks {
            PlaneMarks::Uniform(mark) => details.fill(Group::splat(mark.0)),
            PlaneMarks::Common(mark) => {
                for (marks, undefined) in details.iter_mut().zip(&tracker.undefined.0) {
                    s.mask(undefined.sample(sample)).keep(s.u32(mark.0)).store(marks);
                }
            }
            PlaneMarks::Detailed => {}
        }
    }
    tracker.marks = PlaneMarks::Detailed;
}
