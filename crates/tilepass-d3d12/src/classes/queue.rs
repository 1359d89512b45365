//! Command queues.

use super::list::ListObject;
use crate::com::*;
use crate::convert::{events, tiles};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, FenceObject, child, object, optional, resource};
use std::ffi::c_void;
use tilepass::{CommandQueue, Rule, TIMESTAMP_FREQUENCY};

pub struct QueueObject {
    pub queue: CommandQueue,
    pub desc: D3D12_COMMAND_QUEUE_DESC,
}

child!(QueueObject: ID3D12CommandQueue_Vtbl, queue);

impl ID3D12CommandQueue for Com<Child<QueueObject>> {
    unsafe fn UpdateTileMappings(
        &self,
        of: Unknown,
        regions: u32,
        starts: *const D3D12_TILED_RESOURCE_COORDINATE,
        sizes: *const D3D12_TILE_REGION_SIZE,
        heap: Unknown,
        ranges: u32,
        flags: *const D3D12_TILE_RANGE_FLAGS,
        offsets: *const u32,
        counts: *const u32,
        _: D3D12_TILE_MAPPING_FLAGS,
    ) -> ComResult {
        let of = resource(of, "the resource").under(Rule::UpdateTileMappings)?;
        let mappings = tiles::mappings(ranges, flags, offsets, counts).under(Rule::UpdateTileMappings)?;
        self.queue.update_tile_mappings(
            of,
            &tiles::regions(of, regions, starts, sizes),
            optional(heap, "the heap")?,
            &mappings,
        );
        Ok(())
    }

    unsafe fn CopyTileMappings(
        &self,
        destination: Unknown,
        to: *const D3D12_TILED_RESOURCE_COORDINATE,
        source: Unknown,
        from: *const D3D12_TILED_RESOURCE_COORDINATE,
        size: *const D3D12_TILE_REGION_SIZE,
        _: D3D12_TILE_MAPPING_FLAGS,
    ) -> ComResult {
        let side = |of, start| Ok((resource(of, "a resource")?, tiles::coordinate(required(start, "a coordinate")?)));
        let extent = tiles::extent(required(size, "the size").under(Rule::CopyTileMappings)?);
        self.queue.copy_tile_mappings(
            side(destination, to).under(Rule::CopyTileMappings)?,
            side(source, from).under(Rule::CopyTileMappings)?,
            extent,
        );
        Ok(())
    }

    unsafe fn ExecuteCommandLists(&self, count: u32, lists: *const Unknown) -> ComResult {
        let guards = each(array(lists, count, "lists")?, |&list| object::<ListObject>(list, "a list")?.closed())?;
        self.queue.execute_command_lists(&guards.iter().map(|guard| &**guard).collect::<Vec<_>>());
        Ok(())
    }

    unsafe fn SetMarker(&self, metadata: u32, data: *const c_void, size: u32) -> ComResult {
        self.queue.set_marker(&events::name_at(metadata, data, size));
        Ok(())
    }

    unsafe fn BeginEvent(&self, metadata: u32, data: *const c_void, size: u32) -> ComResult {
        self.queue.begin_event(&events::name_at(metadata, data, size));
        Ok(())
    }

    unsafe fn EndEvent(&self) -> ComResult {
        self.queue.end_event();
        Ok(())
    }

    unsafe fn Signal(&self, fence: Unknown, value: u64) -> ComResult {
        Ok(self.queue.signal(&object::<FenceObject>(fence, "the fence")?.fence, value)?)
    }

    unsafe fn Wait(&self, fence: Unknown, value: u64) -> ComResult {
        Ok(self.queue.wait(&object::<FenceObject>(fence, "the fence")?.fence, value)?)
    }

    unsafe fn GetTimestampFrequency(&self, frequency: *mut u64) -> ComResult {
        *output(frequency, "the frequency")? = TIMESTAMP_FREQUENCY;
        Ok(())
    }

    unsafe fn GetClockCalibration(&self, gpu: *mut u64, cpu: *mut u64) -> ComResult {
        *output(gpu, "the GPU's time")? = self.queue.timestamp();
        *output(cpu, "the CPU's time")? = performance_counter();
        Ok(())
    }

    unsafe fn GetDesc(&self) -> ComResult<D3D12_COMMAND_QUEUE_DESC> {
        Ok(self.desc)
    }
}
