//! Fences, and the events that wait for them.

use super::Child;
use super::child::child;
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use tilepass::Fence;

#[derive(Clone)]
pub struct FenceObject {
    pub fence: Fence,
    pub flags: D3D12_FENCE_FLAGS,
}

child!(FenceObject: ID3D12Fence1_Vtbl, fence);

/// Sets `event` once `needed` of the fences have reached their values. With no event it blocks until then.
pub unsafe fn set_event_when(waits: &[(&Fence, u64)], needed: usize, event: HANDLE) -> ComResult {
    let event = if event.is_null() { None } else { Some(Event::duplicate(event)?) };
    let (done, blocked) = mpsc::channel();
    let blocks = event.is_none();
    let reached = AtomicUsize::new(0);
    // `count` is called once more than there are fences, so that it also fires when `needed` is 0.
    let count = Arc::new(move || {
        if reached.fetch_add(1, Ordering::AcqRel) == needed {
            event.iter().for_each(Event::set);
            _ = done.send(());
        }
    });
    count();
    for (fence, value) in waits {
        let count = count.clone();
        fence.on_completion(*value, move || count());
    }
    drop(count);
    if blocks {
        _ = blocked.recv();
    }
    Ok(())
}

impl ID3D12Fence for Com<Child<FenceObject>> {
    unsafe fn GetCompletedValue(&self) -> ComResult<u64> {
        Ok(self.fence.completed_value())
    }

    unsafe fn SetEventOnCompletion(&self, value: u64, event: HANDLE) -> ComResult {
        set_event_when(&[(&self.fence, value)], 1, event)
    }

    unsafe fn Signal(&self, value: u64) -> ComResult {
        self.fence.signal(value);
        Ok(())
    }
}

impl ID3D12Fence1 for Com<Child<FenceObject>> {
    unsafe fn GetCreationFlags(&self) -> ComResult<D3D12_FENCE_FLAGS> {
        Ok(self.flags)
    }
}
