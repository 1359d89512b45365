//! How a method ends, and the HRESULT for it.

use crate::declarations::HRESULT;
use tilepass::{Breach, ErrorKind, Rule};

pub const S_OK: HRESULT = 0;
pub const S_FALSE: HRESULT = 1;
pub const E_NOTIMPL: HRESULT = 0x8000_4001_u32 as _;
pub const E_NOINTERFACE: HRESULT = 0x8000_4002_u32 as _;
pub const E_POINTER: HRESULT = 0x8000_4003_u32 as _;
pub const E_FAIL: HRESULT = 0x8000_4005_u32 as _;
pub const E_OUTOFMEMORY: HRESULT = 0x8007_000e_u32 as _;
pub const E_INVALIDARG: HRESULT = 0x8007_0057_u32 as _;
pub const INVALID_CALL: HRESULT = 0x887a_0001_u32 as _;
pub const NOT_FOUND: HRESULT = 0x887a_0002_u32 as _;
pub const MORE_DATA: HRESULT = 0x887a_0003_u32 as _;
pub const UNSUPPORTED: HRESULT = 0x887a_0004_u32 as _;
pub const DEVICE_REMOVED: HRESULT = 0x887a_0005_u32 as _;
pub const DEVICE_HUNG: HRESULT = 0x887a_0006_u32 as _;
pub const DRIVER_INTERNAL_ERROR: HRESULT = 0x887a_0020_u32 as _;
pub const NOT_CURRENTLY_AVAILABLE: HRESULT = 0x887a_0022_u32 as _;
pub const NAME_ALREADY_EXISTS: HRESULT = 0x887a_002c_u32 as _;
pub const ALREADY_EXISTS: HRESULT = 0x887a_0036_u32 as _;
pub const ADAPTER_NOT_FOUND: HRESULT = 0x887e_0001_u32 as _;
pub const DRIVER_VERSION_MISMATCH: HRESULT = 0x887e_0002_u32 as _;

pub type ComResult<T = ()> = Result<T, ComFailure>;

pub enum ComFailure {
    /// Needs no message: the device has reported it already, or the program did nothing wrong.
    Code(HRESULT),
    /// An argument cannot be converted for the safe API.
    Invalid(Rule, String),
    /// An argument is an object that has been released.
    Released(String),
    /// The method as a whole, or the feature named.
    NotImplemented(Option<&'static str>),
    Panic,
}

pub fn invalid(what: impl Into<String>) -> ComFailure {
    ComFailure::Invalid(Rule::InvalidArgument, what.into())
}

/// Fails under `rule` unless the condition holds.
pub fn ensure(holds: bool, rule: Rule, what: impl FnOnce() -> String) -> ComResult {
    if holds { Ok(()) } else { Err(ComFailure::Invalid(rule, what())) }
}

pub fn not_implemented(feature: &'static str) -> ComFailure {
    ComFailure::NotImplemented(Some(feature))
}

impl ComFailure {
    pub fn code(&self) -> HRESULT {
        match self {
            ComFailure::Code(code) => *code,
            ComFailure::Invalid(..) | ComFailure::Released(_) => E_INVALIDARG,
            ComFailure::NotImplemented(_) => E_NOTIMPL,
            ComFailure::Panic => E_FAIL,
        }
    }

    /// The breach to report, unless it needs no message.
    pub fn breach(&self) -> Option<Breach> {
        let (rule, what) = match self {
            ComFailure::Code(_) => return None,
            ComFailure::Invalid(rule, what) => (*rule, what.clone()),
            ComFailure::Released(what) => (Rule::ReleasedArgument, what.clone()),
            ComFailure::NotImplemented(None) => (Rule::NotImplemented, "this method is not implemented".into()),
            ComFailure::NotImplemented(Some(what)) => (Rule::NotImplemented, format!("there is no support for {what}")),
            ComFailure::Panic => (Rule::InternalError, "the call panicked".into()),
        };
        Some(Breach::new(rule, what))
    }
}

/// Gives the failure to convert an argument the rule that D3D12 has for that argument.
pub trait UnderRule {
    fn under(self, rule: Rule) -> Self;
}

impl<T> UnderRule for ComResult<T> {
    fn under(self, rule: Rule) -> Self {
        self.map_err(|failure| match failure {
            ComFailure::Invalid(Rule::InvalidArgument, what) => ComFailure::Invalid(rule, what),
            other => other,
        })
    }
}

impl From<ErrorKind> for ComFailure {
    fn from(kind: ErrorKind) -> Self {
        ComFailure::Code(match kind {
            ErrorKind::InvalidArgument => E_INVALIDARG,
            ErrorKind::OutOfMemory => E_OUTOFMEMORY,
            ErrorKind::NotImplemented => E_NOTIMPL,
            ErrorKind::InvalidCall => INVALID_CALL,
            ErrorKind::DeviceRemoved => DEVICE_REMOVED,
            ErrorKind::DeviceHung => DEVICE_HUNG,
            ErrorKind::Internal => DRIVER_INTERNAL_ERROR,
            _ => E_FAIL,
        })
    }
}

impl From<tilepass::Error> for ComFailure {
    fn from(error: tilepass::Error) -> Self {
        error.kind().into()
    }
}

pub fn status(outcome: ComResult) -> HRESULT {
    outcome.map_or_else(|failure| failure.code(), |()| S_OK)
}
