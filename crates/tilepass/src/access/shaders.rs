//! The accesses of shaders.
//!
//! Before a draw runs, all that is known is what it has bound. Afterwards its [`BindingRecord`] says what its threads used.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;
use smallvec::SmallVec;
use tilepass_shader::{BindingRange, BoundShader, RangeKind, Stage};

use super::resource_access::{AccessRange, Certainty, Effect, ResourceAccess};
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
        if let BoundArgument::Root(bytes) = self.argument {
            let range = AccessRange::of_root_descriptor(bytes);
            return visit(self.access(&bytes.resource, range, self.range.kind));
        }
        let Some(view) = self.view() else { return };
        if let Some(resource) = view.resource.as_ref().filter(|_| self.range.read || self.range.written) {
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
        let stage = match self.stage {
            Stage::Pixel => BarrierSync::PIXEL_SHADING,
            Stage::Compute => BarrierSync::COMPUTE_SHADING,
            _ => BarrierSync::VERTEX_SHADING,
        };
        let writes = kind == RangeKind::Uav && (self.range.written || self.range.uses_counter);
        let effect = if writes { Effect::Write } else { Effect::Read };
        ResourceAccess { resource, range, effect, usage, stage, certainty: self.certainty }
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
}

impl BindingRecord {
    /// For a draw or dispatch that does not run.
    pub fn unused(command: &Command) -> Option<BindingRecord> {
        let (Command::Draw(DrawCommand { pipeline, arguments, .. })
        | Command::Dispatch(DispatchCommand { pipeline, arguments, .. })) = command
        else {
            return None;
        };
        Some(BindingRecord { pipeline: pipeline.clone(), arguments: arguments.clone(), stages: SmallVec::new() })
    }

    /// Visits the bindings that count: those that a thread used, and those that are declared. The work must have run.
    pub fn for_each_binding(&self, visit: &mut impl FnMut(&ShaderBinding)) {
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
