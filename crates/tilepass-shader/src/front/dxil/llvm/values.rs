//! Globals, functions and constants.

use super::bitstream::{BitcodeBlock, BitcodeRecord};
use super::{TypeId, Types};
use crate::error::{Result, corrupt, within_limit};
use crate::limits;

pub type ValueId = usize;

const GROUP_SHARED: u64 = 3;

#[derive(Clone, Debug)]
pub struct ValueEntry {
    /// For a global, the type of its contents.
    pub of_type: TypeId,
    pub definition: Definition,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Global {
        is_constant: bool,
        is_shared: bool,
        initial: Option<ValueId>,
    },
    /// `body` counts the module's function blocks.
    Function {
        body: Option<usize>,
    },
    Null,
    Undefined,
    /// The bits of an integer or a float.
    Bits(u64),
    Aggregate(Vec<ValueId>),
    /// An array of the bits of numbers.
    Data(Vec<u64>),
    Cast(ValueId),
    /// `getelementptr`: a pointer, then indices.
    Element(Vec<ValueId>),
    Other,
}

pub fn globals(module: &BitcodeBlock, types: &Types) -> Result<Vec<ValueEntry>> {
    let mut values = Vec::new();
    let mut bodies = 0;
    for BitcodeRecord { code, operands } in module.records() {
        let pointee = |id: u64| types.pointee(id as TypeId);
        values.push(match (code, operands) {
            (7, &[stated, flags, initial, ..]) => {
                let explicit = (flags & 2 != 0).then_some((stated as TypeId, flags >> 2));
                let (of_type, space) = explicit.or(pointee(stated)).ok_or_else(|| corrupt!("a global has no type"))?;
                let initial = (initial as ValueId).checked_sub(1);
                let definition =
                    Definition::Global { is_constant: flags & 1 != 0, is_shared: space == GROUP_SHARED, initial };
                ValueEntry { of_type, definition }
            }
            (8, &[stated, _convention, is_declaration, ..]) => {
                let body = (is_declaration == 0).then_some(bodies);
                bodies += usize::from(body.is_some());
                ValueEntry {
                    of_type: pointee(stated).map_or(stated as TypeId, |(to, _)| to),
                    definition: Definition::Function { body },
                }
            }
            (7 | 8, _) => return Err(corrupt!("a global's record is too short")),
            _ => continue,
        });
    }
    Ok(values)
}

/// A signed number, whose sign is in its lowest bit.
pub fn unzigzag(encoded: u64) -> i64 {
    match encoded {
        1 => i64::MIN,
        _ if encoded & 1 == 1 => -((encoded >> 1) as i64),
        _ => (encoded >> 1) as i64,
    }
}

pub fn add_constants(block: &BitcodeBlock, values: &mut Vec<ValueEntry>) -> Result<()> {
    let mut of_type = 0;
    for BitcodeRecord { code, operands } in block.records() {
        let definition = match (code, operands) {
            (1, &[id]) => {
                of_type = id as TypeId;
                continue;
            }
            (2, _) => Definition::Null,
            (3, _) => Definition::Undefined,
            (4, &[encoded]) => Definition::Bits(unzigzag(encoded) as u64),
            (6, &[bits]) => Definition::Bits(bits),
            (7, _) => Definition::Aggregate(operands.iter().map(|&id| id as ValueId).collect()),
            (22, _) => Definition::Data(operands.to_vec()),
            (11, &[_operation, _from, value]) => Definition::Cast(value as ValueId),
            // Pairs of a type and a value, perhaps after the type that is pointed to.
            (12 | 20, _) => {
                Definition::Element(operands.rchunks_exact(2).rev().map(|pair| pair[1] as ValueId).collect())
            }
            _ => Definition::Other,
        };
        values.push(ValueEntry { of_type, definition });
        within_limit(values.len(), limits::OPERATIONS, "constants")?;
    }
    Ok(())
}
