//! Culls, clips and sets up assembled primitives (D3D11.3 functional spec, 15).

use tilepass_lanes::Level;
use tilepass_texture::{Format, Rect};

use super::assemble::Primitives;
use super::clip::{ClipVertex, Clipper};
use super::project::ProjectedVertices;
use super::setup_triangles::set_up_triangles;
use super::{Bounds, Chunk, Primitive, SMALL};
use crate::pipeline::{GeneratedWord, InterpolationClass, Varyings};
use crate::prepare::{PreparedDraw, ProjectedVertex, ScreenMapping, outside};
use crate::subpixel::{HALF_PIXEL, SUBPIXEL_BITS};
use crate::{CullMode, FillMode, MAX_VIEWPORTS, RasterizerState, Statistic, ViewInstanceLocation};

/// A vertex on the screen, and where its varyings start.
#[derive(Clone, Copy)]
pub struct Corner {
    pub at: ProjectedVertex,
    pub record: u32,
}

pub struct Setup<'a> {
    prepared: &'a PreparedDraw<'a>,
    pub(super) varyings: &'a Varyings,
    pub(super) rasterizer: &'a RasterizerState,
    pub(super) chunk: &'a mut Chunk,
    pub(super) screen: ScreenMapping,
    /// The least and greatest offset of a sample from a pixel's corner, along x and along y.
    pub(super) reach: [[i32; 2]; 2],
    pub(super) has_bias: bool,
    pub(super) draw: u8,
    viewport: u8,
    slice: u16,
    pub(super) clipped_primitives: usize,
}

impl<'a> Setup<'a> {
    pub fn new(prepared: &'a PreparedDraw<'a>, screen: ScreenMapping, chunk: &'a mut Chunk) -> Self {
        let pipeline = &prepared.draw.pipeline;
        let rasterizer = &pipeline.desc.rasterizer;
        let bias = prepared.draw.depth_bias();
        Self {
            prepared,
            varyings: &pipeline.varyings,
            rasterizer,
            draw: (prepared.handle.work - chunk.first_work) as u8,
            chunk,
            screen,
            reach: prepared.reach.map(|ends| ends.map(|offset| offset + HALF_PIXEL)),
            has_bias: bias.constant != 0.0 || bias.slope_scale != 0.0,
            viewport: 0,
            slice: 0,
            clipped_primitives: 0,
        }
    }

    /// `first_record` is that of the first of `vertices`.
    pub fn run(mut self, level: Level, vertices: &ProjectedVertices, first_record: u32, primitives: &Primitives) {
        let varyings = self.varyings;
        let is_plain = primitives.size == 3
            && self.rasterizer.fill_mode == FillMode::Solid
            && [varyings.slice, varyings.viewport] == [None; 2]
            && varyings.generated.is_empty()
            && !self.prepared.draw.pipeline.desc.is_conservative
            && self.prepared.draw.view_location() == ViewInstanceLocation::default();
        if is_plain {
            set_up_triangles(
                level,
                &mut self,
                vertices,
                first_record,
                primitives.corners.as_chunks().0,
                &primitives.ids,
            );
        } else if primitives.size <= 3 {
            for (corners, &id) in primitives.corners.chunks_exact(primitives.size).zip(&primitives.ids) {
                self.general(vertices, first_record, corners, id);
            }
        }
        self.prepared.draw.count(Statistic::ClipperInvocations, primitives.len());
        self.prepared.draw.count(Statistic::ClipperPrimitives, self.clipped_primitives);
    }

    /// Any point, line or triangle.
    #[inline(never)]
    pub(super) fn general(&mut self, vertices: &ProjectedVertices, first_record: u32, indices: &[u32], id: u32) {
        let stride = self.varyings.stride() as u32;
        let mut corners = [Corner { at: ProjectedVertex::default(), record: 0 }; 3];
        let corners = &mut corners[..indices.len()];
        self.route(first_record + indices[0] * stride);
        let mut any = 0;
        let mut all = u32::MAX;
        for (corner, &index) in corners.iter_mut().zip(indices) {
            let position = vertices.positions[index as usize];
            let mut outcode = vertices.outcodes[index as usize];
            *corner = Corner { at: vertices.projected[index as usize], record: first_record + index * stride };
            if self.viewport != 0 {
                corner.at = self.screen.project_one(position);
                outcode = outcode >> outside::CLIP_DISTANCES << outside::CLIP_DISTANCES
                    | self.screen.outcode_of_one(position);
            }
            any |= outcode;
            all &= outcode;
        }
        if all != 0 || any & outside::NOT_FINITE != 0 {
            return;
        }
        if !self.varyings.generated.is_empty() {
            self.generate_words(corners, id);
        }
        match any & outside::PLANES {
            0 => self.shape(corners),
            planes => {
                let vertex = |(corner, &index): (&Corner, &u32)| ClipVertex {
                    position: vertices.positions[index as usize].map(f64::from),
                    record: corner.record,
                };
                let clipped = self.clip(corners.iter().zip(indices).map(vertex).collect(), planes);
                if clipped.len() >= indices.len() {
                    self.shape(&clipped);
                }
            }
        }
    }

    /// Gives a primitive copies of its vertices, with the words that no stage writes.
    fn generate_words(&mut self, corners: &mut [Corner], id: u32) {
        let varyings = self.varyings;
        let is_flat =
            varyings.generated.iter().all(|(_, generated)| !matches!(generated, GeneratedWord::Barycentric(_)));
        for own in 0..if is_flat { 1 } else { corners.len() } {
            corners[own].record = self.copy_record(corners[own].record);
            for &(word, generated) in &varyings.generated {
                let records = &mut self.chunk.records;
                records[corners[own].record as usize + word / 4][word % 4] = match generated {
                    GeneratedWord::PrimitiveId => id,
                    GeneratedWord::Barycentric(vertex) => f32::from(usize::from(vertex) == own).to_bits(),
                    GeneratedWord::AtVertex { vertex, word } => corners
                        .get(usize::from(vertex))
                        .map_or(0, |corner| records[corner.record as usize + word / 4][word % 4]),
                };
            }
        }
    }

    /// Takes the viewport and the slice from the leading vertex. An index out of range means 0.
    fn route(&mut self, record: u32) {
        let view = self.prepared.draw.view_location();
        let index = |word: Option<usize>, offset: u32, count: usize| {
            let index =
                word.map_or(0, |word| self.chunk.records[record as usize + word / 4][word % 4]).saturating_add(offset);
            if (index as usize) < count { index } else { 0 }
        };
        self.slice = index(self.varyings.slice, view.slice, self.prepared.slices as usize) as u16;
        let viewport = index(self.varyings.viewport, view.viewport, MAX_VIEWPORTS) as u8;
        if std::mem::replace(&mut self.viewport, viewport) != viewport {
            self.screen = ScreenMapping::new(self.prepared.draw, self.prepared.area, viewport.into());
        }
    }

    fn copy_record(&mut self, record: u32) -> u32 {
        let copy = self.chunk.records.len() as u32;
        self.chunk.records.extend_from_within(record as usize..record as usize + self.varyings.stride());
        copy
    }

    /// A copy of a corner that has the flat varyings of `leader`.
    pub(super) fn led_by(&mut self, corner: Corner, leader: u32) -> Corner {
        let flat = || self.varyings.words.iter().enumerate().filter(|(_, word)| word.class == InterpolationClass::Flat);
        if corner.record == leader || flat().next().is_none() {
            return corner;
        }
        let record = self.copy_record(corner.record);
        for (word, _) in flat() {
            self.chunk.records[record as usize + word / 4][word % 4] =
                self.chunk.records[leader as usize + word / 4][word % 4];
        }
        Corner { record, ..corner }
    }

    fn clip(&mut self, vertices: Vec<ClipVertex>, planes: u32) -> Vec<Corner> {
        let leader = vertices[0].record;
        let mut clipper = Clipper { screen: &self.screen, varyings: self.varyings, records: &mut self.chunk.records };
        let corner = |vertex: ClipVertex| Corner {
            at: self.screen.project_one(vertex.position.map(|value| value as f32)),
            record: vertex.record,
        };
        let mut corners: Vec<_> = clipper.clip(vertices, planes).into_iter().map(corner).collect();
        if let Some(first) = corners.first_mut() {
            *first = self.led_by(*first, leader);
        }
        corners
    }

    /// A point, a line, or a convex polygon whose first corner leads.
    fn shape(&mut self, corners: &[Corner]) {
        self.clipped_primitives += corners.len().saturating_sub(2).max(1);
        match *corners {
            [point] => self.point(point),
            [from, to] => self.line([from, to], 0, 0.0),
            _ if self.rasterizer.fill_mode == FillMode::Wireframe => self.outline(corners),
            _ => corners[1..].windows(2).for_each(|pair| self.triangle([corners[0], pair[0], pair[1]])),
        }
    }

    fn outline(&mut self, corners: &[Corner]) {
        let fan = corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]);
        let Some(largest) = fan.max_by_key(|triangle| doubled_area(triangle).abs()) else { return };
        let area = doubled_area(&largest);
        let Some(face) = self.face(area) else { return };
        let slopes = if area == 0 { [0.0; 2] } else { depth_slopes(&largest, area) };
        let bias = if self.has_bias { self.bias(largest.map(|corner| corner.at.z), slopes) } else { 0.0 };
        for (index, &from) in corners.iter().enumerate() {
            let from = self.led_by(from, corners[0].record);
            self.line([from, corners[(index + 1) % corners.len()]], face, bias);
        }
    }

    /// The face's flag, unless it is culled. A triangle with no area faces away.
    #[inline(always)]
    fn face(&self, area: i64) -> Option<u8> {
        let is_front = if self.rasterizer.front_counter_clockwise { area < 0 } else { area > 0 };
        let culled_by = if is_front { CullMode::Front } else { CullMode::Back };
        (self.rasterizer.cull_mode != culled_by).then_some(if is_front { 0 } else { Primitive::BACK_FACE })
    }

    #[inline(always)]
    fn triangle(&mut self, corners: [Corner; 3]) {
        match self.face(doubled_area(&corners)) {
            Some(face) if self.prepared.draw.pipeline.desc.is_conservative => self.fill_conservatively(corners, face),
            Some(face) => self.fill(corners, face, None),
            None => {}
        }
    }

    /// Adds a triangle of either winding. Without a `bias` it gets the rasteriser's.
    #[inline(always)]
    pub(super) fn fill(&mut self, [a, b, c]: [Corner; 3], flags: u8, bias: Option<f32>) {
        let area = doubled_area(&[a, b, c]);
        let pixels = |values: [i32; 3], [least, greatest]: [i32; 2]| {
            let low = values[0].min(values[1]).min(values[2]);
            let high = values[0].max(values[1]).max(values[2]);
            [((low - greatest - 1) >> SUBPIXEL_BITS) + 1, ((high - least - 1) >> SUBPIXEL_BITS) + 1]
        };
        let [left, right] = pixels([a.at.x, b.at.x, c.at.x], self.reach[0]);
        let [top, bottom] = pixels([a.at.y, b.at.y, c.at.y], self.reach[1]);
        let Some((bounds, cut)) = self.scissor([left, top, right, bottom]).filter(|_| area != 0) else { return };
        let corners = if area > 0 { [a, b, c] } else { [a, c, b] };
        let slopes = depth_slopes(&corners, area.abs());
        let bias =
            bias.unwrap_or_else(|| if self.has_bias { self.bias([a.at.z, b.at.z, c.at.z], slopes) } else { 0.0 });
        self.push(corners, [a.at.z + bias, slopes[0], slopes[1]], flags | cut, bounds);
    }

    /// What the scissor leaves of some pixels, and the flag that says whether it took any.
    #[inline(always)]
    pub(super) fn scissor(&self, pixels: [i32; 4]) -> Option<(Bounds, u8)> {
        let Rect { left, top, right, bottom } = self.screen.scissor;
        let kept = [
            pixels[0].max(left as i32),
            pixels[1].max(top as i32),
            pixels[2].min(right as i32),
            pixels[3].min(bottom as i32),
        ];
        let cut = if kept == pixels { 0 } else { Primitive::CUT };
        (kept[0] < kept[2] && kept[1] < kept[3]).then(|| (Bounds(kept.map(|edge| edge as u16)), cut))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, [a, b, c]: [Corner; 3], depth: [f32; 3], flags: u8, bounds: Bounds) {
        self.chunk.bounds.push(bounds);
        self.chunk.primitives.push(Primitive {
            x: [a.at.x, b.at.x, c.at.x],
            y: [a.at.y, b.at.y, c.at.y],
            depth,
            inverse_w0: a.at.inverse_w,
            inverse_w1: b.at.inverse_w,
            inverse_w2: c.at.inverse_w,
            records: [a.record, b.record, c.record],
            draw: self.draw,
            flags: flags | self.viewport,
            slice: self.slice,
        });
    }

    /// Section 15.10.
    pub(super) fn bias(&self, depths: [f32; 3], slopes: [f32; 2]) -> f32 {
        let unit = match self.prepared.depth_format {
            None => return 0.0,
            Some(format) if format.is_float() => {
                let greatest = depths[0].abs().max(depths[1].abs()).max(depths[2].abs());
                f32::from_bits(greatest.to_bits() & f32::INFINITY.to_bits()) * f32::EPSILON
            }
            Some(format) => 1.0 / Format::info(format).layout.fields[0].max() as f32,
        };
        let state = self.prepared.draw.depth_bias();
        let slope = slopes[0].abs().max(slopes[1].abs()) * (1 << SUBPIXEL_BITS) as f32;
        let sloped = if slope == 0.0 { 0.0 } else { slope * state.slope_scale };
        let bias = state.constant * unit + sloped;
        match state.clamp {
            limit if limit > 0.0 => bias.min(limit),
            limit if limit < 0.0 => bias.max(limit),
            _ => bias,
        }
    }
}

/// Positive if the corners run clockwise on the screen.
#[inline(always)]
pub(super) fn doubled_area([a, b, c]: &[Corner; 3]) -> i64 {
    let wide = |from: i32, to: i32| i64::from(to - from);
    wide(a.at.x, b.at.x) * wide(a.at.y, c.at.y) - wide(a.at.y, b.at.y) * wide(a.at.x, c.at.x)
}

/// The change of depth over one sub-pixel, to the right and down.
#[inline(always)]
pub(super) fn depth_slopes([a, b, c]: &[Corner; 3], doubled_area: i64) -> [f32; 2] {
    let spread = |[a, b, c]: [i32; 3]| a.max(b).max(c) - a.min(b).min(c);
    // Small triangles use the arithmetic of `set_up_triangles`, so that both paths give the same depths.
    if spread([a.at.x, b.at.x, c.at.x]).max(spread([a.at.y, b.at.y, c.at.y])) < SMALL {
        let side = |to: &Corner| [(to.at.x - a.at.x) as f32, (to.at.y - a.at.y) as f32, to.at.z - a.at.z];
        let [bx, by, bz] = side(b);
        let [cx, cy, cz] = side(c);
        let area = doubled_area as f32;
        return [(bz * cy - cz * by) / area, (cz * bx - bz * cx) / area];
    }
    let side = |to: &Corner| {
        [f64::from(to.at.x - a.at.x), f64::from(to.at.y - a.at.y), f64::from(to.at.z) - f64::from(a.at.z)]
    };
    let [bx, by, bz] = side(b);
    let [cx, cy, cz] = side(c);
    let scale = 1.0 / doubled_area as f64;
    [((bz * cy - cz * by) * scale) as f32, ((cz * bx - bz * cx) * scale) as f32]
}
