//! The device's class, and the one device that a process has at a time.

use super::sharing::SharedObjects;
use super::{Child, ChildValue, DeviceSettings, GLOBAL_SETTINGS, HasPrivateData, PrivateData};
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Weak;
use tilepass::{Breach, Check, Device, DeviceDesc, Named, RootSignature};

type WeakChild<T> = Weak<Com<Child<T>>>;

pub struct DeviceObject {
    private_data: PrivateData,
    pub shared: SharedObjects,
    /// By identity. To D3D12, root signatures with one description are one object.
    root_signatures: Mutex<HashMap<Vec<u8>, WeakChild<RootSignature>>>,
    pub debug_features: Mutex<D3D12_DEBUG_FEATURE>,
    pub settings: DeviceSettings,
    pub device: Device,
    /// The process that made it.
    process: u32,
}

chains!(DeviceObject: ID3D12Device14_Vtbl, ID3DDestructionNotifier_Vtbl, ID3D12DeviceConfiguration1_Vtbl,
    ID3D12DeviceRemovedExtendedData2_Vtbl, ID3D12InfoQueue1_Vtbl, ID3D12DebugDevice2_Vtbl, ID3D12DebugDevice1_Vtbl);

impl ComClass for DeviceObject {
    fn report(&self, method: &'static str, breach: Breach) {
        self.device.report_breach(method, &breach);
    }

    fn epitaph(&self) -> Option<Epitaph> {
        self.epitaph_for(|| "the device".to_owned())
    }

    /// Programs find out whether the debug layer is on by asking for its interfaces, and then act on its messages.
    /// So checking that is turned on from outside does not show them.
    fn shows(&self, chain: usize, _: u128) -> bool {
        const FIRST_DEBUG_CHAIN: usize = 4;
        chain < FIRST_DEBUG_CHAIN || self.settings.has_debug_layer || GLOBAL_SETTINGS.lock().has_debug_layer
    }
}

impl DeviceObject {
    /// For the device or one of its objects. Released objects are remembered only if rules are checked.
    pub fn epitaph_for(&self, name: impl FnOnce() -> String) -> Option<Epitaph> {
        let report = |method, breach: Breach| match current_device() {
            Some(device) => device.report(method, breach),
            None => {
                breach.print(method);
                tilepass::note_error(method, &breach);
            }
        };
        (self.device.desc().check != Check::Off).then(|| Epitaph { name: name(), report })
    }
}

impl HasPrivateData for DeviceObject {
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn rename(&self, name: &str) {
        self.device.set_name(name);
    }
}

static CURRENT: Mutex<Weak<Com<DeviceObject>>> = Mutex::new(Weak::new());

pub fn current_device() -> Option<ComPtr<DeviceObject>> {
    Com::reference_if_alive(&CURRENT.lock())
}

/// As in D3D12, a program that asks twice gets one device, unless that was removed, is checked otherwise, or was
/// made before a fork.
pub fn open_device() -> ComResult<ComPtr<DeviceObject>> {
    let settings = *GLOBAL_SETTINGS.lock();
    let check = device_desc(settings)?.check;
    let mut current = CURRENT.lock();
    let existing = Com::reference_if_alive(&current);
    if let Some(existing) = &existing
        && existing.process == std::process::id()
        && existing.device.removed_reason().is_none()
        && existing.device.desc().check == check
    {
        return Ok(existing.reference());
    }
    let object = independent_device(settings)?;
    *current = object.downgrade();
    drop(current);
    Ok(object)
}

fn device_desc(settings: DeviceSettings) -> ComResult<DeviceDesc> {
    let check = if settings.has_debug_layer { Check::All } else { Check::Off };
    DeviceDesc::default().with_check(check).with_environment().map_err(|why| invalid(why.to_string()))
}

/// A new device, which `D3D12CreateDevice` does not hand out again.
pub fn independent_device(settings: DeviceSettings) -> ComResult<ComPtr<DeviceObject>> {
    let device = Device::new(&device_desc(settings)?).map_err(|why| invalid(why.to_string()))?;
    device.info_queue().set_debug_break(debug_break);
    #[cfg(windows)]
    device.info_queue().set_debug_output(crate::com::output_debug_string);
    Ok(Com::create(DeviceObject {
        private_data: PrivateData::default(),
        shared: SharedObjects::default(),
        root_signatures: Mutex::default(),
        debug_features: Mutex::default(),
        settings,
        device,
        process: std::process::id(),
    }))
}

/// The program is ending, so its callbacks may be gone, and stopping in the debugger would help nobody.
pub fn disconnect_program() {
    if let Some(leaked) = current_device() {
        leaked.device.info_queue().disconnect();
    }
}

pub fn report_leaks() {
    if let Some(leaked) = current_device() {
        leaked.device.note_live_objects();
    }
}

impl Com<DeviceObject> {
    pub fn intern(&self, signature: RootSignature) -> ComPtr<Child<RootSignature>> {
        let mut known = self.root_signatures.lock();
        if known.len() == known.capacity() {
            known.retain(|_, object| object.strong_count() > 0);
        }
        let entry = known.entry(signature.identity().to_vec()).or_default();
        let object = Com::reference_if_alive(entry).unwrap_or_else(|| Child::create(self, signature));
        *entry = object.downgrade();
        object
    }

    /// The shape of every creation call. With no `out` the object is made and dropped, and the answer is S_FALSE.
    pub unsafe fn make<T: ChildValue>(
        &self,
        iid: *const GUID,
        out: *mut Unknown,
        make: impl FnOnce() -> ComResult<T>,
    ) -> ComResult
    where
        Child<T>: InterfaceChains,
    {
        clear(out);
        Child::create(self, make()?).query(iid, out)
    }
}
