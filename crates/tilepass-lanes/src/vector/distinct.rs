//! Serving the lanes that agree on a value together.

use crate::{GROUP, Simd, U32};

/// Each value that some lanes hold, with the lanes that hold it.
pub struct Distinct<S: Simd> {
    values: U32<S>,
    remaining: u16,
}

impl<S: Simd> U32<S> {
    /// In the order of each value's first lane.
    #[inline(always)]
    pub fn distinct(self, lanes: u16) -> Distinct<S> {
        Distinct { values: self, remaining: lanes }
    }
}

impl<S: Simd> Iterator for Distinct<S> {
    type Item = (u32, u16);

    #[inline(always)]
    fn next(&mut self) -> Option<(u32, u16)> {
        if self.remaining == 0 {
            return None;
        }
        let value = self.values.to_array()[self.remaining.trailing_zeros() as usize % GROUP];
        let alike = self.values.eq(value).bits() & self.remaining;
        self.remaining &= !alike;
        Some((value, alike))
    }
}
