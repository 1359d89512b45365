//! The calls that set a list's state.

use std::sync::Arc;

use crate::debug::{Breach, Rule, RuleResult, breach, require};
use crate::desc::{DescriptorHeapType, RangeType, RootParameterKind, StreamOutputBufferView};
use crate::objects::{DescriptorSlot, RootArguments, TargetView};

pub fn sample_positions(positions: &[[i8; 2]]) -> RuleResult {
    let is_valid = matches!(positions.len(), 0 | 1 | 2 | 4 | 8 | 16)
        && positions.as_flattened().iter().all(|position| (-8..=7).contains(position));
    require!(is_valid, SetSamplePositions, "the positions are {positions:?}");
    Ok(())
}

pub fn filled_size(slot: usize, view: &StreamOutputBufferView) -> RuleResult {
    require!(view.filled_size_address != 0, SetStreamOutputSlots, "slot {slot} has no place for its filled size");
    Ok(())
}

pub fn one_sample_count<'a>(mut views: impl Iterator<Item = &'a Arc<TargetView>>) -> RuleResult {
    let Some(first) = views.next() else { return Ok(()) };
    let Some(other) = views.find(|view| view.samples() != first.samples()) else { return Ok(()) };
    let [first, other] = [first, other].map(|view| format!("{} has {} samples", view.resource.object, view.samples()));
    Err(breach!(SetTargets, "{first}, and {other}"))
}

fn parameter(arguments: &RootArguments, index: u32, rule: Rule) -> RuleResult<&RootParameterKind> {
    let signature = arguments.signature.as_ref().ok_or_else(|| Breach::new(rule, "no root signature is set"))?;
    signature
        .parameter(index)
        .ok_or_else(|| Breach::new(rule, format!("{} has no parameter {index}", signature.object)))
}

/// Gives the type of heap that the table points into.
pub fn table_parameter(arguments: &RootArguments, index: u32) -> RuleResult<DescriptorHeapType> {
    let RootParameterKind::Table(ranges) = parameter(arguments, index, Rule::SetTable)? else {
        return Err(breach!(SetTable, "parameter {index} is no table"));
    };
    let has_samplers = ranges.iter().any(|range| range.kind == RangeType::Sampler);
    Ok(if has_samplers { DescriptorHeapType::Sampler } else { DescriptorHeapType::CbvSrvUav })
}

pub fn table_heap(arguments: &RootArguments, start: &DescriptorSlot, kind: DescriptorHeapType) -> RuleResult {
    let is_set = arguments.heaps[kind as usize].as_ref().is_some_and(|heap| Arc::ptr_eq(heap, &start.heap));
    require!(is_set, SetTable, "{} is not the {kind} heap that is set", start.heap.object);
    Ok(())
}

pub fn constants(arguments: &RootArguments, index: u32, first: u32, given: usize) -> RuleResult {
    let &RootParameterKind::Constants { count, .. } = parameter(arguments, index, Rule::SetRootConstants)? else {
        return Err(breach!(SetRootConstants, "parameter {index} is not constants"));
    };
    let fits = first as usize + given <= count as usize;
    require!(fits, SetRootConstants, "parameter {index} has {count} constants, and {given} are set from {first}");
    Ok(())
}

pub fn root_view_rule(kind: RangeType) -> Rule {
    match kind {
        RangeType::Cbv => Rule::SetRootCbv,
        RangeType::Srv => Rule::SetRootSrv,
        _ => Rule::SetRootUav,
    }
}

/// Gives the rule for this kind of view.
pub fn root_view_parameter(arguments: &RootArguments, index: u32, kind: RangeType) -> RuleResult<Rule> {
    let rule = root_view_rule(kind);
    match parameter(arguments, index, rule)? {
        RootParameterKind::Descriptor { kind: declared, .. } if *declared == kind => Ok(rule),
        _ => Err(Breach::new(rule, format!("parameter {index} is no root {kind:?}"))),
    }
}
