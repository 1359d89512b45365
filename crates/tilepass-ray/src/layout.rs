//! The bytes of a structure: a header, nodes, leaves, and at the top level the instances.
//!
//! A node has sixteen children and a leaf up to sixteen primitives, so that one ray tests either in one SIMD step.

use bytemuck::{Pod, Zeroable};
use tilepass_lanes::GROUP;

use crate::bounds::Aabb;

/// More would not fit a buffer.
pub const MOST_PRIMITIVES: u64 = 1 << 25;

pub const MAGIC: u64 = u64::from_le_bytes(*b"tileBVH1");
pub const HEADER_BYTES: usize = 128;
pub const INSTANCE_BYTES: usize = 112;
/// A leaf is read sixteen words at a time, however few it has.
const SLACK: usize = 4 * GROUP;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StructureLevel {
    Top,
    Bottom,
}

/// What the leaves hold.
pub mod contents {
    pub const INSTANCES: u32 = 0;
    pub const TRIANGLES: u32 = 1;
    pub const BOXES: u32 = 2;
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct StructureHeader {
    pub(crate) magic: u64,
    /// Rises with each build or update on a device. A copy keeps it, and a deserialised structure has 0.
    pub serial: u64,
    pub(crate) contents: u32,
    /// Those of its build.
    pub flags: u32,
    pub(crate) nodes: u32,
    /// The active ones, which the leaves hold.
    pub(crate) primitives: u32,
    /// The geometries or instances that it was built from.
    pub descs: u32,
    /// The primitives that it was built from, active or not.
    pub given_primitives: u32,
    pub(crate) bounds: Aabb,
}

impl StructureHeader {
    pub fn level(&self) -> StructureLevel {
        if self.contents == contents::INSTANCES { StructureLevel::Top } else { StructureLevel::Bottom }
    }

    pub fn instances(&self) -> u32 {
        if self.level() == StructureLevel::Top { self.descs } else { 0 }
    }

    #[inline]
    pub(crate) fn node_offset(node: u32) -> usize {
        HEADER_BYTES + node as usize * size_of::<BoxNode>()
    }

    /// Of the leaf that starts with this primitive.
    #[inline]
    pub(crate) fn leaf_offset(&self, first: u32) -> usize {
        Self::node_offset(self.nodes) + first as usize * size_of::<LeafRecord>()
    }

    #[inline]
    pub(crate) fn instance_offset(&self, instance: u32) -> usize {
        self.leaf_offset(self.primitives) + instance as usize * INSTANCE_BYTES
    }

    /// Its size, which compacting cannot lower.
    pub fn bytes(&self) -> u64 {
        (self.instance_offset(self.instances()) + SLACK).next_multiple_of(256) as u64
    }
}

/// The most bytes that a structure of so many primitives takes.
pub fn most_bytes(level: StructureLevel, primitives: u64) -> u64 {
    // A node has sixteen children, or else more than sixteen primitives in leaves of its own.
    let nodes = primitives / 7 + 2;
    let each = size_of::<LeafRecord>() + if level == StructureLevel::Top { INSTANCE_BYTES } else { 0 };
    ((HEADER_BYTES + SLACK) as u64 + nodes * size_of::<BoxNode>() as u64 + primitives * each as u64)
        .next_multiple_of(256)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BoxNode {
    /// The least x, y and z of each child, and then the greatest. A child that is absent has an empty box.
    pub planes: [[f32; GROUP]; 6],
    pub children: [ChildLink; GROUP],
}

impl BoxNode {
    pub const EMPTY: Self = {
        let [low, high] = [[f32::INFINITY; GROUP], [f32::NEG_INFINITY; GROUP]];
        Self { planes: [low, low, low, high, high, high], children: [ChildLink::ROOT; GROUP] }
    };

    pub fn set_box(&mut self, child: usize, aabb: Aabb) {
        let sides: [f32; 6] = bytemuck::cast(aabb.padded());
        self.planes.iter_mut().zip(sides).for_each(|(plane, side)| plane[child] = side);
    }
}

/// A node's number, or a leaf's first primitive and its count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct ChildLink(pub u32);

impl ChildLink {
    /// As a child, it stands for none.
    pub const ROOT: Self = Self(0);
    const LEAF: u32 = 1 << 31;

    pub fn to_leaf(first: usize, count: usize) -> Self {
        Self(Self::LEAF | (first * GROUP + count - 1) as u32)
    }

    #[inline]
    pub fn leaf(self) -> Option<(u32, usize)> {
        (self.0 & Self::LEAF != 0).then_some(((self.0 & !Self::LEAF) / GROUP as u32, self.0 as usize % GROUP + 1))
    }
}

/// One primitive. A leaf holds the first words of all its primitives, then the second ones, and so on.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LeafRecord {
    /// A triangle's vertices, or the least and the greatest corner of a box and the least again.
    pub points: [[f32; 3]; 3],
    /// Within its geometry, or of the instance.
    pub index: u32,
    /// With [`LeafRecord::OPAQUE`].
    pub geometry: u32,
}

impl LeafRecord {
    pub const OPAQUE: u32 = 1 << 31;
    pub const WORDS: usize = size_of::<Self>() / 4;
    pub const INDEX_WORD: usize = 9;
    pub const GEOMETRY_WORD: usize = 10;
}
