//! Setting descriptor heaps, root signatures and root arguments.

use std::sync::Arc;

use smallvec::SmallVec;

use super::bundles::BundleCall;
use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use crate::debug::{RuleResult, breach, require};
use crate::desc::{BindPoint, GpuAddress, GpuDescriptorHandle, IndirectArgument, RangeType};
use crate::device::{DescriptorHeap, RootSignature};
use crate::objects::{DescriptorHeapData, PipelineData, RootArgument, RootArguments};

macro_rules! call {
    ($point:expr, $name:literal) => {
        match $point {
            BindPoint::Graphics => ListCall::new(concat!("SetGraphicsRoot", $name)),
            BindPoint::Compute => ListCall::new(concat!("SetComputeRoot", $name)).on_compute_lists(),
        }
    };
}

impl CommandList {
    /// Sets the shader-visible heaps, at most one of each type.
    pub fn set_descriptor_heaps(&mut self, heaps: &[&DescriptorHeap]) {
        let heaps = heaps.iter().map(|heap| heap.data().clone()).collect();
        self.record_or_keep(ListCall::new("SetDescriptorHeaps").on_compute_lists(), BundleCall::Heaps(heaps));
    }

    /// Another signature makes all root arguments stale; the same one again changes nothing.
    pub fn set_root_signature<'a>(&mut self, point: BindPoint, signature: impl Into<Option<&'a RootSignature>>) {
        let signature = signature.into().map(|signature| signature.data().clone());
        self.record_or_keep(call!(point, "Signature"), BundleCall::RootSignature(point, signature));
    }

    /// Points a table parameter at its first descriptor.
    pub fn set_root_descriptor_table(&mut self, point: BindPoint, parameter: u32, start: GpuDescriptorHandle) {
        self.record_or_keep(call!(point, "DescriptorTable"), BundleCall::Table { point, parameter, start });
    }

    /// Sets the parameter's constants from the `first` on.
    pub fn set_root_constants(&mut self, point: BindPoint, parameter: u32, first: u32, values: &[u32]) {
        self.record_or_keep(
            call!(point, "32BitConstants"),
            BundleCall::Constants { point, parameter, first, values: SmallVec::from_slice(values) },
        );
    }

    /// Points a root CBV at an address, which is a multiple of 256.
    pub fn set_root_constant_buffer_view(&mut self, point: BindPoint, parameter: u32, address: GpuAddress) {
        self.record_or_keep(
            call!(point, "ConstantBufferView"),
            BundleCall::RootView { point, parameter, kind: RangeType::Cbv, address },
        );
    }

    /// Points a root SRV at an address in a buffer.
    pub fn set_root_shader_resource_view(&mut self, point: BindPoint, parameter: u32, address: GpuAddress) {
        self.record_or_keep(
            call!(point, "ShaderResourceView"),
            BundleCall::RootView { point, parameter, kind: RangeType::Srv, address },
        );
    }

    /// Points a root UAV at an address in a buffer.
    pub fn set_root_unordered_access_view(&mut self, point: BindPoint, parameter: u32, address: GpuAddress) {
        self.record_or_keep(
            call!(point, "UnorderedAccessView"),
            BundleCall::RootView { point, parameter, kind: RangeType::Uav, address },
        );
    }
}

impl ListRecorder {
    pub fn arguments(&mut self, point: BindPoint) -> &mut RootArguments {
        Arc::make_mut(&mut self.bound.arguments[point as usize])
    }

    pub fn set_heaps(&mut self, heaps: &[Arc<DescriptorHeapData>]) -> RuleResult {
        let mut by_type = [None, None];
        for heap in heaps {
            require!(heap.desc.shader_visible, SetDescriptorHeaps, "{} is not shader-visible", heap.object);
            let earlier = by_type[heap.desc.kind as usize].replace(heap.clone());
            require!(earlier.is_none(), SetDescriptorHeaps, "two heaps are of type {}", heap.desc.kind);
            self.need(&heap.object);
        }
        self.arguments(BindPoint::Graphics).set_heaps(by_type.clone());
        self.arguments(BindPoint::Compute).set_heaps(by_type);
        Ok(())
    }

    pub fn set_table(&mut self, point: BindPoint, parameter: u32, start: GpuDescriptorHandle) -> RuleResult {
        let heap_type = rules::settings::table_parameter(&self.bound.arguments[point as usize], parameter)?;
        let slot = self.device.descriptor_heaps.gpu(start);
        self.arguments(point).set(parameter, slot.clone().map_or(RootArgument::Unset, RootArgument::Table));
        self.note_static_binding(point, parameter);
        let slot =
            slot.ok_or_else(|| breach!(SetTable, "GPU handle {:#x} is in no live, shader-visible heap", start.0))?;
        self.note(|recorder| rules::settings::table_heap(&recorder.bound.arguments[point as usize], &slot, heap_type));
        Ok(())
    }

    pub fn set_constants(&mut self, point: BindPoint, parameter: u32, first: u32, values: &[u32]) -> RuleResult {
        rules::settings::constants(&self.bound.arguments[point as usize], parameter, first, values.len())?;
        self.arguments(point).set_constants(parameter, first, values);
        Ok(())
    }

    pub fn set_root_view(
        &mut self,
        point: BindPoint,
        parameter: u32,
        kind: RangeType,
        address: GpuAddress,
    ) -> RuleResult {
        let rule = rules::settings::root_view_parameter(&self.bound.arguments[point as usize], parameter, kind)?;
        let bytes = self.device.addresses.find(address, u64::MAX);
        if address != 0 {
            let alignment = if kind == RangeType::Cbv { 256 } else { 4 };
            self.note(|_| crate::device::buffer_view(address, 0, alignment, bytes.as_ref(), rule));
        }
        let bytes = bytes.inspect(|bytes| self.need(&bytes.resource.object));
        self.arguments(point).set(parameter, RootArgument::View(bytes));
        self.note_static_binding(point, parameter);
        Ok(())
    }

    fn note_static_binding(&mut self, point: BindPoint, parameter: u32) {
        if self.device.checks_rules() {
            self.static_bindings.set(point, parameter, &self.bound.arguments[point as usize]);
        }
    }

    /// An `ExecuteIndirect` that has `settings` may replace what is set, so nothing is known of it.
    pub fn use_static_bindings(&mut self, point: BindPoint, pipeline: &PipelineData, settings: &[IndirectArgument]) {
        if self.device.checks_rules()
            && settings.is_empty()
            && let Err(breach) = self.static_bindings.use_for(point, pipeline)
        {
            self.report(&breach);
        }
    }
}
