//! Bounds on what a shader may ask of us. Each is D3D12's own, or far above what compilers emit.

/// Bytes in a container, debug information included.
pub const CONTAINER_BYTES: usize = 256 << 20;
/// Scalar operations, after subroutines and hull-shader phases are expanded.
pub const OPERATIONS: usize = 1 << 20;
/// Basic blocks.
pub const BLOCKS: usize = 1 << 16;
/// Nested loops, branches and calls, as `D3D12_COMMONSHADER_FLOWCONTROL_NESTING_LIMIT`.
pub const NESTING: usize = 64;
/// Scalars that are alive at once.
pub const LIVE_VALUES: usize = 1 << 15;
/// 32-bit words in a thread's indexable temporaries: D3D12's 4,096 registers, twice over.
pub const PRIVATE_WORDS: usize = 1 << 15;
/// Bytes of group-shared memory: twice D3D12's, because a 16-bit number takes a whole word here.
pub const GROUP_SHARED_BYTES: usize = 64 << 10;
/// Threads in a group, as `D3D12_CS_THREAD_GROUP_MAX_THREADS_PER_GROUP`.
pub const GROUP_THREADS: usize = 1024;
/// Ranges of resources and samplers that a shader declares.
pub const BINDING_RANGES: usize = 1 << 12;
/// Operations that one batch may run before it counts as hung, unless the caller says otherwise.
pub const DEFAULT_INSTRUCTION_LIMIT: u64 = 1 << 28;
/// The operations from which a batch is long.
pub const LONG_BATCH: u64 = 1 << 14;
/// The long batches of a pass or a dispatch may together run this many times the limit of one.
pub const LONG_BATCHES_PER_LIMIT: u64 = 16;
/// The sizes that a wave can have.
pub const WAVE_SIZES: [u32; 6] = [4, 8, 16, 32, 64, 128];

/// Words that a group of a mesh or amplification shader hands on: 32 registers for 256 vertices and 256 primitives.
pub const STAGED_WORDS: usize = 1 << 17;

/// Words in a payload, or in the parameter of a callable shader.
pub const PAYLOAD_WORDS: u32 = 1 << 13;

/// Callable shaders and rays within each other.
pub const RAY_CALL_DEPTH: u32 = 64;

/// Ray queries that a shader declares.
pub const RAY_QUERIES: usize = 256;

/// Lanes in a wave (`WaveGetLaneCount`) unless the shader or the user chooses otherwise, whatever the SIMD level.
pub const WAVE_SIZE: u32 = 16;
