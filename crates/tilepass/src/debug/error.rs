//! Why a call failed.

use std::fmt;

use super::breach::Breach;
use super::rule_table::Rule;

/// What a call that can fail returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The HRESULT that D3D12 has for a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// `E_INVALIDARG`
    InvalidArgument,
    /// `E_OUTOFMEMORY`
    OutOfMemory,
    /// `E_NOTIMPL`
    NotImplemented,
    /// `E_FAIL`
    Failed,
    /// `DXGI_ERROR_INVALID_CALL`
    InvalidCall,
    /// `DXGI_ERROR_DEVICE_REMOVED`
    DeviceRemoved,
    /// `DXGI_ERROR_DEVICE_HUNG`
    DeviceHung,
    /// `DXGI_ERROR_DRIVER_INTERNAL_ERROR`
    Internal,
}

/// Why a call failed. If that is the program's fault, the same words are in the device's
/// [`InfoQueue`](crate::InfoQueue).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    rule: Option<Rule>,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error { kind, rule: None, message: message.into() }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Error {
        Error { kind, ..self }
    }

    /// The HRESULT that it stands for.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The rule that the call broke, if that is why it failed.
    pub fn rule(&self) -> Option<Rule> {
        self.rule
    }
}

impl From<&Breach> for Error {
    fn from(breach: &Breach) -> Error {
        let kind = match breach.rule() {
            Rule::OutOfMemory | Rule::HeapOutOfMemory | Rule::CommittedOutOfMemory => ErrorKind::OutOfMemory,
            Rule::NotImplemented => ErrorKind::NotImplemented,
            Rule::InternalError => ErrorKind::Internal,
            Rule::DeviceHung => ErrorKind::DeviceHung,
            Rule::ListIsClosed | Rule::ListIsOpen | Rule::AllocatorResetWhileRecording => ErrorKind::Failed,
            Rule::CloseInsidePass | Rule::NestedPass | Rule::EndWithoutBegin | Rule::CallInsidePass => {
                ErrorKind::Failed
            }
            _ => ErrorKind::InvalidArgument,
        };
        Error { kind, rule: Some(breach.rule()), message: breach.to_string() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
