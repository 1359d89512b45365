//! Rasteriser state and viewports.

use strum::FromRepr;

pub const MAX_VIEWPORTS: usize = 16;

/// `D3D12_FILL_MODE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum FillMode {
    /// Draws the edges of triangles as lines.
    Wireframe = 2,
    /// Fills triangles.
    Solid,
}

/// `D3D12_CULL_MODE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum CullMode {
    /// Draws all triangles.
    None = 1,
    /// Drops those that face the viewer.
    Front,
    /// Drops those that face away.
    Back,
}

/// `D3D12_LINE_RASTERIZATION_MODE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum LineMode {
    /// One pixel for each column or row, by the diamond rule.
    Aliased,
    /// Alpha falls off towards the line's sides.
    AlphaAntialiased,
    /// A rectangle 1.4 pixels wide.
    QuadrilateralWide,
    /// A rectangle 1 pixel wide.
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

/// `D3D12_RASTERIZER_DESC2`
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterizerState {
    /// Whether triangles are filled.
    pub fill_mode: FillMode,
    /// Which triangles are dropped.
    pub cull_mode: CullMode,
    /// Whether a triangle whose vertices run counter-clockwise on the screen faces the viewer.
    pub front_counter_clockwise: bool,
    /// Added to depth, in the smallest steps of the depth format.
    pub depth_bias: f32,
    /// The largest bias, or if negative the smallest; 0 for no limit.
    pub depth_bias_clamp: f32,
    /// Multiplies a triangle's greatest depth slope, which is then added to the bias.
    pub slope_scaled_depth_bias: f32,
    /// Whether primitives are clipped at the near and the far plane.
    pub depth_clip: bool,
    /// How lines are rasterised.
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

/// The arguments of `RSSetDepthBias`, which take the place of a [`RasterizerState`]'s.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthBias {
    /// [`RasterizerState::depth_bias`]
    pub constant: f32,
    /// [`RasterizerState::depth_bias_clamp`]
    pub clamp: f32,
    /// [`RasterizerState::slope_scaled_depth_bias`]
    pub slope_scale: f32,
}

/// `D3D12_VIEW_INSTANCE_LOCATION`. Both are added to what the shaders choose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ViewInstanceLocation {
    /// `ViewportArrayIndex`
    pub viewport: u32,
    /// `RenderTargetArrayIndex`
    pub slice: u32,
}

/// `D3D12_VIEWPORT`, in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    /// `TopLeftX`
    pub left: f32,
    /// `TopLeftY`
    pub top: f32,
    /// `Width`
    pub width: f32,
    /// `Height`
    pub height: f32,
    /// The depth of the near plane.
    pub min_depth: f32,
    /// The depth of the far plane.
    pub max_depth: f32,
}

impl Viewport {
    /// The whole of a target of this size, with depths from 0 to 1.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width: width as f32, height: height as f32, max_depth: 1.0, ..Self::default() }
    }
}
