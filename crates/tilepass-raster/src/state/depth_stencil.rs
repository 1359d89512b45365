//! Depth and stencil state.

use strum::FromRepr;
use tilepass_texture::ComparisonFunc;

/// `D3D12_STENCIL_OP`: what becomes of a stored stencil value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum StencilOp {
    /// Leaves it.
    Keep = 1,
    /// Sets it to 0.
    Zero,
    /// Sets it to the reference.
    Replace,
    /// Adds 1, up to 255.
    IncrSat,
    /// Subtracts 1, down to 0.
    DecrSat,
    /// Flips its bits.
    Invert,
    /// Adds 1, wrapping round.
    Incr,
    /// Subtracts 1, wrapping round.
    Decr,
}

/// The stencil test of front faces, or of back faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    /// How the reference is compared with the stored value.
    pub func: ComparisonFunc,
    /// Applies where the stencil test fails.
    pub fail_op: StencilOp,
    /// Applies where the stencil test passes and the depth test fails.
    pub depth_fail_op: StencilOp,
    /// Applies where both tests pass.
    pub pass_op: StencilOp,
    /// The bits that are compared.
    pub read_mask: u8,
    /// The bits that may be written.
    pub write_mask: u8,
}

impl StencilFace {
    /// Tests and writes every bit, and changes only what passes.
    pub const fn new(func: ComparisonFunc, pass_op: StencilOp) -> Self {
        let keep = StencilOp::Keep;
        Self { func, fail_op: keep, depth_fail_op: keep, pass_op, read_mask: 0xff, write_mask: 0xff }
    }

    /// Whether it can change a stored value.
    pub fn writes(&self) -> bool {
        self.write_mask != 0 && [self.fail_op, self.depth_fail_op, self.pass_op] != [StencilOp::Keep; 3]
    }
}

/// `D3D12_DEPTH_STENCIL_DESC2`. The default tests nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DepthStencilState {
    /// `None` when depth is disabled, which disables its writes too.
    pub depth_func: Option<ComparisonFunc>,
    /// Whether depth is written where the tests pass.
    pub depth_write: bool,
    /// Front and back, if stencil is enabled.
    pub stencil: Option<[StencilFace; 2]>,
    /// Whether the depth bounds test is enabled.
    pub depth_bounds: bool,
}

impl DepthStencilState {
    /// Tests depth and writes it where the test passes.
    pub const fn depth(func: ComparisonFunc) -> Self {
        Self { depth_func: Some(func), depth_write: true, stencil: None, depth_bounds: false }
    }

    /// Whether the depth test or the depth bounds test is enabled.
    pub fn uses_depth(&self) -> bool {
        self.depth_func.is_some() || self.depth_bounds
    }

    /// Whether a draw can change depth.
    pub fn writes_depth(&self) -> bool {
        self.depth_func.is_some() && self.depth_write
    }

    /// Whether a draw can change stencil.
    pub fn writes_stencil(&self) -> bool {
        self.stencil.iter().flatten().any(StencilFace::writes)
    }
}
