//! Rectangles and boxes of texels.

use std::ops::Range;

/// A rectangle whose right and bottom edges are exclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The first column.
    pub left: u32,
    /// The first row.
    pub top: u32,
    /// One past the last column.
    pub right: u32,
    /// One past the last row.
    pub bottom: u32,
}

impl Rect {
    /// A rectangle with these edges.
    pub const fn new(left: u32, top: u32, right: u32, bottom: u32) -> Rect {
        Rect { left, top, right, bottom }
    }

    /// A rectangle of this size at the origin.
    pub const fn sized(width: u32, height: u32) -> Rect {
        Rect::new(0, 0, width, height)
    }

    /// A rectangle of this size whose top left corner is (`x`, `y`).
    pub const fn at(x: u32, y: u32, width: u32, height: u32) -> Rect {
        Rect::new(x, y, x.saturating_add(width), y.saturating_add(height))
    }

    /// The number of columns; 0 if the edges are the wrong way round.
    pub const fn width(self) -> u32 {
        self.right.saturating_sub(self.left)
    }

    /// The number of rows; 0 if the edges are the wrong way round.
    pub const fn height(self) -> u32 {
        self.bottom.saturating_sub(self.top)
    }

    /// The number of texels.
    pub const fn area(self) -> u64 {
        self.width() as u64 * self.height() as u64
    }

    /// Whether it holds no texel.
    pub const fn is_empty(self) -> bool {
        self.right <= self.left || self.bottom <= self.top
    }

    /// The x of each column.
    pub const fn columns(self) -> Range<u32> {
        self.left..self.right
    }

    /// The y of each row.
    pub const fn rows(self) -> Range<u32> {
        self.top..self.bottom
    }

    /// What lies in both; it may be empty.
    pub fn intersection(self, other: Rect) -> Rect {
        let left = self.left.max(other.left);
        let top = self.top.max(other.top);
        Rect::new(left, top, self.right.min(other.right).max(left), self.bottom.min(other.bottom).max(top))
    }

    /// The smallest rectangle that holds both. That of two empty ones is the default.
    pub fn union(self, other: Rect) -> Rect {
        match (self.is_empty(), other.is_empty()) {
            (true, true) => Rect::default(),
            (true, _) => other,
            (_, true) => self,
            _ => Rect::new(
                self.left.min(other.left),
                self.top.min(other.top),
                self.right.max(other.right),
                self.bottom.max(other.bottom),
            ),
        }
    }

    /// Whether every texel of `other` lies in this one, which is true if `other` is empty.
    pub fn contains(self, other: Rect) -> bool {
        other.is_empty() || self.intersection(other) == other
    }
}

/// A `D3D12_BOX`: a rectangle in each of the depth slices from `front` up to `back`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Volume {
    /// The texels in each slice.
    pub rect: Rect,
    /// The first depth slice.
    pub front: u32,
    /// One past the last depth slice.
    pub back: u32,
}

impl Volume {
    /// A box of this size at the origin.
    pub const fn sized(width: u32, height: u32, depth: u32) -> Volume {
        Volume { rect: Rect::sized(width, height), front: 0, back: depth }
    }

    /// Whether it holds no texel.
    pub const fn is_empty(self) -> bool {
        self.rect.is_empty() || self.back <= self.front
    }
}

impl From<Rect> for Volume {
    fn from(rect: Rect) -> Volume {
        Volume { rect, front: 0, back: 1 }
    }
}
