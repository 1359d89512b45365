//! What an LLVM value becomes.

use std::rc::Rc;

use super::FunctionTranslator;
use super::llvm::{Definition, LlvmType, Scalar, TypeId, ValueEntry, ValueId};
use crate::error::{Result, corrupt, within_limit};
use crate::front::build::{Pair, RangeHandle};
use crate::ir::{ArrayId, Op, Value};

/// Constants that are made of constants.
pub const MAX_CONSTANT_DEPTH: usize = 8;
/// The widest struct that is a value is a row of eight 16-bit constants.
const MAX_FIELDS: usize = 8;

/// A truth is all ones or zero, a narrow integer is extended by zeros, and a half is held as a float.
#[derive(Clone, Copy)]
pub struct Number {
    pub scalar: Scalar,
    /// The second is zero unless it has 64 bits.
    pub words: Pair,
}

impl Number {
    pub fn narrow(scalar: Scalar, word: Value) -> Self {
        Self { scalar, words: [word, Value::ZERO] }
    }

    pub fn word(self) -> Value {
        self.words[0]
    }
}

#[derive(Clone, Copy)]
pub struct Pointer {
    pub array: ArrayId,
    /// In words.
    pub offset: Value,
    pub to: TypeId,
}

#[derive(Clone, Copy)]
pub struct ResourceHandle {
    pub handle: RangeHandle,
    /// Its elements are signed integers.
    pub is_signed: bool,
}

#[derive(Clone)]
pub enum Data {
    Number(Number),
    /// Or a vector.
    Struct(Rc<[Number]>),
    Pointer(Pointer),
    /// Or, in a library, a pointer to one.
    Resource(ResourceHandle),
    /// What a call without a result gives.
    Nothing,
}

impl Data {
    /// A number, or a vector of `length` of them.
    pub fn of_shape(length: Option<usize>, mut number: impl FnMut(usize) -> Result<Number>) -> Result<Self> {
        match length {
            Some(length) => (0..length).map(number).collect::<Result<_>>().map(Self::Struct),
            None => number(0).map(Self::Number),
        }
    }

    pub fn length(&self) -> Option<usize> {
        if let Self::Struct(numbers) = self { Some(numbers.len()) } else { None }
    }

    /// An element of a vector. A number stands for all elements.
    pub fn element(&self, index: usize) -> Result<Number> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Struct(numbers) if index < numbers.len() => Ok(numbers[index]),
            _ => Err(corrupt!("a value has no element {index}")),
        }
    }
}

impl<'a> FunctionTranslator<'a> {
    /// A global or a constant.
    pub(super) fn entry(&self, id: ValueId) -> Option<&'a ValueEntry> {
        self.module.values.get(id).or_else(|| self.body.constants.get(id - self.module.values.len()))
    }

    pub(super) fn is_undefined(&self, id: ValueId) -> bool {
        matches!(self.entry(id), Some(ValueEntry { definition: Definition::Undefined, .. }))
    }

    pub(super) fn data(&mut self, id: ValueId) -> Result<Data> {
        self.nested_data(id, 0)
    }

    pub(super) fn number(&mut self, id: ValueId) -> Result<Number> {
        if let Data::Number(number) = self.data(id)? { Ok(number) } else { Err(corrupt!("value {id} is not a number")) }
    }

    pub(super) fn pointer(&mut self, id: ValueId) -> Result<Pointer> {
        match self.data(id)? {
            Data::Pointer(pointer) => Ok(pointer),
            _ => Err(corrupt!("value {id} is not a pointer")),
        }
    }

    fn nested_data(&mut self, id: ValueId, depth: usize) -> Result<Data> {
        if let Some(Some(data)) = self.values.get(id) {
            return Ok(data.clone());
        }
        within_limit(depth, MAX_CONSTANT_DEPTH, "constants within constants")?;
        let entry = self.entry(id).ok_or_else(|| corrupt!("value {id} is used before it is defined"))?;
        let data = match (&entry.definition, self.module.types.get(entry.of_type)) {
            (Definition::Global { .. }, _) if let Some(&declared) = self.declarations.resource_globals.get(&id) => {
                Data::Resource(self.first_of_range(declared))
            }
            (Definition::Global { .. }, _) => {
                let &array = self.arrays.get(&id).ok_or_else(|| corrupt!("global {id} has no memory"))?;
                Data::Pointer(Pointer { array, offset: Value::ZERO, to: entry.of_type })
            }
            (&Definition::Cast(value), _) => match self.nested_data(value, depth + 1)? {
                Data::Pointer(pointer) => Data::Pointer(self.cast_pointer(pointer, entry.of_type)?),
                other => other,
            },
            (Definition::Element(operands), _) if !operands.is_empty() => {
                let base = self.nested_data(operands[0], depth + 1)?;
                let indices = operands[1..].iter().map(|&index| self.literal(index)).collect::<Result<Vec<_>>>()?;
                self.element_of(base, &indices)?
            }
            (definition, LlvmType::Array { .. }) => {
                let (scalar, length) = self.module.types.shape(entry.of_type)?;
                Data::of_shape(length, |index| match definition {
                    Definition::Aggregate(parts) if index < parts.len() => self.literal(parts[index]),
                    Definition::Data(parts) if index < parts.len() => {
                        Ok(Number { scalar, words: self.builder.wide_constant(held_bits(scalar, parts[index])) })
                    }
                    _ => Ok(Number::narrow(scalar, Value::ZERO)),
                })?
            }
            (Definition::Null | Definition::Undefined, LlvmType::Struct(fields)) if fields.len() <= MAX_FIELDS => {
                let zero = |&field| Number::narrow(self.module.types.scalar(field).unwrap_or(Scalar::INT), Value::ZERO);
                Data::Struct(fields.iter().map(zero).collect())
            }
            (Definition::Aggregate(fields), _) if fields.len() <= MAX_FIELDS => {
                Data::Struct(fields.iter().map(|&field| self.literal(field)).collect::<Result<_>>()?)
            }
            (Definition::Undefined, &LlvmType::Scalar(scalar)) => {
                let mut number = Number::narrow(scalar, Value::ZERO);
                number.words[..scalar.words()].fill(self.builder.unset());
                Data::Number(number)
            }
            _ => Data::Number(self.literal(id)?),
        };
        self.values[id] = Some(data.clone());
        Ok(data)
    }

    fn literal(&mut self, id: ValueId) -> Result<Number> {
        let (of_type, bits) = match self.entry(id) {
            Some(&ValueEntry { of_type, definition: Definition::Bits(bits) }) => (of_type, bits),
            Some(&ValueEntry { of_type, definition: Definition::Null | Definition::Undefined }) => (of_type, 0),
            _ => return Err(corrupt!("value {id} is not a constant number")),
        };
        let scalar = self.module.types.scalar(of_type)?;
        Ok(Number { scalar, words: self.builder.wide_constant(held_bits(scalar, bits)) })
    }
}

/// A constant's bits as a [`Number`] holds them.
pub fn held_bits(scalar: Scalar, bits: u64) -> u64 {
    match scalar {
        Scalar::Bool => (bits & 1) * u64::from(u32::MAX),
        Scalar::Integer(width) => bits & ((1 << width) - 1),
        Scalar::Half => Op::HalfToFloat.evaluate([bits as u32, 0, 0]).into(),
        Scalar::Float => bits & u64::from(u32::MAX),
        Scalar::Long | Scalar::Double => bits,
    }
}
