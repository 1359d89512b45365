//! Waits on fences that are rewound or released. A failure here shows as a wait that times out.

use std::sync::mpsc;
use std::time::Duration;

use tilepass::{CommandListType, CommandQueue, Device, DeviceDesc, Fence};

/// Far longer than any of these take; only a failure waits for it.
const PATIENCE: Duration = Duration::from_secs(20);

fn queues_and_fences() -> ([CommandQueue; 2], [Fence; 3]) {
    let device = Device::new(&DeviceDesc::default()).unwrap();
    let queues = [(); 2].map(|()| device.create_command_queue(CommandListType::Direct).unwrap());
    (queues, [(); 3].map(|()| device.create_fence(0).unwrap()))
}

fn completion(fence: &Fence, value: u64) -> mpsc::Receiver<()> {
    let (sender, receiver) = mpsc::channel();
    fence.on_completion(value, move || sender.send(()).unwrap());
    receiver
}

#[test]
fn a_wait_is_met_by_a_value_that_was_reached_and_then_rewound() {
    let ([queue, _], [gate, fence, done]) = queues_and_fences();
    queue.wait(&gate, 1).unwrap();
    queue.wait(&fence, 2).unwrap();
    queue.signal(&done, 1).unwrap();
    fence.signal(2);
    fence.signal(0);
    gate.signal(1);
    completion(&done, 1).recv_timeout(PATIENCE).unwrap();
}

#[test]
fn a_rewind_that_was_queued_before_a_wait_holds_it_back() {
    let ([queue, _], [gate, fence, done]) = queues_and_fences();
    fence.signal(1);
    queue.wait(&gate, 1).unwrap();
    queue.signal(&fence, 0).unwrap();
    queue.signal(&done, 1).unwrap();
    queue.wait(&fence, 1).unwrap();
    queue.signal(&done, 2).unwrap();
    gate.signal(1);
    done.wait(1);
    let finished = completion(&done, 2);
    assert!(finished.recv_timeout(Duration::from_millis(50)).is_err());
    fence.signal(1);
    finished.recv_timeout(PATIENCE).unwrap();
}

#[test]
fn releasing_a_fence_frees_the_threads_and_queues_that_wait_for_it() {
    let ([queue, _], [fence, done, _]) = queues_and_fences();
    let reached = completion(&fence, 5);
    queue.wait(&fence, 5).unwrap();
    queue.signal(&done, 1).unwrap();
    drop(fence);
    reached.recv_timeout(PATIENCE).unwrap();
    completion(&done, 1).recv_timeout(PATIENCE).unwrap();
}

#[test]
fn a_released_fence_still_orders_a_wait_after_a_queued_signal() {
    let ([first, second], [gate, fence, done]) = queues_and_fences();
    first.wait(&gate, 1).unwrap();
    first.signal(&fence, 1).unwrap();
    second.wait(&fence, 1).unwrap();
    second.signal(&done, 1).unwrap();
    drop(fence);
    let finished = completion(&done, 1);
    assert!(finished.recv_timeout(Duration::from_millis(50)).is_err());
    gate.signal(1);
    finished.recv_timeout(PATIENCE).unwrap();
}

#[test]
fn releasing_a_waiting_queue_returns_and_its_work_still_runs() {
    let ([queue, _], [gate, done, _]) = queues_and_fences();
    queue.wait(&gate, 1).unwrap();
    queue.signal(&done, 1).unwrap();
    drop(queue);
    assert_eq!(done.completed_value(), 0);
    gate.signal(1);
    completion(&done, 1).recv_timeout(PATIENCE).unwrap();
}
