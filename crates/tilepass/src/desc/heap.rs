//! The description of a heap.

use bitflags::bitflags;
use strum::FromRepr;

use super::states::ResourceStates;

/// `D3D12_CPU_PAGE_PROPERTY`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum CpuPageProperty {
    NotAvailable = 1,
    WriteCombine,
    WriteBack,
}

/// `D3D12_HEAP_PROPERTIES`. There is one node and one memory pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeapType {
    Default,
    Upload,
    Readback,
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
        const SHARED = 0x1;
        const DENY_BUFFERS = 0x4;
        const ALLOW_DISPLAY = 0x8;
        const SHARED_CROSS_ADAPTER = 0x20;
        const DENY_RT_DS_TEXTURES = 0x40;
        const DENY_NON_RT_DS_TEXTURES = 0x80;
        const ALLOW_WRITE_WATCH = 0x200;
        const ALLOW_SHADER_ATOMICS = 0x400;
        const CREATE_NOT_RESIDENT = 0x800;
        const CREATE_NOT_ZEROED = 0x1000;
    }
}

/// `D3D12_HEAP_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeapDesc {
    pub size: u64,
    pub kind: HeapType,
    /// 0 for 64 KiB.
    pub alignment: u64,
    pub flags: HeapFlags,
}

impl HeapDesc {
    pub const fn new(kind: HeapType, size: u64) -> HeapDesc {
        HeapDesc { size, kind, alignment: 0, flags: HeapFlags::empty() }
    }
}
