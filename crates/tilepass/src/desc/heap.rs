//! The description of a heap.

use bitflags::bitflags;
use strum::FromRepr;

use super::states::ResourceStates;

/// `D3D12_CPU_PAGE_PROPERTY`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum CpuPageProperty {
    /// `D3D12_CPU_PAGE_PROPERTY_NOT_AVAILABLE`
    NotAvailable = 1,
    /// `D3D12_CPU_PAGE_PROPERTY_WRITE_COMBINE`
    WriteCombine,
    /// `D3D12_CPU_PAGE_PROPERTY_WRITE_BACK`
    WriteBack,
}

/// `D3D12_HEAP_PROPERTIES`. There is one node and one memory pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeapType {
    /// `D3D12_HEAP_TYPE_DEFAULT`
    Default,
    /// `D3D12_HEAP_TYPE_UPLOAD`
    Upload,
    /// `D3D12_HEAP_TYPE_READBACK`
    Readback,
    /// `D3D12_HEAP_TYPE_CUSTOM`
    Custom(CpuPageProperty),
}

impl HeapType {
    /// As `GetCustomHeapProperties` gives it.
    pub fn cpu_page_property(self) -> CpuPageProperty {
        match self {
            HeapType::Default => CpuPageProperty::NotAvailable,
            HeapType::Upload => CpuPageProperty::WriteCombine,
            HeapType::Readback => CpuPageProperty::WriteBack,
            HeapType::Custom(property) => property,
        }
    }

    /// Whether its resources can be mapped.
    pub fn is_cpu_visible(self) -> bool {
        self.cpu_page_property() != CpuPageProperty::NotAvailable
    }

    /// The uses that a resource on this heap allows, if no barrier can change them.
    pub(crate) fn fixed_states(self) -> Option<ResourceStates> {
        match self {
            HeapType::Upload => Some(ResourceStates::GENERIC_READ | ResourceStates::RESOLVE_SOURCE),
            HeapType::Readback => Some(ResourceStates::COPY_DEST | ResourceStates::RESOLVE_DEST),
            _ => None,
        }
    }
}

bitflags! {
    /// `D3D12_HEAP_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct HeapFlags: u32 {
        /// `D3D12_HEAP_FLAG_SHARED`
        const SHARED = 0x1;
        /// `D3D12_HEAP_FLAG_DENY_BUFFERS`
        const DENY_BUFFERS = 0x4;
        /// `D3D12_HEAP_FLAG_ALLOW_DISPLAY`
        const ALLOW_DISPLAY = 0x8;
        /// `D3D12_HEAP_FLAG_SHARED_CROSS_ADAPTER`
        const SHARED_CROSS_ADAPTER = 0x20;
        /// `D3D12_HEAP_FLAG_DENY_RT_DS_TEXTURES`
        const DENY_RT_DS_TEXTURES = 0x40;
        /// `D3D12_HEAP_FLAG_DENY_NON_RT_DS_TEXTURES`
        const DENY_NON_RT_DS_TEXTURES = 0x80;
        /// `D3D12_HEAP_FLAG_ALLOW_WRITE_WATCH`
        const ALLOW_WRITE_WATCH = 0x200;
        /// `D3D12_HEAP_FLAG_ALLOW_SHADER_ATOMICS`
        const ALLOW_SHADER_ATOMICS = 0x400;
        /// `D3D12_HEAP_FLAG_CREATE_NOT_RESIDENT`
        const CREATE_NOT_RESIDENT = 0x800;
        /// `D3D12_HEAP_FLAG_CREATE_NOT_ZEROED`
        const CREATE_NOT_ZEROED = 0x1000;
    }
}

/// `D3D12_HEAP_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeapDesc {
    /// In bytes.
    pub size: u64,
    /// Whether and how the CPU sees it.
    pub kind: HeapType,
    /// 0 for 64 KiB.
    pub alignment: u64,
    /// What it may hold, and whether it starts as zeros.
    pub flags: HeapFlags,
}

impl HeapDesc {
    /// With the default alignment and no flags.
    pub const fn new(kind: HeapType, size: u64) -> HeapDesc {
        HeapDesc { size, kind, alignment: 0, flags: HeapFlags::empty() }
    }
}
