//! Sets of distinct texels and bytes, as sparse bitmaps.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tilepass_lanes::{GROUPS, LaneMask, Level, Simd, U32, kernel, set_lanes};

use super::{GroupLocations, LocationKind, PackedSquare, RectMerger, SuspectRead};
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
type PageRows = [u64; SIDE as usize];

/// A set of texels of one texture, or of bytes of one buffer. An *image* is a subresource and a depth slice.
#[derive(Clone, Debug, Default)]
pub struct LocationSet {
    pages: Vec<(Page, PageRows)>,
    index: FxHashMap<Page, usize>,
    /// The page that was used last. Neighbouring reads mostly fall in the same one.
    last: usize,
}

impl LocationSet {
    #[inline]
    fn rows(&mut self, page: Page) -> &mut PageRows {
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
    fn rows_around(&mut self, image: (u32, u32), [x, y]: [u32; 2]) -> &mut PageRows {
        self.rows(Page::Texels { image, corner: [x - x % SIDE, y - y % SIDE] })
    }

    /// Adds what some of a suspect read's lanes read.
    pub fn add_suspect(&mut self, level: Level, suspect: &SuspectRead, lanes: &LaneMask) {
        add_locations(level, self, suspect.locations.as_deref().unwrap_or_default(), lanes);
    }

    /// Adds squares in up to four parts, so that none crosses the edge of a page or of the image.
    #[inline(always)]
    fn add_squares<S: Simd>(&mut self, squares: U32<S>, lanes: u16, image: (u32, u32), [width, height]: [u32; 2]) {
        let ([x, y], corners) = PackedSquare::unpack(squares);
        if !(corners >> 1).eq(0).bits() & lanes == 0 {
            return self.add_within_pages(image, [x, y], corners, lanes);
        }
        let right = x.ne(width - 1).keep(x + 1);
        let below = y.ne(height - 1).keep(y + 1);
        let across = (right & (SIDE - 1)).eq(0).to_u32() & 0b1010;
        let down = (below & (SIDE - 1)).eq(0).to_u32() & 0b1100;
        self.add_within_pages(image, [x, y], corners & !(across | down), lanes);
        if !(corners & (across | down)).eq(0).bits() & lanes != 0 {
            self.add_within_pages(image, [right, y], (corners & across & !down) >> 1, lanes);
            self.add_within_pages(image, [x, below], (corners & down & !across) >> 2, lanes);
            self.add_within_pages(image, [right, below], (corners & across & down) >> 3, lanes);
        }
    }

    #[inline(always)]
    fn add_within_pages<S: Simd>(&mut self, image: (u32, u32), [x, y]: [U32<S>; 2], corners: U32<S>, lanes: u16) {
        let column = x & (SIDE - 1);
        let row = y & (SIDE - 1);
        for (page, lanes) in ((x - column) | (y - row) << 16).distinct(lanes & !corners.eq(0).bits()) {
            let rows = self.rows_around(image, [page & 0xffff, page >> 16]);
            // Most texels are in the set already. A gather tests all lanes at once, where writes go one by one.
            let bytes = bytemuck::cast_slice(&rows[..]);
            let byte = (column >> 3).min(4);
            let offsets = (row << 3) + byte;
            let shifts = column - (byte << 3);
            let mut known = offsets.look_up_bytes(bytes).shr_each(shifts) & 3;
            if !(corners >> 2).eq(0).bits() & lanes != 0 {
                known |= (offsets + 8).look_up_bytes(bytes).shr_each(shifts) << 2;
            }
            let columns = column.to_array();
            let tops = row.to_array();
            let all_corners = corners.to_array();
            for lane in set_lanes(lanes & !(corners & !known).eq(0).bits()) {
                rows[(tops[lane] % SIDE) as usize] |= u64::from(all_corners[lane] & 3) << (columns[lane] % SIDE);
                rows[((tops[lane] + 1) % SIDE) as usize] |= u64::from(all_corners[lane] >> 2) << (columns[lane] % SIDE);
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
                let part = rect.intersection(Rect::at(left, top, SIDE, SIDE));
                let rows = self.rows_around(image, [left, top]);
                let bits = bit_range((part.left - left).into(), part.width().into());
                part.rows().for_each(|y| rows[(y - top) as usize] |= bits);
            }
        }
    }

    pub fn add_bytes(&mut self, bytes: Range<u64>) {
        let mut start = bytes.start;
        while start < bytes.end {
            let within = start % PAGE_BYTES;
            let len = (64 - start % 64).min(bytes.end - start);
            self.rows(Page::Bytes { start: start - within })[(within / 64) as usize] |= bit_range(start % 64, len);
            start += len;
        }
    }

    pub fn merge(&mut self, other: &LocationSet) {
        for (page, rows) in &other.pages {
            self.rows(*page).iter_mut().zip(rows).for_each(|(own, row)| *own |= row);
        }
    }

    pub fn count(&self) -> u64 {
        self.pages.iter().flat_map(|(_, rows)| rows).map(|row| u64::from(row.count_ones())).sum()
    }

    fn texel_pages(&self) -> impl Iterator<Item = ((u32, u32), [u32; 2], &PageRows)> {
        self.pages.iter().filter_map(|(page, rows)| match *page {
            Page::Texels { image, corner } => Some((image, corner, rows)),
            Page::Bytes { .. } => None,
        })
    }

    /// The lowest image that holds one of the texels.
    pub fn first_image(&self) -> Option<(u32, u32)> {
        self.texel_pages().map(|(image, ..)| image).min()
    }

    /// The y and the columns of runs that together hold the texels in one image.
    pub fn runs_in(&self, image: (u32, u32)) -> impl Iterator<Item = (u32, Range<u32>)> {
        self.texel_pages().filter(move |(own, ..)| *own == image).flat_map(|(_, [left, top], rows)| {
            filled_rows(rows).flat_map(move |(y, mut row)| {
                std::iter::from_fn(move || {
                    let start = std::num::NonZero::new(row)?.trailing_zeros();
                    let len = (row >> start).trailing_ones();
                    row &= !bit_range(start.into(), len.into());
                    Some((top + y, left + start..left + start + len))
                })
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

#[kernel]
fn add_locations<S: Simd>(s: S, set: &mut LocationSet, locations: &[GroupLocations], lanes: &LaneMask) {
    let mut merger = RectMerger::default();
    for entry in locations {
        let lanes = entry.lanes & lanes[usize::from(entry.group) % GROUPS];
        match entry.location {
            LocationKind::Texels { image, size } => {
                let is_whole = lanes == u16::MAX && entry.at[0] >> PackedSquare::SHIFT == 1;
                if !(is_whole && merger.take(s, image, &entry.at, |image, rect| set.add_rect(image, rect))) {
                    set.add_squares(s.load_array(&entry.at), lanes, image, size);
                }
            }
            LocationKind::Bytes { start, len } => {
                let starts = set_lanes(lanes).map(|lane| start + u64::from(entry.at[lane]));
                starts.for_each(|start| set.add_bytes(start..start + u64::from(len)));
            }
        }
    }
    merger.flush(|image, rect| set.add_rect(image, rect));
}

fn filled_rows(rows: &PageRows) -> impl Iterator<Item = (u32, u64)> {
    (0..).zip(*rows).filter(|&(_, row)| row != 0)
}

/// `len` set bits, from 1 to 64, starting at bit `start`.
fn bit_range(start: u64, len: u64) -> u64 {
    u64::MAX >> (64 - len) << start
}
