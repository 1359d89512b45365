//! Lanes that step through an image a texel at a time, or share their texels, have ways of their own.

use tilepass_lanes::{Group, Level, lanes_of};
use tilepass_texture::*;

use crate::kit::*;

const FORMATS: [Format; 13] = [
    Format::R8G8B8A8Unorm,
    Format::B8G8R8A8UnormSrgb,
    Format::R10G10B10A2Unorm,
    Format::R11G11B10Float,
    Format::R16G16Float,
    Format::R16G16B16A16Float,
    Format::R32Float,
    Format::R32Uint,
    Format::R16Float,
    Format::R8G8Snorm,
    Format::B5G6R5Unorm,
    Format::R8Unorm,
    Format::R8Sint,
];
const GROUPS: usize = 6;
const MASK: [u16; GROUPS] = [0, u16::MAX, 0x0ff1, 0, u16::MAX, u16::MAX];

type Channels = [tilepass_lanes::Row; 4];

fn block(group: usize, lane: usize) -> [u32; 2] {
    [0, 1].map(|axis| ([group % 3, group / 3][axis] * 4 + (lane >> axis & 1) + (lane >> (1 + axis) & 2)) as u32)
}

fn row(value: impl Fn(usize, usize) -> u32) -> [Group; GROUPS] {
    std::array::from_fn(|group| lanes(|lane| value(group, lane))[0])
}

fn results(level: Level, mask: &[u16], kernel: impl FnOnce(&mut Batch, OutputRows)) -> Channels {
    let mut channels = [tilepass_lanes::ZERO_ROW; 4];
    kernel(&mut Batch::new(level, mask), channels.each_mut().map(Some));
    channels
}

fn of_lane(channels: &Channels, lane: usize) -> [u32; 4] {
    channels.each_ref().map(|row| lanes_of(row)[lane])
}

/// One in `rarity` is a value that filters treat apart.
fn texels(desc: TextureDesc, rarity: u32, random: &mut fastrand::Rng) -> std::sync::Arc<Texture> {
    let mut value = || match random.u32(..rarity) {
        0 => [f32::INFINITY, -0.0, -0.0, 1e-6][random.usize(..4)],
        _ => random.f32(),
    };
    texture(desc, |_, _| bits([value(), value(), value(), value()]))
}

/// Uniform coordinates take the long way, which other tests hold to the spec.
fn assert_as_alone(
    coordinates: &[[Group; GROUPS]; 3],
    kernel: impl Fn(&mut Batch, [Input; 3], OutputRows),
    case: &str,
) {
    let together = Vec::from_iter(Level::available().map(|level| {
        results(level, &MASK, |batch, outputs| {
            kernel(batch, coordinates.each_ref().map(|row| Input::Lanes(row)), outputs)
        })
    }));
    for lane in Batch::new(Level::best(), &MASK).lanes() {
        let own = coordinates.each_ref().map(|row| Input::Uniform(lanes_of(row)[lane]));
        let alone = of_lane(&results(Level::best(), &[1], |batch, outputs| kernel(batch, own, outputs)), 0);
        together.iter().for_each(|channels| assert_eq!(of_lane(channels, lane), alone, "{case}, lane {lane}"));
    }
}

#[test]
fn pixels_that_sample_a_texel_each_get_the_bits_of_each_alone() {
    let mut random = fastrand::Rng::with_seed(1);
    for (round, format) in FORMATS.into_iter().cycle().take(FORMATS.len() * 40).enumerate() {
        let desc = TextureDesc { mip_levels: 2, ..TextureDesc::new_2d(format, 32, 24) };
        let view = view(&texels(desc, [20, 5000][random.usize(..2)], &mut random));
        let filter = [Filter::MIN_MAG_MIP_LINEAR, Filter::MIN_MAG_MIP_POINT][usize::from(round % 7 == 0)];
        let sampler =
            Sampler::new(filter, [AddressMode::Clamp, AddressMode::Wrap, AddressMode::Border][random.usize(..3)]);
        let mip = random.u32(..2);
        let start = [0; 2].map(|_| random.i32(0..5) as f32 + [0.5, 0.5, 0.25, 1.0][random.usize(..4)]);
        let sizes = [32 >> mip, 24 >> mip, 1];
        let coordinates = [0, 1, 2].map(|axis| {
            row(|group, lane| ((start[axis % 2] + block(group, lane)[axis % 2] as f32) / sizes[axis] as f32).to_bits())
        });
        let offsets = [random.i32(-1..2), 0, 0].map(|offset| Input::Uniform(offset as u32));
        let kernel = |batch: &mut Batch, [u, v, _]: [Input; 3], outputs: OutputRows| {
            let lod = Lod::Level(Input::float(mip as f32));
            let sample = Sample { offsets, ..Sample::new([u, v, Input::ZERO, Input::ZERO], lod) };
            match round % 4 {
                0 => view.gather(batch, &sampler, &sample, round / 4 % 2, outputs),
                _ => view.sample(batch, &sampler, &sample, outputs),
            }
        };
        assert_as_alone(&coordinates, kernel, &format!("round {round}, {format}"));
    }
}

#[test]
fn pixels_of_a_magnified_image_get_the_bits_of_each_alone() {
    let mut random = fastrand::Rng::with_seed(3);
    for (round, format) in FORMATS.into_iter().cycle().take(FORMATS.len() * 40).enumerate() {
        let desc =
            TextureDesc { mip_levels: 2, ..TextureDesc::new_2d(format, 22, [14, 6][usize::from(round % 9 == 0)]) };
        let view = view(&texels(desc, [20, 5000][random.usize(..2)], &mut random));
        let mode = [AddressMode::Clamp, AddressMode::Wrap, AddressMode::Border][random.usize(..3)];
        let sampler = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, mode);
        let mip = random.u32(..2);
        let sizes = [desc.width >> mip, desc.height >> mip, 1];
        let displacement = [0.0, 0.1, 0.6][random.usize(..3)];
        let coordinates = [0, 1, 2].map(|axis| {
            let (start, step) = (random.f32() * 8.0 - 1.0, [0.5, 0.5, 0.25, 0.65][random.usize(..4)]);
            let noise = [(); GROUPS].map(|()| [(); 16].map(|()| random.f32() * displacement));
            let texel = |group: usize, lane| start + step * block(group, lane)[axis % 2] as f32 + noise[group][lane];
            row(|group, lane| (texel(group, lane) / sizes[axis] as f32).to_bits())
        });
        let offsets = [random.i32(-1..2), 0, 0].map(|offset| Input::Uniform(offset as u32));
        let kernel = |batch: &mut Batch, [u, v, _]: [Input; 3], outputs: OutputRows| {
            let lod = Lod::Level(Input::float(mip as f32));
            let sample = Sample { offsets, ..Sample::new([u, v, Input::ZERO, Input::ZERO], lod) };
            view.sample(batch, &sampler, &sample, outputs);
        };
        assert_as_alone(&coordinates, kernel, &format!("round {round}, {format}"));
    }
}

#[test]
fn pixels_that_share_their_texels_get_the_bits_of_each_alone() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..300 {
        let (depth, dimension) = [(1, ViewDimension::Texture2D), (4, ViewDimension::Texture3D)][round % 2];
        let desc = TextureDesc { depth, ..TextureDesc::new_2d(Format::R16G16B16A16Float, 4, 4) };
        let texture = texels(desc, [3, 500][random.usize(..2)], &mut random);
        let view = view_as(&texture, whole(&texture, dimension));
        let coordinates = [0, 1, 2].map(|axis| {
            let [start, step] = [random.f32(), random.f32() / 32.0];
            row(|group, lane| (start + step * block(group, lane)[axis % 2] as f32).to_bits())
        });
        let shared_depth = random.bool().then(|| Input::float(random.f32()));
        let mode = [AddressMode::Clamp, AddressMode::Wrap, AddressMode::Border][round % 3];
        let sampler = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, mode);
        let kernel = |batch: &mut Batch, [u, v, w]: [Input; 3], outputs: OutputRows| {
            let w = if depth == 1 { Input::ZERO } else { shared_depth.unwrap_or(w) };
            view.sample(batch, &sampler, &Sample::new([u, v, w, Input::ZERO], Lod::Level(Input::ZERO)), outputs);
        };
        assert_as_alone(&coordinates, kernel, &format!("round {round}"));
    }
}

/// Blocks of pixels, and threads in rows of 1, 4, 8 and 16, inside an image of 20×24 and across each of its edges.
fn layouts() -> impl Iterator<Item = [[Group; GROUPS]; 2]> {
    let starts = [[0, 0], [4, 0], [8, 16], [13, 3], [1, 19], [u32::MAX, 2], [2, u32::MAX]];
    [0, 1, 4, 8, 16].into_iter().flat_map(move |width: u32| {
        let place = move |group, lane| match (16 * group + lane) as u32 {
            _ if width == 0 => block(group, lane),
            thread => [thread % width, thread / width],
        };
        starts.map(|start| [0, 1].map(|axis| row(|group, lane| place(group, lane)[axis].wrapping_add(start[axis]))))
    })
}

#[test]
fn lanes_that_load_a_texel_each_get_their_own() {
    let color = |[x, y]: [u32; 2]| bits([x as f32 / 32.0, y as f32 / 32.0, 0.25, 0.75]);
    for format in FORMATS {
        let view = view(&texture(TextureDesc::new_2d(format, 20, 24), |_, [x, y, _]| color([x, y])));
        for ([xs, ys], level) in layouts().flat_map(|at| Level::available().map(move |level| (at, level))) {
            let coordinates = [Input::Lanes(&xs), Input::Lanes(&ys), Input::ZERO];
            let found = results(level, &MASK, |batch, outputs| view.load(batch, coordinates, Input::ZERO, outputs));
            for lane in Batch::new(level, &MASK).lanes() {
                let [x, y] = [lanes_of(&xs)[lane], lanes_of(&ys)[lane]];
                let words = if x < 20 && y < 24 { format.pack_texel(color([x, y])) } else { [0; 4] };
                assert_eq!(of_lane(&found, lane), format.unpack_texel(words), "{format} at {x}, {y}");
            }
        }
    }
}

#[test]
fn lanes_that_store_a_texel_each_write_their_own_and_no_other() {
    for ([xs, ys], level) in layouts().flat_map(|at| Level::available().map(move |level| (at, level))) {
        let texture = blank(TextureDesc::new_2d(Format::R8G8B8A8Unorm, 20, 24));
        let desc = TextureViewDesc::whole(ViewKind::UnorderedAccess, ViewDimension::Texture2D, Format::R8G8B8A8Unorm);
        let reds = row(|group, lane| ((16 * group + lane) as f32 / 255.0).to_bits());
        let batch = Batch::new(level, &MASK);
        let values = [Input::Lanes(&reds), Input::ZERO, Input::ZERO, Input::ZERO];
        view_as(&texture, desc).store(&batch, [Input::Lanes(&xs), Input::Lanes(&ys), Input::ZERO], values, None);
        let surface = &texture.surfaces()[0];
        for (x, y) in (0..24).flat_map(|y| (0..20).map(move |x| (x, y))) {
            let writer = batch.lanes().find(|&lane| [lanes_of(&xs)[lane], lanes_of(&ys)[lane]] == [x, y]);
            assert_eq!(surface.span().load::<u32>(surface.offset(x, y, 0)), writer.unwrap_or(0) as u32, "{x}, {y}");
        }
    }
}
