//! The settings that a program makes before it has a device.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use std::sync::atomic::{AtomicBool, Ordering};

static DEBUG_LAYER: AtomicBool = AtomicBool::new(false);

pub fn debug_layer_is_enabled() -> bool {
    DEBUG_LAYER.load(Ordering::Relaxed)
}

/// The debug layer checks all that it can, on the queue's own timeline, so the finer switches change nothing.
pub struct DebugController;

chains!(DebugController: ID3D12Debug6_Vtbl, ID3D12Debug1_Vtbl, ID3D12Debug2_Vtbl);

impl ComClass for DebugController {}

impl ID3D12Debug for Com<DebugController> {
    unsafe fn EnableDebugLayer(&self) -> ComResult {
        DEBUG_LAYER.store(true, Ordering::Relaxed);
        Ok(())
    }
}

impl ID3D12Debug1 for Com<DebugController> {
    unsafe fn EnableDebugLayer(&self) -> ComResult {
        ID3D12Debug::EnableDebugLayer(self)
    }

    unsafe fn SetEnableGPUBasedValidation(&self, _: BOOL) -> ComResult {
        Ok(())
    }

    unsafe fn SetEnableSynchronizedCommandQueueValidation(&self, _: BOOL) -> ComResult {
        Ok(())
    }
}

impl ID3D12Debug2 for Com<DebugController> {
    unsafe fn SetGPUBasedValidationFlags(&self, _: D3D12_GPU_BASED_VALIDATION_FLAGS) -> ComResult {
        Ok(())
    }
}

impl ID3D12Debug3 for Com<DebugController> {
    unsafe fn SetEnableGPUBasedValidation(&self, _: BOOL) -> ComResult {
        Ok(())
    }

    unsafe fn SetEnableSynchronizedCommandQueueValidation(&self, _: BOOL) -> ComResult {
        Ok(())
    }

    unsafe fn SetGPUBasedValidationFlags(&self, _: D3D12_GPU_BASED_VALIDATION_FLAGS) -> ComResult {
        Ok(())
    }
}

impl ID3D12Debug4 for Com<DebugController> {
    unsafe fn DisableDebugLayer(&self) -> ComResult {
        DEBUG_LAYER.store(false, Ordering::Relaxed);
        Ok(())
    }
}

impl ID3D12Debug5 for Com<DebugController> {
    /// An object with no name is always called by its kind and number.
    unsafe fn SetEnableAutoName(&self, _: BOOL) -> ComResult {
        Ok(())
    }
}

impl ID3D12Debug6 for Com<DebugController> {
    /// Legacy barriers are always checked by their own rules.
    unsafe fn SetForceLegacyBarrierValidation(&self, _: BOOL) -> ComResult {
        Ok(())
    }
}

/// This library stands in for every version of the Agility SDK.
pub struct SdkConfiguration;

chains!(SdkConfiguration: ID3D12SDKConfiguration_Vtbl);

impl ComClass for SdkConfiguration {}

impl ID3D12SDKConfiguration for Com<SdkConfiguration> {
    unsafe fn SetSDKVersion(&self, _: u32, _: PCSTR) -> ComResult {
        Ok(())
    }
}
