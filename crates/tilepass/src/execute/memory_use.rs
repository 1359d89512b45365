//! What the shaders of a chain reach in memory, which decides where the chain must be cut.

use rustc_hash::FxHashSet;
use tilepass_texture::ResourceId;

use crate::access::ResourceAccess;
use crate::desc::BarrierAccess;

#[derive(Default)]
pub(super) struct MemoryUse {
    pub textures: FxHashSet<ResourceId>,
    /// Some resources are chosen by the shaders themselves.
    pub is_open_ended: bool,
    /// There are UAVs or stream-output buffers.
    pub may_write: bool,
}

impl MemoryUse {
    /// `is_local` says that the resource is a local surface of the pass, where tiles keep to their own pixels.
    pub fn add(&mut self, access: &ResourceAccess, is_local: bool) {
        self.may_write |= !is_local && access.usage == BarrierAccess::UNORDERED_ACCESS;
        if access.resource.texture.is_some() {
            self.textures.insert(access.resource.id());
        }
    }
}
