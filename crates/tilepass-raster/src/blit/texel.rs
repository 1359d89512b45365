//! Texels as memory holds them, by their size alone.

use bytemuck::Pod;

pub trait Texel: Pod {
    /// The 32-bit words that it takes up on a tile.
    const WORDS: usize;

    fn word(self, index: usize) -> u32;

    fn from_words(word: impl Fn(usize) -> u32) -> Self;
}

macro_rules! one_word {
    ($($type:ty),*) => {$(
        impl Texel for $type {
            const WORDS: usize = 1;

            #[inline(always)]
            fn word(self, _: usize) -> u32 {
                self.into()
            }

            #[inline(always)]
            fn from_words(word: impl Fn(usize) -> u32) -> Self {
                word(0) as Self
            }
        }
    )*};
}

macro_rules! several_words {
    ($($count:literal),*) => {$(
        impl Texel for [u32; $count] {
            const WORDS: usize = $count;

            #[inline(always)]
            fn word(self, index: usize) -> u32 {
                self[index]
            }

            #[inline(always)]
            fn from_words(word: impl Fn(usize) -> u32) -> Self {
                std::array::from_fn(word)
            }
        }
    )*};
}

one_word!(u8, u16, u32);
several_words!(2, 3, 4);

/// Evaluates an expression with a name bound to the [`Texel`] type of a format.
macro_rules! with_texel {
    ($format:expr, $name:ident => $body:expr) => {
        with_texel!($format, $name => $body; 1: u8, 2: u16, 4: u32, 8: [u32; 2], 12: [u32; 3], _: [u32; 4])
    };
    ($format:expr, $name:ident => $body:expr; $($bytes:tt: $type:ty),*) => {
        match $format.bytes() {
            $($bytes => {
                type $name = $type;
                $body
            })*
        }
    };
}

pub(crate) use with_texel;
