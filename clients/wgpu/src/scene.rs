use wgpu::{TextureUsages as Usage, *};

const SIDE: u32 = 64;
const SIZE: Extent3d = Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;

fn texture(device: &Device, label: &str, format: TextureFormat, sample_count: u32, usage: Usage) -> TextureView {
    let (label, dimension) = (Some(label), TextureDimension::D2);
    let desc = TextureDescriptor {
        label,
        size: SIZE,
        mip_level_count: 1,
        sample_count,
        dimension,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    device.create_texture(&desc).create_view(&Default::default())
}

fn group(device: &Device, layout: &BindGroupLayout, first: u32, resources: &[BindingResource]) -> BindGroup {
    let entries: Vec<_> = (first..)
        .zip(resources)
        .map(|(binding, resource)| BindGroupEntry { binding, resource: resource.clone() })
        .collect();
    device.create_bind_group(&BindGroupDescriptor { label: None, layout, entries: &entries })
}

fn paint(device: &Device, encoder: &mut CommandEncoder, module: &ShaderModule, ramp: &TextureView) {
    let desc = ComputePipelineDescriptor {
        label: None,
        layout: None,
        module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    };
    let pipeline = device.create_compute_pipeline(&desc);
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(
        0,
        &group(device, &pipeline.get_bind_group_layout(0), 0, &[BindingResource::TextureView(ramp)]),
        &[],
    );
    pass.dispatch_workgroups(SIDE / 8, SIDE / 8, 1);
}

fn quads(
    device: &Device,
    encoder: &mut CommandEncoder,
    module: &ShaderModule,
    ramp: &TextureView,
    picture: &TextureView,
) {
    let pipeline = device.create_render_pipeline(&RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: PrimitiveState { topology: PrimitiveTopology::TriangleStrip, ..Default::default() },
        depth_stencil: Some(DepthStencilState {
            format: DEPTH,
            depth_write_enabled: true.into(),
            depth_compare: CompareFunction::Less.into(),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: MultisampleState { count: 4, ..Default::default() },
        multiview_mask: None,
        cache: None,
    });
    let [samples, depth] = [("samples", FORMAT), ("depth", DEPTH)]
        .map(|(label, format)| texture(device, label, format, 4, Usage::RENDER_ATTACHMENT));
    let (ops, depth_ops) = (
        Operations { load: LoadOp::Clear(Color::BLACK), store: StoreOp::Discard },
        Operations { load: LoadOp::Clear(1.0), store: StoreOp::Discard },
    );
    let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
        color_attachments: &[Some(RenderPassColorAttachment {
            view: &samples,
            depth_slice: None,
            resolve_target: Some(picture),
            ops,
        })],
        depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
            view: &depth,
            depth_ops: Some(depth_ops),
            stencil_ops: None,
        }),
        ..Default::default()
    });
    let nearest = device.create_sampler(&Default::default());
    let resources = [BindingResource::TextureView(ramp), BindingResource::Sampler(&nearest)];
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group(device, &pipeline.get_bind_group_layout(0), 1, &resources), &[]);
    pass.draw(0..4, 0..2);
}

pub fn draw() -> Vec<u8> {
    let adapter = pollster::block_on(Instance::default().request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let module = device.create_shader_module(include_wgsl!("../../scene.wgsl"));
    let ramp = texture(&device, "ramp", FORMAT, 1, Usage::STORAGE_BINDING | Usage::TEXTURE_BINDING);
    let picture = texture(&device, "picture", FORMAT, 1, Usage::RENDER_ATTACHMENT | Usage::COPY_SRC);
    let (size, usage) = ((4 * SIDE * SIDE).into(), BufferUsages::COPY_DST | BufferUsages::MAP_READ);
    let buffer = device.create_buffer(&BufferDescriptor { label: None, size, usage, mapped_at_creation: false });

    let mut encoder = device.create_command_encoder(&Default::default());
    paint(&device, &mut encoder, &module, &ramp);
    quads(&device, &mut encoder, &module, &ramp, &picture);
    let layout = TexelCopyBufferLayout { bytes_per_row: Some(4 * SIDE), ..Default::default() };
    encoder.copy_texture_to_buffer(
        picture.texture().as_image_copy(),
        TexelCopyBufferInfo { buffer: &buffer, layout },
        SIZE,
    );
    encoder.map_buffer_on_submit(&buffer, MapMode::Read, .., Result::unwrap);
    queue.submit([encoder.finish()]);
    device.poll(PollType::wait_indefinitely()).unwrap();
    buffer.get_mapped_range(..).unwrap().to_vec()
}
