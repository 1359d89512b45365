//! Cube maps: from a direction to a face, and across the edges between faces.

use tilepass_lanes::{F32, Mask, Simd, U32, set_lanes};

use super::footprint::Tap;

/// For each face, the directions in which its u, its v and its outward normal point, as a signed axis: ±1 is x.
const FACES: [[i32; 3]; 6] = [[-3, -2, 1], [3, -2, -1], [1, 3, 2], [1, -3, -2], [1, -2, 3], [-1, -2, -3]];

/// The choice of a face for each lane.
struct Faces<S: Simd> {
    is_z: Mask<S>,
    is_y: Mask<S>,
    /// The major axis's sign bit.
    sign: U32<S>,
}

impl<S: Simd> Faces<S> {
    /// A vector's parts along the face's u, v and normal.
    #[inline(always)]
    fn split(&self, [x, y, z]: [F32<S>; 3]) -> [F32<S>; 3] {
        let Faces { is_z, is_y, sign } = *self;
        let u = is_y.select(x, (is_z.select(x, -z).as_u32() ^ sign).as_f32());
        let v = is_y.select((z.as_u32() ^ sign).as_f32(), -y);
        [u, v, (is_z.select(z, is_y.select(y, x)).as_u32() ^ sign).as_f32()]
    }
}

/// Turns a direction and its derivatives into a position on a face and that position's. Returns the face.
#[inline(always)]
pub(super) fn project<S: Simd>(position: &mut [F32<S>; 3], steps: &mut [[F32<S>; 2]; 3]) -> U32<S> {
    let [x, y, z] = *position;
    let s = x.simd();
    let is_z = z.abs().ge(x.abs()) & z.abs().ge(y.abs());
    let is_y = !is_z & y.abs().ge(x.abs());
    let faces = Faces { is_z, is_y, sign: is_z.select(z, is_y.select(y, x)).as_u32() & 0x8000_0000 };
    let [u, v, major] = faces.split(*position);
    let u = u / major;
    let v = v / major;
    let zero = s.f32(0.0);
    for screen_axis in 0..2 {
        let [du, dv, dmajor] = faces.split([steps[0][screen_axis], steps[1][screen_axis], steps[2][screen_axis]]);
        steps[0][screen_axis] = (du - u * dmajor) / major * 0.5;
        steps[1][screen_axis] = (dv - v * dmajor) / major * 0.5;
        steps[2][screen_axis] = zero;
    }
    *position = [u * 0.5 + 0.5, v * 0.5 + 0.5, zero];
    is_z.select(s.u32(4), is_y.keep(s.u32(2))) + (faces.sign >> 31)
}

/// Moves the taps of these lanes that fell off their face onto the next one.
///
/// Beyond a corner there is no texel: that tap takes one of its neighbours, and gives its weight to the other three.
pub(super) fn cross_edges(taps: &mut [Tap], lanes: u16, sizes: &[u32; 16]) {
    for lane in set_lanes(lanes) {
        let size = sizes[lane] as i32;
        let mut corner = None;
        for (index, tap) in taps.iter_mut().enumerate() {
            let [x, mut y, slice] = tap.texels.position_of(lane).map(|coordinate| coordinate as i32);
            if !(0..size).contains(&x) && !(0..size).contains(&y) {
                corner = Some(index);
                y = y.clamp(0, size - 1);
            }
            let (face, [x, y]) = fold(slice as usize % 6, [x, y], size);
            for (axis, coordinate) in [x, y, slice / 6 * 6 + face as i32].into_iter().enumerate() {
                tap.texels.position[axis].0[lane] = coordinate as u32;
            }
        }
        if let Some(corner) = corner {
            let share = f32::from_bits(taps[corner].weight.0[lane]) / 3.0;
            for (index, tap) in taps.iter_mut().enumerate() {
                let weight = &mut tap.weight.0[lane];
                *weight = if index == corner { 0 } else { (f32::from_bits(*weight) + share).to_bits() };
            }
        }
    }
}

/// The face and texel that lie at a position one step off one edge of a face, or on it.
fn fold(face: usize, texel: [i32; 2], size: i32) -> (usize, [i32; 2]) {
    let Some(off) = (0..2).find(|&axis| !(0..size).contains(&texel[axis])) else { return (face, texel) };
    // In half texels from the cube's centre, the texel's centre after it is folded over the edge.
    let mut parts = [2 * texel[0] + 1 - size, 2 * texel[1] + 1 - size, size - 1];
    parts[off] = parts[off].signum() * size;
    let along = |direction: i32| -> i32 {
        let part = |(&own, part): (&i32, i32)| {
            if own.abs() == direction.abs() { own.signum() * direction.signum() * part } else { 0 }
        };
        FACES[face].iter().zip(parts).map(part).sum()
    };
    let next = (0..6).find(|&next| along(FACES[next][2]) == size).unwrap_or(face);
    (next, [0, 1].map(|axis| (along(FACES[next][axis]) + size - 1) / 2))
}
