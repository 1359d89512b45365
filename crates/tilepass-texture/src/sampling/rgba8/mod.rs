//! The commonest samples: 2D textures of four 8-bit UNORM channels, wrapped or clamped, with one filter.
//!
//! The work is staged over the whole batch: levels, then addresses, then [`filter`]. Short loops let the CPU overlap
//! one group's long chain of dependent steps with the next one's.

mod filter;
mod locate;

use std::cell::RefCell;

use tilepass_lanes::{GROUPS, ZERO_ROW};

use self::locate::GroupPlan;
use super::Request;
use crate::logging::TexelLogger;
use crate::{AddressMode, Batch, ComponentMapping, FilterType, Format, Input, Outputs, Reduction, ViewDimension};

pub(super) fn applies(request: &Request) -> bool {
    let Request { view, sampler, sample } = request;
    let (addressing, filter) = (view.addressing(), sampler.filter);
    matches!(addressing.format, Format::R8G8B8A8Unorm | Format::B8G8R8A8Unorm)
        && view.desc().dimension == ViewDimension::Texture2D
        && addressing.is_gatherable()
        && view.texture().desc().format.block_size() == [1, 1]
        && sample.reference.is_none()
        && addressing.first_resident_mip < addressing.mip_levels
        && filter.min == filter.mag
        && filter.reduction == Reduction::Standard
        && !(filter.anisotropic && sampler.max_anisotropy > 1)
        && sampler.address[..2].iter().all(|mode| matches!(mode, AddressMode::Wrap | AddressMode::Clamp))
        && matches!(sample.offsets, [Input::Uniform(0), Input::Uniform(0), _])
}

pub(super) fn sample(batch: &mut Batch, request: &Request, logger: Option<&TexelLogger>, mut outputs: Outputs) {
    let addressing = request.view.addressing();
    if addressing.mapping == ComponentMapping::IDENTITY {
        return sample_stored(batch, request, logger, outputs);
    }
    let mut stored = [ZERO_ROW; 4];
    sample_stored(batch, request, logger, stored.each_mut().map(|row| Some(&mut row[..])));
    for group in 0..batch.mask.len() {
        addressing.mapping.deliver(addressing.format, &stored.each_ref().map(|row| row[group]), &mut outputs, group);
    }
}

/// Gives the channels as the texture has them, whatever the view's mapping.
fn sample_stored(batch: &mut Batch, request: &Request, logger: Option<&TexelLogger>, mut outputs: Outputs) {
    thread_local! {
        /// Too large to clear for each call.
        static PLANS: RefCell<[GroupPlan; GROUPS]> = Default::default();
    }
    let (level, mask, addressing) = (batch.level, batch.mask, request.view.addressing());
    if addressing.format == Format::B8G8R8A8Unorm {
        outputs.swap(0, 2);
    }
    PLANS.with_borrow_mut(|plans| {
        locate::choose_levels(level, mask, request, plans);
        if request.sampler.filter.min == FilterType::Linear {
            locate::locate::<true>(level, mask, request, plans);
            filter::filter::<true>(level, mask, addressing.region.span(), plans, outputs);
        } else {
            locate::locate::<false>(level, mask, request, plans);
            filter::filter::<false>(level, mask, addressing.region.span(), plans, outputs);
        }
        if let Some(logger) = logger {
            locate::log(level, batch, request, logger, plans);
        }
    });
}
