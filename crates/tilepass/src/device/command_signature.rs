//! Making command signatures.

use super::handle::handle;
use super::interface::Device;
use super::root_signature::RootSignature;
use super::rules;
use crate::command::CommandSignatureData;
use crate::debug::Result;
use crate::desc::IndirectArgument;
use crate::identity::Object;

handle! {
    /// `ID3D12CommandSignature`
    CommandSignature(CommandSignatureData)
}

impl Device {
    /// `stride` is the bytes from one command to the next. The root signature is needed if root arguments are set.
    pub fn create_command_signature(
        &self,
        stride: u32,
        arguments: &[IndirectArgument],
        root_signature: Option<&RootSignature>,
    ) -> Result<CommandSignature> {
        self.core.create("CreateCommandSignature", || {
            let root_signature = root_signature.map(|signature| &**signature.data());
            let (&work, settings) = rules::creation::command_signature(stride, arguments, root_signature)?;
            let object = Object::new("command signature");
            let data = CommandSignatureData { object, stride, settings: settings.to_vec(), work };
            Ok(CommandSignature::adopt(&self.core, data))
        })
    }
}
