use tilepass_lanes::ZERO_ROW;
use tilepass_texture::*;

use crate::kit::*;

fn plain_formats() -> impl Iterator<Item = Format> {
    let is_plain =
        |f: &Format| f.is_supported() && !f.is_typeless() && f.block_size() == [1, 1] && f.plane_format(0) == *f;
    Format::ALL.iter().copied().filter(is_plain)
}

fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// What the spec says that a field holds.
fn meaning(format: Format, channel: usize, words: [u32; 4]) -> f64 {
    let field = format.info().layout.fields[channel];
    let raw = (words[field.word()] >> (field.shift % 32)) & field.max();
    let max = f64::from(field.max());
    let signed = f64::from(raw) - if f64::from(raw) > max / 2.0 { max + 1.0 } else { 0.0 };
    match (format.numeric(), field.bits) {
        (_, 0) => f64::from(channel == 3),
        (Numeric::Srgb, _) if channel < 3 => srgb_to_linear(f64::from(raw) / max),
        (Numeric::Unorm | Numeric::Srgb, _) => f64::from(raw) / max,
        (Numeric::Snorm, _) => (signed / (max / 2.0).floor()).max(-1.0),
        (Numeric::Uint | Numeric::Typeless, _) => raw.into(),
        (Numeric::Sint, _) => signed,
        (Numeric::Float, 32) => f32::from_bits(raw).into(),
        (Numeric::Float, 16) => half::f16::from_bits(raw as u16).into(),
        (Numeric::Float, bits) => half::f16::from_bits((raw << (15 - bits)) as u16).into(),
        (Numeric::SharedExponent, _) => f64::from(raw) * 2f64.powi((words[0] >> 27) as i32 - 24),
    }
}

#[test]
fn random_texels_of_every_format_unpack_to_their_meaning_and_pack_again() {
    let mut random = fastrand::Rng::with_seed(1);
    for format in plain_formats().flat_map(|format| [format; 16]) {
        let words: [_; 4] = std::array::from_fn(|_| lanes(|_| random.u32(..)));
        let channels = run(|batch, outputs| {
            unpack(batch.level, format, 1, &words.each_ref().map(|w| &w[..]), outputs.map(|row| &mut row.unwrap()[..]))
        });
        let inputs: [_; 4] = std::array::from_fn(|channel| lanes(|lane| channels[lane][channel]));
        let packed = run(|batch, outputs| {
            let mut rows = [ZERO_ROW; 4];
            pack(batch.level, format, 1, inputs.each_ref().map(|input| Input::Lanes(input)), &mut rows);
            outputs.into_iter().flatten().zip(rows).for_each(|(output, row)| output[0] = row[0]);
        });
        for (lane, channel) in (0..16).flat_map(|lane| (0..4).map(move |channel| (lane, channel))) {
            let wanted = meaning(format, channel, words.map(|[word]| word.0[lane]));
            let found = channels[lane][channel];
            let is_right = match format.numeric() {
                Numeric::Uint => f64::from(found) == wanted,
                Numeric::Sint => f64::from(found as i32) == wanted,
                _ => f32::from_bits(found) == wanted as f32 || wanted.is_nan() && f32::from_bits(found).is_nan(),
            };
            assert!(is_right, "{format} channel {channel}: {found:#x} is not {wanted}");
            let again = meaning(format, channel, packed[lane]);
            assert!(
                again == wanted || again.is_nan() && wanted.is_nan(),
                "{format} channel {channel}: {wanted} became {again}"
            );
        }
    }
}

#[test]
fn packing_rounds_clamps_and_orders_channels() {
    let cases: [(Format, [f32; 4], [u32; 2]); 12] = [
        (Format::R8G8B8A8Unorm, [0.5, -1.0, 2.0, f32::NAN], [0x00ff_0080, 0]),
        (Format::B8G8R8A8Unorm, [1.0, 0.2, 0.0, 0.4], [0x66ff_3300, 0]),
        (Format::R8G8B8A8Snorm, [-1.0, 0.5, -3.0, f32::NAN], [0x0081_4081, 0]),
        (Format::R8G8B8A8UnormSrgb, [0.5, 0.0, 1.0, 0.5], [0x80ff_00bc, 0]),
        (Format::R10G10B10A2Unorm, [1.0, 0.0, 0.5, 0.34], [0x6000_03ff, 0]),
        (Format::B5G6R5Unorm, [1.0, 0.0, 0.5, 0.0], [0xf810, 0]),
        (Format::B5G5R5A1Unorm, [0.0, 1.0, 0.0, 0.6], [0x83e0, 0]),
        (Format::A8Unorm, [1.0, 1.0, 1.0, 0.2], [0x33, 0]),
        (Format::R16G16B16A16Float, [1.0, -2.0, f32::INFINITY, 0.5], [0xc000_3c00, 0x3800_7c00]),
        (Format::R11G11B10Float, [1.0, -1.0, 2.0, 0.0], [0x8000_03c0, 0]),
        (Format::R9G9B9E5SharedExp, [1.0, 0.5, 0.0, 0.0], [16 << 27 | 128 << 9 | 256, 0]),
        (Format::R24UnormX8Typeless, [1.0, 0.0, 0.0, 0.0], [0xff_ffff, 0]),
    ];
    for (format, color, words) in cases {
        assert_eq!(format.pack_texel(bits(color))[..2], words, "{format}");
    }
    assert_eq!(Format::R8G8B8A8Uint.pack_texel([1, 256, u32::MAX, 0])[0], 0x00ff_ff01);
    assert_eq!(Format::R8G8B8A8Sint.pack_texel([-1, 200, -200, 5].map(|n: i32| n as u32))[0], 0x0580_7fff);
    assert_eq!(Format::R8G8B8A8Uint.pack_bits([1, 0x102, 3, 4])[0], 0x0403_0201);
}

#[test]
fn every_byte_unpacks_to_the_nearest_float() {
    for byte in 0..256 {
        assert_eq!(floats(Format::R8Unorm.unpack_texel([byte; 4]))[0], byte as f32 / 255.0);
    }
}

#[test]
fn srgb_encoding_changes_code_halfway_between_codes() {
    for code in 0..255 {
        for (offset, wanted) in [(0.49, code), (0.51, code + 1)] {
            let linear = srgb_to_linear((f64::from(code) + offset) / 255.0) as f32;
            assert_eq!(Format::R8G8B8A8UnormSrgb.pack_texel(bits([linear, 0.0, 0.0, 0.0]))[0], wanted);
        }
    }
}

#[test]
fn a_vertex_element_that_reaches_past_its_buffer_is_zero() {
    let (region, _) = buffer(&[1, 2, 3], BufferLayout::Raw);
    let offsets = lanes(|lane| [0, 4, 5, u32::MAX][lane % 4]);
    let found =
        run(|batch, outputs| read_elements(batch.level, Format::R32G32Uint, 1, region.span(), &offsets, outputs));
    assert_eq!(found[..4], [[1, 2, 0, 1], [2, 3, 0, 1], [0, 0, 0, 1], [0, 0, 0, 1]]);
}
