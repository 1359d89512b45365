//! Shaders: DXBC and DXIL in, one IR, an optimiser, and an executor that runs each operation over a batch of lanes.
//!
//! This crate is a part of `tilepass` and is not for direct use: any release may change it.
//!
//! [`Shader::parse`] compiles a container once. [`BoundShader::new`] joins it to its resources once a draw,
//! and each worker runs batches of it on an [`Executor`] of its own.
//!
//! A shader goes from `container` through `front` to `ir`, then through `optimise` and, if it is checked, `inspect`
//! and `marks`, to a `program`. `exec` runs that, with the help of `native` once it is hot.

mod binding;
pub mod container;
mod error;
mod exec;
mod fault;
mod front;
mod inspect;
mod ir;
mod lane_sets;
mod library;
pub mod limits;
mod listing;
mod looked_up;
mod marks;
mod misuse;
mod native;
mod octet_memory;
mod optimise;
mod options;
mod packing;
mod program;
mod reflection;
mod shader;
mod slot;
mod source;
mod stages;
mod touches;
mod usage;

pub use binding::{Binding, Bindings, BoundShader, Checking, DescriptorArray};
pub use error::{Hung, Overrun, ShaderError};
pub use exec::{
    AttributeEvaluator, BatchMarks, EmittedVertex, Environment, Evaluation, Executor, Invocation, Landing, Output,
    SuspectCallback, Threads, Windows,
};
pub use exec::{DrawValues, GroupOutputs, RayPipeline, RecordShaders, ShaderTable, TableEntry};
pub use fault::{Boundary, FaultKind, OtherThread, ShaderFault, ThreadName, ViewSort, WordUse};
pub use inspect::RangeSource;
pub use library::{HitGroupNames, Library, LibraryExport, LibrarySubobject, SubobjectValue};
pub use listing::Listing;
pub use misuse::{Misuse, RayTable};
pub use options::CompileOptions;
pub use reflection::{BARYCENTRIC_REGISTER, MeshDeclarations, RaySizes, StagedArray};
pub use reflection::{
    BindingRange, ComponentType, Domain, GeometryDeclarations, InputPrimitive, NO_REGISTER, OutputTopology,
    Partitioning, REGISTERS, RangeKind, Reflection, ResourceKind, ShaderFlags, SignatureElement, Stage, SystemValue,
    Tessellation, TessellatorOutput,
};
pub use shader::Shader;
pub use slot::{DepthBound, InputSlot, Interpolation, OutputSlot, PixelLocation, ThreadSlot, Wire};
pub use source::{InstructionPlace, SourceInstruction, SourceLine};
pub use stages::{InspectionSettings, StageToInspect, faults_of, inspect_stages};
pub use touches::ShaderTouches;
