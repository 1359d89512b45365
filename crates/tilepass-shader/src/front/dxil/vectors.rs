//! Vectors, which only libraries keep. Each element is a number of its own.

use super::FunctionTranslator;
use super::llvm::ValueId;
use super::values::{Data, Number};
use crate::error::Result;
use crate::ir::{Op, Value};

impl FunctionTranslator<'_> {
    /// Applies an operation to numbers, or to the elements of vectors.
    pub(super) fn each_element<const N: usize>(
        &mut self,
        operands: [ValueId; N],
        mut apply: impl FnMut(&mut Self, [Number; N]) -> Result<Number>,
    ) -> Result<Data> {
        let mut data = [const { Data::Nothing }; N];
        for (data, id) in data.iter_mut().zip(operands) {
            *data = self.data(id)?;
        }
        Data::of_shape(data.iter().find_map(Data::length), |index| {
            let mut numbers = [data[0].element(index)?; N];
            for (number, data) in numbers.iter_mut().zip(&data) {
                *number = data.element(index)?;
            }
            apply(self, numbers)
        })
    }

    pub(super) fn choose(&mut self, condition: Value, [a, b]: [Number; 2]) -> Number {
        Number { words: [0, 1].map(|word| self.builder.select(condition, a.words[word], b.words[word])), ..a }
    }

    fn is_at(&mut self, index: Number, position: usize) -> Value {
        self.builder.alu_with(Op::Eq, index.word(), position as u32)
    }

    fn pick(&mut self, elements: &[Number], index: Number) -> Number {
        elements.iter().enumerate().fold(elements[0], |others, (position, &element)| {
            let is_chosen = self.is_at(index, position);
            self.choose(is_chosen, [element, others])
        })
    }

    /// Not empty.
    fn elements(&mut self, vector: ValueId) -> Result<Vec<Number>> {
        let data = self.data(vector)?;
        (0..data.length().unwrap_or(1).max(1)).map(|index| data.element(index)).collect()
    }

    pub(super) fn extract_element(&mut self, vector: ValueId, index: ValueId) -> Result<Data> {
        let elements = self.elements(vector)?;
        let index = self.number(index)?;
        Ok(Data::Number(self.pick(&elements, index)))
    }

    pub(super) fn insert_element(&mut self, vector: ValueId, value: ValueId, index: ValueId) -> Result<Data> {
        let elements = self.elements(vector)?;
        let [value, index] = [self.number(value)?, self.number(index)?];
        Data::of_shape(Some(elements.len()), |position| {
            let is_replaced = self.is_at(index, position);
            Ok(self.choose(is_replaced, [value, elements[position]]))
        })
    }

    pub(super) fn shuffle(&mut self, [first, second]: [ValueId; 2], mask: ValueId) -> Result<Data> {
        let elements = [self.elements(first)?, self.elements(second)?].concat();
        self.each_element([mask], |translator, [index]| Ok(translator.pick(&elements, index)))
    }
}
