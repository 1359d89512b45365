//! The fixed point in which positions on the screen are held.

/// Vertices are snapped to 1/256 of a pixel.
pub const SUBPIXEL_BITS: u32 = 8;
pub const PIXEL: i32 = 1 << SUBPIXEL_BITS;
pub const HALF_PIXEL: i32 = PIXEL / 2;
