//! One use of one range of a resource.

use std::ops::Range;
use std::sync::Arc;

use tilepass_texture::{Descriptor, Rect, Volume};

use crate::command::ResolveRegion;
use crate::desc::{BarrierAccess, BarrierSync, ResourceStates, Subresources};
use crate::objects::{BufferRange, ResourceData, ShaderView, SubresourceOf, TargetView};

/// What an access does to its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Read,
    /// May read or write any part, as a draw or a shader does.
    Write,
    /// Writes all of it with values of the command's own, as a clear does.
    Fill,
    /// Writes all of it with what the command reads, as a copy or a resolve does.
    Transfer,
    Discard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Certainty {
    /// The command makes the access, or a thread of its shaders did.
    Certain,
    /// No thread made it, but a root descriptor or a static descriptor lets the driver count on the resource.
    Declared,
    /// The shader could make it. A volatile descriptor that stays like this counts for nothing.
    OnlyBound,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AccessRange {
    /// A buffer has one.
    pub subresources: Subresources,
    /// Of each subresource of a texture; `None` is all of it.
    pub volume: Option<Volume>,
    /// Of a buffer.
    pub bytes: Range<u64>,
    /// A root descriptor has no size, so its bytes run to the end of the buffer.
    pub has_known_end: bool,
}

impl AccessRange {
    pub fn whole(subresources: Subresources) -> AccessRange {
        AccessRange { subresources, volume: None, bytes: 0..u64::MAX, has_known_end: true }
    }

    /// The subresources are of one mip.
    pub fn texels(texture: &ResourceData, subresources: Subresources, volume: Volume) -> AccessRange {
        let [width, height, depth] = texture.shape.plane_size(subresources.mips.start, subresources.planes.start);
        let is_whole = volume.rect.contains(Rect::sized(width, height)) && volume.front == 0 && volume.back >= depth;
        AccessRange { volume: (!is_whole).then_some(volume), ..AccessRange::whole(subresources) }
    }

    pub fn of_view(view: &ShaderView) -> AccessRange {
        match &*view.descriptor {
            Descriptor::Buffer(buffer) => AccessRange::bytes(buffer.offset()..buffer.offset() + buffer.region().len()),
            _ => AccessRange::whole(view.subresources.clone()),
        }
    }

    pub fn of_root_descriptor(bytes: &BufferRange) -> AccessRange {
        AccessRange { has_known_end: false, ..AccessRange::bytes(bytes.range()) }
    }

    pub fn bytes(bytes: Range<u64>) -> AccessRange {
        AccessRange { bytes, ..AccessRange::whole(Subresources { mips: 0..1, slices: 0..1, planes: 0..1 }) }
    }

    /// Whether it holds all of `other` within a subresource that both have.
    pub fn contains(&self, other: &AccessRange) -> bool {
        let holds = |outer: Volume, inner: Volume| {
            outer.rect.contains(inner.rect) && outer.front <= inner.front && inner.back <= outer.back
        };
        self.bytes.start <= other.bytes.start
            && other.bytes.end <= self.bytes.end
            && self.volume.is_none_or(|outer| other.volume.is_some_and(|inner| holds(outer, inner)))
    }

    /// Whether they share a subresource, and in a buffer a byte that is sure to be in use.
    pub fn overlaps(&self, other: &AccessRange) -> bool {
        let end = |range: &AccessRange| if range.has_known_end { range.bytes.end } else { range.bytes.start + 1 };
        self.subresources.overlaps(&other.subresources)
            && self.bytes.start < end(other)
            && other.bytes.start < end(self)
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty() || self.volume.is_some_and(|volume| volume.is_empty())
    }
}

/// The stream of these is the one account of what commands touch.
#[derive(Clone)]
pub(crate) struct ResourceAccess<'a> {
    pub resource: &'a Arc<ResourceData>,
    pub range: AccessRange,
    pub effect: Effect,
    /// What the resource is used as. No bits if any state will do.
    pub usage: BarrierAccess,
    pub stage: BarrierSync,
    pub certainty: Certainty,
}

impl<'a> ResourceAccess<'a> {
    /// By a unit of the GPU other than a shader, whose stage follows from the usage.
    pub fn new(resource: &'a Arc<ResourceData>, range: AccessRange, effect: Effect, usage: BarrierAccess) -> Self {
        let stage = match usage {
            BarrierAccess::VERTEX_BUFFER | BarrierAccess::STREAM_OUTPUT => BarrierSync::VERTEX_SHADING,
            BarrierAccess::INDEX_BUFFER => BarrierSync::INDEX_INPUT,
            BarrierAccess::RENDER_TARGET => BarrierSync::RENDER_TARGET,
            BarrierAccess::DEPTH_STENCIL_READ | BarrierAccess::DEPTH_STENCIL_WRITE => BarrierSync::DEPTH_STENCIL,
            BarrierAccess::UNORDERED_ACCESS => BarrierSync::CLEAR_UNORDERED_ACCESS_VIEW,
            BarrierAccess::INDIRECT_ARGUMENT => BarrierSync::EXECUTE_INDIRECT,
            BarrierAccess::COPY_SOURCE | BarrierAccess::COPY_DEST => BarrierSync::COPY,
            BarrierAccess::RESOLVE_SOURCE | BarrierAccess::RESOLVE_DEST => BarrierSync::RESOLVE,
            _ => BarrierSync::ALL,
        };
        ResourceAccess { resource, range, effect, usage, stage, certainty: Certainty::Certain }
    }

    pub fn of_buffer(bytes: &'a BufferRange, effect: Effect, usage: BarrierAccess) -> Self {
        ResourceAccess::new(&bytes.resource, AccessRange::bytes(bytes.range()), effect, usage)
    }

    /// A rectangle of one plane of a view.
    pub fn of_target(view: &'a TargetView, plane: u32, rect: Rect, effect: Effect) -> Self {
        let usage = match view.format.is_depth() {
            true if effect == Effect::Read => BarrierAccess::DEPTH_STENCIL_READ,
            true => BarrierAccess::DEPTH_STENCIL_WRITE,
            false => BarrierAccess::RENDER_TARGET,
        };
        let Range { start: front, end: back } = view.depth_slices();
        let range = AccessRange::texels(&view.resource, view.subresources(plane), Volume { rect, front, back });
        ResourceAccess::new(&view.resource, range, effect, usage)
    }

    pub fn of_resolve_destination(region: &'a ResolveRegion) -> Self {
        // A resolve in place needs only the source's state.
        let usage = if region.is_in_place() { BarrierAccess::RESOLVE_SOURCE } else { BarrierAccess::RESOLVE_DEST };
        ResourceAccess::of_subresource(&region.destination, region.landing(), Effect::Transfer, usage)
    }

    pub fn of_subresource(subresource: &'a SubresourceOf, rect: Rect, effect: Effect, usage: BarrierAccess) -> Self {
        let SubresourceOf { resource, index } = subresource;
        let range = AccessRange::texels(resource, Subresources::one(&resource.shape, *index), rect.into());
        ResourceAccess::new(resource, range, effect, usage)
    }

    /// The legacy state that it needs.
    pub fn state(&self) -> ResourceStates {
        match (self.usage, self.stage) {
            (BarrierAccess::SHADER_RESOURCE, BarrierSync::PIXEL_SHADING) => ResourceStates::PIXEL_SHADER_RESOURCE,
            (usage, _) => usage.states(),
        }
    }

    /// Whether it is one of the ways in which D3D12 lets a placed target be initialised. A resolve is none.
    pub fn initialises(&self) -> bool {
        let is_copy = self.effect == Effect::Transfer && self.usage == BarrierAccess::COPY_DEST;
        self.range.volume.is_none() && (is_copy || matches!(self.effect, Effect::Fill | Effect::Discard))
    }

    /// A buffer is subresource 0.
    pub fn subresource_indices(&self) -> impl Iterator<Item = u32> + use<> {
        self.range.subresources.indices(&self.resource.shape)
    }
}
