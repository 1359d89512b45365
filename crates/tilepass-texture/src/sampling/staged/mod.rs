//! The commonest samples: 2D textures, wrapped or clamped, with one filter.
//!
//! The work is staged over the whole batch: levels, then addresses, then [`rgba8`] or [`floats`]. Short loops let the
//! CPU overlap one group's long chain of dependent steps with the next one's.

mod anisotropic;
mod blocks;
mod floats;
mod locate;
mod rgba8;

use std::cell::RefCell;

use tilepass_lanes::{GROUPS, Group, ZERO_ROW};

use self::locate::GroupPlan;
use super::{SampleRequest, planar};
use crate::codec::BlockCache;
use crate::operand::wanted;
use crate::undefined::TexelLogger;
use crate::{AddressMode, Batch, ComponentMapping, FilterType, Format, Input, OutputRows};

pub(super) fn applies(request: &SampleRequest) -> bool {
    let SampleRequest { view, sampler, sample } = request;
    let addressing = view.addressing();
    let filter = sampler.filter;
    planar::applies(request)
        && addressing.format.bytes().is_power_of_two()
        && !addressing.format.is_integer()
        && (addressing.format.is_compressed() || view.texture().desc().format.block_size() == [1, 1])
        && filter.min == filter.mag
        && sampler.address[..2].iter().all(|mode| matches!(mode, AddressMode::Wrap | AddressMode::Clamp))
        && matches!(sample.offsets, [Input::Uniform(0), Input::Uniform(0), _])
}

pub(super) fn sample(
    batch: &mut Batch,
    request: &SampleRequest,
    logger: Option<&TexelLogger>,
    mut outputs: OutputRows,
) {
    let mapping = request.mapping();
    if mapping == ComponentMapping::IDENTITY {
        return sample_stored(batch, request, logger, outputs);
    }
    let mut stored = [ZERO_ROW; 4];
    let sources = mapping.sources(wanted(&outputs));
    let mut rows = OutputRows::default();
    for (channel, row) in stored.iter_mut().enumerate().filter(|(channel, _)| sources >> channel & 1 != 0) {
        rows[channel] = Some(row);
    }
    sample_stored(batch, request, logger, rows);
    for (output, component) in outputs.iter_mut().zip(mapping.0) {
        let Some(output) = output.as_mut().map(|output| &mut output[..batch.mask.len()]) else { continue };
        match component.channel() {
            Some(channel) => output.copy_from_slice(&stored[channel][..output.len()]),
            None => output.fill(Group::splat(component.constant(request.view.addressing().format))),
        }
    }
}

/// Gives the channels as the texture has them, whatever the view's mapping.
fn sample_stored(batch: &mut Batch, request: &SampleRequest, logger: Option<&TexelLogger>, outputs: OutputRows) {
    thread_local! {
        /// Too large to clear for each call.
        static PLANS: RefCell<[GroupPlan; GROUPS]> = Default::default();
    }
    PLANS.with_borrow_mut(|plans| {
        let mut reader = ProbeReader { logger, plans, cache: BlockCache::default() };
        if request.sampler.filter.anisotropic && request.sampler.max_anisotropy > 1 {
            return anisotropic::sample(batch, request, reader, outputs);
        }
        locate::choose_levels(batch.level, batch.mask, request, reader.plans);
        reader.read(batch, batch.mask, request, outputs);
    });
}

/// What the probes of one sample share.
struct ProbeReader<'a> {
    logger: Option<&'a TexelLogger<'a>>,
    plans: &'a mut [GroupPlan; GROUPS],
    cache: BlockCache,
}

impl ProbeReader<'_> {
    /// One probe for the lanes of `mask`, at the levels that the plans have.
    fn read(&mut self, batch: &mut Batch, mask: &[u16], request: &SampleRequest, mut outputs: OutputRows) {
        let ProbeReader { logger, plans, cache } = self;
        let level = batch.level;
        let addressing = request.view.addressing();
        let is_linear = request.sampler.filter.min == FilterType::Linear;
        let locate = if is_linear { locate::locate::<true> } else { locate::locate::<false> };
        locate(level, mask, request, plans);
        match addressing.format {
            format @ (Format::R8G8B8A8Unorm | Format::B8G8R8A8Unorm) if request.sample.reference.is_none() => {
                if format == Format::B8G8R8A8Unorm {
                    outputs.swap(0, 2);
                }
                let filter = if is_linear { rgba8::filter::<true> } else { rgba8::filter::<false> };
                filter(level, mask, addressing.region.span(), plans, outputs);
            }
            format if format.is_float() => floats::filter::<true>(level, mask, request, plans, cache, outputs),
            _ => floats::filter::<false>(level, mask, request, plans, cache, outputs),
        }
        if let Some(logger) = logger {
            locate::log(level, batch, mask, request, logger, plans);
        }
    }
}
