//! Making and resetting command allocators.

use super::handle::handle;
use super::interface::Device;
use crate::debug::{Result, require};
use crate::desc::CommandListType;
use crate::objects::AllocatorData;

handle! {
    /// `ID3D12CommandAllocator`
    CommandAllocator(AllocatorData)
}

impl Device {
    /// An allocator for lists of this type.
    pub fn create_command_allocator(&self, kind: CommandListType) -> Result<CommandAllocator> {
        self.core.alive()?;
        Ok(CommandAllocator::adopt(&self.core, AllocatorData::new(kind)))
    }
}

impl CommandAllocator {
    /// Ends the life of all that was recorded into it. It fails while a list is recording.
    pub fn reset(&self) -> Result<()> {
        let data = self.data();
        self.device().note(&"Reset", || {
            require!(
                !data.object.is_in_flight(),
                AllocatorResetInFlight,
                "the program has not seen a queue finish a list of {}",
                data.object
            );
            Ok(())
        });
        self.device().attempt("Reset", || data.reset())
    }
}
