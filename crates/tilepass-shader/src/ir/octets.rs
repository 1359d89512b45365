//! Accesses of group memory by eight lanes at a time.

use tilepass_lanes::GROUP;

use super::ArrayId;

/// The lanes that share an address: one AVX2 register, and one row of the commonest thread groups.
pub const OCTET: usize = 8;

/// So many words lie before and after group memory, as an octet may overhang either end.
pub const MARGIN: usize = GROUP;

/// Which words the lanes of an octet name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OctetPattern {
    Same,
    Consecutive,
}

/// Where each octet's first word lies, counted from the margin. It is the sum of an entry of the `table`, the `offset`
/// and the first lane's index, if there is one. A lane whose word lies outside its array loads any bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OctetAddress {
    pub pattern: OctetPattern,
    /// An index into [`Function::octet_tables`](super::Function::octet_tables).
    pub table: u32,
    pub offset: u32,
    /// What an index is held to. If there is none, this is zero.
    pub limit: u32,
}

impl OctetAddress {
    /// The part that is not in the table.
    #[inline(always)]
    pub fn beyond_table(self, index: u32) -> usize {
        index.min(self.limit) as usize + self.offset as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OctetAccess {
    pub array: ArrayId,
    /// As if the array were the first.
    pub address: OctetAddress,
}
