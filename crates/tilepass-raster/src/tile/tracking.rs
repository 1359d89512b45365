//! What the checker knows of one plane on the tile: which samples are undefined, and which loaded ones are unused.
//!
//! Both are bitmaps, so overwriting costs one AND for each quad. Only a tile with several different marks has a
//! mark for each sample.

use std::ops::BitOr;

use tilepass_lanes::set_lanes;
use tilepass_texture::{Mark, Reader, Rect, ResourceId};

use super::coverage::Coverage;
use super::place::{LANE_X, LANE_Y, Place, Quads, block_corners, lanes_within, quads_of};
use super::transfer::Mapping;
use crate::Attachment;
use crate::prepared::Prepared;
use crate::undefined::ReadLog;

const LANE_BITS: [u32; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Marks {
    /// Every sample has this mark. No bitmap is in use.
    Uniform(Mark),
    /// The samples of `undefined` have this mark.
    Common(Mark),
    /// The samples of `undefined` have their mark in `details`.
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
    /// For each block, the loaded samples that are still there.
    Unread(Vec<Coverage>),
    Needed,
}

/// What a fragment does to a sample, in the bits of its mark.
#[derive(Clone, Copy, Default)]
pub struct Access {
    /// Bits whose old value is read, and may live on in themselves.
    pub read: u8,
    /// Bits whose old value goes into the bits `spreads_to`.
    pub spreads_from: u8,
    pub spreads_to: u8,
    pub written: u8,
    /// Those of the written bits whose new value is undefined in any case.
    pub tainted: u8,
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
    undefined: Vec<Coverage>,
    /// By block, sample and lane.
    details: Vec<[u32; 16]>,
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
    pub fn begin(&mut self, place: &Place, attachment: &Attachment, watch: Watch) {
        let (subresource, surface) = &attachment.slices[place.slice as usize];
        (self.place, self.rect, self.samples) = (*place, place.rect.intersection(surface.rect()), attachment.samples());
        (self.resource, self.subresource, self.watch) = (attachment.resource, *subresource, watch);
        self.bits = surface.shadow().map_or(0, |shadow| shadow.bits());
        self.import(&Mapping::own(place, attachment));
    }

    pub fn import(&mut self, from: &Mapping) {
        self.marks = Marks::default();
        let Some(shadow) = from.surface.shadow() else { return };
        if let Some(mark) = shadow.uniform(from.on_surface()) {
            self.marks = Marks::Uniform(mark);
            return;
        }
        let mut marks = vec![0; from.rect.area() as usize];
        for sample in 0..self.samples {
            shadow.read(from.on_surface(), sample as u32, &mut marks);
            for ((x, y), &mark) in pixels(from.rect).zip(&marks).filter(|(_, mark)| **mark != 0) {
                let pixel = self.place.pixel_at(x, y);
                self.set(pixel / 16, Coverage::of_sample(sample, 1 << (pixel % 16)), Mark(mark));
            }
        }
    }

    /// Writes the marks of some pixels. A surface with one sample gets what is undefined in any sample.
    pub fn export(&self, to: &Mapping) {
        let Some(shadow) = to.surface.shadow() else { return };
        if let Some(mark) = self.uniform() {
            return shadow.fill(to.on_surface(), mark);
        }
        let merged = self.samples / to.surface.samples as usize;
        let (width, mut marks) = (to.rect.width(), vec![0; to.rect.area() as usize]);
        for sample in 0..to.surface.samples as usize {
            marks.fill(0);
            for (x, y) in block_corners(to.rect) {
                let (block, mut merged_marks) = (self.place.block_at(x, y), [Mark::DEFINED; 16]);
                let of_sample = |sample| Coverage::of_sample(sample, u16::MAX);
                let mut remaining =
                    (sample..sample + merged).map(of_sample).fold(Coverage::NONE, BitOr::bitor) & self.undefined[block];
                let lanes = remaining.any() & lanes_within(to.rect, x, y);
                while remaining != Coverage::NONE {
                    let (mark, alike) = self.first_alike(block, remaining);
                    remaining = remaining & !alike;
                    set_lanes(alike.any()).for_each(|lane| merged_marks[lane] = merged_marks[lane].or(mark));
                }
                for lane in set_lanes(lanes) {
                    marks[((y + LANE_Y[lane] - to.rect.top) * width + x + LANE_X[lane] - to.rect.left) as usize] =
                        merged_marks[lane].0;
                }
            }
            shadow.write(to.on_surface(), sample as u32, &marks);
        }
    }

    fn uniform(&self) -> Option<Mark> {
        match self.marks {
            Marks::Uniform(mark) => Some(mark),
            _ if self.undefined.iter().all(|block| *block == Coverage::NONE) => Some(Mark::DEFINED),
            Marks::Common(mark) if self.undefined == self.every_sample() => Some(mark),
            _ => None,
        }
    }

    fn every_sample(&self) -> Vec<Coverage> {
        if self.rect == self.place.rect {
            return vec![Coverage::of_lanes(u16::MAX, self.samples); self.place.blocks()];
        }
        block_corners(self.place.rect)
            .map(|(x, y)| Coverage::of_lanes(lanes_within(self.rect, x, y), self.samples))
            .collect()
    }

    /// Gets the bitmaps ready for a draw.
    pub fn touch(&mut self) {
        if let Marks::Uniform(mark) = self.marks
            && !mark.is_defined()
        {
            (self.marks, self.undefined) = (Marks::Common(mark), self.every_sample());
        }
        if let Watch::Untouched = self.watch {
            self.watch = Watch::Unread(self.every_sample());
        }
    }

    /// Whether something that was loaded has been read, or is still there.
    pub fn load_is_needed(&self) -> bool {
        match &self.watch {
            Watch::Off => false,
            Watch::Unread(unread) => unread.iter().any(|block| *block != Coverage::NONE),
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

    /// Whether any of these samples is undefined or unread.
    #[inline(always)]
    pub fn concerns(&self, quads: &Quads, coverage: &Coverage) -> bool {
        let meets = |bitmap: &[Coverage]| gather(bitmap, quads) & *coverage != Coverage::NONE;
        !matches!(self.marks, Marks::Uniform(_)) && meets(&self.undefined)
            || matches!(&self.watch, Watch::Unread(unread) if meets(unread))
    }

    /// Notes that samples were wholly replaced with defined values.
    #[inline(always)]
    pub fn overwrite(&mut self, quads: &Quads, coverage: &Coverage) {
        if !matches!(self.marks, Marks::Uniform(_)) {
            remove(&mut self.undefined, quads, coverage);
        }
        if let Watch::Unread(unread) = &mut self.watch {
            remove(unread, quads, coverage);
        }
    }

    /// Notes one kind of access to some samples, and logs those that it read though they are undefined.
    pub fn access(&mut self, by: &mut Accessor, quads: &Quads, coverage: Coverage, access: Access) {
        let reads = access.read | access.spreads_from;
        if reads == 0 && access.tainted == 0 && self.bits & !access.written == 0 {
            return self.overwrite(quads, &coverage);
        }
        if let Watch::Unread(unread) = &mut self.watch {
            if reads != 0 && gather(unread, quads) & coverage != Coverage::NONE {
                self.watch = Watch::Needed;
            } else if self.bits & !access.written == 0 {
                remove(unread, quads, &coverage);
            }
        }
        let affected = match self.marks {
            _ if access.tainted & self.bits != 0 => coverage,
            Marks::Uniform(_) => return,
            _ => gather(&self.undefined, quads) & coverage,
        };
        if affected == Coverage::NONE {
            return;
        }
        if *quads == quads_of(quads[0] as usize / 4) {
            return self.access_block(by, quads[0] as usize / 4, affected, access);
        }
        for (index, &quad) in (0..).zip(quads) {
            self.access_block(by, quad as usize / 4, affected.moved_quad(index, quad), access);
        }
    }

    #[inline]
    fn access_block(&mut self, by: &mut Accessor, block: usize, mut remaining: Coverage, access: Access) {
        while remaining != Coverage::NONE {
            let (old, alike) = self.first_alike(block, remaining);
            remaining = remaining & !alike;
            if old.bits() & (access.read | access.spreads_from) != 0 {
                let places = by.log.of(by.prepared.work).places(by.reader, self.resource, old);
                places.add_quads(self.subresource, self.place.position_of(16 * block), alike.any());
            }
            // What was read takes the reader's mark, so that only the first reader is blamed for it.
            let spread = if old.bits() & access.spreads_from != 0 { access.spreads_to } else { 0 };
            let tainted = (access.tainted | spread | old.bits() & access.read) & self.bits;
            let value = if tainted == 0 { Mark::DEFINED } else { Mark::new(by.prepared.taint(), tainted) };
            self.set(block, alike, old.overwritten(access.written | tainted, value));
        }
    }

    /// The mark of one of some samples of a block, and those of them that have it.
    #[inline]
    fn first_alike(&self, block: usize, samples: Coverage) -> (Mark, Coverage) {
        match self.marks {
            Marks::Uniform(mark) => (mark, samples),
            _ if samples & !self.undefined[block] != Coverage::NONE => {
                (Mark::DEFINED, samples & !self.undefined[block])
            }
            Marks::Common(mark) => (mark, samples),
            Marks::Detailed => {
                let (details, mut alike) = (&self.details[block * self.samples..][..self.samples], Coverage::NONE);
                let Some(first) = (0..self.samples).find(|&sample| samples.sample(sample) != 0) else {
                    return (Mark::DEFINED, samples);
                };
                let mark = details[first][samples.sample(first).trailing_zeros() as usize % 16];
                for (sample, marks) in details.iter().enumerate() {
                    alike.add(
                        sample,
                        marks
                            .iter()
                            .zip(LANE_BITS)
                            .fold(0, |lanes, (&own, bit)| lanes | if own == mark { bit } else { 0 })
                            as u16,
                    );
                }
                (Mark(mark), alike & samples)
            }
        }
    }

    /// The plane must have been touched, or be wholly defined.
    #[inline]
    fn set(&mut self, block: usize, samples: Coverage, mark: Mark) {
        match self.marks {
            Marks::Uniform(_) if mark.is_defined() => return,
            _ if mark.is_defined() => return self.undefined[block] = self.undefined[block] & !samples,
            Marks::Uniform(_) => {
                (self.marks, self.undefined) = (Marks::Common(mark), vec![Coverage::NONE; self.place.blocks()])
            }
            Marks::Common(common) if common != mark => {
                self.details.clear();
                self.details.resize(self.samples * self.undefined.len(), [common.0; 16]);
                self.marks = Marks::Detailed;
            }
            _ => {}
        }
        self.undefined[block] = self.undefined[block] | samples;
        if self.marks == Marks::Detailed {
            for (sample, marks) in self.details[block * self.samples..][..self.samples].iter_mut().enumerate() {
                let lanes = u32::from(samples.sample(sample));
                marks
                    .iter_mut()
                    .zip(LANE_BITS)
                    .for_each(|(own, bit)| *own = if lanes & bit != 0 { mark.0 } else { *own });
            }
        }
    }
}

fn pixels(rect: Rect) -> impl Iterator<Item = (u32, u32)> {
    rect.rows().flat_map(move |y| rect.columns().map(move |x| (x, y)))
}

#[inline(always)]
fn gather(bitmap: &[Coverage], quads: &Quads) -> Coverage {
    if *quads == quads_of(quads[0] as usize / 4) {
        return bitmap[quads[0] as usize / 4];
    }
    let quad = |index: usize| bitmap[quads[index] as usize / 4].moved_quad(quads[index], index as u32);
    quad(0) | quad(1) | quad(2) | quad(3)
}

#[inline(always)]
fn remove(bitmap: &mut [Coverage], quads: &Quads, coverage: &Coverage) {
    for (index, &quad) in (0..).zip(quads) {
        let block = &mut bitmap[quad as usize / 4];
        *block = *block & !coverage.moved_quad(index, quad);
    }
}
