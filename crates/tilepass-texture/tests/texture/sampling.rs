use std::collections::BTreeSet;
use std::sync::Arc;

use tilepass_texture::*;

use crate::kit::*;

const MODES: [AddressMode; 5] =
    [AddressMode::Wrap, AddressMode::Mirror, AddressMode::Clamp, AddressMode::Border, AddressMode::MirrorOnce];
const POINT: Sampler = Sampler::new(Filter::MIN_MAG_MIP_POINT, AddressMode::Clamp);

/// Of each size and each kind of channel.
const FORMATS: [Format; 18] = [
    Format::R8Unorm,
    Format::R8G8Unorm,
    Format::R16Unorm,
    Format::R16Float,
    Format::R16G16Float,
    Format::R32Float,
    Format::R10G10B10A2Unorm,
    Format::R8G8B8A8UnormSrgb,
    Format::R8G8Snorm,
    Format::B5G6R5Unorm,
    Format::R8G8B8A8Unorm,
    Format::B8G8R8A8Unorm,
    Format::B8G8R8A8UnormSrgb,
    Format::R11G11B10Float,
    Format::R16G16B16A16Float,
    Format::R32G32Float,
    Format::R32G32B32Float,
    Format::R32G32B32A32Float,
];

/// Scattered multiples of 1/255.
fn noise(subresource: Subresource, [x, y, z]: [u32; 3]) -> [f32; 4] {
    let seed =
        [subresource.mip, subresource.array_slice, x, y, z].into_iter().fold(0, |seed, n| seed * 64 + u64::from(n));
    fastrand::Rng::with_seed(seed).u32(..).to_le_bytes().map(|byte| f32::from(byte) / 255.0)
}

/// A texel that has weight. With no position it is the border.
struct Tap {
    subresource: Subresource,
    position: Option<[u32; 3]>,
    weight: f32,
}

/// The spec's filter, in the first `axes` coordinates.
fn taps(
    desc: &TextureDesc,
    axes: usize,
    sampler: &Sampler,
    coordinates: [f32; 4],
    lod: f32,
    offsets: [i32; 3],
) -> Vec<Tap> {
    let array_slice = (coordinates[axes].round().max(0.0) as u32).min(desc.array_size - 1);
    let filter = if lod <= 0.0 { sampler.filter.mag } else { sampler.filter.min };
    let lod = lod.clamp(0.0, (desc.mip_levels - 1) as f32);
    let lod = if sampler.filter.mip == FilterType::Point { lod.round() } else { lod };
    let mut taps = Vec::new();
    for (mip, corner) in
        [lod.floor(), lod.floor() + 1.0].into_iter().flat_map(|mip| (0..1 << axes).map(move |c| (mip, c)))
    {
        let mut weight = 1.0 - (mip - lod).abs();
        let mut position = Some([0; 3]);
        for axis in 0..axes {
            let size = desc.mip_size(mip as u32)[axis];
            let scaled = coordinates[axis] * size as f32;
            let scaled = if filter == FilterType::Linear { scaled - 0.5 } else { scaled.floor() };
            let texel = scaled.floor() + (corner >> axis & 1) as f32;
            weight *= 1.0 - (texel - scaled).abs();
            let texel = addressed(sampler.address[axis], texel as i64 + i64::from(offsets[axis]), size.into());
            position = position.zip(texel).map(|(mut position, texel)| {
                position[axis] = texel;
                position
            });
        }
        if weight > 0.0 {
            taps.push(Tap { subresource: Subresource { mip: mip as u32, array_slice, plane: 0 }, position, weight });
        }
    }
    taps
}

impl Tap {
    /// In a texture of `noise`.
    fn color(&self, format: Format, sampler: &Sampler) -> [f32; 4] {
        let texel = noise(self.subresource, self.position.unwrap_or_default());
        let stored = floats(format.unpack_texel(format.pack_texel(bits(texel))));
        let is_border = |channel: usize| self.position.is_none() && format.channel_mask() >> channel & 1 != 0;
        std::array::from_fn(|channel| if is_border(channel) { sampler.border_color[channel] } else { stored[channel] })
    }
}

/// The colours of some taps, weighed; or with a reference, the weight of those whose red is greater.
fn filtered(taps: &[Tap], format: Format, sampler: &Sampler, reference: Option<f32>) -> [f32; 4] {
    std::array::from_fn(|channel| {
        let value = |color: [f32; 4]| reference.map_or(color[channel], |reference| f32::from(reference < color[0]));
        taps.iter().map(|tap| tap.weight * value(tap.color(format, sampler))).sum()
    })
}

#[test]
fn filtered_srgb_is_within_a_tenth_of_a_code_and_exact_at_a_texel() {
    let linear =
        |code: f64| if code <= 10.31475 { code / 255.0 / 12.92 } else { ((code / 255.0 + 0.055) / 1.055).powf(2.4) };
    let format = Format::R8G8B8A8UnormSrgb;
    let ramp =
        view(&texture(TextureDesc::new_2d(format, 256, 2), |_, [x, ..]| format.unpack_texel([x * 0x0101_0101; 4])));
    for code in 0..256 {
        let u = (code as f32 + 0.5) / 256.0;
        let [red, green, blue, alpha] = sample(&ramp, &Sampler::DEFAULT, &at([u, 0.5, 0.0, 0.0], 0.0));
        let allowed = match f64::from(code) {
            0.0 => 0.0..=0.0,
            255.0 => 1.0..=1.0,
            code => linear(code - 0.1)..=linear(code + 0.1),
        };
        assert!(allowed.contains(&red.into()) && [green, blue] == [red; 2], "{code} gives {red}");
        assert_eq!(alpha, code as f32 / 255.0);
        assert_eq!(sample(&ramp, &Sampler::DEFAULT, &at([u, 0.25, 0.0, 0.0], 0.0))[0], linear(code.into()) as f32);
    }
}

#[test]
fn random_samples_follow_the_spec() {
    let mut random = fastrand::Rng::with_seed(2);
    let shapes = [
        (ViewDimension::Texture1D, 1, [13, 1, 1], 3),
        (ViewDimension::Texture2D, 2, [12, 7, 1], 1),
        (ViewDimension::Texture2D, 2, [8, 4, 1], 3),
        (ViewDimension::Texture3D, 3, [6, 5, 4], 1),
    ];
    for format in FORMATS {
        for (dimension, axes, [width, height, depth], array_size) in shapes {
            let desc = TextureDesc { format, width, height, depth, array_size, mip_levels: 3, samples: 1 };
            let texture = texture(desc, |subresource, position| bits(noise(subresource, position)));
            let view = view_as(&texture, whole(&texture, dimension));
            for round in 0..60 {
                let [min, mag, mip] =
                    [0; 3].map(|_| if random.bool() { FilterType::Point } else { FilterType::Linear });
                // Every other round keeps to the commonest samplers.
                let is_common = round % 2 == 0;
                let filter = Filter { min, mag: if is_common { min } else { mag }, mip, ..Filter::MIN_MAG_MIP_POINT };
                let address = [0; 3].map(|_| MODES[if is_common { 2 * random.usize(..2) } else { random.usize(..5) }]);
                let sampler = Sampler {
                    filter,
                    address,
                    border_color: [0.2, 0.4, 0.6, 0.8],
                    comparison: ComparisonFunc::Less,
                    ..Sampler::DEFAULT
                };
                let reference = (round % 5 == 0).then(|| random.f32());
                // In some rounds all lanes lie inside the image.
                let range = if round % 3 == 0 { 40..88 } else { -320..448 };
                let offsets = [0; 3].map(|_| if is_common { 0 } else { random.i32(-8..8) });
                // Odd multiples of 1/256 and 1/16 are exact in fixed point, and never halfway.
                let coordinates =
                    [0; 4].map(|_| lanes(|_| ((2 * random.i32(range.clone()) + 1) as f32 / 256.0).to_bits()));
                let lods = lanes(|_| ((2 * random.i32(-8..24) + 1) as f32 / 16.0).to_bits());
                let inputs =
                    std::array::from_fn(
                        |axis| if axis <= axes { Input::Lanes(&coordinates[axis]) } else { Input::ZERO },
                    );
                let sample = Sample {
                    offsets: offsets.map(|n| Input::Uniform(n as u32)),
                    reference: reference.map(Input::float),
                    ..Sample::new(inputs, Lod::Level(Input::Lanes(&lods)))
                };
                for (lane, found) in
                    run(|batch, outputs| view.sample(batch, &sampler, &sample, outputs)).into_iter().enumerate()
                {
                    let at = floats(coordinates.map(|[group]| group.0[lane]));
                    let lod = f32::from_bits(lods[0].0[lane]);
                    let taps = taps(&desc, axes, &sampler, at, lod, offsets);
                    assert_near(floats(found), filtered(&taps, format, &sampler, reference), filter_tolerance(format));
                }
            }
        }
    }
}

#[test]
fn a_block_of_pixels_reads_an_image_at_any_scale() {
    for format in FORMATS {
        let desc = TextureDesc::new_2d(format, 16, 16);
        let view = view(&texture(desc, |subresource, position| bits(noise(subresource, position))));
        for (step, start) in
            [0.25, 1.0, 1.5, 2.0, 3.0, -1.0].into_iter().flat_map(|s| [0.5, 4.75, 12.5].map(|at| (s, at)))
        {
            let [u, v] = [0, 1].map(|axis| {
                let pixel = |lane: usize| (lane >> axis & 1) + (lane >> (1 + axis) & 2);
                lanes(|lane| ((start + step * pixel(lane) as f32) / 16.0).to_bits())
            });
            let coordinates = [Input::Lanes(&u), Input::Lanes(&v), Input::ZERO, Input::ZERO];
            let sample = Sample::new(coordinates, Lod::Level(Input::ZERO));
            let found = run(|batch, outputs| view.sample(batch, &Sampler::DEFAULT, &sample, outputs));
            for (lane, found) in found.into_iter().enumerate() {
                let [u, v] = [u, v].map(|[group]| f32::from_bits(group.0[lane]));
                let taps = taps(&desc, 2, &Sampler::DEFAULT, [u, v, 0.0, 0.0], 0.0, [0; 3]);
                assert_near(floats(found), filtered(&taps, format, &Sampler::DEFAULT, None), filter_tolerance(format));
            }
        }
    }
}

/// 64×64, with each level's number, over 255, in red.
fn numbered_mips(format: Format) -> Arc<Texture> {
    texture(TextureDesc { mip_levels: 7, ..TextureDesc::new_2d(format, 64, 64) }, |at, _| {
        bits([at.mip as f32 / 255.0, 0.0, 0.0, 1.0])
    })
}

fn with_steps(across: [f32; 2], down: [f32; 2], at: [f32; 2]) -> Sample<'static> {
    let [ddx, ddy] = [across, down].map(|[u, v]| [u / 64.0, v / 64.0, 0.0].map(Input::float));
    Sample::new([at[0], at[1], 0.0, 0.0].map(Input::float), Lod::Gradients { ddx, ddy })
}

#[test]
fn the_level_follows_the_longer_step_then_biases_and_clamps() {
    let plain = Sampler::DEFAULT;
    let cases = [
        ([4.0, 0.0], [0.0, 1.0], plain, 2.0),
        ([3.0, 4.0], [0.0, 1.0], plain, 5f32.log2()),
        ([0.1, 0.0], [0.0, 0.1], plain, 0.0),
        ([0.0, 0.0], [900.0, 0.0], plain, 6.0),
        ([4.0, 0.0], [0.0, 1.0], Sampler { mip_lod_bias: 1.5, ..plain }, 3.5),
        ([4.0, 0.0], [0.0, 1.0], Sampler { min_lod: 3.0, ..plain }, 3.0),
        ([4.0, 0.0], [0.0, 1.0], Sampler { max_lod: 0.5, ..plain }, 0.5),
        ([16.0, 0.0], [0.0, 2.0], Sampler { filter: Filter::ANISOTROPIC, max_anisotropy: 16, ..plain }, 1.0),
        ([16.0, 0.0], [0.0, 2.0], Sampler { filter: Filter::ANISOTROPIC, max_anisotropy: 2, ..plain }, 3.0),
    ];
    for format in [Format::R8G8B8A8Unorm, Format::R32Float] {
        let view = view(&numbered_mips(format));
        for (across, down, sampler, level) in cases {
            let found = 255.0 * sample(&view, &sampler, &with_steps(across, down, [0.5; 2]))[0];
            assert!((found - level).abs() < 0.01, "{format}, {across:?}: level {found}, not {level}");
        }
    }
}

#[test]
fn each_quad_has_its_own_implicit_level() {
    let view = view(&numbered_mips(Format::R8G8B8A8Unorm));
    let [u, v] = [0, 1].map(|axis| lanes(|lane| (((lane >> axis & 1) << (lane / 4)) as f32 / 64.0).to_bits()));
    let coordinates = [Input::Lanes(&u), Input::Lanes(&v), Input::ZERO, Input::ZERO];
    let sample = Sample::new(coordinates, Lod::Implicit { bias: Input::float(1.0) });
    let sampled = run(|batch, outputs| view.sample(batch, &Sampler::DEFAULT, &sample, outputs));
    let queried = run(|batch, outputs| {
        view.query_lod(batch, &Sampler { max_lod: 2.0, ..Sampler::DEFAULT }, coordinates, outputs)
    });
    for lane in 0..16 {
        let quad = (lane / 4) as f32;
        assert_eq!(floats(sampled[lane])[0], (quad + 1.0) / 255.0);
        assert_eq!(floats(queried[lane])[..2], [quad.min(2.0), quad]);
    }
}

#[test]
fn a_long_batch_gives_each_quad_its_level() {
    let view = view(&numbered_mips(Format::R8G8B8A8Unorm));
    let coordinate = |axis: usize, group: usize| {
        lanes(|lane| (((lane >> axis & 1) << ((group + lane / 4) % 7)) as f32 / 64.0).to_bits())[0]
    };
    let [u, v] = [0, 1].map(|axis| Vec::from_iter((0..10).map(|group| coordinate(axis, group))));
    let sample = Sample::new(
        [Input::Lanes(&u), Input::Lanes(&v), Input::ZERO, Input::ZERO],
        Lod::Implicit { bias: Input::ZERO },
    );
    for level in tilepass_lanes::Level::available() {
        let mut red = tilepass_lanes::ZERO_ROW;
        view.sample(
            &mut Batch::new(level, &[u16::MAX; 10]),
            &Sampler::DEFAULT,
            &sample,
            [Some(&mut red), None, None, None],
        );
        for (group, found) in red[..10].iter().enumerate() {
            assert_eq!([*found], lanes(|lane| (((group + lane / 4) % 7) as f32 / 255.0).to_bits()));
        }
    }
}

#[test]
fn a_view_counts_levels_from_its_own_first() {
    let texture = numbered_mips(Format::R32Float);
    let desc = TextureViewDesc { first_mip: 2, mip_levels: 3, ..whole(&texture, ViewDimension::Texture2D) };
    let level = |desc, lod| sample(&view_as(&texture, desc), &POINT, &at([0.5; 4], lod))[0];
    assert_eq!([level(desc, 0.0), level(desc, 9.0)], [2.0 / 255.0, 4.0 / 255.0]);
    assert_eq!(level(TextureViewDesc { min_lod: 3.0, ..desc }, 0.0), 3.0 / 255.0);
    assert_eq!(view_as(&texture, desc).dimensions(1), [8, 8, 1, 3]);
}

#[test]
fn anisotropic_probes_average_along_the_longer_step() {
    let stripe =
        texture(TextureDesc::new_2d(Format::R32Float, 64, 64), |_, [x, ..]| bits([f32::from(x == 33), 0.0, 0.0, 0.0]));
    let sampler = Sampler { filter: Filter::ANISOTROPIC, max_anisotropy: 16, ..Sampler::DEFAULT };
    let red = |across, down| sample(&view(&stripe), &sampler, &with_steps(across, down, [0.5; 2]))[0];
    assert_eq!([red([4.0, 0.0], [0.0, 1.0]), red([1.0, 0.0], [0.0, 4.0])], [0.25, 0.0]);
}

#[test]
fn a_sample_logs_just_the_undefined_texels_that_have_weight() {
    let mut random = fastrand::Rng::with_seed(4);
    let desc = TextureDesc { mip_levels: 3, ..TextureDesc::new_2d(Format::R16G16Float, 16, 8) };
    let mut logged_texels = 0;
    for round in 0..300 {
        let texture = texture(desc, |subresource, position| bits(noise(subresource, position)));
        let undefined = Rect::at(random.u32(..2), 0, 3, 2);
        texture.surfaces().iter().for_each(|surface| surface.set_mark(undefined, Mark::new(1, 0xf)));
        let sampler = Sampler { address: [0; 3].map(|_| MODES[random.usize(..5)]), ..Sampler::DEFAULT };
        let range = if round % 2 == 0 { 8..24 } else { -16..48 };
        let [u, v] = [0; 2].map(|_| lanes(|_| (random.i32(range.clone()) as f32 / 32.0).to_bits()));
        let lods = lanes(|_| (random.i32(0..5) as f32 / 2.0).to_bits());
        let coordinates = [Input::Lanes(&u), Input::Lanes(&v), Input::ZERO, Input::ZERO];
        let sample = Sample::new(coordinates, Lod::Level(Input::Lanes(&lods)));
        let mask = random.u16(..) & random.u16(..);
        let (_, log) = logged(mask, |batch, outputs| view(&texture).sample(batch, &sampler, &sample, outputs));
        let taps = Vec::from_iter(tilepass_lanes::set_lanes(mask).flat_map(|lane| {
            let [u, v, lod] = [u, v, lods].map(|[group]| f32::from_bits(group.0[lane]));
            taps(&desc, 2, &sampler, [u, v, 0.0, 0.0], lod, [0; 3])
        }));
        for mip in 0..3 {
            let weighted = taps.iter().filter(|tap| tap.subresource.mip == mip).filter_map(|tap| tap.position);
            let is_undefined = |[x, y]: &[u32; 2]| undefined.columns().contains(x) && undefined.rows().contains(y);
            let expected = BTreeSet::from_iter(weighted.map(|[x, y, _]| [x, y]).filter(is_undefined));
            assert_eq!(BTreeSet::from_iter(texels_in(&locations_of(&log, mask), mip)), expected, "round {round}");
            logged_texels += expected.len();
        }
    }
    assert!(logged_texels > 500);
}

/// Which lanes share a group depends on the size of a tile, so it must change no bit.
#[test]
fn a_lane_alone_gets_the_bits_that_it_gets_in_a_group() {
    use ViewDimension::*;
    let mut random = fastrand::Rng::with_seed(3);
    for (round, format) in FORMATS.into_iter().cycle().take(FORMATS.len() * 25).enumerate() {
        let dimension = [Texture2D, Texture2D, TextureCube, Texture3D][random.usize(..4)];
        let (depth, array_size) = if dimension == Texture3D { (4, 1) } else { (1, 6) };
        let desc = TextureDesc { format, width: 4, height: 4, depth, array_size, mip_levels: 2, samples: 1 };
        let texture = texture(desc, |subresource, position| {
            let odd = [-0.0, -1.0, f32::INFINITY, f32::NAN].get(random.usize(..40)).copied();
            bits(noise(subresource, position).map(|value| odd.unwrap_or(value)))
        });
        let view = view_as(&texture, whole(&texture, dimension));
        let sampler = Sampler {
            filter: Filter::ANISOTROPIC,
            address: [0; 3].map(|_| MODES[random.usize(..5)]),
            max_anisotropy: 1 << random.u32(..3),
            comparison: ComparisonFunc::Less,
            ..Sampler::DEFAULT
        };
        let [u, v, w, across, down] = [0; 5].map(|_| lanes(|_| (random.i32(-4..17) as f32 / 16.0).to_bits()));
        let ddx = [Input::Lanes(&across), Input::ZERO, Input::ZERO];
        let ddy = [Input::ZERO, Input::Lanes(&down), Input::ZERO];
        let coordinates = [Input::Lanes(&u), Input::Lanes(&v), Input::Lanes(&w), Input::ZERO];
        let sample = Sample {
            reference: (round % 5 == 0).then_some(Input::float(0.5)),
            ..Sample::new(coordinates, Lod::Gradients { ddx, ddy })
        };
        let results = |level, mask: u16| {
            let mut channels = [tilepass_lanes::ZERO_ROW; 4];
            let outputs = channels.each_mut().map(Some);
            view.sample(&mut Batch::new(level, &[mask]), &sampler, &sample, outputs);
            // Which of two NaNs an operation passes on is left open.
            channels.map(|[group, ..]| group.0.map(|bits| Some(bits).filter(|&bits| !f32::from_bits(bits).is_nan())))
        };
        let together = results(tilepass_lanes::Level::PORTABLE, u16::MAX);
        for level in tilepass_lanes::Level::available() {
            for lane in 0..16 {
                let alone = results(level, 1 << lane).map(|channel| channel[lane]);
                assert_eq!(alone, together.map(|channel| channel[lane]), "round {round}, {format}, lane {lane}");
            }
        }
    }
}

/// Batches that step through an image, magnify it or wrap round it each have a short way. A sample whose operands
/// are the same for all lanes takes none of them.
#[test]
fn a_batch_of_pixels_gets_the_bits_of_each_pixel_alone() {
    use ViewDimension::*;
    use tilepass_lanes::{Level, lanes_of};
    let mut random = fastrand::Rng::with_seed(6);
    for (round, format) in FORMATS.into_iter().cycle().take(FORMATS.len() * 16).enumerate() {
        let dimension = [Texture2D, Texture2D, Texture3D][random.usize(..3)];
        let (depth, array_size) = if dimension == Texture3D { (4, 1) } else { (1, random.u32(1..3)) };
        let desc = TextureDesc { format, width: 16, height: 16, depth, array_size, mip_levels: 3, samples: 1 };
        let texture = texture(desc, |subresource, position| bits(noise(subresource, position)));
        let view = view_as(&texture, whole(&texture, dimension));
        let filter = if round % 7 == 0 { Filter::MIN_MAG_MIP_POINT } else { Filter::MIN_MAG_MIP_LINEAR };
        let sampler = Sampler::new(filter, MODES[[0, 0, 2, 3][random.usize(..4)]]);
        let step = [0.125, 1.0, 1.0, 2.5][random.usize(..4)];
        let [start, w] = [0; 2].map(|_| random.i32(-8..40) as f32 / 4.0);
        let [lod, slope] = [[0.0, 0.0], [0.0, 0.0], [0.5, 0.0], [0.0, 0.25]][random.usize(..4)];
        let row = |value: &dyn Fn([usize; 2]) -> f32| {
            let pixel = |group: usize, lane: usize| {
                [0, 1].map(|axis| [group % 3, group / 3][axis] * 4 + (lane >> axis & 1) + (lane >> (1 + axis) & 2))
            };
            Vec::from_iter((0..6).map(|group| lanes(|lane| value(pixel(group, lane)).to_bits())[0]))
        };
        let [u, v] = [0, 1].map(|axis| row(&|pixel| (start + step * pixel[axis] as f32) / 16.0));
        let lods = row(&|[x, _]| lod + slope * x as f32);
        let is_gather = dimension == Texture2D && round % 5 == 0;
        let results = |level, mask: &[u16], [u, v, lod]: [Input; 3]| {
            let sample = Sample::new([u, v, Input::float(w / 8.0), Input::ZERO], Lod::Level(lod));
            let mut channels = [tilepass_lanes::ZERO_ROW; 4];
            let outputs = channels.each_mut().map(Some);
            match is_gather {
                true => view.gather(&mut Batch::new(level, mask), &sampler, &sample, 0, outputs),
                false => view.sample(&mut Batch::new(level, mask), &sampler, &sample, outputs),
            }
            channels
        };
        let mask = [u16::MAX, u16::MAX, 0, random.u16(..), u16::MAX, u16::MAX];
        let together = Vec::from_iter(
            Level::available().map(|level| results(level, &mask, [&u, &v, &lods].map(|row| Input::Lanes(row)))),
        );
        for lane in Batch::new(Level::best(), &mask).lanes() {
            let alone = results(Level::best(), &[1], [&u, &v, &lods].map(|row| Input::Uniform(lanes_of(row)[lane])));
            for channels in &together {
                let found = channels.each_ref().map(|row| lanes_of(row)[lane]);
                assert_eq!(found, alone.map(|row| row[0].0[0]), "round {round}, {format}, lane {lane}");
            }
        }
    }
}

#[test]
fn random_gathers_take_the_four_nearest_texels() {
    let mut random = fastrand::Rng::with_seed(5);
    for format in FORMATS.into_iter().cycle().take(FORMATS.len() * 10) {
        let desc = TextureDesc::new_2d(format, 12, 7);
        let view = view(&texture(desc, |subresource, position| bits(noise(subresource, position))));
        let address = [0; 3].map(|_| MODES[random.usize(..5)]);
        let sampler = Sampler { address, border_color: [0.2, 0.4, 0.6, 0.8], ..Sampler::DEFAULT };
        let range = if random.bool() { 40..88 } else { -320..448 };
        let [u, v] = [0; 2].map(|_| lanes(|_| ((2 * random.i32(range.clone()) + 1) as f32 / 256.0).to_bits()));
        let offsets = [random.i32(-2..2), random.i32(-2..2), 0];
        let sample = Sample {
            offsets: offsets.map(|n| Input::Uniform(n as u32)),
            ..Sample::new([Input::Lanes(&u), Input::Lanes(&v), Input::ZERO, Input::ZERO], Lod::Level(Input::ZERO))
        };
        let channel = random.usize(..4);
        let found = run(|batch, outputs| view.gather(batch, &sampler, &sample, channel, outputs));
        for (lane, found) in found.into_iter().enumerate() {
            let [u, v] = [u, v].map(|[group]| f32::from_bits(group.0[lane]));
            let taps = taps(&desc, 2, &sampler, [u, v, 0.0, 0.0], 0.0, offsets);
            assert_eq!(floats(found), [2, 3, 1, 0].map(|corner| taps[corner].color(format, &sampler)[channel]));
        }
    }
}

#[test]
fn a_texel_of_no_weight_does_not_spread_its_nan() {
    for format in [Format::R16Float, Format::R32Float, Format::R16G16B16A16Float, Format::R32G32B32A32Float] {
        let value = |x: u32, y: u32| if (x, y) == (3, 1) { 0.5 } else { f32::NAN };
        let texture = texture(TextureDesc::new_2d(format, 4, 4), |_, [x, y, _]| bits([value(x, y); 4]));
        for (mode, u) in [(AddressMode::Wrap, 0.875), (AddressMode::Clamp, 1.0), (AddressMode::Mirror, 1.125)] {
            let sampler = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, mode);
            assert_eq!(sample(&view(&texture), &sampler, &at([u, 0.375, 0.0, 0.0], 0.0))[0], 0.5, "{format} {mode:?}");
        }
    }
}

/// 0.1 0.2 over 0.3 0.4.
fn four_depths() -> Descriptor {
    view(&texture(TextureDesc::new_2d(Format::R32Float, 2, 2), |_, [x, y, _]| bits([(1 + x + 2 * y) as f32 / 10.0; 4])))
}

fn reducing(reduction: Reduction) -> Sampler {
    Sampler::new(Filter { reduction, ..Filter::MIN_MAG_MIP_LINEAR }, AddressMode::Clamp)
}

#[test]
fn a_comparison_is_made_before_filtering() {
    use ComparisonFunc::*;
    let cases = [
        (Never, 0),
        (Less, 2),
        (Equal, 1),
        (LessEqual, 3),
        (Greater, 1),
        (NotEqual, 3),
        (GreaterEqual, 2),
        (Always, 4),
    ];
    for (comparison, passing) in cases {
        let compared = Sample { reference: Some(Input::float(0.2)), ..at([0.5, 0.5, 0.0, 0.0], 0.0) };
        let found = sample(&four_depths(), &Sampler { comparison, ..reducing(Reduction::Comparison) }, &compared);
        assert_eq!(found[0], passing as f32 / 4.0, "{comparison:?}");
    }
}

#[test]
fn minimum_and_maximum_leave_out_taps_of_no_weight() {
    let red = |reduction, u| sample(&four_depths(), &reducing(reduction), &at([u, 0.5, 0.0, 0.0], 0.0))[0];
    assert_eq!(
        [red(Reduction::Minimum, 0.5), red(Reduction::Maximum, 0.5), red(Reduction::Maximum, 0.25)],
        [0.1, 0.4, 0.3]
    );
}

#[test]
fn a_gather_goes_counter_clockwise_from_the_lower_left() {
    let gather = |sampler: Sampler, sample: Sample, channel| {
        floats(run(|batch, outputs| four_depths().gather(batch, &sampler, &sample, channel, outputs))[0])
    };
    let centre = at([0.5, 0.5, 0.0, 0.0], 0.0);
    assert_eq!(gather(POINT, centre, 0), [0.3, 0.4, 0.2, 0.1]);
    assert_eq!(gather(POINT, centre, 3), [1.0; 4]);
    assert_eq!(
        gather(POINT, Sample { offsets: [Input::Uniform(1), Input::ZERO, Input::ZERO], ..centre }, 0),
        [0.4, 0.4, 0.2, 0.2]
    );
    let less = Sampler { comparison: ComparisonFunc::Less, ..reducing(Reduction::Comparison) };
    assert_eq!(gather(less, Sample { reference: Some(Input::float(0.25)), ..centre }, 0), [1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn a_mapping_reorders_channels_and_adds_constants() {
    for format in [Format::R8G8B8A8Unorm, Format::R32G32B32A32Float] {
        let texture = texture(TextureDesc::new_2d(format, 1, 1), |_, _| bits([0.2, 0.4, 0.6, 0.8]));
        let mapping = ComponentMapping([Component::Alpha, Component::One, Component::Red, Component::Zero]);
        let view = view_as(&texture, TextureViewDesc { mapping, ..whole(&texture, ViewDimension::Texture2D) });
        assert_eq!(sample(&view, &Sampler::DEFAULT, &at([0.5; 4], 0.0)), [0.8, 1.0, 0.2, 0.0]);
        assert_eq!(floats(load(&view, [0; 3], 0)), [0.8, 1.0, 0.2, 0.0]);
    }
}

#[test]
fn a_cube_that_holds_its_own_directions_gives_them_back_across_edges_and_corners() {
    const SIZE: u32 = 32;
    let unit = |v: [f32; 3]| v.map(|part| part / v.iter().map(|part| part * part).sum::<f32>().sqrt());
    let desc = TextureDesc { array_size: 12, ..TextureDesc::new_2d(Format::R32G32B32A32Float, SIZE, SIZE) };
    let cubes = texture(desc, |at, [x, y, _]| {
        let [u, v] = [x, y].map(|texel| (2 * texel + 1) as f32 / SIZE as f32 - 1.0);
        let faces = [[1.0, -v, -u], [-1.0, -v, u], [u, 1.0, v], [u, -1.0, -v], [u, -v, 1.0], [-u, -v, -1.0]];
        let [x, y, z] = unit(faces[at.array_slice as usize % 6]);
        bits([x, y, z, (at.array_slice / 6) as f32])
    });
    let view = view_as(&cubes, whole(&cubes, ViewDimension::TextureCube));
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..600 {
        let direction = [0; 3].map(|_| [1.0, -1.0, 0.99, -0.99, random.f32() - 0.5][random.usize(..5)]);
        let [x, y, z] = unit(direction);
        let cube = f32::from(random.bool());
        // Clamping at an edge would be 0.011 off.
        assert_near(
            sample(&view, &Sampler::DEFAULT, &at([direction[0], direction[1], direction[2], cube], 0.0)),
            [x, y, z, cube],
            0.006,
        );
    }
}

#[test]
fn wild_coordinates_read_some_texel() {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e30, -1e-30, 16_777_216.0, -0.0];
    let [u, v] = [1, 3].map(|stride| lanes(|lane| wild[lane * stride / 2 % 8].to_bits()));
    let formats = [Format::R8G8B8A8Unorm, Format::R16G16B16A16Unorm];
    for (format, filter) in
        formats.into_iter().flat_map(|f| [(f, Filter::MIN_MAG_MIP_LINEAR), (f, Filter::ANISOTROPIC)])
    {
        let flat =
            texture(TextureDesc { mip_levels: 3, array_size: 6, ..TextureDesc::new_2d(format, 5, 5) }, |_, _| {
                bits([0.2; 4])
            });
        for (dimension, mode) in
            [ViewDimension::Texture2D, ViewDimension::TextureCube].into_iter().flat_map(|d| MODES.map(|m| (d, m)))
        {
            let sampler = Sampler { border_color: [0.2; 4], max_anisotropy: 16, ..Sampler::new(filter, mode) };
            let sample = Sample::new(
                [&u, &v, &u, &v].map(|input| Input::Lanes(input)),
                Lod::Implicit { bias: Input::Lanes(&v) },
            );
            let found =
                run(|batch, outputs| view_as(&flat, whole(&flat, dimension)).sample(batch, &sampler, &sample, outputs));
            assert_eq!(found.map(floats), [[0.2; 4]; 16], "{format} {dimension:?} {mode:?}");
        }
    }
}
