//! The calls that a bundle can hold. A list takes each at once; a bundle keeps them for the lists that execute it.

use super::recorder::{Call, Recorder};
use super::{BindPoint, CommandList, CommandListType, IndexBufferView, Phase, VertexBufferView};
use crate::command::{CommandSignatureData, DrawCall};
use crate::descriptor::{DescriptorHeapData, GpuDescriptorHandle};
use crate::pipeline::PipelineData;
use crate::resource::{GpuAddress, ResourceData};
use crate::root_signature::{RangeType, RootSignatureData};
use crate::rules::{Check, breach, require};
use smallvec::SmallVec;
use std::sync::Arc;
use tilepass_raster::Topology;

#[derive(Clone)]
pub(super) enum Step {
    BeginEvent(Arc<str>),
    EndEvent,
    Pipeline(Option<Arc<PipelineData>>),
    Topology(Option<Topology>),
    VertexBuffers { first: u32, views: Vec<VertexBufferView> },
    IndexBuffer(Option<IndexBufferView>),
    BlendFactor([f32; 4]),
    StencilRef([u8; 2]),
    DepthBounds([f32; 2]),
    SamplePositions(Option<Arc<[[i8; 2]]>>),
    Heaps(Vec<Arc<DescriptorHeapData>>),
    RootSignature(BindPoint, Option<Arc<RootSignatureData>>),
    Table { point: BindPoint, parameter: u32, start: GpuDescriptorHandle },
    Constants { point: BindPoint, parameter: u32, first: u32, values: SmallVec<[u32; 24]> },
    RootView { point: BindPoint, parameter: u32, kind: RangeType, address: GpuAddress },
    Draw(DrawCall),
    Dispatch([u32; 3]),
    Indirect(IndirectCall),
}

#[derive(Clone)]
pub(super) struct IndirectCall {
    pub signature: Arc<CommandSignatureData>,
    pub max_count: u32,
    pub arguments: (Arc<ResourceData>, u64),
    pub count: Option<(Arc<ResourceData>, u64)>,
}

impl Recorder {
    pub fn take(&mut self, call: Call, step: Step) -> Check {
        if self.kind == CommandListType::Bundle {
            self.bundle_steps.push((call, step));
            return Ok(());
        }
        match step {
            Step::BeginEvent(name) => self.place.markers.push(&name),
            Step::EndEvent => self.place.markers.pop(),
            Step::Pipeline(pipeline) => self.bound.pipeline = pipeline,
            Step::Topology(topology) => self.bound.topology = topology,
            Step::VertexBuffers { first, views } => self.set_vertex_buffers(first, &views)?,
            Step::IndexBuffer(view) => self.set_index_buffer(view),
            Step::BlendFactor(factor) => self.draw_state().blend_factor = factor,
            Step::StencilRef(faces) => self.draw_state().stencil_ref = faces,
            Step::DepthBounds(bounds) => self.draw_state().depth_bounds = bounds,
            Step::SamplePositions(positions) => self.draw_state().sample_positions = positions,
            Step::Heaps(heaps) => self.set_heaps(&heaps)?,
            Step::RootSignature(point, signature) => self.arguments(point).set_signature(signature.as_ref()),
            Step::Table { point, parameter, start } => self.set_table(point, parameter, start)?,
            Step::Constants { point, parameter, first, values } => {
                self.set_constants(point, parameter, first, &values)?
            }
            Step::RootView { point, parameter, kind, address } => {
                self.set_root_view(point, parameter, kind, address)?
            }
            Step::Draw(call) => self.draw(call)?,
            Step::Dispatch(groups) => self.dispatch(groups)?,
            Step::Indirect(call) => self.execute_indirect(call)?,
        }
        Ok(())
    }

    fn has_set(&self, heaps: &[Arc<DescriptorHeapData>]) -> bool {
        let set = &self.bound.arguments[0].heaps;
        heaps.iter().all(|heap| set.iter().flatten().any(|other| Arc::ptr_eq(heap, other)))
    }
}

impl CommandList {
    /// A bundle inherits all state but the pipeline and the topology, and what it sets stays set.
    pub fn execute_bundle(&mut self, bundle: &CommandList) {
        self.record(Call::new("ExecuteBundle"), |recorder| {
            let Phase::ClosedBundle(steps, allocation) = &bundle.phase else {
                let is_empty = matches!(bundle.phase, Phase::Closed(_)) && bundle.kind == CommandListType::Bundle;
                require!(is_empty, ExecuteBundle, "{} is no closed bundle", bundle.object);
                return Ok(());
            };
            recorder.allocations.push(allocation.clone());
            let inherited = (recorder.bound.pipeline.take(), recorder.bound.topology.take());
            let markers = recorder.place.markers.clone();
            for (call, step) in steps {
                recorder.run(call.in_bundles(), |recorder| {
                    if let Step::Heaps(heaps) = step
                        && !recorder.has_set(heaps)
                    {
                        recorder.report(&breach!(BundleHeapMismatch, "{} sets other heaps", bundle.object));
                    }
                    recorder.take(*call, step.clone())
                });
            }
            recorder.place.markers = markers;
            recorder.bound.pipeline = recorder.bound.pipeline.take().or(inherited.0);
            recorder.bound.topology = recorder.bound.topology.or(inherited.1);
            Ok(())
        });
    }
}
