//! Whether the texels that have weight in a sample lie in mapped tiles.

use tilepass_lanes::{GROUP, Group, LaneMask, Portable, active_groups, lanes_mut, set_lanes};

use super::plan::GroupFootprint;
use super::request::SampleRequest;
use super::{SCRATCH, Sample, SamplingScratch, anisotropic, image_coordinates, locate, lod};
use crate::{Batch, Descriptor, Input, OutputRows, Sampler, TextureView};

impl Descriptor {
    /// Gives all ones to the lanes whose sample or gather reads only mapped tiles, and zero to the others.
    pub fn sample_status(
        &self,
        batch: &Batch,
        sampler: &Sampler,
        sample: &Sample,
        is_gather: bool,
        status: &mut [Group],
    ) {
        status[..batch.mask.len()].fill(Group::splat(u32::MAX));
        let Descriptor::Texture(view) = self else { return };
        let request =
            if is_gather { SampleRequest::gathering } else { SampleRequest::filtering }(view, sampler, sample);
        if view.is_reserved() && request.is_resident {
            let unmapped = SCRATCH.with_borrow_mut(|scratch| unmapped_lanes(batch, &request, scratch));
            for (group, lanes) in unmapped.into_iter().enumerate() {
                set_lanes(lanes).for_each(|lane| lanes_mut(status)[group * GROUP + lane] = 0);
            }
        }
    }
}

fn unmapped_lanes(batch: &Batch, request: &SampleRequest, scratch: &mut SamplingScratch) -> LaneMask {
    let SamplingScratch { plan, on_faces, lines, probe, .. } = scratch;
    let Batch { level, mask: active, .. } = *batch;
    let coordinates = image_coordinates(batch, request, on_faces);
    let has_lines = lod::choose_levels(level, active, request, &mut plan.levels, lines);
    let mut unmapped = LaneMask::default();
    let mut take_probe = |mask: &[u16], coordinates: &[Input; 3], _: &mut OutputRows| {
        locate::locate(level, (mask, active_groups(mask)), request, coordinates, plan);
        plan.for_each_footprint(Portable, mask, |footprint, lanes| {
            unmapped[footprint.group] |= unmapped_in_footprint(request.view, footprint, lanes);
        });
    };
    let outputs = &mut OutputRows::default();
    if has_lines {
        anisotropic::sample(level, active, request, &coordinates, lines, probe, outputs, &mut take_probe);
    } else {
        take_probe(active, &coordinates, outputs);
    }
    unmapped
}

fn unmapped_in_footprint(view: &TextureView, footprint: GroupFootprint, lanes: u16) -> u16 {
    let mut unmapped = 0;
    for corner in 0..4 {
        let [texels, images] = footprint.corner(Portable, view.addressing(), corner).map(|words| words.to_array());
        for lane in set_lanes(lanes & footprint.lanes_with_weight(Portable, corner)) {
            let position = [texels[lane] & 0xffff, texels[lane] >> 16, images[lane] / 16];
            unmapped |= u16::from(!view.is_mapped(images[lane] % 16, position)) << lane;
        }
    }
    unmapped
}
