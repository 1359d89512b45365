//! Runs a chain on one tile: begin, every draw, end.

mod agenda;
mod batch;
mod blend;
mod coverage;
mod depth_stencil;
mod edges;
mod fragments;
mod interpolate;
mod merge;
mod merge_bytes;
mod place;
mod plane;
mod progress;
mod rasterise;
mod shade;
mod shapes;
mod tracking;
mod transfer;
mod triangles;
mod visibility;
mod visit;
mod window;

use agenda::Agenda;
use coverage::Coverage;
pub use depth_stencil::SimpleTest;
use fragments::Fragments;
pub use merge::Method;
use place::Place;
use plane::{Contents, Plane};
pub use progress::Progress;
use shapes::Shapes;
use tilepass_lanes::Level;
use tilepass_shader::{Executor, Hung};
use tracking::Watch;
use transfer::Mapping;
use visibility::Visibility;
use visit::Visit;
use window::TileWindows;

use crate::geometry::Chunk;
use crate::grid::Grid;
use crate::prepared::{Setting, Step};
use crate::undefined::ReadLog;
use crate::{Chain, Load};

/// As much of a chain as fitted in the bins.
pub struct Round<'a> {
    pub setting: &'a Setting<'a>,
    pub steps: &'a [(usize, Step<'a>)],
    pub grid: Grid,
    pub chunks: &'a [Chunk],
    pub progress: &'a Progress,
    /// Otherwise the tiles are spilled at its end.
    pub is_last: bool,
}

/// One worker's tile memory.
pub struct Tile {
    level: Level,
    place: Place,
    /// By attachment.
    planes: Vec<Plane>,
    was_spilled: Vec<bool>,
    resolved: Plane,
    shapes: Box<Shapes>,
    fragments: Fragments,
    visibility: Visibility,
    windows: TileWindows,
    shading: Box<shade::Scratch>,
    agenda: Agenda,
    /// What is covered before a depth test, for the checker.
    untested: Fragments,
    /// By block, and all empty between uses.
    covered: Vec<Coverage>,
}

impl Tile {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            place: Place::default(),
            planes: Vec::new(),
            was_spilled: Vec::new(),
            resolved: Plane::default(),
            shapes: Box::default(),
            fragments: Fragments::default(),
            visibility: Visibility::default(),
            windows: TileWindows::default(),
            shading: Box::new(shade::Scratch::new()),
            agenda: Agenda::default(),
            untested: Fragments::default(),
            covered: Vec::new(),
        }
    }

    pub fn bytes_per_pixel(chain: &Chain) -> usize {
        chain.attachments.iter().map(|attachment| 4 * attachment.samples() * attachment.format.words()).sum()
    }

    pub fn render(
        &mut self,
        round: &Round,
        position: [u32; 2],
        slice: u32,
        executor: &mut Executor,
        log: &mut ReadLog,
    ) -> Result<(), Hung> {
        self.place = Place::new(round.grid.pixels_of(position), slice);
        self.begin(round);
        let mut visit = Visit { tile: self, round, position, executor, log };
        let drawn = round
            .chunks
            .chunk_by(|a, b| a.pass == b.pass)
            .try_fold(0, |first, pass| visit.draw_pass(first..first + pass.len()).map(|()| first + pass.len()));
        if round.is_last {
            self.end(round)
        } else {
            self.spill(round)
        }
        drawn.map(drop)
    }

    fn begin(&mut self, round: &Round) {
        let chain = round.setting.chain;
        let place = &self.place;
        self.planes.resize_with(self.planes.len().max(chain.attachments.len()), Plane::default);
        self.was_spilled.clear();
        for (index, (plane, attachment)) in self.planes.iter_mut().zip(&chain.attachments).enumerate() {
            let spilled = round.progress.unspill(index, place);
            self.was_spilled.push(spilled.is_some());
            if place.slice as usize >= attachment.slices.len() || place.rect.intersection(attachment.rect()).is_empty()
            {
                plane.contents = Contents::Absent;
                continue;
            }
            plane.samples = attachment.samples();
            plane.words = attachment.format.words();
            plane.collapses = !chain.passes.iter().any(|pass| pass.depth == Some(index) || pass.stencil == Some(index));
            plane.contents = match attachment.load {
                Load::Fill(fill) if spilled.is_none() => Contents::Filled(fill),
                _ => Contents::InMemory,
            };
            let watch =
                if round.progress.load_is_needed(index) { Watch::Off } else { spilled.unwrap_or(Watch::Untouched) };
            plane.tracking.begin(self.level, place, attachment, watch);
        }
    }

    fn end(&mut self, round: &Round) {
        let level = self.level;
        let place = &self.place;
        for (index, (plane, attachment)) in self.planes.iter_mut().zip(&round.setting.chain.attachments).enumerate() {
            if plane.contents == Contents::Absent {
                continue;
            }
            if plane.tracking.load_is_needed() {
                round.progress.need_load(index);
            }
            for (_, resolve) in attachment.resolves.iter().filter(|(slice, _)| *slice == place.slice as usize) {
                plane.resolve(level, place, attachment, resolve, &mut self.resolved);
            }
            match plane.contents {
                Contents::Filled(_) | Contents::Changed if attachment.store => {
                    plane.store(level, &Mapping::own(place, attachment))
                }
                Contents::Loaded if attachment.store => plane.tracking.export(level, &Mapping::own(place, attachment)),
                _ => {}
            }
        }
    }

    /// Puts what has changed in memory, where the next round finds it.
    fn spill(&mut self, round: &Round) {
        for (index, (plane, attachment)) in self.planes.iter_mut().zip(&round.setting.chain.attachments).enumerate() {
            match plane.contents {
                Contents::Changed => plane.store(self.level, &Mapping::own(&self.place, attachment)),
                Contents::Loaded => plane.tracking.export(self.level, &Mapping::own(&self.place, attachment)),
                _ if self.was_spilled[index] => {}
                _ => continue,
            }
            round.progress.spill(index, &self.place, std::mem::take(&mut plane.tracking.watch));
        }
    }
}
