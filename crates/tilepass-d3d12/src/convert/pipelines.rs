//! Pipeline descriptions, as structs or as a stream.

use super::pipeline_state::*;
use super::{format, one_node, value};
use crate::com::*;
use crate::declarations::*;
use crate::objects::optional;
use tilepass::*;

pub enum PipelineStateDesc<'a> {
    Graphics(Box<GraphicsPipelineDesc<'a>>, PipelineExtras<'a>),
    Compute(Option<&'a RootSignature>, &'a [u8]),
}

pub struct PipelineRequest<'a> {
    pub desc: PipelineStateDesc<'a>,
    /// What `GetCachedBlob` gave for it, or nothing.
    pub cached: &'a [u8],
}

unsafe fn cached_blob<'a>(raw: D3D12_CACHED_PIPELINE_STATE) -> ComResult<&'a [u8]> {
    if raw.pCachedBlob.is_null() {
        Ok(&[])
    } else {
        bytes(raw.pCachedBlob, raw.CachedBlobSizeInBytes, "the cached blob")
    }
}

unsafe fn shader<'a>(raw: D3D12_SHADER_BYTECODE) -> ComResult<&'a [u8]> {
    bytes(raw.pShaderBytecode, raw.BytecodeLength, "a shader").under(Rule::ShaderBytecode)
}

unsafe fn root_signature<'a>(raw: Unknown) -> ComResult<Option<&'a RootSignature>> {
    optional(raw, "the root signature")
}

fn topology_type(raw: D3D12_PRIMITIVE_TOPOLOGY_TYPE) -> ComResult<TopologyType> {
    value(raw, "topology type", TopologyType::from_repr).under(Rule::PipelineTopology)
}

pub fn strip_cut(raw: D3D12_INDEX_BUFFER_STRIP_CUT_VALUE) -> ComResult<Option<u32>> {
    value(raw, "strip cut value", |raw| [None, Some(0xffff), Some(u32::MAX)].get(raw as usize).copied())
        .under(Rule::StripCut)
}

fn target_formats(formats: &[DXGI_FORMAT; 8], count: u32) -> ComResult<Vec<Format>> {
    let split = formats.split_at_checked(count as usize);
    let (used, unused) = split.ok_or_else(|| ComFailure::Invalid(Rule::TargetCount, format!("there are {count}")))?;
    if unused.iter().any(|&format| format != 0) {
        return Err(invalid(format!("{count} targets have the formats {formats:?}")));
    }
    each(used, |&raw| format(raw))
}

fn pipeline_flags(raw: D3D12_PIPELINE_STATE_FLAGS, extras: &mut PipelineExtras) -> ComResult {
    let dynamic =
        D3D12_PIPELINE_STATE_FLAG_DYNAMIC_DEPTH_BIAS | D3D12_PIPELINE_STATE_FLAG_DYNAMIC_INDEX_BUFFER_STRIP_CUT;
    let unknown = raw & !(D3D12_PIPELINE_STATE_FLAG_TOOL_DEBUG | dynamic);
    ensure(unknown == 0, Rule::PipelineFlags, || format!("it has {unknown:#x}"))?;
    extras.has_dynamic_depth_bias = raw & D3D12_PIPELINE_STATE_FLAG_DYNAMIC_DEPTH_BIAS != 0;
    extras.has_dynamic_strip_cut = raw & D3D12_PIPELINE_STATE_FLAG_DYNAMIC_INDEX_BUFFER_STRIP_CUT != 0;
    Ok(())
}

unsafe fn view_instancing(raw: D3D12_VIEW_INSTANCING_DESC, extras: &mut PipelineExtras) -> ComResult {
    let views = at_most(limits::VIEW_INSTANCES as u32, raw.pViewInstanceLocations, raw.ViewInstanceCount, "views");
    extras.views = each(views.under(Rule::ViewInstancing)?, |raw| {
        Ok(ViewInstanceLocation { viewport: raw.ViewportArrayIndex, slice: raw.RenderTargetArrayIndex })
    })?;
    extras.masks_views =
        raw.ViewInstanceCount > 0 && raw.Flags & D3D12_VIEW_INSTANCING_FLAG_ENABLE_VIEW_INSTANCE_MASKING != 0;
    Ok(())
}

pub unsafe fn compute<'a>(raw: *const D3D12_COMPUTE_PIPELINE_STATE_DESC) -> ComResult<PipelineRequest<'a>> {
    let raw = required(raw, "the description")?;
    one_node(raw.NodeMask)?;
    let desc = PipelineStateDesc::Compute(root_signature(raw.pRootSignature)?, shader(raw.CS)?);
    Ok(PipelineRequest { desc, cached: cached_blob(raw.CachedPSO)? })
}

pub unsafe fn graphics<'a>(raw: *const D3D12_GRAPHICS_PIPELINE_STATE_DESC) -> ComResult<PipelineRequest<'a>> {
    let raw = required(raw, "the description")?;
    one_node(raw.NodeMask)?;
    let mut extras = PipelineExtras::default();
    pipeline_flags(raw.Flags, &mut extras)?;
    let desc = Box::new(GraphicsPipelineDesc {
        root_signature: root_signature(raw.pRootSignature)?,
        vertex_shader: shader(raw.VS)?,
        hull_shader: shader(raw.HS)?,
        domain_shader: shader(raw.DS)?,
        geometry_shader: shader(raw.GS)?,
        pixel_shader: shader(raw.PS)?,
        stream_output: stream_output(&raw.StreamOutput)?,
        blend: blend(&raw.BlendState)?,
        sample_mask: raw.SampleMask,
        rasterizer: rasterizer(&raw.RasterizerState, &mut extras)?,
        depth_stencil: depth_stencil(&raw.DepthStencilState)?,
        input_layout: input_layout(&raw.InputLayout)?,
        strip_cut: strip_cut(raw.IBStripCutValue)?,
        topology_type: topology_type(raw.PrimitiveTopologyType)?,
        target_formats: target_formats(&raw.RTVFormats, raw.NumRenderTargets).under(Rule::TargetFormats)?,
        depth_stencil_format: format(raw.DSVFormat)?,
        samples: raw.SampleDesc.Count,
    });
    Ok(PipelineRequest { desc: PipelineStateDesc::Graphics(desc, extras), cached: cached_blob(raw.CachedPSO)? })
}

/// Each subobject is its type and then its value, and starts on a multiple of a pointer's size.
struct SubobjectStream<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl SubobjectStream<'_> {
    unsafe fn read<T: Copy>(&mut self) -> ComResult<T> {
        let start = self.at.next_multiple_of(align_of::<T>());
        self.at = start + size_of::<T>();
        let bytes = self
            .bytes
            .get(start..self.at)
            .ok_or_else(|| ComFailure::Invalid(Rule::StreamCutShort, "the stream ends inside a subobject".into()))?;
        Ok(bytes.as_ptr().cast::<T>().read_unaligned())
    }
}

pub unsafe fn stream<'a>(raw: *const D3D12_PIPELINE_STATE_STREAM_DESC) -> ComResult<PipelineRequest<'a>> {
    let raw = required(raw, "the description")?;
    ensure(raw.SizeInBytes > 0, Rule::StreamEmpty, || "its size is 0".into())?;
    let mut stream =
        SubobjectStream { bytes: bytes(raw.pPipelineStateSubobjectStream, raw.SizeInBytes, "the stream")?, at: 0 };
    let rasterizer_default = RasterizerState { cull_mode: CullMode::Back, ..RasterizerState::default() };
    let mut desc = GraphicsPipelineDesc { rasterizer: rasterizer_default, ..GraphicsPipelineDesc::default() };
    let mut compute_shader: &[u8] = &[];
    let mut extras = PipelineExtras::default();
    let mut tests = None;
    let mut seen: Vec<i32> = Vec::new();
    let mut cached: &[u8] = &[];
    let repeated = |what: String| ComFailure::Invalid(Rule::SubobjectRepeated, format!("the stream has two {what}"));
    while stream.at < stream.bytes.len() {
        let kind = stream.read()?;
        if seen.contains(&kind) {
            return Err(repeated(format!("subobjects of type {kind}")));
        }
        seen.push(kind);
        let mut set_tests = |new| tests.replace(new).map_or(Ok(()), |_| Err(repeated("depth-stencil states".into())));
        match kind {
            D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_CS => compute_shader = shader(stream.read()?)?,
            D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_DEPTH_STENCIL => set_tests(depth_stencil(&stream.read()?)?)?,
            D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_DEPTH_STENCIL1 => set_tests(depth_stencil_1(&stream.read()?)?)?,
            D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_DEPTH_STENCIL2 => set_tests(depth_stencil_2(&stream.read()?)?)?,
            D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_CACHED_PSO => cached = cached_blob(stream.read()?)?,
            _ => subobject(kind, &mut stream, &mut desc, &mut extras)?,
        }
        stream.at = stream.at.next_multiple_of(size_of::<usize>());
    }
    let is_compute = !compute_shader.is_empty();
    let has_one = is_compute == (desc.vertex_shader.is_empty() && extras.mesh_shader.is_empty());
    ensure(has_one, Rule::StreamStages, || format!("it has {}", if is_compute { "both" } else { "neither" }))?;
    if is_compute {
        return Ok(PipelineRequest { desc: PipelineStateDesc::Compute(desc.root_signature, compute_shader), cached });
    }
    let default_tests = desc.depth_stencil_format.is_depth().then_some(DepthStencilState::depth(ComparisonFunc::Less));
    desc.depth_stencil = tests.or(default_tests).unwrap_or_default();
    Ok(PipelineRequest { desc: PipelineStateDesc::Graphics(Box::new(desc), extras), cached })
}

unsafe fn subobject(
    kind: i32,
    stream: &mut SubobjectStream,
    desc: &mut GraphicsPipelineDesc,
    extras: &mut PipelineExtras,
) -> ComResult {
    match kind {
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_ROOT_SIGNATURE => desc.root_signature = root_signature(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_VS => desc.vertex_shader = shader(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_HS => desc.hull_shader = shader(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_DS => desc.domain_shader = shader(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_GS => desc.geometry_shader = shader(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_PS => desc.pixel_shader = shader(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_STREAM_OUTPUT => desc.stream_output = stream_output(&stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_BLEND => desc.blend = blend(&stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_MASK => desc.sample_mask = stream.read()?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_RASTERIZER => desc.rasterizer = rasterizer(&stream.read()?, extras)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_RASTERIZER1 => desc.rasterizer = rasterizer_1(&stream.read()?, extras)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_RASTERIZER2 => desc.rasterizer = rasterizer_2(&stream.read()?, extras)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_INPUT_LAYOUT => desc.input_layout = input_layout(&stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_IB_STRIP_CUT_VALUE => desc.strip_cut = strip_cut(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_PRIMITIVE_TOPOLOGY => {
            // Helpers write every subobject, and leave this one undefined for a compute pipeline.
            let raw = stream.read()?;
            desc.topology_type = if raw == 0 { desc.topology_type } else { topology_type(raw)? };
        }
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_RENDER_TARGET_FORMATS => {
            let formats: D3D12_RT_FORMAT_ARRAY = stream.read()?;
            desc.target_formats =
                target_formats(&formats.RTFormats, formats.NumRenderTargets).under(Rule::TargetFormats)?;
        }
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_DEPTH_STENCIL_FORMAT => desc.depth_stencil_format = format(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_DESC => desc.samples = stream.read::<DXGI_SAMPLE_DESC>()?.Count,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_NODE_MASK => one_node(stream.read()?)?,

        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_FLAGS => pipeline_flags(stream.read()?, extras)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_VIEW_INSTANCING => view_instancing(stream.read()?, extras)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_AS => extras.amplification_shader = shader(stream.read()?)?,
        D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_MS => extras.mesh_shader = shader(stream.read()?)?,
        other => return Err(ComFailure::Invalid(Rule::SubobjectUnknown, format!("one is of type {other}"))),
    }
    Ok(())
}
