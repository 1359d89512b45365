//! How marks go along with a copy. A texture's marks count channels and a buffer's count bytes, so they are translated.

use std::ops::Range;

use super::Surface;
use super::copy::SliceCopy;
use super::surface::MarkStorage;
use crate::{Mark, Rect};

impl Surface {
    /// The bytes of an element that hold these channels.
    fn bytes_of(&self, channels: u8) -> impl Iterator<Item = u64> {
        let words = self.format.write_mask(if self.is_stencil { u8::MAX } else { channels });
        (0..self.format.bytes() as usize)
            .filter(move |&byte| bytemuck::bytes_of(&words)[byte] != 0)
            .map(|byte| byte as u64)
    }

    /// The mark bits of the channels that these bytes of an element hold.
    fn channels_in(&self, bytes: Range<u64>) -> u8 {
        if self.is_stencil || self.format.block_size() != [1, 1] {
            return u8::MAX;
        }
        let holds = |&channel: &u8| self.bytes_of(1 << channel).any(|byte| bytes.contains(&byte));
        (0..4).filter(holds).fold(0, |channels, channel| channels | 1 << channel)
    }

    fn row_range(&self, rect: Rect, y: u32) -> Range<u64> {
        self.offset(rect.left, y, 0) as u64..self.offset(rect.right, y, 0) as u64
    }
}

impl SliceCopy {
    pub(super) fn copy_marks(&self) {
        if matches!(self.to.marks, MarkStorage::None)
            || matches!(self.to.marks, MarkStorage::Bytes) && self.to.region.stays_defined()
        {
            return;
        }
        if !self.from.any_undefined() {
            return self.mark_elements(self.to_rect, Mark::DEFINED);
        }
        if let Some(mark) = self.from.shadow().and_then(|shadow| shadow.uniform(self.from_rect)) {
            return self.mark_elements(self.to_rect, self.translated(mark));
        }
        let mut marks = vec![0; self.to_rect.width() as usize];
        for sample in 0..self.to.samples {
            for (to_y, from_y) in self.to_rect.rows().zip(self.from_rect.rows()) {
                self.read_row(from_y, sample, &mut marks);
                self.write_row(to_y, sample, &marks);
            }
        }
    }

    /// The texture's side of the copy, which says what the bits of a mark mean.
    fn texture(&self) -> &Surface {
        if matches!(self.to.marks, MarkStorage::Bytes) { &self.from } else { &self.to }
    }

    /// The mark of a source texture's element, in terms of [`SliceCopy::texture`].
    fn translated(&self, mark: Mark) -> Mark {
        let from = &self.from;
        let texture = self.texture();
        if mark.is_defined() || from.format.family() == texture.format.family() && from.is_stencil == texture.is_stencil
        {
            return mark;
        }
        mark.with_bits(from.bytes_of(mark.bits()).fold(0, |bits, byte| bits | texture.channels_in(byte..byte + 1)))
    }

    fn read_row(&self, y: u32, sample: u32, marks: &mut [u32]) {
        if let Some(shadow) = self.from.shadow() {
            shadow.read(Rect { top: y, bottom: y + 1, ..self.from_rect }, sample, marks, 0);
            return marks.iter_mut().for_each(|mark| *mark = self.translated(Mark(*mark)).0);
        }
        marks.fill(0);
        let row = self.from.row_range(self.from_rect, y);
        let size = u64::from(self.from.format.bytes());
        self.from.region.for_each_undefined(row.clone(), |stretch, mark| {
            let start = stretch.start - row.start;
            let end = stretch.end - row.start;
            for element in start / size..end.div_ceil(size) {
                let bytes = start.saturating_sub(element * size)..(end - element * size).min(size);
                let bits = if bytes == (0..size) { u8::MAX } else { self.texture().channels_in(bytes) };
                marks[element as usize] = Mark(marks[element as usize]).or(mark.with_bits(bits)).0;
            }
        });
    }

    fn write_row(&self, y: u32, sample: u32, marks: &[u32]) {
        if let Some(shadow) = self.to.shadow() {
            return shadow.write(Rect { top: y, bottom: y + 1, ..self.to_rect }, sample, marks, 0);
        }
        let mut x = self.to_rect.left;
        for run in marks.chunk_by(|a, b| a == b) {
            self.mark_elements(Rect::at(x, y, run.len() as u32, 1), Mark(run[0]));
            x += run.len() as u32;
        }
    }

    fn mark_elements(&self, rect: Rect, mark: Mark) {
        let to = &self.to;
        let texture = self.texture();
        if let Some(shadow) = to.shadow() {
            return shadow.fill(rect, mark);
        }
        let is_whole = mark.bits() & texture.mark_bits() == texture.mark_bits();
        for y in rect.rows() {
            to.region.set_mark(to.row_range(rect, y), if is_whole { mark } else { Mark::DEFINED });
            if !is_whole && !mark.is_defined() {
                for element in rect.columns().map(|x| to.offset(x, y, 0) as u64) {
                    texture
                        .bytes_of(mark.bits())
                        .for_each(|byte| to.region.set_mark(element + byte..element + byte + 1, mark));
                }
            }
        }
    }
}
