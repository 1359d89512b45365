//! The descriptions of pipelines, heaps, resources and the rest.

use crate::kit::*;

const FLAT: ResourceDesc = ResourceDesc::texture_2d(RGBA, SIZE, SIZE);

type Change = fn(&mut GraphicsPipelineDesc<'static>);

const TESSELLATES: Change =
    |desc| (desc.hull_shader, desc.domain_shader, desc.topology_type) = (HS_CONSTANT, DS_VIEWED, TopologyType::Patch);
const FETCHES: Change =
    |desc| (desc.vertex_shader, desc.input_layout) = (VS_INPUT, vec![InputElement::new("Position", R32G32Float)]);

/// Makes a pipeline whose root signature hides a parameter from the stages that use it, if `hides`.
fn covered(g: &mut Gpu, hides: bool, parameter: u32, change: Change) {
    let mut desc = root_signature();
    desc.parameters[parameter as usize].visibility = pick(hides, ShaderVisibility::Mesh, ShaderVisibility::All);
    _ = g.try_pipeline_with(Some(&g.device.create_root_signature(&desc).unwrap()), change);
}

fn cpu_texture(g: &mut Gpu) -> Resource {
    g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), FLAT, S::COMMON)
}

cases! {
    ShaderBytecode 622 |g, bad| g.try_pipeline(|desc| desc.pixel_shader = pick(bad, VS_TRIANGLE, PS_WHITE));
    PipelineStages 657 |g, bad| g.try_pipeline(|desc| (TESSELLATES(desc), desc.domain_shader = pick(bad, &[], DS_VIEWED)).0);
    PipelineTopology 673 |g, bad| g.try_pipeline(|desc| desc.topology_type = pick(bad, TopologyType::Patch, TopologyType::Line));
    Linkage 660 |g, bad| g.try_pipeline(|desc| desc.pixel_shader = pick(bad, PS_VARYING, PS_IMAGE));
    InputLayout 54 |g, bad| g.try_pipeline(|desc| desc.input_layout = vec![InputElement::new("A", R8Uint), InputElement::new(pick(bad, "a", "b"), R8Uint)]);
    InputElementMissing 65 |g, bad| g.try_pipeline(|desc| (FETCHES(desc), desc.input_layout[0].semantic_index = bad.into()).0);
    StreamOutput 87 |g, bad| g.try_pipeline(|desc| {
        let semantic = Some(pick(bad, "NORMAL", "SV_Position").into());
        desc.stream_output.entries = vec![StreamOutputEntry { stream: 0, semantic, semantic_index: 0, start_component: 0, component_count: 4, slot: 0 }];
    });
    TargetFormats 655 |g, bad| g.try_pipeline(|desc| desc.target_formats = vec![pick(bad, Bc1Unorm, R16Float)]);
    PipelineSamples 685 |g, bad| g.try_pipeline(|desc| desc.samples = pick(bad, 32, 16));
    BlendState 676 |g, bad| g.try_pipeline(|desc| {
        desc.target_formats = vec![pick(bad, R32Uint, R32Float)];
        desc.blend = TargetBlend::add(Blend::One, Blend::One).into();
    });
    RootSignatureMissing 691 |g, bad| g.try_pipeline_with((!bad).then_some(&g.root_signature), |_| {});
    RootSignatureFlags 683 |g, bad| {
        let flags = pick(bad, tilepass::RootSignatureFlags::empty(), root_signature().flags);
        g.try_pipeline_with(Some(&g.device.create_root_signature(&RootSignatureDesc { flags, ..root_signature() }).unwrap()), FETCHES)
    };
    VertexShaderNotCovered 688 |g, bad| covered(g, bad, CONSTANTS, |desc| desc.vertex_shader = VS_CONSTANT);
    HullShaderNotCovered 686 |g, bad| covered(g, bad, CONSTANTS, TESSELLATES);
    DomainShaderNotCovered 687 |g, bad| covered(g, bad, CBV, TESSELLATES);
    GeometryShaderNotCovered 689 |g, bad| covered(g, bad, CONSTANTS, |desc| desc.geometry_shader = GS_CONSTANT);
    PixelShaderNotCovered 690 |g, bad| covered(g, bad, TABLE, |desc| desc.pixel_shader = PS_IMAGE);
    ComputeShaderNotCovered 882 |g, bad| {
        let desc = RootSignatureDesc { parameters: vec![RootParameter::descriptor(RangeType::Uav, bad.into())], ..Default::default() };
        g.device.create_compute_pipeline_state(Some(&g.device.create_root_signature(&desc).unwrap()), CS_WRITE)
    };
    RootSignatureBlob 697 |g, bad| {
        let blob = root_signature().serialize(RootSignatureVersion::V1_1).unwrap();
        g.device.create_root_signature_from_blob(&blob[..blob.len() - usize::from(bad)])
    };
    RootSignature 698 |g, bad| g.device.create_root_signature(&RootSignatureDesc { parameters: vec![RootParameter::constants(0, pick(bad, 65, 64))], ..Default::default() });
    HeapDescription 624 |g, bad| g.device.create_heap(&HeapDesc::new(HeapType::Default, (!bad).into()));
    ResourceDimensions 597 |g, bad| g.try_resource(ResourceDesc::texture_2d(RGBA, pick(bad, 16_385, 16_384), 1));
    ResourceFormat 738 |g, bad| g.try_resource(target_desc(pick(bad, Bc1Unorm, RGBA)));
    ResourceSamples 723 |g, bad| g.try_resource(ResourceDesc { mip_levels: pick(bad, 2, 1), ..target_desc(RGBA).with_samples(4) });
    ResourceLayout 724 |g, bad| g.try_resource(ResourceDesc { layout: pick(bad, TextureLayout::RowMajor, TextureLayout::UndefinedSwizzle64Kb), ..FLAT });
    ResourceAlignment 721 |g, bad| g.try_resource(ResourceDesc { alignment: 4096, depth_or_array_size: 16, ..ResourceDesc::texture_2d(RGBA, 128, pick(bad, 129, 128)) });
    ResourceFlags 599 |g, bad| {
        let depth = target_desc(D32Float);
        let writable = tilepass::ResourceFlags::ALLOW_UNORDERED_ACCESS;
        g.try_resource(depth.with_flags(pick(bad, depth.flags | writable, depth.flags)))
    };
    InitialState 602 |g, bad| g.device.create_committed_resource(HeapType::Upload, HeapFlags::empty(), &ResourceDesc::buffer(4), pick(bad, S::COPY_DEST, S::GENERIC_READ));
    Placement 641 |g, bad| {
        let heap = g.device.create_heap(&HeapDesc::new(HeapType::Default, 2 << 16)).unwrap();
        g.device.create_placed_resource(&heap, pick(bad, 2, 1) << 16, &FLAT, S::COMMON)
    };
    FootprintRange 739 |g, bad| g.device.copyable_footprints(&target_desc(DEPTH), 0..pick(bad, 3, 2), 0);
    Map 822 |g, bad| g.on_heap(pick(bad, HeapType::Default, HeapType::Upload), ResourceDesc::buffer(4), S::COMMON).map();
    SubresourceAccess 891 |g, bad| cpu_texture(g).read_from_subresource(0, Some(Volume::sized(SIZE + u32::from(bad), 1, 1)), |_, _| {});
    DescriptorHeap 645 |g, bad| g.device.create_descriptor_heap(&DescriptorHeapDesc { kind: Rtv, count: 1, shader_visible: bad });
    QueryHeap 729 |g, bad| g.device.create_query_heap(QueryHeapType::Timestamp, (!bad).into());
    CommandSignature 743 |g, bad| g.device.create_command_signature(pick(bad, 16, 20), &[IndirectArgument::DrawIndexed], None);
    SwapChain 3 |g, bad| g.device.create_swap_chain(&target_desc(RGBA), pick(bad, 1, 2), true);
    QueueType 909 |g, bad| g.device.create_command_queue(pick(bad, CommandListType::Bundle, CommandListType::Copy));
    OutOfMemory 603 |g, bad| {
        let _first = g.try_resource(ResourceDesc::buffer(40 << 20)).ok().filter(|_| bad);
        g.try_resource(ResourceDesc::buffer(40 << 20))
    };
}

#[test]
fn asking_for_the_small_alignment_is_no_fault() {
    let ask = |g: &Gpu, alignment, height| {
        let desc = ResourceDesc { alignment, ..ResourceDesc::texture_2d(RGBA, 128, height) };
        g.device.resource_allocation_info(&desc).ok().map(|info| info.alignment)
    };
    let messages = Gpu::run(|g| assert_eq!([ask(g, 4096, 128), ask(g, 4096, 129)], [Some(4096), None]));
    assert!(messages.is_empty(), "{messages:?}");

    let messages = Gpu::run(|g| assert_eq!(ask(g, 512, 128), None));
    assert_eq!(messages.iter().map(|message| message.id).collect::<Vec<_>>(), [721]);
}
