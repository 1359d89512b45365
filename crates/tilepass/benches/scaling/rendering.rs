//! Ten times the triangles, draws, pixels and frames, with no checks.

#[allow(dead_code)]
#[path = "../../tests/rendering/kit.rs"]
mod kit;

use std::time::Instant;

use kit::*;

use crate::measure::{median_times, resident_megabytes};

#[derive(Clone, Copy)]
struct Load {
    /// Of a mesh of 2,048 triangles that fills the screen, in one draw.
    instances: u32,
    /// Of two small triangles each.
    draws: u32,
    size: [u32; 2],
    frames: u32,
}

const ROUNDS: usize = 21;
const BASE: Load = Load { instances: 1, draws: 0, size: [1280, 720], frames: 1 };

struct Scene {
    gpu: Gpu,
    load: Load,
    targets: [Texture; 2],
    mesh: Draw<'static>,
}

impl Scene {
    fn new(load: Load, cells: [u32; 2]) -> Scene {
        let mut gpu = Gpu::with(&DeviceDesc::default());
        let desc = |format| ResourceDesc::texture_2d(format, load.size[0], load.size[1]);
        let targets = [Format::R8G8B8A8Unorm, Format::D32Float]
            .map(|format| gpu.texture(desc(format), TargetViewDesc::default()));
        let cell = |n: u32| Rect::at(n % 32 * cells[0], n / 32 * cells[1], cells[0], cells[1]);
        let mesh = Draw {
            shaders: &["ps_value"],
            ..Draw::of((0..1024).flat_map(|n| rectangle(cell(n), 0.5)).collect(), ZERO)
        };
        Scene {
            gpu,
            load,
            targets,
            mesh: mesh.with(|state| state.depth_stencil = DepthStencilState::depth(ComparisonFunc::LessEqual)),
        }
    }

    fn milliseconds(&mut self) -> f64 {
        let Scene { gpu, load, targets: [colour, depth], mesh } = self;
        let start = Instant::now();
        for _ in 0..load.frames {
            let depth = (&*depth, BeginningAccess::clear_depth_stencil(1.0, 0), EndingAccess::Discard);
            gpu.begin(
                &[(colour, clear(BLUE), STORE)],
                Some((depth, BeginningAccess::NoAccess, EndingAccess::NoAccess)),
                RenderPassFlags::empty(),
            );
            gpu.list.set_viewports(&[Viewport::new(load.size[0], load.size[1])]);
            gpu.list.set_scissor_rects(&[Rect::sized(load.size[0], load.size[1])]);
            gpu.prepare(mesh);
            gpu.list.draw(0..6 * 1024, 0..load.instances);
            for draw in 0..load.draws {
                gpu.list.set_root_constants(BindPoint::Graphics, 0, 0, &[draw]);
                gpu.list.draw(draw % 1024 * 6..draw % 1024 * 6 + 6, 0..1);
            }
            gpu.list.end_render_pass();
            gpu.submit();
        }
        start.elapsed().as_secs_f64() * 1e3
    }
}

pub fn run() {
    let cases = [
        (
            "triangles",
            [1, 1],
            [Load { instances: 500, size: [320, 180], ..BASE }, Load { instances: 5000, size: [320, 180], ..BASE }],
        ),
        ("draws", [1, 1], [Load { draws: 40_000, ..BASE }, Load { draws: 400_000, ..BASE }]),
        ("pixels", [4, 2], [BASE, Load { size: [4048, 2277], ..BASE }]),
        ("frames", [4, 2], [Load { frames: 10, ..BASE }, Load { frames: 100, ..BASE }]),
    ];
    for (name, cells, loads) in cases {
        let mut added = Vec::new();
        let mut scenes = loads.map(|load| {
            let before = resident_megabytes();
            let mut scene = Scene::new(load, cells);
            scene.milliseconds();
            added.push(resident_megabytes() - before);
            scene
        });
        let [small, large] = &mut scenes;
        let (small, large) = median_times(ROUNDS, || small.milliseconds(), || large.milliseconds());
        println!(
            "{name:<10}{small:>8.1} ms to{large:>8.1}: {:>4.1} times; adds {:.0} MB, then {:.0}",
            large / small,
            added[0],
            added[1]
        );
    }
}
