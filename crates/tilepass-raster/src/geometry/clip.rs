//! Cuts a primitive along the planes that it crosses (Sutherland and Hodgman, 1974).
//!
//! An edge is always cut from its inner end to its outer one, so two triangles that share it get the same point.

use crate::pipeline::{InterpolationClass, Varyings};
use crate::prepare::{LEAST_W, ScreenMapping, outside};

#[derive(Clone, Copy)]
pub struct ClipVertex {
    pub position: [f64; 4],
    /// Where its varyings start among the records.
    pub record: u32,
}

pub struct Clipper<'a> {
    pub screen: &'a ScreenMapping,
    pub varyings: &'a Varyings,
    pub records: &'a mut Vec<[u32; 4]>,
}

impl Clipper<'_> {
    /// What is left of a line or a convex polygon within `planes`, which are bits of an outcode.
    pub fn clip(&mut self, mut vertices: Vec<ClipVertex>, planes: u32) -> Vec<ClipVertex> {
        let is_line = vertices.len() == 2;
        for plane in (0..outside::PLANES.count_ones()).filter(|plane| planes >> plane & 1 != 0) {
            let mut kept = Vec::with_capacity(vertices.len() + 1);
            for (index, &from) in vertices.iter().enumerate() {
                let to = vertices[(index + 1) % vertices.len()];
                let here = self.distance(from, plane);
                let there = self.distance(to, plane);
                if here >= 0.0 {
                    kept.push(from);
                }
                if is_line && index == 1 {
                    break;
                } else if here >= 0.0 && there < 0.0 {
                    kept.push(self.between(from, to, here / (here - there)));
                } else if here < 0.0 && there >= 0.0 {
                    kept.push(self.between(to, from, there / (there - here)));
                }
            }
            vertices = kept;
        }
        vertices
    }

    fn word(&self, vertex: ClipVertex, word: usize) -> u32 {
        self.records[vertex.record as usize + word / 4][word % 4]
    }

    fn distance(&self, vertex: ClipVertex, plane: u32) -> f64 {
        let [x, y, z, w] = vertex.position;
        let band = self.screen.guard_band.map(f64::from);
        match plane {
            outside::W => w - f64::from(LEAST_W),
            outside::NEAR => z,
            outside::FAR => w - z,
            outside::GUARD_BAND..outside::CLIP_DISTANCES => {
                [x - band[0] * w, band[1] * w - x, y - band[2] * w, band[3] * w - y]
                    [(plane - outside::GUARD_BAND) as usize]
            }
            _ => {
                let word = self.varyings.clip_distances[(plane - outside::CLIP_DISTANCES) as usize];
                f32::from_bits(self.word(vertex, word)).into()
            }
        }
    }

    fn between(&mut self, inner: ClipVertex, outer: ClipVertex, t: f64) -> ClipVertex {
        let lerp = |from: f64, to: f64, t: f64| from + (to - from) * t;
        let mut position: [f64; 4] = std::array::from_fn(|axis| lerp(inner.position[axis], outer.position[axis], t));
        position[3] = position[3].max(LEAST_W.into());
        let t_on_screen = t * outer.position[3] / position[3];
        let record = self.records.len();
        self.records.resize(record + self.varyings.stride(), [0; 4]);
        for (index, word) in self.varyings.words.iter().enumerate() {
            let [from, to] = [inner, outer].map(|vertex| self.word(vertex, index));
            let mixed = |t| (lerp(f32::from_bits(from).into(), f32::from_bits(to).into(), t) as f32).to_bits();
            self.records[record + index / 4][index % 4] = match word.class {
                InterpolationClass::Perspective => mixed(t),
                InterpolationClass::NoPerspective => mixed(t_on_screen),
                InterpolationClass::Flat => from,
            };
        }
        ClipVertex { position, record: record as u32 }
    }
}
