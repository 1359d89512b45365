//! From clip space to the screen, and which planes each vertex lies outside of (D3D11.3 functional spec, 15.4 to 15.6).

use bytemuck::{Pod, Zeroable};
use tilepass_lanes::{F32, GROUP, Level, Simd, U32, kernel, transpose_quads};
use tilepass_texture::{Input, Rect};

use super::primitive::PIXEL;
use crate::Draw;
use crate::mode::LARGEST_AREA;
use crate::pipeline::Varyings;

/// Pixels from the viewport's centre beyond which geometry is clipped. With this and a tile's size, an edge
/// function changes by less than 2³⁰ across a tile.
const GUARD_BAND: f32 = 10240.0;
/// Anything nearer to the eye is clipped, so that 1/w stays finite.
pub const LEAST_W: f32 = 1e-30;

/// The bits of an outcode. The first fifteen are the planes that the clipper cuts along.
pub mod outside {
    pub const W: u32 = 0;
    pub const NEAR: u32 = 1;
    pub const FAR: u32 = 2;
    /// Left, right, then the two of y.
    pub const GUARD_BAND: u32 = 3;
    pub const CLIP_DISTANCES: u32 = 7;
    pub const CULL_DISTANCES: u32 = 16;
    pub const PLANES: u32 = (1 << 15) - 1;
    pub const NOT_FINITE: u32 = 1 << 31;
}

/// One viewport with its scissor rectangle.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    /// x and y come out in sub-pixels.
    scale: [f32; 3],
    offset: [f32; 3],
    /// The least and greatest x/w, then y/w.
    pub guard_band: [f32; 4],
    /// The same in sub-pixels.
    limits: [i32; 4],
    /// The pixels that may be drawn.
    pub scissor: Rect,
    pub depth_clip: bool,
}

impl Screen {
    /// `area` is what the targets have.
    pub fn new(draw: &Draw, area: Rect, index: usize) -> Self {
        let state = &draw.state;
        let viewport = state.viewports.get(index).copied().unwrap_or_default();
        let [left, top] = [viewport.left, viewport.top];
        let [right, bottom] = [left + viewport.width, top + viewport.height];
        let pixels =
            Rect::new(left.min(right) as u32, top.min(bottom) as u32, left.max(right) as u32, top.max(bottom) as u32)
                .intersection(LARGEST_AREA);
        let pixel = PIXEL as f32;
        let half = [viewport.width * 0.5, viewport.height * 0.5];
        let scale = [half[0] * pixel, -half[1] * pixel, viewport.max_depth - viewport.min_depth];
        let offset = [(left + half[0]) * pixel, (top + half[1]) * pixel, viewport.min_depth];
        let band = |axis: usize, centre: u32| {
            let ends = [centre as f32 - GUARD_BAND, centre as f32 + GUARD_BAND].map(|end| end * pixel);
            let [a, b] = ends.map(|end| (end - offset[axis]) / scale[axis]);
            ([a.min(b), a.max(b)], ends.map(|end| end as i32))
        };
        let x = band(0, pixels.left.midpoint(pixels.right));
        let y = band(1, pixels.top.midpoint(pixels.bottom));
        let scissor = state.scissors.get(index).copied().unwrap_or_default();
        Self {
            scale,
            offset,
            guard_band: [x.0[0], x.0[1], y.0[0], y.0[1]],
            limits: [x.1[0], x.1[1], y.1[0], y.1[1]],
            scissor: scissor.intersection(pixels).intersection(area),
            depth_clip: draw.pipeline.desc.rasterizer.depth_clip,
        }
    }

    /// The clipper's vertices go through the same arithmetic as the others, so that they meet exactly.
    pub fn project_one(&self, position: [f32; 4]) -> Projected {
        let s = tilepass_lanes::Portable;
        bytemuck::cast(self.project(position.map(|value| s.f32(value))).map(|lanes| lanes.to_array()[0]))
    }

    pub fn outcode_of_one(&self, position: [f32; 4]) -> u32 {
        let s = tilepass_lanes::Portable;
        self.outcode(position.map(|value| s.f32(value))).to_array()[0]
    }

    #[inline(always)]
    fn project<S: Simd>(&self, [x, y, z, w]: [F32<S>; 4]) -> [U32<S>; 4] {
        let [left, right, top, bottom] = self.limits;
        [
            (x / w * self.scale[0] + self.offset[0]).round_to_i32().clamp(left, right).as_u32(),
            (y / w * self.scale[1] + self.offset[1]).round_to_i32().clamp(top, bottom).as_u32(),
            (z / w * self.scale[2] + self.offset[2]).as_u32(),
            (w.simd().f32(1.0) / w).as_u32(),
        ]
    }

    #[inline(always)]
    fn outcode<S: Simd>(&self, [x, y, z, w]: [F32<S>; 4]) -> U32<S> {
        let s = w.simd();
        let band = self.guard_band;
        let depth = u32::from(self.depth_clip);
        let is_finite = x.abs().lt(f32::INFINITY) & y.abs().lt(f32::INFINITY) & w.abs().lt(f32::INFINITY) & z.eq(z);
        w.lt(LEAST_W).keep(s.u32(1 << outside::W))
            | z.lt(0.0).keep(s.u32(depth << outside::NEAR))
            | z.gt(w).keep(s.u32(depth << outside::FAR))
            | x.lt(w * band[0]).keep(s.u32(1 << outside::GUARD_BAND))
            | x.gt(w * band[1]).keep(s.u32(2 << outside::GUARD_BAND))
            | y.lt(w * band[2]).keep(s.u32(4 << outside::GUARD_BAND))
            | y.gt(w * band[3]).keep(s.u32(8 << outside::GUARD_BAND))
            | (!is_finite).keep(s.u32(outside::NOT_FINITE))
    }
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Projected {
    pub x: i32,
    pub y: i32,
    pub z: f32,
    pub inverse_w: f32,
}

/// The vertices that the last stage made of one span.
#[derive(Default)]
pub struct Vertices {
    pub positions: Vec<[f32; 4]>,
    /// For the first viewport.
    pub projected: Vec<Projected>,
    pub outcodes: Vec<u32>,
}

impl Vertices {
    pub fn clear(&mut self) {
        self.positions.clear();
        self.projected.clear();
        self.outcodes.clear();
    }

    /// Appends `count` vertices, given by output slot, and their varyings' records.
    pub fn add<'a>(
        &mut self,
        level: Level,
        screen: &Screen,
        varyings: &Varyings,
        count: usize,
        output: &dyn Fn(Option<usize>) -> Input<'a>,
        records: &mut Vec<[u32; 4]>,
    ) {
        let first = self.outcodes.len();
        let first_record = records.len();
        let stride = varyings.stride();
        project(level, screen, varyings.position.unwrap_or_default().map(output), count, self);
        let distances =
            [(&varyings.clip_distances, outside::CLIP_DISTANCES), (&varyings.cull_distances, outside::CULL_DISTANCES)];
        for (words, first_bit) in distances {
            for (&word, bit) in words.iter().zip(first_bit..first_bit + 8) {
                let distance = output(varyings.words[word].slot);
                for (lane, outcode) in self.outcodes[first..].iter_mut().enumerate() {
                    let distance = f32::from_bits(distance.lane(lane));
                    let is_unusable = first_bit == outside::CLIP_DISTANCES && !distance.is_finite();
                    *outcode |= u32::from(distance < 0.0 || distance.is_nan()) << bit;
                    *outcode |= if is_unusable { outside::NOT_FINITE } else { 0 };
                }
            }
        }
        records.resize(first_record + count.next_multiple_of(GROUP) * stride, [0; 4]);
        for (quad, words) in varyings.words.chunks(4).enumerate() {
            let words = std::array::from_fn(|lane| output(words.get(lane).and_then(|word| word.slot)));
            interleave(level, words, count, &mut records[first_record + quad..], stride);
        }
        records.truncate(first_record + count * stride);
    }
}

/// Sixteen lanes of four values as sixteen records of four words.
#[inline(always)]
fn records_of<S: Simd>(values: [U32<S>; 4]) -> [[u32; 4]; GROUP] {
    let [a, b, c, d] = transpose_quads(values);
    let by_lane: [[[u32; 4]; 4]; 4] = bytemuck::cast([a.to_array(), b.to_array(), c.to_array(), d.to_array()]);
    let mut records = [[0; 4]; GROUP];
    for lane in 0..GROUP {
        records[lane] = by_lane[lane % 4][lane / 4];
    }
    records
}

#[kernel]
fn project<S: Simd>(s: S, screen: &Screen, position: [Input; 4], count: usize, vertices: &mut Vertices) {
    let end = vertices.outcodes.len() + count;
    for group in 0..count.div_ceil(GROUP) {
        let [x, y, z, w] = position;
        let bits = [x.group(s, group), y.group(s, group), z.group(s, group), w.group(s, group)];
        let position = [bits[0].as_f32(), bits[1].as_f32(), bits[2].as_f32(), bits[3].as_f32()];
        vertices.positions.extend_from_slice(bytemuck::cast_slice(&records_of(bits)));
        vertices.projected.extend_from_slice(bytemuck::cast_slice(&records_of(screen.project(position))));
        vertices.outcodes.extend_from_slice(&screen.outcode(position).to_array());
    }
    vertices.positions.truncate(end);
    vertices.projected.truncate(end);
    vertices.outcodes.truncate(end);
}

/// Writes whole groups, to every `stride`th record.
#[kernel]
fn interleave<S: Simd>(s: S, words: [Input; 4], count: usize, records: &mut [[u32; 4]], stride: usize) {
    for group in 0..count.div_ceil(GROUP) {
        let [x, y, z, w] = words;
        let made = records_of([x.group(s, group), y.group(s, group), z.group(s, group), w.group(s, group)]);
        let records = &mut records[group * GROUP * stride..][..(GROUP - 1) * stride + 1];
        for lane in 0..GROUP {
            records[lane * stride] = made[lane];
        }
    }
}
