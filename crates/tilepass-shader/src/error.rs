//! Why a shader is refused or stopped.

use thiserror::Error;

/// Why a shader was refused.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum ShaderError {
    /// The bytes are not a well-formed shader (`E_INVALIDARG`).
    #[error("the shader is corrupt: {0}")]
    Corrupt(String),
    /// The shader is well-formed, but needs something that this device lacks.
    #[error("the shader uses {0}, which tilepass does not support")]
    Unsupported(String),
    /// The shader is past one of the [`limits`](crate::limits).
    #[error("the shader has more than {limit} {what}")]
    TooLarge { what: &'static str, limit: usize },
}

/// Work would keep a GPU busy until it is reset (`DXGI_ERROR_DEVICE_HUNG`).
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("{overrun}")]
pub struct Hung {
    pub overrun: Overrun,
    /// The number of the draw or dispatch, from its [`Environment`](crate::Environment).
    pub work: usize,
}

/// The limit that work has passed.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum Overrun {
    #[error("a shader was still running after {0} instructions")]
    Batch(u64),
    #[error("the long loops of the shaders were still running after {0} instructions in all")]
    LongBatches(u64),
    #[error("it has {count} {what}, and the limit is {limit}")]
    Invocations { count: u64, what: &'static str, limit: u64 },
}

pub(crate) type Result<T, E = ShaderError> = std::result::Result<T, E>;

/// Builds a [`ShaderError::Corrupt`] as `format!` builds a string.
macro_rules! corrupt {
    ($($message:tt)*) => { $crate::error::ShaderError::Corrupt(format!($($message)*)) };
}

/// Builds a [`ShaderError::Unsupported`] as `format!` builds a string.
macro_rules! unsupported {
    ($($feature:tt)*) => { $crate::error::ShaderError::Unsupported(format!($($feature)*)) };
}

pub(crate) use {corrupt, unsupported};

/// Refuses a `count` of `what` that is above `limit`.
pub(crate) fn within_limit(count: usize, limit: usize, what: &'static str) -> Result<()> {
    if count > limit { Err(ShaderError::TooLarge { what, limit }) } else { Ok(()) }
}
