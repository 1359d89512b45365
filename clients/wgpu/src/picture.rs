//! What the scenes share.

use wgpu::{TextureUsages as Usage, *};

pub const SIDE: u32 = 64;
const SIZE: Extent3d = Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
pub const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

pub fn texture(device: &Device, label: &str, format: TextureFormat, sample_count: u32, usage: Usage) -> TextureView {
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

pub fn group(device: &Device, layout: &BindGroupLayout, first: u32, resources: &[BindingResource]) -> BindGroup {
    let entries: Vec<_> = (first..)
        .zip(resources)
        .map(|(binding, resource)| BindGroupEntry { binding, resource: resource.clone() })
        .collect();
    device.create_bind_group(&BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// Runs a module's compute shader once for each pixel.
pub fn paint(device: &Device, encoder: &mut CommandEncoder, module: &ShaderModule, resources: &[BindingResource]) {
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
    pass.set_bind_group(0, &group(device, &pipeline.get_bind_group_layout(0), 0, resources), &[]);
    pass.dispatch_workgroups(SIDE / 8, SIDE / 8, 1);
}

/// The texels that `scene` leaves in a picture.
pub fn draw(required_features: Features, scene: fn(&Device, &mut CommandEncoder, &TextureView)) -> Vec<u8> {
    let instance = Instance::new(InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    // SAFETY: the scenes are fixed, and use these features as their documents say.
    let experimental_features = unsafe { ExperimentalFeatures::enabled() };
    let desc = DeviceDescriptor {
        required_features,
        required_limits: adapter.limits(),
        experimental_features,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&desc)).unwrap();
    let picture =
        texture(&device, "picture", FORMAT, 1, Usage::RENDER_ATTACHMENT | Usage::STORAGE_BINDING | Usage::COPY_SRC);
    let (size, usage) = ((4 * SIDE * SIDE).into(), BufferUsages::COPY_DST | BufferUsages::MAP_READ);
    let buffer = device.create_buffer(&BufferDescriptor { label: None, size, usage, mapped_at_creation: false });

    let mut encoder = device.create_command_encoder(&Default::default());
    scene(&device, &mut encoder, &picture);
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
