//! x86-64 instructions. Nearly all are 256-bit VEX ones, which differ only in a row of a table.
//!
//! A run is a System V function of the rows (rdi), the uniforms (rsi), the scalars (rdx), the lane mask (rcx), the
//! spill slots (r8) and the busy groups as bits (r9d). rax points to the groups in hand, r10 to their lane masks
//! and r11 to the constants.

use rustc_hash::FxHashMap;
use tilepass_lanes::Row;

use crate::native::graph::{Binary, FloatPredicate, Leaf, Rounding, Unary};

pub type Register = u8;
pub const REGISTERS: usize = 16;
/// Bytes in a register, which holds half a group.
pub const VECTOR: usize = 32;

const GROUPS: u8 = 0;
const MASKS: u8 = 10;
const UNIFORMS: u8 = 6;
const SCALARS: u8 = 2;
const SPILLS: u8 = 8;
const CONSTANTS: u8 = 11;

/// `tzcnt eax, r9d`
const FIND_BUSY_GROUP: &[u8] = b"\xf3\x41\x0f\xbc\xc1";
/// `shrx r10d, r9d, eax; not r10d; test r10b, …`
const TEST_FOLLOWING_GROUPS: &[u8] = b"\xc4\x42\x7b\xf7\xd1\x41\xf7\xd2\x41\xf6\xc2";
/// `lea r10, [rcx + 2 * rax]; shl eax, 6; add rax, rdi`
const POINT_AT_GROUP: &[u8] = b"\x4c\x8d\x14\x41\xc1\xe0\x06\x48\x01\xf8";
/// `blsr r9d, r9d`
const DROP_GROUP: &[u8] = b"\xc4\xc2\x30\xf3\xc9";
/// `lea r11, [rip + …]`
const POINT_AT_CONSTANTS: &[u8] = b"\x4c\x8d\x1d";
/// `test r9d, r9d`
const TEST_BUSY: &[u8] = b"\x45\x85\xc9";
const JUMP_UNLESS_ZERO: &[u8] = b"\x0f\x85";
const JUMP: &[u8] = b"\xe9";
/// `vzeroupper; ret`
const RETURN: &[u8] = b"\xc5\xf8\x77\xc3";
const TRAP: u8 = 0xcc;

/// A VEX instruction's implied prefix (none, 66 or F3), its map (0F, 0F38 or 0F3A) and its opcode.
#[derive(Clone, Copy)]
struct VexOpcode(u8, u8, u8);

const LOAD: VexOpcode = VexOpcode(0, 1, 0x10);
const STORE: VexOpcode = VexOpcode(0, 1, 0x11);
const STORE_WORD: VexOpcode = VexOpcode(2, 1, 0x11);
const BROADCAST: VexOpcode = VexOpcode(1, 2, 0x18);
const BROADCAST_HALF: VexOpcode = VexOpcode(1, 2, 0x79);
const BLEND: VexOpcode = VexOpcode(1, 3, 0x4a);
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
    base: u8,
    offset: i32,
}

impl MemoryOperand {
    fn new(base: u8, offset: usize) -> Self {
        Self { base, offset: offset as i32 }
    }

    pub fn of_spill(slot: usize) -> Self {
        Self::new(SPILLS, slot * VECTOR)
    }

    /// Whether a whole vector lies here. If not, it is one number, which a load broadcasts.
    pub fn is_vector(self) -> bool {
        !matches!(self.base, UNIFORMS | SCALARS | MASKS)
    }
}

/// The end of an instruction whose displacement is still to be filled in.
pub struct Fixup(usize);

#[derive(Clone, Copy)]
pub enum RegisterOrMemory {
    Register(Register),
    Memory(MemoryOperand),
}

#[derive(Default)]
pub struct Assembler {
    bytes: Vec<u8>,
    /// Each vector, with its position in the table after the code.
    constants: FxHashMap<[u32; 8], usize>,
    constant_references: Vec<Fixup>,
}

impl Assembler {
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

    /// Finds the first busy group. Returns where the round starts.
    pub fn begin_round(&mut self) -> usize {
        self.bytes.extend(FIND_BUSY_GROUP);
        self.bytes.len() - FIND_BUSY_GROUP.len()
    }

    /// Jumps unless this many consecutive groups are busy.
    pub fn skip_unless_busy(&mut self, groups: usize) -> Fixup {
        self.bytes.extend(TEST_FOLLOWING_GROUPS);
        self.bytes.push((1 << groups) - 1);
        self.refer(JUMP_UNLESS_ZERO)
    }

    pub fn take_groups(&mut self, groups: usize) {
        self.bytes.extend(POINT_AT_GROUP);
        self.bytes.extend(DROP_GROUP.repeat(groups));
    }

    pub fn repeat_while_busy(&mut self, start: usize) {
        self.bytes.extend(TEST_BUSY);
        let jump = self.refer(JUMP_UNLESS_ZERO);
        self.point(jump, start);
    }

    pub fn skip(&mut self) -> Fixup {
        self.refer(JUMP)
    }

    /// Makes a jump come here.
    pub fn land(&mut self, jump: Fixup) {
        self.point(jump, self.bytes.len());
    }

    pub fn finish(mut self) -> Vec<u8> {
        let table = self.align();
        std::mem::take(&mut self.constant_references).into_iter().for_each(|end| self.point(end, table));
        self.bytes.resize(table + VECTOR * self.constants.len(), 0);
        for (lanes, position) in self.constants {
            let bytes = lanes.map(u32::to_le_bytes);
            self.bytes[table + VECTOR * position..][..VECTOR].copy_from_slice(bytes.as_flattened());
        }
        self.bytes
    }

    fn align(&mut self) -> usize {
        self.bytes.resize(self.bytes.len().next_multiple_of(VECTOR), TRAP);
        self.bytes.len()
    }

    fn refer(&mut self, instruction: &[u8]) -> Fixup {
        self.bytes.extend(instruction);
        self.bytes.extend([0; 4]);
        Fixup(self.bytes.len())
    }

    fn point(&mut self, Fixup(end): Fixup, target: usize) {
        self.bytes[end - 4..end].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
    }

    /// `way` counts halves of the groups in hand.
    pub fn address_of(&mut self, leaf: Leaf, way: usize) -> MemoryOperand {
        let lanes = match leaf {
            Leaf::Row(row) => return MemoryOperand::new(GROUPS, row as usize * size_of::<Row>() + way * VECTOR),
            Leaf::Uniform(index) => return MemoryOperand::new(UNIFORMS, 4 * index as usize),
            Leaf::Scalar(index) => return MemoryOperand::new(SCALARS, 4 * index as usize),
            Leaf::Running => return MemoryOperand::new(MASKS, way / 2 * size_of::<u16>()),
            Leaf::Constant(bits) => [bits; 8],
            Leaf::LaneBit => std::array::from_fn(|lane| 1 << (way % 2 * 8 + lane)),
        };
        let next = self.constants.len();
        MemoryOperand::new(CONSTANTS, *self.constants.entry(lanes).or_insert(next) * VECTOR)
    }

    pub fn load(&mut self, to: Register, from: MemoryOperand) {
        let opcode = match from.base {
            MASKS => BROADCAST_HALF,
            UNIFORMS | SCALARS => BROADCAST,
            _ => LOAD,
        };
        self.vex(opcode, to, 0, RegisterOrMemory::Memory(from));
    }

    pub fn store(&mut self, to: MemoryOperand, from: Register) {
        self.vex(if to.is_vector() { STORE } else { STORE_WORD }, from, 0, RegisterOrMemory::Memory(to));
    }

    pub fn unary(&mut self, op: Unary, to: Register, from: Register) {
        let (opcode, register, extra, immediate) = match op {
            Unary::Sqrt => (VexOpcode(0, 1, 0x51), to, 0, None),
            Unary::ToFloat => (VexOpcode(0, 1, 0x5b), to, 0, None),
            Unary::ToNearest => (VexOpcode(1, 1, 0x5b), to, 0, None),
            Unary::Truncate => (VexOpcode(2, 1, 0x5b), to, 0, None),
            Unary::Round(mode) => (VexOpcode(1, 3, 0x08), to, 0, Some(rounding_immediate(mode))),
            Unary::ShrU(count) => (SHIFT_BY_IMMEDIATE, 2, to, Some(count)),
            Unary::ShrS(count) => (SHIFT_BY_IMMEDIATE, 4, to, Some(count)),
            Unary::Shl(count) => (SHIFT_BY_IMMEDIATE, 6, to, Some(count)),
        };
        self.vex(opcode, register, extra, RegisterOrMemory::Register(from));
        self.bytes.extend(immediate);
    }

    pub fn binary(&mut self, op: Binary, to: Register, first: Register, second: RegisterOrMemory) {
        self.vex(opcode_of(op), to, first, second);
        match op {
            Binary::CompareF(predicate) => self.bytes.push(predicate_immediate(predicate)),
            Binary::Shuffle(pattern) => self.bytes.push(pattern),
            _ => {}
        }
    }

    pub fn select(&mut self, to: Register, mask: Register, if_true: RegisterOrMemory, if_false: Register) {
        self.vex(BLEND, to, if_false, if_true);
        self.bytes.push(mask << 4);
    }

    /// `register` goes in the ModRM byte with `source`, and `extra` in the prefix. No base of ours needs a SIB byte.
    fn vex(&mut self, VexOpcode(prefix, map, opcode): VexOpcode, register: u8, extra: u8, source: RegisterOrMemory) {
        let (mode, base, offset, offset_bytes) = match source {
            RegisterOrMemory::Register(source) => (3, source, 0, 0),
            RegisterOrMemory::Memory(MemoryOperand { base, offset: offset @ 0..128 }) => (1, base, offset, 1),
            RegisterOrMemory::Memory(MemoryOperand { base, offset }) => (2, base, offset, 4),
        };
        let length = u8::from(opcode != STORE_WORD.2 || prefix != STORE_WORD.0);
        let high_register = (!register & 8) << 4;
        let tail = (!extra & 15) << 3 | length << 2 | prefix;
        if map == 1 && base < 8 {
            self.bytes.extend([0xc5, high_register | tail]);
        } else {
            self.bytes.extend([0xc4, high_register | 0x40 | (!base & 8) << 2 | map, tail]);
        }
        self.bytes.extend([opcode, mode << 6 | (register & 7) << 3 | base & 7]);
        self.bytes.extend(&offset.to_le_bytes()[..offset_bytes]);
    }
}
