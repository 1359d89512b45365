//! What each format can be used for, in the terms of `CheckFeatureSupport`.

use bitflags::bitflags;

use super::Format;

/// What a format can be besides a sampled texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "stands out as a column of the table")]
pub(super) enum FormatUses {
    NONE,
    /// A vertex attribute or a typed buffer.
    BUFFER,
    TARGET,
    TARGET_UAV,
    /// Buffer, render target and typed UAV.
    ALL,
    DEPTH,
}

bitflags! {
    /// `D3D12_FORMAT_SUPPORT1`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct FormatSupport1: u32 {
        /// `D3D12_FORMAT_SUPPORT1_BUFFER`
        const BUFFER = 0x1;
        /// `D3D12_FORMAT_SUPPORT1_IA_VERTEX_BUFFER`
        const IA_VERTEX_BUFFER = 0x2;
        /// `D3D12_FORMAT_SUPPORT1_IA_INDEX_BUFFER`
        const IA_INDEX_BUFFER = 0x4;
        /// `D3D12_FORMAT_SUPPORT1_SO_BUFFER`
        const SO_BUFFER = 0x8;
        /// `D3D12_FORMAT_SUPPORT1_TEXTURE1D`
        const TEXTURE1D = 0x10;
        /// `D3D12_FORMAT_SUPPORT1_TEXTURE2D`
        const TEXTURE2D = 0x20;
        /// `D3D12_FORMAT_SUPPORT1_TEXTURE3D`
        const TEXTURE3D = 0x40;
        /// `D3D12_FORMAT_SUPPORT1_TEXTURECUBE`
        const TEXTURECUBE = 0x80;
        /// `D3D12_FORMAT_SUPPORT1_SHADER_LOAD`
        const SHADER_LOAD = 0x100;
        /// `D3D12_FORMAT_SUPPORT1_SHADER_SAMPLE`
        const SHADER_SAMPLE = 0x200;
        /// `D3D12_FORMAT_SUPPORT1_SHADER_SAMPLE_COMPARISON`
        const SHADER_SAMPLE_COMPARISON = 0x400;
        /// `D3D12_FORMAT_SUPPORT1_MIP`
        const MIP = 0x1000;
        /// `D3D12_FORMAT_SUPPORT1_RENDER_TARGET`
        const RENDER_TARGET = 0x4000;
        /// `D3D12_FORMAT_SUPPORT1_BLENDABLE`
        const BLENDABLE = 0x8000;
        /// `D3D12_FORMAT_SUPPORT1_DEPTH_STENCIL`
        const DEPTH_STENCIL = 0x1_0000;
        /// `D3D12_FORMAT_SUPPORT1_MULTISAMPLE_RESOLVE`
        const MULTISAMPLE_RESOLVE = 0x4_0000;
        /// `D3D12_FORMAT_SUPPORT1_DISPLAY`
        const DISPLAY = 0x8_0000;
        /// `D3D12_FORMAT_SUPPORT1_CAST_WITHIN_BIT_LAYOUT`
        const CAST_WITHIN_BIT_LAYOUT = 0x10_0000;
        /// `D3D12_FORMAT_SUPPORT1_MULTISAMPLE_RENDERTARGET`
        const MULTISAMPLE_RENDERTARGET = 0x20_0000;
        /// `D3D12_FORMAT_SUPPORT1_MULTISAMPLE_LOAD`
        const MULTISAMPLE_LOAD = 0x40_0000;
        /// `D3D12_FORMAT_SUPPORT1_SHADER_GATHER`
        const SHADER_GATHER = 0x80_0000;
        /// `D3D12_FORMAT_SUPPORT1_BACK_BUFFER_CAST`
        const BACK_BUFFER_CAST = 0x100_0000;
        /// `D3D12_FORMAT_SUPPORT1_TYPED_UNORDERED_ACCESS_VIEW`
        const TYPED_UNORDERED_ACCESS_VIEW = 0x200_0000;
        /// `D3D12_FORMAT_SUPPORT1_SHADER_GATHER_COMPARISON`
        const SHADER_GATHER_COMPARISON = 0x400_0000;
    }

    /// `D3D12_FORMAT_SUPPORT2`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct FormatSupport2: u32 {
        /// Add, bitwise, compare-exchange, exchange, and signed and unsigned minimum and maximum.
        const UAV_ATOMICS = 0x3f;
        /// `D3D12_FORMAT_SUPPORT2_UAV_ATOMIC_EXCHANGE`
        const UAV_ATOMIC_EXCHANGE = 0x8;
        /// `D3D12_FORMAT_SUPPORT2_UAV_TYPED_LOAD`
        const UAV_TYPED_LOAD = 0x40;
        /// `D3D12_FORMAT_SUPPORT2_UAV_TYPED_STORE`
        const UAV_TYPED_STORE = 0x80;
        /// `D3D12_FORMAT_SUPPORT2_OUTPUT_MERGER_LOGIC_OP`
        const OUTPUT_MERGER_LOGIC_OP = 0x100;
        /// `D3D12_FORMAT_SUPPORT2_TILED`
        const TILED = 0x200;
        /// `D3D12_FORMAT_SUPPORT2_SAMPLER_FEEDBACK`
        const SAMPLER_FEEDBACK = 0x8000;
    }
}

impl Format {
    /// Whether a render target view can have it.
    pub fn is_render_target(self) -> bool {
        matches!(self.info().uses, FormatUses::TARGET | FormatUses::TARGET_UAV | FormatUses::ALL)
    }

    /// Whether a typed UAV can have it.
    pub fn is_typed_uav(self) -> bool {
        matches!(self.info().uses, FormatUses::TARGET_UAV | FormatUses::ALL)
    }

    /// Whether it can be a vertex attribute, or the element of a typed buffer.
    pub fn is_buffer_element(self) -> bool {
        matches!(self.info().uses, FormatUses::BUFFER | FormatUses::ALL)
    }

    /// Whether textures of this format can have more than one sample.
    pub fn can_multisample(self) -> bool {
        let member = |other: &&Format| other.family() == self.family();
        self.is_supported() && Format::ALL.iter().filter(member).any(|f| f.is_render_target() || f.is_depth())
    }

    /// Whether a reserved texture can have it.
    pub(crate) fn can_be_tiled(self) -> bool {
        let is_planar = self.plane_count() > 1 || self.video_support().is_some();
        self.is_supported() && self.bytes().is_power_of_two() && !is_planar && !self.is_sampler_feedback()
    }

    /// Whether it is one of the two opaque formats of feedback maps.
    pub fn is_sampler_feedback(self) -> bool {
        matches!(self, Format::SamplerFeedbackMinMipOpaque | Format::SamplerFeedbackMipRegionUsedOpaque)
    }

    /// What `CheckFeatureSupport` says of it in `Support1`.
    pub fn support1(self) -> FormatSupport1 {
        use Format::*;
        type S = FormatSupport1;
        if !self.is_supported() {
            return if self == Unknown { S::BUFFER } else { S::empty() };
        }
        if self.is_sampler_feedback() {
            return S::TEXTURE2D | S::MIP;
        }
        if let Some((support, _)) = self.video_support() {
            return support;
        }
        let readable = !self.is_typeless() && !self.is_depth();
        let filterable = readable && !self.is_integer();
        let comparable = matches!(self, R32Float | R16Unorm | R24UnormX8Typeless | R32FloatX8X24Typeless);
        let blendable = self.is_render_target() && !self.is_integer();
        let displayable = matches!(
            self,
            R8G8B8A8Unorm
                | R8G8B8A8UnormSrgb
                | B8G8R8A8Unorm
                | B8G8R8A8UnormSrgb
                | R10G10B10A2Unorm
                | R16G16B16A16Float
        );
        let whole_words = self.info().layout.fields[0].bits == 32;
        let mut support = S::TEXTURE2D | S::TEXTURECUBE | S::MIP;
        support.set(S::TEXTURE1D, !self.is_compressed());
        support.set(S::TEXTURE3D, !self.is_depth() && !self.has_stencil());
        support.set(S::BUFFER | S::IA_VERTEX_BUFFER, self.is_buffer_element());
        support.set(S::IA_INDEX_BUFFER, matches!(self, R16Uint | R32Uint));
        support.set(S::SO_BUFFER, self.is_buffer_element() && whole_words);
        support.set(S::SHADER_LOAD, readable);
        support.set(S::SHADER_SAMPLE | S::SHADER_GATHER, filterable);
        support.set(S::SHADER_SAMPLE_COMPARISON | S::SHADER_GATHER_COMPARISON, comparable);
        support.set(S::RENDER_TARGET, self.is_render_target());
        support.set(S::BLENDABLE | S::MULTISAMPLE_RESOLVE, blendable);
        support.set(S::DEPTH_STENCIL, self.is_depth());
        support.set(S::MULTISAMPLE_RENDERTARGET, self.is_render_target() || self.is_depth());
        support.set(S::MULTISAMPLE_LOAD, readable && self.can_multisample());
        support.set(S::DISPLAY | S::BACK_BUFFER_CAST, displayable);
        support.set(S::CAST_WITHIN_BIT_LAYOUT, self.family().is_typeless());
        support.set(S::TYPED_UNORDERED_ACCESS_VIEW, self.is_typed_uav());
        support
    }

    /// What `CheckFeatureSupport` says of it in `Support2`.
    pub fn support2(self) -> FormatSupport2 {
        type S = FormatSupport2;
        let mut support = self.video_support().map_or(S::empty(), |(_, support)| support);
        support.set(S::UAV_ATOMICS, matches!(self, Format::R32Uint | Format::R32Sint));
        support |= if self == Format::R32Float { S::UAV_ATOMIC_EXCHANGE } else { S::empty() };
        support |= if self.is_typed_uav() { S::UAV_TYPED_LOAD | S::UAV_TYPED_STORE } else { S::empty() };
        support.set(S::TILED, self.can_be_tiled());
        support.set(S::SAMPLER_FEEDBACK, self.support1().contains(FormatSupport1::SHADER_SAMPLE));
        support.set(S::OUTPUT_MERGER_LOGIC_OP, self.is_render_target() && self.numeric() == super::Numeric::Uint);
        support
    }
}
