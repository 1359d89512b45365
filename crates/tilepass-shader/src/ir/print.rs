//! The IR as text, one instruction a line. A value keeps its number through all passes.
//!
//! Printing takes any function, however invalid, so that the verifier's complaint can be shown beside it.

use std::fmt::{self, Display, Formatter};

use super::{Array, BlockId, DescriptorAccess, Exit, Function, Instruction, Kind, Role, Value};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "%{}", self.0)
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, array) in self.arrays.iter().enumerate() {
            match array {
                Array::Private { words } => writeln!(f, "array{index}: {words} words for each thread")?,
                Array::Shared { words } => writeln!(f, "array{index}: {words} words for each thread group")?,
                Array::Staged { words } => writeln!(f, "array{index}: {words} words for the next stage")?,
                Array::Payload => writeln!(f, "array{index}: the payload")?,
                Array::Table(words) => writeln!(f, "array{index}: {} constant words", words.len())?,
            }
        }
        (0..self.blocks.len()).try_for_each(|block| self.write_block(f, block))
    }
}

impl Function {
    fn write_block(&self, f: &mut Formatter<'_>, id: BlockId) -> fmt::Result {
        let block = &self.blocks[id];
        write!(f, "block{id}:")?;
        if let Some(started) = self.loops.iter().find(|each| each.first == id) {
            write!(f, " ; a loop, up to block{}", started.last)?;
        }
        writeln!(f)?;
        for &value in block.phis.iter().chain(&block.body) {
            match self.instructions.get(value.index()) {
                Some(instruction) if instruction.kind.has_value() || instruction.kind.has_results() => {
                    writeln!(f, "    {value} = {}", self.instruction_text(instruction, id))?;
                }
                Some(instruction) => writeln!(f, "    {}", self.instruction_text(instruction, id))?,
                None => writeln!(f, "    {value} does not exist")?,
            }
        }
        match block.exit {
            Exit::End => writeln!(f, "    End"),
            Exit::Jump(target) => writeln!(f, "    Jump block{target}"),
            Exit::Barrier(target) => writeln!(f, "    Barrier block{target}"),
            Exit::Branch(condition, [taken, other]) => {
                writeln!(f, "    Branch {}, block{taken}, block{other}", self.argument_text(condition))
            }
        }
    }

    fn instruction_text(&self, instruction: &Instruction, block: BlockId) -> String {
        let Instruction { kind, args } = instruction;
        let labels: Vec<_> = match kind {
            Kind::Phi => self.blocks[block].predecessors.iter().map(|from| format!("block{from}: ")).collect(),
            Kind::Access(access) => {
                Role::all().filter(|&role| access.position(role).is_some()).map(|role| format!("{role:?}: ")).collect()
            }
            _ => Vec::new(),
        };
        let mut text = kind_text(*kind);
        for (position, &arg) in args.iter().enumerate() {
            text += if position == 0 { " " } else { ", " };
            text += labels.get(position).map_or("", String::as_str);
            text += &self.argument_text(arg);
        }
        text
    }

    /// Constants and inputs are written out where they are used.
    fn argument_text(&self, value: Value) -> String {
        match self.instructions.get(value.index()) {
            Some(instruction) if instruction.kind.is_leaf() => kind_text(instruction.kind),
            _ => value.to_string(),
        }
    }
}

fn kind_text(kind: Kind) -> String {
    match kind {
        Kind::Constant(bits) => constant_text(bits),
        Kind::Input(slot) => slot.to_string(),
        Kind::InputMark(slot) => format!("mark({slot})"),
        Kind::Alu(op) => format!("{op:?}"),
        Kind::ConstantLoad(range) => format!("ConstantLoad [range{range}]"),
        Kind::Size { range, component } => format!("Size({component}) [range{range}]"),
        Kind::Access(DescriptorAccess { op, range, sampler_range, tracked, .. }) => {
            let sampler = sampler_range.map_or(String::new(), |range| format!(", range{range}"));
            format!("{op:?} [range{range}{sampler}{}]", if tracked { ", tracked" } else { "" })
        }
        Kind::LoadSeveral(array) => format!("LoadSeveral [array{array}]"),
        Kind::Load(array) => format!("Load [array{array}]"),
        Kind::Store(array) => format!("Store [array{array}]"),
        Kind::Atomic(array, op) => format!("Atomic({op:?}) [array{array}]"),
        other => format!("{other:?}"),
    }
}

/// Values have no types, so this picks the likeliest reading. Each form stands for exactly one pattern of bits.
fn constant_text(bits: u32) -> String {
    let integer = bits.cast_signed();
    let float = f32::from_bits(bits);
    if integer.unsigned_abs() <= 1 << 16 {
        integer.to_string()
    } else if (1e-9..1e10).contains(&float.abs()) {
        format!("{float:?}")
    } else {
        format!("{bits:#010x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_print_in_their_likeliest_form() {
        let cases = [(7, "7"), (u32::MAX, "-1"), (0x3f80_0000, "1.0"), (0xc020_0000, "-2.5"), (1 << 31, "0x80000000")];
        for (bits, text) in cases {
            assert_eq!(constant_text(bits), text);
        }
    }

    #[test]
    fn roles_are_listed_in_the_order_of_their_arguments() {
        assert!(Role::all().map(Role::number).eq(0..Role::COUNT));
    }
}
