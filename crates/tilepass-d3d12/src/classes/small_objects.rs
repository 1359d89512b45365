//! The objects that have few methods of their own, or none.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, child};
use tilepass::{CommandAllocator, CommandSignature, DescriptorHeap, QueryHeap, RootSignature};

child!(RootSignature: ID3D12RootSignature_Vtbl);
child!(QueryHeap: ID3D12QueryHeap_Vtbl);
child!(CommandSignature: ID3D12CommandSignature_Vtbl);
child!(CommandAllocator: ID3D12CommandAllocator_Vtbl);
child!(DescriptorHeap: ID3D12DescriptorHeap_Vtbl);

impl ID3D12RootSignature for Com<Child<RootSignature>> {}

impl ID3D12QueryHeap for Com<Child<QueryHeap>> {}

impl ID3D12CommandSignature for Com<Child<CommandSignature>> {}

impl ID3D12CommandAllocator for Com<Child<CommandAllocator>> {
    unsafe fn Reset(&self) -> ComResult {
        Ok(self.reset()?)
    }
}

impl ID3D12DescriptorHeap for Com<Child<DescriptorHeap>> {
    unsafe fn GetDesc(&self) -> ComResult<D3D12_DESCRIPTOR_HEAP_DESC> {
        let desc = self.desc();
        Ok(D3D12_DESCRIPTOR_HEAP_DESC {
            Type: desc.kind as _,
            NumDescriptors: desc.count,
            Flags: desc.shader_visible.into(),
            NodeMask: 1,
        })
    }

    unsafe fn GetCPUDescriptorHandleForHeapStart(&self) -> ComResult<D3D12_CPU_DESCRIPTOR_HANDLE> {
        Ok(D3D12_CPU_DESCRIPTOR_HANDLE { ptr: self.cpu_handle(0).0 as usize })
    }

    unsafe fn GetGPUDescriptorHandleForHeapStart(&self) -> ComResult<D3D12_GPU_DESCRIPTOR_HANDLE> {
        Ok(D3D12_GPU_DESCRIPTOR_HANDLE { ptr: self.gpu_handle(0).0 })
    }
}
