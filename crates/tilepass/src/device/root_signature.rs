//! Making root signatures.

use std::sync::Arc;

use super::handle::handle;
use super::interface::Device;
use super::rules;
use crate::debug::{Result, RuleResult};
use crate::desc::RootSignatureDesc;
use crate::objects::RootSignatureData;

handle! {
    /// `ID3D12RootSignature`
    RootSignature(RootSignatureData)
}

impl RootSignature {
    /// In the form of version 1.1, whichever it was made from.
    pub fn desc(&self) -> &RootSignatureDesc {
        &self.data().desc
    }

    /// Bytes that are equal for root signatures that D3D12 treats as one.
    pub fn identity(&self) -> &[u8] {
        &self.data().canonical
    }
}

impl Device {
    /// From a description, with no need to serialise it.
    pub fn create_root_signature(&self, desc: &RootSignatureDesc) -> Result<RootSignature> {
        self.make_root_signature(|| RootSignatureData::new(desc.clone()))
    }

    /// From a serialised root signature, or a shader with one embedded.
    pub fn create_root_signature_from_blob(&self, blob: &[u8]) -> Result<RootSignature> {
        self.make_root_signature(|| RootSignatureData::from_blob(blob))
    }

    fn make_root_signature(&self, read: impl FnOnce() -> RuleResult<Arc<RootSignatureData>>) -> Result<RootSignature> {
        self.core.create("CreateRootSignature", || {
            let data = read()?;
            rules::gpu::root_signature(&self.core.desc.gpu, &data)?;
            Ok(RootSignature::adopt(&self.core, data))
        })
    }
}
