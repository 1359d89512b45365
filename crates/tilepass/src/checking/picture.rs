//! The picture of a finding: the surface, with what is undefined hatched and what was read of that in red.

use base64::Engine;
use tilepass_texture::{Format, Numeric, Places, Surface, Texture};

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
    let (format, mut pixels) = (typed(surface.format), Vec::with_capacity(is_read.len()));
    for (y, row) in (0..).zip(is_read.chunks(width as usize)) {
        pixels.extend((0..).zip(row).map(|(x, &is_read)| match is_read {
            true => READ,
            false => texel_color(&surface, format, x * step, y * step).unwrap_or(HATCHING[((x + y) / 4 % 2) as usize]),
        }));
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels.as_flattened())).ok()?;
    Some(base64::prelude::BASE64_STANDARD.encode(file))
}

/// The first sample, dimmed so that red stands out; `None` if it is undefined.
fn texel_color(surface: &Surface, format: Format, x: u32, y: u32) -> Option<[u8; 3]> {
    const BRIGHTEST: f32 = 170.0;
    let [block_width, block_height] = format.block_size();
    if surface.shadow().is_some_and(|shadow| !shadow.mark(x / block_width, y / block_height, 0).is_defined()) {
        return None;
    }
    if block_width > 1 {
        return Some([BRIGHTEST as u8 / 2; 3]);
    }
    let mut bytes = [[0u8; 4]; 4];
    surface.span().read(surface.offset(x, y, 0), &mut bytes.as_flattened_mut()[..format.bytes() as usize]);
    let [r, g, b, _] = format.unpack_texel(bytes.map(u32::from_le_bytes)).map(|channel| match format.numeric() {
        Numeric::Uint | Numeric::Sint => f32::from(channel as u8) / 255.0,
        Numeric::Srgb => f32::from_bits(channel).sqrt(),
        _ => f32::from_bits(channel),
    });
    let color = if format.channel_mask() == 1 { [r; 3] } else { [r, g, b] };
    Some(color.map(|value| (value.clamp(0.0, 1.0) * BRIGHTEST) as u8))
}

/// The format itself, or if it is typeless the first of its family that is not.
pub(super) fn typed(format: Format) -> Format {
    if !format.is_typeless() {
        return format;
    }
    let is_member = |other: &Format| other.family() == format && !other.is_typeless();
    Format::ALL.iter().copied().find(is_member).unwrap_or(format)
}
