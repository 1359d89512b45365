//! Averaging samples of 2D textures, in any format and with any sampler. Each probe is read and filtered in one go.

use tilepass_lanes::{F32, Group, I32, Mask, Simd, U32, kernel, set_lanes};

use super::filter::{conditioned, fraction, lerp};
use super::footprint::{address, extent, linear_position, offset, reduce_range};
use super::lod::{self, SamplePlan};
use super::{SampleRequest, active_groups};
use crate::codec::{BlockCache, gather_words};
use crate::operand::wanted;
use crate::undefined::{Squares, TexelLogger};
use crate::{AddressMode, Batch, OutputRows, Reduction, ViewDimension};

pub(super) fn applies(SampleRequest { view, sampler, .. }: &SampleRequest) -> bool {
    let addressing = view.addressing();
    view.desc().dimension == ViewDimension::Texture2D
        && (addressing.is_gatherable()
            || addressing.format.is_compressed() && addressing.region.len() <= u32::MAX.into())
        && addressing.first_resident_mip < addressing.mip_levels
        && matches!(sampler.filter.reduction, Reduction::Standard | Reduction::Comparison)
}

pub(super) fn sample(
    batch: &mut Batch,
    request: &SampleRequest,
    logger: Option<&TexelLogger>,
    mut outputs: OutputRows,
) {
    let level = batch.level;
    let mapping = request.mapping();
    let mut cache = BlockCache::default();
    let channels = mapping.sources(wanted(&outputs));
    let mut by_mip = [[Group::ZERO; 4]; 2];
    let mut corners = [[Group::ZERO; 4]; 4];
    for (group, active) in active_groups(batch.mask) {
        let plan = lod::plan(level, request, group);
        let (probes, blends_mips) = extent(level, &plan, active);
        for (mip, mean) in by_mip.iter_mut().enumerate().take(1 + usize::from(blends_mips)) {
            for index in 0..probes {
                let probe = PlanarProbe { group, active, mip: mip as u32, index, channels };
                add_probe(level, request, &plan, probe, &mut cache, &mut corners, mean);
                logger.iter().for_each(|logger| log_probe(level, batch, request, &plan, probe, logger));
            }
        }
        if blends_mips {
            blend_mips(level, &plan, channels, &mut by_mip);
        }
        mapping.deliver(request.view.addressing().format, &by_mip[0], &mut outputs, group);
    }
}

#[derive(Clone, Copy)]
struct PlanarProbe {
    group: usize,
    active: u16,
    /// 1 for the coarser level.
    mip: u32,
    index: u32,
    /// The stored channels that are wanted.
    channels: u8,
}

/// A column or row, and where the border takes its place.
type AxisTexel<S> = (I32<S>, Mask<S>);

/// The two sides of one axis, and the second one's weight.
#[inline(always)]
fn axis<S: Simd>(
    request: &SampleRequest,
    plan: &SamplePlan,
    probe: PlanarProbe,
    mip: U32<S>,
    axis: usize,
) -> ([AxisTexel<S>; 2], F32<S>) {
    let s = mip.simd();
    let mode = request.sampler.address[axis];
    let size = s.load(&request.view.addressing().size[axis]).permute(mip).as_i32();
    let mut coordinate = s.load_f32(&plan.position[axis]);
    if request.sampler.filter.anisotropic {
        coordinate += s.load_f32(&plan.line[axis]) * lod::along_line(s, probe.index, &plan.probes);
    }
    let scaled = reduce_range(mode, coordinate) * size.to_f32();
    let position = s.mask(plan.linear).select(linear_position(scaled), scaled.floor().trunc_to_i32() << 8);
    let first = (position >> 8) + offset(s, request, axis, probe.group);
    ([address(mode, first, size), address(mode, first + 1, size)], fraction(position))
}

/// The sides of an axis that count, as a first texel, whether the one after it counts too, and whether any does.
#[inline(always)]
fn counted_sides<S: Simd>(
    ([(first, first_is_border), (second, second_is_border)], weight): ([AxisTexel<S>; 2], F32<S>),
    mode: AddressMode,
) -> (U32<S>, Mask<S>, Mask<S>) {
    let second_counts = weight.ne(0.0) & !second_is_border;
    // Only a mirror puts the second before the first: otherwise it has wrapped round.
    let is_mirrored = if mode == AddressMode::Wrap { first.simd().mask(0) } else { second.lt(first) };
    let start = (second_counts & (first_is_border | is_mirrored)).select(second, first);
    (start.as_u32(), second_counts & !first_is_border & first.ne(second), second_counts | !first_is_border)
}

/// Makes `mean` that of the probes so far. `corners` is scratch space, by channel.
#[kernel]
fn add_probe<S: Simd>(
    s: S,
    request: &SampleRequest,
    plan: &SamplePlan,
    probe: PlanarProbe,
    cache: &mut BlockCache,
    corners: &mut [[Group; 4]; 4],
    mean: &mut [Group; 4],
) {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let format = addressing.format;
    let codec = addressing.codec;
    let mip = ((s.load(&plan.level) >> 8) + probe.mip).min(addressing.mip_levels - 1);
    let (columns, across) = axis(request, plan, probe, mip, 0);
    let (rows, down) = axis(request, plan, probe, mip, 1);
    let start = s.load(&addressing.offset).permute(mip) + s.load(&plan.slice) * addressing.z_pitch.0[0];
    let pitch = s.load(&addressing.row_pitch).permute(mip);
    let block_shift = if format.is_compressed() { 2 } else { 0 };
    for corner in 0..if plan.linear == 0 { 1 } else { 4 } {
        let (x, x_border) = columns[corner % 2];
        let (y, y_border) = rows[corner / 2];
        let x = x.as_u32();
        let y = y.as_u32();
        let offsets = start + (y >> block_shift) * pitch + (x >> block_shift) * format.bytes();
        let words = match block_shift {
            0 => gather_words(span, offsets, format.words()),
            _ => cache.texels(format, span, offsets, [x, y, mip], probe.active),
        };
        for channel in set_lanes(probe.channels.into()) {
            let value = codec.unpack(channel, words[codec.word_of(channel)]).as_f32();
            conditioned(request, probe.group, channel, x_border | y_border, value).store(&mut corners[channel][corner]);
        }
    }
    let share = s.load(&plan.probes).gt(probe.index).keep(s.f32(1.0 / (probe.index + 1) as f32));
    for channel in set_lanes(probe.channels.into()) {
        let [top_left, top_right, bottom_left, bottom_right] = &corners[channel];
        let mut value = s.load_f32(top_left);
        if plan.linear != 0 {
            let bottom = lerp(s.load_f32(bottom_left), s.load_f32(bottom_right), across);
            value = lerp(lerp(value, s.load_f32(top_right), across), bottom, down);
        }
        if probe.index > 0 {
            value = lerp(s.load_f32(&mean[channel]), value, share);
        }
        value.store(&mut mean[channel]);
    }
}

/// Hands the texels that have weight to the logger.
#[kernel]
fn log_probe<S: Simd>(
    s: S,
    batch: &mut Batch,
    request: &SampleRequest,
    plan: &SamplePlan,
    probe: PlanarProbe,
    logger: &TexelLogger,
) {
    let level = s.load(&plan.level);
    let mip = ((level >> 8) + probe.mip).min(request.view.addressing().mip_levels - 1);
    let has_weight = if probe.mip == 0 { u16::MAX } else { (level & 255).ne(0).bits() };
    let (x, right, in_columns) = counted_sides(axis(request, plan, probe, mip, 0), request.sampler.address[0]);
    let (y, lower, in_rows) = counted_sides(axis(request, plan, probe, mip, 1), request.sampler.address[1]);
    let lanes = probe.active & has_weight & (s.load(&plan.probes).gt(probe.index) & in_columns & in_rows).bits();
    let squares = Squares::of_one([x, y, s.load(&plan.slice)], mip).reaching(right, lower);
    logger.log_squares(&mut batch.listener, (probe.group, lanes), squares, probe.mip == 1);
}

#[kernel]
fn blend_mips<S: Simd>(s: S, plan: &SamplePlan, channels: u8, by_mip: &mut [[Group; 4]; 2]) {
    let [finer, coarser] = by_mip;
    for channel in set_lanes(channels.into()) {
        lerp(s.load_f32(&finer[channel]), s.load_f32(&coarser[channel]), fraction(s.load_i32(&plan.level)))
            .store(&mut finer[channel]);
    }
}
