//! Where in a heap acceleration structures lie.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use tilepass_ray::{Structure, StructureFault};

use super::parts::BufferRange;

/// The end of each by its start. A structure that a later one overwrites in part may keep a sound header.
#[derive(Default)]
pub(crate) struct BuiltStructures(Mutex<BTreeMap<u64, u64>>);

impl BufferRange {
    /// A structure has been written to exactly these bytes.
    pub fn note_structure(&self) {
        let start = self.region().memory_offset();
        let end = start + self.size;
        let mut built = self.resource.heap.structures.0.lock();
        while let Some((&other, _)) = built.range(..end).next_back().filter(|&(_, &other_end)| other_end > start) {
            built.remove(&other);
        }
        built.insert(start, end);
    }

    /// The structure at the start of these bytes, and the bytes that it has. The error says what is wrong, and where.
    pub fn open_structure(&self) -> Result<(Structure, BufferRange), String> {
        let region = self.region();
        let is_built = self.resource.heap.structures.0.lock().contains_key(&region.memory_offset());
        let opened = if is_built { Structure::open(self.address(), &region) } else { Err(StructureFault::Missing) };
        let structure = opened.map_err(|fault| format!("at {self}, {fault}"))?;
        let bytes = self.first(structure.header().bytes());
        Ok((structure, bytes))
    }
}
