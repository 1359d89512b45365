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
pub const NAME_ALREADY_EXISTS: HRESULT = 0x887a_002c_u32 as _;
pub const ALREADY_EXISTS: HRESULT = 0x887a_0036_u32 as _;
pub const DRIVER_VERSION_MISMATCH: HRESULT = 0x887e_0002_u32 as _;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// Nothing is left to say: the device has reported it, or it is no fault of the program's.
    Code(HRESULT),
    /// An argument cannot be put to the safe API.
    Invalid(Rule, String),
    /// The method as a whole, or the feature named.
    NotImplemented(Option<&'static str>),
    Panic,
}

pub fn invalid(what: impl Into<String>) -> Failure {
    Failure::Invalid(Rule::InvalidArgument, what.into())
}

pub fn not_implemented(feature: &'static str) -> Failure {
    Failure::NotImplemented(Some(feature))
}

impl Failure {
    pub fn code(&self) -> HRESULT {
        match self {
            Failure::Code(code) => *code,
            Failure::Invalid(..) => E_INVALIDARG,
            Failure::NotImplemented(_) => E_NOTIMPL,
            Failure::Panic => E_FAIL,
        }
    }

    /// What the program has yet to be told.
    pub fn breach(&self) -> Option<Breach> {
        let (rule, what) = match self {
            Failure::Code(_) => return None,
            Failure::Invalid(rule, what) => (*rule, what.clone()),
            Failure::NotImplemented(None) => (Rule::NotImplemented, "this method is not implemented".into()),
            Failure::NotImplemented(Some(what)) => (Rule::NotImplemented, format!("there is no support for {what}")),
            Failure::Panic => (Rule::InternalError, "the call panicked".into()),
        };
        Some(Breach::new(rule, what))
    }
}

/// Gives the failure to convert an argument the rule that D3D12 has for that argument.
pub trait Under {
    fn under(self, rule: Rule) -> Self;
}

impl<T> Under for Outcome<T> {
    fn under(self, rule: Rule) -> Self {
        self.map_err(|failure| match failure {
            Failure::Invalid(Rule::InvalidArgument, what) => Failure::Invalid(rule, what),
            other => other,
        })
    }
}

impl From<ErrorKind> for Failure {
    fn from(kind: ErrorKind) -> Self {
        Failure::Code(match kind {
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

impl From<tilepass::Error> for Failure {
    fn from(error: tilepass::Error) -> Self {
        error.kind().into()
    }
}

pub fn status(outcome: Outcome) -> HRESULT {
    outcome.map_or_else(|failure| failure.code(), |()| S_OK)
}
