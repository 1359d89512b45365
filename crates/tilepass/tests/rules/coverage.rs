//! Conservative rasterisation, view instancing, dynamic state and shading-rate images.

use crate::kit::*;

fn conservative(g: &mut Gpu, change: impl FnOnce(&mut GraphicsPipelineDesc<'static>)) {
    _ = g.try_extended(|desc, extras| {
        extras.is_conservative = true;
        change(desc);
    });
}

fn with_views(g: &mut Gpu, count: usize, viewport: u32) {
    _ = g.try_extended(|_, extras| extras.views = vec![ViewInstanceLocation { viewport, slice: 0 }; count]);
}

fn set_pipeline(g: &mut Gpu, has_dynamic_depth_bias: bool, has_dynamic_strip_cut: bool) {
    let pipeline = g.try_extended(|_, extras| {
        extras.has_dynamic_depth_bias = has_dynamic_depth_bias;
        extras.has_dynamic_strip_cut = has_dynamic_strip_cut;
    });
    let pipeline = g.keep(pipeline.unwrap());
    g.list.set_pipeline_state(&pipeline);
}

/// Sets an image whose description is changed if `bad` is true.
fn set_image(g: &mut Gpu, bad: bool, change: impl FnOnce(&mut ResourceDesc)) {
    let mut desc = ResourceDesc::texture_2d(R8Uint, 2, 2);
    if bad {
        change(&mut desc);
    }
    let image = g.resource(desc, S::COMMON);
    g.list.set_shading_rate_image(Some(&image));
}

cases! {
    ConservativeTopology 647 |g, bad| {
        conservative(g, |desc| desc.topology_type = pick(bad, TopologyType::Line, TopologyType::Triangle))
    };
    ViewInstancing 1096 |g, bad| with_views(g, pick(bad, 5, 4), 15);
    DepthBiasNotDynamic 1366 |g, bad| {
        set_pipeline(g, !bad, true);
        g.list.set_depth_bias(DepthBias::default())
    };
    DepthBiasWithoutPipeline 1367 |g, bad| {
        (!bad).then(|| set_pipeline(g, true, false));
        g.list.set_depth_bias(DepthBias::default())
    };
    StripCutNotDynamic 1368 |g, bad| {
        set_pipeline(g, true, !bad);
        g.list.set_strip_cut(Some(0xffff))
    };
    StripCutWithoutPipeline 1369 |g, bad| {
        (!bad).then(|| set_pipeline(g, false, true));
        g.list.set_strip_cut(None)
    };
    RateImageDimension 1339 |g, bad| set_image(g, bad, |desc| desc.dimension = ResourceDimension::Texture3D);
    RateImageFormat 1238 |g, bad| set_image(g, bad, |desc| desc.format = R8Unorm);
    RateImageSlices 1239 |g, bad| set_image(g, bad, |desc| desc.depth_or_array_size = 2);
    RateImageMips 1240 |g, bad| set_image(g, bad, |desc| desc.mip_levels = 2);
    RateImageSamples 1241 |g, bad| set_image(g, bad, |desc| *desc = target_desc(R8Uint).with_samples(4));
}

#[test]
fn wireframes_are_not_conservative_and_views_name_viewports_that_exist() {
    let wireframe = |g: &mut Gpu| conservative(g, |desc| desc.rasterizer.fill_mode = FillMode::Wireframe);
    assert_eq!(rules_broken(wireframe), [Rule::ConservativeTopology]);
    assert_eq!(rules_broken(|g| with_views(g, 1, 16)), [Rule::ViewInstancing]);
}

#[test]
fn a_draw_needs_its_shading_rate_image_in_the_state_for_one() {
    let draw_in = |state: S| {
        rules_broken(|g| {
            let image = g.resource(ResourceDesc::texture_2d(R8Uint, 2, 2), state);
            g.set_up_with_target(PS_WHITE);
            g.list.set_shading_rate(ShadingRate::Rate2x2, [ShadingRateCombiner::Max; 2]);
            g.list.set_shading_rate_image(Some(&image));
            g.draw();
        })
    };
    assert_eq!(draw_in(S::SHADING_RATE_SOURCE), []);
    assert_eq!(draw_in(S::COPY_DEST), [Rule::WrongState]);
}
