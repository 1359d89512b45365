//! A root signature, ready for lists and pipelines.

use std::ops::Range;
use std::sync::Arc;

use super::routes::RegisterRange;
use super::{root_signature_blob as blob, root_signature_rules};
use crate::debug::RuleResult;
use crate::desc::{RootParameter, RootParameterKind, RootSignatureDesc, RootSignatureVersion};
use crate::identity::Object;

pub(crate) struct RootSignatureData {
    pub object: Object,
    pub desc: RootSignatureDesc,
    pub registers: Vec<RegisterRange>,
    /// For each parameter, where its words start.
    starts: Vec<usize>,
    /// The description in one spelling, to compare by.
    pub canonical: Vec<u8>,
}

impl RootSignatureData {
    pub fn new(desc: RootSignatureDesc) -> RuleResult<Arc<RootSignatureData>> {
        root_signature_rules::description(&desc)?;
        root_signature_rules::cost(&desc)?;
        Ok(RootSignatureData::of_valid(desc))
    }

    /// The parameters of each in turn, as a ray-tracing shader sees its global and its local one.
    pub fn joined<'a>(parts: impl Iterator<Item = &'a RootSignatureData>) -> RuleResult<Arc<RootSignatureData>> {
        let mut desc = RootSignatureDesc::default();
        for part in parts {
            desc.parameters.extend_from_slice(&part.desc.parameters);
            desc.static_samplers.extend_from_slice(&part.desc.static_samplers);
            desc.flags |= part.desc.flags;
        }
        root_signature_rules::description(&desc)?;
        Ok(RootSignatureData::of_valid(desc))
    }

    fn of_valid(desc: RootSignatureDesc) -> Arc<RootSignatureData> {
        let start =
            |next: &mut usize, parameter: &RootParameter| Some(std::mem::replace(next, *next + parameter.words()));
        Arc::new(RootSignatureData {
            object: Object::new("root signature"),
            registers: desc.registers(),
            starts: desc.parameters.iter().scan(0, start).collect(),
            canonical: blob::write_part(&desc, RootSignatureVersion::V1_1),
            desc,
        })
    }

    /// From a serialised root signature, or a shader with one embedded.
    pub fn from_blob(bytes: &[u8]) -> RuleResult<Arc<RootSignatureData>> {
        RootSignatureData::from_part(blob::part_of(bytes)?)
    }

    /// From the contents of an `RTS0` part.
    pub fn from_part(part: &[u8]) -> RuleResult<Arc<RootSignatureData>> {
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
