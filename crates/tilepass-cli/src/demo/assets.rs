//! The demo's resources, descriptors and pipelines.

use tilepass::*;

use super::models::{self, SceneObject, Vertex};

pub const SHADOW_SIZE: u32 = 1024;
const SAMPLES: u32 = 4;
const COLOUR: Format = Format::R8G8B8A8Unorm;
const DEPTH: Format = Format::D32Float;

macro_rules! shader {
    ($name:literal) => {
        include_bytes!(concat!("shaders/", $name, ".dxbc"))
    };
}

pub struct Target {
    pub resource: Resource,
    pub view: CpuDescriptorHandle,
}

pub struct Assets {
    pub objects: Vec<SceneObject>,
    pub vertex_buffer: Resource,
    pub vertices: VertexBufferView,
    pub indices: IndexBufferView,
    pub shadow_map: Target,
    pub samples: Target,
    pub depth: Target,
    pub scene: Target,
    pub screen: Target,
    pub root_signature: RootSignature,
    /// Holds two tables: the tiles and the shadow map, then the scene.
    pub views: DescriptorHeap,
    pub shadow: PipelineState,
    pub surface: PipelineState,
    pub glow: PipelineState,
    pub vignette: PipelineState,
    _target_heaps: [DescriptorHeap; 2],
    _resources: Vec<Resource>,
}

impl Assets {
    /// Records the uploads in `list`.
    pub fn new(device: &Device, list: &mut CommandList, [width, height]: [u32; 2]) -> Result<Assets> {
        let heap = |kind, shader_visible| {
            device.create_descriptor_heap(&DescriptorHeapDesc { kind, count: 4, shader_visible })
        };
        let target_heaps = [heap(DescriptorHeapType::Rtv, false)?, heap(DescriptorHeapType::Dsv, false)?];
        let target = |name, desc, slot, state| make_target(device, name, desc, &target_heaps, slot, state);
        let colour = ResourceDesc::texture_2d(COLOUR, width, height);
        let depth = ResourceDesc::texture_2d(DEPTH, width, height);
        let shadow_desc = ResourceDesc::texture_2d(Format::R32Typeless, SHADOW_SIZE, SHADOW_SIZE);
        let shadow_map = target("shadow map", shadow_desc, 0, ResourceStates::PIXEL_SHADER_RESOURCE)?;
        let scene = target("scene colour", colour, 0, ResourceStates::PIXEL_SHADER_RESOURCE)?;

        let (meshes, objects) = models::objects();
        let vertices = upload(device, bytemuck::cast_slice(&meshes.vertices))?.named("vertices");
        let indices = upload(device, bytemuck::cast_slice(&meshes.indices))?;
        let [tiles, staging] = upload_tiles(device, list)?;
        let views = heap(DescriptorHeapType::CbvSrvUav, true)?;
        for (slot, (resource, format)) in
            (0..).zip([(&tiles, COLOUR), (&shadow_map.resource, Format::R32Float), (&scene.resource, COLOUR)])
        {
            let view = ViewDesc::Texture(TextureRange { format, ..TextureRange::default() });
            device.create_shader_resource_view(Some(resource), &view, views.cpu_handle(slot));
        }

        let root_signature = make_root_signature(device)?;
        let [shadow, surface, glow, vignette] = pipelines(&root_signature)
            .map(|(name, desc)| device.create_graphics_pipeline_state(&desc).map(|state| state.named(name)));
        Ok(Assets {
            objects,
            vertices: VertexBufferView {
                address: vertices.gpu_address(),
                size: vertices.desc().width as u32,
                stride: size_of::<Vertex>() as u32,
            },
            indices: IndexBufferView {
                address: indices.gpu_address(),
                size: indices.desc().width as u32,
                format: IndexFormat::U32,
            },
            shadow_map,
            samples: target("scene samples", colour.with_samples(SAMPLES), 1, ResourceStates::RENDER_TARGET)?,
            depth: target("scene depth", depth.with_samples(SAMPLES), 1, ResourceStates::DEPTH_WRITE)?,
            scene,
            screen: target("screen", colour, 2, ResourceStates::COPY_SOURCE)?,
            root_signature,
            views,
            shadow: shadow?,
            surface: surface?,
            glow: glow?,
            vignette: vignette?,
            _target_heaps: target_heaps,
            vertex_buffer: vertices,
            _resources: vec![indices, tiles, staging],
        })
    }
}

fn make_target(
    device: &Device,
    name: &str,
    desc: ResourceDesc,
    heaps: &[DescriptorHeap; 2],
    slot: u32,
    state: ResourceStates,
) -> Result<Target> {
    let is_depth = desc.format != COLOUR;
    let flags = if is_depth { ResourceFlags::ALLOW_DEPTH_STENCIL } else { ResourceFlags::ALLOW_RENDER_TARGET };
    let resource = device
        .create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc.with_flags(flags), state)?
        .named(name);
    let view = heaps[usize::from(is_depth)].cpu_handle(slot);
    if is_depth {
        device.create_depth_stencil_view(
            Some(&resource),
            &TargetViewDesc { format: DEPTH, ..TargetViewDesc::default() },
            view,
        );
    } else {
        device.create_render_target_view(Some(&resource), &TargetViewDesc::default(), view);
    }
    Ok(Target { resource, view })
}

fn upload(device: &Device, bytes: &[u8]) -> Result<Resource> {
    let desc = ResourceDesc::buffer(bytes.len() as u64);
    let buffer =
        device.create_committed_resource(HeapType::Upload, HeapFlags::empty(), &desc, ResourceStates::GENERIC_READ)?;
    buffer.write(0, bytes).map(|()| buffer)
}

/// Returns the texture, and the buffer that it is copied from.
fn upload_tiles(device: &Device, list: &mut CommandList) -> Result<[Resource; 2]> {
    let mip_levels = models::TILES_SIZE.ilog2() + 1;
    let desc = ResourceDesc { mip_levels, ..ResourceDesc::texture_2d(COLOUR, models::TILES_SIZE, models::TILES_SIZE) };
    let texture = device
        .create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, ResourceStates::COPY_DEST)?
        .named("tiles");
    let layout = device.copyable_footprints(&desc, 0..mip_levels, 0)?;
    let staging = upload(device, &vec![0; layout.total_bytes as usize])?;
    for (mip, CopyableFootprint { footprint, .. }) in (0..).zip(layout.subresources) {
        for (y, row) in (0..).zip(models::tiles(mip).chunks(footprint.width as usize)) {
            staging.write(footprint.offset + y * u64::from(footprint.row_pitch), row.as_flattened())?;
        }
        list.copy_texture_region(
            CopyLocation::Subresource(&texture, mip),
            [0; 3],
            CopyLocation::Footprint(&staging, footprint),
            None,
        );
    }
    list.resource_barrier(&[ResourceBarrier::transition(
        &texture,
        ResourceStates::COPY_DEST,
        ResourceStates::PIXEL_SHADER_RESOURCE,
    )]);
    Ok([texture, staging])
}

fn make_root_signature(device: &Device) -> Result<RootSignature> {
    let comparing = Filter { reduction: Reduction::Comparison, ..Filter::MIN_MAG_LINEAR_MIP_POINT };
    let nearer = Sampler { comparison: ComparisonFunc::LessEqual, ..Sampler::new(comparing, AddressMode::Border) };
    device.create_root_signature(&RootSignatureDesc {
        parameters: vec![
            RootParameter::constants(0, 9),
            RootParameter::table(&[DescriptorRange::new(RangeType::Srv, 0, 2)]),
        ],
        static_samplers: vec![
            StaticSampler::new(0, Sampler::new(Filter::MIN_MAG_MIP_LINEAR, AddressMode::Wrap)),
            StaticSampler { border_color: StaticBorderColor::OpaqueWhite, ..StaticSampler::new(1, nearer) },
        ],
        flags: RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT,
    })
}

fn pipelines(root_signature: &RootSignature) -> [(&'static str, GraphicsPipelineDesc<'_>); 4] {
    let flat = GraphicsPipelineDesc {
        root_signature: Some(root_signature),
        target_formats: vec![COLOUR],
        ..Default::default()
    };
    let layout =
        [("POSITION", Format::R32G32B32Float), ("NORMAL", Format::R32G32B32Float), ("TEXCOORD", Format::R32G32Float)];
    let solid = GraphicsPipelineDesc {
        input_layout: layout.map(|(semantic, format)| InputElement::new(semantic, format)).into(),
        rasterizer: RasterizerState { cull_mode: CullMode::Back, ..RasterizerState::default() },
        depth_stencil: DepthStencilState::depth(ComparisonFunc::Less),
        depth_stencil_format: DEPTH,
        ..flat.clone()
    };
    let biased = RasterizerState { depth_bias: 4000.0, slope_scaled_depth_bias: 2.0, ..solid.rasterizer };
    let over = TargetBlend::add(Blend::SrcAlpha, Blend::InvSrcAlpha).into();
    [
        (
            "shadow",
            GraphicsPipelineDesc {
                vertex_shader: shader!("vs_shadow"),
                rasterizer: biased,
                target_formats: Vec::new(),
                ..solid.clone()
            },
        ),
        (
            "surface",
            GraphicsPipelineDesc {
                vertex_shader: shader!("vs_surface"),
                pixel_shader: shader!("ps_surface"),
                samples: SAMPLES,
                ..solid
            },
        ),
        (
            "glow",
            GraphicsPipelineDesc {
                vertex_shader: shader!("vs_glow"),
                pixel_shader: shader!("ps_glow"),
                blend: over,
                ..flat.clone()
            },
        ),
        (
            "vignette",
            GraphicsPipelineDesc { vertex_shader: shader!("vs_screen"), pixel_shader: shader!("ps_vignette"), ..flat },
        ),
    ]
}
