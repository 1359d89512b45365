//! From clip space to the screen, and which planes a vertex lies outside of (D3D11.3 functional spec, 15.4 to 15.6).

use bytemuck::{Pod, Zeroable};
use tilepass_lanes::{F32, Simd, U32};
use tilepass_texture::Rect;

use crate::Draw;
use crate::subpixel::PIXEL;

/// `D3D12_REQ_TEXTURE2D_U_OR_V_DIMENSION`, which bounds a pass that has no targets.
pub const LARGEST_AREA: Rect = Rect::sized(16384, 16384);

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
pub struct ScreenMapping {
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

impl ScreenMapping {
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
    pub fn project_one(&self, position: [f32; 4]) -> ProjectedVertex {
        let s = tilepass_lanes::Portable;
        bytemuck::cast(self.project(position.map(|value| s.f32(value))).map(|lanes| lanes.to_array()[0]))
    }

    pub fn outcode_of_one(&self, position: [f32; 4]) -> u32 {
        let s = tilepass_lanes::Portable;
        self.outcode(position.map(|value| s.f32(value))).to_array()[0]
    }

    #[inline(always)]
    pub fn project<S: Simd>(&self, [x, y, z, w]: [F32<S>; 4]) -> [U32<S>; 4] {
        let [left, right, top, bottom] = self.limits;
        [
            (x / w * self.scale[0] + self.offset[0]).round_to_i32().clamp(left, right).as_u32(),
            (y / w * self.scale[1] + self.offset[1]).round_to_i32().clamp(top, bottom).as_u32(),
            (z / w * self.scale[2] + self.offset[2]).as_u32(),
            (w.simd().f32(1.0) / w).as_u32(),
        ]
    }

    #[inline(always)]
    pub fn outcode<S: Simd>(&self, [x, y, z, w]: [F32<S>; 4]) -> U32<S> {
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
pub struct ProjectedVertex {
    pub x: i32,
    pub y: i32,
    pub z: f32,
    pub inverse_w: f32,
}
