//! Descriptor sets and pipelines. The bindings are those of scenes.hlsl.

use std::ffi::CString;
use std::fs::File;

use anyhow::{Context as _, Result};
use ash::vk::{self, DescriptorType as Type, ShaderStageFlags as Stages};

use super::context::{Context, Image};
use crate::scenes::{Constants, Factor, Plan, Scene, Vertex};

const MOST_SETS: u32 = 16;

pub struct Layout {
    pub handle: vk::PipelineLayout,
    pub stages: Stages,
    set_layout: vk::DescriptorSetLayout,
    pool: vk::DescriptorPool,
    sampler: vk::Sampler,
    /// Those that follow the texture and the sampler.
    extra_bindings: Vec<(u32, Type)>,
}

impl Layout {
    pub fn new(context: &Context, &Scene { plan, anisotropy, .. }: &Scene) -> Result<Layout> {
        let extra_bindings = match plan {
            Plan::Forward => Vec::new(),
            Plan::Deferred => (3..6).map(|binding| (binding, Type::INPUT_ATTACHMENT)).collect(),
            Plan::Blur => vec![(2, Type::STORAGE_IMAGE)],
        };
        let (readers, stages) = match plan {
            Plan::Blur => (Stages::COMPUTE, Stages::COMPUTE),
            _ => (Stages::FRAGMENT, Stages::VERTEX | Stages::FRAGMENT),
        };
        let all = [&[(0, Type::SAMPLED_IMAGE), (1, Type::SAMPLER)][..], &extra_bindings].concat();
        let binding = |&(binding, ty): &(u32, Type)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(ty)
                .descriptor_count(1)
                .stage_flags(readers)
        };
        let bindings: Vec<_> = all.iter().map(binding).collect();
        let sizes: Vec<_> =
            all.iter().map(|&(_, ty)| vk::DescriptorPoolSize { ty, descriptor_count: MOST_SETS }).collect();
        let pushed = [vk::PushConstantRange { stage_flags: stages, offset: 0, size: size_of::<Constants>() as u32 }];
        let sampler = vk::SamplerCreateInfo::default().min_filter(vk::Filter::LINEAR).mag_filter(vk::Filter::LINEAR);
        let sampler = sampler.mipmap_mode(vk::SamplerMipmapMode::LINEAR).max_lod(vk::LOD_CLAMP_NONE);
        let sampler = anisotropy.map_or(sampler, |most| sampler.anisotropy_enable(true).max_anisotropy(most as f32));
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
                sampler: device.create_sampler(&sampler, None)?,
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
        let common = [(0, Type::SAMPLED_IMAGE), (1, Type::SAMPLER)].map(|binding| (binding, texture));
        for ((binding, ty), image) in
            common.into_iter().chain(self.extra_bindings.iter().copied().zip(extras.iter().copied()))
        {
            let image_layout = if ty == Type::STORAGE_IMAGE { vk::ImageLayout::GENERAL } else { image.layout };
            let info = [vk::DescriptorImageInfo { sampler: self.sampler, image_view: image.view, image_layout }];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(binding)
                .descriptor_type(ty)
                .image_info(&info);
            // SAFETY: see the head of `vulkan`.
            unsafe { context.device.update_descriptor_sets(&[write], &[]) };
        }
        Ok(set)
    }

    pub fn blur_pipeline(&self, context: &Context) -> Result<vk::Pipeline> {
        let shader = Shader::load(context, "cs_blur")?;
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
        let shaders = [Shader::load(context, "vs_mesh")?, Shader::load(context, pipeline.pixel_shader)?];
        let stages = [shaders[0].stage(Stages::VERTEX), shaders[1].stage(Stages::FRAGMENT)];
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
        let depth = vk::PipelineDepthStencilStateCreateInfo::default().depth_compare_op(vk::CompareOp::LESS);
        let depth = depth.depth_test_enable(pipeline.tests_depth).depth_write_enable(pipeline.tests_depth);
        let targets = vec![
            target_blend(pipeline.blend);
            if scene.plan == Plan::Deferred && !scene.is_lighting(index) { 3 } else { 1 }
        ];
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
