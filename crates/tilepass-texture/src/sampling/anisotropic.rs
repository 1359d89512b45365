//! An anisotropic sample, as the mean of plain ones along a line.

use bytemuck::Zeroable;
use tilepass_lanes::{LaneMask, Level, Row, Simd, active_groups, busy_groups, kernel, set_lanes};

use super::floats::reduce;
use super::lod::AnisotropyLines;
use super::request::SampleRequest;
use crate::operand::like;
use crate::{Input, OutputRows, Reduction};

/// Where one probe lies, and what it reads.
#[derive(Zeroable)]
pub(super) struct ProbeRows {
    positions: [Row; 2],
    values: [Row; 4],
}

/// `take_probe` samples some lanes at some coordinates.
#[allow(clippy::too_many_arguments)]
pub(super) fn sample(
    level: Level,
    active: &[u16],
    request: &SampleRequest,
    centre: &[Input; 3],
    lines: &AnisotropyLines,
    ProbeRows { positions, values }: &mut ProbeRows,
    means: &mut OutputRows,
    take_probe: &mut impl FnMut(&[u16], &[Input; 3], &mut OutputRows),
) {
    for index in 0.. {
        let mask = &place_probe(level, active, centre, lines, index, positions)[..active.len()];
        if mask.iter().all(|&lanes| lanes == 0) {
            return;
        }
        let coordinates = [Input::Lanes(&positions[0]), Input::Lanes(&positions[1]), centre[2]];
        if index == 0 {
            take_probe(mask, &coordinates, means);
            continue;
        }
        take_probe(mask, &coordinates, &mut like(means, values));
        for (mean, values) in means.iter_mut().zip(&*values) {
            mean.iter_mut().for_each(|mean| add_probe(level, mask, request.filter.reduction, index, values, mean));
        }
    }
}

/// Returns the lanes that have such a probe.
#[kernel]
fn place_probe<S: Simd>(
    s: S,
    active: &[u16],
    centre: &[Input; 3],
    lines: &AnisotropyLines,
    index: u32,
    positions: &mut [Row; 2],
) -> LaneMask {
    let mut mask = LaneMask::default();
    for group in set_lanes(active_groups(active)) {
        let probes = s.load_i32(&lines.probes[group]);
        mask[group] = active[group] & probes.gt(index as i32).bits();
        if mask[group] != 0 {
            let along = s.f32(index as f32 + 0.5) / probes.to_f32() - 0.5;
            for axis in 0..2 {
                let centre = centre[axis].group(s, group).as_f32();
                (centre + s.load_f32(&lines.lengths[axis][group]) * along).store(&mut positions[axis][group]);
            }
        }
    }
    mask
}

#[kernel]
fn add_probe<S: Simd>(s: S, mask: &[u16], reduction: Reduction, index: u32, values: &Row, mean: &mut Row) {
    for group in busy_groups(active_groups(mask)) {
        let share = s.mask(mask[group]).keep(s.f32(1.0 / (index + 1) as f32));
        reduce(reduction, s.load_f32(&mean[group]), s.load_f32(&values[group]), share).store(&mut mean[group]);
    }
}
