//! Rasteriser state and viewports.

use strum::FromRepr;

pub const MAX_VIEWPORTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum FillMode {
    Wireframe = 2,
    Solid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum CullMode {
    None = 1,
    Front,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum LineMode {
    Aliased,
    AlphaAntialiased,
    QuadrilateralWide,
    QuadrilateralNarrow,
}

impl LineMode {
    /// What `MultisampleEnable` and `AntialiasedLineEnable` select.
    pub fn from_flags(multisample: bool, antialiased_line: bool) -> Self {
        match (multisample, antialiased_line) {
            (true, _) => Self::QuadrilateralWide,
            (false, true) => Self::AlphaAntialiased,
            (false, false) => Self::Aliased,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterizerState {
    pub fill_mode: FillMode,
    pub cull_mode: CullMode,
    pub front_counter_clockwise: bool,
    pub depth_bias: f32,
    pub depth_bias_clamp: f32,
    pub slope_scaled_depth_bias: f32,
    pub depth_clip: bool,
    pub line_mode: LineMode,
    /// The samples to rasterise with, whatever the targets have; 0 to follow them.
    pub forced_sample_count: u32,
}

/// Solid, with no culling and no bias.
impl Default for RasterizerState {
    fn default() -> Self {
        Self {
            fill_mode: FillMode::Solid,
            cull_mode: CullMode::None,
            front_counter_clockwise: false,
            depth_bias: 0.0,
            depth_bias_clamp: 0.0,
            slope_scaled_depth_bias: 0.0,
            depth_clip: true,
            line_mode: LineMode::Aliased,
            forced_sample_count: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
    pub min_depth: f32,
    pub max_depth: f32,
}

impl Viewport {
    /// The whole of a target of this size, with depths from 0 to 1.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width: width as f32, height: height as f32, max_depth: 1.0, ..Self::default() }
    }
}
