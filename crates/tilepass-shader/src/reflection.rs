//! What a shader declares, in the same terms for DXBC and DXIL.

use tilepass_lanes::FloatMode;

use crate::slot::{InputSlot, OutputSlot, Wire};

/// Registers in a signature.
pub const REGISTERS: u32 = 32;
/// The [`SignatureElement::register`] of depth, coverage and the like.
pub const NO_REGISTER: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stage {
    #[default]
    Vertex,
    Hull,
    Domain,
    Geometry,
    Pixel,
    Compute,
    Amplification,
    Mesh,
    RayGeneration,
    Intersection,
    AnyHit,
    ClosestHit,
    Miss,
    Callable,
}

impl Stage {
    /// Whether its threads run in groups.
    pub fn has_groups(self) -> bool {
        matches!(self, Self::Compute | Self::Amplification | Self::Mesh)
    }

    pub fn is_ray_tracing(self) -> bool {
        use Stage::*;
        matches!(self, RayGeneration | Intersection | AnyHit | ClosestHit | Miss | Callable)
    }
}

/// Stands for `SV_Barycentrics` among a pixel shader's inputs.
pub const BARYCENTRIC_REGISTER: u8 = 2 * REGISTERS as u8;

/// Everything that the rest of the device needs to know of a shader.
#[derive(Clone, Debug, Default)]
pub struct Reflection {
    pub stage: Stage,
    /// The shader model, major and minor. 6 and up is DXIL.
    pub model: (u8, u8),
    /// The container's checksum, which names the shader in messages.
    pub checksum: [u8; 16],
    /// DXBC does not hold it.
    pub entry_point: Option<String>,
    pub inputs: Vec<SignatureElement>,
    pub outputs: Vec<SignatureElement>,
    /// Written by a hull shader, read by a domain shader. Of a mesh shader, the attributes of its primitives.
    pub patch_constants: Vec<SignatureElement>,
    /// A [`BoundShader`](crate::BoundShader) takes one binding for each.
    pub ranges: Vec<BindingRange>,
    pub flags: ShaderFlags,
    /// The lanes of its waves.
    pub wave_size: u32,
    /// The least and the greatest size that its `[WaveSize]` allows.
    pub declared_wave_sizes: Option<[u32; 2]>,
    /// Of a mesh or an amplification shader.
    pub mesh: Option<MeshDeclarations>,
    pub ray_sizes: RaySizes,
    /// `numthreads` of a compute, mesh or amplification shader.
    pub thread_group: [u32; 3],
    pub geometry: Option<GeometryDeclarations>,
    /// Of a hull or a domain shader.
    pub tessellation: Option<Tessellation>,
    /// The contents of the `RTS0` part.
    pub root_signature: Option<Vec<u8>>,
    /// The scalars that the shader really reads, in the order of [`Executor::inputs`](crate::Executor::inputs).
    pub input_slots: Vec<InputSlot>,
    /// The scalars that it writes, in the order of [`Executor::output`](crate::Executor::output).
    pub output_slots: Vec<OutputSlot>,
}

impl Reflection {
    /// Whether it, or a shader that it calls, may trace a ray.
    pub fn traces_rays(&self) -> bool {
        self.flags.uses_ray_queries || self.stage.is_ray_tracing()
    }

    pub fn input_element(&self, wire: Wire) -> Option<&SignatureElement> {
        self.element(&self.inputs, wire)
    }

    pub(crate) fn output_element(&self, wire: Wire) -> Option<&SignatureElement> {
        self.element(&self.outputs, wire)
    }

    fn element<'a>(&'a self, of_vertices: &'a [SignatureElement], wire: Wire) -> Option<&'a SignatureElement> {
        let signature = if wire.is_patch_constant { &self.patch_constants } else { of_vertices };
        signature.iter().find(|each| each.register == u32::from(wire.register) && each.mask >> wire.component & 1 != 0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ShaderFlags {
    pub discards: bool,
    pub writes_depth: bool,
    pub writes_coverage: bool,
    pub writes_stencil_ref: bool,
    /// Stores, atomics or counter updates.
    pub writes_uavs: bool,
    /// Declares `SV_SampleIndex` or an input interpolated at the sample.
    pub per_sample: bool,
    /// Takes derivatives, explicitly or by sampling, or uses quad operations.
    pub needs_helper_lanes: bool,
    /// `[earlydepthstencil]`.
    pub early_depth_stencil: bool,
    /// Needs [`Invocation::attributes`](crate::Invocation::attributes).
    pub evaluates_attributes: bool,
    /// Waits for its thread group.
    pub uses_barriers: bool,
    pub uses_group_memory: bool,
    pub uses_wave_operations: bool,
    /// Has a `[WaveSize]` or any wave intrinsic, even one that was folded away.
    pub knows_of_waves: bool,
    /// What it leaves in UAVs may differ with the order in which its threads run.
    pub depends_on_thread_order: bool,
    /// Compiled with `-denorm preserve`.
    pub keeps_denormals: bool,
    /// `[WaveOpsIncludeHelperLanes]`.
    pub waves_include_helpers: bool,
    pub uses_ordered_views: bool,
    pub uses_ray_queries: bool,
    pub writes_sampler_feedback: bool,
    /// Traces or calls, or hands a payload back.
    pub takes_part_in_rays: bool,
}

impl ShaderFlags {
    /// Puts the thread in the mode of the shader's arithmetic.
    pub(crate) fn float_mode(self) -> FloatMode {
        if self.keeps_denormals { FloatMode::keep_denormals() } else { FloatMode::flush_denormals() }
    }
}

/// One semantic of a signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignatureElement {
    pub semantic: String,
    pub semantic_index: u32,
    pub system_value: SystemValue,
    /// Below [`REGISTERS`], or [`NO_REGISTER`].
    pub register: u32,
    /// The components of the register that the element takes; x is bit 0.
    pub mask: u8,
    /// Those of them that the shader reads (an input) or writes (an output).
    pub used_mask: u8,
    pub component_type: ComponentType,
    pub stream: u32,
}

/// The type of an element. 16-bit types travel widened to 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentType {
    Float,
    Uint,
    Sint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemValue {
    None,
    Position,
    ClipDistance,
    CullDistance,
    RenderTargetArrayIndex,
    ViewportArrayIndex,
    VertexId,
    PrimitiveId,
    InstanceId,
    IsFrontFace,
    SampleIndex,
    /// The semantic index is the edge; for isolines 0 is the density and 1 the detail.
    TessFactor,
    InsideTessFactor,
    Target,
    Depth,
    DepthGreaterEqual,
    DepthLessEqual,
    Coverage,
    StencilRef,
    ShadingRate,
    CullPrimitive,
    /// Any other `D3D_NAME`, which no earlier stage gives.
    Other(u32),
}

/// Consecutive registers that hold one declared resource or array of resources.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BindingRange {
    pub kind: RangeKind,
    pub space: u32,
    pub first_register: u32,
    /// `None` if unbounded.
    pub count: Option<u32>,
    pub dimension: ResourceKind,
    /// Some instruction refers to it.
    pub used: bool,
    /// Some instruction reads its contents (atomics do; size queries do not).
    pub read: bool,
    pub written: bool,
    pub uses_counter: bool,
    /// It is `globallycoherent`; of a heap, some resource taken from it is.
    pub is_coherent: bool,
    /// It is rasterizer-ordered; of a heap, some resource taken from it is.
    pub is_ordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RangeKind {
    Cbv,
    Srv,
    Uav,
    Sampler,
    /// `ResourceDescriptorHeap[]`: bind the whole heap.
    ResourceHeap,
    /// `SamplerDescriptorHeap[]`: bind the whole heap.
    SamplerHeap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ResourceKind {
    /// Constant buffers, samplers and heaps.
    None,
    TypedBuffer,
    RawBuffer,
    StructuredBuffer {
        stride: u32,
    },
    Texture1D,
    Texture1DArray,
    Texture2D,
    Texture2DArray,
    Texture2DMs,
    Texture2DMsArray,
    Texture3D,
    TextureCube,
    TextureCubeArray,
    AccelerationStructure,
}

/// The declarations of a geometry shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GeometryDeclarations {
    pub input: InputPrimitive,
    /// The same for every stream, as several streams must all be points.
    pub output: OutputTopology,
    /// 1 to 1,024; later vertices are dropped.
    pub max_vertices: u32,
    /// 1 to 32.
    pub instances: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InputPrimitive {
    #[default]
    Point,
    Line,
    Triangle,
    LineAdjacent,
    TriangleAdjacent,
    /// A patch of 1 to 32 control points.
    Patch(u32),
}

impl InputPrimitive {
    pub fn vertices(self) -> u32 {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::LineAdjacent => 4,
            Self::TriangleAdjacent => 6,
            Self::Patch(points) => points,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OutputTopology {
    #[default]
    PointList,
    LineStrip,
    TriangleStrip,
}

/// The declarations of a hull shader. A domain shader has only the first two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tessellation {
    pub domain: Domain,
    pub input_control_points: u32,
    pub output_control_points: u32,
    pub partitioning: Partitioning,
    pub output: TessellatorOutput,
    /// The shader does not clamp its factors to this; the tessellator must.
    pub max_factor: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Domain {
    Isoline,
    #[default]
    Triangle,
    Quad,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Partitioning {
    #[default]
    Integer,
    Pow2,
    FractionalOdd,
    FractionalEven,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TessellatorOutput {
    #[default]
    Point,
    Line,
    TriangleCw,
    TriangleCcw,
}

/// Words that a thread group leaves for the next stage. See [`GroupOutputs`](crate::GroupOutputs).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StagedArray(pub(crate) u32);

/// The declarations of a mesh shader. An amplification shader has only the first three.
#[derive(Clone, Debug, Default)]
pub struct MeshDeclarations {
    /// The vertices and the primitives that a group made, or the groups that it launched along x, y and z.
    pub counts: StagedArray,
    pub payload_bytes: u32,
    pub payload: Option<StagedArray>,
    pub max_vertices: u32,
    pub max_primitives: u32,
    /// For each of a primitive's two or three corners, its vertex.
    pub indices: Vec<StagedArray>,
    pub vertex_outputs: Vec<(OutputSlot, StagedArray)>,
    pub primitive_outputs: Vec<(OutputSlot, StagedArray)>,
}

/// The bytes that a ray-tracing shader's parameters have.
#[derive(Clone, Copy, Debug, Default)]
pub struct RaySizes {
    pub payload: u32,
    pub attributes: u32,
}
