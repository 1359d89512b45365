//! Acceleration structures, seen through ray queries.

use crate::kit::*;
use crate::ray_scene::*;

fn query(gpu: &mut Gpu) {
    gpu.dispatch("cs_query", [2, 1, 1]);
}

fn describe(gpu: &mut Gpu, info: PostbuildInfo, structure: GpuAddress) -> Vec<u64> {
    let results = gpu.buffer(16);
    gpu.list.emit_postbuild_info(info, results.gpu_address(), &[structure]);
    gpu.read_buffer(&results)
}

fn copy(gpu: &mut Gpu, source: GpuAddress, bytes: u64, mode: StructureCopy) -> GpuAddress {
    let destination = structure_memory(gpu, bytes);
    gpu.list.copy_acceleration_structure(destination, source, mode);
    gpu.list.resource_barrier(&[ResourceBarrier::Uav(None)]);
    destination
}

fn serialise(gpu: &mut Gpu, structure: GpuAddress) -> Vec<u64> {
    let sizes = describe(gpu, PostbuildInfo::Serialization, structure);
    let buffer = gpu.buffer(sizes[0].next_multiple_of(8));
    gpu.list.copy_acceleration_structure(buffer.gpu_address(), structure, StructureCopy::Serialize);
    let words: Vec<u64> = gpu.read_buffer(&buffer);
    assert_eq!(cast_slice::<u64, u8>(&words[..4]), Device::SERIALIZED_IDENTIFIER);
    assert_eq!([words[4], words[6]], sizes[..], "the header's size and count of addresses");
    words
}

fn deserialise(gpu: &mut Gpu, words: &[u64]) -> GpuAddress {
    let source = gpu.upload(words).gpu_address();
    copy(gpu, source, words[5], StructureCopy::Deserialize)
}

#[test]
fn queries_honour_masks_and_flags() {
    run(|gpu| {
        let scene = scene(gpu);
        CASES.into_iter().for_each(|case| assert_hits(gpu, scene, case, query));
    });
}

#[test]
fn a_structure_may_be_bound_by_a_view_and_a_null_one_is_missed() {
    run(|gpu| {
        let scene = scene(gpu);
        for (address, mask) in [(scene, 0xff), (0, 0)] {
            assert_hits(gpu, scene, (mask, 0), |gpu| {
                gpu.set_constants([0xff, 0, 0, 0]);
                gpu.set_view(RangeType::Srv, |device, at| device.create_acceleration_structure_view(address, at));
                gpu.dispatch("cs_query_view", [2, 1, 1]);
            });
        }
    });
}

#[test]
fn pixel_shaders_query() {
    run(|gpu| {
        let scene = scene(gpu);
        let picture = gpu.picture(|gpu| {
            gpu.set_shaders(&["ms_rows", "ps_query"]);
            gpu.set_input(scene);
            gpu.set_constants([0b101, 0, 0, 0]);
            gpu.list.dispatch_mesh([1, 2, 1]);
        });
        // The mask is also the squares that the mesh shader culls.
        let is_drawn = |x, y| y < 32 && ![0, 2].contains(&(x / 16));
        let depth = |x, y| expected(x / 8, y / 8, (0b101, 0))[0] as u32;
        assert_picture("depths", &picture, |x, y| if is_drawn(x, y) { depth(x, y) } else { 0 });
    });
}

#[test]
fn no_ray_slips_between_triangles_and_the_nearest_wins() {
    run(|gpu| {
        let cell = |index: u32| {
            let corners = [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]];
            corners.map(|[x, y]| [index % 16 + x, index / 16 % 16 + y, 2 - index / 256].map(|at| at as f32))
        };
        let scene = soup(gpu, &(0..512).flat_map(cell).collect::<Vec<_>>());
        gpu.set_input(scene);
        let words = gpu.output(2 * 32 * 32, |gpu| gpu.dispatch("cs_fan", [4, 4, 1]));
        for (index, hit) in (0..).zip(words.chunks(2)) {
            assert_eq!(hit[0].wrapping_sub(1) / 2, 256 + index / 64 * 16 + index % 32 / 2, "ray {index}");
            assert!((f32::from_bits(hit[1]) - 1.0).abs() < 1e-5, "ray {index}");
        }
    });
}

#[test]
fn updates_move_triangles_and_instances() {
    run(|gpu| {
        let [far, boxes] = [square(gpu, 50.0), boxes(gpu)].map(|inputs| build(gpu, inputs, 0));
        let heaped = instances(gpu, &[(0, far), (1, far), (2, boxes)].map(|(n, of)| instance(n, of, [40.0; 2])));
        let scene = build(gpu, heaped, 0);
        for (inputs, structure) in [(square(gpu, 0.0), far), (arrangement(gpu, [far, boxes]), scene)] {
            build(gpu, inputs, structure);
        }
        assert_hits(gpu, scene, CASES[0], query);
    });
}

#[test]
fn instances_may_be_given_by_address_or_be_none() {
    run(|gpu| {
        let bottoms = bottom_levels(gpu);
        let StructureInputs::Instances { address, count, .. } = arrangement(gpu, bottoms) else { unreachable!() };
        let address = gpu.upload(&[address, address + 64, address + 128]).gpu_address();
        let scene = build(gpu, StructureInputs::Instances { address, count, holds_addresses: true }, 0);
        assert_hits(gpu, scene, CASES[0], query);
        let empty = build(gpu, StructureInputs::Instances { address: 0, count: 0, holds_addresses: false }, 0);
        assert_hits(gpu, empty, (0, 0), |gpu| {
            gpu.set_constants([0xff, 0, 0, 0]);
            query(gpu);
        });
    });
}

#[test]
fn clones_and_compacted_copies_give_the_same_hits() {
    run(|gpu| {
        let sized = [PostbuildInfo::CurrentSize, PostbuildInfo::CompactedSize];
        for (info, mode) in sized.into_iter().zip([StructureCopy::Clone, StructureCopy::Compact]) {
            let copied = |gpu: &mut Gpu, source| {
                let bytes = describe(gpu, info, source)[0];
                copy(gpu, source, bytes, mode)
            };
            let bottoms = bottom_levels(gpu).map(|bottom| copied(gpu, bottom));
            let top = top_level(gpu, bottoms);
            let scene = copied(gpu, top);
            assert_hits(gpu, scene, CASES[0], query);
        }
    });
}

#[test]
fn serialised_structures_move_to_another_device() {
    run(|gpu| {
        let mut first = Gpu::new(&DeviceDesc::default());
        let old = bottom_levels(&mut first);
        let top = top_level(&mut first, old);
        let mut top = serialise(&mut first, top);
        let new = old.map(|bottom| deserialise(gpu, &serialise(&mut first, bottom)));
        let addresses = 7..7 + top[6] as usize;
        for address in &mut top[addresses] {
            *address = new[old.iter().position(|old| old == address).unwrap()];
        }
        let scene = deserialise(gpu, &top);
        assert_hits(gpu, scene, CASES[0], query);
    });
}

#[test]
fn distances_are_in_the_world_and_facing_is_in_the_object() {
    run(|gpu| {
        // The square is built mirrored, twice as large and lying flat, and its instance stands it up again.
        let lower = triangles(gpu, &[[0.0, 2.0, 0.0], [-8.0, 2.0, 0.0], [0.0, 2.0, 8.0]]);
        let inputs = vec![GeometryDesc { shape: GeometryShape::Triangles(lower), is_opaque: true }];
        let bottom = build(gpu, StructureInputs::Geometries(inputs), 0);
        for (sign, kind) in [(1.0, 255.0), (-1.0, 254.0)] {
            let mut desc = instance(0, bottom, [0.0; 2]);
            let transform = [[-0.5f32, 0.0, 0.0, 0.0], [0.0, 0.0, 0.5, 0.0], [0.0, sign, 0.0, 3.0]];
            desc[..12].copy_from_slice(cast_slice(&transform));
            let inputs = instances(gpu, &[desc]);
            let scene = build(gpu, inputs, 0);
            gpu.set_input(scene);
            gpu.set_constants([0xff, 0, 0, 0]);
            let words = gpu.output(WORDS, query);
            let wanted = [3.0 + 2.0 * sign, 10.0, 0.0, 0.0, 1.25 / 4.0, 0.25 / 4.0, kind, 0.0];
            assert_eq!(cast_slice::<u32, f32>(&words[8..16]), wanted);
        }
    });
}
