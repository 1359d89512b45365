use tilepass_lanes::{Group, Level};
use tilepass_texture::*;

use crate::kit::*;

const ALL: &[u16] = &[u16::MAX];

#[test]
fn a_load_names_its_texel_and_gives_zero_out_of_bounds() {
    let desc = TextureDesc { mip_levels: 2, array_size: 3, ..TextureDesc::new_2d(Format::R16G16B16A16Uint, 5, 4) };
    let view = view(&texture(desc, |at, [x, y, _]| [x, y, at.array_slice, at.mip + 7]));
    assert_eq!([load(&view, [4, 3, 2], 0), load(&view, [1, 1, 1], 1)], [[4, 3, 2, 7], [1, 1, 1, 8]]);
    for (position, mip) in
        [([5, 0, 0], 0), ([2, 0, 0], 1), ([0, u32::MAX, 0], 0), ([0, 0, 3], 0), ([0; 3], 2), ([0; 3], 16)]
    {
        assert_eq!(load(&view, position, mip), [0; 4]);
    }
    assert_eq!(load(&Descriptor::Null, [0; 3], 0), [0; 4]);
}

#[test]
fn quads_that_read_rows_or_squares_get_their_own_texels_up_to_the_edges() {
    let formats = [Format::R8G8B8A8Unorm, Format::B8G8R8A8Unorm, Format::R32Uint, Format::R16G16B16A16Uint];
    for (format, across) in formats.into_iter().flat_map(|format| [(format, 4), (format, 2)]) {
        let texel = |x: u32, y: u32| match format {
            Format::R32Uint => [16 * y + x, 0, 0, 1],
            Format::R16G16B16A16Uint => [x, y, x + y, 7],
            _ => bits([x, y, x + y, 7].map(|byte| byte as f32 / 255.0)),
        };
        let view = view(&texture(TextureDesc::new_2d(format, 11, 6), |_, [x, y, _]| texel(x, y)));
        for (left, top) in (0..9).flat_map(|left| (0..4).map(move |top| (left, top))) {
            let x = lanes(|lane| left + lane as u32 / 4 + lane as u32 % across);
            let y = lanes(|lane| top + lane as u32 / 8 * 2 + lane as u32 % 4 / across);
            let at = [Input::Lanes(&x), Input::Lanes(&y), Input::ZERO];
            let found = run(|batch, outputs| view.load(batch, at, Input::ZERO, outputs));
            for ((found, x), y) in found.into_iter().zip(x[0].0).zip(y[0].0) {
                let outside = [0, 0, 0, u32::from(format == Format::R32Uint)];
                assert_eq!(found, if x < 11 && y < 6 { texel(x, y) } else { outside }, "{format} at {x}, {y}");
            }
        }
    }
}

#[test]
fn empty_rectangles_add_nothing_to_a_union() {
    let empty = Rect::new(9, 9, 9, 20);
    let some = Rect::new(1, 2, 3, 4);
    assert_eq!([empty.union(some), some.union(empty), empty.union(empty)], [some, some, Rect::default()]);
}

#[test]
fn samples_and_the_stencil_plane_can_be_loaded() {
    let desc = TextureDesc { samples: 4, ..TextureDesc::new_2d(Format::R24G8Typeless, 3, 3) };
    let texture =
        texture(desc, |at, [x, _, sample]| [[(sample as f32 / 3.0).to_bits(), 10 * x + sample][at.plane as usize]; 4]);
    let plane = |format| view_as(&texture, TextureViewDesc { format, ..whole(&texture, ViewDimension::Texture2D) });
    assert_eq!(floats(load(&plane(Format::R24UnormX8Typeless), [2, 1, 0], 3)), [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(load(&plane(Format::X24TypelessG8Uint), [2, 1, 0], 3), [0, 23, 0, 1]);
    assert_eq!(load(&plane(Format::X24TypelessG8Uint), [2, 1, 0], 4), [0, 0, 0, 1]);
}

#[test]
fn a_store_writes_its_active_lanes_within_bounds() {
    let formats = [Format::R8Uint, Format::R16Uint, Format::R32Uint, Format::R32G32Uint, Format::R32G32B32A32Uint];
    for (level, format) in Level::available().flat_map(|level| formats.map(|format| (level, format))) {
        for (width, mask) in [(8, u16::MAX), (7, 0xfffd)] {
            let view = view(&blank(TextureDesc::new_2d(format, width, 2)));
            let [x, y, value] = [|lane| lane % 8, |lane| lane / 8, |lane| lane + 1]
                .map(|of: fn(u32) -> u32| lanes(|lane| of(lane as u32)));
            view.store(
                &Batch::new(level, &[mask]),
                [Input::Lanes(&x), Input::Lanes(&y), Input::ZERO],
                [Input::Lanes(&value); 4],
                None,
            );
            for lane in 0..16 {
                let is_written = mask >> lane & 1 != 0 && lane % 8 < width;
                assert_eq!(
                    load(&view, [lane % 8, lane / 8, 0], 0)[0],
                    if is_written { lane + 1 } else { 0 },
                    "{format}"
                );
            }
        }
    }
}

#[test]
fn every_byte_survives_a_store_and_a_load() {
    for (level, format) in Level::available()
        .flat_map(|level| [Format::R8G8B8A8Unorm, Format::B8G8R8A8Unorm].map(|format| (level, format)))
    {
        let view = view(&blank(TextureDesc::new_2d(format, 15, 18)));
        for row in 0..18 {
            let x = lanes(|lane| lane as u32);
            let y = lanes(|_| row as u32);
            let value =
                |lane: usize, channel: usize| (f32::from((15 * row + lane + 64 * channel) as u8) / 255.0).to_bits();
            let values = [0, 1, 2, 3].map(|channel| lanes(|lane| value(lane, channel)));
            let at = [Input::Lanes(&x), Input::Lanes(&y), Input::ZERO];
            view.store(&Batch::new(level, ALL), at, values.each_ref().map(|value| Input::Lanes(value)), None);
            let wanted: Results = std::array::from_fn(|lane| {
                [0, 1, 2, 3].map(|channel| if lane < 15 { value(lane, channel) } else { 0 })
            });
            assert_eq!(run(|batch, outputs| view.load(batch, at, Input::ZERO, outputs)), wanted);
        }
    }
}

#[test]
fn typed_buffers_convert() {
    let (region, view) = buffer(
        &[0xff00_3300, 0],
        BufferLayout::Typed { format: Format::R8G8B8A8Unorm, mapping: ComponentMapping::IDENTITY },
    );
    assert_eq!([0, 2].map(|index| floats(load(&view, [index, 0, 0], 0))), [[0.0, 0.2, 0.0, 1.0], [0.0; 4]]);
    let index = lanes(|lane| lane as u32 + 1);
    view.store(
        &Batch::new(Level::best(), ALL),
        [Input::Lanes(&index), Input::ZERO, Input::ZERO],
        [1.0, 0.0, 0.4, 0.0].map(Input::float),
        None,
    );
    assert_eq!(words_of(&region), [0xff00_3300, 0x0066_00ff]);
}

#[test]
fn raw_accesses_are_checked_word_by_word() {
    let (region, view) = buffer(&[1, 2, 3, 0x0005_0004], BufferLayout::Structured { stride: 8 });
    let read = |address, width| run(|batch, outputs| view.load_raw(batch, address, width, outputs))[0];
    let bytes = |offset| BufferAddress::Bytes(Input::Uniform(offset));
    let element = |index, offset| BufferAddress::Structured {
        index: Input::Uniform(index),
        offset: Input::Uniform(offset),
        stride: 4,
    };
    assert_eq!(read(bytes(8), Width::Bits32), [3, 0x0005_0004, 0, 0]);
    assert_eq!(read(bytes(12), Width::Bits16), [4, 5, 0, 0]);
    assert_eq!(read(bytes(u32::MAX - 3), Width::Bits32), [0; 4]);
    assert_eq!(read(element(1, 4), Width::Bits32)[0], 0x0005_0004);
    assert_eq!(read(element(1 << 29, 0), Width::Bits32), [0; 4]);
    let values = [Some(7), None, Some(8), Some(9)].map(|value| value.map(Input::Uniform));
    view.store_raw(&Batch::new(Level::best(), ALL), bytes(4), Width::Bits32, values, None);
    assert_eq!(words_of(&region), [1, 7, 3, 8]);
}

/// The old values that lanes 0 and 1 get.
fn run_twice(view: &Descriptor, atomic: &Atomic) -> [u32; 2] {
    let mut old = tilepass_lanes::ZERO_ROW;
    view.atomic(&mut Batch::new(Level::best(), &[0b11]), atomic, [Some(&mut old), None, None, None], None);
    [old[0].0[0], old[0].0[1]]
}

#[test]
fn atomics_run_lane_after_lane() {
    use AtomicOp::*;
    let start = 12;
    let operand = -6i32 as u32;
    let cases = [
        (Add, 6, 0),
        (And, 8, 8),
        (Or, !1, !1),
        (Xor, !9, 12),
        (SignedMin, operand, operand),
        (SignedMax, 12, 12),
        (UnsignedMin, 12, 12),
        (UnsignedMax, operand, operand),
        (Exchange, operand, operand),
        (CompareExchange, operand, operand),
    ];
    for (op, once, twice) in cases {
        let atomic = |target| Atomic {
            op,
            target,
            value: (Input::Uniform(operand), None),
            compare: [Input::Uniform(12), Input::ZERO],
        };
        let (region, raw) = buffer(&[0, start], BufferLayout::Raw);
        assert_eq!(
            run_twice(&raw, &atomic(AtomicTarget::Raw(BufferAddress::Bytes(Input::Uniform(4))))),
            [start, once],
            "{op:?}"
        );
        assert_eq!(run_twice(&raw, &atomic(AtomicTarget::Raw(BufferAddress::Bytes(Input::Uniform(8))))), [0, 0]);
        assert_eq!(words_of(&region), [0, twice], "{op:?}");
        let image = view(&texture(TextureDesc::new_2d(Format::R32Uint, 2, 2), |_, _| [start; 4]));
        assert_eq!(run_twice(&image, &atomic(AtomicTarget::Typed([1, 1, 0].map(Input::Uniform)))), [start, once]);
        assert_eq!(load(&image, [1, 1, 0], 0)[0], twice);
    }
}

#[test]
fn a_wide_atomic_carries() {
    let (region, view) = buffer(&[u32::MAX, 0], BufferLayout::Raw);
    let target = AtomicTarget::Raw(BufferAddress::Bytes(Input::ZERO));
    let value = (Input::Uniform(1), Some(Input::Uniform(2)));
    run_twice(&view, &Atomic { op: AtomicOp::Add, target, value, compare: [Input::ZERO; 2] });
    assert_eq!(words_of(&region), [1, 5]);
}

#[test]
fn a_counter_gives_each_lane_its_own_slot() {
    let (region, Descriptor::Buffer(view)) = buffer(&[0, 10], BufferLayout::Raw) else { unreachable!() };
    let view = Descriptor::Buffer(view.with_counter(ResourceId(2), &region, 4));
    let mut slots = [Group::ZERO];
    view.step_counter(&mut Batch::new(Level::best(), &[0b1101]), true, &mut slots);
    assert_eq!(slots[0].0[..4], [10, 0, 11, 12]);
    view.step_counter(&mut Batch::new(Level::best(), &[0b11]), false, &mut slots);
    assert_eq!((&slots[0].0[..2], words_of(&region)[1]), (&[12, 11][..], 11));
}

#[test]
fn a_window_stands_in_for_its_part_of_the_texture() {
    let whole_texture = blank(TextureDesc::new_2d(Format::R32Uint, 64, 64));
    let tile = texture(TextureDesc::new_2d(Format::R32Uint, 8, 8), |_, [x, y, _]| [10 * y + x; 4]);
    let Descriptor::Texture(plain) = view(&whole_texture) else { unreachable!() };
    let windowed = Descriptor::Texture(plain.through_window([16, 32], tile.surfaces()[0].clone()).unwrap());
    assert_eq!((load(&windowed, [19, 37, 0], 0)[0], windowed.dimensions(0)[0]), (53, 64));
    for x in [15, 16] {
        windowed.store(
            &Batch::new(Level::best(), &[1]),
            [x, 33, 0].map(Input::Uniform),
            [Input::Uniform(x + 100); 4],
            None,
        );
    }
    assert_eq!(words_of(tile.region())[7..9], [7, 116]);
}

#[test]
fn an_empty_rectangle_adds_nothing_to_a_union() {
    use tilepass_texture::Rect;
    let empty = [Rect::new(5, 5, 5, 9), Rect::new(20, 30, 10, 40)];
    assert_eq!(empty[0].union(empty[1]), Rect::default());
    assert_eq!(empty[1].union(Rect::sized(2, 3)), Rect::sized(2, 3));
}
