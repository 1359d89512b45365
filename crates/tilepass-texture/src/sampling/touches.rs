//! Tells a [`TouchRecorder`](crate::TouchRecorder) which texels have weight in a sample.

use tilepass_lanes::{Simd, kernel, set_lanes};

use super::footprint::{BatchPlan, BilinearFootprint, active_groups};
use crate::batch::SampleTouches;
use crate::{ReadLogging, TextureView};

#[inline(always)]
fn touch_footprint<S: Simd>(
    s: S,
    touches: &mut SampleTouches,
    view: &TextureView,
    footprint: &BilinearFootprint,
    weighted: [u16; 4],
) {
    let addressing = view.addressing();
    let logs_texels = view.texture().read_logging() == ReadLogging::Texels;
    let corners = if footprint.is_square && !logs_texels { 1 } else { 4 };
    for corner in 0..corners {
        let edge = &footprint.edges[corner];
        let lanes = weighted[corner] & if footprint.is_square { u16::MAX } else { !(edge.border | edge.missing) };
        let [texels, images] = footprint.corner(s, corner);
        if !logs_texels {
            for (image, _) in images.distinct(lanes) {
                touches.recorder.add_sampled(view.locate(image % 16, image / 16).0);
            }
            continue;
        }
        let texels = texels.to_array();
        let images = images.to_array();
        for lane in set_lanes(lanes) {
            let position = [texels[lane] & 0xffff, texels[lane] >> 16, images[lane] / 16];
            let offset = addressing.element_offset(images[lane] % 16, position, 0);
            let start = addressing.region.memory_offset() + offset as u64;
            touches.recorder.add_read(start..start + u64::from(addressing.format.bytes()));
        }
    }
}

#[kernel]
pub(super) fn touch_sample<S: Simd>(
    s: S,
    touches: &mut SampleTouches,
    mask: &[u16],
    view: &TextureView,
    plan: &BatchPlan,
) {
    let addressing = view.addressing();
    let has_one_image = plan.is_one_level && addressing.size[2].0[0] == 1;
    let needs_one_lane = has_one_image && view.texture().read_logging() != ReadLogging::Texels;
    for (group, active) in active_groups(mask) {
        let own = &plan.groups[group];
        let active = active & touches.lanes[group];
        if needs_one_lane && active != 0 && own.footprint(0, 0).is_square {
            return touch_footprint(s, touches, view, own.footprint(0, 0), [active; 4]);
        }
        for mip in 0..own.mips() {
            let in_level = if mip == 0 { active } else { active & (s.load(&own.level) & 255).ne(0).bits() };
            for slice in 0..own.slices(mip) {
                let lanes = if slice == 0 { in_level } else { in_level & s.load(&own.deeper[mip]).ne(0).bits() };
                let footprint = own.footprint(mip, slice);
                let right = lanes & s.load(&footprint.across).ne(0).bits();
                let lower = lanes & s.load(&footprint.down).ne(0).bits();
                touch_footprint(s, touches, view, footprint, [lanes, right, lower, right & lower]);
            }
        }
    }
}

#[kernel]
pub(super) fn touch_gather<S: Simd>(
    s: S,
    touches: &mut SampleTouches,
    mask: &[u16],
    view: &TextureView,
    plan: &BatchPlan,
) {
    for (group, active) in active_groups(mask) {
        let lanes = active & touches.lanes[group];
        touch_footprint(s, touches, view, plan.groups[group].footprint(0, 0), [lanes; 4]);
    }
}
