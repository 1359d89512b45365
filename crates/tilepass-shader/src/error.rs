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

/// A shader ran past its instruction limit (`DXGI_ERROR_DEVICE_HUNG`).
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("a shader was still running after {limit} instructions")]
pub struct Hung {
    pub limit: u64,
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
