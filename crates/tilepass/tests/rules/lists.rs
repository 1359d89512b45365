//! Lists, allocators, queues, lifetimes and the device.

use crate::kit::*;
use CommandListType::{Bundle, Copy, Direct};

fn closed(g: &mut Gpu, kind: CommandListType, record: impl FnOnce(&mut Gpu, &mut CommandList)) -> CommandList {
    let mut list = g.new_list(kind);
    record(g, &mut list);
    _ = list.close();
    list
}

fn execute(g: &mut Gpu, list: &CommandList) {
    g.queue.execute_command_lists(&[list]);
    _ = g.queue.wait_until_idle();
}

/// Gives a buffer that the list uses, and that nothing else holds.
fn used_buffer(g: &mut Gpu) -> Resource {
    let buffer = g.try_resource(ResourceDesc::buffer(4)).unwrap();
    g.list.write_buffer_immediate(buffer.gpu_address(), 1);
    buffer
}

fn count_in_steps(g: &mut Gpu, step: f32) {
    g.set_up_compute(CS_COUNT);
    g.list.set_root_constants(Compute, CONSTANTS, 0, &[step.to_bits()]);
    g.list.dispatch([1; 3]);
}

cases! {
    ListIsClosed 547 |g, bad| {
        let mut list = g.new_list(Direct);
        if bad {
            _ = list.close();
        }
        list.set_stencil_ref(1);
    };
    ListIsOpen 544 |g, bad| {
        if !bad {
            _ = g.list.close();
        }
        g.list.reset(&g.allocator, None)
    };
    CallOnWrongList 932 |g, bad| closed(g, pick(bad, Copy, Direct), |_, list| list.set_stencil_ref(1));
    ComputeCallOnCopyList 933 |g, bad| closed(g, pick(bad, Copy, CommandListType::Compute), |_, list| list.set_pipeline_state(None));
    CallOnBundle 546 |g, bad| closed(g, Bundle, |_, list| if bad { list.set_viewports(&[]) } else { list.set_stencil_ref(1) });
    ExecuteBundle 692 |g, bad| {
        let bundle = if bad { g.new_list(Bundle) } else { closed(g, Bundle, |_, _| {}) };
        g.list.execute_bundle(&bundle);
    };
    ExecuteBundleType 694 |g, bad| {
        let bundle = closed(g, pick(bad, Direct, Bundle), |_, _| {});
        g.list.execute_bundle(&bundle);
    };
    BundleHeapMismatch 693 |g, bad| {
        let bundle = closed(g, Bundle, |g, list| list.set_descriptor_heaps(&[&g.heaps[0]]));
        g.list.set_descriptor_heaps(&[&g.heaps[usize::from(bad)]]);
        g.list.execute_bundle(&bundle);
    };
    AllocatorType 549 |g, bad| g.device.create_command_list(Copy, &g.device.create_command_allocator(pick(bad, Direct, Copy)).unwrap(), None);
    AllocatorContention 540 |g, bad| {
        if !bad {
            g.next_list();
        }
        g.device.create_command_list(Direct, &g.allocator, None)
    };
    AllocatorResetWhileRecording 543 |g, bad| {
        if !bad {
            g.submit();
        }
        g.allocator.reset()
    };
    AllocatorResetInFlight 552 |g, bad| {
        g.while_queued(|g| _ = bad.then(|| g.allocator.reset()));
        g.allocator.reset()
    };
    ListOutlivesAllocator 541 |g, bad| {
        if bad { g.next_list() } else { g.submit() }
        g.allocator.reset()
    };
    BundleOutlivesAllocator 542 |g, bad| {
        let allocator = g.keep(g.device.create_command_allocator(Bundle).unwrap());
        let mut bundle = g.device.create_command_list(Bundle, &allocator, None).unwrap();
        bundle.close().unwrap();
        g.list.execute_bundle(&bundle);
        if !bad {
            g.submit();
        }
        allocator.reset()
    };
    ExecuteBundleOnQueue 835 |g, bad| {
        let list = closed(g, pick(bad, Bundle, Direct), |_, _| {});
        execute(g, &list);
    };
    NotResident 608 |g, bad| {
        let buffer = used_buffer(g);
        if !bad {
            buffer.make_resident();
        }
        buffer.evict();
        g.submit();
    };
    EvictedInFlight 960 |g, bad| {
        let buffer = used_buffer(g);
        g.while_queued(|_| _ = bad.then(|| buffer.evict()));
        buffer.evict();
    };
    ListAlreadyInFlight 553 |g, bad| g.while_queued(|g| {
        if !bad {
            g.list.reset(&g.allocator, None).unwrap();
            g.list.close().unwrap();
        }
        g.queue.execute_command_lists(&[&g.list]);
    });
    ExecuteWrongType 836 |g, bad| {
        let list = closed(g, pick(bad, Copy, Direct), |_, _| {});
        execute(g, &list);
    };
    ExecuteOpenList 837 |g, bad| {
        let mut list = g.new_list(Direct);
        if !bad {
            _ = list.close();
        }
        execute(g, &list);
    };
    ExecuteFailedList 838 |g, bad| {
        let list = closed(g, Direct, |_, list| _ = bad.then(|| list.end_render_pass()));
        execute(g, &list);
    };
    ReleasedInFlight 921 |g, bad| {
        let mut buffer = Some(used_buffer(g));
        g.while_queued(|_| _ = buffer.take_if(|_| bad));
    };
    ReleasedBeforeExecution 921 |g, bad| {
        let _buffer = used_buffer(g);
        if !bad {
            g.submit();
        }
    };
    LiveObjects 255 |g, bad| {
        let device = Device::new(g.device.desc()).unwrap();
        device.info_queue().set_muted(true);
        let _fence = Some(device.create_fence(0)).filter(|_| bad);
        device.report_live_objects("ReportLiveDeviceObjects", false);
        device.info_queue().messages().into_iter().for_each(|message| g.device.info_queue().add(message));
    };
    DeviceHung 232 |g, bad| count_in_steps(g, pick(bad, 0.0, 1.0));
    NotImplemented 1381 |g, bad| {
        let buffer = ResourceDesc::buffer(256).with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
        let target = g.resource(pick(bad, buffer, target_desc(RGBA)), S::COMMON);
        g.view(&target)
    };
}

#[test]
fn an_endless_loop_removes_the_device_and_releases_every_fence() {
    let g = &mut Gpu::new(Check::Off);
    let never_signalled = g.device.create_fence(0).unwrap();
    count_in_steps(g, 0.0);
    g.submit();
    never_signalled.wait(5);
    assert_eq!(never_signalled.completed_value(), u64::MAX);
    assert_eq!(g.device.removed_reason().map(Error::kind), Some(ErrorKind::DeviceHung));
    assert_eq!(g.device.create_fence(0).unwrap_err().kind(), ErrorKind::DeviceRemoved);
}

fn hang_message(g: &mut Gpu) -> String {
    g.submit();
    assert_eq!(g.device.removed_reason().map(Error::kind), Some(ErrorKind::DeviceHung));
    g.device.info_queue().messages().pop().unwrap().description
}

#[test]
fn a_draw_whose_count_is_garbage_is_named() {
    let g = &mut Gpu::new(Check::Off);
    let view = g.new_view(Format::R8G8B8A8Unorm, 1);
    g.list.set_render_targets(&[view], None);
    g.set_up(|_| ());
    g.draw();
    g.list.draw(0..0xcdcd_cdcd, 0..1);
    let message = hang_message(g);
    assert!(message.starts_with("DrawInstanced, draw 2 ") && message.contains("3452816845 vertices"), "{message}");
}

#[test]
fn loops_that_each_end_within_the_limit_have_a_limit_together() {
    // The limit is 2^16 for one batch, and so 2^20 for all. A loop of 2^11 steps takes from 2^14 to 2^16 instructions.
    let count = |g: &mut Gpu, groups| {
        g.set_up_compute(CS_COUNT);
        g.list.set_root_constants(Compute, CONSTANTS, 0, &[(1.0_f32 / 256.0).to_bits()]);
        g.list.dispatch([groups, 1, 1]);
    };
    assert!(Gpu::run(|g| count(g, 1)).is_empty());
    let g = &mut Gpu::new(Check::Off);
    count(g, 65_535);
    assert!(hang_message(g).contains("1048576 instructions in all"));
}

#[test]
fn a_resource_released_early_stays_alive_for_the_queue() {
    let g = &mut Gpu::new(Check::Off);
    let source = used_buffer(g);
    let readback = g.on_heap(HeapType::Readback, ResourceDesc::buffer(4), S::COPY_DEST);
    g.list.copy_resource(&readback, &source);
    g.while_queued(|_| drop(source));
    assert_eq!(readback.read(0, 4).unwrap(), 1u32.to_le_bytes());
}

#[test]
fn a_queue_that_waits_for_ever_can_be_released() {
    let g = Gpu::new(Check::Off);
    let gate = g.device.create_fence(0).unwrap();
    let after = g.device.create_fence(0).unwrap();
    g.queue.wait(&gate, 1).unwrap();
    g.queue.signal(&after, 1).unwrap();
    drop(g);
    assert_eq!(after.completed_value(), 0);
    gate.signal(1);
    after.wait(1);
}

#[test]
fn a_heap_that_is_created_not_resident_is_made_so_before_its_resources_are_used() {
    for (is_made_resident, expected) in [(true, &[][..]), (false, &[608])] {
        let messages = Gpu::run(|g| {
            let desc = HeapDesc { flags: HeapFlags::CREATE_NOT_RESIDENT, ..HeapDesc::new(HeapType::Default, 1 << 16) };
            let heap = g.device.create_heap(&desc).unwrap();
            let buffer = g.device.create_placed_resource(&heap, 0, &ResourceDesc::buffer(4), S::COMMON).unwrap();
            g.list.write_buffer_immediate(buffer.gpu_address(), 1);
            // Residency may come after the submission, as long as it comes before the work.
            g.while_queued(|_| _ = is_made_resident.then(|| heap.make_resident()));
        });
        assert_eq!(Vec::from_iter(messages.iter().map(|message| message.id)), expected);
    }
}

#[test]
fn a_bundle_may_write_to_a_buffer_immediately() {
    let broken = rules_broken(|g| {
        let address = g.buffer().gpu_address();
        let bundle = closed(g, Bundle, |_, list| list.write_buffer_immediate(address, 1));
        g.list.execute_bundle(&bundle);
        g.submit();
    });
    assert_eq!(broken, []);
}
