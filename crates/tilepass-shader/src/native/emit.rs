//! x86-64 instructions. Nearly all are 256-bit VEX ones, which differ only in a row of a table.
//!
//! A run is a System V function of the rows (rdi), the uniforms (rsi), the scalars (rdx), the lane mask (rcx), the
//! spill slots (r8) and the busy groups as bits (r9d). rax and r10 point to the groups in hand, r11 to the constants.

use rustc_hash::FxHashMap;
use tilepass_lanes::Row;

use super::graph::{Binary, Leaf, Unary};

pub type Register = u8;
pub const REGISTERS: usize = 16;
/// Bytes in a register, which holds half a group.
pub const VECTOR: usize = 32;
/// The first spill slots hold the lane masks of the groups in hand.
pub const MASK_SLOTS: usize = 2;

const GROUP_POINTERS: [u8; 2] = [0, 10];
const UNIFORMS: u8 = 6;
const SCALARS: u8 = 2;
const SPILLS: u8 = 8;
const CONSTANTS: u8 = 11;

/// Takes the next busy group, and spreads its lane mask over ymm0. When one group is left, it is taken twice.
const TAKE_GROUP: [&[&[u8]]; 2] = [
    &[
        b"\xf3\x41\x0f\xbc\xc1",     // tzcnt eax, r9d
        b"\xc4\xe2\x7d\x79\x04\x41", // vpbroadcastw ymm0, [rcx + 2 * rax]
    ],
    &[
        b"\xf3\x45\x0f\xbc\xd1",     // tzcnt r10d, r9d
        b"\x44\x0f\x42\xd0",         // cmovc r10d, eax
        b"\xc4\xa2\x7d\x79\x04\x51", // vpbroadcastw ymm0, [rcx + 2 * r10]
    ],
];
/// `blsr r9d, r9d`
const DROP_GROUP: &[u8] = b"\xc4\xc2\x30\xf3\xc9";
/// `shl eax, 6; add rax, rdi`, and the same for r10.
const POINT_AT_GROUP: [&[u8]; 2] = [b"\xc1\xe0\x06\x48\x01\xf8", b"\x41\xc1\xe2\x06\x49\x01\xfa"];
/// `lea r11, [rip + …]`
const POINT_AT_CONSTANTS: &[u8] = b"\x4c\x8d\x1d";
/// `test r9d, r9d; jnz …`
const REPEAT_WHILE_BUSY: &[u8] = b"\x45\x85\xc9\x0f\x85";
/// `vzeroupper; ret`
const RETURN: &[u8] = b"\xc5\xf8\x77\xc3";
const TRAP: u8 = 0xcc;

/// A VEX instruction's implied prefix (none, 66 or F3), its map (0F, 0F38 or 0F3A) and its opcode.
#[derive(Clone, Copy)]
struct Opcode(u8, u8, u8);

const LOAD: Opcode = Opcode(0, 1, 0x10);
const STORE: Opcode = Opcode(0, 1, 0x11);
const STORE_WORD: Opcode = Opcode(2, 1, 0x11);
const BROADCAST: Opcode = Opcode(1, 2, 0x18);
const BLEND: Opcode = Opcode(1, 3, 0x4a);
/// The kind of shift goes where a register would.
const SHIFT_BY_IMMEDIATE: Opcode = Opcode(1, 1, 0x72);

fn opcode_of(op: Binary) -> Opcode {
    match op {
        Binary::AddF => Opcode(0, 1, 0x58),
        Binary::MulF => Opcode(0, 1, 0x59),
        Binary::SubF => Opcode(0, 1, 0x5c),
        Binary::MinF => Opcode(0, 1, 0x5d),
        Binary::DivF => Opcode(0, 1, 0x5e),
        Binary::MaxF => Opcode(0, 1, 0x5f),
        Binary::CompareF(_) => Opcode(0, 1, 0xc2),
        Binary::Shuffle(_) => Opcode(0, 1, 0xc6),
        Binary::GtS => Opcode(1, 1, 0x66),
        Binary::Eq => Opcode(1, 1, 0x76),
        Binary::And => Opcode(1, 1, 0xdb),
        Binary::Or => Opcode(1, 1, 0xeb),
        Binary::Xor => Opcode(1, 1, 0xef),
        Binary::Sub => Opcode(1, 1, 0xfa),
        Binary::Add => Opcode(1, 1, 0xfe),
        Binary::MinS => Opcode(1, 2, 0x39),
        Binary::MinU => Opcode(1, 2, 0x3b),
        Binary::MaxS => Opcode(1, 2, 0x3d),
        Binary::MaxU => Opcode(1, 2, 0x3f),
        Binary::Mul => Opcode(1, 2, 0x40),
        Binary::ShrU => Opcode(1, 2, 0x45),
        Binary::ShrS => Opcode(1, 2, 0x46),
        Binary::Shl => Opcode(1, 2, 0x47),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address {
    base: u8,
    offset: i32,
}

impl Address {
    fn new(base: u8, offset: usize) -> Self {
        Self { base, offset: offset as i32 }
    }

    pub fn of_spill(slot: usize) -> Self {
        Self::new(SPILLS, slot * VECTOR)
    }

    /// Whether there is only one word here, which must be spread over a register before use.
    pub fn is_word(self) -> bool {
        matches!(self.base, UNIFORMS | SCALARS)
    }
}

#[derive(Clone, Copy)]
pub enum Source {
    Register(Register),
    Memory(Address),
}

#[derive(Default)]
pub struct Assembler {
    bytes: Vec<u8>,
    /// Each vector, with its position in the table after the code.
    constants: FxHashMap<[u32; 8], usize>,
    /// The ends of the instructions that point at that table.
    constant_references: Vec<usize>,
}

impl Assembler {
    /// Returns where the function starts.
    pub fn begin_function(&mut self) -> usize {
        let start = self.align();
        self.bytes.extend([POINT_AT_CONSTANTS, &[0; 4]].concat());
        self.constant_references.push(self.bytes.len());
        start
    }

    pub fn end_function(&mut self) {
        self.bytes.extend(RETURN);
    }

    /// Starts a loop that takes one or two groups in each round, and returns where.
    pub fn begin_loop(&mut self, groups: usize) -> usize {
        let start = self.bytes.len();
        for group in 0..groups {
            self.bytes.extend([&TAKE_GROUP[group].concat(), DROP_GROUP].concat());
            self.store(Address::of_spill(group), 0);
        }
        self.bytes.extend(POINT_AT_GROUP[..groups].concat());
        start
    }

    pub fn end_loop(&mut self, start: usize) {
        self.bytes.extend([REPEAT_WHILE_BUSY, &[0; 4]].concat());
        self.point(self.bytes.len(), start);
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

    /// Fills in the displacement of the instruction that ends at `end`.
    fn point(&mut self, end: usize, target: usize) {
        self.bytes[end - 4..end].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
    }

    /// `way` counts halves of the groups in hand.
    pub fn address_of(&mut self, leaf: Leaf, way: usize) -> Address {
        let lanes = match leaf {
            Leaf::Row(row) => {
                return Address::new(GROUP_POINTERS[way / 2], row as usize * size_of::<Row>() + way % 2 * VECTOR);
            }
            Leaf::Uniform(index) => return Address::new(UNIFORMS, 4 * index as usize),
            Leaf::Scalar(index) => return Address::new(SCALARS, 4 * index as usize),
            Leaf::Running => return Address::of_spill(way / 2),
            Leaf::Constant(bits) => [bits; 8],
            Leaf::LaneBit => std::array::from_fn(|lane| 1 << (way % 2 * 8 + lane)),
        };
        let next = self.constants.len();
        Address::new(CONSTANTS, *self.constants.entry(lanes).or_insert(next) * VECTOR)
    }

    pub fn load(&mut self, to: Register, from: Address) {
        self.vex(if from.is_word() { BROADCAST } else { LOAD }, to, 0, Source::Memory(from));
    }

    pub fn store(&mut self, to: Address, from: Register) {
        self.vex(if to.is_word() { STORE_WORD } else { STORE }, from, 0, Source::Memory(to));
    }

    pub fn unary(&mut self, op: Unary, to: Register, from: Register) {
        let (opcode, register, extra, immediate) = match op {
            Unary::Sqrt => (Opcode(0, 1, 0x51), to, 0, None),
            Unary::ToFloat => (Opcode(0, 1, 0x5b), to, 0, None),
            Unary::ToNearest => (Opcode(1, 1, 0x5b), to, 0, None),
            Unary::Truncate => (Opcode(2, 1, 0x5b), to, 0, None),
            Unary::Round(mode) => (Opcode(1, 3, 0x08), to, 0, Some(mode)),
            Unary::ShrU(count) => (SHIFT_BY_IMMEDIATE, 2, to, Some(count)),
            Unary::ShrS(count) => (SHIFT_BY_IMMEDIATE, 4, to, Some(count)),
            Unary::Shl(count) => (SHIFT_BY_IMMEDIATE, 6, to, Some(count)),
        };
        self.vex(opcode, register, extra, Source::Register(from));
        self.bytes.extend(immediate);
    }

    pub fn binary(&mut self, op: Binary, to: Register, first: Register, second: Source) {
        self.vex(opcode_of(op), to, first, second);
        if let Binary::CompareF(immediate) | Binary::Shuffle(immediate) = op {
            self.bytes.push(immediate);
        }
    }

    pub fn select(&mut self, to: Register, mask: Register, if_true: Source, if_false: Register) {
        self.vex(BLEND, to, if_false, if_true);
        self.bytes.push(mask << 4);
    }

    /// `register` goes in the ModRM byte with `source`, and `extra` in the prefix. No base of ours needs a SIB byte.
    fn vex(&mut self, Opcode(prefix, map, opcode): Opcode, register: u8, extra: u8, source: Source) {
        let (mode, base, offset, offset_bytes) = match source {
            Source::Register(source) => (3, source, 0, 0),
            Source::Memory(Address { base, offset: offset @ 0..128 }) => (1, base, offset, 1),
            Source::Memory(Address { base, offset }) => (2, base, offset, 4),
        };
        let length = u8::from(opcode != STORE_WORD.2 || prefix != STORE_WORD.0);
        let (high_register, tail) = ((!register & 8) << 4, (!extra & 15) << 3 | length << 2 | prefix);
        if map == 1 && base < 8 {
            self.bytes.extend([0xc5, high_register | tail]);
        } else {
            self.bytes.extend([0xc4, high_register | 0x40 | (!base & 8) << 2 | map, tail]);
        }
        self.bytes.extend([opcode, mode << 6 | (register & 7) << 3 | base & 7]);
        self.bytes.extend(&offset.to_le_bytes()[..offset_bytes]);
    }
}
