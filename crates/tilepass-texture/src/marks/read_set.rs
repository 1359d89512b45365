//! The undefined reads that mattered to one draw or dispatch, as sets of distinct texels and bytes.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Cause, Location, Mark, ResourceId, Tap};
use crate::{Rect, ViewKind};

/// The unit of the pipeline that read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reader {
    Blend,
    DepthTest,
    StencilTest,
    ShaderResource,
    UnorderedAccess,
    ConstantBuffer,
    VertexBuffer,
    IndexBuffer,
    IndirectArgument,
}

/// What the reads of one [`Places`] have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ReadKind {
    pub reader: Reader,
    pub resource: ResourceId,
    /// The source of the marks that were read, or `None` for reads beyond a local border.
    pub source: Option<u32>,
}

/// 8×8 texels of one image, or 64 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Block {
    Texels { subresource: u32, x: u16, y: u16, z: u16 },
    Bytes(u64),
}

/// A set of texels of one texture, or of bytes of one buffer.
#[derive(Clone, Debug, Default)]
pub struct Places {
    blocks: Vec<(Block, u64)>,
    index: FxHashMap<Block, usize>,
    /// Neighbouring reads mostly fall in one block.
    last: usize,
}

impl Places {
    #[inline]
    fn add_bits(&mut self, block: Block, bits: u64) {
        if self.blocks.get(self.last).is_none_or(|&(last, _)| last != block) {
            self.last = *self.index.entry(block).or_insert(self.blocks.len());
            if self.last == self.blocks.len() {
                self.blocks.push((block, 0));
            }
        }
        self.blocks[self.last].1 |= bits;
    }

    #[inline]
    pub fn add_texel(&mut self, subresource: u32, [x, y, z]: [u32; 3]) {
        let block = Block::Texels { subresource, x: (x / 8) as u16, y: (y / 8) as u16, z: z as u16 };
        self.add_bits(block, 1 << (y % 8 * 8 + x % 8));
    }

    /// Adds some of the 4×4 texels from a corner that is a multiple of 4. Each four bits are one 2×2 quad.
    #[inline]
    pub fn add_quads(&mut self, subresource: u32, [x, y]: [u32; 2], lanes: u16) {
        let rows = u64::from(lanes & 0xc3c3 | (lanes & 0x0c0c) << 2 | (lanes & 0x3030) >> 2);
        let spread = rows & 0xf | (rows & 0xf0) << 4 | (rows & 0xf00) << 8 | (rows & 0xf000) << 12;
        self.add_bits(
            Block::Texels { subresource, x: (x / 8) as u16, y: (y / 8) as u16, z: 0 },
            spread << (y % 8 * 8 + x % 8),
        );
    }

    /// Adds a rectangle of depth slice `z`.
    pub fn add_rect(&mut self, subresource: u32, z: u32, rect: Rect) {
        if rect.is_empty() {
            return;
        }
        for y in rect.top / 8..rect.bottom.div_ceil(8) {
            for x in rect.left / 8..rect.right.div_ceil(8) {
                let part = rect.intersection(Rect::at(8 * x, 8 * y, 8, 8));
                let row = bit_range((part.left % 8).into(), part.width().into());
                let rows = bit_range((part.top % 8 * 8).into(), (part.height() * 8).into());
                let block = Block::Texels { subresource, x: x as u16, y: y as u16, z: z as u16 };
                self.add_bits(block, (row * 0x0101_0101_0101_0101) & rows);
            }
        }
    }

    pub fn add_bytes(&mut self, bytes: Range<u64>) {
        let mut start = bytes.start;
        while start < bytes.end {
            let len = (64 - start % 64).min(bytes.end - start);
            self.add_bits(Block::Bytes(start / 64), bit_range(start % 64, len));
            start += len;
        }
    }

    pub fn merge(&mut self, other: &Places) {
        other.blocks.iter().for_each(|&(block, bits)| self.add_bits(block, bits));
    }

    pub fn count(&self) -> u64 {
        self.blocks.iter().map(|(_, bits)| u64::from(bits.count_ones())).sum()
    }

    /// The lowest subresource and depth slice that hold one of the texels.
    pub fn first_image(&self) -> Option<(u32, u32)> {
        let image = |&(block, _): &(Block, u64)| match block {
            Block::Texels { subresource, z, .. } => Some((subresource, z.into())),
            Block::Bytes(_) => None,
        };
        self.blocks.iter().filter_map(image).min()
    }

    /// The x and y of the texels in one subresource and depth slice.
    pub fn texels_in(&self, image: (u32, u32)) -> impl Iterator<Item = [u32; 2]> {
        let corner = move |&(block, bits): &(Block, u64)| match block {
            Block::Texels { subresource, x, y, z } if (subresource, z.into()) == image => Some((x, y, bits)),
            _ => None,
        };
        self.blocks.iter().filter_map(corner).flat_map(|(x, y, bits)| {
            let set = (0..64).filter(move |bit| bits >> bit & 1 != 0);
            set.map(move |bit| [8 * u32::from(x) + bit % 8, 8 * u32::from(y) + bit / 8])
        })
    }

    /// The bounds of the texels, whatever their subresources.
    pub fn rect(&self) -> Option<Rect> {
        let bounds = |&(block, bits): &(Block, u64)| {
            let Block::Texels { x, y, .. } = block else { return None };
            let (x, y) = (8 * u32::from(x), 8 * u32::from(y));
            let columns = bits.to_le_bytes().into_iter().fold(0, |columns, row| columns | row);
            let (top, bottom) = (y + bits.trailing_zeros() / 8, y + 8 - bits.leading_zeros() / 8);
            Some(Rect::new(x + columns.trailing_zeros(), top, x + 8 - columns.leading_zeros(), bottom))
        };
        self.blocks.iter().filter_map(bounds).reduce(Rect::union)
    }

    /// The bounds of the bytes.
    pub fn byte_range(&self) -> Option<Range<u64>> {
        let bounds = |&(block, bits): &(Block, u64)| {
            let Block::Bytes(index) = block else { return None };
            Some(64 * index + u64::from(bits.trailing_zeros())..64 * index + u64::from(64 - bits.leading_zeros()))
        };
        self.blocks.iter().filter_map(bounds).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }
}

/// `len` set bits, from 1 to 64, starting at bit `start`.
fn bit_range(start: u64, len: u64) -> u64 {
    u64::MAX >> (64 - len) << start
}

/// Each worker fills one for each draw; merging them in any order gives the same set.
#[derive(Clone, Debug, Default)]
pub struct ReadSet {
    /// Sorted by kind.
    kinds: Vec<(ReadKind, Places)>,
    /// The kind that was added to last.
    last: usize,
}

impl ReadSet {
    pub fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    /// The set to which reads of contents marked `mark` are to be added.
    #[inline]
    pub fn places(&mut self, reader: Reader, resource: ResourceId, mark: Mark) -> &mut Places {
        self.of_kind(ReadKind { reader, resource, source: Some(mark.source()) })
    }

    /// Adds a shader's read.
    #[inline]
    pub fn add_tap(&mut self, tap: &Tap) {
        let reader = match tap.view {
            ViewKind::ConstantBuffer => Reader::ConstantBuffer,
            ViewKind::ShaderResource => Reader::ShaderResource,
            ViewKind::UnorderedAccess => Reader::UnorderedAccess,
        };
        let source = match tap.cause {
            Cause::Undefined(mark) => Some(mark.source()),
            Cause::BeyondBorder => None,
        };
        let places = self.of_kind(ReadKind { reader, resource: tap.resource, source });
        match tap.location {
            Location::Texel { subresource, x, y, z } => places.add_texel(subresource, [x, y, z].map(u32::from)),
            Location::Bytes { offset, len } => places.add_bytes(offset..offset + u64::from(len)),
        }
    }

    pub fn merge(&mut self, other: &ReadSet) {
        other.iter().for_each(|(kind, places)| self.of_kind(kind).merge(places));
    }

    pub fn iter(&self) -> impl Iterator<Item = (ReadKind, &Places)> {
        self.kinds.iter().map(|(kind, places)| (*kind, places))
    }

    #[inline]
    fn of_kind(&mut self, kind: ReadKind) -> &mut Places {
        if self.kinds.get(self.last).is_none_or(|(last, _)| *last != kind) {
            self.last = self.find_or_add(kind);
        }
        &mut self.kinds[self.last].1
    }

    fn find_or_add(&mut self, kind: ReadKind) -> usize {
        self.kinds.binary_search_by_key(&kind, |&(kind, _)| kind).unwrap_or_else(|index| {
            self.kinds.insert(index, (kind, Places::default()));
            index
        })
    }
}
