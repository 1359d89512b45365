//! Finds each lane's texels in its mip levels.

use tilepass_lanes::{Level, Simd, busy_groups, kernel, set_lanes};

use super::axis::{Reach, addressed, array_slice, place, sides};
use super::cube::CubeEdges;
use super::inside::locate_inside;
use super::plan::{Footprints, GroupSet, LaneMips, Levels, MipLayout, SamplePlan};
use super::request::SampleRequest;
use crate::view::Addressing;
use crate::{Input, Span, ViewDimension};

/// A texture of this size stays in the cache beside the tile.
const CACHED_BYTES: usize = 64 << 10;

/// Fills in the footprints of some groups, for the levels that the plan has.
#[inline]
pub(super) fn locate(
    level: Level,
    (mask, groups): (&[u16], GroupSet),
    request: &SampleRequest,
    coordinates: &[Input; 3],
    SamplePlan { levels, footprints }: &mut SamplePlan,
) {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    for (mip, footprints) in footprints.iter_mut().enumerate() {
        footprints.groups = if mip == 0 { groups } else { groups & levels.coarser };
        if footprints.groups == 0 {
            continue;
        }
        footprints.has_z = request.dimension == ViewDimension::Texture3D || addressing.size[2].0[0] > 1;
        footprints.has_weight = [false; 3];
        [footprints.stepped, footprints.apart, footprints.at_seams, footprints.at_edges, footprints.irregular] = [0; 5];
        let left = match levels.mips(mip) {
            mips @ LaneMips::Shared(_) => locate_inside::<true>(level, mask, request, coordinates, mips, footprints),
            mips => locate_inside::<false>(level, mask, request, coordinates, mips, footprints),
        };
        if left != 0 {
            locate_anywhere(level, (mask, left), request, coordinates, levels, mip, footprints);
        }
        if footprints.at_edges != 0 {
            locate_at_edges(level, mask, request, levels.mips(mip), footprints);
        }
        if span.len() > CACHED_BYTES && addressing.is_gatherable() {
            // An image with no mips is mostly read in order, and again by the next tap.
            if addressing.mip_levels > 1 { prefetch(span, footprints) } else { prefetch_ahead(addressing, footprints) }
        }
    }
}

/// If lanes step through the image a texel at a time, starts to bring in what the next batch will read. That is mostly
/// the square of sixteen texels to the right of this one's.
fn prefetch_ahead(addressing: &Addressing, footprints: &Footprints) {
    if footprints.stepped != u16::MAX {
        return;
    }
    let offsets = footprints.firsts().within(addressing.region.span(), 0);
    let (bytes, pitch) = (addressing.bytes as usize, addressing.row_pitch.0[0] as usize);
    if offsets.of_lane(3) == offsets.of_lane(0) + bytes + pitch {
        for line in 0..bytes.div_ceil(4) {
            (0..=16).for_each(|row| offsets.prefetch(0, row * pitch + 16 * bytes + 64 * line));
        }
    }
}

fn prefetch(span: Span, footprints: &Footprints) {
    for group in busy_groups(footprints.groups) {
        let [(upper, _), (lower, _)] = [footprints.row(span, 0, 0, group), footprints.row(span, 0, 1, group)];
        for lane in [0, 8] {
            upper.prefetch(lane, 0);
            lower.prefetch(lane + 7, 0);
        }
    }
}

/// Sets the positions of some groups, and the offsets of those that do not lie at edges.
#[kernel]
fn locate_anywhere<S: Simd>(
    s: S,
    lanes: (&[u16], GroupSet),
    request: &SampleRequest,
    coordinates: &[Input; 3],
    levels: &Levels,
    mip: usize,
    footprints: &mut Footprints,
) {
    let (mips, groups) = (levels.mips(mip), lanes.1);
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let is_3d = request.dimension == ViewDimension::Texture3D;
    for axis in 0..2 + usize::from(is_3d) {
        let Reach { has_weight, across_seam, outside } = place(
            s,
            lanes,
            request,
            (axis, coordinates[axis]),
            (mips, &levels.linear),
            &mut footprints.positions[axis],
        );
        footprints.has_weight[axis] |= has_weight;
        footprints.at_seams |= across_seam;
        footprints.at_edges |= outside;
        footprints.apart |= if axis == 0 { across_seam } else { 0 };
    }
    if footprints.has_z && !is_3d {
        for group in set_lanes(groups) {
            let slice = array_slice(coordinates[2].group(s, group), addressing.size[2].0[0]);
            (slice << 8).store(&mut footprints.positions[2][group]);
        }
    }
    for group in set_lanes(groups & !footprints.at_edges) {
        footprints.set_offsets(span, &mips.layout(s, addressing, group), group, is_3d);
    }
}

/// Sets the corners and offsets of the groups that lie at edges.
#[kernel]
fn locate_at_edges<S: Simd>(s: S, mask: &[u16], request: &SampleRequest, mips: LaneMips, footprints: &mut Footprints) {
    let addressing = request.view.addressing();
    let span = addressing.region.span();
    let is_cube = request.dimension == ViewDimension::TextureCube;
    let slice_count = footprints.slice_count();
    for group in set_lanes(footprints.at_edges) {
        let MipLayout { size: sizes, pitch, start } = mips.layout(s, addressing, group);
        let mut texels = [[s.i32(0); 2]; 3];
        let mut borders = [[0; 2]; 3];
        for axis in 0..2 + usize::from(footprints.has_z) {
            let size = sizes[axis];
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
        let cube = if is_cube { Some(CubeEdges::of(texels[2][0], sizes[0])) } else { None };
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
                let offsets = start + x * pitch[0] + y * pitch[1] + z * pitch[2];
                if index % 2 == 0 {
                    slice.left[index / 2].set(span, group, offsets);
                } else {
                    slice.right[index / 2].set(span, group, offsets);
                    steps |= (offsets - pitch[0]) ^ slice.left[index / 2].within(span, group).load(s);
                }
            }
        }
        let is_apart = steps.ne(0) & (s.load_i32(&footprints.positions[0][group]) & 255).gt(0);
        footprints.apart |= u16::from(is_apart.bits() & mask[group] != 0) << group;
        footprints.irregular |= u16::from(irregular & mask[group] != 0) << group;
    }
}
