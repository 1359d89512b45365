//! Making sampler feedback maps and their views.

use tilepass_shader::RangeKind;
use tilepass_texture::{FeedbackShape, Format, TextureDesc, TextureViewDesc, ViewDimension, ViewKind};

use super::heap::Heap;
use super::interface::Device;
use super::resource::{Resource, ResourceBacking};
use super::rules;
use crate::debug::{Result, RuleResult, breach, require};
use crate::desc::{
    AllocationInfo, CpuDescriptorHandle, FeatureLevel, HeapFlags, HeapType, InitialState, ResourceDesc,
    ResourceDimension, ResourceFlags, TextureDimension, TextureLayout,
};
use crate::objects::{StoredDescriptor, ViewShape};

/// Where a feedback map lies.
#[derive(Clone, Copy, Debug)]
pub enum FeedbackMemory<'a> {
    /// In a heap of its own.
    Committed(HeapType, HeapFlags),
    /// At an offset in a heap.
    Placed(&'a Heap, u64),
}

impl Device {
    /// `desc` has the size of the paired texture and a feedback format, and `region` is the texels of a mip region.
    pub fn create_feedback_map(
        &self,
        memory: FeedbackMemory,
        desc: &ResourceDesc,
        region: [u32; 2],
        initial: impl Into<InitialState>,
    ) -> Result<Resource> {
        let initial = initial.into();
        self.core.create("CreateResource", || {
            let (shape, storage) = self.feedback_storage(desc, region)?;
            let backing = match memory {
                FeedbackMemory::Committed(kind, flags) => self.commit(kind, flags, &storage)?,
                FeedbackMemory::Placed(heap, offset) => ResourceBacking::placed(heap, offset, &storage)?,
            };
            rules::resources::resource(&storage, &[], backing.heap.desc.kind, initial)?;
            self.make_resource(ResourceBacking { feedback: Some(shape), ..backing }, desc, initial, &[])
        })
    }

    /// The room that a placed feedback map takes in a heap.
    pub fn feedback_allocation_info(&self, desc: &ResourceDesc, region: [u32; 2]) -> Result<AllocationInfo> {
        self.core.attempt("GetResourceAllocationInfo", || Ok(self.feedback_storage(desc, region)?.1.allocation()))
    }

    /// A map's shape, and the description of a texture that takes the same memory.
    fn feedback_storage(&self, desc: &ResourceDesc, region: [u32; 2]) -> RuleResult<(FeedbackShape, ResourceDesc)> {
        let ResourceDesc { format, dimension, samples, layout, flags, .. } = *desc;
        require!(format.is_sampler_feedback(), FeedbackRegionOnTexture, "the format is {format}");
        self.core.desc.gpu.offers(FeatureLevel::Level12_2, "sampler feedback")?;
        require!(dimension == ResourceDimension::Texture2D, FeedbackDimension, "it is a {dimension:?}");
        require!(samples == 1, FeedbackSamples, "it has {samples}");
        require!(layout == TextureLayout::Unknown, FeedbackLayout, "it is {layout:?}");
        require!(
            flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS) && !desc.is_target(),
            FeedbackFlags,
            "it has {flags:?}"
        );
        rules::resources::shape(desc)?;
        let paired = desc.shape();
        let fits = |side: u32, whole: u32| side.is_power_of_two() && (4..=whole / 2).contains(&side);
        require!(
            fits(region[0], paired.width) && fits(region[1], paired.height),
            FeedbackRegion,
            "it is {region:?}, of {} by {}",
            paired.width,
            paired.height
        );
        let shape = FeedbackShape { paired, region };
        let TextureDesc { width, height, mip_levels, .. } = shape.storage();
        let storage = ResourceDesc { format: Format::R32Uint, width: width.into(), height, mip_levels, ..*desc };
        rules::resources::description(&storage, &[])?;
        Ok((shape, storage))
    }

    /// `CreateSamplerFeedbackUnorderedAccessView`. Without both resources it writes a null view.
    pub fn create_feedback_view(&self, paired: Option<&Resource>, map: Option<&Resource>, at: CpuDescriptorHandle) {
        const CALL: &str = "CreateSamplerFeedbackUnorderedAccessView";
        let view = paired.zip(map).map(|(paired, map)| {
            let [paired, map] = [paired.data(), map.data()];
            let shape = map
                .feedback()
                .ok_or_else(|| breach!(FeedbackViewFormat, "{} is none", map.object).about(&map.object))?;
            self.core.note(&CALL, || {
                let is_alike = TextureDesc { format: shape.paired.format, ..paired.shape } == shape.paired;
                require!(is_alike, FeedbackPairing(map), "{} is paired with {}", map.object, paired.object);
                Ok(())
            });
            let whole = TextureViewDesc::whole(ViewKind::UnorderedAccess, ViewDimension::Texture2D, Format::R32Uint);
            let desc = TextureViewDesc { mip_levels: map.shape.mip_levels, slices: map.shape.array_size, ..whole };
            Ok(StoredDescriptor::View(
                map.clone(),
                ViewShape::Texture { desc, dimension: TextureDimension::Texture2DArray },
            ))
        });
        self.write_shader_view(CALL, RangeKind::Uav, view, at);
    }
}

impl Resource {
    /// The texels of a mip region, if it is a feedback map.
    pub fn feedback_region(&self) -> Option<[u32; 2]> {
        self.data().feedback().map(|shape| shape.region)
    }
}
