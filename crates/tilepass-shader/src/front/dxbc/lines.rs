//! The lines of DXBC's instructions. FXC writes a PDB, whose addresses are byte offsets in the code.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::sync::Arc;

use pdb2::{FallibleIterator, LineInfo, PDB, SymbolData};
use rustc_hash::FxHashMap;

use super::decode;
use crate::source::{LineTable, SourceLine};

pub fn read(code: &[u8], pdb: &[u8]) -> Option<LineTable> {
    let words: Vec<u32> = code.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let instructions = decode::instructions(&words).ok()?;
    let offsets =
        instructions.iter().filter(|each| !each.opcode.is_declaration()).map(|each| (each.offset, each.source));
    let by_offset: BTreeMap<_, _> = offsets.collect();

    let mut pdb = PDB::open(Cursor::new(pdb)).ok()?;
    let strings = pdb.string_table().ok()?;
    let information = pdb.debug_information().ok()?;
    let module = pdb.module_info(&information.modules().ok()?.next().ok()??).ok()??;
    let program = module.line_program().ok()?;
    let mut table = LineTable::default();
    let mut files = FxHashMap::default();
    let mut add = |line: LineInfo| {
        let name = || program.get_file_info(line.file_index).ok()?.name.to_string_lossy(&strings).ok().map(Arc::from);
        let Some(file) = files.entry(line.file_index).or_insert_with(name).clone() else { return };
        let start = line.offset.offset;
        for (_, &source) in by_offset.range(start..start.saturating_add(line.length.unwrap_or(1))) {
            table.lines.insert(source, SourceLine { file: Arc::clone(&file), line: line.line_start });
        }
    };
    program.lines().iterator().map_while(Result::ok).for_each(&mut add);

    // An inlined call comes after the one that it lies in, so the innermost line stays.
    let inlinees: FxHashMap<_, _> = module.inlinees().ok()?.map(|each| Ok((each.index(), each))).collect().ok()?;
    let mut entry = None;
    for symbol in module.symbols().ok()?.iterator().map_while(Result::ok) {
        match (symbol.parse(), &entry) {
            (Ok(SymbolData::Procedure(procedure)), None) => entry = Some(procedure),
            (Ok(SymbolData::InlineSite(site)), Some(procedure)) if let Some(inlinee) = inlinees.get(&site.inlinee) => {
                inlinee.lines(procedure.offset, &site).iterator().map_while(Result::ok).for_each(&mut add);
            }
            _ => {}
        }
    }
    table.entry_point = entry.map(|procedure| procedure.name.to_string().into());
    Some(table)
}
