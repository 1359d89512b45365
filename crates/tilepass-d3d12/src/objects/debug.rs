//! The settings that a program makes before it has a device.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use parking_lot::Mutex;
use std::sync::{Arc, LazyLock};

#[derive(Clone, Copy, Default)]
pub struct DeviceSettings {
    pub has_debug_layer: bool,
    pub reports_page_faults: bool,
    pub has_experimental_shader_models: bool,
}

/// Those of the process, or of one device factory.
pub type SharedSettings = Arc<Mutex<DeviceSettings>>;

pub static GLOBAL_SETTINGS: LazyLock<SharedSettings> = LazyLock::new(SharedSettings::default);

/// The debug layer checks all that it can, on the queue's own timeline, so the finer switches change nothing.
pub struct DebugController(pub SharedSettings);

chains!(DebugController: ID3D12Debug6_Vtbl, ID3D12Debug1_Vtbl, ID3D12Debug2_Vtbl);

impl ComClass for DebugController {}

impl ID3D12Debug for Com<DebugController> {
    unsafe fn EnableDebugLayer(&self) -> ComResult {
        self.0.lock().has_debug_layer = true;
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
        self.0.lock().has_debug_layer = false;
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
