//! The calls that a bundle can hold. A list takes each at once; a bundle keeps them for the lists that execute it.

use std::sync::Arc;

use smallvec::SmallVec;
use tilepass_raster::{DepthBias, ShadingRate, ShadingRateCombiner, Topology};

use super::list::{CommandList, ListPhase};
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use crate::command::{CommandSignatureData, DrawCall};
use crate::debug::{Breach, Rule, RuleResult, breach, require};
use crate::desc::{
    BindPoint, CommandListType, DispatchRaysDesc, GpuAddress, GpuDescriptorHandle, IndexBufferView, RangeType,
    VertexBufferView,
};
use crate::objects::{DescriptorHeapData, PipelineData, ResourceData, RootSignatureData, StateObjectData};

#[derive(Clone)]
pub(super) enum BundleCall {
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
    DispatchMesh([u32; 3]),
    DispatchRays(Box<DispatchRaysDesc>),
    Indirect(IndirectCall),
    StateObject(Arc<StateObjectData>),
    ShadingRate(ShadingRate, [ShadingRateCombiner; 2]),
    RateImage(Option<Arc<ResourceData>>),
    ViewMask(u32),
    DepthBias(DepthBias),
    StripCut(Option<u32>),
    WriteImmediate(GpuAddress, u32),
}

#[derive(Clone)]
pub(super) struct IndirectCall {
    pub signature: Arc<CommandSignatureData>,
    pub max_count: u32,
    pub arguments: (Arc<ResourceData>, u64),
    pub count: Option<(Arc<ResourceData>, u64)>,
}

impl ListRecorder {
    pub fn take(&mut self, call: ListCall, arguments: BundleCall) -> RuleResult {
        if self.kind == CommandListType::Bundle {
            self.note(|bundle| bundle.has_signature_for(&arguments));
            if let BundleCall::RootSignature(point, signature) = &arguments {
                self.arguments(*point).set_signature(signature.as_ref());
            }
            self.bundle_calls.push((call, arguments));
            return Ok(());
        }
        match arguments {
            BundleCall::BeginEvent(name) => {
                self.note_marker(&name);
                self.position.markers.push(&name);
            }
            BundleCall::EndEvent => self.position.markers.pop(),
            BundleCall::Pipeline(pipeline) => self.set_pipeline(pipeline),
            BundleCall::StateObject(pipeline) => {
                self.set_pipeline(None);
                self.bound.state_object = Some(pipeline);
            }
            BundleCall::ShadingRate(rate, combiners) => self.set_shading_rate(rate, combiners)?,
            BundleCall::RateImage(image) => self.set_rate_image(image)?,
            BundleCall::ViewMask(mask) => self.draw_state().view_mask = mask,
            BundleCall::DepthBias(bias) => self.set_depth_bias(bias)?,
            BundleCall::StripCut(index) => self.set_strip_cut(index)?,
            BundleCall::Topology(topology) => self.bound.topology = topology,
            BundleCall::VertexBuffers { first, views } => self.set_vertex_buffers(first, &views)?,
            BundleCall::IndexBuffer(view) => self.set_index_buffer(view),
            BundleCall::BlendFactor(factor) => self.draw_state().blend_factor = factor,
            BundleCall::StencilRef(faces) => self.draw_state().stencil_ref = faces,
            BundleCall::DepthBounds(bounds) => self.draw_state().depth_bounds = bounds,
            BundleCall::SamplePositions(positions) => self.draw_state().sample_positions = positions,
            BundleCall::Heaps(heaps) => self.set_heaps(&heaps)?,
            BundleCall::RootSignature(point, signature) => {
                if let Some(local) = signature.as_ref().filter(|signature| signature.desc.is_local()) {
                    return Err(breach!(LocalSignatureAsGlobal, "{} is set on a list", local.object));
                }
                self.arguments(point).set_signature(signature.as_ref());
            }
            BundleCall::Table { point, parameter, start } => self.set_table(point, parameter, start)?,
            BundleCall::Constants { point, parameter, first, values } => {
                self.set_constants(point, parameter, first, &values)?
            }
            BundleCall::RootView { point, parameter, kind, address } => {
                self.set_root_view(point, parameter, kind, address)?
            }
            BundleCall::Draw(call) => self.draw(call)?,
            BundleCall::Dispatch(groups) => self.dispatch(groups)?,
            BundleCall::DispatchMesh(groups) => self.dispatch_mesh(groups)?,
            BundleCall::DispatchRays(desc) => self.dispatch_rays(*desc)?,
            BundleCall::WriteImmediate(address, value) => self.write_immediate(address, value)?,
            BundleCall::Indirect(call) => self.execute_indirect(call)?,
        }
        Ok(())
    }

    /// A bundle may use the root arguments that it inherits, but changes them only under a signature of its own.
    fn has_signature_for(&self, call: &BundleCall) -> RuleResult {
        let (point, rule) = match *call {
            BundleCall::Table { point, .. } => (point, Rule::SetTable),
            BundleCall::Constants { point, .. } => (point, Rule::BundleConstantsWithoutSignature),
            BundleCall::RootView { point, kind, .. } => (point, rules::settings::root_view_rule(kind)),
            _ => return Ok(()),
        };
        match self.bound.arguments[point as usize].signature {
            Some(_) => Ok(()),
            None => Err(Breach::new(rule, "the bundle has not set a root signature")),
        }
    }

    fn replace_view_mask(&mut self, mask: u32) -> u32 {
        if self.bound.draw.view_mask == mask { mask } else { std::mem::replace(&mut self.draw_state().view_mask, mask) }
    }

    fn has_set(&self, heaps: &[Arc<DescriptorHeapData>]) -> bool {
        let set = self.bound.arguments[0].heaps.iter().flatten();
        set.clone().count() == heaps.len() && heaps.iter().all(|heap| set.clone().any(|other| Arc::ptr_eq(heap, other)))
    }
}

impl CommandList {
    /// A bundle inherits all state but the pipeline, the topology and the view mask. What it sets stays set, but for
    /// that mask.
    pub fn execute_bundle(&mut self, bundle: &CommandList) {
        self.record(ListCall::new("ExecuteBundle"), |recorder| {
            require!(
                bundle.kind == CommandListType::Bundle,
                ExecuteBundleType,
                "{} is of type {}",
                bundle.object,
                bundle.kind
            );
            let ListPhase::ClosedBundle(calls, allocation) = &bundle.phase else {
                let is_empty = matches!(bundle.phase, ListPhase::Closed(_));
                require!(is_empty, ExecuteBundle, "{} is no closed bundle", bundle.object);
                return Ok(());
            };
            recorder.allocations.push(allocation.clone());
            let inherited = (recorder.bound.pipeline.take(), recorder.bound.topology.take());
            let markers = recorder.position.markers.clone();
            let view_mask = recorder.replace_view_mask(0);
            recorder.static_bindings.set_by_bundle = Some(Vec::new());
            for (call, arguments) in calls {
                recorder.run(call.in_bundles(), |recorder| {
                    if let BundleCall::Heaps(heaps) = arguments
                        && !recorder.has_set(heaps)
                    {
                        recorder.report(&breach!(BundleHeapMismatch, "{} sets other heaps", bundle.object));
                    }
                    recorder.take(*call, arguments.clone())
                });
            }
            recorder.static_bindings.set_by_bundle = None;
            recorder.position.markers = markers;
            recorder.replace_view_mask(view_mask);
            if recorder.bound.state_object.is_none() {
                recorder.bound.pipeline = recorder.bound.pipeline.take().or(inherited.0);
            }
            recorder.bound.topology = recorder.bound.topology.or(inherited.1);
            Ok(())
        });
    }
}
