//! What the checker has seen of one pipeline's draws, which decides how closely it watches the next.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// Counts up from 1 over all queues.
#[derive(Clone, Copy)]
pub(crate) struct SubmissionNumber(u64);

impl SubmissionNumber {
    pub fn next() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

#[derive(Default)]
pub(crate) struct History {
    has_drawn: AtomicBool,
    /// The submission in which it first had undefined contents in reach, or 0.
    watched_in: AtomicU64,
}

impl History {
    /// True once.
    pub(super) fn is_first_draw(&self) -> bool {
        !self.has_drawn.swap(true, Relaxed)
    }

    /// Whether a draw that has undefined contents in reach also shades the fragments that later ones hide, to see what
    /// they read. Those reads change no pixel and overdraw multiplies their cost, so only one submission pays it.
    pub fn watches_hidden(&self, SubmissionNumber(now): SubmissionNumber) -> bool {
        self.watched_in.compare_exchange(0, now, Relaxed, Relaxed).err().is_none_or(|first| first == now)
    }
}
