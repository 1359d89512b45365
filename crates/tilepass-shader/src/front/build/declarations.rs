//! The numbers of declarations, which DXBC and DXIL share.

use crate::error::{Result, corrupt, unsupported, within_limit};
use crate::{
    BindingRange, Domain, GeometryDeclarations, InputPrimitive, OutputTopology, Partitioning, RangeKind, Reflection,
    ResourceKind, Stage, Tessellation, TessellatorOutput, limits,
};

const MAX_CONTROL_POINTS: u32 = 32;

impl Reflection {
    /// Starts from the word that opens a shader's code.
    pub(crate) fn of_version(token: u32) -> Result<Self> {
        let stage = match token >> 16 {
            0 => Stage::Pixel,
            1 => Stage::Vertex,
            2 => Stage::Geometry,
            3 => Stage::Hull,
            4 => Stage::Domain,
            5 => Stage::Compute,
            6..=12 => return Err(corrupt!("it is a library, which only a state object takes")),
            13 => Stage::Mesh,
            14 => Stage::Amplification,
            15 => return Err(unsupported!("work graphs")),
            kind => return Err(corrupt!("there is no shader stage {kind}")),
        };
        let tessellates = matches!(stage, Stage::Hull | Stage::Domain);
        Ok(Self {
            stage,
            model: ((token >> 4 & 0xf) as u8, (token & 0xf) as u8),
            geometry: (stage == Stage::Geometry)
                .then(|| GeometryDeclarations { instances: 1, ..GeometryDeclarations::default() }),
            tessellation: tessellates.then(|| Tessellation { max_factor: 64.0, ..Tessellation::default() }),
            ..Self::default()
        })
    }

    pub(crate) fn geometry_mut(&mut self) -> Result<&mut GeometryDeclarations> {
        self.geometry.as_mut().ok_or_else(|| corrupt!("only a geometry shader has primitives and streams"))
    }

    pub(crate) fn tessellation_mut(&mut self) -> Result<&mut Tessellation> {
        self.tessellation.as_mut().ok_or_else(|| corrupt!("only hull and domain shaders declare patches"))
    }

    /// Returns the index of the new range.
    pub(crate) fn add_range(
        &mut self,
        kind: RangeKind,
        space: u32,
        first_register: u32,
        count: Option<u32>,
        dimension: ResourceKind,
    ) -> Result<usize> {
        within_limit(self.ranges.len() + 1, limits::BINDING_RANGES, "binding ranges")?;
        if count.is_some_and(|count| count == 0 || first_register.checked_add(count - 1).is_none()) {
            return Err(corrupt!("a range of registers from {first_register} is empty or too long"));
        }
        if matches!(dimension, ResourceKind::StructuredBuffer { stride } if stride > u16::MAX.into()) {
            return Err(corrupt!("a structured buffer's stride is above 65,535"));
        }

        self.ranges.push(BindingRange {
            kind,
            space,
            first_register,
            count,
            dimension,
            used: false,
            read: false,
            written: false,
            uses_counter: false,
            is_coherent: false,
            is_ordered: false,
        });
        Ok(self.ranges.len() - 1)
    }

    pub(crate) fn check_declarations(&self) -> Result<()> {
        if self.stage.has_groups() {
            let threads = self.thread_group.iter().fold(1usize, |product, &size| product.saturating_mul(size as usize));
            within_limit(threads, limits::GROUP_THREADS, "threads in a group")?;
            if threads == 0 {
                return Err(corrupt!("the thread group is empty"));
            }
        }
        if let Some(GeometryDeclarations { max_vertices, instances, .. }) = self.geometry {
            within_limit(max_vertices as usize, 1024, "output vertices")?;
            if !(1..=32).contains(&instances) {
                return Err(corrupt!("a geometry shader cannot have {instances} instances"));
            }
        }
        if let Some(mesh) = &self.mesh {
            within_limit(mesh.max_vertices.max(mesh.max_primitives) as usize, 256, "vertices or primitives in a mesh")?;
            within_limit(mesh.payload_bytes as usize, 16 << 10, "bytes of payload")?;
        }
        let points = self.tessellation.map_or(0, |patch| patch.input_control_points.max(patch.output_control_points));
        within_limit(points as usize, MAX_CONTROL_POINTS as usize, "control points")
    }
}

impl InputPrimitive {
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        Ok(match raw {
            1 => Self::Point,
            2 => Self::Line,
            3 => Self::Triangle,
            6 => Self::LineAdjacent,
            7 => Self::TriangleAdjacent,
            8..=39 => Self::Patch(raw - 7),
            _ => return Err(corrupt!("there is no input primitive {raw}")),
        })
    }
}

impl OutputTopology {
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        match raw {
            1 => Ok(Self::PointList),
            3 => Ok(Self::LineStrip),
            5 => Ok(Self::TriangleStrip),
            _ => Err(corrupt!("a geometry shader cannot emit topology {raw}")),
        }
    }
}

/// Picks from an enumeration that starts at 1.
fn numbered<T: Copy>(raw: u32, values: &[T], what: &str) -> Result<T> {
    values.get(raw.wrapping_sub(1) as usize).copied().ok_or_else(|| corrupt!("there is no {what} {raw}"))
}

impl Domain {
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        numbered(raw, &[Self::Isoline, Self::Triangle, Self::Quad], "tessellator domain")
    }
}

impl Partitioning {
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        numbered(raw, &[Self::Integer, Self::Pow2, Self::FractionalOdd, Self::FractionalEven], "partitioning")
    }
}

impl TessellatorOutput {
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        numbered(raw, &[Self::Point, Self::Line, Self::TriangleCw, Self::TriangleCcw], "tessellator output")
    }
}

impl ResourceKind {
    /// Decodes the shape of a texture, by DXIL's numbers. DXBC's are one higher.
    pub(crate) fn of_texture(raw: u32) -> Result<Self> {
        use ResourceKind::*;
        let single = [Texture1D, Texture2D, Texture2DMs, Texture3D, TextureCube];
        let arrays = [Texture1DArray, Texture2DArray, Texture2DMsArray, TextureCubeArray];
        numbered(raw, &[&single[..], &arrays].concat(), "texture dimension")
    }
}
