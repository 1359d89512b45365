//! Loads and stores in one 2D image, as when every lane names the same mip level and slice. Nothing is logged.

use tilepass_lanes::{GROUPS, Group, Mask, Simd, U32, kernel};

use super::typed::scatter;
use crate::codec::{gather_words, over_255};
use crate::view::Addressing;
use crate::{ComponentMapping, Input, Outputs, Rect, Span, TextureView, ViewDimension};

/// One mip level, slice and sample of a view.
#[derive(Clone, Copy)]
pub(super) struct Image {
    pub mip: u32,
    pub z: u32,
    size: [u32; 2],
    start: u32,
    row_pitch: u32,
    bytes: u32,
}

impl Image {
    /// `None` if the lanes differ in it, if it does not exist, or if it cannot be gathered from.
    pub fn named(view: &TextureView, coordinates: &[Input; 3], level: Input) -> Option<Image> {
        let (addressing, Input::Uniform(z), Input::Uniform(level)) = (view.addressing(), coordinates[2], level) else {
            return None;
        };
        let (mip, sample) = if addressing.samples > 1 { (0, level) } else { (level, 0) };
        let [width, height, depth] = addressing.size.each_ref().map(|size| size.0[mip as usize % 16]);
        let exists = (addressing.first_resident_mip()..addressing.mip_levels).contains(&mip)
            && z < depth
            && sample < addressing.samples;
        (exists && addressing.is_gatherable() && view.desc().dimension != ViewDimension::Texture1D).then(|| Image {
            mip,
            z,
            size: [width, height],
            start: addressing.element_offset(mip, [0, 0, z], sample) as u32,
            row_pitch: addressing.row_pitch.0[mip as usize],
            bytes: addressing.format.bytes(),
        })
    }

    /// Each lane's offset, and whether its texel exists.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, x: U32<S>, y: U32<S>) -> (U32<S>, Mask<S>) {
        (x * self.bytes + y * self.row_pitch + self.start, x.le(self.size[0] - 1) & y.le(self.size[1] - 1))
    }
}

kernel! {
    pub(super) fn load(s, mask: &[u16], addressing: &Addressing, image: Image, coordinates: &[Input; 3], outputs: Outputs) {
        let (span, codec, mut outputs) = (addressing.region.span(), addressing.codec, outputs);
        if codec.rgba8_shifts() == Some([0, 8, 16, 24])
            && addressing.mapping == ComponentMapping::IDENTITY
            && let ([Input::Lanes(x), Input::Lanes(y), _], [Some(r), Some(g), Some(b), Some(a)]) = (coordinates, &mut outputs)
        {
            let (image, groups) = (Image { bytes: 4, ..image }, mask.len());
            let (x, y, r, g, b, a) = (&x[..groups], &y[..groups], &mut r[..groups], &mut g[..groups], &mut b[..groups], &mut a[..groups]);
            for group in (0..groups).filter(|&group| mask[group] != 0) {
                let (offsets, exists) = image.locate(s.load(&x[group]), s.load(&y[group]));
                let word = exists.keep(span.gather(offsets));
                over_255(word & 0xff, 1.0).store(&mut r[group]);
                over_255(word & 0xff00, 1.0 / 256.0).store(&mut g[group]);
                over_255(word & 0xff_0000, 1.0 / 65536.0).store(&mut b[group]);
                over_255(word >> 24, 1.0).store(&mut a[group]);
            }
            return;
        }
        // Each wanted channel first gets the word that holds it.
        let sources = addressing.mapping.0.map(|component| component.channel().map_or(0, |channel| codec.word_of(channel)));
        if addressing.format.words() == 1 {
            let Some(first) = outputs.iter_mut().rev().flatten().next() else { return };
            for (group, word) in first[..mask.len().min(GROUPS)].iter_mut().enumerate().filter(|&(group, _)| mask[group] != 0) {
                let (offsets, exists) = image.locate(coordinates[0].group(s, group), coordinates[1].group(s, group));
                exists.keep(span.gather(offsets)).store(word);
            }
        } else {
            for group in (0..mask.len()).filter(|&group| mask[group] != 0) {
                let (offsets, exists) = image.locate(coordinates[0].group(s, group), coordinates[1].group(s, group));
                let words = gather_words(span, offsets, addressing.format.words());
                for (output, word) in outputs.iter_mut().zip(sources) {
                    output.iter_mut().for_each(#[inline(always)] |output| exists.keep(words[word % 4]).store(&mut output[group]));
                }
            }
        }
        for result in 0..4 {
            let [Some(output), later @ ..] = &mut outputs[result..] else { continue };
            let (output, component) = (&mut output[..mask.len()], addressing.mapping.0[result]);
            let shared = later.iter().rev().flatten().next().filter(|_| addressing.format.words() == 1);
            match component.channel() {
                Some(channel) => codec.unpack_row(s, channel, shared.map(|words| &words[..]), output),
                None => output.fill(Group::splat(component.constant(addressing.format))),
            }
        }
    }

    /// Stores texels of four 8-bit UNORM channels with these shifts.
    pub(super) fn store_rgba8(s, mask: &[u16], span: Span, image: Image, shifts: [u32; 4], coordinates: &[Input; 3], values: &[Input; 4]) {
        let image = Image { bytes: 4, ..image };
        for (group, &active) in mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
            let mut word = s.u32(0);
            for channel in 0..4 {
                word |= (values[channel].group(s, group).as_f32().saturate() * 255.0 + 0.5).trunc_to_i32().as_u32() << shifts[channel];
            }
            let (offsets, exists) = image.locate(coordinates[0].group(s, group), coordinates[1].group(s, group));
            scatter(span, 4, offsets, exists.bits() & active, &[Group(word.to_array())]);
        }
    }

    /// The bounds of the active lanes' texels, and how far across and down they lie from the lanes' own pixels.
    pub(super) fn reach(s, mask: &[u16], coordinates: &[Input; 3], pixels: Option<[&[Group]; 2]>) -> (Rect, [u32; 2]) {
        let mut found = [[0; 3]; 2];
        for axis in 0..2 {
            let (mut least, mut greatest, mut farthest) = (s.u32(u32::MAX), s.u32(0), s.u32(0));
            for (group, &active) in mask.iter().enumerate() {
                let (at, active) = (coordinates[axis].group(s, group), s.mask(active));
                (least, greatest) = (active.select(least.min(at), least), greatest.max(active.keep(at)));
                if let Some(pixels) = pixels {
                    farthest = farthest.max(active.keep((at - s.load(&pixels[axis][group])).as_i32().abs().as_u32()));
                }
            }
            let (least, greatest, farthest) = (least.to_array(), greatest.to_array(), farthest.to_array());
            found[axis] = [least.into_iter().fold(u32::MAX, u32::min), greatest.into_iter().fold(0, u32::max), farthest.into_iter().fold(0, u32::max)];
        }
        let [[left, right, across], [top, bottom, down]] = found;
        (Rect::new(left, top, right.saturating_add(1), bottom.saturating_add(1)), [across, down])
    }
}
