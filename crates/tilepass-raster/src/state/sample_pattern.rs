//! Where a pixel's samples lie (D3D11.3 functional spec, 19.2.4).

pub const MAX_SAMPLES: usize = 16;

/// Offsets from the pixel's centre, in sixteenths of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplePattern {
    count: u8,
    positions: [[i8; 2]; MAX_SAMPLES],
}

#[rustfmt::skip]
const STANDARD_16: [[i8; 2]; 16] = [
    [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
    [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
];

impl SamplePattern {
    /// Any count but 2, 4, 8 and 16 gives the one central sample.
    pub fn standard(samples: usize) -> Self {
        Self::new(match samples {
            2 => &[[4, 4], [-4, -4]],
            4 => &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
            8 => &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
            16 => &STANDARD_16,
            _ => &[[0, 0]],
        })
    }

    /// Takes the first 16 positions, and keeps them within the pixel.
    pub fn new(given: &[[i8; 2]]) -> Self {
        let mut positions = [[0; 2]; MAX_SAMPLES];
        for (position, given) in positions.iter_mut().zip(given) {
            *position = given.map(|offset| offset.clamp(-8, 7));
        }
        Self { count: given.len().clamp(1, MAX_SAMPLES) as u8, positions }
    }

    pub fn count(&self) -> usize {
        self.count.into()
    }

    pub fn positions(&self) -> &[[i8; 2]] {
        &self.positions[..self.count()]
    }

    /// One sample's offset from the centre, in sub-pixels.
    #[inline(always)]
    pub(crate) fn offset(&self, sample: usize) -> [i32; 2] {
        let [x, y] = self.positions[sample % MAX_SAMPLES];
        [i32::from(x) * 16, i32::from(y) * 16]
    }

    /// The least and the greatest offset along an axis, in sub-pixels.
    pub(crate) fn reach(&self, axis: usize) -> [i32; 2] {
        let offsets = (0..self.count()).map(|sample| self.offset(sample)[axis]);
        offsets.fold([i32::MAX, i32::MIN], |[least, greatest], offset| [least.min(offset), greatest.max(offset)])
    }
}
