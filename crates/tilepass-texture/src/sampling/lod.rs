//! At what level of detail each lane samples.

use bytemuck::Zeroable;
use tilepass_lanes::{
    F32, GROUPS, Group, Level, Mask, Row, Simd, U32, active_groups, busy_groups, kernel, quad_pattern, transpose_quads,
};

use super::cube;
use super::plan::Levels;
use super::request::{Lod, SampleRequest};
use crate::codec::each_channel;
use crate::{FilterType, Input, OutputRows, TextureView, ViewDimension};

/// The most probes of an anisotropic sample.
const MAX_ANISOTROPY: u32 = 16;

/// Each lane's line of anisotropy.
#[derive(Zeroable)]
pub(super) struct AnisotropyLines {
    /// In u and v.
    pub lengths: [Row; 2],
    pub probes: Row,
}

/// How each coordinate changes across and down the screen.
type Steps<S> = [[F32<S>; 2]; 3];

/// What follows from the steps of sixteen lanes.
#[derive(Clone, Copy)]
struct Detail<S: Simd> {
    lod: F32<S>,
    line: [F32<S>; 2],
    probes: U32<S>,
}

/// Within 0.001 of the binary logarithm, and exact at powers of two. Zero gives -127.
#[inline(always)]
fn log2<S: Simd>(value: F32<S>) -> F32<S> {
    /// log2(1 + m) / m, interpolated at Chebyshev nodes; the highest power first.
    const RATIO: [f32; 4] = [-0.105_659_2, 0.364_018_8, -0.700_778_1, 1.442_068];
    let exponent = ((value.abs().as_i32() >> 23) - 127).to_f32();
    let mantissa = (value.as_u32() & 0x007f_ffff | 0x3f80_0000).as_f32() - 1.0;
    exponent + (((mantissa * RATIO[0] + RATIO[1]) * mantissa + RATIO[2]) * mantissa + RATIO[3]) * mantissa
}

#[inline(always)]
fn axes(request: &SampleRequest) -> usize {
    match request.dimension {
        ViewDimension::Texture1D => 1,
        ViewDimension::Texture2D => 2,
        ViewDimension::Texture3D | ViewDimension::TextureCube => 3,
    }
}

/// The steps of one group's lanes; on a cube, within their faces.
#[inline(always)]
fn lane_steps<S: Simd>(s: S, request: &SampleRequest, group: usize) -> Steps<S> {
    let mut position = [s.f32(0.0); 3];
    let mut steps = [[s.f32(0.0); 2]; 3];
    for axis in 0..3 {
        if axis < axes(request) {
            position[axis] = request.sample.coordinates[axis].group(s, group).as_f32();
            steps[axis] = derivatives(&request.sample.lod, axis, position[axis], group);
        }
    }
    if request.dimension == ViewDimension::TextureCube { cube::steps_on_face(position, steps) } else { steps }
}

#[inline(always)]
fn derivatives<S: Simd>(lod: &Lod, axis: usize, coordinate: F32<S>, group: usize) -> [F32<S>; 2] {
    let s = coordinate.simd();
    if let Lod::Gradients { ddx, ddy } = lod {
        return [ddx[axis].group(s, group).as_f32(), ddy[axis].group(s, group).as_f32()];
    }
    let origin = coordinate.shuffle::<{ quad_pattern([0; 4]) }>();
    [
        coordinate.shuffle::<{ quad_pattern([1; 4]) }>() - origin,
        coordinate.shuffle::<{ quad_pattern([2; 4]) }>() - origin,
    ]
}

/// The steps of the quads of four groups. Lane `4 × quad + group` stands for a quad.
#[inline(always)]
fn quad_steps<S: Simd>(s: S, request: &SampleRequest, first: usize, last: usize) -> Steps<S> {
    let mut steps = [[s.f32(0.0); 2]; 3];
    for axis in 0..3 {
        if axis < axes(request) {
            let input = request.sample.coordinates[axis];
            let [origin, right, below, _] = transpose_quads([
                input.group(s, first),
                input.group(s, last.min(first + 1)),
                input.group(s, last.min(first + 2)),
                input.group(s, last.min(first + 3)),
            ]);
            steps[axis] = [right.as_f32() - origin.as_f32(), below.as_f32() - origin.as_f32()];
        }
    }
    steps
}

/// The squared lengths, in texels, of the steps across and down the screen.
#[inline(always)]
fn squared_steps<S: Simd>(s: S, view: &TextureView, derivatives: &[[F32<S>; 2]]) -> [F32<S>; 2] {
    let mut squares = [s.f32(0.0); 2];
    for (axis, &[across, down]) in derivatives.iter().enumerate() {
        let size = view.addressing().size[axis].0[0] as f32;
        let across = across * size;
        let down = down * size;
        squares = [squares[0] + across * across, squares[1] + down * down];
    }
    squares
}

#[inline(always)]
fn detail<S: Simd>(s: S, request: &SampleRequest, steps: &Steps<S>) -> Detail<S> {
    let [across, down] = match axes(request) {
        3 => squared_steps(s, request.view, steps),
        _ => squared_steps(s, request.view, &steps[..2]),
    };
    let major_squared = across.max_or(down);
    if !request.filter.anisotropic {
        return Detail { lod: log2(major_squared) * 0.5, line: [s.f32(0.0); 2], probes: s.u32(1) };
    }
    let [u, v, _] = *steps;
    let size = &request.view.addressing().size;
    let area = ((u[0] * v[1] - v[0] * u[1]) * (size[0].0[0] as f32 * size[1].0[0] as f32)).abs();
    let is_across = across.gt(down);
    let limit = request.sampler.max_anisotropy.min(MAX_ANISOTROPY) as f32;
    let ratio = (major_squared / area).clamp(1.0, limit);
    let minor = major_squared.sqrt() / ratio;
    // A ratio that is whole but for rounding must not cost another probe.
    let probes = (ratio * minor.min_or(1.0) - 1.0 / 256.0).clamp(1.0, limit).ceil();
    let is_line = probes.gt(1.0);
    Detail {
        lod: log2(minor),
        line: [is_line.keep(is_across.select(u[0], u[1])), is_line.keep(is_across.select(v[0], v[1]))],
        probes: probes.trunc_to_i32().as_u32(),
    }
}

/// `computed` or the instruction's own level, with both biases.
#[inline(always)]
fn biased<S: Simd>(request: &SampleRequest, computed: F32<S>, group: usize) -> F32<S> {
    let s = computed.simd();
    let lod = match request.sample.lod {
        Lod::Implicit { bias } => computed + bias.group(s, group).as_f32(),
        Lod::Level(level) => level.group(s, group).as_f32(),
        Lod::Gradients { .. } => computed,
    };
    lod + request.sampler.mip_lod_bias
}

/// Applies the sampler's, the instruction's and the resource's clamps. The lower bounds win.
#[inline(always)]
fn clamped<S: Simd>(request: &SampleRequest, lod: F32<S>, group: usize) -> F32<S> {
    let SampleRequest { view, sampler, sample, .. } = request;
    let lod = lod
        .max_or(0.0)
        .min_or(sampler.max_lod.min(f32::MAX))
        .max_or(sampler.min_lod.max(view.addressing().min_lod).max(0.0));
    match sample.min_lod {
        Some(min_lod) => lod.max(min_lod.group(lod.simd(), group).as_f32()),
        None => lod,
    }
}

/// The level of the view, with eight bits of fraction, and the lanes that filter linearly within it if not all do the
/// same.
#[inline(always)]
fn level_and_filter<S: Simd>(request: &SampleRequest, computed: F32<S>, group: usize) -> (U32<S>, Mask<S>) {
    let filter = request.filter;
    let lod = clamped(request, biased(request, computed, group), group);
    let last = (request.view.addressing().mip_levels - 1) as f32;
    let level = (lod.min_or(last) * 256.0).round_to_i32().as_u32();
    (
        if filter.mip == FilterType::Linear { level } else { (level + 128) & !255 },
        if filter.mag == FilterType::Linear { lod.le(0.0) } else { lod.gt(0.0) },
    )
}

/// Returns whether some lane has several probes, and if so has set `lines`.
#[inline]
pub(super) fn choose_levels(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    levels: &mut Levels,
    lines: &mut AnisotropyLines,
) -> bool {
    let SampleRequest { view, sample, filter, .. } = *request;
    let is_anisotropic = filter.anisotropic && !matches!(sample.lod, Lod::Level(_));
    if request.is_gather || view.addressing().mip_levels == 1 && filter.min == filter.mag && !is_anisotropic {
        levels.set_whole(0);
        return false;
    }
    let has_one_clamp = !matches!(sample.min_lod, Some(Input::Lanes(_)));
    let is_cube = request.dimension == ViewDimension::TextureCube;
    match sample.lod {
        Lod::Level(Input::Uniform(_)) if has_one_clamp => {
            choose_for_all(level, request, levels);
            false
        }
        Lod::Implicit { bias: Input::Uniform(_) } if has_one_clamp && !is_cube => match is_anisotropic {
            true => choose_by_quad::<true>(level, mask, request, levels, lines),
            false => choose_by_quad::<false>(level, mask, request, levels, lines),
        },
        _ => choose_by_lane(level, mask, request, levels, lines),
    }
}

#[kernel]
fn choose_for_all<S: Simd>(s: S, request: &SampleRequest, levels: &mut Levels) {
    let (level, linear) = level_and_filter(request, s.f32(0.0), 0);
    let level = level.to_array()[0];
    levels.set_whole(level >> 8);
    levels.linear = [linear.bits(); GROUPS];
    if !level.is_multiple_of(256) {
        levels.coarser = u16::MAX;
        levels.lanes.fill(Group::splat(level));
    }
}

#[kernel]
fn choose_by_quad<S: Simd, const IS_ANISOTROPIC: bool>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    levels: &mut Levels,
    lines: &mut AnisotropyLines,
) -> bool {
    assert!(request.filter.anisotropic == IS_ANISOTROPIC && matches!(request.sample.lod, Lod::Implicit { .. }));
    let groups = mask.len().clamp(1, GROUPS);
    let mut has_lines = false;
    let mut by_quad = [s.u32(0); 4];
    for quarter in 0..groups.div_ceil(4) {
        let detail = detail(s, request, &quad_steps(s, request, 4 * quarter, groups - 1));
        let (level, linear) = level_and_filter(request, detail.lod, 0);
        // The quarters that a short batch lacks repeat its last.
        by_quad[quarter..].fill(level);
        has_lines |= IS_ANISOTROPIC && detail.probes.gt(1).any();
        for index in 0..4 {
            let group = 4 * quarter + index;
            if request.common_filter().is_none() {
                levels.linear[group] = linear.to_u32().spread(index).as_i32().sign_bits();
            }
            if IS_ANISOTROPIC {
                detail.probes.spread(index).store(&mut lines.probes[group]);
                detail.line[0].as_u32().spread(index).store(&mut lines.lengths[0][group]);
                detail.line[1].as_u32().spread(index).store(&mut lines.lengths[1][group]);
            }
        }
    }
    let [a, b, c, d] = by_quad;
    let first = a.to_array()[0];
    let differences = a ^ first | b ^ first | c ^ first | d ^ first;
    if first.is_multiple_of(256) && differences.eq(0).all() {
        levels.set_whole(first >> 8);
        return has_lines;
    }
    for (quads, groups) in by_quad.into_iter().zip(levels.lanes.as_chunks_mut::<4>().0) {
        each_channel!(index => quads.spread(index).store(&mut groups[index]));
    }
    let least_fraction = (a & 255).min(b & 255).min((c & 255).min(d & 255));
    if (differences.lt(256) & least_fraction.ne(0)).all() {
        (levels.is_shared, levels.first, levels.coarser) = (true, first >> 8, u16::MAX);
    } else {
        summarise(s, mask, levels);
    }
    has_lines
}

#[kernel]
fn choose_by_lane<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    levels: &mut Levels,
    lines: &mut AnisotropyLines,
) -> bool {
    let mut has_lines = false;
    for group in busy_groups(active_groups(mask)) {
        let mut computed = s.f32(0.0);
        if !matches!(request.sample.lod, Lod::Level(_)) {
            let detail = detail(s, request, &lane_steps(s, request, group));
            computed = detail.lod;
            if request.filter.anisotropic {
                has_lines |= detail.probes.gt(1).bits() & mask[group] != 0;
                detail.probes.store(&mut lines.probes[group]);
                detail.line[0].store(&mut lines.lengths[0][group]);
                detail.line[1].store(&mut lines.lengths[1][group]);
            }
        }
        let (level, linear) = level_and_filter(request, computed, group);
        level.store(&mut levels.lanes[group]);
        levels.linear[group] = linear.bits();
    }
    summarise(s, mask, levels);
    has_lines
}

/// Finds what the active lanes' levels have in common.
#[inline(always)]
fn summarise<S: Simd>(s: S, mask: &[u16], levels: &mut Levels) {
    let mut active = mask.iter().zip(&levels.lanes).filter(|&(&lanes, _)| lanes != 0);
    let first = active.next().map_or(0, |(lanes, group)| group.0[lanes.trailing_zeros() as usize % 16]);
    let (mut others, mut coarser) = (0, 0);
    for (group, (&lanes, level)) in mask.iter().zip(&levels.lanes).enumerate() {
        let level = s.load_i32(level);
        others |= (level ^ first as i32).gt(255).bits() & lanes;
        coarser |= u16::from((level & 255).gt(0).bits() & lanes != 0) << group;
    }
    (levels.is_shared, levels.first, levels.coarser) = (others == 0, first >> 8, coarser);
}

/// The clamped level of detail, and the unclamped one.
#[kernel]
pub(super) fn query<S: Simd>(s: S, mask: &[u16], request: &SampleRequest, outputs: &mut OutputRows) {
    let last = (request.view.addressing().mip_levels - 1) as f32;
    for group in busy_groups(active_groups(mask)) {
        let unclamped = biased(request, detail(s, request, &lane_steps(s, request, group)).lod, group);
        if let Some(output) = outputs[0].as_mut().filter(|_| request.is_resident) {
            clamped(request, unclamped, group).min_or(last).store(&mut output[group]);
        }
        if let Some(output) = &mut outputs[1] {
            unclamped.store(&mut output[group]);
        }
    }
}
