//! Draws, dispatches, and the state that they need.

use crate::kit::*;

/// Draws, after a change to state that is otherwise right.
fn draw_after(g: &mut Gpu, pixel_shader: &'static [u8], change: impl FnOnce(&mut Gpu)) {
    g.set_up_with_target(pixel_shader);
    change(g);
    g.draw();
}

fn draw_with(g: &mut Gpu, pixel_shader: &'static [u8], is_set: bool, set: impl FnOnce(&mut CommandList, GpuAddress)) {
    let address = g.buffer().gpu_address();
    draw_after(g, pixel_shader, |g| _ = is_set.then(|| set(&mut g.list, address)));
}

fn dispatch_with(g: &mut Gpu, root_signature: Option<RootSignature>) {
    g.set_up_compute(CS_WRITE);
    g.list.set_root_signature(Compute, root_signature.as_ref());
    g.list.dispatch([1; 3]);
}

/// One that is the same as the kit's to D3D12, or is not.
fn second_signature(g: &mut Gpu, differs: bool) -> RootSignature {
    let mut desc = root_signature();
    desc.parameters.extend(differs.then(|| RootParameter::constants(5, 1)));
    g.device.create_root_signature(&desc).unwrap()
}

fn draw_on(g: &mut Gpu, color: (Format, u32), depth: (Format, u32)) {
    g.set_up(|desc| {
        (desc.depth_stencil, desc.depth_stencil_format) = (DepthStencilState::depth(ComparisonFunc::Less), DEPTH)
    });
    let color = g.new_view(color.0, color.1);
    let depth = g.new_view(depth.0, depth.1);
    g.list.set_render_targets(&[color], Some(depth));
    g.draw();
}

/// Dispatches a shader that indexes the heap, which is set before the root signature only if `first` is given.
fn index_heap(g: &mut Gpu, first: Option<&DescriptorHeap>) {
    let texture = g.texture();
    g.srv(&texture, ViewDesc::default());
    g.list.set_descriptor_heaps(first.as_slice());
    g.set_up_compute(CS_HEAP);
    g.list.set_descriptor_heaps(&[&g.heaps[0]]);
    g.list.dispatch([1; 3]);
}

fn fetch(g: &mut Gpu, offset: u64, stride: u32) {
    let address = g.buffer().gpu_address() + offset;
    g.set_up(|desc| {
        desc.vertex_shader = VS_INPUT;
        desc.input_layout = vec![InputElement::new("POSITION", R16Float)];
    });
    g.list.set_vertex_buffers(0, &[VertexBufferView { address, size: 64, stride }]);
    g.draw();
}

fn indices(g: &mut Gpu, offset: u64, size: u32) -> IndexBufferView {
    IndexBufferView { address: g.buffer().gpu_address() + offset, size, format: IndexFormat::U32 }
}

fn draw_indexed(g: &mut Gpu, view: Option<IndexBufferView>) {
    g.set_up_with_target(PS_WHITE);
    g.list.set_index_buffer(view);
    g.list.draw_indexed(0..3, 0, 0..1);
}

/// Calls `set` with the root signature set, and the address of a buffer of 8,192 bytes.
fn set(g: &mut Gpu, set: impl FnOnce(&mut CommandList, GpuAddress)) {
    let address = g.buffer().gpu_address();
    g.list.set_root_signature(Graphics, &g.root_signature);
    set(&mut g.list, address);
}

cases! {
    PipelineNotSet 1045 |g, bad| draw_after(g, PS_WHITE, |g| _ = bad.then(|| g.list.set_pipeline_state(None)));
    PipelineOfWrongKind 951 |g, bad| draw_after(g, PS_WHITE, |g| _ = bad.then(|| g.set_up_compute(CS_WRITE)));
    DrawWithoutRootSignature 200 |g, bad| draw_after(g, PS_WHITE, |g| g.list.set_root_signature(pick(bad, Graphics, Compute), None));
    DrawRootSignatureMismatch 201 |g, bad| {
        let second = second_signature(g, bad);
        draw_after(g, PS_WHITE, |g| g.list.set_root_signature(Graphics, &second));
    };
    DispatchWithoutRootSignature 952 |g, bad| {
        let own = g.root_signature.clone();
        dispatch_with(g, (!bad).then_some(own));
    };
    DispatchRootSignatureMismatch 953 |g, bad| {
        let second = second_signature(g, bad);
        dispatch_with(g, Some(second));
    };
    TableNotSet 991 |g, bad| {
        let texture = g.texture();
        let second = second_signature(g, bad);
        g.srv(&texture, ViewDesc::default());
        draw_after(g, PS_IMAGE, |g| {
            g.set_table();
            g.list.set_root_signature(Graphics, &second);
            g.list.set_root_signature(Graphics, &g.root_signature);
        });
    };
    RootConstantsNotSet 709 |g, bad| draw_with(g, PS_CONSTANT, !bad, |list, _| list.set_root_constants(Graphics, CONSTANTS, 0, &[0; 4]));
    RootCbvNotSet 992 |g, bad| draw_with(g, PS_VIEWED, !bad, |list, at| list.set_root_constant_buffer_view(Graphics, CBV, at));
    RootSrvNotSet 993 |g, bad| draw_with(g, PS_BYTES, !bad, |list, at| list.set_root_shader_resource_view(Graphics, SRV, at));
    RootUavNotSet 994 |g, bad| draw_with(g, PS_WRITE, !bad, |list, at| list.set_root_unordered_access_view(Graphics, UAV, at));
    IndexedHeapNotSet 1419 |g, bad| {
        let texture = g.texture();
        g.srv(&texture, ViewDesc::default());
        g.list.set_descriptor_heaps(&[&g.heaps[usize::from(bad)]]);
        g.set_up_compute(CS_HEAP);
        g.list.dispatch([1; 3]);
    };
    HeapSetAfterSignature 1419 |g, bad| {
        let heap = g.heaps[0].clone();
        index_heap(g, (!bad).then_some(&heap));
    };
    HeapChangedAfterSignature 1420 |g, bad| {
        let other = g.keep(g.device.create_descriptor_heap(&DescriptorHeapDesc { kind: CbvSrvUav, count: 1, shader_visible: true }).unwrap());
        let heap = pick(bad, other, g.heaps[0].clone());
        index_heap(g, Some(&heap));
    };
    TopologyNotSet 219 |g, bad| draw_after(g, PS_WHITE, |g| g.list.set_primitive_topology((!bad).then_some(Topology::TriangleFan)));
    TopologyMismatch 611 |g, bad| draw_after(g, PS_WHITE, |g| g.list.set_primitive_topology(pick(bad, Topology::LineStrip, Topology::TriangleStrip)));
    ViewportNotSet 695 |g, bad| draw_after(g, PS_WHITE, |g| _ = bad.then(|| g.list.set_scissor_rects(&[])));
    TargetFormatMismatch 613 |g, bad| draw_on(g, (pick(bad, R8G8B8A8UnormSrgb, RGBA), 1), (DEPTH, 1));
    TargetSamplesMismatch 614 |g, bad| draw_on(g, (RGBA, pick(bad, 4, 1)), (DEPTH, pick(bad, 4, 1)));
    DepthFormatMismatch 615 |g, bad| draw_on(g, (RGBA, 1), (pick(bad, D32Float, DEPTH), 1));
    DepthSamplesMismatch 616 |g, bad| draw_on(g, (RGBA, 1), (DEPTH, pick(bad, 4, 1)));
    DrawOnMixedSamples 614 |g, bad| draw_on(g, (RGBA, 1), (DEPTH, pick(bad, 4, 1)));
    DepthViewNotSet 615 |g, bad| draw_after(g, PS_WHITE, |g| g.set_up(|desc| {
        desc.depth_stencil = DepthStencilState::depth(ComparisonFunc::Less);
        desc.depth_stencil_format = pick(bad, DEPTH, Unknown);
    }));
    IndexBufferNotSet 211 |g, bad| {
        let view = indices(g, 0, 12);
        draw_indexed(g, (!bad).then_some(view));
    };
    IndexBufferTooSmall 213 |g, bad| {
        let view = indices(g, 0, pick(bad, 8, 12));
        draw_indexed(g, Some(view));
    };
    VertexStrideUnaligned 221 |g, bad| fetch(g, 0, pick(bad, 3, 2));
    VertexBufferUnaligned 1348 |g, bad| fetch(g, pick(bad, 1, 2), 2);
    OversizedDispatch 1296 |g, bad| {
        g.set_up_compute(CS_WRITE);
        g.list.dispatch([0, pick(bad, 65_536, 65_535), 1]);
    };
    ExecuteIndirect 744 |g, bad| {
        let signature = g.keep(g.device.create_command_signature(32, &[IndirectArgument::Draw], None).unwrap());
        let arguments = g.buffer();
        g.set_up_with_target(PS_WHITE);
        g.list.execute_indirect(&signature, 2, (&arguments, 8192 - pick(bad, 44, 48)), None);
    };
    SetDescriptorHeaps 554 |g, bad| g.list.set_descriptor_heaps(&[&g.heaps[0], &g.heaps[pick(bad, 2, 1)]]);
    SetTable 708 |g, bad| {
        g.list.set_root_signature(Graphics, &g.root_signature);
        g.list.set_descriptor_heaps(&[&g.heaps[usize::from(bad)]]);
        g.list.set_root_descriptor_table(Graphics, TABLE, g.heaps[0].gpu_handle(0));
    };
    SetRootConstants 709 |g, bad| set(g, |list, _| list.set_root_constants(Graphics, CONSTANTS, pick(bad, 3, 2), &[0; 2]));
    SetRootCbv 710 |g, bad| set(g, |list, at| list.set_root_constant_buffer_view(Graphics, CBV, at + pick(bad, 128, 256)));
    SetRootSrv 711 |g, bad| set(g, |list, at| list.set_root_shader_resource_view(Graphics, pick(bad, UAV, SRV), at));
    SetRootUav 712 |g, bad| set(g, |list, at| list.set_root_unordered_access_view(Graphics, UAV, at + pick(bad, 8196, 8188)));
    SetIndexBuffer 725 |g, bad| {
        let view = indices(g, pick(bad, 2, 4), 12);
        g.list.set_index_buffer(view);
    };
    SetVertexBuffers 726 |g, bad| set(g, |list, address| list.set_vertex_buffers(31, &[VertexBufferView { address, size: pick(bad, 8193, 8192), stride: 4 }]));
    SetVertexSlots 713 |g, bad| g.list.set_vertex_buffers(pick(bad, 32, 31), &[Default::default()]);
    SetStreamOutput 727 |g, bad| set(g, |list, address| {
        list.set_stream_output_targets(0, &[StreamOutputBufferView { address: address + 4, size: pick(bad, 8192, 8188), filled_size_address: address }]);
    });
    SetStreamOutputSlots 717 |g, bad| g.list.set_stream_output_targets(pick(bad, 4, 3), &[Default::default()]);
    SetTargets 728 |g, bad| {
        let views = [g.new_view(RGBA, 4), g.new_view(RGBA, pick(bad, 2, 4))];
        g.list.set_render_targets(&views, None);
    };
    SetTooManyTargets 908 |g, bad| {
        let view = g.new_view(RGBA, 1);
        g.list.set_render_targets(&vec![view; pick(bad, 9, 8)], None);
    };
    SetViewports 1338 |g, bad| g.list.set_viewports(&vec![Viewport::new(1, 1); pick(bad, 17, 16)]);
    SetSamplePositions 1049 |g, bad| g.list.set_sample_positions(&[[-8, pick(bad, 8, 7)]]);
    SetPredication 734 |g, bad| {
        let buffer = g.buffer();
        g.list.set_predication(Some((&buffer, pick(bad, 4, 8))), PredicationOp::EqualZero);
    };
}

#[test]
fn a_pipeline_of_other_samples_is_reported_and_still_draws() {
    let messages = Gpu::run(|g| {
        let target = g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), target_desc(RGBA), S::RENDER_TARGET);
        let view = g.view(&target);
        g.set_up(|desc| desc.samples = 4);
        g.list.set_render_targets(&[view], None);
        g.draw();
        g.submit();
        target.read_from_subresource(0, None, |_, row| assert_eq!(row, [255; 4 * SIZE as usize])).unwrap();
    });
    assert_eq!(Vec::from_iter(messages.iter().map(|message| message.id)), [614]);
}
