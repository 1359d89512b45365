use super::{DxgiObject, Factory, never, none};
use crate::adapter::{self, DRIVER_VERSION, MEMORY_BUDGET, NAME, VENDOR_ID};
use crate::com::*;
use crate::declarations::*;
use crate::objects::PrivateData;

/// It does not say that it is software, since programs pass over an adapter that does.
pub struct Adapter {
    pub private_data: PrivateData,
    pub factory: Reference<Factory>,
}

chains!(Adapter: IDXGIAdapter4_Vtbl);

impl Class for Adapter {}

impl DxgiObject for Adapter {
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn factory(&self) -> Option<&Com<Factory>> {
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

impl IDXGIAdapter for Com<Adapter> {
    unsafe fn EnumOutputs(&self, _: u32, out: *mut Unknown) -> Outcome {
        none(out)
    }

    unsafe fn GetDesc(&self, out: *mut DXGI_ADAPTER_DESC) -> Outcome {
        describe!(out, DXGI_ADAPTER_DESC)
    }

    /// Asking about `IDXGIDevice` is how programs learn the driver's version.
    unsafe fn CheckInterfaceSupport(&self, iid: *const GUID, version: *mut i64) -> Outcome {
        const IID_OF_DEVICE: u128 = 0x54ec77fa_1377_44e6_8c32_88fd5f44c84c;
        if required(iid, "the interface ID")?.value() != IID_OF_DEVICE {
            return Err(Failure::Code(UNSUPPORTED));
        }
        give(version, DRIVER_VERSION as i64);
        Ok(())
    }
}

impl IDXGIAdapter1 for Com<Adapter> {
    unsafe fn GetDesc1(&self, out: *mut DXGI_ADAPTER_DESC1) -> Outcome {
        describe!(out, DXGI_ADAPTER_DESC1)
    }
}

impl IDXGIAdapter2 for Com<Adapter> {
    unsafe fn GetDesc2(&self, out: *mut DXGI_ADAPTER_DESC2) -> Outcome {
        describe!(out, DXGI_ADAPTER_DESC2)
    }
}

impl IDXGIAdapter3 for Com<Adapter> {
    /// With unified memory, all of it is local.
    unsafe fn QueryVideoMemoryInfo(
        &self,
        _: u32,
        group: DXGI_MEMORY_SEGMENT_GROUP,
        out: *mut DXGI_QUERY_VIDEO_MEMORY_INFO,
    ) -> Outcome {
        let (Budget, CurrentUsage) =
            if group == DXGI_MEMORY_SEGMENT_GROUP_LOCAL { (MEMORY_BUDGET, adapter::memory_used()) } else { (0, 0) };
        *output(out, "the answer")? = DXGI_QUERY_VIDEO_MEMORY_INFO { Budget, CurrentUsage, ..Default::default() };
        Ok(())
    }

    unsafe fn RegisterVideoMemoryBudgetChangeNotificationEvent(&self, _: HANDLE, cookie: *mut u32) -> Outcome {
        never(cookie)
    }

    unsafe fn UnregisterVideoMemoryBudgetChangeNotification(&self, _: u32) -> Outcome {
        Ok(())
    }
}

impl IDXGIAdapter4 for Com<Adapter> {
    unsafe fn GetDesc3(&self, out: *mut DXGI_ADAPTER_DESC3) -> Outcome {
        describe!(out, DXGI_ADAPTER_DESC3)
    }
}
