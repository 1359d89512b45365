//! The descriptor that a shader or a pass finds when it looks.

use tilepass_shader::{BindingRange, ResourceKind};
use tilepass_texture::ViewDimension;

use crate::debug::{RuleResult, breach, require};
use crate::desc::RangeType;
use crate::objects::{DescriptorHeapData, HeapEntry, ResourceData, ShaderView};

pub fn resource_is_alive(resource: &ResourceData, heap: &DescriptorHeapData, index: u32) -> RuleResult {
    let is_alive = !resource.object.is_released();
    let heap = &heap.object;
    require!(
        is_alive,
        DescriptorOfReleasedResource(resource),
        "descriptor {index} of {heap} views {}, which is gone",
        resource.object
    );
    Ok(())
}

/// `entry` is what the shader finds at `index` of the heap.
pub fn suits_shader(entry: &HeapEntry, range: &BindingRange, heap: &DescriptorHeapData, index: u32) -> RuleResult {
    let place = || {
        let register = RangeType::of(range.kind).map(|kind| kind.register(range.first_register, range.space));
        format!("descriptor {index} of {}, for {},", heap.object, register.as_deref().unwrap_or("the heap"))
    };
    require!(index < heap.desc.count, DescriptorPastHeap, "{} is past the {} that it has", place(), heap.desc.count);
    let HeapEntry::Shader(view) = entry else { return Err(breach!(DescriptorUninitialised, "{} is empty", place())) };
    let is_any_kind = RangeType::of(range.kind).is_none();
    require!(view.suits(range.kind), DescriptorOfWrongKind, "{} is a {:?}", place(), view.kind);
    if let Some(resource) = &view.resource {
        let is_multisampled = resource.desc.samples > 1;
        let fits = is_any_kind || dimension_fits(range.dimension, view, is_multisampled);
        let shown = || view.dimension.map_or("buffer".into(), |dimension| format!("{dimension:?}"));
        require!(
            fits,
            DescriptorOfWrongKind(resource),
            "{} shows {} as a {}, not a {:?}",
            place(),
            resource.object,
            shown(),
            range.dimension
        );
        resource_is_alive(resource, heap, index)?;
    }
    Ok(())
}

/// An array may stand for one texture and the reverse, as engines have them do.
fn dimension_fits(declared: ResourceKind, view: &ShaderView, is_multisampled: bool) -> bool {
    use ResourceKind::*;
    let coordinates = view.dimension.map(|dimension| dimension.coordinates());
    match declared {
        None | TypedBuffer | RawBuffer | StructuredBuffer { .. } | AccelerationStructure => coordinates.is_none(),
        Texture1D | Texture1DArray => coordinates == Some(ViewDimension::Texture1D),
        Texture2D | Texture2DArray => coordinates == Some(ViewDimension::Texture2D) && !is_multisampled,
        Texture2DMs | Texture2DMsArray => coordinates == Some(ViewDimension::Texture2D),
        Texture3D => coordinates == Some(ViewDimension::Texture3D),
        TextureCube | TextureCubeArray => coordinates == Some(ViewDimension::TextureCube),
    }
}
