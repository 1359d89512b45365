//! State objects.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, ChildValue, object};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use tilepass::{Named, SHADER_IDENTIFIER_BYTES, StateObject};

pub struct RayStateObject {
    state: StateObject,
    /// Those that the program has been given pointers to.
    identifiers: Mutex<HashMap<String, Box<[u8; SHADER_IDENTIFIER_BYTES]>>>,
    /// Only remembered, since shaders here take nothing from that stack.
    stack_size: AtomicU64,
}

chains!(Child<RayStateObject>: ID3D12StateObject_Vtbl, ID3DDestructionNotifier_Vtbl, ID3D12StateObjectProperties_Vtbl);

impl ChildValue for RayStateObject {
    fn rename(&self, name: &str) {
        self.state.set_name(name);
    }

    fn describe(&self) -> String {
        format!("{:?}", self.state)
    }
}

impl RayStateObject {
    pub fn new(state: StateObject) -> RayStateObject {
        RayStateObject { state, identifiers: Mutex::default(), stack_size: 0.into() }
    }
}

pub unsafe fn state_object<'a>(pointer: Unknown) -> ComResult<&'a StateObject> {
    Ok(&object::<RayStateObject>(pointer, "the state object")?.state)
}

impl ID3D12StateObject for Com<Child<RayStateObject>> {}

impl ID3D12StateObjectProperties for Com<Child<RayStateObject>> {
    unsafe fn GetShaderIdentifier(&self, name: PCWSTR) -> ComResult<Unknown> {
        let name = wide_string(name, "the name")?;
        let Some(identifier) = self.state.shader_identifier(&name) else { return Ok(std::ptr::null_mut()) };
        Ok(self.identifiers.lock().entry(name).or_insert_with(|| Box::new(identifier)).as_mut_ptr().cast())
    }

    unsafe fn GetShaderStackSize(&self, name: PCWSTR) -> ComResult<u64> {
        const NO_SUCH_SHADER: u64 = 0xffff_ffff;
        Ok(if self.state.has_shader(&wide_string(name, "the name")?) { 0 } else { NO_SUCH_SHADER })
    }

    unsafe fn GetPipelineStackSize(&self) -> ComResult<u64> {
        Ok(self.stack_size.load(Relaxed))
    }

    unsafe fn SetPipelineStackSize(&self, size: u64) -> ComResult {
        if size < u32::MAX.into() {
            self.stack_size.store(size, Relaxed);
        }
        Ok(())
    }
}
