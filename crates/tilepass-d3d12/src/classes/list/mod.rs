//! Command lists. Each file holds the interfaces that are mostly about its subject.

mod barriers;
mod commands;
mod render_passes;
mod state;
mod transfers;

use super::pipeline::PipelineObject;
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, ChildValue, optional};
use parking_lot::{RwLock, RwLockReadGuard};
use tilepass::{Breach, CommandList, Device, Named, PipelineState};

/// A list is not free-threaded, but using it from two threads at once must not corrupt it.
pub struct ListObject(RwLock<CommandList>);

chains!(Child<ListObject>: ID3D12GraphicsCommandList10_Vtbl, ID3DDestructionNotifier_Vtbl);

impl ChildValue for ListObject {
    fn rename(&self, name: &str) {
        self.0.read().set_name(name);
    }

    fn describe(&self) -> String {
        format!("{:?}", *self.0.read())
    }

    fn report(&self, _: &Device, method: &'static str, breach: Breach) {
        self.0.write().report_breach(method, breach);
    }
}

impl ListObject {
    pub fn new(list: CommandList) -> ListObject {
        ListObject(RwLock::new(list))
    }

    /// The list, to be executed.
    pub fn closed(&self) -> ComResult<RwLockReadGuard<'_, CommandList>> {
        self.0.try_read().ok_or_else(|| invalid("a list is being recorded while it is executed"))
    }

    fn record(&self, call: impl FnOnce(&mut CommandList)) -> ComResult {
        call(&mut self.0.write());
        Ok(())
    }
}

pub unsafe fn initial_pipeline<'a>(pointer: Unknown) -> ComResult<Option<&'a PipelineState>> {
    Ok(optional::<PipelineObject>(pointer, "the pipeline")?.map(|pipeline| &pipeline.state))
}

impl ID3D12CommandList for Com<Child<ListObject>> {
    unsafe fn GetType(&self) -> ComResult<D3D12_COMMAND_LIST_TYPE> {
        Ok(self.0.read().kind() as _)
    }
}
