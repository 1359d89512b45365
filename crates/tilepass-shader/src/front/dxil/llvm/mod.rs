//! As much of an LLVM 3.7 module as DXIL uses.

mod bitstream;
mod function;
mod metadata;
mod types;
mod values;

pub use function::{Body, LlvmInstruction, STATUS_FIELD, Terminator};
pub use metadata::MetadataNode;
pub use types::{LlvmType, Scalar, TypeId, Types};
pub use values::{Definition, ValueEntry, ValueId};

use self::bitstream::BitcodeBlock;
use self::metadata::Metadata;
use crate::error::{Result, corrupt};

const MODULE_BLOCK: u64 = 8;
const ATTRIBUTES_BLOCK: u64 = 10;
const CONSTANTS_BLOCK: u64 = 11;
const FUNCTION_BLOCK: u64 = 12;
const SYMBOLS_BLOCK: u64 = 14;
const METADATA_BLOCK: u64 = 15;
const TYPE_BLOCK: u64 = 17;

pub struct Module {
    pub types: Types,
    /// Globals, functions and constants. A function's own values are numbered on from here.
    pub values: Vec<ValueEntry>,
    metadata: Metadata,
    block: BitcodeBlock,
}

impl Module {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let wanted = [
            MODULE_BLOCK,
            ATTRIBUTES_BLOCK,
            CONSTANTS_BLOCK,
            FUNCTION_BLOCK,
            SYMBOLS_BLOCK,
            METADATA_BLOCK,
            TYPE_BLOCK,
        ];
        let block = bitstream::read(bytes, &wanted)?;
        let types = Types::parse(block.blocks_of(TYPE_BLOCK).flat_map(BitcodeBlock::records))?;
        let mut values = values::globals(&block, &types)?;
        for constants in block.blocks_of(CONSTANTS_BLOCK) {
            values::add_constants(constants, &mut values)?;
        }
        let metadata = Metadata::parse(block.blocks_of(METADATA_BLOCK).flat_map(BitcodeBlock::records));
        Ok(Self { types, values, metadata, block })
    }

    /// Whether some function has an attribute, which is given as its key and its value, each ended by a zero.
    pub fn has_attribute(&self, text: &[u8]) -> bool {
        let text: Vec<u64> = text.iter().map(|&byte| byte.into()).collect();
        let mut groups = self.block.blocks_of(ATTRIBUTES_BLOCK).flat_map(BitcodeBlock::records);
        groups.any(|group| group.operands.windows(text.len()).any(|window| window == text))
    }

    /// The globals and functions that have names.
    pub fn symbols(&self) -> impl Iterator<Item = (ValueId, String)> {
        let entries =
            self.block.blocks_of(SYMBOLS_BLOCK).flat_map(BitcodeBlock::records).filter(|entry| entry.code == 1);
        entries.filter_map(|entry| {
            let (&value, name) = entry.operands.split_first()?;
            let name: Vec<u8> = name.iter().map(|&byte| byte as u8).collect();
            Some((value as ValueId, String::from_utf8_lossy(&name).into_owned()))
        })
    }

    pub fn body_of(&self, function: ValueId) -> Result<Body> {
        let Some(&ValueEntry { definition: Definition::Function { body: Some(body) }, of_type }) =
            self.values.get(function)
        else {
            return Err(corrupt!("an entry point is not a function with a body"));
        };
        let LlvmType::Function { parameters, .. } = self.types.get(of_type) else {
            return Err(corrupt!("a function does not have a function's type"));
        };
        let block = self.block.blocks_of(FUNCTION_BLOCK).nth(body);
        function::parse(self, block.ok_or_else(|| corrupt!("a function's body is missing"))?, body, parameters)
    }
}
