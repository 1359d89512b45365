//! As much of an LLVM 3.7 module as DXIL uses.

mod bitstream;
mod function;
mod metadata;
mod types;
mod values;

pub use function::{Body, LlvmInstruction, Terminator};
pub use metadata::MetadataNode;
pub use types::{LlvmType, Scalar, TypeId, Types};
pub use values::{Definition, ValueEntry, ValueId};

use self::bitstream::BitcodeBlock;
use self::metadata::Metadata;
use crate::error::{Result, corrupt};

const MODULE_BLOCK: u64 = 8;
const CONSTANTS_BLOCK: u64 = 11;
const FUNCTION_BLOCK: u64 = 12;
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
        let block =
            bitstream::read(bytes, &[MODULE_BLOCK, CONSTANTS_BLOCK, FUNCTION_BLOCK, METADATA_BLOCK, TYPE_BLOCK])?;
        let types = Types::parse(block.blocks_of(TYPE_BLOCK).flat_map(BitcodeBlock::records))?;
        let mut values = values::globals(&block, &types)?;
        for constants in block.blocks_of(CONSTANTS_BLOCK) {
            values::add_constants(constants, &mut values)?;
        }
        let metadata = Metadata::parse(block.blocks_of(METADATA_BLOCK).flat_map(BitcodeBlock::records));
        Ok(Self { types, values, metadata, block })
    }

    pub fn body_of(&self, function: ValueId) -> Result<Body> {
        let Some(&ValueEntry { definition: Definition::Function { body: Some(body) }, .. }) = self.values.get(function)
        else {
            return Err(corrupt!("an entry point is not a function with a body"));
        };
        let block = self.block.blocks_of(FUNCTION_BLOCK).nth(body);
        function::parse(self, block.ok_or_else(|| corrupt!("a function's body is missing"))?)
    }
}
