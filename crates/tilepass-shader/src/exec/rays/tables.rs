//! The shader tables of one `DispatchRays`, with each record's shaders bound to its arguments.

use std::sync::Arc;

use tilepass_ray::RayFlags;

use crate::{BoundShader, Misuse, RayTable};

pub struct RayPipeline {
    pub generation: Arc<BoundShader>,
    /// By [`RayTable`].
    pub tables: [ShaderTable; 3],
    /// `MaxTraceRecursionDepth`
    pub most_recursion: u32,
    /// Added to those of every `TraceRay`.
    pub flags: RayFlags,
}

#[derive(Default)]
pub struct ShaderTable {
    pub entries: Vec<TableEntry>,
    /// Its stride is 0, so every index finds the first record.
    pub repeats: bool,
}

/// A record that no ray reaches may hold anything.
#[derive(Clone)]
pub enum TableEntry {
    /// Its identifier is zeros.
    Null,
    Shaders(Arc<RecordShaders>),
    Stale,
    Misplaced,
}

#[derive(Default)]
pub struct RecordShaders {
    /// The miss, callable or closest-hit shader.
    pub main: Option<Arc<BoundShader>>,
    pub any_hit: Option<Arc<BoundShader>>,
    /// A hit group is procedural if it has one.
    pub intersection: Option<Arc<BoundShader>>,
}

impl RayPipeline {
    pub(super) fn record(&self, table: RayTable, index: u32) -> Result<Option<&RecordShaders>, Misuse> {
        let ShaderTable { entries, repeats } = &self.tables[table as usize];
        match entries.get(if *repeats { 0 } else { index as usize }) {
            Some(TableEntry::Null) => Ok(None),
            Some(TableEntry::Shaders(shaders)) => Ok(Some(shaders)),
            Some(TableEntry::Stale) => Err(Misuse::StaleRecord { table, index }),
            Some(TableEntry::Misplaced) => Err(Misuse::MisplacedRecord { table, index }),
            None => Err(Misuse::RecordOutOfRange { table, index, records: entries.len() as u32 }),
        }
    }
}
