//! The device, and the making of what a scene needs.

use std::cell::Cell;
use std::fs;

use anyhow::Result;
use tilepass::*;

use crate::scenes::{self, Depth, Encoding, Factor, Input, Plan, Scene, Shape};

pub const G_BUFFER_FORMATS: [Format; 3] = [Format::R8G8B8A8Unorm, Format::R10G10B10A2Unorm, Format::R16G16B16A16Float];
const MOST_IMAGES: u32 = 32;
/// Where the SRVs of the scene's inputs start.
pub const FIRST_INPUT: u32 = 2 * MOST_IMAGES;

pub struct Setup {
    pub device: Device,
    pub list: CommandList,
    pub root: RootSignature,
    /// Each image's SRV, then each image's UAV, then the inputs.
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
        let comparing = Filter { reduction: Reduction::Comparison, ..Filter::MIN_MAG_MIP_LINEAR };
        let mut parameters = vec![
            RootParameter::constants(0, 20),
            table(RangeType::Srv, 0, 1),
            table(RangeType::Srv, 1, 3),
            table(RangeType::Uav, 0, 1),
            table(RangeType::Srv, 4, Input::COUNT),
        ];
        let mut flags = RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT;
        if scene.plan.fetches_mesh() {
            parameters.extend([24, 25, 26].map(|register| RootParameter::descriptor(RangeType::Srv, register)));
            flags = RootSignatureFlags::empty();
        }
        let root = device.create_root_signature(&RootSignatureDesc {
            parameters,
            static_samplers: vec![
                StaticSampler::new(0, scene.anisotropy.map_or(trilinear, anisotropic)),
                StaticSampler::new(1, Sampler::DEFAULT),
                StaticSampler::new(
                    2,
                    Sampler { filter: comparing, comparison: ComparisonFunc::Less, ..Sampler::DEFAULT },
                ),
            ],
            flags,
        })?;
        let allocator = device.create_command_allocator(CommandListType::Direct)?;
        Ok(Setup {
            list: device.create_command_list(CommandListType::Direct, &allocator, None)?,
            views: heap(DescriptorHeapType::CbvSrvUav, FIRST_INPUT + Input::COUNT)?,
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

    pub fn resource(&self, heap: HeapType, desc: &ResourceDesc, state: ResourceStates) -> Result<Resource> {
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
        let [width, height] = texture.size;
        let mut desc = ResourceDesc::texture_2d(format_of(texture.encoding), width, height);
        desc.mip_levels = mip_levels;
        desc.depth_or_array_size = texture.layers();
        if texture.shape == Shape::Volume {
            desc.dimension = ResourceDimension::Texture3D;
        }
        let image = self.image(&desc)?;
        let layout = self.device.copyable_footprints(&desc, 0..desc.subresource_count(), 0)?;
        let staging =
            self.resource(HeapType::Upload, &ResourceDesc::buffer(layout.total_bytes), ResourceStates::GENERIC_READ)?;
        image.transition(&mut self.list, ResourceStates::COPY_DEST);
        for (index, CopyableFootprint { footprint, .. }) in (0..).zip(layout.subresources) {
            let (bytes, row_bytes) = texture.encoded((index % mip_levels) as usize);
            let slice_bytes = bytes.len() / (desc.subresource_count() / mip_levels) as usize;
            let own = &bytes[(index / mip_levels) as usize * slice_bytes..][..slice_bytes];
            for (y, row) in (0..).zip(own.chunks(row_bytes)) {
                staging.write(footprint.offset + y * u64::from(footprint.row_pitch), row)?;
            }
            self.list.copy_texture_region(
                CopyLocation::Subresource(&image.resource, index),
                [0; 3],
                CopyLocation::Footprint(&staging, footprint),
                None,
            );
        }
        image.transition(&mut self.list, ResourceStates::ALL_SHADER_RESOURCE);
        self.submit()?;
        Ok(image)
    }

    pub fn input(&mut self, input: Input, texture: &scenes::Texture) -> Result<Image> {
        let image = self.texture(texture)?;
        let dimension = (texture.shape == Shape::Cube).then_some(TextureDimension::TextureCube);
        let desc = ViewDesc::Texture(TextureRange { dimension, ..TextureRange::default() });
        self.device.create_shader_resource_view(
            Some(&image.resource),
            &desc,
            self.views.cpu_handle(FIRST_INPUT + input.0),
        );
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
        let suffix = if scene.plan.fetches_mesh() { "dxil" } else { "dxbc" };
        let shader = |name: &str| fs::read(format!("{}/shaders/{name}.{suffix}", env!("CARGO_MANIFEST_DIR")));
        if let Some(name) = scene.compute_shader() {
            return Ok(vec![self.device.create_compute_pipeline_state(Some(&self.root), &shader(name)?)?]);
        }
        let elements = [
            ("POSITION", Format::R32G32B32Float),
            ("NORMAL", Format::R32G32B32Float),
            ("TEXCOORD", Format::R32G32Float),
        ];
        let create = |(index, pipeline): (usize, &scenes::Pipeline)| {
            let mut blend = pipeline.blend.map_or(TargetBlend::OPAQUE, |[source, destination]| {
                TargetBlend::add(factor(source), factor(destination))
            });
            if pipeline.pixel_shader.is_none() {
                blend.write_mask = 0;
            }
            let mut desc = GraphicsPipelineDesc {
                root_signature: Some(&self.root),
                vertex_shader: &shader(pipeline.vertex_shader)?,
                pixel_shader: &pipeline.pixel_shader.map_or(Ok(Vec::new()), shader)?,
                blend: blend.into(),
                rasterizer: RasterizerState {
                    cull_mode: if pipeline.culls_back { CullMode::Back } else { CullMode::None },
                    ..RasterizerState::default()
                },
                depth_stencil: match pipeline.depth {
                    Depth::Off => DepthStencilState::default(),
                    Depth::Less => DepthStencilState::depth(ComparisonFunc::Less),
                    Depth::Equal => {
                        DepthStencilState { depth_write: false, ..DepthStencilState::depth(ComparisonFunc::Equal) }
                    }
                },
                input_layout: elements.map(|(semantic, format)| InputElement::new(semantic, format)).to_vec(),
                target_formats: match scene.targets_of(index) {
                    1 => vec![format_of(scene.target)],
                    count => G_BUFFER_FORMATS[..count].to_vec(),
                },
                depth_stencil_format: if scene.has_depth && !scene.is_lighting(index) {
                    Format::D32Float
                } else {
                    Format::Unknown
                },
                samples: scene.samples(),
                ..GraphicsPipelineDesc::default()
            };
            let mut extras = PipelineExtras::default();
            if scene.plan == Plan::Meshlets {
                extras.mesh_shader = std::mem::take(&mut desc.vertex_shader);
                desc.input_layout.clear();
            }
            Ok(self.device.create_extended_pipeline_state(&desc, &extras)?)
        };
        scene.pipelines.iter().enumerate().map(create).collect()
    }
}

pub fn format_of(encoding: Encoding) -> Format {
    match encoding {
        Encoding::Rgba8 => Format::R8G8B8A8Unorm,
        Encoding::Srgb => Format::R8G8B8A8UnormSrgb,
        Encoding::Bc1 => Format::Bc1Unorm,
        Encoding::Half => Format::R16G16B16A16Float,
        Encoding::SmallFloat => Format::R11G11B10Float,
        Encoding::Depth => Format::R32Float,
    }
}

fn factor(factor: Factor) -> Blend {
    match factor {
        Factor::One => Blend::One,
        Factor::SrcAlpha => Blend::SrcAlpha,
        Factor::InvSrcAlpha => Blend::InvSrcAlpha,
    }
}
