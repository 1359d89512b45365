//! The scene's attachments and subpasses.

use anyhow::Result;
use ash::vk::{self, AttachmentLoadOp as Load, ImageLayout as Layout, ImageUsageFlags as Usage};

use super::context::{Context, Image, RGBA8, format_of};
use crate::scenes::{Encoding, Plan, Scene, Shape};

const G_BUFFER_FORMATS: [vk::Format; 3] =
    [RGBA8, vk::Format::A2B10G10R10_UNORM_PACK32, vk::Format::R16G16B16A16_SFLOAT];

pub struct RenderPass {
    pub handle: vk::RenderPass,
    pub framebuffer: vk::Framebuffer,
    pub clear_values: Vec<vk::ClearValue>,
    pub g_buffer: Vec<Image>,
}

#[derive(Default)]
struct Attachments {
    descriptions: Vec<vk::AttachmentDescription>,
    images: Vec<Image>,
    clear_values: Vec<vk::ClearValue>,
}

impl Attachments {
    /// It is cleared if it has a value, and is not stored.
    fn add(
        &mut self,
        image: Image,
        format: vk::Format,
        samples: u32,
        clear: Option<[f32; 4]>,
    ) -> vk::AttachmentReference {
        let is_depth = format == vk::Format::D32_SFLOAT;
        let layout = if is_depth { Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL } else { Layout::COLOR_ATTACHMENT_OPTIMAL };
        self.descriptions.push(vk::AttachmentDescription {
            format,
            samples: vk::SampleCountFlags::from_raw(samples),
            load_op: if clear.is_some() { Load::CLEAR } else { Load::DONT_CARE },
            store_op: vk::AttachmentStoreOp::DONT_CARE,
            stencil_load_op: Load::DONT_CARE,
            stencil_store_op: vk::AttachmentStoreOp::DONT_CARE,
            final_layout: layout,
            ..Default::default()
        });
        self.images.push(image);
        // Depth shares its place in the union with red.
        self.clear_values.push(vk::ClearValue { color: vk::ClearColorValue { float32: clear.unwrap_or_default() } });
        vk::AttachmentReference { attachment: self.images.len() as u32 - 1, layout }
    }
}

impl RenderPass {
    pub fn new(context: &Context, scene: &Scene, picture: &Image) -> Result<RenderPass> {
        let (mut all, samples) = (Attachments::default(), scene.samples());
        let is_depth_only = scene.target == Encoding::Depth;
        let far = Some([1.0, 0.0, 0.0, 0.0]);
        let clear = if is_depth_only { far } else { scene.background.filter(|_| samples == 1) };
        let output = [all.add(*picture, format_of(scene.target), 1, clear)];
        (all.descriptions[0].store_op, all.descriptions[0].final_layout) =
            (vk::AttachmentStoreOp::STORE, Layout::GENERAL);
        let mut transient = |format, usage, clear| -> Result<_> {
            let image =
                context.image(format, (Shape::Flat, scene.size), 1, samples, usage | Usage::TRANSIENT_ATTACHMENT)?;
            Ok(all.add(image, format, samples, clear))
        };
        let colors = match scene.plan {
            Plan::Deferred => {
                let usage = Usage::COLOR_ATTACHMENT | Usage::INPUT_ATTACHMENT;
                G_BUFFER_FORMATS
                    .iter()
                    .map(|&format| transient(format, usage, Some([0.0; 4])))
                    .collect::<Result<_>>()?
            }
            _ if is_depth_only => Vec::new(),
            _ if samples > 1 => vec![transient(RGBA8, Usage::COLOR_ATTACHMENT, scene.background)?],
            _ => output.to_vec(),
        };
        let depth = match scene.has_depth {
            true if is_depth_only => Some(output[0]),
            true => Some(transient(vk::Format::D32_SFLOAT, Usage::DEPTH_STENCIL_ATTACHMENT, far)?),
            false => None,
        };

        let mut subpasses = vec![vk::SubpassDescription::default().color_attachments(&colors)];
        if samples > 1 {
            subpasses[0] = subpasses[0].resolve_attachments(&output);
        }
        if let Some(depth) = &depth {
            subpasses[0] = subpasses[0].depth_stencil_attachment(depth);
        }
        let inputs: Vec<_> = colors.iter().map(|color| color.layout(Layout::SHADER_READ_ONLY_OPTIMAL)).collect();
        let (mut dependencies, mut g_buffer) = (Vec::new(), Vec::new());
        if scene.plan == Plan::Deferred {
            g_buffer = all.images[1..=colors.len()].to_vec();
            subpasses.push(vk::SubpassDescription::default().input_attachments(&inputs).color_attachments(&output));
            dependencies.push(vk::SubpassDependency {
                src_subpass: 0,
                dst_subpass: 1,
                src_stage_mask: vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
                dst_stage_mask: vk::PipelineStageFlags::FRAGMENT_SHADER,
                src_access_mask: vk::AccessFlags::COLOR_ATTACHMENT_WRITE,
                dst_access_mask: vk::AccessFlags::INPUT_ATTACHMENT_READ,
                dependency_flags: vk::DependencyFlags::BY_REGION,
            });
        }
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&all.descriptions)
            .subpasses(&subpasses)
            .dependencies(&dependencies);
        let views: Vec<_> = all.images.iter().map(|image| image.view).collect();
        let framebuffer = vk::FramebufferCreateInfo::default()
            .attachments(&views)
            .width(scene.size[0])
            .height(scene.size[1])
            .layers(1);
        // SAFETY: see the head of `vulkan`.
        unsafe {
            let handle = context.device.create_render_pass(&info, None)?;
            let framebuffer = context.device.create_framebuffer(&framebuffer.render_pass(handle), None)?;
            Ok(RenderPass { handle, framebuffer, clear_values: all.clear_values, g_buffer })
        }
    }
}
