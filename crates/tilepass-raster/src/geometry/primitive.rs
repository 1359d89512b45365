//! A primitive on the screen, as bins hold it.

use bytemuck::{Pod, Zeroable};
use tilepass_texture::Rect;

/// The area and the edge functions of a triangle of fewer sub-pixels than this, each way, fit 32 bits.
pub const SMALL: i32 = 30_000;

/// A clockwise triangle whose first vertex leads, on one cache line. One load brings any of its four quads.
///
/// A thin line is a primitive too. It runs from its first vertex to its second, and its third is a copy of the first
/// that lies one pixel along the minor axis, so that it is interpolated as a triangle is.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Primitive {
    pub x: [i32; 3],
    pub inverse_w0: f32,
    pub y: [i32; 3],
    pub inverse_w1: f32,
    /// The depth at the first vertex, and its change over one sub-pixel to the right and down.
    pub depth: [f32; 3],
    pub inverse_w2: f32,
    /// Where each vertex's varyings start in the chunk.
    pub records: [u32; 3],
    /// Counted from the chunk's first.
    pub draw: u8,
    pub flags: u8,
    pub slice: u16,
}

impl Primitive {
    pub const BACK_FACE: u8 = 0x10;
    pub const THIN_LINE: u8 = 0x20;
    /// Its bounds cut off pixels that its edges would cover.
    pub const CUT: u8 = 0x40;
    /// A thin line, two pixels wide, that fades towards its sides.
    pub const ANTIALIASED: u8 = 0x80;
    const VIEWPORT: u8 = 0x0f;

    #[inline(always)]
    pub fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline(always)]
    pub fn viewport(&self) -> usize {
        usize::from(self.flags & Self::VIEWPORT)
    }

    #[inline(always)]
    pub fn quads(&self) -> &[[u32; 4]; 4] {
        bytemuck::cast_ref(self)
    }
}

/// The pixels that a primitive may cover: left, top, right and bottom.
#[derive(Clone, Copy, Debug)]
pub struct Bounds(pub [u16; 4]);

impl Bounds {
    #[inline(always)]
    pub fn rect(self) -> Rect {
        let [left, top, right, bottom] = self.0;
        Rect::new(left.into(), top.into(), right.into(), bottom.into())
    }
}
