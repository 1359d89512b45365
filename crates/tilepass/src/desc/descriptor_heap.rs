//! The description of a descriptor heap, and the handles that point into one.

use strum::FromRepr;

/// The distance from one handle to the next, in every type of heap.
pub const DESCRIPTOR_INCREMENT: u32 = 32;

/// `D3D12_CPU_DESCRIPTOR_HANDLE`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CpuDescriptorHandle(pub u64);

/// `D3D12_GPU_DESCRIPTOR_HANDLE`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GpuDescriptorHandle(pub u64);

/// `D3D12_DESCRIPTOR_HEAP_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr, strum::Display)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
#[repr(u32)]
pub enum DescriptorHeapType {
    /// `D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV`
    CbvSrvUav,
    /// `D3D12_DESCRIPTOR_HEAP_TYPE_SAMPLER`
    Sampler,
    /// `D3D12_DESCRIPTOR_HEAP_TYPE_RTV`
    Rtv,
    /// `D3D12_DESCRIPTOR_HEAP_TYPE_DSV`
    Dsv,
}

/// `D3D12_DESCRIPTOR_HEAP_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DescriptorHeapDesc {
    /// What sort of descriptor it holds.
    pub kind: DescriptorHeapType,
    /// How many descriptors it holds.
    pub count: u32,
    /// Whether tables may point into it.
    pub shader_visible: bool,
}
