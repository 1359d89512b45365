//! Command allocators. Ours hold no memory; they exist so that their rules can be checked.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::debug::{RuleResult, require};
use crate::desc::CommandListType;
use crate::identity::Object;

pub(crate) struct AllocatorData {
    pub object: Object,
    kind: CommandListType,
    is_recording: AtomicBool,
    resets: AtomicU64,
}

impl AllocatorData {
    pub fn new(kind: CommandListType) -> AllocatorData {
        AllocatorData { object: Object::new("allocator"), kind, is_recording: false.into(), resets: 0.into() }
    }

    pub fn reset(&self) -> RuleResult {
        let is_recording = self.is_recording.load(Ordering::Acquire);
        require!(!is_recording, AllocatorResetWhileRecording, "a list is recording into {}", self.object);
        self.resets.fetch_add(1, Ordering::AcqRel);
        Ok(())
    }

    pub fn lease(self: &Arc<Self>, kind: CommandListType) -> RuleResult<AllocatorLease> {
        require!(self.kind == kind, AllocatorType, "{} is of type {}, not {kind}", self.object, self.kind);
        let was_recording = self.is_recording.swap(true, Ordering::AcqRel);
        require!(!was_recording, AllocatorContention, "another list is recording into {}", self.object);
        Ok(AllocatorLease(AllocatorUse { allocator: self.clone(), resets: self.resets.load(Ordering::Acquire) }))
    }
}

/// The memory that a list was recorded into.
#[derive(Clone)]
pub(crate) struct AllocatorUse {
    pub allocator: Arc<AllocatorData>,
    resets: u64,
}

impl AllocatorUse {
    pub fn is_reset(&self) -> bool {
        self.allocator.resets.load(Ordering::Acquire) != self.resets
    }
}

/// A list's right to record into an allocator.
pub(crate) struct AllocatorLease(pub AllocatorUse);

impl Drop for AllocatorLease {
    fn drop(&mut self) {
        self.0.allocator.is_recording.store(false, Ordering::Release);
    }
}
