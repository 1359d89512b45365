//! x86-64 instructions. Nearly all are vector ones, which differ only in a row of a table, and have the same opcode in
//! AVX2's VEX encoding as in AVX-512's EVEX.
//!
//! A run is a System V function of the rows (rdi), the uniforms (rsi), the scalars (rdx), the lane mask (rcx), the
//! spill slots (r8) and the busy groups as bits (r9d). rax points to the groups in hand, r10 to their lane masks
//! and r11 to the constants. `pointers.rs` has the registers for group memory.

use rustc_hash::FxHashMap;
use tilepass_lanes::{GROUP, Group, Row};

use crate::native::graph::{Binary, FloatPredicate, Leaf, Rounding, Unary};

pub type Register = u8;

/// The instruction set that code is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    Avx2,
    Avx512,
}

impl InstructionSet {
    pub fn registers(self) -> usize {
        if self == Self::Avx512 { 32 } else { 16 }
    }

    pub fn vector_bytes(self) -> usize {
        if self == Self::Avx512 { 64 } else { 32 }
    }

    /// The registers that a group takes up.
    pub fn ways_in_group(self) -> usize {
        size_of::<Group>() / self.vector_bytes()
    }
}

/// Of functions and of the table of constants.
const ALIGNMENT: usize = 64;
/// The mask register through which AVX-512's comparisons pass.
const COMPARED: Register = 1;

const GROUPS: u8 = 0;
const MASKS: u8 = 10;
const UNIFORMS: u8 = 6;
const SCALARS: u8 = 2;
const SPILLS: u8 = 8;
const CONSTANTS: u8 = 11;

/// `lea r11, [rip + …]`
const POINT_AT_CONSTANTS: &[u8] = b"\x4c\x8d\x1d";
/// `vzeroupper; ret`
const RETURN: &[u8] = b"\xc5\xf8\x77\xc3";
const TRAP: u8 = 0xcc;

/// A VEX instruction's implied prefix (none, 66 or F3), its map (0F, 0F38 or 0F3A) and its opcode.
#[derive(Clone, Copy, PartialEq, Eq)]
struct VexOpcode(u8, u8, u8);

const LOAD: VexOpcode = VexOpcode(0, 1, 0x10);
const STORE: VexOpcode = VexOpcode(0, 1, 0x11);
const STORE_WORD: VexOpcode = VexOpcode(2, 1, 0x11);
const EXTRACT_WORD: VexOpcode = VexOpcode(1, 1, 0x7e);
const BROADCAST: VexOpcode = VexOpcode(1, 2, 0x18);
const BROADCAST_HALF: VexOpcode = VexOpcode(1, 2, 0x79);
const BLEND: VexOpcode = VexOpcode(1, 3, 0x4a);
const MASK_TO_LANES: VexOpcode = VexOpcode(2, 2, 0x38);
const TERNARY_LOGIC: VexOpcode = VexOpcode(1, 3, 0x25);
/// Its source goes where a result would, and it ends in a rounding mode.
const NARROW_TO_HALVES: VexOpcode = VexOpcode(1, 3, 0x1d);
const WIDEN_HALVES: VexOpcode = VexOpcode(1, 2, 0x13);
/// The kind of shift goes where a register would.
const SHIFT_BY_IMMEDIATE: VexOpcode = VexOpcode(1, 1, 0x72);

fn opcode_of(op: Binary) -> VexOpcode {
    match op {
        Binary::AddF => VexOpcode(0, 1, 0x58),
        Binary::MulF => VexOpcode(0, 1, 0x59),
        Binary::SubF => VexOpcode(0, 1, 0x5c),
        Binary::MinF => VexOpcode(0, 1, 0x5d),
        Binary::DivF => VexOpcode(0, 1, 0x5e),
        Binary::MaxF => VexOpcode(0, 1, 0x5f),
        Binary::CompareF(_) => VexOpcode(0, 1, 0xc2),
        Binary::Shuffle(_) => VexOpcode(0, 1, 0xc6),
        Binary::GtS => VexOpcode(1, 1, 0x66),
        Binary::Eq => VexOpcode(1, 1, 0x76),
        Binary::And => VexOpcode(1, 1, 0xdb),
        Binary::Or => VexOpcode(1, 1, 0xeb),
        Binary::Xor => VexOpcode(1, 1, 0xef),
        Binary::Sub => VexOpcode(1, 1, 0xfa),
        Binary::Add => VexOpcode(1, 1, 0xfe),
        Binary::MinS => VexOpcode(1, 2, 0x39),
        Binary::MinU => VexOpcode(1, 2, 0x3b),
        Binary::MaxS => VexOpcode(1, 2, 0x3d),
        Binary::MaxU => VexOpcode(1, 2, 0x3f),
        Binary::Mul => VexOpcode(1, 2, 0x40),
        Binary::ShrU => VexOpcode(1, 2, 0x45),
        Binary::ShrS => VexOpcode(1, 2, 0x46),
        Binary::Shl => VexOpcode(1, 2, 0x47),
    }
}

/// For `vcmpps`: the ordered, quiet forms.
fn predicate_immediate(predicate: FloatPredicate) -> u8 {
    match predicate {
        FloatPredicate::Equal => 0x00,
        FloatPredicate::Less => 0x11,
        FloatPredicate::LessEqual => 0x12,
    }
}

/// For `vroundps`, with the bit that suppresses the precision exception.
fn rounding_immediate(rounding: Rounding) -> u8 {
    match rounding {
        Rounding::NearestEven => 8,
        Rounding::Down => 9,
        Rounding::Up => 10,
        Rounding::TowardsZero => 11,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MemoryOperand {
    pub base: u8,
    pub offset: i32,
    /// Whether a whole vector lies here. If not, it is one number, which a load broadcasts.
    is_vector: bool,
}

impl MemoryOperand {
    pub fn vector(base: u8, offset: usize) -> Self {
        Self { base, offset: offset as i32, is_vector: true }
    }

    pub fn number(base: u8, offset: usize) -> Self {
        Self { base, offset: offset as i32, is_vector: false }
    }
}

/// The end of an instruction whose displacement is still to be filled in.
pub struct Fixup(usize);

#[derive(Clone, Copy)]
pub enum RegisterOrMemory {
    Register(Register),
    Memory(MemoryOperand),
}

pub struct Assembler {
    pub set: InstructionSet,
    pub bytes: Vec<u8>,
    /// The table after the code, which starts with each lane's bit, and where each number lies in it.
    constants: Vec<u32>,
    constant_positions: FxHashMap<(u32, bool), usize>,
    constant_references: Vec<Fixup>,
}

impl Assembler {
    pub fn new(set: InstructionSet) -> Self {
        Self {
            set,
            bytes: Vec::new(),
            constants: (0..GROUP).map(|lane| 1 << lane).collect(),
            constant_positions: FxHashMap::default(),
            constant_references: Vec::new(),
        }
    }

    /// Returns where the function starts.
    pub fn begin_function(&mut self) -> usize {
        let start = self.align();
        let reference = self.refer(POINT_AT_CONSTANTS);
        self.constant_references.push(reference);
        start
    }

    pub fn end_function(&mut self) {
        self.bytes.extend(RETURN);
    }

    pub fn finish(mut self) -> Vec<u8> {
        let table = self.align();
        std::mem::take(&mut self.constant_references).into_iter().for_each(|end| self.point(end, table));
        self.bytes.extend(self.constants.iter().flat_map(|word| word.to_le_bytes()));
        self.bytes
    }

    fn align(&mut self) -> usize {
        self.bytes.resize(self.bytes.len().next_multiple_of(ALIGNMENT), TRAP);
        self.bytes.len()
    }

    /// Emits an instruction that ends in a displacement.
    pub fn refer(&mut self, instruction: &[u8]) -> Fixup {
        self.bytes.extend(instruction);
        self.bytes.extend([0; 4]);
        Fixup(self.bytes.len())
    }

    pub fn point(&mut self, Fixup(end): Fixup, target: usize) {
        self.bytes[end - 4..end].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
    }

    /// `way` counts the registers' worth of lanes in the groups in hand.
    pub fn address_of(&mut self, leaf: Leaf, way: usize) -> MemoryOperand {
        let vector = self.set.vector_bytes();
        let ways_in_group = self.set.ways_in_group();
        match leaf {
            Leaf::Row(row) => MemoryOperand::vector(GROUPS, row as usize * size_of::<Row>() + way * vector),
            Leaf::Uniform(index) => MemoryOperand::number(UNIFORMS, 4 * index as usize),
            Leaf::Scalar(index) => MemoryOperand::number(SCALARS, 4 * index as usize),
            Leaf::Running => MemoryOperand::number(MASKS, way / ways_in_group * size_of::<u16>()),
            Leaf::LaneBit => MemoryOperand::vector(CONSTANTS, way % ways_in_group * vector),
            Leaf::Constant(bits) => {
                // Only AVX-512 can broadcast an operand as it reads it.
                let is_vector = self.set == InstructionSet::Avx2;
                let position = *self.constant_positions.entry((bits, is_vector)).or_insert_with(|| {
                    let words = if is_vector { vector / 4 } else { 1 };
                    let position = self.constants.len().next_multiple_of(words);
                    self.constants.resize(position + words, bits);
                    position
                });
                MemoryOperand { is_vector, ..MemoryOperand::vector(CONSTANTS, 4 * position) }
            }
        }
    }

    pub fn address_of_spill(&self, slot: usize) -> MemoryOperand {
        MemoryOperand::vector(SPILLS, slot * self.set.vector_bytes())
    }

    /// Whether arithmetic can take an operand from here, with no load before it.
    pub fn reads_in_place(&self, address: MemoryOperand) -> bool {
        address.is_vector || self.set == InstructionSet::Avx512 && address.base != MASKS
    }

    pub fn load(&mut self, to: Register, from: MemoryOperand) {
        let opcode = match from.base {
            MASKS => BROADCAST_HALF,
            _ if from.is_vector => LOAD,
            _ => BROADCAST,
        };
        self.encode(opcode, to, 0, RegisterOrMemory::Memory(from));
    }

    pub fn store(&mut self, to: MemoryOperand, from: Register) {
        self.encode(if to.is_vector { STORE } else { STORE_WORD }, from, 0, RegisterOrMemory::Memory(to));
    }

    /// Copies lane 0 to a general register.
    pub fn extract(&mut self, to: u8, from: Register) {
        self.encode(EXTRACT_WORD, from, 0, RegisterOrMemory::Register(to));
    }

    pub fn unary(&mut self, op: Unary, to: Register, from: Register) {
        let (opcode, register, extra, immediate) = match op {
            Unary::Sqrt => (VexOpcode(0, 1, 0x51), to, 0, None),
            Unary::ToFloat => (VexOpcode(0, 1, 0x5b), to, 0, None),
            Unary::ToNearest => (VexOpcode(1, 1, 0x5b), to, 0, None),
            Unary::Truncate => (VexOpcode(2, 1, 0x5b), to, 0, None),
            Unary::Round(mode) => (VexOpcode(1, 3, 0x08), to, 0, Some(rounding_immediate(mode))),
            Unary::RoundToHalf => {
                self.encode(NARROW_TO_HALVES, from, 0, RegisterOrMemory::Register(to));
                self.bytes.push(0);
                return self.encode(WIDEN_HALVES, to, 0, RegisterOrMemory::Register(to));
            }
            Unary::ShrU(count) => (SHIFT_BY_IMMEDIATE, 2, to, Some(count)),
            Unary::ShrS(count) => (SHIFT_BY_IMMEDIATE, 4, to, Some(count)),
            Unary::Shl(count) => (SHIFT_BY_IMMEDIATE, 6, to, Some(count)),
        };
        self.encode(opcode, register, extra, RegisterOrMemory::Register(from));
        self.bytes.extend(immediate);
    }

    pub fn binary(&mut self, op: Binary, to: Register, first: Register, second: RegisterOrMemory) {
        let gives_mask =
            self.set == InstructionSet::Avx512 && matches!(op, Binary::CompareF(_) | Binary::Eq | Binary::GtS);
        self.encode(opcode_of(op), if gives_mask { COMPARED } else { to }, first, second);
        match op {
            Binary::CompareF(predicate) => self.bytes.push(predicate_immediate(predicate)),
            Binary::Shuffle(pattern) => self.bytes.push(pattern),
            _ => {}
        }
        if gives_mask {
            self.encode(MASK_TO_LANES, to, 0, RegisterOrMemory::Register(COMPARED));
        }
    }

    pub fn select(&mut self, to: Register, mask: Register, if_true: RegisterOrMemory, if_false: Register) {
        if self.set == InstructionSet::Avx2 {
            self.encode(BLEND, to, if_false, if_true);
            return self.bytes.push(mask << 4);
        }
        // `vpternlogd` overwrites its first operand. These are the truth tables of its three.
        const FIRST: u8 = 0xf0;
        const SECOND: u8 = 0xcc;
        const THIRD: u8 = 0xaa;
        let (second, third, [chooses, yes, no]) = match if_true {
            _ if to == if_false => (mask, if_true, [SECOND, THIRD, FIRST]),
            RegisterOrMemory::Register(if_true) if to == if_true => {
                (mask, RegisterOrMemory::Register(if_false), [SECOND, FIRST, THIRD])
            }
            _ => {
                if to != mask {
                    self.encode(LOAD, to, 0, RegisterOrMemory::Register(mask));
                }
                (if_false, if_true, [FIRST, THIRD, SECOND])
            }
        };
        self.encode(TERNARY_LOGIC, to, second, third);
        self.bytes.push(chooses & yes | !chooses & no);
    }

    /// `register` goes in the ModRM byte with `source`, and `extra` in the prefix. No base of ours needs a SIB byte.
    fn encode(&mut self, instruction: VexOpcode, register: u8, extra: u8, source: RegisterOrMemory) {
        let VexOpcode(prefix, map, opcode) = instruction;
        let (base, memory) = match source {
            RegisterOrMemory::Register(source) => (source, None),
            RegisterOrMemory::Memory(memory) => (memory.base, Some(memory)),
        };
        let length = u8::from(![STORE_WORD, EXTRACT_WORD].contains(&instruction));
        let high_register = (!register & 8) << 4;
        let high_base = (!base & 8) << 2;
        let tail = (!extra & 15) << 3 | prefix;
        // What a one-byte displacement counts.
        let mut unit = 1;
        if self.set == InstructionSet::Avx512 {
            let is_number = memory.is_some_and(|memory| !memory.is_vector);
            let broadcasts = is_number && ![BROADCAST, BROADCAST_HALF, STORE_WORD].contains(&instruction);
            unit = match instruction {
                BROADCAST_HALF => 2,
                _ if is_number => 4,
                _ => 64,
            };
            let registers = high_register | (!base & 16) << 2 | high_base | !register & 16;
            let shape = length << 6 | u8::from(broadcasts) << 4 | (!extra & 16) >> 1;
            self.bytes.extend([0x62, registers | map, tail | 4, shape]);
        } else if map == 1 && base < 8 {
            self.bytes.extend([0xc5, high_register | tail | length << 2]);
        } else {
            self.bytes.extend([0xc4, high_register | 0x40 | high_base | map, tail | length << 2]);
        }
        let (mode, displacement, displacement_bytes) = match memory {
            None => (3, 0, 0),
            Some(MemoryOperand { offset, .. }) if offset % unit == 0 && offset / unit < 128 => (1, offset / unit, 1),
            Some(MemoryOperand { offset, .. }) => (2, offset, 4),
        };
        self.bytes.extend([opcode, mode << 6 | (register & 7) << 3 | base & 7]);
        self.bytes.extend(&displacement.to_le_bytes()[..displacement_bytes]);
    }
}
