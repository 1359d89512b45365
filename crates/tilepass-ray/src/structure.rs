//! A structure in a buffer, opened for reading.

use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use tilepass_texture::{Region, Span};

use crate::bounds::{Point, Transform};
use crate::inputs::InstanceDesc;
use crate::layout::{INSTANCE_BYTES, MAGIC, MOST_PRIMITIVES, StructureHeader, contents};

/// Why some bytes are no structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StructureFault {
    #[error("no acceleration structure has been built there, or it has been overwritten")]
    Missing,
    #[error("the structure has {needed} bytes, and the buffer only {room} from there")]
    TooLong { needed: u64, room: u64 },
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct PlacedInstance {
    pub desc: InstanceDesc,
    pub world_to_object: Transform,
}

const _: () = assert!(size_of::<PlacedInstance>() == INSTANCE_BYTES);

/// Finds structures by their addresses, and reports what is wrong with them.
pub trait StructureSource: Send + Sync {
    fn top_level(&self, address: u64) -> Option<Arc<Structure>>;

    /// Asked when a ray first enters the instance.
    fn bottom_level(&self, top: &Structure, instance: u32, address: u64) -> Option<Arc<Structure>>;

    /// A ray has met links that lead nowhere, or in a circle.
    fn note_corrupt(&self, structure: &Structure);
}

pub struct Structure {
    address: u64,
    header: StructureHeader,
    region: Region,
    /// By instance.
    bottoms: Box<[OnceLock<Option<Arc<Structure>>>]>,
}

impl Structure {
    /// `region` runs from the structure's start to its buffer's end.
    pub fn open(address: u64, region: &Region) -> Result<Self, StructureFault> {
        let header = StructureHeader::read(region.span())?;
        let bottoms = (0..header.instances()).map(|_| OnceLock::new()).collect();
        Ok(Self { address, header, region: region.clamped(0, header.bytes()), bottoms })
    }

    pub fn address(&self) -> u64 {
        self.address
    }

    pub fn header(&self) -> &StructureHeader {
        &self.header
    }

    /// The least and the greatest corner of a box around all that it holds.
    pub fn bounds(&self) -> [Point; 2] {
        [self.header.bounds.min, self.header.bounds.max]
    }

    #[inline]
    pub fn span(&self) -> Span<'_> {
        self.region.span()
    }

    /// Zeros if there is no such instance.
    #[inline]
    pub fn instance(&self, index: u32) -> PlacedInstance {
        let exists = index < self.header.instances();
        exists.then(|| self.span().try_load(self.header.instance_offset(index))).flatten().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn bottom(&self, instance: u32, source: &dyn StructureSource) -> Option<&Structure> {
        let find = || source.bottom_level(self, instance, self.instance(instance).desc.address);
        self.bottoms.get(instance as usize)?.get_or_init(find).as_deref()
    }
}

impl StructureHeader {
    pub(crate) fn read(bytes: Span) -> Result<Self, StructureFault> {
        let is_sound = |header: &Self| {
            let counts = [header.nodes, header.primitives, header.descs];
            header.magic == MAGIC
                && header.contents <= contents::BOXES
                && header.nodes > 0
                && counts.into_iter().all(|count| u64::from(count) <= MOST_PRIMITIVES)
        };
        let header = bytes.try_load(0).filter(is_sound).ok_or(StructureFault::Missing)?;
        let [needed, room] = [header.bytes(), bytes.len() as u64];
        if needed > room { Err(StructureFault::TooLong { needed, room }) } else { Ok(header) }
    }
}
