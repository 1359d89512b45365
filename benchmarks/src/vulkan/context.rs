//! The device, its memory and its one command buffer.

use std::ffi::CStr;

use anyhow::{Context as _, Result};
use ash::{ext, khr, vk};

use crate::scenes::{Encoding, Plan, Shape, Texture};

pub const RGBA8: vk::Format = vk::Format::R8G8B8A8_UNORM;

pub struct Context {
    /// Keeps the loader loaded.
    _entry: ash::Entry,
    pub device: ash::Device,
    /// Each of these two can be called only if the plan needs it.
    pub meshes: ext::mesh_shader::Device,
    pub structures: khr::acceleration_structure::Device,
    traces_rays: bool,
    memory_types: vk::PhysicalDeviceMemoryProperties,
    queue: vk::Queue,
    commands: vk::CommandBuffer,
}

#[derive(Clone, Copy)]
pub struct Image {
    pub handle: vk::Image,
    pub view: vk::ImageView,
    /// The layout in which it is read.
    pub layout: vk::ImageLayout,
    pub aspect: vk::ImageAspectFlags,
}

pub struct Buffer {
    pub handle: vk::Buffer,
    mapped: *mut u8,
}

fn all_of(aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange {
        aspect_mask,
        level_count: vk::REMAINING_MIP_LEVELS,
        layer_count: vk::REMAINING_ARRAY_LAYERS,
        ..Default::default()
    }
}

pub fn format_of(encoding: Encoding) -> vk::Format {
    match encoding {
        Encoding::Rgba8 => RGBA8,
        Encoding::Srgb => vk::Format::R8G8B8A8_SRGB,
        Encoding::Bc1 => vk::Format::BC1_RGBA_UNORM_BLOCK,
        Encoding::Half => vk::Format::R16G16B16A16_SFLOAT,
        Encoding::SmallFloat => vk::Format::B10G11R11_UFLOAT_PACK32,
        Encoding::Depth => vk::Format::D32_SFLOAT,
    }
}

/// The extent and the array layers of an image.
fn extent_of(shape: Shape, [width, height]: [u32; 2]) -> (vk::Extent3D, u32) {
    let depth = if shape == Shape::Volume { width } else { 1 };
    (vk::Extent3D { width, height, depth }, if shape == Shape::Cube { 6 } else { 1 })
}

fn whole_mip(image: &Image, mip_level: u32, shape: Shape, size: [u32; 2]) -> vk::BufferImageCopy {
    let (extent, layer_count) = extent_of(shape, size);
    let layers = vk::ImageSubresourceLayers { aspect_mask: image.aspect, mip_level, base_array_layer: 0, layer_count };
    vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent)
}

impl Context {
    /// On the one driver that the environment names.
    pub fn new(plan: Plan) -> Result<Context> {
        // SAFETY: see the head of `vulkan`.
        unsafe {
            let (entry, application) =
                (ash::Entry::load()?, vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2));
            let instance =
                entry.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
            let adapter = *instance.enumerate_physical_devices()?.first().context("the driver has no device")?;
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let features = vk::PhysicalDeviceFeatures::default().sampler_anisotropy(true).texture_compression_bc(true);
            let features = features.shader_sampled_image_array_dynamic_indexing(true);
            let mut newer = vk::PhysicalDeviceVulkan12Features::default()
                .shader_sampled_image_array_non_uniform_indexing(true)
                .scalar_block_layout(plan.fetches_mesh())
                .buffer_device_address(plan == Plan::Rays);
            let mut meshes = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true);
            let mut structures =
                vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
            let mut queries = vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true);
            let for_meshes = [ext::mesh_shader::NAME.as_ptr()];
            let for_rays =
                [khr::acceleration_structure::NAME, khr::deferred_host_operations::NAME, khr::ray_query::NAME]
                    .map(CStr::as_ptr);
            let info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_features(&features)
                .push_next(&mut newer);
            let info = match plan {
                Plan::Meshlets => info.enabled_extension_names(&for_meshes).push_next(&mut meshes),
                Plan::Rays => {
                    info.enabled_extension_names(&for_rays).push_next(&mut structures).push_next(&mut queries)
                }
                _ => info,
            };
            let device = instance.create_device(adapter, &info, None)?;
            let pool = vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
            let one = vk::CommandBufferAllocateInfo::default()
                .command_pool(device.create_command_pool(&pool, None)?)
                .command_buffer_count(1);
            let (commands, queue) = (device.allocate_command_buffers(&one)?[0], device.get_device_queue(0, 0));
            Ok(Context {
                memory_types: instance.get_physical_device_memory_properties(adapter),
                meshes: ext::mesh_shader::Device::new(&instance, &device),
                structures: khr::acceleration_structure::Device::new(&instance, &device),
                traces_rays: plan == Plan::Rays,
                _entry: entry,
                device,
                queue,
                commands,
            })
        }
    }

    /// Records, submits and waits.
    pub fn run(&self, record: impl FnOnce(vk::CommandBuffer)) -> Result<()> {
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: see the head of `vulkan`.
        unsafe {
            self.device.begin_command_buffer(self.commands, &once)?;
            record(self.commands);
            self.device.end_command_buffer(self.commands)?;
            self.device.queue_submit(
                self.queue,
                &[vk::SubmitInfo::default().command_buffers(&[self.commands])],
                vk::Fence::null(),
            )?;
            Ok(self.device.queue_wait_idle(self.queue)?)
        }
    }

    fn allocate(&self, needs: vk::MemoryRequirements) -> Result<vk::DeviceMemory> {
        let shared = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
        let fits = |&index: &usize| {
            needs.memory_type_bits >> index & 1 != 0
                && self.memory_types.memory_types[index].property_flags.contains(shared)
        };
        let index = (0..vk::MAX_MEMORY_TYPES).find(fits).context("no memory type is coherent with the CPU")?;
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index as u32);
        let mut addressed = vk::MemoryAllocateFlagsInfo::default().flags(vk::MemoryAllocateFlags::DEVICE_ADDRESS);
        let info = if self.traces_rays { info.push_next(&mut addressed) } else { info };
        // SAFETY: see the head of `vulkan`.
        Ok(unsafe { self.device.allocate_memory(&info, None)? })
    }

    pub fn empty_buffer(&self, bytes: usize) -> Result<(Buffer, vk::DeviceMemory)> {
        use vk::BufferUsageFlags as Usage;
        let mut usage = Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::STORAGE_BUFFER;
        usage |= Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        if self.traces_rays {
            usage |= Usage::SHADER_DEVICE_ADDRESS
                | Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR
                | Usage::ACCELERATION_STRUCTURE_STORAGE_KHR;
        }
        // SAFETY: see the head of `vulkan`.
        unsafe {
            let handle = self
                .device
                .create_buffer(&vk::BufferCreateInfo::default().size(bytes.max(32) as u64).usage(usage), None)?;
            let memory = self.allocate(self.device.get_buffer_memory_requirements(handle))?;
            self.device.bind_buffer_memory(handle, memory, 0)?;
            Ok((
                Buffer {
                    handle,
                    mapped: self.device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default())?.cast(),
                },
                memory,
            ))
        }
    }

    pub fn buffer(&self, bytes: &[u8]) -> Result<Buffer> {
        let (buffer, _) = self.empty_buffer(bytes.len())?;
        // SAFETY: the mapping is at least this long.
        unsafe { buffer.mapped.copy_from(bytes.as_ptr(), bytes.len()) };
        Ok(buffer)
    }

    pub fn image(
        &self,
        format: vk::Format,
        (shape, size): (Shape, [u32; 2]),
        mips: u32,
        samples: u32,
        usage: vk::ImageUsageFlags,
    ) -> Result<Image> {
        let (extent, layers) = extent_of(shape, size);
        let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).usage(usage);
        let info = info.extent(extent).mip_levels(mips).array_layers(layers);
        let (info, view_type) = match shape {
            Shape::Flat => (info, vk::ImageViewType::TYPE_2D),
            Shape::Cube => (info.flags(vk::ImageCreateFlags::CUBE_COMPATIBLE), vk::ImageViewType::CUBE),
            Shape::Volume => (info.image_type(vk::ImageType::TYPE_3D), vk::ImageViewType::TYPE_3D),
        };
        let aspect =
            if format == vk::Format::D32_SFLOAT { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR };
        // SAFETY: see the head of `vulkan`.
        unsafe {
            let handle = self.device.create_image(&info.samples(vk::SampleCountFlags::from_raw(samples)), None)?;
            self.device.bind_image_memory(
                handle,
                self.allocate(self.device.get_image_memory_requirements(handle))?,
                0,
            )?;
            let view = vk::ImageViewCreateInfo::default().image(handle).view_type(view_type).format(format);
            let view = self.device.create_image_view(&view.subresource_range(all_of(aspect)), None)?;
            Ok(Image { handle, view, layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL, aspect })
        }
    }

    pub fn texture(&self, texture: &Texture) -> Result<Image> {
        let (usage, copying) =
            (vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST, vk::ImageLayout::TRANSFER_DST_OPTIMAL);
        let image = self.image(
            format_of(texture.encoding),
            (texture.shape, texture.size),
            texture.mips.len() as u32,
            1,
            usage,
        )?;
        self.run(|commands| self.transition(commands, &image, vk::ImageLayout::UNDEFINED, copying))?;
        for mip in 0..texture.mips.len() {
            let ((bytes, _), region) =
                (texture.encoded(mip), whole_mip(&image, mip as u32, texture.shape, texture.mip_size(mip)));
            let (staging, memory) = self.empty_buffer(bytes.len())?;
            // SAFETY: the mapping is long enough, and the copy has finished when the buffer goes.
            unsafe {
                staging.mapped.copy_from(bytes.as_ptr(), bytes.len());
                self.run(|commands| {
                    self.device.cmd_copy_buffer_to_image(commands, staging.handle, image.handle, copying, &[region])
                })?;
                self.device.destroy_buffer(staging.handle, None);
                self.device.free_memory(memory, None);
            }
        }
        self.run(|commands| self.transition(commands, &image, copying, image.layout))?;
        Ok(image)
    }

    /// The image must be in the general layout.
    pub fn read_back(&self, image: &Image, size: [u32; 2], encoding: Encoding) -> Result<Vec<u8>> {
        let bytes = encoding.texel_bytes() * size[0] as usize * size[1] as usize;
        let (buffer, _) = self.empty_buffer(bytes)?;
        // SAFETY: the mapping is `bytes` long, and the copy has finished when it is read.
        unsafe {
            self.run(|commands| {
                self.barrier(commands, &[]);
                self.device.cmd_copy_image_to_buffer(
                    commands,
                    image.handle,
                    vk::ImageLayout::GENERAL,
                    buffer.handle,
                    &[whole_mip(image, 0, Shape::Flat, size)],
                );
            })?;
            Ok(std::slice::from_raw_parts(buffer.mapped, bytes).to_vec())
        }
    }

    pub fn transition(&self, commands: vk::CommandBuffer, image: &Image, old: vk::ImageLayout, new: vk::ImageLayout) {
        let barrier = vk::ImageMemoryBarrier::default().image(image.handle).old_layout(old).new_layout(new);
        self.barrier(commands, &[barrier.subresource_range(all_of(image.aspect))]);
    }

    /// All that follows sees all that came before.
    pub fn barrier(&self, commands: vk::CommandBuffer, images: &[vk::ImageMemoryBarrier]) {
        let (all, access) =
            (vk::PipelineStageFlags::ALL_COMMANDS, vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        let memory = vk::MemoryBarrier::default().src_access_mask(access).dst_access_mask(access);
        // SAFETY: see the head of `vulkan`.
        unsafe { self.device.cmd_pipeline_barrier(commands, all, all, Default::default(), &[memory], &[], images) }
    }
}
