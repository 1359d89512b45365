//! Logs reads of textures.

use tilepass_lanes::{GROUP, Group, Simd, U32, kernel};

use super::mark_cache::EACH_BYTE;
use super::{GroupLocations, LocationKind, PackedSquare, Squares, SuspectRecorder};
use crate::view::LaneTexels;
use crate::{Cause, Input, Listener, Mark, SuspectRead, TextureView};

/// Logs the texels of one instruction that are undefined or beyond the local border.
#[derive(Clone, Copy)]
pub(crate) struct TexelLogger<'a> {
    view: &'a TextureView,
    recorder: SuspectRecorder,
    /// The result channels that depend on each set of undefined mark bits.
    spoils: [u8; 16],
    marks: MarkLookup,
}

/// How the marks of texels are found.
#[derive(Clone, Copy)]
enum MarkLookup {
    Common(Mark),
    Cache(usize),
    Shadows,
}

impl<'a> TexelLogger<'a> {
    /// `None` if there is nothing more to log. `spoiled` says which result channels depend on one stored channel.
    /// With a `common` mark, each active lane reads some texel that has it, and none that has another.
    pub fn new(
        listener: &mut Listener,
        view: &'a TextureView,
        common: Option<Mark>,
        spoiled: impl Fn(u8) -> u8,
    ) -> Option<TexelLogger<'a>> {
        let format = view.addressing().format;
        let recorder = SuspectRecorder::new(listener, view.desc().kind, view.texture().id(), format.is_float())
            .filter(|_| common != Some(Mark::DEFINED))?;
        let present = format.channel_mask();
        let mut spoils = [0; 16];
        let by_channel = [spoiled(present & 1), spoiled(present & 2), spoiled(present & 4), spoiled(present & 8)];
        for bits in 1..16usize {
            spoils[bits] = spoils[bits & (bits - 1)] | by_channel[bits.trailing_zeros() as usize];
        }
        if !view.shares_channels() {
            spoils = [spoils[15]; 16];
        }
        let logger = TexelLogger { view, recorder, spoils, marks: MarkLookup::Shadows };
        if let Some(mark) = common {
            let mask = listener.mask;
            let spoils = Some(logger.spoils(mark)).filter(|&spoils| spoils != 0)?;
            let suspect = recorder.suspect(listener, Cause::Undefined(mark), spoils)?;
            suspect.lanes[..mask.len()].copy_from_slice(mask);
            // The lanes are logged already, so the logger is needed only if locations are.
            return suspect.locations.as_ref().map(|_| TexelLogger { marks: MarkLookup::Common(mark), ..logger });
        }
        Some(TexelLogger {
            marks: listener.log.as_mut()?.caches.open(view).map_or(MarkLookup::Shadows, MarkLookup::Cache),
            ..logger
        })
    }

    /// The same logger, for reads that only one of the results depends on.
    pub fn for_result(self, result: usize) -> Self {
        Self { spoils: self.spoils.map(|spoils| spoils & 1 << result), ..self }
    }

    pub fn has_logged(&self, listener: &Listener, lane: usize) -> bool {
        self.recorder.has_noted(listener, lane)
    }

    #[inline(always)]
    fn spoils(&self, mark: Mark) -> u8 {
        self.spoils[usize::from(mark.bits() % 16)]
    }

    /// Looks at the valid texels of one group.
    pub fn log(&self, listener: &mut Listener, group: usize, texels: &LaneTexels) {
        log_texels(listener.level, self, listener, group, texels);
    }

    /// Looks at the squares of some lanes of a group. `is_coarser` tells the second mip level of a sample from the
    /// first.
    #[inline(always)]
    pub fn log_squares<S: Simd>(
        &self,
        listener: &mut Listener,
        (group, lanes): (usize, u16),
        squares: Squares<U32<S>>,
        is_coarser: bool,
    ) {
        let s = squares.texel.simd();
        match (self.marks, listener.log.as_deref_mut()) {
            (MarkLookup::Cache(cache), Some(log)) => {
                let lanes = lanes & !log.caches.get(cache).defined_areas[usize::from(is_coarser)].holds(squares);
                if lanes != 0 {
                    log_from_cache(s.level(), self, listener, cache, (group, lanes), &squares.stored(), is_coarser);
                }
            }
            (MarkLookup::Common(mark), _) => self.note(listener, (group, lanes), mark, squares, squares.corners),
            _ => log_from_shadows(s.level(), self, listener, (group, lanes), &squares.stored(), &Group::ZERO),
        }
    }

    /// Looks at one texel of one image in each active lane, if all of them exist and their common mark is known.
    #[inline(always)]
    pub fn log_alike<S: Simd>(&self, s: S, listener: &mut Listener, [x, y]: [Input; 2], mip: u32, z: u32) -> bool {
        let (MarkLookup::Common(mark), mask, location) = (self.marks, listener.mask, self.location(z << 4 | mip))
        else {
            return false;
        };
        if let Some(SuspectRead { locations: Some(locations), .. }) =
            self.recorder.suspect(listener, Cause::Undefined(mark), self.spoils(mark))
        {
            for (group, &lanes) in mask.iter().enumerate().filter(|&(_, &lanes)| lanes != 0) {
                let at = PackedSquare::pack([x.group(s, group), y.group(s, group)], s.u32(PackedSquare::FIRST));
                locations.push(GroupLocations { group: group as u8, lanes, location, at });
            }
        }
        true
    }

    /// Looks at one sample of one texel in some lanes of a group.
    #[inline(always)]
    pub fn log_samples<S: Simd>(
        &self,
        listener: &mut Listener,
        lanes: (usize, u16),
        squares: Squares<U32<S>>,
        sample: U32<S>,
    ) {
        match self.marks {
            MarkLookup::Shadows => log_from_shadows(
                sample.simd().level(),
                self,
                listener,
                lanes,
                &squares.stored(),
                &Group(sample.to_array()),
            ),
            _ => self.log_squares(listener, lanes, squares, false),
        }
    }

    /// Notes that some lanes read texels with one mark: those in whose bytes of `corners` the top bit is set.
    #[inline(always)]
    fn note<S: Simd>(
        &self,
        listener: &mut Listener,
        (group, lanes): (usize, u16),
        mark: Mark,
        squares: Squares<U32<S>>,
        corners: U32<S>,
    ) {
        if let Some(locations) = self.recorder.note(listener, (group, lanes), Cause::Undefined(mark), self.spoils(mark))
        {
            // The product takes a bit from each byte to the top, row by row.
            let corners =
                ((corners >> 7 & EACH_BYTE) * (1 << 28 | 1 << 22 | 1 << 13 | 1 << 7)) & 0xf << PackedSquare::SHIFT;
            let at = PackedSquare::pack(squares.position(), corners);
            for (image, lanes) in squares.image.distinct(lanes) {
                locations.push(GroupLocations { group: group as u8, lanes, location: self.location(image), at });
            }
        }
    }

    #[inline(always)]
    fn note_keys<S: Simd>(
        &self,
        listener: &mut Listener,
        cache: usize,
        (group, mut lanes): (usize, u16),
        squares: Squares<U32<S>>,
        mut keys: U32<S>,
    ) {
        loop {
            lanes &= !keys.eq(0).bits();
            let Some(log) = listener.log.as_deref_mut().filter(|_| lanes != 0) else { return };
            let four = keys.to_array()[lanes.trailing_zeros() as usize % GROUP];
            let key = four >> (four.trailing_zeros() & 24) & 0xff;
            // The top bit of each byte that holds another key.
            let differs = ((keys ^ (key * EACH_BYTE)) + 0x7f * EACH_BYTE) & (0x80 * EACH_BYTE);
            let mark = log.caches.get(cache).mark(key);
            let alike = lanes & !differs.eq(0x80 * EACH_BYTE).bits();
            self.note(listener, (group, alike), mark, squares, !differs);
            keys &= differs - (differs >> 7);
        }
    }

    /// `image` has the mip level in its low four bits, and z above them.
    #[inline(always)]
    fn location(&self, image: u32) -> LocationKind {
        LocationKind::Texels {
            image: self.view.locate(image % 16, image / 16),
            size: self.view.addressing().image_size(image % 16),
        }
    }

    /// Looks at the x, y and sample of some lanes in one image.
    #[inline(always)]
    fn log_from_shadow<S: Simd>(
        &self,
        listener: &mut Listener,
        image: u32,
        (group, mut lanes): (usize, u16),
        [x, y, sample]: [U32<S>; 3],
    ) {
        let s = x.simd();
        let view = self.view;
        let at = PackedSquare::pack([x, y], s.u32(PackedSquare::FIRST));
        let note = |listener: &mut Listener, lanes, cause, spoils| {
            if let Some(locations) = self.recorder.note(listener, (group, lanes), cause, spoils) {
                locations.push(GroupLocations { group: group as u8, lanes, location: self.location(image), at });
            }
        };
        if let Some(([across, down], [own_x, own_y])) = view.local_border().zip(listener.pixels) {
            let right = (x - s.load(&own_x[group])).as_i32();
            let below = (y - s.load(&own_y[group])).as_i32();
            let beyond = (right.abs().as_u32().gt(across) | below.abs().as_u32().gt(down)).bits() & lanes;
            note(listener, beyond, Cause::BeyondBorder, self.spoils[15]);
            lanes &= !beyond;
        }
        let shadow = view.shadow(image % 16, image / 16).filter(|(shadow, _)| shadow.any_undefined());
        let Some((shadow, [left, top])) = shadow else { return };
        let [across, down] = view.addressing().format.block_size().map(u32::ilog2);
        let marks = shadow.gather([(x >> across) - left, (y >> down) - top, sample], lanes);
        for (mark, lanes) in marks.distinct(marks.ne(0).bits()) {
            note(listener, lanes, Cause::Undefined(Mark(mark)), self.spoils(Mark(mark)));
        }
    }
}

#[kernel]
fn log_texels<S: Simd>(s: S, logger: &TexelLogger, listener: &mut Listener, group: usize, texels: &LaneTexels) {
    let squares = Squares::of_one(texels.positions(s), s.load(&texels.mip));
    logger.log_samples(listener, (group, texels.valid), squares, s.load(&texels.sample));
}

#[kernel]
fn log_from_cache<S: Simd>(
    s: S,
    logger: &TexelLogger,
    listener: &mut Listener,
    cache: usize,
    lanes: (usize, u16),
    squares: &Squares<Group>,
    is_coarser: bool,
) {
    let Some(log) = listener.log.as_deref_mut() else { return };
    match log.caches.get(cache).keys(s, logger.view, squares, lanes.1, is_coarser.into()) {
        Some(keys) => logger.note_keys(listener, cache, lanes, squares.load(s), keys),
        None => log_from_shadows(s.level(), logger, listener, lanes, squares, &Group::ZERO),
    }
}

#[kernel]
fn log_from_shadows<S: Simd>(
    s: S,
    logger: &TexelLogger,
    listener: &mut Listener,
    lanes: (usize, u16),
    squares: &Squares<Group>,
    sample: &Group,
) {
    let (group, lanes) = lanes;
    let squares = squares.load(s);
    let sample = s.load(sample);
    let [x, y] = squares.position();
    for (image, lanes) in squares.image.distinct(lanes) {
        let [width, height] = logger.view.addressing().image_size(image % 16);
        for corner in 0..4 {
            let lanes = lanes & !(squares.corners & 0xff << (8 * corner)).eq(0).bits();
            if lanes != 0 {
                let x = x + corner / 2;
                let y = y + corner % 2;
                logger.log_from_shadow(
                    listener,
                    image,
                    (group, lanes),
                    [x.lt(width).keep(x), y.lt(height).keep(y), sample],
                );
            }
        }
    }
}
