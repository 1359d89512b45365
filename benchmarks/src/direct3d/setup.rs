//! The device, and the making of what a scene needs.

use std::cell::Cell;
use std::fs;

use anyhow::Result;
use tilepass::*;

use crate::scenes::{self, Encoding, Factor, Plan, Scene};

pub const G_BUFFER_FORMATS: [Format; 3] = [Format::R8G8B8A8Unorm, Format::R10G10B10A2Unorm, Format::R16G16B16A16Float];
const MOST_IMAGES: u32 = 16;

pub struct Setup {
    pub device: Device,
    pub list: CommandList,
    pub root: RootSignature,
    /// Each image's SRV, then each image's UAV.
    pub views: DescriptorHeap,
    targets: DescriptorHeap,
    depths: DescriptorHeap,
    images: u32,
    queue: CommandQueue,
    allocator: CommandAllocator,
}

/// Only the views that its flags allow are filled in.
pub struct Image {
    pub resource: Resource,
    pub target: CpuDescriptorHandle,
    pub srv: GpuDescriptorHandle,
    pub uav: GpuDescriptorHandle,
    state: Cell<ResourceStates>,
}

impl Image {
    pub fn transition(&self, list: &mut CommandList, after: ResourceStates) {
        let before = self.state.replace(after);
        if before != after {
            list.resource_barrier(&[ResourceBarrier::transition(&self.resource, before, after)]);
        }
    }

    pub fn used(&self, beginning: BeginningAccess, ending: EndingAccess) -> PassTarget {
        PassTarget { view: self.target, beginning, ending }
    }
}

impl Setup {
    pub fn new(scene: &Scene) -> Result<Setup> {
        let device = Device::new(&DeviceDesc::default().with_environment()?)?;
        device.info_queue().set_muted(true);
        let heap = |kind, count| {
            device.create_descriptor_heap(&DescriptorHeapDesc {
                kind,
                count,
                shader_visible: kind == DescriptorHeapType::CbvSrvUav,
            })
        };
        let table = |kind, register, count| RootParameter::table(&[DescriptorRange::new(kind, register, count)]);
        let trilinear = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, AddressMode::Wrap);
        let anisotropic = |max_anisotropy| Sampler { filter: Filter::ANISOTROPIC, max_anisotropy, ..trilinear };
        let root = device.create_root_signature(&RootSignatureDesc {
            parameters: vec![
                RootParameter::constants(0, 20),
                table(RangeType::Srv, 0, 1),
                table(RangeType::Srv, 1, 3),
                table(RangeType::Uav, 0, 1),
            ],
            static_samplers: vec![StaticSampler::new(0, scene.anisotropy.map_or(trilinear, anisotropic))],
            flags: RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT,
        })?;
        let allocator = device.create_command_allocator(CommandListType::Direct)?;
        Ok(Setup {
            list: device.create_command_list(CommandListType::Direct, &allocator, None)?,
            views: heap(DescriptorHeapType::CbvSrvUav, 2 * MOST_IMAGES)?,
            targets: heap(DescriptorHeapType::Rtv, MOST_IMAGES)?,
            depths: heap(DescriptorHeapType::Dsv, MOST_IMAGES)?,
            images: 0,
            queue: device.create_command_queue(CommandListType::Direct)?,
            root,
            allocator,
            device,
        })
    }

    pub fn submit(&mut self) -> Result<()> {
        self.list.close()?;
        self.queue.execute_command_lists(&[&self.list]);
        self.queue.wait_until_idle()?;
        self.allocator.reset()?;
        Ok(self.list.reset(&self.allocator, None)?)
    }

    fn resource(&self, heap: HeapType, desc: &ResourceDesc, state: ResourceStates) -> Result<Resource> {
        Ok(self.device.create_committed_resource(heap, HeapFlags::empty(), desc, state)?)
    }

    pub fn buffer(&self, bytes: &[u8]) -> Result<Resource> {
        let buffer = self.resource(
            HeapType::Upload,
            &ResourceDesc::buffer(bytes.len().max(32) as u64),
            ResourceStates::GENERIC_READ,
        )?;
        buffer.write(0, bytes)?;
        Ok(buffer)
    }

    pub fn image(&mut self, desc: &ResourceDesc) -> Result<Image> {
        let (index, is_depth) = (self.images, desc.format.is_depth());
        let state = if is_depth { ResourceStates::DEPTH_WRITE } else { ResourceStates::COMMON };
        let (device, resource) = (&self.device, self.resource(HeapType::Default, desc, state)?);
        let target = if is_depth { &self.depths } else { &self.targets }.cpu_handle(index);
        if is_depth {
            device.create_depth_stencil_view(Some(&resource), &TargetViewDesc::default(), target);
        } else {
            device.create_shader_resource_view(Some(&resource), &ViewDesc::default(), self.views.cpu_handle(index));
        }
        if desc.flags.contains(ResourceFlags::ALLOW_RENDER_TARGET) {
            device.create_render_target_view(Some(&resource), &TargetViewDesc::default(), target);
        }
        if desc.flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS) {
            device.create_unordered_access_view(
                Some(&resource),
                None,
                &ViewDesc::default(),
                self.views.cpu_handle(MOST_IMAGES + index),
            );
        }
        self.images += 1;
        let [srv, uav] = [index, MOST_IMAGES + index].map(|index| self.views.gpu_handle(index));
        Ok(Image { resource, target, srv, uav, state: state.into() })
    }

    pub fn texture(&mut self, texture: &scenes::Texture) -> Result<Image> {
        let mip_levels = texture.mips.len() as u32;
        let format = match texture.encoding {
            Encoding::Rgba8 => Format::R8G8B8A8Unorm,
            Encoding::Srgb => Format::R8G8B8A8UnormSrgb,
            Encoding::Bc1 => Format::Bc1Unorm,
        };
        let desc = ResourceDesc { mip_levels, ..ResourceDesc::texture_2d(format, texture.size[0], texture.size[1]) };
        let (image, layout) = (self.image(&desc)?, self.device.copyable_footprints(&desc, 0..mip_levels, 0)?);
        let staging =
            self.resource(HeapType::Upload, &ResourceDesc::buffer(layout.total_bytes), ResourceStates::GENERIC_READ)?;
        image.transition(&mut self.list, ResourceStates::COPY_DEST);
        for (mip, CopyableFootprint { footprint, .. }) in (0..).zip(layout.subresources) {
            let (bytes, row_bytes) = texture.encoded(mip as usize);
            for (y, row) in (0..).zip(bytes.chunks(row_bytes)) {
                staging.write(footprint.offset + y * u64::from(footprint.row_pitch), row)?;
            }
            self.list.copy_texture_region(
                CopyLocation::Subresource(&image.resource, mip),
                [0; 3],
                CopyLocation::Footprint(&staging, footprint),
                None,
            );
        }
        image.transition(&mut self.list, ResourceStates::ALL_SHADER_RESOURCE);
        self.submit()?;
        Ok(image)
    }

    /// The picture's rows must need no padding.
    pub fn read_back(&mut self, image: &Image) -> Result<Vec<u8>> {
        let layout = self.device.copyable_footprints(image.resource.desc(), 0..1, 0)?;
        let buffer =
            self.resource(HeapType::Readback, &ResourceDesc::buffer(layout.total_bytes), ResourceStates::COPY_DEST)?;
        image.transition(&mut self.list, ResourceStates::COPY_SOURCE);
        let to = CopyLocation::Footprint(&buffer, layout.subresources[0].footprint);
        self.list.copy_texture_region(to, [0; 3], CopyLocation::Subresource(&image.resource, 0), None);
        self.submit()?;
        Ok(buffer.read(0, layout.total_bytes)?)
    }

    pub fn pipelines(&self, scene: &Scene) -> Result<Vec<PipelineState>> {
        if scene.plan == Plan::Blur {
            return Ok(vec![self.device.create_compute_pipeline_state(Some(&self.root), &shader("cs_blur")?)?]);
        }
        let elements = [
            ("POSITION", Format::R32G32B32Float),
            ("NORMAL", Format::R32G32B32Float),
            ("TEXCOORD", Format::R32G32Float),
        ];
        let create = |(index, pipeline): (usize, &scenes::Pipeline)| {
            let fills_g_buffer = scene.plan == Plan::Deferred && !scene.is_lighting(index);
            Ok(self.device.create_graphics_pipeline_state(&GraphicsPipelineDesc {
                root_signature: Some(&self.root),
                vertex_shader: &shader("vs_mesh")?,
                pixel_shader: &shader(pipeline.pixel_shader)?,
                blend: pipeline
                    .blend
                    .map_or(TargetBlend::OPAQUE, |[source, destination]| {
                        TargetBlend::add(factor(source), factor(destination))
                    })
                    .into(),
                rasterizer: RasterizerState {
                    cull_mode: if pipeline.culls_back { CullMode::Back } else { CullMode::None },
                    ..RasterizerState::default()
                },
                depth_stencil: if pipeline.tests_depth {
                    DepthStencilState::depth(ComparisonFunc::Less)
                } else {
                    DepthStencilState::default()
                },
                input_layout: elements.map(|(semantic, format)| InputElement::new(semantic, format)).to_vec(),
                target_formats: G_BUFFER_FORMATS[..if fills_g_buffer { 3 } else { 1 }].to_vec(),
                depth_stencil_format: if scene.has_depth && !scene.is_lighting(index) {
                    Format::D32Float
                } else {
                    Format::Unknown
                },
                samples: scene.samples(),
                ..GraphicsPipelineDesc::default()
            })?)
        };
        scene.pipelines.iter().enumerate().map(create).collect()
    }
}

fn shader(name: &str) -> Result<Vec<u8>> {
    Ok(fs::read(format!("{}/shaders/{name}.dxbc", env!("CARGO_MANIFEST_DIR")))?)
}

fn factor(factor: Factor) -> Blend {
    match factor {
        Factor::One => Blend::One,
        Factor::SrcAlpha => Blend::SrcAlpha,
        Factor::InvSrcAlpha => Blend::InvSrcAlpha,
    }
}
