//! What is known to have ended, and what each value of a fence tells of that.

use std::collections::VecDeque;

use smallvec::SmallVec;

/// Older signals are joined, so that a wait for one of them tells as much as any.
const REMEMBERED_SIGNALS: usize = 1024;

/// A vector clock: for some queues, by their IDs, the number of the last submission that has ended.
#[derive(Clone, Debug, Default)]
pub(crate) struct QueueClock(SmallVec<[(u64, u64); 2]>);

impl QueueClock {
    pub fn has_ended(&self, queue: u64, submission: u64) -> bool {
        self.0.iter().any(|&(own, last)| own == queue && submission <= last)
    }

    pub fn advance(&mut self, queue: u64, submission: u64) {
        match self.0.iter_mut().find(|(own, _)| *own == queue) {
            Some((_, last)) => *last = submission.max(*last),
            None => self.0.push((queue, submission)),
        }
    }

    pub fn join(&mut self, other: &QueueClock) {
        other.entries().for_each(|(queue, submission)| self.advance(queue, submission));
    }

    pub fn entries(&self) -> impl Iterator<Item = (u64, u64)> {
        self.0.iter().copied()
    }

    pub fn retain(&mut self, keeps: impl Fn(u64) -> bool) {
        self.0.retain(|(queue, _)| keeps(*queue));
    }
}

/// The signals that raised a fence to its value, each with the clock of the queue that gave it.
#[derive(Default)]
pub(super) struct SignalHistory(VecDeque<(u64, QueueClock)>);

impl SignalHistory {
    pub fn signal(&mut self, value: u64, mut clock: QueueClock) {
        while let Some((_, rewound)) = self.0.pop_back_if(|(own, _)| *own > value) {
            clock.join(&rewound);
        }
        // A wait for a value that the fence has already does not wait for this signal.
        if self.0.back().is_none_or(|(last, _)| *last < value) {
            self.0.push_back((value, clock));
        }
        if self.0.len() > REMEMBERED_SIGNALS
            && let Some((_, oldest)) = self.0.pop_front()
        {
            self.0[0].1.join(&oldest);
        }
    }

    /// What has ended once the fence has reached this value.
    pub fn clock_at(&self, value: u64) -> QueueClock {
        let first = self.0.partition_point(|(own, _)| *own < value);
        self.0.get(first).map(|(_, clock)| clock.clone()).unwrap_or_default()
    }
}
