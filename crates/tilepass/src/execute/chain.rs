//! Gathers passes into a tile chain, and runs it.
//!
//! A chain grows while some surface stays on the tile. It may be *cut* at any point: what is on the tile is then
//! stored, and loaded again by the rest. That costs time but changes no result, and the checker never hears of it.

use std::sync::Arc;
use std::time::Instant;

use tilepass_check::{Begin, End};
use tilepass_raster as raster;
use tilepass_raster::{Counters, Fill, Load, Observer, Work};
use tilepass_shader::Hung;
use tilepass_texture::{Mark, ReadKind, ReadSet, ResourceId};

use super::bind::{BindListeners, Binder};
use super::memory_use::MemoryUse;
use super::{buffer_reads, misuses};
use crate::access::{BindingRecord, PlaneAccess, ViewPlane};
use crate::checker::{CheckedPass, SubmissionChecker, shader_faults};
use crate::command::{DispatchCommand, DrawCommand, ListPosition, RecordedCommand, RecordedSite, Targets};
use crate::desc::Undefined;
use crate::device::DeviceCore;
use crate::objects::ResourceData;

/// With more, even the smallest tile would outgrow the cache.
const MOST_ATTACHMENTS: usize = 24;
/// A planned draw takes half a kilobyte, so this many take half as much as full bins do.
const MOST_ITEMS: usize = 1 << 15;

/// An attachment of the chain.
struct ChainMember {
    plane: ViewPlane,
    /// No pass has ended it yet.
    is_live: bool,
    /// The pass that asked for its load, and its place among that pass's attachments.
    loaded_by: Option<(usize, usize)>,
}

/// A draw or dispatch of the chain.
struct ChainItem<'a> {
    recorded: &'a RecordedCommand,
    pass: usize,
    /// Its place in its pass.
    number: usize,
    /// What the fixed-function units read of undefined buffers.
    reads: ReadSet,
    /// `None` if none is kept, or it shares that of the item before.
    bindings: Option<Arc<BindingRecord>>,
}

/// The pass that draws go to.
struct OpenPass<'a> {
    accesses: Vec<PlaneAccess<'a>>,
    targets: Arc<Targets>,
    is_implicit: bool,
    binder: Binder,
    items: usize,
}

pub(super) struct ChainBuilder<'a> {
    device: &'a DeviceCore,
    checker: &'a SubmissionChecker<'a>,
    raster: raster::Chain,
    /// One for each of the raster's attachments.
    members: Vec<ChainMember>,
    /// The last is the open one, if there is one.
    passes: Vec<CheckedPass<'a>>,
    items: Vec<ChainItem<'a>>,
    open: Option<OpenPass<'a>>,
    memory_use: MemoryUse,
    resolved_into: Vec<ResourceId>,
    /// The last pass reached a local surface through memory.
    uses_memory: bool,
}

/// Work fails only by hanging.
pub(crate) type RunResult<T = ()> = std::result::Result<T, Box<(Hung, ListPosition)>>;

impl<'a> ChainBuilder<'a> {
    pub fn new(device: &'a DeviceCore, checker: &'a SubmissionChecker<'a>) -> ChainBuilder<'a> {
        ChainBuilder {
            device,
            checker,
            raster: raster::Chain::default(),
            members: Vec::new(),
            passes: Vec::new(),
            items: Vec::new(),
            open: None,
            memory_use: MemoryUse::default(),
            resolved_into: Vec::new(),
            uses_memory: false,
        }
    }

    /// Whether all the work so far has run.
    pub fn is_idle(&self) -> bool {
        self.items.is_empty()
    }

    pub fn is_in_explicit_pass(&self) -> bool {
        self.open.as_ref().is_some_and(|open| !open.is_implicit)
    }

    /// The targets of the implicit pass that is open.
    pub fn implicit_targets(&self) -> Option<&Arc<Targets>> {
        self.open.as_ref().filter(|open| open.is_implicit).map(|open| &open.targets)
    }

    /// `cleared` says what a clear that has not been carried out yet would have left in a plane.
    pub fn begin_pass(
        &mut self,
        site: &RecordedSite,
        mut accesses: Vec<PlaneAccess<'a>>,
        targets: &Arc<Targets>,
        is_implicit: bool,
        cleared: &[Option<[u32; 4]>],
    ) -> RunResult {
        let uses_memory = accesses.iter().any(|access| access.local.is_some() && !fits_a_window(access));
        let clashes = |access: &PlaneAccess| match self.member(&access.plane) {
            // One plane of tile memory has one format.
            Some(member) => self.raster.attachments[member].format != access.plane.format(),
            None => self.has_used(access.plane.view.resource.id()),
        };
        let is_full = self.members.len() + accesses.len() > MOST_ATTACHMENTS;
        if uses_memory || self.uses_memory || is_full || accesses.iter().any(clashes) {
            self.cut()?;
        }
        self.uses_memory = uses_memory;
        self.passes.push(self.checker.begin_pass(site, is_implicit.then_some(&targets.site), &mut accesses));
        for (number, (access, &cleared)) in accesses.iter().zip(cleared).enumerate() {
            match self.member(&access.plane) {
                Some(member) => self.raster.attachments[member].format = access.plane.format(),
                None => self.add_member(access, number, cleared),
            }
        }
        let locals =
            accesses.iter().filter_map(|access| Some((access.plane.view.resource.id(), access.local?))).collect();
        let binder = Binder::new(self.device, locals);
        self.open = Some(OpenPass { accesses, targets: targets.clone(), is_implicit, binder, items: 0 });
        self.start_raster_pass();
        Ok(())
    }

    fn member(&self, plane: &ViewPlane) -> Option<usize> {
        self.members.iter().position(|member| member.is_live && member.plane.is_same(plane))
    }

    /// Whether the chain reads or writes a texture's memory.
    fn has_used(&self, id: ResourceId) -> bool {
        self.memory_use.textures.contains(&id) || self.has_finished(id)
    }

    fn has_finished(&self, id: ResourceId) -> bool {
        self.resolved_into.contains(&id)
            || self.members.iter().any(|member| !member.is_live && member.plane.view.resource.id() == id)
    }

    fn add_member(&mut self, access: &PlaneAccess, number: usize, cleared: Option<[u32; 4]>) {
        let checker = &self.device.checker;
        let plane = &access.plane;
        let pass = self.passes.len() - 1;
        let slices: Vec<_> = plane.view.surfaces(plane.index).collect();
        let (load, mark) = match (access.begin, checker.undefined()) {
            (Begin::Clear, _) => (Load::Fill(Fill::solid(access.clear)), Some(Mark::DEFINED)),
            (Begin::Discard, Some(Undefined::Keep)) => (Load::Memory, Some(self.passes[pass].begin_mark(number))),
            (Begin::Discard, _) => (
                Load::Fill(Fill(checker.stripes(&slices[0].1).unwrap_or_default())),
                Some(self.passes[pass].begin_mark(number)),
            ),
            _ => (cleared.map_or(Load::Memory, |texel| Load::Fill(Fill::solid(texel))), None),
        };
        if let Some(mark) = mark {
            slices.iter().for_each(|(_, surface)| surface.set_mark(surface.rect(), mark));
        }
        let track_load = access.begin == Begin::Preserve && checker.tracks();
        self.members.push(ChainMember {
            plane: plane.clone(),
            is_live: true,
            loaded_by: track_load.then_some((pass, number)),
        });
        self.raster.attachments.push(raster::Attachment {
            resource: plane.view.resource.id(),
            format: plane.format(),
            slices,
            load,
            resolves: Vec::new(),
            store: true,
            track_load,
        });
    }

    fn start_raster_pass(&mut self) {
        let Some(OpenPass { accesses, targets, .. }) = &self.open else { return };
        let member = |view: Option<&Arc<_>>, index: u32| self.member(&ViewPlane::new(view?, index));
        let window = |access: &PlaneAccess| {
            Some((self.member(&access.plane)?, access.local.filter(|_| fits_a_window(access))?.is_written))
        };
        let pass = raster::Pass {
            targets: std::array::from_fn(|slot| member(targets.colors.get(slot)?.as_ref(), 0)),
            depth: member(targets.depth.as_ref(), 0),
            stencil: member(targets.stencil.as_ref(), 1),
            read_only_depth: targets.depth.as_ref().is_some_and(|view| view.is_read_only(0)),
            read_only_stencil: targets.stencil.as_ref().is_some_and(|view| view.is_read_only(1)),
            windows: accesses.iter().filter_map(window).collect(),
            work: Vec::new(),
        };
        self.raster.passes.push(pass);
    }

    /// Returns the record of its bindings, if it has one of its own.
    pub fn draw(
        &mut self,
        recorded: &'a RecordedCommand,
        draw: &DrawCommand,
        counters: Option<Arc<Counters>>,
    ) -> Option<Arc<BindingRecord>> {
        let open = self.open.as_mut()?;
        let mut listeners = BindListeners { memory_use: &mut self.memory_use, checked: self.passes.last_mut()? };
        listeners.checked.note_work(recorded, Some(draw));
        let reads = if open.binder.tracks_marks { buffer_reads::of_draw(draw) } else { ReadSet::default() };
        let (bound, bindings) = open.binder.draw(draw, &mut listeners);
        let shades_hidden = bound.shaders.pixel.as_ref().is_some_and(|pixel| pixel.tracks_marks())
            && draw.pipeline.history.shades_hidden_in(self.checker.info.number);
        let mut bound = raster::Draw { counters, shades_hidden, ..bound };
        let mut first_item = Some((reads, bindings.clone()));
        let mut views = draw.views().peekable();
        while let Some(view) = views.next() {
            bound.view = view;
            let (reads, own) = first_item.take().unwrap_or_default();
            if views.peek().is_none() {
                self.push(recorded, Work::Draw(bound), reads, own);
                break;
            }
            self.push(recorded, Work::Draw(bound.clone()), reads, own);
        }
        bindings
    }

    /// A dispatch of a local pass. Returns the record of its bindings.
    pub fn dispatch(
        &mut self,
        recorded: &'a RecordedCommand,
        dispatch: &DispatchCommand,
        counters: Option<Arc<Counters>>,
    ) -> Option<Arc<BindingRecord>> {
        let mut listeners = BindListeners { memory_use: &mut self.memory_use, checked: self.passes.last_mut()? };
        listeners.checked.note_work(recorded, None);
        let (bound, bindings) = self.open.as_mut()?.binder.dispatch(dispatch, &mut listeners);
        let work = Work::Dispatch { dispatch: raster::Dispatch { counters, ..bound }, origin: dispatch.origin };
        self.push(recorded, work, ReadSet::default(), bindings)
    }

    fn push(
        &mut self,
        recorded: &'a RecordedCommand,
        work: Work,
        reads: ReadSet,
        bindings: Option<Arc<BindingRecord>>,
    ) -> Option<Arc<BindingRecord>> {
        let open = self.open.as_mut()?;
        self.raster.passes.last_mut()?.work.push(work);
        self.items.push(ChainItem {
            recorded,
            pass: self.passes.len() - 1,
            number: open.items,
            reads,
            bindings: bindings.clone(),
        });
        open.items += 1;
        bindings
    }

    /// Keeps the memory of planned work bounded.
    pub fn cut_if_full(&mut self) -> RunResult {
        if self.items.len() < MOST_ITEMS { Ok(()) } else { self.cut() }
    }

    /// Reports reads by a command of the open pass that does not run.
    pub fn skip(&mut self, recorded: &RecordedCommand, reads: ReadSet) {
        if let (Some(open), Some(checked)) = (&mut self.open, self.passes.last_mut()) {
            checked.read(&recorded.position.site, open.items, reads);
            open.items += 1;
        }
    }

    /// Runs the chain unless something stays on the tile.
    pub fn end_pass(&mut self) -> RunResult {
        let Some(open) = &self.open else { return Ok(()) };
        // A tile's resolve must not land where another tile still has to read.
        let mut destinations =
            open.accesses.iter().flat_map(|access| access.resolves).map(|region| region.destination.resource.id());
        if destinations.any(|id| self.has_used(id)) {
            self.cut()?;
        }
        let capture = self.device.checker.capture;
        let keeps_contents = self.device.checker.undefined() == Some(Undefined::Keep) || capture.thumbnails;
        for access in self.open.take().iter().flat_map(|open| &open.accesses).filter(|access| access.end != End::OnTile)
        {
            let Some(member) = self.member(&access.plane) else { continue };
            let attachment = &mut self.raster.attachments[member];
            self.members[member].is_live = false;
            attachment.store =
                keeps_contents || matches!(access.end, End::Preserve | End::Resolve { keeps_source: true });
            for region in access.resolves {
                let slice = attachment.slices.iter().position(|(subresource, _)| *subresource == region.source.index);
                attachment.resolves.extend(slice.map(|slice| (slice, region.for_raster())));
                self.resolved_into.push(region.destination.resource.id());
            }
        }
        let stays_on_tile = self.members.iter().any(|member| member.is_live) && !capture.looks_at_targets();
        if stays_on_tile { Ok(()) } else { self.cut() }
    }

    /// Whether work after a barrier on this resource could overtake, on another tile, the work that the chain holds.
    pub fn depends_on(&self, resource: Option<&ResourceData>) -> bool {
        let Some(resource) = resource else { return self.memory_use.may_write };
        let id = resource.id();
        let used = &self.memory_use;
        let is_member = self.members.iter().any(|member| member.plane.view.resource.id() == id);
        let is_reached = used.is_open_ended || used.textures.contains(&id);
        resource.texture.is_none() || self.has_finished(id) || is_reached && !is_member
    }

    /// Runs what has been gathered.
    pub fn cut(&mut self) -> RunResult {
        if self.passes.is_empty() && self.members.is_empty() {
            return Ok(());
        }
        let observer = self.device.checker.tracks().then_some(&*self as &dyn Observer);
        let started = Instant::now();
        let outcome = self.device.renderer.lock().render(&self.raster, observer);
        let share = started.elapsed() / self.passes.len().max(1) as u32;
        self.passes.iter_mut().for_each(|pass| pass.note_time(share));
        let outcome = outcome.map_err(|hung| Box::new((hung, self.items[hung.work].recorded.position.clone())))?;
        for (item, reads) in outcome.reads {
            self.items[item].reads.merge(reads);
        }
        for (member, is_needed) in self.members.iter_mut().zip(outcome.load_needed) {
            if let Some((pass, attachment)) = member.loaded_by.take().filter(|_| !is_needed) {
                self.passes[pass].load_unused(attachment);
            }
        }
        self.report_shader_faults();
        for item in self.items.drain(..) {
            if let Some(bindings) = &item.bindings {
                self.passes[item.pass].used(bindings);
            }
            self.passes[item.pass].read(&item.recorded.position.site, item.number, item.reads);
        }
        self.passes.drain(..self.passes.len() - usize::from(self.open.is_some())).for_each(CheckedPass::end);
        self.carry_on();
        Ok(())
    }

    fn report_shader_faults(&self) {
        for (number, item) in self.items.iter().enumerate() {
            let Some(bindings) = &item.bindings else { continue };
            misuses::report(self.device, bindings, |work| &self.items[work.unwrap_or(number)].recorded.position);
        }
        for (shader, fault) in self.items.iter().filter_map(|item| item.bindings.as_deref()).flat_map(shader_faults) {
            let item = &self.items[fault.work];
            let site = &item.recorded.position.site;
            self.passes[item.pass].shader_fault(site, item.number, shader, fault, !item.reads.is_empty());
        }
    }

    /// Starts a new chain with what is live of the old one, which is now in memory.
    fn carry_on(&mut self) {
        let mut members = self.members.iter();
        self.raster.attachments.retain(|_| members.next().is_some_and(|member| member.is_live));
        self.members.retain(|member| member.is_live);
        for attachment in &mut self.raster.attachments {
            attachment.load = Load::Memory;
            attachment.track_load = false;
        }
        self.raster.passes.clear();
        self.resolved_into.clear();
        self.memory_use = MemoryUse::default();
        self.bind_anew();
        self.start_raster_pass();
    }

    /// The next draw shares no bound shaders with the last, so it reads its constants again and has its own logs.
    pub fn bind_anew(&mut self) {
        self.open.iter_mut().for_each(|open| open.binder.forget_shaders());
    }
}

/// A border needs the neighbouring tiles, and a shader may ask for any slice.
fn fits_a_window(access: &PlaneAccess) -> bool {
    access.local.is_some_and(|local| local.border == [0, 0]) && access.plane.view.slices.len() == 1
}

impl Observer for ChainBuilder<'_> {
    fn taint(&self, work: usize) -> u32 {
        let item = &self.items[work];
        self.passes[item.pass].taint(&item.recorded.position.site, item.number)
    }

    fn needs_locations(&self, work: usize, kind: ReadKind) -> bool {
        self.passes[self.items[work].pass].needs_locations(kind)
    }
}
