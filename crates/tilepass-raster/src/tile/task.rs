//! Draws the binned work of a pass on a tile.

use std::ops::Range;

use tilepass_shader::{Executor, Hung, Threads};

use super::area::quads_of;
use super::bin::TileBin;
use super::depth_stencil::{DepthStencilTester, ShadedDepthStencil, test_quads};
use super::rasterise::Rasteriser;
use super::shade::PixelStage;
use super::visibility::{DeferredRun, Visibility};
use super::{Scene, Tile};
use crate::geometry::Chunk;
use crate::prepare::{DispatchContext, PreparedDispatch, PreparedDraw, PreparedWork, ShadingOrder, TestOrder};
use crate::read_log::ReadLog;
use crate::{Dispatch, Pass, Statistic};

/// Fragments that are gathered before they are shaded in order. They fill several batches, so few batches are short.
const ENOUGH_IN_ORDER: usize = 512;

/// One worker's rendering of one scene on one tile.
pub struct TileTask<'a> {
    pub tile: &'a mut Tile,
    pub scene: &'a Scene<'a>,
    /// The tile's column and row.
    pub position: [u32; 2],
    pub executor: &'a mut Executor,
    pub log: &'a mut ReadLog,
}

impl TileTask<'_> {
    pub fn draw_passes(&mut self) -> Result<(), Hung> {
        let mut first = 0;
        for chunks in self.scene.chunks.chunk_by(|a, b| a.pass == b.pass) {
            self.draw_pass(first..first + chunks.len())?;
            first += chunks.len();
        }
        Ok(())
    }

    /// Takes the chunks of one pass.
    fn draw_pass(&mut self, chunks: Range<usize>) -> Result<(), Hung> {
        let mut bin = std::mem::take(&mut self.tile.bin);
        let chain = self.scene.prepared_chain.chain;
        let pass = &chain.passes[self.scene.chunks[chunks.start].pass];
        bin.gather(self.scene, chunks, self.position, self.tile.area.rect);
        let drawn = self.draw_bin(&bin, pass);
        let tile = &mut *self.tile;
        tile.bin = bin;
        tile.visibility.clear();
        tile.windows.close(tile.level, &tile.area, &chain.attachments, &mut tile.planes);
        drawn
    }

    fn draw_bin(&mut self, bin: &TileBin, pass: &Pass) -> Result<(), Hung> {
        for (index, entry) in bin.entries.iter().enumerate() {
            bin.prefetch_after(self.scene, index);
            match &self.scene.items[entry.work].1 {
                PreparedWork::Dispatch(dispatch, origin) => self.dispatch(pass, entry.work, dispatch, *origin)?,
                PreparedWork::Draw(prepared) if self.tile.area.slice < prepared.slices => {
                    self.open_windows(pass);
                    self.touch_planes(prepared);
                    self.draw(prepared, entry.chunk, bin.primitives(entry))?;
                }
                PreparedWork::Draw(_) => {}
            }
        }
        self.shade_deferred()
    }

    fn dispatch(&mut self, pass: &Pass, work: usize, dispatch: &Dispatch, origin: [u32; 2]) -> Result<(), Hung> {
        if self.tile.area.slice != 0 {
            return Ok(());
        }
        self.shade_deferred()?;
        self.open_windows(pass);
        let rect = self.tile.area.rect;
        let prepared_chain = self.scene.prepared_chain;
        let threads =
            |pixels: Range<u32>, origin: u32| pixels.start.saturating_sub(origin)..pixels.end.saturating_sub(origin);
        let threads =
            Threads::Rectangle { x: threads(rect.columns(), origin[0]), y: threads(rect.rows(), origin[1]), origin };
        let handle = prepared_chain.handle(self.scene.items[work].0, work);
        let context = DispatchContext {
            handle,
            instruction_limit: prepared_chain.instruction_limit,
            long_batches: &prepared_chain.long_batches,
        };
        let launch = PreparedDispatch { dispatch, context };
        launch.run(self.executor, threads, self.tile.windows.as_windows(), self.log)
    }

    fn open_windows(&mut self, pass: &Pass) {
        let tile = &mut *self.tile;
        let attachments = &self.scene.prepared_chain.chain.attachments;
        if tile.windows.as_windows().is_none() {
            for &window in &pass.windows {
                tile.windows.open(tile.level, &tile.area, window, &attachments[window.0], &mut tile.planes[window.0]);
            }
        }
    }

    fn touch_planes(&mut self, prepared: &PreparedDraw) {
        let tile = &mut *self.tile;
        let attachments = &self.scene.prepared_chain.chain.attachments;
        let state = &prepared.depth_stencil;
        let depth = prepared.pass.depth.filter(|_| state.uses_depth()).map(|index| (index, state.writes_depth()));
        let stencil = state.stencil.and(prepared.pass.stencil).map(|index| (index, state.writes_stencil()));
        for (index, will_change) in
            prepared.targets.iter().map(|target| (target.attachment, true)).chain(depth).chain(stencil)
        {
            tile.planes[index].touch(tile.level, &tile.area, &attachments[index], will_change);
        }
    }

    /// Draws primitives of one draw.
    fn draw(&mut self, prepared: &PreparedDraw, chunk: usize, mut list: &[u32]) -> Result<(), Hung> {
        while !list.is_empty() {
            match prepared.shading {
                ShadingOrder::Opaque(targets) => {
                    let targets = (targets, prepared.pattern.count());
                    let waiting = &self.tile.visibility;
                    if waiting.targets != targets || waiting.fragments.count >= Visibility::ENOUGH {
                        self.shade_deferred()?;
                        self.tile.visibility.targets = targets;
                        self.tile.visibility.clear();
                    }
                    let start = self.tile.visibility.fragments.count;
                    list = self.rasterise(prepared, &self.scene.chunks[chunk], list);
                    let waiting = &mut self.tile.visibility;
                    waiting.runs.push(DeferredRun {
                        chunk,
                        work: prepared.handle.work,
                        fragments: start..waiting.fragments.count,
                    });
                }
                ShadingOrder::None => list = self.rasterise(prepared, &self.scene.chunks[chunk], list),
                ShadingOrder::InOrder => {
                    self.shade_deferred()?;
                    let chunk = &self.scene.chunks[chunk];
                    list = self.rasterise(prepared, chunk, list);
                    self.shade(prepared, chunk, None)?;
                }
            }
        }
        Ok(())
    }

    /// Makes fragments of the first primitives of a list, and runs the early tests on them. Returns the rest.
    fn rasterise<'l>(&mut self, prepared: &PreparedDraw, chunk: &Chunk, list: &'l [u32]) -> &'l [u32] {
        let Tile { level, area, planes, setup, fragments, visibility, simple_test_checker, .. } = &mut *self.tile;
        fragments.start(prepared.pattern.count());
        let (fragments, enough) = match prepared.shading {
            ShadingOrder::Opaque(_) => (&mut visibility.fragments, Visibility::ENOUGH),
            _ => (fragments, ENOUGH_IN_ORDER),
        };
        let mut tester = DepthStencilTester::new(prepared, area, planes, self.log);
        let start = fragments.count;
        // Before late tests the plain test only drops fragments early, and the checker must see all of those.
        let simple = prepared.simple_test.filter(|_| prepared.tests == TestOrder::Early || !tester.is_tracked());
        let is_checked = simple.is_some() && tester.is_tracked();
        let untested = is_checked.then(|| simple_test_checker.untested(prepared.pattern.count()));
        let depth = simple.zip(tester.depth.as_deref_mut());
        let done = Rasteriser { prepared, area, chunk, depth, setup, fragments, untested }.run(*level, list, enough);
        if is_checked {
            simple_test_checker.on_tested(*level, &mut tester);
        }
        if prepared.tests == TestOrder::Early {
            if simple.is_none() && (tester.depth.is_some() || tester.stencil.is_some()) {
                fragments.narrow(start, |fragment, coverage| {
                    let primitive = &chunk.primitives[fragment.primitive as usize];
                    let quads = quads_of(fragment.block as usize);
                    test_quads(*level, &mut tester, [primitive; 4], &quads, coverage, ShadedDepthStencil::default())
                });
            }
            if prepared.draw.counters.is_some() {
                prepared.draw.count(Statistic::SamplesPassed, fragments.samples_in(start..fragments.count));
            }
        }
        &list[done..]
    }

    /// Shades what is visible of the opaque draws that are waiting.
    fn shade_deferred(&mut self) -> Result<(), Hung> {
        if self.tile.visibility.runs.is_empty() {
            return Ok(());
        }
        self.tile.visibility.remove_hidden(&self.tile.area);
        for index in 0..self.tile.visibility.runs.len() {
            let DeferredRun { chunk, work, ref fragments } = self.tile.visibility.runs[index];
            if let ((_, PreparedWork::Draw(prepared)), false) = (&self.scene.items[work], fragments.is_empty()) {
                self.shade(prepared, &self.scene.chunks[chunk], Some(fragments.clone()))?;
            }
        }
        self.tile.visibility.clear();
        Ok(())
    }

    /// Shades some of the fragments that are waiting, or else those that have just been made.
    fn shade(&mut self, prepared: &PreparedDraw, chunk: &Chunk, waiting: Option<Range<usize>>) -> Result<(), Hung> {
        let Tile { level, area, planes, fragments, visibility, windows, shading, .. } = &mut *self.tile;
        let (fragments, range) =
            waiting.map_or((&*fragments, 0..fragments.count), |range| (&visibility.fragments, range));
        let level = *level;
        let windows = windows.as_windows();
        PixelStage { level, prepared, chunk, area, planes, windows, executor: self.executor, log: self.log }
            .shade(shading, fragments, range)
    }
}
