//! Each rule has a program that breaks it and sees its ID, and a twin that keeps it and sees no message.

#[macro_use]
mod kit;

mod creation;
mod descriptors;
mod draws;
mod lists;
mod manual;
mod messages;
mod passes;
mod shaders;
mod states;
mod transfers;

use tilepass::Rule;

#[test]
fn every_rule_has_a_case() {
    // The safe API has no way to break these. tilepass-d3d12's C++ tests do, but for the last, which is our own fault.
    let elsewhere = [
        Rule::ResolveNullDestination,
        Rule::ResolveNullSource,
        Rule::HeapProperties,
        Rule::ResourceClearValue,
        Rule::InvalidArgument,
        Rule::InternalError,
    ];
    let here = [
        creation::COVERED,
        descriptors::COVERED,
        draws::COVERED,
        lists::COVERED,
        passes::COVERED,
        states::COVERED,
        transfers::COVERED,
    ];
    let covered = [&here.concat()[..], &elsewhere].concat();
    let missing: Vec<_> = Rule::ALL.iter().filter(|rule| !covered.contains(rule)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
