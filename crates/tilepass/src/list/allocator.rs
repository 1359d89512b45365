//! Command allocators. Ours hold no memory; they exist so that their rules can be checked.

use super::CommandListType;
use crate::device::Device;
use crate::error::Result;
use crate::object::{Object, handle};
use crate::rules::{Check, require};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) struct AllocatorData {
    pub object: Object,
    kind: CommandListType,
    is_recording: AtomicBool,
    resets: AtomicU64,
}

handle! {
    /// `ID3D12CommandAllocator`
    CommandAllocator(AllocatorData)
}

impl Device {
    pub fn create_command_allocator(&self, kind: CommandListType) -> Result<CommandAllocator> {
        self.core.alive()?;
        let data =
            AllocatorData { object: Object::new("allocator"), kind, is_recording: false.into(), resets: 0.into() };
        Ok(CommandAllocator::adopt(&self.core, data))
    }
}

impl CommandAllocator {
    pub fn reset(&self) -> Result<()> {
        let data = self.data();
        self.device().note(&"Reset", || {
            require!(
                !data.object.is_in_flight(),
                AllocatorResetInFlight,
                "a queue still runs a list of {}",
                data.object
            );
            Ok(())
        });
        self.device().attempt("Reset", || {
            let is_recording = data.is_recording.load(Ordering::Acquire);
            require!(!is_recording, AllocatorResetWhileRecording, "a list is recording into {}", data.object);
            data.resets.fetch_add(1, Ordering::AcqRel);
            Ok(())
        })
    }

    pub(super) fn lease(&self, kind: CommandListType) -> Check<Lease> {
        let data = self.data();
        require!(data.kind == kind, AllocatorType, "{} is of type {}, not {kind}", data.object, data.kind);
        let was_recording = data.is_recording.swap(true, Ordering::AcqRel);
        require!(!was_recording, AllocatorContention, "another list is recording into {}", data.object);
        Ok(Lease(Allocation { allocator: data.clone(), resets: data.resets.load(Ordering::Acquire) }))
    }
}

/// The memory that a list was recorded into.
#[derive(Clone)]
pub(crate) struct Allocation {
    pub allocator: Arc<AllocatorData>,
    resets: u64,
}

impl Allocation {
    pub fn is_reset(&self) -> bool {
        self.allocator.resets.load(Ordering::Acquire) != self.resets
    }
}

/// A list's right to record into an allocator.
pub(super) struct Lease(pub Allocation);

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.allocator.is_recording.store(false, Ordering::Release);
    }
}
