//! Finds each lane's texels in its mip levels. Most groups lie inside their image, or at worst wrap round it.

use tilepass_lanes::{I32, Level, Simd, U32, kernel, set_lanes};

use super::axis::{Axis, Reach, addressed, array_slice, sides};
use super::cube::CubeEdges;
use super::plan::{Footprints, GroupSet, LaneMips, Levels, SamplePlan, active_groups};
use super::request::SampleRequest;
use crate::view::Addressing;
use crate::{Input, ViewDimension};

/// A texture of this size stays in the cache beside the tile.
const CACHED_BYTES: usize = 64 << 10;

/// Fills in the plan's footprints, for the levels that it has.
#[inline]
pub(super) fn locate(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    coordinates: &[Input; 3],
    SamplePlan { levels, footprints }: &mut SamplePlan,
) {
    let active = active_groups(mask);
    for (mip, footprints) in footprints.iter_mut().enumerate() {
        footprints.groups = if mip == 0 { active } else { active & levels.coarser };
        if footprints.groups == 0 {
            continue;
        }
        match levels.is_shared {
            true => locate_inside::<true>(level, mask, request, coordinates, levels, mip, footprints),
            false => locate_inside::<false>(level, mask, request, coordinates, levels, mip, footprints),
        }
        if footprints.at_edges != 0 {
            locate_at_edges(level, mask, request, levels.mips(mip), footprints);
        }
    }
}

/// Sets all positions, and the offsets of the groups that do not lie at edges.
#[kernel]
fn locate_inside<S: Simd, const IS_SHARED: bool>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    coordinates: &[Input; 3],
    levels: &Levels,
    mip: usize,
    footprints: &mut Footprints,
) {
    let mips = levels.mips(mip);
    assert!(matches!(mips, LaneMips::Shared(_)) == IS_SHARED);
    let addressing = request.view.addressing();
    let groups = footprints.groups;
    let is_3d = request.dimension == ViewDimension::Texture3D;
    let mut reaches = [Reach::default(); 3];
    for index in 0..2 + usize::from(is_3d) {
        let axis = Axis::new(request, coordinates, index, &levels.linear);
        reaches[index] = axis.place(s, mask, groups, mips, &mut footprints.positions[index]);
    }
    let slices = addressing.size[2].0[0];
    footprints.has_z = is_3d || slices > 1;
    if footprints.has_z && !is_3d {
        for group in set_lanes(groups) {
            (array_slice(coordinates[2].group(s, group), slices) << 8).store(&mut footprints.positions[2][group]);
        }
    }
    let [x, y, z] = reaches;
    footprints.has_weight = [x.has_weight, y.has_weight, z.has_weight];
    footprints.at_edges = x.outside | y.outside | z.outside;
    footprints.irregular = 0;
    footprints.at_seams = (x.across_seam | y.across_seam | z.across_seam) & !footprints.at_edges;
    footprints.apart = footprints.at_seams & x.across_seam;
    let inside = groups & !footprints.at_edges & !footprints.at_seams;
    match footprints.has_z {
        true => set_offsets::<S, true, false>(s, addressing, mips, inside, footprints),
        false => set_offsets::<S, false, false>(s, addressing, mips, inside, footprints),
    }
    if footprints.at_seams != 0 {
        set_offsets::<S, true, true>(s, addressing, mips, footprints.at_seams, footprints);
    }
}

/// The offsets of the first texels along one axis, and the steps from them to the second ones.
#[inline(always)]
fn offsets_along<S: Simd, const WRAPS: bool>(position: U32<S>, size: I32<S>, pitch: U32<S>) -> (U32<S>, U32<S>) {
    let first = (position >> 8) * pitch;
    if !WRAPS {
        return (first, pitch);
    }
    (first, position.as_i32().gt((size - 1) << 8).select((-first.as_i32()).as_u32(), pitch))
}

#[inline(always)]
fn set_offsets<S: Simd, const MAY_HAVE_Z: bool, const WRAPS: bool>(
    s: S,
    addressing: &Addressing,
    mips: LaneMips,
    groups: GroupSet,
    footprints: &mut Footprints,
) {
    let span = addressing.region.span();
    let bytes = addressing.format.bytes();
    let prefetches = span.len() > CACHED_BYTES && addressing.is_gatherable();
    let has_z = MAY_HAVE_Z && footprints.has_z;
    let has_deeper = MAY_HAVE_Z && footprints.has_weight[2];
    let Footprints { positions, slices: [nearer, deeper], .. } = footprints;
    for group in set_lanes(groups) {
        let [x, y] = [s.load(&positions[0][group]), s.load(&positions[1][group])];
        let (x, across) = offsets_along::<S, WRAPS>(x, mips.size(s, addressing, 0, group), s.u32(bytes));
        let row_pitch = mips.pick(s, &addressing.row_pitch, group);
        let (y, down) = offsets_along::<S, WRAPS>(y, mips.size(s, addressing, 1, group), row_pitch);
        let mut first = mips.pick(s, &addressing.offset, group) + x + y;
        if has_z {
            let z_pitch = mips.pick(s, &addressing.z_pitch, group);
            let depth = mips.size(s, addressing, 2, group);
            let (z, inwards) = offsets_along::<S, WRAPS>(s.load(&positions[2][group]), depth, z_pitch);
            first += z;
            if has_deeper {
                deeper.set(span, group, first + inwards, down, WRAPS.then_some(across));
            }
        }
        nearer.set(span, group, first, down, WRAPS.then_some(across));
        if prefetches {
            for lane in [0, 8] {
                nearer.left[0].within(span, group).prefetch(lane);
                nearer.left[1].within(span, group).prefetch(lane + 7);
            }
        }
    }
}

/// Sets the corners and offsets of the groups that lie at edges.
#[kernel]
fn locate_at_edges<S: Simd>(s: S, mask: &[u16], request: &SampleRequest, mips: LaneMips, footprints: &mut Footprints) {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let bytes = addressing.format.bytes();
    let is_cube = request.dimension == ViewDimension::TextureCube;
    let slice_count = footprints.slice_count();
    for group in set_lanes(footprints.at_edges) {
        let mut texels = [[s.i32(0); 2]; 3];
        let mut borders = [[0; 2]; 3];
        for axis in 0..2 + usize::from(footprints.has_z) {
            let size = mips.size(s, addressing, axis, group);
            let position = s.load_i32(&footprints.positions[axis][group]);
            if is_cube || axis == 2 && request.dimension != ViewDimension::Texture3D {
                // Only a point sample on a face's far edge starts beyond it, and that stays on the face.
                texels[axis] = sides(position.lt(size << 8).select(position, (size - 1) << 8));
                continue;
            }
            for (side, texel) in sides(position).into_iter().enumerate() {
                let (texel, border) = addressed(request.address[axis], texel, size);
                (texels[axis][side], borders[axis][side]) = (texel, border.bits());
            }
        }
        let cube = if is_cube { Some(CubeEdges::of(texels[2][0], mips.size(s, addressing, 0, group))) } else { None };
        let start = mips.pick(s, &addressing.offset, group);
        let row_pitch = mips.pick(s, &addressing.row_pitch, group);
        let z_pitch = mips.pick(s, &addressing.z_pitch, group);
        let mut irregular = 0;
        let mut steps = s.u32(0);
        for (depth, slice) in footprints.slices[..slice_count].iter_mut().enumerate() {
            for (index, corner) in slice.edges[group].iter_mut().enumerate() {
                let mut texel = [texels[0][index % 2], texels[1][index / 2], texels[2][depth]];
                corner.border = borders[0][index % 2] | borders[1][index / 2] | borders[2][depth];
                corner.missing = 0;
                if let Some(cube) = &cube {
                    let (folded, missing) = cube.fold([texel[0], texel[1]]);
                    texel = folded;
                    corner.missing = if request.is_gather { 0 } else { missing.bits() };
                }
                irregular |= corner.border | corner.missing;
                let [x, y, z] = [texel[0].as_u32(), texel[1].as_u32(), texel[2].as_u32()];
                (x | y << 16).store(&mut corner.texel);
                z.store(&mut corner.z);
                let offsets = start + z * z_pitch + y * row_pitch + x * bytes;
                if index % 2 == 0 {
                    slice.left[index / 2].set(span, group, offsets);
                } else {
                    slice.right[index / 2].set(span, group, offsets);
                    steps |= (offsets - bytes) ^ slice.left[index / 2].within(span, group).load(s);
                }
            }
        }
        let is_apart = steps.ne(0) & (s.load_i32(&footprints.positions[0][group]) & 255).gt(0);
        footprints.apart |= u16::from(is_apart.bits() & mask[group] != 0) << group;
        footprints.irregular |= u16::from(irregular & mask[group] != 0) << group;
    }
}
