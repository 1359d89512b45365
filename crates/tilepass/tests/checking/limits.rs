//! Limits drop detail, and never a verdict.

use tilepass::report::Suppressions;

use crate::kit::*;

/// Of each severity, from docs/limits.md.
const LISTED: usize = 10_000;

/// Digits would not tell two findings apart.
fn letters(number: usize) -> String {
    number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

/// Each is an error of its own.
fn map_unmappable(gpu: &mut Gpu, names: impl Iterator<Item = String>) {
    let buffer = gpu.make("", BUFFER).resource;
    for name in names {
        buffer.set_name(&name);
        buffer.map().unwrap_err();
    }
}

fn fails_with(report: &Report, suppressions: &str) -> bool {
    let mut report = report.clone();
    Suppressions::from_toml(suppressions.as_bytes()).unwrap().apply(&mut report);
    report.fails(Severity::Error)
}

#[test]
fn an_error_past_the_limit_fails_the_run_though_all_before_it_are_suppressed() {
    const KNOWN: &str = "[[suppress]]\nresource = 'known *'";
    let mut gpu = Gpu::with(|_| ());
    map_unmappable(&mut gpu, (0..LISTED).map(|number| format!("known {}", letters(number))));
    assert!(!fails_with(&gpu.device.report(), KNOWN));
    map_unmappable(&mut gpu, ["new", "newer"].map(String::from).into_iter());
    let report = gpu.finish();
    assert!(fails_with(&report, KNOWN));
    assert_eq!((report.findings.len(), report.findings[LISTED].occurrences), (LISTED + 1, 2));
}

#[test]
fn an_append_through_an_undefined_counter_is_an_error() {
    for (is_written, wanted) in [(false, &["error uav counter never-written 4 [0, 4]"][..]), (true, &[])] {
        assert_faults(wanted, |gpu| {
            let mut list = gpu.make("list", BUFFER);
            let counter = gpu.make_unzeroed("counter", BUFFER);
            if is_written {
                gpu.upload(&counter, 0, &[0]);
            }
            gpu.transition(&counter, ResourceStates::UNORDERED_ACCESS);
            let (at, table) = gpu.descriptor(DescriptorHeapType::CbvSrvUav);
            let view =
                ViewDesc::Buffer { layout: BufferLayout::Structured { stride: 4 }, first_element: 0, elements: 64 };
            gpu.device.create_unordered_access_view(Some(&list.resource), Some((&counter.resource, 0)), &view, at);
            list.uav = Some(table());
            gpu.dispatch("cs_append", &list, None, [1, 1]);
        });
    }
}

#[test]
fn a_target_that_is_discarded_again_loses_what_was_drawn_on_it() {
    let pictures = [0, 1, 3].map(|draws| {
        let mut gpu = Gpu::with(|_| ());
        let target = gpu.make("target", COLOR);
        for rect in [PATCH, LEFT, WHOLE].into_iter().take(draws) {
            gpu.discard(&target, &[]);
            gpu.implicit_pass(&target, None, &[fill(rect)]);
        }
        gpu.discard(&target, &[]);
        gpu.read_back(&target)
    });
    assert!(matches!(pictures[0][..4], [255, 0, 255, 255] | [0, 255, 0, 255]));
    assert!(pictures.iter().all(|picture| *picture == pictures[0]));
}

#[test]
fn a_large_pool_is_poisoned_wherever_it_is_read() {
    const POOL: u64 = 1 << 30;
    let mut gpu = Gpu::with(|_| ());
    let pool = gpu.make_unzeroed("pool", ResourceDesc::buffer(POOL));
    let window = gpu.make("window", BUFFER);
    gpu.dispatch("cs_copy", &window, Some(&pool), [1, 1]);
    for offset in [0, POOL - 8] {
        gpu.upload(&pool, offset, &[7]);
        gpu.transition(&pool, ResourceStates::COPY_SOURCE);
        gpu.transition(&window, ResourceStates::COPY_DEST);
        gpu.list.copy_buffer_region(&window.resource, 0, &pool.resource, offset, 8);
        assert_eq!(gpu.read_back(&window)[..8], [7, 0, 0, 0, 0xcd, 0xcd, 0xcd, 0xcd]);
    }
}
