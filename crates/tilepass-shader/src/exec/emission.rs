//! The vertices that a geometry shader emits.

use smallvec::SmallVec;
use tilepass_lanes::{BATCH, LaneMask};
use tilepass_texture::Input;

use super::machine::Machine;
use super::rows::ReadableRows;
use crate::Reflection;
use crate::lane_sets::lanes;
use crate::program::RuntimeCall;

/// A vertex that a geometry shader emitted.
#[derive(Clone, Copy, Debug)]
pub struct EmittedVertex<'a> {
    pub stream: u8,
    /// The first of its stream in this lane, or the first after a cut.
    pub starts_strip: bool,
    /// One for each output slot.
    pub values: &'a [u32],
}

#[derive(Default)]
pub struct Emission {
    lanes: Vec<LaneStrips>,
    slots: usize,
    max_vertices: usize,
}

#[derive(Default)]
struct LaneStrips {
    /// Each vertex's stream, and whether it starts a strip.
    vertices: Vec<(u8, bool)>,
    values: Vec<u32>,
    /// The streams whose strip has begun, as bits.
    open: u8,
}

impl Emission {
    pub fn start(&mut self, reflection: &Reflection) {
        self.lanes.resize_with(BATCH, LaneStrips::default);
        for strips in &mut self.lanes {
            strips.vertices.clear();
            strips.values.clear();
            strips.open = 0;
        }
        self.slots = reflection.output_slots.len();
        self.max_vertices = reflection.geometry.map_or(0, |geometry| geometry.max_vertices as usize);
    }

    pub fn cut(&mut self, stream: u8, mask: LaneMask) {
        lanes(mask).for_each(|lane| self.lanes[lane].open &= !(1 << stream));
    }

    pub fn vertices(&self, lane: usize) -> impl Iterator<Item = EmittedVertex<'_>> {
        self.lanes.get(lane).into_iter().flat_map(move |strips| {
            strips.vertices.iter().enumerate().map(move |(index, &(stream, starts_strip))| EmittedVertex {
                stream,
                starts_strip,
                values: &strips.values[index * self.slots..][..self.slots],
            })
        })
    }
}

impl Machine<'_> {
    pub fn emit(&mut self, stream: u8, call: &RuntimeCall, mask: LaneMask) {
        let (sources, _) = ReadableRows::split(&mut self.frame.rows, &self.frame.scalars, self.uniforms, [None; 4]);
        let values: SmallVec<[Input; 32]> = call.args.iter().map(|&arg| sources.get(arg)).collect();
        for lane in lanes(mask) {
            let strips = &mut self.emission.lanes[lane];
            if strips.vertices.len() < self.emission.max_vertices {
                strips.vertices.push((stream, strips.open & 1 << stream == 0));
                strips.values.extend(values.iter().map(|value| value.lane(lane)));
                strips.open |= 1 << stream;
            }
        }
    }
}
