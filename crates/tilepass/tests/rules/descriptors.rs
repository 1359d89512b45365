//! Descriptors, and the descriptions of views.

use crate::kit::*;

const WRITABLE: ResourceFlags = ResourceFlags::ALLOW_UNORDERED_ACCESS;

fn sample(g: &mut Gpu) {
    g.set_up_with_target(PS_IMAGE);
    g.set_table();
    g.draw();
}

fn texture(g: &mut Gpu, flags: ResourceFlags) -> Resource {
    g.resource(ResourceDesc::texture_2d(RGBA, SIZE, SIZE).with_flags(flags), S::COMMON)
}

fn srv(g: &mut Gpu, range: TextureRange) {
    let texture = g.texture();
    g.srv(&texture, ViewDesc::Texture(range));
}

fn uav(g: &mut Gpu, flags: ResourceFlags, format: Format) {
    let texture = texture(g, flags);
    g.uav(&texture, ViewDesc::Texture(TextureRange { format, ..Default::default() }));
}

fn target_view(g: &mut Gpu, format: Format, desc: TargetViewDesc) {
    let target = g.target(format, 1);
    g.view_as(&target, desc);
}

/// Samples `texture` through a range with these flags, with `between` after the table is set and `after` the draw.
fn sample_with(g: &mut Gpu, flags: Volatility, between: fn(&mut Gpu, &Resource), after: fn(&mut Gpu, &Resource)) {
    let mut desc = root_signature();
    desc.parameters[TABLE as usize] =
        RootParameter::table(&[DescriptorRange { flags, ..DescriptorRange::new(RangeType::Srv, 0, 1) }]);
    g.root_signature = g.device.create_root_signature(&desc).unwrap();
    let texture = g.resource(ResourceDesc::texture_2d(RGBA, SIZE, SIZE), S::PIXEL_SHADER_RESOURCE);
    g.srv(&texture, ViewDesc::default());
    g.set_up_with_target(PS_IMAGE);
    g.set_table();
    between(g, &texture);
    g.draw();
    after(g, &texture);
}

fn overwrite(g: &mut Gpu, texture: &Resource) {
    let source = g.texture();
    g.transition(texture, S::PIXEL_SHADER_RESOURCE, S::COPY_DEST);
    g.list.copy_resource(texture, &source);
    g.transition(texture, S::COPY_DEST, S::PIXEL_SHADER_RESOURCE);
}

fn cast(g: &mut Gpu, own: Format, format: Format, write: fn(&mut Gpu, &Resource, ViewDesc)) {
    let texture = g.resource(ResourceDesc::texture_2d(own, SIZE, SIZE).with_flags(WRITABLE), S::COMMON);
    write(g, &texture, ViewDesc::Texture(TextureRange { format, ..Default::default() }));
}

fn copy(g: &mut Gpu, from_visible: bool, count: u32) {
    let source = g
        .device
        .create_descriptor_heap(&DescriptorHeapDesc { kind: CbvSrvUav, count: 4, shader_visible: from_visible })
        .unwrap();
    g.device.copy_descriptors(&[(g.heaps[0].cpu_handle(0), count)], &[(source.cpu_handle(1), count)], CbvSrvUav);
}

/// Executes a bundle that makes one call, after setting its caller's root signature or not.
fn in_bundle(g: &mut Gpu, sets_signature: bool, call: fn(&mut Gpu, &mut CommandList)) {
    let mut bundle = g.new_list(CommandListType::Bundle);
    if sets_signature {
        bundle.set_root_signature(Graphics, &g.root_signature);
    }
    call(g, &mut bundle);
    bundle.close().unwrap();
    g.list.set_descriptor_heaps(&[&g.heaps[0], &g.heaps[1]]);
    g.list.set_root_signature(Graphics, &g.root_signature);
    g.list.execute_bundle(&bundle);
    g.submit();
}

cases! {
    DescriptorHandle 646 |g, bad| g.device.create_render_target_view(None, &Default::default(), g.heaps[2].cpu_handle(pick(bad, 32, 31)));
    DescriptorUninitialised 646 |g, bad| {
        if !bad {
            g.device.create_shader_resource_view(None, &ViewDesc::default(), g.heaps[0].cpu_handle(0));
        }
        sample(g);
    };
    DescriptorPastHeap 646 |g, bad| {
        let mut desc = root_signature();
        let range = DescriptorRange { offset: Some(pick(bad, 32, 31)), ..DescriptorRange::new(RangeType::Srv, 0, 1) };
        desc.parameters[TABLE as usize] = RootParameter::table(&[range]);
        g.root_signature = g.device.create_root_signature(&desc).unwrap();
        g.device.create_shader_resource_view(None, &ViewDesc::default(), g.heaps[0].cpu_handle(31));
        sample(g);
    };
    StaticDescriptorChanged 1001 |g, bad| {
        let flags = pick(bad, Volatility::empty(), Volatility::DESCRIPTORS_VOLATILE);
        sample_with(g, flags, |_, _| {}, |g, _| srv(g, TextureRange::default()));
    };
    StaticDataChanged 1002 |g, bad| sample_with(g, pick(bad, Volatility::DATA_STATIC, Volatility::empty()), |_, _| {}, overwrite);
    DataChangedWhileSet 1003 |g, bad| sample_with(g, pick(bad, Volatility::empty(), Volatility::DATA_VOLATILE), overwrite, |_, _| {});
    BundleInheritsStaticTable 1004 |g, bad| sample_with(g, pick(bad, Volatility::empty(), Volatility::DESCRIPTORS_VOLATILE), |_, _| {}, |g, _| {
        let pipeline = g.keep(g.try_pipeline(|desc| desc.pixel_shader = PS_IMAGE).unwrap());
        let mut bundle = g.new_list(CommandListType::Bundle);
        bundle.set_pipeline_state(&pipeline);
        bundle.set_primitive_topology(Topology::TriangleList);
        bundle.draw(0..3, 0..1);
        bundle.close().unwrap();
        g.list.execute_bundle(&bundle);
        g.submit();
    });
    BundleConstantsWithoutSignature 709 |g, bad| in_bundle(g, !bad, |_, bundle| bundle.set_root_constants(Graphics, CONSTANTS, 0, &[1]));
    SrvDepthFormat 28 |g, bad| {
        let depth = g.target(D32Float, 1);
        g.srv(&depth, ViewDesc::Texture(TextureRange { format: pick(bad, Unknown, R32Float), ..Default::default() }));
    };
    SrvCast 28 |g, bad| cast(g, pick(bad, R32Float, R32Typeless), R32Uint, Gpu::srv);
    UavCast 342 |g, bad| cast(g, RGBA, pick(bad, R8G8B8A8Snorm, R8G8B8A8Sint), Gpu::uav);
    RtvCast 38 |g, bad| target_view(g, R16Uint, TargetViewDesc { format: pick(bad, R16Float, R16Unorm), ..Default::default() });
    DsvCast 47 |g, bad| {
        let desc = ResourceDesc { format: pick(bad, R32Uint, R32Float), ..target_desc(D32Float) };
        let depth = g.resource(desc, S::DEPTH_WRITE);
        let view = TargetViewDesc { format: D32Float, ..Default::default() };
        g.device.create_depth_stencil_view(Some(&depth), &view, g.heaps[3].cpu_handle(0));
    };
    DescriptorOfWrongKind 1023 |g, bad| {
        let texture = texture(g, WRITABLE);
        if bad { g.uav(&texture, ViewDesc::default()) } else { g.srv(&texture, ViewDesc::default()) }
        sample(g);
    };
    DescriptorOfReleasedResource 1042 |g, bad| {
        let texture = g.try_resource(ResourceDesc::texture_2d(RGBA, SIZE, SIZE)).unwrap();
        g.srv(&texture, ViewDesc::default());
        sample(g);
        if !bad {
            g.submit();
        }
    };
    ConstantBufferView 650 |g, bad| {
        let buffer = g.buffer();
        g.device.create_constant_buffer_view(buffer.gpu_address(), pick(bad, 64, 256), g.heaps[0].cpu_handle(0));
    };
    ConstantBufferRange 649 |g, bad| {
        let buffer = g.buffer();
        g.device.create_constant_buffer_view(buffer.gpu_address() + 7936, pick(bad, 512, 256), g.heaps[0].cpu_handle(0));
    };
    RtvNotRenderable 36 |g, bad| target_view(g, R10G10B10A2Typeless, TargetViewDesc { format: pick(bad, R10G10B10XrBiasA2Unorm, R10G10B10A2Uint), ..Default::default() });
    CopyDescriptorsOverlap 653 |g, bad| g.device.copy_descriptors(&[(g.heaps[2].cpu_handle(0), 2)], &[(g.heaps[2].cpu_handle(pick(bad, 1, 2)), 2)], Rtv);
    SrvFormat 28 |g, bad| srv(g, TextureRange { format: pick(bad, R32Float, R8G8B8A8UnormSrgb), ..Default::default() });
    SrvRange 31 |g, bad| srv(g, TextureRange { first_mip: bad.into(), ..Default::default() });
    SrvResource 32 |g, bad| {
        let denied = pick(bad, ResourceFlags::DENY_SHADER_RESOURCE, ResourceFlags::empty());
        let depth = g.resource(target_desc(DEPTH).with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL | denied), S::COMMON);
        g.srv(&depth, ViewDesc::Texture(TextureRange { format: X24TypelessG8Uint, ..Default::default() }));
    };
    UavFormat 342 |g, bad| uav(g, WRITABLE, pick(bad, R8G8B8A8UnormSrgb, R8G8B8A8Uint));
    UavRange 345 |g, bad| {
        let buffer = g.buffer();
        g.uav(&buffer, ViewDesc::Buffer { layout: BufferLayout::Raw, first_element: bad.into(), elements: 2048 });
    };
    UavResource 340 |g, bad| uav(g, pick(bad, ResourceFlags::empty(), WRITABLE), RGBA);
    UavCounter 652 |g, bad| {
        let buffer = g.buffer();
        let desc = ViewDesc::Buffer { layout: BufferLayout::Structured { stride: 4 }, first_element: 0, elements: 4 };
        g.device.create_unordered_access_view(Some(&buffer), Some((&buffer, pick(bad, 16, 4096))), &desc, g.heaps[0].cpu_handle(0));
    };
    RtvFormat 38 |g, bad| target_view(g, R8G8B8A8Typeless, TargetViewDesc { format: pick(bad, Unknown, RGBA), ..Default::default() });
    RtvRange 41 |g, bad| target_view(g, RGBA, TargetViewDesc { first_slice: bad.into(), ..Default::default() });
    RtvResource 42 |g, bad| {
        let texture = texture(g, pick(bad, WRITABLE, ResourceFlags::ALLOW_RENDER_TARGET));
        g.view(&texture);
    };
    DsvFormat 47 |g, bad| target_view(g, D32Float, TargetViewDesc { format: pick(bad, R32Float, D32Float), ..Default::default() });
    DsvRange 48 |g, bad| target_view(g, DEPTH, TargetViewDesc { mip: bad.into(), ..Default::default() });
    DsvResource 49 |g, bad| {
        let depth = g.resource(pick(bad, ResourceDesc::texture_2d(DEPTH, SIZE, SIZE), target_desc(DEPTH)), S::COMMON);
        g.view(&depth);
    };
    Sampler 742 |g, bad| {
        let sampler = tilepass::Sampler { max_anisotropy: pick(bad, 17, 16), filter: Filter::ANISOTROPIC, ..Default::default() };
        g.device.create_sampler(&sampler, g.heaps[1].cpu_handle(0));
    };
    CopyDescriptors 653 |g, bad| copy(g, false, pick(bad, 4, 3));
    CopyFromShaderVisibleHeap 654 |g, bad| copy(g, bad, 1);
}

#[test]
fn static_promises_allow_the_same_view_again_and_a_write_before_the_table_is_set_anew() {
    let messages = Gpu::run(|g| {
        let write_and_set = |g: &mut Gpu, texture: &Resource| {
            overwrite(g, texture);
            g.set_table();
        };
        sample_with(g, Volatility::empty(), write_and_set, |g, texture| g.srv(texture, ViewDesc::default()));
    });
    assert_eq!(messages, []);
}

#[test]
fn srgb_is_unsigned_and_so_cannot_be_viewed_as_snorm() {
    let messages = Gpu::run(|g| {
        let texture = g.resource(ResourceDesc::texture_2d(R8G8B8A8UnormSrgb, SIZE, SIZE), S::COMMON);
        g.srv(&texture, ViewDesc::Texture(TextureRange { format: R8G8B8A8Snorm, ..Default::default() }));
    });
    assert_eq!(Vec::from_iter(messages.iter().map(|message| message.rule)), [Some(Rule::SrvCast)]);
}

#[test]
fn a_constant_buffer_view_of_no_bytes_is_null_whatever_its_address() {
    let broken = rules_broken(|g| {
        for address in [0xdead_0001, g.buffer().gpu_address() + 1] {
            g.device.create_constant_buffer_view(address, 0, g.heaps[0].cpu_handle(0));
        }
    });
    assert_eq!(broken, []);
}

#[test]
fn a_table_lasts_only_while_its_heap_stays_set() {
    for (heap_between, expected) in [(CbvSrvUav, &[][..]), (Sampler, &[Rule::TableNotSet])] {
        let broken = rules_broken(|g| {
            srv(g, TextureRange::default());
            g.set_up_with_target(PS_IMAGE);
            g.set_table();
            g.list.set_descriptor_heaps(&[&g.heaps[heap_between as usize]]);
            g.list.set_descriptor_heaps(&[&g.heaps[0]]);
            g.draw();
        });
        assert_eq!(broken, expected);
    }
}

#[test]
fn a_bundle_sets_the_root_signature_before_any_root_argument() {
    type Call = fn(&mut Gpu, &mut CommandList);
    let calls: [(Call, Rule); 2] = [
        (|g, bundle| bundle.set_root_descriptor_table(Graphics, TABLE, g.heaps[0].gpu_handle(0)), Rule::SetTable),
        (|g, bundle| bundle.set_root_shader_resource_view(Graphics, SRV, g.buffer().gpu_address()), Rule::SetRootSrv),
    ];
    for (call, rule) in calls {
        assert_eq!(rules_broken(|g| in_bundle(g, false, call)), [rule]);
        assert_eq!(rules_broken(|g| in_bundle(g, true, call)), []);
    }
}

#[test]
fn a_bundle_sets_all_of_its_callers_heaps_or_none() {
    let one = rules_broken(|g| in_bundle(g, false, |g, bundle| bundle.set_descriptor_heaps(&[&g.heaps[0]])));
    assert_eq!(one, [Rule::BundleHeapMismatch]);
    let both =
        rules_broken(|g| in_bundle(g, false, |g, bundle| bundle.set_descriptor_heaps(&[&g.heaps[1], &g.heaps[0]])));
    assert_eq!(both, []);
}

#[test]
fn only_a_table_serves_an_unbounded_array() {
    let table = RootParameter::table(&[DescriptorRange::new(RangeType::Srv, 1, u32::MAX)]);
    let root = RootParameter::descriptor(RangeType::Srv, 1);
    for (parameter, expected) in [(table, &[][..]), (root, &[Rule::PixelShaderNotCovered])] {
        let broken = rules_broken(|g| {
            let mut desc = root_signature();
            desc.parameters[SRV as usize] = parameter;
            g.root_signature = g.device.create_root_signature(&desc).unwrap();
            _ = g.try_pipeline(|desc| desc.pixel_shader = PS_UNBOUNDED);
        });
        assert_eq!(broken, expected);
    }
}
