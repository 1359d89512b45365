//! The texels that a filter weighs at one place, and areas in which all of them are defined.

use tilepass_lanes::{Group, Mask, Simd, U32};

use crate::Rect;

/// A square of 2×2 texels for each lane. One at the image's far edge wraps round.
#[derive(Clone, Copy)]
pub(crate) struct Squares<V> {
    /// The x of the upper left texel, which must exist, and its y in the high half.
    pub texel: V,
    /// The mip level in the low four bits, and z above them.
    pub image: V,
    /// All ones in the byte of each texel that counts, column by column.
    pub corners: V,
}

impl<S: Simd> Squares<U32<S>> {
    /// Squares of which only the first texel counts.
    #[inline(always)]
    pub fn of_one([x, y, z]: [U32<S>; 3], mip: U32<S>) -> Self {
        Squares { texel: x | y << 16, image: z << 4 | mip, corners: x.simd().u32(0xff) }
    }

    /// The same, with the lanes in which the right column and the lower row count too.
    #[inline(always)]
    pub fn reaching(self, right: Mask<S>, lower: Mask<S>) -> Self {
        Squares { corners: (right.to_u32() | 0x0000_ffff) & (lower.to_u32() | 0x00ff_00ff), ..self }
    }

    #[inline(always)]
    pub(super) fn position(self) -> [U32<S>; 2] {
        [self.texel & 0xffff, self.texel >> 16]
    }

    #[inline(always)]
    pub(super) fn stored(self) -> Squares<Group> {
        let Self { texel, image, corners } = self;
        Squares { texel: Group(texel.to_array()), image: Group(image.to_array()), corners: Group(corners.to_array()) }
    }
}

impl Squares<Group> {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, s: S) -> Squares<U32<S>> {
        Squares { texel: s.load(&self.texel), image: s.load(&self.image), corners: s.load(&self.corners) }
    }
}

/// A rectangle of squares whose texels are all defined. Most reads fall in the same one as the read before.
#[derive(Clone, Copy)]
pub(super) struct DefinedArea {
    image: u32,
    /// The first and the last square, as in [`Squares::texel`].
    first: u32,
    last: u32,
}

impl DefinedArea {
    pub const NONE: DefinedArea = DefinedArea { image: 0, first: 1, last: 0 };

    /// `squares` must not be empty.
    pub fn new(image: u32, squares: Rect) -> DefinedArea {
        DefinedArea {
            image,
            first: squares.left | squares.top << 16,
            last: (squares.right - 1) | (squares.bottom - 1) << 16,
        }
    }

    /// The lanes whose squares lie in it.
    #[inline(always)]
    pub fn holds<S: Simd>(self, Squares { texel, image, .. }: Squares<U32<S>>) -> u16 {
        /// No coordinate reaches the top bit of its half, so that stays set in a difference unless it is borrowed.
        const TOPS: u32 = 0x8000_8000;
        let after_first = texel + (TOPS - self.first);
        let before_last = texel.simd().u32(self.last | TOPS) - texel;
        (!(after_first & before_last) & TOPS | image ^ self.image).eq(0).bits()
    }
}
