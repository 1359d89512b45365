//! Finds a shader's debug information: in its container, or in the PDB that the container names.

use std::io::Cursor;
use std::path::Path;
use std::sync::OnceLock;

use pdb2::{PDB, StreamIndex};

use super::{dxbc, dxil};
use crate::container::{Container, FourCc};
use crate::limits;
use crate::source::LineTable;

const DXIL_LINES: FourCc = *b"ILDB";
const DXBC_LINES: FourCc = *b"SPDB";
const PDB_NAME: FourCc = *b"ILDN";
const CODE_HASH: FourCc = *b"HASH";
/// Where DXC's PDB holds a container.
const CONTAINER_STREAM: StreamIndex = StreamIndex(5);

/// It is read only when a finding needs it. What cannot be read is left out.
#[derive(Debug)]
pub struct DebugInfo {
    container: Box<[u8]>,
    table: OnceLock<LineTable>,
}

impl DebugInfo {
    /// `None` if the container has none, and names none.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let container = Container::parse(bytes).ok()?;
        let has_some = [DXIL_LINES, DXBC_LINES, PDB_NAME].into_iter().any(|name| container.part(name).is_some());
        has_some.then(|| Self { container: bytes.into(), table: OnceLock::new() })
    }

    pub(crate) fn table(&self) -> &LineTable {
        // A PDB reader that meets a corrupt file must not take the finding with it.
        self.table.get_or_init(|| std::panic::catch_unwind(|| read(&self.container)).ok().flatten().unwrap_or_default())
    }
}

fn read(bytes: &[u8]) -> Option<LineTable> {
    let container = Container::parse(bytes).ok()?;
    let Some(code) = container.part(*b"DXIL") else {
        let code = container.part(*b"SHEX").or(container.part(*b"SHDR"))?;
        return match container.part(DXBC_LINES) {
            Some(pdb) => dxbc::lines::read(code, pdb),
            None => dxbc::lines::read(code, &pdb_beside_program(&container)?),
        };
    };
    if let Some(debug) = container.part(DXIL_LINES) {
        return dxil::lines::read(code, debug);
    }
    let file = pdb_beside_program(&container)?;
    let stream = PDB::open(Cursor::new(&file[..])).and_then(|mut pdb| pdb.raw_stream(CONTAINER_STREAM)).ok().flatten();
    // Early versions of DXC wrote the bare container.
    let debug = Container::parse(stream.as_ref().map_or(&file, |stream| stream.as_slice())).ok()?;
    let is_stale = container.part(CODE_HASH).zip(debug.part(CODE_HASH)).is_some_and(|(own, other)| own != other);
    dxil::lines::read(code, debug.part(DXIL_LINES).filter(|_| !is_stale)?)
}

/// Only the last part of the name counts, so that a shader cannot point to another folder.
fn pdb_beside_program(container: &Container) -> Option<Vec<u8>> {
    let ([_, _, low, high], rest) = container.part(PDB_NAME)?.split_first_chunk()?;
    let name = std::str::from_utf8(rest.get(..u16::from_le_bytes([*low, *high]).into())?).ok()?;
    let name = Path::new(name.rsplit(['/', '\\', ':']).next()?).file_name()?;
    let path = std::env::current_exe().ok()?.with_file_name(name);
    let metadata = path.metadata().ok()?;
    (metadata.is_file() && metadata.len() <= limits::CONTAINER_BYTES as u64).then(|| std::fs::read(path).ok())?
}
