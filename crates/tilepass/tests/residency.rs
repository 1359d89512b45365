//! Samples that stay on the tile take no memory. This is the only test in its process, whose pages it counts.
#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "rendering/kit.rs"]
mod kit;

use kit::*;

fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    1024 * line.trim().trim_end_matches(" kB").parse::<u64>().unwrap()
}

/// What a full-screen 4x pass adds, once the workers and the resolve's destination have their memory.
fn growth(check: Check, ending: EndingAccess, preserve_source: bool) -> u64 {
    let mut desc = DeviceDesc::default().with_check(check);
    desc.render.threads = 2;
    let mut gpu = Gpu::with(&desc);
    let texture = |gpu: &mut Gpu, format, samples| {
        gpu.texture(ResourceDesc::texture_2d(format, 1920, 1080).with_samples(samples), TargetViewDesc::default())
    };
    let resolved = texture(&mut gpu, Format::R8G8B8A8Unorm, 1);
    gpu.transition(&resolved, ResourceStates::RESOLVE_DEST);
    let mut before = 0;
    let mut alive = Vec::new();
    for _ in 0..2 {
        before = resident_bytes();
        let samples = texture(&mut gpu, Format::R8G8B8A8Unorm, 4);
        let depth = texture(&mut gpu, Format::D32Float, 4);
        let resolve = Resolve { preserve_source, ..Resolve::average(&samples.resource, &resolved.resource) };
        let accesses = (
            (&depth, BeginningAccess::clear_depth_stencil(1.0, 0), ending.clone()),
            BeginningAccess::NoAccess,
            EndingAccess::NoAccess,
        );
        gpu.list.set_viewports(&[Viewport::new(1920, 1080)]);
        gpu.list.set_scissor_rects(&[Rect::sized(1920, 1080)]);
        gpu.begin(&[(&samples, clear(RED), EndingAccess::Resolve(resolve))], Some(accesses), RenderPassFlags::empty());
        gpu.finish_pass(&[
            Draw::rect(WHOLE, GREEN).with(|state| state.depth_stencil = DepthStencilState::depth(ComparisonFunc::Less))
        ]);
        gpu.submit();
        alive.push([samples, depth]);
    }
    resident_bytes().saturating_sub(before)
}

#[test]
fn cleared_resolved_and_discarded_samples_are_never_resident() {
    const SAMPLE_BYTES: u64 = 2 * 1920 * 1080 * 4 * 4;
    for check in [Check::Off, Check::All] {
        let added = growth(check, EndingAccess::Discard, false);
        assert!(added < SAMPLE_BYTES / 50, "{added} bytes with checking {check}");
    }
    // Storing them shows that the measure would see it.
    assert!(growth(Check::Off, STORE, true) > SAMPLE_BYTES * 9 / 10);
}
