//! Reading the texels of a plan from compressed blocks. Of a footprint only the texel counts, not the offsets.

use tilepass_lanes::{Simd, kernel};

use super::floats::CornerWords;
use super::locate::GroupPlan;
use crate::FilterType;
use crate::codec::BlockCache;
use crate::sampling::{SampleRequest, lod};

/// `mip` is 1 for the coarser level.
#[kernel]
pub(super) fn read_blocks<S: Simd>(
    s: S,
    request: &SampleRequest,
    plan: &GroupPlan,
    lanes: (usize, u16),
    mip: usize,
    cache: &mut BlockCache,
    corners: &mut CornerWords,
) {
    let addressing = request.view.addressing();
    let (group, active) = lanes;
    let texel = s.load(&plan.mips[mip % 2].texel);
    let format = addressing.format;
    let span = addressing.region.span();
    let slices = addressing.size[2].0[0];
    // A lane that lies on a level has no coarser one.
    let level = s.load(&plan.level);
    let fraction = if mip == 0 { 0 } else { 255 };
    let active = if mip == 0 { active } else { active & (level & 255).ne(0).bits() };
    let mip = (level + fraction) >> 8;
    let slice = lod::array_slice(request.sample.coordinates[2].group(s, group), slices);
    let start = s.load(&addressing.offset).permute(mip) + slice * addressing.z_pitch.0[0];
    let pitch = s.load(&addressing.row_pitch).permute(mip);
    let left = texel & 0xffff;
    let top = texel >> 16;
    let right = (left + 1).lt(s.load(&addressing.size[0]).permute(mip)).keep(left + 1);
    let bottom = (top + 1).lt(s.load(&addressing.size[1]).permute(mip)).keep(top + 1);
    let block_bytes = format.bytes();
    for corner in 0..if request.sampler.filter.min == FilterType::Linear { 4 } else { 1 } {
        let x = if corner % 2 == 0 { left } else { right };
        let y = if corner < 2 { top } else { bottom };
        let offsets = start + (y >> 2) * pitch + (x >> 2) * block_bytes;
        let [first, second, ..] = cache.texels(format, span, offsets, [x, y, mip], active);
        first.store(&mut corners[0][corner]);
        second.store(&mut corners[1][corner]);
    }
}
