//! The commands of one `ExecuteCommandLists`, in order.

use std::sync::Arc;

use tilepass_raster::Observer;
use tilepass_texture::{ReadKind, ReadSet};

use super::accesses::{Access, Plane};
use super::bind::{Binder, Reach};
use super::chain::{Chain, Ran};
use super::clears::Clears;
use super::queries::Queries;
use super::{buffer_reads, transfers};
use crate::checking::{self, Site};
use crate::command::{Area, Barrier, Command, Dispatch, Draw, Indirect, Pass, Recorded, RecordedList, Targets};
use crate::descriptor::TargetView;
use crate::device::DeviceCore;
use crate::list::ClearValue;
use crate::resource::{BarrierLayout, BarrierSplit};

pub(super) struct Submission<'a> {
    device: &'a DeviceCore,
    chain: Chain<'a>,
    clears: Clears<'a>,
    queries: Queries<'a>,
    /// The pass that ended last, if no work has come since.
    previous_pass: Option<&'a Pass>,
    /// A predicate is set, and says to skip.
    skips: bool,
}

/// Whether two passes with only such commands between them are neighbours.
fn leaves_tiles_alone(command: &Command) -> bool {
    matches!(command, Command::Barrier(_) | Command::BeginQuery(_) | Command::EndQuery(_) | Command::SetPredication(_))
}

impl<'a> Submission<'a> {
    pub fn new(device: &'a DeviceCore) -> Submission<'a> {
        let (chain, clears) = (Chain::new(device), Clears::new(device));
        Submission { device, chain, clears, queries: Queries::default(), previous_pass: None, skips: false }
    }

    pub fn run(mut self, lists: &'a [Arc<RecordedList>]) -> Ran {
        for (number, list) in lists.iter().enumerate() {
            for (index, recorded) in list.commands.iter().enumerate() {
                let later =
                    list.commands[index + 1..].iter().chain(lists[number + 1..].iter().flat_map(|list| &list.commands));
                if let Command::BeginPass(pass) = &recorded.command {
                    self.begin_pass(&recorded.place.site, pass, next_pass(later))?;
                } else if !(self.skips && recorded.command.is_predicated()) {
                    self.command(recorded)?;
                }
                if !leaves_tiles_alone(&recorded.command) {
                    self.previous_pass = if let Command::EndPass(pass) = &recorded.command { Some(pass) } else { None };
                }
                if self.chain.is_idle() {
                    self.queries.finish(self.device);
                }
            }
            self.skips = false;
            self.end_implicit_pass()?;
        }
        self.catch_up()
    }

    fn command(&mut self, recorded: &'a Recorded) -> Ran {
        let (device, site) = (self.device, &recorded.place.site);
        match &recorded.command {
            Command::EndPass(_) => self.chain.end_pass()?,
            Command::Draw(draw) => self.draw(recorded, draw)?,
            Command::Dispatch(dispatch) => self.dispatch(recorded, dispatch)?,
            Command::Indirect(indirect) => self.indirect(recorded, indirect)?,
            Command::Barrier(barrier) => self.barrier(site, barrier)?,
            Command::BeginQuery(query) => self.queries.begin(query),
            Command::EndQuery(query) => self.queries.end(query),
            // The barrier that made the buffer a predicate has already run the work that wrote it.
            Command::SetPredication(predicate) => {
                predicate.iter().for_each(|predicate| device.checker.predicate(site, predicate.value.part()));
                self.skips = predicate.as_ref().is_some_and(|predicate| predicate.skips())
            }
            Command::ClearTarget(clear) => {
                self.clear(
                    site,
                    &clear.view,
                    [true, false],
                    ClearValue { color: clear.color, ..ClearValue::default() },
                    &clear.area,
                )?;
            }
            Command::ClearDepthStencil(clear) => {
                let (depth, stencil) = (clear.depth.unwrap_or(0.0), clear.stencil.unwrap_or(0));
                let planes = [clear.depth.is_some(), clear.stencil.is_some()];
                self.clear(
                    site,
                    &clear.view,
                    planes,
                    ClearValue { depth, stencil, ..ClearValue::default() },
                    &clear.area,
                )?;
            }
            in_memory => {
                self.catch_up()?;
                match in_memory {
                    Command::ClearUav(clear) => self.clears.clear_uav(site, clear),
                    Command::Discard(discard) => {
                        transfers::discard(
                            device,
                            site,
                            &discard.resource,
                            discard.subresources.clone(),
                            &discard.area,
                        );
                    }
                    Command::CopyBuffer { destination, source } => {
                        transfers::copy_buffer(device, site, destination, source)
                    }
                    Command::CopyTexture(copy) => transfers::copy_texture(device, site, copy),
                    Command::Resolve(region) => transfers::resolve(device, site, region),
                    Command::WriteImmediate { destination, value } => {
                        device
                            .checker
                            .write(site, &[destination.part()], || destination.region().span().store(0, *value));
                    }
                    Command::ResolveQueries(resolve) => {
                        device.checker.write(site, &[resolve.destination.part()], || resolve.write_results());
                    }
                    _ => unreachable!("passes and their work are dealt with above"),
                }
            }
        }
        Ok(())
    }

    /// Makes memory hold the results of all commands so far.
    fn catch_up(&mut self) -> Ran {
        self.end_implicit_pass()?;
        self.chain.cut()?;
        self.clears.carry_out();
        self.queries.finish(self.device);
        Ok(())
    }

    fn end_implicit_pass(&mut self) -> Ran {
        if self.chain.implicit_targets().is_some() { self.chain.end_pass() } else { Ok(()) }
    }

    fn clear(&mut self, site: &Site, view: &Arc<TargetView>, planes: [bool; 2], value: ClearValue, area: &Area) -> Ran {
        self.end_implicit_pass()?;
        let planes = (0..2).filter(|&index| planes[index as usize]).map(|index| Plane::new(view, index));
        self.clears.clear_planes(site, planes.map(|plane| (plane.clone(), plane.clear_texel(&value))).collect(), area);
        Ok(())
    }

    fn begin_pass(&mut self, site: &Site, pass: &'a Pass, next: Option<&Pass>) -> Ran {
        self.end_implicit_pass()?;
        let accesses = Access::of_pass(self.previous_pass, pass, next);
        let cleared = self.clears.hand_over(&accesses);
        self.chain.begin_pass(site, accesses, &pass.targets, false, &cleared)
    }

    /// Makes sure that some pass is open on these targets.
    fn enter_pass(&mut self, site: &Site, targets: &Arc<Targets>) -> Ran {
        if self.chain.is_in_explicit_pass()
            || self.chain.implicit_targets().is_some_and(|open| are_the_same(open, targets))
        {
            return Ok(());
        }
        self.end_implicit_pass()?;
        let accesses = Access::of_implicit_pass(targets);
        let cleared = self.clears.hand_over(&accesses);
        self.chain.begin_pass(site, accesses, targets, true, &cleared)
    }

    fn draw(&mut self, recorded: &'a Recorded, draw: &Draw) -> Ran {
        if draw.call.count != 0 && draw.call.instances != 0 {
            self.enter_pass(&recorded.place.site, &draw.state.targets)?;
            self.chain.draw(recorded, draw, self.queries.counters())?;
        }
        Ok(())
    }

    fn dispatch(&mut self, recorded: &'a Recorded, dispatch: &Dispatch) -> Ran {
        let (stage, counters) = (&dispatch.pipeline.stages[0], self.queries.counters());
        let flags = stage.shader.reflection().flags;
        if self.chain.is_in_explicit_pass() && !flags.uses_barriers && !flags.uses_group_memory {
            return self.chain.dispatch(recorded, dispatch, counters);
        }
        self.catch_up()?;
        let (checker, site) = (&self.device.checker, &recorded.place.site);
        let (mut checked, mut binder) = (checker.begin_dispatch(site), Binder::new(Arc::default(), checker.tracks()));
        let shader = binder.shader(stage, &dispatch.arguments, false, &mut Reach::default(), &mut checked);
        let dispatch = tilepass_raster::Dispatch { shader, groups: dispatch.groups, counters };
        let reads = self.device.renderer.lock().dispatch(&dispatch, Some(&LoneDispatch(&checked, site)));
        checked.read(site, 0, reads.map_err(|hung| (hung, recorded.place.clone()))?);
        checked.end();
        Ok(())
    }

    fn indirect(&mut self, recorded: &'a Recorded, indirect: &Indirect) -> Ran {
        let reads =
            if self.device.checker.tracks() { buffer_reads::of_arguments(indirect) } else { ReadSet::default() };
        if reads.is_empty() {
            return indirect.expand(self.device).try_for_each(|command| match &command {
                Command::Draw(draw) => self.draw(recorded, draw),
                Command::Dispatch(dispatch) => self.dispatch(recorded, dispatch),
                _ => Ok(()),
            });
        }
        // Garbage counts could keep us busy for hours, so such a command is reported and does not run.
        match &indirect.template {
            Command::Draw(draw) => self.enter_pass(&recorded.place.site, &draw.state.targets)?,
            _ if self.chain.is_in_explicit_pass() => {}
            _ => {
                self.catch_up()?;
                let mut checked = self.device.checker.begin_dispatch(&recorded.place.site);
                checked.read(&recorded.place.site, 0, reads);
                checked.end();
                return Ok(());
            }
        }
        self.chain.skip(recorded, reads);
        Ok(())
    }

    fn barrier(&mut self, site: &Site, barrier: &Barrier) -> Ran {
        let resource = match barrier {
            Barrier::Transition { resource, .. } | Barrier::Buffer { resource } => Some(&**resource),
            Barrier::Texture { resource, subresources, before, split, discard, .. } => {
                if (*discard || *before == BarrierLayout::Undefined) && *split != BarrierSplit::EndOnly {
                    self.catch_up()?;
                    transfers::discard(
                        self.device,
                        site,
                        resource,
                        subresources.indices(&resource.shape),
                        &Area::Whole,
                    );
                }
                Some(&**resource)
            }
            Barrier::Aliasing { .. } => return self.catch_up(),
            Barrier::Global | Barrier::Uav => None,
        };
        // A global barrier may stand between a draw on a texture and a read of it that needs no change of layout.
        let concerns = |view: &Arc<TargetView>| match resource {
            Some(resource) => view.resource.id() == resource.id(),
            None => view.resource.desc.flags.contains(crate::resource::ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS),
        };
        if self.chain.implicit_targets().is_some_and(|targets| targets.views().any(concerns)) {
            self.chain.end_pass()
        } else if self.chain.depends_on(resource) {
            self.chain.cut()
        } else {
            Ok(())
        }
    }
}

/// Given the commands after a pass's beginning, the pass that follows it with no work between.
fn next_pass<'a>(later: impl Iterator<Item = &'a Recorded>) -> Option<&'a Pass> {
    let mut after =
        later.map(|recorded| &recorded.command).skip_while(|command| !matches!(command, Command::EndPass(_))).skip(1);
    match after.find(|command| !leaves_tiles_alone(command))? {
        Command::BeginPass(pass) => Some(pass),
        _ => None,
    }
}

/// Engines set the same targets again and again; that starts no new pass.
fn are_the_same(a: &Arc<Targets>, b: &Arc<Targets>) -> bool {
    let same = |a: &Option<Arc<TargetView>>, b: &Option<Arc<TargetView>>| match (a, b) {
        (Some(a), Some(b)) => a.covers_the_same(b) && (a.format, a.read_only) == (b.format, b.read_only),
        _ => a.is_none() && b.is_none(),
    };
    Arc::ptr_eq(a, b)
        || a.colors.len() == b.colors.len()
            && a.colors.iter().zip(&b.colors).all(|(a, b)| same(a, b))
            && same(&a.depth, &b.depth)
            && same(&a.stencil, &b.stencil)
}

struct LoneDispatch<'a>(&'a checking::Pass<'a>, &'a Site);

impl Observer for LoneDispatch<'_> {
    fn taint(&self, _: usize) -> u32 {
        self.0.taint(self.1, 0)
    }

    fn needs_locations(&self, _: usize, kind: ReadKind) -> bool {
        self.0.needs_locations(kind)
    }
}
