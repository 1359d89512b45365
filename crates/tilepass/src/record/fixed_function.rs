//! Setting the pipeline and the fixed-function state.

use tilepass_raster::{Topology, Viewport};
use tilepass_texture::Rect;

use super::bundles::BundleCall;
use super::list::CommandList;
use super::recorder::{BoundState, ListCall, ListRecorder};
use super::rules;
use crate::command::{BoundIndexBuffer, BoundVertexBuffer, Command, StreamOutputBuffer};
use crate::debug::{Rule, RuleResult, require};
use crate::desc::{GpuAddress, IndexBufferView, StreamOutputBufferView, VertexBufferView};
use crate::device::PipelineState;
use crate::limits;
use crate::objects::BufferRange;

impl CommandList {
    /// Sets the pipeline of later draws or dispatches.
    pub fn set_pipeline_state<'a>(&mut self, pipeline: impl Into<Option<&'a PipelineState>>) {
        let pipeline = pipeline.into().map(|pipeline| pipeline.data().clone());
        self.record_or_keep(ListCall::new("SetPipelineState").on_compute_lists(), BundleCall::Pipeline(pipeline));
    }

    /// Puts all state back to what a new list has.
    pub fn clear_state(&mut self, pipeline: Option<&PipelineState>) {
        self.record(ListCall::new("ClearState").on_compute_lists().outside_passes(), |recorder| {
            recorder.bound =
                BoundState { pipeline: pipeline.map(|pipeline| pipeline.data().clone()), ..BoundState::default() };
            recorder.push(Command::SetPredication(None));
            Ok(())
        });
    }

    /// `IASetPrimitiveTopology`
    pub fn set_primitive_topology(&mut self, topology: impl Into<Option<Topology>>) {
        self.record_or_keep(ListCall::new("IASetPrimitiveTopology"), BundleCall::Topology(topology.into()));
    }

    /// `IASetVertexBuffers`
    pub fn set_vertex_buffers(&mut self, first_slot: u32, views: &[VertexBufferView]) {
        self.record_or_keep(
            ListCall::new("IASetVertexBuffers"),
            BundleCall::VertexBuffers { first: first_slot, views: views.to_vec() },
        );
    }

    /// `IASetIndexBuffer`
    pub fn set_index_buffer(&mut self, view: impl Into<Option<IndexBufferView>>) {
        self.record_or_keep(ListCall::new("IASetIndexBuffer"), BundleCall::IndexBuffer(view.into()));
    }

    /// `SOSetTargets`
    pub fn set_stream_output_targets(&mut self, first_slot: u32, views: &[StreamOutputBufferView]) {
        self.record(ListCall::new("SOSetTargets"), |recorder| {
            let slots = first_slot as usize..first_slot as usize + views.len();
            require!(slots.end <= limits::STREAM_OUTPUT_BUFFERS, SetStreamOutputSlots, "slots {slots:?} are set");
            for (slot, view) in slots.zip(views) {
                let bytes = recorder.buffer_at(view.address, view.size, 4, Rule::SetStreamOutput);
                let buffer = bytes.and_then(|bytes| {
                    recorder.note(|_| rules::settings::filled_size(slot, view));
                    let filled_size = recorder.buffer_at(view.filled_size_address, 4, 4, Rule::SetStreamOutput);
                    Some(StreamOutputBuffer { bytes, filled_size: filled_size.filter(|count| count.size == 4)? })
                });
                recorder.draw_state().stream_output[slot] = buffer;
            }
            Ok(())
        });
    }

    /// `RSSetViewports`
    pub fn set_viewports(&mut self, viewports: &[Viewport]) {
        self.record(ListCall::new("RSSetViewports"), |recorder| {
            require!(viewports.len() <= limits::VIEWPORTS, SetViewports, "{} viewports are set", viewports.len());
            recorder.draw_state().viewports = viewports.into();
            Ok(())
        });
    }

    /// `RSSetScissorRects`
    pub fn set_scissor_rects(&mut self, rects: &[Rect]) {
        self.record(ListCall::new("RSSetScissorRects"), |recorder| {
            require!(rects.len() <= limits::VIEWPORTS, SetViewports, "{} rectangles are set", rects.len());
            recorder.draw_state().scissors = rects.into();
            Ok(())
        });
    }

    /// `OMSetBlendFactor`
    pub fn set_blend_factor(&mut self, factor: [f32; 4]) {
        self.record_or_keep(ListCall::new("OMSetBlendFactor"), BundleCall::BlendFactor(factor));
    }

    /// `OMSetStencilRef`, for both faces.
    pub fn set_stencil_ref(&mut self, reference: u8) {
        self.record_or_keep(ListCall::new("OMSetStencilRef"), BundleCall::StencilRef([reference; 2]));
    }

    /// `OMSetFrontAndBackStencilRef`
    pub fn set_front_and_back_stencil_ref(&mut self, front: u8, back: u8) {
        self.record_or_keep(ListCall::new("OMSetFrontAndBackStencilRef"), BundleCall::StencilRef([front, back]));
    }

    /// `OMSetDepthBounds`. NaN counts as 0.
    pub fn set_depth_bounds(&mut self, min: f32, max: f32) {
        let bounds = [min, max].map(|bound| if bound.is_nan() { 0.0 } else { bound });
        self.record_or_keep(ListCall::new("OMSetDepthBounds"), BundleCall::DepthBounds(bounds));
    }

    /// One position for each sample, in sixteenths of a pixel from its centre. None restores the standard pattern.
    pub fn set_sample_positions(&mut self, positions: &[[i8; 2]]) {
        let call = ListCall::new("SetSamplePositions").in_bundles();
        self.record(call, |recorder| {
            rules::settings::sample_positions(positions)?;
            recorder.take(call, BundleCall::SamplePositions((!positions.is_empty()).then(|| positions.into())))
        });
    }
}

impl ListRecorder {
    /// As much of a view as lies inside a buffer. If that is not all of it, `rule` is broken.
    pub fn buffer_at(&mut self, address: GpuAddress, size: u64, alignment: u64, rule: Rule) -> Option<BufferRange> {
        if address == 0 || size == 0 {
            return None;
        }
        let bytes = self.device.addresses.find(address, size);
        self.note(|_| crate::device::buffer_view(address, size, alignment, bytes.as_ref(), rule));
        bytes.inspect(|bytes| self.need(&bytes.resource.object))
    }

    pub fn set_vertex_buffers(&mut self, first: u32, views: &[VertexBufferView]) -> RuleResult {
        let slots = first as usize..first as usize + views.len();
        require!(slots.end <= limits::VERTEX_BUFFERS, SetVertexSlots, "slots {slots:?} are set");
        for (slot, view) in slots.zip(views) {
            let bytes = self.buffer_at(view.address, view.size.into(), 1, Rule::SetVertexBuffers);
            self.draw_state()
                .set_vertex_buffer(slot, bytes.map(|bytes| BoundVertexBuffer { bytes, stride: view.stride }));
        }
        Ok(())
    }

    pub fn set_index_buffer(&mut self, view: Option<IndexBufferView>) {
        let buffer = view.and_then(|IndexBufferView { address, size, format }| {
            let bytes = self.buffer_at(address, size.into(), format.bytes() as u64, Rule::SetIndexBuffer)?;
            Some(BoundIndexBuffer { bytes, format })
        });
        self.draw_state().index_buffer = buffer;
    }
}
