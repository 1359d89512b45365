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

fn copy(g: &mut Gpu, from_visible: bool, count: u32) {
    let source = g
        .device
        .create_descriptor_heap(&DescriptorHeapDesc { kind: CbvSrvUav, count: 4, shader_visible: from_visible })
        .unwrap();
    g.device.copy_descriptors(&[(g.heaps[0].cpu_handle(0), count)], &[(source.cpu_handle(1), count)], CbvSrvUav);
}

cases! {
    DescriptorHandle 646 |g, bad| g.device.create_render_target_view(None, &Default::default(), g.heaps[2].cpu_handle(pick(bad, 32, 31)));
    DescriptorUninitialised 646 |g, bad| {
        sample(g);
        if !bad {
            g.device.create_shader_resource_view(None, &ViewDesc::default(), g.heaps[0].cpu_handle(0));
        }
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
