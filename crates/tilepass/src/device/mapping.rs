//! The CPU's access to resources.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tilepass_texture::{Span, Volume};

use super::resource::Resource;
use crate::debug::{Breach, Result, Rule, RuleResult, breach, require};
use crate::desc::HeapType;
use crate::objects::{BufferRange, ResourceData, SubresourceOf, holds_whole_blocks};

impl Resource {
    /// The address of a buffer's bytes, valid while it lives. Rust programs use [`write`](Self::write) and
    /// [`read`](Self::read).
    pub fn map(&self) -> Result<*mut u8> {
        self.device().attempt("Map", || mapped(self.data(), 0, 0).map(|_| self.data().region.as_ptr()))
    }

    /// `Map` with no address asked for, which a texture allows.
    pub fn map_subresource(&self, subresource: u32) -> Result<()> {
        self.map_range(subresource, None)
    }

    /// The same, with the bytes that the program may read. `None` is all of them.
    pub fn map_range(&self, subresource: u32, read: Option<Range<u64>>) -> Result<()> {
        self.device().attempt("Map", || {
            let data = self.data();
            require!(data.heap_type().is_cpu_visible(), Map(data), "the CPU cannot see {}", data.object);
            let exists = subresource < data.shape.subresource_count();
            require!(exists, MapSubresource(data), "{} has no subresource {subresource}", data.object);
            self.device().note(&"Map", || holds_range(data, read.as_ref(), Rule::MapRange));
            data.maps.fetch_add(1, Relaxed);
            Ok(())
        })
    }

    /// `Unmap`, which undoes one [`map_range`](Self::map_range) or [`map_subresource`](Self::map_subresource). Memory
    /// stays mapped and coherent, so the call is only checked.
    pub fn unmap(&self, subresource: u32, written: Option<Range<u64>>) {
        let data = self.data();
        let was_mapped = data.maps.fetch_update(Relaxed, Relaxed, |maps| maps.checked_sub(1)).is_ok();
        self.device().note(&"Unmap", || {
            require!(data.heap_type().is_cpu_visible(), UnmapHeap(data), "the CPU cannot see {}", data.object);
            let exists = subresource < data.shape.subresource_count();
            require!(exists, UnmapSubresource(data), "{} has no subresource {subresource}", data.object);
            require!(was_mapped, UnmapWithoutMap(data), "{} is not mapped", data.object);
            holds_range(data, written.as_ref(), Rule::UnmapRange)
        });
    }

    /// Says that the program may read these bytes through its mapping from now on, as the read range of `Map` does.
    /// With [`end_reading`](Self::end_reading), it lets the checker find a read of results that may not be there yet.
    pub fn begin_reading(&self, bytes: Range<u64>) {
        if let Some(races) = self.device().races.as_ref().filter(|_| self.can_hold_results()) {
            races.map(self.data(), bytes);
        }
    }

    /// Says that the program has stopped reading, as `Unmap` does. The address stays valid.
    pub fn end_reading(&self) {
        if let Some(races) = self.device().races.as_ref().filter(|_| self.can_hold_results()) {
            races.unmap(&self.device().checker, self.data());
        }
    }

    fn can_hold_results(&self) -> bool {
        let heap = self.data().heap_type();
        heap.is_cpu_visible() && heap != HeapType::Upload && self.data().desc.is_buffer()
    }

    /// Copies bytes into a buffer that the CPU can see.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.device().attempt("Map", || {
            mapped(self.data(), offset, bytes.len() as u64)?.region().span().write(0, bytes);
            Ok(())
        })
    }

    /// Copies bytes out of a buffer that the CPU can see.
    pub fn read(&self, offset: u64, size: u64) -> Result<Vec<u8>> {
        let bytes = self.device().attempt("Map", || mapped(self.data(), offset, size))?;
        self.begin_reading(bytes.range());
        let copy = bytes.region().span().to_vec();
        self.end_reading();
        Ok(copy)
    }

    /// Writes a box of a texture that the CPU can see. `fill` is given each row's depth slice and row within the box.
    pub fn write_to_subresource(
        &self,
        subresource: u32,
        volume: Option<Volume>,
        mut fill: impl FnMut([u32; 2], &mut [u8]),
    ) -> Result<()> {
        let mut bytes = Vec::new();
        self.device().attempt("WriteToSubresource", || {
            let rules = [Rule::WriteHeap, Rule::WriteResource, Rule::WriteSubresource, Rule::SubresourceAccess];
            for_each_row(self.data(), subresource, volume, rules, |position, row| {
                bytes.resize(row.len(), 0);
                fill(position, &mut bytes);
                row.write(0, &bytes);
            })
        })
    }

    /// The reverse of [`write_to_subresource`](Self::write_to_subresource).
    pub fn read_from_subresource(
        &self,
        subresource: u32,
        volume: Option<Volume>,
        mut take: impl FnMut([u32; 2], &[u8]),
    ) -> Result<()> {
        self.device().attempt("ReadFromSubresource", || {
            let rules = [Rule::ReadHeap, Rule::ReadResource, Rule::ReadSubresource, Rule::ReadBox];
            for_each_row(self.data(), subresource, volume, rules, |position, row| take(position, &row.to_vec()))
        })
    }
}

fn holds_range(data: &ResourceData, range: Option<&Range<u64>>, rule: Rule) -> RuleResult {
    match range.filter(|range| data.desc.is_buffer() && !range.is_empty() && range.end > data.desc.width) {
        Some(range) => Err(Breach::new(rule, format!("{} has no bytes {range:?}", data.object)).about(&data.object)),
        None => Ok(()),
    }
}

fn mapped(data: &Arc<ResourceData>, offset: u64, size: u64) -> RuleResult<BufferRange> {
    require!(data.heap_type().is_cpu_visible(), Map(data), "the CPU cannot see {}", data.object);
    require!(data.desc.is_buffer(), MapAddress(data), "{} has no layout that an address could show", data.object);
    BufferRange::new(data, offset, size)
        .ok_or_else(|| breach!(MapSubresource, "{} has no {size} bytes at {offset}", data.object))
}

fn for_each_row(
    data: &Arc<ResourceData>,
    index: u32,
    volume: Option<Volume>,
    [heap_rule, resource_rule, index_rule, box_rule]: [Rule; 4],
    mut visit: impl FnMut([u32; 2], Span),
) -> RuleResult {
    if !data.heap_type().is_cpu_visible() {
        return Err(Breach::new(heap_rule, format!("the CPU cannot see {}", data.object)).about(&data.object));
    }
    if data.desc.is_buffer() || data.desc.samples > 1 {
        return Err(Breach::new(resource_rule, format!("the call is given {}", data.object)).about(&data.object));
    }
    let subresource = SubresourceOf::new(data, index)
        .ok_or_else(|| Breach::new(index_rule, format!("{} has no subresource {index}", data.object)))?;
    let surface = subresource.surface();
    let volume = volume.unwrap_or(surface.volume());
    if !holds_whole_blocks(surface, volume) {
        return Err(
            Breach::new(box_rule, format!("{volume:?} is not whole blocks of {subresource}")).about(&data.object)
        );
    }
    if volume.is_empty() {
        return Ok(());
    }
    let elements = surface.to_elements(volume.rect);
    let bytes = surface.format.bytes() as usize;
    for z in volume.front..volume.back {
        for y in elements.rows() {
            let row = surface.row(y, z).slice(elements.left as usize * bytes, elements.width() as usize * bytes);
            visit([z - volume.front, y - elements.top], row);
        }
    }
    Ok(())
}
