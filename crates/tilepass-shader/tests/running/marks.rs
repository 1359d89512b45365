use tilepass_lanes::{GROUPS, LaneMask, Level, set_lanes};
use tilepass_shader::{Checking, Environment, RangeKind};
use tilepass_texture::{BufferLayout, ComponentMapping, Format, LocationSet, Mark, ViewKind};

use crate::harness::*;

const FLOATS: u64 = 1;
const COLOURS: u64 = 2;

/// A typed buffer of 64 four-byte elements, whose resource is named after its register.
fn undefined_buffer(register: u64, format: Format, undefined: std::ops::Range<u64>) -> Bound {
    let region = buffer(&[0; 64]);
    region.set_mark(4 * undefined.start..4 * undefined.end, Mark::new(9, 0xff));
    let layout = BufferLayout::Typed { format, mapping: ComponentMapping::IDENTITY };
    (RangeKind::Srv, register as u32, one(view(ViewKind::ShaderResource, layout, register, &region)))
}

/// The resource and the element of each read.
fn places(outcome: &Outcome) -> Vec<(u64, u64)> {
    let mut places = Vec::new();
    for ((suspect, lanes), group) in outcome.reads.iter().flat_map(|read| (0..GROUPS).map(move |group| (read, group))) {
        for lane in set_lanes(lanes[group]) {
            let mut read = LocationSet::default();
            let mut alone = LaneMask::default();
            alone[group] = 1 << lane;
            read.add_suspect(Level::best(), suspect, &alone);
            places.push((suspect.resource.0, read.byte_range().unwrap().start / 4));
        }
    }
    places.sort_unstable_by_key(|&(_, element)| element);
    places
}

#[test]
fn only_reads_that_can_change_a_result_are_reported() {
    let one = 1.0f32.to_bits();
    let cases = [
        ("never used", [0, 0, 0, 0], None),
        ("weighted", [1, one, 0, 0], Some(COLOURS)),
        ("weighted by zero", [1, 0, 0, 0], None),
        ("a float weighted by zero", [2, 0, 0, 0], Some(FLOATS)),
        ("selected", [3, one, 0, 0], Some(FLOATS)),
        ("not selected", [3, 0, 0, 0], None),
        ("through an array", [4, 0, 0, 0], Some(COLOURS)),
        ("beside it in an array", [4, 0, 1, 0], None),
        ("an address", [5, 0, 0, 0], Some(COLOURS)),
        ("masked", [6, 0, 4, 0], Some(FLOATS)),
        ("masked by zero", [6, 0, 0, 0], None),
        ("carried round a loop", [7, 0, 5, 0], Some(FLOATS)),
        ("in a round that is not reached", [7, 0, 2, 0], None),
    ];
    let inputs: Vec<Words> = (0..64).map(|thread| cases.get(thread).map_or([0; 4], |case| case.1)).collect();
    let expected: Vec<_> = (0..).zip(cases).filter_map(|(thread, case)| Some((case.2?, thread))).collect();
    let bindings =
        vec![undefined_buffer(FLOATS, Format::R32Float, 0..64), undefined_buffer(COLOURS, Format::R16G16Unorm, 0..64)];
    let environment = Environment { taint: 3, ..Environment::default() };
    each_form("cs_marks", |shader, executor| {
        let checked = Job { bindings: bindings.clone(), checking: Checking::Resources, environment, ..job(&inputs) };
        let outcome = checked.run(shader, executor).unwrap();
        assert_eq!(places(&outcome), expected);
        assert_eq!(outcome.output_buffer.undefined(0..384), [(128..144, Mark::new(3, 0xff))]);

        let unchecked = Job { checking: Checking::Off, ..checked }.run(shader, executor).unwrap();
        assert!(unchecked.reads.is_empty());
        assert_eq!(unchecked.outputs, outcome.outputs);
    });
}

#[test]
fn marks_follow_values_through_group_memory() {
    each_form("cs_shared_marks", |shader, executor| {
        for (wanted, expected) in [(5, vec![(FLOATS, 5)]), (6, vec![])] {
            let inputs = [[wanted; 4]; 64];
            let bindings = vec![undefined_buffer(FLOATS, Format::R32Float, 5..6)];
            let outcome =
                Job { bindings, checking: Checking::Resources, ..job(&inputs) }.run(shader, executor).unwrap();
            assert_eq!(places(&outcome), expected);
        }
    });
}

#[test]
fn a_batch_that_starts_again_with_marks_writes_only_once() {
    let inputs: Vec<Words> = (0..768).map(|thread| [if thread == 300 { 5 } else { 6 }; 4]).collect();
    for name in ["cs_count_before_reading", "cs_count_after_reading"] {
        each_form(name, |shader, executor| {
            let bindings = vec![undefined_buffer(FLOATS, Format::R32Float, 5..6)];
            let outcome =
                Job { bindings, checking: Checking::Resources, ..job(&inputs) }.run(shader, executor).unwrap();
            assert_eq!(places(&outcome), [(FLOATS, 5)]);
            assert!(outcome.outputs.iter().all(|slots| slots[1] == [1; 4]));
        });
    }
}

#[test]
fn nothing_is_tracked_while_all_is_defined() {
    each_form("cs_marks", |shader, _| {
        assert!(!bind(shader, &[undefined_buffer(FLOATS, Format::R32Float, 0..0)], Checking::Resources).tracks_marks());
    });
}
