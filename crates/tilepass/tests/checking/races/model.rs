//! Random programs over three queues, against a plain model that compares every pair of accesses.

use std::collections::BTreeSet;

use fastrand::Rng;
use tilepass::report::{Finding, How, Place};

use super::*;

const QUEUES: [&str; 3] = ["north", "east", "south"];
const BUFFERS: [&str; 3] = ["apart", "left twin", "right twin"];
/// The twins are placed over each other.
const MEMORY_OF: [usize; 3] = [0, 1, 1];
const WORDS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Load,
    Store(i32),
    Count,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Compute,
    Pixel,
}

/// Of four words.
#[derive(Clone, Copy, Debug)]
struct WordAccess {
    operation: Operation,
    stage: Stage,
    buffer: usize,
    first: usize,
}

#[derive(Clone, Copy, Debug)]
enum Call {
    Access(WordAccess),
    UavBarrier(Option<usize>),
    /// An enhanced global barrier from one stage to another.
    Barrier([Stage; 2]),
    /// Ends a submission, and signals its fence.
    Submit {
        queue: usize,
    },
    /// For the submission that ends at this call.
    Wait {
        queue: usize,
        submit: usize,
    },
    CpuWait {
        submit: usize,
    },
    Nothing,
}

fn random_program(rng: &mut Rng, has_barriers_and_waits: bool) -> Vec<Call> {
    let mut calls = Vec::new();
    let mut submits = Vec::new();
    let stage = |rng: &mut Rng| if rng.u8(..4) == 0 { Stage::Pixel } else { Stage::Compute };
    for _ in 0..rng.usize(2..6) {
        let queue = rng.usize(..QUEUES.len());
        for _ in 0..2 {
            calls.push(match rng.choice(&submits) {
                Some(&submit) if has_barriers_and_waits && rng.u8(..8) == 0 => Call::CpuWait { submit },
                Some(&submit) if has_barriers_and_waits && rng.bool() => Call::Wait { queue, submit },
                _ => Call::Nothing,
            });
        }
        for _ in 0..rng.usize(1..6) {
            for _ in 0..2 {
                calls.push(match rng.u8(..8) {
                    0 if has_barriers_and_waits => Call::UavBarrier(rng.bool().then(|| rng.usize(..BUFFERS.len()))),
                    1 | 2 if has_barriers_and_waits => Call::Barrier([stage(rng), stage(rng)]),
                    _ => Call::Nothing,
                });
            }
            let operation = rng.choice([Operation::Load, Operation::Store(0), Operation::Count]).unwrap();
            let operation = if operation == Operation::Store(0) { Operation::Store(rng.i32(0..4)) } else { operation };
            let stage = if operation == Operation::Count { Stage::Compute } else { stage(rng) };
            calls.push(Call::Access(WordAccess {
                operation,
                stage,
                buffer: rng.usize(..BUFFERS.len()),
                first: rng.usize(..=WORDS - 4),
            }));
        }
        submits.push(calls.len());
        calls.push(Call::Submit { queue });
    }
    calls
}

/// The digits of a marker do not tell places apart, so a call's number is spelt in letters.
fn marker_of(call: usize) -> String {
    call.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

fn call_at(place: &Option<Place>) -> usize {
    let markers = place.as_ref().unwrap().markers.as_ref().unwrap();
    markers.bytes().fold(0, |number, letter| 10 * number + usize::from(letter - b'a'))
}

fn run(calls: &[Call]) -> Vec<Finding> {
    let mut gpu = Gpu::with(|desc| desc.skipped_kinds = vec![Kind::ShaderFault]);
    let heap = gpu.heap(HeapFlags::empty());
    let buffers =
        [gpu.make(BUFFERS[0], BUFFER), gpu.place(BUFFERS[1], BUFFER, &heap), gpu.place(BUFFERS[2], BUFFER, &heap)];
    let queues = QUEUES.map(|name| gpu.new_queue(name));
    let mut fences = std::collections::HashMap::new();
    let scope_of = |stage| if stage == Stage::Compute { COMPUTED } else { SHADED };
    for (number, &call) in calls.iter().enumerate() {
        match call {
            Call::Access(WordAccess { operation, stage, buffer, first }) => {
                let buffer = &buffers[buffer];
                let first = first as i32;
                let screen = gpu.make("screen", ResourceDesc { width: 4, height: 1, ..COLOR });
                gpu.list.begin_event(&marker_of(number));
                match (operation, stage) {
                    (Operation::Load, Stage::Compute) => gpu.load(buffer, first),
                    (Operation::Store(value), Stage::Compute) => gpu.store(buffer, first, value),
                    (Operation::Count, _) => gpu.count(buffer, first),
                    (Operation::Load, Stage::Pixel) => gpu.draw_words("ps_load_words", &screen, buffer, [first, 0]),
                    (Operation::Store(value), Stage::Pixel) => {
                        gpu.draw_words("ps_store_words", &screen, buffer, [first, value])
                    }
                }
                gpu.list.end_event();
            }
            Call::UavBarrier(buffer) => gpu.uav_barrier(buffer.map(|buffer| &buffers[buffer])),
            Call::Barrier([before, after]) => gpu.barrier(None, scope_of(before), scope_of(after)),
            Call::Submit { queue } => {
                gpu.start_on(&queues[queue]);
                fences.insert(number, gpu.fence_after(&queues[queue]));
            }
            Call::Wait { queue, submit } => queues[queue].wait(&fences[&submit], 1).unwrap(),
            Call::CpuWait { submit } => fences[&submit].wait(1),
            Call::Nothing => {}
        }
    }
    drop(queues);
    gpu.finish().findings.into_iter().filter(|finding| finding.severity != Severity::Advice).collect()
}

/// A program with what each call changes. Calls are known by their numbers.
struct Model<'a> {
    calls: &'a [Call],
    /// For each call, the words to which it gives a new value.
    changed: Vec<BTreeSet<usize>>,
}

impl<'a> Model<'a> {
    fn new(calls: &'a [Call]) -> Model<'a> {
        let mut memory = [[0; WORDS]; 2];
        let mut change = |call: &Call| {
            let Call::Access(access) = call else { return BTreeSet::new() };
            let changes = |&word: &usize| {
                let value = &mut memory[MEMORY_OF[access.buffer]][word];
                let old = *value;
                *value = match access.operation {
                    Operation::Load => old,
                    Operation::Store(new) => new,
                    Operation::Count => old + 1,
                };
                *value != old
            };
            (access.first..access.first + 4).filter(changes).collect()
        };
        Model { calls, changed: calls.iter().map(&mut change).collect() }
    }

    fn access(&self, call: usize) -> Option<WordAccess> {
        if let Call::Access(access) = self.calls[call] { Some(access) } else { None }
    }

    /// The call that submits this one, and its queue.
    fn submit_of(&self, call: usize) -> (usize, usize) {
        (call..)
            .find_map(|at| if let Call::Submit { queue } = self.calls[at] { Some((at, queue)) } else { None })
            .unwrap()
    }

    fn conflict(&self, earlier: usize, later: usize) -> bool {
        let (Some(a), Some(b)) = (self.access(earlier), self.access(later)) else { return false };
        let changes =
            |call: usize, other: WordAccess| self.changed[call].range(other.first..other.first + 4).next().is_some();
        MEMORY_OF[a.buffer] == MEMORY_OF[b.buffer]
            && match (a.operation, b.operation) {
                (Operation::Count, Operation::Count) => false,
                (Operation::Store(_), Operation::Store(_)) => changes(later, a),
                _ => changes(later, a) || changes(earlier, b),
            }
    }

    /// `assumed` has the barriers that findings asked for, each as the call that it comes before.
    fn barriers_order(&self, earlier: usize, later: usize, assumed: &[usize]) -> bool {
        let [a, b] = [earlier, later].map(|call| self.access(call).unwrap());
        let covers = |buffer| buffer == a.buffer || buffer == b.buffer;
        let mut waiting = Vec::new();
        for call in earlier + 1..later {
            match self.calls[call] {
                Call::UavBarrier(buffer) if buffer.is_none_or(covers) => return true,
                Call::Access(access) if assumed.contains(&call) && covers(access.buffer) => return true,
                Call::Barrier([before, after]) if before == a.stage || waiting.contains(&before) => waiting.push(after),
                _ => {}
            }
        }
        waiting.contains(&b.stage)
    }

    /// `assumed` has the waits that findings asked for, each as the two submits.
    fn fences_order(&self, earlier: usize, later: usize, assumed: &[[usize; 2]]) -> bool {
        let (_, queue) = self.submit_of(later);
        let through =
            |submit: usize| submit == earlier || submit > earlier && self.fences_order(earlier, submit, assumed);
        assumed.iter().any(|&[submit, waiter]| waiter == later && through(submit))
            || (earlier..later).any(|call| match self.calls[call] {
                Call::Submit { queue: own } => own == queue && through(call),
                Call::Wait { queue: own, submit } => own == queue && through(submit),
                Call::CpuWait { submit } => through(submit),
                _ => false,
            })
    }

    /// Each finding as its `how`, its later call, and the earlier calls that it may name.
    fn findings(&self) -> Vec<(How, usize, Vec<usize>)> {
        let mut findings = Vec::new();
        let mut assumed_barriers = Vec::new();
        let mut assumed_waits: Vec<[usize; 2]> = Vec::new();
        let mut reported = BTreeSet::new();
        for later in 0..self.calls.len() {
            let Some(access) = self.access(later) else { continue };
            let (submit, _) = self.submit_of(later);
            let conflicts = || (0..later).filter(|&earlier| self.conflict(earlier, later));
            let own = conflicts().filter(|&earlier| self.submit_of(earlier).0 == submit);
            let unordered: Vec<_> =
                own.filter(|&earlier| !self.barriers_order(earlier, later, &assumed_barriers)).collect();
            if !unordered.is_empty() {
                findings.push((How::Barrier, later, unordered));
                assumed_barriers.push(later);
            }
            let before: Vec<_> = assumed_waits.iter().copied().filter(|&[_, waiter]| waiter != submit).collect();
            for queue in 0..QUEUES.len() {
                let is_concurrent =
                    |(other, own)| own == queue && other != submit && !self.fences_order(other, submit, &before);
                let unordered: Vec<_> = conflicts().filter(|&earlier| is_concurrent(self.submit_of(earlier))).collect();
                if let Some(&latest) = unordered.last()
                    && reported.insert((submit, access.buffer, queue))
                {
                    assumed_waits.push([self.submit_of(latest).0, submit]);
                    findings.push((How::Queue, later, unordered));
                }
            }
        }
        findings
    }
}

#[test]
fn the_findings_of_random_programs_are_those_of_the_model() {
    let mut totals = [0; 2];
    for seed in 0..150 {
        let calls = random_program(&mut Rng::with_seed(seed), true);
        let mut wanted = Model::new(&calls).findings();
        for finding in run(&calls) {
            let is_it = |(how, later, earlier): &(How, usize, Vec<usize>)| {
                finding.how == Some(*how)
                    && call_at(&finding.place) == *later
                    && earlier.contains(&call_at(&finding.partner))
            };
            let index = wanted.iter().position(is_it).unwrap_or_else(|| panic!("seed {seed}: {finding}\n{calls:?}"));
            totals[usize::from(wanted.remove(index).0 == How::Queue)] += 1;
        }
        assert_eq!(wanted, [], "seed {seed}: {calls:?}");
    }
    assert!(totals.iter().all(|&total| total > 100), "{totals:?}");
}

/// Adds what the model's first finding asks for, until it has none. Returns the calls that were added.
fn mend(calls: &mut [Call]) -> Vec<usize> {
    let mut added = Vec::new();
    loop {
        let model = Model::new(calls);
        let Some((how, later, earlier)) = model.findings().into_iter().next() else { return added };
        let (submit, queue) = model.submit_of(later);
        let (room, call) = if how == How::Barrier {
            (later - 1..later, Call::UavBarrier(Some(model.access(later).unwrap().buffer)))
        } else {
            let start = calls[..submit].iter().rposition(|call| matches!(call, Call::Submit { .. })).unwrap() + 1;
            let (submit, other) = model.submit_of(*earlier.last().unwrap());
            // One of the two places before the submission is for each other queue.
            let place = start + (other + QUEUES.len() - queue - 1) % QUEUES.len();
            (place..place + 1, Call::Wait { queue, submit })
        };
        calls[room.start] = call;
        added.push(room.start);
    }
}

#[test]
fn removing_a_needed_barrier_or_wait_gives_findings_that_name_it() {
    let mut removals = 0;
    for seed in 0..25 {
        let mut calls = random_program(&mut Rng::with_seed(seed), false);
        let added = BTreeSet::from_iter(mend(&mut calls));
        assert_eq!(run(&calls), [], "seed {seed}: {calls:?}");
        for call in added {
            let mut broken = calls.clone();
            broken[call] = Call::Nothing;
            let model = Model::new(&broken);
            if model.findings().is_empty() {
                continue;
            }
            let findings = run(&broken);
            let fixes: Vec<_> = findings.iter().map(|finding| finding.message.lines().last().unwrap()).collect();
            let names_it = match calls[call] {
                Call::UavBarrier(Some(buffer)) => {
                    let name = format!("buffer {:?} between them", BUFFERS[buffer]);
                    // A barrier on one twin may have served the other too.
                    fixes.first().is_some_and(|fix| fix.contains(&name))
                        && fixes.iter().all(|fix| fix.contains("barrier"))
                }
                Call::Wait { queue, .. } => {
                    let name = format!("queue {:?} Wait", QUEUES[queue]);
                    fixes.first().is_some_and(|fix| fix.contains(&name)) && fixes.iter().all(|fix| fix.contains("Wait"))
                }
                _ => unreachable!(),
            };
            assert!(names_it, "seed {seed}, without {:?}: {fixes:#?}", calls[call]);
            removals += 1;
        }
    }
    assert!(removals > 50, "{removals}");
}
