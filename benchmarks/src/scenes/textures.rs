use std::borrow::Cow;
use std::f32::consts::TAU;

use fastrand::Rng;
use half::f16;

use super::{Encoding, Shape, Texture};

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

impl Encoding {
    /// Unless it is compressed.
    pub fn texel_bytes(self) -> usize {
        if self == Encoding::Half { 8 } else { 4 }
    }

    /// A target's texels as 8-bit RGBA.
    pub fn to_rgba8(self, bytes: Vec<u8>) -> Vec<u8> {
        let byte = |value: f32| (value * 255.0 + 0.5) as u8;
        let of_half = |bits: u32| byte(f16::from_bits(bits as u16).to_f32());
        let words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
        match self {
            Encoding::Half => words.flat_map(|word| [word, word >> 16].map(of_half)).collect(),
            Encoding::SmallFloat => words
                .flat_map(|word| [word << 4 & 0x7ff0, word >> 7 & 0x7ff0, word >> 17 & 0x7fe0, 0x3c00].map(of_half))
                .collect(),
            // Perspective crowds the depths into the last tenth.
            Encoding::Depth => words.flat_map(|word| [byte(10.0 * f32::from_bits(word) - 9.0); 4]).collect(),
            Encoding::Rgba8 | Encoding::Srgb | Encoding::Bc1 => bytes,
        }
    }
}

impl Texture {
    pub fn encoded_as(self, encoding: Encoding) -> Texture {
        Texture { encoding, ..self }
    }

    /// Smooth colours that repeat at the edges.
    pub fn waves([width, height]: [u32; 2], shape: Shape, encoding: Encoding) -> Texture {
        let mut texture = Texture { size: [width, height], shape, mips: Vec::new(), encoding, unused: Vec::new() };
        let layers = texture.layers();
        let texel = |index: u32| {
            let [x, y, z] = [(index, width), (index / width, height), (index / width / height, layers)]
                .map(|(at, size)| (at % size) as f32 / size as f32);
            [3.0 * x + 2.0 * y, 2.0 * y + z, x - z, x + y + z].map(|turns| (128.0 + 100.0 * (turns * TAU).sin()) as u8)
        };
        texture.mips.push((0..width * height * layers).map(texel).collect());
        texture
    }

    /// The bytes of a level in its encoding, and the length of a row of them.
    pub fn encoded(&self, mip: usize) -> (Cow<'_, [u8]>, usize) {
        let ([width, height], texels) = (self.mip_size(mip).map(|size| size as usize), &self.mips[mip]);
        let halves = |texel: &[u8; 4]| texel.map(|byte| f16::from_f32(f32::from(byte) / 255.0).to_bits());
        let bytes: Option<Cow<[u8]>> = match self.encoding {
            Encoding::Rgba8 | Encoding::Srgb => Some(texels.as_flattened().into()),
            Encoding::Half => Some(texels.iter().flat_map(halves).flat_map(u16::to_le_bytes).collect()),
            Encoding::SmallFloat => {
                let pack =
                    |[r, g, b, _]: [u16; 4]| u32::from(r >> 4) | u32::from(g >> 4) << 11 | u32::from(b >> 5) << 22;
                Some(texels.iter().map(halves).map(pack).flat_map(u32::to_le_bytes).collect())
            }
            Encoding::Depth => {
                Some(texels.iter().flat_map(|texel| (f32::from(texel[0]) / 255.0).to_le_bytes()).collect())
            }
            Encoding::Bc1 => None,
        };
        if let Some(bytes) = bytes {
            return (bytes, self.encoding.texel_bytes() * width);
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
            shape: Shape::Flat,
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
            self.mips.push((0..above.len() / 4).map(mean).collect());
        }
        self
    }
}
