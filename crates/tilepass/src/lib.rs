//! A Direct3D 12 device that runs on the CPU as a tile-based GPU, behind a safe API with D3D12's names.
//!
//! Start with [`Device::new`]. A call that breaks one of D3D12's [`Rule`]s is reported to the device's
//! [`InfoQueue`], with the debug layer's ID; no sequence of calls is unsound.

mod checking;
mod command;
mod debug;
mod descriptor;
mod device;
mod error;
mod execute;
pub mod limits;
mod list;
mod object;
mod pipeline;
mod query;
mod queue;
mod resource;
mod root_signature;
mod rules;

pub use checking::{Check, Undefined};
#[doc(hidden)]
pub use checking::{note_refusal, save_reports};
pub use command::{CommandSignature, IndirectArgument, UavClearValue};
pub use debug::*;
pub use descriptor::*;
pub use device::{Device, DeviceDesc};
pub use error::{Error, ErrorKind, Result};
pub use execute::{RenderSettings, SimdLevel};
pub use list::*;
pub use object::Named;
pub use pipeline::{GraphicsPipelineDesc, PipelineState, TopologyType};
pub use query::{QueryHeap, QueryHeapType, QueryType};
pub use queue::{CommandQueue, Fence, Frame, SwapChain, TIMESTAMP_FREQUENCY};
pub use resource::*;
pub use root_signature::*;
pub use rules::{Breach, Consequence, Rule, RuleFacts};
pub use tilepass_raster::{
    Blend, BlendComponent, BlendOp, BlendState, CullMode, DepthStencilState, FillMode, IndexFormat, InputElement,
    InputRate, LineMode, LogicOp, RasterizerState, ResolveMode, StencilFace, StencilOp, StreamOutputEntry,
    StreamOutputState, TargetBlend, Topology, Viewport,
};
pub use tilepass_report as report;
pub use tilepass_texture::{
    AddressMode, BufferLayout, ComparisonFunc, Component, ComponentMapping, Filter, FilterType, Format, FormatSupport1,
    FormatSupport2, Rect, Reduction, Sampler, Volume,
};
