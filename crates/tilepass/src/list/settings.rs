//! Setting the pipeline and the fixed-function state.

use super::CommandList;
use super::recorder::{Bound, Call, Recorder};
use super::step::Step;
use crate::command::{Command, IndexBuffer, StreamOutputBuffer, VertexBuffer};
use crate::limits;
use crate::pipeline::PipelineState;
use crate::resource::{BufferRange, GpuAddress};
use crate::rules::{self, Check, Rule, require};
use tilepass_raster::{IndexFormat, Topology, Viewport};
use tilepass_texture::Rect;

/// `D3D12_VERTEX_BUFFER_VIEW`. An address of 0 unbinds the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VertexBufferView {
    pub address: GpuAddress,
    pub size: u32,
    pub stride: u32,
}

/// `D3D12_INDEX_BUFFER_VIEW`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexBufferView {
    pub address: GpuAddress,
    pub size: u32,
    pub format: IndexFormat,
}

/// `D3D12_STREAM_OUTPUT_BUFFER_VIEW`. A size of 0 unbinds the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StreamOutputBufferView {
    pub address: GpuAddress,
    pub size: u64,
    pub filled_size_address: GpuAddress,
}

impl CommandList {
    pub fn set_pipeline_state<'a>(&mut self, pipeline: impl Into<Option<&'a PipelineState>>) {
        let pipeline = pipeline.into().map(|pipeline| pipeline.data().clone());
        self.step(Call::new("SetPipelineState").on_compute_lists(), Step::Pipeline(pipeline));
    }

    /// Puts all state back to what a new list has.
    pub fn clear_state(&mut self, pipeline: Option<&PipelineState>) {
        self.record(Call::new("ClearState").on_compute_lists().outside_passes(), |recorder| {
            recorder.bound = Bound { pipeline: pipeline.map(|pipeline| pipeline.data().clone()), ..Bound::default() };
            recorder.push(Command::SetPredication(None));
            Ok(())
        });
    }

    pub fn set_primitive_topology(&mut self, topology: impl Into<Option<Topology>>) {
        self.step(Call::new("IASetPrimitiveTopology"), Step::Topology(topology.into()));
    }

    pub fn set_vertex_buffers(&mut self, first_slot: u32, views: &[VertexBufferView]) {
        self.step(Call::new("IASetVertexBuffers"), Step::VertexBuffers { first: first_slot, views: views.to_vec() });
    }

    pub fn set_index_buffer(&mut self, view: impl Into<Option<IndexBufferView>>) {
        self.step(Call::new("IASetIndexBuffer"), Step::IndexBuffer(view.into()));
    }

    pub fn set_stream_output_targets(&mut self, first_slot: u32, views: &[StreamOutputBufferView]) {
        self.record(Call::new("SOSetTargets"), |recorder| {
            let slots = first_slot as usize..first_slot as usize + views.len();
            require!(slots.end <= limits::STREAM_OUTPUT_BUFFERS, SetStreamOutput, "slots {slots:?} are set");
            for (slot, view) in slots.zip(views) {
                let bytes = recorder.buffer_at(view.address, view.size, 4, Rule::SetStreamOutput);
                let buffer = bytes.and_then(|bytes| {
                    let filled_size = recorder.buffer_at(view.filled_size_address, 4, 4, Rule::SetStreamOutput);
                    Some(StreamOutputBuffer { bytes, filled_size: filled_size.filter(|count| count.size == 4)? })
                });
                recorder.draw_state().stream_output[slot] = buffer;
            }
            Ok(())
        });
    }

    pub fn set_viewports(&mut self, viewports: &[Viewport]) {
        self.record(Call::new("RSSetViewports"), |recorder| {
            require!(viewports.len() <= limits::VIEWPORTS, SetViewports, "{} viewports are set", viewports.len());
            recorder.draw_state().viewports = viewports.into();
            Ok(())
        });
    }

    pub fn set_scissor_rects(&mut self, rects: &[Rect]) {
        self.record(Call::new("RSSetScissorRects"), |recorder| {
            require!(rects.len() <= limits::VIEWPORTS, SetViewports, "{} rectangles are set", rects.len());
            recorder.draw_state().scissors = rects.into();
            Ok(())
        });
    }

    pub fn set_blend_factor(&mut self, factor: [f32; 4]) {
        self.step(Call::new("OMSetBlendFactor"), Step::BlendFactor(factor));
    }

    pub fn set_stencil_ref(&mut self, reference: u8) {
        self.step(Call::new("OMSetStencilRef"), Step::StencilRef([reference; 2]));
    }

    pub fn set_front_and_back_stencil_ref(&mut self, front: u8, back: u8) {
        self.step(Call::new("OMSetFrontAndBackStencilRef"), Step::StencilRef([front, back]));
    }

    pub fn set_depth_bounds(&mut self, min: f32, max: f32) {
        let bounds = [min, max].map(|bound| if bound.is_nan() { 0.0 } else { bound });
        self.step(Call::new("OMSetDepthBounds"), Step::DepthBounds(bounds));
    }

    /// One position for each sample, in sixteenths of a pixel from its centre. None restores the standard pattern.
    pub fn set_sample_positions(&mut self, positions: &[[i8; 2]]) {
        let call = Call::new("SetSamplePositions").in_bundles();
        self.record(call, |recorder| {
            rules::settings::sample_positions(positions)?;
            recorder.take(call, Step::SamplePositions((!positions.is_empty()).then(|| positions.into())))
        });
    }
}

impl Recorder {
    /// As much of a view as lies inside a buffer. If that is not all of it, `rule` is broken.
    pub fn buffer_at(&mut self, address: GpuAddress, size: u64, alignment: u64, rule: Rule) -> Option<BufferRange> {
        if address == 0 || size == 0 {
            return None;
        }
        let bytes = self.device.addresses.find(address, size);
        self.note(|_| rules::settings::buffer_view(address, size, alignment, bytes.as_ref(), rule));
        bytes.inspect(|bytes| self.need(&bytes.resource.object))
    }

    pub fn set_vertex_buffers(&mut self, first: u32, views: &[VertexBufferView]) -> Check {
        let slots = first as usize..first as usize + views.len();
        require!(slots.end <= limits::VERTEX_BUFFERS, SetVertexBuffers, "slots {slots:?} are set");
        for (slot, view) in slots.zip(views) {
            let bytes = self.buffer_at(view.address, view.size.into(), 1, Rule::SetVertexBuffers);
            self.draw_state().set_vertex_buffer(slot, bytes.map(|bytes| VertexBuffer { bytes, stride: view.stride }));
        }
        Ok(())
    }

    pub fn set_index_buffer(&mut self, view: Option<IndexBufferView>) {
        let buffer = view.and_then(|IndexBufferView { address, size, format }| {
            let bytes = self.buffer_at(address, size.into(), format.bytes() as u64, Rule::SetIndexBuffer)?;
            Some(IndexBuffer { bytes, format })
        });
        self.draw_state().index_buffer = buffer;
    }
}
