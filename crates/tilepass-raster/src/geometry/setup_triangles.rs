//! Sets up sixteen plain triangles at a time: small, solid and unclipped.

use tilepass_lanes::{GROUP, I32, Simd, U32, kernel, set_lanes, transpose_quads};

use super::project::ProjectedVertices;
use super::setup::Setup;
use super::{Bounds, Primitive, SMALL};
use crate::CullMode;
use crate::subpixel::SUBPIXEL_BITS;

/// One corner of each triangle.
#[derive(Clone, Copy)]
struct TriangleCorners<S: Simd> {
    /// x, y, z and 1/w.
    at: [U32<S>; 4],
    record: U32<S>,
}

/// The first pixel, and the one after the last, that has a sample between the least and the greatest value.
#[inline(always)]
fn pixels<S: Simd>([a, b, c]: [U32<S>; 3], [least, greatest]: [i32; 2]) -> ([I32<S>; 2], I32<S>) {
    let a = a.as_i32();
    let b = b.as_i32();
    let c = c.as_i32();
    let low = a.min(b).min(c);
    let high = a.max(b).max(c);
    ([((low - (greatest + 1)) >> SUBPIXEL_BITS) + 1, ((high - (least + 1)) >> SUBPIXEL_BITS) + 1], high - low)
}

/// [`set_lanes`] with a length that a `Vec` trusts, so that it makes room only once.
#[inline(always)]
fn counted_lanes(mut lanes: u16) -> impl Iterator<Item = usize> {
    (0..lanes.count_ones()).map(move |_| {
        let lane = lanes.trailing_zeros() as usize;
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// Takes all the triangles of `indices`. Those that are not plain go to `Setup::general`, and keep their order.
#[kernel]
pub fn set_up_triangles<S: Simd>(
    s: S,
    setup: &mut Setup,
    vertices: &ProjectedVertices,
    first_record: u32,
    indices: &[[u32; 3]],
    ids: &[u32],
) {
    let projected: &[[u32; 4]] = bytemuck::cast_slice(&vertices.projected);
    let outcodes = &vertices.outcodes[..projected.len()];
    let stride = setup.varyings.stride() as u32;
    let scissor = setup.screen.scissor;
    let state = *setup.rasterizer;
    let mut last = [[0; 3]; GROUP];
    let has_outcodes = outcodes.iter().fold(0, |all, outcode| all | outcode) != 0;
    for (first, some) in (0..).step_by(GROUP).zip(indices.chunks(GROUP)) {
        let triangles: &[[u32; 3]; GROUP] = some.try_into().unwrap_or_else(|_| {
            last[..some.len()].copy_from_slice(some);
            &last
        });
        let mut corners = [TriangleCorners { at: [s.u32(0); 4], record: s.u32(0) }; 3];
        let mut any = s.u32(0);
        let mut all = s.u32(if has_outcodes { u32::MAX } else { 0 });
        for (corner, corners) in corners.iter_mut().enumerate() {
            let of = |lane: usize| triangles[lane][corner] as usize;
            let mut rows = [s.u32(0); 4];
            let mut numbers = [0; GROUP];
            for (lane, row) in rows.iter_mut().enumerate() {
                *row = s.load_quads([
                    &projected[of(lane)],
                    &projected[of(lane + 4)],
                    &projected[of(lane + 8)],
                    &projected[of(lane + 12)],
                ]);
            }
            (0..GROUP).for_each(|lane| numbers[lane] = triangles[lane][corner]);
            *corners =
                TriangleCorners { at: transpose_quads(rows), record: s.load_array(&numbers) * stride + first_record };
            if has_outcodes {
                (0..GROUP).for_each(|lane| numbers[lane] = outcodes[of(lane)]);
                any |= s.load_array(&numbers);
                all &= s.load_array(&numbers);
            }
        }
        let [a, b, c] = corners;
        let ([left, right], width) = pixels([a.at[0], b.at[0], c.at[0]], setup.reach[0]);
        let ([top, bottom], height) = pixels([a.at[1], b.at[1], c.at[1]], setup.reach[1]);
        let present = (u32::MAX >> (32 - some.len())) as u16 & all.eq(0).bits();
        let needs_general = present & (any.ne(0) | width.max(height).ge(SMALL)).bits();
        setup.clipped_primitives += (present & !needs_general).count_ones() as usize;

        let area = ((b.at[0] - a.at[0]) * (c.at[1] - a.at[1]) - (b.at[1] - a.at[1]) * (c.at[0] - a.at[0])).as_i32();
        let is_back = if state.front_counter_clockwise { area.gt(0) } else { area.lt(0) };
        let culled = match state.cull_mode {
            CullMode::None => 0,
            CullMode::Front => !is_back.bits(),
            CullMode::Back => is_back.bits(),
        };
        let kept = [
            left.max(scissor.left as i32),
            top.max(scissor.top as i32),
            right.min(scissor.right as i32),
            bottom.min(scissor.bottom as i32),
        ];
        let drawn =
            present & !needs_general & !culled & (area.ne(0) & kept[0].lt(kept[2]) & kept[1].lt(kept[3])).bits();
        if drawn | needs_general == 0 {
            continue;
        }

        let is_turned = area.lt(0);
        let mut second = b;
        let mut third = c;
        for word in 0..4 {
            second.at[word] = is_turned.select(c.at[word], b.at[word]);
            third.at[word] = is_turned.select(b.at[word], c.at[word]);
        }
        second.record = is_turned.select(c.record, b.record);
        third.record = is_turned.select(b.record, c.record);
        let b = second;
        let c = third;
        let area = area.abs().to_f32();
        let bx = (b.at[0] - a.at[0]).as_i32().to_f32();
        let by = (b.at[1] - a.at[1]).as_i32().to_f32();
        let bz = b.at[2].as_f32() - a.at[2].as_f32();
        let cx = (c.at[0] - a.at[0]).as_i32().to_f32();
        let cy = (c.at[1] - a.at[1]).as_i32().to_f32();
        let cz = c.at[2].as_f32() - a.at[2].as_f32();
        let across = (bz * cy - cz * by) / area;
        let down = (cz * bx - bz * cx) / area;
        let is_cut = kept[0].ne(left) | kept[1].ne(top) | kept[2].ne(right) | kept[3].ne(bottom);
        let flags = is_back.keep(s.u32(Primitive::BACK_FACE.into())) | is_cut.keep(s.u32(Primitive::CUT.into()));
        let quads = [
            [a.at[0], b.at[0], c.at[0], a.at[3]],
            [a.at[1], b.at[1], c.at[1], b.at[3]],
            [a.at[2], across.as_u32(), down.as_u32(), c.at[3]],
            [a.record, b.record, c.record, (flags << 8) | u32::from(setup.draw)],
        ];
        // By quad of the primitive, then by lane within a quad of lanes, then by that quad.
        let mut words = [[[[0u32; 4]; 4]; 4]; 4];
        for quad in 0..4 {
            let rows = transpose_quads(quads[quad]);
            for row in 0..4 {
                words[quad][row] = bytemuck::cast(rows[row].to_array());
            }
        }
        let corners = [(kept[0] | (kept[1] << 16)).to_array(), (kept[2] | (kept[3] << 16)).to_array()];
        let primitive = |lane: usize| -> Primitive {
            let of = |quad: usize| words[quad][lane % 4][lane / 4 % 4];
            bytemuck::cast([of(0), of(1), of(2), of(3)])
        };
        let bounds = |lane: usize| Bounds(bytemuck::cast([corners[0][lane % GROUP], corners[1][lane % GROUP]]));
        if needs_general == 0 && !setup.has_bias {
            setup.chunk.primitives.extend(counted_lanes(drawn).map(primitive));
            setup.chunk.bounds.extend(counted_lanes(drawn).map(bounds));
            continue;
        }
        for lane in set_lanes(drawn | needs_general) {
            if needs_general >> lane & 1 != 0 {
                setup.general(vertices, first_record, &triangles[lane], ids[first + lane]);
                continue;
            }
            let mut primitive = primitive(lane);
            if setup.has_bias {
                let depths = triangles[lane].map(|vertex| vertices.projected[vertex as usize].z);
                primitive.depth[0] += setup.bias(depths, [primitive.depth[1], primitive.depth[2]]);
            }
            setup.chunk.primitives.push(primitive);
            setup.chunk.bounds.push(bounds(lane));
        }
    }
}
