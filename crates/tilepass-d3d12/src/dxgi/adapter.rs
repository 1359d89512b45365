//! The adapter.

use super::foreign::DEVICE_IID;
use super::{DxgiFactory, DxgiObject, never, none};
use crate::adapter::{self, DRIVER_VERSION, MEMORY_BUDGET, NAME, VENDOR_ID};
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::PrivateData;

/// It does not say that it is software, since programs pass over an adapter that does.
pub struct DxgiAdapter {
    pub private_data: PrivateData,
    pub factory: ComPtr<DxgiFactory>,
}

chains!(DxgiAdapter: IDXGIAdapter4_Vtbl);

impl ComClass for DxgiAdapter {}

impl DxgiObject for DxgiAdapter {
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn factory(&self) -> Option<&Com<DxgiFactory>> {
        Some(&self.factory)
    }
}

/// Each version of the description starts with the one before, and we leave what they add at 0.
macro_rules! describe {
    ($out:expr, $desc:ident) => {{
        let mut desc = $desc {
            VendorId: VENDOR_ID,
            SharedSystemMemory: MEMORY_BUDGET as usize,
            AdapterLuid: adapter::LUID,
            ..Default::default()
        };
        desc.Description.iter_mut().zip(NAME.encode_utf16()).for_each(|(slot, character)| *slot = character);
        output($out, "the description").map(|out| *out = desc)
    }};
}

impl IDXGIAdapter for Com<DxgiAdapter> {
    unsafe fn EnumOutputs(&self, _: u32, out: *mut Unknown) -> ComResult {
        none(out)
    }

    unsafe fn GetDesc(&self, out: *mut DXGI_ADAPTER_DESC) -> ComResult {
        describe!(out, DXGI_ADAPTER_DESC)
    }

    /// Asking about `IDXGIDevice` is how programs learn the driver's version.
    unsafe fn CheckInterfaceSupport(&self, iid: *const GUID, version: *mut i64) -> ComResult {
        if required(iid, "the interface ID")?.value() != DEVICE_IID {
            return Err(ComFailure::Code(UNSUPPORTED));
        }
        give(version, DRIVER_VERSION as i64);
        Ok(())
    }
}

impl IDXGIAdapter1 for Com<DxgiAdapter> {
    unsafe fn GetDesc1(&self, out: *mut DXGI_ADAPTER_DESC1) -> ComResult {
        describe!(out, DXGI_ADAPTER_DESC1)
    }
}

impl IDXGIAdapter2 for Com<DxgiAdapter> {
    unsafe fn GetDesc2(&self, out: *mut DXGI_ADAPTER_DESC2) -> ComResult {
        describe!(out, DXGI_ADAPTER_DESC2)
    }
}

impl IDXGIAdapter3 for Com<DxgiAdapter> {
    /// With unified memory, all of it is local.
    unsafe fn QueryVideoMemoryInfo(
        &self,
        _: u32,
        group: DXGI_MEMORY_SEGMENT_GROUP,
        out: *mut DXGI_QUERY_VIDEO_MEMORY_INFO,
    ) -> ComResult {
        let (Budget, CurrentUsage) =
            if group == DXGI_MEMORY_SEGMENT_GROUP_LOCAL { (MEMORY_BUDGET, adapter::memory_used()) } else { (0, 0) };
        *output(out, "the answer")? = DXGI_QUERY_VIDEO_MEMORY_INFO { Budget, CurrentUsage, ..Default::default() };
        Ok(())
    }

    /// Nothing is ever evicted, so all memory is reserved already.
    unsafe fn SetVideoMemoryReservation(&self, _: u32, _: DXGI_MEMORY_SEGMENT_GROUP, _: u64) -> ComResult {
        Ok(())
    }

    unsafe fn RegisterVideoMemoryBudgetChangeNotificationEvent(&self, _: HANDLE, cookie: *mut u32) -> ComResult {
        never(cookie)
    }

    unsafe fn UnregisterVideoMemoryBudgetChangeNotification(&self, _: u32) -> ComResult {
        Ok(())
    }
}

impl IDXGIAdapter4 for Com<DxgiAdapter> {
    unsafe fn GetDesc3(&self, out: *mut DXGI_ADAPTER_DESC3) -> ComResult {
        describe!(out, DXGI_ADAPTER_DESC3)
    }
}
