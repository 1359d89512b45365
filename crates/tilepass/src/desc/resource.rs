//! The description of a resource, and the memory that it needs.

use bitflags::bitflags;
use strum::FromRepr;
use tilepass_report::text::grouped;
use tilepass_texture::{Format, TextureDesc};

use super::format_name::short_format_name;

pub(crate) const SMALL_ALIGNMENT: u64 = 4 << 10;
pub(crate) const DEFAULT_ALIGNMENT: u64 = 64 << 10;
pub(crate) const MULTISAMPLE_ALIGNMENT: u64 = 4 << 20;

/// `D3D12_RESOURCE_DIMENSION`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum ResourceDimension {
    /// `D3D12_RESOURCE_DIMENSION_BUFFER`
    Buffer = 1,
    /// `D3D12_RESOURCE_DIMENSION_TEXTURE1D`
    Texture1D,
    /// `D3D12_RESOURCE_DIMENSION_TEXTURE2D`
    Texture2D,
    /// `D3D12_RESOURCE_DIMENSION_TEXTURE3D`
    Texture3D,
}

/// `D3D12_TEXTURE_LAYOUT`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum TextureLayout {
    /// `D3D12_TEXTURE_LAYOUT_UNKNOWN`
    Unknown,
    /// `D3D12_TEXTURE_LAYOUT_ROW_MAJOR`
    RowMajor,
    /// `D3D12_TEXTURE_LAYOUT_64KB_UNDEFINED_SWIZZLE`
    UndefinedSwizzle64Kb,
    /// `D3D12_TEXTURE_LAYOUT_64KB_STANDARD_SWIZZLE`, which is not supported
    StandardSwizzle64Kb,
}

bitflags! {
    /// `D3D12_RESOURCE_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ResourceFlags: u32 {
        /// `D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET`
        const ALLOW_RENDER_TARGET = 0x1;
        /// `D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL`
        const ALLOW_DEPTH_STENCIL = 0x2;
        /// `D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS`
        const ALLOW_UNORDERED_ACCESS = 0x4;
        /// `D3D12_RESOURCE_FLAG_DENY_SHADER_RESOURCE`
        const DENY_SHADER_RESOURCE = 0x8;
        /// `D3D12_RESOURCE_FLAG_ALLOW_CROSS_ADAPTER`
        const ALLOW_CROSS_ADAPTER = 0x10;
        /// `D3D12_RESOURCE_FLAG_ALLOW_SIMULTANEOUS_ACCESS`
        const ALLOW_SIMULTANEOUS_ACCESS = 0x20;
        /// `D3D12_RESOURCE_FLAG_RAYTRACING_ACCELERATION_STRUCTURE`
        const RAYTRACING_ACCELERATION_STRUCTURE = 0x100;
    }
}

/// `D3D12_RESOURCE_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResourceDesc {
    /// A buffer, or which sort of texture.
    pub dimension: ResourceDimension,
    /// 0 for the default.
    pub alignment: u64,
    /// In texels; a buffer's in bytes.
    pub width: u64,
    /// In texels; 1 for a buffer or a 1D texture.
    pub height: u32,
    /// The depth of a 3D texture, and the array slices of any other.
    pub depth_or_array_size: u32,
    /// 0 for a whole chain.
    pub mip_levels: u32,
    /// `Unknown` for a buffer.
    pub format: Format,
    /// In each pixel.
    pub samples: u32,
    /// `RowMajor` for a buffer.
    pub layout: TextureLayout,
    /// What it may be used as.
    pub flags: ResourceFlags,
}

/// `D3D12_RESOURCE_ALLOCATION_INFO`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AllocationInfo {
    /// The bytes that it takes in a heap.
    pub size: u64,
    /// What its offset in the heap must be a multiple of.
    pub alignment: u64,
}

impl ResourceDesc {
    /// A buffer with no flags.
    pub const fn buffer(bytes: u64) -> ResourceDesc {
        let dimension = ResourceDimension::Buffer;
        let layout = TextureLayout::RowMajor;
        ResourceDesc { dimension, layout, width: bytes, ..ResourceDesc::texture_2d(Format::Unknown, 1, 1) }
    }

    /// A texture of one mip, one slice and one sample.
    pub const fn texture_2d(format: Format, width: u32, height: u32) -> ResourceDesc {
        ResourceDesc {
            dimension: ResourceDimension::Texture2D,
            alignment: 0,
            width: width as u64,
            height,
            depth_or_array_size: 1,
            mip_levels: 1,
            format,
            samples: 1,
            layout: TextureLayout::Unknown,
            flags: ResourceFlags::empty(),
        }
    }

    /// The same, with these flags in place of its own.
    pub const fn with_flags(self, flags: ResourceFlags) -> ResourceDesc {
        ResourceDesc { flags, ..self }
    }

    /// The same, with this many samples.
    pub const fn with_samples(self, samples: u32) -> ResourceDesc {
        ResourceDesc { samples, ..self }
    }

    /// Whether it is a buffer and no texture.
    pub fn is_buffer(&self) -> bool {
        self.dimension == ResourceDimension::Buffer
    }

    /// Whether it has either target flag.
    pub fn is_target(&self) -> bool {
        self.flags.intersects(ResourceFlags::ALLOW_RENDER_TARGET | ResourceFlags::ALLOW_DEPTH_STENCIL)
    }

    /// Counts mips, array slices and planes.
    pub fn subresource_count(&self) -> u32 {
        let shape = self.shape();
        shape.mip_levels.saturating_mul(shape.array_size).saturating_mul(self.format.plane_count())
    }

    /// The length of a whole mip chain.
    pub(crate) fn most_mips(&self) -> u32 {
        let depth = if self.dimension == ResourceDimension::Texture3D { self.depth_or_array_size } else { 1 };
        self.width.max(self.height.into()).max(depth.into()).max(1).ilog2() + 1
    }

    /// A buffer's shape is one row, good only for counting its one subresource.
    pub(crate) fn shape(&self) -> TextureDesc {
        let is_3d = self.dimension == ResourceDimension::Texture3D;
        let (depth, array_size) = if is_3d { (self.depth_or_array_size, 1) } else { (1, self.depth_or_array_size) };
        let mip_levels = if self.mip_levels == 0 { self.most_mips() } else { self.mip_levels };
        let format = self.format;
        let width = self.width as u32;
        let height = self.height;
        let samples = self.samples;
        TextureDesc { format, width, height, depth, array_size, mip_levels, samples }
    }

    /// What messages call a resource that has no name, such as `960×540 RGBA16F target`.
    pub(crate) fn description(&self) -> String {
        let ResourceDesc { width, height, depth_or_array_size: depth, samples, .. } = *self;
        let size = match self.dimension {
            ResourceDimension::Buffer => return format!("{}-byte buffer", grouped(width)),
            ResourceDimension::Texture3D => format!("{width}×{height}×{depth}"),
            _ => format!("{width}×{height}"),
        };
        let samples = if samples > 1 { format!(" {samples}x") } else { String::new() };
        let role = match self.is_target() {
            _ if self.flags.contains(ResourceFlags::ALLOW_DEPTH_STENCIL) => "depth buffer",
            true => "target",
            false => "texture",
        };
        let slices = if self.shape().array_size > 1 { format!(" of {depth} slices") } else { String::new() };
        format!("{size} {}{samples} {role}{slices}", short_format_name(self.format))
    }

    pub(crate) fn bytes(&self) -> u64 {
        if self.is_buffer() { self.width } else { self.shape().bytes() }
    }

    pub(crate) fn default_alignment(&self) -> u64 {
        if self.samples > 1 { MULTISAMPLE_ALIGNMENT } else { DEFAULT_ALIGNMENT }
    }

    pub(crate) fn allocation(&self) -> AllocationInfo {
        let alignment = if self.alignment == 0 { self.default_alignment() } else { self.alignment };
        AllocationInfo { size: self.bytes().next_multiple_of(alignment.min(DEFAULT_ALIGNMENT)), alignment }
    }
}

/// `D3D12_GPU_VIRTUAL_ADDRESS`. 0 is null.
pub type GpuAddress = u64;
