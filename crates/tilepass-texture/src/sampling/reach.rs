//! A quick proof that all that a sample can read has one mark, as when a texture is undefined only far from where it
//! is read, or all over.

use tilepass_lanes::kernel;

use super::{Lod, Request};
use crate::{AddressMode, Batch, Input, Mark, Rect, ViewDimension};

/// The mark of every texel that has weight, if that is easily seen. Unless it is defined, each lane has such a texel.
pub(super) fn common_mark(batch: &Batch, request: &Request) -> Option<Mark> {
    let Request { view, sampler, .. } = *request;
    let addressing = view.addressing();
    if view.local_border().is_some() {
        return None;
    }
    let mark = view.common_mark().or_else(|| common_mark_nearby(batch, request))?;
    let may_read_nothing =
        sampler.address.contains(&AddressMode::Border) || addressing.first_resident_mip == addressing.mip_levels;
    (mark.is_defined() || !may_read_nothing).then_some(mark)
}

fn common_mark_nearby(batch: &Batch, &Request { view, sampler, sample }: &Request) -> Option<Mark> {
    let addressing = view.addressing();
    let has_plain_footprint = view.desc().dimension == ViewDimension::Texture2D
        && addressing.size[2].0[0] == 1
        && (!sampler.filter.anisotropic || matches!(sample.lod, Lod::Level(_)))
        && matches!(sample.offsets, [Input::Uniform(0), Input::Uniform(0), _]);
    if !has_plain_footprint {
        return (!view.any_undefined()).then_some(Mark::DEFINED);
    }
    let bounds = bounds(batch.level, batch.mask, &sample.coordinates);
    let mut marks = (0..addressing.mip_levels).map(|mip| {
        let [(left, right), (top, bottom)] = [0, 1].map(|axis| {
            let size = addressing.size[axis].0[mip as usize] as f32;
            let (low, high) = (bounds[axis][0] * size - 1.0, bounds[axis][1] * size + 2.0);
            let stays =
                matches!(sampler.address[axis], AddressMode::Clamp | AddressMode::Border) || low >= 0.0 && high <= size;
            if stays { (low.min(size - 1.0) as u32, high.max(1.0) as u32) } else { (0, u32::MAX) }
        });
        view.common_mark_in(mip, 0, Rect::new(left, top, right, bottom))
    });
    let first = marks.next()??;
    marks.all(|mark| mark == Some(first)).then_some(first)
}

kernel! {
    /// The least and the greatest u and v. NaN counts as 0.
    fn bounds(s, mask: &[u16], coordinates: &[Input; 4]) -> [[f32; 2]; 2] {
        let mut bounds = [[0.0; 2]; 2];
        for axis in 0..2 {
            let (mut least, mut greatest) = (s.f32(f32::INFINITY), s.f32(f32::NEG_INFINITY));
            for (group, &active) in mask.iter().enumerate() {
                let (at, active) = (coordinates[axis].group(s, group).as_f32(), s.mask(active));
                let at = at.eq(at).keep(at);
                (least, greatest) = (active.select(least.min_or(at), least), active.select(greatest.max_or(at), greatest));
            }
            let (least, greatest) = (least.as_u32().to_array().map(f32::from_bits), greatest.as_u32().to_array().map(f32::from_bits));
            bounds[axis] = [least.into_iter().fold(f32::INFINITY, f32::min), greatest.into_iter().fold(f32::NEG_INFINITY, f32::max)];
        }
        bounds
    }
}
