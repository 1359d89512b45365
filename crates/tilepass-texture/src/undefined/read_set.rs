//! The undefined reads that mattered to one draw or dispatch.

use super::LocationSet;
use crate::{Mark, ResourceId};

/// The unit of the pipeline that read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reader {
    Blend,
    DepthTest,
    StencilTest,
    ShaderResource,
    UnorderedAccess,
    /// A UAV's counter, which says where an append goes.
    Counter,
    ConstantBuffer,
    VertexBuffer,
    IndexBuffer,
    IndirectArgument,
    /// The build of an acceleration structure.
    BuildInput,
    RateImage,
}

/// What the reads of one [`LocationSet`] have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ReadKind {
    pub reader: Reader,
    pub resource: ResourceId,
    /// The source of the marks that were read, or `None` for reads beyond a local border.
    pub source: Option<u32>,
}

impl ReadKind {
    /// Of reads of contents marked `mark`.
    #[inline]
    pub fn new(reader: Reader, resource: ResourceId, mark: Mark) -> ReadKind {
        ReadKind { reader, resource, source: Some(mark.source()) }
    }
}

/// Each kind of read, with its locations. The locations are left out if no finding will show them.
#[derive(Clone, Debug, Default)]
pub struct ReadSet {
    /// Sorted by kind.
    kinds: Vec<(ReadKind, Option<Box<LocationSet>>)>,
}

impl ReadSet {
    pub fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    /// Adds a kind of read, and returns the set to which its locations are to be added.
    pub fn locations(&mut self, kind: ReadKind) -> &mut LocationSet {
        self.of_kind(kind).get_or_insert_default()
    }

    /// Adding in any order gives the same set.
    pub fn add(&mut self, kind: ReadKind, locations: Option<Box<LocationSet>>) {
        match (self.of_kind(kind), locations) {
            (Some(known), Some(locations)) => known.merge(&locations),
            (unknown @ None, locations) => *unknown = locations,
            (Some(_), None) => {}
        }
    }

    pub fn merge(&mut self, other: ReadSet) {
        if self.is_empty() {
            return *self = other;
        }
        other.kinds.into_iter().for_each(|(kind, locations)| self.add(kind, locations));
    }

    pub fn iter(&self) -> impl Iterator<Item = (ReadKind, Option<&LocationSet>)> {
        self.kinds.iter().map(|(kind, locations)| (*kind, locations.as_deref()))
    }

    fn of_kind(&mut self, kind: ReadKind) -> &mut Option<Box<LocationSet>> {
        let index = self.kinds.binary_search_by_key(&kind, |&(kind, _)| kind).unwrap_or_else(|index| {
            self.kinds.insert(index, (kind, None));
            index
        });
        &mut self.kinds[index].1
    }
}
