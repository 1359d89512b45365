//! Where each lane samples, and at what level of detail.

use tilepass_lanes::{F32, Group, Simd, U32, kernel, quad_pattern};

use super::{Lod, SampleRequest, cube};
use crate::{FilterType, TextureView, ViewDimension};

/// The most probes of an anisotropic sample.
const MAX_ANISOTROPY: u32 = 16;

/// One group's sample, before texels are chosen.
#[derive(Clone, Copy, Default)]
pub(super) struct SamplePlan {
    /// Normalised u, v and w; on a cube, within the face.
    pub(super) position: [Group; 3],
    /// The array slice; six times the cube plus the face.
    pub(super) slice: Group,
    /// The mip level, with eight bits of fraction.
    pub(super) level: Group,
    /// The line of anisotropy in u and v, and how many probes lie along it.
    pub(super) line: [Group; 2],
    pub(super) probes: Group,
    pub(super) clamped_lod: Group,
    pub(super) unclamped_lod: Group,
    /// The lanes that filter linearly within a level.
    pub(super) linear: u16,
    /// Whether the resource's LOD clamp leaves something to read.
    pub(super) is_resident: bool,
}

impl SamplePlan {
    pub(super) fn for_gather(self, view: &TextureView) -> SamplePlan {
        SamplePlan {
            level: Group::ZERO,
            linear: u16::MAX,
            is_resident: view.addressing().first_resident_mip == 0,
            ..self
        }
    }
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

/// How one coordinate changes across and down the screen.
#[inline(always)]
pub(super) fn derivatives<S: Simd>(lod: &Lod, axis: usize, coordinate: F32<S>, group: usize) -> [F32<S>; 2] {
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
pub(super) fn isotropic_lod<S: Simd>(s: S, view: &TextureView, derivatives: &[[F32<S>; 2]]) -> F32<S> {
    let [across, down] = squared_steps(s, view, derivatives);
    log2(across.max_or(down)) * 0.5
}

/// Sets the plan's line and probes, and gives the level of detail of each probe.
#[inline(always)]
fn anisotropic_lod<S: Simd>(s: S, request: &SampleRequest, [u, v]: [[F32<S>; 2]; 2], plan: &mut SamplePlan) -> F32<S> {
    let size = &request.view.addressing().size;
    let [across, down] = squared_steps(s, request.view, &[u, v]);
    let area = ((u[0] * v[1] - v[0] * u[1]) * (size[0].0[0] as f32 * size[1].0[0] as f32)).abs();
    let is_across = across.gt(down);
    let major_squared = across.max_or(down);
    let limit = request.sampler.max_anisotropy.clamp(1, MAX_ANISOTROPY) as f32;
    let ratio = (major_squared / area).clamp(1.0, limit);
    let minor = major_squared.sqrt() / ratio;
    // A ratio that is whole but for rounding must not cost another probe.
    let probes = (ratio * minor.min_or(1.0) - 1.0 / 256.0).clamp(1.0, limit).ceil();
    probes.trunc_to_i32().store(&mut plan.probes);
    probes.gt(1.0).keep(is_across.select(u[0], u[1])).store(&mut plan.line[0]);
    probes.gt(1.0).keep(is_across.select(v[0], v[1])).store(&mut plan.line[1]);
    log2(minor)
}

/// Where a probe lies on the line of anisotropy, from -0.5 to 0.5.
#[inline(always)]
pub(super) fn along_line<S: Simd>(s: S, probe: u32, probes: &Group) -> F32<S> {
    s.f32(probe as f32 + 0.5) / s.load_i32(probes).to_f32() - 0.5
}

/// `computed` or the instruction's own level, with both biases.
#[inline(always)]
pub(super) fn biased<S: Simd>(request: &SampleRequest, computed: F32<S>, group: usize) -> F32<S> {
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
pub(super) fn clamped<S: Simd>(request: &SampleRequest, lod: F32<S>, group: usize) -> F32<S> {
    let SampleRequest { view, sampler, sample } = request;
    let lod = lod
        .max_or(0.0)
        .min_or(sampler.max_lod.min(f32::MAX))
        .max_or(sampler.min_lod.max(view.addressing().min_lod).max(0.0));
    match sample.min_lod {
        Some(min_lod) => lod.max(min_lod.group(lod.simd(), group).as_f32()),
        None => lod,
    }
}

/// A clamped level of detail as a level of the view, with eight bits of fraction.
#[inline(always)]
pub(super) fn fixed_level<S: Simd>(request: &SampleRequest, lod: F32<S>) -> U32<S> {
    let last = (request.view.addressing().mip_levels - 1) as f32;
    let level = (lod.min_or(last) * 256.0).round_to_i32().as_u32();
    if request.sampler.filter.mip == FilterType::Linear { level } else { (level + 128) & !255 }
}

/// The nearest of `count` slices.
#[inline(always)]
pub(super) fn array_slice<S: Simd>(coordinate: U32<S>, count: u32) -> U32<S> {
    coordinate.as_f32().clamp(0.0, (count - 1) as f32).round_to_i32().as_u32()
}

#[kernel]
pub(super) fn plan<S: Simd>(s: S, request: &SampleRequest, group: usize) -> SamplePlan {
    let SampleRequest { view, sampler, sample } = *request;
    let addressing = view.addressing();
    let dimension = view.desc().dimension;
    let zero = s.f32(0.0);
    let mut position = [zero; 3];
    let mut steps = [[zero; 2]; 3];
    let axes = match dimension {
        ViewDimension::Texture1D => 1,
        ViewDimension::Texture2D => 2,
        ViewDimension::Texture3D | ViewDimension::TextureCube => 3,
    };
    for axis in 0..axes {
        position[axis] = sample.coordinates[axis].group(s, group).as_f32();
        steps[axis] = derivatives(&sample.lod, axis, position[axis], group);
    }
    let next = sample.coordinates[axes].group(s, group);
    let slices = addressing.size[2].0[0];
    let slice = match dimension {
        ViewDimension::Texture3D => s.u32(0),
        ViewDimension::TextureCube => array_slice(next, slices / 6) * 6 + cube::project(&mut position, &mut steps),
        _ => array_slice(next, slices),
    };

    let mut plan = SamplePlan { probes: Group::splat(1), ..SamplePlan::default() };
    let lod = match sample.lod {
        Lod::Level(_) => zero,
        _ if sampler.filter.anisotropic && dimension == ViewDimension::Texture2D => {
            anisotropic_lod(s, request, [steps[0], steps[1]], &mut plan)
        }
        _ => isotropic_lod(s, view, &steps),
    };
    let unclamped = biased(request, lod, group);
    let lod = clamped(request, unclamped, group);
    plan.is_resident = addressing.first_resident_mip < addressing.mip_levels;
    let is_linear = |filter| if filter == FilterType::Linear { u16::MAX } else { 0 };
    let magnifies = lod.le(0.0).bits();
    plan.linear = magnifies & is_linear(sampler.filter.mag) | !magnifies & is_linear(sampler.filter.min);
    let mut level = fixed_level(request, lod);
    if addressing.format.is_integer() {
        plan.linear = 0;
        plan.probes = Group::splat(1);
        level = (level + 128) & !255;
    }
    level.store(&mut plan.level);
    unclamped.store(&mut plan.unclamped_lod);
    if plan.is_resident {
        lod.min_or((addressing.mip_levels - 1) as f32).store(&mut plan.clamped_lod);
    }
    slice.store(&mut plan.slice);
    for axis in 0..3 {
        position[axis].store(&mut plan.position[axis]);
    }
    plan
}
