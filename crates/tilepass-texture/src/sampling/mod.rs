//! Filtered reads, by section 7.18 of the D3D11.3 functional spec. Weights have eight bits of fraction.
//!
//! Every sample takes the same steps, each over the whole batch. Short loops let the CPU overlap one group's long
//! chain of dependent operations with the next one's.
//!
//! 1. [`lod`] chooses each lane's mip levels, after [`cube`] has turned a direction into a place on a face.
//! 2. [`locate`] finds a [`footprint`] of four texels in each level and depth slice that has weight.
//! 3. A filter reads and weighs them. [`rgba8`] and [`floats`] are compiled for the commonest formats. [`general`]
//!    takes the other formats, and the lanes that meet a border, a cube's corner or a value that is not finite.
//!
//! [`anisotropic`] repeats the last two steps along a line. A lane's result never depends on the other lanes of its
//! group, nor on whether a checker listens.

mod anisotropic;
mod cube;
mod feedback;
mod floats;
mod footprint;
mod general;
mod locate;
mod lod;
mod log;
mod request;
mod residency;
mod rgba8;
mod touches;

use std::cell::RefCell;

use bytemuck::Zeroable;
use tilepass_lanes::{Group, Row};

use self::anisotropic::ProbeRows;
pub use self::feedback::FeedbackRequest;
use self::footprint::{BatchPlan, active_groups};
use self::lod::AnisotropyLines;
use self::request::SampleRequest;
pub use self::request::{Lod, Sample};
use crate::codec::BlockCache;
use crate::operand::{wanted, zero};
use crate::undefined::TexelLogger;
use crate::{Batch, Descriptor, Input, Mark, OutputRows, Sampler, ViewDimension};

/// Too large to clear for each call.
#[derive(Zeroable)]
struct SamplingScratch {
    plan: BatchPlan,
    /// u, v and the array slice.
    on_faces: [Row; 3],
    lines: AnisotropyLines,
    probe: ProbeRows,
}

thread_local! {
    static SCRATCH: RefCell<Box<SamplingScratch>> = RefCell::new(bytemuck::zeroed_box());
}

impl Descriptor {
    pub fn sample(&self, batch: &mut Batch, sampler: &Sampler, sample: &Sample, mut outputs: OutputRows) {
        let Descriptor::Texture(view) = self else { return zero(outputs, batch.mask.len()) };
        let request = SampleRequest::filtering(view, sampler, sample);
        let mapping = request.mapping();
        let logger = request.logger(batch, wanted(&outputs));
        // Each stored channel goes straight to the first result that reads it.
        let mut stored = OutputRows::default();
        for (output, component) in outputs.iter_mut().zip(mapping.0) {
            if let Some(channel) = component.channel().filter(|&channel| stored[channel].is_none()) {
                stored[channel] = output.take();
            }
        }
        SCRATCH.with_borrow_mut(|scratch| sample_stored(batch, &request, logger.as_ref(), scratch, &mut stored));
        for (output, component) in outputs.iter_mut().zip(mapping.0) {
            let Some(output) = output.as_mut().map(|output| &mut output[..batch.mask.len()]) else { continue };
            match component.channel().and_then(|channel| stored[channel].as_deref()) {
                Some(source) => output.copy_from_slice(&source[..output.len()]),
                None => output.fill(Group::splat(component.constant(view.addressing().format))),
            }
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
        let Descriptor::Texture(view) = self else { return zero(outputs, batch.mask.len()) };
        let component = view.addressing().mapping.0[channel % 4];
        let Some(channel) = component.channel() else {
            let constant = Group::splat(component.constant(view.addressing().format));
            return outputs.into_iter().flatten().for_each(|output| output[..batch.mask.len()].fill(constant));
        };
        let request = SampleRequest::gathering(view, sampler, sample);
        let is_defined = !batch.listener.is_listening() || !view.needs_log() || !request.is_resident;
        let logger = TexelLogger::new(&mut batch.listener, view, is_defined.then_some(Mark::DEFINED), |stored| {
            (stored >> channel & 1) * 0xf
        });
        SCRATCH.with_borrow_mut(|scratch| {
            let SamplingScratch { plan, on_faces, .. } = &mut **scratch;
            let coordinates = image_coordinates(batch, &request, on_faces);
            plan.set_level(batch.mask.len(), 0, u16::MAX);
            locate::locate(batch.level, batch.mask, &request, &coordinates, plan);
            general::gather(batch.level, batch.mask, &request, plan, channel, &mut outputs);
            if let Some(logger) = &logger {
                log::log_gather(batch.level, batch, logger, plan, wanted(&outputs));
            }
            if let Some(touches) = batch.touches.as_mut().filter(|_| request.is_resident) {
                touches::touch_gather(batch.level, touches, batch.mask, view, plan);
            }
        });
    }

    /// Gives the clamped level of detail in the first output, and the unclamped one in the second.
    pub fn query_lod(&self, batch: &Batch, sampler: &Sampler, coordinates: [Input; 4], mut outputs: OutputRows) {
        zero(outputs.each_mut().map(Option::as_deref_mut), batch.mask.len());
        let Descriptor::Texture(view) = self else { return };
        let sample = Sample::new(coordinates, Lod::Implicit { bias: Input::ZERO });
        lod::query(batch.level, batch.mask, &SampleRequest::filtering(view, sampler, &sample), &mut outputs);
    }
}

/// u, v, and w or the array slice, whatever the view's dimension.
#[inline]
fn image_coordinates<'a>(batch: &Batch, request: &SampleRequest<'a>, on_faces: &'a mut [Row; 3]) -> [Input<'a>; 3] {
    let [first, second, third, _] = request.sample.coordinates;
    match request.dimension {
        ViewDimension::Texture1D => [first, Input::ZERO, second],
        ViewDimension::Texture2D | ViewDimension::Texture3D => [first, second, third],
        ViewDimension::TextureCube => {
            cube::place_on_faces(batch.level, batch.mask, request, on_faces);
            on_faces.each_ref().map(|row| Input::Lanes(row))
        }
    }
}

/// Gives the channels as the texture has them, whatever the view's mapping.
fn sample_stored(
    batch: &mut Batch,
    request: &SampleRequest,
    logger: Option<&TexelLogger>,
    scratch: &mut SamplingScratch,
    outputs: &mut OutputRows,
) {
    let SamplingScratch { plan, on_faces, lines, probe } = scratch;
    let level = batch.level;
    let active = batch.mask;
    let coordinates = image_coordinates(batch, request, on_faces);
    let has_lines = lod::choose_levels(level, active, request, plan, lines);
    let mut cache = BlockCache::default();
    let mut take_probe = |mask: &[u16], coordinates: &[Input; 3], outputs: &mut OutputRows| {
        locate::locate(level, mask, request, coordinates, plan);
        let is_filtered = request.is_plain_mean()
            && (rgba8::filter(level, mask, request, plan, outputs)
                || floats::filter(level, mask, request, plan, outputs));
        for (group, active) in active_groups(mask) {
            let lanes = if is_filtered { active & plan.unusual[group] } else { active };
            if lanes != 0 {
                general::filter(level, request, &plan.groups[group], group, lanes, &mut cache, outputs);
            }
        }
        if let Some(logger) = logger.filter(|_| request.is_resident) {
            log::log_sample(level, batch, mask, logger, plan);
        }
        if let Some(touches) = batch.touches.as_mut().filter(|_| request.is_resident) {
            touches::touch_sample(level, touches, mask, request.view, plan);
        }
    };
    if has_lines {
        anisotropic::sample(level, active, request, &coordinates, lines, probe, outputs, &mut take_probe);
    } else {
        take_probe(active, &coordinates, outputs);
    }
}
