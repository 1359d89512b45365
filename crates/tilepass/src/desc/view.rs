//! The descriptions of views.

use bitflags::bitflags;
use tilepass_texture::{BufferLayout, ComponentMapping, Format, ViewDimension};

/// What a shader declares a texture as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureDimension {
    /// `D3D12_SRV_DIMENSION_TEXTURE1D`
    Texture1D,
    /// `D3D12_SRV_DIMENSION_TEXTURE1DARRAY`
    Texture1DArray,
    /// `D3D12_SRV_DIMENSION_TEXTURE2D`
    Texture2D,
    /// `D3D12_SRV_DIMENSION_TEXTURE2DARRAY`
    Texture2DArray,
    /// `D3D12_SRV_DIMENSION_TEXTURE2DMS`
    Texture2DMs,
    /// `D3D12_SRV_DIMENSION_TEXTURE2DMSARRAY`
    Texture2DMsArray,
    /// `D3D12_SRV_DIMENSION_TEXTURE3D`
    Texture3D,
    /// `D3D12_SRV_DIMENSION_TEXTURECUBE`
    TextureCube,
    /// `D3D12_SRV_DIMENSION_TEXTURECUBEARRAY`
    TextureCubeArray,
}

impl TextureDimension {
    pub(crate) fn coordinates(self) -> ViewDimension {
        use TextureDimension::*;
        match self {
            Texture1D | Texture1DArray => ViewDimension::Texture1D,
            Texture2D | Texture2DArray | Texture2DMs | Texture2DMsArray => ViewDimension::Texture2D,
            Texture3D => ViewDimension::Texture3D,
            TextureCube | TextureCubeArray => ViewDimension::TextureCube,
        }
    }
}

/// `D3D12_SHADER_RESOURCE_VIEW_DESC` and `D3D12_UNORDERED_ACCESS_VIEW_DESC`
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ViewDesc {
    /// Elements of a buffer.
    Buffer {
        /// Raw, structured or typed, which gives the size of an element.
        layout: BufferLayout,
        /// Counted from the start of the buffer.
        first_element: u64,
        /// How many.
        elements: u32,
    },
    /// Subresources of a texture.
    Texture(TextureRange),
}

/// All of a texture, in its own format.
impl Default for ViewDesc {
    fn default() -> ViewDesc {
        ViewDesc::Texture(TextureRange::default())
    }
}

/// What an SRV or UAV shows of a texture. A count of `u32::MAX` means all the rest; a UAV shows one mip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureRange {
    /// `Unknown` takes the resource's. The format chooses the plane.
    pub format: Format,
    /// `None` takes the resource's.
    pub dimension: Option<TextureDimension>,
    /// The most detailed mip.
    pub first_mip: u32,
    /// How many mips.
    pub mips: u32,
    /// Array slices, six to a cube, or the depth slices of a 3D UAV.
    pub first_slice: u32,
    /// How many slices.
    pub slices: u32,
    /// What each channel of an SRV reads.
    pub mapping: ComponentMapping,
    /// `ResourceMinLODClamp`
    pub min_lod: f32,
}

impl Default for TextureRange {
    fn default() -> TextureRange {
        TextureRange {
            format: Format::Unknown,
            dimension: None,
            first_mip: 0,
            mips: u32::MAX,
            first_slice: 0,
            slices: u32::MAX,
            mapping: ComponentMapping::IDENTITY,
            min_lod: 0.0,
        }
    }
}

bitflags! {
    /// `D3D12_DSV_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ReadOnly: u32 {
        /// `D3D12_DSV_FLAG_READ_ONLY_DEPTH`
        const DEPTH = 0x1;
        /// `D3D12_DSV_FLAG_READ_ONLY_STENCIL`
        const STENCIL = 0x2;
    }
}

/// `D3D12_RENDER_TARGET_VIEW_DESC` and `D3D12_DEPTH_STENCIL_VIEW_DESC`. The default shows all of the first mip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetViewDesc {
    /// `Unknown` takes the resource's.
    pub format: Format,
    /// `None` takes the resource's.
    pub dimension: Option<TextureDimension>,
    /// The one mip that it shows.
    pub mip: u32,
    /// Array slices, or the depth slices of a 3D texture.
    pub first_slice: u32,
    /// `u32::MAX` for all the rest.
    pub slices: u32,
    /// Only for a depth-stencil view.
    pub read_only: ReadOnly,
}

impl Default for TargetViewDesc {
    fn default() -> TargetViewDesc {
        let format = Format::Unknown;
        let read_only = ReadOnly::empty();
        TargetViewDesc { format, dimension: None, mip: 0, first_slice: 0, slices: u32::MAX, read_only }
    }
}
