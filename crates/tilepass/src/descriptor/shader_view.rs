//! The descriptors that shaders use: CBVs, SRVs, UAVs and samplers.

use super::{CpuDescriptorHandle, DescriptorHeapType, Entry};
use crate::device::Device;
use crate::resource::{GpuAddress, Resource, ResourceData, Subresources};
use crate::rules::{self, Check, breach, views::ViewUse};
use std::sync::Arc;
use tilepass_shader::RangeKind;
use tilepass_texture::{
    BufferLayout, BufferView, ComponentMapping, Descriptor, Format, Sampler, TextureView, TextureViewDesc,
    ViewDimension, ViewKind,
};

/// What a shader declares a texture as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureDimension {
    Texture1D,
    Texture1DArray,
    Texture2D,
    Texture2DArray,
    Texture2DMs,
    Texture2DMsArray,
    Texture3D,
    TextureCube,
    TextureCubeArray,
}

impl TextureDimension {
    pub(crate) fn coordinates(self) -> ViewDimension {
        use TextureDimension::*;
        match self {
            Texture1D | Texture1DArray => ViewDimension::Texture1D,
            Texture2D | Texture2DArray | Texture2DMs | Texture2DMsArray => ViewDimension::Texture2D,
            Texture3D => ViewDimension::Texture3D,
            TextureCube | TextureCubeArray => ViewDimension::TextureCube,
        }
    }
}

/// `D3D12_SHADER_RESOURCE_VIEW_DESC` and `D3D12_UNORDERED_ACCESS_VIEW_DESC`
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ViewDesc {
    Buffer { layout: BufferLayout, first_element: u64, elements: u32 },
    Texture(TextureRange),
}

/// All of a texture, in its own format.
impl Default for ViewDesc {
    fn default() -> ViewDesc {
        ViewDesc::Texture(TextureRange::default())
    }
}

/// What an SRV or UAV shows of a texture. A count of `u32::MAX` means all the rest; a UAV shows one mip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureRange {
    /// `Unknown` takes the resource's. The format chooses the plane.
    pub format: Format,
    /// `None` takes the resource's.
    pub dimension: Option<TextureDimension>,
    pub first_mip: u32,
    pub mips: u32,
    /// Array slices, six to a cube, or the depth slices of a 3D UAV.
    pub first_slice: u32,
    pub slices: u32,
    pub mapping: ComponentMapping,
    pub min_lod: f32,
}

impl Default for TextureRange {
    fn default() -> TextureRange {
        TextureRange {
            format: Format::Unknown,
            dimension: None,
            first_mip: 0,
            mips: u32::MAX,
            first_slice: 0,
            slices: u32::MAX,
            mapping: ComponentMapping::IDENTITY,
            min_lod: 0.0,
        }
    }
}

pub(crate) struct ShaderView {
    pub descriptor: Arc<Descriptor>,
    pub kind: RangeKind,
    /// `None` for a sampler or a null view.
    pub resource: Option<Arc<ResourceData>>,
    pub subresources: Subresources,
    /// `None` for a buffer.
    pub dimension: Option<TextureDimension>,
    pub counter: Option<Arc<ResourceData>>,
}

impl ShaderView {
    fn new(kind: RangeKind, descriptor: Descriptor, resource: Option<&Arc<ResourceData>>) -> ShaderView {
        let (descriptor, resource) = (Arc::new(descriptor), resource.cloned());
        let subresources = Subresources { mips: 0..1, slices: 0..1, planes: 0..1 };
        ShaderView { descriptor, kind, resource, subresources, dimension: None, counter: None }
    }
}

impl Device {
    /// An address of 0 writes a null view.
    pub fn create_constant_buffer_view(&self, address: GpuAddress, size: u32, at: CpuDescriptorHandle) {
        const CALL: &str = "CreateConstantBufferView";
        let bytes = self.core.addresses.find(address, size.into());
        self.core.note(&CALL, || rules::views::constant_buffer(address, size, bytes.as_ref()));
        let view = bytes.map(|bytes| {
            let (resource, kind) = (&bytes.resource, ViewKind::ConstantBuffer);
            let view = BufferView::new(kind, BufferLayout::Raw, resource.id(), &resource.region, bytes.range());
            Ok(ShaderView::new(RangeKind::Cbv, Descriptor::Buffer(view), Some(resource)))
        });
        self.write_shader_view(CALL, RangeKind::Cbv, view, at);
    }

    /// With no resource it writes a null view, as it does if the description is wrong.
    pub fn create_shader_resource_view(&self, resource: Option<&Resource>, desc: &ViewDesc, at: CpuDescriptorHandle) {
        let view = resource.map(|resource| view_of(resource.data(), desc, ViewUse::ShaderResource, None));
        self.write_shader_view("CreateShaderResourceView", RangeKind::Srv, view, at);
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
        let view = resource.map(|resource| view_of(resource.data(), desc, ViewUse::UnorderedAccess, counter));
        self.write_shader_view(CALL, RangeKind::Uav, view, at);
    }

    pub fn create_sampler(&self, sampler: &Sampler, at: CpuDescriptorHandle) {
        self.core.note(&"CreateSampler", || rules::views::sampler(sampler));
        let view = ShaderView::new(RangeKind::Sampler, Descriptor::Sampler(*sampler), None);
        self.write_descriptor("CreateSampler", DescriptorHeapType::Sampler, at, Entry::Shader(Arc::new(view)));
    }

    fn write_shader_view(&self, call: &str, kind: RangeKind, view: Option<Check<ShaderView>>, at: CpuDescriptorHandle) {
        let view = view.and_then(|view| self.core.attempt(call, || view).ok());
        let view = view.unwrap_or_else(|| ShaderView::new(kind, Descriptor::Null, None));
        self.write_descriptor(call, DescriptorHeapType::CbvSrvUav, at, Entry::Shader(Arc::new(view)));
    }
}

fn view_of(
    resource: &Arc<ResourceData>,
    desc: &ViewDesc,
    usage: ViewUse,
    counter: Option<(&Arc<ResourceData>, u64)>,
) -> Check<ShaderView> {
    rules::views::resource_allows(resource, usage)?;
    let (range_kind, kind) = match usage {
        ViewUse::UnorderedAccess => (RangeKind::Uav, ViewKind::UnorderedAccess),
        _ => (RangeKind::Srv, ViewKind::ShaderResource),
    };
    match *desc {
        ViewDesc::Buffer { layout, first_element, elements } => {
            let bytes = rules::views::buffer_range(resource, layout, first_element, elements, usage)?;
            let mut view = BufferView::new(kind, layout, resource.id(), &resource.region, bytes);
            if let Some((buffer, offset)) = counter {
                view = view.with_counter(buffer.id(), &buffer.region, offset);
            }
            let counter = counter.map(|(buffer, _)| buffer.clone());
            Ok(ShaderView { counter, ..ShaderView::new(range_kind, Descriptor::Buffer(view), Some(resource)) })
        }
        ViewDesc::Texture(range) => {
            let dimension = rules::views::dimension(resource, range.dimension, usage)?;
            let format = rules::views::texture_format(resource, range.format, usage)?;
            let mips = [range.first_mip, if usage == ViewUse::UnorderedAccess { 1 } else { range.mips }];
            let mut part = rules::views::range(resource, dimension, mips, [range.first_slice, range.slices], usage)?;
            let desc = TextureViewDesc {
                first_mip: part.mips.start,
                mip_levels: part.mips.len() as u32,
                first_slice: part.slices.start,
                slices: part.slices.len() as u32,
                mapping: range.mapping,
                min_lod: range.min_lod,
                ..TextureViewDesc::whole(kind, dimension.coordinates(), format)
            };
            let view = resource.texture.clone().and_then(|texture| TextureView::new(texture, desc));
            let view = view.ok_or_else(|| breach!(SrvRange, "the view shows nothing of {}", resource.object))?;
            if dimension == TextureDimension::Texture3D {
                part.slices = 0..1;
            }
            let subresources = Subresources { planes: format.view_plane()..format.view_plane() + 1, ..part };
            let view = ShaderView::new(range_kind, Descriptor::Texture(view), Some(resource));
            Ok(ShaderView { subresources, dimension: Some(dimension), ..view })
        }
    }
}
