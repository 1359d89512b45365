//! `WriteSamplerFeedback`, in two steps: the sampled view gives each lane its level, and the map takes the regions.

use std::sync::atomic::Ordering;

use tilepass_lanes::{GROUP, Portable, lanes_mut, lanes_of};

use super::request::SampleRequest;
use super::{SCRATCH, Sample, SamplingScratch, lod};
use crate::operand::zero;
use crate::{
    AddressMode, Batch, Descriptor, FeedbackShape, FilterType, Input, OutputRows, Sampler, Subresource, Texture,
};

/// The level of a lane that samples nothing.
const NO_LEVEL: u32 = u32::MAX;
/// Above the level's eight bits of fraction and four of mip: whether it filters linearly, and then its probes.
const LINEAR: u32 = 1 << 12;
const PROBES_SHIFT: u32 = 13;

/// The operands of the second step.
pub struct FeedbackRequest<'a> {
    /// u and v.
    pub coordinates: [Input<'a>; 2],
    /// What [`Descriptor::sampled_levels`] gave: the level, the line of anisotropy in u and v, and the array slice.
    pub sampled: [Input<'a>; 4],
}

impl Descriptor {
    /// Gives [`FeedbackRequest::sampled`], in the mips and slices of the whole texture.
    pub fn sampled_levels(&self, batch: &Batch, sampler: &Sampler, sample: &Sample, mut outputs: OutputRows) {
        zero(outputs.each_mut().map(Option::as_deref_mut), batch.mask.len());
        let mut set = |lane: usize, words: [u32; 4]| {
            for (output, word) in outputs.iter_mut().zip(words) {
                output.iter_mut().for_each(|output| lanes_mut(*output)[lane] = word);
            }
        };
        let Descriptor::Texture(view) = self else { return batch.lanes().for_each(|lane| set(lane, [NO_LEVEL; 4])) };
        let request = SampleRequest::filtering(view, sampler, sample);
        let desc = view.desc();
        SCRATCH.with_borrow_mut(|scratch| {
            let SamplingScratch { plan, lines, .. } = &mut **scratch;
            let has_lines = lod::choose_levels(batch.level, batch.mask, &request, &mut plan.levels, lines);
            for lane in batch.lanes() {
                let is_linear = match request.common_filter() {
                    Some(filter) => filter == FilterType::Linear,
                    None => plan.levels.linear[lane / GROUP] >> (lane % GROUP) & 1 != 0,
                };
                let level = plan.levels.of(Portable, lane / GROUP).to_array()[lane % GROUP] + 256 * desc.first_mip;
                let [probes, u, v] = [&lines.probes, &lines.lengths[0], &lines.lengths[1]]
                    .map(|row| if has_lines { lanes_of(row)[lane] } else { 0 });
                let slice =
                    (f32::from_bits(sample.coordinates[2].lane(lane)).round_ties_even() as u32).min(desc.slices - 1);
                set(
                    lane,
                    [level | (u32::from(is_linear) * LINEAR) | probes << PROBES_SHIFT, u, v, desc.first_slice + slice],
                );
            }
        });
    }

    /// Notes the regions of all the texels that have weight. It does nothing unless this is a view of a feedback map.
    pub fn write_feedback(&self, batch: &Batch, sampler: &Sampler, request: &FeedbackRequest) {
        let Descriptor::Texture(view) = self else { return };
        let Some(shape) = view.texture().feedback else { return };
        let map = FeedbackWriter { texture: view.texture(), shape, address: [sampler.address[0], sampler.address[1]] };
        for lane in batch.lanes() {
            let [level, u, v, slice] = request.sampled.map(|input| input.lane(lane));
            if level == NO_LEVEL {
                continue;
            }
            let centre = request.coordinates.map(|input| f32::from_bits(input.lane(lane)));
            let line = [u, v].map(f32::from_bits);
            let filter = if level & LINEAR != 0 { FilterType::Linear } else { FilterType::Point };
            let probes = (level >> PROBES_SHIFT).clamp(1, 16);
            for probe in 0..probes {
                let along = (probe as f32 + 0.5) / probes as f32 - 0.5;
                let at = [0, 1].map(|axis| centre[axis] + line[axis] * along);
                (level % LINEAR / 256..=(level % LINEAR).div_ceil(256))
                    .for_each(|mip| map.note(at, mip, slice, filter));
            }
        }
    }
}

struct FeedbackWriter<'a> {
    texture: &'a Texture,
    shape: FeedbackShape,
    address: [AddressMode; 2],
}

/// The texel that an address mode takes for `texel`, and whether the image is mirrored there. `None` is the border.
fn addressed(mode: AddressMode, texel: i64, size: i64) -> Option<(i64, bool)> {
    let folded = if texel < 0 { -1 - texel } else { texel };
    match mode {
        AddressMode::Wrap => Some((texel.rem_euclid(size), false)),
        AddressMode::Mirror if texel.rem_euclid(2 * size) < size => Some((texel.rem_euclid(size), false)),
        AddressMode::Mirror => Some((size - 1 - texel.rem_euclid(size), true)),
        AddressMode::Clamp => Some((texel.clamp(0, size - 1), false)),
        AddressMode::Border => (0..size).contains(&texel).then_some((texel, false)),
        AddressMode::MirrorOnce => Some((folded.min(size - 1), texel < 0)),
    }
}

impl FeedbackWriter<'_> {
    fn note(&self, at: [f32; 2], mip: u32, array_slice: u32, filter: FilterType) {
        let paired = &self.shape.paired;
        if mip >= paired.mip_levels || array_slice >= paired.array_size {
            return;
        }
        let (stored_mip, word) =
            if self.shape.is_min_mip() { (0, self.shape.encode(mip as u8)) } else { (mip, self.shape.encode(1)) };
        let index = paired.index(Subresource { mip: stored_mip, array_slice, plane: 0 });
        let Some(surface) = self.texture.surface(index) else { return };
        let [columns, rows] = [0, 1].map(|axis| self.regions(axis, at[axis], [mip, stored_mip], filter));
        for y in rows.into_iter().flatten() {
            for cell in columns.into_iter().flatten().filter_map(|x| surface.span().atomic(surface.offset(x, y, 0))) {
                // Workers share the map, and most writes change nothing.
                if cell.load(Ordering::Relaxed) < word {
                    cell.fetch_max(word, Ordering::Relaxed);
                }
            }
        }
    }

    /// Along one axis, the regions in `stored_mip` of the two texels of `mip` that are weighed. Where a texel spans
    /// several regions, the one nearest to the sample stands for them.
    fn regions(&self, axis: usize, at: f32, [mip, stored_mip]: [u32; 2], filter: FilterType) -> [Option<u32>; 2] {
        let [size, stored_size] = [mip, stored_mip].map(|mip| i64::from(self.shape.paired.mip_size(mip)[axis]));
        let position = ((f64::from(at) * size as f64 * 256.0).round_ties_even() as i64).clamp(-1 << 40, 1 << 40);
        let reach = if filter == FilterType::Linear { [-128, 127] } else { [0, 0] };
        reach.map(|offset| {
            let texel = (position + offset) >> 8;
            let (found, is_mirrored) = addressed(self.address[axis], texel, size)?;
            let within = (position - 256 * texel).clamp(0, 255);
            let stored = (256 * found + if is_mirrored { 255 - within } else { within }) * stored_size / (256 * size);
            Some(stored as u32 / self.shape.region[axis])
        })
    }
}
