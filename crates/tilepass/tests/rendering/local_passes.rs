//! Passes that keep their surfaces on the tile.

use crate::kit::*;

fn local(usage: LocalUsage, border: u32) -> (EndingAccess, BeginningAccess) {
    let border = [border; 2];
    (EndingAccess::PreserveLocal { usage, border }, BeginningAccess::PreserveLocal { usage, border })
}

/// With marks and without, since local surfaces are reached differently.
fn gpus() -> [Gpu; 2] {
    [Check::Rules, Check::All].map(|check| Gpu::with(&DeviceDesc::default().with_check(check)))
}

#[test]
fn local_render_lets_targets_change_order() {
    for mut gpu in gpus() {
        let [a, b] = [(); 2].map(|()| gpu.target(FLOATS, 4));
        let (keep, take) = local(LocalUsage::Render, 0);
        gpu.pass(&[(&a, clear(RED), keep.clone()), (&b, clear(BLUE), keep)], &[Draw::rect(PATCH, GREEN)]);
        gpu.pass(&[(&b, take, STORE), (&a, take, STORE)], &[Draw::rect(PATCH, RED).added()]);
        gpu.read_samples(&a)[3].assert_box("first", PATCH, GREEN, RED);
        gpu.read_samples(&b)[3].assert_box("second", PATCH, [1.0, 0.0, 1.0, 2.0], BLUE);
    }
}

#[test]
fn local_srv_reads_its_own_pixel_or_its_border() {
    for mut gpu in gpus() {
        for border in [0, 3] {
            let [source, lit] = [(); 2].map(|()| gpu.target(Format::R16G16B16A16Float, 1));
            let (keep, take) = local(LocalUsage::Srv, border);
            gpu.pass(&[(&source, clear(RED), keep)], &[Draw::rect(PATCH, GREEN)]);
            let light = Draw {
                shaders: &["ps_load"],
                image: Some(&source),
                integers: [border; 4],
                ..Draw::rect(Rect::sized(WIDTH - 3, HEIGHT - 3), BLUE)
            };
            gpu.pass(&[(&source, take, EndingAccess::Discard), (&lit, clear(ZERO), STORE)], &[light]);
            gpu.read(&lit, 0).assert_near(&format!("border {border}"), 0.0, |x, y| {
                (x < WIDTH - 3 && y < HEIGHT - 3).then_some(if inside(PATCH, x + border, y + border) {
                    [0, 1, 1, 2]
                } else {
                    [1, 0, 1, 2]
                })
            });
        }
    }
}

#[test]
fn local_uav_takes_draws_and_dispatches_in_order() {
    for mut gpu in gpus() {
        let desc = ResourceDesc::texture_2d(FLOATS, WIDTH, HEIGHT).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        let canvas = gpu.texture(desc, TargetViewDesc::default());
        let (to_uav, as_uav) = local(LocalUsage::Uav, 0);
        let (to_target, as_target) = local(LocalUsage::Render, 0);
        gpu.pass(&[(&canvas, clear([1.0; 4]), to_uav.clone())], &[]);
        gpu.pass(
            &[(&canvas, as_uav, to_uav)],
            &[Draw { shaders: &["ps_add_to_canvas"], canvas: Some(&canvas), ..Draw::rect(PATCH, [2.0; 4]) }],
        );
        let scaled = Rect::at(100, 50, 32, 24);
        gpu.list.set_scissor_rects(&[scaled]);
        gpu.begin(&[(&canvas, as_uav, to_target)], None, RenderPassFlags::empty());
        gpu.dispatch(
            &Draw {
                shaders: &["cs_scale_canvas"],
                canvas: Some(&canvas),
                integers: [100, 50, 0, 0],
                ..Draw::rect(WHOLE, [5.0; 4])
            },
            [4, 3, 1],
        );
        gpu.finish_pass(&[]);
        gpu.list.set_scissor_rects(&[WHOLE]);
        gpu.pass(&[(&canvas, as_target, STORE)], &[Draw::rect(WHOLE, [100.0; 4]).added()]);
        gpu.read(&canvas, 0).assert_is("canvas", |x, y| {
            [(1 + 2 * u32::from(inside(PATCH, x, y))) * if inside(scaled, x, y) { 5 } else { 1 } + 100; 4]
        });
    }
}

#[test]
fn a_resumed_pass_has_the_first_beginning_and_the_last_ending() {
    for mut gpu in gpus() {
        let target = gpu.target(FLOATS, 4);
        let resolved = gpu.target(FLOATS, 1);
        gpu.transition(&resolved, ResourceStates::RESOLVE_DEST);
        let accesses =
            [(&target, clear(RED), EndingAccess::Resolve(Resolve::average(&target.resource, &resolved.resource)))];
        for flags in [
            RenderPassFlags::SUSPENDING_PASS,
            RenderPassFlags::SUSPENDING_PASS | RenderPassFlags::RESUMING_PASS,
            RenderPassFlags::RESUMING_PASS,
        ] {
            gpu.begin(&accesses, None, flags);
            gpu.finish_pass(&[Draw::rect(PATCH, GREEN).added()]);
            gpu.next_list();
        }
        gpu.read(&resolved, 0).assert_box("resumed", PATCH, [1.0, 3.0, 0.0, 4.0], RED);
    }
}

/// Memory shows that nothing was stored: it still holds what it held before the chain.
#[test]
fn surfaces_of_a_chain_never_reach_memory() {
    let mut gpu = Gpu::new();
    let [source, lit] = [(); 2].map(|()| gpu.target(FLOATS, 1));
    let (keep, take) = local(LocalUsage::Srv, 0);
    gpu.pass(&[(&source, clear(BLUE), STORE)], &[]);
    gpu.begin(&[(&source, clear(RED), STORE)], None, RenderPassFlags::SUSPENDING_PASS);
    gpu.finish_pass(&[]);
    gpu.next_list();
    gpu.begin(&[(&source, LOAD, keep)], None, RenderPassFlags::RESUMING_PASS);
    gpu.finish_pass(&[Draw::rect(PATCH, GREEN)]);
    let light = Draw { shaders: &["ps_load"], image: Some(&source), ..Draw::rect(WHOLE, ZERO) };
    gpu.pass(&[(&source, take, EndingAccess::Discard), (&lit, BeginningAccess::Discard, STORE)], &[light]);
    gpu.read(&lit, 0).assert_box("lit", PATCH, GREEN, RED);
    gpu.read(&source, 0).assert_is("memory", |_, _| BLUE);
}
