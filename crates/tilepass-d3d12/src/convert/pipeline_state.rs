//! The fixed-function parts of a pipeline's description. What is turned off is not read.

use super::{format, value};
use crate::com::*;
use crate::declarations::*;
use tilepass::*;

pub unsafe fn input_layout(raw: &D3D12_INPUT_LAYOUT_DESC) -> ComResult<Vec<InputElement>> {
    let elements = at_most(limits::INPUT_ELEMENTS as u32, raw.pInputElementDescs, raw.NumElements, "input elements");
    each(elements.under(Rule::InputElementCount)?, |raw| {
        if raw.InputSlotClass == D3D12_INPUT_CLASSIFICATION_PER_VERTEX_DATA && raw.InstanceDataStepRate != 0 {
            return Err(ComFailure::Invalid(Rule::InputStepRate, format!("the rate is {}", raw.InstanceDataStepRate)));
        }
        let rates = [InputRate::PerVertex, InputRate::PerInstance { step: raw.InstanceDataStepRate }];
        Ok(InputElement {
            semantic: narrow_string(raw.SemanticName, "a semantic").under(Rule::InputSemanticNull)?,
            semantic_index: raw.SemanticIndex,
            format: format(raw.Format).under(Rule::InputLayout)?,
            slot: raw.InputSlot,
            offset: Some(raw.AlignedByteOffset).filter(|&offset| offset != u32::MAX),
            rate: value(raw.InputSlotClass, "input class", |class| rates.get(class as usize).copied())
                .under(Rule::InputSlotClass)?,
        })
    })
}

pub unsafe fn stream_output(raw: &D3D12_STREAM_OUTPUT_DESC) -> ComResult<StreamOutputState> {
    const MOST_ENTRIES: u32 = 512;
    const NO_STREAM: u32 = u32::MAX;
    if raw.NumEntries == 0 {
        return Ok(StreamOutputState::default());
    }
    let entries = at_most(MOST_ENTRIES, raw.pSODeclaration, raw.NumEntries, "stream output entries");
    let entries = each(entries.under(Rule::StreamOutputEntryCount)?, |raw| {
        Ok(StreamOutputEntry {
            stream: raw.Stream,
            semantic: narrow_string(raw.SemanticName, "a semantic").ok(),
            semantic_index: raw.SemanticIndex,
            start_component: raw.StartComponent,
            component_count: raw.ComponentCount,
            slot: raw.OutputSlot,
        })
    })?;
    let strides = at_most(limits::STREAM_OUTPUT_BUFFERS as u32, raw.pBufferStrides, raw.NumStrides, "strides");
    let strides = strides.under(Rule::StreamOutputStrideCount)?.to_vec();
    let is_stream = |stream| Some(stream).filter(|&stream| stream < 4 || stream == NO_STREAM);
    let rasterized_stream =
        value(raw.RasterizedStream as i32, "stream", is_stream).under(Rule::StreamOutputRasterized)?;
    let rasterized_stream = Some(rasterized_stream).filter(|&stream| stream != NO_STREAM);
    Ok(StreamOutputState { entries, strides, rasterized_stream })
}

pub fn blend(raw: &D3D12_BLEND_DESC) -> ComResult<BlendState> {
    let mut state = BlendState::from(target_blend(&raw.RenderTarget[0])?);
    if truth(raw.IndependentBlendEnable) {
        for (target, raw) in state.targets.iter_mut().zip(&raw.RenderTarget) {
            *target = target_blend(raw)?;
        }
        let others_blend = state.targets[1..].iter().any(|target| target.blend.is_some());
        if others_blend && state.targets.iter().any(TargetBlend::is_dual_source) {
            return Err(ComFailure::Invalid(Rule::DualSourceTargets, "a second target blends".into()));
        }
        if state.targets.iter().any(|target| target.logic_op.is_some()) {
            return Err(ComFailure::Invalid(Rule::LogicOperation, "blending is independent".into()));
        }
    }
    Ok(BlendState { alpha_to_coverage: truth(raw.AlphaToCoverageEnable), ..state })
}

fn target_blend(raw: &D3D12_RENDER_TARGET_BLEND_DESC) -> ComResult<TargetBlend> {
    let component = |[source, destination, op]: [i32; 3], rules: [Rule; 3]| -> ComResult<BlendComponent> {
        let factor = |raw| value(raw, "blend factor", Blend::from_repr);
        Ok(BlendComponent {
            source: factor(source).under(rules[0])?,
            destination: factor(destination).under(rules[1])?,
            op: value(op, "blend operation", BlendOp::from_repr).under(rules[2])?,
        })
    };
    let both = || -> ComResult<_> {
        Ok([
            component(
                [raw.SrcBlend, raw.DestBlend, raw.BlendOp],
                [Rule::SourceBlend, Rule::DestinationBlend, Rule::BlendOperation],
            )?,
            component(
                [raw.SrcBlendAlpha, raw.DestBlendAlpha, raw.BlendOpAlpha],
                [Rule::SourceBlendAlpha, Rule::DestinationBlendAlpha, Rule::BlendOperationAlpha],
            )?,
        ])
    };
    let logic_op = truth(raw.LogicOpEnable).then(|| value(raw.LogicOp, "logic operation", LogicOp::from_repr));
    let blend = truth(raw.BlendEnable).then(both).transpose()?;
    Ok(TargetBlend {
        blend,
        logic_op: logic_op.transpose().under(Rule::LogicOperation)?,
        write_mask: raw.RenderTargetWriteMask,
    })
}

fn is_conservative(mode: D3D12_CONSERVATIVE_RASTERIZATION_MODE) -> ComResult<bool> {
    match mode {
        D3D12_CONSERVATIVE_RASTERIZATION_MODE_OFF => Ok(false),
        D3D12_CONSERVATIVE_RASTERIZATION_MODE_ON => Ok(true),
        other => Err(ComFailure::Invalid(Rule::ConservativeMode, format!("it is {other}"))),
    }
}

macro_rules! rasterizer {
    ($name:ident($desc:ty), |$raw:ident| $line_mode:expr) => {
        pub fn $name($raw: &$desc, extras: &mut PipelineExtras) -> ComResult<RasterizerState> {
            extras.is_conservative = is_conservative($raw.ConservativeRaster)?;
            Ok(RasterizerState {
                fill_mode: value($raw.FillMode, "fill mode", FillMode::from_repr).under(Rule::FillMode)?,
                cull_mode: value($raw.CullMode, "cull mode", CullMode::from_repr).under(Rule::CullMode)?,
                front_counter_clockwise: truth($raw.FrontCounterClockwise),
                depth_bias: f64::from($raw.DepthBias) as f32,
                depth_bias_clamp: $raw.DepthBiasClamp,
                slope_scaled_depth_bias: $raw.SlopeScaledDepthBias,
                depth_clip: truth($raw.DepthClipEnable),
                line_mode: $line_mode,
                forced_sample_count: $raw.ForcedSampleCount,
            })
        }
    };
}

fn line_mode(multisample: BOOL, antialiased: BOOL) -> LineMode {
    LineMode::from_flags(truth(multisample), truth(antialiased))
}

rasterizer!(rasterizer(D3D12_RASTERIZER_DESC), |raw| line_mode(raw.MultisampleEnable, raw.AntialiasedLineEnable));
rasterizer!(rasterizer_1(D3D12_RASTERIZER_DESC1), |raw| line_mode(raw.MultisampleEnable, raw.AntialiasedLineEnable));
rasterizer!(rasterizer_2(D3D12_RASTERIZER_DESC2), |raw| value(
    raw.LineRasterizationMode,
    "line mode",
    LineMode::from_repr
)
.under(Rule::LineMode)?);

const FRONT_FACE_RULES: [Rule; 4] =
    [Rule::FrontStencilFailOp, Rule::FrontStencilDepthFailOp, Rule::FrontStencilPassOp, Rule::FrontStencilFunc];
const BACK_FACE_RULES: [Rule; 4] =
    [Rule::BackStencilFailOp, Rule::BackStencilDepthFailOp, Rule::BackStencilPassOp, Rule::BackStencilFunc];

/// `$masks` is whichever of the description and the face holds the stencil masks.
macro_rules! depth_stencil {
    ($name:ident($desc:ty), |$raw:ident, $face:ident| $masks:expr, $bounds:expr) => {
        pub fn $name($raw: &$desc) -> ComResult<DepthStencilState> {
            let func = |raw| value(raw, "comparison", ComparisonFunc::from_raw);
            let op = |raw| value(raw, "stencil operation", StencilOp::from_repr);
            let faces = || -> ComResult<_> {
                let faces = [(&$raw.FrontFace, FRONT_FACE_RULES), (&$raw.BackFace, BACK_FACE_RULES)];
                let [front, back] = faces.map(|($face, rules)| -> ComResult<_> {
                    Ok(StencilFace {
                        func: func($face.StencilFunc).under(rules[3])?,
                        fail_op: op($face.StencilFailOp).under(rules[0])?,
                        depth_fail_op: op($face.StencilDepthFailOp).under(rules[1])?,
                        pass_op: op($face.StencilPassOp).under(rules[2])?,
                        read_mask: $masks.StencilReadMask,
                        write_mask: $masks.StencilWriteMask,
                    })
                });
                Ok([front?, back?])
            };
            let mask = $raw.DepthWriteMask;
            if truth($raw.DepthEnable) && !matches!(mask, D3D12_DEPTH_WRITE_MASK_ZERO | D3D12_DEPTH_WRITE_MASK_ALL) {
                return Err(ComFailure::Invalid(Rule::DepthWriteMask, format!("it is {mask}")));
            }
            Ok(DepthStencilState {
                depth_func: truth($raw.DepthEnable).then(|| func($raw.DepthFunc)).transpose().under(Rule::DepthFunc)?,
                depth_write: mask == D3D12_DEPTH_WRITE_MASK_ALL,
                stencil: truth($raw.StencilEnable).then(faces).transpose()?,
                depth_bounds: $bounds,
            })
        }
    };
}

depth_stencil!(depth_stencil(D3D12_DEPTH_STENCIL_DESC), |raw, face| raw, false);
depth_stencil!(depth_stencil_1(D3D12_DEPTH_STENCIL_DESC1), |raw, face| raw, truth(raw.DepthBoundsTestEnable));
depth_stencil!(depth_stencil_2(D3D12_DEPTH_STENCIL_DESC2), |raw, face| face, truth(raw.DepthBoundsTestEnable));
