use fastrand::Rng;

use super::Texture;

const PUFF: u32 = 64;

fn puff_texel(x: u32, y: u32) -> [u8; 4] {
    let distance = (x as f32 - 31.5).hypot(y as f32 - 31.5) / 32.0;
    [255, 255, 255, (255.0 * (1.0 - distance)) as u8]
}

impl Texture {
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
            is_srgb: false,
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
