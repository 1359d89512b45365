//! Inside a pass, suspend and resume, and local passes.

use crate::kit::*;

fn from_tile(usage: LocalUsage, border: u32) -> BeginningAccess {
    BeginningAccess::PreserveLocal { usage, border: [border; 2] }
}

fn on_tile(usage: LocalUsage, border: u32) -> EndingAccess {
    EndingAccess::PreserveLocal { usage, border: [border; 2] }
}

/// Begins a pass with only a depth plane.
fn begin_depth(
    g: &mut Gpu,
    view: CpuDescriptorHandle,
    depth_beginning: BeginningAccess,
    depth_ending: EndingAccess,
    flags: RenderPassFlags,
) {
    let stencil_beginning = BeginningAccess::NoAccess;
    let stencil_ending = EndingAccess::NoAccess;
    let depth = PassDepthStencil { view, depth_beginning, depth_ending, stencil_beginning, stencil_ending };
    g.list.begin_render_pass(&[], Some(&depth), flags);
}

fn read_only(g: &mut Gpu, depth: &Resource) -> CpuDescriptorHandle {
    g.view_as(depth, TargetViewDesc { read_only: ReadOnly::DEPTH, ..Default::default() })
}

fn clear_another(g: &mut Gpu) {
    let other = g.new_view(RGBA, 1);
    g.list.clear_render_target_view(other, [0.0; 4], &[]);
}

fn begin_plain(g: &mut Gpu, flags: RenderPassFlags) {
    let view = g.new_view(RGBA, 1);
    g.begin(view, CLEAR, STORE, flags);
}

/// Two passes on one target, with something between them.
fn two_passes(
    g: &mut Gpu,
    first: (EndingAccess, RenderPassFlags),
    between: impl FnOnce(&mut Gpu),
    second: (BeginningAccess, RenderPassFlags),
) {
    let view = g.new_view(RGBA, 1);
    g.pass(view, CLEAR, first.0, first.1);
    between(g);
    g.pass(view, second.0, STORE, second.1);
}

use LocalUsage::{Render, Srv};

cases! {
    PassOnWrongList 1170 |g, bad| {
        g.switch_to(pick(bad, CommandListType::Compute, CommandListType::Direct));
        begin_plain(g, PLAIN);
        g.list.end_render_pass();
    };
    NestedPass 1204 |g, bad| {
        begin_plain(g, PLAIN);
        if !bad {
            g.list.end_render_pass();
        }
        begin_plain(g, PLAIN);
        g.list.end_render_pass();
    };
    EndWithoutBegin 1205 |g, bad| {
        if !bad {
            begin_plain(g, PLAIN);
        }
        g.list.end_render_pass();
    };
    CloseInsidePass 1206 |g, bad| {
        begin_plain(g, PLAIN);
        if !bad {
            g.list.end_render_pass();
        }
    };
    CallInsidePass 1203 |g, bad| {
        begin_plain(g, PLAIN);
        if bad {
            clear_another(g);
        }
        g.list.end_render_pass();
        clear_another(g);
    };
    BarrierInsidePass 1202 |g, bad| {
        let bound = g.target(RGBA, 1);
        let other = g.target(RGBA, 1);
        let view = g.view(&bound);
        g.begin(view, CLEAR, STORE, PLAIN);
        g.transition(pick(bad, &bound, &other), S::RENDER_TARGET, S::PIXEL_SHADER_RESOURCE);
        g.list.end_render_pass();
    };
    ReadOfPassOutput 1170 |g, bad| {
        let written = g.buffer();
        let other = g.buffer();
        begin_plain(g, RenderPassFlags::ALLOW_UAV_WRITES);
        g.set_up(|desc| desc.pixel_shader = PS_WRITE);
        g.list.set_root_unordered_access_view(Graphics, UAV, written.gpu_address());
        g.draw();
        g.transition(&written, S::UNORDERED_ACCESS, S::PIXEL_SHADER_RESOURCE);
        g.set_up(|desc| desc.pixel_shader = PS_BYTES);
        g.list.set_root_shader_resource_view(Graphics, SRV, pick(bad, written, other).gpu_address());
        g.draw();
        g.list.end_render_pass();
    };
    MismatchedNoAccess 1213 |g, bad| {
        let view = g.new_view(RGBA, 1);
        g.pass(view, BeginningAccess::NoAccess, pick(bad, STORE, EndingAccess::NoAccess), PLAIN);
    };
    DrawOnNoAccessPlane 1213 |g, bad| {
        let view = g.new_view(DEPTH, 1);
        begin_depth(g, view, CLEAR, STORE, PLAIN);
        g.set_up(|desc| {
            let stencil = bad.then_some([StencilFace::new(ComparisonFunc::Equal, StencilOp::Keep); 2]);
            desc.depth_stencil = DepthStencilState { stencil, ..DepthStencilState::depth(ComparisonFunc::Less) };
            desc.depth_stencil_format = DEPTH;
        });
        g.draw();
        g.list.end_render_pass();
    };
    UavWritesWithoutFlag 1170 |g, bad| {
        let written = g.buffer();
        begin_plain(g, pick(bad, PLAIN, RenderPassFlags::ALLOW_UAV_WRITES));
        g.set_up(|desc| desc.pixel_shader = PS_WRITE);
        g.list.set_root_unordered_access_view(Graphics, UAV, written.gpu_address());
        g.draw();
        g.list.end_render_pass();
    };
    ReadOnlyViewWithoutFlag 1170 |g, bad| {
        let depth = g.target(DEPTH, 1);
        let view = read_only(g, &depth);
        begin_depth(g, view, LOAD, STORE, pick(bad, PLAIN, RenderPassFlags::BIND_READ_ONLY_DEPTH));
        g.list.end_render_pass();
    };
    DrawWithoutTargetsAfterPass 1170 |g, bad| {
        let view = g.new_view(RGBA, 1);
        g.set_up(|_| {});
        g.pass(view, CLEAR, STORE, PLAIN);
        if !bad {
            g.list.set_render_targets(&[view], None);
        }
        g.draw();
    };
    WorkWhileSuspended 1207 |g, bad| two_passes(g, (STORE, SUSPENDING), |g| if bad { clear_another(g) } else { g.next_list() }, (LOAD, RESUMING));
    MismatchedResume 1208 |g, bad| {
        begin_plain(g, SUSPENDING);
        g.list.end_render_pass();
        if !bad {
            g.next_list();
        }
        begin_plain(g, RESUMING);
        g.list.end_render_pass();
    };
    ResumeWithoutSuspend 1209 |g, bad| two_passes(g, (STORE, pick(bad, PLAIN, SUSPENDING)), |_| {}, (LOAD, RESUMING));
    SuspendNeverResumed 1210 |g, bad| two_passes(g, (STORE, SUSPENDING), pick(bad, Gpu::submit as fn(&mut Gpu), Gpu::next_list), (LOAD, RESUMING));
    ListEndsOnTile 1372 |g, bad| two_passes(g, (on_tile(Render, 0), pick(bad, PLAIN, SUSPENDING)), Gpu::next_list, (from_tile(Render, 0), RESUMING));
    ListStartsOnTile 1373 |g, bad| two_passes(g, (on_tile(Render, 0), SUSPENDING), Gpu::next_list, (from_tile(Render, 0), pick(bad, PLAIN, RESUMING)));
    LocalAccessNotMatched 1374 |g, bad| two_passes(g, (on_tile(Render, 0), PLAIN), |_| {}, (from_tile(pick(bad, Srv, Render), 0), PLAIN));
    LocalBordersDiffer 1375 |g, bad| two_passes(g, (on_tile(Srv, 1), PLAIN), |_| {}, (from_tile(Srv, pick(bad, 2, 1)), PLAIN));
    LocalRenderWithBorder 1376 |g, bad| two_passes(g, (on_tile(Render, bad.into()), PLAIN), |_| {}, (from_tile(Render, bad.into()), PLAIN));
    LocalDepthStencil 1377 |g, bad| {
        let depth = g.target(DEPTH, 1);
        let writable = g.view(&depth);
        let read_only = read_only(g, &depth);
        begin_depth(g, writable, CLEAR, on_tile(Srv, 0), PLAIN);
        g.list.end_render_pass();
        begin_depth(g, pick(bad, writable, read_only), from_tile(Srv, 0), STORE, RenderPassFlags::BIND_READ_ONLY_DEPTH);
        g.list.end_render_pass();
    };
    WorkBetweenLocalPasses 1374 |g, bad| {
        let other = g.texture();
        let between = |g: &mut Gpu| if bad { clear_another(g) } else { g.transition(&other, S::COMMON, S::COPY_DEST) };
        two_passes(g, (on_tile(Render, 0), PLAIN), between, (from_tile(Render, 0), PLAIN));
    };
    LocalDispatchCooperates 1170 |g, bad| {
        let view = g.new_view(RGBA, 1);
        g.pass(view, CLEAR, on_tile(Srv, 0), PLAIN);
        g.begin(view, from_tile(Srv, 0), STORE, PLAIN);
        g.set_up_compute(pick(bad, CS_TOGETHER, CS_WRITE));
        g.list.dispatch([1; 3]);
        g.list.end_render_pass();
    };
}

#[test]
fn each_forbidden_call_removes_the_list_even_unchecked() {
    let calls: [fn(&mut Gpu, &Resource, &Resource); 13] = [
        |g, _, _| clear_another(g),
        |g, _, _| g.list.clear_depth_stencil_view(g.heaps[3].cpu_handle(0), Some(0.0), None, &[]),
        |g, a, _| g.list.clear_unordered_access_view(g.heaps[0].cpu_handle(0), a, UavClearValue::Uint([0; 4]), &[]),
        |g, _, _| g.list.clear_state(None),
        |g, a, b| g.list.copy_resource(a, b),
        |g, a, b| g.list.copy_buffer_region(a, 0, b, 0, 4),
        |g, a, b| g.list.atomic_copy_buffer(a, 0, b, 0, 4),
        |g, a, b| {
            g.list.copy_texture_region(CopyLocation::Subresource(a, 0), [0; 3], CopyLocation::Subresource(b, 0), None)
        },
        |g, a, _| g.list.discard_resource(a, None),
        |g, _, _| g.list.dispatch([1; 3]),
        |g, _, _| g.list.set_render_targets(&[], None),
        |g, a, b| g.list.resolve_subresource(a, 0, b, 0, RGBA),
        |g, _, _| g.list.clear_protected_resource_session(),
    ];
    for (index, call) in calls.into_iter().enumerate() {
        let g = &mut Gpu::new(Check::Off);
        let a = g.buffer();
        let b = g.buffer();
        begin_plain(g, PLAIN);
        call(g, &a, &b);
        g.list.end_render_pass();
        assert_eq!(g.list.close().unwrap_err().rule(), Some(Rule::CallInsidePass), "call {index}");
    }
}

#[test]
fn a_write_that_no_thread_made_is_no_output_of_the_pass() {
    let messages = Gpu::run(|g| {
        let written = g.buffer();
        begin_plain(g, RenderPassFlags::ALLOW_UAV_WRITES);
        g.set_up(|desc| desc.pixel_shader = PS_WRITE);
        g.list.set_root_unordered_access_view(Graphics, UAV, written.gpu_address());
        // Two vertices make no triangle.
        g.list.draw(0..2, 0..1);
        g.transition(&written, S::UNORDERED_ACCESS, S::PIXEL_SHADER_RESOURCE);
        g.set_up(|desc| desc.pixel_shader = PS_BYTES);
        g.list.set_root_shader_resource_view(Graphics, SRV, written.gpu_address());
        g.draw();
        g.list.end_render_pass();
    });
    assert!(messages.is_empty(), "{messages:?}");
}

#[test]
fn a_pass_that_reads_one_surface_locally_dispatches_though_another_stays_a_target() {
    for (usage, expected) in [(LocalUsage::Srv, &[][..]), (LocalUsage::Render, &[1203])] {
        let messages = Gpu::run(|g| {
            let surfaces = [LocalUsage::Render, usage].map(|usage| (g.new_view(RGBA, 1), usage));
            let first = surfaces.map(|(view, usage)| PassTarget { view, beginning: CLEAR, ending: on_tile(usage, 0) });
            let second =
                surfaces.map(|(view, usage)| PassTarget { view, beginning: from_tile(usage, 0), ending: STORE });
            g.list.begin_render_pass(&first, None, PLAIN);
            g.list.end_render_pass();
            g.list.begin_render_pass(&second, None, PLAIN);
            g.set_up_compute(CS_WRITE);
            g.list.dispatch([1; 3]);
            g.list.end_render_pass();
        });
        assert_eq!(Vec::from_iter(messages.iter().map(|message| message.id)), expected);
    }
}

#[test]
fn a_pass_may_read_bytes_of_a_view_that_it_has_not_written() {
    let messages = Gpu::run(|g| {
        let buffer = g.resource(
            ResourceDesc::buffer(64).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS),
            BarrierLayout::Undefined,
        );
        begin_plain(g, RenderPassFlags::ALLOW_UAV_WRITES);
        g.set_up(|desc| desc.pixel_shader = PS_WRITE);
        g.list.set_root_unordered_access_view(Graphics, UAV, buffer.gpu_address());
        g.draw();
        g.srv(&buffer, ViewDesc::Buffer { layout: BufferLayout::Raw, first_element: 0, elements: 16 });
        g.set_up(|desc| desc.pixel_shader = PS_SECOND_WORD);
        g.set_table();
        g.draw();
        g.list.end_render_pass();
    });
    assert_eq!(messages, []);
}

#[test]
fn a_pass_does_not_clear_a_read_only_plane() {
    for (beginning, expected) in [(LOAD, &[][..]), (CLEAR, &[Rule::ClearDepthStencil])] {
        let broken = rules_broken(|g| {
            let depth = g.target(DEPTH, 1);
            let view = read_only(g, &depth);
            begin_depth(g, view, beginning, STORE, RenderPassFlags::BIND_READ_ONLY_DEPTH);
            g.list.end_render_pass();
        });
        assert_eq!(broken, expected);
    }
}
