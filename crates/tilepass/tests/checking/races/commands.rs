//! Races within one submission.

use super::*;

#[test]
fn a_load_races_with_the_words_of_a_store_that_it_shares() {
    let load_at = |first, has_barrier| {
        found(|gpu, words| {
            gpu.store(words, 0, 7);
            if has_barrier {
                gpu.uav_barrier(Some(words));
            }
            gpu.load(words, first);
        })
    };
    assert_eq!(load_at(3, false), ["error barrier words race 4 [12, 16]"]);
    assert_eq!(load_at(4, false), NOTHING);
    assert_eq!(load_at(3, true), NOTHING);
}

#[test]
fn the_finding_names_both_sides_and_the_barrier() {
    let report = report_of(|gpu| {
        let [words, other] = ["words", "other"].map(|name| gpu.make(name, BUFFER));
        gpu.list.begin_event("Cull");
        gpu.load(&words, 0);
        gpu.list.end_event();
        gpu.uav_barrier(Some(&other));
        gpu.store(&words, 0, 7);
    });
    let [race] = &report.findings[..] else { panic!("{report}") };
    assert_eq!(
        race.message,
        "race between two commands that no barrier orders
  \"words\", 16 bytes from offset 0 to 16
  first      read as UNORDERED_ACCESS by Dispatch \"Cull\"
  then       written as UNORDERED_ACCESS by Dispatch
  fix        put a UAV barrier on buffer \"words\" between them"
    );
    assert!([&race.place, &race.partner].iter().all(|place| !place.as_ref().unwrap().stack.is_empty()));
}

#[test]
fn equal_values_and_atomics_do_not_race() {
    let after = |first: &dyn Fn(&mut Gpu, &Thing), second: &dyn Fn(&mut Gpu, &Thing)| {
        found(|gpu, words| [first, second].iter().for_each(|command| command(gpu, words)))
    };
    let storing = |value| move |gpu: &mut Gpu, words: &Thing| gpu.store(words, 0, value);
    let loading = |gpu: &mut Gpu, words: &Thing| gpu.load(words, 0);
    let counting = |gpu: &mut Gpu, words: &Thing| gpu.count(words, 0);
    let peeking = |gpu: &mut Gpu, words: &Thing| gpu.run_groups("cs_peek_and_count", words, [0, 0], 1);
    assert_eq!(after(&storing(7), &storing(7)), NOTHING);
    assert_eq!(after(&storing(0), &loading), NOTHING);
    assert_eq!(after(&loading, &storing(0)), NOTHING);
    assert_eq!(after(&counting, &counting), NOTHING);
    assert_eq!(after(&storing(7), &storing(8)), ["error barrier words race 16 [0, 16]"]);
    assert_eq!(after(&counting, &loading), ["error barrier words race 16 [0, 16]"]);
    assert_eq!(after(&counting, &peeking), ["warning barrier words race 16 [0, 16]"]);
}

#[test]
fn a_race_between_two_draws_is_a_warning() {
    let faults = found(|gpu, words| {
        let screen = gpu.make("screen", COLOR);
        gpu.draw_words("ps_store_words", &screen, words, [0, 1]);
        gpu.draw_words("ps_store_words", &screen, words, [2, 2]);
    });
    assert_eq!(faults, ["warning barrier words race 8 [8, 16]"]);
}

#[test]
fn enhanced_barriers_order_only_their_stages_and_chain() {
    let between = |barriers: &[[BarrierScope; 2]]| {
        found(|gpu, words| {
            gpu.store(words, 0, 7);
            barriers.iter().for_each(|&[before, after]| gpu.barrier(Some(words), before, after));
            gpu.load(words, 0);
        })
    };
    let race = ["error barrier words race 16 [0, 16]"];
    let split = scope(BarrierSync::SPLIT, BarrierAccess::UNORDERED_ACCESS);
    assert_eq!(between(&[[COMPUTED, COMPUTED]]), NOTHING);
    assert_eq!(between(&[[EVERYTHING, EVERYTHING]]), NOTHING);
    assert_eq!(between(&[[COMPUTED, SHADED], [SHADED, COMPUTED]]), NOTHING);
    assert_eq!(between(&[[COMPUTED, split], [split, COMPUTED]]), NOTHING);
    assert_eq!(between(&[[SHADED, COMPUTED]]), race);
    assert_eq!(between(&[[COMPUTED, SHADED]]), race);
    assert_eq!(between(&[[SHADED, COMPUTED], [COMPUTED, SHADED]]), race);
    assert_eq!(between(&[[scope(BarrierSync::COMPUTE_SHADING, BarrierAccess::SHADER_RESOURCE), COMPUTED]]), race);
}

#[test]
fn a_narrow_barrier_is_a_rule_if_no_race_results() {
    let faults = found(|gpu, words| {
        let source = gpu.make("source", BUFFER);
        gpu.barrier(Some(words), COMPUTED, COPIED_TO);
        gpu.list.copy_buffer_region(&words.resource, 0, &source.resource, 0, 16);
        gpu.barrier(Some(words), COMPUTED, COMPUTED);
    });
    assert_eq!(faults, [Rule::AccessBeforeOmitsWrite.facts().id.to_string()]);
}

#[test]
fn a_barrier_on_another_resource_is_enough_after_a_read() {
    let with = |is_first_a_store| {
        found(|gpu, words| {
            let other = gpu.make("other", BUFFER);
            if is_first_a_store {
                gpu.store(words, 0, 1)
            } else {
                gpu.load(words, 0)
            }
            gpu.barrier(Some(&other), COMPUTED, COMPUTED);
            gpu.store(words, 0, 7);
        })
    };
    assert_eq!(with(false), NOTHING);
    assert_eq!(with(true), ["error barrier words race 16 [0, 16]"]);
}

#[test]
fn overlapping_buffers_are_the_same_bytes() {
    let through_alias = |first, has_barrier| {
        found(|gpu, _| {
            let heap = gpu.heap(HeapFlags::empty());
            let [old, new] = ["old", "new"].map(|name| gpu.place(name, BUFFER, &heap));
            gpu.store(&old, 0, 7);
            if has_barrier {
                gpu.activate(&new);
            }
            gpu.store(&new, first, 8);
        })
    };
    assert_eq!(through_alias(2, false), ["error barrier new race 8 [8, 16]"]);
    assert_eq!(through_alias(4, false), NOTHING);
    assert_eq!(through_alias(2, true), NOTHING);
}

#[test]
fn the_use_of_an_inactive_alias_is_the_race_that_results() {
    let mut report = report_of(|gpu| {
        let heap = gpu.heap(HeapFlags::empty());
        let [old, new] = ["old", "new"].map(|name| gpu.place(name, BUFFER, &heap));
        gpu.activate(&old);
        gpu.store(&old, 0, 7);
        gpu.store(&new, 0, 8);
    });
    assert_eq!(faults(&report), ["error barrier new race 16 [0, 16]"]);

    let of_the_rule = b"[[suppress]]\nkind = 'rule'\nid = 607\n";
    report::Suppressions::from_toml(of_the_rule).unwrap().apply(&mut report);
    assert!(!report.fails(Severity::Warning));
}

#[test]
fn a_layout_transition_is_a_write() {
    let waiting_for = |sync| {
        found(|gpu, _| {
            let image = gpu.make("image", COLOR);
            let screen = gpu.make("screen", COLOR);
            let image_srv = image.srv.unwrap();
            let call = |list: &mut CommandList| {
                list.set_root_descriptor_table(BindPoint::Graphics, IMAGE, image_srv);
                list.draw(0..4, 0..1);
            };
            gpu.implicit_pass(&screen, None, &[Draw { pixel_shader: "ps_load", call: Some(&call), ..fill(PATCH) }]);
            gpu.list.enhanced_barrier(&[EnhancedBarrier::Texture(TextureBarrier {
                resource: &image.resource,
                subresources: SubresourceRange::All,
                before: scope(sync, BarrierAccess::SHADER_RESOURCE),
                after: COPIED_TO,
                layout_before: BarrierLayout::Common,
                layout_after: BarrierLayout::CopyDest,
                discard: false,
            })]);
        })
    };
    assert_eq!(waiting_for(BarrierSync::PIXEL_SHADING), NOTHING);
    assert_eq!(waiting_for(BarrierSync::COMPUTE_SHADING), ["error barrier image race 1000 [30, 10, 70, 35]"]);
}

#[test]
fn a_wrong_state_is_that_rule_and_no_race() {
    let faults = found(|gpu, words| {
        gpu.upload(words, 0, &[7]);
        gpu.load(words, 0);
    });
    assert_eq!(faults, ["538"]);
}

#[test]
fn a_skipped_kind_is_not_looked_for() {
    let mut gpu = Gpu::with(|desc| desc.skipped_kinds = vec![Kind::Race]);
    let words = gpu.make("words", BUFFER);
    gpu.store(&words, 0, 7);
    gpu.load(&words, 0);
    assert_eq!(faults(&gpu.finish()), NOTHING);
}

#[test]
fn a_discard_beside_the_sampled_texels_is_no_race_in_any_state() {
    let right = Rect::new(60, 0, 100, 60);
    for state in [None, Some(ResourceStates::PIXEL_SHADER_RESOURCE)] {
        let sampling_then_discarding = |rect: Rect| {
            found(|gpu, _| {
                let atlas = gpu.make("atlas", STORAGE);
                let screen = gpu.make("screen", COLOR);
                state.into_iter().for_each(|state| gpu.transition(&atlas, state));
                let call = |list: &mut CommandList| {
                    list.set_root_descriptor_table(BindPoint::Graphics, IMAGE, atlas.srv.unwrap());
                    list.draw(0..4, 0..1);
                };
                let sample = Draw { pixel_shader: "ps_filter", call: Some(&call), ..fill(LEFT) };
                gpu.implicit_pass(&screen, None, &[sample]);
                gpu.list.discard_resource(&atlas.resource, Some(DiscardRegion { subresources: 0..1, rects: &[rect] }));
            })
        };
        assert_eq!(sampling_then_discarding(right), NOTHING, "{state:?}");
        let races = sampling_then_discarding(WHOLE);
        assert!(matches!(&races[..], [race] if race.starts_with("error barrier atlas race")), "{races:?}");
    }
}
