//! Seeded random call sequences, from several threads on one device.

mod choices;
mod objects;
#[path = "../rules/shaders/mod.rs"]
mod shaders;
mod valid;
mod wild;

use objects::Objects;
use std::thread;
use tilepass::{Check, CommandListType, Device, DeviceDesc, Severity};

const THREADS: u64 = 3;

#[test]
fn no_sequence_of_calls_crashes_or_hangs() {
    let rounds = std::env::var("ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    for round in 0..rounds {
        let objects = Objects::new([Check::All, Check::Rules, Check::Off][round as usize % 3]);
        thread::scope(|scope| {
            for seed in round * THREADS..(round + 1) * THREADS {
                let objects = &objects;
                let mut bytes = vec![0; 8000];
                fastrand::Rng::with_seed(seed).fill(&mut bytes);
                thread::Builder::new()
                    .name(format!("seed {seed}"))
                    .spawn_scoped(scope, move || wild::run(objects, &bytes))
                    .unwrap();
            }
        });
    }
}

#[test]
fn valid_sequences_give_their_pixels_and_raise_nothing() {
    let device = Device::new(&DeviceDesc::default().with_check(Check::All)).unwrap();
    let queues = [(); 2].map(|()| device.create_command_queue(CommandListType::Direct).unwrap());
    thread::scope(|scope| {
        for first in 0..THREADS {
            let device = &device;
            let queue = &queues[first as usize % queues.len()];
            scope.spawn(move || (0..8).for_each(|program| valid::run(device, queue, first + THREADS * program)));
        }
    });
    let mut raised = device.info_queue().messages();
    raised.retain(|message| message.severity <= Severity::Warning);
    assert_eq!(raised, []);
}
