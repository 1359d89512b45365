//! What the checker knows of one plane on the tile: which samples are undefined, and which loaded ones are unused.
//!
//! Both are bitmaps, so overwriting costs one AND for each quad. Only a tile with several different marks has a
//! mark for each sample.

use tilepass_lanes::set_lanes;
use tilepass_texture::{Mark, Reader, Rect, ResourceId};

use super::coverage::Coverage;
use super::place::{Place, Quads, block_corners, lanes_within};
use super::transfer::Mapping;
use crate::Attachment;
use crate::prepared::Prepared;
use crate::undefined::ReadLog;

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
    /// By sample and pixel.
    details: Vec<u32>,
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
                self.set(sample, self.place.pixel_at(x, y), Mark(mark));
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
        for sample in 0..to.surface.samples as usize {
            let mark = |(x, y)| {
                let pixel = self.place.pixel_at(x, y);
                (sample..sample + merged).fold(Mark::DEFINED, |mark, sample| mark.or(self.get(sample, pixel))).0
            };
            shadow.write(to.on_surface(), sample as u32, &pixels(to.rect).map(mark).collect::<Vec<_>>());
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
        for lane in set_lanes(affected.any()) {
            let pixel = 4 * quads[lane / 4] as usize + lane % 4;
            let mut logged = None;
            for sample in (0..self.samples).filter(|&sample| affected.sample(sample) >> lane & 1 != 0) {
                let old = self.get(sample, pixel);
                if old.bits() & reads != 0 && logged.replace(old.source()) != Some(old.source()) {
                    let [x, y] = self.place.position_of(pixel);
                    by.log
                        .of(by.prepared.work)
                        .places(by.reader, self.resource, old)
                        .add_texel(self.subresource, [x, y, 0]);
                }
                // What was read takes the reader's mark, so that only the first reader is blamed for it.
                let spread = if old.bits() & access.spreads_from != 0 { access.spreads_to } else { 0 };
                let tainted = (access.tainted | spread | old.bits() & access.read) & self.bits;
                let value = if tainted == 0 { Mark::DEFINED } else { Mark::new(by.prepared.taint(), tainted) };
                self.set(sample, pixel, old.overwritten(access.written | tainted, value));
            }
        }
    }

    #[inline]
    fn get(&self, sample: usize, pixel: usize) -> Mark {
        match self.marks {
            Marks::Uniform(mark) => mark,
            _ if self.undefined[pixel / 16].sample(sample) >> (pixel % 16) & 1 == 0 => Mark::DEFINED,
            Marks::Common(mark) => mark,
            Marks::Detailed => Mark(self.details[sample * 16 * self.undefined.len() + pixel]),
        }
    }

    /// The plane must have been touched, or be wholly defined.
    #[inline]
    fn set(&mut self, sample: usize, pixel: usize, mark: Mark) {
        match self.marks {
            Marks::Uniform(_) if mark.is_defined() => return,
            _ if mark.is_defined() => return self.undefined[pixel / 16].remove(sample, 1 << (pixel % 16)),
            Marks::Uniform(_) => {
                (self.marks, self.undefined) = (Marks::Common(mark), vec![Coverage::NONE; self.place.blocks()])
            }
            Marks::Common(common) if common != mark => {
                self.details.clear();
                self.details.resize(self.samples * 16 * self.undefined.len(), common.0);
                self.marks = Marks::Detailed;
            }
            _ => {}
        }
        self.undefined[pixel / 16].add(sample, 1 << (pixel % 16));
        if self.marks == Marks::Detailed {
            self.details[sample * 16 * self.undefined.len() + pixel] = mark.0;
        }
    }
}

fn pixels(rect: Rect) -> impl Iterator<Item = (u32, u32)> {
    rect.rows().flat_map(move |y| rect.columns().map(move |x| (x, y)))
}

#[inline(always)]
fn gather(bitmap: &[Coverage], quads: &Quads) -> Coverage {
    (0..4).fold(Coverage::NONE, |all, index| {
        all | bitmap[quads[index] as usize / 4].moved_quad(quads[index], index as u32)
    })
}

#[inline(always)]
fn remove(bitmap: &mut [Coverage], quads: &Quads, coverage: &Coverage) {
    for (index, &quad) in (0..).zip(quads) {
        let block = &mut bitmap[quad as usize / 4];
        *block = *block & !coverage.moved_quad(index, quad);
    }
}
