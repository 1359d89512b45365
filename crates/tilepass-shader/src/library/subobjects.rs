//! The subobjects that HLSL declares, from a library's `RDAT` part.
//!
//! That part is a list of tables. The records of one refer to strings, lists of words and raw bytes in others.

use crate::container::word_at;
use crate::error::{Result, corrupt, within_limit};

const STRINGS: u32 = 1;
const LISTS: u32 = 2;
const RAW_BYTES: u32 = 5;
const SUBOBJECTS: u32 = 6;
/// Of all names and root signatures, which many records may share.
const MOST_BYTES: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct LibrarySubobject {
    pub name: String,
    pub value: SubobjectValue,
}

#[derive(Clone, Debug)]
pub enum SubobjectValue {
    StateObjectConfig {
        flags: u32,
    },
    /// Each holds the contents of an `RTS0` part.
    GlobalRootSignature(Vec<u8>),
    LocalRootSignature(Vec<u8>),
    Association {
        subobject: String,
        exports: Vec<String>,
    },
    ShaderConfig {
        payload_bytes: u32,
        attribute_bytes: u32,
    },
    PipelineConfig {
        most_recursion: u32,
        flags: u32,
    },
    HitGroup(HitGroupNames),
}

/// A name is empty where the group has no such shader.
#[derive(Clone, Debug, Default)]
pub struct HitGroupNames {
    pub is_procedural: bool,
    pub any_hit: String,
    pub closest_hit: String,
    pub intersection: String,
}

struct RuntimeData<'a> {
    strings: &'a [u8],
    lists: &'a [u8],
    raw_bytes: &'a [u8],
    copied: usize,
}

fn stretch(bytes: &[u8], start: usize, length: u32) -> Result<&[u8]> {
    let stretch = bytes.get(start..).and_then(|rest| rest.get(..length as usize));
    stretch.ok_or_else(|| corrupt!("{length} bytes at {start} lie outside their table"))
}

/// Empty if there is no such table.
fn table(part: &[u8], wanted: u32) -> Result<&[u8]> {
    for index in 0..word_at(part, 4)? as usize {
        let start = word_at(part, 8 + 4 * index)? as usize;
        if word_at(part, start)? == wanted {
            return stretch(part, start + 8, word_at(part, start + 4)?);
        }
    }
    Ok(&[])
}

pub fn read(part: &[u8]) -> Result<Vec<LibrarySubobject>> {
    let records = table(part, SUBOBJECTS)?;
    if records.is_empty() {
        return Ok(Vec::new());
    }
    let mut data = RuntimeData {
        strings: table(part, STRINGS)?,
        lists: table(part, LISTS)?,
        raw_bytes: table(part, RAW_BYTES)?,
        copied: 0,
    };
    let stride = word_at(records, 4)?;
    let record = |index: usize| data.subobject(stretch(records, 8 + index * stride as usize, stride)?);
    (0..word_at(records, 0)? as usize).map(record).collect()
}

impl RuntimeData<'_> {
    fn count(&mut self, bytes: usize) -> Result<()> {
        self.copied += bytes + size_of::<String>();
        within_limit(self.copied, MOST_BYTES, "bytes of subobjects")
    }

    fn string(&mut self, offset: u32) -> Result<String> {
        let text = self.strings.get(offset as usize..).and_then(|rest| rest.split(|&byte| byte == 0).next());
        let text = text.ok_or_else(|| corrupt!("a name lies outside its table"))?;
        self.count(text.len()).map(|()| String::from_utf8_lossy(text).into_owned())
    }

    fn strings(&mut self, list: u32) -> Result<Vec<String>> {
        if list == u32::MAX {
            return Ok(Vec::new());
        }
        let lists = self.lists;
        let word = |index: usize| word_at(lists, 4 * (list as usize + index));
        (1..=word(0)? as usize).map(|index| self.string(word(index)?)).collect()
    }

    fn bytes(&mut self, start: u32, length: u32) -> Result<Vec<u8>> {
        let bytes = stretch(self.raw_bytes, start as usize, length)?;
        self.count(bytes.len()).map(|()| bytes.to_vec())
    }

    fn subobject(&mut self, record: &[u8]) -> Result<LibrarySubobject> {
        let field = |index: usize| word_at(record, 8 + 4 * index);
        let value = match word_at(record, 0)? {
            0 => SubobjectValue::StateObjectConfig { flags: field(0)? },
            1 => SubobjectValue::GlobalRootSignature(self.bytes(field(0)?, field(1)?)?),
            2 => SubobjectValue::LocalRootSignature(self.bytes(field(0)?, field(1)?)?),
            8 => SubobjectValue::Association { subobject: self.string(field(0)?)?, exports: self.strings(field(1)?)? },
            9 => SubobjectValue::ShaderConfig { payload_bytes: field(0)?, attribute_bytes: field(1)? },
            10 => SubobjectValue::PipelineConfig { most_recursion: field(0)?, flags: 0 },
            11 => SubobjectValue::HitGroup(HitGroupNames {
                is_procedural: field(0)? != 0,
                any_hit: self.string(field(1)?)?,
                closest_hit: self.string(field(2)?)?,
                intersection: self.string(field(3)?)?,
            }),
            12 => SubobjectValue::PipelineConfig { most_recursion: field(0)?, flags: field(1)? },
            kind => return Err(corrupt!("there is no subobject of kind {kind}")),
        };
        Ok(LibrarySubobject { name: self.string(word_at(record, 4)?)?, value })
    }
}
