//! Filtered reads, by section 7.18 of the D3D11.3 functional spec. Weights have eight bits of fraction.
//!
//! The general path works a group at a time: [`lod`] plans where and at what level each lane samples,
//! [`footprint`] turns the plan into weighted taps, and [`filter`] combines them. [`planar`] is a shorter way
//! for 2D textures, and [`rgba8`] a yet shorter one for the commonest of them. The choice between the two depends on the view, the sampler and the instruction alone,
//! so checking never changes a picture.

mod cube;
mod filter;
mod footprint;
mod lod;
mod planar;
mod reach;
mod rgba8;

use tilepass_lanes::Group;

use self::filter::{Accumulator, Conditioning};
use self::footprint::{Corners, Probe};
use crate::access::TexelLogger;
use crate::batch::{wanted, zero};
use crate::codec::BlockCache;
use crate::{Batch, ComponentMapping, Descriptor, Input, Mark, Outputs, Sampler, TextureView};

/// How a sample chooses its mip level.
#[derive(Clone, Copy, Debug)]
pub enum Lod<'a> {
    /// From the differences within each quad of lanes, plus a bias.
    Implicit {
        bias: Input<'a>,
    },
    Level(Input<'a>),
    Gradients {
        ddx: [Input<'a>; 3],
        ddy: [Input<'a>; 3],
    },
}

/// The operands of a sample or a gather.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// Floats, in the order of [`ViewDimension`](crate::ViewDimension). Those that the instruction lacks must be
    /// [`Input::ZERO`].
    pub coordinates: [Input<'a>; 4],
    /// Signed texels.
    pub offsets: [Input<'a>; 3],
    /// A gather ignores this.
    pub lod: Lod<'a>,
    pub min_lod: Option<Input<'a>>,
    /// The value to compare with; the result of a comparing sample is in every channel.
    pub reference: Option<Input<'a>>,
}

impl<'a> Sample<'a> {
    /// A sample with no offsets, clamp or comparison.
    pub fn new(coordinates: [Input<'a>; 4], lod: Lod<'a>) -> Sample<'a> {
        Sample { coordinates, offsets: [Input::ZERO; 3], lod, min_lod: None, reference: None }
    }
}

/// What stays the same for all lanes of one instruction.
#[derive(Clone, Copy)]
struct Request<'a> {
    view: &'a TextureView,
    sampler: &'a Sampler,
    sample: &'a Sample<'a>,
}

impl Request<'_> {
    /// The result of a comparison is in every channel.
    fn mapping(&self) -> ComponentMapping {
        let mapping = self.view.addressing().mapping;
        if self.sample.reference.is_some() { ComponentMapping([mapping.0[0]; 4]) } else { mapping }
    }
}

impl Descriptor {
    pub fn sample(&self, batch: &mut Batch, sampler: &Sampler, sample: &Sample, mut outputs: Outputs) {
        let Descriptor::Texture(view) = self else { return zero(outputs, batch.mask.len()) };
        let request = Request { view, sampler, sample };
        let mapping = request.mapping();
        if batch.log.is_some() {
            log_taps(batch, &request, wanted(&outputs));
        }
        if rgba8::applies(&request) {
            return rgba8::sample(batch.level, batch.mask, &request, outputs);
        }
        if planar::applies(&request) {
            return planar::sample(batch.level, batch.mask, &request, outputs);
        }
        let conditioning = Conditioning::new(&request, mapping.sources(wanted(&outputs)));
        let mut cache = BlockCache::default();
        for (group, active) in active_groups(batch.mask) {
            let mut accumulator = Accumulator::default();
            footprint::for_each_tap(batch.level, &request, group, active, |tap| {
                let values = conditioning.read(batch.level, tap, group, &mut cache);
                filter::accumulate(batch.level, &mut accumulator, conditioning.channels, &tap.weight, &values);
            });
            let values = filter::reduce(batch.level, &accumulator, conditioning.channels, sampler.filter.reduction);
            mapping.deliver(view.addressing().format, &values, &mut outputs, group);
        }
    }

    /// Reads `channel` (0 to 3) of the four texels that a bilinear sample of the first mip level would weigh.
    pub fn gather(&self, batch: &mut Batch, sampler: &Sampler, sample: &Sample, channel: usize, mut outputs: Outputs) {
        /// Counter-clockwise from the lower left.
        const ORDER: [usize; 4] = [2, 3, 1, 0];
        let Descriptor::Texture(view) = self else { return zero(outputs, batch.mask.len()) };
        let component = view.addressing().mapping.0[channel % 4];
        let Some(channel) = component.channel() else {
            let constant = Group::splat(component.constant(view.addressing().format));
            return outputs.into_iter().flatten().for_each(|output| output[..batch.mask.len()].fill(constant));
        };
        let request = Request { view, sampler, sample: &Sample { lod: Lod::Level(Input::ZERO), ..*sample } };
        let (conditioning, mut cache) = (Conditioning::new(&request, 1 << channel), BlockCache::default());
        let is_defined = batch.log.is_none() || reach::common_mark(batch, &request) == Some(Mark::DEFINED);
        let mut loggers = [0, 1, 2, 3].map(|result| {
            TexelLogger::new(batch, view, |stored| (stored >> channel & 1) << result).filter(|_| !is_defined)
        });
        for (group, active) in active_groups(batch.mask) {
            let plan = lod::plan(batch.level, &request, group).for_gather(view);
            let mut corners = Corners::default();
            footprint::corners(batch.level, &request, &plan, Probe::gather(group, active), &mut corners);
            for (result, output) in outputs.iter_mut().enumerate() {
                let Some(output) = output else { continue };
                let tap = &corners[ORDER[result]];
                output[group] = conditioning.read(batch.level, tap, group, &mut cache)[channel];
                loggers[result].iter_mut().for_each(|logger| logger.log(batch, group, &tap.texels));
            }
        }
    }

    /// Gives the clamped level of detail in the first output, and the unclamped one in the second.
    pub fn query_lod(&self, batch: &Batch, sampler: &Sampler, coordinates: [Input; 4], mut outputs: Outputs) {
        zero(outputs.each_mut().map(Option::as_deref_mut), batch.mask.len());
        let Descriptor::Texture(view) = self else { return };
        let request = Request { view, sampler, sample: &Sample::new(coordinates, Lod::Implicit { bias: Input::ZERO }) };
        for (group, _) in active_groups(batch.mask) {
            let plan = lod::plan(batch.level, &request, group);
            for (output, lod) in outputs.iter_mut().zip([plan.clamped_lod, plan.unclamped_lod]) {
                if let Some(output) = output {
                    output[group] = lod;
                }
            }
        }
    }
}

fn log_taps(batch: &mut Batch, request: &Request, wanted: u8) {
    let (mapping, mark) = (request.mapping(), reach::common_mark(batch, request));
    if mark == Some(Mark::DEFINED) {
        return;
    }
    let logger = TexelLogger::new(batch, request.view, |stored| mapping.readers(stored) & wanted);
    let Some(mut logger) = logger.filter(|logger| !mark.is_some_and(|mark| logger.log_everywhere(batch, mark))) else {
        return;
    };
    let (level, is_planar) = (batch.level, planar::applies(request));
    for (group, active) in active_groups(batch.mask) {
        if is_planar {
            planar::for_each_tap(level, request, group, active, |texels| logger.log(batch, group, texels));
        } else {
            footprint::for_each_tap(level, request, group, active, |tap| logger.log(batch, group, &tap.texels));
        }
    }
}

fn active_groups(mask: &[u16]) -> impl Iterator<Item = (usize, u16)> {
    mask.iter().copied().enumerate().filter(|&(_, active)| active != 0)
}
