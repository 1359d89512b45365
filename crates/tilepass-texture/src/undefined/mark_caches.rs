//! The caches that one worker keeps.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::mark_cache::MarkCache;
use crate::view::Addressing;
use crate::{TextureView, ViewKind};

/// A worker starts its caches afresh when they take more.
const MAX_BYTES: usize = 8 << 20;

struct CacheSlot {
    view: Weak<Addressing>,
    /// The texture's count of mark changes when the cache was started.
    mark_changes: u64,
    /// What the cache took when it was last opened.
    bytes: usize,
    cache: MarkCache,
}

#[derive(Default)]
pub(super) struct MarkCaches {
    entries: Vec<CacheSlot>,
    /// Keyed by the address of the view's `Addressing`. The entry's `Weak` keeps that address from being reused.
    index: FxHashMap<usize, usize>,
    bytes: usize,
}

impl MarkCaches {
    /// The number of the view's cache, unless it can have none. It holds until the next call.
    pub fn open(&mut self, view: &TextureView) -> Option<usize> {
        let addressing = view.shared_addressing();
        let is_plain = addressing.samples == 1 && addressing.window.is_none() && view.local_border().is_none();
        // The marks of a UAV change too often for a cache to pay.
        if !is_plain || view.desc().kind != ViewKind::ShaderResource {
            return None;
        }
        if self.bytes > MAX_BYTES {
            *self = Self::default();
        }
        let address = Arc::as_ptr(addressing) as usize;
        let mark_changes = view.texture().mark_changes();
        let number = match self.index.get(&address) {
            Some(&number) => number,
            None => {
                let cache = MarkCache::new(addressing, MAX_BYTES / 2)?;
                self.add(address, CacheSlot { view: Arc::downgrade(addressing), mark_changes, bytes: 0, cache })
            }
        };
        let entry = &mut self.entries[number];
        if std::mem::replace(&mut entry.mark_changes, mark_changes) != mark_changes {
            entry.cache = MarkCache::new(addressing, MAX_BYTES / 2)?;
        }
        let bytes = entry.cache.heap_bytes();
        self.bytes = self.bytes + bytes - std::mem::replace(&mut entry.bytes, bytes);
        Some(number)
    }

    /// Takes the place of a cache whose view is gone, if there is one.
    fn add(&mut self, address: usize, entry: CacheSlot) -> usize {
        let number = self.entries.iter().position(|entry| entry.view.strong_count() == 0).unwrap_or(self.entries.len());
        if let Some(gone) = self.entries.get_mut(number) {
            self.index.remove(&(gone.view.as_ptr() as usize));
            self.bytes -= std::mem::replace(gone, entry).bytes;
        } else {
            self.entries.push(entry);
        }
        self.index.insert(address, number);
        number
    }

    #[inline(always)]
    pub fn get(&mut self, number: usize) -> &mut MarkCache {
        &mut self.entries[number].cache
    }
}
