//! The instructions that take a function from group to group, with the registers that `emit.rs` names.

use super::emit::{Assembler, Fixup};

/// `tzcnt eax, r9d`
const FIND_BUSY_GROUP: &[u8] = b"\xf3\x41\x0f\xbc\xc1";
/// `shrx r10d, r9d, eax; not r10d; test r10b, …`
const TEST_FOLLOWING_GROUPS: &[u8] = b"\xc4\x42\x7b\xf7\xd1\x41\xf7\xd2\x41\xf6\xc2";
/// `lea r10, [rcx + 2 * rax]; shl eax, 6; add rax, rdi`
const POINT_AT_GROUP: &[u8] = b"\x4c\x8d\x14\x41\xc1\xe0\x06\x48\x01\xf8";
/// `blsr r9d, r9d`
const DROP_GROUP: &[u8] = b"\xc4\xc2\x30\xf3\xc9";
/// `test r9d, r9d`
const TEST_BUSY: &[u8] = b"\x45\x85\xc9";
/// `mov rax, [rcx]; and rax, [rcx + 8]; and rax, [rcx + 16]; and rax, [rcx + 24]; inc rax`
const TEST_WHOLE: &[u8] = b"\x48\x8b\x01\x48\x23\x41\x08\x48\x23\x41\x10\x48\x23\x41\x18\x48\xff\xc0";
/// `mov rax, rdi; mov r10, rcx; lea r9, [rdi + 1024]`
const POINT_AT_FIRST_GROUP: &[u8] = b"\x48\x89\xf8\x49\x89\xca\x4c\x8d\x8f\x00\x04\x00\x00";
/// `add r10, 2; add rax, 64; cmp rax, r9`
const POINT_AT_NEXT_GROUP: &[u8] = b"\x49\x83\xc2\x02\x48\x83\xc0\x40\x4c\x39\xc8";
const JUMP_UNLESS_ZERO: &[u8] = b"\x0f\x85";
const JUMP: &[u8] = b"\xe9";

impl Assembler {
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

    /// Jumps unless every lane of the batch is running.
    pub fn skip_unless_whole(&mut self) -> Fixup {
        self.bytes.extend(TEST_WHOLE);
        self.refer(JUMP_UNLESS_ZERO)
    }

    /// Returns where the loop over all groups starts.
    pub fn begin_every_group(&mut self) -> usize {
        self.bytes.extend(POINT_AT_FIRST_GROUP);
        self.bytes.len()
    }

    pub fn repeat_for_next_group(&mut self, start: usize) {
        self.bytes.extend(POINT_AT_NEXT_GROUP);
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
}
