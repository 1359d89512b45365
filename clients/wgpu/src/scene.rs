//! scene.wgsl: compute, a texture, depth and 4x MSAA.

use wgpu::{TextureUsages as Usage, *};

use crate::picture::{FORMAT, group, paint, texture};

const DEPTH: TextureFormat = TextureFormat::Depth32Float;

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

pub fn draw(device: &Device, encoder: &mut CommandEncoder, picture: &TextureView) {
    let module = device.create_shader_module(include_wgsl!("../../scene.wgsl"));
    let ramp = texture(device, "ramp", FORMAT, 1, Usage::STORAGE_BINDING | Usage::TEXTURE_BINDING);
    paint(device, encoder, &module, &[BindingResource::TextureView(&ramp)]);
    quads(device, encoder, &module, &ramp, picture);
}
