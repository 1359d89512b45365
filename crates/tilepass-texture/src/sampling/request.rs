//! A sample's operands, and what follows from them, the view and the sampler for all its lanes.

use tilepass_lanes::{F32, Simd};

use crate::undefined::TexelLogger;
use crate::{
    AddressMode, Batch, ComponentMapping, Filter, FilterType, Input, Numeric, Reduction, Sampler, TextureView,
    ViewDimension,
};

/// How a sample chooses its mip level.
#[derive(Clone, Copy, Debug)]
pub enum Lod<'a> {
    /// From the differences within each quad of lanes, plus a bias.
    Implicit {
        bias: Input<'a>,
    },
    Level(Input<'a>),
    Gradients {
        ddx: [Input<'a>; 3],
        ddy: [Input<'a>; 3],
    },
}

/// The operands of a sample or a gather.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// Floats, in the order of [`ViewDimension`](crate::ViewDimension). Those that the instruction lacks must be
    /// [`Input::ZERO`].
    pub coordinates: [Input<'a>; 4],
    /// Signed texels.
    pub offsets: [Input<'a>; 3],
    /// A gather ignores this.
    pub lod: Lod<'a>,
    pub min_lod: Option<Input<'a>>,
    /// The value to compare with; the result of a comparing sample is in every channel.
    pub reference: Option<Input<'a>>,
}

impl<'a> Sample<'a> {
    /// A sample with no offsets, clamp or comparison.
    pub fn new(coordinates: [Input<'a>; 4], lod: Lod<'a>) -> Sample<'a> {
        Sample { coordinates, offsets: [Input::ZERO; 3], lod, min_lod: None, reference: None }
    }
}

/// What stays the same for all lanes of one instruction.
pub(super) struct SampleRequest<'a> {
    pub view: &'a TextureView,
    pub sampler: &'a Sampler,
    pub sample: &'a Sample<'a>,
    pub dimension: ViewDimension,
    /// The sampler's, as far as the view's format and dimension allow.
    pub filter: Filter,
    pub address: [AddressMode; 3],
    /// The axes that have a texel offset, as bits.
    pub offset_axes: u8,
    /// Whether all four texels count, whatever their weights.
    pub is_gather: bool,
    /// Whether the resource's LOD clamp leaves something to read.
    pub is_resident: bool,
}

impl<'a> SampleRequest<'a> {
    #[inline]
    pub fn filtering(view: &'a TextureView, sampler: &'a Sampler, sample: &'a Sample<'a>) -> Self {
        let addressing = view.addressing();
        let dimension = view.desc().dimension;
        let mut filter = sampler.filter;
        filter.anisotropic &= sampler.max_anisotropy > 1 && dimension == ViewDimension::Texture2D;
        if addressing.is_integer {
            filter = Filter::MIN_MAG_MIP_POINT;
        }
        let (address, axes) = match dimension {
            ViewDimension::Texture1D => ([sampler.address[0], AddressMode::Clamp, AddressMode::Clamp], 1),
            ViewDimension::Texture2D => (sampler.address, 2),
            ViewDimension::Texture3D => (sampler.address, 3),
            // Texels beyond a face are neither clamped nor wrapped, but found on the next one.
            ViewDimension::TextureCube => ([AddressMode::Border; 3], 0),
        };
        let has_offset = |axis: usize| axis < axes && !matches!(sample.offsets[axis], Input::Uniform(0));
        Self {
            view,
            sampler,
            sample,
            dimension,
            filter,
            address,
            offset_axes: u8::from(has_offset(0)) | u8::from(has_offset(1)) << 1 | u8::from(has_offset(2)) << 2,
            is_gather: false,
            is_resident: addressing.first_resident_mip < addressing.mip_levels,
        }
    }

    #[inline]
    pub fn gathering(view: &'a TextureView, sampler: &'a Sampler, sample: &'a Sample<'a>) -> Self {
        let is_resident = view.addressing().first_resident_mip == 0;
        Self { is_gather: true, is_resident, ..Self::filtering(view, sampler, sample) }
    }

    /// Whether the result is a weighted mean of the texels themselves.
    #[inline]
    pub fn is_plain_mean(&self) -> bool {
        self.is_resident
            && self.sample.reference.is_none()
            && matches!(self.filter.reduction, Reduction::Standard | Reduction::Comparison)
    }

    #[inline(always)]
    pub fn offsets(&self, axis: usize) -> Input<'a> {
        if self.offset_axes >> axis & 1 != 0 { self.sample.offsets[axis] } else { Input::ZERO }
    }

    /// The filter within a mip level, unless it depends on the level of detail.
    #[inline(always)]
    pub fn common_filter(&self) -> Option<FilterType> {
        if self.is_gather {
            Some(FilterType::Linear)
        } else {
            Some(self.filter.min).filter(|&min| min == self.filter.mag)
        }
    }

    /// Whether texels may be mixed. If not, a result has the very bits of its texel.
    #[inline]
    pub fn mixes(&self) -> bool {
        [self.filter.min, self.filter.mag, self.filter.mip].contains(&FilterType::Linear)
    }

    /// Brings a border colour or a reference into the range of a normalised format.
    #[inline(always)]
    pub fn representable<S: Simd>(&self, value: F32<S>) -> F32<S> {
        match self.view.addressing().format.numeric() {
            Numeric::Unorm | Numeric::Srgb => value.saturate(),
            Numeric::Snorm => value.clamp(-1.0, 1.0),
            _ => value,
        }
    }

    /// The result of a comparison is in every channel.
    pub fn mapping(&self) -> ComponentMapping {
        let mapping = self.view.addressing().mapping;
        if self.sample.reference.is_some() { ComponentMapping([mapping.0[0]; 4]) } else { mapping }
    }

    /// `None` if the batch has no log, or if the view's marks alone settle what goes into it.
    #[inline]
    pub fn logger(&self, batch: &mut Batch, wanted: u8) -> Option<TexelLogger<'a>> {
        batch.listener.log.as_ref()?;
        let SampleRequest { view, sampler, .. } = *self;
        let may_read_nothing = sampler.address.contains(&AddressMode::Border) || !self.is_resident;
        let common =
            view.common_mark().filter(|mark| view.local_border().is_none() && (mark.is_defined() || !may_read_nothing));
        TexelLogger::new(&mut batch.listener, view, common, |stored| self.mapping().readers(stored) & wanted)
    }
}
