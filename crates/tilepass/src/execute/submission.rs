//! The commands of one `ExecuteCommandLists`, in order.

use std::sync::Arc;

use tilepass_check::SubmissionInfo;
use tilepass_texture::ReadSet;

use super::chain::{ChainBuilder, RunResult};
use super::clears::PendingClears;
use super::lone_work::LoneWork;
use super::queries::OpenQueries;
use super::races::PendingRaces;
use super::tiles::WrittenTiles;
use super::validation::PendingValidation;
use super::{buffer_reads, structures, transfers};
use crate::access::{BindingRecord, ExecutedCommand, PlaneAccess, TraceEntry, ViewPlane};
use crate::checker::SubmissionChecker;
use crate::command::{
    Barrier, ClearArea, ClearDepthStencil, ClearTarget, Command, DispatchCommand, IndirectCommand, RecordedCommand,
    RecordedList, RecordedSite, RenderPass, StructureCommand, StructureOperation, Targets,
};
use crate::desc::{ClearValue, CommandListType, ResourceFlags};
use crate::device::DeviceCore;
use crate::identity::{InFlight, Object};
use crate::objects::TargetView;
use crate::race;

/// What one `ExecuteCommandLists` hands to its queue.
pub(crate) struct SubmittedLists {
    pub lists: Vec<Arc<RecordedList>>,
    pub queue: Object,
    pub kind: CommandListType,
    pub info: SubmissionInfo,
    /// The IDs in the program's deny lists at the call.
    pub denied_ids: Vec<u32>,
    /// The objects that the program must not release or reset yet.
    pub in_flight: Vec<InFlight>,
}

/// Runs the lists to their end, or until a shader hangs.
pub(crate) fn run(device: &DeviceCore, mut submitted: SubmittedLists) -> RunResult {
    let in_flight = std::mem::take(&mut submitted.in_flight);
    let submitted = &submitted;
    let checker = device.checker.for_submission(submitted.info);
    let mut submission = Submission {
        device,
        checker: &checker,
        kind: submitted.kind,
        chain: ChainBuilder::new(device, &checker),
        clears: PendingClears::new(device),
        queries: OpenQueries::default(),
        validation: PendingValidation::new(device, submitted),
        races: PendingRaces::new(device, submitted, &checker),
        tiles: WrittenTiles::new(device),
        previous_pass: None,
        skips: false,
    };
    let ran = submission.run(&submitted.lists);
    submission.validation.finish(|broken| submission.races.finish(broken, in_flight));
    checker.finish();
    ran
}

struct Submission<'a> {
    device: &'a DeviceCore,
    checker: &'a SubmissionChecker<'a>,
    kind: CommandListType,
    chain: ChainBuilder<'a>,
    clears: PendingClears<'a>,
    queries: OpenQueries<'a>,
    validation: PendingValidation<'a>,
    races: PendingRaces<'a>,
    tiles: WrittenTiles<'a>,
    /// The pass that ended last, if no work has come since.
    previous_pass: Option<&'a RenderPass>,
    /// A predicate is set, and says to skip.
    skips: bool,
}

/// Whether two passes with only such commands between them are neighbours.
fn leaves_tiles_alone(command: &Command) -> bool {
    matches!(command, Command::Barrier(_) | Command::BeginQuery(_) | Command::EndQuery(_) | Command::SetPredication(_))
}

/// Whether it needs no tile.
fn is_in_memory(command: &Command) -> bool {
    matches!(command, Command::ClearUav(_) | Command::CopyBuffer { .. } | Command::CopyTexture(_) | Command::Resolve(_))
        || matches!(command, Command::WriteImmediate { .. } | Command::ResolveQueries(_) | Command::Discard(_))
        || matches!(command, Command::Transcode(_) | Command::Structure(_))
}

impl<'a> Submission<'a> {
    fn run(&mut self, lists: &'a [Arc<RecordedList>]) -> RunResult {
        for (number, list) in lists.iter().enumerate() {
            for (index, recorded) in list.commands.iter().enumerate() {
                let later_lists = lists[number + 1..].iter().flat_map(|list| &list.commands);
                self.command(recorded, list.commands[index + 1..].iter().chain(later_lists))?;
                if !leaves_tiles_alone(&recorded.command) {
                    self.previous_pass = if let Command::EndPass(pass) = &recorded.command { Some(pass) } else { None };
                }
                self.collect_results();
            }
            self.skips = false;
            self.end_implicit_pass()?;
            self.validation.push(|| TraceEntry::EndOfList);
            if list.has_frame_marker {
                self.checker.end_frame();
            }
        }
        self.settle_tiles()
    }

    fn settle_tiles(&mut self) -> RunResult {
        self.catch_up()?;
        self.tiles.settle();
        Ok(())
    }

    /// Stores the results of queries and validates, if all the work so far has run.
    fn collect_results(&mut self) {
        if self.chain.is_idle() {
            self.queries.finish(self.device);
            self.validation.catch_up();
            self.races.catch_up();
        }
    }

    fn command(
        &mut self,
        recorded: &'a RecordedCommand,
        later: impl Iterator<Item = &'a RecordedCommand>,
    ) -> RunResult {
        let command = &recorded.command;
        let is_skipped = self.skips && command.is_predicated();
        if !is_skipped && matches!(command, Command::Draw(_) | Command::Dispatch(_) | Command::DispatchRays(_)) {
            return self.draw_or_dispatch(recorded, None);
        }
        self.validation.push(|| {
            let declared = match command {
                Command::Indirect(indirect) if indirect.signature.settings.is_empty() => &indirect.template,
                other => other,
            };
            let bindings = BindingRecord::unused(declared).map(Arc::new);
            TraceEntry::Command(ExecutedCommand { recorded, expansion: None, bindings })
        });
        // A race names the step of its command, which has to begin first.
        let begins_step =
            matches!(command, Command::BeginPass(_) | Command::ClearTarget(_) | Command::ClearDepthStencil(_));
        if !is_skipped && !is_in_memory(command) && !begins_step {
            self.races.command(recorded);
        }
        match command {
            _ if is_skipped => self.races.note_skipped_work(),
            Command::BeginPass(pass) => self.begin_pass(&recorded.position.site, pass, next_pass(later))?,
            Command::EndPass(_) => self.chain.end_pass()?,
            Command::Indirect(indirect) => self.indirect(recorded, indirect)?,
            Command::Barrier(barrier) => self.barrier(recorded, barrier)?,
            Command::BeginQuery(query) => self.queries.begin(query),
            Command::EndQuery(query) => self.queries.end(query),
            Command::SetPredication(None) => self.skips = false,
            // The barrier that made the buffer a predicate has already run the work that wrote it.
            Command::SetPredication(Some(predicate)) => {
                self.checker.call(recorded, self.kind, || self.skips = predicate.skips())
            }
            Command::ClearTarget(ClearTarget { view, color, area }) => {
                self.clear(recorded, view, [true, false], ClearValue { color: *color, ..ClearValue::default() }, area)?;
            }
            Command::ClearDepthStencil(ClearDepthStencil { view, depth, stencil, area }) => {
                let value =
                    ClearValue { depth: depth.unwrap_or(0.0), stencil: stencil.unwrap_or(0), ..ClearValue::default() };
                self.clear(recorded, view, [depth.is_some(), stencil.is_some()], value, area)?;
            }
            Command::Structure(structure) => self.structure(recorded, structure)?,
            Command::Resolve(region) if transfers::is_onto_itself(region) => self.catch_up()?,
            _ => {
                self.catch_up()?;
                let mut touches = self.races.touches_of(recorded);
                self.checker
                    .call(recorded, self.kind, || race::measure_changes(&mut touches, || self.in_memory(command)));
                self.races.push(recorded, touches);
            }
        }
        if !is_skipped {
            self.tiles.note(command, self.kind, None);
        }
        if !is_skipped && begins_step {
            self.races.command(recorded);
        }
        Ok(())
    }

    fn structure(&mut self, recorded: &'a RecordedCommand, structure: &StructureCommand) -> RunResult {
        self.catch_up()?;
        if let StructureOperation::Build(build) = &*structure.operation
            && self.device.checker.tracks()
            && let reads = buffer_reads::of_build(build)
            && !reads.is_empty()
        {
            LoneWork::begin(self.device, self.checker, recorded).end(None, reads);
        }
        let uses = structures::run(self.device, &structure.operation, &recorded.position);
        let command = Command::Structure(StructureCommand { uses, ..structure.clone() });
        let done = RecordedCommand { command, position: recorded.position.clone() };
        self.checker.call(&done, self.kind, || {});
        self.races.push(&done, self.races.touches_of(&done));
        self.tiles.note(&done.command, self.kind, None);
        self.validation
            .push(|| TraceEntry::Command(ExecutedCommand { recorded, expansion: Some(done.command), bindings: None }));
        Ok(())
    }

    /// Carries out a command that needs no tile.
    fn in_memory(&self, command: &Command) {
        match command {
            Command::ClearUav(clear) => self.clears.clear_uav(clear),
            Command::CopyBuffer { destination, source } => destination.region().copy_from(&source.region()),
            Command::CopyTexture(copy) => transfers::copy_texture(self.device, copy),
            Command::Resolve(region) => transfers::resolve(self.device, region),
            Command::Transcode(transcode) => transfers::transcode(transcode),
            Command::WriteImmediate { destination, value } => destination.region().span().store(0, *value),
            Command::ResolveQueries(resolve) => resolve.write_results(),
            // It changes only marks.
            Command::Discard(_) => {}
            _ => unreachable!("passes and their work need tiles"),
        }
    }

    /// Makes memory hold the results of all commands so far.
    fn catch_up(&mut self) -> RunResult {
        self.end_implicit_pass()?;
        self.chain.cut()?;
        self.clears.carry_out();
        self.queries.finish(self.device);
        Ok(())
    }

    fn end_implicit_pass(&mut self) -> RunResult {
        if self.chain.implicit_targets().is_some() { self.chain.end_pass() } else { Ok(()) }
    }

    /// `planes` says which of the view's two planes are cleared.
    fn clear(
        &mut self,
        recorded: &RecordedCommand,
        view: &Arc<TargetView>,
        planes: [bool; 2],
        value: ClearValue,
        area: &ClearArea,
    ) -> RunResult {
        self.end_implicit_pass()?;
        let planes = (0..2).filter(|&index| planes[index as usize]).map(|index| ViewPlane::new(view, index));
        let texels = planes.map(|plane| (plane.clone(), plane.clear_texel(&value))).collect();
        self.checker.call(recorded, self.kind, || self.clears.clear_planes(texels, area));
        Ok(())
    }

    fn begin_pass(&mut self, site: &RecordedSite, pass: &'a RenderPass, next: Option<&RenderPass>) -> RunResult {
        self.end_implicit_pass()?;
        let accesses = PlaneAccess::of_pass(self.previous_pass, pass, next);
        self.races.begin_pass(&accesses);
        let cleared = self.clears.hand_over(&accesses);
        self.chain.begin_pass(site, accesses, &pass.targets, false, &cleared)
    }

    /// Makes sure that some pass is open on these targets.
    fn enter_pass(&mut self, site: &RecordedSite, targets: &Arc<Targets>) -> RunResult {
        if self.chain.is_in_explicit_pass()
            || self.chain.implicit_targets().is_some_and(|open| are_the_same(open, targets))
        {
            return Ok(());
        }
        self.end_implicit_pass()?;
        let accesses = PlaneAccess::of_implicit_pass(targets);
        let cleared = self.clears.hand_over(&accesses);
        self.chain.begin_pass(site, accesses, targets, true, &cleared)
    }

    /// Runs the recorded command, or one of those that it expands to.
    fn draw_or_dispatch(&mut self, recorded: &'a RecordedCommand, expansion: Option<Command>) -> RunResult {
        let command = expansion.as_ref().unwrap_or(&recorded.command);
        let mut measured = Vec::new();
        let bindings = match command {
            Command::Draw(draw) if !draw.call.is_empty() && draw.views().next().is_some() => {
                self.enter_pass(&recorded.position.site, &draw.state.targets)?;
                measured = self.races.targets_to_measure(draw);
                if measured.is_empty() {
                    self.chain.draw(recorded, draw, self.queries.counters())
                } else {
                    self.chain.cut()?;
                    race::measure_changes(&mut measured, || {
                        let bindings = self.chain.draw(recorded, draw, self.queries.counters());
                        self.chain.cut().map(|()| bindings)
                    })?
                }
            }
            Command::Dispatch(dispatch) => self.dispatch(recorded, dispatch)?,
            Command::DispatchRays(rays) if !rays.desc.size.contains(&0) => {
                self.catch_up()?;
                LoneWork::begin(self.device, self.checker, recorded).dispatch_rays(rays)?
            }
            _ => {
                self.races.note_skipped_work();
                return Ok(());
            }
        };
        self.tiles.note(command, self.kind, bindings.as_ref());
        self.races.work(recorded, command, measured, bindings.as_ref());
        self.validation.push(|| TraceEntry::Command(ExecutedCommand { recorded, expansion, bindings }));
        self.chain.cut_if_full()
    }

    fn dispatch(
        &mut self,
        recorded: &'a RecordedCommand,
        dispatch: &DispatchCommand,
    ) -> RunResult<Option<Arc<BindingRecord>>> {
        let counters = self.queries.counters();
        let flags = dispatch.pipeline.stages[0].shader.reflection().flags;
        if self.chain.is_in_explicit_pass() && !flags.uses_barriers && !flags.uses_group_memory {
            return Ok(self.chain.dispatch(recorded, dispatch, counters));
        }
        self.catch_up()?;
        LoneWork::begin(self.device, self.checker, recorded).dispatch(dispatch, counters)
    }

    fn indirect(&mut self, recorded: &'a RecordedCommand, indirect: &IndirectCommand) -> RunResult {
        let reads =
            if self.device.checker.tracks() { buffer_reads::of_arguments(indirect) } else { ReadSet::default() };
        if indirect.count() == 0 {
            self.races.note_skipped_work();
        }
        if reads.is_empty() {
            for command in indirect.expand(&self.device.addresses) {
                self.draw_or_dispatch(recorded, Some(command))?;
                self.collect_results();
            }
            return Ok(());
        }
        // Garbage counts could keep us busy for hours, so such a command is reported and does not run.
        match &indirect.template {
            Command::Draw(draw) => self.enter_pass(&recorded.position.site, &draw.state.targets)?,
            _ if self.chain.is_in_explicit_pass() => {}
            _ => {
                self.catch_up()?;
                LoneWork::begin(self.device, self.checker, recorded).end(None, reads);
                return Ok(());
            }
        }
        self.chain.skip(recorded, reads);
        Ok(())
    }

    fn barrier(&mut self, recorded: &RecordedCommand, barrier: &Barrier) -> RunResult {
        self.chain.bind_anew();
        if barrier.discards() {
            self.catch_up()?;
            self.checker.call(recorded, self.kind, || {});
        }
        let resource = match barrier {
            Barrier::Transition { resource, .. }
            | Barrier::Buffer { resource, .. }
            | Barrier::Texture { resource, .. } => Some(&**resource),
            Barrier::Aliasing { .. } => return self.settle_tiles(),
            Barrier::Global { .. } | Barrier::Uav { .. } => None,
        };
        let named = if let Barrier::Uav { resource } = barrier { resource.as_deref() } else { resource };
        if self.tiles.concern(named) {
            return self.settle_tiles();
        }
        // A global barrier may stand between a draw on a texture and a read of it that needs no change of layout.
        let concerns = |view: &Arc<TargetView>| match resource {
            Some(resource) => view.resource.id() == resource.id(),
            None => view.resource.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS),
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
fn next_pass<'a>(later: impl Iterator<Item = &'a RecordedCommand>) -> Option<&'a RenderPass> {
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
