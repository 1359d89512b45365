//! Finds the values that something can spread to, so that no other needs a blame.

use crate::ir::{Function, Kind, Value};

#[derive(Default)]
pub struct Spread {
    /// The values, then the arrays.
    is_reached: Vec<bool>,
    values: usize,
}

impl Spread {
    /// `passes_on` says whether an instruction's value takes after its arguments. A load always takes after its array,
    /// and an array after what is stored in it.
    pub fn of(
        function: &Function,
        starts_in_value: impl Fn(Value) -> bool,
        starts_in_array: impl Fn(usize) -> bool,
        passes_on: impl Fn(Kind) -> bool,
    ) -> Self {
        let values = function.instructions.len();
        let mut followers = vec![Vec::new(); values + function.arrays.len()];
        for value in function.placed_values() {
            let instruction = &function[value];
            if passes_on(instruction.kind) {
                instruction.args.iter().for_each(|arg| followers[arg.index()].push(value.index()));
            }
            if let Kind::Load(array) | Kind::Store(array) | Kind::Atomic(array, _) = instruction.kind {
                let array = values + array as usize;
                followers[array].push(value.index());
                instruction.args[1..].iter().for_each(|stored| followers[stored.index()].push(array));
            }
        }
        let mut stack: Vec<_> = (0..values).filter(|&value| starts_in_value(Value(value as u32))).collect();
        stack.extend((0..function.arrays.len()).filter(|&array| starts_in_array(array)).map(|array| values + array));
        let mut is_reached = vec![false; followers.len()];
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                stack.extend(&followers[node]);
            }
        }
        Self { is_reached, values }
    }

    /// `value` must be one of the function's as it was.
    pub fn reaches(&self, value: Value) -> bool {
        self.is_reached[value.index()]
    }

    pub fn reaches_array(&self, array: usize) -> bool {
        self.is_reached[self.values + array]
    }
}
