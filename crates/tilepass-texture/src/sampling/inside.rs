//! Locates the footprints that lie inside their image, or at worst wrap round it. Most do.

use tilepass_lanes::{Group, I32, Simd, busy_groups, kernel, set_lanes};

use super::axis::{Snapping, array_slice, wrapped};
use super::plan::{Footprints, GroupSet, LaneMips};
use super::request::SampleRequest;
use crate::view::Addressing;
use crate::{AddressMode, FilterType, Input, ViewDimension};

/// What the third coordinate is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Third {
    Unused,
    ArraySlice,
    Depth,
    /// A depth that all lanes share, in one level.
    OneDepth,
}

/// What one loop is compiled for.
#[derive(Clone, Copy)]
struct Variant {
    third: Third,
    /// Whether whole repeats are dropped.
    wraps: bool,
    filter: FilterType,
    is_gather: bool,
}

/// Sets the positions, offsets and weights of the `footprints`' groups, but for those that it returns.
#[kernel]
pub(super) fn locate_inside<S: Simd, const IS_SHARED: bool>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    coordinates: &[Input; 3],
    mips: LaneMips,
    footprints: &mut Footprints,
) -> GroupSet {
    assert!(matches!(mips, LaneMips::Shared(_)) == IS_SHARED);
    let third = match request.dimension {
        ViewDimension::Texture3D => Third::Depth,
        _ if footprints.has_z => Third::ArraySlice,
        _ => Third::Unused,
    };
    let wraps = request.address[0] == AddressMode::Wrap;
    let mut offsets = [0; 3];
    for axis in 0..2 + usize::from(third == Third::Depth) {
        let mode = request.address[axis];
        match request.offsets(axis) {
            Input::Uniform(offset) if mode != AddressMode::Mirror && (mode == AddressMode::Wrap) == wraps => {
                offsets[axis] = offset;
            }
            _ => return footprints.groups,
        }
    }
    let (&[Input::Lanes(u), Input::Lanes(v), w], Some(filter)) = (coordinates, request.common_filter()) else {
        return footprints.groups;
    };
    let operands = Operands { mask, request, u: &u[..mask.len()], v: &v[..mask.len()], w, offsets, mips };
    macro_rules! each {
        ($third:expr, $filter:expr, $is_gather:expr) => {{
            let variant = Variant { third: $third, wraps: false, filter: $filter, is_gather: $is_gather };
            match wraps {
                true => locate_each(s, operands, Variant { wraps: true, ..variant }, footprints),
                false => locate_each(s, operands, variant, footprints),
            }
        }};
    }
    let mut left = match (third, filter, request.is_gather) {
        (Third::Unused, FilterType::Linear, false) => each!(Third::Unused, FilterType::Linear, false),
        (Third::Unused, _, true) => each!(Third::Unused, FilterType::Linear, true),
        (Third::Unused, FilterType::Point, _) => each!(Third::Unused, FilterType::Point, false),
        (Third::ArraySlice, _, is_gather) => each!(Third::ArraySlice, filter, is_gather),
        (Third::Depth, FilterType::Linear, _) if IS_SHARED && matches!(w, Input::Uniform(_)) => {
            each!(Third::OneDepth, FilterType::Linear, false)
        }
        (Third::Depth, FilterType::Linear, _) => each!(Third::Depth, FilterType::Linear, false),
        (Third::Depth | Third::OneDepth, ..) => return footprints.groups,
    };
    let axes = 2 + usize::from(third == Third::Depth);
    if wraps && offsets == [0; 3] && left != 0 {
        let lowest = Snapping::new(filter, request.is_gather, 0).position(s.f32(0.0));
        match axes {
            2 => wrap_round::<S, 2>(request.view.addressing(), mips, left, lowest, footprints),
            _ => wrap_round::<S, 3>(request.view.addressing(), mips, left, lowest, footprints),
        }
        left = 0;
    }
    for axis in 0..axes {
        let positions = &footprints.positions[axis];
        footprints.has_weight[axis] = set_lanes(footprints.groups & !left).any(
            #[inline(always)]
            |group| (s.load_i32(&positions[group]) & 255).gt(0).any(),
        );
    }
    left
}

/// Finishes some groups whose coordinates have lost their whole repeats. `lowest` is the position of coordinate 0.
#[inline(always)]
fn wrap_round<S: Simd, const AXES: usize>(
    addressing: &Addressing,
    mips: LaneMips,
    groups: GroupSet,
    lowest: I32<S>,
    footprints: &mut Footprints,
) {
    let s = lowest.simd();
    let first_layout = mips.layout(s, addressing, 0);
    for group in set_lanes(groups) {
        let layout = mips.layout_after(first_layout, addressing, group);
        for axis in 0..AXES {
            let end = layout.size[axis] << 8;
            let position = wrapped(s.load_i32(&footprints.positions[axis][group]).max(lowest), end);
            position.store(&mut footprints.positions[axis][group]);
            if axis == 0 {
                footprints.apart |= u16::from(position.gt(end - 256).any()) << group;
            }
        }
        footprints.set_offsets(addressing.region.span(), &layout, group, AXES == 3);
    }
    footprints.at_seams = groups;
}

#[derive(Clone, Copy)]
struct Operands<'a> {
    mask: &'a [u16],
    request: &'a SampleRequest<'a>,
    u: &'a [Group],
    v: &'a [Group],
    w: Input<'a>,
    offsets: [u32; 3],
    mips: LaneMips<'a>,
}

#[inline(always)]
fn locate_each<S: Simd>(s: S, operands: Operands, variant: Variant, footprints: &mut Footprints) -> GroupSet {
    let Operands { mask, request, u, v, w, offsets, mips } = operands;
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let slices = addressing.size[2].0[0];
    let mut first_layout = mips.layout(s, addressing, 0);
    let snapping = |axis: usize| Snapping::new(variant.filter, variant.is_gather, offsets[axis]);
    let snappings = [snapping(0), snapping(1), snapping(2)];
    // Lanes that share a level share the steps to their second texels, which must then exist even with no weight.
    let is_stepped = matches!(mips, LaneMips::Shared(_));
    let mut steps = [0; 3];
    for axis in 1..2 + usize::from(matches!(variant.third, Third::Depth | Third::OneDepth)) {
        if is_stepped && variant.filter == FilterType::Linear && first_layout.size[axis].to_array()[0] > 1 {
            steps[axis] = first_layout.pitch[axis].to_array()[0];
        }
    }
    // A position, and something that is negative if it lies outside.
    macro_rules! place {
        ($axis:expr, $coordinate:expr, $layout:expr) => {{
            let (coordinate, end) = ($coordinate.as_f32(), $layout.size[$axis] << 8);
            let reduced = if variant.wraps { coordinate - coordinate.floor() } else { coordinate };
            // What does not fit comes out as `i32::MIN`, which lies outside.
            let position = snappings[$axis].position(reduced * end.to_f32());
            (position, position | (end - (256 + i32::from(steps[$axis] != 0)) - position))
        }};
    }
    let limit = span.limit().saturating_sub(steps[1]).saturating_sub(steps[2]);
    let mut left = if limit == 0 { footprints.groups } else { 0 };
    if variant.third == Third::OneDepth {
        let (position, outside) = place!(2, w.group(s, 0), first_layout);
        footprints.positions[2].fill(Group(position.as_u32().to_array()));
        first_layout.start += (position.as_u32() >> 8) * first_layout.pitch[2];
        left |= if outside.sign_bits() == 0 { 0 } else { footprints.groups };
    }
    for group in busy_groups(footprints.groups) {
        let layout = mips.layout_after(first_layout, addressing, group);
        let has_w = matches!(variant.third, Third::ArraySlice | Third::Depth);
        let coordinates = [s.load(&u[group]), s.load(&v[group]), if has_w { w.group(s, group) } else { s.u32(0) }];
        let mut first = layout.start;
        let mut outside = s.i32(0);
        for axis in 0..2 + usize::from(variant.third == Third::Depth) {
            let (position, beyond) = place!(axis, coordinates[axis], layout);
            position.store(&mut footprints.positions[axis][group]);
            outside |= beyond;
            first += (position.as_u32() >> 8) * layout.pitch[axis];
        }
        if variant.third == Third::ArraySlice {
            let slice = array_slice(coordinates[2], slices);
            (slice << 8).store(&mut footprints.positions[2][group]);
            first += slice * layout.pitch[2];
        }
        if is_stepped {
            footprints.slices[0].left[0].set_up_to(limit, group, first);
        } else {
            footprints.slices[0].set(span, group, first, layout.pitch[1], None);
            if variant.third == Third::Depth {
                footprints.slices[1].set(span, group, first + layout.pitch[2], layout.pitch[1], None);
            }
        }
        left |= u16::from(outside.sign_bits() & mask[group] != 0) << group;
    }
    if is_stepped {
        (footprints.stepped, footprints.steps) = (footprints.groups & !left, [steps[1], steps[2]]);
    }
    left
}
