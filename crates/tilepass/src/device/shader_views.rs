//! Making the descriptors that shaders use: CBVs, SRVs, UAVs and samplers.

use std::sync::Arc;

use tilepass_shader::RangeKind;
use tilepass_texture::{BufferLayout, Sampler, TextureViewDesc, ViewKind};

use super::interface::Device;
use super::resource::Resource;
use super::rules;
use super::rules::views::ViewUse;
use crate::debug::{RuleResult, require};
use crate::desc::{CpuDescriptorHandle, DescriptorHeapType, GpuAddress, TextureDimension, ViewDesc};
use crate::objects::{HeapEntry, ResourceData, StoredDescriptor, ViewShape};

impl Device {
    /// An address or a size of 0 writes a null view.
    pub fn create_constant_buffer_view(&self, address: GpuAddress, size: u32, at: CpuDescriptorHandle) {
        const CALL: &str = "CreateConstantBufferView";
        let address = if size == 0 { 0 } else { address };
        let bytes = self.core.addresses.find(address, size.into());
        self.core.note(&CALL, || rules::views::constant_buffer(address, size, bytes.as_ref()));
        let view = bytes.map(|bytes| {
            let shape =
                ViewShape::Buffer { kind: ViewKind::ConstantBuffer, layout: BufferLayout::Raw, bytes: bytes.range() };
            Ok(StoredDescriptor::View(bytes.resource, shape))
        });
        self.write_shader_view(CALL, RangeKind::Cbv, view, at);
    }

    /// With no resource it writes a null view, as it does if the description is wrong.
    pub fn create_shader_resource_view(&self, resource: Option<&Resource>, desc: &ViewDesc, at: CpuDescriptorHandle) {
        const CALL: &str = "CreateShaderResourceView";
        let view =
            resource.map(|resource| self.checked_view(CALL, resource.data(), desc, ViewUse::ShaderResource, None));
        self.write_shader_view(CALL, RangeKind::Srv, view, at);
    }

    /// `counter` is a buffer and an offset in it. With no resource it writes a null view, as it does if the
    /// description is wrong.
    pub fn create_unordered_access_view(
        &self,
        resource: Option<&Resource>,
        counter: Option<(&Resource, u64)>,
        desc: &ViewDesc,
        at: CpuDescriptorHandle,
    ) {
        const CALL: &str = "CreateUnorderedAccessView";
        let counter = counter.map(|(buffer, offset)| (buffer.data(), offset));
        if let Some((buffer, offset)) = counter {
            self.core.note(&CALL, || rules::views::counter(desc, buffer, offset));
        }
        let counter = counter.filter(|(buffer, _)| buffer.desc.is_buffer());
        let view =
            resource.map(|resource| self.checked_view(CALL, resource.data(), desc, ViewUse::UnorderedAccess, counter));
        self.write_shader_view(CALL, RangeKind::Uav, view, at);
    }

    /// Writes a sampler into a sampler heap.
    pub fn create_sampler(&self, sampler: &Sampler, at: CpuDescriptorHandle) {
        self.core.note(&"CreateSampler", || rules::views::sampler(sampler));
        self.write_descriptor("CreateSampler", DescriptorHeapType::Sampler, at, StoredDescriptor::Sampler(*sampler));
    }

    fn checked_view(
        &self,
        call: &str,
        resource: &Arc<ResourceData>,
        desc: &ViewDesc,
        usage: ViewUse,
        counter: Option<(&Arc<ResourceData>, u64)>,
    ) -> RuleResult<StoredDescriptor> {
        let shape = shape_of(resource, desc, usage)?;
        if let ViewShape::Texture { desc, dimension } = &shape {
            self.core.note(&call, || rules::casts::cast(resource, desc.format, usage));
            if usage == ViewUse::ShaderResource {
                let slices = if *dimension == TextureDimension::Texture3D { 1 } else { desc.slices };
                self.core
                    .note(&call, || rules::casts::blocks_as_texels(resource, desc.format, desc.mip_levels, slices));
            }
        }
        Ok(match counter {
            Some(_) => StoredDescriptor::Built(HeapEntry::Shader(Arc::new(shape.view(resource, counter)))),
            None => StoredDescriptor::View(resource.clone(), shape),
        })
    }

    pub(super) fn write_shader_view(
        &self,
        call: &str,
        kind: RangeKind,
        view: Option<RuleResult<StoredDescriptor>>,
        at: CpuDescriptorHandle,
    ) {
        let view = view.and_then(|view| self.core.attempt(call, || view).ok());
        self.write_descriptor(
            call,
            DescriptorHeapType::CbvSrvUav,
            at,
            view.unwrap_or(StoredDescriptor::NullView(kind)),
        );
    }
}

fn shape_of(resource: &Arc<ResourceData>, desc: &ViewDesc, usage: ViewUse) -> RuleResult<ViewShape> {
    rules::views::resource_allows(resource, usage)?;
    let kind = if usage == ViewUse::UnorderedAccess { ViewKind::UnorderedAccess } else { ViewKind::ShaderResource };
    match *desc {
        ViewDesc::Buffer { layout, first_element, elements } => {
            let bytes = rules::views::buffer_range(resource, layout, first_element, elements, usage)?;
            Ok(ViewShape::Buffer { kind, layout, bytes })
        }
        ViewDesc::Texture(range) => {
            let dimension = rules::views::dimension(resource, range.dimension, usage)?;
            let format = rules::views::texture_format(resource, range.format, usage)?;
            let mips = [range.first_mip, if usage == ViewUse::UnorderedAccess { 1 } else { range.mips }];
            let part = rules::views::range(resource, dimension, mips, [range.first_slice, range.slices], usage)?;
            let desc = TextureViewDesc {
                first_mip: part.mips.start,
                mip_levels: part.mips.len() as u32,
                first_slice: part.slices.start,
                slices: part.slices.len() as u32,
                mapping: range.mapping,
                min_lod: range.min_lod,
                ..TextureViewDesc::whole(kind, dimension.coordinates(), format)
            };
            let shows_something = resource.texture.as_ref().is_some_and(|texture| desc.within(texture).is_some());
            require!(shows_something, SrvRange, "the view shows nothing of {}", resource.object);
            Ok(ViewShape::Texture { desc, dimension })
        }
    }
}
