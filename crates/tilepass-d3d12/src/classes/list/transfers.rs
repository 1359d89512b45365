//! Atomic copies, immediate writes and resolves of regions, with the sample positions that those use.

use super::ListObject;
use crate::com::*;
use crate::convert::{self, exact_rect, passes};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, resource};
use tilepass::{ResolveSubresource, Rule};

impl ListObject {
    unsafe fn atomic_copy(&self, destination: Unknown, to: u64, source: Unknown, from: u64, size: u64) -> ComResult {
        let destination = resource(destination, "the destination").under(Rule::AtomicCopyNullDestination)?;
        let source = resource(source, "the source").under(Rule::AtomicCopyNullSource)?;
        self.record(|list| list.atomic_copy_buffer(destination, to, source, from, size))
    }
}

/// Memory is coherent here, so an atomic copy's dependencies are only checked.
unsafe fn dependencies(
    count: u32,
    resources: *const Unknown,
    ranges: *const D3D12_SUBRESOURCE_RANGE_UINT64,
) -> ComResult {
    let resources = array(resources, count, "resources").under(Rule::DependentResourcesNull)?;
    let ranges = array(ranges, count, "ranges").under(Rule::DependentRangesNull)?;
    for (&dependent, range) in resources.iter().zip(ranges) {
        let dependent = resource(dependent, "a dependent resource").under(Rule::DependentResource)?;
        let desc = dependent.desc();
        let index = range.Subresource;
        let exists = index < desc.subresource_count();
        ensure(exists, Rule::DependentSubresource, || format!("{dependent:?} has no subresource {index}"))?;
        let bytes = range.Range.Begin..range.Range.End;
        let fits = !desc.is_buffer() || bytes.is_empty() || bytes.end <= desc.width;
        ensure(fits, Rule::DependentRange, || format!("{dependent:?} has no bytes {bytes:?}"))?;
    }
    Ok(())
}

impl ID3D12GraphicsCommandList1 for Com<Child<ListObject>> {
    unsafe fn AtomicCopyBufferUINT(
        &self,
        destination: Unknown,
        to: u64,
        source: Unknown,
        from: u64,
        count: u32,
        dependent: *const Unknown,
        ranges: *const D3D12_SUBRESOURCE_RANGE_UINT64,
    ) -> ComResult {
        self.note("AtomicCopyBufferUINT", dependencies(count, dependent, ranges));
        self.atomic_copy(destination, to, source, from, 4)
    }

    unsafe fn AtomicCopyBufferUINT64(
        &self,
        destination: Unknown,
        to: u64,
        source: Unknown,
        from: u64,
        count: u32,
        dependent: *const Unknown,
        ranges: *const D3D12_SUBRESOURCE_RANGE_UINT64,
    ) -> ComResult {
        self.note("AtomicCopyBufferUINT64", dependencies(count, dependent, ranges));
        self.atomic_copy(destination, to, source, from, 8)
    }

    unsafe fn OMSetDepthBounds(&self, min: f32, max: f32) -> ComResult {
        self.record(|list| list.set_depth_bounds(min, max))
    }

    unsafe fn SetSamplePositions(
        &self,
        samples: u32,
        pixels: u32,
        positions: *const D3D12_SAMPLE_POSITION,
    ) -> ComResult {
        if pixels > 1 {
            return Err(ComFailure::Invalid(
                Rule::SetSamplePositions,
                format!("positions are given for {pixels} pixels"),
            ));
        }
        let positions =
            at_most(16, positions, samples.saturating_mul(pixels), "positions").under(Rule::SetSamplePositions)?;
        let positions: Vec<[i8; 2]> = positions.iter().map(|position| [position.X, position.Y]).collect();
        self.record(|list| list.set_sample_positions(&positions))
    }

    unsafe fn ResolveSubresourceRegion(
        &self,
        destination: Unknown,
        to: u32,
        x: u32,
        y: u32,
        source: Unknown,
        from: u32,
        rect: *const D3D12_RECT,
        format: DXGI_FORMAT,
        mode: D3D12_RESOLVE_MODE,
    ) -> ComResult {
        let [destination, source] = passes::resolve_sides(destination, source)?;
        let part =
            ResolveSubresource { source: from, destination: to, to: [x, y], rect: rect.as_ref().map(exact_rect) };
        let feedback_part = Some(&part).filter(|_| to != u32::MAX && from != u32::MAX);
        match mode {
            D3D12_RESOLVE_MODE_DECODE_SAMPLER_FEEDBACK => {
                return self.record(|list| list.decode_feedback(destination, source, feedback_part));
            }
            D3D12_RESOLVE_MODE_ENCODE_SAMPLER_FEEDBACK => {
                return self.record(|list| list.encode_feedback(destination, source, feedback_part));
            }
            _ => {}
        }
        let format = convert::format(format).under(Rule::ResolveFormat)?;
        let mode = passes::resolve_mode(mode)?;
        self.record(|list| list.resolve_subresource_region(destination, source, &part, format, mode))
    }

    unsafe fn SetViewInstanceMask(&self, mask: u32) -> ComResult {
        self.record(|list| list.set_view_instance_mask(mask))
    }
}

impl ID3D12GraphicsCommandList2 for Com<Child<ListObject>> {
    unsafe fn WriteBufferImmediate(
        &self,
        count: u32,
        writes: *const D3D12_WRITEBUFFERIMMEDIATE_PARAMETER,
        modes: *const D3D12_WRITEBUFFERIMMEDIATE_MODE,
    ) -> ComResult {
        let writes = array(writes, count, "writes")?;
        let modes = array(modes, count, "modes").unwrap_or_default();
        if let Some(mode) = modes.iter().find(|mode| !(0..=D3D12_WRITEBUFFERIMMEDIATE_MODE_MARKER_OUT).contains(*mode))
        {
            return Err(ComFailure::Invalid(Rule::WriteBufferImmediateMode, format!("one is {mode}")));
        }
        self.record(|list| writes.iter().for_each(|write| list.write_buffer_immediate(write.Dest, write.Value)))
    }
}
