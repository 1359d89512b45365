//! Each cause of undefined contents, and how exactly the marks follow writes, copies and resolves.

use crate::kit::*;

#[test]
fn a_pass_that_begins_with_discard_defines_only_what_it_draws() {
    assert_faults(&["warning readback half begin-discard 3540 [41, 0, 100, 60]"], |gpu| {
        let half = gpu.half_drawn(COLOR);
        gpu.read_back(&half);
    });
}

#[test]
fn a_pass_that_ends_with_discard_leaves_nothing() {
    assert_faults(&["error srv dropped end-discard 1000 [30, 10, 70, 35]"], |gpu| {
        let dropped = gpu.make("dropped", COLOR);
        gpu.pass(&[(&dropped, CLEAR, DROP)], &[fill(WHOLE)]);
        gpu.show(reading(PATCH, "ps_load", &dropped));
    });
}

#[test]
fn a_resolve_drops_its_source_unless_told_to_keep_it() {
    for (keeps, wanted) in [(false, &["error srv msaa resolve-source 1000 [30, 10, 70, 35]"][..]), (true, &[])] {
        assert_faults(wanted, |gpu| {
            let msaa = gpu.make("msaa", MSAA);
            let resolved = gpu.make("resolved", COLOR);
            let resolve = gpu.resolving(&msaa, &resolved, keeps);
            gpu.pass(&[(&msaa, CLEAR, resolve)], &[]);
            gpu.show(reading(PATCH, "ps_second_sample", &msaa));
        });
    }
}

#[test]
fn discarded_rectangles_travel_through_a_copy_and_are_cut_by_a_clear() {
    assert_faults(&["warning readback copy discard-resource 725 [41, 10, 70, 35]"], |gpu| {
        let first = gpu.make("first", COLOR);
        let copy = gpu.make("copy", COLOR);
        gpu.discard(&first, &[PATCH]);
        gpu.copy(&copy, &first);
        gpu.clear(&copy, RED, &[LEFT]);
        gpu.read_back(&copy);
    });
}

#[test]
fn a_barrier_from_the_undefined_layout_discards() {
    assert_faults(&["error blend scene discard-resource 1000 [30, 10, 70, 35]"], |gpu| {
        let scene = gpu.make("scene", COLOR);
        gpu.make_writable(&scene);
        gpu.submit();
        gpu.list.enhanced_barrier(&[EnhancedBarrier::Texture(TextureBarrier {
            resource: &scene.resource,
            subresources: SubresourceRange::All,
            before: BarrierScope { sync: BarrierSync::empty(), access: BarrierAccess::NO_ACCESS },
            after: BarrierScope { sync: BarrierSync::RENDER_TARGET, access: BarrierAccess::RENDER_TARGET },
            layout_before: BarrierLayout::Undefined,
            layout_after: BarrierLayout::RenderTarget,
            discard: true,
        })]);
        gpu.pass(&[(&scene, LOAD, STORE)], &[glass(PATCH)]);
    });
}

#[test]
fn memory_that_is_not_zeroed_is_undefined_until_written() {
    assert_faults(&["warning readback storage never-written 3600 [40, 0, 100, 60]"], |gpu| {
        let storage = gpu.make_unzeroed("storage", STORAGE);
        gpu.dispatch("cs_fill", &storage, None, [10, 15]);
        gpu.read_back(&storage);
    });
}

#[test]
fn a_texture_is_lost_when_one_that_overlaps_it_is_written() {
    for (is_written, wanted) in [(true, &["error srv first aliasing 1000 [30, 10, 70, 35]"][..]), (false, &[])] {
        assert_faults(wanted, |gpu| {
            let heap = gpu.heap(HeapFlags::empty());
            let first = gpu.place("first", STORAGE, &heap);
            let second = gpu.place("second", STORAGE, &heap);
            gpu.activate(&first);
            gpu.dispatch("cs_fill", &first, None, [25, 15]);
            gpu.activate(&second);
            if is_written {
                gpu.dispatch("cs_fill", &second, None, [1, 1]);
            }
            gpu.activate(&first);
            gpu.show(reading(PATCH, "ps_load", &first));
        });
    }
}

#[test]
fn a_texture_placed_over_used_memory_is_undefined() {
    assert_faults(&["warning readback late aliasing 6000 [0, 0, 100, 60]"], |gpu| {
        let heap = gpu.heap(HeapFlags::empty());
        let early = gpu.place("early", BUFFER, &heap);
        gpu.upload(&early, 0, &[1]);
        gpu.submit();
        let late = gpu.place("late", STORAGE, &heap);
        gpu.read_back(&late);
    });
}

#[test]
fn overlapping_buffers_inherit_what_is_defined_and_what_is_not() {
    assert_faults(&["warning readback second never-written 248 [8, 256]"], |gpu| {
        let heap = gpu.heap(HeapFlags::CREATE_NOT_ZEROED);
        let first = gpu.place("first", BUFFER, &heap);
        gpu.upload(&first, 0, &[7, 8]);
        gpu.submit();
        let second = gpu.place("second", BUFFER, &heap);
        assert_eq!(gpu.read_back(&second)[..9], [7, 0, 0, 0, 8, 0, 0, 0, 0xcd]);
    });
}

#[test]
fn one_unwritten_sample_spoils_a_resolve_in_a_pass_or_by_a_call() {
    for in_pass in [true, false] {
        assert_faults(&["warning readback resolved begin-discard 3540 [41, 0, 100, 60]"], |gpu| {
            let msaa = gpu.make("msaa", MSAA);
            let resolved = gpu.make("resolved", COLOR);
            let end = if in_pass { gpu.resolving(&msaa, &resolved, false) } else { STORE };
            gpu.pass(&[(&msaa, FRESH, end)], &[Draw { sample_mask: 0b1101, ..fill(WHOLE) }, fill(LEFT)]);
            if !in_pass {
                gpu.resolve(&resolved, &msaa);
            }
            gpu.read_back(&resolved);
        });
    }
}

#[test]
fn other_subresources_are_untouched() {
    assert_faults(&["warning readback mips begin-discard 6000 [0, 0, 100, 60]"], |gpu| {
        let mips = gpu.make("mips", ResourceDesc { mip_levels: 2, ..COLOR });
        gpu.pass(&[(&mips, FRESH, STORE)], &[]);
        gpu.read_back_subresource(&mips, 1);
        gpu.read_back_subresource(&mips, 0);
    });
}

#[test]
fn undefined_contents_look_as_the_user_chose() {
    let magenta = [255, 0, 255, 255];
    let green = [0, 255, 0, 255];
    let red = [255, 0, 0, 255];
    for (undefined, rows) in
        [(Undefined::Poison, [magenta, green]), (Undefined::Keep, [red; 2]), (Undefined::Zero, [[0; 4]; 2])]
    {
        for way in ["begin", "end", "call"] {
            let mut gpu = Gpu::new(undefined, "dxbc");
            let scene = gpu.make("scene", COLOR);
            gpu.pass(&[(&scene, CLEAR, if way == "end" { DROP } else { STORE })], &[]);
            match way {
                "begin" => gpu.pass(&[(&scene, FRESH, STORE)], &[]),
                "call" => gpu.discard(&scene, &[]),
                _ => {}
            }
            let bytes = gpu.read_back(&scene);
            assert_eq!([&bytes[..4], &bytes[8 * 512..][..4]], rows, "{undefined} at the {way}");
        }
    }
}
