//! The code of a library: its entry points, and the functions that it shares with other libraries.

use rustc_hash::FxHashMap;

use super::declarations::{EntryMetadata, stage_in_library};
use super::llvm::{Definition, Module, ValueId};
use super::{ModuleScope, check_model, module_of, translate_entry};
use crate::container::word_at;
use crate::error::{Result, corrupt};
use crate::front::build::{Builder, Purpose, Translation};
use crate::{CompileOptions, Reflection, Stage};

const LIBRARY: u32 = 6;

pub struct LibraryCode {
    module: Module,
    model: (u8, u8),
    /// By their mangled names, the functions that it defines, and those that it only declares.
    defined: FxHashMap<String, ValueId>,
    imported: Vec<(ValueId, String)>,
}

/// A ray-tracing shader of a library.
pub struct LibraryEntry {
    /// Among the entry points.
    pub number: usize,
    pub mangled_name: String,
    pub stage: Stage,
}

impl LibraryCode {
    /// Takes the contents of a `DXIL` part.
    pub fn parse(code: &[u8]) -> Result<Self> {
        let version = word_at(code, 0)?;
        if version >> 16 != LIBRARY {
            return Err(corrupt!("it is no library"));
        }
        let model = ((version >> 4 & 0xf) as u8, (version & 0xf) as u8);
        check_model(model)?;
        let module = module_of(code)?;
        let mut defined = FxHashMap::default();
        let mut imported = Vec::new();
        for (value, name) in module.symbols().filter(|(_, name)| !name.starts_with("dx.") && !name.starts_with("llvm."))
        {
            match module.values.get(value).map(|entry| &entry.definition) {
                Some(Definition::Function { body: Some(_) }) => _ = defined.insert(name, value),
                Some(Definition::Function { body: None }) => imported.push((value, name)),
                _ => {}
            }
        }
        Ok(Self { module, model, defined, imported })
    }

    pub fn entries(&self) -> Result<Vec<LibraryEntry>> {
        let entry = |(number, node): (usize, super::llvm::MetadataNode)| {
            let mangled_name = node.at(1).text().unwrap_or_default();
            Ok(stage_in_library(node)?.map(|stage| LibraryEntry { number, mangled_name, stage }))
        };
        self.module.all_named("dx.entryPoints").enumerate().map(entry).filter_map(Result::transpose).collect()
    }

    /// The mangled names of its functions, shaders among them.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.defined.keys().map(String::as_str)
    }

    pub fn translate(&self, entry: &LibraryEntry, others: &[&Self], options: CompileOptions) -> Result<Translation> {
        let mut reflection =
            Reflection { stage: entry.stage, model: self.model, wave_size: options.wave_size, ..Reflection::default() };
        let mut needed = vec![self];
        let mut scopes = Vec::new();
        while let Some(&library) = needed.get(scopes.len()) {
            let mut resolve = |name: &String| {
                let (other, &function) = others
                    .iter()
                    .find_map(|&other| Some((other, other.defined.get(name)?)))
                    .ok_or_else(|| name.clone())?;
                let known = needed.iter().position(|&known| std::ptr::eq(known, other));
                needed.extend(known.is_none().then_some(other));
                Ok((known.unwrap_or(needed.len() - 1), function))
            };
            let imports = library.imported.iter().map(|(value, name)| (*value, resolve(name))).collect();
            scopes.push(ModuleScope::new(
                &library.module,
                EntryMetadata::of_module(&library.module, &mut reflection)?,
                imports,
            ));
        }
        let node = self.module.all_named("dx.entryPoints").nth(entry.number);
        scopes[0]
            .declarations
            .read_entry(node.ok_or_else(|| corrupt!("there is no such entry point"))?, &mut reflection)?;
        translate_entry(&scopes, reflection, Builder::new(Purpose::Running, options))
    }
}
