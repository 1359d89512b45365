//! One worker's cache of a view's marks. It takes no lock to read, and gives the marks of 2×2 texels in one load.
//!
//! The view is cut into square cells, and each is filled in when it is first read. A mark is stored as a one-byte
//! *key* into a palette. A cell holds one key if all its texels agree, and otherwise a *pattern* with a key for each.

use tilepass_lanes::{Group, Simd, U32, set_lanes};

use super::squares::{DefinedArea, Squares};
use crate::view::Addressing;
use crate::{Mark, Rect, TextureView};

const CELL_SHIFT: u32 = 5;
const CELL: u32 = 1 << CELL_SHIFT;
/// A cell's squares reach one texel into its neighbours.
const REACH: usize = CELL as usize + 1;
/// A pattern has two bytes for each texel: its own key and that of the texel below.
const PATTERN_BYTES: usize = 2 * REACH * CELL as usize;

/// A cell holds its key if that is the same all over, or else its pattern's offset, or one of these.
const UNKNOWN: u32 = u32::MAX;
const HAS_TOO_MANY_MARKS: u32 = u32::MAX - 1;

/// A key's top bit is free, for comparing four at once.
const KEYS: usize = 128;
pub(super) const EACH_BYTE: u32 = 0x0101_0101;

pub(super) struct MarkCache {
    /// The mip levels of a slice lie below one another.
    cells: Box<[u32]>,
    cells_across: u32,
    /// Twice the rows of cells in the first mip level.
    double_rows: u32,
    slice_rows: u32,
    /// The first is unused, so that the offset of a pattern is always greater than any key.
    patterns: Vec<u8>,
    /// For each pattern, a bit for each square of each row that has an undefined texel.
    outlines: Vec<[u32; CELL as usize]>,
    /// The mark of each key.
    palette: Vec<Mark>,
    /// The defined areas around the last reads: one for the finer mip level of a sample, and one for the coarser.
    pub defined_areas: [DefinedArea; 2],
}

impl MarkCache {
    /// `None` if it would take more than `max_bytes` before anything is read.
    pub fn new(view: &Addressing, max_bytes: usize) -> Option<MarkCache> {
        let [cells_across, rows] = view.image_size(0).map(|size| size.div_ceil(CELL));
        let slice_rows = if view.mip_levels == 1 { rows } else { 2 * rows + view.mip_levels };
        let cells = cells_across as usize * slice_rows as usize * view.size[2].0[0] as usize;
        (size_of::<u32>() * cells <= max_bytes).then(|| MarkCache {
            cells: vec![UNKNOWN; cells].into(),
            cells_across,
            double_rows: 2 * rows,
            slice_rows,
            patterns: vec![0; PATTERN_BYTES],
            outlines: vec![[0; _]],
            palette: vec![Mark::DEFINED],
            defined_areas: [DefinedArea::NONE; 2],
        })
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.cells) + self.patterns.len() + size_of_val(&*self.outlines)
    }

    #[inline(always)]
    pub fn mark(&self, key: u32) -> Mark {
        self.palette[key as usize]
    }

    /// The key of each corner that counts, in its byte; `None` if the cache has no key left for some mark near them.
    /// If all of those are defined, it remembers the defined area around them.
    #[inline(always)]
    pub fn keys<S: Simd>(
        &mut self,
        s: S,
        view: &TextureView,
        stored: &Squares<Group>,
        lanes: u16,
        area: usize,
    ) -> Option<U32<S>> {
        let squares = stored.load(s);
        let [x, y] = squares.position();
        let mip = squares.image & 15;
        // Each level has room for half the rows of the one before, and one more.
        let first_row =
            (squares.image >> 4) * self.slice_rows + mip + self.double_rows - s.u32(self.double_rows).shr_each(mip);
        let cells = (first_row + (y >> CELL_SHIFT)) * self.cells_across + (x >> CELL_SHIFT);
        let mut patterns = cells.look_up(&self.cells);
        if patterns.as_i32().sign_bits() & lanes != 0 {
            self.fill(view, stored, &Group(cells.to_array()), lanes)?;
            patterns = cells.look_up(&self.cells);
        }
        let is_uniform = patterns.as_i32().lt(KEYS as i32);
        let mut keys = patterns * EACH_BYTE;
        if !is_uniform.bits() & lanes != 0 {
            let within = (y & (CELL - 1)) * (2 * REACH as u32) + ((x & (CELL - 1)) << 1);
            keys = is_uniform.select(keys, (patterns + within).look_up_bytes(&self.patterns));
        }
        keys &= squares.corners;
        if !keys.eq(0).bits() & lanes == 0 {
            let last = lanes.checked_ilog2().unwrap_or(0) as usize;
            self.defined_areas[area] =
                self.defined_area_around(patterns.to_array()[last], stored.image.0[last], stored.texel.0[last]);
        }
        Some(keys)
    }

    /// A defined area around a square, within its cell: first as wide as the square's row allows, then as high.
    #[inline(always)]
    fn defined_area_around(&self, pattern: u32, image: u32, texel: u32) -> DefinedArea {
        let x = texel & 0xffff;
        let y = texel >> 16;
        let rows = &self.outlines[pattern as usize / PATTERN_BYTES];
        let column = x % CELL;
        let row = (y % CELL) as usize;
        match pattern as usize {
            0 => return DefinedArea::new(image, Rect::at(x - column, y - y % CELL, CELL, CELL)),
            1..KEYS => return DefinedArea::NONE,
            _ => {}
        }
        let to_right = (rows[row] >> column).trailing_zeros().min(CELL - column);
        if to_right == 0 {
            return DefinedArea::NONE;
        }
        let to_left = (rows[row] << (CELL - 1 - column)).leading_zeros().min(column + 1) - 1;
        let span = u32::MAX >> (CELL - to_left - to_right) << (column - to_left);
        let blocked = (0..).zip(rows).fold(0u32, |blocked, (index, row)| blocked | u32::from(row & span != 0) << index);
        let down = (blocked >> row).trailing_zeros().min(CELL - row as u32);
        let up = (blocked << (CELL - 1 - row as u32)).leading_zeros().min(row as u32 + 1) - 1;
        DefinedArea::new(image, Rect::new(x - to_left, y - up, x + to_right, y + down))
    }

    /// Fills in the cells of some lanes.
    #[cold]
    fn fill(&mut self, view: &TextureView, squares: &Squares<Group>, cells: &Group, lanes: u16) -> Option<()> {
        for lane in set_lanes(lanes) {
            let cell = cells.0[lane] as usize;
            let image = squares.image.0[lane];
            let texel = squares.texel.0[lane];
            if *self.cells.get(cell)? == UNKNOWN {
                let pattern = self.copy_cell(
                    view,
                    (image % 16, image / 16),
                    [texel & 0xffff, texel >> 16].map(|at| at - at % CELL),
                );
                self.cells[cell] = pattern.unwrap_or(HAS_TOO_MANY_MARKS);
            }
            if self.cells[cell] == HAS_TOO_MANY_MARKS {
                return None;
            }
        }
        Some(())
    }

    fn copy_cell(&mut self, view: &TextureView, (mip, z): (u32, u32), corner: [u32; 2]) -> Option<u32> {
        let Some((shadow, _)) = view.shadow(mip, z) else { return Some(0) };
        shadow.count_next_change();
        let parts = parts_of(corner, view.addressing().image_size(mip));
        let marks = parts.map(|(texels, _)| view.common_mark_in(mip, z, texels));
        if let Some(mark) = marks[0].filter(|_| marks == [marks[0]; 4]) {
            return self.key_of(mark).map(u32::from);
        }
        let format = view.addressing().format;
        let mut keys = [[0; REACH]; REACH];
        let mut has_all_keys = true;
        for (texels, [left, top]) in parts {
            shadow.for_each_undefined(format.blocks_of(texels), |blocks, mark| {
                let Some(key) = self.key_of(mark) else { return has_all_keys = false };
                let part = format.texels_of(blocks).intersection(texels);
                for y in part.rows() {
                    let row = &mut keys[(y - texels.top + top) as usize];
                    row[(part.left - texels.left + left) as usize..][..part.width() as usize].fill(key);
                }
            });
        }
        has_all_keys.then(|| self.add_pattern(&keys))
    }

    fn key_of(&mut self, mark: Mark) -> Option<u8> {
        let key = self.palette.iter().position(|&known| known == mark).unwrap_or(self.palette.len());
        if key == self.palette.len() && key < KEYS {
            self.palette.push(mark);
        }
        (key < KEYS).then_some(key as u8)
    }

    fn add_pattern(&mut self, keys: &[[u8; REACH]; REACH]) -> u32 {
        let rows = keys.map(|row| row.iter().rev().fold(0, |bits, &key| bits << 1 | u64::from(key != 0)));
        let both = |row: usize| rows[row] | rows[row + 1];
        self.outlines.push(std::array::from_fn(|row| (both(row) | both(row) >> 1) as u32));
        let offset = self.patterns.len();
        let keys = keys.as_flattened();
        self.patterns.extend(keys.iter().zip(&keys[REACH..]).flat_map(|(&own, &below)| [own, below]));
        offset as u32
    }
}

/// The texels of a cell, and the column, the row and the texel that follow them. Each comes with its place in the cell.
fn parts_of(corner: [u32; 2], size: [u32; 2]) -> [(Rect, [u32; 2]); 4] {
    let [columns, rows] = [0, 1].map(|axis| {
        let len = size[axis].saturating_sub(corner[axis]).min(CELL);
        [(corner[axis], len, 0), ((corner[axis] + len) % size[axis], 1, len)]
    });
    [0, 1, 2, 3].map(|part| {
        let (x, width, left) = columns[part % 2];
        let (y, height, top) = rows[part / 2];
        (Rect::at(x, y, width, height), [left, top])
    })
}
