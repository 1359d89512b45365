//! `ID3D12Device`, which makes every kind of object and descriptor.

use super::features;
use super::housekeeping::{evict, make_resident};
use crate::classes::list::{ListObject, initial_pipeline};
use crate::classes::pipeline::PipelineObject;
use crate::classes::queue::QueueObject;
use crate::com::*;
use crate::convert::{self, handle, list_type, one_node, pipelines, resources, tiles, value, view_checks, views};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::*;
use std::ffi::c_void;
use tilepass::*;

fn heap_kind(raw: D3D12_DESCRIPTOR_HEAP_TYPE) -> ComResult<DescriptorHeapType> {
    value(raw, "descriptor heap type", DescriptorHeapType::from_repr)
}

/// Neither the flags nor the priority change anything here.
fn queue_settings(desc: &D3D12_COMMAND_QUEUE_DESC) -> ComResult {
    /// DISABLE_GPU_TIMEOUT, and the newer ALLOW_DYNAMIC_PRIORITY.
    const FLAGS: u32 = 0x3;
    ensure(desc.Flags & !FLAGS == 0, Rule::QueueFlags, || format!("they are {:#x}", desc.Flags))?;
    let priorities = [
        D3D12_COMMAND_QUEUE_PRIORITY_NORMAL,
        D3D12_COMMAND_QUEUE_PRIORITY_HIGH,
        D3D12_COMMAND_QUEUE_PRIORITY_GLOBAL_REALTIME,
    ];
    ensure(priorities.contains(&desc.Priority), Rule::QueuePriority, || format!("it is {}", desc.Priority))
}

/// With no sizes, each range is one descriptor.
unsafe fn descriptor_ranges(
    count: u32,
    starts: *const D3D12_CPU_DESCRIPTOR_HANDLE,
    sizes: *const u32,
) -> ComResult<Vec<(CpuDescriptorHandle, u32)>> {
    let sizes = array(sizes, count, "sizes").unwrap_or_default().iter().copied().chain(std::iter::repeat(1));
    Ok(array(starts, count, "handles")?.iter().copied().map(handle).zip(sizes).collect())
}

unsafe fn indirect_argument(raw: &D3D12_INDIRECT_ARGUMENT_DESC) -> ComResult<IndirectArgument> {
    let of = &raw.Anonymous;
    Ok(match raw.Type {
        D3D12_INDIRECT_ARGUMENT_TYPE_DRAW => IndirectArgument::Draw,
        D3D12_INDIRECT_ARGUMENT_TYPE_DRAW_INDEXED => IndirectArgument::DrawIndexed,
        D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH => IndirectArgument::Dispatch,
        D3D12_INDIRECT_ARGUMENT_TYPE_VERTEX_BUFFER_VIEW => {
            IndirectArgument::VertexBufferView { slot: of.VertexBuffer.Slot }
        }
        D3D12_INDIRECT_ARGUMENT_TYPE_INDEX_BUFFER_VIEW => IndirectArgument::IndexBufferView,
        D3D12_INDIRECT_ARGUMENT_TYPE_CONSTANT => IndirectArgument::Constants {
            parameter: of.Constant.RootParameterIndex,
            first: of.Constant.DestOffsetIn32BitValues,
            count: of.Constant.Num32BitValuesToSet,
        },
        D3D12_INDIRECT_ARGUMENT_TYPE_CONSTANT_BUFFER_VIEW => {
            IndirectArgument::ConstantBufferView { parameter: of.ConstantBufferView.RootParameterIndex }
        }
        D3D12_INDIRECT_ARGUMENT_TYPE_SHADER_RESOURCE_VIEW => {
            IndirectArgument::ShaderResourceView { parameter: of.ShaderResourceView.RootParameterIndex }
        }
        D3D12_INDIRECT_ARGUMENT_TYPE_UNORDERED_ACCESS_VIEW => {
            IndirectArgument::UnorderedAccessView { parameter: of.UnorderedAccessView.RootParameterIndex }
        }
        D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH_RAYS => IndirectArgument::DispatchRays,
        D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH_MESH => IndirectArgument::DispatchMesh,
        D3D12_INDIRECT_ARGUMENT_TYPE_INCREMENTING_CONSTANT => IndirectArgument::IncrementingConstant {
            parameter: of.IncrementingConstant.RootParameterIndex,
            word: of.IncrementingConstant.DestOffsetIn32BitValues,
        },
        other => {
            return Err(ComFailure::Invalid(
                Rule::CommandSignature,
                format!("{other} is no argument type that the device takes"),
            ));
        }
    })
}

impl ID3D12Device for Com<DeviceObject> {
    unsafe fn GetNodeCount(&self) -> ComResult<u32> {
        Ok(1)
    }

    unsafe fn CreateCommandQueue(
        &self,
        desc: *const D3D12_COMMAND_QUEUE_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            let desc = required(desc, "the description")?;
            one_node(desc.NodeMask)?;
            self.note("CreateCommandQueue", queue_settings(desc));
            let queue = self.device.create_command_queue(list_type(desc.Type).under(Rule::QueueType)?)?;
            Ok(QueueObject { queue, desc: D3D12_COMMAND_QUEUE_DESC { NodeMask: 1, ..*desc } })
        })
    }

    unsafe fn CreateCommandAllocator(
        &self,
        kind: D3D12_COMMAND_LIST_TYPE,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || Ok(self.device.create_command_allocator(list_type(kind)?)?))
    }

    unsafe fn CreateGraphicsPipelineState(
        &self,
        desc: *const D3D12_GRAPHICS_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || PipelineObject::new(&self.device, &pipelines::graphics(desc)?))
    }

    unsafe fn CreateComputePipelineState(
        &self,
        desc: *const D3D12_COMPUTE_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || PipelineObject::new(&self.device, &pipelines::compute(desc)?))
    }

    unsafe fn CreateCommandList(
        &self,
        nodes: u32,
        kind: D3D12_COMMAND_LIST_TYPE,
        allocator: Unknown,
        pipeline: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            one_node(nodes)?;
            let allocator = object(allocator, "the allocator").under(Rule::AllocatorMissing)?;
            let pipeline = initial_pipeline(pipeline)?;
            let kind = list_type(kind).under(Rule::ListType)?;
            Ok(ListObject::new(self.device.create_command_list(kind, allocator, pipeline)?))
        })
    }

    unsafe fn CheckFeatureSupport(&self, feature: D3D12_FEATURE, data: Unknown, size: u32) -> ComResult {
        features::answer(&self.device.desc().gpu, feature, data, size)
    }

    unsafe fn CreateDescriptorHeap(
        &self,
        desc: *const D3D12_DESCRIPTOR_HEAP_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            let raw = required(desc, "the description")?;
            one_node(raw.NodeMask)?;
            let shader_visible = value(raw.Flags as i32, "heap flag", |flags| (flags <= 1).then_some(flags == 1))?;
            let desc = DescriptorHeapDesc { kind: heap_kind(raw.Type)?, count: raw.NumDescriptors, shader_visible };
            Ok(self.device.create_descriptor_heap(&desc)?)
        })
    }

    unsafe fn GetDescriptorHandleIncrementSize(&self, kind: D3D12_DESCRIPTOR_HEAP_TYPE) -> ComResult<u32> {
        heap_kind(kind).map(|_| DESCRIPTOR_INCREMENT)
    }

    unsafe fn CreateRootSignature(
        &self,
        nodes: u32,
        blob: *const c_void,
        size: usize,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        clear(out);
        one_node(nodes)?;
        self.intern(self.device.create_root_signature_from_blob(bytes(blob, size, "the blob")?)?).query(iid, out)
    }

    unsafe fn CreateConstantBufferView(
        &self,
        desc: *const D3D12_CONSTANT_BUFFER_VIEW_DESC,
        at: D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let desc = desc.as_ref().copied().unwrap_or_default();
        self.device.create_constant_buffer_view(desc.BufferLocation, desc.SizeInBytes, handle(at));
        Ok(())
    }

    unsafe fn CreateShaderResourceView(
        &self,
        of: Unknown,
        desc: *const D3D12_SHADER_RESOURCE_VIEW_DESC,
        at: D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let of = optional_resource(of, "the resource")?;
        if let Some(raw) =
            desc.as_ref().filter(|raw| raw.ViewDimension == D3D12_SRV_DIMENSION_RAYTRACING_ACCELERATION_STRUCTURE)
        {
            self.note(
                "CreateShaderResourceView",
                ensure(of.is_none(), Rule::SrvDescription, || "a structure's view is given a resource".into()),
            );
            self.device
                .create_acceleration_structure_view(raw.Anonymous.RaytracingAccelerationStructure.Location, handle(at));
            return Ok(());
        }
        self.note("CreateShaderResourceView", view_checks::shader_resource(of, desc.as_ref()));
        let desc = views::shader_resource(desc.as_ref())?;
        self.device.create_shader_resource_view(of, &desc, handle(at));
        Ok(())
    }

    unsafe fn CreateUnorderedAccessView(
        &self,
        of: Unknown,
        counter: Unknown,
        desc: *const D3D12_UNORDERED_ACCESS_VIEW_DESC,
        at: D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let of = optional_resource(of, "the resource")?;
        let checked = view_checks::unordered_access(of, !counter.is_null(), desc.as_ref());
        self.note("CreateUnorderedAccessView", checked);
        let (desc, offset) = views::unordered_access(desc.as_ref())?;
        let counter = optional_resource(counter, "the counter")?.map(|counter| (counter, offset));
        self.device.create_unordered_access_view(of, counter, &desc, handle(at));
        Ok(())
    }

    unsafe fn CreateRenderTargetView(
        &self,
        of: Unknown,
        desc: *const D3D12_RENDER_TARGET_VIEW_DESC,
        at: D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let of = optional_resource(of, "the resource")?;
        self.note("CreateRenderTargetView", view_checks::render_target(of, desc.as_ref()));
        let desc = views::render_target(desc.as_ref())?;
        self.device.create_render_target_view(of, &desc, handle(at));
        Ok(())
    }

    unsafe fn CreateDepthStencilView(
        &self,
        of: Unknown,
        desc: *const D3D12_DEPTH_STENCIL_VIEW_DESC,
        at: D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let of = optional_resource(of, "the resource")?;
        self.note("CreateDepthStencilView", view_checks::depth_stencil(of, desc.as_ref()));
        let desc = views::depth_stencil(desc.as_ref())?;
        self.device.create_depth_stencil_view(of, &desc, handle(at));
        Ok(())
    }

    unsafe fn CreateSampler(&self, desc: *const D3D12_SAMPLER_DESC, at: D3D12_CPU_DESCRIPTOR_HANDLE) -> ComResult {
        self.device
            .create_sampler(&views::sampler(required(desc, "the description")?).under(Rule::Sampler)?, handle(at));
        Ok(())
    }

    unsafe fn CopyDescriptors(
        &self,
        to_count: u32,
        to: *const D3D12_CPU_DESCRIPTOR_HANDLE,
        to_sizes: *const u32,
        from_count: u32,
        from: *const D3D12_CPU_DESCRIPTOR_HANDLE,
        from_sizes: *const u32,
        kind: D3D12_DESCRIPTOR_HEAP_TYPE,
    ) -> ComResult {
        let to = descriptor_ranges(to_count, to, to_sizes)?;
        let from = descriptor_ranges(from_count, from, from_sizes)?;
        self.device.copy_descriptors(&to, &from, heap_kind(kind)?);
        Ok(())
    }

    unsafe fn CopyDescriptorsSimple(
        &self,
        count: u32,
        to: D3D12_CPU_DESCRIPTOR_HANDLE,
        from: D3D12_CPU_DESCRIPTOR_HANDLE,
        kind: D3D12_DESCRIPTOR_HEAP_TYPE,
    ) -> ComResult {
        self.device.copy_descriptors(&[(handle(to), count)], &[(handle(from), count)], heap_kind(kind)?);
        Ok(())
    }

    unsafe fn GetResourceAllocationInfo(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC,
    ) -> ComResult<D3D12_RESOURCE_ALLOCATION_INFO> {
        self.allocation_info(count, descs, std::ptr::null_mut())
    }

    unsafe fn GetCustomHeapProperties(&self, _: u32, Type: D3D12_HEAP_TYPE) -> ComResult<D3D12_HEAP_PROPERTIES> {
        let kind = resources::heap_type(&D3D12_HEAP_PROPERTIES { Type, ..Default::default() }, &resources::OF_QUERY)?;
        Ok(resources::heap_properties(HeapType::Custom(kind.cpu_page_property())))
    }

    unsafe fn CreateCommittedResource(
        &self,
        heap: *const D3D12_HEAP_PROPERTIES,
        flags: D3D12_HEAP_FLAGS,
        desc: *const D3D12_RESOURCE_DESC,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || self.committed(heap, flags, desc.into(), resources::initial_state(state)?, clear, &[]))
    }

    unsafe fn CreateHeap(&self, desc: *const D3D12_HEAP_DESC, iid: *const GUID, out: *mut Unknown) -> ComResult {
        self.make(iid, out, || {
            Ok(self
                .device
                .create_heap(&resources::heap_desc(required(desc, "the description").under(Rule::HeapNull)?)?)?)
        })
    }

    unsafe fn CreatePlacedResource(
        &self,
        heap: Unknown,
        offset: u64,
        desc: *const D3D12_RESOURCE_DESC,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        crate::com::clear(out);
        self.placed(heap, offset, desc.into(), resources::initial_state(state)?, clear, &[])?.query(iid, out)
    }

    unsafe fn CreateReservedResource(
        &self,
        desc: *const D3D12_RESOURCE_DESC,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || self.reserved(desc, resources::initial_state(state)?, clear, &[]))
    }

    unsafe fn GetResourceTiling(
        &self,
        of: Unknown,
        tiles: *mut u32,
        packed: *mut D3D12_PACKED_MIP_INFO,
        shape: *mut D3D12_TILE_SHAPE,
        count: *mut u32,
        first: u32,
        subresources: *mut D3D12_SUBRESOURCE_TILING,
    ) -> ComResult {
        let of = resource(of, "the resource")?;
        let tiling = of.tiling().ok_or_else(|| invalid(format!("{of:?} is not reserved")))?;
        give(tiles, tiling.tiles);
        give(packed, tiles::raw_packed_mips(&tiling));
        let has_shape = tiling.standard_mips > 0 || of.desc().is_buffer();
        let [WidthInTexels, HeightInTexels, DepthInTexels] = if has_shape { tiling.shape } else { [0; 3] };
        give(shape, D3D12_TILE_SHAPE { WidthInTexels, HeightInTexels, DepthInTexels });
        let Some(count) = count.as_mut() else { return Ok(()) };
        let wanted = tiling.subresources.iter().skip(first as usize).take(*count as usize);
        *count = wanted.len() as u32;
        if !subresources.is_null() {
            wanted.enumerate().for_each(|(index, &place)| give(subresources.add(index), tiles::raw_subresource(place)));
        }
        Ok(())
    }

    unsafe fn CreateSharedHandle(
        &self,
        object: Unknown,
        _: *const SECURITY_ATTRIBUTES,
        _: u32,
        name: PCWSTR,
        out: *mut HANDLE,
    ) -> ComResult {
        let out = output(out, "the handle")?;
        self.shared.share(object, name).map(|handle| *out = handle)
    }

    unsafe fn OpenSharedHandle(&self, handle: HANDLE, iid: *const GUID, out: *mut Unknown) -> ComResult {
        self.open_shared(handle, iid, out)
    }

    unsafe fn OpenSharedHandleByName(&self, name: PCWSTR, _: u32, out: *mut HANDLE) -> ComResult {
        let out = output(out, "the handle")?;
        self.shared.open_by_name(name).map(|handle| *out = handle)
    }

    unsafe fn MakeResident(&self, count: u32, objects: *const Unknown) -> ComResult {
        make_resident(count, objects)
    }

    unsafe fn Evict(&self, count: u32, objects: *const Unknown) -> ComResult {
        evict(count, objects)
    }

    unsafe fn CreateFence(
        &self,
        initial: u64,
        flags: D3D12_FENCE_FLAGS,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            let known =
                D3D12_FENCE_FLAG_SHARED | D3D12_FENCE_FLAG_SHARED_CROSS_ADAPTER | D3D12_FENCE_FLAG_NON_MONITORED;
            ensure(flags & !known == 0, Rule::FenceFlags, || format!("they are {flags:#x}"))?;
            Ok(FenceObject { fence: self.device.create_fence(initial)?, flags })
        })
    }

    unsafe fn GetDeviceRemovedReason(&self) -> ComResult {
        self.device.removed_reason().map_or(Ok(()), |reason| Err(reason.kind().into()))
    }

    unsafe fn GetCopyableFootprints(
        &self,
        desc: *const D3D12_RESOURCE_DESC,
        first: u32,
        count: u32,
        offset: u64,
        layouts: *mut D3D12_PLACED_SUBRESOURCE_FOOTPRINT,
        rows: *mut u32,
        row_bytes: *mut u64,
        total: *mut u64,
    ) -> ComResult {
        self.footprints(desc, first, count, offset, layouts, rows, row_bytes, total)
    }

    unsafe fn CreateQueryHeap(
        &self,
        desc: *const D3D12_QUERY_HEAP_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            let desc = required(desc, "the description")?;
            one_node(desc.NodeMask)?;
            let kind = match desc.Type {
                D3D12_QUERY_HEAP_TYPE_OCCLUSION => QueryHeapType::Occlusion,
                D3D12_QUERY_HEAP_TYPE_TIMESTAMP | D3D12_QUERY_HEAP_TYPE_COPY_QUEUE_TIMESTAMP => {
                    QueryHeapType::Timestamp
                }
                D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS => QueryHeapType::PipelineStatistics,
                D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS1 => QueryHeapType::PipelineStatistics1,
                D3D12_QUERY_HEAP_TYPE_SO_STATISTICS => QueryHeapType::StreamOutputStatistics,
                other => {
                    return Err(ComFailure::Invalid(
                        Rule::QueryHeap,
                        format!("{other} is no query heap type that the device takes"),
                    ));
                }
            };
            Ok(self.device.create_query_heap(kind, desc.Count)?)
        })
    }

    /// Timestamps come from a clock that is always stable.
    unsafe fn SetStablePowerState(&self, _: BOOL) -> ComResult {
        Ok(())
    }

    unsafe fn CreateCommandSignature(
        &self,
        desc: *const D3D12_COMMAND_SIGNATURE_DESC,
        root_signature: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        /// One for each root word and vertex buffer, the index buffer and the draw.
        const MOST_ARGUMENTS: u32 = (limits::ROOT_WORDS + limits::VERTEX_BUFFERS + 2) as u32;
        self.make(iid, out, || {
            let desc = required(desc, "the description")?;
            convert::one_node(desc.NodeMask)?;
            let arguments = at_most(MOST_ARGUMENTS, desc.pArgumentDescs, desc.NumArgumentDescs, "arguments")?;
            let arguments = each(arguments, |raw| indirect_argument(raw))?;
            Ok(self.device.create_command_signature(
                desc.ByteStride,
                &arguments,
                optional(root_signature, "the root signature")?,
            )?)
        })
    }

    unsafe fn GetAdapterLuid(&self) -> ComResult<LUID> {
        Ok(crate::adapter::LUID)
    }
}

impl ID3D12Device11 for Com<DeviceObject> {
    /// The description starts as the older one does, and an integer border is kept as its bits.
    unsafe fn CreateSampler2(&self, desc: *const D3D12_SAMPLER_DESC2, at: D3D12_CPU_DESCRIPTOR_HANDLE) -> ComResult {
        if required(desc, "the description")?.Flags & !D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR != 0 {
            return Err(not_implemented("samplers with unnormalised coordinates"));
        }
        self.CreateSampler(desc.cast(), at)
    }
}
