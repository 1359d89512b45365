//! What reads log and what stores mark. The footprint of a sample is from section 7.18 of the D3D11.3 functional spec.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use tilepass_lanes::{GROUP, GROUPS, Group, LaneMask, Level, ZERO_ROW, set_lanes};
use tilepass_texture::*;

use crate::kit::*;

const MODES: [AddressMode; 5] =
    [AddressMode::Wrap, AddressMode::Clamp, AddressMode::Mirror, AddressMode::MirrorOnce, AddressMode::Border];

/// A mark, a subresource, x and y.
type Read = (Mark, u32, [u32; 2]);

/// The columns or rows that have weight; `None` if rounding could decide which.
fn weighted(coordinate: f32, size: u32, filter: FilterType, mode: AddressMode) -> Option<Vec<u32>> {
    let scaled = f64::from(coordinate) * f64::from(size) * 256.0;
    let (texels, doubt) = match filter {
        FilterType::Point => (vec![(scaled / 256.0).floor() as i64], scaled - (scaled / 256.0).round() * 256.0),
        FilterType::Linear => {
            let position = scaled.round() as i64 - 128;
            (vec![position >> 8, (position + 255) >> 8], scaled - scaled.floor() - 0.5)
        }
    };
    (doubt.abs() > 0.05).then(|| texels.into_iter().filter_map(|texel| addressed(mode, texel, size.into())).collect())
}

fn expected(texture: &Texture, sampler: &Sampler, [u, v, slice, lod]: [f32; 4]) -> Option<BTreeSet<Read>> {
    let desc = texture.desc();
    let mut reads = BTreeSet::new();
    for mip in [lod.floor() as u32, lod.ceil() as u32] {
        let subresource = desc.index(Subresource { mip, array_slice: slice as u32, plane: 0 });
        let [width, height, _] = desc.mip_size(mip);
        let [across, down] = desc.format.block_size();
        let columns = weighted(u, width, sampler.filter.min, sampler.address[0])?;
        for y in weighted(v, height, sampler.filter.min, sampler.address[1])? {
            let shadow = texture.surface(subresource).unwrap().shadow().unwrap();
            reads.extend(columns.iter().map(|&x| (shadow.mark(x / across, y / down, 0), subresource, [x, y])));
        }
    }
    reads.retain(|(mark, ..)| !mark.is_defined());
    Some(reads)
}

fn found(texture: &Texture, suspects: &[SuspectRead], lane: usize) -> BTreeSet<Read> {
    let mut reads = BTreeSet::new();
    for suspect in suspects {
        let (Cause::Undefined(mark), locations) = (suspect.cause, locations_of([suspect], 1 << lane)) else {
            panic!("{suspect:?}")
        };
        assert_eq!((suspect.spoils, suspect.lanes[0] >> lane & 1 != 0), (mark.bits(), locations.count() > 0));
        for subresource in 0..texture.desc().subresource_count() {
            reads.extend(texels_in(&locations, subresource).into_iter().map(|texel| (mark, subresource, texel)));
        }
    }
    reads
}

fn scribble(texture: &Texture, sources: u32, random: &mut Rng) {
    let surface = random.choice(texture.surfaces()).unwrap();
    let [width, height] = [surface.elements().width(), surface.elements().height()];
    let mut side = |size: u32| [0, random.u32(..size), random.u32(..size) & !31, size][random.usize(..4)];
    let columns = [side(width), side(width)];
    let rows = [side(height), side(height)];
    let rect =
        Rect::new(columns[0].min(columns[1]), rows[0].min(rows[1]), columns[0].max(columns[1]), rows[0].max(rows[1]));
    surface.set_mark(rect, Mark::new(random.u32(1..=sources), [0, 0b1000, 0b0110, 0xf][random.usize(..4)]));
}

/// Near an edge, on a texel's centre, or anywhere.
fn coordinate(size: u32, random: &mut Rng) -> f32 {
    match random.u8(..4) {
        0 => f32::from(random.i8(-1..3)) + (random.f32() - 0.5) * 2.0 / size as f32,
        1 => (random.u32(..size) as f32 + 0.5) / size as f32,
        _ => 3.0 * random.f32() - 1.0,
    }
}

/// Takes some random samples, and returns how many undefined texels they read.
fn check_samples(texture: &Arc<Texture>, view: &Descriptor, log: &mut SuspectLog, random: &mut Rng) -> usize {
    let desc = texture.desc();
    let modes = &MODES[..[2, 5][random.usize(..2)]];
    let within = [FilterType::Point, FilterType::Linear, FilterType::Linear][random.usize(..3)];
    let reduction = [Reduction::Standard, Reduction::Standard, Reduction::Minimum][random.usize(..3)];
    let sampler = Sampler {
        filter: Filter { min: within, mag: within, reduction, ..Filter::MIN_MAG_MIP_LINEAR },
        address: [0; 3].map(|_| *random.choice(modes).unwrap()),
        ..Sampler::DEFAULT
    };
    let operands = [0; GROUP].map(|_| {
        let u = coordinate(desc.width, random);
        let v = coordinate(desc.height, random);
        [u, v, random.u32(..desc.array_size) as f32, random.u32(..2 * desc.mip_levels - 1) as f32 / 2.0]
    });
    let [u, v, slice, lod] = [0, 1, 2, 3].map(|operand| lanes(|lane| operands[lane][operand].to_bits()));
    let sample = Sample::new([&u, &v, &slice, &slice].map(|row| Input::Lanes(row)), Lod::Level(Input::Lanes(&lod)));
    let mask = [random.u16(..) | random.u16(..)];
    let mut count = 0;
    for level in Level::available() {
        let mut run = |needs_locations: bool| {
            let mut channels = [tilepass_lanes::ZERO_ROW; 4];
            let needs_locations = &|_| needs_locations;
            let mut batch = Batch::new(level, &mask);
            batch.listener.log = Some(log);
            batch.listener.needs_locations = needs_locations;

            view.sample(&mut batch, &sampler, &sample, channels.each_mut().map(Some));
            std::mem::take(&mut log.suspects)
        };
        let located = run(true);
        let unlocated = run(false);
        for (lane, &operands) in operands.iter().enumerate() {
            let Some(mut expected) = expected(texture, &sampler, operands) else { continue };
            expected.retain(|_| mask[0] >> lane & 1 != 0);
            assert_eq!(found(texture, &located, lane), expected, "{operands:?} in {desc:?} with {sampler:?}");
            count += expected.len();
        }
        let all = locations_of(&located, u16::MAX);
        let each = (0..GROUP)
            .flat_map(|lane| found(texture, &located, lane))
            .map(|(_, subresource, texel)| (subresource, texel));
        assert_eq!(all.count(), BTreeSet::from_iter(each).len() as u64);
        let lanes = |suspects: &[SuspectRead]| {
            BTreeSet::from_iter(suspects.iter().map(|suspect| (suspect.kind(), suspect.spoils, suspect.lanes)))
        };
        assert_eq!(lanes(&unlocated), lanes(&located));
    }
    count
}

#[test]
fn a_sample_logs_the_undefined_texels_that_have_weight_as_the_marks_change() {
    let mut random = Rng::with_seed(6);
    let mut log = SuspectLog::default();
    let mut count = 0;
    let formats = [Format::R8G8B8A8Unorm, Format::R8G8B8A8UnormSrgb, Format::R16G16B16A16Float, Format::Bc3Unorm];
    for (round, format) in formats.into_iter().cycle().take(40).enumerate() {
        let [width, height] = [0; 2].map(|_| *random.choice(&[4, 32, 36, 64, 100, 132]).unwrap());
        let mip_levels = random.u32(1..=u32::max(width, height).ilog2() + 1);
        let array_size = random.u32(1..3);
        let texture = blank(TextureDesc { mip_levels, array_size, ..TextureDesc::new_2d(format, width, height) });
        let kind = if round % 5 == 4 { ViewKind::UnorderedAccess } else { ViewKind::ShaderResource };
        let view = view_as(&texture, TextureViewDesc { kind, ..whole(&texture, ViewDimension::Texture2D) });
        texture.set_mark(Mark::new(1, [0, 0xf][random.usize(..2)]));
        for _ in 0..12 {
            count += check_samples(&texture, &view, &mut log, &mut random);
            (0..random.u32(..2 * mip_levels)).for_each(|_| scribble(&texture, 3, &mut random));
        }
    }
    assert!(count > 5000, "only {count} undefined texels were read");
}

#[test]
fn wild_coordinates_log_only_texels_that_exist() {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e20, 70_000.3, -0.0, 0.999_999_94];
    let mut random = Rng::with_seed(8);
    for (format, mode) in
        [Format::R8G8B8A8Unorm, Format::R32Float].into_iter().flat_map(|f| MODES.map(|mode| (f, mode)))
    {
        let texture = blank(TextureDesc { mip_levels: 3, array_size: 2, ..TextureDesc::new_2d(format, 36, 20) });
        texture.set_mark(Mark::new(1, 0xf));
        texture.surfaces()[0].set_mark(Rect::at(5, 5, 3, 3), Mark::DEFINED);
        let sampler = Sampler { filter: Filter::MIN_MAG_MIP_LINEAR, address: [mode; 3], ..Sampler::DEFAULT };
        for _ in 0..10 {
            let rows = [0; 4].map(|_| lanes(|_| random.choice(wild).unwrap().to_bits()));
            let sample = Sample::new(rows.each_ref().map(|row| Input::Lanes(row)), Lod::Level(Input::Lanes(&rows[3])));
            let (_, suspects) =
                logged(u16::MAX, |batch, outputs| view(&texture).sample(batch, &sampler, &sample, outputs));
            let locations = locations_of(&suspects, u16::MAX);
            let exists = |(index, surface): (u32, &Surface)| {
                texels_in(&locations, index).iter().filter(|[x, y]| *x < surface.width && *y < surface.height).count()
            };
            assert_eq!((0..).zip(texture.surfaces()).map(exists).sum::<usize>() as u64, locations.count());
            assert!(locations.count() > 0 || mode == AddressMode::Border);
        }
    }
}

/// The x and y of each lane: mostly groups that fill a rectangle, and mostly next to the group before.
fn batch_of_texels(random: &mut Rng) -> [[Group; GROUPS]; 2] {
    let mut rows = [[Group::ZERO; GROUPS]; 2];
    let mut corner = [0; 2];
    let mut width = 4;
    for group in 0..GROUPS {
        match random.u8(..8) {
            0..4 if group > 0 => corner[1] += 16 / width,
            4..6 if group > 0 => corner[0] += width,
            _ => (corner, width) = ([random.u32(40..132), random.u32(40..70)], 4 << random.u32(..3)),
        }
        let mut texels = Vec::from_iter((0..16).map(|lane| [lane % width, lane / width]));
        match random.u8(..8) {
            0..3 => texels.sort_by_key(|[x, y]| [y / 2, x / 2]),
            3 => texels[random.usize(..16)] = texels[random.usize(..16)],
            _ => {}
        }
        (0..2)
            .for_each(|axis| rows[axis][group] = Group(std::array::from_fn(|lane| corner[axis] + texels[lane][axis])));
    }
    rows
}

fn mostly_all(random: &mut Rng) -> LaneMask {
    [0; GROUPS].map(|_| if random.u8(..8) == 0 { random.u16(..) } else { u16::MAX })
}

/// The group and the texel of each lane of a mask.
fn texels_of([x, y]: &[[Group; GROUPS]; 2], mask: LaneMask) -> impl Iterator<Item = (usize, [u32; 2])> {
    let of_group =
        move |group: usize| set_lanes(mask[group]).map(move |lane| (group, [x[group].0[lane], y[group].0[lane]]));
    (0..GROUPS).flat_map(of_group)
}

#[test]
fn a_load_logs_its_texels_however_its_lanes_lie() {
    let mut random = Rng::with_seed(9);
    for (round, level) in Vec::from_iter(Level::available()).into_iter().cycle().take(120).enumerate() {
        // The larger image holds every texel, so that one mark can stand for them all.
        let side = if round % 3 == 0 { 132 } else { 512 };
        let defined = Rect::sized(62 * random.u32(..2), 70);
        let texture = blank(TextureDesc::new_2d(Format::R8G8B8A8Unorm, side, if side == 132 { 70 } else { side }));
        texture.set_mark(Mark::new(1, 0xf));
        texture.surfaces()[0].set_mark(defined, Mark::DEFINED);
        let at = batch_of_texels(&mut random);
        let active = mostly_all(&mut random);
        let mattered = mostly_all(&mut random);
        let mut log = SuspectLog::default();
        let mut red = ZERO_ROW;
        let mut locations = LocationSet::default();
        let mut batch = Batch::new(level, &active);
        batch.listener.log = Some(&mut log);

        let coordinates = [Input::Lanes(&at[0]), Input::Lanes(&at[1]), Input::ZERO];
        view(&texture).load(&mut batch, coordinates, Input::ZERO, [Some(&mut red), None, None, None]);
        log.suspects.iter().for_each(|suspect| locations.add_suspect(level, suspect, &mattered));
        let read = texels_of(&at, std::array::from_fn(|group| active[group] & mattered[group])).map(|(_, texel)| texel);
        let undefined = read.filter(|[x, y]| texture.surfaces()[0].rect().contains(Rect::at(*x, *y, 1, 1)));
        let undefined = undefined.filter(|[x, y]| !defined.contains(Rect::at(*x, *y, 1, 1)));
        assert_eq!(BTreeSet::from_iter(texels_in(&locations, 0)), undefined.collect());
    }
}

#[test]
fn a_store_marks_its_texels_however_its_lanes_lie() {
    let mut random = Rng::with_seed(10);
    let texture = blank(TextureDesc::new_2d(Format::R8G8B8A8Unorm, 132, 70));
    let desc = TextureViewDesc { kind: ViewKind::UnorderedAccess, ..whole(&texture, ViewDimension::Texture2D) };
    let view = view_as(&texture, desc);
    let mut expected = [[Mark::DEFINED; 132]; 70];
    for level in Vec::from_iter(Level::available()).into_iter().cycle().take(60) {
        let at = batch_of_texels(&mut random);
        let active = mostly_all(&mut random);
        let marks =
            [0; GROUPS].map(|_| [Mark::DEFINED, Mark::new(2, 0b0110), Mark::new(3, 0xf)][random.usize(..9).min(2)]);
        let coordinates = [Input::Lanes(&at[0]), Input::Lanes(&at[1]), Input::ZERO];
        view.store(
            &Batch::new(level, &active),
            coordinates,
            [Input::ZERO; 4],
            Some(&marks.map(|mark| Group::splat(mark.0))),
        );
        for (group, [x, y]) in texels_of(&at, active).filter(|&(_, [x, y])| x < 132 && y < 70) {
            expected[y as usize][x as usize] = marks[group];
        }
        let shadow = texture.surfaces()[0].shadow().unwrap();
        assert_eq!(std::array::from_fn(|y| std::array::from_fn(|x| shadow.mark(x as u32, y as u32, 0))), expected);
    }
}

#[test]
fn a_sample_tells_hundreds_of_marks_apart() {
    let mut random = Rng::with_seed(7);
    let mut log = SuspectLog::default();
    let texture = blank(TextureDesc::new_2d(Format::R8G8B8A8Unorm, 96, 96));
    for patch in 0..24 * 24 {
        texture.surfaces()[0].set_mark(Rect::at(patch % 24 * 4, patch / 24 * 4, 4, 3), Mark::new(1 + patch, 0xf));
    }
    let view = view(&texture);
    assert!((0..30).map(|_| check_samples(&texture, &view, &mut log, &mut random)).sum::<usize>() > 500);
}
