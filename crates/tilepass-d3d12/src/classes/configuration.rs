//! Device factories, and the calls that they and devices share with the library's exports.

use super::removal::RemovalSettings;
use super::{Blob, Deserializer, supports_level};
use crate::com::*;
use crate::convert::root_signatures;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{
    DebugController, DeviceObject, DeviceSettings, GLOBAL_SETTINGS, SharedSettings, independent_device,
};
use parking_lot::Mutex;
use std::ffi::c_void;
use tilepass::{RootSignatureDesc, RootSignatureVersion};

const CLSID_DEBUG: u128 = 0xf2352aeb_dd84_49fe_b97b_a9dcfdcc1b4f;
const CLSID_REMOVAL: u128 = 0x4a75bbc4_9ff4_4ad8_9f18_abae84dc5ff2;
const CLSID_SDK_CONFIGURATION: u128 = 0x7cda6aca_a03e_49c8_9458_0334d20e07ce;
const CLSID_DEVICE_FACTORY: u128 = 0x114863bf_c386_4aee_b39d_8f0bbb062955;
const EXPERIMENTAL_SHADER_MODELS: u128 = 0x76f5573e_f13a_40f5_b297_81ce9e18933f;

/// `D3D12GetInterface`, with the settings that the object is to change.
pub unsafe fn get_interface(
    settings: &SharedSettings,
    class: *const GUID,
    iid: *const GUID,
    out: *mut Unknown,
) -> ComResult {
    clear(out);
    match required(class, "the class ID")?.value() {
        CLSID_DEBUG => Com::create(DebugController(settings.clone())).query(iid, out),
        CLSID_REMOVAL => Com::create(RemovalSettings(settings.clone())).query(iid, out),
        CLSID_SDK_CONFIGURATION => Com::create(SdkConfiguration).query(iid, out),
        CLSID_DEVICE_FACTORY => Com::create(DeviceFactory::default()).query(iid, out),
        _ => {
            note_missing_interface(required(iid, "the interface ID")?.value());
            Err(ComFailure::Code(E_NOINTERFACE))
        }
    }
}

/// `D3D12GetDebugInterface`, which knows the class by the interface.
pub unsafe fn get_debug_interface(iid: *const GUID, out: *mut Unknown) -> ComResult {
    let is_removal = iid
        .as_ref()
        .map(GUID::value)
        .is_some_and(|iid| iid != IID_IUNKNOWN.value() && ID3D12DeviceRemovedExtendedDataSettings2_Vtbl::offers(iid));
    get_interface(&GLOBAL_SETTINGS, &guid(if is_removal { CLSID_REMOVAL } else { CLSID_DEBUG }), iid, out)
}

/// Unsigned shaders are always accepted, and there is no other experiment.
pub unsafe fn enable_experiments(settings: &SharedSettings, count: u32, features: *const GUID) -> ComResult {
    let mut features = array(features, count, "features")?.iter().map(GUID::value);
    if let Some(feature) = features.find(|&feature| feature != EXPERIMENTAL_SHADER_MODELS) {
        note_refusal(&format!("experimental feature {feature:032x}"));
        return Err(ComFailure::Code(E_NOINTERFACE));
    }
    settings.lock().has_experimental_shader_models = count > 0;
    Ok(())
}

/// The reason for a failure goes into the `error` blob, or into a message if the program takes none.
pub unsafe fn serialize(
    blob: *mut Unknown,
    error: *mut Unknown,
    read: impl FnOnce() -> ComResult<(RootSignatureDesc, RootSignatureVersion)>,
) -> ComResult {
    clear(error);
    output(blob, "the blob")?;
    match read().and_then(|(desc, version)| desc.serialize(version).map_err(|why| invalid(why.to_string()))) {
        Ok(bytes) => Blob::give(bytes, blob),
        Err(ComFailure::Invalid(_, why)) if !error.is_null() => {
            Blob::give(format!("{why}\n\0").into_bytes(), error).and(Err(ComFailure::Code(E_INVALIDARG)))
        }
        Err(failure) => Err(failure),
    }
}

/// This library stands in for every version of the Agility SDK.
struct SdkConfiguration;

chains!(SdkConfiguration: ID3D12SDKConfiguration1_Vtbl);

impl ComClass for SdkConfiguration {}

impl ID3D12SDKConfiguration for Com<SdkConfiguration> {
    unsafe fn SetSDKVersion(&self, _: u32, _: PCSTR) -> ComResult {
        Ok(())
    }
}

impl ID3D12SDKConfiguration1 for Com<SdkConfiguration> {
    unsafe fn CreateDeviceFactory(&self, _: u32, _: PCSTR, iid: *const GUID, out: *mut Unknown) -> ComResult {
        Com::create(DeviceFactory::default()).query(iid, out)
    }

    unsafe fn FreeUnusedSDKs(&self) -> ComResult {
        Ok(())
    }
}

#[derive(Default)]
struct DeviceFactory {
    settings: SharedSettings,
    /// They matter only to drivers that cannot make independent devices.
    flags: Mutex<D3D12_DEVICE_FACTORY_FLAGS>,
}

chains!(DeviceFactory: ID3D12DeviceFactory_Vtbl, ID3D12DeviceConfiguration1_Vtbl);

impl ComClass for DeviceFactory {}

impl ID3D12DeviceFactory for Com<DeviceFactory> {
    unsafe fn InitializeFromGlobalState(&self) -> ComResult {
        let global = *GLOBAL_SETTINGS.lock();
        *self.settings.lock() = global;
        Ok(())
    }

    unsafe fn ApplyToGlobalState(&self) -> ComResult {
        let own = self.settings();
        *GLOBAL_SETTINGS.lock() = own;
        Ok(())
    }

    unsafe fn SetFlags(&self, flags: D3D12_DEVICE_FACTORY_FLAGS) -> ComResult {
        *self.flags.lock() = flags;
        Ok(())
    }

    unsafe fn GetFlags(&self) -> ComResult<D3D12_DEVICE_FACTORY_FLAGS> {
        Ok(*self.flags.lock())
    }

    unsafe fn GetConfigurationInterface(&self, class: *const GUID, iid: *const GUID, out: *mut Unknown) -> ComResult {
        get_interface(&self.settings, class, iid, out)
    }

    unsafe fn EnableExperimentalFeatures(
        &self,
        count: u32,
        features: *const GUID,
        _: *const c_void,
        _: *const u32,
    ) -> ComResult {
        enable_experiments(&self.settings, count, features)
    }

    unsafe fn CreateDevice(
        &self,
        _: Unknown,
        level: D3D_FEATURE_LEVEL,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        clear(out);
        supports_level(level)?;
        if out.is_null() {
            Err(ComFailure::Code(S_FALSE))
        } else {
            independent_device(self.settings())?.query(iid, out)
        }
    }
}

trait HasSettings: ComClass {
    fn settings(&self) -> DeviceSettings;
}

impl HasSettings for DeviceFactory {
    fn settings(&self) -> DeviceSettings {
        *self.settings.lock()
    }
}

impl HasSettings for DeviceObject {
    fn settings(&self) -> DeviceSettings {
        self.settings
    }
}

impl<T: HasSettings> ID3D12DeviceConfiguration for Com<T> {
    unsafe fn GetDesc(&self) -> ComResult<D3D12_DEVICE_CONFIGURATION_DESC> {
        let settings = self.settings();
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        Ok(D3D12_DEVICE_CONFIGURATION_DESC {
            Flags: flag(settings.has_debug_layer, D3D12_DEVICE_FLAG_DEBUG_LAYER_ENABLED)
                | flag(settings.reports_page_faults, D3D12_DEVICE_FLAG_DRED_PAGE_FAULT_REPORTING_ENABLED),
            GpuBasedValidationFlags: 0,
            SDKVersion: D3D12_SDK_VERSION as u32,
            NumEnabledExperimentalFeatures: settings.has_experimental_shader_models.into(),
        })
    }

    unsafe fn GetEnabledExperimentalFeatures(&self, out: *mut GUID, count: u32) -> ComResult {
        if self.settings().has_experimental_shader_models && count > 0 {
            *output(out, "the features")? = guid(EXPERIMENTAL_SHADER_MODELS);
        }
        Ok(())
    }

    unsafe fn SerializeVersionedRootSignature(
        &self,
        desc: *const D3D12_VERSIONED_ROOT_SIGNATURE_DESC,
        blob: *mut Unknown,
        error: *mut Unknown,
    ) -> ComResult {
        serialize(blob, error, || root_signatures::versioned(required(desc, "the description")?))
    }

    unsafe fn CreateVersionedRootSignatureDeserializer(
        &self,
        blob: *const c_void,
        size: usize,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        clear(out);
        Com::create(Deserializer::new(bytes(blob, size, "the blob")?, true)?).query(iid, out)
    }
}

impl<T: HasSettings> ID3D12DeviceConfiguration1 for Com<T> {}
