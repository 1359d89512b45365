//! Descriptors: what a shader is given to read and write through.

mod addressing;
mod buffer;
mod component;
mod lane_texels;
mod sampler;
mod texture;

pub(crate) use addressing::Addressing;
pub use buffer::{BufferLayout, BufferView};
pub use component::{Component, ComponentMapping};
pub(crate) use lane_texels::LaneTexels;
pub use sampler::{AddressMode, ComparisonFunc, Filter, FilterType, Reduction, Sampler};
pub use texture::{TextureView, TextureViewDesc, ViewDimension};

use crate::ResourceId;

/// How a view is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewKind {
    ConstantBuffer,
    ShaderResource,
    UnorderedAccess,
}

/// A descriptor. An operation on one of the wrong kind acts as on `Null`: reads give zero, writes are dropped.
#[derive(Clone, Debug, Default)]
pub enum Descriptor {
    #[default]
    Null,
    Buffer(BufferView),
    Texture(TextureView),
    Sampler(Sampler),
}

impl Descriptor {
    pub fn resource(&self) -> Option<ResourceId> {
        match self {
            Descriptor::Buffer(view) => Some(view.resource()),
            Descriptor::Texture(view) => Some(view.texture().id()),
            Descriptor::Null | Descriptor::Sampler(_) => None,
        }
    }

    pub fn view_kind(&self) -> Option<ViewKind> {
        match self {
            Descriptor::Buffer(view) => Some(view.kind()),
            Descriptor::Texture(view) => Some(view.desc().kind),
            Descriptor::Null | Descriptor::Sampler(_) => None,
        }
    }

    /// The sampler, or D3D's default one if this is something else.
    pub fn sampler(&self) -> &Sampler {
        match self {
            Descriptor::Sampler(sampler) => sampler,
            _ => &Sampler::DEFAULT,
        }
    }
}
