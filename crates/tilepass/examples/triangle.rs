//! Blends a triangle over a target whose pass begins with DISCARD, and prints what the checker says of that.

use tilepass::*;

const SIZE: u32 = 64;
const FORMAT: Format = Format::R8G8B8A8Unorm;

fn main() -> Result<()> {
    let device = Device::new(&DeviceDesc::default().with_check(Check::All))?;
    device.info_queue().set_muted(true);

    let desc = ResourceDesc::texture_2d(FORMAT, SIZE, SIZE).with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
    let target = device.create_committed_resource(
        HeapType::Default,
        HeapFlags::empty(),
        &desc,
        ResourceStates::RENDER_TARGET,
    )?;
    target.set_name("scene colour");
    let views = device.create_descriptor_heap(&DescriptorHeapDesc {
        kind: DescriptorHeapType::Rtv,
        count: 1,
        shader_visible: false,
    })?;
    device.create_render_target_view(Some(&target), &TargetViewDesc::default(), views.cpu_handle(0));

    let root_signature = device.create_root_signature(&RootSignatureDesc::default())?;
    let pipeline = device.create_graphics_pipeline_state(&GraphicsPipelineDesc {
        root_signature: Some(&root_signature),
        vertex_shader: include_bytes!("shaders/vs_triangle.dxbc"),
        pixel_shader: include_bytes!("shaders/ps_glass.dxbc"),
        blend: TargetBlend::add(Blend::SrcAlpha, Blend::InvSrcAlpha).into(),
        target_formats: vec![FORMAT],
        ..GraphicsPipelineDesc::default()
    })?;

    let allocator = device.create_command_allocator(CommandListType::Direct)?;
    let mut list = device.create_command_list(CommandListType::Direct, &allocator, Some(&pipeline))?;
    list.set_root_signature(BindPoint::Graphics, &root_signature);
    list.set_primitive_topology(Topology::TriangleList);
    list.set_viewports(&[Viewport::new(SIZE, SIZE)]);
    list.set_scissor_rects(&[Rect::sized(SIZE, SIZE)]);
    // With `BeginningAccess::clear_color` here, there is no finding.
    let access =
        PassTarget { view: views.cpu_handle(0), beginning: BeginningAccess::Discard, ending: EndingAccess::Preserve };
    list.begin_render_pass(&[access], None, RenderPassFlags::empty());
    list.draw(0..3, 0..1);
    list.end_render_pass();
    list.close()?;

    let queue = device.create_command_queue(CommandListType::Direct)?;
    queue.execute_command_lists(&[&list]);
    queue.wait_until_idle()?;
    for finding in device.report().findings {
        println!("{}: {}", finding.severity, finding.message);
    }
    Ok(())
}
