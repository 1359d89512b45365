//! The loads, stores and resolves that move a plane between the tile and memory.

use tilepass_lanes::{GROUP, Group, Level, Simd, U32, kernel, quad_pattern};
use tilepass_texture::{Format, Rect, Surface};

use super::area::{BLOCK, TileArea, block_corners, lane_of};
use super::plane::{Plane, PlaneContents};
use crate::blit::{ResolveArithmetic, Texel, interleave_words, separate_words, with_texel};
use crate::state::MAX_SAMPLES;
use crate::{Attachment, ResolveMode, ResolveOperation};

/// Pixels of the tile, and the corner of the surface's pixels that they stand for.
#[derive(Clone, Copy)]
pub struct SurfaceMapping<'a> {
    pub area: &'a TileArea,
    pub rect: Rect,
    pub surface: &'a Surface,
    pub corner: [u32; 2],
}

impl<'a> SurfaceMapping<'a> {
    /// The tile's own pixels of its attachment.
    pub fn own(area: &'a TileArea, attachment: &'a Attachment) -> Self {
        let surface = &attachment.slices[area.slice as usize].1;
        Self { area, rect: area.rect.intersection(surface.rect()), surface, corner: [area.rect.left, area.rect.top] }
    }

    pub fn on_surface(&self) -> Rect {
        Rect::at(self.corner[0], self.corner[1], self.rect.width(), self.rect.height())
    }

    fn offset(&self, x: u32, y: u32, sample: usize) -> usize {
        self.surface.offset(x - self.rect.left + self.corner[0], y - self.rect.top + self.corner[1], sample as u32)
    }

    /// The whole blocks of the rectangle, and the pixels around them.
    fn split(&self) -> (Rect, impl Iterator<Item = (u32, u32)> + use<>) {
        let Rect { left, top, right, bottom } = self.rect;
        let inward = Rect::new(
            left.next_multiple_of(BLOCK),
            top.next_multiple_of(BLOCK),
            right - right % BLOCK,
            bottom - bottom % BLOCK,
        );
        let whole = if inward.is_empty() { Rect::new(left, top, left, top) } else { inward };
        let rim = (top..bottom).flat_map(move |y| {
            let gap = if whole.rows().contains(&y) { whole.columns() } else { right..right };
            (left..gap.start).chain(gap.end..right).map(move |x| (x, y))
        });
        (whole, rim)
    }
}

impl Plane {
    /// Brings the texels onto the tile, if they are not there yet.
    pub fn touch(&mut self, level: Level, area: &TileArea, attachment: &Attachment, will_change: bool) {
        match self.contents {
            PlaneContents::InMemory => {
                self.load(level, &SurfaceMapping::own(area, attachment));
                if !self.collapses {
                    self.tidy_depths(attachment.format);
                }
                self.contents = PlaneContents::Loaded;
            }
            PlaneContents::Filled(fill) => {
                self.allocate(area);
                self.fill(area, &fill);
                self.contents = PlaneContents::Changed;
            }
            PlaneContents::Absent => return,
            PlaneContents::Loaded | PlaneContents::Changed => {}
        }
        self.tracker.on_touch();
        if will_change {
            self.contents = PlaneContents::Changed;
        }
    }

    /// Clears unused bits and negative floats, which a copy may have left, so that depths compare as integers.
    fn tidy_depths(&mut self, format: Format) {
        let used = self.samples * self.texels_mut().1;
        let mask = format.info().layout.fields[0].mask();
        let depths = tilepass_lanes::lanes_mut(&mut self.texels_mut().0[..used]);
        depths.iter_mut().for_each(|depth| *depth = ((*depth & mask) as i32).max(0) as u32);
    }

    pub fn load(&mut self, level: Level, from: &SurfaceMapping) {
        self.allocate(from.area);
        for sample in 0..self.samples {
            load_sample(level, self, sample, from);
        }
        if self.collapses && self.samples > 1 {
            find_expanded(level, self);
        }
    }

    /// Writes every sample, and the marks.
    pub fn store(&mut self, level: Level, to: &SurfaceMapping) {
        if let PlaneContents::Filled(fill) = self.contents {
            fill.apply(to.surface, to.on_surface(), to.rect.top);
        } else {
            (0..self.samples).for_each(|sample| store_sample(level, self, sample, to));
        }
        self.tracker.on_store(level, to);
    }

    /// `resolved` is scratch space.
    pub fn resolve(
        &mut self,
        level: Level,
        area: &TileArea,
        attachment: &Attachment,
        resolve: &ResolveOperation,
        resolved: &mut Plane,
    ) {
        let own = SurfaceMapping::own(area, attachment);
        let (rect, landing) = resolve.part(own.rect);
        let to = SurfaceMapping { area, rect, surface: &resolve.destination, corner: [landing.left, landing.top] };
        if rect.is_empty() {
            return;
        }
        match self.contents {
            PlaneContents::InMemory => return resolve.run(level, own.surface, rect),
            PlaneContents::Filled(_) => return self.store(level, &to),
            _ => self.touch(level, area, attachment, false),
        }
        if resolve.mode == ResolveMode::Decompress || self.samples == 1 {
            return self.store(level, &to);
        }
        resolved.samples = 1;
        resolved.words = self.words;
        resolved.allocate(area);
        resolve_blocks(level, self, ResolveArithmetic::new(resolve, self.samples), &to, resolved);
        store_sample(level, resolved, 0, &to);
        self.tracker.on_store(level, &to);
    }
}

#[kernel]
fn load_sample<S: Simd>(s: S, plane: &mut Plane, sample: usize, from: &SurfaceMapping) {
    with_texel!(from.surface.format, T => load_texels::<S, T>(s, plane, sample, from));
}

#[kernel]
fn store_sample<S: Simd>(s: S, plane: &Plane, sample: usize, to: &SurfaceMapping) {
    with_texel!(to.surface.format, T => store_texels::<S, T>(s, plane, sample, to));
}

#[kernel]
fn find_expanded<S: Simd>(s: S, plane: &mut Plane) {
    for block in 0..plane.expanded.len() {
        let mut differs = s.mask(0);
        for sample in 1..plane.samples {
            for word in 0..plane.words {
                differs |= s.load(&plane.blocks(sample, word)[block]).ne(s.load(&plane.blocks(0, word)[block]));
            }
        }
        plane.expanded[block] = differs.bits();
    }
}

#[kernel]
fn resolve_blocks<S: Simd>(
    s: S,
    plane: &Plane,
    arithmetic: ResolveArithmetic,
    within: &SurfaceMapping,
    resolved: &mut Plane,
) {
    let mut texels = [[Group::ZERO; 4]; MAX_SAMPLES];
    for word in 0..plane.words {
        resolved.blocks_mut(0, word).copy_from_slice(plane.blocks(0, word));
    }
    for (x, y) in block_corners(within.rect) {
        let block = within.area.block_at(x, y);
        if plane.expanded[block] == 0 {
            continue;
        }
        let expanded = s.mask(plane.expanded[block]);
        for word in 0..plane.words {
            let first = s.load(&plane.blocks(0, word)[block]);
            for sample in 0..plane.samples {
                expanded.select(s.load(&plane.blocks(sample, word)[block]), first).store(&mut texels[sample][word]);
            }
        }
        arithmetic.resolve(s, &mut texels);
        for word in 0..plane.words {
            resolved.blocks_mut(0, word)[block] = texels[0][word];
        }
    }
}

#[inline(always)]
fn load_texels<S: Simd, T: Texel>(s: S, plane: &mut Plane, sample: usize, from: &SurfaceMapping) {
    let (whole, rim) = from.split();
    let memory = from.surface.span();
    let (texels, stride) = plane.texels_mut();
    let texels = &mut texels[sample * T::WORDS * stride..];
    for y in whole.rows().step_by(BLOCK as usize) {
        let first = from.area.block_at(whole.left, y);
        let start = from.offset(whole.left, y, sample);
        for block in 0..(whole.width() / BLOCK) as usize {
            let row =
                |row: usize| memory.load::<[T; 4]>(start + row * from.surface.row_pitch + block * size_of::<[T; 4]>());
            let rows = [row(0), row(1), row(2), row(3)];
            if size_of::<T>() == 4 || size_of::<T>() == 8 {
                let quads: &[[u32; 4]] = bytemuck::cast_slice(&rows);
                if T::WORDS == 1 {
                    s.load_rows([&quads[0], &quads[1], &quads[2], &quads[3]]).store(&mut texels[first + block]);
                } else {
                    let upper = s.load_quads([&quads[0], &quads[1], &quads[4], &quads[5]]);
                    let lower = s.load_quads([&quads[2], &quads[3], &quads[6], &quads[7]]);
                    let [low, high, ..] = separate_words::<S, 2>([upper, lower, upper, lower]);
                    low.store(&mut texels[first + block]);
                    high.store(&mut texels[stride + first + block]);
                }
                continue;
            }
            for word in 0..T::WORDS {
                let group = &mut texels[word * stride + first + block];
                (0..16)
                    .for_each(|pixel| group.0[lane_of(pixel % 4, pixel / 4)] = rows[pixel / 4][pixel % 4].word(word));
            }
        }
    }
    for (x, y) in rim {
        let texel = memory.load::<T>(from.offset(x, y, sample));
        let pixel = from.area.pixel_at(x, y);
        (0..T::WORDS).for_each(|word| texels[word * stride + pixel / 16].0[pixel % 16] = texel.word(word));
    }
}

/// A collapsed pixel gives its first sample.
#[inline(always)]
fn store_texels<S: Simd, T: Texel>(s: S, plane: &Plane, sample: usize, to: &SurfaceMapping) {
    let (whole, rim) = to.split();
    let memory = to.surface.span();
    let blocks = (whole.width() / BLOCK) as usize;
    for y in whole.rows().step_by(BLOCK as usize) {
        let first = to.area.block_at(whole.left, y);
        let start = to.offset(whole.left, y, sample);
        let mut rows = [memory; 4];
        let mut firsts: [&[Group]; 4] = [&[]; 4];
        let mut own = firsts;
        for index in 0..4 {
            rows[index] = memory.slice(start + index * to.surface.row_pitch, blocks * size_of::<[T; 4]>());
            firsts[index] = &plane.blocks(0, index % T::WORDS)[first..][..blocks];
            own[index] = &plane.blocks(sample, index % T::WORDS)[first..][..blocks];
        }
        for (block, &expanded) in plane.expanded[first..][..blocks].iter().enumerate() {
            let mut words = [s.u32(0); 4];
            for word in 0..T::WORDS {
                words[word] = s.load(&firsts[word][block]);
                if sample != 0 && expanded != 0 {
                    words[word] = s.mask(expanded).select(s.load(&own[word][block]), words[word]);
                }
            }
            let offset = block * size_of::<[T; 4]>();
            if T::WORDS == 2 {
                let [upper, lower, ..] = interleave_words::<S, 2>(words);
                for (row, texels) in [upper, lower].into_iter().enumerate() {
                    let [above, below]: [[u32; 8]; 2] = bytemuck::cast(texels.to_array());
                    rows[row].store(offset, above);
                    rows[row + 2].store(offset, below);
                }
                continue;
            }
            if size_of::<T>() < 4 {
                let narrow = Group(narrow_quads::<S, T>(words[0].swap_rows_and_quads()).to_array());
                for (row, quad) in rows.iter().zip(narrow.quads()) {
                    row.store(offset, bytemuck::cast_slice::<u32, [T; 4]>(quad)[0]);
                }
                continue;
            }
            let mut by_row = [[0; GROUP]; 4];
            for word in 0..T::WORDS {
                by_row[word] = words[word].swap_rows_and_quads().to_array();
            }
            for row in 0..4 {
                let texels: [T; 4] = std::array::from_fn(|x| T::from_words(|word| by_row[word][4 * row + x]));
                rows[row].store(offset, texels);
            }
        }
    }
    for (x, y) in rim {
        let pixel = to.area.pixel_at(x, y);
        let held = if plane.expanded[pixel / 16] >> (pixel % 16) & 1 == 0 { 0 } else { sample };
        memory.store(to.offset(x, y, sample), T::from_words(|word| plane.blocks(held, word)[pixel / 16].0[pixel % 16]));
    }
}

/// Puts each quad's texels of one or two bytes side by side at its start.
#[inline(always)]
fn narrow_quads<S: Simd, T: Texel>(texels: U32<S>) -> U32<S> {
    let bits = 8 * size_of::<T>().min(2) as u32;
    let texels = texels & ((1 << bits) - 1);
    let pairs =
        texels.shuffle::<{ quad_pattern([0, 2, 0, 2]) }>() | texels.shuffle::<{ quad_pattern([1, 3, 1, 3]) }>() << bits;
    if bits == 16 { pairs } else { pairs | pairs.spread(1) << 16 }
}
