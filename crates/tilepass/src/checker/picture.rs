//! The picture of a finding: the surface, with what is undefined hatched and what was read of that in red.

use base64::Engine;
use tilepass_texture::{Format, LocationSet, Numeric, Texture};

use super::texel_row::TexelRow;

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
    let format = typed(surface.format);
    let mut pixels = Vec::with_capacity(is_read.len());
    let mut texels = TexelRow::new(&surface, format, step);
    for (y, is_read) in (0..).zip(is_read.chunks(width as usize)) {
        texels.read_row(y * step);
        pixels.extend(is_read.iter().enumerate().map(|(x, &is_read)| match is_read {
            true => READ,
            false if texels.mark(x).is_defined() => dimmed_color(format, &texels, x),
            false => hatching(x, y as usize),
        }));
    }
    png_in_base64(&pixels, width, height)
}

/// What an undefined pixel is drawn as.
pub(super) fn hatching(x: usize, y: usize) -> [u8; 3] {
    HATCHING[(x + y) / 4 % 2]
}

pub(super) fn png_in_base64(pixels: &[[u8; 3]], width: u32, height: u32) -> Option<String> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // The queue waits for this. The default level takes five times as long, and saves a fifth on a busy picture.
    encoder.set_deflate_compression(png::DeflateCompression::Level(1));
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels.as_flattened())).ok()?;
    Some(base64::prelude::BASE64_STANDARD.encode(file))
}

/// Dimmed, so that red stands out. A format of blocks is grey.
fn dimmed_color(format: Format, texels: &TexelRow, index: usize) -> [u8; 3] {
    const BRIGHTEST: f32 = 170.0;
    if format.block_size() != [1, 1] {
        return [BRIGHTEST as u8 / 2; 3];
    }
    let channels = if format.channel_mask() == 1 { [0; 3] } else { [0, 1, 2] };
    channels.map(|channel| {
        let value = texels.value(index, channel);
        let value = match format.numeric() {
            Numeric::Uint | Numeric::Sint => f32::from(value as u8) / 255.0,
            Numeric::Srgb => f32::from_bits(value).sqrt(),
            _ => f32::from_bits(value),
        };
        (value.clamp(0.0, 1.0) * BRIGHTEST) as u8
    })
}

/// The format itself, or if it is typeless the first of its family that is not.
pub(super) fn typed(format: Format) -> Format {
    if !format.is_typeless() {
        return format;
    }
    let is_member = |other: &Format| other.family() == format && !other.is_typeless();
    Format::ALL.iter().copied().find(is_member).unwrap_or(format)
}
