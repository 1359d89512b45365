//! Sets of distinct texels and bytes, as sparse bitmaps.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tilepass_lanes::set_lanes;

use super::{Location, Tap};
use crate::Rect;

const SIDE: u32 = u64::BITS;
const PAGE_BYTES: u64 = (SIDE * SIDE) as u64;

/// 64×64 texels of one image, or as many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Page {
    Texels { image: (u32, u32), corner: [u32; 2] },
    Bytes { start: u64 },
}

/// A bit for each texel of each row. Some bit is set.
type Rows = [u64; SIDE as usize];

/// A set of texels of one texture, or of bytes of one buffer. An *image* is a subresource and a depth slice.
#[derive(Clone, Debug, Default)]
pub struct Places {
    pages: Vec<(Page, Rows)>,
    index: FxHashMap<Page, usize>,
    /// Neighbouring reads mostly fall in one page.
    last: usize,
}

impl Places {
    #[inline]
    fn rows(&mut self, page: Page) -> &mut Rows {
        if self.pages.get(self.last).is_none_or(|(last, _)| *last != page) {
            self.find_or_add(page);
        }
        &mut self.pages[self.last].1
    }

    fn find_or_add(&mut self, page: Page) {
        self.last = *self.index.entry(page).or_insert(self.pages.len());
        if self.last == self.pages.len() {
            self.pages.push((page, [0; _]));
        }
    }

    #[inline]
    fn rows_around(&mut self, image: (u32, u32), [x, y]: [u32; 2]) -> &mut Rows {
        self.rows(Page::Texels { image, corner: [x - x % SIDE, y - y % SIDE] })
    }

    /// Adds what some of a tap's lanes read.
    pub fn add_tap(&mut self, tap: &Tap, mut lanes: u16) {
        const WITHIN_PAGE: u32 = (SIDE - 1) * 0x0001_0001;
        let image = match tap.location {
            Location::Unplaced => return,
            Location::Texels { subresource, z } => (subresource, z),
            Location::Bytes { start, len } => {
                let starts = set_lanes(lanes).map(|lane| start + u64::from(tap.at[lane]));
                return starts.for_each(|start| self.add_bytes(start..start + u64::from(len)));
            }
        };
        while let Some(first) = set_lanes(lanes).next().map(|lane| tap.at[lane]) {
            let rows = self.rows_around(image, [first & 0xffff, first >> 16]);
            for lane in set_lanes(lanes).filter(|&lane| (tap.at[lane] ^ first) & !WITHIN_PAGE == 0) {
                rows[((tap.at[lane] >> 16) % SIDE) as usize] |= 1 << (tap.at[lane] % SIDE);
                lanes &= !(1 << lane);
            }
        }
    }

    /// Adds some of the 2×2 texels from an even corner of a 2D subresource: bits 0 and 1 are the upper two.
    #[inline]
    pub fn add_quad(&mut self, subresource: u32, [x, y]: [u32; 2], lanes: u16) {
        if lanes & 0xf != 0 {
            let rows = &mut self.rows_around((subresource, 0), [x, y])[(y % SIDE) as usize..][..2];
            rows[0] |= u64::from(lanes & 3) << (x % SIDE);
            rows[1] |= u64::from(lanes >> 2 & 3) << (x % SIDE);
        }
    }

    pub fn add_rect(&mut self, image: (u32, u32), rect: Rect) {
        if rect.is_empty() {
            return;
        }
        for top in (rect.top - rect.top % SIDE..rect.bottom).step_by(SIDE as usize) {
            for left in (rect.left - rect.left % SIDE..rect.right).step_by(SIDE as usize) {
                let (part, rows) =
                    (rect.intersection(Rect::at(left, top, SIDE, SIDE)), self.rows_around(image, [left, top]));
                let bits = bit_range((part.left - left).into(), part.width().into());
                part.rows().for_each(|y| rows[(y - top) as usize] |= bits);
            }
        }
    }

    pub fn add_bytes(&mut self, bytes: Range<u64>) {
        let mut start = bytes.start;
        while start < bytes.end {
            let (within, len) = (start % PAGE_BYTES, (64 - start % 64).min(bytes.end - start));
            self.rows(Page::Bytes { start: start - within })[(within / 64) as usize] |= bit_range(start % 64, len);
            start += len;
        }
    }

    pub fn merge(&mut self, other: &Places) {
        for (page, rows) in &other.pages {
            self.rows(*page).iter_mut().zip(rows).for_each(|(own, row)| *own |= row);
        }
    }

    pub fn count(&self) -> u64 {
        self.pages.iter().flat_map(|(_, rows)| rows).map(|row| u64::from(row.count_ones())).sum()
    }

    fn texel_pages(&self) -> impl Iterator<Item = ((u32, u32), [u32; 2], &Rows)> {
        self.pages.iter().filter_map(|(page, rows)| match *page {
            Page::Texels { image, corner } => Some((image, corner, rows)),
            Page::Bytes { .. } => None,
        })
    }

    /// The lowest image that holds one of the texels.
    pub fn first_image(&self) -> Option<(u32, u32)> {
        self.texel_pages().map(|(image, ..)| image).min()
    }

    /// The x and y of the texels in one image.
    pub fn texels_in(&self, image: (u32, u32)) -> impl Iterator<Item = [u32; 2]> {
        self.texel_pages().filter(move |(own, ..)| *own == image).flat_map(|(_, [left, top], rows)| {
            filled_rows(rows).flat_map(move |(y, row)| {
                (0..SIDE).filter(move |x| row >> x & 1 != 0).map(move |x| [left + x, top + y])
            })
        })
    }

    /// The bounds of the texels, whatever their images.
    pub fn rect(&self) -> Option<Rect> {
        let bounds = self.texel_pages().flat_map(|(_, [left, top], rows)| {
            filled_rows(rows).map(move |(y, row)| {
                Rect::new(left + row.trailing_zeros(), top + y, left + SIDE - row.leading_zeros(), top + y + 1)
            })
        });
        bounds.reduce(Rect::union)
    }

    /// The bounds of the bytes.
    pub fn byte_range(&self) -> Option<Range<u64>> {
        let pages = self.pages.iter().filter_map(|(page, rows)| match *page {
            Page::Bytes { start } => Some((start, rows)),
            Page::Texels { .. } => None,
        });
        let bounds = pages.flat_map(|(start, rows)| {
            filled_rows(rows).map(move |(index, row)| {
                let first = start + u64::from(SIDE * index);
                first + u64::from(row.trailing_zeros())..first + u64::from(SIDE - row.leading_zeros())
            })
        });
        bounds.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }
}

fn filled_rows(rows: &Rows) -> impl Iterator<Item = (u32, u64)> {
    (0..).zip(*rows).filter(|&(_, row)| row != 0)
}

/// `len` set bits, from 1 to 64, starting at bit `start`.
fn bit_range(start: u64, len: u64) -> u64 {
    u64::MAX >> (64 - len) << start
}
