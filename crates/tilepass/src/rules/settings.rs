//! The calls that set a list's state.

use super::{Breach, Check, Rule, breach, require};
use crate::descriptor::{DescriptorHeapType, Slot, TargetView};
use crate::resource::{BufferRange, GpuAddress};
use crate::root_signature::{RangeType, RootArguments, RootParameterKind};
use std::sync::Arc;

/// `found` is what lies at the address.
pub fn buffer_view(address: GpuAddress, size: u64, alignment: u64, found: Option<&BufferRange>, rule: Rule) -> Check {
    let bytes = found.ok_or_else(|| Breach::new(rule, format!("address {address:#x} is in no live buffer")))?;
    let (buffer, offset) = (&bytes.resource.object, bytes.offset);
    let what = if bytes.size < size {
        format!("{size} bytes at {offset} reach past the end of {buffer}")
    } else if !offset.is_multiple_of(alignment) {
        format!("offset {offset} of {buffer} is no multiple of {alignment}")
    } else {
        return Ok(());
    };
    Err(Breach::new(rule, what).about(buffer))
}

pub fn sample_positions(positions: &[[i8; 2]]) -> Check {
    let is_valid = matches!(positions.len(), 0 | 1 | 2 | 4 | 8 | 16)
        && positions.as_flattened().iter().all(|position| (-8..=7).contains(position));
    require!(is_valid, SetSamplePositions, "the positions are {positions:?}");
    Ok(())
}

pub fn one_sample_count<'a>(mut views: impl Iterator<Item = &'a Arc<TargetView>>) -> Check {
    let Some(first) = views.next() else { return Ok(()) };
    let Some(other) = views.find(|view| view.samples() != first.samples()) else { return Ok(()) };
    let [first, other] = [first, other].map(|view| format!("{} has {} samples", view.resource.object, view.samples()));
    Err(breach!(SetTargets, "{first}, and {other}"))
}

fn parameter(arguments: &RootArguments, index: u32, rule: Rule) -> Check<&RootParameterKind> {
    let signature = arguments.signature.as_ref().ok_or_else(|| Breach::new(rule, "no root signature is set"))?;
    signature
        .parameter(index)
        .ok_or_else(|| Breach::new(rule, format!("{} has no parameter {index}", signature.object)))
}

/// Gives the type of heap that the table points into.
pub fn table_parameter(arguments: &RootArguments, index: u32) -> Check<DescriptorHeapType> {
    let RootParameterKind::Table(ranges) = parameter(arguments, index, Rule::SetTable)? else {
        return Err(breach!(SetTable, "parameter {index} is no table"));
    };
    let has_samplers = ranges.iter().any(|range| range.kind == RangeType::Sampler);
    Ok(if has_samplers { DescriptorHeapType::Sampler } else { DescriptorHeapType::CbvSrvUav })
}

pub fn table_heap(arguments: &RootArguments, start: &Slot, kind: DescriptorHeapType) -> Check {
    let is_set = arguments.heaps[kind as usize].as_ref().is_some_and(|heap| Arc::ptr_eq(heap, &start.heap));
    require!(is_set, SetTable, "{} is not the {kind} heap that is set", start.heap.object);
    Ok(())
}

pub fn constants(arguments: &RootArguments, index: u32, first: u32, given: usize) -> Check {
    let &RootParameterKind::Constants { count, .. } = parameter(arguments, index, Rule::SetRootConstants)? else {
        return Err(breach!(SetRootConstants, "parameter {index} is not constants"));
    };
    let fits = first as usize + given <= count as usize;
    require!(fits, SetRootConstants, "parameter {index} has {count} constants, and {given} are set from {first}");
    Ok(())
}

/// Gives the rule for this kind of view.
pub fn root_view_parameter(arguments: &RootArguments, index: u32, kind: RangeType) -> Check<Rule> {
    let rule = match kind {
        RangeType::Cbv => Rule::SetRootCbv,
        RangeType::Srv => Rule::SetRootSrv,
        _ => Rule::SetRootUav,
    };
    match parameter(arguments, index, rule)? {
        RootParameterKind::Descriptor { kind: declared, .. } if *declared == kind => Ok(rule),
        _ => Err(Breach::new(rule, format!("parameter {index} is no root {kind:?}"))),
    }
}
