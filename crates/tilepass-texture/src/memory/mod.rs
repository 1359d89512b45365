//! The bytes of heaps and resources, shared by the program, the queues and the workers.
//!
//! This is GPU memory: anyone may write it at any time, and D3D12 leaves it to the program to order accesses with
//! barriers and fences. What this module guarantees is that no access leaves the allocation, and that no reference
//! to the bytes exists, but to a word as an atomic. Bytes are copied in and out through raw pointers, any bytes are a
//! valid value, and an offset that comes from them is bounded after it was copied out.
//!
//! It does not rule out data races. The copies are plain ones, because Rust has no atomic SIMD access and no atomic
//! `memcpy`. Two threads that touch the same bytes at once, one of them writing, get torn or stale values in practice,
//! and undefined behaviour by the letter of Rust's memory model.
#![allow(unsafe_code)]

mod gather;
mod region;
mod runs;
mod span;

use std::alloc::{self, Layout};
use std::fmt;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use memmap2::{MmapOptions, MmapRaw};

pub(crate) use gather::{OffsetRow, Offsets};
pub use region::Region;
pub(crate) use runs::{RunRow, Runs};
pub use span::Span;

use crate::shadow::ByteShadow;

/// Readable bytes after the end, so that a gather may read whole words and pairs at the last texel.
const SLACK: usize = 64;
/// From this size on, pages come straight from the system, which commits each when it is first touched.
const MAPPED_FROM: usize = 64 << 10;
/// The alignment that D3D12 asks of constant buffers.
const ALIGNMENT: usize = 256;

/// The system refused an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory {
    pub bytes: u64,
}

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "could not allocate {} bytes", self.bytes)
    }
}

impl std::error::Error for OutOfMemory {}

enum Backing {
    Allocator(Layout),
    System { _mapping: MmapRaw },
}

/// A zeroed allocation at a fixed address.
pub struct Memory {
    start: NonNull<u8>,
    len: usize,
    backing: Backing,
    /// Buffers keep their marks here, so that overlapping buffers inherit them as they inherit the data.
    shadow: ByteShadow,
    /// Of a reserved resource: whether each tile is mapped.
    mapped_tiles: Option<Box<[AtomicBool]>>,
}

// SAFETY: the allocation belongs to no thread, and is only accessed by copying (see the module's head).
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

impl Memory {
    pub fn new(bytes: u64) -> Result<Arc<Memory>, OutOfMemory> {
        Memory::allocate(bytes, None)
    }

    /// The memory of a reserved resource, which may be far larger than the machine's. No tile is mapped.
    pub fn reserve(bytes: u64, tiles: u32) -> Result<Arc<Memory>, OutOfMemory> {
        Memory::allocate(bytes, Some((0..tiles).map(|_| false.into()).collect()))
    }

    fn allocate(bytes: u64, mapped_tiles: Option<Box<[AtomicBool]>>) -> Result<Arc<Memory>, OutOfMemory> {
        let refused = OutOfMemory { bytes };
        let len = usize::try_from(bytes).map_err(|_| refused)?;
        let padded = len.checked_add(SLACK).ok_or(refused)?;
        let (start, backing) = if len >= MAPPED_FROM {
            let mut options = MmapOptions::new();
            if mapped_tiles.is_some() {
                options.no_reserve_swap();
            }
            let mapping = MmapRaw::from(options.len(padded).map_anon().map_err(|_| refused)?);
            (mapping.as_mut_ptr(), Backing::System { _mapping: mapping })
        } else {
            let layout = Layout::from_size_align(padded, ALIGNMENT).map_err(|_| refused)?;
            // SAFETY: the layout's size is at least `SLACK`, so not zero.
            (unsafe { alloc::alloc_zeroed(layout) }, Backing::Allocator(layout))
        };
        Ok(Arc::new(Memory {
            start: NonNull::new(start).ok_or(refused)?,
            len,
            backing,
            shadow: ByteShadow::default(),
            mapped_tiles,
        }))
    }

    pub fn is_reserved(&self) -> bool {
        self.mapped_tiles.is_some()
    }

    /// Says what shaders are told of a tile.
    pub fn set_mapped(&self, tile: u32, is_mapped: bool) {
        if let Some(tile) = self.mapped_tiles.as_ref().and_then(|tiles| tiles.get(tile as usize)) {
            tile.store(is_mapped, Ordering::Relaxed);
        }
    }

    pub(crate) fn are_mapped(&self, tiles: std::ops::Range<u32>) -> bool {
        let tiles = self.mapped_tiles.as_ref().and_then(|all| all.get(tiles.start as usize..tiles.end as usize));
        tiles.into_iter().flatten().all(|tile| tile.load(Ordering::Relaxed))
    }

    pub fn len(&self) -> u64 {
        self.len as u64
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Backing::Allocator(layout) = self.backing {
            // SAFETY: `new` allocated `start` with this layout, and every span borrows from a live `Memory`.
            unsafe { alloc::dealloc(self.start.as_ptr(), layout) }
        }
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Memory({} bytes)", self.len)
    }
}
