use tilepass_texture::*;

use crate::kit::*;

/// The first row of a block, which is placed second in the second row of blocks.
fn first_row(format: Format, block: &[u8]) -> [[f32; 4]; 4] {
    let texture = blank(TextureDesc::new_2d(format, 8, 8));
    let surface = &texture.surfaces()[0];
    surface.span().write(surface.offset(1, 1, 0), block);
    [4, 5, 6, 7].map(|x| floats(load(&view(&texture), [x, 4, 0], 0)))
}

/// Fields of the given widths, from the lowest bit up.
fn block_of(fields: &[(u32, u128)]) -> [u8; 16] {
    fields.iter().rev().fold(0u128, |block, &(width, value)| block << width | value).to_le_bytes()
}

#[track_caller]
fn assert_row(found: [[f32; 4]; 4], wanted: [[f32; 4]; 4]) {
    found.into_iter().zip(wanted).for_each(|(found, wanted)| assert_near(found, wanted, 1.0 / 255.0));
}

/// Red, then blue, and the indices 0 to 3.
const COLORS: [u8; 8] = [0x00, 0xf8, 0x1f, 0x00, 0b1110_0100, 0, 0, 0];
/// The three-bit indices 0, 1, 2 and 7.
const RAMP: [u8; 2] = [0b1000_1000, 0b1110];

fn colors(alpha: [f32; 4]) -> [[f32; 4]; 4] {
    std::array::from_fn(|texel| {
        let blue = [0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0][texel];
        [1.0 - blue, 0.0, blue, alpha[texel]]
    })
}

#[test]
fn bc1_has_four_colours_or_three_and_a_hole() {
    assert_row(first_row(Format::Bc1Unorm, &COLORS), colors([1.0; 4]));
    let swapped = [0x1f, 0x00, 0x00, 0xf8, 0b1110_0100, 0, 0, 0];
    let wanted = [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 0.0, 1.0], [0.5, 0.0, 0.5, 1.0], [0.0; 4]];
    assert_row(first_row(Format::Bc1Unorm, &swapped), wanted);
    assert_near(first_row(Format::Bc1UnormSrgb, &COLORS)[2], [0.402, 0.0, 0.091, 1.0], 0.002);
}

#[test]
fn bc2_and_bc3_add_alpha() {
    let explicit = [[0xf0, 0xa5, 0, 0, 0, 0, 0, 0], COLORS].concat();
    assert_row(first_row(Format::Bc2Unorm, &explicit), colors([0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0]));
    let interpolated = [[255, 0, RAMP[0], RAMP[1], 0, 0, 0, 0], COLORS].concat();
    assert_row(first_row(Format::Bc3Unorm, &interpolated), colors([1.0, 0.0, 6.0 / 7.0, 1.0 / 7.0]));
}

#[test]
fn bc4_and_bc5_interpolate_single_channels() {
    let channel = |first: u8, second: u8| [first, second, RAMP[0], RAMP[1], 0, 0, 0, 0];
    let reds = |values: [f32; 4]| values.map(|red| [red, 0.0, 0.0, 1.0]);
    assert_row(first_row(Format::Bc4Unorm, &channel(255, 0)), reds([1.0, 0.0, 6.0 / 7.0, 1.0 / 7.0]));
    assert_row(first_row(Format::Bc4Unorm, &channel(0, 51)), reds([0.0, 0.2, 0.04, 1.0]));
    assert_row(first_row(Format::Bc4Snorm, &channel(127, 0x80)), reds([1.0, -1.0, 5.0 / 7.0, -5.0 / 7.0]));
    assert_near(
        first_row(Format::Bc5Unorm, &[channel(255, 0), channel(0, 51)].concat())[2],
        [6.0 / 7.0, 0.04, 0.0, 1.0],
        1e-4,
    );
}

#[test]
fn bc6h_gives_the_endpoints_of_a_one_region_block() {
    // Mode 11 has plain 10-bit endpoints. 495 widens to 495 × 64 + 32, and 31/64 of that is the half 1.0.
    let block = block_of(&[(5, 3), (10, 495), (10, 0), (10, 1023), (10, 0), (10, 495), (10, 0), (3, 0), (4, 15)]);
    assert_eq!(first_row(Format::Bc6hUf16, &block)[..2], [[1.0, 0.0, 65504.0, 1.0], [0.0, 1.0, 0.0, 1.0]]);
}

#[test]
fn bc7_interpolates_a_mode_6_block() {
    let endpoints = [127, 0, 0, 127, 0, 0, 127, 127].map(|value| (7, value));
    let block = block_of(&[&[(7, 0x40)][..], &endpoints, &[(1, 1), (1, 0), (3, 0), (4, 15), (4, 8)]].concat());
    // Index 8 weighs the second endpoint by 34 of 64.
    let wanted = [[255, 1, 1, 255], [0, 254, 0, 254], [120, 135, 0, 254]].map(|texel| texel.map(|n| n as f32 / 255.0));
    assert_eq!(first_row(Format::Bc7Unorm, &block)[..3], wanted);
}

#[test]
fn paired_texels_share_red_and_blue() {
    let texture = blank(TextureDesc::new_2d(Format::R8G8B8G8Unorm, 2, 1));
    texture.region().span().write(0, &[255u8, 51, 0, 102]);
    assert_eq!(
        [0, 1].map(|x| floats(load(&view(&texture), [x, 0, 0], 0))),
        [[1.0, 0.2, 0.0, 1.0], [1.0, 0.4, 0.0, 1.0]]
    );
}

#[test]
fn filtering_crosses_from_block_to_block() {
    let texture = blank(TextureDesc::new_2d(Format::Bc1Unorm, 8, 4));
    texture.region().span().write(0, &[0xf800u32, 0, 0x001f, 0]);
    assert_eq!(sample(&view(&texture), &Sampler::DEFAULT, &at([0.5, 0.5, 0.0, 0.0], 0.0)), [0.5, 0.0, 0.5, 1.0]);
}

/// Loads decode one block at a time, as the tests above check.
#[test]
fn a_sample_of_blocks_weighs_what_loads_give() {
    let mut random = fastrand::Rng::with_seed(4);
    for (round, format) in
        [Format::Bc1Unorm, Format::Bc5Snorm, Format::Bc7UnormSrgb].into_iter().cycle().take(24).enumerate()
    {
        // Wider and higher than what is cached, so that lanes compete for entries.
        let texture = blank(TextureDesc { mip_levels: 6, array_size: 2, ..TextureDesc::new_2d(format, 72, 40) });
        texture.region().span().write(0, &Vec::from_iter((0..texture.region().len()).map(|_| random.u8(..))));
        let view = view(&texture);
        let mode = [AddressMode::Wrap, AddressMode::Clamp][round % 2];
        let operands = [0; 16].map(|_| {
            let [u, v] = [0; 2].map(|_| (2 * random.i32(-16..144) + 1) as f32 / 256.0);
            [u, v, random.u8(..2).into(), f32::from(random.u8(..=10)) / 2.0]
        });
        let [u, v, slice, lod] = [0, 1, 2, 3].map(|operand| lanes(|lane| operands[lane][operand].to_bits()));
        let offsets = [if round < 12 { Input::ZERO } else { Input::Lanes(&[tilepass_lanes::Group::ZERO]) }; 3];
        let coordinates = [&u, &v, &slice, &slice].map(|row| Input::Lanes(row));
        let sample = Sample { offsets, ..Sample::new(coordinates, Lod::Level(Input::Lanes(&lod))) };
        let sampler = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, mode);
        let found = run(|batch, outputs| view.sample(batch, &sampler, &sample, outputs));
        for (found, [u, v, slice, lod]) in found.into_iter().zip(operands) {
            let mut sum = [0.0; 4];
            for (mip, corner) in
                [lod.floor(), lod.ceil()].into_iter().flat_map(|mip| (0..4).map(move |c| (mip as u32, c)))
            {
                let [(x, across), (y, down)] = [0, 1].map(|axis| {
                    let size = texture.desc().mip_size(mip)[axis] as f32;
                    let centre = [u, v][axis] * size - 0.5;
                    let texel = centre.floor() + (corner >> axis & 1) as f32;
                    let inside =
                        if mode == AddressMode::Wrap { texel.rem_euclid(size) } else { texel.clamp(0.0, size - 1.0) };
                    (inside as u32, 1.0 - (texel - centre).abs())
                });
                let texel = floats(load(&view, [x, y, slice as u32], mip));
                (0..4).for_each(|channel| sum[channel] += texel[channel] * across * down / 2.0);
            }
            assert_near(floats(found), sum, filter_tolerance(format));
        }
    }
}
