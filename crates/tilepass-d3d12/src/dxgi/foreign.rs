//! Swap chains for a Direct3D 10 or 11 device. Such a device is Wine's, and so is the factory that can present it.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use std::mem::transmute;

/// `IDXGIDevice`, which devices of Direct3D 10 and 11 have, and no object of Direct3D 12.
pub const DEVICE_IID: u128 = 0x54ec77fa_1377_44e6_8c32_88fd5f44c84c;

type GetParent = unsafe extern "system" fn(Unknown, *const GUID, *mut Unknown) -> HRESULT;
type CreateSwapChain =
    unsafe extern "system" fn(Unknown, Unknown, *const DXGI_SWAP_CHAIN_DESC, *mut Unknown) -> HRESULT;
type CreateSwapChainForHwnd = unsafe extern "system" fn(
    Unknown,
    Unknown,
    HWND,
    *const DXGI_SWAP_CHAIN_DESC1,
    *const DXGI_SWAP_CHAIN_FULLSCREEN_DESC,
    Unknown,
    *mut Unknown,
) -> HRESULT;

pub struct ForeignDevice {
    device: Unknown,
    factory: ForeignPtr,
}

unsafe fn parent(object: &ForeignPtr, iid: &GUID) -> Option<ForeignPtr> {
    let get_parent = transmute::<*const (), GetParent>(object.vtable::<IDXGIObject_Vtbl>().GetParent.0);
    ForeignPtr::receive(|out| get_parent(object.as_raw(), iid, out))
}

fn result(code: HRESULT) -> ComResult {
    if code == S_OK { Ok(()) } else { Err(ComFailure::Code(code)) }
}

impl ForeignDevice {
    /// `None` for anything but a device of Direct3D 10 or 11.
    pub unsafe fn new(device: Unknown) -> Option<ForeignDevice> {
        if device.is_null() {
            return None;
        }
        let dxgi_device = ForeignPtr::new(device).query(&guid(DEVICE_IID))?;
        let adapter = parent(&dxgi_device, &IID_IDXGIAdapter)?;
        Some(ForeignDevice { device, factory: parent(&adapter, &IID_IDXGIFactory2)? })
    }

    pub unsafe fn create_swap_chain(&self, desc: *const DXGI_SWAP_CHAIN_DESC, out: *mut Unknown) -> ComResult {
        let slot = &self.factory.vtable::<IDXGIFactory_Vtbl>().CreateSwapChain;
        result(transmute::<*const (), CreateSwapChain>(slot.0)(self.factory.as_raw(), self.device, desc, out))
    }

    pub unsafe fn create_swap_chain_for_window(
        &self,
        window: HWND,
        desc: *const DXGI_SWAP_CHAIN_DESC1,
        fullscreen: *const DXGI_SWAP_CHAIN_FULLSCREEN_DESC,
        output: Unknown,
        out: *mut Unknown,
    ) -> ComResult {
        let slot = &self.factory.vtable::<IDXGIFactory2_Vtbl>().CreateSwapChainForHwnd;
        let create = transmute::<*const (), CreateSwapChainForHwnd>(slot.0);
        result(create(self.factory.as_raw(), self.device, window, desc, fullscreen, output, out))
    }
}
