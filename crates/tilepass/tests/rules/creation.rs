//! The descriptions of pipelines, heaps, resources and the rest.

use crate::kit::*;

const FLAT: ResourceDesc = ResourceDesc::texture_2d(RGBA, SIZE, SIZE);

const EACH_INSTANCE: InputRate = InputRate::PerInstance { step: 1 };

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

fn feeds(g: &mut Gpu, bad: bool, vertex_shader: &'static [u8]) {
    _ = g.try_pipeline(|desc| {
        desc.vertex_shader = pick(bad, vertex_shader, VS_VARYING);
        desc.pixel_shader = PS_VARYING;
    });
}

fn tessellates(g: &mut Gpu, change: impl FnOnce(&mut GraphicsPipelineDesc<'static>)) {
    g.try_pipeline(|desc| {
        TESSELLATES(desc);
        change(desc);
    })
    .ok();
}

fn with_element(g: &mut Gpu, change: impl FnOnce(&mut InputElement)) {
    let mut element = InputElement::new("A", R32Float);
    change(&mut element);
    _ = g.try_pipeline(|desc| desc.input_layout = vec![element]);
}

fn with_rates(g: &mut Gpu, first: InputRate, second: InputRate) {
    let element = |semantic, rate| InputElement { rate, ..InputElement::new(semantic, R32Float) };
    g.try_pipeline(|desc| desc.input_layout = vec![element("A", first), element("B", second)]).unwrap();
}

fn blends_alpha(g: &mut Gpu, source: Blend, destination: Blend) {
    let plain = BlendComponent { source: Blend::SrcColor, destination: Blend::DestColor, op: BlendOp::Add };
    let blend = Some([plain, BlendComponent { source, destination, ..plain }]);
    g.try_pipeline(|desc| desc.blend = TargetBlend { blend, ..TargetBlend::OPAQUE }.into()).unwrap();
}

fn with_logic(g: &mut Gpu, format: Format, target: TargetBlend) {
    _ = g.try_pipeline(|desc| {
        desc.pixel_shader = PS_INTEGER;
        desc.target_formats = vec![format];
        desc.blend = TargetBlend { logic_op: Some(LogicOp::Xor), ..target }.into();
    });
}

fn with_heap_flags(flags: tilepass::HeapFlags) -> HeapDesc {
    HeapDesc { flags, ..HeapDesc::new(HeapType::Default, 1 << 16) }
}

fn cpu_texture(g: &mut Gpu) -> Resource {
    g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), FLAT, S::COMMON)
}

fn upload_buffer(g: &mut Gpu) -> Resource {
    g.on_heap(HeapType::Upload, ResourceDesc::buffer(4), S::GENERIC_READ)
}

fn mapped_buffer(g: &mut Gpu) -> Resource {
    let buffer = upload_buffer(g);
    buffer.map_subresource(0).unwrap();
    buffer
}

cases! {
    PipelineTopology 673 |g, bad| g.try_pipeline(|desc| desc.topology_type = pick(bad, TopologyType::Patch, TopologyType::Line));
    PipelineStages 657 |g, bad| g.try_pipeline(|desc| desc.vertex_shader = pick(bad, &[], VS_TRIANGLE));
    TessellationStages 667 |g, bad| tessellates(g, |desc| desc.domain_shader = pick(bad, &[], DS_VIEWED));
    TessellationTopology 668 |g, bad| tessellates(g, |desc| desc.topology_type = pick(bad, TopologyType::Triangle, TopologyType::Patch));
    GeometryInput 681 |g, bad| tessellates(g, |desc| desc.geometry_shader = pick(bad, GS_LINES, GS_CONSTANT));
    ControlPointCount 669 |g, bad| tessellates(g, |desc| desc.domain_shader = pick(bad, DS_FOUR, DS_VIEWED));
    TessellatorDomain 670 |g, bad| tessellates(g, |desc| desc.domain_shader = pick(bad, DS_ISOLINE, DS_VIEWED));
    Linkage 660 |g, bad| feeds(g, bad, VS_REORDERED);
    LinkageSemantic 666 |g, bad| feeds(g, bad, VS_TRIANGLE);
    LinkageMask 662 |g, bad| feeds(g, bad, VS_NARROW);
    LinkageType 661 |g, bad| feeds(g, bad, VS_INTEGER);
    InputLayout 54 |g, bad| with_element(g, |element| element.format = pick(bad, Unknown, R8Uint));
    InputFormat 55 |g, bad| with_element(g, |element| element.format = pick(bad, Bc1Unorm, R8Uint));
    InputElementCount 53 |g, bad| g.try_pipeline(|desc| {
        let element = |semantic_index| InputElement { semantic_index, ..InputElement::new("A", R8Uint) };
        desc.input_layout = (0..pick(bad, 33, 32)).map(element).collect();
    });
    InputSlot 56 |g, bad| with_element(g, |element| element.slot = pick(bad, 32, 31));
    InputAlignment 61 |g, bad| with_element(g, |element| element.offset = Some(pick(bad, 2, 4)));
    InputSemanticRepeated 62 |g, bad| g.try_pipeline(|desc| desc.input_layout = vec![InputElement::new("A", R8Uint), InputElement::new(pick(bad, "a", "b"), R8Uint)]);
    InputSlotClassesDiffer 59 |g, bad| with_rates(g, EACH_INSTANCE, pick(bad, InputRate::PerVertex, EACH_INSTANCE));
    InputStepRatesDiffer 60 |g, bad| with_rates(g, EACH_INSTANCE, InputRate::PerInstance { step: pick(bad, 2, 1) });
    PositionMissing 682 |g, bad| g.try_pipeline(|desc| {
        desc.vertex_shader = VS_NO_POSITION;
        desc.pixel_shader = pick(bad, PS_WHITE, &[]);
    });
    InputElementMissing 65 |g, bad| g.try_pipeline(|desc| (FETCHES(desc), desc.input_layout[0].semantic_index = bad.into()).0);
    InputLayoutMissing 658 |g, bad| g.try_pipeline(|desc| (FETCHES(desc), desc.input_layout.retain(|_| !bad)).0);
    WriteMask 117 |g, bad| g.try_pipeline(|desc| desc.blend.targets[0].write_mask = pick(bad, 0x1f, 0xf)).unwrap();
    PipelineSamples 685 |g, bad| g.try_pipeline(|desc| desc.samples = pick(bad, 32, 16));
    TargetCount 656 |g, bad| g.try_pipeline(|desc| desc.target_formats = vec![RGBA; pick(bad, 9, 8)]);
    TargetNotRenderable 655 |g, bad| g.try_pipeline(|desc| desc.target_formats = vec![pick(bad, Bc1Unorm, R16Float)]).unwrap();
    OutputType 677 |g, bad| g.try_pipeline(|desc| desc.target_formats = vec![pick(bad, R32Uint, R32Float)]).unwrap();
    ForcedSampleCount 401 |g, bad| g.try_pipeline(|desc| desc.rasterizer.forced_sample_count = pick(bad, 3, 4));
    ForcedSamplesInUse 672 |g, bad| g.try_pipeline(|desc| {
        desc.rasterizer.forced_sample_count = pick(bad, 4, 0);
        desc.depth_stencil = DepthStencilState::depth(ComparisonFunc::Less);
    });
    DualSourceTargets 675 |g, bad| g.try_pipeline(|desc| {
        desc.pixel_shader = PS_TWO;
        desc.target_formats = vec![RGBA; pick(bad, 2, 1)];
        desc.blend = TargetBlend::add(Blend::One, Blend::Src1Alpha).into();
    });
    LogicOperation 403 |g, bad| with_logic(g, R32Uint, pick(bad, TargetBlend::add(Blend::One, Blend::One), TargetBlend::OPAQUE));
    LogicOperationFormat 678 |g, bad| with_logic(g, pick(bad, R32Sint, R32Uint), TargetBlend::OPAQUE);
    SourceAlphaIsColor 114 |g, bad| blends_alpha(g, pick(bad, Blend::SrcColor, Blend::SrcAlpha), Blend::One);
    DestinationAlphaIsColor 115 |g, bad| blends_alpha(g, Blend::One, pick(bad, Blend::InvDestColor, Blend::InvDestAlpha));
    ComputeRootSignatureMissing 883 |g, bad| g.device.create_compute_pipeline_state((!bad).then_some(&g.root_signature), CS_WRITE);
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
    RootSignatureNotInBlob 696 |g, bad| g.device.create_root_signature_from_blob(pick(bad, PS_WHITE, &root_signature().serialize(RootSignatureVersion::V1_0).unwrap()));
    RootSignature 698 |g, bad| g.device.create_root_signature(&RootSignatureDesc { parameters: vec![RootParameter::constants(0, pick(bad, 65, 64))], ..Default::default() });
    HeapDescription 624 |g, bad| g.device.create_heap(&HeapDesc::new(HeapType::Default, (!bad).into()));
    HeapAlignment 629 |g, bad| g.device.create_heap(&HeapDesc { alignment: pick(bad, 4096, 1 << 16), ..with_heap_flags(tilepass::HeapFlags::empty()) });
    HeapFlags 631 |g, bad| g.device.create_heap(&with_heap_flags(pick(bad, tilepass::HeapFlags::ALLOW_DISPLAY, tilepass::HeapFlags::DENY_BUFFERS)));
    CommittedHeapFlags 640 |g, bad| g.device.create_committed_resource(HeapType::Default, tilepass::HeapFlags::ALLOW_DISPLAY, &pick(bad, ResourceDesc::buffer(4), FLAT), S::COMMON);
    ResourceMipLevels 722 |g, bad| g.try_resource(ResourceDesc { mip_levels: pick(bad, 2, 1), ..ResourceDesc::buffer(4) });
    ResourceDimensions 597 |g, bad| g.try_resource(ResourceDesc::texture_2d(RGBA, pick(bad, 16_385, 16_384), 1));
    ResourceFormat 738 |g, bad| g.try_resource(target_desc(pick(bad, Bc1Unorm, RGBA)));
    ResourceSamples 723 |g, bad| g.try_resource(ResourceDesc { mip_levels: pick(bad, 2, 1), ..target_desc(RGBA).with_samples(4) });
    ResourceLayout 724 |g, bad| g.try_resource(ResourceDesc { layout: pick(bad, TextureLayout::RowMajor, TextureLayout::UndefinedSwizzle64Kb), ..FLAT });
    ResourceAlignment 721 |g, bad| g.try_resource(ResourceDesc { alignment: pick(bad, 512, 1 << 16), ..FLAT });
    SmallAlignment 1380 |g, bad| g.try_resource(ResourceDesc { alignment: 4096, depth_or_array_size: 16, ..ResourceDesc::texture_2d(RGBA, 128, pick(bad, 129, 128)) });
    ResourceFlags 599 |g, bad| {
        let depth = target_desc(D32Float);
        let writable = tilepass::ResourceFlags::ALLOW_UNORDERED_ACCESS;
        g.try_resource(depth.with_flags(pick(bad, depth.flags | writable, depth.flags)))
    };
    InitialState 602 |g, bad| g.device.create_committed_resource(HeapType::Upload, tilepass::HeapFlags::empty(), &ResourceDesc::buffer(4), pick(bad, S::COPY_DEST, S::GENERIC_READ));
    Placement 641 |g, bad| {
        let heap = g.device.create_heap(&HeapDesc::new(HeapType::Default, 2 << 16)).unwrap();
        g.device.create_placed_resource(&heap, pick(bad, 2, 1) << 16, &FLAT, S::COMMON)
    };
    FootprintRange 739 |g, bad| g.device.copyable_footprints(&target_desc(DEPTH), 0..pick(bad, 3, 2), 0);
    Map 822 |g, bad| g.on_heap(pick(bad, HeapType::Default, HeapType::Upload), ResourceDesc::buffer(4), S::COMMON).map();
    MapSubresource 826 |g, bad| cpu_texture(g).map_subresource(bad.into());
    MapAddress 832 |g, bad| g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), pick(bad, FLAT, ResourceDesc::buffer(4)), S::COMMON).map();
    MapRange 828 |g, bad| upload_buffer(g).map_range(0, Some(pick(bad, 0, 5)..5)).unwrap();
    UnmapHeap 823 |g, bad| pick(bad, g.buffer(), mapped_buffer(g)).unmap(0, None);
    UnmapSubresource 827 |g, bad| mapped_buffer(g).unmap(bad.into(), None);
    UnmapRange 829 |g, bad| mapped_buffer(g).unmap(0, Some(0..pick(bad, 5, 4)));
    UnmapWithoutMap 310 |g, bad| {
        let buffer = mapped_buffer(g);
        buffer.map_subresource(0).unwrap();
        (0..pick(bad, 3, 2)).for_each(|_| buffer.unmap(0, None));
    };
    WriteResource 890 |g, bad| pick(bad, upload_buffer(g), cpu_texture(g)).write_to_subresource(0, None, |_, _| {});
    ReadResource 895 |g, bad| pick(bad, upload_buffer(g), cpu_texture(g)).read_from_subresource(0, None, |_, _| {});
    SubresourceAccess 891 |g, bad| cpu_texture(g).write_to_subresource(0, Some(Volume::sized(SIZE + u32::from(bad), 1, 1)), |_, _| {});
    WriteHeap 889 |g, bad| pick(bad, g.texture(), cpu_texture(g)).write_to_subresource(0, None, |_, _| {});
    WriteSubresource 892 |g, bad| cpu_texture(g).write_to_subresource(bad.into(), None, |_, _| {});
    ReadHeap 894 |g, bad| pick(bad, g.texture(), cpu_texture(g)).read_from_subresource(0, None, |_, _| {});
    ReadSubresource 897 |g, bad| cpu_texture(g).read_from_subresource(bad.into(), None, |_, _| {});
    ReadBox 896 |g, bad| cpu_texture(g).read_from_subresource(0, Some(Volume::sized(SIZE + u32::from(bad), 1, 1)), |_, _| {});
    DescriptorHeap 645 |g, bad| g.device.create_descriptor_heap(&DescriptorHeapDesc { kind: Rtv, count: 1, shader_visible: bad });
    QueryHeap 729 |g, bad| g.device.create_query_heap(QueryHeapType::Timestamp, (!bad).into());
    CommandSignature 743 |g, bad| g.device.create_command_signature(pick(bad, 16, 20), &[IndirectArgument::DrawIndexed], None);
    SwapChain 3 |g, bad| g.device.create_swap_chain(&target_desc(RGBA), pick(bad, 1, 2), true);
    QueueType 909 |g, bad| g.device.create_command_queue(pick(bad, CommandListType::Bundle, CommandListType::Copy));
    SharedHeap 913 |g, bad| g.device.create_heap(&HeapDesc { kind: pick(bad, HeapType::Upload, HeapType::Default), ..with_heap_flags(tilepass::HeapFlags::SHARED) });
    SharedResource 911 |g, bad| g.device.create_committed_resource(pick(bad, HeapType::Readback, HeapType::Default), tilepass::HeapFlags::SHARED, &ResourceDesc::buffer(4), S::COMMON);
    OutOfMemory 603 |g, bad| g.device.resource_allocation_info(&ResourceDesc::buffer(pick(bad, 1 << 40, 1 << 30)));
    HeapOutOfMemory 633 |g, bad| g.device.create_heap(&HeapDesc::new(HeapType::Default, pick(bad, 65, 64) << 20));
    CommittedOutOfMemory 642 |g, bad| {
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

#[test]
fn a_multisampled_texture_is_a_target_or_a_uav() {
    let with = |flags| {
        let desc = ResourceDesc::texture_2d(RGBA, SIZE, SIZE).with_samples(4).with_flags(flags);
        rules_broken(|g| _ = g.try_resource(desc))
    };
    assert_eq!(with(tilepass::ResourceFlags::ALLOW_UNORDERED_ACCESS), []);
    assert_eq!(with(tilepass::ResourceFlags::empty()), [Rule::ResourceSamples]);
}
