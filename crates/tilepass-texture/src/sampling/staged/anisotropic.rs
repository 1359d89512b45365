//! An anisotropic sample, as the mean of plain ones along a line.

use tilepass_lanes::{Group, LaneMask, Row, Simd, ZERO_ROW, kernel};

use super::ProbeReader;
use crate::sampling::filter::lerp;
use crate::sampling::{SampleRequest, active_groups, lod};
use crate::{Batch, Input, OutputRows, Sample};

struct AnisotropyLines {
    /// In u and v.
    lengths: [Row; 2],
    probes: Row,
}

pub(super) fn sample(batch: &mut Batch, request: &SampleRequest, mut reader: ProbeReader, mut means: OutputRows) {
    let level = batch.level;
    let active = batch.mask;
    let mut lines = AnisotropyLines { lengths: [ZERO_ROW; 2], probes: ZERO_ROW };
    for (group, _) in active_groups(active) {
        let lod::SamplePlan { level, line, probes, .. } = lod::plan(level, request, group);
        reader.plans[group].level = level;
        lines.probes[group] = probes;
        [lines.lengths[0][group], lines.lengths[1][group]] = line;
    }
    let mut positions = [ZERO_ROW; 2];
    let mut values = [ZERO_ROW; 4];
    for index in 0.. {
        let mask = &place_probe(level, active, request, &lines, index, &mut positions)[..active.len()];
        if mask.iter().all(|&lanes| lanes == 0) {
            return;
        }
        let [_, _, slice, last] = request.sample.coordinates;
        let coordinates = [Input::Lanes(&positions[0]), Input::Lanes(&positions[1]), slice, last];
        let probe = SampleRequest { sample: &Sample { coordinates, ..*request.sample }, ..*request };
        if index == 0 {
            reader.read(batch, mask, &probe, means.each_mut().map(Option::as_deref_mut));
            continue;
        }
        let mut outputs = OutputRows::default();
        for ((output, values), mean) in outputs.iter_mut().zip(&mut values).zip(&means) {
            *output = mean.as_ref().map(|_| &mut values[..]);
        }
        reader.read(batch, mask, &probe, outputs);
        for (mean, values) in means.iter_mut().zip(&values) {
            mean.iter_mut().for_each(|mean| add_probe(level, mask, index, values, mean));
        }
    }
}

/// Returns the lanes that have such a probe.
#[kernel]
fn place_probe<S: Simd>(
    s: S,
    active: &[u16],
    request: &SampleRequest,
    lines: &AnisotropyLines,
    index: u32,
    positions: &mut [Row; 2],
) -> LaneMask {
    let mut mask = LaneMask::default();
    for (group, active) in active_groups(active) {
        mask[group] = active & s.load(&lines.probes[group]).gt(index).bits();
        if mask[group] != 0 {
            let along = lod::along_line(s, index, &lines.probes[group]);
            for axis in 0..2 {
                let centre = request.sample.coordinates[axis].group(s, group).as_f32();
                (centre + s.load_f32(&lines.lengths[axis][group]) * along).store(&mut positions[axis][group]);
            }
        }
    }
    mask
}

#[kernel]
fn add_probe<S: Simd>(s: S, mask: &[u16], index: u32, values: &Row, mean: &mut [Group]) {
    for (group, lanes) in active_groups(mask) {
        let share = s.mask(lanes).keep(s.f32(1.0 / (index + 1) as f32));
        lerp(s.load_f32(&mean[group]), s.load_f32(&values[group]), share).store(&mut mean[group]);
    }
}
