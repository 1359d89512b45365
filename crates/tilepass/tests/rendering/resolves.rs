//! Every resolve mode with every target format and sample count, on the tile and from memory.

use tilepass_texture::Numeric;

use crate::kit::*;

/// Small, since every sample is worked out here too.
const SOURCE: [u32; 2] = [138, 22];
/// Wider than the 64 texels of one byte that a resolve takes at once.
const FROM: Rect = Rect::new(3, 2, 69, 10);
const TO: [u32; 2] = [2, 1];

/// The whole number that the pattern shaders give a sample, before their modulus.
fn pattern(x: u32, y: u32, sample: u32, channel: usize) -> u32 {
    x * 3 + y * 5 + sample * sample * 7 + sample * [1, 2, 4, 6][channel] + 11 * channel as u32
}

/// How a format's pattern is drawn: each channel is `pattern % modulus * scale + bias`, which it can hold exactly.
struct Values {
    shader: &'static [&'static str],
    modulus: [u32; 4],
    scale: [f64; 4],
    bias: [f64; 4],
    /// How far a stored mean may lie from the true one.
    rounding: [f64; 4],
}

impl Values {
    fn of(format: Format) -> Values {
        let greatest = format.info().layout.fields.map(|field| f64::from(field.max().max(1)));
        let modulus = greatest.map(|greatest| greatest.min(60.0) as u32 + 1);
        let floats =
            Values { shader: &["ps_float_pattern"], modulus, scale: [1.0; 4], bias: [0.0; 4], rounding: [0.0; 4] };
        match format.numeric() {
            // The top bit is set, so that a signed comparison would go wrong.
            Numeric::Uint => Values {
                shader: &["ps_uint_pattern"],
                scale: greatest.map(|max| ((max + 1.0) / 64.0).max(1.0)),
                ..floats
            },
            Numeric::Sint => Values { shader: &["ps_sint_pattern"], bias: [-30.0; 4], ..floats },
            Numeric::Unorm => {
                Values { scale: greatest.map(f64::recip), rounding: greatest.map(|max| 0.5 / max), ..floats }
            }
            Numeric::Snorm => {
                let step = greatest.map(|max| 2.0 / (max - 1.0).max(1.0));
                Values {
                    scale: step,
                    bias: step.map(|step| -30.0 * step),
                    rounding: step.map(|step| step / 2.0),
                    ..floats
                }
            }
            // Black and white, whose mean differs most between linear light and sRGB.
            Numeric::Srgb => Values { modulus: [2; 4], rounding: [0.0045; 4], ..floats },
            _ if greatest[0] < 65535.0 => Values { modulus: [16; 4], rounding: [0.25; 4], ..floats },
            _ => Values { bias: [-30.0; 4], ..floats },
        }
    }

    fn draw(&self) -> Draw<'static> {
        let [colour, second_colour] = [self.scale, self.bias].map(|values| values.map(|value| value as f32));
        Draw { shaders: self.shader, second_colour, integers: self.modulus, ..Draw::rect(WHOLE, colour) }
    }

    fn resolved(&self, mode: ResolveMode, samples: u32, x: u32, y: u32, channel: usize) -> f64 {
        let value = |sample| {
            f64::from(pattern(x, y, sample, channel) % self.modulus[channel]) * self.scale[channel] + self.bias[channel]
        };
        match mode {
            ResolveMode::Min => (0..samples).map(value).fold(f64::MAX, f64::min),
            ResolveMode::Max => (0..samples).map(value).fold(f64::MIN, f64::max),
            _ => (0..samples).map(value).sum::<f64>() / f64::from(samples),
        }
    }
}

/// Resolves a rectangle of slice 1 into mip 1 of slices 1 and 2, in the pass and then by the call.
fn check(gpu: &mut Gpu, format: Format, samples: u32, mode: ResolveMode) {
    let values = Values::of(format.plane_format(0));
    let plane = ResourceDesc::texture_2d(format, SOURCE[0], SOURCE[1]);
    let view = TargetViewDesc { first_slice: 1, slices: 1, ..Default::default() };
    let source = gpu.texture(ResourceDesc { depth_or_array_size: 2, ..plane.with_samples(samples) }, view);
    let destination =
        gpu.texture(ResourceDesc { depth_or_array_size: 3, mip_levels: 2, ..plane }, TargetViewDesc::default());
    let part = |destination| ResolveSubresource { source: 1, destination, to: TO, rect: Some(FROM) };
    let resolve = Resolve {
        subresources: vec![part(3)],
        mode,
        preserve_source: true,
        ..Resolve::average(&source.resource, &destination.resource)
    };
    let target = (&source, BeginningAccess::Discard, EndingAccess::Resolve(resolve));
    gpu.transition(&destination, ResourceStates::RESOLVE_DEST);
    let values = if format.is_depth() {
        let values =
            if format.is_float() { Values { scale: [1.0 / 64.0; 4], bias: [0.0; 4], ..values } } else { values };
        gpu.begin(&[], Some((target, BeginningAccess::NoAccess, EndingAccess::NoAccess)), RenderPassFlags::empty());
        let draw = Draw { shaders: &["ps_depth_pattern"], ..values.draw() };
        gpu.finish_pass(&[draw.with(|state| state.depth_stencil = DepthStencilState::depth(ComparisonFunc::Always))]);
        values
    } else {
        gpu.pass(&[target], &[values.draw()]);
        values
    };
    gpu.transition(&source, ResourceStates::RESOLVE_SOURCE);
    gpu.list.resolve_subresource_region(&destination.resource, &source.resource, &part(5), format, mode);

    let case = format!("{mode:?} of {format} at {samples}x");
    let landing = Rect::at(TO[0], TO[1], FROM.width(), FROM.height());
    let on_tile = gpu.read(&destination, 3);
    let from_memory = gpu.read(&destination, 5);
    assert!(on_tile == from_memory, "{case}: the pass and the call differ");
    for channel in (0..4).filter(|channel| format.plane_format(0).channel_mask() >> channel & 1 != 0) {
        let one =
            Image { width: on_tile.width, texels: on_tile.texels.iter().map(|texel| [texel[channel]; 4]).collect() };
        let tolerance = if mode == ResolveMode::Average { values.rounding[channel] } else { 0.0 } + 1e-7;
        one.assert_near(&format!("{case}, channel {channel}"), tolerance, |x, y| {
            Some([if inside(landing, x, y) {
                values.resolved(mode, samples, x + FROM.left - TO[0], y + FROM.top - TO[1], channel)
            } else {
                0.0
            }])
        });
    }
}

fn check_all_formats(mode: ResolveMode) {
    let mut gpu = Gpu::new();
    let mut checked = 0;
    for &format in Format::ALL {
        let is_target = format.support1().contains(FormatSupport1::MULTISAMPLE_RENDERTARGET);
        if is_target && !(mode == ResolveMode::Average && format.is_integer()) {
            [2, 4, 8, 16].into_iter().for_each(|samples| check(&mut gpu, format, samples, mode));
            checked += 1;
        }
    }
    assert!(checked >= 25, "only {checked} formats are targets");
}

#[test]
fn average_is_the_mean_of_the_samples() {
    check_all_formats(ResolveMode::Average);
}

#[test]
fn min_compares_as_the_formats_type() {
    check_all_formats(ResolveMode::Min);
}

#[test]
fn max_compares_as_the_formats_type() {
    check_all_formats(ResolveMode::Max);
}

#[test]
fn decompress_keeps_every_sample() {
    let mut gpu = Gpu::new();
    for (format, samples) in
        [(Format::R8G8B8A8Unorm, 2), (Format::R16G16B16A16Float, 4), (FLOATS, 8), (Format::R16G16B16A16Unorm, 16)]
    {
        let [source, in_pass, by_call] = [(); 3].map(|()| gpu.target(format, samples));
        let values = Values::of(format);
        let part = ResolveSubresource { rect: Some(PATCH), to: [2, 3], ..Default::default() };
        let resolve = Resolve {
            subresources: vec![part],
            mode: ResolveMode::Decompress,
            preserve_source: true,
            ..Resolve::average(&source.resource, &in_pass.resource)
        };
        gpu.transition(&in_pass, ResourceStates::RESOLVE_DEST);
        gpu.transition(&by_call, ResourceStates::RESOLVE_DEST);
        let plain = Rect::new(0, 0, 50, HEIGHT);
        gpu.pass(
            &[(&source, BeginningAccess::Discard, EndingAccess::Resolve(resolve))],
            &[values.draw(), Draw::rect(plain, GREEN)],
        );
        gpu.transition(&source, ResourceStates::RESOLVE_SOURCE);
        gpu.list.resolve_subresource_region(
            &source.resource,
            &source.resource,
            &ResolveSubresource::default(),
            format,
            ResolveMode::Decompress,
        );
        gpu.list.resolve_subresource_region(
            &by_call.resource,
            &source.resource,
            &part,
            format,
            ResolveMode::Decompress,
        );
        for (sample, image) in [in_pass, by_call].iter().flat_map(|copy| (0..).zip(gpu.read_samples(copy))) {
            image.assert_near(&format!("sample {sample} of {format}"), 1e-6, |x, y| {
                let from_x = x + PATCH.left - 2;
                let from_y = y + PATCH.top - 3;
                Some(std::array::from_fn::<f64, 4, _>(|channel| {
                    match (inside(PATCH, from_x, from_y), inside(plain, from_x, from_y)) {
                        (false, _) => 0.0,
                        (true, true) => GREEN[channel].into(),
                        _ => {
                            f64::from(pattern(from_x, from_y, sample, channel) % values.modulus[channel])
                                * values.scale[channel]
                                + values.bias[channel]
                        }
                    }
                }))
            });
        }
    }
}

#[test]
fn stencil_resolves_to_its_least_or_greatest_sample() {
    let mut gpu = Gpu::new();
    for (format, samples) in [Format::D24UnormS8Uint, Format::D32FloatS8X24Uint]
        .into_iter()
        .flat_map(|format| [2, 4, 8, 16].map(|samples| (format, samples)))
    {
        for (mode, expected) in [(ResolveMode::Min, 100), (ResolveMode::Max, 200)] {
            let source = gpu.target(format, samples);
            let destination = gpu.target(format, 1);
            let part = ResolveSubresource { source: 1, destination: 1, ..Default::default() };
            let resolve =
                Resolve { subresources: vec![part], mode, ..Resolve::average(&source.resource, &destination.resource) };
            gpu.transition(&destination, ResourceStates::RESOLVE_DEST);
            let depth = (&source, BeginningAccess::NoAccess, EndingAccess::NoAccess);
            gpu.begin(
                &[],
                Some((depth, BeginningAccess::clear_depth_stencil(0.0, 100), EndingAccess::Resolve(resolve))),
                RenderPassFlags::empty(),
            );
            gpu.list.set_stencil_ref(200);
            gpu.finish_pass(&[Draw { shaders: &[], ..Draw::rect(PATCH, ZERO) }.with(|state| {
                state.sample_mask = 1 << (samples - 1);
                state.depth_stencil.stencil = Some([StencilFace::new(ComparisonFunc::Always, StencilOp::Replace); 2]);
            })]);
            gpu.read(&destination, 1).assert_is(&format!("{mode:?} of {format} at {samples}x"), |x, y| {
                [if inside(PATCH, x, y) { expected } else { 100 }]
            });
        }
    }
}

#[test]
fn the_resolves_format_chooses_the_arithmetic() {
    let mut gpu = Gpu::new();
    // Half of the light is 188 in sRGB.
    for (format, mean) in [(Format::R8G8B8A8Unorm, 128.0), (Format::R8G8B8A8UnormSrgb, 188.0)] {
        let desc = ResourceDesc::texture_2d(Format::R8G8B8A8Typeless, WIDTH, HEIGHT);
        let view = TargetViewDesc { format: Format::R8G8B8A8Unorm, ..Default::default() };
        let source = gpu.texture(desc.with_samples(2), view);
        let destination = gpu.texture(desc, view);
        gpu.pass(&[(&source, clear(ZERO), STORE)], &[Draw::rect(PATCH, RED).with(|state| state.sample_mask = 1)]);
        gpu.transition(&source, ResourceStates::RESOLVE_SOURCE);
        gpu.transition(&destination, ResourceStates::RESOLVE_DEST);
        gpu.list.resolve_subresource(&destination.resource, 0, &source.resource, 0, format);
        gpu.read(&destination, 0).assert_near(&format.to_string(), 1e-6, |x, y| {
            Some([if inside(PATCH, x, y) { mean / 255.0 } else { 0.0 }])
        });
    }
}
