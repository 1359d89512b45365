//! The picture of a finding: the surface, with what is undefined hatched and what was read of that in red.

use base64::Engine;
use tilepass_lanes::{GROUP, Group, Level};
use tilepass_texture::{Format, Numeric, Places, Surface, Texture, unpack};

/// The longest side, in pixels.
const MAX_SIDE: u32 = 480;
const READ: [u8; 3] = [255, 45, 45];
const HATCHING: [[u8; 3]; 2] = [[96, 88, 120], [64, 58, 84]];

/// A PNG, in base 64, of the first image that `read` has texels in.
pub(super) fn picture(texture: &Texture, read: &Places) -> Option<String> {
    let (subresource, z) = read.first_image()?;
    let surface = texture.surface(subresource).filter(|surface| z < surface.depth)?.slice(z);
    let step = surface.width.max(surface.height).div_ceil(MAX_SIDE);
    let (width, height) = (surface.width.div_ceil(step), surface.height.div_ceil(step));
    let mut is_read = vec![false; (width * height) as usize];
    for (y, columns) in
        read.runs_in((subresource, z)).filter(|(y, columns)| *y < surface.height && columns.end <= surface.width)
    {
        let row = (y / step * width) as usize;
        is_read[row + (columns.start / step) as usize..=row + ((columns.end - 1) / step) as usize].fill(true);
    }
    let mut pixels = Vec::with_capacity(is_read.len());
    for (y, row) in (0..).zip(is_read.chunks(width as usize)) {
        let colors = row_colors(&surface, y * step, step);
        pixels.extend((0..).zip(row).zip(colors).map(|((x, &is_read), color)| match is_read {
            true => READ,
            false if is_defined(&surface, x * step, y * step) => color,
            false => HATCHING[((x + y) / 4 % 2) as usize],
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

/// Whether the first sample is.
fn is_defined(surface: &Surface, x: u32, y: u32) -> bool {
    let [block_width, block_height] = surface.format.block_size();
    surface.shadow().is_none_or(|shadow| shadow.mark(x / block_width, y / block_height, 0).is_defined())
}

/// The first sample of every `step`th texel of a row, dimmed so that red stands out. Compressed texels are grey.
fn row_colors(surface: &Surface, y: u32, step: u32) -> Vec<[u8; 3]> {
    const BRIGHTEST: f32 = 170.0;
    const GROUPS: usize = (MAX_SIDE as usize).div_ceil(GROUP);
    let (format, count) = (typed(surface.format), surface.width.div_ceil(step) as usize);
    if format.block_size() != [1, 1] {
        return vec![[BRIGHTEST as u8 / 2; 3]; count];
    }
    let (mut words, mut channels) = ([[Group::ZERO; GROUPS]; 4], [[Group::ZERO; GROUPS]; 4]);
    for (index, x) in (0..surface.width).step_by(step as usize).enumerate() {
        let mut bytes = [[0u8; 4]; 4];
        surface.span().read(surface.offset(x, y, 0), &mut bytes.as_flattened_mut()[..format.bytes() as usize]);
        words
            .iter_mut()
            .zip(bytes)
            .for_each(|(row, word)| row[index / GROUP].0[index % GROUP] = u32::from_le_bytes(word));
    }
    let outputs = channels.each_mut().map(|row| Some(&mut row[..]));
    unpack(Level::PORTABLE, format, GROUPS, &words.each_ref().map(|row| &row[..]), outputs);
    let (numeric, shown) = (format.numeric(), if format.channel_mask() == 1 { [0; 3] } else { [0, 1, 2] });
    let shade = |value: u32| match numeric {
        Numeric::Uint | Numeric::Sint => f32::from(value as u8) / 255.0,
        Numeric::Srgb => f32::from_bits(value).sqrt(),
        _ => f32::from_bits(value),
    };
    let color = |index: usize| shown.map(|channel| shade(channels[channel][index / GROUP].0[index % GROUP]));
    (0..count).map(|index| color(index).map(|value| (value.clamp(0.0, 1.0) * BRIGHTEST) as u8)).collect()
}

/// The format itself, or if it is typeless the first of its family that is not.
pub(super) fn typed(format: Format) -> Format {
    if !format.is_typeless() {
        return format;
    }
    let is_member = |other: &Format| other.family() == format && !other.is_typeless();
    Format::ALL.iter().copied().find(is_member).unwrap_or(format)
}
