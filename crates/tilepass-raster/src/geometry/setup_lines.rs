//! Points and lines (D3D11.3 functional spec, 3.4.3 to 3.4.6).

use super::Primitive;
use super::setup::{Corner, Setup};
use crate::LineMode;
use crate::prepare::ProjectedVertex;
use crate::subpixel::{HALF_PIXEL, PIXEL, SUBPIXEL_BITS};

impl Corner {
    fn moved(self, [x, y]: [i32; 2]) -> Self {
        Self { at: ProjectedVertex { x: self.at.x + x, y: self.at.y + y, ..self.at }, ..self }
    }

    fn position(self) -> [i32; 2] {
        [self.at.x, self.at.y]
    }
}

impl Setup<'_> {
    /// A square of one pixel.
    pub(super) fn point(&mut self, point: Corner) {
        let [a, b, c, d] = [[-1, -1], [1, -1], [-1, 1], [1, 1]].map(|way| point.moved(way.map(|way| way * HALF_PIXEL)));
        self.fill([a, b, c], 0, Some(0.0));
        self.fill([d, c, b], 0, Some(0.0));
    }

    pub(super) fn line(&mut self, ends: [Corner; 2], face: u8, bias: f32) {
        match self.rasterizer.line_mode {
            _ if ends[0].position() == ends[1].position() => {}
            LineMode::Aliased => self.thin_line(ends, face, bias),
            LineMode::AlphaAntialiased => self.thin_line(ends, face | Primitive::ANTIALIASED, bias),
            LineMode::QuadrilateralWide => self.wide_line(ends, 1.4, face, bias),
            LineMode::QuadrilateralNarrow => self.wide_line(ends, 1.0, face, bias),
        }
    }

    fn wide_line(&mut self, [from, to]: [Corner; 2], width: f64, face: u8, bias: f32) {
        let dx = f64::from(to.at.x - from.at.x);
        let dy = f64::from(to.at.y - from.at.y);
        let scale = width * f64::from(HALF_PIXEL) / (dx * dx + dy * dy).sqrt();
        let left = [dy, -dx].map(|part| (part * scale).round_ties_even() as i32);
        let right = left.map(|part| -part);
        self.fill([from.moved(left), to.moved(left), to.moved(right)], face, Some(bias));
        self.fill([from.moved(left), to.moved(right), from.moved(right)], face, Some(bias));
    }

    /// One pixel in each column (or row) whose diamond the line leaves. Its bounds choose the columns.
    fn thin_line(&mut self, [from, to]: [Corner; 2], flags: u8, bias: f32) {
        let start = from.position();
        let end = to.position();
        let major = usize::from((end[1] - start[1]).abs() > (end[0] - start[0]).abs());
        let minor = 1 - major;
        let length = end[major] - start[major];
        let [first, last] = [start, end].map(|point| next_diamond(point, major, length.signum()));
        let mut pixels = [0; 4];
        [pixels[major], pixels[major + 2]] = if length > 0 { [first, last] } else { [last + 1, first + 1] };
        pixels[minor] = (start[minor].min(end[minor]) >> SUBPIXEL_BITS) - 2;
        pixels[minor + 2] = (start[minor].max(end[minor]) >> SUBPIXEL_BITS) + 3;
        let Some((bounds, _)) = self.scissor(pixels) else { return };
        let mut aside = [0; 2];
        let mut depth = [from.at.z + bias, 0.0, 0.0];
        aside[minor] = PIXEL;
        depth[1 + major] = (to.at.z - from.at.z) / length as f32;
        self.push([from, to, from.moved(aside)], depth, flags | Primitive::THIN_LINE | Primitive::CUT, bounds);
    }
}

/// The first pixel along the major axis whose diamond a line through `point`, going `way`, has yet to leave.
fn next_diamond(point: [i32; 2], major: usize, way: i32) -> i32 {
    let pixel = point.map(|value| (value - 1) >> SUBPIXEL_BITS);
    let [x, y] = [0, 1].map(|axis| point[axis] - pixel[axis] * PIXEL - HALF_PIXEL);
    // A diamond has its two lower edges and its bottom corner, and for steep lines its right corner.
    let has_border = y > 0 || major == 1 && x == HALF_PIXEL;
    let is_inside = x.abs() + y.abs() < HALF_PIXEL + i32::from(has_border);
    let has_left = [x, y][major] * way > 0 && !is_inside;
    pixel[major] + if has_left { way } else { 0 }
}
