//! The lines of DXIL's instructions. Debug information is a second module, with the same instructions and their places.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::llvm::{Body, Definition, Module};
use super::module_of;
use crate::source::{LineTable, SourceInstruction, SourceLine};

/// `None` if the two modules differ in their instructions.
pub fn read(code: &[u8], debug: &[u8]) -> Option<LineTable> {
    let stripped = bodies(&module_of(code).ok()?)?;
    let module = module_of(debug).ok()?;
    let located = bodies(&module)?;
    let length = |body: &Body| body.length;
    if located.len() > SourceInstruction::FUNCTIONS || !located.iter().map(length).eq(stripped.iter().map(length)) {
        return None;
    }
    let mut files = FxHashMap::default();
    let mut table = LineTable::default();
    for &(source, location) in located.iter().flat_map(|body| &body.locations).filter(|(_, at)| at.line != 0) {
        let file = files.entry(location.scope).or_insert_with(|| module.file_of(location.scope).map(Arc::from));
        table.lines.extend(file.clone().map(|file| (source, SourceLine { file, line: location.line })));
    }
    Some(table)
}

fn bodies(module: &Module) -> Option<Vec<Body>> {
    let has_body = |&id: &usize| matches!(module.values[id].definition, Definition::Function { body: Some(_) });
    (0..module.values.len()).filter(has_body).map(|id| module.body_of(id).ok()).collect()
}
