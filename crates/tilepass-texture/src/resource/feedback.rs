//! Sampler feedback maps. A map is a texture with one word for each mip region of the texture that it is paired with.

use crate::{Format, TextureDesc};

/// What a decoded min-mip map holds where nothing was sampled, and a map of used regions where something was.
const FULL_BYTE: u8 = 0xff;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FeedbackShape {
    /// That of the paired texture, with the map's format.
    pub paired: TextureDesc,
    /// The texels of a mip region.
    pub region: [u32; 2],
}

impl FeedbackShape {
    pub fn is_min_mip(&self) -> bool {
        self.paired.format == Format::SamplerFeedbackMinMipOpaque
    }

    /// The mips that hold feedback.
    pub fn mips(&self) -> u32 {
        if self.is_min_mip() { 1 } else { self.paired.mip_levels }
    }

    /// The regions of a mip, across and down.
    pub fn regions(&self, mip: u32) -> [u32; 2] {
        [0, 1].map(|axis| self.paired.mip_size(mip)[axis].div_ceil(self.region[axis]))
    }

    /// The texture that holds the words. With powers of two, each of its mips has room for the regions of that mip.
    pub fn storage(&self) -> TextureDesc {
        let [width, height] = self.regions(0).map(u32::next_power_of_two);
        TextureDesc { width, height, ..self.paired }
    }

    /// A cleared map is zeros, and of two words the greater stays.
    pub fn encode(&self, decoded: u8) -> u32 {
        if self.is_min_mip() { FULL_BYTE - decoded } else { decoded.min(1) * FULL_BYTE }.into()
    }

    pub fn decode(&self, word: u32) -> u8 {
        self.encode(word as u8) as u8
    }
}
