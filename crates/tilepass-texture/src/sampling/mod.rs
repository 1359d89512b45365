//! Filtered reads, by section 7.18 of the D3D11.3 functional spec. Weights have eight bits of fraction.
//!
//! Every sample takes the same steps, each over the whole batch. Short loops let the CPU overlap one group's long
//! chain of dependent operations with the next one's.
//!
//! 1. [`lod`] chooses each lane's mip levels, after [`cube`] has turned a direction into a place on a face.
//! 2. [`locate`] makes a [`plan`]: four texels in each level and depth slice that has weight, mostly by the short
//!    way that serves [`inside`] an image, and otherwise an [`axis`] at a time.
//! 3. [`fetch`] loads them.
//! 4. A filter weighs them. [`rgba8`] and [`rgba16f`] take all channels of the commonest formats at once. [`floats`]
//!    takes the other formats, comparisons, and the lanes that meet a border, a cube's corner or a value that is not
//!    finite.
//!
//! [`anisotropic`] repeats the last three steps along a line. In a [`flat`] image they are done at once: by [`in_step`]
//! for pixels that read a texel each, and by [`patches`] for pixels that read less. [`magnified`] does the last two for
//! pixels that share their texels. A lane's result never depends on the other lanes of its batch, nor on whether a
//! checker listens.

mod anisotropic;
mod axis;
mod corners;
mod cube;
mod feedback;
mod fetch;
mod flat;
mod floats;
mod in_step;
mod inside;
mod locate;
mod lod;
mod log;
mod magnified;
mod patches;
mod plan;
mod request;
mod residency;
mod rgba16f;
mod rgba8;
mod touches;

use std::cell::RefCell;

use bytemuck::Zeroable;
use tilepass_lanes::{Group, LaneMask, Level, Row, Simd, active_groups, kernel, set_lanes};

use self::anisotropic::ProbeRows;
pub use self::feedback::FeedbackRequest;
use self::fetch::Layer;
use self::floats::FloatRows;
use self::in_step::WeighedRows;
use self::lod::AnisotropyLines;
use self::plan::{GroupSet, SamplePlan};
use self::request::SampleRequest;
pub use self::request::{Lod, Sample};
use crate::codec::BlockCache;
use crate::operand::{like, wanted, zero};
use crate::undefined::TexelLogger;
use crate::{Batch, ComponentMapping, Descriptor, Input, Mark, OutputRows, Sampler, ViewDimension};

/// The corner that each result of a gather is: counter-clockwise from the lower left.
const GATHER_ORDER: [usize; 4] = [2, 3, 1, 0];

/// Too large to clear for each call.
#[derive(Zeroable)]
struct SamplingScratch {
    plan: SamplePlan,
    filter: FilterRows,
    /// u, v and the array slice.
    on_faces: [Row; 3],
    lines: AnisotropyLines,
    probe: ProbeRows,
    flat: FlatRows,
}

#[derive(Zeroable)]
struct FlatRows {
    weighed: WeighedRows,
    positions: [Row; 2],
}

#[derive(Zeroable)]
struct FilterRows {
    floats: FloatRows,
    /// The results of the lanes that a quicker filter has left.
    leftovers: [Row; 4],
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
        if mapping == ComponentMapping::IDENTITY {
            return sample_stored(batch, &request, logger.as_ref(), &mut outputs);
        }
        // Each stored channel goes straight to the first result that reads it.
        let mut stored = OutputRows::default();
        for (output, component) in outputs.iter_mut().zip(mapping.0) {
            if let Some(channel) = component.channel().filter(|&channel| stored[channel].is_none()) {
                stored[channel] = output.take();
            }
        }
        sample_stored(batch, &request, logger.as_ref(), &mut stored);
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
        let wanted = wanted(&outputs);
        let mut corners = OutputRows::default();
        for (output, corner) in outputs.iter_mut().zip(GATHER_ORDER) {
            corners[corner] = output.take();
        }
        let mut left = active_groups(batch.mask);
        if in_step::is_likely(batch.mask, &request, 0) {
            left &= !in_step::gather(batch.level, batch.mask, &request, channel, &mut corners);
        }
        let is_logged = logger.is_some() || batch.touches.is_some();
        if left == 0 && !is_logged {
            return;
        }
        SCRATCH.with_borrow_mut(|scratch| {
            let SamplingScratch { plan, on_faces, filter, .. } = &mut **scratch;
            let Batch { level, mask, .. } = *batch;
            let coordinates = image_coordinates(batch, &request, on_faces);
            plan.levels.set_whole(0);
            let located = if is_logged { active_groups(mask) } else { left };
            locate::locate(level, (mask, located), &request, &coordinates, plan);
            if let Some(logger) = &logger {
                log::log_gather(level, batch, view.addressing(), logger, plan, wanted);
            }
            if let Some(touches) = batch.touches.as_mut().filter(|_| request.is_resident) {
                touches::touch(level, touches, mask, view, plan);
            }
            if left != 0 {
                let layer = Layer { plan, mip: 0, slice: 0, groups: left };
                corners::gather(level, mask, &request, &layer, channel, &mut filter.floats.words, corners);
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
fn sample_stored(batch: &mut Batch, request: &SampleRequest, logger: Option<&TexelLogger>, outputs: &mut OutputRows) {
    SCRATCH.with_borrow_mut(|scratch| {
        let SamplingScratch { plan, filter: rows, on_faces, lines, probe, flat } = &mut **scratch;
        let Batch { level, mask: active, .. } = *batch;
        let coordinates = image_coordinates(batch, request, on_faces);
        let has_lines = lod::choose_levels(level, active, request, &mut plan.levels, lines);
        let has_one_level = !has_lines && plan.levels.is_shared && plan.levels.coarser == 0;
        let read = if has_one_level { sample_flat(batch, request, plan.levels.first, flat, outputs) } else { 0 };
        let is_read = active_groups(active) & !read == 0;
        let is_logged = logger.is_some() || batch.touches.is_some();
        if is_read && !is_logged {
            return;
        }
        let mut cache = BlockCache::default();
        let mut take_probe = |mask: &[u16], coordinates: &[Input; 3], outputs: &mut OutputRows| {
            let located = active_groups(mask) & if is_logged { GroupSet::MAX } else { !read };
            if located == 0 {
                return;
            }
            locate::locate(level, (mask, located), request, coordinates, plan);
            if !is_read {
                filter(level, mask, request, plan, &mut cache, rows, outputs);
            }
            if let Some(logger) = logger.filter(|_| request.is_resident) {
                log::log_sample(level, batch, mask, request.view.addressing(), logger, plan);
            }
            if let Some(touches) = batch.touches.as_mut().filter(|_| request.is_resident) {
                touches::touch(level, touches, mask, request.view, plan);
            }
        };
        if has_lines {
            anisotropic::sample(level, active, request, &coordinates, lines, probe, outputs, &mut take_probe);
        } else {
            take_probe(active, &coordinates, outputs);
        }
    });
}

/// Returns the groups that a short way has filtered.
#[inline]
fn sample_flat(
    &Batch { level, mask, .. }: &Batch,
    request: &SampleRequest,
    mip: u32,
    rows: &mut FlatRows,
    outputs: &mut OutputRows,
) -> GroupSet {
    if in_step::is_likely(mask, request, mip) {
        in_step::sample(level, mask, request, mip, &mut rows.weighed, outputs)
    } else if patches::is_likely(mask, request, mip) {
        patches::sample(level, mask, request, mip, &mut rows.positions, outputs)
    } else {
        0
    }
}

#[inline]
fn filter(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    plan: &SamplePlan,
    cache: &mut BlockCache,
    FilterRows { floats, leftovers }: &mut FilterRows,
    outputs: &mut OutputRows,
) {
    let left = if rgba16f::serves(request) {
        Some(rgba16f::filter(level, request, plan, &mut floats.words, outputs))
    } else if request.is_plain_mean() {
        rgba8::filter(level, mask, request, plan, cache, &mut floats.words, outputs)
    } else {
        None
    };
    match left {
        None => floats::filter(level, (mask, plan.footprints[0].groups), request, plan, cache, floats, outputs),
        Some(left) if left == LaneMask::default() => {}
        Some(left) => {
            let mut leftovers = like(outputs, leftovers);
            floats::filter(level, (mask, active_groups(&left)), request, plan, cache, floats, &mut leftovers);
            take_lanes(level, &left, &leftovers, outputs);
        }
    }
}

#[kernel]
fn take_lanes<S: Simd>(s: S, lanes: &LaneMask, sources: &OutputRows, outputs: &mut OutputRows) {
    for (output, source) in outputs.iter_mut().flatten().zip(sources.iter().flatten()) {
        for group in set_lanes(active_groups(lanes)) {
            s.load(&source[group]).store_where(s.mask(lanes[group]), &mut output[group]);
        }
    }
}
