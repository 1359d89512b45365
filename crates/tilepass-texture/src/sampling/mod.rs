//! Filtered reads, by section 7.18 of the D3D11.3 functional spec. Weights have eight bits of fraction.
//!
//! The general path works a group at a time: [`lod`] plans where and at what level each lane samples,
//! [`footprint`] turns the plan into weighted taps, and [`filter`] combines them. [`planar`] is a shorter way
//! for 2D textures, and [`staged`] a yet shorter one for the commonest samplers. The choice depends on the view, the
//! sampler and the instruction alone, so checking never changes a picture.

mod cube;
mod filter;
mod footprint;
mod lod;
mod planar;
mod staged;

use tilepass_lanes::Group;

use self::filter::{Accumulator, Conditioning};
use self::footprint::{CornerTaps, Probe};
use crate::codec::BlockCache;
use crate::operand::{wanted, zero};
use crate::undefined::TexelLogger;
use crate::{AddressMode, Batch, ComponentMapping, Descriptor, Input, Mark, OutputRows, Sampler, TextureView};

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
struct SampleRequest<'a> {
    view: &'a TextureView,
    sampler: &'a Sampler,
    sample: &'a Sample<'a>,
}

impl<'a> SampleRequest<'a> {
    /// The result of a comparison is in every channel.
    fn mapping(&self) -> ComponentMapping {
        let mapping = self.view.addressing().mapping;
        if self.sample.reference.is_some() { ComponentMapping([mapping.0[0]; 4]) } else { mapping }
    }

    /// `None` if the batch has no log, or if the view's marks alone settle what goes into it.
    #[inline]
    fn logger(&self, batch: &mut Batch, wanted: u8) -> Option<TexelLogger<'a>> {
        batch.listener.log.as_ref()?;
        let SampleRequest { view, sampler, .. } = *self;
        let addressing = view.addressing();
        let may_read_nothing =
            sampler.address.contains(&AddressMode::Border) || addressing.first_resident_mip == addressing.mip_levels;
        let common =
            view.common_mark().filter(|mark| view.local_border().is_none() && (mark.is_defined() || !may_read_nothing));
        TexelLogger::new(&mut batch.listener, view, common, |stored| self.mapping().readers(stored) & wanted)
    }
}

impl Descriptor {
    pub fn sample(&self, batch: &mut Batch, sampler: &Sampler, sample: &Sample, mut outputs: OutputRows) {
        let Descriptor::Texture(view) = self else { return zero(outputs, batch.mask.len()) };
        let request = SampleRequest { view, sampler, sample };
        let mapping = request.mapping();
        let logger = request.logger(batch, wanted(&outputs));
        if staged::applies(&request) {
            return staged::sample(batch, &request, logger.as_ref(), outputs);
        }
        if planar::applies(&request) {
            return planar::sample(batch, &request, logger.as_ref(), outputs);
        }
        let conditioning = Conditioning::new(&request, mapping.sources(wanted(&outputs)));
        let mut cache = BlockCache::default();
        for (group, active) in active_groups(batch.mask) {
            let mut accumulator = Accumulator::default();
            footprint::for_each_tap(batch.level, &request, group, active, |tap| {
                let values = conditioning.read(batch.level, tap, group, &mut cache);
                filter::accumulate(batch.level, &mut accumulator, conditioning.channels, &tap.weight, &values);
                logger.iter().for_each(|logger| logger.log(&mut batch.listener, group, &tap.texels));
            });
            let values = filter::reduce(batch.level, &accumulator, conditioning.channels, sampler.filter.reduction);
            mapping.deliver(view.addressing().format, &values, &mut outputs, group);
        }
    }

    /// Reads `channel` (0 to 3) of the four texels that a bilinear sample of the first mip level would weigh.
    pub fn gather(
        &self,
        batch: &mut Batch,
        sampler: &Sampler,
        sample: &Sample,
        channel: usize,
        mut outputs: OutputRows,
    ) {
        /// Counter-clockwise from the lower left.
        const ORDER: [usize; 4] = [2, 3, 1, 0];
        let Descriptor::Texture(view) = self else { return zero(outputs, batch.mask.len()) };
        let component = view.addressing().mapping.0[channel % 4];
        let Some(channel) = component.channel() else {
            let constant = Group::splat(component.constant(view.addressing().format));
            return outputs.into_iter().flatten().for_each(|output| output[..batch.mask.len()].fill(constant));
        };
        let request = SampleRequest { view, sampler, sample: &Sample { lod: Lod::Level(Input::ZERO), ..*sample } };
        let conditioning = Conditioning::new(&request, 1 << channel);
        let mut cache = BlockCache::default();
        let is_defined = !batch.listener.is_listening() || !view.needs_log();
        let logger = TexelLogger::new(&mut batch.listener, view, is_defined.then_some(Mark::DEFINED), |stored| {
            (stored >> channel & 1) * 0xf
        });
        let loggers = [0, 1, 2, 3].map(|result| logger.map(|logger| logger.for_result(result)));
        for (group, active) in active_groups(batch.mask) {
            let plan = lod::plan(batch.level, &request, group).for_gather(view);
            let mut corners = CornerTaps::default();
            footprint::corners(batch.level, &request, &plan, Probe::gather(group, active), &mut corners);
            for (result, output) in outputs.iter_mut().enumerate() {
                let Some(output) = output else { continue };
                let tap = &corners[ORDER[result]];
                output[group] = conditioning.read(batch.level, tap, group, &mut cache)[channel];
                loggers[result].iter().for_each(|logger| logger.log(&mut batch.listener, group, &tap.texels));
            }
        }
    }

    /// Gives the clamped level of detail in the first output, and the unclamped one in the second.
    pub fn query_lod(&self, batch: &Batch, sampler: &Sampler, coordinates: [Input; 4], mut outputs: OutputRows) {
        zero(outputs.each_mut().map(Option::as_deref_mut), batch.mask.len());
        let Descriptor::Texture(view) = self else { return };
        let request =
            SampleRequest { view, sampler, sample: &Sample::new(coordinates, Lod::Implicit { bias: Input::ZERO }) };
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

fn active_groups(mask: &[u16]) -> impl Iterator<Item = (usize, u16)> {
    mask.iter().copied().enumerate().filter(|&(_, active)| active != 0)
}
