//! Building, copying and tracing acceleration structures.

use crate::kit::*;
use tilepass::report::Kind;

const STRUCTURE: S = S::RAYTRACING_ACCELERATION_STRUCTURE;
/// More than any structure here takes.
const ROOM: u64 = 8192;

pub fn upload(g: &mut Gpu, bytes: &[u8]) -> GpuAddress {
    let buffer = g.on_heap(HeapType::Upload, ResourceDesc::buffer(bytes.len() as u64), S::GENERIC_READ);
    buffer.write(0, bytes).unwrap();
    buffer.gpu_address()
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn storage_desc() -> ResourceDesc {
    ResourceDesc::buffer(ROOM).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS)
}

fn storage(g: &mut Gpu) -> GpuAddress {
    g.resource(storage_desc(), STRUCTURE).gpu_address()
}

/// One triangle, which the shaders' rays hit.
fn triangle(g: &mut Gpu, change: impl FnOnce(&mut TrianglesDesc)) -> StructureInputs {
    let vertices = upload(g, &floats(&[0., 0., 0., 1., 0., 0., 0., 1., 0.]));
    let mut desc =
        TrianglesDesc { vertices, stride: 12, vertex_count: 3, format: R32G32B32Float, indices: None, transform: 0 };
    change(&mut desc);
    StructureInputs::Geometries(vec![GeometryDesc { shape: GeometryShape::Triangles(desc), is_opaque: true }])
}

fn instance(g: &mut Gpu, bottom: GpuAddress) -> StructureInputs {
    let identity = floats(&[1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0.]);
    let mask_and_flags = [0, 0, 0, 0xff, 0, 0, 0, 0];
    let address = upload(g, &[&identity[..], &mask_and_flags, &bottom.to_le_bytes()].concat());
    StructureInputs::Instances { address, count: 1, holds_addresses: false }
}

/// An update is in place.
fn build_without_barrier(g: &mut Gpu, destination: GpuAddress, inputs: StructureInputs, flags: BuildFlags) {
    let source = if flags.contains(BuildFlags::PERFORM_UPDATE) { destination } else { 0 };
    let desc = BuildDesc { inputs, flags, destination, source, scratch: g.buffer().gpu_address() };
    g.list.build_acceleration_structure(&desc, &[]);
}

fn barrier(g: &mut Gpu) {
    g.list.resource_barrier(&[ResourceBarrier::Uav(None)]);
}

fn build_at(g: &mut Gpu, destination: GpuAddress, inputs: StructureInputs, flags: BuildFlags) -> GpuAddress {
    build_without_barrier(g, destination, inputs, flags);
    barrier(g);
    destination
}

fn bottom_at(g: &mut Gpu, destination: GpuAddress, flags: BuildFlags) -> GpuAddress {
    let inputs = triangle(g, |_| {});
    build_at(g, destination, inputs, flags)
}

fn bottom(g: &mut Gpu, flags: BuildFlags) -> GpuAddress {
    let destination = storage(g);
    bottom_at(g, destination, flags)
}

fn top_at(g: &mut Gpu, destination: GpuAddress, bottom: GpuAddress) -> GpuAddress {
    let inputs = instance(g, bottom);
    build_at(g, destination, inputs, NONE)
}

fn top(g: &mut Gpu, bottom: GpuAddress) -> GpuAddress {
    let destination = storage(g);
    top_at(g, destination, bottom)
}

/// A top-level structure with the triangle in it.
pub fn scene(g: &mut Gpu) -> GpuAddress {
    let bottom = bottom(g, NONE);
    top(g, bottom)
}

fn query(g: &mut Gpu, scene: GpuAddress) {
    g.set_up_compute(CS_QUERY);
    g.list.set_root_shader_resource_view(Compute, SRV, scene);
    g.list.dispatch([1; 3]);
}

const NONE: BuildFlags = BuildFlags::empty();
const UPDATE: BuildFlags = BuildFlags::ALLOW_UPDATE.union(BuildFlags::PERFORM_UPDATE);

cases! {
    PrebuildInputs 1162 |g, bad| {
        let inputs = triangle(g, |desc| desc.format = pick(bad, R32G32B32Uint, R16G16Snorm));
        g.device.prebuild_info(&inputs, NONE)
    };
    BuildInputs 1158 |g, bad| {
        let destination = storage(g) + pick(bad, 128, 256);
        bottom_at(g, destination, NONE)
    };
    BuildContents 1158 |g, bad| {
        let indices = upload(g, &[0, 0, 1, 0, pick(bad, 3, 2), 0]);
        let (destination, inputs) = (storage(g), triangle(g, |all| all.indices = Some((indices, IndexFormat::U16, 3))));
        build_at(g, destination, inputs, NONE)
    };
    StructureUpdate 1158 |g, bad| {
        let built = bottom(g, pick(bad, NONE, BuildFlags::ALLOW_UPDATE));
        bottom_at(g, built, UPDATE)
    };
    PostbuildInfo 1159 |g, bad| {
        let (source, results) = (if bad { storage(g) } else { bottom(g, NONE) }, g.buffer());
        g.list.emit_postbuild_info(tilepass::PostbuildInfo::CurrentSize, results.gpu_address(), &[source])
    };
    CopyStructure 1160 |g, bad| {
        let (source, destination) = (bottom(g, pick(bad, NONE, BuildFlags::ALLOW_COMPACTION)), storage(g));
        g.list.copy_acceleration_structure(destination, source, StructureCopy::Compact)
    };
    StructureBarrier 526 |g, bad| {
        let buffer = g.buffer();
        g.transition(&buffer, S::COMMON, pick(bad, STRUCTURE, S::UNORDERED_ACCESS))
    };
    StructureMissing 1161 |g, bad| {
        let scene = if bad { storage(g) } else { scene(g) };
        query(g, scene)
    };
    StructureOutdated 1161 |g, bad| {
        let bottom = bottom(g, BuildFlags::ALLOW_UPDATE);
        let scene = top(g, bottom);
        bottom_at(g, bottom, UPDATE);
        (!bad).then(|| top_at(g, scene, bottom));
        query(g, scene)
    };
}

#[test]
fn a_ray_meets_no_structure_whose_buffer_was_released() {
    let messages = Gpu::run(|g| {
        let desc = storage_desc();
        let buffer = g.device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, STRUCTURE);
        let bottom = bottom_at(g, buffer.as_ref().unwrap().gpu_address(), NONE);
        let scene = top(g, bottom);
        g.submit();
        drop(buffer);
        query(g, scene);
    });
    assert_only(&messages, Rule::StructureMissing, "instance 0");
}

#[test]
fn a_ray_meets_no_structure_that_another_build_has_overwritten() {
    // The other build starts before the structure, at it, and inside it.
    for offset in [0, 256, 512] {
        let messages = Gpu::run(|g| {
            let memory = storage(g);
            let inputs = triangle(g, |_| {});
            let StructureInputs::Geometries(one) = inputs else { unreachable!() };
            let many = StructureInputs::Geometries(one.repeat(16));
            let first = build_at(g, memory + 256, many.clone(), NONE);
            let scene = top(g, first);
            if offset == 256 {
                let other = bottom(g, NONE);
                top_at(g, first, other);
            } else {
                build_at(g, memory + offset, many, NONE);
            }
            query(g, scene);
        });
        assert_only(&messages, Rule::StructureMissing, "");
    }
}

#[test]
fn a_ray_meets_no_structure_whose_heap_was_written_through_another_buffer() {
    let messages = Gpu::run(|g| {
        let heap = g.keep(g.device.create_heap(&HeapDesc::new(HeapType::Default, 1 << 16)).unwrap());
        let [own, other] = [STRUCTURE, S::COMMON]
            .map(|state| g.keep(g.device.create_placed_resource(&heap, 0, &storage_desc(), state).unwrap()));
        let bottom = bottom_at(g, own.gpu_address(), NONE);
        let scene = top(g, bottom);
        let zeros = g.on_heap(HeapType::Upload, ResourceDesc::buffer(ROOM), S::GENERIC_READ);
        g.list.resource_barrier(&[ResourceBarrier::Aliasing { before: Some(&own), after: Some(&other) }]);
        g.list.copy_resource(&other, &zeros);
        g.submit();
        query(g, scene);
    });
    assert_only(&messages, Rule::StructureMissing, "instance 0");
}

#[test]
fn the_levels_are_not_taken_for_each_other() {
    let traced = Gpu::run(|g| {
        let bottom = bottom(g, NONE);
        query(g, bottom);
    });
    assert_only(&traced, Rule::StructureMissing, "other level");
    let instanced = Gpu::run(|g| {
        let scene = scene(g);
        top(g, scene);
    });
    assert_only(&instanced, Rule::BuildContents, "other level");
}

#[test]
fn an_update_keeps_the_count_of_primitives() {
    let broken = rules_broken(|g| {
        let (built, empty) = (bottom(g, BuildFlags::ALLOW_UPDATE), triangle(g, |desc| desc.vertex_count = 0));
        build_at(g, built, empty, UPDATE);
    });
    assert_eq!(broken, [Rule::StructureUpdate]);
}

#[test]
fn only_what_was_serialised_is_deserialised() {
    let restore = |is_serialised: bool| {
        rules_broken(|g| {
            let (bottom, bytes, restored) = (bottom(g, NONE), g.buffer(), storage(g));
            if is_serialised {
                g.list.copy_acceleration_structure(bytes.gpu_address(), bottom, StructureCopy::Serialize);
            }
            g.submit();
            g.list.copy_acceleration_structure(restored, bytes.gpu_address(), StructureCopy::Deserialize);
        })
    };
    assert_eq!([restore(true), restore(false)], [vec![], vec![Rule::CopyStructure]]);
}

#[test]
fn a_structure_races_with_its_build_until_a_uav_barrier() {
    let findings = |after_bottom: bool, after_top: bool| {
        let g = &mut Gpu::new(Check::All);
        let (bottom, scene) = (storage(g), storage(g));
        let builds = [(bottom, triangle(g, |_| {}), after_bottom), (scene, instance(g, bottom), after_top)];
        for (destination, inputs, has_barrier) in builds {
            build_without_barrier(g, destination, inputs, NONE);
            has_barrier.then(|| barrier(g));
        }
        query(g, scene);
        g.submit();
        let faults = g.device.report().findings.into_iter().filter(|found| found.severity != report::Severity::Advice);
        faults.map(|finding| finding.kind).collect::<Vec<_>>()
    };
    assert_eq!(findings(true, true), []);
    assert_eq!(findings(true, false), [Kind::Race]);
    assert_eq!(findings(false, true), [Kind::Race]);
}

#[test]
fn a_build_needs_each_buffer_in_its_state() {
    let build_in = |states: [S; 3]| {
        rules_broken(|g| {
            let [destination, scratch, vertices] = states.map(|state| {
                let buffer = g.resource(storage_desc(), pick(state == STRUCTURE, STRUCTURE, S::COMMON));
                (state != STRUCTURE).then(|| g.transition(&buffer, S::COMMON, state));
                buffer.gpu_address()
            });
            let inputs = triangle(g, |desc| desc.vertices = vertices);
            let desc = BuildDesc { inputs, flags: NONE, destination, source: 0, scratch };
            g.list.build_acceleration_structure(&desc, &[]);
        })
    };
    let right = [STRUCTURE, S::UNORDERED_ACCESS, S::NON_PIXEL_SHADER_RESOURCE];
    assert_eq!(build_in(right), []);
    for buffer in 0..3 {
        let mut states = right;
        states[buffer] = S::COPY_DEST;
        assert_eq!(build_in(states), [Rule::WrongState], "buffer {buffer}");
    }
}

#[test]
fn a_query_ends_whatever_word_of_a_serialised_structure_is_damaged() {
    for word in 0..128 {
        let messages = Gpu::run(|g| {
            let (bottom, bytes, restored) = (bottom(g, NONE), g.buffer(), storage(g));
            g.list.copy_acceleration_structure(bytes.gpu_address(), bottom, StructureCopy::Serialize);
            g.submit();
            g.list.write_buffer_immediate(bytes.gpu_address() + 4 * word, 0x7fff_fff0);
            g.submit();
            g.list.copy_acceleration_structure(restored, bytes.gpu_address(), StructureCopy::Deserialize);
            barrier(g);
            let scene = top(g, restored);
            query(g, scene);
        });
        let expected = [Rule::CopyStructure, Rule::BuildContents, Rule::StructureMissing].map(Some);
        assert!(messages.iter().all(|message| expected.contains(&message.rule)), "word {word}: {messages:#?}");
    }
}
