//! Cube maps: from a direction to a face, and across the edges between faces.

use tilepass_lanes::{F32, I32, Mask, Row, Simd, U32, kernel};

use super::footprint::{active_groups, array_slice, modulo};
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
    fn numbered(number: U32<S>) -> Self {
        Faces { is_z: (number >> 1).eq(2), is_y: (number >> 1).eq(1), sign: number << 31 }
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

    /// The reverse of [`Faces::split`].
    #[inline(always)]
    fn join(self, [u, v, normal]: [F32<S>; 3]) -> [F32<S>; 3] {
        let Faces { is_z, is_y, .. } = self;
        let major = self.signed(normal);
        [
            is_y.select(u, is_z.select(self.signed(u), major)),
            is_y.select(major, -v),
            is_z.select(major, is_y.select(self.signed(v), -self.signed(u))),
        ]
    }
}

/// Turns each lane's direction and cube into u, v and an array slice.
#[kernel]
pub(super) fn place_on_faces<S: Simd>(s: S, mask: &[u16], request: &SampleRequest, placed: &mut [Row; 3]) {
    let [x, y, z, cube] = request.sample.coordinates;
    let cubes = request.view.addressing().size[2].0[0] / 6;
    for (group, _) in active_groups(mask) {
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

/// The x, y and array slice of the texel that lies on a face or one step off it, and the lanes that lie beyond a
/// corner. There is no texel there, so those get one of its neighbours.
#[inline(always)]
pub(super) fn fold<S: Simd>([x, y, slice]: [I32<S>; 3], size: I32<S>) -> ([I32<S>; 3], Mask<S>) {
    let s = size.simd();
    let last = size - 1;
    let is_off_x = x.as_u32().gt(last.as_u32());
    let is_off_y = y.as_u32().gt(last.as_u32());
    let y = is_off_x.select(y.clamp(0, last), y);
    let face = modulo(slice, s.i32(6));
    // In half texels from the cube's centre, the texel's centre after it is folded over the edge.
    let centre = Faces::numbered(face.as_u32()).join([
        ((x << 1) - last).clamp(-size, size).to_f32(),
        ((y << 1) - last).clamp(-size, size).to_f32(),
        (is_off_x | is_off_y).select(last, size).to_f32(),
    ]);
    let next = Faces::facing(centre);
    let [u, v, _] = next.split(centre);
    let texel = [(u.trunc_to_i32() + last) >> 1, (v.trunc_to_i32() + last) >> 1, slice - face + next.number().as_i32()];
    (texel, is_off_x & is_off_y)
}
