//! What the checker knows of one plane on the tile: which samples are undefined, and which loaded ones are unused.
//!
//! A correct program only overwrites what is undefined, so that is a bitmap for as long as it has one mark. From the
//! first read on, each sample has a mark of its own.

mod alpha_blend;
mod bitmap;
mod depth_stencil;
mod merge;
mod transfer;

use bitmap::Bitmap;
pub use merge::{SourceMarks, track_merge};
use tilepass_lanes::{Group, Level, Simd, U32, kernel};
use tilepass_texture::{Mark, ReadKind, Reader, Rect, ResourceId};

use super::coverage::Coverage;
use super::place::{Place, Quads};
use super::plane::{gather_quads, scatter_quads};
use super::transfer::Mapping;
use crate::Attachment;
use crate::prepared::Prepared;
use crate::undefined::ReadLog;

/// Where a mark's source starts.
const SOURCE_SHIFT: u32 = u8::BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Marks {
    /// Every sample has this mark.
    Uniform(Mark),
    /// The samples of `undefined` have this mark.
    Common(Mark),
    /// Each sample has its mark in `details`.
    Detailed,
}

impl Default for Marks {
    fn default() -> Self {
        Self::Uniform(Mark::DEFINED)
    }
}

/// The question whether a plane's load was of any use.
#[derive(Clone, Debug, Default)]
pub enum Watch {
    #[default]
    Off,
    Untouched,
    /// The loaded samples that are still there.
    Unread(Bitmap),
    Needed,
}

/// What each lane's fragment does to its samples, in the bits of their marks.
#[derive(Clone, Copy)]
struct Access<S: Simd> {
    /// Bits whose old value is read, and may live on in themselves.
    read: U32<S>,
    /// Bits into which the old value of the bits `spreads_from` goes.
    spreads_to: U32<S>,
    spreads_from: u8,
    written: u8,
    /// Those of the written bits whose new value is undefined in any case.
    tainted: U32<S>,
}

impl<S: Simd> Access<S> {
    #[inline(always)]
    fn new(read: U32<S>, written: u8, tainted: U32<S>) -> Self {
        Self { read, spreads_to: read.simd().u32(0), spreads_from: 0, written, tainted }
    }
}

/// Who accesses a plane.
pub struct Accessor<'a> {
    pub prepared: &'a Prepared<'a>,
    pub reader: Reader,
    pub log: &'a mut ReadLog,
}

#[derive(Default)]
pub struct Tracking {
    pub watch: Watch,
    marks: Marks,
    undefined: Bitmap,
    /// By sample and block.
    details: Vec<Group>,
    /// Room for the marks of one sample, row by row.
    rows: Vec<u32>,
    place: Place,
    /// The attachment's pixels on the tile.
    rect: Rect,
    samples: usize,
    /// The bits of a wholly undefined sample; none if the attachment is not checked.
    bits: u8,
    resource: ResourceId,
    subresource: u32,
}

impl Tracking {
    /// Starts on a tile, with the marks that memory holds.
    pub fn begin(&mut self, level: Level, place: &Place, attachment: &Attachment, watch: Watch) {
        let (subresource, surface) = &attachment.slices[place.slice as usize];
        self.place = *place;
        self.rect = place.rect.intersection(surface.rect());
        self.samples = attachment.samples();
        self.resource = attachment.resource;
        self.subresource = *subresource;
        self.watch = watch;
        self.bits = surface.shadow().map_or(0, |shadow| shadow.bits());
        self.import(level, &Mapping::own(place, attachment));
    }

    /// Gets the bitmaps ready for a draw.
    pub fn touch(&mut self) {
        if let Marks::Uniform(mark) = self.marks
            && !mark.is_defined()
        {
            self.marks = Marks::Common(mark);
            self.undefined.fill(&self.place, self.rect, self.samples);
        }
        if let Watch::Untouched = self.watch {
            let mut unread = Bitmap::default();
            unread.fill(&self.place, self.rect, self.samples);
            self.watch = Watch::Unread(unread);
        }
    }

    /// Whether something that was loaded has been read, or is still there.
    pub fn load_is_needed(&self) -> bool {
        match &self.watch {
            Watch::Off => false,
            Watch::Unread(unread) => !unread.is_empty(),
            Watch::Untouched | Watch::Needed => true,
        }
    }

    /// Notes a read of the whole plane by someone else.
    pub fn read_all(&mut self) {
        if self.load_is_needed() {
            self.watch = Watch::Needed;
        }
    }

    /// Whether an access with defined data can change or teach anything.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        !matches!(self.marks, Marks::Uniform(_)) || matches!(self.watch, Watch::Unread(_))
    }

    /// The marks of one sample, for each block.
    #[inline(always)]
    fn details_of(&mut self, sample: usize) -> &mut [Group] {
        let stride = self.stride();
        &mut self.details[sample * stride..][..stride]
    }

    /// One more than the blocks, so that the samples of a block fall in different cache sets.
    #[inline(always)]
    fn stride(&self) -> usize {
        self.place.blocks() + 1
    }

    /// Notes that samples were wholly replaced with defined values.
    #[inline(always)]
    fn overwrite<S: Simd>(&mut self, s: S, quads: &Quads, coverage: Coverage) {
        if let Watch::Unread(unread) = &mut self.watch {
            unread.remove(quads, coverage);
        }
        match self.marks {
            Marks::Uniform(_) => {}
            Marks::Common(_) => self.undefined.remove(quads, coverage),
            Marks::Detailed => self.set_details(quads, coverage, s.u32(0)),
        }
    }

    /// Whether each sample has a mark of its own, and nothing else is kept.
    #[inline(always)]
    fn is_only_detailed(&self) -> bool {
        self.marks == Marks::Detailed && !matches!(self.watch, Watch::Unread(_))
    }

    /// Notes that samples were wholly replaced with values whose bits `tainted` are undefined.
    #[inline(always)]
    fn replace_details<S: Simd>(&mut self, by: &Accessor, quads: &Quads, coverage: Coverage, tainted: U32<S>) {
        let mut marks = tainted & u32::from(self.bits);
        if marks.ne(0).bits() & coverage.any() != 0 {
            marks = marks.ne(0).keep(marks | by.prepared.taint() << SOURCE_SHIFT);
        }
        self.set_details(quads, coverage, marks);
    }

    #[inline(always)]
    fn set_details<S: Simd>(&mut self, quads: &Quads, coverage: Coverage, marks: U32<S>) {
        for sample in 0..self.samples {
            scatter_quads(self.details_of(sample), quads, coverage.sample(sample), marks);
        }
    }

    /// Notes an access to some samples, and logs those that it read though they are undefined.
    #[inline(always)]
    fn access<S: Simd>(&mut self, by: &mut Accessor, quads: &Quads, coverage: Coverage, access: Access<S>) {
        let Access { read, spreads_to, spreads_from, written, tainted } = access;
        let s = read.simd();
        let bits = u32::from(self.bits);
        let looked_at = read | spreads_to.ne(0).keep(s.u32(spreads_from.into()));
        if let Watch::Unread(unread) = &mut self.watch {
            if unread.meets(quads, coverage & Coverage::of_lanes(looked_at.ne(0).bits(), self.samples)) {
                self.watch = Watch::Needed;
            } else if self.bits & !written == 0 {
                unread.remove(quads, coverage);
            }
        }
        let taints = (tainted & bits).ne(0).bits();
        if self.marks != Marks::Detailed {
            let meets_undefined = matches!(self.marks, Marks::Common(_)) && self.undefined.meets(quads, coverage);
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

    /// Logs reads of marked samples. Reading its own `taint` tells nothing new of a draw.
    #[inline(always)]
    fn log<S: Simd>(&self, by: &mut Accessor, quads: &Quads, marks: U32<S>, lanes: u16, taint: u32) {
        let sources = marks >> SOURCE_SHIFT;
        for (source, lanes) in sources.distinct(lanes & !sources.eq(taint).bits()) {
            let kind = ReadKind { reader: by.reader, resource: self.resource, source: Some(source) };
            if let Some(places) = by.log.note(by.prepared.author, kind) {
                for (index, &quad) in quads.iter().enumerate() {
                    places.add_quad(self.subresource, self.place.position_of(4 * quad as usize), lanes >> (4 * index));
                }
            }
        }
    }
}

/// Gives each sample a mark of its own.
#[kernel]
fn make_detailed<S: Simd>(s: S, tracking: &mut Tracking) {
    let stride = tracking.stride();
    let blocks = tracking.place.blocks();
    tracking.details.resize(tracking.details.len().max(tracking.samples * stride), Group::ZERO);
    for sample in 0..tracking.samples {
        let details = &mut tracking.details[sample * stride..][..blocks];
        match tracking.marks {
            Marks::Uniform(mark) => details.fill(Group::splat(mark.0)),
            Marks::Common(mark) => {
                for (marks, undefined) in details.iter_mut().zip(&tracking.undefined.0) {
                    s.mask(undefined.sample(sample)).keep(s.u32(mark.0)).store(marks);
                }
            }
            Marks::Detailed => {}
        }
    }
    tracking.marks = Marks::Detailed;
}
