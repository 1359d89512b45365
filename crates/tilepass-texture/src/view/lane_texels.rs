//! Naming and reading one texel for each lane of a group.

use tilepass_lanes::{Group, Mask, Simd, U32, set_lanes};

use crate::codec::{BlockCache, OPAQUE_HALVES, gather_words};
use crate::view::Addressing;
use crate::{BlockKind, Input, TextureView, ViewDimension};

/// A texel of a view for each lane, in the terms of [`Addressing`].
#[derive(Clone, Copy, Default)]
pub(crate) struct LaneTexels {
    pub(crate) position: [Group; 3],
    pub(crate) mip: Group,
    pub(crate) sample: Group,
    /// The lanes whose texel exists and is wanted.
    pub(crate) valid: u16,
}

impl LaneTexels {
    /// The texels that a load or a store names. `level` is the mip level, or the sample if there are several.
    #[inline(always)]
    pub(crate) fn named<S: Simd>(
        s: S,
        view: &TextureView,
        coordinates: &[Input; 3],
        level: Input,
        group: usize,
        active: u16,
    ) -> LaneTexels {
        let addressing = view.addressing();
        let zero = s.u32(0);
        let level = level.group(s, group);
        let (mip, sample) = if addressing.samples > 1 { (zero, level) } else { (level, zero) };
        let x = coordinates[0].group(s, group);
        let second = coordinates[1].group(s, group);
        let position = match view.desc().dimension {
            ViewDimension::Texture1D => [x, zero, second],
            _ => [x, second, coordinates[2].group(s, group)],
        };
        let mut valid =
            mip.lt(addressing.mip_levels) & mip.ge(addressing.first_resident_mip) & sample.lt(addressing.samples);
        let mut texels = LaneTexels::default();
        for axis in 0..3 {
            valid &= position[axis].lt(s.load(&addressing.size[axis]).permute(mip));
            position[axis].store(&mut texels.position[axis]);
        }
        mip.store(&mut texels.mip);
        sample.store(&mut texels.sample);
        LaneTexels { valid: valid.bits() & active, ..texels }
    }

    #[inline(always)]
    pub(crate) fn positions<S: Simd>(&self, s: S) -> [U32<S>; 3] {
        [s.load(&self.position[0]), s.load(&self.position[1]), s.load(&self.position[2])]
    }

    pub(crate) fn position_of(&self, lane: usize) -> [u32; 3] {
        [self.position[0].0[lane], self.position[1].0[lane], self.position[2].0[lane]]
    }

    pub(crate) fn offset_of(&self, addressing: &Addressing, lane: usize) -> usize {
        addressing.element_offset(self.mip.0[lane], self.position_of(lane), self.sample.0[lane])
    }

    /// The low 32 bits of each texel's offset. The view must have no blocks.
    #[inline(always)]
    pub(crate) fn offsets<S: Simd>(&self, s: S, addressing: &Addressing) -> U32<S> {
        let mip = s.load(&self.mip);
        s.load(&addressing.offset).permute(mip)
            + s.load(&self.position[0]) * addressing.bytes
            + s.load(&self.position[1]) * s.load(&addressing.row_pitch).permute(mip)
            + s.load(&self.position[2]) * s.load(&addressing.z_pitch).permute(mip)
            + s.load(&self.sample) * addressing.sample_pitch as u32
    }

    /// Drops the lanes that lie outside the view's window.
    #[inline(always)]
    pub(crate) fn confine_to_window<S: Simd>(&mut self, s: S, addressing: &Addressing) {
        if let Some(window) = addressing.window {
            let x = s.load(&self.position[0]) - window.left;
            let y = s.load(&self.position[1]) - window.top;
            self.valid &= (x.lt(window.width()) & y.lt(window.height())).bits();
        }
    }

    /// The texels' words, to be masked by the second result.
    #[inline(always)]
    pub(crate) fn words<S: Simd>(
        &self,
        s: S,
        addressing: &Addressing,
        cache: &mut BlockCache,
    ) -> ([U32<S>; 4], Mask<S>) {
        let valid = s.mask(self.valid);
        if addressing.is_gatherable() {
            let offsets = valid.keep(self.offsets(s, addressing));
            return (gather_words(addressing.region.span(), offsets, addressing.format.words()), valid);
        }
        let words = self.words_one_by_one(addressing, cache);
        ([s.load(&words[0]), s.load(&words[1]), s.load(&words[2]), s.load(&words[3])], s.mask(u16::MAX))
    }

    #[inline(never)]
    pub(crate) fn words_one_by_one(&self, addressing: &Addressing, cache: &mut BlockCache) -> [Group; 4] {
        let format = addressing.format;
        let span = addressing.region.span();
        let block = format.info().layout.block;
        let mut words = [Group::ZERO; 4];
        if block == Some(BlockKind::Bc6h) {
            words[1] = Group::splat(OPAQUE_HALVES);
        }
        for lane in set_lanes(self.valid) {
            let [x, y, _] = self.position_of(lane);
            let offset = self.offset_of(addressing, lane);
            let mut texel = [0u32; 4];
            if block.is_some() {
                texel[..2].copy_from_slice(&cache.texel(format, span, offset, [x, y]));
            } else if let Some(bytes) = span.try_slice(offset, format.bytes() as usize) {
                bytes.read(0, &mut bytemuck::bytes_of_mut(&mut texel)[..bytes.len()]);
            }
            for word in 0..4 {
                words[word].0[lane] = texel[word];
            }
        }
        words
    }
}
