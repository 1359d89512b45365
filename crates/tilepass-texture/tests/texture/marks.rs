use tilepass_lanes::Level;
use tilepass_texture::*;

use crate::kit::*;

const UNDEFINED: Mark = Mark::new(5, u8::MAX);

/// The x, y and spoiled channels of each logged texel.
fn texels(log: &[SuspectRead]) -> Vec<(u32, u32, u8)> {
    let of_tap = |suspect| {
        Vec::from_iter(
            texels_in(&locations_of([suspect], u16::MAX), 0).into_iter().map(|[x, y]| (x, y, suspect.spoils)),
        )
    };
    log.iter().flat_map(of_tap).collect()
}

#[test]
fn a_shadow_agrees_with_a_plain_array() {
    let width = 70;
    let height = 40;
    let mut random = fastrand::Rng::with_seed(4);
    let shadow = Shadow::new(width, height, 2, 0xf, Default::default());
    let mut plain = vec![[Mark::DEFINED; 2]; (width * height) as usize];
    for _ in 0..200 {
        let rect = Rect::at(
            random.u32(..3) * random.u32(..33),
            random.u32(..2) * random.u32(..33),
            random.u32(1..80),
            random.u32(1..50),
        );
        let rect = rect.intersection(Rect::sized(width, height));
        let mark = Mark::new(random.u32(1..3), [0, 0, 1, 0xf][random.usize(..4)]);
        let samples = [0..2, 0..1, 1..2][random.usize(..3)].clone();
        match samples.len() {
            2 => shadow.fill(rect, mark),
            _ => shadow.write(rect, samples.start as u32, &vec![mark.0; rect.width() as usize], 0),
        }
        rect.rows()
            .for_each(|y| rect.columns().for_each(|x| plain[(y * width + x) as usize][samples.clone()].fill(mark)));
        let mut visited = vec![Mark::DEFINED; plain.len()];
        shadow.for_each_undefined(Rect::sized(width, height), |rect, mark| {
            rect.rows().for_each(|y| rect.columns().for_each(|x| visited[(y * width + x) as usize] = mark));
        });
        for (index, marks) in (0..).zip(&plain) {
            assert_eq!([0, 1].map(|sample| shadow.mark(index % width, index / width, sample)), *marks);
            assert_eq!(visited[index as usize], marks[0].or(marks[1]));
        }
        assert_eq!(shadow.any_undefined(), visited.iter().any(|mark| !mark.is_defined()));
    }
}

#[test]
fn a_uniform_shadow_takes_four_bytes_a_block() {
    let shadow = Shadow::new(1920, 1080, 4, 0xf, Default::default());
    shadow.fill(Rect::sized(1920, 1080), UNDEFINED);
    assert_eq!(shadow.heap_bytes(), 60 * 34 * 4);
}

#[test]
fn a_block_that_is_uniform_again_gives_back_its_samples() {
    let shadow = Shadow::new(100, 64, 4, 0xf, Default::default());
    for ending in [Mark::DEFINED, UNDEFINED] {
        shadow.fill(Rect::sized(100, 64), Mark::new(7, 1));
        shadow.fill(Rect::sized(100, 10), ending);
        assert!(shadow.heap_bytes() > 4 * 32 * 32 * 4 * 4);
        (10..64).for_each(|y| shadow.fill(Rect::at(0, y, 100, 1), ending));
        assert!(shadow.heap_bytes() <= 8 * 40, "{} bytes", shadow.heap_bytes());
    }
}

#[test]
fn logged_bytes_agree_with_a_plain_array() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..100 {
        let (region, view) = buffer(&[0; 32], BufferLayout::Raw);
        let mut plain = [false; 128];
        for _ in 0..random.usize(1..6) {
            let start = random.usize(..128);
            let is_undefined = random.u8(..3) > 0;
            let end = random.usize(start..=128);
            region.set_mark(start as u64..end as u64, if is_undefined { UNDEFINED } else { Mark::DEFINED });
            plain[start..end].fill(is_undefined);
        }
        let offsets = lanes(|_| 4 * random.u32(..36));
        let address = BufferAddress::Bytes(Input::Lanes(&offsets));
        let (_, log) = logged(u16::MAX, |batch, outputs| view.load_raw(batch, address, Width::Bits32, outputs));
        for (lane, &offset) in offsets[0].0.iter().enumerate() {
            let locations = locations_of(&log, 1 << lane);
            let expected = plain.iter().skip(offset as usize).take(16).filter(|is_undefined| **is_undefined).count();
            assert_eq!(locations.count(), expected as u64, "16 bytes from {offset}");
        }
    }
}

#[test]
fn byte_marks_split_and_join() {
    let region = Region::allocate(100).unwrap();
    region.set_mark(10..50, UNDEFINED);
    region.set_mark(20..30, Mark::DEFINED);
    region.set_mark(50..60, UNDEFINED);
    assert_eq!(region.undefined(0..55), [(10..20, UNDEFINED), (30..55, UNDEFINED)]);
    region.clamped(70, 20).copy_from(&region.clamped(15, 20));
    assert_eq!(region.undefined(60..100), [(70..75, UNDEFINED), (85..90, UNDEFINED)]);
}

#[test]
fn marks_travel_through_a_buffer_and_back_channel_by_channel() {
    let [from, to] = [0; 2].map(|_| blank(TextureDesc::new_2d(Format::B8G8R8A8Unorm, 4, 2)).surfaces()[0].clone());
    from.set_mark(Rect::at(1, 1, 1, 1), UNDEFINED.only(0b0001));
    let region = Region::allocate(512).unwrap();
    let footprint = Surface::in_buffer(&region, SurfaceLayout::footprint(from.format, [4, 2, 1], 256)).unwrap();
    footprint.copy_from([0; 3], &from, from.volume());
    assert_eq!(region.undefined(0..512), [(262..263, UNDEFINED)]);
    to.copy_from([0; 3], &footprint, footprint.volume());
    assert_eq!([1, 2].map(|x| to.shadow().unwrap().mark(x, 1, 0)), [UNDEFINED.only(0b0001), Mark::DEFINED]);
}

#[test]
fn only_taps_with_weight_are_logged() {
    for format in [Format::R8G8B8A8Unorm, Format::R16G16B16A16Float] {
        let texture = blank(TextureDesc::new_2d(format, 4, 4));
        texture.surfaces()[0].set_mark(Rect::new(2, 0, 4, 4), UNDEFINED.only(0b1000));
        let log = |x: f32| {
            logged(1, |batch, outputs| {
                view(&texture).sample(batch, &Sampler::DEFAULT, &at([x / 4.0, 0.125, 0.0, 0.0], 0.0), outputs)
            })
            .1
        };
        assert_eq!((texels(&log(1.5)), texels(&log(1.6))), (vec![], vec![(2, 0, 0b1000)]));
        assert_eq!(log(1.6)[0].can_be_nan, format.is_float());
        let gather = |channel| {
            logged(1, |batch, outputs| {
                view(&texture).gather(batch, &Sampler::DEFAULT, &at([0.375, 0.125, 0.0, 0.0], 0.0), channel, outputs)
            })
            .1
        };
        assert_eq!((texels(&gather(0)), texels(&gather(3))), (vec![], vec![(2, 1, 0b0010), (2, 0, 0b0100)]));
    }
}

#[test]
fn a_far_undefined_corner_is_reached_by_wrapping_and_clamping() {
    let texture = blank(TextureDesc::new_2d(Format::R8G8B8A8Unorm, 128, 128));
    texture.surfaces()[0].set_mark(Rect::at(127, 127, 1, 1), UNDEFINED);
    let cases = [
        (AddressMode::Wrap, 0.0, 1),
        (AddressMode::Wrap, 0.5, 0),
        (AddressMode::Clamp, 0.0, 0),
        (AddressMode::Clamp, 9.0, 1),
    ];
    for (mode, position, suspects) in cases {
        let sampler = Sampler::new(Filter::MIN_MAG_MIP_LINEAR, mode);
        let sample = at([position, position, 0.0, 0.0], 0.0);
        assert_eq!(
            logged(1, |batch, outputs| view(&texture).sample(batch, &sampler, &sample, outputs)).1.len(),
            suspects,
            "{mode:?}"
        );
    }
}

#[test]
fn a_read_beyond_the_local_border_is_logged() {
    let Descriptor::Texture(plain) = view(&blank(TextureDesc::new_2d(Format::R32Float, 16, 4))) else { unreachable!() };
    let view = Descriptor::Texture(plain.with_local_border([2, 0]));
    let x = lanes(|lane| lane as u32);
    let own = [3, 0].map(|n| lanes(|_| n));
    let mut log = SuspectLog::default();
    let mut red = tilepass_lanes::ZERO_ROW;
    let mut batch = Batch::new(Level::best(), &[0x7f]);
    batch.listener.log = Some(&mut log);
    batch.listener.pixels = Some([&own[0], &own[1]]);

    view.load(
        &mut batch,
        [Input::Lanes(&x), Input::ZERO, Input::ZERO],
        Input::ZERO,
        [Some(&mut red), None, None, None],
    );
    assert_eq!((texels(&log.suspects), log.suspects[0].cause), (vec![(0, 0, 1), (6, 0, 1)], Cause::BeyondBorder));
}

#[test]
fn a_store_gives_what_it_writes_the_marks_of_its_values() {
    let index = lanes(|lane| lane as u32);
    let tainted = Mark::new(9, 1);
    let marks = lanes(|lane| if lane == 1 { tainted.0 } else { 0 });
    let batch = Batch::new(Level::best(), &[0b0111]);

    let texture = blank(TextureDesc::new_2d(Format::R32Float, 4, 1));
    texture.set_mark(UNDEFINED);
    view(&texture).store(&batch, [Input::Lanes(&index), Input::ZERO, Input::ZERO], [Input::ZERO; 4], Some(&marks));
    let found = [0, 1, 2, 3].map(|x| texture.surfaces()[0].shadow().unwrap().mark(x, 0, 0));
    assert_eq!(found, [Mark::DEFINED, tainted, Mark::DEFINED, UNDEFINED.only(1)]);

    let (region, view) = buffer(&[0; 4], BufferLayout::Structured { stride: 4 });
    region.set_mark(0..16, UNDEFINED);
    let address = BufferAddress::Structured { index: Input::Lanes(&index), offset: Input::ZERO, stride: 4 };
    view.store_raw(&batch, address, Width::Bits32, [Some(Input::ZERO), None, None, None], Some(&marks));
    assert_eq!(region.undefined(0..16), [(4..8, tainted.with_bits(u8::MAX)), (12..16, UNDEFINED)]);
    let (_, log) = logged(1, |batch, outputs| view.load_raw(batch, address, Width::Bits32, outputs));
    let bytes = |suspect: &SuspectRead| (locations_of([suspect], 1).byte_range().unwrap(), suspect.spoils);
    assert_eq!(Vec::from_iter(log.iter().map(bytes)), [(4..8, 0b0010), (12..16, 0b1000)]);
}

#[test]
fn locations_count_each_texel_and_byte_once() {
    let mut first = LocationSet::default();
    let mut second = LocationSet::default();
    first.add_rect((0, 0), Rect::new(3, 5, 21, 17));
    second.add_rect((0, 0), Rect::new(20, 16, 22, 18));
    second.add_quad(1, [2, 4], 0b1000);
    first.merge(&second);
    assert_eq!((first.count(), first.rect()), (18 * 12 + 3 + 1, Some(Rect::new(3, 5, 22, 18))));
    assert_eq!(texels_in(&first, 1), [[3, 5]]);
    let mut bytes = LocationSet::default();
    [60..200, 190..204].into_iter().for_each(|range| bytes.add_bytes(range));
    assert_eq!((bytes.count(), bytes.byte_range()), (144, Some(60..204)));
}
