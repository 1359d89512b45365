//! Making root signatures.

use super::handle::handle;
use super::interface::Device;
use crate::debug::Result;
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
        self.core.create("CreateRootSignature", || {
            Ok(RootSignature::adopt(&self.core, RootSignatureData::new(desc.clone())?))
        })
    }

    /// From a serialised root signature, or a shader with one embedded.
    pub fn create_root_signature_from_blob(&self, blob: &[u8]) -> Result<RootSignature> {
        self.core
            .create("CreateRootSignature", || Ok(RootSignature::adopt(&self.core, RootSignatureData::from_blob(blob)?)))
    }
}
