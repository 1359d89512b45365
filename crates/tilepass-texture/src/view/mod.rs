//! Descriptors: what a shader is given to read and write through.

mod addressing;
mod buffer;
mod sampler;
mod texture;

pub(crate) use addressing::Addressing;
pub use buffer::{BufferLayout, BufferView};
pub use sampler::{AddressMode, ComparisonFunc, Filter, FilterType, Reduction, Sampler};
pub use texture::{Component, ComponentMapping, TextureView, TextureViewDesc, ViewDimension};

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

    /// Whether a read through it can add to a [`TapLog`](crate::TapLog): something in it is undefined, or it has a
    /// local border.
    pub fn needs_log(&self) -> bool {
        match self {
            Descriptor::Buffer(view) => view.any_undefined(),
            Descriptor::Texture(view) => view.needs_log(),
            Descriptor::Null | Descriptor::Sampler(_) => false,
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
