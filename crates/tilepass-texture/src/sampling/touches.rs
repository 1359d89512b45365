//! Tells a [`TouchRecorder`](crate::TouchRecorder) which texels have weight in a sample or a gather.

use tilepass_lanes::{Simd, kernel, set_lanes};

use super::plan::{Footprints, GroupFootprint, SamplePlan};
use crate::batch::SampleTouches;
use crate::{ReadLogging, TextureView};

#[inline(always)]
fn touch_footprint<S: Simd>(
    s: S,
    touches: &mut SampleTouches,
    view: &TextureView,
    footprint: GroupFootprint,
    lanes: u16,
) {
    let addressing = view.addressing();
    let logs_texels = view.texture().read_logging() == ReadLogging::Texels;
    let corners = if footprint.edges().is_none() && !logs_texels { 1 } else { 4 };
    for corner in 0..corners {
        let lanes = lanes & footprint.lanes_with_weight(s, corner);
        let [texels, images] = footprint.corner(s, addressing, corner);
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
            touches.recorder.add_read(start..start + u64::from(addressing.bytes));
        }
    }
}

#[kernel]
pub(super) fn touch<S: Simd>(s: S, touches: &mut SampleTouches, mask: &[u16], view: &TextureView, plan: &SamplePlan) {
    let levels = &plan.levels;
    if levels.is_shared && !plan.footprints[0].has_z && view.texture().read_logging() != ReadLogging::Texels {
        // One lane that reads a texel of each level tells all that there is to tell.
        let is_read = |(mip, footprints): (usize, &Footprints)| {
            set_lanes(footprints.groups & !footprints.irregular).any(|group| {
                let lanes = mask[group] & touches.lanes[group];
                set_lanes(lanes).any(|lane| mip == 0 || !levels.lanes[group].0[lane].is_multiple_of(256))
            })
        };
        if plan.mips().all(is_read) {
            let image = |mip: usize| view.locate(levels.first + mip as u32, 0).0;
            return plan.mips().for_each(|(mip, _)| touches.recorder.add_sampled(image(mip)));
        }
    }
    plan.for_each_footprint(
        s,
        mask,
        #[inline(always)]
        |footprint, lanes| touch_footprint(s, touches, view, footprint, lanes & touches.lanes[footprint.group]),
    );
}
