//! Finding out whether the lanes of every group lie in the same way.

use crate::{GROUPS, Group, Simd, U32, busy_groups};

impl<S: Simd> U32<S> {
    /// If in each of some `groups` the `values` of the `row` lie `self` above that of the first lane, those first
    /// values, a lane for each group. The other groups get that of the lowest.
    #[inline(always)]
    pub fn above_firsts(self, row: &[Group], groups: u16, values: impl Fn(Self) -> Self) -> Option<Self> {
        let s = self.simd();
        let lowest = values(s.load(row.get(groups.trailing_zeros() as usize)?));
        if (lowest - self).ne(lowest.to_array()[0]).any() {
            return None;
        }
        let mut firsts = Group::splat(lowest.to_array()[0]);
        let mut departures = s.u32(0);
        macro_rules! visit {
            ($row:expr, $group:expr) => {
                let values = values(s.load(&$row[$group]));
                firsts.0[$group] = values.to_array()[0];
                departures |= (values - self) ^ values.to_array()[0];
            };
        }
        // A group takes so few instructions that a full batch gains from a loop that is unrolled.
        if let (u16::MAX, Some(row)) = (groups, row.first_chunk::<GROUPS>()) {
            for group in 0..GROUPS {
                visit!(row, group);
            }
        } else {
            for group in busy_groups(groups) {
                visit!(row, group);
            }
        }
        if departures.eq(0).all() { Some(s.load(&firsts)) } else { None }
    }
}
