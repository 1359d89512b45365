//! Builds a structure, or moves the primitives of one that exists.

use bytemuck::Zeroable;
use tilepass_texture::Span;

use crate::bounds::{Aabb, inverse};
use crate::hierarchy::{BoxedPrimitive, arrange};
use crate::inputs::{BuildSource, StrayIndex};
use crate::layout::{BoxNode, ChildLink, LeafRecord, MAGIC, MOST_PRIMITIVES, StructureHeader};
use crate::structure::{PlacedInstance, Structure};

pub struct BuildRequest<'a> {
    pub source: &'a BuildSource,
    pub flags: u32,
    pub serial: u64,
    /// From the structure's start to its buffer's end.
    pub destination: Span<'a>,
}

/// Nothing is written after one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BuildFault {
    #[error("there are {0} primitives, and the limit is {MOST_PRIMITIVES}")]
    TooMany(u64),
    #[error("the structure needs {needed} bytes, and the buffer has {room} from there")]
    NoRoom { needed: u64, room: u64 },
    #[error("triangle {triangle} of geometry {geometry} has index {index}, and there are {vertices} vertices")]
    StrayIndex { geometry: u32, triangle: u32, index: u32, vertices: u32 },
    #[error("the source was built from other sorts or numbers of primitives")]
    OtherShape,
    #[error("{before} primitives were active at the build, and {now} of them or others are now")]
    OtherActive { before: u32, now: u32 },
    #[error("the source's nodes have been overwritten")]
    Corrupt,
}

fn fetch(source: &BuildSource, geometry: u32, primitive: u32) -> Result<Option<LeafRecord>, BuildFault> {
    let fault =
        |StrayIndex { index, vertices }| BuildFault::StrayIndex { geometry, triangle: primitive, index, vertices };
    source.record(geometry, primitive).map_err(fault)
}

/// The active primitives, and the number of all.
fn fetch_all(source: &BuildSource) -> Result<(Vec<LeafRecord>, u32), BuildFault> {
    let counts = source.counts();
    let total = counts.iter().copied().map(u64::from).sum::<u64>();
    if total.max(counts.len() as u64) > MOST_PRIMITIVES {
        return Err(BuildFault::TooMany(total));
    }
    let mut records = Vec::with_capacity(total as usize);
    for (geometry, count) in (0..).zip(counts) {
        for primitive in 0..count {
            records.extend(fetch(source, geometry, primitive)?);
        }
    }
    Ok((records, total as u32))
}

pub fn build(request: &BuildRequest) -> Result<StructureHeader, BuildFault> {
    let (records, given_primitives) = fetch_all(request.source)?;
    let boxed = |(number, record): (u32, &LeafRecord)| BoxedPrimitive { aabb: Aabb::around(&record.points), number };
    let mut order: Vec<_> = (0..).zip(&records).map(boxed).collect();
    let nodes = arrange(&mut order);
    let sorted: Vec<_> = order.iter().map(|one| records[one.number as usize]).collect();
    write(request, given_primitives, nodes, &sorted)
}

/// Keeps the tree of `old`, which may be the destination, and so its size.
pub fn update(request: &BuildRequest, old: &Structure) -> Result<StructureHeader, BuildFault> {
    let source = request.source;
    let header = old.header();
    let (active, given_primitives) = fetch_all(source)?;
    if (header.contents, header.descs, header.given_primitives) != (source.contents(), source.descs(), given_primitives)
    {
        return Err(BuildFault::OtherShape);
    }
    let other_active = BuildFault::OtherActive { before: header.primitives, now: active.len() as u32 };
    if active.len() != header.primitives as usize {
        return Err(other_active);
    }
    let mut nodes = vec![BoxNode::EMPTY; header.nodes as usize];
    old.span().read(StructureHeader::node_offset(0), &mut nodes);
    let mut records = vec![LeafRecord::zeroed(); active.len()];
    for (first, count) in nodes.iter().flat_map(|node| node.children).filter_map(ChildLink::leaf) {
        let own = records.get_mut(first as usize..first as usize + count).ok_or(BuildFault::Corrupt)?;
        for (lane, record) in own.iter_mut().enumerate() {
            let word = |word: usize| old.span().load::<u32>(header.leaf_offset(first) + 4 * (word * count + lane));
            let geometry = word(LeafRecord::GEOMETRY_WORD) & !LeafRecord::OPAQUE;
            *record = fetch(source, geometry, word(LeafRecord::INDEX_WORD))?.ok_or(other_active)?;
        }
    }
    write(request, given_primitives, nodes, &records)
}

/// Gives each node the boxes of its children, and returns the box of all.
fn fit_boxes(nodes: &mut [BoxNode], records: &[LeafRecord]) -> Option<Aabb> {
    let mut boxes = vec![Aabb::EMPTY; nodes.len()];
    for (number, node) in nodes.iter_mut().enumerate().rev() {
        for (slot, link) in node.children.into_iter().enumerate().filter(|&(_, link)| link != ChildLink::ROOT) {
            let aabb = match link.leaf() {
                Some((first, count)) => {
                    let own = records.get(first as usize..first as usize + count)?;
                    own.iter().fold(Aabb::EMPTY, |aabb, record| aabb.union(Aabb::around(&record.points)))
                }
                None => *boxes.get(link.0 as usize)?,
            };
            node.set_box(slot, aabb);
            boxes[number] = boxes[number].union(aabb);
        }
    }
    boxes.first().map(Aabb::padded)
}

fn write(
    request: &BuildRequest,
    given_primitives: u32,
    mut nodes: Vec<BoxNode>,
    records: &[LeafRecord],
) -> Result<StructureHeader, BuildFault> {
    let &BuildRequest { source, flags, serial, destination } = request;
    let header = StructureHeader {
        magic: MAGIC,
        serial,
        contents: source.contents(),
        flags,
        nodes: nodes.len() as u32,
        primitives: records.len() as u32,
        descs: source.descs(),
        given_primitives,
        bounds: fit_boxes(&mut nodes, records).ok_or(BuildFault::Corrupt)?,
    };
    let no_room = BuildFault::NoRoom { needed: header.bytes(), room: destination.len() as u64 };
    let bytes = destination.try_slice(0, header.bytes() as usize).ok_or(no_room)?;
    bytes.fill(&[0]);
    bytes.store(0, header);
    bytes.write(StructureHeader::node_offset(0), &nodes);
    for (first, count) in nodes.iter().flat_map(|node| node.children).filter_map(ChildLink::leaf) {
        for (lane, &record) in records[first as usize..][..count].iter().enumerate() {
            let words: [u32; LeafRecord::WORDS] = bytemuck::cast(record);
            for (word, value) in words.into_iter().enumerate() {
                bytes.store(header.leaf_offset(first) + 4 * (word * count + lane), value);
            }
        }
    }
    if let BuildSource::Instances(instances) = source {
        for (index, &(desc, _)) in (0..).zip(instances) {
            let world_to_object = inverse(&desc.transform).unwrap_or_default();
            bytes.store(header.instance_offset(index), PlacedInstance { desc, world_to_object });
        }
    }
    Ok(header)
}
