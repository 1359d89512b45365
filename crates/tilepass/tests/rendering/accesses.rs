//! Every beginning with every ending, for colour, depth and stencil.

use crate::kit::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Begin {
    Discard,
    Preserve,
    Clear,
    NoAccess,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Discard,
    Preserve,
    Resolve,
    ResolveAndPreserve,
    NoAccess,
}

/// The legal pairs.
fn pairs(samples: u32) -> Vec<(Begin, End)> {
    let endings = [End::Discard, End::Preserve, End::Resolve, End::ResolveAndPreserve];
    let endings = &endings[..if samples > 1 { 4 } else { 2 }];
    let used = [Begin::Discard, Begin::Preserve, Begin::Clear]
        .into_iter()
        .flat_map(|begin| endings.iter().map(move |&end| (begin, end)));
    used.chain([(Begin::NoAccess, End::NoAccess)]).collect()
}

impl Begin {
    fn access(self, value: ClearValue) -> BeginningAccess {
        match self {
            Begin::Discard => BeginningAccess::Discard,
            Begin::Preserve => LOAD,
            Begin::Clear => BeginningAccess::Clear(value),
            Begin::NoAccess => BeginningAccess::NoAccess,
        }
    }

    /// What a pixel holds after a draw on the patch, where that is defined.
    fn result<T>(self, x: u32, y: u32, [old, cleared, drawn]: [T; 3]) -> Option<T> {
        match self {
            Begin::NoAccess => Some(old),
            _ if inside(PATCH, x, y) => Some(drawn),
            Begin::Discard => None,
            Begin::Preserve => Some(old),
            Begin::Clear => Some(cleared),
        }
    }
}

impl End {
    fn access(self, source: &Texture, destination: &Texture, plane: u32) -> EndingAccess {
        match self {
            End::Discard => EndingAccess::Discard,
            End::Preserve => STORE,
            End::NoAccess => EndingAccess::NoAccess,
            End::Resolve | End::ResolveAndPreserve => EndingAccess::Resolve(Resolve {
                subresources: vec![ResolveSubresource { source: plane, destination: plane, ..Default::default() }],
                mode: ResolveMode::Max,
                preserve_source: self == End::ResolveAndPreserve,
                ..Resolve::average(&source.resource, &destination.resource)
            }),
        }
    }

    fn keeps(self) -> bool {
        !matches!(self, End::Discard | End::Resolve)
    }

    fn resolves(self) -> bool {
        matches!(self, End::Resolve | End::ResolveAndPreserve)
    }
}

#[test]
fn colour_begins_and_ends_as_declared() {
    let mut gpu = Gpu::new();
    for samples in [1, 4] {
        for (begin, end) in pairs(samples) {
            let case = format!("{begin:?} to {end:?} at {samples}x");
            let [target, other] = [(); 2].map(|()| gpu.target(Format::R8G8B8A8Unorm, samples));
            let resolved = gpu.target(Format::R8G8B8A8Unorm, 1);
            gpu.pass(&[(&target, clear(RED), STORE)], &[]);
            gpu.transition(&resolved, ResourceStates::RESOLVE_DEST);
            let beginning = begin.access(ClearValue { color: BLUE, ..Default::default() });
            gpu.pass(
                &[(&target, beginning, end.access(&target, &resolved, 0)), (&other, clear(RED), STORE)],
                &[Draw::rect(PATCH, GREEN)],
            );

            let expected = |x, y| begin.result(x, y, [RED, BLUE, GREEN]);
            gpu.read(&resolved, 0).assert_near(
                &case,
                0.0,
                |x, y| if end.resolves() { expected(x, y) } else { Some(ZERO) },
            );
            if end.keeps() {
                gpu.read_samples(&target).iter().for_each(|image| image.assert_near(&case, 0.0, expected));
            }
            // The second target moves up to slot 0 when the first is not bound.
            gpu.read_samples(&other)[0].assert_box(
                &case,
                PATCH,
                if begin == Begin::NoAccess { GREEN } else { RED },
                RED,
            );
        }
    }
}

#[test]
fn depth_and_stencil_begin_and_end_apart() {
    let mut gpu = Gpu::new();
    for (format, samples) in
        [(Format::D24UnormS8Uint, 1), (Format::D32FloatS8X24Uint, 2), (Format::D16Unorm, 4), (Format::D32Float, 1)]
    {
        let stencil_pairs = if format.has_stencil() { pairs(samples) } else { vec![(Begin::NoAccess, End::NoAccess)] };
        for (depth, stencil) in
            pairs(samples).into_iter().flat_map(|depth| stencil_pairs.iter().map(move |&stencil| (depth, stencil)))
        {
            let case = format!("{format} at {samples}x, depth {depth:?}, stencil {stencil:?}");
            let target = gpu.target(format, samples);
            let resolved = gpu.target(format, 1);
            gpu.list.clear_depth_stencil_view(target.view, Some(0.25), format.has_stencil().then_some(1), &[]);
            gpu.submit();
            gpu.transition(&resolved, ResourceStates::RESOLVE_DEST);
            let value = ClearValue { depth: 0.75, stencil: 2, ..Default::default() };
            let endings = [depth.1.access(&target, &resolved, 0), stencil.1.access(&target, &resolved, 1)];
            gpu.begin(
                &[],
                Some((
                    (&target, depth.0.access(value), endings[0].clone()),
                    stencil.0.access(value),
                    endings[1].clone(),
                )),
                RenderPassFlags::empty(),
            );
            gpu.list.set_stencil_ref(3);
            gpu.finish_pass(&[Draw { shaders: &[], ..Draw::rect(PATCH, ZERO) }.with(|state| {
                state.depth_stencil = DepthStencilState {
                    depth_func: (depth.0 != Begin::NoAccess).then_some(ComparisonFunc::Always),
                    stencil: (stencil.0 != Begin::NoAccess)
                        .then_some([StencilFace::new(ComparisonFunc::Always, StencilOp::Replace); 2]),
                    ..DepthStencilState::depth(ComparisonFunc::Always)
                };
            })]);

            gpu.submit();

            let planes = [(depth, [[0.25], [0.75], [0.5]]), (stencil, [[1.0], [2.0], [3.0]])];
            for (plane, ((begin, end), values)) in (0..format.plane_count()).zip(planes) {
                let expected = |x, y| begin.result(x, y, values);
                if end.resolves() {
                    gpu.read(&resolved, plane).assert_near(&case, 1e-5, expected);
                }
                if end.keeps() {
                    read_plane(&mut gpu, &target, plane).assert_near(&case, 1e-5, expected);
                }
            }
        }
    }
}

/// The least of each pixel's samples.
fn read_plane(gpu: &mut Gpu, texture: &Texture, plane: u32) -> Image {
    if texture.resource.desc().samples == 1 {
        return gpu.read(texture, plane);
    }
    let least = gpu.target(texture.format, 1);
    gpu.transition(texture, ResourceStates::RESOLVE_SOURCE);
    gpu.transition(&least, ResourceStates::RESOLVE_DEST);
    let part = ResolveSubresource { source: plane, destination: plane, ..Default::default() };
    gpu.list.resolve_subresource_region(&least.resource, &texture.resource, &part, texture.format, ResolveMode::Min);
    gpu.read(&least, plane)
}

#[test]
fn accesses_cover_the_views_mip_and_slices_and_nothing_else() {
    let mut gpu = Gpu::new();
    let desc = ResourceDesc {
        mip_levels: 3,
        depth_or_array_size: 4,
        ..ResourceDesc::texture_2d(Format::R8G8B8A8Unorm, 2 * WIDTH, 2 * HEIGHT)
    };
    let target = gpu.texture(desc, TargetViewDesc { mip: 1, first_slice: 1, slices: 2, ..Default::default() });
    gpu.list.set_scissor_rects(&[PATCH]);
    gpu.pass(&[(&target, clear(RED), STORE)], &[Draw::rect(WHOLE, GREEN)]);
    for subresource in 0..12 {
        let (within, around) = match (subresource % 3, subresource / 3) {
            (1, 1) => (GREEN, RED),
            (1, 2) => (RED, RED),
            _ => (ZERO, ZERO),
        };
        gpu.read(&target, subresource).assert_box(&format!("subresource {subresource}"), PATCH, within, around);
    }
}

#[test]
fn clears_and_implicit_passes_keep_their_order() {
    let mut gpu = Gpu::new();
    let [first, second] = [(); 2].map(|()| gpu.target(Format::R16G16B16A16Float, 1));
    let corner = Rect::new(100, 60, 139, 75);
    gpu.list.clear_render_target_view(first.view, RED, &[]);
    gpu.list.clear_render_target_view(second.view, RED, &[]);
    gpu.set_targets(&[&first], None);
    gpu.draw(&Draw::rect(PATCH, GREEN));
    gpu.list.clear_render_target_view(first.view, BLUE, &[corner]);
    gpu.transition(&first, ResourceStates::PIXEL_SHADER_RESOURCE);
    gpu.set_targets(&[&second], None);
    gpu.draw(&Draw { shaders: &["ps_load"], image: Some(&first), ..Draw::rect(WHOLE, ZERO) }.added());
    gpu.read(&second, 0).assert_is("the sum", |x, y| match (inside(corner, x, y), inside(PATCH, x, y)) {
        (true, _) => [1, 0, 1, 2],
        (_, true) => [1, 1, 0, 2],
        _ => [2, 0, 0, 2],
    });
}

#[test]
fn a_discarded_region_leaves_the_rest_alone() {
    let mut desc = DeviceDesc::default().with_check(Check::Rules);
    desc.undefined = Some(Undefined::Zero);
    let mut gpu = Gpu::with(&desc);
    let target = gpu.target(Format::R8G8B8A8Unorm, 1);
    gpu.list.clear_render_target_view(target.view, RED, &[]);
    gpu.list.discard_resource(&target.resource, Some(DiscardRegion { subresources: 0..1, rects: &[PATCH] }));
    gpu.read(&target, 0).assert_box("discarded", PATCH, ZERO, RED);
}

#[test]
fn each_draw_reaches_the_slice_and_viewport_that_it_names() {
    let mut gpu = Gpu::new();
    let desc = ResourceDesc { depth_or_array_size: 3, ..ResourceDesc::texture_2d(FLOATS, WIDTH, HEIGHT) };
    let target = gpu.texture(desc, TargetViewDesc::default());
    let small = Viewport { left: 10.0, top: 20.0, ..Viewport::new(30, 40) };
    gpu.list.set_viewports(&[Viewport::new(WIDTH, HEIGHT), small]);
    gpu.list.set_scissor_rects(&[PATCH, WHOLE]);
    // A slice out of range means the first.
    let routes = [[2.0, 0.0, 0.0, 1.0], [1.0, 1.0, 0.0, 1.0], [7.0, 1.0, 0.0, 1.0]];
    let vertices =
        routes.iter().flat_map(|&route| rectangle(WHOLE, 0.5).into_iter().map(move |[at, _]| [at, route])).collect();
    gpu.pass(
        &[(&target, clear(ZERO), STORE)],
        &[Draw { shaders: &["vs_routed", "ps_flat"], ..Draw::of(vertices, ZERO) }],
    );
    for (slice, rect, value) in
        [(0, Rect::at(10, 20, 30, 40), routes[2]), (1, Rect::at(10, 20, 30, 40), routes[1]), (2, PATCH, routes[0])]
    {
        gpu.read(&target, slice).assert_box(&format!("slice {slice}"), rect, value, ZERO);
    }
}
