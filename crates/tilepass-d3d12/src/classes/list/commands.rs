//! `ID3D12GraphicsCommandList`: draws, dispatches, copies, clears, queries and the state that they use.

use super::{ListObject, initial_pipeline};
use crate::com::*;
use crate::convert::{self, barriers, clipped_rects, events, handle, passes, resources, tiles, value};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, object, optional, optional_resource, resource};
use std::ffi::c_void;
use tilepass::{BindPoint::*, *};

impl ListObject {
    unsafe fn set_root_signature(&self, point: BindPoint, signature: Unknown) -> ComResult {
        let signature = optional::<RootSignature>(signature, "the root signature")?;
        self.record(|list| list.set_root_signature(point, signature))
    }

    unsafe fn set_constants(
        &self,
        point: BindPoint,
        parameter: u32,
        count: u32,
        values: *const c_void,
        first: u32,
    ) -> ComResult {
        let mut words = [0; limits::ROOT_WORDS];
        let words = words.get_mut(..count as usize).ok_or_else(|| invalid(format!("{count} constants are set")));
        let words = words.under(Rule::SetRootConstants)?;
        let given = bytes(values, size_of_val(words), "constants")?.as_chunks().0;
        words.iter_mut().zip(given).for_each(|(word, bytes)| *word = u32::from_ne_bytes(*bytes));
        self.record(|list| list.set_root_constants(point, parameter, first, words))
    }

    unsafe fn clear_uav(
        &self,
        visible: D3D12_GPU_DESCRIPTOR_HANDLE,
        view: D3D12_CPU_DESCRIPTOR_HANDLE,
        of: Unknown,
        value: UavClearValue,
        rects: Vec<Rect>,
    ) -> ComResult {
        let of = resource(of, "the resource")?;
        self.record(|list| {
            list.clear_unordered_access_view_in_heap(GpuDescriptorHandle(visible.ptr), handle(view), of, value, &rects)
        })
    }
}

unsafe fn query<'a>(heap: Unknown, kind: D3D12_QUERY_TYPE) -> ComResult<(&'a QueryHeap, QueryType)> {
    let kind = match kind {
        D3D12_QUERY_TYPE_OCCLUSION => QueryType::Occlusion,
        D3D12_QUERY_TYPE_BINARY_OCCLUSION => QueryType::BinaryOcclusion,
        D3D12_QUERY_TYPE_TIMESTAMP => QueryType::Timestamp,
        D3D12_QUERY_TYPE_PIPELINE_STATISTICS => QueryType::PipelineStatistics,
        D3D12_QUERY_TYPE_PIPELINE_STATISTICS1 => QueryType::PipelineStatistics1,
        D3D12_QUERY_TYPE_SO_STATISTICS_STREAM0..=D3D12_QUERY_TYPE_SO_STATISTICS_STREAM3 => {
            QueryType::StreamOutputStatistics { stream: (kind - D3D12_QUERY_TYPE_SO_STATISTICS_STREAM0) as u8 }
        }
        other => {
            return Err(ComFailure::Invalid(Rule::Query, format!("{other} is no query type that the device takes")));
        }
    };
    Ok((object(heap, "the query heap")?, kind))
}

/// A null array of views unbinds their slots.
unsafe fn views_or_null<T: Copy + Default>(views: *const T, count: u32, limit: usize, rule: Rule) -> ComResult<Vec<T>> {
    match views.is_null() && count as usize <= limit {
        true => Ok(vec![T::default(); count as usize]),
        false => Ok(at_most(limit as u32, views, count, "views").under(rule)?.to_vec()),
    }
}

fn range(first: u32, count: u32) -> std::ops::Range<u32> {
    first..first.wrapping_add(count)
}

impl ID3D12GraphicsCommandList for Com<Child<ListObject>> {
    unsafe fn Close(&self) -> ComResult {
        Ok(self.0.write().close()?)
    }

    unsafe fn Reset(&self, allocator: Unknown, pipeline: Unknown) -> ComResult {
        let allocator = object(allocator, "the allocator")?;
        let pipeline = initial_pipeline(pipeline)?;
        Ok(self.0.write().reset(allocator, pipeline)?)
    }

    unsafe fn ClearState(&self, pipeline: Unknown) -> ComResult {
        let pipeline = initial_pipeline(pipeline)?;
        self.record(|list| list.clear_state(pipeline))
    }

    unsafe fn DrawInstanced(&self, vertices: u32, instances: u32, first: u32, first_instance: u32) -> ComResult {
        self.record(|list| list.draw(range(first, vertices), range(first_instance, instances)))
    }

    unsafe fn DrawIndexedInstanced(
        &self,
        indices: u32,
        instances: u32,
        first: u32,
        base: i32,
        first_instance: u32,
    ) -> ComResult {
        self.record(|list| list.draw_indexed(range(first, indices), base, range(first_instance, instances)))
    }

    unsafe fn Dispatch(&self, x: u32, y: u32, z: u32) -> ComResult {
        self.record(|list| list.dispatch([x, y, z]))
    }

    unsafe fn CopyBufferRegion(
        &self,
        destination: Unknown,
        to: u64,
        source: Unknown,
        from: u64,
        size: u64,
    ) -> ComResult {
        let destination = resource(destination, "the destination").under(Rule::CopyBufferNullDestination)?;
        let source = resource(source, "the source").under(Rule::CopyBufferNullSource)?;
        self.record(|list| list.copy_buffer_region(destination, to, source, from, size))
    }

    unsafe fn CopyTextureRegion(
        &self,
        destination: *const D3D12_TEXTURE_COPY_LOCATION,
        x: u32,
        y: u32,
        z: u32,
        source: *const D3D12_TEXTURE_COPY_LOCATION,
        from: *const D3D12_BOX,
    ) -> ComResult {
        let destination = resources::copy_location(destination, &resources::DESTINATION)?;
        let source = resources::copy_location(source, &resources::SOURCE)?;
        self.record(|list| list.copy_texture_region(destination, [x, y, z], source, from.as_ref().map(convert::volume)))
    }

    unsafe fn CopyResource(&self, destination: Unknown, source: Unknown) -> ComResult {
        let destination = resource(destination, "the destination").under(Rule::CopyNullDestination)?;
        let source = resource(source, "the source").under(Rule::CopyNullSource)?;
        self.record(|list| list.copy_resource(destination, source))
    }

    unsafe fn CopyTiles(
        &self,
        of: Unknown,
        start: *const D3D12_TILED_RESOURCE_COORDINATE,
        size: *const D3D12_TILE_REGION_SIZE,
        buffer: Unknown,
        offset: u64,
        flags: D3D12_TILE_COPY_FLAGS,
    ) -> ComResult {
        let (of, buffer) = (resource(of, "the resource")?, resource(buffer, "the buffer")?);
        let region =
            (tiles::coordinate(required(start, "the coordinate")?), tiles::extent(required(size, "the size")?));
        let fills_tiles = flags & D3D12_TILE_COPY_FLAG_LINEAR_BUFFER_TO_SWIZZLED_TILED_RESOURCE != 0;
        let way = if fills_tiles { TileCopy::FromBuffer } else { TileCopy::ToBuffer };
        self.record(|list| list.copy_tiles(of, region, (buffer, offset), way))
    }

    unsafe fn ResolveSubresource(
        &self,
        destination: Unknown,
        to: u32,
        source: Unknown,
        from: u32,
        format: DXGI_FORMAT,
    ) -> ComResult {
        let [destination, source] = passes::resolve_sides(destination, source)?;
        let format = convert::format(format).under(Rule::ResolveFormat)?;
        self.record(|list| list.resolve_subresource(destination, to, source, from, format))
    }

    unsafe fn IASetPrimitiveTopology(&self, raw: D3D12_PRIMITIVE_TOPOLOGY) -> ComResult {
        let topology = (raw != D3D_PRIMITIVE_TOPOLOGY_UNDEFINED)
            .then(|| value(raw, "topology", Topology::from_repr))
            .transpose()?;
        self.record(|list| list.set_primitive_topology(topology))
    }

    unsafe fn RSSetViewports(&self, count: u32, viewports: *const D3D12_VIEWPORT) -> ComResult {
        let viewports =
            each(at_most(limits::VIEWPORTS as u32, viewports, count, "viewports").under(Rule::SetViewports)?, |raw| {
                let left = raw.TopLeftX;
                let top = raw.TopLeftY;
                let width = raw.Width;
                let height = raw.Height;
                Ok(Viewport { left, top, width, height, min_depth: raw.MinDepth, max_depth: raw.MaxDepth })
            })?;
        self.record(|list| list.set_viewports(&viewports))
    }

    unsafe fn RSSetScissorRects(&self, count: u32, rects: *const D3D12_RECT) -> ComResult {
        at_most(limits::VIEWPORTS as u32, rects, count, "rectangles").under(Rule::SetViewports)?;
        let rects = clipped_rects(rects, count)?;
        self.record(|list| list.set_scissor_rects(&rects))
    }

    unsafe fn OMSetBlendFactor(&self, factor: *const f32) -> ComResult {
        self.record(|list| list.set_blend_factor(factor.cast::<[f32; 4]>().as_ref().copied().unwrap_or([1.0; 4])))
    }

    unsafe fn OMSetStencilRef(&self, reference: u32) -> ComResult {
        self.record(|list| list.set_stencil_ref(reference as u8))
    }

    unsafe fn SetPipelineState(&self, pipeline: Unknown) -> ComResult {
        let pipeline = initial_pipeline(pipeline)?;
        self.record(|list| list.set_pipeline_state(pipeline))
    }

    unsafe fn ResourceBarrier(&self, count: u32, raw: *const D3D12_RESOURCE_BARRIER) -> ComResult {
        let barriers = each(array(raw, count, "barriers")?, |raw| barriers::legacy(raw))?;
        self.record(|list| list.resource_barrier(&barriers))
    }

    unsafe fn ExecuteBundle(&self, bundle: Unknown) -> ComResult {
        let mut list = self.0.write();
        list.execute_bundle(&*object::<ListObject>(bundle, "the bundle")?.closed().under(Rule::ExecuteBundle)?);
        Ok(())
    }

    unsafe fn SetDescriptorHeaps(&self, count: u32, heaps: *const Unknown) -> ComResult {
        let heaps = at_most(2, heaps, count, "heaps").and_then(|heaps| each(heaps, |&heap| object(heap, "a heap")));
        let heaps = heaps.under(Rule::SetDescriptorHeaps)?;
        self.record(|list| list.set_descriptor_heaps(&heaps))
    }

    unsafe fn SetComputeRootSignature(&self, signature: Unknown) -> ComResult {
        self.set_root_signature(Compute, signature)
    }

    unsafe fn SetGraphicsRootSignature(&self, signature: Unknown) -> ComResult {
        self.set_root_signature(Graphics, signature)
    }

    unsafe fn SetComputeRootDescriptorTable(&self, parameter: u32, start: D3D12_GPU_DESCRIPTOR_HANDLE) -> ComResult {
        self.record(|list| list.set_root_descriptor_table(Compute, parameter, GpuDescriptorHandle(start.ptr)))
    }

    unsafe fn SetGraphicsRootDescriptorTable(&self, parameter: u32, start: D3D12_GPU_DESCRIPTOR_HANDLE) -> ComResult {
        self.record(|list| list.set_root_descriptor_table(Graphics, parameter, GpuDescriptorHandle(start.ptr)))
    }

    unsafe fn SetComputeRoot32BitConstant(&self, parameter: u32, value: u32, first: u32) -> ComResult {
        self.record(|list| list.set_root_constants(Compute, parameter, first, &[value]))
    }

    unsafe fn SetGraphicsRoot32BitConstant(&self, parameter: u32, value: u32, first: u32) -> ComResult {
        self.record(|list| list.set_root_constants(Graphics, parameter, first, &[value]))
    }

    unsafe fn SetComputeRoot32BitConstants(
        &self,
        parameter: u32,
        count: u32,
        values: *const c_void,
        first: u32,
    ) -> ComResult {
        self.set_constants(Compute, parameter, count, values, first)
    }

    unsafe fn SetGraphicsRoot32BitConstants(
        &self,
        parameter: u32,
        count: u32,
        values: *const c_void,
        first: u32,
    ) -> ComResult {
        self.set_constants(Graphics, parameter, count, values, first)
    }

    unsafe fn SetComputeRootConstantBufferView(&self, parameter: u32, address: u64) -> ComResult {
        self.record(|list| list.set_root_constant_buffer_view(Compute, parameter, address))
    }

    unsafe fn SetGraphicsRootConstantBufferView(&self, parameter: u32, address: u64) -> ComResult {
        self.record(|list| list.set_root_constant_buffer_view(Graphics, parameter, address))
    }

    unsafe fn SetComputeRootShaderResourceView(&self, parameter: u32, address: u64) -> ComResult {
        self.record(|list| list.set_root_shader_resource_view(Compute, parameter, address))
    }

    unsafe fn SetGraphicsRootShaderResourceView(&self, parameter: u32, address: u64) -> ComResult {
        self.record(|list| list.set_root_shader_resource_view(Graphics, parameter, address))
    }

    unsafe fn SetComputeRootUnorderedAccessView(&self, parameter: u32, address: u64) -> ComResult {
        self.record(|list| list.set_root_unordered_access_view(Compute, parameter, address))
    }

    unsafe fn SetGraphicsRootUnorderedAccessView(&self, parameter: u32, address: u64) -> ComResult {
        self.record(|list| list.set_root_unordered_access_view(Graphics, parameter, address))
    }

    unsafe fn IASetIndexBuffer(&self, view: *const D3D12_INDEX_BUFFER_VIEW) -> ComResult {
        let view = view.as_ref().filter(|raw| raw.BufferLocation != 0 && raw.SizeInBytes != 0);
        let view = view.map(|raw| -> ComResult<_> {
            let format = match convert::format(raw.Format) {
                Ok(Format::R16Uint) => IndexFormat::U16,
                Ok(Format::R32Uint) => IndexFormat::U32,
                _ => return Err(ComFailure::Invalid(Rule::SetIndexFormat, format!("the format is {}", raw.Format))),
            };
            Ok(IndexBufferView { address: raw.BufferLocation, size: raw.SizeInBytes, format })
        });
        let view = view.transpose()?;
        self.record(|list| list.set_index_buffer(view))
    }

    unsafe fn IASetVertexBuffers(&self, first: u32, count: u32, views: *const D3D12_VERTEX_BUFFER_VIEW) -> ComResult {
        let views = views_or_null(views, count, limits::VERTEX_BUFFERS, Rule::SetVertexSlots)?;
        let views = each(&views, |raw| {
            Ok(VertexBufferView { address: raw.BufferLocation, size: raw.SizeInBytes, stride: raw.StrideInBytes })
        })?;
        self.record(|list| list.set_vertex_buffers(first, &views))
    }

    unsafe fn SOSetTargets(&self, first: u32, count: u32, views: *const D3D12_STREAM_OUTPUT_BUFFER_VIEW) -> ComResult {
        let views =
            each(&views_or_null(views, count, limits::STREAM_OUTPUT_BUFFERS, Rule::SetStreamOutputSlots)?, |raw| {
                let address = raw.BufferLocation;
                let size = raw.SizeInBytes;
                let filled_size_address = raw.BufferFilledSizeLocation;
                Ok(StreamOutputBufferView { address, size, filled_size_address })
            })?;
        self.record(|list| list.set_stream_output_targets(first, &views))
    }

    unsafe fn OMSetRenderTargets(
        &self,
        count: u32,
        targets: *const D3D12_CPU_DESCRIPTOR_HANDLE,
        are_consecutive: BOOL,
        depth_stencil: *const D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let most = limits::RENDER_TARGETS as u32;
        let are_consecutive = truth(are_consecutive) && count <= most;
        let given = at_most(most, targets, if are_consecutive { count.min(1) } else { count }, "targets")
            .under(if count > most { Rule::SetTooManyTargets } else { Rule::SetTargets })?;
        let target = |index: u32| match are_consecutive {
            true => CpuDescriptorHandle(handle(given[0]).0.wrapping_add((index * DESCRIPTOR_INCREMENT).into())),
            false => handle(given[index as usize]),
        };
        let targets: Vec<_> = (0..count).map(target).collect();
        self.record(|list| list.set_render_targets(&targets, depth_stencil.as_ref().copied().map(handle)))
    }

    unsafe fn ClearDepthStencilView(
        &self,
        view: D3D12_CPU_DESCRIPTOR_HANDLE,
        planes: D3D12_CLEAR_FLAGS,
        depth: f32,
        stencil: u8,
        count: u32,
        rects: *const D3D12_RECT,
    ) -> ComResult {
        let depth = (planes & D3D12_CLEAR_FLAG_DEPTH != 0).then_some(depth);
        let stencil = (planes & D3D12_CLEAR_FLAG_STENCIL != 0).then_some(stencil);
        let rects = clipped_rects(rects, count)?;
        self.record(|list| list.clear_depth_stencil_view(handle(view), depth, stencil, &rects))
    }

    unsafe fn ClearRenderTargetView(
        &self,
        view: D3D12_CPU_DESCRIPTOR_HANDLE,
        color: *const f32,
        count: u32,
        rects: *const D3D12_RECT,
    ) -> ComResult {
        let color = *required(color.cast(), "the colour")?;
        let rects = clipped_rects(rects, count)?;
        self.record(|list| list.clear_render_target_view(handle(view), color, &rects))
    }

    unsafe fn ClearUnorderedAccessViewUint(
        &self,
        visible: D3D12_GPU_DESCRIPTOR_HANDLE,
        view: D3D12_CPU_DESCRIPTOR_HANDLE,
        of: Unknown,
        values: *const u32,
        count: u32,
        rects: *const D3D12_RECT,
    ) -> ComResult {
        self.clear_uav(
            visible,
            view,
            of,
            UavClearValue::Uint(*required(values.cast(), "the values")?),
            clipped_rects(rects, count)?,
        )
    }

    unsafe fn ClearUnorderedAccessViewFloat(
        &self,
        visible: D3D12_GPU_DESCRIPTOR_HANDLE,
        view: D3D12_CPU_DESCRIPTOR_HANDLE,
        of: Unknown,
        values: *const f32,
        count: u32,
        rects: *const D3D12_RECT,
    ) -> ComResult {
        self.clear_uav(
            visible,
            view,
            of,
            UavClearValue::Float(*required(values.cast(), "the values")?),
            clipped_rects(rects, count)?,
        )
    }

    unsafe fn DiscardResource(&self, discarded: Unknown, region: *const D3D12_DISCARD_REGION) -> ComResult {
        let discarded = resource(discarded, "the resource")?;
        let region = region.as_ref();
        let rects = region.map_or(Ok(Vec::new()), |region| clipped_rects(region.pRects, region.NumRects))?;
        let subresources = region
            .map(|region| region.FirstSubresource..region.FirstSubresource.saturating_add(region.NumSubresources));
        self.record(|list| {
            list.discard_resource(
                discarded,
                subresources.map(|subresources| DiscardRegion { subresources, rects: &rects }),
            )
        })
    }

    unsafe fn BeginQuery(&self, heap: Unknown, kind: D3D12_QUERY_TYPE, index: u32) -> ComResult {
        let (heap, kind) = query(heap, kind)?;
        self.record(|list| list.begin_query(heap, kind, index))
    }

    unsafe fn EndQuery(&self, heap: Unknown, kind: D3D12_QUERY_TYPE, index: u32) -> ComResult {
        let (heap, kind) = query(heap, kind)?;
        self.record(|list| list.end_query(heap, kind, index))
    }

    unsafe fn ResolveQueryData(
        &self,
        heap: Unknown,
        kind: D3D12_QUERY_TYPE,
        first: u32,
        count: u32,
        destination: Unknown,
        offset: u64,
    ) -> ComResult {
        let (heap, kind) = query(heap, kind)?;
        let destination = resource(destination, "the destination")?;
        self.record(|list| list.resolve_query_data(heap, kind, range(first, count), destination, offset))
    }

    unsafe fn SetPredication(&self, buffer: Unknown, offset: u64, op: D3D12_PREDICATION_OP) -> ComResult {
        let buffer = optional_resource(buffer, "the buffer")?;
        let op = value(op, "predication operation", PredicationOp::from_repr)?;
        self.record(|list| list.set_predication(buffer.map(|buffer| (buffer, offset)), op))
    }

    /// A marker opens no event, so it is in no path.
    unsafe fn SetMarker(&self, metadata: u32, data: *const c_void, size: u32) -> ComResult {
        let name = events::name_at(metadata, data, size);
        self.record(|list| list.set_marker(&name))
    }

    unsafe fn BeginEvent(&self, metadata: u32, data: *const c_void, size: u32) -> ComResult {
        let name = events::name_at(metadata, data, size);
        self.record(|list| list.begin_event(&name))
    }

    unsafe fn EndEvent(&self) -> ComResult {
        self.record(CommandList::end_event)
    }

    unsafe fn ExecuteIndirect(
        &self,
        signature: Unknown,
        most: u32,
        arguments: Unknown,
        offset: u64,
        count: Unknown,
        count_offset: u64,
    ) -> ComResult {
        let signature = object(signature, "the signature")?;
        let arguments = resource(arguments, "the argument buffer")?;
        let count = optional_resource(count, "the count buffer")?.map(|count| (count, count_offset));
        self.record(|list| list.execute_indirect(signature, most, (arguments, offset), count))
    }
}
