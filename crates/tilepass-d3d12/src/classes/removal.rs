//! Device Removed Extended Data. No access can fault here, and a shader that hangs is named by its message.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{DeviceObject, SharedSettings};
use tilepass::ErrorKind;

pub struct RemovalSettings(pub SharedSettings);

chains!(RemovalSettings: ID3D12DeviceRemovedExtendedDataSettings2_Vtbl);

impl ComClass for RemovalSettings {}

/// The calls cannot fail, so only the report can say that nothing will be recorded.
fn refuse_if_on(enablement: D3D12_DRED_ENABLEMENT, what: &str) -> ComResult {
    if enablement == D3D12_DRED_ENABLEMENT_FORCED_ON {
        note_refusal(what);
    }
    Ok(())
}

impl ID3D12DeviceRemovedExtendedDataSettings for Com<RemovalSettings> {
    unsafe fn SetAutoBreadcrumbsEnablement(&self, enablement: D3D12_DRED_ENABLEMENT) -> ComResult {
        refuse_if_on(enablement, "DRED's breadcrumbs")
    }

    unsafe fn SetPageFaultEnablement(&self, enablement: D3D12_DRED_ENABLEMENT) -> ComResult {
        self.0.lock().reports_page_faults = enablement == D3D12_DRED_ENABLEMENT_FORCED_ON;
        Ok(())
    }

    unsafe fn SetWatsonDumpEnablement(&self, enablement: D3D12_DRED_ENABLEMENT) -> ComResult {
        refuse_if_on(enablement, "DRED's Watson dumps")
    }
}

impl ID3D12DeviceRemovedExtendedDataSettings1 for Com<RemovalSettings> {
    unsafe fn SetBreadcrumbContextEnablement(&self, enablement: D3D12_DRED_ENABLEMENT) -> ComResult {
        refuse_if_on(enablement, "DRED's breadcrumbs")
    }
}

impl ID3D12DeviceRemovedExtendedDataSettings2 for Com<RemovalSettings> {
    unsafe fn UseMarkersOnlyAutoBreadcrumbs(&self, _: BOOL) -> ComResult {
        Ok(())
    }
}

impl DeviceObject {
    /// Gives an empty record, or Windows' answer for one that was not turned on.
    unsafe fn removal_record<T: Default>(&self, is_kept: bool, out: *mut T) -> ComResult {
        *output(out, "the record")? = T::default();
        self.device.removed_reason().ok_or(ComFailure::Code(NOT_CURRENTLY_AVAILABLE))?;
        if is_kept { Ok(()) } else { Err(ComFailure::Code(UNSUPPORTED)) }
    }
}

impl ID3D12DeviceRemovedExtendedData for Com<DeviceObject> {
    unsafe fn GetAutoBreadcrumbsOutput(&self, out: *mut D3D12_DRED_AUTO_BREADCRUMBS_OUTPUT) -> ComResult {
        self.removal_record(false, out)
    }

    unsafe fn GetPageFaultAllocationOutput(&self, out: *mut D3D12_DRED_PAGE_FAULT_OUTPUT) -> ComResult {
        self.removal_record(self.settings.reports_page_faults, out)
    }
}

impl ID3D12DeviceRemovedExtendedData1 for Com<DeviceObject> {
    unsafe fn GetAutoBreadcrumbsOutput1(&self, out: *mut D3D12_DRED_AUTO_BREADCRUMBS_OUTPUT1) -> ComResult {
        self.removal_record(false, out)
    }

    unsafe fn GetPageFaultAllocationOutput1(&self, out: *mut D3D12_DRED_PAGE_FAULT_OUTPUT1) -> ComResult {
        self.removal_record(self.settings.reports_page_faults, out)
    }
}

impl ID3D12DeviceRemovedExtendedData2 for Com<DeviceObject> {
    unsafe fn GetPageFaultAllocationOutput2(&self, out: *mut D3D12_DRED_PAGE_FAULT_OUTPUT2) -> ComResult {
        self.removal_record(self.settings.reports_page_faults, out)
    }

    unsafe fn GetDeviceState(&self) -> ComResult<D3D12_DRED_DEVICE_STATE> {
        let is_hung = self.device.removed_reason().is_some_and(|reason| reason.kind() == ErrorKind::DeviceHung);
        Ok(if is_hung { D3D12_DRED_DEVICE_STATE_HUNG } else { D3D12_DRED_DEVICE_STATE_UNKNOWN })
    }
}
