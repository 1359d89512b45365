//! A surface at a small size, with its exact values.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use tilepass_report::{Picture, TexelEncoding};
use tilepass_texture::{Format, Numeric, Surface};

use crate::checker::picture::{hatching, png_in_base64, typed};
use crate::checker::texel_row::TexelRow;

const NOT_A_NUMBER: [u8; 3] = [255, 0, 255];
const DISPLAY_GAMMA: f32 = 2.2;
/// In HDR, this share of the values may be brighter than white.
const HIGHLIGHTS: f32 = 0.05;

pub(super) struct Thumbnail {
    /// Of the whole surface.
    size: [u32; 2],
    stride: u32,
    format: Format,
    is_depth: bool,
    encoding: TexelEncoding,
    /// Each holds what the encoding says, for every texel that was taken.
    channels: Vec<Vec<u32>>,
    undefined_bits: Vec<u8>,
}

impl Thumbnail {
    /// `view` is the format that it was written as. `None` for a format of blocks.
    pub fn take(surface: &Surface, view: Option<Format>, is_depth: bool, side: u32) -> Option<Thumbnail> {
        let format = typed(view.filter(|view| view.bytes() == surface.format.bytes()).unwrap_or(surface.format));
        let channels = (u8::BITS - format.channel_mask().leading_zeros()) as usize;
        if format.block_size() != [1, 1] || channels == 0 {
            return None;
        }
        let has_bytes = format.bytes() == format.channel_mask().count_ones() && format != Format::R10G10B10A2Unorm;
        // An sRGB texel is shown as it is stored.
        let (read_as, encoding) = match format.numeric() {
            Numeric::Srgb => (typed(format.family()), TexelEncoding::Unorm8),
            Numeric::Unorm if has_bytes => (format, TexelEncoding::Unorm8),
            Numeric::Uint => (format, TexelEncoding::Uint32),
            Numeric::Sint => (format, TexelEncoding::Sint32),
            _ => (format, TexelEncoding::Float32),
        };
        let encode = |value: u32| match encoding {
            TexelEncoding::Unorm8 => (f32::from_bits(value) * 255.0 + 0.5) as u32,
            _ => value,
        };
        let stride = surface.width.max(surface.height).div_ceil(side);
        let columns = 0..surface.width.div_ceil(stride) as usize;
        let mut row = TexelRow::new(surface, read_as, stride);
        let mut channels = vec![Vec::new(); channels];
        let mut undefined_bits = Vec::new();
        for y in (0..surface.height).step_by(stride as usize) {
            row.read_row(y);
            for (channel, values) in channels.iter_mut().enumerate() {
                values.extend(columns.clone().map(|x| encode(row.value(x, channel))));
            }
            undefined_bits.extend(columns.clone().map(|x| row.mark(x).bits()));
        }
        Some(Thumbnail {
            size: [surface.width, surface.height],
            stride,
            format,
            is_depth,
            encoding,
            channels,
            undefined_bits,
        })
    }

    /// Its columns and rows.
    fn taken(&self) -> [u32; 2] {
        self.size.map(|side| side.div_ceil(self.stride))
    }

    fn bytes_of_value(&self) -> usize {
        if self.encoding == TexelEncoding::Unorm8 { 1 } else { 4 }
    }

    /// Before compression, with the pixels of its PNG.
    pub fn bytes(&self) -> usize {
        self.undefined_bits.len() * (self.channels.len() * self.bytes_of_value() + 4)
    }

    pub fn shrink_to(&mut self, side: u32) {
        fn halved<T: Copy>(texels: &[T], columns: u32) -> Vec<T> {
            texels.chunks(columns as usize).step_by(2).flat_map(|row| row.iter().copied().step_by(2)).collect()
        }
        while self.taken().iter().any(|&taken| taken > side) {
            let [columns, _] = self.taken();
            self.channels.iter_mut().for_each(|values| *values = halved(values, columns));
            self.undefined_bits = halved(&self.undefined_bits, columns);
            self.stride *= 2;
        }
    }

    pub fn encoded(&self) -> Option<Picture> {
        let mut picture = Picture::default();
        [picture.width, picture.height] = self.size;
        picture.stride = self.stride;
        picture.format = self.format.to_string();
        picture.channels = self.channels.len() as u8;
        picture.encoding = self.encoding;
        picture.range = self.readable_range();
        picture.is_linear = self.format.is_float() && !self.is_depth;
        picture.texels = self.planes().ok()?;
        let [columns, rows] = self.taken();
        picture.png = png_in_base64(&self.pixels(picture.range, picture.is_linear), columns, rows)?;
        Some(picture)
    }

    /// Like bytes lie together, which compresses far better than whole texels do.
    fn planes(&self) -> std::io::Result<String> {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        for values in &self.channels {
            for byte in 0..self.bytes_of_value() {
                encoder.write_all(&values.iter().map(|value| value.to_le_bytes()[byte]).collect::<Vec<_>>())?;
            }
        }
        encoder.write_all(&self.undefined_bits)?;
        Ok(BASE64_STANDARD.encode(encoder.finish()?))
    }

    fn number(&self, value: u32) -> f32 {
        match self.encoding {
            TexelEncoding::Unorm8 => value as f32 / 255.0,
            TexelEncoding::Uint32 => value as f32,
            TexelEncoding::Sint32 => value as i32 as f32,
            _ => f32::from_bits(value),
        }
    }

    /// The values to show as black and as white.
    fn readable_range(&self) -> [f32; 2] {
        let defined = self.channels.iter().take(3).flat_map(|values| values.iter().zip(&self.undefined_bits));
        let defined = defined.filter(|(_, bits)| **bits == 0).map(|(&value, _)| self.number(value));
        let finite = defined.filter(|value| value.is_finite());
        let bounds = |[low, high]: [f32; 2], value: f32| [low.min(value), high.max(value)];
        match self.encoding {
            TexelEncoding::Unorm8 => [0.0, 1.0],
            TexelEncoding::Uint32 | TexelEncoding::Sint32 => finite.fold([0.0, 1.0], bounds),
            // A scene's depths crowd into a narrow band, and its background is cleared to one end.
            _ if self.is_depth => {
                let [near, far] = finite.filter(|&depth| depth > 0.0 && depth < 1.0).fold([1.0, 0.0], bounds);
                if near < far { [near, far] } else { [0.0, 1.0] }
            }
            _ => {
                let mut values: Vec<f32> = finite.chain([0.0]).collect();
                let outliers = (values.len() as f32 * HIGHLIGHTS) as usize;
                let ranks = [outliers, values.len() - 1 - outliers];
                let [low, high] = ranks.map(|rank| *values.select_nth_unstable_by(rank, f32::total_cmp).1);
                [low.min(0.0), high.max(1.0)]
            }
        }
    }

    fn pixels(&self, [black, white]: [f32; 2], is_linear: bool) -> Vec<[u8; 3]> {
        let columns = self.taken()[0] as usize;
        let shown = if self.channels.len() == 1 { [0; 3] } else { [0, 1, 2] }.map(|channel| self.channels.get(channel));
        let shade = |value: f32| {
            let share = ((value - black) / (white - black)).max(0.0);
            (255.0 * if is_linear { share.powf(1.0 / DISPLAY_GAMMA) } else { share }).round() as u8
        };
        let pixel = |(index, &bits): (usize, &u8)| {
            let values = shown.map(|values| values.map_or(black, |values| self.number(values[index])));
            match bits {
                0 if values.iter().any(|value| value.is_nan()) => NOT_A_NUMBER,
                0 => values.map(shade),
                _ => hatching(index % columns, index / columns),
            }
        };
        self.undefined_bits.iter().enumerate().map(pixel).collect()
    }
}
