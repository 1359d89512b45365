use std::sync::Arc;

use tilepass_lanes::{FloatMode, first_lanes, lanes_mut};
use tilepass_shader::*;
use tilepass_texture as texture;

use crate::harness::*;

fn fill(executor: &mut Executor, bound: &BoundShader, value: impl Fn(InputSlot, usize) -> u32) {
    for (row, &slot) in executor.inputs(bound).iter_mut().zip(&bound.shader().reflection().input_slots) {
        lanes_mut(row).iter_mut().enumerate().for_each(|(lane, word)| *word = value(slot, lane));
    }
}

fn run(executor: &mut Executor, bound: &BoundShader, invocation: &Invocation) -> tilepass_lanes::LaneMask {
    let _mode = FloatMode::flush_denormals();
    executor.run(bound, invocation).unwrap()
}

/// One lane's outputs, in the order of their slots.
fn floats(executor: &Executor, bound: &BoundShader, lane: usize) -> Vec<f32> {
    let slots = 0..bound.shader().reflection().output_slots.len();
    slots.map(|slot| f32::from_bits(executor.output(bound, slot).lane(lane))).collect()
}

fn bits(value: usize) -> u32 {
    (value as f32).to_bits()
}

#[test]
fn a_vertex_shader_reads_only_what_it_needs_and_passes_marks_on() {
    let matrix = root_constants(&std::array::from_fn::<_, 16, _>(bits));
    each_form("vs_transform", |shader, executor| {
        assert_eq!(shader.reflection().input_slots.len(), 4);
        let bound = bind(shader, &[(RangeKind::Cbv, 0, matrix.clone())], Checking::ResourcesAndInputs);
        fill(executor, &bound, |slot, lane| match slot {
            InputSlot::Attribute { component, .. } => bits(lane + usize::from(component)),
            _ => lane as u32,
        });
        for (index, row) in executor.input_marks(&bound).iter_mut().enumerate() {
            lanes_mut(row).fill(1 << index);
        }
        assert_eq!(run(executor, &bound, &Invocation::of_lanes(37)), first_lanes(37));
        for lane in 0..37 {
            let row =
                |row: usize| (0..3).map(|column| (4 * row + column) * (lane + column)).sum::<usize>() + 4 * row + 3;
            assert_eq!(floats(executor, &bound, lane), [row(0), row(1), row(2), row(3), lane, 7].map(|v| v as f32));
        }
        let marks = executor.marks(&bound).unwrap();
        assert_eq!([1, 4, 5].map(|slot| marks.output(slot).lane(3)), [0b111, 0b1000, 0]);
    });
}

#[test]
fn discarded_and_helper_lanes_still_give_derivatives() {
    each_form("ps_derivatives", |shader, executor| {
        let flags =
            ShaderFlags { discards: true, writes_depth: true, needs_helper_lanes: true, ..ShaderFlags::default() };
        assert_eq!(shader.reflection().flags, flags);
        let bound = bind(shader, &[], Checking::Off);
        fill(executor, &bound, |slot, lane| match slot {
            InputSlot::Attribute { component: 0, .. } => bits([1, 3, 11, 18][lane % 4]),
            _ => if lane == 1 { -1.0f32 } else { 1.0 }.to_bits(),
        });
        let invocation = Invocation { live: [0b1011; 16], helpers: [0b0100; 16], ..Invocation::of_lanes(4) };
        assert_eq!(run(executor, &bound, &invocation)[..2], [0b1001, 0]);
        assert_eq!(floats(executor, &bound, 0), [2.0, 10.0, 2.0, 10.0, 0.25]);
        assert_eq!(floats(executor, &bound, 3), [7.0, 15.0, 2.0, 10.0, 0.25]);
    });
}

#[test]
fn inputs_carry_their_interpolation() {
    use Interpolation::*;
    each_form("ps_interpolation", |shader, _| {
        let reflection = shader.reflection();
        let mode = |slot: &InputSlot| {
            if let InputSlot::Attribute { interpolation, .. } = slot { *interpolation } else { panic!() }
        };
        let expected = [
            Perspective(PixelLocation::Centroid),
            NoPerspective(PixelLocation::Centre),
            Constant,
            Perspective(PixelLocation::Sample),
        ];
        assert_eq!(reflection.input_slots.iter().map(mode).collect::<Vec<_>>(), expected);
        assert_eq!(reflection.output_slots, [0, 1, 2, 3].map(|component| OutputSlot::Target { index: 1, component }));
        assert!(reflection.flags.per_sample);
    });
}

/// Four by four texels, whose channels are `100 * y + 10 * x + channel`.
fn numbered_picture() -> Binding {
    use texture::*;
    let desc = TextureDesc::new_2d(Format::R32G32B32A32Float, 4, 4);
    let picture = Texture::new(ResourceId(0), desc, &Region::allocate(desc.bytes()).unwrap(), false).unwrap();
    for y in 0..4 {
        let row: [u32; 16] = std::array::from_fn(|index| bits(100 * y + index / 4 * 10 + index % 4));
        picture.surfaces()[0].row(y as u32, 0).write(0, &row);
    }
    let view = TextureViewDesc::whole(ViewKind::ShaderResource, ViewDimension::Texture2D, desc.format);
    Binding::One(Arc::new(Descriptor::Texture(TextureView::new(Arc::new(picture), view).unwrap())))
}

#[test]
fn texture_instructions_pass_their_operands_on() {
    let sampler = texture::Sampler::new(texture::Filter::MIN_MAG_MIP_POINT, texture::AddressMode::Clamp);
    let sampler = Binding::One(Arc::new(texture::Descriptor::Sampler(sampler)));
    each_form("ps_textures", |shader, executor| {
        let bindings = [(RangeKind::Srv, 0, numbered_picture()), (RangeKind::Sampler, 0, sampler.clone())];
        let bound = bind(shader, &bindings, Checking::Off);
        // The centre of texel (1, 2).
        fill(executor, &bound, |slot, _| match slot {
            InputSlot::Attribute { component: 0, .. } => 0.375f32.to_bits(),
            _ => 0.625f32.to_bits(),
        });
        let environment = Environment { sample_positions: &[[4, 4], [-4, -4]], ..Environment::default() };
        run(executor, &bound, &Invocation { environment, ..Invocation::of_lanes(4) });
        let texels = [[223.0, 222.0, 221.0, 220.0], [110.0, 111.0, 112.0, 113.0], [311.0, 321.0, 221.0, 211.0]];
        assert_eq!(floats(executor, &bound, 2), [texels.as_flattened(), &[4.0, 4.0, 1.0], &[-0.25, -0.25]].concat());
    });
}

#[test]
fn a_geometry_shader_emits_strips_up_to_its_limit() {
    each_form("gs_strips", |shader, executor| {
        let geometry = GeometryDeclarations {
            input: InputPrimitive::Triangle,
            output: OutputTopology::LineStrip,
            max_vertices: 5,
            instances: 1,
        };
        assert_eq!(shader.reflection().geometry, Some(geometry));
        let bound = bind(shader, &[], Checking::Off);
        fill(executor, &bound, |slot, lane| match slot {
            InputSlot::Attribute { vertex, .. } => 10 * lane as u32 + u32::from(vertex),
            _ => lane as u32,
        });
        run(executor, &bound, &Invocation::of_lanes(8));
        for lane in 0..8 {
            let got: Vec<_> =
                executor.emitted(lane as usize).map(|vertex| (vertex.starts_strip, vertex.values[0])).collect();
            assert_eq!(got, (0..lane.min(5)).map(|i| (i == 0 || i == 2, 10 * lane + i % 3)).collect::<Vec<_>>());
        }
    });
}

#[test]
fn one_lane_computes_a_whole_patch() {
    each_form("hs_patch", |shader, executor| {
        let tessellation = Tessellation {
            domain: Domain::Triangle,
            input_control_points: 3,
            output_control_points: 2,
            partitioning: Partitioning::FractionalOdd,
            output: TessellatorOutput::TriangleCcw,
            // FXC clamps the factors in code instead of declaring their limit.
            max_factor: if shader.reflection().model.0 == 6 { 9.0 } else { 64.0 },
        };
        assert_eq!(shader.reflection().tessellation, Some(tessellation));
        let bound = bind(shader, &[], Checking::Off);
        fill(executor, &bound, |slot, _| match slot {
            InputSlot::Attribute { vertex, .. } => bits([1, 2, 3][usize::from(vertex)]),
            _ => panic!("{slot:?}"),
        });
        run(executor, &bound, &Invocation::of_lanes(1));
        assert_eq!(floats(executor, &bound, 0), [2.0, 6.0, 2.0, 3.0, 4.0, 8.0]);
    });
}

#[test]
fn a_domain_shader_reads_points_constants_and_its_location() {
    each_form("ds_patch", |shader, executor| {
        let bound = bind(shader, &[], Checking::Off);
        fill(executor, &bound, |slot, _| match slot {
            InputSlot::Attribute { vertex, .. } => bits(2 + usize::from(vertex)),
            InputSlot::PatchConstant { register, .. } => bits(50 + usize::from(register)),
            InputSlot::DomainLocation { component } => bits(5 + usize::from(component)),
            _ => panic!("{slot:?}"),
        });
        run(executor, &bound, &Invocation::of_lanes(1));
        assert_eq!(floats(executor, &bound, 0), [10.0, 21.0, 51.0, 53.0]);
    });
}
