//! `ID3D12GraphicsCommandList1` and later.

use super::{Child, List, Payload, resource};
use crate::com::*;
use crate::convert::{self, barriers, exact_rect, flags, passes};
use crate::declarations::*;
use tilepass::{CommandList, ResolveSubresource, Rule, limits};

impl List {
    unsafe fn atomic_copy(&self, destination: Unknown, to: u64, source: Unknown, from: u64, size: u64) -> Outcome {
        let (destination, source) = (resource(destination, "the destination")?, resource(source, "the source")?);
        self.record(|list| list.atomic_copy_buffer(destination, to, source, from, size))
    }
}

impl ID3D12GraphicsCommandList1 for Com<Child<List>> {
    unsafe fn AtomicCopyBufferUINT(
        &self,
        destination: Unknown,
        to: u64,
        source: Unknown,
        from: u64,
        _: u32,
        _: *const Unknown,
        _: *const D3D12_SUBRESOURCE_RANGE_UINT64,
    ) -> Outcome {
        self.atomic_copy(destination, to, source, from, 4)
    }

    unsafe fn AtomicCopyBufferUINT64(
        &self,
        destination: Unknown,
        to: u64,
        source: Unknown,
        from: u64,
        _: u32,
        _: *const Unknown,
        _: *const D3D12_SUBRESOURCE_RANGE_UINT64,
    ) -> Outcome {
        self.atomic_copy(destination, to, source, from, 8)
    }

    unsafe fn OMSetDepthBounds(&self, min: f32, max: f32) -> Outcome {
        self.record(|list| list.set_depth_bounds(min, max))
    }

    unsafe fn SetSamplePositions(&self, samples: u32, pixels: u32, positions: *const D3D12_SAMPLE_POSITION) -> Outcome {
        if pixels > 1 {
            return Err(Failure::Invalid(Rule::SetSamplePositions, format!("positions are given for {pixels} pixels")));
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
    ) -> Outcome {
        let [destination, source] = passes::resolve_sides(destination, source)?;
        let part =
            ResolveSubresource { source: from, destination: to, to: [x, y], rect: rect.as_ref().map(exact_rect) };
        let (format, mode) = (convert::format(format).under(Rule::ResolveFormat)?, passes::resolve_mode(mode)?);
        self.record(|list| list.resolve_subresource_region(destination, source, &part, format, mode))
    }

    /// The mask applies only to pipelines with view instancing, and none can be made.
    unsafe fn SetViewInstanceMask(&self, _: u32) -> Outcome {
        Ok(())
    }
}

impl ID3D12GraphicsCommandList2 for Com<Child<List>> {
    unsafe fn WriteBufferImmediate(
        &self,
        count: u32,
        writes: *const D3D12_WRITEBUFFERIMMEDIATE_PARAMETER,
        modes: *const D3D12_WRITEBUFFERIMMEDIATE_MODE,
    ) -> Outcome {
        let (writes, modes) = (array(writes, count, "writes")?, array(modes, count, "modes").unwrap_or_default());
        if let Some(mode) = modes.iter().find(|mode| !(0..=D3D12_WRITEBUFFERIMMEDIATE_MODE_MARKER_OUT).contains(*mode))
        {
            return Err(invalid(format!("{mode} is no mode")));
        }
        self.record(|list| writes.iter().for_each(|write| list.write_buffer_immediate(write.Dest, write.Value)))
    }
}

impl ID3D12GraphicsCommandList3 for Com<Child<List>> {
    unsafe fn SetProtectedResourceSession(&self, session: Unknown) -> Outcome {
        if !session.is_null() {
            return Err(not_implemented("protected sessions"));
        }
        self.record(CommandList::clear_protected_resource_session)
    }
}

impl ID3D12GraphicsCommandList4 for Com<Child<List>> {
    unsafe fn BeginRenderPass(
        &self,
        count: u32,
        targets: *const D3D12_RENDER_PASS_RENDER_TARGET_DESC,
        depth_stencil: *const D3D12_RENDER_PASS_DEPTH_STENCIL_DESC,
        pass_flags: D3D12_RENDER_PASS_FLAGS,
    ) -> Outcome {
        let mut skipped = Vec::new();
        let targets = each(at_most(limits::RENDER_TARGETS as u32, targets, count, "targets")?, |raw| {
            passes::target(raw, &mut skipped)
        })?;
        let depth_stencil = depth_stencil.as_ref().map(|raw| passes::depth_stencil(raw, &mut skipped)).transpose()?;
        let pass_flags = flags(pass_flags, "render pass flags")?;
        self.record(|list| list.begin_render_pass(&targets, depth_stencil.as_ref(), pass_flags))?;
        for breach in skipped.iter().filter_map(Failure::breach) {
            Payload::report(&***self, &self.device.device, "BeginRenderPass", breach);
        }
        Ok(())
    }

    unsafe fn EndRenderPass(&self) -> Outcome {
        self.record(CommandList::end_render_pass)
    }
}

/// Engines set the defaults whether or not there is variable-rate shading.
impl ID3D12GraphicsCommandList5 for Com<Child<List>> {
    unsafe fn RSSetShadingRate(&self, rate: D3D12_SHADING_RATE, _: *const D3D12_SHADING_RATE_COMBINER) -> Outcome {
        if rate == D3D12_SHADING_RATE_1X1 { Ok(()) } else { Err(not_implemented("variable-rate shading")) }
    }

    unsafe fn RSSetShadingRateImage(&self, image: Unknown) -> Outcome {
        if image.is_null() { Ok(()) } else { Err(not_implemented("variable-rate shading")) }
    }
}

impl ID3D12GraphicsCommandList6 for Com<Child<List>> {}

impl ID3D12GraphicsCommandList7 for Com<Child<List>> {
    unsafe fn Barrier(&self, count: u32, groups: *const D3D12_BARRIER_GROUP) -> Outcome {
        let groups = each(array(groups, count, "barrier groups")?, |group| barriers::group(group))?;
        self.record(|list| groups.iter().for_each(|group| list.enhanced_barrier(group)))
    }
}

impl ID3D12GraphicsCommandList8 for Com<Child<List>> {
    unsafe fn OMSetFrontAndBackStencilRef(&self, front: u32, back: u32) -> Outcome {
        self.record(|list| list.set_front_and_back_stencil_ref(front as u8, back as u8))
    }
}

impl ID3D12GraphicsCommandList9 for Com<Child<List>> {}
