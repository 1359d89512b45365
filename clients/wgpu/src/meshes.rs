//! A grid of quads from a task shader and a mesh shader.

use wgpu::*;

use crate::picture::FORMAT;

pub fn draw(device: &Device, encoder: &mut CommandEncoder, picture: &TextureView) {
    let module = &device.create_shader_module(include_wgsl!("meshes.wgsl"));
    let pipeline = device.create_mesh_pipeline(&MeshPipelineDescriptor {
        label: None,
        layout: None,
        task: Some(TaskState { module, entry_point: None, compilation_options: Default::default() }),
        mesh: MeshState { module, entry_point: None, compilation_options: Default::default() },
        fragment: Some(FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview: None,
        cache: None,
    });
    let ops = Operations { load: LoadOp::Clear(Color::BLACK), store: StoreOp::Store };
    let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
        color_attachments: &[Some(RenderPassColorAttachment {
            view: picture,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.draw_mesh_tasks(4, 1, 1);
}
