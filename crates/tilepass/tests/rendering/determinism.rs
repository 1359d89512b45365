//! One busy frame gives the same bits however the work is cut up.

use crate::kit::*;

fn triangles(random: &mut fastrand::Rng, count: usize, size: f32) -> Vec<Vertex> {
    let mut vertices = Vec::new();
    for _ in 0..count {
        let centre = [WIDTH, HEIGHT].map(|size| size as f32 * random.f32());
        for _ in 0..3 {
            let [x, y] = centre.map(|centre| centre + size * (random.f32() - 0.5));
            let [position, value] = vertex(x, y, 1.2 * random.f32() - 0.1, [(); 4].map(|()| random.f32()));
            let w = 0.5 + random.f32();
            vertices.push([position.map(|part| part * w), value]);
        }
    }
    vertices
}

/// Every picture of a frame with textures, blending, discards, stencil, lines, a local pass and resolves.
fn frame(desc: &DeviceDesc, bytecode: &'static str, samples: u32) -> Vec<Image> {
    let mut gpu = Gpu::with(desc);
    let mut random = fastrand::Rng::with_seed(9);
    gpu.bytecode = bytecode;
    let mut draw = |shaders, count, size| Draw { shaders, ..Draw::of(triangles(&mut random, count, size), ZERO) };
    let texture = gpu.target(Format::R8G8B8A8Unorm, 1);
    let local = gpu.target(Format::R11G11B10Float, 1);
    let usage = LocalUsage::Srv;
    let border = [0; 2];
    gpu.pass(
        &[(&local, clear(BLUE), EndingAccess::PreserveLocal { usage, border })],
        &[draw(&["ps_value"], 300, 40.0)],
    );
    let copy = Draw { image: Some(&local), ..draw(&["ps_load"], 40, 300.0) };
    gpu.pass(
        &[
            (&local, BeginningAccess::PreserveLocal { usage, border }, EndingAccess::Discard),
            (&texture, clear(RED), STORE),
        ],
        &[copy],
    );
    gpu.transition(&texture, ResourceStates::PIXEL_SHADER_RESOURCE);

    let [target, resolved] = [samples, 1].map(|samples| gpu.target(Format::R16G16B16A16Float, samples));
    let [depth, resolved_depth] = [samples, 1].map(|samples| gpu.target(Format::D24UnormS8Uint, samples));
    let ending = |source: &Texture, destination: &Texture, plane, mode| match samples {
        1 => STORE,
        _ => EndingAccess::Resolve(Resolve {
            subresources: vec![ResolveSubresource { source: plane, destination: plane, ..Default::default() }],
            mode,
            ..Resolve::average(&source.resource, &destination.resource)
        }),
    };
    gpu.transition(&resolved, ResourceStates::RESOLVE_DEST);
    gpu.transition(&resolved_depth, ResourceStates::RESOLVE_DEST);
    let cleared = BeginningAccess::clear_depth_stencil(1.0, 0);
    let depth_stencil = (
        (&depth, cleared, ending(&depth, &resolved_depth, 0, ResolveMode::Min)),
        cleared,
        ending(&depth, &resolved_depth, 1, ResolveMode::Max),
    );
    gpu.begin(
        &[(&target, clear(GREEN), ending(&target, &resolved, 0, ResolveMode::Average))],
        Some(depth_stencil),
        RenderPassFlags::empty(),
    );
    let draws = [
        Draw { image: Some(&texture), ..draw(&["ps_textured"], 30, 500.0) },
        draw(&["ps_centroid"], 9000, 3.0),
        draw(&["ps_discard_odd_columns"], 50, 60.0),
        draw(&["ps_sample"], 20, 50.0).with(|state| {
            state.depth_stencil.stencil = Some([StencilFace::new(ComparisonFunc::Always, StencilOp::Incr); 2])
        }),
        draw(&["ps_linear"], 500, 25.0)
            .with(|state| state.blend = TargetBlend::add(Blend::SrcAlpha, Blend::InvSrcAlpha).into()),
        Draw { topology: Topology::LineStrip, ..draw(&["ps_value"], 10, 50.0) },
        draw(&["ps_value"], 3, 1.0e6).added(),
    ];
    gpu.finish_pass(&draws.map(|draw| {
        draw.with(|state| {
            state.depth_stencil = DepthStencilState {
                stencil: state.depth_stencil.stencil,
                ..DepthStencilState::depth(ComparisonFunc::Less)
            }
        })
    }));
    let (colour, depth) = if samples == 1 { (&target, &depth) } else { (&resolved, &resolved_depth) };
    vec![gpu.read(colour, 0), gpu.read(depth, 0), gpu.read(depth, 1)]
}

#[test]
fn threads_tiles_bins_simd_and_checking_change_no_bit() {
    for samples in [1, 4, 16] {
        let mut desc = DeviceDesc::default();
        desc.render.threads = 1;
        let reference = frame(&desc, "dxbc", samples);
        let mut colours: Vec<_> = reference[0].texels.iter().map(|texel| texel.map(f64::to_bits)).collect();
        colours.dedup();
        assert!(colours.len() as u64 > WHOLE.area() / 2, "the frame is too plain to show anything");
        for simd in SimdLevel::available() {
            for (threads, tile_bytes, bin_bytes, check) in
                [(2, 0, usize::MAX, Check::Off), (5, 40 << 10, 0, Check::All), (3, usize::MAX, 100 << 10, Check::Off)]
            {
                let mut desc = DeviceDesc::default().with_check(check);
                (desc.render.simd, desc.render.threads, desc.render.tile_bytes, desc.render.bin_bytes) =
                    (simd, threads, tile_bytes, bin_bytes);
                assert!(frame(&desc, "dxbc", samples) == reference, "{samples}x differs with {:?}", desc.render);
            }
        }
    }
}

#[test]
fn dxil_draws_what_dxbc_does() {
    let [dxbc, dxil] = ["dxbc", "dxil"].map(|bytecode| frame(&DeviceDesc::default(), bytecode, 4));
    assert!(dxbc == dxil);
}
