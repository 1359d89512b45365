//! `ID3D12Object` and `ID3DDestructionNotifier`: what a program attaches to an object, its name included.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::c_void;
use tilepass::Rule;

/// `WKPDID_D3DDebugObjectName` and `WKPDID_D3DDebugObjectNameW`
const NARROW_NAME: u128 = 0x429b8c22_9188_4b0c_8742_acb0bf85c200;
const WIDE_NAME: u128 = 0x4cca5fd8_921f_42c8_8566_70caf2a9b741;

enum PrivateDatum {
    Bytes(Vec<u8>),
    Interface(Option<ForeignPtr>),
}

/// A callback, and the address that it is to be given.
type DestructionCallback = (unsafe extern "system" fn(*mut c_void), usize);

#[derive(Default)]
pub struct PrivateData {
    data: Mutex<BTreeMap<u128, PrivateDatum>>,
    /// By ID. One that was unregistered leaves a gap.
    on_destruction: Mutex<Vec<Option<DestructionCallback>>>,
}

impl PrivateData {
    /// The old datum is dropped with no lock held, since that may call the program.
    fn replace(&self, key: u128, datum: Option<PrivateDatum>) -> bool {
        let old = match datum {
            Some(datum) => self.data.lock().insert(key, datum),
            None => self.data.lock().remove(&key),
        };
        old.is_some()
    }

    /// Gives the object's new name, if that is what was set.
    pub unsafe fn set(&self, key: *const GUID, size: u32, data: *const c_void) -> ComResult<Option<String>> {
        let key = required(key, "the GUID")?.value();
        let given = if data.is_null() { None } else { Some(bytes(data, size as usize, "data")?) };
        if !self.replace(key, given.map(|given| PrivateDatum::Bytes(given.to_vec()))) && given.is_none() {
            return Err(ComFailure::Code(S_FALSE));
        }
        Ok(match key {
            NARROW_NAME => Some(decode_narrow_bytes(given.unwrap_or_default())),
            WIDE_NAME => Some(decode_wide_bytes(given.unwrap_or_default())),
            _ => None,
        })
    }

    pub unsafe fn set_interface(&self, key: *const GUID, object: Unknown) -> ComResult {
        let key = required(key, "the GUID")?.value();
        self.replace(key, Some(PrivateDatum::Interface((!object.is_null()).then(|| ForeignPtr::new(object)))));
        Ok(())
    }

    pub unsafe fn get(&self, key: *const GUID, size: *mut u32, out: Unknown) -> ComResult {
        let key = required(key, "the GUID")?.value();
        let size = output(size, "the size")?;
        let data = self.data.lock();
        let needed = match data.get(&key) {
            Some(PrivateDatum::Bytes(bytes)) => bytes.len(),
            Some(PrivateDatum::Interface(_)) => size_of::<Unknown>(),
            None => 0,
        };
        let room = std::mem::replace(size, needed as u32) as usize;
        match data.get(&key).ok_or(ComFailure::Code(NOT_FOUND))? {
            _ if out.is_null() => {}
            _ if room < needed => return Err(ComFailure::Code(MORE_DATA)),
            PrivateDatum::Bytes(bytes) => out.cast::<u8>().copy_from(bytes.as_ptr(), needed),
            PrivateDatum::Interface(object) => {
                give(out.cast(), object.as_ref().map_or(std::ptr::null_mut(), ForeignPtr::hand_out))
            }
        }
        Ok(())
    }
}

impl Drop for PrivateData {
    fn drop(&mut self) {
        for (callback, context) in self.on_destruction.get_mut().drain(..).flatten() {
            // SAFETY: the program registered the callback for this moment, with this argument.
            unsafe { callback(context as _) };
        }
    }
}

pub trait HasPrivateData: ComClass {
    fn private_data(&self) -> &PrivateData;

    fn rename(&self, name: &str);
}

impl<T: HasPrivateData> ID3D12Object for Com<T> {
    unsafe fn GetPrivateData(&self, key: *const GUID, size: *mut u32, out: Unknown) -> ComResult {
        self.private_data().get(key, size, out)
    }

    unsafe fn SetPrivateData(&self, key: *const GUID, size: u32, data: *const c_void) -> ComResult {
        let has_no_size = ensure(!data.is_null() || size == 0, Rule::PrivateDataSize, || format!("it has {size}"));
        self.note("SetPrivateData", has_no_size);
        self.private_data().set(key, size, data)?.iter().for_each(|name| self.rename(name));
        Ok(())
    }

    unsafe fn SetPrivateDataInterface(&self, key: *const GUID, object: Unknown) -> ComResult {
        self.private_data().set_interface(key, object)
    }

    unsafe fn SetName(&self, name: PCWSTR) -> ComResult {
        let size = size_of_val(wide_characters(name, "the name")?) + size_of::<WCHAR>();
        self.SetPrivateData(&guid(WIDE_NAME), size as u32, name.cast())
    }
}

impl<T: HasPrivateData> ID3DDestructionNotifier for Com<T> {
    unsafe fn RegisterDestructionCallback(
        &self,
        callback: PFN_DESTRUCTION_CALLBACK,
        context: *const c_void,
        id: *mut u32,
    ) -> ComResult {
        let callback = callback.ok_or_else(|| invalid("the callback is null"))?;
        let mut callbacks = self.private_data().on_destruction.lock();
        callbacks.push(Some((callback, context as usize)));
        give(id, callbacks.len() as u32);
        Ok(())
    }

    unsafe fn UnregisterDestructionCallback(&self, id: u32) -> ComResult {
        let mut callbacks = self.private_data().on_destruction.lock();
        callbacks
            .get_mut(id.wrapping_sub(1) as usize)
            .and_then(Option::take)
            .map(drop)
            .ok_or(ComFailure::Code(NOT_FOUND))
    }
}
