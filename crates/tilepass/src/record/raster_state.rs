//! Setting the rasteriser's dynamic state: shading rates, views, depth bias and strip cuts.

use std::sync::Arc;

use tilepass_raster::{DepthBias, ShadingRate, ShadingRateCombiner};
use tilepass_texture::Format;

use super::bundles::BundleCall;
use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::{FeatureLevel, ResourceDesc, ResourceDimension};
use crate::device::Resource;
use crate::objects::{GraphicsPipeline, PipelineData, ResourceData, SubresourceOf};

impl CommandList {
    /// `RSSetShadingRate`. The combiners take in the primitive's rate, and then the image's.
    pub fn set_shading_rate(&mut self, rate: ShadingRate, combiners: [ShadingRateCombiner; 2]) {
        self.record_or_keep(ListCall::new("RSSetShadingRate"), BundleCall::ShadingRate(rate, combiners));
    }

    /// `RSSetShadingRateImage`. Each texel is the rate of a square of [`SHADING_RATE_TILE`](crate::limits) pixels.
    pub fn set_shading_rate_image(&mut self, image: Option<&Resource>) {
        let image = image.map(|image| image.data().clone());
        self.record_or_keep(ListCall::new("RSSetShadingRateImage"), BundleCall::RateImage(image));
    }

    /// The views, a bit each, that pipelines draw if they mask views. A list or a bundle starts with none.
    pub fn set_view_instance_mask(&mut self, mask: u32) {
        self.record_or_keep(ListCall::new("SetViewInstanceMask"), BundleCall::ViewMask(mask));
    }

    /// `RSSetDepthBias`, until a pipeline is next set.
    pub fn set_depth_bias(&mut self, bias: DepthBias) {
        self.record_or_keep(ListCall::new("RSSetDepthBias"), BundleCall::DepthBias(bias));
    }

    /// `IASetIndexBufferStripCutValue`, until a pipeline is next set.
    pub fn set_strip_cut(&mut self, index: Option<u32>) {
        self.record_or_keep(ListCall::new("IASetIndexBufferStripCutValue"), BundleCall::StripCut(index));
    }
}

impl ListRecorder {
    pub fn set_pipeline(&mut self, pipeline: Option<Arc<PipelineData>>) {
        self.bound.pipeline = pipeline;
        self.bound.state_object = None;
        if self.bound.draw.depth_bias.is_some() || self.bound.draw.strip_cut.is_some() {
            let state = self.draw_state();
            (state.depth_bias, state.strip_cut) = (None, None);
        }
    }

    /// The rules are those for no pipeline, and for one without the flag.
    fn require_dynamic(&self, has_flag: fn(&GraphicsPipeline) -> bool, [missing, fixed]: [Rule; 2]) -> RuleResult {
        let pipeline = self.bound.pipeline.as_ref().ok_or_else(|| Breach::new(missing, "none is set"))?;
        let is_dynamic = pipeline.graphics.as_ref().is_some_and(has_flag);
        if is_dynamic { Ok(()) } else { Err(Breach::new(fixed, format!("{} lacks it", pipeline.object))) }
    }

    pub fn set_depth_bias(&mut self, bias: DepthBias) -> RuleResult {
        self.require_dynamic(
            |pipeline| pipeline.has_dynamic_depth_bias,
            [Rule::DepthBiasWithoutPipeline, Rule::DepthBiasNotDynamic],
        )?;
        self.draw_state().depth_bias = Some(bias);
        Ok(())
    }

    pub fn set_strip_cut(&mut self, index: Option<u32>) -> RuleResult {
        self.require_dynamic(
            |pipeline| pipeline.has_dynamic_strip_cut,
            [Rule::StripCutWithoutPipeline, Rule::StripCutNotDynamic],
        )?;
        self.draw_state().strip_cut = Some(index);
        Ok(())
    }

    pub fn set_shading_rate(&mut self, rate: ShadingRate, combiners: [ShadingRateCombiner; 2]) -> RuleResult {
        self.device.desc.gpu.offers(FeatureLevel::Level12_2, "shading rates")?;
        self.draw_state().shading_rate = (rate, combiners);
        Ok(())
    }

    pub fn set_rate_image(&mut self, image: Option<Arc<ResourceData>>) -> RuleResult {
        self.device.desc.gpu.offers(FeatureLevel::Level12_2, "shading rates")?;
        if let Some(image) = &image {
            let ResourceDesc { dimension, format, depth_or_array_size: slices, mip_levels, samples, .. } = image.desc;
            let object = &image.object;
            require!(
                dimension == ResourceDimension::Texture2D,
                RateImageDimension(image),
                "{object} is a {dimension:?}"
            );
            require!(
                matches!(format, Format::R8Uint | Format::R8Typeless),
                RateImageFormat(image),
                "{object} has {format}"
            );
            require!(slices == 1, RateImageSlices(image), "{object} has {slices}");
            require!(mip_levels == 1, RateImageMips(image), "{object} has {mip_levels}");
            require!(samples == 1, RateImageSamples(image), "{object} has {samples}");
            self.need(object);
        }
        self.draw_state().rate_image = image.map(|resource| SubresourceOf { resource, index: 0 });
        Ok(())
    }
}
