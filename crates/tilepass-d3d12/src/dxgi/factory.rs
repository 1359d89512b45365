//! The factory.

use super::adapter::DxgiAdapter;
use super::foreign::ForeignDevice;
use super::swap_chain::SwapChainObject;
use super::{DxgiObject, never, none};
use crate::adapter;
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::PrivateData;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Default)]
pub struct DxgiFactory {
    private_data: PrivateData,
    flags: u32,
    window: AtomicUsize,
}

chains!(DxgiFactory: IDXGIFactory7_Vtbl);

impl ComClass for DxgiFactory {}

impl DxgiFactory {
    pub fn new(flags: u32) -> DxgiFactory {
        DxgiFactory { flags, ..DxgiFactory::default() }
    }
}

impl DxgiObject for DxgiFactory {
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn factory(&self) -> Option<&Com<DxgiFactory>> {
        None
    }
}

impl Com<DxgiFactory> {
    unsafe fn adapter_if(&self, exists: bool, iid: *const GUID, out: *mut Unknown) -> ComResult {
        output(out, "the adapter")?;
        if exists {
            Com::create(DxgiAdapter { private_data: PrivateData::default(), factory: self.reference() }).query(iid, out)
        } else {
            none(out)
        }
    }

    unsafe fn swap_chain(
        &self,
        queue: Unknown,
        window: HWND,
        desc: DXGI_SWAP_CHAIN_DESC1,
        out: *mut Unknown,
    ) -> ComResult {
        *output(out, "the swap chain")? = std::ptr::null_mut();
        Com::create(SwapChainObject::new(self.reference(), queue, window, desc)?).query(&IID_IDXGISwapChain4, out)
    }
}

impl IDXGIFactory for Com<DxgiFactory> {
    unsafe fn EnumAdapters(&self, index: u32, out: *mut Unknown) -> ComResult {
        self.adapter_if(index == 0, &IID_IDXGIAdapter, out)
    }

    unsafe fn MakeWindowAssociation(&self, window: HWND, _: u32) -> ComResult {
        self.window.store(window as usize, Ordering::Relaxed);
        Ok(())
    }

    unsafe fn GetWindowAssociation(&self, out: *mut HWND) -> ComResult {
        output(out, "the window").map(|out| *out = self.window.load(Ordering::Relaxed) as HWND)
    }

    unsafe fn CreateSwapChain(
        &self,
        queue: Unknown,
        desc: *const DXGI_SWAP_CHAIN_DESC,
        out: *mut Unknown,
    ) -> ComResult {
        if let Some(device) = ForeignDevice::new(queue) {
            return device.create_swap_chain(desc, out);
        }
        let DXGI_SWAP_CHAIN_DESC {
            BufferDesc,
            SampleDesc,
            BufferUsage,
            BufferCount,
            OutputWindow,
            SwapEffect,
            Flags,
            ..
        } = *required(desc, "the description")?;
        let DXGI_MODE_DESC { Width, Height, Format, .. } = BufferDesc;
        let desc = DXGI_SWAP_CHAIN_DESC1 {
            Width,
            Height,
            Format,
            SampleDesc,
            BufferUsage,
            BufferCount,
            SwapEffect,
            Flags,
            ..Default::default()
        };
        self.swap_chain(queue, OutputWindow, desc, out)
    }
}

impl IDXGIFactory1 for Com<DxgiFactory> {
    unsafe fn EnumAdapters1(&self, index: u32, out: *mut Unknown) -> ComResult {
        self.EnumAdapters(index, out)
    }

    unsafe fn IsCurrent(&self) -> ComResult<BOOL> {
        Ok(1)
    }
}

impl IDXGIFactory2 for Com<DxgiFactory> {
    unsafe fn IsWindowedStereoEnabled(&self) -> ComResult<BOOL> {
        Ok(0)
    }

    unsafe fn CreateSwapChainForHwnd(
        &self,
        queue: Unknown,
        window: HWND,
        desc: *const DXGI_SWAP_CHAIN_DESC1,
        fullscreen: *const DXGI_SWAP_CHAIN_FULLSCREEN_DESC,
        output: Unknown,
        out: *mut Unknown,
    ) -> ComResult {
        if let Some(device) = ForeignDevice::new(queue) {
            return device.create_swap_chain_for_window(window, desc, fullscreen, output, out);
        }
        self.swap_chain(queue, window, *required(desc, "the description")?, out)
    }

    unsafe fn RegisterOcclusionStatusWindow(&self, _: HWND, _: u32, cookie: *mut u32) -> ComResult {
        never(cookie)
    }

    unsafe fn RegisterOcclusionStatusEvent(&self, _: HANDLE, cookie: *mut u32) -> ComResult {
        never(cookie)
    }

    unsafe fn UnregisterOcclusionStatus(&self, _: u32) -> ComResult {
        Ok(())
    }

    unsafe fn CreateSwapChainForComposition(
        &self,
        queue: Unknown,
        desc: *const DXGI_SWAP_CHAIN_DESC1,
        _: Unknown,
        out: *mut Unknown,
    ) -> ComResult {
        self.swap_chain(queue, std::ptr::null_mut(), *required(desc, "the description")?, out)
    }
}

impl IDXGIFactory3 for Com<DxgiFactory> {
    unsafe fn GetCreationFlags(&self) -> ComResult<u32> {
        Ok(self.flags)
    }
}

impl IDXGIFactory4 for Com<DxgiFactory> {
    unsafe fn EnumAdapterByLuid(&self, luid: LUID, iid: *const GUID, out: *mut Unknown) -> ComResult {
        self.adapter_if(adapter::has_luid(&luid), iid, out)
    }

    unsafe fn EnumWarpAdapter(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        self.adapter_if(true, iid, out)
    }
}

impl IDXGIFactory5 for Com<DxgiFactory> {
    /// No present waits for a display, so tearing is always allowed.
    unsafe fn CheckFeatureSupport(&self, feature: DXGI_FEATURE, data: Unknown, size: u32) -> ComResult {
        if feature != DXGI_FEATURE_PRESENT_ALLOW_TEARING || size as usize != size_of::<BOOL>() {
            return Err(ComFailure::Code(INVALID_CALL));
        }
        output(data.cast::<BOOL>(), "the answer").map(|allows| *allows = 1)
    }
}

impl IDXGIFactory6 for Com<DxgiFactory> {
    unsafe fn EnumAdapterByGpuPreference(
        &self,
        index: u32,
        _: DXGI_GPU_PREFERENCE,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.adapter_if(index == 0, iid, out)
    }
}

impl IDXGIFactory7 for Com<DxgiFactory> {
    unsafe fn RegisterAdaptersChangedEvent(&self, _: HANDLE, cookie: *mut u32) -> ComResult {
        never(cookie)
    }

    unsafe fn UnregisterAdaptersChangedEvent(&self, _: u32) -> ComResult {
        Ok(())
    }
}
