//! Joins a product and the sum that alone uses it, so that the product never goes through memory.

use super::Uniformity;
use crate::ir::{Args, BlockId, Function, Instruction, Kind, Op, Value};

/// The products are left for dead-code removal.
pub fn fuse(function: &mut Function, classes: &[Uniformity], defining_blocks: &[BlockId]) {
    let mut uses = vec![0u32; function.instructions.len()];
    function.uses().for_each(|value| uses[value.index()] += 1);
    for block in 0..function.blocks.len() {
        for position in 0..function.blocks[block].body.len() {
            let sum = function.blocks[block].body[position];
            if function[sum].kind != Kind::Alu(Op::AddF) {
                continue;
            }
            let fusable = |product: Value| {
                function[product].kind == Kind::Alu(Op::MulF)
                    && uses[product.index()] == 1
                    && defining_blocks[product.index()] == block
                    && classes[product.index()] == classes[sum.index()]
            };
            let [a, b] = [0, 1].map(|index| function[sum].args[index]);
            if let Some((product, addend)) = [(a, b), (b, a)].into_iter().find(|&(product, _)| fusable(product)) {
                let args = Args::from_slice(&[function[product].args[0], function[product].args[1], addend]);
                function[sum] = Instruction { kind: Kind::Alu(Op::MulAddF), args };
            }
        }
    }
}
