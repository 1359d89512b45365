//! A scene for 16 by 4 parallel rays, and what each must hit.
//!
//! Instance n is 4 units wide, at x = 4 n and z = n + 1, with mask 1 << n. The first two are squares of an opaque
//! triangle and of one whose top row is cut out, and the second is wound the other way. The third is two boxes.

use crate::kit::*;

pub const WORDS: u32 = 16 * 4 * 8;
pub const FORCE_OPAQUE: u32 = 0x1;
pub const FORCE_NON_OPAQUE: u32 = 0x2;
const CULL_BACK: u32 = 0x10;
const CULL_FRONT: u32 = 0x20;
const CULL_OPAQUE: u32 = 0x40;
const CULL_NON_OPAQUE: u32 = 0x80;
const SKIP_TRIANGLES: u32 = 0x100;
const SKIP_BOXES: u32 = 0x200;
const COUNTERCLOCKWISE: u32 = 0x2;

/// Masks and flags of rays.
pub const CASES: [(u32, u32); 9] = [
    (0xff, 0),
    (0b101, 0),
    (0xff, FORCE_OPAQUE),
    (0xff, CULL_BACK),
    (0xff, CULL_FRONT),
    (0xff, CULL_OPAQUE),
    (0xff, CULL_NON_OPAQUE),
    (0xff, SKIP_TRIANGLES),
    (0xff, SKIP_BOXES),
];

/// The `Hit` of shaders/rays.hlsl.
fn expected_hit(column: u32, row: u32, (mask, flags): (u32, u32)) -> Option<[f32; 8]> {
    let number = Some(column / 4).filter(|number| *number < 3 && mask >> number & 1 != 0)?;
    let [x, y] = [column % 4, row].map(|whole| whole as f32 + 0.25);
    let [t, instance] = [number + 1, 10 + 101 * number].map(|value| value as f32);
    if number == 2 {
        let is_met = row < 2 && flags & (SKIP_BOXES | CULL_OPAQUE) == 0;
        return is_met.then_some([t + 0.5, instance, 0.0, (x / 2.0).floor(), x, y, 8.0, 4.0]);
    }
    let (kind, facing) = if number == 0 { (255.0, CULL_BACK) } else { (254.0, CULL_FRONT) };
    let record = 2.0 * number as f32;
    if x + y < 4.0 {
        let is_met = flags & (SKIP_TRIANGLES | facing | CULL_OPAQUE) == 0;
        return is_met.then_some([t, instance, 0.0, 0.0, x / 4.0, y / 4.0, kind, record]);
    }
    let is_met = flags & (SKIP_TRIANGLES | facing | CULL_NON_OPAQUE) == 0 && (row < 3 || flags & FORCE_OPAQUE != 0);
    is_met.then_some([t, instance, 1.0, 1.0, 1.0 - x / 4.0, 1.0 - y / 4.0, kind, record + 1.0])
}

pub fn expected(column: u32, row: u32, case: (u32, u32)) -> [f32; 8] {
    expected_hit(column, row, case).unwrap_or([100.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
}

/// Runs `trace` with the case's constants, and compares its hits.
#[track_caller]
pub fn assert_hits(gpu: &mut Gpu, scene: GpuAddress, case: (u32, u32), trace: impl FnOnce(&mut Gpu)) {
    gpu.set_input(scene);
    gpu.set_constants([case.0, case.1, 0, 0]);
    let words = gpu.output(WORDS, trace);
    for (index, got) in (0..).zip(cast_slice::<u32, [f32; 8]>(&words)) {
        let wanted = expected(index % 16, index / 16, case);
        let agrees = got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-5);
        assert!(agrees, "{case:x?}: ray ({}, {}) gives {got:?}, not {wanted:?}", index % 16, index / 16);
    }
}

pub fn structure_memory(gpu: &mut Gpu, bytes: u64) -> GpuAddress {
    let desc = ResourceDesc::buffer(bytes).with_flags(UAV);
    gpu.committed(HeapType::Default, &desc, ResourceStates::RAYTRACING_ACCELERATION_STRUCTURE).gpu_address()
}

/// A source other than 0 is updated in place.
pub fn build(gpu: &mut Gpu, inputs: StructureInputs, source: GpuAddress) -> GpuAddress {
    let mut flags = BuildFlags::ALLOW_UPDATE | BuildFlags::ALLOW_COMPACTION;
    let sizes = gpu.device.prebuild_info(&inputs, flags).unwrap();
    flags.set(BuildFlags::PERFORM_UPDATE, source != 0);
    let destination = if source == 0 { structure_memory(gpu, sizes.result) } else { source };
    let scratch = gpu.buffer(sizes.scratch).gpu_address();
    gpu.list.build_acceleration_structure(&BuildDesc { inputs, flags, destination, source, scratch }, &[]);
    gpu.list.resource_barrier(&[ResourceBarrier::Uav(None)]);
    destination
}

pub fn triangles(gpu: &mut Gpu, corners: &[[f32; 3]]) -> TrianglesDesc {
    let vertices = gpu.upload(corners).gpu_address();
    let vertex_count = corners.len() as u32;
    TrianglesDesc { vertices, stride: 12, vertex_count, format: Format::R32G32B32Float, indices: None, transform: 0 }
}

/// The square at a depth. Its second geometry has indices, 16-bit positions and a transform.
pub fn square(gpu: &mut Gpu, z: f32) -> StructureInputs {
    let lower = triangles(gpu, &[[0.0, 0.0, z], [4.0, 0.0, z], [0.0, 4.0, z]]);
    let one = i16::MAX;
    let transform = [[4.0, 0.0, 0.0, 0.0], [0.0, 4.0, 0.0, 0.0], [0.0, 0.0, 1.0, z]];
    let upper = TrianglesDesc {
        vertices: gpu.upload(&[[0, one], [one, 0], [one, one]]).gpu_address(),
        stride: 4,
        vertex_count: 3,
        format: Format::R16G16Snorm,
        indices: Some((gpu.upload(&[0u16, 0, 0, 2, 0, 1]).gpu_address(), IndexFormat::U16, 6)),
        transform: gpu.upload(&transform).gpu_address(),
    };
    let geometry = |(desc, is_opaque)| GeometryDesc { shape: GeometryShape::Triangles(desc), is_opaque };
    StructureInputs::Geometries([(lower, true), (upper, false)].map(geometry).into())
}

pub fn boxes(gpu: &mut Gpu) -> StructureInputs {
    let address = gpu.upload(&[[0f32, 0.0, 0.0, 2.0, 4.0, 1.0], [2.0, 0.0, 0.0, 4.0, 4.0, 1.0]]).gpu_address();
    let shape = GeometryShape::Boxes { address, stride: 24, count: 2 };
    StructureInputs::Geometries(vec![GeometryDesc { shape, is_opaque: true }])
}

/// `D3D12_RAYTRACING_INSTANCE_DESC` of instance `number`, moved along x and z.
pub fn instance(number: u32, structure: GpuAddress, [x, z]: [f32; 2]) -> Vec<u32> {
    let transform = [1.0, 0.0, 0.0, x, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, z].map(f32::to_bits);
    let flags = if number == 1 { COUNTERCLOCKWISE } else { 0 };
    let rest = [(10 + number) | 1 << (24 + number), (2 * number) | flags << 24];
    [&transform[..], &rest, cast_slice(&[structure])].concat()
}

pub fn instances(gpu: &mut Gpu, all: &[Vec<u32>]) -> StructureInputs {
    let address = gpu.upload(&all.concat()).gpu_address();
    StructureInputs::Instances { address, count: all.len() as u32, holds_addresses: false }
}

pub fn arrangement(gpu: &mut Gpu, [square, boxes]: [GpuAddress; 2]) -> StructureInputs {
    let placed = |(number, structure)| instance(number, structure, [4 * number, number + 1].map(|at| at as f32));
    instances(gpu, &[(0, square), (1, square), (2, boxes)].map(placed))
}

pub fn bottom_levels(gpu: &mut Gpu) -> [GpuAddress; 2] {
    [square(gpu, 0.0), boxes(gpu)].map(|inputs| build(gpu, inputs, 0))
}

pub fn top_level(gpu: &mut Gpu, bottoms: [GpuAddress; 2]) -> GpuAddress {
    let inputs = arrangement(gpu, bottoms);
    build(gpu, inputs, 0)
}

pub fn scene(gpu: &mut Gpu) -> GpuAddress {
    let bottoms = bottom_levels(gpu);
    top_level(gpu, bottoms)
}

/// A top-level structure of one instance of these triangles, unmoved.
pub fn soup(gpu: &mut Gpu, corners: &[[f32; 3]]) -> GpuAddress {
    let shape = GeometryShape::Triangles(triangles(gpu, corners));
    let bottom = build(gpu, StructureInputs::Geometries(vec![GeometryDesc { shape, is_opaque: true }]), 0);
    let inputs = instances(gpu, &[instance(0, bottom, [0.0; 2])]);
    build(gpu, inputs, 0)
}
