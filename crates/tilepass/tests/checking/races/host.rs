//! Races between the CPU and work in flight.

use super::*;

fn upload_buffer(gpu: &mut Gpu, name: &str) -> Resource {
    let desc = ResourceDesc::buffer(1024);
    let state = ResourceStates::GENERIC_READ;
    let buffer = gpu.device.create_committed_resource(HeapType::Upload, HeapFlags::empty(), &desc, state).unwrap();
    gpu.adopt(buffer.named(name)).resource
}

/// Submits the frame, and runs `meanwhile` before the CPU waits for it or after.
fn in_flight(gpu: &mut Gpu, waits_first: bool, meanwhile: impl FnOnce(&mut Gpu)) {
    let queue = gpu.new_queue("frames");
    gpu.start_on(&queue);
    let fence = gpu.fence_after(&queue);
    if waits_first {
        fence.wait(1);
    }
    meanwhile(gpu);
    fence.wait(1);
}

#[test]
fn only_the_constants_that_a_shader_reads_must_stay() {
    let writing = |offset, byte, waits_first| {
        found(|gpu, _| {
            let constants = upload_buffer(gpu, "constants");
            let screen = gpu.make("screen", COLOR);
            let call = |list: &mut CommandList| {
                list.set_root_constant_buffer_view(BindPoint::Graphics, EXTRA, constants.gpu_address() + 256);
                list.draw(0..4, 0..1);
            };
            gpu.pass(
                &[(&screen, CLEAR, STORE)],
                &[Draw { pixel_shader: "ps_extra", call: Some(&call), ..fill(WHOLE) }],
            );
            in_flight(gpu, waits_first, |_| constants.write(offset, &[byte; 4]).unwrap());
        })
    };
    // The shader reads the second word of the second vector.
    assert_eq!(writing(256 + 20, 1, false), ["error cpu-write constants race 4 [276, 280]"]);
    assert_eq!(writing(256 + 20, 1, true), NOTHING);
    assert_eq!(writing(256 + 20, 0, false), NOTHING);
    assert_eq!(writing(256 + 24, 1, false), NOTHING);
}

#[test]
fn a_ring_of_vertices_may_be_filled_around_those_that_are_drawn() {
    let writing_vertex = |vertex: u64| {
        found(|gpu, _| {
            let [ring, indices] = ["ring", "indices"].map(|name| upload_buffer(gpu, name));
            indices.write(0, bytemuck::cast_slice(&[9u16, 0, 1, 4, 9])).unwrap();
            let screen = gpu.make("screen", COLOR);
            let call = |list: &mut CommandList| {
                list.set_vertex_buffers(0, &[VertexBufferView { address: ring.gpu_address(), size: 1024, stride: 8 }]);
                list.set_index_buffer(IndexBufferView {
                    address: indices.gpu_address(),
                    size: 10,
                    format: IndexFormat::U16,
                });
                list.draw_indexed(1..4, 10, 0..1);
            };
            gpu.pass(
                &[(&screen, CLEAR, STORE)],
                &[Draw { vertex_shader: "vs_fetch", call: Some(&call), ..fill(WHOLE) }],
            );
            in_flight(gpu, false, |_| ring.write(8 * vertex, &[1; 8]).unwrap());
        })
    };
    for vertex in 9..20 {
        let wanted = [10, 11, 14].contains(&vertex).then_some("error cpu-write ring race 24 [80, 120]");
        assert_eq!(writing_vertex(vertex), Vec::from_iter(wanted), "vertex {vertex}");
    }
}

#[test]
fn bytes_may_change_until_the_signal_that_lets_their_reader_run() {
    let faults = found(|gpu, words| {
        let staging = upload_buffer(gpu, "staging");
        let queue = gpu.new_queue("gated");
        let gate = gpu.device.create_fence(0).unwrap();
        queue.wait(&gate, 1).unwrap();
        gpu.list.copy_buffer_region(&words.resource, 0, &staging, 0, 16);
        gpu.start_on(&queue);
        staging.write(0, &[1; 16]).unwrap();
        gate.signal(1);
    });
    assert_eq!(faults, NOTHING);
}

#[test]
fn a_descriptor_that_a_shader_used_must_stay() {
    let overwriting = |number, is_the_same, waits_first| {
        let report = report_of(|gpu| {
            gpu.use_volatile_descriptors();
            let [mut old, new, screen] = ["old", "new", "screen"].map(|name| gpu.make(name, COLOR));
            let (slot, handle) = gpu.descriptor(DescriptorHeapType::CbvSrvUav);
            gpu.device.create_shader_resource_view(Some(&old.resource), &ViewDesc::default(), slot);
            old.srv = Some(handle());
            gpu.pass(&[(&screen, CLEAR, STORE)], &[Draw { number, ..reading(WHOLE, "ps_optional", &old) }]);
            let shown = if is_the_same { &old } else { &new };
            in_flight(gpu, waits_first, |gpu| {
                gpu.device.create_shader_resource_view(Some(&shown.resource), &ViewDesc::default(), slot)
            });
        });
        let faults = report.findings.iter().filter(|finding| finding.severity != Severity::Advice);
        faults
            .map(|fault| format!("{} {} {}", fault.kind, fault.how.unwrap(), fault.resource.as_ref().unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(overwriting(1.0, false, false), ["race descriptor-write new"]);
    assert_eq!(overwriting(1.0, false, true), NOTHING);
    assert_eq!(overwriting(1.0, true, false), NOTHING);
    assert_eq!(overwriting(0.0, false, false), NOTHING);
}

#[test]
fn a_static_descriptor_that_changes_in_flight_breaks_its_rule() {
    let overwriting = |waits_first| {
        found(|gpu, _| {
            let [mut old, new, screen] = ["old", "new", "screen"].map(|name| gpu.make(name, COLOR));
            let (slot, handle) = gpu.descriptor(DescriptorHeapType::CbvSrvUav);
            gpu.device.create_shader_resource_view(Some(&old.resource), &ViewDesc::default(), slot);
            old.srv = Some(handle());
            gpu.pass(&[(&screen, CLEAR, STORE)], &[reading(WHOLE, "ps_load", &old)]);
            in_flight(gpu, waits_first, |gpu| {
                gpu.device.create_shader_resource_view(Some(&new.resource), &ViewDesc::default(), slot)
            });
        })
    };
    assert_eq!(overwriting(false), ["1001"]);
    assert_eq!(overwriting(true), NOTHING);
}

#[test]
fn results_are_read_only_once_they_are_known_to_be_there() {
    let with = |read: &dyn Fn(&Resource, &Fence)| {
        found(|gpu, words| {
            let desc = ResourceDesc::buffer(64);
            let state = ResourceStates::COPY_DEST;
            let results =
                gpu.device.create_committed_resource(HeapType::Readback, HeapFlags::empty(), &desc, state).unwrap();
            let results = gpu.adopt(results.named("results")).resource;
            gpu.list.copy_buffer_region(&results, 0, &words.resource, 0, 16);
            gpu.submit();
            let queue = gpu.new_queue("frames");
            gpu.list.copy_buffer_region(&results, 16, &words.resource, 0, 16);
            gpu.start_on(&queue);
            read(&results, &gpu.fence_after(&queue));
        })
    };
    assert_eq!(with(&|results, _| drop(results.read(16, 8))), ["warning cpu-read results race 8 [16, 24]"]);
    assert_eq!(with(&|results, _| drop(results.read(32, 32))), NOTHING);
    // A ring holds the results of earlier frames too.
    assert_eq!(with(&|results, _| drop(results.read(0, 64))), NOTHING);
    let maps_then_waits = |results: &Resource, fence: &Fence| {
        results.begin_reading(16..32);
        fence.wait(1);
        results.end_reading();
    };
    assert_eq!(with(&maps_then_waits), NOTHING);
}

#[test]
fn a_release_and_a_reset_are_errors_until_the_end_is_observed() {
    let with = |waits_first| {
        found(|gpu, words| {
            let desc = ResourceDesc::buffer(16);
            let state = ResourceStates::COMMON;
            let brief =
                gpu.device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, state).unwrap();
            gpu.list.copy_buffer_region(&brief, 0, &words.resource, 0, 16);
            in_flight(gpu, waits_first, |gpu| {
                drop(brief);
                gpu.busy_allocators[0].reset().unwrap();
            });
        })
    };
    assert_eq!(with(false), ["921", "552"]);
    assert_eq!(with(true), NOTHING);
}
