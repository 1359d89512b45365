//! The rows that an access reads and writes, in an order that lets the executor borrow them all in one sweep.

use smallvec::SmallVec;

use super::{Operand, RowId};
use crate::ir::{Access, Role};

#[derive(Clone, Copy, Debug)]
pub enum Loan {
    /// To be written, as this channel of the result.
    Result(u8),
    /// To be read, in these roles, as bits.
    Roles(u32),
}

#[derive(Clone, Debug, Default)]
pub struct Loans {
    /// Each with the number of rows between it and the one before.
    pub rows: SmallVec<[(RowId, Loan); 8]>,
    /// The other arguments that are not zero, each with the number of its role.
    pub uniforms: SmallVec<[(u8, Operand); 4]>,
}

impl Loans {
    pub fn new(access: Access, args: &[Operand], results: [Option<RowId>; 4]) -> Self {
        let mut loans = Self::default();
        for (role, &arg) in (0..Role::COUNT as u8).filter(|role| access.roles >> role & 1 != 0).zip(args) {
            match (arg, loans.rows.iter_mut().find(|(row, _)| Operand::Row(*row) == arg)) {
                (_, Some((_, Loan::Roles(roles)))) => *roles |= 1 << role,
                (Operand::Row(row), _) => loans.rows.push((row, Loan::Roles(1 << role))),
                (Operand::ZERO, _) => {}
                _ => loans.uniforms.push((role, arg)),
            }
        }
        loans.rows.extend((0..).zip(results).filter_map(|(channel, row)| Some((row?, Loan::Result(channel)))));
        loans.rows.sort_unstable_by_key(|&(row, _)| row);
        let mut next = 0;
        for (row, _) in &mut loans.rows {
            *row -= std::mem::replace(&mut next, *row + 1);
        }
        loans
    }
}
