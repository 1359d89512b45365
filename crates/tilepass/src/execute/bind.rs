//! Turns recorded draws into the raster's, sharing what consecutive ones have in common.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use tilepass_raster::{self as raster, DrawRange, DynamicState, SamplePattern, Shaders, StreamTarget};
use tilepass_shader::{Binding, BoundShader, Checking, DescriptorArray, Stage};
use tilepass_texture::{Descriptor, ResourceId, ViewKind};

use super::accesses::Local;
use crate::checking;
use crate::command::{Draw, DrawState};
use crate::descriptor::Entry;
use crate::pipeline::{PipelineData, PipelineStage, Source};
use crate::root_signature::RootArguments;

/// What the shaders of a chain reach in memory.
#[derive(Default)]
pub(super) struct Reach {
    pub textures: FxHashSet<ResourceId>,
    /// Some resources are chosen by the shaders themselves.
    pub is_open_ended: bool,
    /// There are UAVs or stream-output buffers.
    pub may_write: bool,
}

type VertexBuffers = Arc<[Option<raster::VertexBuffer>]>;

/// Binds the work of one pass.
#[derive(Default)]
pub(super) struct Binder {
    /// The pass's surfaces that shaders reach through views.
    pub locals: Arc<[(ResourceId, Local)]>,
    pub tracks_marks: bool,
    shaders: Option<(Arc<PipelineData>, Arc<RootArguments>, Shaders)>,
    state: Option<(Arc<DrawState>, Arc<DynamicState>, VertexBuffers)>,
    /// The ranges of descriptor heaps that the checker has been told of.
    arrays: FxHashSet<(u64, u32, u32)>,
}

impl Binder {
    pub fn new(locals: Arc<[(ResourceId, Local)]>, tracks_marks: bool) -> Binder {
        Binder { locals, tracks_marks, ..Binder::default() }
    }

    /// Memory may have changed, and with it the constants that bound shaders hold.
    pub fn forget_shaders(&mut self) {
        self.shaders = None;
    }

    pub fn draw(&mut self, draw: &Draw, reach: &mut Reach, checked: &mut checking::Pass) -> raster::Draw {
        let (pipeline, call) = (draw.graphics().raster.clone(), draw.call);
        let mut has_undefined_vertices = false;
        for (slot, buffer) in draw.state.vertex_buffers.iter().enumerate().filter(|_| self.tracks_marks) {
            let is_read = pipeline.vertex_buffers_read() >> slot & 1 != 0;
            if let Some(buffer) =
                buffer.as_ref().filter(|buffer| is_read && buffer.bytes.resource.region.any_undefined())
            {
                checked.uses_buffer(buffer.bytes.resource.id());
                has_undefined_vertices = true;
            }
        }
        reach.may_write |= !pipeline.desc().stream_output.entries.is_empty();
        let shaders = match &self.shaders {
            Some((known, arguments, shaders))
                if Arc::ptr_eq(known, &draw.pipeline)
                    && Arc::ptr_eq(arguments, &draw.arguments)
                    && !has_undefined_vertices =>
            {
                shaders.clone()
            }
            _ => self.graphics_shaders(draw, has_undefined_vertices, reach, checked),
        };
        let known = self.state.take().filter(|(known, ..)| Arc::ptr_eq(known, &draw.state));
        let (_, state, vertex_buffers) = self.state.insert(
            known.unwrap_or_else(|| (draw.state.clone(), dynamic_state(&draw.state), vertex_buffers(&draw.state))),
        );
        let indices = draw.state.index_buffer.as_ref();
        raster::Draw {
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
            state: state.clone(),
            counters: None,
            shades_hidden: false,
        }
    }

    fn graphics_shaders(
        &mut self,
        draw: &Draw,
        marks_vertices: bool,
        reach: &mut Reach,
        checked: &mut checking::Pass,
    ) -> Shaders {
        let mut bind = |stage: Stage| {
            let marks_inputs = marks_vertices && stage == Stage::Vertex;
            Some(self.shader(draw.pipeline.stage(stage)?, &draw.arguments, marks_inputs, reach, checked))
        };
        let shaders = Shaders {
            vertex: bind(Stage::Vertex).expect("a graphics pipeline has a vertex shader"),
            tessellation: bind(Stage::Hull).zip(bind(Stage::Domain)).map(Into::into),
            geometry: bind(Stage::Geometry),
            pixel: bind(Stage::Pixel),
        };
        self.shaders = (!marks_vertices).then(|| (draw.pipeline.clone(), draw.arguments.clone(), shaders.clone()));
        shaders
    }

    pub fn shader(
        &mut self,
        stage: &PipelineStage,
        arguments: &RootArguments,
        marks_inputs: bool,
        reach: &mut Reach,
        checked: &mut checking::Pass,
    ) -> Arc<BoundShader> {
        let mut bindings = stage.bindings(arguments);
        for (binding, range) in bindings.iter_mut().zip(&stage.shader.reflection().ranges) {
            match binding {
                Binding::One(descriptor) => {
                    let local = local_of(&self.locals, descriptor);
                    reach.may_write |= local.is_none() && descriptor.view_kind() == Some(ViewKind::UnorderedAccess);
                    if let Descriptor::Texture(view) = &**descriptor {
                        reach.textures.insert(view.texture().id());
                    }
                    checked.uses(descriptor);
                    if self.tracks_marks {
                        *descriptor = with_border(&self.locals, descriptor.clone());
                    }
                }
                Binding::Array(array) => {
                    reach.is_open_ended = true;
                    reach.may_write |= range.written;
                    if self.tracks_marks && !self.locals.is_empty() {
                        *array = Arc::new(WithBorders { array: array.clone(), locals: self.locals.clone() });
                    }
                }
                _ => {}
            }
        }
        if self.tracks_marks && reach.is_open_ended {
            self.announce_arrays(stage, arguments, checked);
        }
        let checking = match (self.tracks_marks, marks_inputs) {
            (false, _) => Checking::Off,
            (true, false) => Checking::Resources,
            (true, true) => Checking::ResourcesAndInputs,
        };
        Arc::new(BoundShader::new(stage.shader.clone(), bindings, checking))
    }

    fn announce_arrays(&mut self, stage: &PipelineStage, arguments: &RootArguments, checked: &mut checking::Pass) {
        for (_, source) in stage.sources(arguments) {
            if let Source::Descriptors(heap, indices) = source
                && indices.len() > 1
                && self.arrays.insert((heap.object.id(), indices.start, indices.end))
            {
                heap.with_entries(indices.start, |entries| {
                    for entry in entries.iter().take(indices.len()) {
                        if let Entry::Shader(view) = entry {
                            checked.uses(&view.descriptor);
                        }
                    }
                });
            }
        }
    }
}

fn local_of(locals: &[(ResourceId, Local)], descriptor: &Descriptor) -> Option<Local> {
    locals.iter().find(|(resource, _)| Some(*resource) == descriptor.resource()).map(|(_, local)| *local)
}

/// A view of a local surface reports the reads beyond its border.
fn with_border(locals: &[(ResourceId, Local)], descriptor: Arc<Descriptor>) -> Arc<Descriptor> {
    match (&*descriptor, local_of(locals, &descriptor)) {
        (Descriptor::Texture(view), Some(local)) => {
            Arc::new(Descriptor::Texture(view.clone().with_local_border(local.border)))
        }
        _ => descriptor,
    }
}

struct WithBorders {
    array: Arc<dyn DescriptorArray>,
    locals: Arc<[(ResourceId, Local)]>,
}

impl DescriptorArray for WithBorders {
    fn get(&self, index: u32) -> Option<Arc<Descriptor>> {
        self.array.get(index).map(|descriptor| with_border(&self.locals, descriptor))
    }

    fn may_be_undefined(&self) -> bool {
        true
    }
}

fn dynamic_state(state: &DrawState) -> Arc<DynamicState> {
    Arc::new(DynamicState {
        viewports: state.viewports.clone(),
        scissors: state.scissors.clone(),
        blend_factor: state.blend_factor,
        stencil_ref: state.stencil_ref,
        depth_bounds: state.depth_bounds,
        sample_pattern: state.sample_positions.as_deref().map(SamplePattern::new),
        stream_targets: state.stream_output.each_ref().map(|target| {
            target
                .as_ref()
                .map(|target| StreamTarget { buffer: target.bytes.region(), filled_size: target.filled_size.region() })
        }),
    })
}

fn vertex_buffers(state: &DrawState) -> VertexBuffers {
    let convert = |buffer: &crate::command::VertexBuffer| raster::VertexBuffer {
        resource: buffer.bytes.resource.id(),
        offset: buffer.bytes.offset,
        region: buffer.bytes.region(),
        stride: buffer.stride,
    };
    state.vertex_buffers.iter().map(|buffer| buffer.as_ref().map(convert)).collect()
}
