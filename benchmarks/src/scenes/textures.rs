use std::borrow::Cow;

use fastrand::Rng;

use super::{Encoding, Texture};

const PUFF: u32 = 64;

fn puff_texel(x: u32, y: u32) -> [u8; 4] {
    let distance = (x as f32 - 31.5).hypot(y as f32 - 31.5) / 32.0;
    [255, 255, 255, (255.0 * (1.0 - distance)) as u8]
}

/// Four shades from the darkest texel to the brightest.
fn bc1_block(texels: [[u8; 4]; 16]) -> [u8; 8] {
    let brightness = |[r, g, b, _]: [u8; 4]| u32::from(r) + u32::from(g) + u32::from(b);
    let mut sorted = texels;
    sorted.sort_by_key(|&texel| brightness(texel));
    let [bright, dark] = [sorted[15], sorted[0]]
        .map(|[r, g, b, _]| u64::from(r >> 3) << 11 | u64::from(g >> 2) << 5 | u64::from(b >> 3));
    let (least, range) = (brightness(sorted[0]), brightness(sorted[15]) - brightness(sorted[0]) + 1);
    let shade =
        |texel| if bright > dark { [1, 3, 2, 0][(4 * (brightness(texel) - least) / range) as usize] } else { 0 };
    (texels.into_iter().rev().fold(0, |shades, texel| shades << 2 | shade(texel)) << 32 | dark << 16 | bright)
        .to_le_bytes()
}

impl Texture {
    /// The bytes of a level in its encoding, and the length of a row of them.
    pub fn encoded(&self, mip: usize) -> (Cow<'_, [u8]>, usize) {
        let ([width, height], texels) = (self.mip_size(mip).map(|size| size as usize), &self.mips[mip]);
        if self.encoding != Encoding::Bc1 {
            return (texels.as_flattened().into(), 4 * width);
        }
        let block = |index: usize| {
            let (left, top) = (index % width.div_ceil(4) * 4, index / width.div_ceil(4) * 4);
            bc1_block(std::array::from_fn(|at| texels[(top + at / 4) % height * width + (left + at % 4) % width]))
        };
        ((0..width.div_ceil(4) * height.div_ceil(4)).flat_map(block).collect(), 8 * width.div_ceil(4))
    }

    /// Grainy checks of two random colours.
    pub fn checks(size: [u32; 2], random: &mut Rng) -> Texture {
        let colors = [0; 2].map(|_| [0; 3].map(|_| random.u8(60..224)));
        Texture::of(size, |x, y| {
            let grain = random.u8(..32);
            let [r, g, b] = colors[(x / 32 + y / 32) as usize % 2].map(|channel| channel + grain);
            [r, g, b, 255]
        })
    }

    /// White, fading out from the middle.
    pub fn puff() -> Texture {
        Texture::of([PUFF; 2], puff_texel)
    }

    /// Four by four puffs, of which those on the black squares of a chessboard are unused.
    pub fn atlas() -> Texture {
        let cells = (0..16).map(|cell| [cell % 4, cell / 4]).filter(|[x, y]| (x + y) % 2 == 1);
        let unused = cells.map(|[x, y]| [x, y, x + 1, y + 1].map(|side| side * PUFF)).collect();
        Texture { unused, ..Texture::of([4 * PUFF; 2], |x, y| puff_texel(x % PUFF, y % PUFF)) }
    }

    fn of(size: [u32; 2], mut texel: impl FnMut(u32, u32) -> [u8; 4]) -> Texture {
        Texture {
            size,
            mips: vec![(0..size[0] * size[1]).map(|index| texel(index % size[0], index / size[0])).collect()],
            encoding: Encoding::Rgba8,
            unused: Vec::new(),
        }
    }

    /// The texture must be square, and its side a power of two.
    pub fn with_mips(mut self) -> Texture {
        for side in (0..self.size[0].ilog2()).rev().map(|power| 1usize << power) {
            let above = &self.mips[self.mips.len() - 1];
            let mean = |index: usize| {
                let corner = index / side * 4 * side + index % side * 2;
                let texels = [0, 1, 2 * side, 2 * side + 1].map(|offset| above[corner + offset]);
                std::array::from_fn(|channel| {
                    (texels.iter().map(|texel| u32::from(texel[channel])).sum::<u32>() / 4) as u8
                })
            };
            self.mips.push((0..side * side).map(mean).collect());
        }
        self
    }
}
