//! The type table.

use super::bitstream::BitcodeRecord;
use crate::error::{Result, corrupt, unsupported};

pub type TypeId = usize;

/// A larger struct can only be the layout of a buffer, which we never look into.
const MAX_FIELDS: usize = 1024;
/// Of a vector. Only libraries have vectors, and the largest is a matrix.
const MAX_ELEMENTS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    /// Of 8, 16 or 32 bits.
    Integer(u32),
    Long,
    Half,
    Float,
    Double,
}

impl Scalar {
    pub const INT: Self = Self::Integer(32);

    pub fn is_wide(self) -> bool {
        matches!(self, Self::Long | Self::Double)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Half | Self::Float | Self::Double)
    }

    pub fn is_short(self) -> bool {
        matches!(self, Self::Half | Self::Integer(16))
    }

    pub fn words(self) -> usize {
        1 + usize::from(self.is_wide())
    }
}

#[derive(Clone, Debug)]
pub enum LlvmType {
    Void,
    Scalar(Scalar),
    Pointer {
        to: TypeId,
        address_space: u64,
    },
    /// An array or a vector.
    Array {
        length: u32,
        element: TypeId,
    },
    Struct(Vec<TypeId>),
    Function {
        returns: TypeId,
        parameters: Vec<TypeId>,
    },
    Other,
}

/// Each type with the words that it takes in our memory, where any number but a byte in an array has whole words.
#[derive(Default)]
pub struct Types(Vec<(LlvmType, u32)>);

impl Types {
    pub fn parse<'a>(records: impl Iterator<Item = BitcodeRecord<'a>>) -> Result<Self> {
        let mut types = Self::default();
        let ids = |operands: &[u64]| operands.iter().map(|&id| id as TypeId).collect();
        for BitcodeRecord { code, operands } in records {
            let parsed = match (code, operands) {
                // The number of entries, and a struct's name.
                (1 | 19, _) => continue,
                (2, _) => LlvmType::Void,
                (3, _) => LlvmType::Scalar(Scalar::Float),
                (4, _) => LlvmType::Scalar(Scalar::Double),
                (10, _) => LlvmType::Scalar(Scalar::Half),
                (7, [1]) => LlvmType::Scalar(Scalar::Bool),
                (7, &[bits @ (8 | 16 | 32)]) => LlvmType::Scalar(Scalar::Integer(bits as u32)),
                (7, [64]) => LlvmType::Scalar(Scalar::Long),
                (8, &[to, address_space]) => LlvmType::Pointer { to: to as TypeId, address_space },
                (11 | 12, &[length, element]) => {
                    LlvmType::Array { length: length.min(u32::MAX.into()) as u32, element: element as TypeId }
                }
                (18 | 20, [_packed, fields @ ..]) if fields.len() <= MAX_FIELDS => LlvmType::Struct(ids(fields)),
                (21, [_variadic, returns, parameters @ ..]) => {
                    LlvmType::Function { returns: *returns as TypeId, parameters: ids(parameters) }
                }
                _ => LlvmType::Other,
            };
            let words = types.measure(&parsed);
            types.0.push((parsed, words));
        }
        Ok(types)
    }

    fn measure(&self, of: &LlvmType) -> u32 {
        match *of {
            LlvmType::Scalar(scalar) => scalar.words() as u32,
            LlvmType::Array { length, element } if self.is_byte(element) => length.div_ceil(4),
            LlvmType::Array { length, element } => length.saturating_mul(self.words(element)),
            LlvmType::Struct(ref fields) => self.words_of_all(fields),
            _ => 0,
        }
    }

    pub fn get(&self, id: TypeId) -> &LlvmType {
        self.0.get(id).map_or(&LlvmType::Other, |(of, _)| of)
    }

    pub fn words(&self, id: TypeId) -> u32 {
        self.0.get(id).map_or(0, |&(_, words)| words)
    }

    pub fn words_of_all(&self, ids: &[TypeId]) -> u32 {
        ids.iter().fold(0, |words, &id| words.saturating_add(self.words(id)))
    }

    pub fn is_byte(&self, id: TypeId) -> bool {
        matches!(self.get(id), LlvmType::Scalar(Scalar::Integer(8)))
    }

    pub fn scalar(&self, id: TypeId) -> Result<Scalar> {
        match self.get(id) {
            &LlvmType::Scalar(scalar) => Ok(scalar),
            LlvmType::Array { .. } => Err(unsupported!("an array as a value")),
            LlvmType::Pointer { .. } | LlvmType::Struct(_) => {
                Err(unsupported!("a pointer or a struct that is chosen at run time"))
            }
            _ => Err(corrupt!("type {id} is not a number")),
        }
    }

    /// The type of a number or of a vector's elements, and for a vector how many there are.
    pub fn shape(&self, id: TypeId) -> Result<(Scalar, Option<usize>)> {
        match *self.get(id) {
            LlvmType::Array { length: length @ 1..=MAX_ELEMENTS, element } => {
                Ok((self.scalar(element)?, Some(length as usize)))
            }
            _ => Ok((self.scalar(id)?, None)),
        }
    }

    /// What a pointer type points to, and its address space.
    pub fn pointee(&self, id: TypeId) -> Option<(TypeId, u64)> {
        if let &LlvmType::Pointer { to, address_space } = self.get(id) { Some((to, address_space)) } else { None }
    }
}
