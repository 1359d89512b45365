//! The descriptions of descriptor heaps, query heaps and command signatures.

use crate::debug::{RuleResult, breach, require};
use crate::desc::{DescriptorHeapDesc, DescriptorHeapType, IndirectArgument, RangeType, RootParameterKind};
use crate::limits;
use crate::objects::RootSignatureData;

pub fn descriptor_heap(&DescriptorHeapDesc { kind, count, shader_visible }: &DescriptorHeapDesc) -> RuleResult {
    let holds_targets = matches!(kind, DescriptorHeapType::Rtv | DescriptorHeapType::Dsv);
    require!(!(shader_visible && holds_targets), DescriptorHeap, "a heap of type {kind} is shader-visible");
    let is_sampled = shader_visible && kind == DescriptorHeapType::Sampler;
    let limit = if is_sampled { limits::SHADER_VISIBLE_SAMPLERS } else { limits::DESCRIPTORS_IN_HEAP };
    require!((1..=limit).contains(&count), DescriptorHeap, "{count} descriptors are not from 1 to {limit}");
    Ok(())
}

pub fn query_heap(count: u32) -> RuleResult {
    let limit = limits::QUERIES_IN_HEAP;
    require!((1..=limit).contains(&count), QueryHeap, "{count} queries are not from 1 to {limit}");
    Ok(())
}

/// Gives the draw or dispatch, and the arguments before it.
pub fn command_signature<'a>(
    stride: u32,
    arguments: &'a [IndirectArgument],
    root_signature: Option<&RootSignatureData>,
) -> RuleResult<(&'a IndirectArgument, &'a [IndirectArgument])> {
    let split = arguments.split_last().filter(|(last, rest)| last.is_work() && !rest.iter().any(|one| one.is_work()));
    let (work, settings) = split.ok_or_else(|| breach!(CommandSignature, "the arguments are {arguments:?}"))?;
    let bytes: u64 = arguments.iter().map(|argument| argument.bytes()).sum();
    let fits = bytes <= stride.into() && stride.is_multiple_of(4);
    require!(fits, CommandSignature, "a stride of {stride} does not suit a command of {bytes} bytes");
    for &setting in settings {
        let parameter = setting.root_parameter().zip(root_signature).and_then(|(index, root)| root.parameter(index));
        let view = if let Some(RootParameterKind::Descriptor { kind, .. }) = parameter { Some(*kind) } else { None };
        let is_valid = match setting {
            IndirectArgument::VertexBufferView { slot } => {
                (slot as usize) < limits::VERTEX_BUFFERS
                    && matches!(work, IndirectArgument::Draw | IndirectArgument::DrawIndexed)
            }
            IndirectArgument::IndexBufferView => *work == IndirectArgument::DrawIndexed,
            IndirectArgument::Constants { first, count, .. } => {
                matches!(parameter, Some(RootParameterKind::Constants { count: room, .. }) if first.saturating_add(count) <= *room)
            }
            IndirectArgument::IncrementingConstant { word, .. } => {
                matches!(parameter, Some(RootParameterKind::Constants { count, .. }) if word < *count)
            }
            IndirectArgument::ConstantBufferView { .. } => view == Some(RangeType::Cbv),
            IndirectArgument::ShaderResourceView { .. } => view == Some(RangeType::Srv),
            _ => view == Some(RangeType::Uav),
        };
        require!(is_valid, CommandSignature, "{setting:?} does not suit the root signature or {work:?}");
    }
    Ok((work, settings))
}
