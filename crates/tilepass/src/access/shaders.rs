//! The accesses of shaders.
//!
//! Before a draw runs, all that is known is what it has bound. Afterwards its [`BindingRecord`] says what its threads used.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;
use smallvec::SmallVec;
use tilepass_shader::{BindingRange, BoundShader, RangeKind, ResourceKind, Stage};

use super::resource_access::{AccessRange, Certainty, Effect, ResourceAccess};
use super::structures::StructureFinder;
use crate::command::{Command, DispatchCommand, DrawCommand};
use crate::desc::{BarrierAccess, BarrierSync};
use crate::objects::{
    BindingSource, BufferRange, DescriptorHeapData, HeapEntry, PipelineData, ResourceData, RootArguments, ShaderView,
};

/// What a shader finds behind one register.
pub(crate) enum BoundArgument<'a> {
    Root(&'a BufferRange),
    Descriptor { heap: &'a Arc<DescriptorHeapData>, index: u32, entry: &'a HeapEntry },
}

pub(crate) struct ShaderBinding<'a> {
    pub range: &'a BindingRange,
    pub stage: Stage,
    pub argument: BoundArgument<'a>,
    pub certainty: Certainty,
}

impl<'a> ShaderBinding<'a> {
    /// The view that the shader can use, if the argument is a descriptor that holds one.
    pub fn view(&self) -> Option<&'a ShaderView> {
        match self.argument {
            BoundArgument::Descriptor { entry: HeapEntry::Shader(view), .. } if view.suits(self.range.kind) => {
                Some(view)
            }
            _ => None,
        }
    }

    /// Visits the access to the resource, and that to its counter.
    pub fn for_each_access(&self, visit: &mut impl FnMut(ResourceAccess<'a>)) {
        // A binding says only where a structure starts. What rays read is known from the record.
        if self.range.dimension == ResourceKind::AccelerationStructure {
            return;
        }
        if let BoundArgument::Root(bytes) = self.argument {
            let range = AccessRange::of_root_descriptor(bytes);
            return visit(self.access(&bytes.resource, range, self.range.kind));
        }
        let Some(view) = self.view() else { return };
        if let Some(resource) = view.resource.as_ref().filter(|resource| {
            (self.range.read || self.range.written) && !(resource.holds_structures && view.kind == RangeKind::Srv)
        }) {
            visit(self.access(resource, AccessRange::of_view(view), view.kind));
        }
        if let Some(counter) = view.counter.as_ref().filter(|_| self.range.uses_counter) {
            visit(self.access(&counter.resource, AccessRange::bytes(counter.range()), view.kind));
        }
    }

    fn access(&self, resource: &'a Arc<ResourceData>, range: AccessRange, kind: RangeKind) -> ResourceAccess<'a> {
        let usage = match kind {
            RangeKind::Cbv => BarrierAccess::CONSTANT_BUFFER,
            RangeKind::Uav => BarrierAccess::UNORDERED_ACCESS,
            _ => BarrierAccess::SHADER_RESOURCE,
        };
        let stage = sync_of(self.stage);
        let writes = kind == RangeKind::Uav && (self.range.written || self.range.uses_counter);
        let effect = if writes { Effect::Write } else { Effect::Read };
        ResourceAccess { resource, range, effect, usage, stage, certainty: self.certainty }
    }
}

fn sync_of(stage: Stage) -> BarrierSync {
    match stage {
        Stage::Pixel => BarrierSync::PIXEL_SHADING,
        Stage::Compute => BarrierSync::COMPUTE_SHADING,
        _ if stage.is_ray_tracing() => BarrierSync::RAYTRACING,
        _ => BarrierSync::VERTEX_SHADING,
    }
}

/// The descriptors of an array that threads have looked up, by their index in the heap.
#[derive(Default)]
pub(crate) struct IndexLog(Mutex<BTreeSet<u32>>);

impl IndexLog {
    /// Runs `on_first_use` if the index is new. Other threads wait until that has returned.
    pub fn note(&self, index: u32, on_first_use: impl FnOnce()) {
        let mut indices = self.0.lock();
        if indices.insert(index) {
            on_first_use();
        }
    }
}

/// Where the threads of one stage record what they use.
pub(crate) struct StageRecord {
    pub shader: Arc<BoundShader>,
    /// For each range that is an array, its number and its log.
    pub arrays: Vec<(usize, Arc<IndexLog>)>,
}

/// The bindings of a dispatch, or of consecutive draws that share them.
pub(crate) struct BindingRecord {
    pub pipeline: Arc<PipelineData>,
    pub arguments: Arc<RootArguments>,
    /// One for each of the pipeline's stages, or none if the command did not run.
    pub stages: SmallVec<[StageRecord; 2]>,
    /// Present if its shaders trace rays.
    pub structures: Option<Arc<StructureFinder>>,
    /// Of a ray generation shader: those of the shaders in its tables that have used a binding.
    pub called: Vec<BindingRecord>,
}

impl BindingRecord {
    /// For a draw or dispatch that does not run.
    pub fn unused(command: &Command) -> Option<BindingRecord> {
        let (Command::Draw(DrawCommand { pipeline, arguments, .. })
        | Command::Dispatch(DispatchCommand { pipeline, arguments, .. })) = command
        else {
            return None;
        };
        Some(BindingRecord::new(pipeline, arguments, SmallVec::new()))
    }

    pub fn new(
        pipeline: &Arc<PipelineData>,
        arguments: &Arc<RootArguments>,
        stages: SmallVec<[StageRecord; 2]>,
    ) -> BindingRecord {
        BindingRecord {
            pipeline: pipeline.clone(),
            arguments: arguments.clone(),
            stages,
            structures: None,
            called: Vec::new(),
        }
    }

    /// Itself, and those that it called.
    pub fn with_called(&self) -> impl Iterator<Item = &BindingRecord> {
        std::iter::once(self).chain(&self.called)
    }

    /// Visits the reads of acceleration structures. The work must have run.
    pub fn for_each_structure(&self, visit: &mut impl FnMut(ResourceAccess)) {
        let Some(structures) = &self.structures else { return };
        let shaders = self.pipeline.stages.iter().map(|stage| stage.shader.reflection());
        let stage = shaders.filter(|shader| shader.traces_rays()).map(|shader| sync_of(shader.stage)).collect();
        for bytes in structures.used() {
            let read =
                ResourceAccess::of_buffer(&bytes, Effect::Read, BarrierAccess::RAYTRACING_ACCELERATION_STRUCTURE_READ);
            visit(ResourceAccess { stage, ..read });
        }
    }

    /// Visits the bindings that count: those that a thread used, and those that are declared. The work must have run.
    pub fn for_each_binding(&self, visit: &mut impl FnMut(&ShaderBinding)) {
        self.with_called().for_each(|record| record.for_each_own_binding(visit));
    }

    /// The same, but for those of the shaders that it called.
    pub fn for_each_own_binding(&self, visit: &mut impl FnMut(&ShaderBinding)) {
        for (number, shader) in self.pipeline.stages.iter().enumerate() {
            let record = self.stages.get(number);
            let stage = shader.shader.reflection().stage;
            for (number, (range, source)) in shader.sources(&self.arguments).enumerate() {
                let is_used = record.is_some_and(|record| record.shader.has_used(number));
                let certainty = if is_used { Certainty::Certain } else { Certainty::Declared };
                let mut visit_descriptor = |heap: &Arc<DescriptorHeapData>, index| {
                    let argument = BoundArgument::Descriptor { heap, index, entry: &heap.entry(index) };
                    visit(&ShaderBinding { range, stage, argument, certainty });
                };
                match source {
                    BindingSource::Descriptors { heap, indices, is_volatile }
                        if indices.len() == 1 && (is_used || !is_volatile) =>
                    {
                        visit_descriptor(heap, indices.start);
                    }
                    BindingSource::Descriptors { heap, .. } if is_used => {
                        let mut arrays = record.iter().flat_map(|record| &record.arrays);
                        if let Some((_, log)) = arrays.find(|(array, _)| *array == number) {
                            let indices = log.0.lock().clone();
                            indices.into_iter().for_each(|index| visit_descriptor(heap, index));
                        }
                    }
                    BindingSource::Root(bytes) => {
                        visit(&ShaderBinding { range, stage, argument: BoundArgument::Root(bytes), certainty });
                    }
                    _ => {}
                }
            }
        }
    }
}
