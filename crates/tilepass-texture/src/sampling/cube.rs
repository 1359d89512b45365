//! Cube maps: from a direction to a face, and across the edges between faces.

use tilepass_lanes::{F32, Group, I32, Mask, Row, Simd, U32, active_groups, busy_groups, kernel};

use super::axis::array_slice;
use super::request::SampleRequest;

/// The choice of a face for each lane.
#[derive(Clone, Copy)]
struct Faces<S: Simd> {
    is_z: Mask<S>,
    is_y: Mask<S>,
    /// The major axis's sign bit.
    sign: U32<S>,
}

impl<S: Simd> Faces<S> {
    #[inline(always)]
    fn facing([x, y, z]: [F32<S>; 3]) -> Self {
        let is_z = z.abs().ge(x.abs()) & z.abs().ge(y.abs());
        let is_y = !is_z & y.abs().ge(x.abs());
        Faces { is_z, is_y, sign: is_z.select(z, is_y.select(y, x)).as_u32() & 0x8000_0000 }
    }

    #[inline(always)]
    fn number(self) -> U32<S> {
        let s = self.sign.simd();
        self.is_z.select(s.u32(4), self.is_y.keep(s.u32(2))) + (self.sign >> 31)
    }

    #[inline(always)]
    fn signed(self, value: F32<S>) -> F32<S> {
        (value.as_u32() ^ self.sign).as_f32()
    }

    /// A vector's parts along the face's u, v and normal.
    #[inline(always)]
    fn split(self, [x, y, z]: [F32<S>; 3]) -> [F32<S>; 3] {
        let Faces { is_z, is_y, .. } = self;
        let u = is_y.select(x, self.signed(is_z.select(x, -z)));
        let v = is_y.select(self.signed(z), -y);
        [u, v, self.signed(is_z.select(z, is_y.select(y, x)))]
    }
}

/// Turns each lane's direction and cube into u, v and an array slice.
#[kernel]
pub(super) fn place_on_faces<S: Simd>(s: S, mask: &[u16], request: &SampleRequest, placed: &mut [Row; 3]) {
    let [x, y, z, cube] = request.sample.coordinates;
    let cubes = request.view.addressing().size[2].0[0] / 6;
    for group in busy_groups(active_groups(mask)) {
        let direction = [x.group(s, group).as_f32(), y.group(s, group).as_f32(), z.group(s, group).as_f32()];
        let faces = Faces::facing(direction);
        let [u, v, major] = faces.split(direction);
        (u / major * 0.5 + 0.5).saturate().store(&mut placed[0][group]);
        (v / major * 0.5 + 0.5).saturate().store(&mut placed[1][group]);
        (array_slice(cube.group(s, group), cubes) * 6 + faces.number()).as_i32().to_f32().store(&mut placed[2][group]);
    }
}

/// Turns the derivatives of a direction into those of its position on a face.
#[inline(always)]
pub(super) fn steps_on_face<S: Simd>(direction: [F32<S>; 3], [x, y, z]: [[F32<S>; 2]; 3]) -> [[F32<S>; 2]; 3] {
    let s = direction[0].simd();
    let faces = Faces::facing(direction);
    let [u, v, major] = faces.split(direction);
    let inverse = s.f32(1.0) / major;
    let mut steps = [[s.f32(0.0); 2]; 3];
    for screen_axis in 0..2 {
        let [du, dv, dmajor] = faces.split([x[screen_axis], y[screen_axis], z[screen_axis]]);
        steps[0][screen_axis] = (du - u * inverse * dmajor) * (inverse * 0.5);
        steps[1][screen_axis] = (dv - v * inverse * dmajor) * (inverse * 0.5);
    }
    steps
}

/// The directions of each face's u, v and normal: 1 to 3 for x, y and z, with a sign.
const FACE_AXES: [[i32; 3]; 6] = [[-3, -2, 1], [3, -2, -1], [1, 3, 2], [1, -3, -2], [1, -2, 3], [-1, -2, -3]];

/// Above the three bits of the face beyond an edge: whether the edge runs along that face's y, whether it runs
/// backwards there, and whether it is the face's right or lower one.
const ALONG_Y: u32 = 8;
const BACKWARDS: u32 = 16;
const FAR_SIDE: u32 = 32;

/// For each face, a byte for its left, right, upper and lower edge.
static NEIGHBOURS: Group = {
    let mut neighbours = Group::ZERO;
    let mut pair = 0;
    while pair < 36 {
        let (face, next) = (pair / 6, pair % 6);
        let (own, other) = (FACE_AXES[face], FACE_AXES[next]);
        if own[2].abs() != other[2].abs() {
            let leaving = (own[1].abs() == other[2].abs()) as usize;
            let entering = (other[1].abs() == own[2].abs()) as usize;
            let neighbour = next as u32
                + (entering == 0) as u32 * ALONG_Y
                + (own[1 - leaving] != other[1 - entering]) as u32 * BACKWARDS
                + (other[entering] == own[2]) as u32 * FAR_SIDE;
            neighbours.0[face] |= neighbour << (16 * leaving + 8 * (own[leaving] == other[2]) as usize);
        }
        pair += 1;
    }
    neighbours
};

/// What lies beyond the edges of each lane's face.
pub(super) struct CubeEdges<S: Simd> {
    slice: I32<S>,
    /// The slice of the cube's first face.
    first_slice: I32<S>,
    neighbours: U32<S>,
    last: I32<S>,
}

impl<S: Simd> CubeEdges<S> {
    #[inline(always)]
    pub fn of(slice: I32<S>, size: I32<S>) -> Self {
        let first_slice = ((slice.to_f32() + 0.5) * (1.0 / 6.0)).trunc_to_i32() * 6;
        let neighbours = slice.simd().load(&NEIGHBOURS).permute((slice - first_slice).as_u32());
        CubeEdges { slice, first_slice, neighbours, last: size - 1 }
    }

    /// The x, y and array slice of the texel that lies on the face or one step off it, and the lanes that lie beyond
    /// a corner. There is no texel there, so those get one of its neighbours.
    #[inline(always)]
    pub fn fold(&self, [x, y]: [I32<S>; 2]) -> ([I32<S>; 3], Mask<S>) {
        let (s, last) = (x.simd(), self.last);
        let (inner_x, inner_y) = (x.clamp(0, last), y.clamp(0, last));
        let (is_on_x, is_on_y) = (x.eq(inner_x), y.eq(inner_y));
        let shift = is_on_x.keep(s.u32(16)) | is_on_x.select(y, x).gt(0).keep(s.u32(8));
        let next = self.neighbours.shr_each(shift);
        let along = is_on_x.select(inner_x, inner_y);
        let along = (next & BACKWARDS).eq(0).select(along, last - along);
        let side = (next & FAR_SIDE).eq(FAR_SIDE).keep(last);
        let is_along_x = (next & ALONG_Y).eq(0);
        let is_on_face = is_on_x & is_on_y;
        let texel = [
            is_on_face.select(x, is_along_x.select(along, side)),
            is_on_face.select(y, is_along_x.select(side, along)),
            is_on_face.select(self.slice, self.first_slice + (next & 7).as_i32()),
        ];
        (texel, !(is_on_x | is_on_y))
    }
}
