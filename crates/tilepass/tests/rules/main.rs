//! Each rule has a program that breaks it and sees its ID, and a twin that keeps it and sees no message.

#[macro_use]
mod kit;

mod casts;
mod coverage;
mod creation;
mod descriptors;
mod draws;
mod feedback;
mod gpus;
mod lists;
mod manual;
mod meshes;
mod message_ids;
mod messages;
mod passes;
mod rays;
mod shaders;
mod stages;
mod states;
mod structures;
mod tiles;
mod transfers;

use tilepass::Rule;

#[test]
fn every_rule_has_a_case() {
    // The safe API has no way to break some. tilepass-d3d12's C++ tests do, and name them. The last is our own fault.
    let programs = [
        include_str!("../../../tilepass-d3d12/tests/programs/arguments.cpp"),
        include_str!("../../../tilepass-d3d12/tests/programs/level_12_2.cpp"),
        include_str!("../../../tilepass-d3d12/tests/programs/messages.cpp"),
        include_str!("../../../tilepass-d3d12/tests/programs/misuse.cpp"),
        include_str!("../../../tilepass-d3d12/tests/programs/values.cpp"),
    ]
    .concat();
    let is_named = |rule: &Rule| programs.contains(&format!("/* {rule:?} */ {}", rule.facts().id));
    let elsewhere: Vec<Rule> = Rule::ALL.iter().copied().filter(is_named).chain([Rule::InternalError]).collect();
    let here = [
        casts::COVERED,
        coverage::COVERED,
        creation::COVERED,
        descriptors::COVERED,
        draws::COVERED,
        feedback::COVERED,
        gpus::COVERED,
        lists::COVERED,
        meshes::COVERED,
        passes::COVERED,
        rays::COVERED,
        stages::COVERED,
        states::COVERED,
        structures::COVERED,
        tiles::COVERED,
        transfers::COVERED,
    ];
    let covered = [&here.concat()[..], &elsewhere].concat();
    let missing: Vec<_> = Rule::ALL.iter().filter(|rule| !covered.contains(rule)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
