//! The acceleration structures of a mesh.

use anyhow::Result;
use ash::vk::{self, AccelerationStructureGeometryDataKHR as Data, AccelerationStructureTypeKHR as Level};

use super::context::Context;
use crate::scenes::{Instance, Mesh, Vertex};

impl Context {
    /// A top level with one instance.
    pub fn top_level(&self, mesh: &Mesh, [vertices, indices]: [vk::Buffer; 2]) -> Result<vk::AccelerationStructureKHR> {
        let input = |buffer| vk::DeviceOrHostAddressConstKHR { device_address: self.address(buffer) };
        let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
            .vertex_format(vk::Format::R32G32B32_SFLOAT)
            .vertex_data(input(vertices))
            .vertex_stride(size_of::<Vertex>() as u64)
            .max_vertex(mesh.vertices.len() as u32 - 1)
            .index_type(vk::IndexType::UINT32)
            .index_data(input(indices));
        let bottom = self.build(Level::BOTTOM_LEVEL, Data { triangles }, mesh.indices.len() as u32 / 3)?;
        let info = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(bottom);
        // SAFETY: see the head of `vulkan`.
        let instance = Instance::of(unsafe { self.structures.get_acceleration_structure_device_address(&info) });
        let data = input(self.buffer(bytemuck::bytes_of(&instance))?.handle);
        let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default().data(data);
        self.build(Level::TOP_LEVEL, Data { instances }, 1)
    }

    fn address(&self, buffer: vk::Buffer) -> vk::DeviceAddress {
        // SAFETY: see the head of `vulkan`.
        unsafe { self.device.get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(buffer)) }
    }

    fn build(&self, level: Level, data: Data, count: u32) -> Result<vk::AccelerationStructureKHR> {
        let sort =
            if level == Level::TOP_LEVEL { vk::GeometryTypeKHR::INSTANCES } else { vk::GeometryTypeKHR::TRIANGLES };
        let geometry = vk::AccelerationStructureGeometryKHR::default().geometry_type(sort).geometry(data);
        let geometries = [geometry.flags(vk::GeometryFlagsKHR::OPAQUE)];
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(level)
            .flags(vk::BuildAccelerationStructureFlagsKHR::PREFER_FAST_TRACE)
            .geometries(&geometries);
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(count);
        let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
        // SAFETY: see the head of `vulkan`. The build has finished when the scratch buffer goes.
        unsafe {
            let on_device = vk::AccelerationStructureBuildTypeKHR::DEVICE;
            self.structures.get_acceleration_structure_build_sizes(on_device, &info, &[count], &mut sizes);
            let (storage, _) = self.empty_buffer(sizes.acceleration_structure_size as usize)?;
            let (scratch, scratch_memory) = self.empty_buffer(sizes.build_scratch_size as usize)?;
            let creation = vk::AccelerationStructureCreateInfoKHR::default()
                .ty(level)
                .buffer(storage.handle)
                .size(sizes.acceleration_structure_size);
            let structure = self.structures.create_acceleration_structure(&creation, None)?;
            let scratch_address = vk::DeviceOrHostAddressKHR { device_address: self.address(scratch.handle) };
            let info = info.dst_acceleration_structure(structure).scratch_data(scratch_address);
            self.run(|commands| {
                self.structures.cmd_build_acceleration_structures(commands, &[info], &[&[range]]);
                self.barrier(commands, &[]);
            })?;
            self.device.destroy_buffer(scratch.handle, None);
            self.device.free_memory(scratch_memory, None);
            Ok(structure)
        }
    }
}
