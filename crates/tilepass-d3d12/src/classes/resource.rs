//! Heaps and resources.

use crate::com::*;
use crate::convert::{resources, volume};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, child};
use std::ffi::c_void;
use tilepass::{Heap, Resource};

child!(Heap: ID3D12Heap1_Vtbl);
child!(Resource: ID3D12Resource2_Vtbl);

unsafe fn no_session(out: *mut Unknown) -> ComResult {
    clear(out);
    Err(ComFailure::Code(NOT_FOUND))
}

unsafe fn range(raw: *const D3D12_RANGE) -> Option<std::ops::Range<u64>> {
    raw.as_ref().map(|raw| raw.Begin as u64..raw.End as u64)
}

impl ID3D12Heap for Com<Child<Heap>> {
    unsafe fn GetDesc(&self) -> ComResult<D3D12_HEAP_DESC> {
        let desc = self.desc();
        let Properties = resources::heap_properties(desc.kind);
        Ok(D3D12_HEAP_DESC { SizeInBytes: desc.size, Properties, Alignment: desc.alignment, Flags: desc.flags.bits() })
    }
}

impl ID3D12Heap1 for Com<Child<Heap>> {
    unsafe fn GetProtectedResourceSession(&self, _: *const GUID, out: *mut Unknown) -> ComResult {
        no_session(out)
    }
}

impl ID3D12Resource for Com<Child<Resource>> {
    unsafe fn Map(&self, subresource: u32, read: *const D3D12_RANGE, out: *mut Unknown) -> ComResult {
        self.map_range(subresource, range(read))?;
        if !out.is_null() {
            give(out, self.map()?.cast());
        }
        self.begin_reading(range(read).unwrap_or(0..u64::MAX));
        Ok(())
    }

    unsafe fn Unmap(&self, subresource: u32, written: *const D3D12_RANGE) -> ComResult {
        self.unmap(subresource, range(written));
        self.end_reading();
        Ok(())
    }

    unsafe fn GetDesc(&self) -> ComResult<D3D12_RESOURCE_DESC> {
        Ok(resources::raw_resource_desc(self.desc()))
    }

    unsafe fn GetGPUVirtualAddress(&self) -> ComResult<u64> {
        Ok(self.gpu_address())
    }

    unsafe fn WriteToSubresource(
        &self,
        index: u32,
        part: *const D3D12_BOX,
        data: *const c_void,
        row_pitch: u32,
        depth_pitch: u32,
    ) -> ComResult {
        required(data.cast::<u8>(), "the data")?;
        Ok(self.write_to_subresource(index, part.as_ref().map(volume), |position, row| {
            data.cast::<u8>().add(offset(position, row_pitch, depth_pitch)).copy_to(row.as_mut_ptr(), row.len());
        })?)
    }

    unsafe fn ReadFromSubresource(
        &self,
        data: Unknown,
        row_pitch: u32,
        depth_pitch: u32,
        index: u32,
        part: *const D3D12_BOX,
    ) -> ComResult {
        output(data.cast::<u8>(), "the data")?;
        Ok(self.read_from_subresource(index, part.as_ref().map(volume), |position, row| {
            data.cast::<u8>().add(offset(position, row_pitch, depth_pitch)).copy_from(row.as_ptr(), row.len());
        })?)
    }

    unsafe fn GetHeapProperties(
        &self,
        properties: *mut D3D12_HEAP_PROPERTIES,
        flags: *mut D3D12_HEAP_FLAGS,
    ) -> ComResult {
        ensure(self.tiling().is_none(), tilepass::Rule::HeapOfReserved, || "a reserved resource has no heap".into())?;
        let (kind, heap_flags) = self.heap_properties();
        give(properties, resources::heap_properties(kind));
        give(flags, heap_flags.bits());
        Ok(())
    }
}

fn offset([slice, row]: [u32; 2], row_pitch: u32, depth_pitch: u32) -> usize {
    slice as usize * depth_pitch as usize + row as usize * row_pitch as usize
}

impl ID3D12Resource1 for Com<Child<Resource>> {
    unsafe fn GetProtectedResourceSession(&self, _: *const GUID, out: *mut Unknown) -> ComResult {
        no_session(out)
    }
}

impl ID3D12Resource2 for Com<Child<Resource>> {
    unsafe fn GetDesc1(&self) -> ComResult<D3D12_RESOURCE_DESC1> {
        let D3D12_RESOURCE_DESC {
            Dimension,
            Alignment,
            Width,
            Height,
            DepthOrArraySize,
            MipLevels,
            Format,
            SampleDesc,
            Layout,
            Flags,
        } = self.GetDesc()?;
        let region = self.feedback_region().map(|[Width, Height]| D3D12_MIP_REGION { Width, Height, Depth: 1 });
        let SamplerFeedbackMipRegion = region.unwrap_or_default();
        Ok(D3D12_RESOURCE_DESC1 {
            Dimension,
            Alignment,
            Width,
            Height,
            DepthOrArraySize,
            MipLevels,
            Format,
            SampleDesc,
            Layout,
            Flags,
            SamplerFeedbackMipRegion,
        })
    }
}
