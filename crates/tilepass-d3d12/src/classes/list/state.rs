//! The state of optional features: protected sessions, shading rates and separate stencil references.

use super::ListObject;
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::Child;
use tilepass::CommandList;

impl ID3D12GraphicsCommandList3 for Com<Child<ListObject>> {
    unsafe fn SetProtectedResourceSession(&self, session: Unknown) -> ComResult {
        if !session.is_null() {
            return Err(not_implemented("protected sessions"));
        }
        self.record(CommandList::clear_protected_resource_session)
    }
}

/// Engines set the defaults whether or not there is variable-rate shading.
impl ID3D12GraphicsCommandList5 for Com<Child<ListObject>> {
    unsafe fn RSSetShadingRate(&self, rate: D3D12_SHADING_RATE, _: *const D3D12_SHADING_RATE_COMBINER) -> ComResult {
        if rate == D3D12_SHADING_RATE_1X1 { Ok(()) } else { Err(not_implemented("variable-rate shading")) }
    }

    unsafe fn RSSetShadingRateImage(&self, image: Unknown) -> ComResult {
        if image.is_null() { Ok(()) } else { Err(not_implemented("variable-rate shading")) }
    }
}

impl ID3D12GraphicsCommandList6 for Com<Child<ListObject>> {}

impl ID3D12GraphicsCommandList8 for Com<Child<ListObject>> {
    unsafe fn OMSetFrontAndBackStencilRef(&self, front: u32, back: u32) -> ComResult {
        self.record(|list| list.set_front_and_back_stencil_ref(front as u8, back as u8))
    }
}

impl ID3D12GraphicsCommandList9 for Com<Child<ListObject>> {}

impl ID3D12GraphicsCommandList10 for Com<Child<ListObject>> {}
