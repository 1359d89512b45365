//! Boxes and affine transforms.

use bytemuck::{Pod, Zeroable};

pub type Point = [f32; 3];

/// Three rows of four: a rotation or any other linear map, and then a translation.
pub type Transform = [[f32; 4]; 3];

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Aabb {
    pub min: Point,
    pub max: Point,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: [f32::INFINITY; 3], max: [f32::NEG_INFINITY; 3] };

    pub fn around(points: &[Point]) -> Self {
        points.iter().fold(Self::EMPTY, |all, &point| all.union(Self { min: point, max: point }))
    }

    /// `other` may have NaNs, which count for nothing.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        // These compile to one instruction each, and treat signed zeros alike on every processor.
        let least = |own: f32, other: f32| if other < own { other } else { own };
        let greatest = |own: f32, other: f32| if other > own { other } else { own };
        Self {
            min: std::array::from_fn(|axis| least(self.min[axis], other.min[axis])),
            max: std::array::from_fn(|axis| greatest(self.max[axis], other.max[axis])),
        }
    }

    pub fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.min[axis] > self.max[axis])
    }

    /// Not finite if the box is not.
    #[inline]
    pub fn centre(&self) -> Point {
        std::array::from_fn(|axis| self.min[axis] * 0.5 + self.max[axis] * 0.5)
    }

    pub fn size(&self) -> Point {
        std::array::from_fn(|axis| if self.is_empty() { 0.0 } else { self.max[axis] - self.min[axis] })
    }

    /// In proportion to the chance that a ray meets it.
    pub fn half_area(&self) -> f64 {
        let [x, y, z] = self.size().map(|side| f64::from(side.min(f32::MAX)));
        x * y + y * z + z * x
    }

    /// Grown by more than the triangle test's rounding can move an edge within it.
    pub fn padded(&self) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let margin = self.size().into_iter().fold(0.0, f32::max) * (4.0 * f32::EPSILON);
        Self {
            min: self.min.map(|side| (side - margin).next_down()),
            max: self.max.map(|side| (side + margin).next_up()),
        }
    }

    pub fn transformed(&self, transform: &Transform) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let corner = |bits: usize| std::array::from_fn(|axis| [self.min, self.max][bits >> axis & 1][axis]);
        Self::around(&std::array::from_fn::<_, 8, _>(|bits| moved(transform, corner(bits)))).padded()
    }
}

#[inline]
pub fn turned(transform: &Transform, [x, y, z]: Point) -> Point {
    transform.map(|row| row[0] * x + row[1] * y + row[2] * z)
}

#[inline]
pub fn moved(transform: &Transform, [x, y, z]: Point) -> Point {
    transform.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3])
}

/// `None` if the transform flattens space, or is not finite.
pub fn inverse(transform: &Transform) -> Option<Transform> {
    let at = |row: usize, column: usize| f64::from(transform[row % 3][column % 3]);
    let cofactor = |row: usize, column: usize| {
        at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1)
    };
    let determinant: f64 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
    let inverse: Transform = std::array::from_fn(|row| {
        let [x, y, z] = [0, 1, 2].map(|column| cofactor(column, row) / determinant);
        let shift = x * f64::from(transform[0][3]) + y * f64::from(transform[1][3]) + z * f64::from(transform[2][3]);
        // Adding zero turns a negative zero into a plain one.
        [x, y, z, -shift].map(|value| value as f32 + 0.0)
    });
    inverse.as_flattened().iter().all(|value| value.is_finite()).then_some(inverse)
}
