//! Turns bytes into arguments: mostly ones that make sense, and now and then an extreme.

use tilepass::{Format, Rect};

pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        u32::from(self.byte()) % bound
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len() as u32) as usize].clone()
    }

    pub fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.one_in(2).then(|| make(self))
    }

    pub fn several<T>(&mut self, bound: u32, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(bound)).map(|_| make(self)).collect()
    }

    /// Usually below `bound`.
    pub fn number(&mut self, bound: u32) -> u32 {
        if self.one_in(16) { self.of(&[255, 1 << 16, 1 << 31, u32::MAX - 1, u32::MAX]) } else { self.below(bound) }
    }

    /// Usually 0.
    pub fn start(&mut self) -> u32 {
        if self.one_in(4) { self.number(4) } else { 0 }
    }

    pub fn offset(&mut self) -> u64 {
        if self.one_in(8) { self.of(&[1, 4, 1 << 32, u64::MAX - 3, u64::MAX]) } else { 512 * u64::from(self.below(3)) }
    }

    pub fn float(&mut self) -> f32 {
        self.of(&[0.0, 1.0, 0.5, 16.0, 40.0, -3.0, 1e30, f32::INFINITY, f32::NAN])
    }

    pub fn rect(&mut self) -> Rect {
        Rect::new(self.start(), self.start(), self.number(20), self.number(20))
    }

    pub fn format(&mut self) -> Format {
        use Format::*;
        let common = [R8G8B8A8Unorm, R8G8B8A8Unorm, R32Uint, R16G16B16A16Float, D24UnormS8Uint, D32Float, Bc1Unorm];
        if self.one_in(4) { self.of(Format::ALL) } else { self.of(&common) }
    }
}
