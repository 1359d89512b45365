//! Triangles that cover every pixel which they touch (Microsoft's Conservative Rasterization spec, tier 3).

use super::Primitive;
use super::setup::{Corner, Setup, depth_slopes, doubled_area};
use crate::subpixel::SUBPIXEL_BITS;

impl Setup<'_> {
    /// Snapping may have moved each vertex by half a sub-pixel, so a pixel that is only touched counts.
    pub(super) fn fill_conservatively(&mut self, [a, b, c]: [Corner; 3], flags: u8) {
        let pixels = |values: [i32; 3]| {
            let low = values[0].min(values[1]).min(values[2]);
            let high = values[0].max(values[1]).max(values[2]);
            [(low - 1) >> SUBPIXEL_BITS, (high >> SUBPIXEL_BITS) + 1]
        };
        let [left, right] = pixels([a.at.x, b.at.x, c.at.x]);
        let [top, bottom] = pixels([a.at.y, b.at.y, c.at.y]);
        let Some((bounds, _)) = self.scissor([left, top, right, bottom]) else { return };
        let area = doubled_area(&[a, b, c]);
        let mut corners = if area > 0 { [a, b, c] } else { [a, c, b] };
        let slopes = if area == 0 { [0.0; 2] } else { depth_slopes(&corners, area.abs()) };
        if area == 0 {
            // A triangle with no area has its leading vertex's values everywhere.
            corners.iter_mut().for_each(|corner| (corner.record, corner.at.inverse_w) = (a.record, a.at.inverse_w));
        }
        let bias = if self.has_bias { self.bias([a.at.z, b.at.z, c.at.z], slopes) } else { 0.0 };
        // Beyond a sharp corner, the moved edges would reach much further than the bounds.
        self.push(corners, [a.at.z + bias, slopes[0], slopes[1]], flags | Primitive::CUT, bounds);
    }
}
