//! The output merger's equations and masks.

use crate::kit::*;

const SOURCE: [f32; 4] = [0.9, 0.3, 0.55, 0.7];
const SECOND: [f32; 4] = [0.15, 0.85, 0.45, 0.35];
const DESTINATION: [f32; 4] = [0.2, 0.8, 0.6, 0.4];
const CONSTANT: [f32; 4] = [0.25, 0.5, 0.75, 0.1];

/// Each factor, with its counterpart for alpha.
const FACTORS: [(Blend, Blend); 19] = {
    use Blend::*;
    [
        (Zero, Zero),
        (One, One),
        (SrcColor, SrcAlpha),
        (InvSrcColor, InvSrcAlpha),
        (SrcAlpha, SrcAlpha),
        (InvSrcAlpha, InvSrcAlpha),
        (DestAlpha, DestAlpha),
        (InvDestAlpha, InvDestAlpha),
        (DestColor, DestAlpha),
        (InvDestColor, InvDestAlpha),
        (SrcAlphaSat, SrcAlphaSat),
        (BlendFactor, BlendFactor),
        (InvBlendFactor, InvBlendFactor),
        (Src1Color, Src1Alpha),
        (InvSrc1Color, InvSrc1Alpha),
        (Src1Alpha, Src1Alpha),
        (InvSrc1Alpha, InvSrc1Alpha),
        (AlphaFactor, AlphaFactor),
        (InvAlphaFactor, InvAlphaFactor),
    ]
};

fn weight(factor: Blend, channel: usize) -> f32 {
    use Blend::*;
    match factor {
        Zero => 0.0,
        One => 1.0,
        SrcColor => SOURCE[channel],
        InvSrcColor => 1.0 - SOURCE[channel],
        SrcAlpha => SOURCE[3],
        InvSrcAlpha => 1.0 - SOURCE[3],
        DestAlpha => DESTINATION[3],
        InvDestAlpha => 1.0 - DESTINATION[3],
        DestColor => DESTINATION[channel],
        InvDestColor => 1.0 - DESTINATION[channel],
        SrcAlphaSat => {
            if channel == 3 {
                1.0
            } else {
                SOURCE[3].min(1.0 - DESTINATION[3])
            }
        }
        BlendFactor => CONSTANT[channel],
        InvBlendFactor => 1.0 - CONSTANT[channel],
        Src1Color => SECOND[channel],
        InvSrc1Color => 1.0 - SECOND[channel],
        Src1Alpha => SECOND[3],
        InvSrc1Alpha => 1.0 - SECOND[3],
        AlphaFactor => CONSTANT[3],
        InvAlphaFactor => 1.0 - CONSTANT[3],
    }
}

/// Each pair of factors draws its own pixel.
#[test]
fn every_factor_with_every_operation() {
    let mut gpu = Gpu::new();
    for (format, tolerance, range) in [(FLOATS, 1e-6, [-9.0, 9.0]), (Format::B8G8R8A8Unorm, 0.6 / 255.0, [0.0, 1.0])] {
        for op in [BlendOp::Add, BlendOp::Subtract, BlendOp::RevSubtract, BlendOp::Min, BlendOp::Max] {
            let draw = |x: usize, y: usize| {
                let equations = [(FACTORS[x].0, FACTORS[y].0), (FACTORS[x].1, FACTORS[y].1)]
                    .map(|(source, destination)| BlendComponent { source, destination, op });
                let draw = Draw {
                    shaders: &["ps_two_sources"],
                    second_colour: SECOND,
                    ..Draw::rect(Rect::at(x as u32, y as u32, 1, 1), SOURCE)
                };
                draw.with(|state| state.blend.targets[0].blend = Some(equations))
            };
            let target = gpu.target(format, 1);
            gpu.list.set_blend_factor(CONSTANT);
            gpu.pass(
                &[(&target, clear(DESTINATION), STORE)],
                &(0..19 * 19).map(|n| draw(n % 19, n / 19)).collect::<Vec<_>>(),
            );
            gpu.read(&target, 0).assert_near(&format!("{op:?} on {format}"), tolerance, |x, y| {
                let source_factor = FACTORS.get(x as usize)?.0;
                let destination_factor = FACTORS.get(y as usize)?.0;
                Some(std::array::from_fn::<f32, 4, _>(|c| {
                    let source = SOURCE[c] * weight(source_factor, c);
                    let destination = DESTINATION[c] * weight(destination_factor, c);
                    let result = match op {
                        BlendOp::Add => source + destination,
                        BlendOp::Subtract => source - destination,
                        BlendOp::RevSubtract => destination - source,
                        BlendOp::Min => SOURCE[c].min(DESTINATION[c]),
                        BlendOp::Max => SOURCE[c].max(DESTINATION[c]),
                    };
                    result.clamp(range[0], range[1])
                }))
            });
        }
    }
}

#[test]
fn a_normalised_target_clamps_the_source_first_and_srgb_blends_in_linear_light() {
    let mut gpu = Gpu::new();
    for (format, tolerance) in
        [(Format::R8G8B8A8Unorm, 0.002), (Format::R8G8B8A8UnormSrgb, 0.004), (Format::R10G10B10A2Unorm, 0.0005)]
    {
        let target = gpu.target(format, 1);
        let over = Draw::rect(WHOLE, [3.0, -2.0, 0.5, 0.25])
            .with(|state| state.blend = TargetBlend::add(Blend::SrcAlpha, Blend::InvSrcAlpha).into());
        gpu.pass(&[(&target, clear(GREEN), STORE)], &[over]);
        gpu.read(&target, 0).assert_near(&format.to_string(), tolerance, |_, _| Some([0.25, 0.75, 0.125]));
    }
}

#[test]
fn float_and_srgb_targets_blend_by_the_sources_alpha() {
    let factors = [(Blend::Zero, 0.0), (Blend::One, 1.0), (Blend::SrcAlpha, 0.25), (Blend::InvSrcAlpha, 0.75)];
    let source = [0.5, 0.0, 0.25, 0.25];
    let mut gpu = Gpu::new();
    for (format, tolerance) in
        [(Format::R16G16B16A16Float, 0.0), (Format::R11G11B10Float, 0.0), (Format::B8G8R8A8UnormSrgb, 0.005)]
    {
        let target = gpu.target(format, 1);
        let draws = (0..16).map(|x| {
            let blend = TargetBlend::add(factors[x % 4].0, factors[x / 4].0);
            Draw::rect(Rect::at(x as u32, 0, 1, HEIGHT), source).with(|state| state.blend = blend.into())
        });
        gpu.pass(&[(&target, clear(GREEN), STORE)], &draws.collect::<Vec<_>>());
        gpu.read(&target, 0).assert_near(&format.to_string(), tolerance, |x, _| {
            let [own, old] = [factors[x as usize % 4].1, factors.get(x as usize / 4)?.1];
            Some([0, 1, 2].map(|channel| own * source[channel] + old * GREEN[channel]))
        });
    }
}

#[test]
fn overlapping_fragments_of_one_draw_blend_in_order() {
    // Each layer halves what is there, so the result spells the order in binary.
    let layers = [1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0];
    let vertices = layers.iter().flat_map(|&bit| {
        rectangle(Rect::at(5, 5, 1, 1), 0.5).into_iter().map(move |[at, _]| [at, [bit, 0.0, 0.0, 0.5]])
    });
    let draw = Draw { shaders: &["ps_flat"], ..Draw::of(vertices.collect(), ZERO) };
    let mut gpu = Gpu::new();
    let target =
        gpu.render(4, &[draw.with(|state| state.blend = TargetBlend::add(Blend::One, Blend::SrcAlpha).into())]);
    assert!(gpu.read_samples(&target).iter().all(|image| image.at(5, 5)[0] == f64::from(0b1001101) / 64.0));
}

#[test]
fn every_logic_operation() {
    use LogicOp::*;
    let s = 0b1100_1010u32;
    let d = 0b1010_0110;
    let results = [
        (Clear, 0),
        (Set, !0),
        (Copy, s),
        (CopyInverted, !s),
        (Noop, d),
        (Invert, !d),
        (And, s & d),
        (Nand, !(s & d)),
        (Or, s | d),
        (Nor, !(s | d)),
        (Xor, s ^ d),
        (Equiv, !(s ^ d)),
        (AndReverse, s & !d),
        (AndInverted, !s & d),
        (OrReverse, s | !d),
        (OrInverted, !s | d),
    ];
    let mut gpu = Gpu::new();
    let target = gpu.target(Format::R8G8Uint, 1);
    let draws = (0..).zip(results).map(|(x, (op, _))| {
        Draw { shaders: &["ps_integers"], integers: [s; 4], ..Draw::rect(Rect::at(x, 0, 1, 1), ZERO) }
            .with(|state| state.blend.targets[0].logic_op = Some(op))
    });
    gpu.pass(&[(&target, clear([d as f32; 4]), STORE)], &draws.collect::<Vec<_>>());
    gpu.read(&target, 0)
        .assert_near("logic", 0.0, |x, y| results.get(x as usize).filter(|_| y == 0).map(|(_, bits)| [bits & 0xff; 2]));
}

#[test]
fn a_write_mask_keeps_the_other_channels() {
    let mut gpu = Gpu::new();
    for format in [Format::B8G8R8A8Unorm, Format::R16G16B16A16Float, Format::R10G10B10A2Unorm] {
        let target = gpu.target(format, 1);
        let draws = (0..16).map(|mask| {
            Draw::rect(Rect::at(mask, 0, 1, HEIGHT), [1.0; 4])
                .with(|state| state.blend.targets[0].write_mask = mask as u8)
        });
        gpu.pass(&[(&target, clear(ZERO), STORE)], &draws.collect::<Vec<_>>());
        gpu.read(&target, 0)
            .assert_is(&format.to_string(), |x, _| [0, 1, 2, 3].map(|channel| u32::from(x < 16) & x >> channel));
    }
}

#[test]
fn sample_mask_shader_coverage_and_alpha_all_take_samples_away() {
    let mut gpu = Gpu::new();
    let masked = Draw { shaders: &["ps_coverage"], integers: [0b0110_1110; 4], ..Draw::rect(PATCH, GREEN) };
    let target = gpu.render(8, &[masked.with(|state| state.sample_mask = 0b1100_0111)]);
    for (sample, image) in gpu.read_samples(&target).iter().enumerate() {
        image.assert_box(
            &format!("sample {sample}"),
            PATCH,
            if 0b0100_0110 >> sample & 1 != 0 { GREEN } else { ZERO },
            ZERO,
        );
    }
    let faded = |x| {
        Draw::rect(Rect::at(x, 0, 1, HEIGHT), [1.0, 0.0, 0.0, x as f32 / 8.0])
            .with(|state| state.blend.alpha_to_coverage = true)
    };
    let target = gpu.render(8, &(0..=8).map(faded).collect::<Vec<_>>());
    let images = gpu.read_samples(&target);
    assert!((0..=8).all(|x| images.iter().map(|image| image.at(x, 9)[0]).sum::<f64>() == f64::from(x)));
}

#[test]
fn eight_wide_targets_at_sixteen_samples() {
    let mut gpu = Gpu::new();
    let targets = [(); 8].map(|()| (gpu.target(FLOATS, 16), gpu.target(FLOATS, 1)));
    targets.iter().for_each(|(_, resolved)| gpu.transition(resolved, ResourceStates::RESOLVE_DEST));
    let accesses = targets.each_ref().map(|(source, to)| {
        (source, clear(BLUE), EndingAccess::Resolve(Resolve::average(&source.resource, &to.resource)))
    });
    gpu.pass(&accesses, &[Draw { shaders: &["ps_eight_targets"], ..Draw::rect(PATCH, GREEN) }]);
    for (times, (_, resolved)) in (1..).zip(&targets) {
        gpu.read(resolved, 0).assert_box(
            &format!("target {times}"),
            PATCH,
            GREEN.map(|value| value * times as f32),
            BLUE,
        );
    }
}
