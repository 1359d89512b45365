//! Reserved resources.

use TileMapping::{From, Null, Repeat, Skip};

use crate::kit::*;

const TILE: u64 = 64 << 10;
const TILE_WORDS: usize = TILE as usize / 4;
const START: TileCoordinate = TileCoordinate { place: [0; 3], subresource: 0 };

fn reserved(gpu: &mut Gpu, desc: ResourceDesc) -> Resource {
    let layout = if desc.is_buffer() { desc.layout } else { TextureLayout::UndefinedSwizzle64Kb };
    gpu.keep(gpu.device.create_reserved_resource(&ResourceDesc { layout, ..desc }, ResourceStates::COMMON, &[]))
}

fn heap(gpu: &mut Gpu, flags: HeapFlags) -> Heap {
    gpu.keep(gpu.device.create_heap(&HeapDesc { flags, ..HeapDesc::new(HeapType::Default, 8 * TILE) }))
}

/// Maps the first tiles, one for each mapping.
fn map(gpu: &mut Gpu, resource: &Resource, heap: &Heap, mappings: &[TileMapping]) {
    gpu.submit();
    let ranges: Vec<_> = mappings.iter().map(|&mapping| (mapping, Some(1))).collect();
    gpu.queue.update_tile_mappings(resource, &[(START, TileExtent::Run(ranges.len() as u32))], Some(heap), &ranges);
}

fn four_tiles(gpu: &mut Gpu) -> Resource {
    reserved(gpu, ResourceDesc::buffer(4 * TILE).with_flags(UAV))
}

/// Fills the first tiles of a buffer, each with one word.
fn fill_tiles(gpu: &mut Gpu, buffer: &Resource, words: &[u32]) {
    let source = gpu.upload(&words.iter().flat_map(|&word| vec![word; TILE_WORDS]).collect::<Vec<_>>());
    gpu.list.copy_buffer_region(buffer, 0, &source, 0, source.desc().width);
    gpu.list.resource_barrier(&[ResourceBarrier::Aliasing { before: None, after: None }]);
}

/// The first and the last word of each tile.
fn ends(gpu: &mut Gpu, buffer: &Resource) -> Vec<[u32; 2]> {
    gpu.read_buffer(buffer).chunks(TILE_WORDS).map(|tile| [tile[0], tile[TILE_WORDS - 1]]).collect()
}

#[test]
fn tiles_have_the_standard_shapes() {
    let flat = |format| ResourceDesc::texture_2d(format, 1024, 1024);
    let sampled = |samples| flat(Format::R32Float).with_samples(samples).with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
    let deep =
        |format| ResourceDesc { dimension: ResourceDimension::Texture3D, depth_or_array_size: 32, ..flat(format) };
    let cases = [
        (flat(Format::R8Unorm), [256, 256, 1]),
        (flat(Format::R16Float), [256, 128, 1]),
        (flat(Format::R32Float), [128, 128, 1]),
        (flat(Format::R32G32Float), [128, 64, 1]),
        (flat(Format::R32G32B32A32Float), [64, 64, 1]),
        (flat(Format::Bc1Unorm), [512, 256, 1]),
        (flat(Format::Bc7Unorm), [256, 256, 1]),
        (sampled(2), [64, 128, 1]),
        (sampled(4), [64, 64, 1]),
        (sampled(8), [32, 64, 1]),
        (deep(Format::R8Unorm), [64, 32, 32]),
        (deep(Format::R16Float), [32, 32, 32]),
        (deep(Format::R32Float), [32, 32, 16]),
        (deep(Format::Bc1Unorm), [128, 64, 16]),
    ];
    run(|gpu| {
        for (desc, shape) in cases {
            let tiling = reserved(gpu, desc).tiling().unwrap();
            let counts = [1024 / shape[0], 1024 / shape[1], desc.depth_or_array_size / shape[2]];
            assert_eq!((tiling.shape, tiling.subresources), (shape, vec![Some((0, counts))]), "{desc:?}");
            assert_eq!(tiling.tiles, counts.iter().product::<u32>());
        }
    });
}

#[test]
fn data_stays_with_the_tile_of_the_heap() {
    run(|gpu| {
        let heap = heap(gpu, HeapFlags::empty());
        let [buffer, other] = [(); 2].map(|()| four_tiles(gpu));
        map(gpu, &buffer, &heap, &[From(5), Null, From(2), From(0)]);
        fill_tiles(gpu, &buffer, &[1, 2, 3, 4]);
        assert_eq!(ends(gpu, &buffer), [1, 0, 3, 4].map(|word| [word; 2]), "an unmapped tile drops writes");
        map(gpu, &buffer, &heap, &[Skip, Repeat(0), Null, From(2)]);
        assert_eq!(ends(gpu, &buffer), [1, 4, 0, 3].map(|word| [word; 2]), "remapped");
        gpu.queue.copy_tile_mappings(
            (&other, TileCoordinate { place: [1, 0, 0], ..START }),
            (&buffer, START),
            TileExtent::Run(3),
        );
        gpu.list.resource_barrier(&[ResourceBarrier::Aliasing { before: Some(&buffer), after: Some(&other) }]);
        assert_eq!(ends(gpu, &other), [0, 1, 4, 0].map(|word| [word; 2]), "copied mappings");
    });
}

#[test]
fn tiles_may_share_memory() {
    run(|gpu| {
        let (heap, buffer) = (heap(gpu, HeapFlags::empty()), four_tiles(gpu));
        map(gpu, &buffer, &heap, &[From(1), From(0), From(1), From(1)]);
        fill_tiles(gpu, &buffer, &[6, 7]);
        assert_eq!(ends(gpu, &buffer), [6, 7, 6, 6].map(|word| [word; 2]));
    });
}

#[test]
fn shaders_learn_which_tiles_of_a_buffer_are_mapped() {
    run_both(GpuProfile::default(), |gpu| {
        let (heap, buffer) = (heap(gpu, HeapFlags::empty()), four_tiles(gpu));
        map(gpu, &buffer, &heap, &[From(0), Null, From(1)]);
        fill_tiles(gpu, &buffer, &[1, 2, 3, 4]);
        gpu.submit();
        let view = ViewDesc::Buffer { layout: BufferLayout::Raw, first_element: 0, elements: 4 * TILE_WORDS as u32 };
        gpu.set_view(RangeType::Uav, |device, at| device.create_unordered_access_view(Some(&buffer), None, &view, at));
        assert_eq!(gpu.output(4, |gpu| gpu.dispatch("cs_resident_buffer", [1; 3])), [1001, 0, 1003, 0]);
        assert_eq!(ends(gpu, &buffer), [[77, 1], [0, 0], [77, 3], [0, 0]]);
    });
}

#[test]
fn shaders_learn_which_tiles_and_packed_mips_are_mapped() {
    run_both(GpuProfile::default(), |gpu| {
        let heap = heap(gpu, HeapFlags::empty());
        let texture =
            reserved(gpu, ResourceDesc { mip_levels: 4, ..ResourceDesc::texture_2d(Format::R32Float, 256, 256) });
        let tiling = texture.tiling().unwrap();
        assert_eq!((tiling.standard_mips, tiling.packed_mips, tiling.packed_tiles.start), (2, 2, 5));
        let assert_mip = |gpu: &mut Gpu, mip: u32, mapped: [u32; 4]| {
            gpu.set_constants([mip; 4]);
            let wanted = mapped.map(|is_mapped| [is_mapped * (mip + 1), is_mapped * (mip + 1), is_mapped, is_mapped]);
            assert_eq!(gpu.sample(&texture, "cs_resident", 16), wanted.as_flattened(), "mip {mip}");
        };
        assert_mip(gpu, 3, [0; 4]);
        map(gpu, &texture, &heap, &[Null, From(0), From(1), Null]);
        let packed = (TileCoordinate { subresource: 2, ..START }, TileExtent::Run(tiling.packed_tiles.len() as u32));
        gpu.queue.update_tile_mappings(&texture, &[packed], Some(&heap), &[(From(2), None)]);
        (0..4).for_each(|mip| gpu.fill(&texture, mip, |_, _| mip as f32 + 1.0));
        (0..).zip([[0, 1, 1, 0], [0; 4], [1; 4], [1; 4]]).for_each(|(mip, mapped)| assert_mip(gpu, mip, mapped));
    });
}

#[test]
fn copied_tiles_are_rows_of_texels_in_the_buffer() {
    run(|gpu| {
        let heap = heap(gpu, HeapFlags::empty());
        let texture = reserved(gpu, ResourceDesc::texture_2d(Format::R32Uint, 256, 256));
        map(gpu, &texture, &heap, &[From(3), From(2), Null, From(0)]);
        let words: Vec<u32> = (1..=2 * TILE_WORDS as u32).collect();
        let [source, copy] = [gpu.upload(&words), gpu.readback(2 * TILE)];
        let right = (TileCoordinate { place: [1, 0, 0], ..START }, TileExtent::Box([1, 2, 1]));
        gpu.using(&texture, ResourceStates::COPY_DEST, |gpu| {
            gpu.list.copy_tiles(&texture, right, (&source, 0), TileCopy::FromBuffer);
        });
        gpu.using(&texture, ResourceStates::COPY_SOURCE, |gpu| {
            gpu.list.copy_tiles(&texture, right, (&copy, 0), TileCopy::ToBuffer);
        });
        assert!(gpu.read_back::<u32>(&copy) == words);
        let wanted =
            (0..256 * 256).map(|index| if index % 256 < 128 { 0 } else { 1 + index / 256 * 128 + index % 128 });
        assert!(gpu.read_texture::<u32>(&texture, 0).into_iter().eq(wanted));
    });
}

#[test]
fn a_target_keeps_only_what_is_drawn_on_mapped_tiles() {
    run(|gpu| {
        let heap = heap(gpu, HeapFlags::empty());
        let format = Format::R32G32B32A32Float;
        let flags = ResourceFlags::ALLOW_RENDER_TARGET;
        let target = reserved(gpu, ResourceDesc::texture_2d(format, SIZE, SIZE).with_flags(flags));
        map(gpu, &target, &heap, &[From(1), Null, Null, From(0)]);
        gpu.pass(&target, |gpu| {
            gpu.set_pipeline(&["vs_corners", "ps_halves"], |desc, _| desc.target_formats = vec![format]);
            gpu.draw(&COVER);
        });
        let reds: Vec<_> = gpu.read_texture::<[f32; 4]>(&target, 0).iter().map(|texel| texel[0] as u32).collect();
        assert_picture("reds", &reds, |x, y| (x / 64 == y / 64).into());
    });
}

#[test]
fn a_new_tile_is_undefined_only_if_its_heap_is_not_zeroed() {
    for (flags, wanted) in
        [(HeapFlags::empty(), &[][..]), (HeapFlags::CREATE_NOT_ZEROED, &[report::Kind::UndefinedRead])]
    {
        let gpu = &mut Gpu::new(&DeviceDesc::default().with_check(Check::All));
        gpu.device.info_queue().set_muted(true);
        let heap = heap(gpu, flags);
        let texture = reserved(gpu, ResourceDesc::texture_2d(Format::R32Float, 256, 256));
        map(gpu, &texture, &heap, &[Null, From(0)]);
        gpu.sample(&texture, "cs_resident", 16);
        assert_eq!(gpu.fault_kinds(), wanted, "{flags:?}");
    }
}

#[test]
fn volumes_arrays_and_blocks_are_copied_by_tiles() {
    let layered = |format, width, height, depth_or_array_size| ResourceDesc {
        depth_or_array_size,
        ..ResourceDesc::texture_2d(format, width, height)
    };
    let volume = ResourceDesc { dimension: ResourceDimension::Texture3D, ..layered(Format::R32Uint, 32, 32, 32) };
    // The second tile of each is the back half, the second slice, and the lower half.
    let cases = [(volume, 0), (layered(Format::R32Uint, 128, 128, 2), 1), (layered(Format::Bc1Unorm, 512, 512, 1), 0)];
    run(|gpu| {
        for (desc, subresource) in cases {
            let (heap, texture) = (heap(gpu, HeapFlags::empty()), reserved(gpu, desc));
            map(gpu, &texture, &heap, &[Null, From(4)]);
            let words: Vec<u32> = (0..2 * TILE_WORDS as u32).collect();
            let source = gpu.upload(&words);
            gpu.using(&texture, ResourceStates::COPY_DEST, |gpu| {
                gpu.list.copy_tiles(&texture, (START, TileExtent::Run(2)), (&source, 0), TileCopy::FromBuffer);
            });
            let got: Vec<u32> = gpu.read_texture(&texture, subresource);
            let (unmapped, mapped) = got.split_at(got.len() - TILE_WORDS);
            assert!(unmapped.iter().all(|&word| word == 0) && *mapped == words[TILE_WORDS..], "{desc:?}");
        }
    });
}

#[test]
fn a_placed_buffer_and_a_reserved_one_see_the_same_bytes() {
    run(|gpu| {
        let (heap, buffer) = (heap(gpu, HeapFlags::empty()), four_tiles(gpu));
        let desc = ResourceDesc::buffer(2 * TILE);
        let placed = gpu.keep(gpu.device.create_placed_resource(&heap, TILE, &desc, ResourceStates::COMMON));
        map(gpu, &buffer, &heap, &[From(2), From(1)]);
        fill_tiles(gpu, &placed, &[1, 2]);
        assert_eq!(ends(gpu, &buffer), [2, 1, 0, 0].map(|word| [word; 2]));
        fill_tiles(gpu, &buffer, &[3]);
        assert_eq!(ends(gpu, &placed), [1, 3].map(|word| [word; 2]));
    });
}
