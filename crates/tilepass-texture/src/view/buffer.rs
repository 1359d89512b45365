//! Views of buffers.

use std::ops::Range;

use super::{ComponentMapping, ViewKind};
use crate::{Format, Region, ResourceId};

/// How a view cuts a buffer into elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferLayout {
    /// Plain bytes: a raw view, a constant buffer or a root descriptor.
    Raw,
    /// Structures of one size.
    Structured {
        /// The bytes of a structure.
        stride: u32,
    },
    /// Elements that are converted as texels are.
    Typed {
        /// The format of an element.
        format: Format,
        /// What each result channel reads.
        mapping: ComponentMapping,
    },
}

/// A CBV, or an SRV or UAV of a buffer.
#[derive(Clone, Debug)]
pub struct BufferView {
    kind: ViewKind,
    layout: BufferLayout,
    resource: ResourceId,
    offset: u64,
    region: Region,
    /// The counter as a raw view of its own, because it may lie in another buffer.
    counter: Option<Box<BufferView>>,
}

impl BufferView {
    /// A view of as much of `bytes` as lies within `buffer`, which is the whole resource.
    pub fn new(
        kind: ViewKind,
        layout: BufferLayout,
        resource: ResourceId,
        buffer: &Region,
        bytes: Range<u64>,
    ) -> BufferView {
        let region = buffer.clamped(bytes.start, bytes.end.saturating_sub(bytes.start));
        BufferView { kind, layout, resource, offset: bytes.start, region, counter: None }
    }

    /// Adds a UAV counter at `offset` of the whole resource `buffer`.
    pub fn with_counter(self, resource: ResourceId, buffer: &Region, offset: u64) -> BufferView {
        let counter = BufferView::new(self.kind, BufferLayout::Raw, resource, buffer, offset..offset.saturating_add(4));
        BufferView { counter: Some(Box::new(counter)), ..self }
    }

    pub fn kind(&self) -> ViewKind {
        self.kind
    }

    pub fn layout(&self) -> BufferLayout {
        self.layout
    }

    pub fn resource(&self) -> ResourceId {
        self.resource
    }

    /// Where the view starts in its resource.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes in view.
    pub fn region(&self) -> &Region {
        &self.region
    }

    pub fn counter(&self) -> Option<&BufferView> {
        self.counter.as_deref()
    }

    /// What `GetDimensions` gives: elements, or the bytes of a raw view.
    pub fn element_count(&self) -> u32 {
        let size = match self.layout {
            BufferLayout::Raw => 1,
            BufferLayout::Structured { stride } => stride,
            BufferLayout::Typed { format, .. } => format.bytes(),
        };
        self.region.len().checked_div(size.into()).map_or(0, |count| count.min(u32::MAX.into()) as u32)
    }

    pub fn any_undefined(&self) -> bool {
        self.region.any_undefined() || self.counter().is_some_and(BufferView::any_undefined)
    }
}
