//! The device's debug interfaces: `ID3D12InfoQueue1` and `ID3D12DebugDevice`.

use crate::com::*;
use crate::convert::value;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::DeviceObject;
use std::ffi::{CString, c_void};
use tilepass::{BreakOn, CallbackId, Category, InfoQueue, Message, MessageFilter, MessageSet, Severity};

fn category(raw: D3D12_MESSAGE_CATEGORY) -> ComResult<Category> {
    value(raw, "category", Category::from_repr)
}

fn severity(raw: D3D12_MESSAGE_SEVERITY) -> ComResult<Severity> {
    value(raw, "severity", Severity::from_repr)
}

fn text_of(message: &Message) -> CString {
    CString::new(message.description.replace('\0', " ")).unwrap_or_default()
}

unsafe fn filter(raw: *const D3D12_INFO_QUEUE_FILTER) -> ComResult<MessageFilter> {
    let set = |raw: &D3D12_INFO_QUEUE_FILTER_DESC| -> ComResult<MessageSet> {
        Ok(MessageSet {
            categories: each(array(raw.pCategoryList, raw.NumCategories, "categories")?, |&raw| category(raw))?,
            severities: each(array(raw.pSeverityList, raw.NumSeverities, "severities")?, |&raw| severity(raw))?,
            ids: each(array(raw.pIDList, raw.NumIDs, "IDs")?, |&id| Ok(id as u32))?,
        })
    };
    let raw = required(raw, "the filter")?;
    Ok(MessageFilter { allow: set(&raw.AllowList)?, deny: set(&raw.DenyList)? })
}

/// Gives the size of a `T` and the `extra` bytes after it, and where those go if the caller has brought room.
unsafe fn room_after<T>(out: *mut T, size: *mut usize, extra: usize) -> ComResult<Option<*mut u8>> {
    let needed = size_of::<T>() + extra;
    let room = std::mem::replace(output(size, "the size")?, needed);
    match out.is_null() {
        true => Ok(None),
        false if room < needed => Err(ComFailure::Code(MORE_DATA)),
        false => Ok(Some(out.add(1).cast())),
    }
}

unsafe fn give_filter(filter: &MessageFilter, out: *mut D3D12_INFO_QUEUE_FILTER, size: *mut usize) -> ComResult {
    let entries = |set: &MessageSet| set.categories.len() + set.severities.len() + set.ids.len();
    let Some(after) = room_after(out, size, 4 * (entries(&filter.allow) + entries(&filter.deny)))? else {
        return Ok(());
    };
    let mut next = after.cast::<i32>();
    let mut list = |values: Vec<i32>| {
        let start = next;
        start.cast::<u8>().copy_from(values.as_ptr().cast(), size_of_val(&*values));
        next = next.add(values.len());
        (values.len() as u32, if values.is_empty() { std::ptr::null_mut() } else { start })
    };
    let [AllowList, DenyList] = [&filter.allow, &filter.deny].map(|set| {
        let (NumCategories, pCategoryList) = list(set.categories.iter().map(|&category| category as i32).collect());
        let (NumSeverities, pSeverityList) = list(set.severities.iter().map(|&severity| severity as i32).collect());
        let (NumIDs, pIDList) = list(set.ids.iter().map(|&id| id as i32).collect());
        D3D12_INFO_QUEUE_FILTER_DESC { NumCategories, pCategoryList, NumSeverities, pSeverityList, NumIDs, pIDList }
    });
    give(out, D3D12_INFO_QUEUE_FILTER { AllowList, DenyList });
    Ok(())
}

impl DeviceObject {
    fn messages(&self) -> &InfoQueue {
        self.device.info_queue()
    }

    fn set_break(&self, on: BreakOn, enabled: BOOL) -> ComResult {
        self.messages().set_break_on(on, truth(enabled));
        Ok(())
    }
}

/// The eight methods that the storage and the retrieval filters each have.
macro_rules! filter_methods {
    ($stack:ident: $add:ident $get:ident $clear:ident $push_empty:ident $push_copy:ident $push:ident $pop:ident $depth:ident) => {
        unsafe fn $add(&self, raw: *const D3D12_INFO_QUEUE_FILTER) -> ComResult {
            filter(raw).map(|entries| self.messages().$stack(|stack| stack.extend(&entries)))
        }

        unsafe fn $get(&self, out: *mut D3D12_INFO_QUEUE_FILTER, size: *mut usize) -> ComResult {
            give_filter(&self.messages().$stack(|stack| stack.top()), out, size)
        }

        unsafe fn $clear(&self) -> ComResult {
            self.messages().$stack(|stack| Ok(stack.clear()))
        }

        unsafe fn $push_empty(&self) -> ComResult {
            self.messages().$stack(|stack| Ok(stack.push(MessageFilter::default())))
        }

        unsafe fn $push_copy(&self) -> ComResult {
            self.messages().$stack(|stack| Ok(stack.push(stack.top())))
        }

        unsafe fn $push(&self, raw: *const D3D12_INFO_QUEUE_FILTER) -> ComResult {
            filter(raw).map(|filter| self.messages().$stack(|stack| stack.push(filter)))
        }

        unsafe fn $pop(&self) -> ComResult {
            self.messages().$stack(|stack| Ok(stack.pop()))
        }

        unsafe fn $depth(&self) -> ComResult<u32> {
            self.messages().$stack(|stack| Ok(stack.depth() as u32))
        }
    };
}

impl ID3D12InfoQueue for Com<DeviceObject> {
    filter_methods!(storage_filters: AddStorageFilterEntries GetStorageFilter ClearStorageFilter PushEmptyStorageFilter
        PushCopyOfStorageFilter PushStorageFilter PopStorageFilter GetStorageFilterStackSize);

    filter_methods!(retrieval_filters: AddRetrievalFilterEntries GetRetrievalFilter ClearRetrievalFilter
        PushEmptyRetrievalFilter PushCopyOfRetrievalFilter PushRetrievalFilter PopRetrievalFilter GetRetrievalFilterStackSize);

    unsafe fn SetMessageCountLimit(&self, limit: u64) -> ComResult {
        self.messages().set_limit(limit);
        Ok(())
    }

    unsafe fn ClearStoredMessages(&self) -> ComResult {
        self.messages().clear();
        Ok(())
    }

    /// A message about a missing message would keep a program's loop going for ever, so there is none.
    unsafe fn GetMessage(&self, index: u64, out: *mut D3D12_MESSAGE, size: *mut usize) -> ComResult {
        let message = self.messages().message(index as usize).ok_or(ComFailure::Code(E_INVALIDARG))?;
        let text = text_of(&message).into_bytes_with_nul();
        if let Some(after) = room_after(out, size, text.len())? {
            after.copy_from(text.as_ptr(), text.len());
            let Category = message.category as _;
            let Severity = message.severity as _;
            let ID = message.id as _;
            give(
                out,
                D3D12_MESSAGE { Category, Severity, ID, pDescription: after.cast(), DescriptionByteLength: text.len() },
            );
        }
        Ok(())
    }

    unsafe fn GetNumMessagesAllowedByStorageFilter(&self) -> ComResult<u64> {
        Ok(self.messages().counts().allowed)
    }

    unsafe fn GetNumMessagesDeniedByStorageFilter(&self) -> ComResult<u64> {
        Ok(self.messages().counts().denied)
    }

    unsafe fn GetNumStoredMessages(&self) -> ComResult<u64> {
        Ok(self.messages().counts().stored)
    }

    unsafe fn GetNumStoredMessagesAllowedByRetrievalFilter(&self) -> ComResult<u64> {
        Ok(self.messages().retrievable_count() as u64)
    }

    unsafe fn GetNumMessagesDiscardedByMessageCountLimit(&self) -> ComResult<u64> {
        Ok(self.messages().counts().discarded)
    }

    unsafe fn GetMessageCountLimit(&self) -> ComResult<u64> {
        Ok(self.messages().limit())
    }

    unsafe fn AddMessage(
        &self,
        of: D3D12_MESSAGE_CATEGORY,
        gravity: D3D12_MESSAGE_SEVERITY,
        id: D3D12_MESSAGE_ID,
        text: PCSTR,
    ) -> ComResult {
        self.messages().add(Message::new(
            category(of)?,
            severity(gravity)?,
            id as u32,
            narrow_string(text, "the text")?,
        ));
        Ok(())
    }

    unsafe fn AddApplicationMessage(&self, gravity: D3D12_MESSAGE_SEVERITY, text: PCSTR) -> ComResult {
        self.AddMessage(
            D3D12_MESSAGE_CATEGORY_APPLICATION_DEFINED,
            gravity,
            D3D12_MESSAGE_ID_STRING_FROM_APPLICATION,
            text,
        )
    }

    unsafe fn SetBreakOnCategory(&self, raw: D3D12_MESSAGE_CATEGORY, enabled: BOOL) -> ComResult {
        self.set_break(BreakOn::Category(category(raw)?), enabled)
    }

    unsafe fn SetBreakOnSeverity(&self, raw: D3D12_MESSAGE_SEVERITY, enabled: BOOL) -> ComResult {
        self.set_break(BreakOn::Severity(severity(raw)?), enabled)
    }

    unsafe fn SetBreakOnID(&self, id: D3D12_MESSAGE_ID, enabled: BOOL) -> ComResult {
        self.set_break(BreakOn::Id(id as u32), enabled)
    }

    unsafe fn GetBreakOnCategory(&self, raw: D3D12_MESSAGE_CATEGORY) -> ComResult<BOOL> {
        Ok(self.messages().breaks_on(BreakOn::Category(category(raw)?)).into())
    }

    unsafe fn GetBreakOnSeverity(&self, raw: D3D12_MESSAGE_SEVERITY) -> ComResult<BOOL> {
        Ok(self.messages().breaks_on(BreakOn::Severity(severity(raw)?)).into())
    }

    unsafe fn GetBreakOnID(&self, id: D3D12_MESSAGE_ID) -> ComResult<BOOL> {
        Ok(self.messages().breaks_on(BreakOn::Id(id as u32)).into())
    }

    unsafe fn SetMuteDebugOutput(&self, muted: BOOL) -> ComResult {
        self.messages().set_muted(truth(muted));
        Ok(())
    }

    unsafe fn GetMuteDebugOutput(&self) -> ComResult<BOOL> {
        Ok(self.messages().is_muted().into())
    }
}

impl ID3D12InfoQueue1 for Com<DeviceObject> {
    unsafe fn RegisterMessageCallback(
        &self,
        callback: D3D12MessageFunc,
        flags: D3D12_MESSAGE_CALLBACK_FLAGS,
        context: Unknown,
        cookie: *mut u32,
    ) -> ComResult {
        let callback = callback.ok_or_else(|| invalid("the callback is null"))?;
        let context = context as usize;
        let cookie = output(cookie, "the cookie")?;
        let call = move |message: &Message| {
            let text = text_of(message);
            callback(message.category as _, message.severity as _, message.id as _, text.as_ptr().cast(), context as _);
        };
        *cookie = self.messages().register(flags & D3D12_MESSAGE_CALLBACK_IGNORE_FILTERS != 0, call).0;
        Ok(())
    }

    unsafe fn UnregisterMessageCallback(&self, cookie: u32) -> ComResult {
        if self.messages().unregister(CallbackId(cookie)) {
            Ok(())
        } else {
            Err(invalid(format!("no callback has the cookie {cookie}")))
        }
    }
}

/// The feature mask is kept for the program to read back; all that can be checked always is.
impl ID3D12DebugDevice for Com<DeviceObject> {
    unsafe fn SetFeatureMask(&self, mask: D3D12_DEBUG_FEATURE) -> ComResult {
        *self.debug_features.lock() = mask;
        Ok(())
    }

    unsafe fn GetFeatureMask(&self) -> ComResult<D3D12_DEBUG_FEATURE> {
        Ok(*self.debug_features.lock())
    }

    unsafe fn ReportLiveDeviceObjects(&self, flags: D3D12_RLDO_FLAGS) -> ComResult {
        self.device.report_live_objects("ReportLiveDeviceObjects", flags & D3D12_RLDO_DETAIL != 0);
        Ok(())
    }
}

fn feature_mask(
    kind: D3D12_DEBUG_DEVICE_PARAMETER_TYPE,
    data: *const c_void,
    size: u32,
) -> ComResult<*mut D3D12_DEBUG_FEATURE> {
    match kind {
        D3D12_DEBUG_DEVICE_PARAMETER_FEATURE_FLAGS if size == 4 && !data.is_null() => Ok(data.cast_mut().cast()),
        D3D12_DEBUG_DEVICE_PARAMETER_FEATURE_FLAGS => Err(invalid("the feature flags are 4 bytes")),
        _ => Err(not_implemented("debug parameters but the feature flags")),
    }
}

impl ID3D12DebugDevice2 for Com<DeviceObject> {
    unsafe fn SetDebugParameter(
        &self,
        kind: D3D12_DEBUG_DEVICE_PARAMETER_TYPE,
        data: *const c_void,
        size: u32,
    ) -> ComResult {
        self.SetFeatureMask(feature_mask(kind, data, size)?.read_unaligned())
    }

    unsafe fn GetDebugParameter(&self, kind: D3D12_DEBUG_DEVICE_PARAMETER_TYPE, data: Unknown, size: u32) -> ComResult {
        give(feature_mask(kind, data, size)?, self.GetFeatureMask()?);
        Ok(())
    }
}

impl ID3D12DebugDevice1 for Com<DeviceObject> {
    unsafe fn SetDebugParameter(
        &self,
        kind: D3D12_DEBUG_DEVICE_PARAMETER_TYPE,
        data: *const c_void,
        size: u32,
    ) -> ComResult {
        ID3D12DebugDevice2::SetDebugParameter(self, kind, data, size)
    }

    unsafe fn GetDebugParameter(&self, kind: D3D12_DEBUG_DEVICE_PARAMETER_TYPE, data: Unknown, size: u32) -> ComResult {
        ID3D12DebugDevice2::GetDebugParameter(self, kind, data, size)
    }

    unsafe fn ReportLiveDeviceObjects(&self, flags: D3D12_RLDO_FLAGS) -> ComResult {
        ID3D12DebugDevice::ReportLiveDeviceObjects(self, flags)
    }
}
