//! The device's limits. docs/limits.md says what happens past each.

pub use tilepass_raster::SHADING_RATE_TILE;
pub use tilepass_shader::limits::{DEFAULT_INSTRUCTION_LIMIT, WAVE_SIZE, WAVE_SIZES};

/// Colour targets that are bound at once.
pub const RENDER_TARGETS: usize = 8;
/// Viewports, and scissor rectangles, that are set at once.
pub const VIEWPORTS: usize = 16;
/// Input slots.
pub const VERTEX_BUFFERS: usize = 32;
/// Elements of an input layout.
pub const INPUT_ELEMENTS: usize = 32;
/// Stream output slots.
pub const STREAM_OUTPUT_BUFFERS: usize = 4;
/// The cost of a root signature, in 32-bit words.
pub const ROOT_WORDS: usize = 64;
/// Static samplers of a root signature.
pub const STATIC_SAMPLERS: usize = 2032;
/// Descriptor ranges in all the tables of a root signature.
pub const DESCRIPTOR_RANGES: usize = 1 << 16;
/// Thread groups in each dimension of a dispatch.
pub const DISPATCH_GROUPS: u32 = 65_535;

/// Texels on a side of a 1D or 2D texture.
pub const TEXTURE_SIZE: u32 = 16_384;
/// Texels on a side of a 3D texture.
pub const TEXTURE_3D_SIZE: u32 = 2048;
/// Slices of a texture array.
pub const ARRAY_SIZE: u32 = 2048;
/// Mips of a texture.
pub const MIP_LEVELS: u32 = 15;
/// The size of a buffer.
pub const BUFFER_BYTES: u64 = u32::MAX as u64;
/// The size of a reserved texture.
pub const RESERVED_BYTES: u64 = 1 << 40;
/// Views of a pipeline.
pub const VIEW_INSTANCES: usize = 4;
/// Threads of a `DispatchRays`.
pub const RAY_THREADS: u64 = 1 << 30;
/// `MaxTraceRecursionDepth`
pub const RAY_RECURSION: u32 = 31;
/// The bytes of a hit's attributes.
pub const RAY_ATTRIBUTE_BYTES: u32 = 32;
/// The stride of a shader table.
pub const SHADER_RECORD_BYTES: u64 = 4096;
/// The size of a constant buffer view.
pub const CONSTANT_BUFFER_BYTES: u32 = 65_536;
/// The most bytes of heaps and committed resources, on a machine that has at least as much memory.
pub const DEVICE_MEMORY: u64 = 64 << 30;

/// Descriptors in one heap.
pub const DESCRIPTORS_IN_HEAP: u32 = 1 << 23;
/// Descriptors in a shader-visible sampler heap.
pub const SHADER_VISIBLE_SAMPLERS: u32 = 2048;
/// Queries in one heap.
pub const QUERIES_IN_HEAP: u32 = 1 << 22;

/// Messages that an info queue holds until its limit is set.
pub const DEFAULT_STORED_MESSAGES: u64 = 1024;
/// Messages that an info queue holds, however high its own limit is set.
pub const STORED_MESSAGES: u64 = 1 << 18;
/// Messages that a device writes to standard error.
pub const PRINTED_MESSAGES: usize = 200;
