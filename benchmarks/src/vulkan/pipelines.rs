//! Descriptor sets and pipelines. The bindings are those of scenes.hlsl.

use std::ffi::CString;
use std::fs::File;

use anyhow::{Context as _, Result};
use ash::vk::{self, DescriptorType as Type, ShaderStageFlags as Stages};

use super::context::{Context, Image};
use crate::scenes::{Constants, Depth, Factor, Input, Plan, Scene, Vertex};

const MOST_SETS: u32 = 16;
const SAMPLER_BINDINGS: [u32; 3] = [1, 6, 7];
/// Those of geometry.glsl.
const MESH_BINDINGS: [u32; 2] = [13, 14];
const STRUCTURE_BINDING: u32 = 15;

fn first_stage(plan: Plan) -> Stages {
    if plan == Plan::Meshlets { Stages::MESH_EXT } else { Stages::VERTEX }
}

/// An input's binding, and its place in that.
fn binding_of(Input(slot): Input) -> [u32; 2] {
    let binding = slot.min(Input::material(0).0);
    [8 + binding, slot - binding]
}

pub struct Layout {
    pub handle: vk::PipelineLayout,
    pub stages: Stages,
    set_layout: vk::DescriptorSetLayout,
    pool: vk::DescriptorPool,
    /// Each with its binding.
    samplers: [(u32, vk::Sampler); 3],
    inputs: Vec<(Input, Image)>,
    /// Those that follow the texture and its sampler.
    extra_bindings: Vec<(u32, Type)>,
}

impl Layout {
    pub fn new(context: &Context, scene: &Scene) -> Result<Layout> {
        let &Scene { plan, anisotropy, .. } = scene;
        let inputs = scene.inputs.iter().map(|(input, texture)| Ok((*input, context.texture(texture)?)));
        let inputs: Vec<_> = inputs.collect::<Result<_>>()?;
        let extra_bindings = match plan {
            Plan::Forward | Plan::Meshlets => Vec::new(),
            Plan::Deferred => (3..6).map(|binding| (binding, Type::INPUT_ATTACHMENT)).collect(),
            Plan::Blur | Plan::Compute(_) | Plan::Rays => vec![(2, Type::STORAGE_IMAGE)],
        };
        let stages =
            if scene.compute_shader().is_some() { Stages::COMPUTE } else { first_stage(plan) | Stages::FRAGMENT };
        let binding = |(binding, ty): (u32, Type), count: u32| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(ty)
                .descriptor_count(count)
                .stage_flags(if ty == Type::INPUT_ATTACHMENT { Stages::FRAGMENT } else { stages })
        };
        let mut bindings = vec![binding((0, Type::SAMPLED_IMAGE), 1)];
        bindings.extend(SAMPLER_BINDINGS.map(|sampler| binding((sampler, Type::SAMPLER), 1)));
        bindings.extend(extra_bindings.iter().map(|&extra| binding(extra, 1)));
        for array in inputs.chunk_by(|(a, _), (b, _)| binding_of(*a)[0] == binding_of(*b)[0]) {
            bindings.push(binding((binding_of(array[0].0)[0], Type::SAMPLED_IMAGE), array.len() as u32));
        }
        if plan.fetches_mesh() {
            bindings.extend(MESH_BINDINGS.map(|buffer| binding((buffer, Type::STORAGE_BUFFER), 1)));
        }
        bindings
            .extend((plan == Plan::Rays).then(|| binding((STRUCTURE_BINDING, Type::ACCELERATION_STRUCTURE_KHR), 1)));
        let size = |binding: &vk::DescriptorSetLayoutBinding| vk::DescriptorPoolSize {
            ty: binding.descriptor_type,
            descriptor_count: MOST_SETS * binding.descriptor_count,
        };
        let sizes: Vec<_> = bindings.iter().map(size).collect();
        let pushed = [vk::PushConstantRange { stage_flags: stages, offset: 0, size: size_of::<Constants>() as u32 }];
        let sampler = vk::SamplerCreateInfo::default().min_filter(vk::Filter::LINEAR).mag_filter(vk::Filter::LINEAR);
        let sampler = sampler.mipmap_mode(vk::SamplerMipmapMode::LINEAR).max_lod(vk::LOD_CLAMP_NONE);
        let sampler = anisotropy.map_or(sampler, |most| sampler.anisotropy_enable(true).max_anisotropy(most as f32));
        let edge = vk::SamplerAddressMode::CLAMP_TO_EDGE;
        let clamped = sampler.anisotropy_enable(false).address_mode_u(edge).address_mode_v(edge).address_mode_w(edge);
        let comparing = clamped.compare_enable(true).compare_op(vk::CompareOp::LESS);
        let device = &context.device;
        // SAFETY: see the head of `vulkan`.
        unsafe {
            let sets = [device.create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            )?];
            let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&pushed);
            Ok(Layout {
                handle: device.create_pipeline_layout(&layout, None)?,
                pool: device.create_descriptor_pool(
                    &vk::DescriptorPoolCreateInfo::default().max_sets(MOST_SETS).pool_sizes(&sizes),
                    None,
                )?,
                samplers: [
                    (SAMPLER_BINDINGS[0], device.create_sampler(&sampler, None)?),
                    (SAMPLER_BINDINGS[1], device.create_sampler(&clamped, None)?),
                    (SAMPLER_BINDINGS[2], device.create_sampler(&comparing, None)?),
                ],
                inputs,
                set_layout: sets[0],
                stages,
                extra_bindings,
            })
        }
    }

    pub fn set(&self, context: &Context, texture: &Image, extras: &[&Image]) -> Result<vk::DescriptorSet> {
        let layouts = [self.set_layout];
        let one = vk::DescriptorSetAllocateInfo::default().descriptor_pool(self.pool).set_layouts(&layouts);
        // SAFETY: see the head of `vulkan`.
        let set = unsafe { context.device.allocate_descriptor_sets(&one)?[0] };
        let write = |[binding, element]: [u32; 2], ty: Type, image: &Image, sampler: vk::Sampler| {
            let image_layout = if ty == Type::STORAGE_IMAGE { vk::ImageLayout::GENERAL } else { image.layout };
            let info = [vk::DescriptorImageInfo { sampler, image_view: image.view, image_layout }];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(binding)
                .dst_array_element(element)
                .descriptor_type(ty)
                .image_info(&info);
            // SAFETY: see the head of `vulkan`.
            unsafe { context.device.update_descriptor_sets(&[write], &[]) };
        };
        let none = vk::Sampler::null();
        write([0, 0], Type::SAMPLED_IMAGE, texture, none);
        self.samplers.iter().for_each(|&(binding, sampler)| write([binding, 0], Type::SAMPLER, texture, sampler));
        self.extra_bindings.iter().zip(extras).for_each(|(&(binding, ty), image)| write([binding, 0], ty, image, none));
        self.inputs.iter().for_each(|(input, image)| write(binding_of(*input), Type::SAMPLED_IMAGE, image, none));
        Ok(set)
    }

    pub fn compute_pipeline(&self, context: &Context, name: &str) -> Result<vk::Pipeline> {
        let shader = Shader::load(context, name)?;
        let info = vk::ComputePipelineCreateInfo::default().stage(shader.stage(Stages::COMPUTE)).layout(self.handle);
        // SAFETY: see the head of `vulkan`.
        Ok(unsafe { context.device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }
            .map_err(|(_, error)| error)?[0])
    }

    pub fn pipeline(
        &self,
        context: &Context,
        scene: &Scene,
        index: usize,
        pass: vk::RenderPass,
    ) -> Result<vk::Pipeline> {
        let (pipeline, [width, height]) = (scene.pipelines[index], scene.size);
        let vertex_shader = Shader::load(context, pipeline.vertex_shader)?;
        let pixel_shader = pipeline.pixel_shader.map(|name| Shader::load(context, name)).transpose()?;
        let mut stages = vec![vertex_shader.stage(first_stage(scene.plan))];
        stages.extend(pixel_shader.as_ref().map(|shader| shader.stage(Stages::FRAGMENT)));
        let buffers = [vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32)];
        let attributes =
            [(0, vk::Format::R32G32B32_SFLOAT), (1, vk::Format::R32G32B32_SFLOAT), (2, vk::Format::R32G32_SFLOAT)].map(
                |(location, format)| vk::VertexInputAttributeDescription {
                    location,
                    binding: 0,
                    format,
                    offset: 12 * location,
                },
            );
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&buffers)
            .vertex_attribute_descriptions(&attributes);
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        // A negative height makes y point up, as in Direct3D.
        let viewports = [vk::Viewport {
            y: height as f32,
            width: width as f32,
            height: -(height as f32),
            max_depth: 1.0,
            ..Default::default()
        }];
        let scissors = [vk::Extent2D { width, height }.into()];
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
        let culled = if pipeline.culls_back { vk::CullModeFlags::BACK } else { vk::CullModeFlags::NONE };
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(culled)
            .front_face(vk::FrontFace::CLOCKWISE)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(scene.samples()));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_compare_op(if pipeline.depth == Depth::Equal { vk::CompareOp::EQUAL } else { vk::CompareOp::LESS })
            .depth_test_enable(pipeline.depth != Depth::Off)
            .depth_write_enable(pipeline.depth == Depth::Less);
        let target = if pixel_shader.is_some() { target_blend(pipeline.blend) } else { Default::default() };
        let targets = vec![target; scene.targets_of(index)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&targets);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(self.handle)
            .render_pass(pass)
            .subpass(scene.is_lighting(index).into());
        // SAFETY: see the head of `vulkan`.
        Ok(unsafe { context.device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) }
            .map_err(|(_, error)| error)?[0])
    }
}

/// Gives a set the vertices and the indices, and their structure if there is one.
pub fn bind_geometry(
    context: &Context,
    set: vk::DescriptorSet,
    buffers: [vk::Buffer; 2],
    structure: Option<vk::AccelerationStructureKHR>,
) {
    let write = |binding, ty| vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding).descriptor_type(ty);
    // SAFETY: see the head of `vulkan`.
    let update = |write: vk::WriteDescriptorSet| unsafe { context.device.update_descriptor_sets(&[write], &[]) };
    for (binding, buffer) in MESH_BINDINGS.into_iter().zip(buffers) {
        let whole = vk::DescriptorBufferInfo { buffer, offset: 0, range: vk::WHOLE_SIZE };
        update(write(binding, Type::STORAGE_BUFFER).buffer_info(&[whole]));
    }
    if structure.is_some() {
        let mut info =
            vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(structure.as_slice());
        update(write(STRUCTURE_BINDING, Type::ACCELERATION_STRUCTURE_KHR).descriptor_count(1).push_next(&mut info));
    }
}

struct Shader {
    module: vk::ShaderModule,
    entry: CString,
}

impl Shader {
    fn load(context: &Context, name: &str) -> Result<Shader> {
        let mut file =
            File::open(format!("{}/{name}.spv", crate::WORK)).context("benchmarks/run compiles the shaders")?;
        let code = ash::util::read_spv(&mut file)?;
        // SAFETY: see the head of `vulkan`.
        let module =
            unsafe { context.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)? };
        Ok(Shader { module, entry: CString::new(name)? })
    }

    fn stage(&self, stage: Stages) -> vk::PipelineShaderStageCreateInfo<'_> {
        vk::PipelineShaderStageCreateInfo::default().stage(stage).module(self.module).name(&self.entry)
    }
}

fn target_blend(blend: Option<[Factor; 2]>) -> vk::PipelineColorBlendAttachmentState {
    let opaque = vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
    let Some(factors) = blend else { return opaque };
    let [source, destination] = factors.map(|factor| match factor {
        Factor::One => vk::BlendFactor::ONE,
        Factor::SrcAlpha => vk::BlendFactor::SRC_ALPHA,
        Factor::InvSrcAlpha => vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
    });
    let color = opaque.blend_enable(true).src_color_blend_factor(source).dst_color_blend_factor(destination);
    color.src_alpha_blend_factor(source).dst_alpha_blend_factor(destination)
}
