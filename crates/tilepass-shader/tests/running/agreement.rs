use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use tilepass_lanes::{FloatMode, Group, lanes_mut, lanes_of};
use tilepass_shader::*;
use tilepass_texture::{self as texture, Descriptor, ViewDimension, ViewKind};

use crate::harness::*;

const LANES: usize = 32;

/// Multiples of 1/16 from 0 to 2, whose sums and products are exact.
fn fraction(seed: impl Hash) -> f32 {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    (hasher.finish() % 32) as f32 / 16.0
}

/// A scalar by its semantic, as the two compilers may pack a signature differently.
fn name_in(signature: &[SignatureElement], stream: u8, register: u8, component: u8) -> Option<(String, ComponentType)> {
    let holds = |it: &&SignatureElement| {
        (it.stream, it.register) == (stream.into(), register.into()) && it.mask >> component & 1 != 0
    };
    let element = signature.iter().find(holds)?;
    let name = format!(
        "{}{}.{}",
        element.semantic,
        element.semantic_index,
        u32::from(component) - element.mask.trailing_zeros()
    );
    Some((name, element.component_type))
}

fn input(reflection: &Reflection, slot: InputSlot, lane: usize) -> u32 {
    let (name, of_type) = match slot {
        InputSlot::Attribute { vertex, register, component, .. } => name_in(&reflection.inputs, 0, register, component)
            .map(|(name, it)| (format!("{vertex} {name}"), it))
            .unwrap(),
        InputSlot::IsFrontFace => return if lane.is_multiple_of(3) { u32::MAX } else { 0 },
        other => (format!("{other:?}"), ComponentType::Uint),
    };
    let value = fraction((name, lane));
    if of_type == ComponentType::Float { value.to_bits() } else { (value * 16.0) as u32 * 0x0135_7913 }
}

fn output_name(reflection: &Reflection, stream: u8, slot: OutputSlot) -> Option<String> {
    match slot {
        OutputSlot::Attribute { vertex, register, component } => {
            Some(format!("{vertex} {}", name_in(&reflection.outputs, stream, register, component)?.0))
        }
        OutputSlot::PatchConstant { register, component } => {
            Some(name_in(&reflection.patch_constants, 0, register, component)?.0)
        }
        other => Some(format!("{other:?}")),
    }
}

fn resource(range: &BindingRange) -> Descriptor {
    use ResourceKind::*;
    let plain = texture::TextureDesc {
        mip_levels: 3,
        ..texture::TextureDesc::new_2d(texture::Format::R32G32B32A32Float, 8, 8)
    };
    let (dimension, desc) = match range.dimension {
        None => {
            let mut sampler = texture::Sampler::new(texture::Filter::MIN_MAG_MIP_LINEAR, texture::AddressMode::Wrap);
            sampler.comparison = texture::ComparisonFunc::Less;
            return Descriptor::Sampler(sampler);
        }
        RawBuffer => {
            return Descriptor::Buffer(view(
                ViewKind::ShaderResource,
                texture::BufferLayout::Raw,
                0,
                &buffer(&[9, 8, 7, 6, 5]),
            ));
        }
        Texture1DArray => (ViewDimension::Texture1D, texture::TextureDesc { height: 1, array_size: 3, ..plain }),
        Texture2DMs => (ViewDimension::Texture2D, texture::TextureDesc { mip_levels: 1, samples: 4, ..plain }),
        Texture3D => (ViewDimension::Texture3D, texture::TextureDesc { depth: 4, ..plain }),
        TextureCubeArray => (ViewDimension::TextureCube, texture::TextureDesc { array_size: 12, ..plain }),
        _ => (ViewDimension::Texture2D, texture::TextureDesc { array_size: 2, ..plain }),
    };
    let texels: Vec<u32> = (0..desc.bytes() / 4).map(|word| fraction(word).to_bits()).collect();
    let picture = Arc::new(texture::Texture::new(texture::ResourceId(0), desc, &buffer(&texels), false).unwrap());
    let kind = if range.kind == RangeKind::Uav { ViewKind::UnorderedAccess } else { ViewKind::ShaderResource };
    Descriptor::Texture(
        texture::TextureView::new(picture, texture::TextureViewDesc::whole(kind, dimension, desc.format)).unwrap(),
    )
}

/// Gives back what it was asked for.
struct Echo;

impl AttributeEvaluator for Echo {
    fn evaluate(&self, _: u8, component: u8, _: Interpolation, at: Evaluation, result: &mut [Group]) {
        for (lane, word) in lanes_mut(result).iter_mut().enumerate() {
            let Evaluation::Offset(offsets) = at else { return lanes_mut(result).fill(component.into()) };
            *word = lanes_of(offsets[usize::from(component % 2)])[lane];
        }
    }
}

fn results(shader: &Arc<Shader>, executor: &mut Executor) -> BTreeMap<(usize, String), u32> {
    let reflection = shader.reflection();
    let _mode = FloatMode::flush_denormals();
    let bindings: Bindings = reflection.ranges.iter().map(|range| Binding::One(Arc::new(resource(range)))).collect();
    let bound = BoundShader::new(shader.clone(), bindings, Checking::Off);
    for (row, &slot) in executor.inputs(&bound).iter_mut().zip(&reflection.input_slots) {
        (0..LANES).for_each(|lane| lanes_mut(row)[lane] = input(reflection, slot, lane));
    }
    let environment = Environment { sample_positions: &[[4, 3], [-4, -5]], ..Environment::default() };
    executor.run(&bound, &Invocation { environment, attributes: Some(&Echo), ..Invocation::of_lanes(LANES) }).unwrap();

    let mut results = BTreeMap::new();
    for (lane, (index, &slot)) in
        (0..LANES).flat_map(|lane| reflection.output_slots.iter().enumerate().map(move |it| (lane, it)))
    {
        let values: Vec<_> = match reflection.stage {
            Stage::Geometry => executor.emitted(lane).map(|vertex| (vertex.stream, vertex.values[index])).collect(),
            _ => vec![(0, executor.output(&bound, index).lane(lane))],
        };
        results.extend(
            values
                .into_iter()
                .filter_map(|(stream, value)| Some(((lane, output_name(reflection, stream, slot)?), value))),
        );
    }
    results
}

#[test]
fn dxbc_and_dxil_give_the_same_bits() {
    for name in ["ps_sampling", "ps_fetching", "ps_aggregates", "gs_streams", "hs_unchanged"] {
        let mut first = None;
        each_form(name, |shader, executor| {
            let got = results(shader, executor);
            let reflection = shader.reflection();
            let declared = (reflection.flags, reflection.geometry, reflection.tessellation);
            let (expected, first_declared) = first.get_or_insert((got.clone(), declared));
            assert_eq!(declared, *first_declared);
            assert!(got.keys().eq(expected.keys()) && got.values().filter(|&&bits| bits != 0).count() > got.len() / 2);
            got.iter().for_each(|(key, bits)| assert_eq!(*bits, expected[key], "{key:?}"));
        });
    }
}
