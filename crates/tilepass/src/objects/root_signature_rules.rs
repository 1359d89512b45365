//! The description of a root signature.

use super::routes::RegisterRange;
use crate::debug::{RuleResult, require};
use crate::desc::{
    DescriptorRange, RangeType, RootParameterKind, RootSignatureDesc, SHADER_IDENTIFIER_BYTES, Volatility,
};
use crate::limits;

/// Spaces from here on belong to the system.
const RESERVED_SPACES: u32 = 0xffff_fff0;

pub fn description(desc: &RootSignatureDesc) -> RuleResult {
    let samplers = desc.static_samplers.len();
    require!(samplers <= limits::STATIC_SAMPLERS, RootSignature, "there are {samplers} static samplers");
    for (index, parameter) in desc.parameters.iter().enumerate() {
        match parameter.kind {
            RootParameterKind::Table(ref ranges) => table(index, ranges)?,
            RootParameterKind::Descriptor { kind, flags, .. } => {
                let is_valid =
                    kind != RangeType::Sampler && flags == data_flags(flags) && flags.bits().count_ones() <= 1;
                require!(is_valid, RootSignature, "parameter {index} is a root {kind:?} with {flags:?}");
            }
            RootParameterKind::Constants { .. } => {}
        }
    }
    distinct_registers(desc.registers())
}

pub fn cost(desc: &RootSignatureDesc) -> RuleResult {
    let words = desc.words();
    let local_words = (limits::SHADER_RECORD_BYTES as usize - SHADER_IDENTIFIER_BYTES) / 4;
    let most = if desc.is_local() { local_words } else { limits::ROOT_WORDS };
    require!(words <= most, RootSignature, "the parameters cost {words} words");
    Ok(())
}

fn data_flags(flags: Volatility) -> Volatility {
    flags & (Volatility::DATA_VOLATILE | Volatility::DATA_STATIC_WHILE_SET_AT_EXECUTE | Volatility::DATA_STATIC)
}

fn table(index: usize, ranges: &[DescriptorRange]) -> RuleResult {
    let samplers = ranges.iter().filter(|range| range.kind == RangeType::Sampler).count();
    require!(
        samplers == 0 || samplers == ranges.len(),
        RootSignature,
        "table {index} mixes samplers with other descriptors"
    );
    let mut next = Some(0u32);
    for range in ranges {
        let offset = range.offset.or(next);
        require!(offset.is_some(), RootSignature, "table {index} appends a range to an unbounded one");
        let is_unbounded = range.count == u32::MAX;
        let fits =
            |first: u32| is_unbounded || range.count.checked_sub(1).and_then(|rest| first.checked_add(rest)).is_some();
        let data = data_flags(range.flags);
        let flags_fit = data.bits().count_ones() <= u32::from(range.kind != RangeType::Sampler)
            && !range.flags.contains(Volatility::DESCRIPTORS_VOLATILE | Volatility::DATA_STATIC);
        require!(
            fits(range.first_register) && offset.is_some_and(fits) && flags_fit,
            RootSignature,
            "table {index} has {range:?}"
        );
        next = offset.and_then(|offset| offset.checked_add(range.count)).filter(|_| !is_unbounded);
    }
    Ok(())
}

fn distinct_registers(mut all: Vec<RegisterRange>) -> RuleResult {
    all.sort_by_key(|bound| (bound.kind, bound.space, bound.first));
    for of_one_space in all.chunk_by(|a, b| (a.kind, a.space) == (b.kind, b.space)) {
        // By visibility, the last register so far.
        let mut taken: [Option<u32>; 8] = [None; 8];
        for bound in of_one_space {
            let register = || bound.kind.register(bound.first, bound.space);
            require!(bound.space < RESERVED_SPACES, RootSignature, "{} is in a reserved space", register());
            let own = bound.visibility as usize;
            let meets = |other: usize| own == 0 || other == 0 || own == other;
            let is_taken = (0..taken.len()).any(|other| meets(other) && taken[other] >= Some(bound.first));
            require!(!is_taken, RootSignature, "{} is bound twice", register());
            taken[own] = Some(bound.last);
        }
    }
    Ok(())
}
