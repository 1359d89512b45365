//! The library's exported functions.

use crate::classes::configuration::{enable_experiments, get_debug_interface, get_interface, serialize};
use crate::classes::{Deserializer, supports_level};
use crate::com::*;
use crate::convert::root_signatures;
use crate::declarations::*;
use crate::objects::{GLOBAL_SETTINGS, open_device};
use crate::{dxcore, dxgi};
use std::ffi::c_void;
use tilepass::RootSignatureVersion;

/// Runs a function that has no device to report to.
pub fn exported(name: &str, body: impl FnOnce() -> ComResult) -> HRESULT {
    status(
        guarded(body)
            .inspect_err(|failure| failure.breach().iter().for_each(|breach| report_without_device(name, breach))),
    )
}

/// There is one adapter, so whichever is asked for is that one.
#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12CreateDevice(
    _: Unknown,
    level: D3D_FEATURE_LEVEL,
    iid: *const GUID,
    out: *mut Unknown,
) -> HRESULT {
    exported("D3D12CreateDevice", || {
        clear(out);
        supports_level(level)?;
        if out.is_null() { Err(ComFailure::Code(S_FALSE)) } else { open_device()?.query(iid, out) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12GetDebugInterface(iid: *const GUID, out: *mut Unknown) -> HRESULT {
    exported("D3D12GetDebugInterface", || get_debug_interface(iid, out))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12GetInterface(class: *const GUID, iid: *const GUID, out: *mut Unknown) -> HRESULT {
    exported("D3D12GetInterface", || get_interface(&GLOBAL_SETTINGS, class, iid, out))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12EnableExperimentalFeatures(
    count: u32,
    features: *const GUID,
    _: Unknown,
    _: *mut u32,
) -> HRESULT {
    exported("D3D12EnableExperimentalFeatures", || enable_experiments(&GLOBAL_SETTINGS, count, features))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12SerializeRootSignature(
    desc: *const D3D12_ROOT_SIGNATURE_DESC,
    version: D3D_ROOT_SIGNATURE_VERSION,
    blob: *mut Unknown,
    error: *mut Unknown,
) -> HRESULT {
    let read = || {
        if version != D3D_ROOT_SIGNATURE_VERSION_1_0 {
            return Err(invalid(format!("this description is of version 1.0, not {version}")));
        }
        Ok((root_signatures::version_1_0(required(desc, "the description")?)?, RootSignatureVersion::V1_0))
    };
    exported("D3D12SerializeRootSignature", || serialize(blob, error, read))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12SerializeVersionedRootSignature(
    desc: *const D3D12_VERSIONED_ROOT_SIGNATURE_DESC,
    blob: *mut Unknown,
    error: *mut Unknown,
) -> HRESULT {
    let read = || root_signatures::versioned(required(desc, "the description")?);
    exported("D3D12SerializeVersionedRootSignature", || serialize(blob, error, read))
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12CreateRootSignatureDeserializer(
    blob: *const c_void,
    size: usize,
    iid: *const GUID,
    out: *mut Unknown,
) -> HRESULT {
    exported("D3D12CreateRootSignatureDeserializer", || {
        clear(out);
        Com::create(Deserializer::new(bytes(blob, size, "the blob")?, false)?).query(iid, out)
    })
}

#[unsafe(no_mangle)]
unsafe extern "system" fn D3D12CreateVersionedRootSignatureDeserializer(
    blob: *const c_void,
    size: usize,
    iid: *const GUID,
    out: *mut Unknown,
) -> HRESULT {
    exported("D3D12CreateVersionedRootSignatureDeserializer", || {
        clear(out);
        Com::create(Deserializer::new(bytes(blob, size, "the blob")?, true)?).query(iid, out)
    })
}

/// `libdxcore.so` and `dxcore.dll` forward `DXCoreCreateAdapterFactory` here.
#[unsafe(no_mangle)]
unsafe extern "system" fn tilepass_create_adapter_factory(iid: *const GUID, out: *mut Unknown) -> HRESULT {
    exported("DXCoreCreateAdapterFactory", || dxcore::factory().query(iid, out))
}

/// `dxgi.dll` forwards `CreateDXGIFactory2` here.
#[unsafe(no_mangle)]
unsafe extern "system" fn tilepass_create_dxgi_factory(flags: u32, iid: *const GUID, out: *mut Unknown) -> HRESULT {
    exported("CreateDXGIFactory", || Com::create(dxgi::DxgiFactory::new(flags)).query(iid, out))
}

/// `dxgi.dll` forwards `DXGIGetDebugInterface1` here. The answer is that of Windows without DXGI's debug layer.
#[cfg(windows)]
#[unsafe(no_mangle)]
unsafe extern "system" fn tilepass_get_dxgi_debug_interface(iid: *const GUID, out: *mut Unknown) -> HRESULT {
    exported("DXGIGetDebugInterface1", || {
        clear(out);
        note_missing_interface(required(iid, "the interface ID")?.value());
        Err(ComFailure::Code(E_NOINTERFACE))
    })
}

/// Fails by name, for an export that we have only so that programs load.
#[cfg(windows)]
#[unsafe(no_mangle)]
unsafe extern "system" fn tilepass_refuse(name: *const u8, length: usize) -> HRESULT {
    let name = String::from_utf8_lossy(std::slice::from_raw_parts(name, length));
    exported(&name, || Err(ComFailure::NotImplemented(None)))
}

/// Exports that Windows does not document. Each fails by name and returns the value given, whatever its arguments.
macro_rules! refused_exports {
    ($($name:ident -> $answer:expr;)*) => {$(
        #[cfg(windows)]
        #[unsafe(no_mangle)]
        extern "system" fn $name() -> isize {
            exported(stringify!($name), || Err(ComFailure::NotImplemented(None)));
            $answer as isize
        }
    )*};
}

refused_exports! {
    GetBehaviorValue -> E_NOTIMPL;
    SetAppCompatStringPointer -> 0;
    D3D12CoreCreateLayeredDevice -> E_NOTIMPL;
    D3D12CoreGetLayeredDeviceSize -> 0;
    D3D12CoreRegisterLayers -> E_NOTIMPL;
    D3D12PIXEventsReplaceBlock -> 0;
    D3D12PIXGetThreadInfo -> 0;
    D3D12PIXNotifyWakeFromFenceSignal -> 0;
    D3D12PIXReportCounter -> 0;
}

/// Where a debugger looks for the record of a removed device. We keep none, and zeros say so.
#[cfg(windows)]
#[unsafe(no_mangle)]
static D3D12DeviceRemovedExtendedData: [u64; 16] = [0; 16];
