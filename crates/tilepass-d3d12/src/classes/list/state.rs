//! Optional features: protected sessions, shading rates, mesh shaders and dynamic state.

use super::ListObject;
use crate::com::*;
use crate::convert::{pipelines, value};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, optional_resource};
use tilepass::{CommandList, DepthBias, FeatureLevel, Rule, ShadingRate, ShadingRateCombiner};

impl ID3D12GraphicsCommandList3 for Com<Child<ListObject>> {
    unsafe fn SetProtectedResourceSession(&self, session: Unknown) -> ComResult {
        if !session.is_null() {
            return Err(not_implemented("protected sessions"));
        }
        self.record(CommandList::clear_protected_resource_session)
    }
}

impl Child<ListObject> {
    fn has_shading_rates(&self) -> bool {
        self.device.device.desc().gpu.offered_level() >= FeatureLevel::Level12_2
    }
}

/// Engines set the defaults whether or not there is variable-rate shading.
impl ID3D12GraphicsCommandList5 for Com<Child<ListObject>> {
    unsafe fn RSSetShadingRate(
        &self,
        rate: D3D12_SHADING_RATE,
        combiners: *const D3D12_SHADING_RATE_COMBINER,
    ) -> ComResult {
        let rate = value(rate, "shading rate", ShadingRate::from_repr).under(Rule::ShadingRateValue)?;
        let raw = combiners.cast::<[D3D12_SHADING_RATE_COMBINER; 2]>().as_ref().copied().unwrap_or_default();
        let [first, second] =
            raw.map(|raw| value(raw, "combiner", ShadingRateCombiner::from_repr).under(Rule::ShadingRateCombinerValue));
        let combiners = [first?, second?];
        if rate == ShadingRate::Rate1x1 && !self.has_shading_rates() {
            return Ok(());
        }
        self.record(|list| list.set_shading_rate(rate, combiners))
    }

    unsafe fn RSSetShadingRateImage(&self, image: Unknown) -> ComResult {
        let image = optional_resource(image, "the image")?;
        if image.is_none() && !self.has_shading_rates() {
            return Ok(());
        }
        self.record(|list| list.set_shading_rate_image(image))
    }
}

impl ID3D12GraphicsCommandList6 for Com<Child<ListObject>> {
    unsafe fn DispatchMesh(&self, x: u32, y: u32, z: u32) -> ComResult {
        self.record(|list| list.dispatch_mesh([x, y, z]))
    }
}

impl ID3D12GraphicsCommandList8 for Com<Child<ListObject>> {
    unsafe fn OMSetFrontAndBackStencilRef(&self, front: u32, back: u32) -> ComResult {
        self.record(|list| list.set_front_and_back_stencil_ref(front as u8, back as u8))
    }
}

impl ID3D12GraphicsCommandList9 for Com<Child<ListObject>> {
    unsafe fn RSSetDepthBias(&self, constant: f32, clamp: f32, slope_scale: f32) -> ComResult {
        self.record(|list| list.set_depth_bias(DepthBias { constant, clamp, slope_scale }))
    }

    unsafe fn IASetIndexBufferStripCutValue(&self, raw: D3D12_INDEX_BUFFER_STRIP_CUT_VALUE) -> ComResult {
        let index = pipelines::strip_cut(raw)?;
        self.record(|list| list.set_strip_cut(index))
    }
}

impl ID3D12GraphicsCommandList10 for Com<Child<ListObject>> {}
