//! A swap chain reads what it presents, and may discard it.

use crate::kit::*;

/// Draws and presents six frames on two back buffers.
fn presenting(discards: bool, frame: impl Fn(&mut Gpu, &Thing)) -> Report {
    report_of(|gpu| {
        let mut chain = gpu.device.create_swap_chain(&COLOR, 2, discards).unwrap();
        let buffers: Vec<Thing> = chain.buffers().iter().map(|buffer| gpu.adopt(buffer.clone())).collect();
        for _ in 0..6 {
            let buffer = &buffers[chain.current_index()];
            frame(gpu, buffer);
            gpu.transition(buffer, ResourceStates::COMMON);
            gpu.submit();
            chain.present(&gpu.queue, |_| ()).unwrap();
        }
        gpu.queue.wait_until_idle().unwrap();
    })
}

#[test]
fn a_fault_in_every_back_buffer_is_one_finding() {
    let report = presenting(false, |gpu, buffer| gpu.pass(&[(buffer, FRESH, STORE)], &[fill(LEFT)]));
    assert_eq!(faults(&report), ["error present back buffer 0 begin-discard 3540 [41, 0, 100, 60]"]);
    assert_eq!((report.findings[0].occurrences, report.frames, advice(&report).len()), (6, 6, 0));
}

#[test]
fn only_a_flip_discard_chain_loses_what_it_presented() {
    for (discards, wanted) in [(true, &["error present back buffer 0 present 3540 [41, 0, 100, 60]"][..]), (false, &[])]
    {
        let report = presenting(discards, |gpu, buffer| gpu.pass(&[(buffer, LOAD, STORE)], &[fill(LEFT)]));
        assert_eq!(faults(&report), wanted);
    }
}

#[test]
fn presenting_a_shaders_result_makes_its_read_an_error() {
    let report = presenting(true, |gpu, buffer| {
        let half = gpu.half_drawn(COLOR);
        gpu.pass(&[(buffer, CLEAR, STORE)], &[reading(PATCH, "ps_load", &half)]);
    });
    assert_eq!(faults(&report), ["error srv half begin-discard 725 [41, 10, 70, 35]"]);
}
