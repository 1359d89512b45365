//! From a plan to weighted texels: mip levels, probes along the line of anisotropy, and the corners of each.

use tilepass_lanes::{F32, Group, I32, Level, Mask, Simd, kernel};

use super::filter::fraction;
use super::lod::{self, SamplePlan};
use super::{SampleRequest, cube};
use crate::view::LaneTexels;
use crate::{AddressMode, ViewDimension};

/// One weighted texel for each lane. A lane that has a weight but no valid texel reads zero bits, or the border.
#[derive(Clone, Copy, Default)]
pub(super) struct Tap {
    pub(super) texels: LaneTexels,
    pub(super) weight: Group,
    pub(super) border: u16,
}

/// Bit 0 of the index steps in x, bit 1 in y and bit 2 in z.
pub(super) type CornerTaps = [Tap; 8];

/// Which bilinear footprint of a sample is meant.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    group: usize,
    active: u16,
    is_coarser_mip: bool,
    index: u32,
    /// Whether corners count even with no weight.
    is_gather: bool,
}

impl Probe {
    pub(super) fn gather(group: usize, active: u16) -> Probe {
        Probe { group, active, is_coarser_mip: false, index: 0, is_gather: true }
    }
}

/// Visits the taps of one group that have some weight.
pub(super) fn for_each_tap(
    level: Level,
    request: &SampleRequest,
    group: usize,
    active: u16,
    mut visit: impl FnMut(&Tap),
) {
    let plan = lod::plan(level, request, group);
    let (probes, blends_mips) = extent(level, &plan, active);
    let mut taps = CornerTaps::default();
    for is_coarser_mip in [false, true].into_iter().take(1 + usize::from(blends_mips)) {
        for index in 0..probes {
            let probe = Probe { group, active, is_coarser_mip, index, is_gather: false };
            let weighted = corners(level, request, &plan, probe, &mut taps);
            tilepass_lanes::set_lanes(weighted).for_each(|corner| visit(&taps[corner]));
        }
    }
}

/// Takes the whole repeats out of a coordinate, and limits it so that it fits fixed point. NaN gives 0.
#[inline(always)]
pub(super) fn reduce_range<S: Simd>(mode: AddressMode, coordinate: F32<S>) -> F32<S> {
    /// Beyond the reach of any texel offset.
    const LIMIT: f32 = 40.0;
    let reduced = match mode {
        AddressMode::Wrap => coordinate - coordinate.floor(),
        AddressMode::Mirror => coordinate - (coordinate * 0.5).floor() * 2.0,
        _ => coordinate.eq(coordinate).keep(coordinate).clamp(-LIMIT, LIMIT),
    };
    reduced.eq(reduced).keep(reduced)
}

/// The first of the two texels of a linear filter, and in the low eight bits the weight of the second.
#[inline(always)]
pub(super) fn linear_position<S: Simd>(scaled: F32<S>) -> I32<S> {
    (scaled * 256.0).round_to_i32() - 128
}

/// Only six bits of a texel offset count.
#[inline(always)]
pub(super) fn offset<S: Simd>(s: S, request: &SampleRequest, axis: usize, group: usize) -> I32<S> {
    (request.sample.offsets[axis].group(s, group) << 26).as_i32() >> 26
}

/// Brings a texel index into `0..size`, and says where the border takes its place.
#[inline(always)]
pub(super) fn address<S: Simd>(mode: AddressMode, texel: I32<S>, size: I32<S>) -> (I32<S>, Mask<S>) {
    let reflected = texel ^ (texel >> 31);
    let inside = match mode {
        AddressMode::Wrap => modulo(texel, size),
        AddressMode::Mirror => {
            let texel = modulo(texel, size << 1);
            texel.min((size << 1) - 1 - texel)
        }
        AddressMode::MirrorOnce => reflected,
        AddressMode::Clamp | AddressMode::Border => texel,
    };
    let clamped = inside.clamp(0, size - 1);
    (clamped, if mode == AddressMode::Border { clamped.ne(texel) } else { texel.simd().mask(0) })
}

#[inline(always)]
fn modulo<S: Simd>(value: I32<S>, size: I32<S>) -> I32<S> {
    value - ((value.to_f32() + 0.5) / size.to_f32()).floor().trunc_to_i32() * size
}

/// The two texels that one axis contributes.
#[derive(Clone, Copy)]
struct AxisTaps<S: Simd> {
    texels: [I32<S>; 2],
    weights: [F32<S>; 2],
    borders: [Mask<S>; 2],
}

/// The most probes that an active lane has, and whether one lies between two mip levels.
#[kernel]
pub(super) fn extent<S: Simd>(s: S, plan: &SamplePlan, active: u16) -> (u32, bool) {
    let mut probes = 1;
    while s.load(&plan.probes).gt(probes).bits() & active != 0 {
        probes += 1;
    }
    (probes, (s.load(&plan.level) & 255).ne(0).bits() & active != 0)
}

/// Fills in the corners of one probe, and returns the set of those in which some lane has weight.
#[kernel]
pub(super) fn corners<S: Simd>(
    s: S,
    request: &SampleRequest,
    plan: &SamplePlan,
    probe: Probe,
    taps: &mut CornerTaps,
) -> u16 {
    let addressing = request.view.addressing();
    let dimension = request.view.desc().dimension;
    let is_cube = dimension == ViewDimension::TextureCube;
    let axes = match dimension {
        ViewDimension::Texture1D => 1,
        ViewDimension::Texture3D => 3,
        _ => 2,
    };
    let level = s.load(&plan.level);
    let probes = s.load_i32(&plan.probes).to_f32();
    let linear = s.mask(plan.linear);
    let mip = ((level >> 8) + u32::from(probe.is_coarser_mip)).min(addressing.mip_levels - 1);
    let between = fraction(level.as_i32());
    let mip_weight = if probe.is_coarser_mip { between } else { s.f32(1.0) - between };
    let weight = (s.mask(probe.active) & probes.gt(probe.index as f32)).keep(mip_weight / probes);
    let along = lod::along_line(s, probe.index, &plan.probes);

    let fixed = AxisTaps { texels: [s.i32(0); 2], weights: [s.f32(1.0); 2], borders: [s.mask(0); 2] };
    let mut by_axis = [fixed, fixed, AxisTaps { texels: [s.load_i32(&plan.slice); 2], ..fixed }];
    let mut off_face = s.mask(0);
    for axis in 0..axes {
        let size = s.load(&addressing.size[axis]).permute(mip).as_i32();
        let mode = if is_cube { AddressMode::Clamp } else { request.sampler.address[axis] };
        let mut coordinate = s.load_f32(&plan.position[axis]);
        if axis < 2 && !probe.is_gather {
            coordinate += s.load_f32(&plan.line[axis]) * along;
        }
        let scaled = reduce_range(mode, coordinate) * size.to_f32();
        let position = linear.select(linear_position(scaled), scaled.floor().trunc_to_i32() << 8);
        let second_weight = (position & 255).to_f32() * (1.0 / 256.0);
        by_axis[axis].weights = [s.f32(1.0) - second_weight, second_weight];
        for side in 0..2 {
            let texel = (position >> 8) + side as i32;
            if is_cube {
                by_axis[axis].texels[side] = linear.select(texel.clamp(-1, size), texel.clamp(0, size - 1));
                off_face |= by_axis[axis].texels[side].as_u32().ge(size.as_u32());
            } else {
                let offset = offset(s, request, axis, probe.group);
                (by_axis[axis].texels[side], by_axis[axis].borders[side]) = address(mode, texel + offset, size);
            }
        }
    }

    let count = if probe.is_gather {
        4
    } else if plan.linear == 0 {
        1
    } else {
        1 << axes
    };
    for (corner, tap) in taps[..count].iter_mut().enumerate() {
        let mut weight = weight;
        let mut border = s.mask(0);
        for (axis, pair) in by_axis.iter().enumerate() {
            let side = corner >> axis & 1;
            pair.texels[side].store(&mut tap.texels.position[axis]);
            weight *= pair.weights[side];
            border |= pair.borders[side];
        }
        mip.store(&mut tap.texels.mip);
        weight.store(&mut tap.weight);
        tap.border = if plan.is_resident { border.bits() } else { 0 };
    }
    if off_face.any() {
        let sizes = s.load(&addressing.size[0]).permute(mip).to_array();
        cube::cross_edges(&mut taps[..count], off_face.bits() & probe.active, &sizes);
    }
    let mut weighted = 0;
    for (corner, tap) in taps[..count].iter_mut().enumerate() {
        let counted = if probe.is_gather { probe.active } else { s.load(&tap.weight).ne(0).bits() };
        tap.texels.valid = if plan.is_resident { counted & !tap.border } else { 0 };
        weighted |= u16::from(counted != 0) << corner;
    }
    weighted
}
