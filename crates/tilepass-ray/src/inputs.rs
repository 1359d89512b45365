//! What a structure is built from, and the primitives in it.

use bitflags::bitflags;
use bytemuck::{Pod, Zeroable};
use tilepass_texture::{Format, Region};

use crate::bounds::{Aabb, Point, Transform, inverse, moved};
use crate::layout::{LeafRecord, StructureLevel, contents};

pub enum BuildSource {
    /// All of one sort.
    Geometries(Vec<Geometry>),
    /// Each with the bounds of its bottom-level structure, unless it is inactive.
    Instances(Vec<(InstanceDesc, Option<[Point; 2]>)>),
}

pub enum Geometry {
    Triangles(TriangleGeometry),
    Boxes(BoxGeometry),
}

/// What lies past the end of a region reads as zero.
pub struct TriangleGeometry {
    pub is_opaque: bool,
    pub vertices: Region,
    pub stride: u64,
    pub vertex_count: u32,
    pub format: Format,
    pub indices: Option<IndexSource>,
    pub triangles: u32,
    pub transform: Option<Transform>,
}

pub enum IndexSource {
    Short(Region),
    Long(Region),
}

pub struct BoxGeometry {
    pub is_opaque: bool,
    pub boxes: Region,
    pub stride: u64,
    pub count: u32,
}

bitflags! {
    /// `D3D12_RAYTRACING_INSTANCE_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct InstanceFlags: u32 {
        const TRIANGLE_CULL_DISABLE = 0x1;
        const TRIANGLE_FRONT_COUNTERCLOCKWISE = 0x2;
        const FORCE_OPAQUE = 0x4;
        const FORCE_NON_OPAQUE = 0x8;
    }
}

/// `D3D12_RAYTRACING_INSTANCE_DESC`
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct InstanceDesc {
    pub transform: Transform,
    /// The ID, and in the top byte the mask.
    pub id_and_mask: u32,
    /// The contribution to the hit group's index, and in the top byte the flags.
    pub contribution_and_flags: u32,
    pub address: u64,
}

impl InstanceDesc {
    pub fn id(&self) -> u32 {
        self.id_and_mask & 0xff_ffff
    }

    pub fn mask(&self) -> u32 {
        self.id_and_mask >> 24
    }

    pub fn contribution(&self) -> u32 {
        self.contribution_and_flags & 0xff_ffff
    }

    pub fn flags(&self) -> InstanceFlags {
        InstanceFlags::from_bits_truncate(self.contribution_and_flags >> 24)
    }
}

/// An index that names no vertex.
#[derive(Clone, Copy)]
pub struct StrayIndex {
    pub index: u32,
    pub vertices: u32,
}

impl TriangleGeometry {
    fn index(&self, corner: u32) -> u32 {
        match &self.indices {
            None => corner,
            Some(IndexSource::Short(indices)) => {
                indices.span().try_load::<u16>(2 * corner as usize).map_or(0, u32::from)
            }
            Some(IndexSource::Long(indices)) => indices.span().try_load(4 * corner as usize).unwrap_or(0),
        }
    }

    fn vertex(&self, index: u32) -> Point {
        let span = self.vertices.span();
        let offset = self.stride.saturating_mul(index.into()) as usize;
        let position = if self.format == Format::R32G32B32Float {
            span.try_load(offset).unwrap_or_default()
        } else {
            // The fourth channel is never used, and need not be there.
            let bytes = (self.format.bytes() as usize).min(span.len().saturating_sub(offset)).min(16);
            let mut words = [0u32; 4];
            if let Some(element) = span.try_slice(offset, bytes) {
                element.read(0, &mut bytemuck::bytes_of_mut(&mut words)[..bytes]);
            }
            let [x, y, z, _] = self.format.unpack_texel(words).map(f32::from_bits);
            [x, y, z]
        };
        self.transform.as_ref().map_or(position, |transform| moved(transform, position))
    }

    fn triangle(&self, number: u32) -> Result<[Point; 3], StrayIndex> {
        let indices = [0, 1, 2].map(|corner| self.index(3 * number + corner));
        match indices.into_iter().find(|&index| index >= self.vertex_count) {
            Some(index) => Err(StrayIndex { index, vertices: self.vertex_count }),
            None => Ok(indices.map(|index| self.vertex(index))),
        }
    }
}

impl Geometry {
    fn count(&self) -> u32 {
        match self {
            Self::Triangles(geometry) => geometry.triangles,
            Self::Boxes(geometry) => geometry.count,
        }
    }

    fn is_opaque(&self) -> bool {
        matches!(
            self,
            Self::Triangles(TriangleGeometry { is_opaque: true, .. })
                | Self::Boxes(BoxGeometry { is_opaque: true, .. })
        )
    }
}

/// What no ray can hit.
const NOWHERE: [Point; 3] = [[f32::NAN; 3]; 3];

fn corners(aabb: Aabb) -> [Point; 3] {
    if aabb.is_empty() { NOWHERE } else { [aabb.min, aabb.max, aabb.min] }
}

impl BuildSource {
    pub fn level(&self) -> StructureLevel {
        if let Self::Instances(_) = self { StructureLevel::Top } else { StructureLevel::Bottom }
    }

    pub(crate) fn contents(&self) -> u32 {
        match self {
            Self::Instances(_) => contents::INSTANCES,
            Self::Geometries(all) if matches!(all.first(), Some(Geometry::Boxes(_))) => contents::BOXES,
            Self::Geometries(_) => contents::TRIANGLES,
        }
    }

    pub(crate) fn descs(&self) -> u32 {
        match self {
            Self::Instances(all) => all.len() as u32,
            Self::Geometries(all) => all.len() as u32,
        }
    }

    /// The primitives of each geometry. Instances are one geometry.
    pub(crate) fn counts(&self) -> Vec<u32> {
        match self {
            Self::Instances(all) => vec![all.len() as u32],
            Self::Geometries(all) => all.iter().map(Geometry::count).collect(),
        }
    }

    /// `None` if the primitive is inactive, or there is no such one.
    pub(crate) fn record(&self, geometry: u32, index: u32) -> Result<Option<LeafRecord>, StrayIndex> {
        let (points, is_opaque) = match self {
            Self::Instances(all) => {
                let Some((desc, Some([min, max]))) = all.get(index as usize) else { return Ok(None) };
                let placed =
                    inverse(&desc.transform).map(|_| Aabb { min: *min, max: *max }.transformed(&desc.transform));
                (corners(placed.unwrap_or(Aabb::EMPTY)), false)
            }
            Self::Geometries(all) => {
                let Some(own) = all.get(geometry as usize).filter(|own| index < own.count()) else { return Ok(None) };
                let points = match own {
                    Geometry::Triangles(triangles) => {
                        let points = triangles.triangle(index)?;
                        if points.iter().any(|point| point[0].is_nan()) {
                            return Ok(None);
                        }
                        if points.as_flattened().iter().all(|value| value.is_finite()) { points } else { NOWHERE }
                    }
                    Geometry::Boxes(BoxGeometry { boxes, stride, .. }) => {
                        let aabb = boxes.span().try_load::<Aabb>(stride.saturating_mul(index.into()) as usize);
                        let Some(aabb) = aabb.filter(|aabb| !aabb.min[0].is_nan()) else { return Ok(None) };
                        corners(aabb)
                    }
                };
                (points, own.is_opaque())
            }
        };
        Ok(Some(LeafRecord { points, index, geometry: geometry | if is_opaque { LeafRecord::OPAQUE } else { 0 } }))
    }
}
