//! Ray queries against three instances of a pyramid.

use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::*;

use crate::picture::paint;

const CORNERS: [[f32; 3]; 5] =
    [[0.0, 0.0, 0.0], [-1.0, -1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, 1.0], [-1.0, 1.0, 1.0]];
const INDICES: [u32; 12] = [0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1];

pub fn draw(device: &Device, encoder: &mut CommandEncoder, picture: &TextureView) {
    let buffer = |bytes: Vec<u8>| {
        device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: &bytes,
            usage: BufferUsages::BLAS_INPUT,
        })
    };
    let vertices = buffer(CORNERS.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect());
    let indices = buffer(INDICES.iter().flat_map(|index| index.to_le_bytes()).collect());
    let size = BlasTriangleGeometrySizeDescriptor {
        vertex_format: VertexFormat::Float32x3,
        vertex_count: CORNERS.len() as u32,
        index_format: Some(IndexFormat::Uint32),
        index_count: Some(INDICES.len() as u32),
        flags: AccelerationStructureGeometryFlags::OPAQUE,
    };
    let (flags, update_mode) = (AccelerationStructureFlags::PREFER_FAST_TRACE, AccelerationStructureUpdateMode::Build);
    let sizes = BlasGeometrySizeDescriptors::Triangles { descriptors: vec![size.clone()] };
    let pyramid = device.create_blas(&CreateBlasDescriptor { label: None, flags, update_mode }, sizes);
    let mut scene = device.create_tlas(&CreateTlasDescriptor { label: None, max_instances: 3, flags, update_mode });
    for (number, [x, y, z]) in [[-0.9, -0.6, 5.0], [0.3, 0.2, 4.0], [1.1, 1.3, 6.0]].into_iter().enumerate() {
        let transform = [0.8, -0.6, 0.0, x, 0.6, 0.8, 0.0, y, 0.0, 0.0, 1.0, z];
        scene[number] = Some(TlasInstance::new(
            &pyramid,
            transform,
            number as u32,
            0xff,
            0,
            AccelerationStructureInstanceFlags::empty(),
        ));
    }
    let geometry = BlasGeometries::TriangleGeometries(vec![BlasTriangleGeometry {
        size: &size,
        vertex_buffer: &vertices,
        first_vertex: 0,
        vertex_stride: 12,
        index_buffer: Some(&indices),
        first_index: Some(0),
        transform_buffer: None,
        transform_buffer_offset: None,
    }]);
    encoder.build_acceleration_structures([&BlasBuildEntry { blas: &pyramid, geometry }], [&scene]);
    let module = device.create_shader_module(include_wgsl!("rays.wgsl"));
    paint(device, encoder, &module, &[BindingResource::TextureView(picture), scene.as_binding()]);
}
