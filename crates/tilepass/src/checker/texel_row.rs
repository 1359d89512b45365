//! Reads a surface for a picture.

use tilepass_lanes::{GROUP, Group, Level};
use tilepass_texture::{Format, Mark, Rect, Surface, unpack};

/// The first sample of every `stride`th texel in one row of a surface.
pub(super) struct TexelRow<'a> {
    surface: &'a Surface,
    format: Format,
    stride: usize,
    /// These two are of the whole row.
    marks: Vec<u32>,
    bytes: Vec<u8>,
    words: [Vec<Group>; 4],
    channels: [Vec<Group>; 4],
}

impl<'a> TexelRow<'a> {
    /// `format` gives the surface's bytes a type.
    pub fn new(surface: &'a Surface, format: Format, stride: u32) -> Self {
        let elements = surface.elements().width() as usize;
        let row = vec![Group::ZERO; (surface.width.div_ceil(stride) as usize).div_ceil(GROUP)];
        TexelRow {
            surface,
            format,
            stride: stride as usize,
            marks: vec![0; elements],
            bytes: vec![0; elements * format.bytes() as usize],
            words: std::array::from_fn(|_| row.clone()),
            channels: std::array::from_fn(|_| row.clone()),
        }
    }

    /// Of a format of blocks, only the marks are read.
    pub fn read_row(&mut self, y: u32) {
        let TexelRow { surface, format, stride, marks, bytes, words, channels } = self;
        let row = Rect::at(0, y / format.block_size()[1], marks.len() as u32, 1);
        surface.shadow().into_iter().for_each(|shadow| shadow.read(row, 0, marks, 0));
        if format.block_size() != [1, 1] {
            return;
        }
        surface.span().read(surface.offset(0, y, 0), bytes);
        for (index, texel) in bytes.chunks_exact(format.bytes() as usize).step_by(*stride).enumerate() {
            for (row, word) in words.iter_mut().zip(texel.chunks(4)) {
                row[index / GROUP].0[index % GROUP] =
                    word.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            }
        }
        let words = words.each_ref().map(|row| &row[..]);
        unpack(Level::best(), *format, words[0].len(), &words, channels.each_mut().map(|row| &mut row[..]));
    }

    pub fn mark(&self, index: usize) -> Mark {
        Mark(self.marks[index * self.stride / self.format.block_size()[0] as usize])
    }

    /// An integer, or the bits of a float.
    pub fn value(&self, index: usize, channel: usize) -> u32 {
        self.channels[channel][index / GROUP].0[index % GROUP]
    }
}
