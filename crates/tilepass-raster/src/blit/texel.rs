//! Texels as memory holds them, by their size alone.

use bytemuck::Pod;
use tilepass_lanes::{Simd, U32, quad_pattern, transpose_quads};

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

/// From `WORDS` values that hold whole texels to a value for each word. Each quad keeps its own texels: first those
/// of the first value, then those of the next. `WORDS` is 1, 2 or 4.
#[inline(always)]
pub fn separate_words<S: Simd, const WORDS: usize>(texels: [U32<S>; 4]) -> [U32<S>; 4] {
    let [a, b, c, d] = texels;
    match WORDS {
        1 => texels,
        2 => [
            a.shuffle_with::<{ quad_pattern([0, 2, 0, 2]) }>(b),
            a.shuffle_with::<{ quad_pattern([1, 3, 1, 3]) }>(b),
            c,
            d,
        ],
        _ => transpose_quads(texels),
    }
}

/// The reverse of [`separate_words`].
#[inline(always)]
pub fn interleave_words<S: Simd, const WORDS: usize>(words: [U32<S>; 4]) -> [U32<S>; 4] {
    const ALTERNATE: i32 = quad_pattern([0, 2, 1, 3]);
    let [a, b, c, d] = words;
    match WORDS {
        1 => words,
        2 => [
            a.shuffle_with::<{ quad_pattern([0, 1, 0, 1]) }>(b).shuffle::<ALTERNATE>(),
            a.shuffle_with::<{ quad_pattern([2, 3, 2, 3]) }>(b).shuffle::<ALTERNATE>(),
            c,
            d,
        ],
        _ => transpose_quads(words),
    }
}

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
