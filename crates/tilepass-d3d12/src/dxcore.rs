//! DXCore, through which Linux programs find adapters. There is one, and it never changes.

use crate::adapter::{self, DRIVER_VERSION, MEMORY_BUDGET, NAME, VENDOR_ID, memory_used};
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use std::ffi::c_void;

/// `DXCORE_ADAPTER_ATTRIBUTE_D3D12_GRAPHICS` and `DXCORE_ADAPTER_ATTRIBUTE_D3D12_CORE_COMPUTE`
const ATTRIBUTES: [u128; 2] = [0x0c9ece4d_2f6e_4f01_8c96_e89e331b47b1, 0x248e2800_a793_4724_abaa_23a6de1be090];

pub struct CoreFactory;
pub struct CoreAdapterList {
    is_empty: bool,
}
pub struct CoreAdapter;

chains!(CoreFactory: IDXCoreAdapterFactory_Vtbl);
chains!(CoreAdapterList: IDXCoreAdapterList_Vtbl);
chains!(CoreAdapter: IDXCoreAdapter_Vtbl);

impl ComClass for CoreFactory {}
impl ComClass for CoreAdapterList {}
impl ComClass for CoreAdapter {}

pub fn factory() -> ComPtr<CoreFactory> {
    Com::create(CoreFactory)
}

unsafe fn adapter_if(exists: bool, iid: *const GUID, out: *mut Unknown) -> ComResult {
    clear(out);
    if exists { Com::create(CoreAdapter).query(iid, out) } else { Err(ComFailure::Code(E_INVALIDARG)) }
}

impl IDXCoreAdapterFactory for Com<CoreFactory> {
    unsafe fn CreateAdapterList(
        &self,
        count: u32,
        attributes: *const GUID,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        let is_empty =
            !array(attributes, count, "attributes")?.iter().all(|wanted| ATTRIBUTES.contains(&wanted.value()));
        Com::create(CoreAdapterList { is_empty }).query(iid, out)
    }

    unsafe fn GetAdapterByLuid(&self, luid: *const LUID, iid: *const GUID, out: *mut Unknown) -> ComResult {
        adapter_if(adapter::has_luid(required(luid, "the LUID")?), iid, out)
    }

    unsafe fn IsNotificationTypeSupported(&self, _: DXCoreNotificationType) -> ComResult<bool> {
        Ok(false)
    }
}

impl IDXCoreAdapterList for Com<CoreAdapterList> {
    unsafe fn GetAdapter(&self, index: u32, iid: *const GUID, out: *mut Unknown) -> ComResult {
        adapter_if(index == 0 && !self.is_empty, iid, out)
    }

    unsafe fn GetAdapterCount(&self) -> ComResult<u32> {
        Ok((!self.is_empty).into())
    }

    unsafe fn IsStale(&self) -> ComResult<bool> {
        Ok(false)
    }

    unsafe fn GetFactory(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        factory().query(iid, out)
    }

    /// One adapter is in every order.
    unsafe fn Sort(&self, _: u32, _: *const DXCoreAdapterPreference) -> ComResult {
        Ok(())
    }

    unsafe fn IsAdapterPreferenceSupported(&self, preference: DXCoreAdapterPreference) -> ComResult<bool> {
        Ok(preference.0 <= DXCoreAdapterPreference::HighPerformance.0)
    }
}

/// The adapter says that it is hardware, since programs pass over one that does not.
fn property(which: DXCoreAdapterProperty) -> ComResult<Vec<u8>> {
    type P = DXCoreAdapterProperty;
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_ne_bytes()).collect();
    Ok(match which {
        P::InstanceLuid => words(&[adapter::LUID.LowPart, 0]),
        P::DriverVersion => DRIVER_VERSION.to_ne_bytes().into(),
        P::DriverDescription => format!("{NAME}\0").into(),
        P::HardwareID => words(&[VENDOR_ID, 0, 0, 0]),
        P::HardwareIDParts => words(&[VENDOR_ID, 0, 0, 0, 0]),
        P::DedicatedAdapterMemory | P::DedicatedSystemMemory => 0u64.to_ne_bytes().into(),
        P::SharedSystemMemory => MEMORY_BUDGET.to_ne_bytes().into(),
        P::IsHardware | P::IsIntegrated => vec![1],
        P::IsDetachable | P::AcgCompatible => vec![0],
        _ => return Err(ComFailure::Code(UNSUPPORTED)),
    })
}

fn state(which: DXCoreAdapterState) -> ComResult<Vec<u8>> {
    match which {
        DXCoreAdapterState::IsDriverUpdateInProgress => Ok(vec![0]),
        DXCoreAdapterState::AdapterMemoryBudget => {
            Ok([MEMORY_BUDGET, memory_used(), 0, 0].map(u64::to_ne_bytes).concat())
        }
        _ => Err(ComFailure::Code(UNSUPPORTED)),
    }
}

unsafe fn give_bytes(bytes: &[u8], room: usize, out: Unknown) -> ComResult {
    if out.is_null() || room < bytes.len() {
        return Err(invalid(format!("there is no room for {} bytes", bytes.len())));
    }
    out.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
    Ok(())
}

impl IDXCoreAdapter for Com<CoreAdapter> {
    unsafe fn IsValid(&self) -> ComResult<bool> {
        Ok(true)
    }

    unsafe fn IsAttributeSupported(&self, attribute: *const GUID) -> ComResult<bool> {
        Ok(ATTRIBUTES.contains(&required(attribute, "the attribute")?.value()))
    }

    unsafe fn IsPropertySupported(&self, which: DXCoreAdapterProperty) -> ComResult<bool> {
        Ok(property(which).is_ok())
    }

    unsafe fn GetProperty(&self, which: DXCoreAdapterProperty, room: usize, out: Unknown) -> ComResult {
        give_bytes(&property(which)?, room, out)
    }

    unsafe fn GetPropertySize(&self, which: DXCoreAdapterProperty, size: *mut usize) -> ComResult {
        *output(size, "the size")? = property(which)?.len();
        Ok(())
    }

    unsafe fn IsQueryStateSupported(&self, which: DXCoreAdapterState) -> ComResult<bool> {
        Ok(state(which).is_ok())
    }

    unsafe fn QueryState(
        &self,
        which: DXCoreAdapterState,
        _: usize,
        _: *const c_void,
        room: usize,
        out: Unknown,
    ) -> ComResult {
        give_bytes(&state(which)?, room, out)
    }

    unsafe fn IsSetStateSupported(&self, _: DXCoreAdapterState) -> ComResult<bool> {
        Ok(false)
    }

    unsafe fn GetFactory(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        factory().query(iid, out)
    }
}
