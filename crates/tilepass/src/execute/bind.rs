//! Turns recorded draws into the raster's, sharing what consecutive ones have in common.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use smallvec::SmallVec;
use tilepass_raster as raster;
use tilepass_raster::{DrawRange, DynamicState, Shaders};
use tilepass_report::Kind;
use tilepass_shader::{Binding, Bindings, BoundShader, Checking, RangeKind, ShaderTouches, Stage};
use tilepass_texture::{BufferLayout, BufferView, Descriptor, ViewKind};

use super::descriptor_arrays::{HeapArray, LocalSurfaces, local_access, with_border};
use super::dynamic_state::{VertexBuffers, dynamic_state, vertex_buffers};
use super::memory_use::MemoryUse;
use crate::access;
use crate::access::{BindingRecord, BoundArgument, Certainty, IndexLog, ShaderBinding, StageRecord, StructureFinder};
use crate::checker::CheckedPass;
use crate::command::{DispatchCommand, DrawCommand, DrawState};
use crate::desc::BarrierAccess;
use crate::device::DeviceCore;
use crate::objects::{AddressSpace, BindingSource, BufferRange, PipelineData, PipelineStage, RootArguments};
use crate::{limits, race};

/// Those who are told of each access that is bound, before it is made.
pub(super) struct BindListeners<'l, 'a> {
    pub memory_use: &'l mut MemoryUse,
    pub checked: &'l mut CheckedPass<'a>,
}

/// Binds the work of one pass.
pub(super) struct Binder {
    /// The pass's surfaces that shaders reach through views.
    locals: LocalSurfaces,
    pub tracks_marks: bool,
    /// Whether anything will ask what the shaders used.
    records_use: bool,
    finds_races: bool,
    finds_group_races: bool,
    shaders: Option<(Arc<PipelineData>, Arc<RootArguments>, Shaders)>,
    state: Option<(Arc<DrawState>, Arc<DynamicState>, VertexBuffers)>,
    /// Of the stages bound since the last record was made.
    stage_records: SmallVec<[StageRecord; 2]>,
    /// Of the same stages, if they trace rays.
    structures: Option<Arc<StructureFinder>>,
    addresses: Arc<AddressSpace>,
}

impl Binder {
    pub fn new(device: &DeviceCore, locals: LocalSurfaces) -> Binder {
        let tracks_marks = device.checker.tracks();
        let records_use = tracks_marks || device.checks_rules() || device.has_tiles.load(Relaxed);
        Binder {
            locals,
            tracks_marks,
            records_use,
            finds_races: device.races.is_some(),
            finds_group_races: device.desc.looks_for(Kind::ShaderFault),
            shaders: None,
            state: None,
            stage_records: SmallVec::new(),
            structures: None,
            addresses: device.addresses.clone(),
        }
    }

    /// Memory may have changed, and with it the constants that bound shaders hold.
    pub fn forget_shaders(&mut self) {
        self.shaders = None;
    }

    /// The record is `None` if none is kept, or the draw shares its predecessor's.
    pub fn draw(
        &mut self,
        draw: &DrawCommand,
        listeners: &mut BindListeners,
    ) -> (raster::Draw, Option<Arc<BindingRecord>>) {
        let pipeline = draw.graphics().raster.clone();
        let mut has_undefined_vertices = false;
        if self.tracks_marks {
            access::for_each_buffer(draw, &mut |access| {
                listeners.checked.prepare(&access);
                has_undefined_vertices |=
                    access.usage == BarrierAccess::VERTEX_BUFFER && access.resource.region.any_undefined();
            });
        }
        access::rate_image(draw).inspect(|read| listeners.memory_use.add(read, false));
        listeners.memory_use.may_write |= !pipeline.desc().stream_output.entries.is_empty();
        let shaders = match &self.shaders {
            Some((known, arguments, shaders))
                if Arc::ptr_eq(known, &draw.pipeline)
                    && Arc::ptr_eq(arguments, &draw.arguments)
                    && !has_undefined_vertices =>
            {
                shaders.clone()
            }
            _ => self.graphics_shaders(draw, has_undefined_vertices, listeners),
        };
        let record = self.take_record(&draw.pipeline, &draw.arguments);
        let known = self.state.take().filter(|(known, ..)| Arc::ptr_eq(known, &draw.state));
        let (_, state, vertex_buffers) = self.state.insert(
            known.unwrap_or_else(|| (draw.state.clone(), dynamic_state(&draw.state), vertex_buffers(&draw.state))),
        );
        let call = draw.call;
        let indices = draw.state.index_buffer.as_ref();
        let bound = raster::Draw {
            pipeline,
            shaders,
            vertex_buffers: vertex_buffers.clone(),
            indices: call.indexed.then(|| raster::IndexBuffer {
                region: indices.map(|indices| indices.bytes.region()),
                format: indices.map_or(raster::IndexFormat::U32, |indices| indices.format),
            }),
            topology: draw.topology,
            range: DrawRange {
                count: call.count,
                instances: call.instances,
                first: call.first,
                base_vertex: call.base_vertex,
                first_instance: call.first_instance,
            },
            groups: call.groups,
            view: 0,
            state: state.clone(),
            counters: None,
            shades_hidden: false,
        };
        (bound, record)
    }

    pub fn dispatch(
        &mut self,
        dispatch: &DispatchCommand,
        listeners: &mut BindListeners,
    ) -> (raster::Dispatch, Option<Arc<BindingRecord>>) {
        let shader = self.shader(&dispatch.pipeline.stages[0], &dispatch.arguments, false, listeners);
        let bound = raster::Dispatch { shader, groups: dispatch.groups, counters: None };
        (bound, self.take_record(&dispatch.pipeline, &dispatch.arguments))
    }

    /// A shader of a `DispatchRays`. They all share [`Binder::take_structures`].
    pub fn ray_shader(
        &mut self,
        pipeline: &Arc<PipelineData>,
        arguments: &Arc<RootArguments>,
        listeners: &mut BindListeners,
    ) -> (Arc<BoundShader>, Option<BindingRecord>) {
        let shader = self.shader(&pipeline.stages[0], arguments, false, listeners);
        let stages = std::mem::take(&mut self.stage_records);
        (shader, self.records_use.then(|| BindingRecord::new(pipeline, arguments, stages)))
    }

    pub fn take_structures(&mut self) -> Option<Arc<StructureFinder>> {
        self.structures.take()
    }

    fn take_record(
        &mut self,
        pipeline: &Arc<PipelineData>,
        arguments: &Arc<RootArguments>,
    ) -> Option<Arc<BindingRecord>> {
        let structures = self.take_structures();
        if self.stage_records.is_empty() {
            return None;
        }
        let stages = std::mem::take(&mut self.stage_records);
        Some(Arc::new(BindingRecord { structures, ..BindingRecord::new(pipeline, arguments, stages) }))
    }

    /// Binds the stages in the pipeline's order, which is that of a record.
    fn graphics_shaders(&mut self, draw: &DrawCommand, marks_vertices: bool, listeners: &mut BindListeners) -> Shaders {
        let mut bind = |stage: Stage| {
            let marks_inputs = marks_vertices && stage == Stage::Vertex;
            Some(self.shader(draw.pipeline.stage(stage)?, &draw.arguments, marks_inputs, listeners))
        };
        let shaders = Shaders {
            amplification: bind(Stage::Amplification),
            vertex: bind(Stage::Vertex).or_else(|| bind(Stage::Mesh)).expect("a graphics pipeline has one of the two"),
            tessellation: bind(Stage::Hull).zip(bind(Stage::Domain)).map(Into::into),
            geometry: bind(Stage::Geometry),
            pixel: bind(Stage::Pixel),
        };
        // Two draws that write may race with each other, so each needs its own log.
        let is_shared = !(marks_vertices || self.finds_races && draw.pipeline.writes_uavs());
        self.shaders = is_shared.then(|| (draw.pipeline.clone(), draw.arguments.clone(), shaders.clone()));
        shaders
    }

    fn shader(
        &mut self,
        stage: &PipelineStage,
        arguments: &RootArguments,
        marks_inputs: bool,
        listeners: &mut BindListeners,
    ) -> Arc<BoundShader> {
        let mut arrays = Vec::new();
        let mut bindings = Bindings::new();
        for (number, (range, source)) in stage.sources(arguments).enumerate() {
            let mut bind_one = |argument: BoundArgument<'_>| {
                let stage = stage.shader.reflection().stage;
                self.single(&ShaderBinding { range, stage, argument, certainty: Certainty::OnlyBound }, listeners)
            };
            bindings.push(match source {
                BindingSource::Nothing => Binding::Unbound,
                BindingSource::Constants(range) => Binding::Constants { words: arguments.words.clone(), range },
                BindingSource::StaticSampler(sampler) => Binding::One(sampler.clone()),
                BindingSource::Root(bytes) => bind_one(BoundArgument::Root(bytes)),
                BindingSource::Descriptors { heap, indices, .. } if indices.len() == 1 => {
                    bind_one(BoundArgument::Descriptor {
                        heap,
                        index: indices.start,
                        entry: &heap.entry(indices.start),
                    })
                }
                BindingSource::Descriptors { heap, indices, .. } => {
                    listeners.memory_use.is_open_ended = true;
                    listeners.memory_use.may_write |= range.written;
                    let log = self.records_use.then(Arc::<IndexLog>::default);
                    arrays.extend(log.clone().map(|log| (number, log)));
                    Binding::Array(Arc::new(HeapArray {
                        heap: heap.clone(),
                        indices,
                        shader: stage.shader.clone(),
                        range: number,
                        log,
                        painter: listeners.checked.painter(),
                        locals: if self.tracks_marks { self.locals.clone() } else { Arc::default() },
                    }))
                }
            });
        }
        let checking = match (self.tracks_marks, marks_inputs) {
            (false, _) => Checking::Off,
            (true, false) => Checking::Resources,
            (true, true) => Checking::ResourcesAndInputs,
        };
        let reflection = stage.shader.reflection();
        let has_groups = self.finds_group_races && reflection.stage == Stage::Compute;
        let contested = if has_groups { race::contested_ranges(&reflection.ranges, &bindings) } else { Vec::new() };
        let mut shader = BoundShader::new(stage.shader.clone(), bindings, checking);
        shader.touches =
            (self.finds_races || !contested.is_empty()).then(|| ShaderTouches::new(self.finds_races, contested));
        if reflection.traces_rays() {
            let finder = self.structures.get_or_insert_with(|| Arc::new(StructureFinder::new(self.addresses.clone())));
            shader.structures = Some(finder.clone());
        }
        if !self.records_use {
            return Arc::new(shader);
        }
        let shader = Arc::new(shader.recording_use());
        self.stage_records.push(StageRecord { shader: shader.clone(), arrays });
        shader
    }

    /// Binds a root descriptor, or a range of one descriptor.
    fn single(&self, binding: &ShaderBinding, listeners: &mut BindListeners) -> Binding {
        binding.for_each_access(&mut |access| {
            listeners.memory_use.add(&access, local_access(&self.locals, access.resource.id()).is_some());
            listeners.checked.prepare(&access);
        });
        match (&binding.argument, binding.view()) {
            (BoundArgument::Root(bytes), _) => Binding::One(Arc::new(root_descriptor(bytes, binding.range.kind))),
            (_, Some(view)) if self.tracks_marks => Binding::One(with_border(&self.locals, &view.descriptor)),
            (_, Some(view)) => Binding::One(view.descriptor.clone()),
            (_, None) => Binding::Unbound,
        }
    }
}

fn root_descriptor(bytes: &BufferRange, kind: RangeKind) -> Descriptor {
    let (kind, size) = match kind {
        RangeKind::Cbv => (ViewKind::ConstantBuffer, bytes.size.min(limits::CONSTANT_BUFFER_BYTES.into())),
        RangeKind::Uav => (ViewKind::UnorderedAccess, bytes.size),
        _ => (ViewKind::ShaderResource, bytes.size),
    };
    let resource = &bytes.resource;
    let range = bytes.offset..bytes.offset + size;
    Descriptor::Buffer(BufferView::new(kind, BufferLayout::Raw, resource.id(), &resource.region, range))
}
