//! Draws the binned work of a pass on a tile.

use std::ops::Range;

use tilepass_shader::{Executor, Hung, Threads};

use super::agenda::Agenda;
use super::depth_stencil::{Shaded, Tester, test_quads};
use super::place::quads_of;
use super::rasterise::Rasteriser;
use super::shade::Shader;
use super::visibility::{Run, Visibility};
use super::{Round, Tile};
use crate::compute::Launch;
use crate::geometry::Chunk;
use crate::mode::{Shading, Tests};
use crate::prepared::{Prepared, Step};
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
        let mut agenda = std::mem::take(&mut self.tile.agenda);
        let chain = self.round.setting.chain;
        let pass = &chain.passes[self.round.chunks[chunks.start].pass];
        agenda.gather(self.round, chunks, self.position, self.tile.place.rect);
        let drawn = self.follow(&agenda, pass);
        let tile = &mut *self.tile;
        tile.agenda = agenda;
        tile.visibility.clear();
        tile.windows.close(tile.level, &tile.place, &chain.attachments, &mut tile.planes);
        drawn
    }

    fn follow(&mut self, agenda: &Agenda, pass: &Pass) -> Result<(), Hung> {
        for (index, entry) in agenda.entries.iter().enumerate() {
            agenda.look_ahead(self.round, index);
            match &self.round.steps[entry.work].1 {
                Step::Dispatch(dispatch, origin) => self.dispatch(pass, entry.work, dispatch, *origin)?,
                Step::Draw(prepared) if self.tile.place.slice < prepared.slices => {
                    self.open_windows(pass);
                    self.touch_planes(prepared);
                    self.draw(prepared, entry.chunk, agenda.primitives(entry))?;
                }
                Step::Draw(_) => {}
            }
        }
        self.settle()
    }

    fn dispatch(&mut self, pass: &Pass, work: usize, dispatch: &Dispatch, origin: [u32; 2]) -> Result<(), Hung> {
        if self.tile.place.slice != 0 {
            return Ok(());
        }
        self.settle()?;
        self.open_windows(pass);
        let rect = self.tile.place.rect;
        let setting = self.round.setting;
        let threads =
            |pixels: Range<u32>, origin: u32| pixels.start.saturating_sub(origin)..pixels.end.saturating_sub(origin);
        let threads =
            Threads::Rectangle { x: threads(rect.columns(), origin[0]), y: threads(rect.rows(), origin[1]), origin };
        let author = setting.author(self.round.steps[work].0, work);
        let launch = Launch { dispatch, author, instruction_limit: setting.instruction_limit };
        launch.run(self.executor, threads, self.tile.windows.as_windows(), self.log)
    }

    fn open_windows(&mut self, pass: &Pass) {
        let tile = &mut *self.tile;
        let attachments = &self.round.setting.chain.attachments;
        if tile.windows.as_windows().is_none() {
            for &window in &pass.windows {
                tile.windows.open(tile.level, &tile.place, window, &attachments[window.0], &mut tile.planes[window.0]);
            }
        }
    }

    fn touch_planes(&mut self, prepared: &Prepared) {
        let tile = &mut *self.tile;
        let attachments = &self.round.setting.chain.attachments;
        let state = &prepared.depth_stencil;
        let depth = prepared.pass.depth.filter(|_| state.uses_depth()).map(|index| (index, state.writes_depth()));
        let stencil = state.stencil.and(prepared.pass.stencil).map(|index| (index, state.writes_stencil()));
        for (index, will_change) in
            prepared.targets.iter().map(|target| (target.attachment, true)).chain(depth).chain(stencil)
        {
            tile.planes[index].touch(tile.level, &tile.place, &attachments[index], will_change);
        }
    }

    /// Draws primitives of one draw.
    fn draw(&mut self, prepared: &Prepared, chunk: usize, mut list: &[u32]) -> Result<(), Hung> {
        while !list.is_empty() {
            match prepared.shading {
                Shading::Opaque(targets) => {
                    let targets = (targets, prepared.pattern.count());
                    let waiting = &self.tile.visibility;
                    if waiting.targets != targets || waiting.fragments.count >= Visibility::ENOUGH {
                        self.settle()?;
                        self.tile.visibility.targets = targets;
                        self.tile.visibility.clear();
                    }
                    let start = self.tile.visibility.fragments.count;
                    list = self.rasterise(prepared, &self.round.chunks[chunk], list);
                    let waiting = &mut self.tile.visibility;
                    waiting.runs.push(Run {
                        chunk,
                        work: prepared.author.work,
                        fragments: start..waiting.fragments.count,
                    });
                }
                Shading::None => list = self.rasterise(prepared, &self.round.chunks[chunk], list),
                Shading::InOrder => {
                    self.settle()?;
                    let chunk = &self.round.chunks[chunk];
                    list = self.rasterise(prepared, chunk, list);
                    self.shade(prepared, chunk, None)?;
                }
            }
        }
        Ok(())
    }

    /// Makes fragments of the first primitives of a list, and runs the early tests on them. Returns the rest.
    fn rasterise<'l>(&mut self, prepared: &Prepared, chunk: &Chunk, list: &'l [u32]) -> &'l [u32] {
        let Tile { level, place, planes, shapes, fragments, visibility, untested, covered, .. } = &mut *self.tile;
        fragments.start(prepared.pattern.count());
        let (fragments, enough) = match prepared.shading {
            Shading::Opaque(_) => (&mut visibility.fragments, Visibility::ENOUGH),
            _ => (fragments, ENOUGH_IN_ORDER),
        };
        let mut tester = Tester::new(prepared, place, planes, self.log);
        let start = fragments.count;
        // The checker follows a late test, and has to see all that comes to it.
        let simple = prepared.simple_test.filter(|_| prepared.tests == Tests::Early || !tester.is_tracked());
        let is_tracked = simple.is_some() && tester.is_tracked();
        untested.start(prepared.pattern.count());
        let depth = simple.zip(tester.depth.as_deref_mut());
        let done =
            Rasteriser { prepared, place, chunk, depth, shapes, fragments, untested: is_tracked.then_some(untested) }
                .run(*level, list, enough);
        if is_tracked {
            tester.track_simple_test(*level, untested, covered);
        }
        if prepared.tests == Tests::Early {
            if simple.is_none() && (tester.depth.is_some() || tester.stencil.is_some()) {
                fragments.narrow(start, |fragment, coverage| {
                    let primitive = &chunk.primitives[fragment.primitive as usize];
                    let quads = quads_of(fragment.block as usize);
                    test_quads(*level, &mut tester, [primitive; 4], &quads, coverage, Shaded::default())
                });
            }
            if prepared.draw.counters.is_some() {
                prepared.draw.count(Statistic::SamplesPassed, fragments.samples_in(start..fragments.count));
            }
        }
        &list[done..]
    }

    /// Shades what is visible of the opaque draws that are waiting.
    fn settle(&mut self) -> Result<(), Hung> {
        if self.tile.visibility.runs.is_empty() {
            return Ok(());
        }
        self.tile.visibility.settle(&self.tile.place);
        for index in 0..self.tile.visibility.runs.len() {
            let Run { chunk, work, ref fragments } = self.tile.visibility.runs[index];
            if let ((_, Step::Draw(prepared)), false) = (&self.round.steps[work], fragments.is_empty()) {
                self.shade(prepared, &self.round.chunks[chunk], Some(fragments.clone()))?;
            }
        }
        self.tile.visibility.clear();
        Ok(())
    }

    /// Shades some of the fragments that are waiting, or else those that have just been made.
    fn shade(&mut self, prepared: &Prepared, chunk: &Chunk, waiting: Option<Range<usize>>) -> Result<(), Hung> {
        let Tile { level, place, planes, fragments, visibility, windows, shading, .. } = &mut *self.tile;
        let (fragments, range) =
            waiting.map_or((&*fragments, 0..fragments.count), |range| (&visibility.fragments, range));
        let level = *level;
        let windows = windows.as_windows();
        Shader { level, prepared, chunk, place, planes, windows, executor: self.executor, log: self.log }
            .shade(shading, fragments, range)
    }
}
