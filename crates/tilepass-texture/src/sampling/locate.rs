//! Finds each lane's texels in its mip levels.
//!
//! A *position* is the first of two texels along an axis, with the weight of the second in eight bits below it. Most
//! groups lie inside their image, where the address modes have nothing to do.

use tilepass_lanes::{F32, GROUPS, Group, I32, Level, Mask, Simd, U32, kernel, set_lanes};

use super::cube;
use super::footprint::{BatchPlan, BilinearFootprint, active_groups, array_slice, modulo, steps_in_row};
use super::request::SampleRequest;
use crate::view::Addressing;
use crate::{AddressMode, Input, ViewDimension};

/// A texture of this size stays in the cache beside the tile.
const CACHED_BYTES: usize = 64 << 10;

/// Only six bits of a texel offset count.
const OFFSET_SHIFT: u32 = 26;

/// The mip level of each lane.
#[derive(Clone, Copy)]
struct MipLayout<S: Simd> {
    size: [I32<S>; 3],
    row_pitch: U32<S>,
    z_pitch: U32<S>,
    offset: U32<S>,
}

impl<S: Simd> MipLayout<S> {
    #[inline(always)]
    fn new(addressing: &Addressing, pick: impl Fn(&Group) -> U32<S>) -> Self {
        let Addressing { size: [width, height, depth], row_pitch, z_pitch, offset, .. } = addressing;
        Self {
            size: [pick(width).as_i32(), pick(height).as_i32(), pick(depth).as_i32()],
            row_pitch: pick(row_pitch),
            z_pitch: pick(z_pitch),
            offset: pick(offset),
        }
    }

    #[inline(always)]
    fn of_all(s: S, addressing: &Addressing, mip: u32) -> Self {
        Self::new(
            addressing,
            #[inline(always)]
            |by_mip| s.u32(by_mip.0[mip as usize % 16]),
        )
    }

    #[inline(always)]
    fn of_each(addressing: &Addressing, mip: U32<S>) -> Self {
        Self::new(
            addressing,
            #[inline(always)]
            |by_mip| mip.simd().load(by_mip).permute(mip),
        )
    }
}

/// How one coordinate becomes positions. The choices are numbers, which keeps branches out of the loop.
#[derive(Clone, Copy)]
struct Axis<'a> {
    coordinates: Input<'a>,
    mirrors: bool,
    /// All ones if whole repeats are dropped.
    wraps: u32,
    /// The texel offsets, if they differ between lanes, and otherwise the one for all in fixed point.
    lane_offsets: Option<&'a [Group]>,
    offset: i32,
    /// A gather gives all four texels weight.
    forced_weight: i32,
    /// Zero if positions are clamped to the image, and otherwise the bits that lift the bound.
    unbounded: i32,
}

impl<'a> Axis<'a> {
    #[inline(always)]
    fn new(request: &SampleRequest<'a>, coordinates: &[Input<'a>; 3], axis: usize) -> Self {
        let mode = request.address[axis];
        let offsets = if request.offset_axes >> axis & 1 != 0 { request.sample.offsets[axis] } else { Input::ZERO };
        let (lane_offsets, offset) = match offsets {
            Input::Lanes(groups) => (Some(groups), 0),
            Input::Uniform(offset) => (None, (offset << OFFSET_SHIFT) as i32 >> (OFFSET_SHIFT - 8)),
        };
        Self {
            coordinates: coordinates[axis],
            mirrors: mode == AddressMode::Mirror,
            wraps: if mode == AddressMode::Wrap { u32::MAX } else { 0 },
            lane_offsets,
            offset,
            forced_weight: if request.is_gather { 128 } else { 0 },
            unbounded: if mode == AddressMode::Clamp && !request.is_gather { 0 } else { i32::MAX },
        }
    }

    /// A group's coordinates without their whole repeats, and limited so that they fit fixed point. NaN gives 0.
    #[inline(always)]
    fn reduced<S: Simd>(self, s: S, group: usize) -> F32<S> {
        /// Beyond the reach of any texel offset.
        const LIMIT: f32 = 40.0;
        let coordinate = self.coordinates.group(s, group).as_f32();
        let mut repeats = (coordinate.floor().as_u32() & self.wraps).as_f32();
        if self.mirrors {
            repeats = (coordinate * 0.5).floor() * 2.0;
        }
        let reduced = coordinate - repeats;
        reduced.eq(reduced).keep(reduced.clamp(-LIMIT, LIMIT))
    }

    #[inline(always)]
    fn position<S: Simd>(self, reduced: F32<S>, size: I32<S>, linear: u16, group: usize) -> I32<S> {
        let s = size.simd();
        let scaled = reduced * (size << 8).to_f32();
        let mut position = scaled.round_to_i32() + (self.offset - 128);
        if linear != u16::MAX {
            position = s.mask(linear).select(position, (scaled.floor().trunc_to_i32() & !255) + self.offset);
        }
        if let Some(offsets) = self.lane_offsets {
            position += (s.load_i32(&offsets[group]) << OFFSET_SHIFT) >> (OFFSET_SHIFT - 8);
        }
        (position | self.forced_weight).clamp(-self.unbounded, (size - 1) << 8 | self.unbounded)
    }
}

/// Brings a texel index into `0..size`, and says where the border takes its place.
#[inline(always)]
fn address<S: Simd>(request: &SampleRequest, axis: usize, texel: I32<S>, size: I32<S>) -> (I32<S>, Mask<S>) {
    let mode = request.address[axis];
    let inside = match mode {
        AddressMode::Wrap if request.offset_axes == 0 => texel + texel.lt(0).keep(size) - texel.ge(size).keep(size),
        AddressMode::Wrap => modulo(texel, size),
        AddressMode::Mirror => {
            let texel = modulo(texel, size << 1);
            texel.min((size << 1) - 1 - texel)
        }
        AddressMode::MirrorOnce => texel ^ (texel >> 31),
        AddressMode::Clamp | AddressMode::Border => texel,
    };
    let clamped = inside.clamp(0, size - 1);
    (clamped, if mode == AddressMode::Border { clamped.ne(texel) } else { texel.simd().mask(0) })
}

/// The two texels of a position. The second is the first again if it has no weight.
#[inline(always)]
fn sides<S: Simd>(position: I32<S>) -> [I32<S>; 2] {
    [position >> 8, (position + 255) >> 8]
}

/// Fills in the plan's footprints, for the levels that it has.
#[inline]
pub(super) fn locate(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    coordinates: &[Input; 3],
    plan: &mut BatchPlan,
) {
    let at_edges = match (request.dimension, plan.is_one_level) {
        (ViewDimension::Texture3D, _) => locate_squares::<true, false>(level, mask, request, coordinates, plan),
        (_, true) => {
            find_positions(level, mask, request, coordinates, plan);
            locate_squares::<false, true>(level, mask, request, coordinates, plan)
        }
        (_, false) => locate_squares::<false, false>(level, mask, request, coordinates, plan),
    };
    plan.unusual = Default::default();
    for group in set_lanes(at_edges) {
        let own = &mut plan.groups[group];
        for mip in 0..own.mips() {
            for slice in 0..own.slices(mip) {
                let footprint = &mut own.footprints[slice][mip];
                if !footprint.is_square {
                    plan.unusual[group] |= locate_at_edges(level, request, mask[group], footprint);
                }
            }
        }
    }
}

/// Sets each group's positions in the one mip level that all share. A loop for each axis keeps its numbers in registers.
#[kernel]
fn find_positions<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    coordinates: &[Input; 3],
    plan: &mut BatchPlan,
) {
    let Some((first_group, _)) = active_groups(mask).next() else { return };
    let layout = MipLayout::of_all(s, request.view.addressing(), plan.groups[first_group].level.0[0] >> 8);
    for index in 0..2 {
        let axis = Axis::new(request, coordinates, index);
        // Idle groups cost less than a branch.
        for group in 0..mask.len().min(GROUPS) {
            let position = axis.position(axis.reduced(s, group), layout.size[index], plan.linear[group], group);
            position.store(&mut plan.positions[index][group]);
        }
    }
}

/// Returns the groups, as bits, in which a footprint reaches an edge and is still to be finished.
#[kernel]
fn locate_squares<S: Simd, const IS_3D: bool, const IS_ONE_LEVEL: bool>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    coordinates: &[Input; 3],
    plan: &mut BatchPlan,
) -> u16 {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let slices = addressing.size[2].0[0];
    let bytes = addressing.format.bytes();
    let prefetches = !IS_ONE_LEVEL && span.len() > CACHED_BYTES && addressing.is_gatherable();
    let axes =
        [Axis::new(request, coordinates, 0), Axis::new(request, coordinates, 1), Axis::new(request, coordinates, 2)];
    let Some((first_group, _)) = active_groups(mask).next() else { return 0 };
    let common_mip = plan.groups[first_group].level.0[0] >> 8;
    let common_layout = MipLayout::of_all(s, addressing, common_mip);
    let mut at_edges = 0;
    for (group, active) in active_groups(mask) {
        let linear = plan.linear[group];
        let own = &mut plan.groups[group];
        let [u, v] =
            if IS_ONE_LEVEL { [s.f32(0.0); 2] } else { [axes[0].reduced(s, group), axes[1].reduced(s, group)] };
        let level = s.load(&own.level);
        let has_coarser = !IS_ONE_LEVEL && (level & 255).ne(0).bits() & active != 0;
        own.has_coarser = has_coarser;
        for mip in 0..1 + usize::from(has_coarser) {
            let mut mips = s.u32(common_mip);
            let mut layout = common_layout;
            if !IS_ONE_LEVEL {
                mips = (level + 255 * mip as u32) >> 8;
                let leader = (own.level.0[active.trailing_zeros() as usize % 16] + 255 * mip as u32) >> 8;
                layout = if mips.ne(leader).bits() & active == 0 {
                    MipLayout::of_all(s, addressing, leader)
                } else {
                    MipLayout::of_each(addressing, mips)
                };
            }
            let [width, height, depth] = layout.size;
            let [x, y] = if IS_ONE_LEVEL {
                [s.load_i32(&plan.positions[0][group]), s.load_i32(&plan.positions[1][group])]
            } else {
                [axes[0].position(u, width, linear, group), axes[1].position(v, height, linear, group)]
            };
            let is_inside = x.as_u32().le(((width - 1) << 8).as_u32()) & y.as_u32().le(((height - 1) << 8).as_u32());
            let mut z = [s.i32(0); 2];
            own.has_deeper[mip % 2] = false;
            if IS_3D {
                let position = axes[2].position(axes[2].reduced(s, group), depth, linear, group);
                (position & 255).store(&mut own.deeper[mip % 2]);
                own.has_deeper[mip % 2] = (position & 255).ne(0).bits() & active != 0;
                z = sides(position);
            } else if slices > 1 {
                z[0] = array_slice(coordinates[2].group(s, group), slices).as_i32();
            }
            for slice in 0..if IS_3D { own.slices(mip) } else { 1 } {
                let footprint = &mut own.footprints[slice % 2][mip % 2];
                let (z, border) = if IS_3D { address(request, 2, z[slice % 2], depth) } else { (z[0], s.mask(0)) };
                (x & 255).store(&mut footprint.across);
                (y & 255).store(&mut footprint.down);
                (z.as_u32() << 4 | mips).store(&mut footprint.first.image);
                footprint.has_right = (x & 255).ne(0).bits() & active != 0;
                footprint.has_lower = (y & 255).ne(0).bits() & active != 0;
                footprint.is_square = (!is_inside | border).bits() & active == 0;
                if !footprint.is_square {
                    x.store(&mut footprint.positions[0]);
                    y.store(&mut footprint.positions[1]);
                    footprint.border_in_z = border.bits();
                    at_edges |= 1 << group;
                    continue;
                }
                let column = x.as_u32() >> 8;
                let row = y.as_u32() >> 8;
                let mut upper = layout.offset + row * layout.row_pitch + column * bytes;
                if slices > 1 {
                    upper += z.as_u32() * layout.z_pitch;
                }
                footprint.are_pairs = true;
                // Each odd lane is read through an even one, so that must lie in the image even if it is not active.
                footprint.are_close = IS_ONE_LEVEL
                    && addressing.window.is_none()
                    && (is_inside & steps_in_row(upper).le(2 * bytes)).all();
                (column | row << 16).store(&mut footprint.first.texel);
                footprint.left[0].set(span, upper);
                footprint.left[1].set(span, upper + layout.row_pitch);
                if prefetches {
                    for first in [0, 8] {
                        span.prefetch(&footprint.left[0], first);
                        span.prefetch(&footprint.left[1], first + 7);
                    }
                }
            }
        }
    }
    at_edges
}

/// Finishes a footprint whose positions, weights and first image are set. Returns the lanes that meet a border or a cube's corner.
#[kernel]
fn locate_at_edges<S: Simd>(s: S, request: &SampleRequest, active: u16, footprint: &mut BilinearFootprint) -> u16 {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let bytes = addressing.format.bytes();
    let is_cube = request.dimension == ViewDimension::TextureCube;
    let mip = s.load(&footprint.first.image) & 15;
    let z = s.load_i32(&footprint.first.image) >> 4;
    let layout = MipLayout::of_each(addressing, mip);
    let mut texels = [[s.i32(0); 2]; 2];
    let mut borders = [[0; 2]; 2];
    for axis in 0..2 {
        let size = layout.size[axis];
        let position = s.load_i32(&footprint.positions[axis]);
        if is_cube {
            // Only a point sample on a face's far edge starts beyond it, and that stays on the face.
            texels[axis] = sides(position.lt(size << 8).select(position, (size - 1) << 8));
            continue;
        }
        for (side, texel) in sides(position).into_iter().enumerate() {
            let (texel, border) = address(request, axis, texel, size);
            texels[axis][side] = texel;
            borders[axis][side] = border.bits();
        }
    }
    let mut unusual = 0;
    for (index, corner) in footprint.edges.iter_mut().enumerate() {
        let mut texel = [texels[0][index % 2], texels[1][index / 2], z];
        corner.border = borders[0][index % 2] | borders[1][index / 2] | footprint.border_in_z;
        corner.missing = 0;
        if is_cube {
            let (folded, missing) = cube::fold(texel, layout.size[0]);
            texel = folded;
            corner.missing = if request.is_gather { 0 } else { missing.bits() };
        }
        unusual |= corner.border | corner.missing;
        let [x, y, z] = [texel[0].as_u32(), texel[1].as_u32(), texel[2].as_u32()];
        (x | y << 16).store(&mut corner.texels.texel);
        (z << 4 | mip).store(&mut corner.texels.image);
        let offsets = if index % 2 == 0 { &mut footprint.left } else { &mut footprint.right };
        offsets[index / 2].set(span, layout.offset + z * layout.z_pitch + y * layout.row_pitch + x * bytes);
    }
    let [upper, lower] = &footprint.right;
    let is_apart =
        upper.load(s).ne(footprint.left[0].load(s) + bytes) | lower.load(s).ne(footprint.left[1].load(s) + bytes);
    footprint.are_close = false;
    footprint.are_pairs = (is_apart & s.load(&footprint.across).ne(0)).bits() & active == 0;
    unusual
}
