//! The picture of a finding: the surface, with what is undefined hatched and what was read of that in red.

use base64::Engine;
use tilepass_lanes::{GROUP, Group, Level};
use tilepass_texture::{Format, LocationSet, Mark, Numeric, Rect, Surface, Texture, unpack};

/// The longest side, in pixels.
const MAX_SIDE: u32 = 480;
const READ: [u8; 3] = [255, 45, 45];
const HATCHING: [[u8; 3]; 2] = [[96, 88, 120], [64, 58, 84]];

/// A PNG, in base 64, of the first image that `read` has texels in.
pub(super) fn picture(texture: &Texture, read: &LocationSet) -> Option<String> {
    let (subresource, z) = read.first_image()?;
    let surface = texture.surface(subresource).filter(|surface| z < surface.depth)?.slice(z);
    let step = surface.width.max(surface.height).div_ceil(MAX_SIDE);
    let width = surface.width.div_ceil(step);
    let height = surface.height.div_ceil(step);
    let mut is_read = vec![false; (width * height) as usize];
    for (y, columns) in
        read.runs_in((subresource, z)).filter(|(y, columns)| *y < surface.height && columns.end <= surface.width)
    {
        let row = (y / step * width) as usize;
        is_read[row + (columns.start / step) as usize..=row + ((columns.end - 1) / step) as usize].fill(true);
    }
    let mut pixels = Vec::with_capacity(is_read.len());
    let mut texels = TexelRow::new(&surface, step);
    for (y, is_read) in (0..).zip(is_read.chunks(width as usize)) {
        texels.read_row(y * step);
        pixels.extend(is_read.iter().enumerate().map(|(x, &is_read)| match is_read {
            true => READ,
            false if texels.is_defined(x) => texels.color(x),
            false => HATCHING[(x + y as usize) / 4 % 2],
        }));
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // The queue waits for this. The default level takes five times as long, and saves a fifth on a busy picture.
    encoder.set_deflate_compression(png::DeflateCompression::Level(1));
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels.as_flattened())).ok()?;
    Some(base64::prelude::BASE64_STANDARD.encode(file))
}

/// The first sample of every `step`th texel in one row of a surface.
struct TexelRow<'a> {
    surface: &'a Surface,
    step: usize,
    format: Format,
    numeric: Numeric,
    /// The channels that are shown as red, green and blue; `None` for a format of blocks, which is shown grey.
    shown: Option<[usize; 3]>,
    /// The logarithm of a block's width.
    block_shift: u32,
    /// These two are of the whole row.
    marks: Vec<u32>,
    bytes: Vec<u8>,
    words: [Vec<Group>; 4],
    channels: [Vec<Group>; 4],
}

impl<'a> TexelRow<'a> {
    fn new(surface: &'a Surface, step: u32) -> Self {
        let format = typed(surface.format);
        let elements = surface.elements().width() as usize;
        let row = vec![Group::ZERO; (surface.width.div_ceil(step) as usize).div_ceil(GROUP)];
        TexelRow {
            surface,
            step: step as usize,
            format,
            numeric: format.numeric(),
            shown: (format.block_size() == [1, 1]).then(|| if format.channel_mask() == 1 { [0; 3] } else { [0, 1, 2] }),
            block_shift: format.block_size()[0].ilog2(),
            marks: vec![0; elements],
            bytes: vec![0; elements * format.bytes() as usize],
            words: std::array::from_fn(|_| row.clone()),
            channels: std::array::from_fn(|_| row.clone()),
        }
    }

    fn read_row(&mut self, y: u32) {
        let TexelRow { surface, step, format, marks, bytes, words, channels, .. } = self;
        let row = Rect::at(0, y / format.block_size()[1], marks.len() as u32, 1);
        surface.shadow().into_iter().for_each(|shadow| shadow.read(row, 0, marks, 0));
        if self.shown.is_none() {
            return;
        }
        surface.span().read(surface.offset(0, y, 0), bytes);
        for (index, texel) in bytes.chunks_exact(format.bytes() as usize).step_by(*step).enumerate() {
            for (row, word) in words.iter_mut().zip(texel.chunks(4)) {
                row[index / GROUP].0[index % GROUP] =
                    word.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            }
        }
        let [red, green, blue, _] = channels;
        let words = words.each_ref().map(|row| &row[..]);
        unpack(Level::best(), *format, words[0].len(), &words, [Some(red), Some(green), Some(blue), None]);
    }

    fn is_defined(&self, index: usize) -> bool {
        Mark(self.marks[(index * self.step) >> self.block_shift]).is_defined()
    }

    /// Dimmed, so that red stands out.
    fn color(&self, index: usize) -> [u8; 3] {
        const BRIGHTEST: f32 = 170.0;
        let Some([red, green, blue]) = self.shown else { return [BRIGHTEST as u8 / 2; 3] };
        let shade = |channel: usize| {
            let value = self.channels[channel][index / GROUP].0[index % GROUP];
            let value = match self.numeric {
                Numeric::Uint | Numeric::Sint => f32::from(value as u8) / 255.0,
                Numeric::Srgb => f32::from_bits(value).sqrt(),
                _ => f32::from_bits(value),
            };
            (value.clamp(0.0, 1.0) * BRIGHTEST) as u8
        };
        [shade(red), shade(green), shade(blue)]
    }
}

/// The format itself, or if it is typeless the first of its family that is not.
pub(super) fn typed(format: Format) -> Format {
    if !format.is_typeless() {
        return format;
    }
    let is_member = |other: &Format| other.family() == format && !other.is_typeless();
    Format::ALL.iter().copied().find(is_member).unwrap_or(format)
}
