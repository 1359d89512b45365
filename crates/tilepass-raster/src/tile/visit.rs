//! Draws the binned work of a pass on a tile.

use std::ops::Range;

use tilepass_shader::{Executor, Hung, Threads};

use super::depth_stencil::{SimpleTest, Tester};
use super::rasterise::{EarlyTest, Rasteriser, Sink};
use super::shade::Shader;
use super::visibility::Visibility;
use super::{Round, Tile};
use crate::compute::Launch;
use crate::geometry::Step;
use crate::prepared::{Prepared, Shading, Tests};
use crate::undefined::ReadLog;
use crate::{Dispatch, Pass, Statistic};

/// Fragments that gather before they are shaded in order. Only the last batch of so many is short.
const ENOUGH_IN_ORDER: usize = 512;

pub struct Visit<'a> {
    pub tile: &'a mut Tile,
    pub round: &'a Round<'a>,
    /// The tile's column and row.
    pub position: [u32; 2],
    pub executor: &'a mut Executor,
    pub log: &'a mut ReadLog,
}

impl Visit<'_> {
    /// Takes the chunks of one pass.
    pub fn draw_pass(&mut self, chunks: Range<usize>) -> Result<(), Hung> {
        let mut merged = std::mem::take(&mut self.tile.merged_list);
        let drawn =
            chunks.into_iter().try_for_each(|chunk| self.draw_chunk(chunk, &mut merged)).and_then(|()| self.settle());
        let tile = &mut *self.tile;
        tile.merged_list = merged;
        tile.visibility.clear();
        tile.windows.close(tile.level, &tile.place, &self.round.setting.chain.attachments, &mut tile.planes);
        drawn
    }

    fn draw_chunk(&mut self, index: usize, merged: &mut Vec<u32>) -> Result<(), Hung> {
        let (round, chunk) = (self.round, &self.round.chunks[index]);
        let pass = &round.setting.chain.passes[chunk.pass];
        if let (_, Step::Dispatch(dispatch, origin)) = &round.steps[chunk.first_work] {
            return self.dispatch(pass, chunk.first_work, dispatch, *origin);
        }
        let mut list = chunk.list(self.position, self.tile.place.rect, merged);
        let draw_of = |number: &u32| chunk.primitives[*number as usize].draw;
        while let (Some(first), Some(last)) = (list.first().map(draw_of), list.last().map(draw_of)) {
            let count = if first == last {
                list.len()
            } else {
                list.iter().take_while(|number| draw_of(number) == first).count()
            };
            if let (_, Step::Draw(prepared)) = &round.steps[chunk.first_work + usize::from(first)]
                && self.tile.place.slice < prepared.slices
            {
                self.open_windows(pass);
                self.touch_planes(prepared);
                self.draw(prepared, index, &list[..count])?;
            }
            list = &list[count..];
        }
        Ok(())
    }

    fn dispatch(&mut self, pass: &Pass, work: usize, dispatch: &Dispatch, origin: [u32; 2]) -> Result<(), Hung> {
        if self.tile.place.slice != 0 {
            return Ok(());
        }
        self.settle()?;
        self.open_windows(pass);
        let (rect, setting) = (self.tile.place.rect, self.round.setting);
        let threads =
            |pixels: Range<u32>, origin: u32| pixels.start.saturating_sub(origin)..pixels.end.saturating_sub(origin);
        let threads =
            Threads::Rectangle { x: threads(rect.columns(), origin[0]), y: threads(rect.rows(), origin[1]), origin };
        let launch = Launch { dispatch, work, taints: setting.taints, instruction_limit: setting.instruction_limit };
        launch.run(self.executor, threads, self.tile.windows.as_windows(), self.log)
    }

    fn open_windows(&mut self, pass: &Pass) {
        let (tile, attachments) = (&mut *self.tile, &self.round.setting.chain.attachments);
        if tile.windows.as_windows().is_none() {
            for &window in &pass.windows {
                tile.windows.open(tile.level, &tile.place, window, &attachments[window.0], &mut tile.planes[window.0]);
            }
        }
    }

    fn touch_planes(&mut self, prepared: &Prepared) {
        let (tile, attachments, state) =
            (&mut *self.tile, &self.round.setting.chain.attachments, &prepared.depth_stencil);
        let depth = prepared.pass.depth.filter(|_| state.uses_depth()).map(|index| (index, state.writes_depth()));
        let stencil = state.stencil.and(prepared.pass.stencil).map(|index| (index, state.writes_stencil()));
        for (index, will_change) in
            prepared.written_targets().map(|(_, index)| (index, true)).chain(depth).chain(stencil)
        {
            tile.planes[index].touch(tile.level, &tile.place, &attachments[index], will_change);
        }
    }

    /// Draws primitives of one draw.
    fn draw(&mut self, prepared: &Prepared, chunk_index: usize, mut list: &[u32]) -> Result<(), Hung> {
        let chunk = &self.round.chunks[chunk_index];
        while !list.is_empty() {
            match prepared.shading {
                Shading::None => {}
                Shading::Opaque(targets) => {
                    let (targets, waiting) = ((targets, prepared.pattern.count()), &self.tile.visibility);
                    if waiting.targets != targets || waiting.fragments.list.len() >= Visibility::ENOUGH {
                        self.settle()?;
                        self.tile.visibility.targets = targets;
                    }
                }
                Shading::InOrder => self.settle()?,
            }
            let Tile { level, place, planes, fragments, visibility, windows, shading, .. } = &mut *self.tile;
            fragments.clear();
            let (sink, enough) = match prepared.shading {
                Shading::None => (Sink::Nowhere, usize::MAX),
                Shading::Opaque(_) => (visibility.sink(place, chunk_index, prepared.work), Visibility::ENOUGH),
                Shading::InOrder => (Sink::InOrder(fragments), ENOUGH_IN_ORDER),
            };
            let tester = Tester::new(prepared, place, planes, self.log);
            let mut rasteriser =
                Rasteriser { place, chunk, test: early_test(&tester), tester, sink, enough, samples_passed: 0 };
            list = &list[rasteriser.run(*level, list)..];
            if prepared.tests == Tests::Early {
                prepared.draw.count(Statistic::SamplesPassed, rasteriser.samples_passed as usize);
            }
            if prepared.shading == Shading::InOrder {
                let (level, windows) = (*level, windows.as_windows());
                let mut shader =
                    Shader { level, prepared, chunk, place, planes, windows, executor: self.executor, log: self.log };
                shader.shade(shading, &fragments.list, &fragments.coverage)?;
            }
        }
        Ok(())
    }

    /// Shades what is visible of the opaque draws that are waiting.
    fn settle(&mut self) -> Result<(), Hung> {
        let Tile { level, place, planes, visibility, windows, shading, .. } = &mut *self.tile;
        if visibility.runs.is_empty() {
            return Ok(());
        }
        visibility.settle(*level);
        let (fragments, words) = (&visibility.fragments, if visibility.targets.1 <= 4 { 1 } else { 4 });
        let ends = visibility.runs.iter().skip(1).map(|run| run.start).chain([fragments.list.len()]);
        for (run, end) in visibility.runs.iter().zip(ends) {
            let (_, Step::Draw(prepared)) = &self.round.steps[run.work] else { continue };
            let (level, chunk, windows) = (*level, &self.round.chunks[run.chunk], windows.as_windows());
            let mut shader =
                Shader { level, prepared, chunk, place, planes, windows, executor: self.executor, log: self.log };
            shader.shade(shading, &fragments.list[run.start..end], &fragments.coverage[run.start * words..])?;
        }
        visibility.clear();
        Ok(())
    }
}

fn early_test(tester: &Tester) -> EarlyTest {
    let (prepared, state) = (tester.prepared, &tester.prepared.depth_stencil);
    let is_tracked = tester.depth.as_ref().is_some_and(|plane| plane.tracking.is_active());
    let simple = state.depth_func.filter(|_| !is_tracked && !state.depth_bounds && state.stencil.is_none());
    match (prepared.tests, simple) {
        (Tests::Early, Some(func)) => EarlyTest::Simple(SimpleTest::new(prepared, func, state.depth_write)),
        (Tests::Early, None) if tester.depth.is_some() || tester.stencil.is_some() => EarlyTest::General,
        (Tests::Late { prefilter: true }, Some(func)) => EarlyTest::Simple(SimpleTest::new(prepared, func, false)),
        _ => EarlyTest::None,
    }
}
