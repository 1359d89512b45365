//! The input assembler: from topology and indices to the vertices of each primitive (D3D11.3 functional spec, 8).

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use tilepass_lanes::{Level, Simd, kernel};

use crate::{Draw, IndexBuffer, IndexFormat, Topology};

/// Entries in the table of indices: more than a job of triangles has corners.
const TABLE: usize = 1 << 14;
type IndexTable = [u32; TABLE];

/// The runs of a draw's vertices between strip cuts.
#[derive(Clone)]
pub struct Strips {
    /// Those with at least one primitive, if the draw can have cuts.
    cut: Option<Arc<[Strip]>>,
    whole: Strip,
}

#[derive(Clone, Copy)]
struct Strip {
    first_vertex: u32,
    first_primitive: u32,
    primitives: u32,
}

impl Strips {
    pub fn of(draw: &Draw) -> Self {
        let strip = |vertices: Range<u32>, first_primitive| Strip {
            first_vertex: vertices.start,
            first_primitive,
            primitives: primitives_in(draw.topology, vertices.end - vertices.start),
        };
        let mut strips = Self { cut: None, whole: strip(0..draw.range.count, 0) };
        let is_strip = step(draw.topology) < draw.topology.vertices() as u32;
        let cut = draw.state.strip_cut.unwrap_or(draw.pipeline.desc.strip_cut);
        let (Some(indices), Some(cut), true) = (&draw.indices, cut, is_strip) else {
            return strips;
        };
        let stored = indices.region.as_ref().map_or(0, |region| region.len() / indices.format.bytes() as u64);
        let readable = stored.saturating_sub(draw.range.first.into()).min(draw.range.count.into()) as u32;
        let cuts = (0..readable).filter(|&at| indices.get(u64::from(draw.range.first) + u64::from(at)) == cut);
        let mut start = 0;
        let mut total = 0;
        let mut all = Vec::new();
        for end in cuts.chain([draw.range.count]) {
            let found = strip(start.min(end)..end, total);
            all.extend((found.primitives > 0).then_some(found));
            start = end.saturating_add(1);
            total += found.primitives;
        }
        strips.cut = Some(all.into());
        strips.whole.primitives = total;
        strips
    }

    /// In one instance.
    pub fn primitives(&self) -> u32 {
        self.whole.primitives
    }

    fn holding(&self, primitive: u32) -> Strip {
        let cut = self.cut.as_deref().unwrap_or_default();
        let after = cut.partition_point(|strip| strip.first_primitive <= primitive);
        after.checked_sub(1).map_or(self.whole, |index| cut[index])
    }
}

impl IndexBuffer {
    /// Leaves alone what lies past the buffer's end.
    fn read(&self, first: u64, indices: &mut [u32]) {
        let Some(region) = &self.region else { return };
        let size = self.format.bytes();
        let stored = region.len() / self.format.bytes() as u64;
        let count = indices.len().min(stored.saturating_sub(first) as usize);
        let span = region.span().slice(first.min(stored) as usize * size, count * size);
        let indices = &mut indices[..count];
        match self.format {
            IndexFormat::U32 => span.read(0, indices),
            IndexFormat::U16 => {
                let mut short = [0u16; 256];
                for (part, indices) in indices.chunks_mut(short.len()).enumerate() {
                    span.read(part * size_of_val(&short), &mut short[..indices.len()]);
                    indices.iter_mut().zip(&short).for_each(|(index, &short)| *index = short.into());
                }
            }
        }
    }

    #[inline]
    fn get(&self, position: u64) -> u32 {
        let Some(region) = &self.region else { return 0 };
        let offset = (position as usize).saturating_mul(self.format.bytes());
        match self.format {
            IndexFormat::U16 => region.span().try_load::<u16>(offset).map_or(0, u32::from),
            IndexFormat::U32 => region.span().try_load(offset).unwrap_or(0),
        }
    }
}

/// The vertices from one primitive to the next.
fn step(topology: Topology) -> u32 {
    match topology {
        Topology::LineStrip | Topology::TriangleStrip | Topology::TriangleFan | Topology::LineStripAdjacency => 1,
        Topology::TriangleStripAdjacency => 2,
        list => list.vertices() as u32,
    }
}

fn primitives_in(topology: Topology, vertices: u32) -> u32 {
    vertices.checked_sub(topology.vertices() as u32).map_or(0, |more| more / step(topology) + 1)
}

/// Appends the positions in its strip of a primitive's vertices, the leading one first.
fn push_positions(topology: Topology, n: u32, primitives: u32, positions: &mut Vec<u32>) {
    match topology {
        Topology::TriangleStrip => positions.extend([n, n + 1 + n % 2, n + 2 - n % 2]),
        Topology::TriangleFan => positions.extend([n + 1, n + 2, 0]),
        Topology::TriangleStripAdjacency => {
            let first = 2 * n;
            let behind = if n == 0 { 1 } else { first - 2 };
            let ahead = if n + 1 == primitives { first + 5 } else { first + 6 };
            positions.extend(match n % 2 {
                0 => [first, behind, first + 2, ahead, first + 4, first + 3],
                _ => [first, first + 3, first + 4, ahead, first + 2, behind],
            });
        }
        _ => positions.extend(n * step(topology)..n * step(topology) + topology.vertices() as u32),
    }
}

/// Primitives of one kind, over a list of vertices.
#[derive(Default)]
pub struct Primitives {
    /// The vertices of each.
    pub size: usize,
    pub corners: Vec<u32>,
    /// `SV_PrimitiveID`.
    pub ids: Vec<u32>,
}

impl Primitives {
    pub fn of_size(size: usize) -> Self {
        Self { size, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn corners_of(&self, primitive: usize) -> &[u32] {
        &self.corners[primitive * self.size..][..self.size]
    }

    #[inline]
    pub fn push(&mut self, corners: &[u32], id: u32) {
        self.corners.extend_from_slice(corners);
        self.ids.push(id);
    }

    /// Leaves out the adjacent vertices, which only a geometry shader sees.
    pub fn drop_adjacency(&mut self, topology: Topology) {
        let kept: &[usize] = match topology {
            Topology::LineListAdjacency | Topology::LineStripAdjacency => &[1, 2],
            Topology::TriangleListAdjacency | Topology::TriangleStripAdjacency => &[0, 2, 4],
            _ => return,
        };
        let primitives = self.corners.chunks_exact(self.size);
        self.corners = primitives.flat_map(|corners| kept.iter().map(|&corner| corners[corner])).collect();
        self.size = kept.len();
    }
}

/// The distinct vertices of some primitives.
pub struct Assembly {
    level: Level,
    pub primitives: Primitives,
    /// `SV_VertexID` and `SV_InstanceID`: neither includes the draw's first or base.
    pub vertex_ids: Vec<u32>,
    pub instance_ids: Vec<u32>,
    table: Box<IndexTable>,
}

impl Assembly {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            primitives: Primitives::default(),
            vertex_ids: Vec::new(),
            instance_ids: Vec::new(),
            table: bytemuck::zeroed_box(),
        }
    }

    pub fn assemble(&mut self, draw: &Draw, strips: &Strips, range: Range<u64>) {
        self.primitives.size = draw.topology.vertices();
        self.primitives.corners.clear();
        self.primitives.ids.clear();
        self.vertex_ids.clear();
        self.instance_ids.clear();
        let per_instance = u64::from(strips.primitives());
        let mut next = range.start;
        while next < range.end {
            let instance = (next / per_instance) as u32;
            let primitive = (next % per_instance) as u32;
            let strip = strips.holding(primitive);
            let first = primitive - strip.first_primitive;
            let count = u64::from(strip.primitives - first).min(range.end - next) as u32;
            self.add(draw, strip, first..first + count);
            self.instance_ids.resize(self.vertex_ids.len(), instance);
            self.primitives.ids.extend(primitive..primitive + count);
            next += u64::from(count);
        }
    }

    fn add(&mut self, draw: &Draw, strip: Strip, primitives: Range<u32>) {
        let corners = &mut self.primitives.corners;
        let size = self.primitives.size as u32;
        let start = corners.len();
        let first_new = self.vertex_ids.len() as u32;
        let first_index = u64::from(draw.range.first) + u64::from(strip.first_vertex);
        if step(draw.topology) == size {
            let positions = primitives.start * size..primitives.end * size;
            let Some(indices) = &draw.indices else {
                corners.extend(first_new..first_new + positions.len() as u32);
                return self.vertex_ids.extend(positions);
            };
            corners.resize(start + positions.len(), 0);
            indices.read(first_index + u64::from(positions.start), &mut corners[start..]);
        } else {
            primitives.for_each(|n| push_positions(draw.topology, n, strip.primitives, corners));
            if let Some(indices) = &draw.indices {
                corners[start..].iter_mut().for_each(|corner| *corner = indices.get(first_index + u64::from(*corner)));
            }
        }
        let corners = &mut corners[start..];
        let (least, greatest) = bounds_of(self.level, corners);
        if ((greatest - least) as usize) < corners.len().min(TABLE) {
            number_dense(corners, least..=greatest, &mut self.table, &mut self.vertex_ids);
        } else {
            number_sparse(corners, &mut self.table, &mut self.vertex_ids);
        }
    }
}

#[kernel]
fn bounds_of<S: Simd>(_s: S, ids: &[u32]) -> (u32, u32) {
    ids.iter().fold((u32::MAX, 0), |(least, greatest), &id| (least.min(id), greatest.max(id)))
}

/// Replaces each vertex id with its place in `vertex_ids`. No two ids of `range` may share an entry of the table.
fn number_dense(corners: &mut [u32], range: RangeInclusive<u32>, table: &mut IndexTable, vertex_ids: &mut Vec<u32>) {
    let least = *range.start();
    let span = (range.end() - range.start()) as usize + 1;
    let mut count = vertex_ids.len();
    table[..span].fill(0);
    vertex_ids.resize(count + span, 0);
    let ids = &mut vertex_ids[..];
    let entry = |id: u32| id.wrapping_sub(least) as usize % TABLE;
    in_eights(corners, |id| table[entry(*id)] = 1);
    for (offset, entry) in table[..span].iter_mut().enumerate() {
        ids[count] = least + offset as u32;
        count += std::mem::replace(entry, count as u32) as usize;
    }
    in_eights(corners, |id| *id = table[entry(*id)]);
    vertex_ids.truncate(count);
}

/// Visits each id, unrolled by eight: the body is so short that the loop counter would take half the time.
#[inline(always)]
fn in_eights(ids: &mut [u32], mut visit: impl FnMut(&mut u32)) {
    let (eights, rest) = ids.as_chunks_mut::<8>();
    eights.iter_mut().for_each(|eight| eight.iter_mut().for_each(&mut visit));
    rest.iter_mut().for_each(visit);
}

/// [`number_dense`] through a cache, which holds the last vertex to have each value of the low bits. A stale entry is
/// detected when it is used; a vertex that has dropped out is shaded again.
fn number_sparse(corners: &mut [u32], cache: &mut IndexTable, vertex_ids: &mut Vec<u32>) {
    let first_new = vertex_ids.len() as u32;
    for corner in corners {
        let id = *corner;
        let cached = &mut cache[*corner as usize % TABLE];
        if *cached < first_new || vertex_ids.get(*cached as usize) != Some(&id) {
            *cached = vertex_ids.len() as u32;
            vertex_ids.push(id);
        }
        *corner = *cached;
    }
}
