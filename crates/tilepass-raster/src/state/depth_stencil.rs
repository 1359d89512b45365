//! Depth and stencil state.

use strum::FromRepr;
use tilepass_texture::ComparisonFunc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum StencilOp {
    Keep = 1,
    Zero,
    Replace,
    IncrSat,
    DecrSat,
    Invert,
    Incr,
    Decr,
}

/// The stencil test of front faces, or of back faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    pub func: ComparisonFunc,
    pub fail_op: StencilOp,
    pub depth_fail_op: StencilOp,
    pub pass_op: StencilOp,
    pub read_mask: u8,
    pub write_mask: u8,
}

impl StencilFace {
    /// Tests and writes every bit, and changes only what passes.
    pub const fn new(func: ComparisonFunc, pass_op: StencilOp) -> Self {
        let keep = StencilOp::Keep;
        Self { func, fail_op: keep, depth_fail_op: keep, pass_op, read_mask: 0xff, write_mask: 0xff }
    }

    pub fn writes(&self) -> bool {
        self.write_mask != 0 && [self.fail_op, self.depth_fail_op, self.pass_op] != [StencilOp::Keep; 3]
    }
}

/// The default tests nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DepthStencilState {
    /// `None` when depth is disabled, which disables its writes too.
    pub depth_func: Option<ComparisonFunc>,
    pub depth_write: bool,
    /// Front and back, if stencil is enabled.
    pub stencil: Option<[StencilFace; 2]>,
    pub depth_bounds: bool,
}

impl DepthStencilState {
    /// Tests depth and writes it where the test passes.
    pub const fn depth(func: ComparisonFunc) -> Self {
        Self { depth_func: Some(func), depth_write: true, stencil: None, depth_bounds: false }
    }

    pub fn uses_depth(&self) -> bool {
        self.depth_func.is_some() || self.depth_bounds
    }

    pub fn writes_depth(&self) -> bool {
        self.depth_func.is_some() && self.depth_write
    }

    pub fn writes_stencil(&self) -> bool {
        self.stencil.iter().flatten().any(StencilFace::writes)
    }
}
