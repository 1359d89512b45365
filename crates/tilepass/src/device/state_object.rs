//! The program's handle on a state object.

use std::sync::Arc;

use super::core::DeviceCore;
use super::handle::handle;
use crate::debug::breach;
use crate::desc::SHADER_IDENTIFIER_BYTES;
use crate::objects::{StateObjectData, identifier_of};

handle! {
    /// `ID3D12StateObject`
    StateObject(StateObjectData)
}

impl StateObject {
    pub(super) fn new(device: &Arc<DeviceCore>, data: StateObjectData) -> StateObject {
        StateObject::adopt(device, data)
    }

    /// What a shader record starts with, for a ray generation, miss or callable shader, or a hit group.
    pub fn shader_identifier(&self, name: &str) -> Option<[u8; SHADER_IDENTIFIER_BYTES]> {
        let id = self.data().ids.get(name);
        let missing = || breach!(ShaderIdentifier, "{self:?} has none for {name:?}");
        self.device().note(&"GetShaderIdentifier", || id.map(drop).ok_or_else(missing));
        id.copied().map(identifier_of)
    }

    /// Whether it has a shader of this name, which for a part of a hit group is like `group::closesthit`.
    pub fn has_shader(&self, name: &str) -> bool {
        let exports = &self.data().exports;
        match name.rsplit_once("::").filter(|(_, part)| ["closesthit", "anyhit", "intersection"].contains(part)) {
            Some((group, _)) => exports.groups.iter().any(|own| own.name == group),
            None => exports.shaders.iter().any(|shader| shader.names.iter().any(|own| own == name)),
        }
    }
}
