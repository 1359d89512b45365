//! The rows that an access reads and writes, in an order that lets the executor borrow them all in one sweep.

use smallvec::SmallVec;

use super::{Operand, RowId};
use crate::ir::{DescriptorAccess, Role};

#[derive(Clone, Copy, Debug)]
pub enum RowBorrow {
    /// To be written, as this channel of the result.
    Result(u8),
    /// To be read, in these roles, as bits.
    Roles(u32),
}

#[derive(Clone, Debug, Default)]
pub struct RowBorrows {
    /// Each with the number of rows between it and the one before.
    pub rows: SmallVec<[(RowId, RowBorrow); 8]>,
    /// The other arguments that are not zero, each with the number of its role.
    pub uniforms: SmallVec<[(u8, Operand); 4]>,
}

impl RowBorrows {
    pub fn new(access: DescriptorAccess, args: &[Operand], results: [Option<RowId>; 4]) -> Self {
        let mut borrows = Self::default();
        for (role, &arg) in (0..Role::COUNT as u8).filter(|role| access.roles >> role & 1 != 0).zip(args) {
            match (arg, borrows.rows.iter_mut().find(|(row, _)| Operand::Row(*row) == arg)) {
                (_, Some((_, RowBorrow::Roles(roles)))) => *roles |= 1 << role,
                (Operand::Row(row), _) => borrows.rows.push((row, RowBorrow::Roles(1 << role))),
                (Operand::ZERO, _) => {}
                _ => borrows.uniforms.push((role, arg)),
            }
        }
        borrows.rows.extend((0..).zip(results).filter_map(|(channel, row)| Some((row?, RowBorrow::Result(channel)))));
        borrows.rows.sort_unstable_by_key(|&(row, _)| row);
        let mut next = 0;
        for (row, _) in &mut borrows.rows {
            *row -= std::mem::replace(&mut next, *row + 1);
        }
        borrows
    }
}
