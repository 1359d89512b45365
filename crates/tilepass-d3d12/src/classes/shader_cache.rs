//! Shader cache sessions: a program's own keys and values. A cache may lose anything, and ours is never on disk.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, ChildValue};
use parking_lot::Mutex;
use std::collections::{HashMap, VecDeque};
use std::ffi::c_void;
use std::sync::{Arc, Weak};
use tilepass::Rule;

struct ShaderCache {
    desc: D3D12_SHADER_CACHE_SESSION_DESC,
    entries: Mutex<CacheEntries>,
}

#[derive(Default)]
struct CacheEntries {
    values: HashMap<Arc<[u8]>, Vec<u8>>,
    oldest_first: VecDeque<Arc<[u8]>>,
    bytes: usize,
}

/// Sessions with one identifier share a cache.
static CACHES: Mutex<Vec<Weak<ShaderCache>>> = Mutex::new(Vec::new());

pub struct CacheSession(Arc<ShaderCache>);

chains!(Child<CacheSession>: ID3DDestructionNotifier_Vtbl, ID3D12ShaderCacheSession_Vtbl);

impl ChildValue for CacheSession {
    /// No message names a session.
    fn rename(&self, _: &str) {}
}

/// Checks a description, and fills in its defaults.
pub fn cache_desc(raw: &D3D12_SHADER_CACHE_SESSION_DESC) -> ComResult<D3D12_SHADER_CACHE_SESSION_DESC> {
    let known_flags = D3D12_SHADER_CACHE_FLAG_DRIVER_VERSIONED | D3D12_SHADER_CACHE_FLAG_USE_WORKING_DIR;
    let is_valid = raw.Identifier.value() != 0
        && matches!(raw.Mode, D3D12_SHADER_CACHE_MODE_MEMORY | D3D12_SHADER_CACHE_MODE_DISK)
        && raw.Flags & !known_flags == 0
        && raw.MaximumValueFileSizeBytes <= 1 << 30;
    ensure(is_valid, Rule::ShaderCacheDescription, || {
        format!("its mode is {}, and its flags {:#x}", raw.Mode, raw.Flags)
    })?;
    let or = |given, default| if given == 0 { default } else { given };
    Ok(D3D12_SHADER_CACHE_SESSION_DESC {
        MaximumInMemoryCacheSizeBytes: or(raw.MaximumInMemoryCacheSizeBytes, 1 << 20),
        MaximumInMemoryCacheEntries: or(raw.MaximumInMemoryCacheEntries, 128),
        MaximumValueFileSizeBytes: or(raw.MaximumValueFileSizeBytes, 128 << 20),
        ..*raw
    })
}

impl CacheSession {
    pub fn open(desc: D3D12_SHADER_CACHE_SESSION_DESC) -> ComResult<CacheSession> {
        let mut caches = CACHES.lock();
        caches.retain(|cache| cache.strong_count() > 0);
        let mut live = caches.iter().filter_map(Weak::upgrade);
        match live.find(|cache| cache.desc.Identifier.value() == desc.Identifier.value()) {
            Some(cache) if cache.desc.Version == desc.Version => Ok(CacheSession(cache)),
            Some(_) => Err(ComFailure::Code(ALREADY_EXISTS)),
            None => {
                let cache = Arc::new(ShaderCache { desc, entries: Mutex::default() });
                caches.push(Arc::downgrade(&cache));
                Ok(CacheSession(cache))
            }
        }
    }
}

unsafe fn some_bytes<'a>(pointer: *const c_void, size: u32, what: &str) -> ComResult<&'a [u8]> {
    Some(bytes(pointer, size as usize, what)?)
        .filter(|bytes| !bytes.is_empty())
        .ok_or_else(|| invalid(format!("{what} is empty")))
}

impl ID3D12ShaderCacheSession for Com<Child<CacheSession>> {
    unsafe fn FindValue(&self, key: *const c_void, key_size: u32, out: Unknown, size: *mut u32) -> ComResult {
        let key = some_bytes(key, key_size, "the key")?;
        let size = output(size, "the size")?;
        let entries = self.0.entries.lock();
        let value = entries.values.get(key).ok_or(ComFailure::Code(NOT_FOUND))?;
        match std::mem::replace(size, value.len() as u32) as usize {
            _ if out.is_null() => {}
            room if room < value.len() => return Err(ComFailure::Code(MORE_DATA)),
            _ => out.cast::<u8>().copy_from(value.as_ptr(), value.len()),
        }
        Ok(())
    }

    unsafe fn StoreValue(&self, key: *const c_void, key_size: u32, value: *const c_void, size: u32) -> ComResult {
        let key: Arc<[u8]> = some_bytes(key, key_size, "the key")?.into();
        let value = some_bytes(value, size, "the value")?;
        let desc = &self.0.desc;
        let entries = &mut *self.0.entries.lock();
        if entries.values.contains_key(&key) {
            return Err(ComFailure::Code(ALREADY_EXISTS));
        }
        entries.bytes += key.len() + value.len();
        let (most_bytes, most_entries) = match desc.Mode {
            D3D12_SHADER_CACHE_MODE_DISK => (desc.MaximumValueFileSizeBytes, u32::MAX),
            _ => (desc.MaximumInMemoryCacheSizeBytes, desc.MaximumInMemoryCacheEntries),
        };
        while (entries.bytes > most_bytes as usize || entries.values.len() >= most_entries as usize)
            && let Some(oldest) = entries.oldest_first.pop_front()
        {
            entries.bytes -= oldest.len() + entries.values.remove(&oldest).map_or(0, |value| value.len());
        }
        entries.oldest_first.push_back(key.clone());
        entries.values.insert(key, value.to_vec());
        Ok(())
    }

    /// A cache always goes with its last session.
    unsafe fn SetDeleteOnDestroy(&self) -> ComResult {
        Ok(())
    }

    unsafe fn GetDesc(&self) -> ComResult<D3D12_SHADER_CACHE_SESSION_DESC> {
        Ok(self.0.desc)
    }
}
