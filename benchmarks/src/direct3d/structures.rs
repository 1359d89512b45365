//! The acceleration structures of a mesh.

use anyhow::Result;
use tilepass::*;

use super::setup::Setup;
use crate::scenes::{Instance, Mesh, Vertex};

impl Setup {
    /// A top level with one instance, and its bottom level.
    pub fn structures(&mut self, mesh: &Mesh, [vertices, indices]: &[Resource; 2]) -> Result<[Resource; 2]> {
        let shape = GeometryShape::Triangles(TrianglesDesc {
            vertices: vertices.gpu_address(),
            stride: size_of::<Vertex>() as u64,
            vertex_count: mesh.vertices.len() as u32,
            format: Format::R32G32B32Float,
            indices: Some((indices.gpu_address(), IndexFormat::U32, mesh.indices.len() as u32)),
            transform: 0,
        });
        let bottom = self.build(StructureInputs::Geometries(vec![GeometryDesc { shape, is_opaque: true }]))?;
        let instance = self.buffer(bytemuck::bytes_of(&Instance::of(bottom.gpu_address())))?;
        let address = instance.gpu_address();
        let top = self.build(StructureInputs::Instances { address, count: 1, holds_addresses: false })?;
        Ok([top, bottom])
    }

    fn build(&mut self, inputs: StructureInputs) -> Result<Resource> {
        let flags = BuildFlags::PREFER_FAST_TRACE;
        let sizes = self.device.prebuild_info(&inputs, flags)?;
        let buffer = |bytes, state| {
            let desc = ResourceDesc::buffer(bytes).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
            self.resource(HeapType::Default, &desc, state)
        };
        let structure = buffer(sizes.result, ResourceStates::RAYTRACING_ACCELERATION_STRUCTURE)?;
        let scratch = buffer(sizes.scratch, ResourceStates::COMMON)?;
        let destination = structure.gpu_address();
        let desc = BuildDesc { inputs, flags, destination, source: 0, scratch: scratch.gpu_address() };
        self.list.build_acceleration_structure(&desc, &[]);
        self.submit()?;
        Ok(structure)
    }
}
