//! Metadata, in which DXIL declares its entry point, signatures and resources.

use super::bitstream::BitcodeRecord;
use super::{Definition, Module, ValueId};
use crate::error::{Result, corrupt};

/// More than DXIL defines.
const MAX_TAGS: usize = 64;

enum MetadataItem {
    Value(ValueId),
    /// The ids of its elements plus one; zero is null.
    List(Vec<u64>),
    Text(Vec<u8>),
    /// A file with the id of its name, or a scope of debug information with the id of its file; each plus one.
    InFile(u64),
    Other,
}

#[derive(Default)]
pub struct Metadata {
    items: Vec<MetadataItem>,
    /// Each name, with the items of its list.
    named: Vec<(Vec<u8>, Vec<u64>)>,
}

impl Metadata {
    pub fn parse<'a>(records: impl Iterator<Item = BitcodeRecord<'a>>) -> Self {
        let mut metadata = Self::default();
        let mut name = Vec::new();
        for BitcodeRecord { code, operands } in records {
            match (code, operands) {
                (1, _) => metadata.items.push(MetadataItem::Text(operands.iter().map(|&byte| byte as u8).collect())),
                // A file, a function, and two sorts of block.
                (16, &[_, file, ..]) | (21, &[_, _, _, _, file, ..]) | (22 | 23, &[_, _, file, ..]) => {
                    metadata.items.push(MetadataItem::InFile(file))
                }
                (2, &[_type, value]) => metadata.items.push(MetadataItem::Value(value as ValueId)),
                (3 | 5, _) => metadata.items.push(MetadataItem::List(operands.to_vec())),
                (4, _) => name = operands.iter().map(|&character| character as u8).collect(),
                // Named lists and kinds have no id.
                (10, _) => metadata.named.push((std::mem::take(&mut name), operands.to_vec())),
                (6, _) => {}
                _ => metadata.items.push(MetadataItem::Other),
            }
        }
        metadata
    }
}

/// An item of metadata, or null, which acts as an empty list.
#[derive(Clone, Copy)]
pub struct MetadataNode<'a> {
    module: &'a Module,
    item: Option<&'a MetadataItem>,
}

impl Module {
    /// The first item of a named list.
    pub fn named(&self, name: &str) -> MetadataNode<'_> {
        self.all_named(name).next().unwrap_or(MetadataNode { module: self, item: None })
    }

    pub fn all_named(&self, name: &str) -> impl Iterator<Item = MetadataNode<'_>> + use<'_> {
        let list = self.metadata.named.iter().find(|(known, _)| known == name.as_bytes());
        let ids = list.into_iter().flat_map(|(_, ids)| ids);
        ids.map(|&id| MetadataNode { module: self, item: self.metadata.items.get(id as usize) })
    }

    /// The name of the file that a scope of debug information lies in. `scope` is an id plus one.
    pub fn file_of(&self, scope: u64) -> Option<String> {
        let item = |id: u64| self.metadata.items.get(id.wrapping_sub(1) as usize);
        let &MetadataItem::InFile(file) = item(scope)? else { return None };
        let &MetadataItem::InFile(name) = item(file)? else { return None };
        MetadataNode { module: self, item: item(name) }.text()
    }
}

impl<'a> MetadataNode<'a> {
    pub fn elements(self) -> impl Iterator<Item = Self> {
        let ids = if let Some(MetadataItem::List(ids)) = self.item { &ids[..] } else { &[] };
        ids.iter().map(move |id| Self { item: self.module.metadata.items.get(id.wrapping_sub(1) as usize), ..self })
    }

    pub fn at(self, position: usize) -> Self {
        self.elements().nth(position).unwrap_or(Self { item: None, ..self })
    }

    /// In a list of tags and values, the value of `tag`.
    pub fn tagged(self, tag: u32) -> Option<Self> {
        let position = self.elements().step_by(2).take(MAX_TAGS).position(|node| node.number() == Ok(tag))?;
        Some(self.at(2 * position + 1))
    }

    pub fn text(self) -> Option<String> {
        if let MetadataItem::Text(bytes) = self.item? { Some(String::from_utf8_lossy(bytes).into()) } else { None }
    }

    pub fn value(self) -> Result<ValueId> {
        if let Some(&MetadataItem::Value(value)) = self.item {
            Ok(value)
        } else {
            Err(corrupt!("the metadata lacks a value"))
        }
    }

    /// The low 32 bits of an integer or a float.
    pub fn number(self) -> Result<u32> {
        match self.module.values.get(self.value()?).map(|entry| &entry.definition) {
            Some(&Definition::Bits(bits)) => Ok(bits as u32),
            Some(Definition::Null | Definition::Undefined) => Ok(0),
            _ => Err(corrupt!("the metadata lacks a number")),
        }
    }

    pub fn number_at(self, position: usize) -> Result<u32> {
        self.at(position).number()
    }
}
