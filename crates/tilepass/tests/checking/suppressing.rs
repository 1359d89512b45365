//! Findings that are folded or suppressed: by the program's deny list, and by files of version 0.1.

use tilepass::report::Suppressions;

use crate::kit::*;

fn deny(gpu: &Gpu, ids: &[u32]) {
    let filter =
        MessageFilter { deny: MessageSet { ids: ids.to_vec(), ..MessageSet::default() }, ..MessageFilter::default() };
    gpu.device.info_queue().storage_filters(|filters| filters.push(filter));
}

/// Breaks 527 when the list runs.
fn wrong_barrier(gpu: &mut Gpu, thing: &Thing) {
    let barrier = ResourceBarrier::transition(&thing.resource, ResourceStates::RENDER_TARGET, ResourceStates::COMMON);
    gpu.list.resource_barrier(&[barrier]);
}

fn applied(file: &str, mut report: Report) -> Report {
    Suppressions::from_toml(file.as_bytes()).unwrap().apply(&mut report);
    report
}

#[test]
fn a_deny_list_suppresses_its_rules_and_nothing_else() {
    let report = report_of(|gpu| {
        deny(gpu, &[0, 527]);
        let scene = gpu.make("scene", COLOR);
        wrong_barrier(gpu, &scene);
        gpu.pass(&[(&scene, FRESH, DROP)], &[glass(PATCH)]);
    });
    let report = applied("[[suppress]]\nid = 1", report);
    let rule = report.findings.iter().find(|finding| finding.id == Some(527)).unwrap();
    assert!(rule.suppressed && rule.reason.as_ref().unwrap().contains("deny list"));
    assert_eq!(Vec::from_iter(report.unsuppressed().map(|finding| finding.kind)), [Kind::UndefinedRead]);
}

#[test]
fn a_deny_list_covers_what_was_submitted_under_it_and_no_more() {
    let mut gpu = Gpu::with(|_| {});
    let scene = gpu.make("scene", COLOR);
    let gate = gpu.device.create_fence(0).unwrap();
    gpu.queue.wait(&gate, 1).unwrap();
    deny(&gpu, &[527]);
    wrong_barrier(&mut gpu, &scene);
    gpu.list.close().unwrap();
    gpu.queue.execute_command_lists(&[&gpu.list]);
    gpu.device.info_queue().storage_filters(FilterStack::pop);
    gate.signal(1);
    gpu.queue.wait_until_idle().unwrap();
    assert!(!gpu.device.report().fails(Severity::Error));

    gpu.queue.execute_command_lists(&[&gpu.list]);
    gpu.queue.wait_until_idle().unwrap();
    assert!(gpu.device.report().fails(Severity::Error));
}

/// Resolves into one placed target and copies into a part of another, neither of them initialised.
fn first_uses_that_read_nothing(gpu: &mut Gpu) {
    let heaps = [(); 2].map(|()| gpu.heap(HeapFlags::empty()));
    let resolved = gpu.place("resolved", COLOR, &heaps[0]);
    let copied = gpu.place("", COLOR, &heaps[1]);
    let samples = gpu.make("samples", MSAA);
    gpu.resolve(&resolved, &samples);
    gpu.copy_rect(&copied, &resolved, PATCH);
}

#[test]
fn targets_first_used_by_a_resolve_or_a_copy_are_one_warning_but_errors_in_the_info_queue() {
    let mut gpu = Gpu::with(|_| {});
    first_uses_that_read_nothing(&mut gpu);
    gpu.submit();
    let messages =
        Vec::from_iter(gpu.device.info_queue().messages().iter().map(|message| (message.id, message.severity)));
    assert_eq!(messages, [(1422, tilepass::Severity::Error); 2]);
    let report = gpu.finish();
    let [finding] = &report.findings[..] else { panic!("{report}") };
    assert_eq!((finding.id, finding.severity, finding.occurrences), (Some(1422), Severity::Warning, 2));
    assert_eq!(finding.others[0].resource.as_deref(), Some("100×60 RGBA8 target"));
}

#[test]
fn a_target_first_used_by_a_pass_that_loads_it_is_an_error() {
    let report = report_of(|gpu| {
        let heap = gpu.heap(HeapFlags::empty());
        let target = gpu.place("target", COLOR, &heap);
        gpu.pass(&[(&target, LOAD, DROP)], &[]);
    });
    assert_eq!(
        Vec::from_iter(report.findings.iter().map(|finding| (finding.id, finding.severity))),
        [(Some(1422), Severity::Error)]
    );
}

#[test]
fn a_folded_finding_is_suppressed_only_if_each_of_its_resources_is() {
    let report = report_of(first_uses_that_read_nothing);
    assert!(applied("[[suppress]]\nresource = 'resolved'", report.clone()).fails(Severity::Warning));
    assert!(!applied("[[suppress]]\nid = 1422", report).fails(Severity::Warning));
}

/// The program for which version 0.1 wrote stored/suppressions.toml and stored/report.json.
fn stored_program(gpu: &mut Gpu) {
    first_uses_that_read_nothing(gpu);
    let scene = gpu.make("", FLOAT);
    let depth = gpu.make("", DEPTH);
    let buffer = gpu.make_unzeroed("", BUFFER);
    gpu.list.begin_event("Frame 7");
    wrong_barrier(gpu, &scene);
    gpu.pass(&[(&scene, FRESH, STORE), (&depth, CLEAR, STORE)], &[glass(PATCH)]);
    gpu.list.end_event();
    gpu.read_back(&buffer);
}

#[test]
fn suppressions_of_version_0_1_still_match_every_finding() {
    let report = applied(include_str!("stored/suppressions.toml"), report_of(stored_program));
    assert!(report.findings.len() >= 6 && !report.fails(Severity::Advice), "{report}");
    assert_eq!(report.notes, [""; 0], "no entry is unused");
}

#[test]
fn a_report_of_version_0_1_opens_whole() {
    let stored = include_str!("stored/report.json");
    let report = Report::from_json(stored.as_bytes()).unwrap();
    assert_eq!(report.to_json(), stored);
    assert!(!applied(include_str!("stored/suppressions.toml"), report).fails(Severity::Advice));
}

#[test]
fn a_former_id_still_matches() {
    let report = report_of(|gpu| {
        let desc = ResourceDesc { mip_levels: 2, ..ResourceDesc::buffer(4) };
        _ = gpu.device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, ResourceStates::COMMON);
    });
    let report = Report::from_json(report.to_json().as_bytes()).unwrap();
    for (id, left) in [(722, 0), (597, 0), (599, 1)] {
        assert_eq!(applied(&format!("[[suppress]]\nid = {id}"), report.clone()).unsuppressed().count(), left, "{id}");
    }
}
