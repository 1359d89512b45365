//! A volatile descriptor counts only if some thread uses it.

use crate::kit::*;

fn ids(report: &Report) -> Vec<u32> {
    report.findings.iter().filter_map(|finding| finding.id).collect()
}

fn optionally_reading(image: &Thing, is_used: bool) -> Draw<'_> {
    Draw { number: f32::from(is_used), ..reading(PATCH, "ps_optional", image) }
}

#[test]
fn a_texture_in_the_wrong_state_is_a_fault_if_it_is_used_or_its_descriptor_is_static() {
    for (is_volatile, is_used, wanted) in [(true, false, &[][..]), (true, true, &[538]), (false, false, &[538])] {
        let report = report_of(|gpu| {
            if is_volatile {
                gpu.use_volatile_descriptors();
            }
            let image = gpu.make("image", COLOR);
            let screen = gpu.make("screen", COLOR);
            gpu.transition(&image, ResourceStates::PIXEL_SHADER_RESOURCE);
            // Behind the kit's back, which would otherwise mend it.
            let barrier = ResourceBarrier::transition(
                &image.resource,
                ResourceStates::PIXEL_SHADER_RESOURCE,
                ResourceStates::COPY_DEST,
            );
            gpu.list.resource_barrier(&[barrier]);
            gpu.pass(&[(&screen, CLEAR, STORE)], &[optionally_reading(&image, is_used)]);
        });
        assert_eq!(ids(&report), wanted, "{report}");
    }
}

#[test]
fn a_store_whose_view_is_only_bound_is_wasted() {
    for (is_used, wanted) in [(false, &["wasted-store image 24000 x1"][..]), (true, &[])] {
        let report = report_of(|gpu| {
            gpu.use_volatile_descriptors();
            let image = gpu.make("image", COLOR);
            gpu.pass(&[(&image, CLEAR, STORE)], &[]);
            gpu.show(optionally_reading(&image, is_used));
        });
        assert_eq!(advice(&report), wanted, "{report}");
    }
}

#[test]
fn a_uav_takes_aliased_memory_only_if_it_is_written() {
    let lost = ["error srv scene aliasing 1000 [30, 10, 70, 35]"];
    for (is_used, wanted) in [(false, &[][..]), (true, &lost)] {
        assert_faults(wanted, |gpu| {
            gpu.use_volatile_descriptors();
            let heap = gpu.heap(HeapFlags::empty());
            let scene = gpu.place("scene", COLOR, &heap);
            let bloom = gpu.place("bloom", STORAGE, &heap);
            gpu.pass(&[(&scene, CLEAR, STORE)], &[]);
            let constants = Draw { number: f32::from(is_used), ..fill(WHOLE) };
            gpu.dispatch_with(&constants, "cs_optional", &bloom, None, [1, 1]);
            gpu.show(reading(PATCH, "ps_load", &scene));
        });
    }
}
