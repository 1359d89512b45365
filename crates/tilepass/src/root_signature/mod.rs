//! Root signatures: their description and serialised form, and how shaders find their resources through them.

mod arguments;
mod blob;
mod desc;
mod routes;

pub(crate) use arguments::{RootArgument, RootArguments};
pub use desc::*;
pub(crate) use routes::{Registers, Route};

use crate::device::Device;
use crate::error::Result;
use crate::object::{Object, handle};
use crate::rules::{self, Check};
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct RootSignatureData {
    pub object: Object,
    pub desc: RootSignatureDesc,
    registers: Vec<Registers>,
    /// For each parameter, where its words start.
    starts: Vec<usize>,
    /// The description in one spelling, to compare by.
    canonical: Vec<u8>,
}

impl RootSignatureData {
    fn new(desc: RootSignatureDesc) -> Check<Arc<RootSignatureData>> {
        rules::root_signatures::description(&desc)?;
        rules::root_signatures::cost(&desc)?;
        let start =
            |next: &mut usize, parameter: &RootParameter| Some(std::mem::replace(next, *next + parameter.words()));
        Ok(Arc::new(RootSignatureData {
            object: Object::new("root signature"),
            registers: desc.registers(),
            starts: desc.parameters.iter().scan(0, start).collect(),
            canonical: blob::write_part(&desc, RootSignatureVersion::V1_1),
            desc,
        }))
    }

    /// From the contents of an `RTS0` part.
    pub fn from_part(part: &[u8]) -> Check<Arc<RootSignatureData>> {
        RootSignatureData::new(blob::read_part(part)?.0)
    }

    /// To D3D12, root signatures with one description are one object.
    pub fn is_same(&self, other: &RootSignatureData) -> bool {
        std::ptr::eq(self, other) || self.canonical == other.canonical
    }

    pub fn parameter(&self, index: u32) -> Option<&RootParameterKind> {
        self.desc.parameters.get(index as usize).map(|parameter| &parameter.kind)
    }

    /// Where a parameter's words lie among the root's, if it is constants.
    pub fn constants(&self, index: u32) -> Option<Range<usize>> {
        let &RootParameterKind::Constants { count, .. } = self.parameter(index)? else { return None };
        Some(self.starts[index as usize]..self.starts[index as usize] + count as usize)
    }
}

handle! {
    /// `ID3D12RootSignature`
    RootSignature(RootSignatureData)
}

impl RootSignature {
    pub fn desc(&self) -> &RootSignatureDesc {
        &self.data().desc
    }

    /// Bytes that are equal for root signatures that D3D12 treats as one.
    pub fn identity(&self) -> &[u8] {
        &self.data().canonical
    }
}

impl Device {
    pub fn create_root_signature(&self, desc: &RootSignatureDesc) -> Result<RootSignature> {
        self.core.create("CreateRootSignature", || {
            Ok(RootSignature::adopt(&self.core, RootSignatureData::new(desc.clone())?))
        })
    }

    /// From a serialised root signature, or a shader with one embedded.
    pub fn create_root_signature_from_blob(&self, blob: &[u8]) -> Result<RootSignature> {
        self.core.create("CreateRootSignature", || {
            Ok(RootSignature::adopt(&self.core, RootSignatureData::from_part(blob::part_of(blob)?)?))
        })
    }
}
