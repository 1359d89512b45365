//! Cuts the token stream into instructions and operands.

use smallvec::SmallVec;

use super::opcode::{Opcode, RegisterFile};
use crate::error::{Result, corrupt, within_limit};
use crate::{SourceInstruction, limits};

/// An index may hold an operand, whose index may hold another. Compilers stop at one level.
const MAX_INDEX_DEPTH: usize = 4;
const EXTENDED: u32 = 1 << 31;

/// `count` bits of a token, from bit `first` up.
pub fn field(token: u32, first: u32, count: u32) -> u32 {
    token >> first & ((1 << count) - 1)
}

#[derive(Clone, Copy)]
pub struct DxbcInstruction<'a> {
    pub opcode: Opcode,
    /// The first token, whose bits 11 to 23 each opcode uses in its own way.
    pub token: u32,
    pub source: SourceInstruction,
    /// In bytes, from the start of the code.
    pub offset: u32,
    pub texel_offsets: [i32; 3],
    pub rest: Tokens<'a>,
}

impl DxbcInstruction<'_> {
    pub fn saturates(&self) -> bool {
        field(self.token, 13, 1) != 0
    }

    pub fn tests_nonzero(&self) -> bool {
        field(self.token, 18, 1) != 0
    }

    /// The control field that starts at bit 11.
    pub fn control(&self, bits: u32) -> u32 {
        field(self.token, 11, bits)
    }
}

#[derive(Clone, Debug)]
pub struct DxbcOperand {
    pub file: RegisterFile,
    /// The components that a destination writes.
    pub mask: u8,
    pub swizzle: [u8; 4],
    pub negate: bool,
    pub absolute: bool,
    pub is_non_uniform: bool,
    pub precision: MinPrecision,
    pub indices: SmallVec<[OperandIndex; 3]>,
    pub immediate: [u32; 4],
}

#[derive(Clone, Copy, Debug)]
pub enum MinPrecision {
    Full,
    Float16,
    Sint16,
    Uint16,
}

#[derive(Clone, Debug)]
pub struct OperandIndex {
    pub base: u32,
    pub relative: Option<Box<DxbcOperand>>,
}

impl DxbcOperand {
    pub fn index(&self, position: usize) -> Result<&OperandIndex> {
        self.indices.get(position).ok_or_else(|| corrupt!("a {:?} operand lacks an index", self.file))
    }

    /// The components that it takes as a destination.
    pub fn written(&self) -> u8 {
        if self.file == RegisterFile::Null { 0 } else { self.mask }
    }

    pub fn number(&self, position: usize) -> Result<u32> {
        Ok(self.index(position)?.base)
    }
}

#[derive(Clone, Copy)]
pub struct Tokens<'a>(pub &'a [u32]);

impl Tokens<'_> {
    pub fn word(&mut self) -> Result<u32> {
        self.0.split_off_first().copied().ok_or_else(|| corrupt!("an instruction ends too early"))
    }

    pub fn operand(&mut self) -> Result<DxbcOperand> {
        self.nested_operand(0)
    }

    fn nested_operand(&mut self, depth: usize) -> Result<DxbcOperand> {
        within_limit(depth, MAX_INDEX_DEPTH, "indices within indices")?;
        let token = self.word()?;
        let file = RegisterFile::from_repr(field(token, 12, 8));
        let file = file.ok_or_else(|| corrupt!("there is no register file {}", field(token, 12, 8)))?;
        let is_vector = field(token, 0, 2) == 2;
        let (mask, swizzle) = match field(token, 2, 2) {
            _ if !is_vector => (1, [0; 4]),
            0 => (field(token, 4, 4) as u8, [0, 1, 2, 3]),
            1 => (0xf, [4, 6, 8, 10].map(|first| field(token, first, 2) as u8)),
            _ => (1 << field(token, 4, 2), [field(token, 4, 2) as u8; 4]),
        };
        let mut operand = DxbcOperand {
            file,
            mask,
            swizzle,
            negate: false,
            absolute: false,
            is_non_uniform: false,
            precision: MinPrecision::Full,
            indices: SmallVec::new(),
            immediate: [0; 4],
        };

        let mut extension = token;
        while extension & EXTENDED != 0 {
            extension = self.word()?;
            if field(extension, 0, 6) == 1 {
                operand.negate = field(extension, 6, 1) != 0;
                operand.absolute = field(extension, 7, 1) != 0;
                operand.is_non_uniform = field(extension, 17, 1) != 0;
                operand.precision = match field(extension, 14, 3) {
                    1 | 2 => MinPrecision::Float16,
                    4 => MinPrecision::Sint16,
                    5 => MinPrecision::Uint16,
                    _ => MinPrecision::Full,
                };
            }
        }
        if matches!(file, RegisterFile::Immediate32 | RegisterFile::Immediate64) {
            let words = if is_vector { 4 } else { 1 + usize::from(file == RegisterFile::Immediate64) };
            for index in 0..4 {
                operand.immediate[index] = if index < words { self.word()? } else { operand.immediate[index - words] };
            }
            operand.swizzle = [0, 1, 2, 3];
        }
        for position in 0..field(token, 20, 2) {
            operand.indices.push(self.index(field(token, 22 + 3 * position, 3), depth)?);
        }
        Ok(operand)
    }

    fn index(&mut self, representation: u32, depth: usize) -> Result<OperandIndex> {
        let base = match representation {
            0 | 3 => self.word()?,
            2 => 0,
            _ => return Err(corrupt!("an index has representation {representation}")),
        };
        let relative = if representation == 0 { None } else { Some(Box::new(self.nested_operand(depth + 1)?)) };
        Ok(OperandIndex { base, relative })
    }
}

/// The instructions that follow the version and the length.
pub fn instructions(words: &[u32]) -> Result<Vec<DxbcInstruction<'_>>> {
    let length = words.get(1).and_then(|&length| words.get(2..length as usize));
    let mut rest = length.ok_or_else(|| corrupt!("the code's stated length does not fit its part"))?;
    let mut instructions = Vec::new();
    let mut source = SourceInstruction(0);
    let mut offset = 8;
    while let Some(&token) = rest.first() {
        let opcode = Opcode::from_repr(field(token, 0, 11));
        let opcode = opcode.ok_or_else(|| corrupt!("there is no opcode {}", field(token, 0, 11)))?;
        let is_long = opcode == Opcode::CustomData;
        let length = if is_long { rest.get(1).map_or(0, |&length| length) } else { field(token, 24, 7) } as usize;
        let own = rest.get(1..length).ok_or_else(|| corrupt!("{opcode:?} cannot be {length} words long here"))?;
        let mut instruction =
            DxbcInstruction { opcode, token, source, offset, texel_offsets: [0; 3], rest: Tokens(own) };
        let mut extension = if is_long { 0 } else { token };
        while extension & EXTENDED != 0 {
            extension = instruction.rest.word()?;
            if field(extension, 0, 6) == 1 {
                instruction.texel_offsets = [9, 13, 17].map(|first| (field(extension, first, 4) << 28) as i32 >> 28);
            }
        }
        instructions.push(instruction);
        within_limit(instructions.len(), limits::OPERATIONS, "instructions")?;
        rest = &rest[length..];
        source.0 += u32::from(!opcode.is_declaration());
        offset += 4 * length as u32;
    }
    Ok(instructions)
}
