//! The parts that list a stage's inputs, outputs and patch constants.

use super::{Container, FourCc, word_at};
use crate::error::{Result, corrupt, within_limit};
use crate::reflection::{ComponentType, NO_REGISTER, REGISTERS, SignatureElement, SystemValue};

/// Four streams of 32 registers, each split four ways, and the system values that have no register.
const MAX_ELEMENTS: usize = 4 * 32 * 4 + 16;
const MAX_SEMANTIC_BYTES: usize = 1024;

/// The optional fields of an element, which the part's name selects.
#[derive(Clone, Copy)]
struct ElementLayout {
    stream: bool,
    precision: bool,
}

const PLAIN: ElementLayout = ElementLayout { stream: false, precision: false };
const WITH_STREAM: ElementLayout = ElementLayout { stream: true, precision: false };
const FULL: ElementLayout = ElementLayout { stream: true, precision: true };

pub(crate) fn inputs(container: &Container) -> Result<Vec<SignatureElement>> {
    read(container, &[(*b"ISG1", FULL), (*b"ISGN", PLAIN)], false)
}

pub(crate) fn outputs(container: &Container) -> Result<Vec<SignatureElement>> {
    read(container, &[(*b"OSG1", FULL), (*b"OSG5", WITH_STREAM), (*b"OSGN", PLAIN)], true)
}

/// `written` says whether this stage writes them (a hull shader) or reads them.
pub(crate) fn patch_constants(container: &Container, written: bool) -> Result<Vec<SignatureElement>> {
    read(container, &[(*b"PSG1", FULL), (*b"PCSG", PLAIN)], written)
}

fn read(container: &Container, names: &[(FourCc, ElementLayout)], written: bool) -> Result<Vec<SignatureElement>> {
    let Some((part, layout)) = names.iter().find_map(|&(name, layout)| Some((container.part(name)?, layout))) else {
        return Ok(Vec::new());
    };
    let count = word_at(part, 0)? as usize;
    within_limit(count, MAX_ELEMENTS, "signature elements")?;
    let first = word_at(part, 4)? as usize;
    let stride = 24 + 4 * usize::from(layout.stream) + 4 * usize::from(layout.precision);
    (0..count).map(|index| element(part, first + index * stride, layout, written)).collect()
}

fn element(part: &[u8], offset: usize, layout: ElementLayout, written: bool) -> Result<SignatureElement> {
    let stream = if layout.stream { word_at(part, offset)? } else { 0 };
    let field = |index: usize| word_at(part, offset + 4 * (index + usize::from(layout.stream)));
    let semantic = semantic(part, field(0)? as usize)?;
    let register = field(4)?;
    if stream >= 4 || (register >= REGISTERS && register != NO_REGISTER) {
        return Err(corrupt!("{semantic:?} is in register {register} of stream {stream}"));
    }
    // For an output, the second mask lists the components that are never written.
    let [mask, second_mask, ..] = field(5)?.to_le_bytes().map(|mask| mask & 0xf);
    Ok(SignatureElement {
        semantic_index: field(1)?,
        system_value: system_value(field(2)?, &semantic),
        component_type: component_type(field(3)?),
        used_mask: if written { mask & !second_mask } else { mask & second_mask },
        semantic,
        register,
        mask,
        stream,
    })
}

fn semantic(part: &[u8], offset: usize) -> Result<String> {
    let text = part.get(offset..).unwrap_or_default();
    let length = text.iter().take(MAX_SEMANTIC_BYTES).position(|&byte| byte == 0);
    let length = length.ok_or_else(|| corrupt!("a semantic's name has no end"))?;
    Ok(String::from_utf8_lossy(&text[..length]).into_owned())
}

fn component_type(raw: u32) -> ComponentType {
    match raw {
        1 | 4 | 7 => ComponentType::Uint,
        2 | 5 | 8 => ComponentType::Sint,
        _ => ComponentType::Float,
    }
}

/// Decodes a `D3D_NAME`. FXC leaves it zero for a pixel shader's outputs, so those go by their semantics.
fn system_value(name: u32, semantic: &str) -> SystemValue {
    const BY_SEMANTIC: [(&str, SystemValue); 6] = [
        ("SV_Target", SystemValue::Target),
        ("SV_Depth", SystemValue::Depth),
        ("SV_DepthGreaterEqual", SystemValue::DepthGreaterEqual),
        ("SV_DepthLessEqual", SystemValue::DepthLessEqual),
        ("SV_Coverage", SystemValue::Coverage),
        ("SV_StencilRef", SystemValue::StencilRef),
    ];
    match name {
        1 => SystemValue::Position,
        2 => SystemValue::ClipDistance,
        3 => SystemValue::CullDistance,
        4 => SystemValue::RenderTargetArrayIndex,
        5 => SystemValue::ViewportArrayIndex,
        6 => SystemValue::VertexId,
        7 => SystemValue::PrimitiveId,
        8 => SystemValue::InstanceId,
        9 => SystemValue::IsFrontFace,
        10 => SystemValue::SampleIndex,
        11 | 13 | 15 | 16 => SystemValue::TessFactor,
        12 | 14 => SystemValue::InsideTessFactor,
        24 => SystemValue::ShadingRate,
        25 => SystemValue::CullPrimitive,
        64 => SystemValue::Target,
        65 => SystemValue::Depth,
        66 => SystemValue::Coverage,
        67 => SystemValue::DepthGreaterEqual,
        68 => SystemValue::DepthLessEqual,
        69 => SystemValue::StencilRef,
        0 => {
            let known = BY_SEMANTIC.iter().find(|(name, _)| name.eq_ignore_ascii_case(semantic));
            known.map_or(SystemValue::None, |&(_, value)| value)
        }
        other => SystemValue::Other(other),
    }
}
