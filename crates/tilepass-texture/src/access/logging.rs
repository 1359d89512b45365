//! Logs what shaders read of undefined contents, a group of lanes at a time.

use std::ops::Range;

use tilepass_lanes::{GROUP, Group, Simd, U32, kernel};

use super::Texels;
use crate::{Batch, BufferView, Cause, Location, Mark, Shadow, Tap, TapLog, TextureView};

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
    location: Location,
    /// With the texel at which it starts; `None` if nothing is undefined.
    shadow: Option<(&'a Shadow, [u32; 2])>,
}

impl<'a> TexelLogger<'a> {
    /// `None` if the batch has no log. `spoiled` says which result channels depend on one stored channel.
    pub(crate) fn new(batch: &Batch, view: &'a TextureView, spoiled: impl Fn(u8) -> u8) -> Option<TexelLogger<'a>> {
        batch.log.as_ref()?;
        let (format, mut spoils) = (view.addressing().format, [0; 16]);
        let present = format.channel_mask();
        let by_channel = [spoiled(present & 1), spoiled(present & 2), spoiled(present & 4), spoiled(present & 8)];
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

    /// Logs that each active lane reads a texel with this mark, unless the log has to say which. Returns whether it did.
    pub(crate) fn log_everywhere(&self, batch: &mut Batch, mark: Mark) -> bool {
        let mut tap =
            Tap { spoils: self.spoils[usize::from(mark.bits() % 16)], cause: Cause::Undefined(mark), ..self.tap() };
        if mark.is_defined() || tap.spoils == 0 {
            return true;
        }
        let Some(log) = batch.log.as_deref_mut().filter(|_| !(batch.needs_places)(tap.kind())) else { return false };
        tap.at.iter_mut().zip(batch.mask).for_each(|(at, &lanes)| *at = lanes.into());
        log.push(tap);
        true
    }

    #[inline(always)]
    fn tap(&self) -> Tap {
        Tap {
            group: 0,
            lanes: 0,
            spoils: self.spoils[15],
            can_be_nan: self.can_be_nan,
            view: self.view.desc().kind,
            resource: self.view.texture().id(),
            cause: Cause::BeyondBorder,
            location: Location::Unplaced,
            at: Group::ZERO.0,
        }
    }

    /// Looks at the valid texels of one group.
    pub(crate) fn log(&mut self, batch: &mut Batch, group: usize, texels: &Texels) {
        log_texels(batch.level, self, batch, group, texels);
    }

    /// Looks at the x, y and sample of some lanes, in one mip level and slice.
    #[inline(always)]
    pub(crate) fn log_in<S: Simd>(
        &mut self,
        batch: &mut Batch,
        mip_and_z: (u32, u32),
        (group, mut lanes): (usize, u16),
        [x, y, sample]: [U32<S>; 3],
    ) {
        let (s, view, Some(log)) = (x.simd(), self.view, batch.log.as_deref_mut()) else { return };
        let image = match self.image {
            Some(image) if image.mip_and_z == mip_and_z => image,
            _ => *self.image.insert(Image::of(view, mip_and_z)),
        };
        let tap = Tap { group: group as u8, location: image.location, at: (x | y << 16).to_array(), ..self.tap() };
        if let Some(([across, down], [own_x, own_y])) = view.local_border().zip(batch.pixels) {
            let (right, below) = ((x - s.load(&own_x[group])).as_i32(), (y - s.load(&own_y[group])).as_i32());
            let beyond = (right.abs().as_u32().gt(across) | below.abs().as_u32().gt(down)).bits() & lanes;
            if beyond != 0 && tap.spoils != 0 {
                log.push(Tap { lanes: beyond, ..tap });
            }
            lanes &= !beyond;
        }
        let Some((shadow, [left, top])) = image.shadow else { return };
        let marks = shadow.gather([(x >> self.block_shift[0]) - left, (y >> self.block_shift[1]) - top, sample], lanes);
        for (mark, lanes) in marks.distinct(marks.ne(0).bits()) {
            let spoils = self.spoils[mark as usize % 16];
            if spoils != 0 {
                log.push(Tap { lanes, spoils, cause: Cause::Undefined(Mark(mark)), ..tap });
            }
        }
    }
}

impl<'a> Image<'a> {
    fn of(view: &'a TextureView, (mip, slice): (u32, u32)) -> Self {
        let (subresource, z) = view.locate(mip, slice);
        let shadow = view.shadow(mip, slice).filter(|(shadow, _)| shadow.any_undefined());
        Image { mip_and_z: (mip, slice), location: Location::Texels { subresource, z }, shadow }
    }
}

kernel! {
    fn log_texels(s, logger: &mut TexelLogger, batch: &mut Batch, group: usize, texels: &Texels) {
        let [x, y, z] = &texels.position;
        for (image, lanes) in (s.load(z) << 4 | s.load(&texels.mip)).distinct(texels.valid) {
            logger.log_in(batch, (image % 16, image / 16), (group, lanes), [s.load(x), s.load(y), s.load(&texels.sample)]);
        }
    }
}

/// Logs the undefined bytes that one instruction reads. No mark may change while it lives.
pub(super) struct ByteLogger<'a> {
    view: &'a BufferView,
    can_be_nan: bool,
    /// The bytes around the last read that have one mark.
    stretch: (Range<u64>, Mark),
}

impl<'a> ByteLogger<'a> {
    pub(super) fn new(view: &'a BufferView, can_be_nan: bool) -> Self {
        ByteLogger { view, can_be_nan, stretch: (0..0, Mark::DEFINED) }
    }

    /// Looks at `len` bytes from each offset of some lanes of a group.
    #[inline(always)]
    pub(super) fn log<S: Simd>(
        &mut self,
        log: &mut TapLog,
        (group, mut lanes): (usize, u16),
        (offsets, len): (U32<S>, u32),
        spoils: u8,
    ) {
        let at = offsets.to_array();
        while lanes != 0 {
            let leader = lanes.trailing_zeros() as usize % GROUP;
            let bytes = u64::from(at[leader])..u64::from(at[leader]) + u64::from(len);
            if !self.stretch.0.contains(&bytes.start) {
                self.stretch = self.view.region().stretch_at(bytes.start);
            }
            let (Range { start, end }, mark) = self.stretch;
            if bytes.end > end {
                self.log_lane(log, group * GROUP + leader, bytes, spoils);
                lanes &= lanes - 1;
                continue;
            }
            let last = (end - u64::from(len)).min(u32::MAX.into()) as u32;
            let inside = (offsets.ge(start as u32) & offsets.le(last)).bits() & lanes;
            if !mark.is_defined() {
                log.push(Tap { at, ..self.tap((group, inside), 0..len.into(), mark, spoils) });
            }
            lanes &= !inside;
        }
    }

    /// Looks at the `bytes` that one lane of the batch reads.
    pub(super) fn log_lane(&self, log: &mut TapLog, lane: usize, bytes: Range<u64>, spoils: u8) {
        self.view.region().for_each_undefined(bytes, |stretch, mark| {
            log.push(self.tap((lane / GROUP, 1 << (lane % GROUP)), stretch, mark, spoils));
        });
    }

    #[inline(always)]
    fn tap(&self, (group, lanes): (usize, u16), bytes: Range<u64>, mark: Mark, spoils: u8) -> Tap {
        Tap {
            group: group as u8,
            lanes,
            spoils,
            can_be_nan: self.can_be_nan,
            view: self.view.kind(),
            resource: self.view.resource(),
            cause: Cause::Undefined(mark),
            location: Location::Bytes {
                start: self.view.offset() + bytes.start,
                len: (bytes.end - bytes.start) as u32,
            },
            at: Group::ZERO.0,
        }
    }
}
