//! Runs a chain on one tile: begin, every draw, end.
//!
//! A draw goes from `bin` through `setup` and `rasterise` to `fragments`, which `shade` packs into a `batch`,
//! `interpolate`s, shades and `merge`s into a `plane`. `task` is the loop that drives them.
//!
//! The checker listens at the calls whose names start with `on_`. They are all in `checking`, and change no pixel.

mod area;
mod batch;
mod bin;
mod blend;
mod checking;
mod coarse;
mod coverage;
mod depth_stencil;
mod edges;
mod fragments;
mod interpolate;
mod merge;
mod merge_alpha;
mod merge_bytes;
mod plane;
mod progress;
mod rasterise;
mod setup;
mod shade;
mod task;
mod transfer;
mod triangles;
mod visibility;
mod window;

use tilepass_lanes::Level;
use tilepass_shader::{Executor, Hung};

use self::area::TileArea;
use self::bin::TileBin;
use self::checking::SimpleTestChecker;
use self::fragments::Fragments;
use self::plane::{Plane, PlaneContents};
pub use self::progress::ChainProgress;
use self::setup::TileSetup;
use self::task::TileTask;
use self::transfer::SurfaceMapping;
use self::visibility::Visibility;
use self::window::TileWindows;
use crate::geometry::Chunk;
use crate::prepare::{Grid, PreparedChain, PreparedWork};
use crate::read_log::ReadLog;
use crate::{Chain, Load};

/// As much of a chain as fitted in the bins.
pub struct Scene<'a> {
    pub prepared_chain: &'a PreparedChain<'a>,
    pub items: &'a [(usize, PreparedWork<'a>)],
    pub grid: Grid,
    pub chunks: &'a [Chunk],
    pub progress: &'a ChainProgress,
    /// Whether it ends the chain. If not, its tiles are spilled to memory for the next scene.
    pub is_last: bool,
}

/// One worker's tile memory.
pub struct Tile {
    level: Level,
    area: TileArea,
    /// By attachment.
    planes: Vec<Plane>,
    was_spilled: Vec<bool>,
    resolved: Plane,
    setup: Box<TileSetup>,
    fragments: Fragments,
    visibility: Visibility,
    windows: TileWindows,
    shading: Box<shade::ShadingScratch>,
    bin: TileBin,
    simple_test_checker: SimpleTestChecker,
}

impl Tile {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            area: TileArea::default(),
            planes: Vec::new(),
            was_spilled: Vec::new(),
            resolved: Plane::default(),
            setup: Box::default(),
            fragments: Fragments::default(),
            visibility: Visibility::default(),
            windows: TileWindows::default(),
            shading: Box::new(shade::ShadingScratch::new()),
            bin: TileBin::default(),
            simple_test_checker: SimpleTestChecker::default(),
        }
    }

    pub fn bytes_per_pixel(chain: &Chain) -> usize {
        chain.attachments.iter().map(|attachment| 4 * attachment.samples() * attachment.format.words()).sum()
    }

    pub fn render(
        &mut self,
        scene: &Scene,
        position: [u32; 2],
        slice: u32,
        executor: &mut Executor,
        log: &mut ReadLog,
    ) -> Result<(), Hung> {
        self.area = TileArea::new(scene.grid.pixels_of(position), slice);
        self.begin(scene);
        let drawn = TileTask { tile: self, scene, position, executor, log }.draw_passes();
        if scene.is_last {
            self.end(scene);
        } else {
            self.spill(scene);
        }
        drawn
    }

    fn begin(&mut self, scene: &Scene) {
        let chain = scene.prepared_chain.chain;
        let area = &self.area;
        self.planes.resize_with(self.planes.len().max(chain.attachments.len()), Plane::default);
        self.was_spilled.clear();
        for (index, (plane, attachment)) in self.planes.iter_mut().zip(&chain.attachments).enumerate() {
            let spilled = scene.progress.unspill(index, area);
            self.was_spilled.push(spilled.is_some());
            if area.slice as usize >= attachment.slices.len() || area.rect.intersection(attachment.rect()).is_empty() {
                plane.contents = PlaneContents::Absent;
                continue;
            }
            plane.samples = attachment.samples();
            plane.words = attachment.format.words();
            plane.collapses = !chain.passes.iter().any(|pass| pass.depth == Some(index) || pass.stencil == Some(index));
            plane.contents = match attachment.load {
                Load::Fill(fill) if spilled.is_none() => PlaneContents::Filled(fill),
                _ => PlaneContents::InMemory,
            };
            plane.tracker.on_begin(self.level, area, attachment, scene.progress.load_use(index, spilled));
        }
    }

    fn end(&mut self, scene: &Scene) {
        let level = self.level;
        let area = &self.area;
        for (index, (plane, attachment)) in
            self.planes.iter_mut().zip(&scene.prepared_chain.chain.attachments).enumerate()
        {
            if plane.contents == PlaneContents::Absent {
                continue;
            }
            plane.tracker.on_end(scene.progress, index);
            for (_, resolve) in attachment.resolves.iter().filter(|(slice, _)| *slice == area.slice as usize) {
                plane.resolve(level, area, attachment, resolve, &mut self.resolved);
            }
            match plane.contents {
                PlaneContents::Filled(_) | PlaneContents::Changed if attachment.store => {
                    plane.store(level, &SurfaceMapping::own(area, attachment))
                }
                PlaneContents::Loaded if attachment.store => {
                    plane.tracker.on_store(level, &SurfaceMapping::own(area, attachment))
                }
                _ => {}
            }
        }
    }

    /// Puts what has changed in memory, where the next scene finds it.
    fn spill(&mut self, scene: &Scene) {
        for (index, (plane, attachment)) in
            self.planes.iter_mut().zip(&scene.prepared_chain.chain.attachments).enumerate()
        {
            match plane.contents {
                PlaneContents::Changed => plane.store(self.level, &SurfaceMapping::own(&self.area, attachment)),
                PlaneContents::Loaded => {
                    plane.tracker.on_store(self.level, &SurfaceMapping::own(&self.area, attachment))
                }
                _ if self.was_spilled[index] => {}
                _ => continue,
            }
            scene.progress.spill(index, &self.area, plane.tracker.on_spill());
        }
    }
}
