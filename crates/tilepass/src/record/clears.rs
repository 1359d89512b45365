//! Recording clears and discards.

use std::sync::Arc;

use tilepass_shader::RangeKind;
use tilepass_texture::{BufferLayout, Descriptor, Rect};

use super::list::CommandList;
use super::passes::unit_depth;
use super::recorder::ListCall;
use super::rules;
use crate::command::{ClearArea, ClearDepthStencil, ClearTarget, ClearUav, Command, DiscardCommand};
use crate::debug::{breach, require};
use crate::desc::{
    CommandListType, CpuDescriptorHandle, DescriptorHeapType, DiscardRegion, GpuDescriptorHandle, UavClearValue,
};
use crate::device::Resource;
use crate::objects::HeapEntry;

/// With no rectangles, each clear takes the whole view.
impl CommandList {
    /// Fills the rectangles, or with none the whole view, with a colour.
    pub fn clear_render_target_view(&mut self, view: CpuDescriptorHandle, color: [f32; 4], rects: &[Rect]) {
        self.record(ListCall::new("ClearRenderTargetView").outside_passes(), |recorder| {
            if let Some(view) = recorder.view(view, DescriptorHeapType::Rtv)? {
                recorder.push(Command::ClearTarget(ClearTarget {
                    area: ClearArea::new(rects, view.rect()),
                    view,
                    color,
                }));
            }
            Ok(())
        });
    }

    /// Fills the rectangles, or with none the whole view. A plane whose value is `None` is left alone.
    pub fn clear_depth_stencil_view(
        &mut self,
        view: CpuDescriptorHandle,
        depth: Option<f32>,
        stencil: Option<u8>,
        rects: &[Rect],
    ) {
        self.record(ListCall::new("ClearDepthStencilView").outside_passes(), |recorder| {
            let Some(view) = recorder.view(view, DescriptorHeapType::Dsv)? else { return Ok(()) };
            let depth = depth.map(unit_depth);
            let stencil = stencil.filter(|_| view.format.has_stencil());
            let clear = ClearDepthStencil { area: ClearArea::new(rects, view.rect()), view, depth, stencil };
            recorder.note(|_| rules::clears::planes_are_writable(&clear));
            recorder.push(Command::ClearDepthStencil(clear));
            Ok(())
        });
    }

    /// `view` is a UAV of `resource`.
    pub fn clear_unordered_access_view(
        &mut self,
        view: CpuDescriptorHandle,
        resource: &Resource,
        value: UavClearValue,
        rects: &[Rect],
    ) {
        self.clear_uav(None, view, resource, value, rects);
    }

    /// The same with D3D12's two handles, which are checked too: `visible` is the view in the heap that is set, and
    /// `view` the same in a heap that is not shader-visible.
    pub fn clear_unordered_access_view_in_heap(
        &mut self,
        visible: GpuDescriptorHandle,
        view: CpuDescriptorHandle,
        resource: &Resource,
        value: UavClearValue,
        rects: &[Rect],
    ) {
        self.clear_uav(Some(visible), view, resource, value, rects);
    }

    fn clear_uav(
        &mut self,
        visible: Option<GpuDescriptorHandle>,
        view: CpuDescriptorHandle,
        resource: &Resource,
        value: UavClearValue,
        rects: &[Rect],
    ) {
        let name = match value {
            UavClearValue::Uint(_) => "ClearUnorderedAccessViewUint",
            UavClearValue::Float(_) => "ClearUnorderedAccessViewFloat",
        };
        self.record(ListCall::new(name).on_compute_lists().outside_passes(), |recorder| {
            let slot = recorder.device.descriptor_heaps.cpu(view, DescriptorHeapType::CbvSrvUav)?;
            if let Some(handle) = visible {
                recorder.note(|recorder| {
                    let visible = recorder.device.descriptor_heaps.gpu(handle);
                    rules::clears::uav_handles(visible.as_ref(), &slot, &recorder.bound.arguments[0])
                });
            }
            let resource = resource.data();
            let view = match slot.heap.entry(slot.index) {
                HeapEntry::Shader(view) if view.kind == RangeKind::Uav => view,
                _ => return Err(breach!(ClearUav, "descriptor {} of {} is no UAV", slot.index, slot.heap.object)),
            };
            let Some(viewed) = &view.resource else { return Ok(()) };
            require!(
                Arc::ptr_eq(viewed, resource),
                ClearUavResource(resource),
                "the UAV is of {}, not {}",
                viewed.object,
                resource.object
            );
            recorder.note(|_| rules::clears::uav_value(resource, &view.descriptor, value));
            // Whatever the value, a feedback map is left with no feedback.
            if resource.feedback().is_some() {
                recorder.push(Command::ClearUav(ClearUav {
                    view,
                    value: UavClearValue::Uint([0; 4]),
                    area: ClearArea::Whole,
                }));
                return Ok(());
            }
            let [width, height] = match &*view.descriptor {
                Descriptor::Buffer(buffer) if matches!(buffer.layout(), BufferLayout::Typed { .. }) => {
                    [buffer.element_count(), 1]
                }
                Descriptor::Buffer(buffer) => [(buffer.region().len() / 4) as u32, 1],
                _ => {
                    let first = view.subresources.indices(&resource.shape).next().unwrap_or(0);
                    let elements = resource.surfaces()[first as usize].elements();
                    [elements.width(), elements.height()]
                }
            };
            // A view of a compressed texture has a texel for each block.
            let whole = resource.desc.format.texels_of(Rect::sized(width, height));
            let in_view = |rect: &Rect| rect.intersection(Rect::sized(width, height));
            let rects: Vec<Rect> = rects.iter().map(|rect| resource.desc.format.texels_of(in_view(rect))).collect();
            recorder.push(Command::ClearUav(ClearUav { view, value, area: ClearArea::new(&rects, whole) }));
            Ok(())
        });
    }

    /// With no region it discards the whole resource.
    pub fn discard_resource(&mut self, resource: &Resource, region: Option<DiscardRegion>) {
        self.record(ListCall::new("DiscardResource").anywhere().outside_passes(), |recorder| {
            let resource = resource.data().clone();
            let kind = recorder.kind;
            let is_supported = matches!(kind, CommandListType::Direct | CommandListType::Compute);
            require!(is_supported, DiscardOnWrongList(resource), "the list is of type {kind}");
            let whole = DiscardRegion { subresources: 0..resource.shape.subresource_count(), rects: &[] };
            let region = region.unwrap_or(whole);
            rules::clears::discard_region(&resource, &region)?;
            recorder.note(|_| rules::clears::discard_on_compute_list(&resource, kind));
            let first = resource.shape.subresource(region.subresources.start);
            let [width, height, _] = resource.shape.plane_size(first.mip, first.plane);
            let area = ClearArea::new(region.rects, Rect::sized(width, height));
            recorder.push(Command::Discard(DiscardCommand { resource, subresources: region.subresources, area }));
            Ok(())
        });
    }
}
