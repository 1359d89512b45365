//! Variable-rate shading: how many pixels share one run of the pixel shader.

use strum::FromRepr;
use tilepass_texture::Surface;

/// The pixels across and down that one texel of a shading-rate image stands for.
pub const SHADING_RATE_TILE: u32 = 8;

/// `D3D12_SHADING_RATE`: the width and the height of a coarse pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum ShadingRate {
    /// `D3D12_SHADING_RATE_1X1`
    #[default]
    Rate1x1 = 0x0,
    /// `D3D12_SHADING_RATE_1X2`
    Rate1x2 = 0x1,
    /// `D3D12_SHADING_RATE_2X1`
    Rate2x1 = 0x4,
    /// `D3D12_SHADING_RATE_2X2`
    Rate2x2 = 0x5,
    /// `D3D12_SHADING_RATE_2X4`
    Rate2x4 = 0x6,
    /// `D3D12_SHADING_RATE_4X2`
    Rate4x2 = 0x9,
    /// `D3D12_SHADING_RATE_4X4`
    Rate4x4 = 0xa,
}

/// `D3D12_SHADING_RATE_COMBINER`. Each works on the width and the height apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum ShadingRateCombiner {
    /// Keeps the rate so far.
    #[default]
    Passthrough,
    /// Takes the new rate.
    Override,
    /// Takes the finer.
    Min,
    /// Takes the coarser.
    Max,
    /// Multiplies the sizes, up to 4.
    Sum,
}

#[derive(Clone, Default)]
pub struct ShadingRates {
    pub base: ShadingRate,
    /// With the primitive's rate, and then with the image's.
    pub combiners: [ShadingRateCombiner; 2],
    pub image: Option<Surface>,
}

/// The logarithms of a coarse pixel's width and height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CoarseSize(pub [u32; 2]);

impl CoarseSize {
    fn of_bits(bits: u32) -> Self {
        Self([bits >> 2 & 3, bits & 3].map(|axis| axis.min(2)))
    }

    pub fn bits(self) -> u32 {
        self.0[0] << 2 | self.0[1]
    }

    fn combined(self, combiner: ShadingRateCombiner, Self(new): Self) -> Self {
        Self([0, 1].map(|axis| match combiner {
            ShadingRateCombiner::Passthrough => self.0[axis],
            ShadingRateCombiner::Override => new[axis],
            ShadingRateCombiner::Min => self.0[axis].min(new[axis]),
            ShadingRateCombiner::Max => self.0[axis].max(new[axis]),
            ShadingRateCombiner::Sum => (self.0[axis] + new[axis]).min(2),
        }))
    }

    /// The nearest size that exists with so many samples. A coarse pixel has at most sixteen.
    fn supported(self, samples: usize) -> Self {
        let [width, height] = self.0;
        let [most_width, most_height] = match samples {
            1 => [2, 2],
            2 => [1, 2],
            4 => [1, 1],
            _ => [0, 0],
        };
        Self([width.min(height + 1).min(most_width), height.min(width + 1).min(most_height)])
    }
}

impl ShadingRates {
    /// Whether it can give anything but 1×1.
    pub fn may_be_coarse(&self) -> bool {
        self.base != ShadingRate::Rate1x1 || self.combiners != [ShadingRateCombiner::Passthrough; 2]
    }

    /// Beyond the image, its rate is 1×1.
    pub(crate) fn at(&self, [x, y]: [u32; 2], of_primitive: u32, samples: usize) -> CoarseSize {
        let [column, row] = [x, y].map(|pixel| pixel / SHADING_RATE_TILE);
        let image = self.image.as_ref().filter(|image| column < image.width && row < image.height);
        let of_image = image.map_or(0, |image| image.span().load::<u8>(image.offset(column, row, 0)));
        let so_far =
            CoarseSize::of_bits(self.base as u32).combined(self.combiners[0], CoarseSize::of_bits(of_primitive));
        so_far.combined(self.combiners[1], CoarseSize::of_bits(of_image.into())).supported(samples)
    }
}
