//! Pointers into group memory, one for each octet.
//!
//! A function has two more arguments on the stack: the margin before group memory, which goes in r12, and the rows of
//! positions. r13 is such that `r13 + 4 * r10` points to the first row's entries for the group in hand.

use super::emit::{Assembler, MemoryOperand, RegisterOrMemory};
use crate::ir::{OctetAddress, OctetPattern};
use crate::native::graph::Leaf;
use crate::octet_memory::PositionRow;

/// rbx, rbp, r14 and r15
pub const POINTERS: [u8; 4] = [3, 5, 14, 15];

/// `push rbx; push rbp; push r12; push r13; push r14; push r15`
const SAVE: &[u8] = b"\x53\x55\x41\x54\x41\x55\x41\x56\x41\x57";
/// `mov r12, [rsp + 56]; mov r13, [rsp + 64]; imul rax, rcx, -4; add r13, rax`
const TAKE_ARGUMENTS: &[u8] = b"\x4c\x8b\x64\x24\x38\x4c\x8b\x6c\x24\x40\x48\x6b\xc1\xfc\x49\x01\xc5";
const RESTORE: &[u8] = b"\x41\x5f\x41\x5e\x41\x5d\x41\x5c\x5d\x5b";

const MOVE: u8 = 0x8b;
const ADD: u8 = 0x03;
const COMPARE: &[u8] = b"\x3b";
const MOVE_IF_ABOVE: &[u8] = b"\x0f\x47";

impl Assembler {
    pub fn set_up_pointers(&mut self) {
        self.bytes.extend([SAVE, TAKE_ARGUMENTS].concat());
    }

    pub fn restore_pointers(&mut self) {
        self.bytes.extend(RESTORE);
    }

    /// Points at one way's octet, but for the address's offset.
    pub fn point_at_octet(&mut self, pointer: u8, address: OctetAddress, index: Option<RegisterOrMemory>, way: usize) {
        if let Some(index) = index {
            match index {
                RegisterOrMemory::Register(index) => self.extract(pointer, index),
                RegisterOrMemory::Memory(index) => self.scalar(&[MOVE], pointer, index),
            }
            let limit = self.address_of(Leaf::Constant(address.limit), 0);
            self.scalar(COMPARE, pointer, limit);
            self.scalar(MOVE_IF_ABOVE, pointer, limit);
        }
        let (high, low) = (pointer >> 3, (pointer & 7) << 3);
        // `add pointer, [r13 + 4 * r10 + …]`, or `mov`
        self.bytes.extend([0x43 | high << 2, if index.is_some() { ADD } else { MOVE }, 0x84 | low, 0x95]);
        self.bytes.extend(((address.table as usize * size_of::<PositionRow>() + 4 * way) as u32).to_le_bytes());
        // `lea pointer, [r12 + 4 * pointer]`
        self.bytes.extend([0x49 | high << 2 | high << 1, 0x8d, 0x04 | low, 0x84 | low]);
    }

    /// An instruction on 32 bits of a general register.
    fn scalar(&mut self, opcode: &[u8], register: u8, MemoryOperand { base, offset, .. }: MemoryOperand) {
        self.bytes.push(0x40 | register >> 3 << 2 | base >> 3);
        self.bytes.extend(opcode);
        self.bytes.push(0x80 | (register & 7) << 3 | base & 7);
        self.bytes.extend(offset.to_le_bytes());
    }
}

pub fn address_of_octet(pointer: u8, address: OctetAddress) -> MemoryOperand {
    match address.pattern {
        OctetPattern::Same => MemoryOperand::number(pointer, 4 * address.offset as usize),
        OctetPattern::Consecutive => MemoryOperand::vector(pointer, 4 * address.offset as usize),
    }
}
