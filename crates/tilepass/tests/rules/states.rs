//! Resource states, enhanced barriers, initialisation and aliasing.

use crate::kit::*;
use tilepass::{BarrierAccess as A, BarrierLayout as L, BarrierSync as Y};

const READ: S = S::PIXEL_SHADER_RESOURCE;
const ANY: BarrierScope = BarrierScope { sync: Y::ALL, access: A::empty() };
const NONE: BarrierScope = BarrierScope { sync: Y::empty(), access: A::NO_ACCESS };

fn barrier(g: &mut Gpu, resource: &Resource, subresource: Option<u32>, [before, after]: [S; 2], split: BarrierSplit) {
    g.list.resource_barrier(&[ResourceBarrier::Transition { resource, subresource, before, after, split }]);
}

fn texture_to(g: &mut Gpu, after: S) {
    let texture = g.texture();
    g.transition(&texture, S::COMMON, after);
}

fn layouts(resource: &Resource, layout_before: L, layout_after: L) -> TextureBarrier<'_> {
    TextureBarrier {
        resource,
        subresources: SubresourceRange::All,
        before: ANY,
        after: ANY,
        layout_before,
        layout_after,
        discard: false,
    }
}

fn enhanced(g: &mut Gpu, barrier: TextureBarrier) {
    g.list.enhanced_barrier(&[EnhancedBarrier::Texture(barrier)]);
}

/// Takes a new texture from COMMON to COPY_DEST, with changes.
fn changed(g: &mut Gpu, change: impl FnOnce(&mut TextureBarrier)) {
    let texture = g.texture();
    let mut barrier = layouts(&texture, L::Common, L::CopyDest);
    change(&mut barrier);
    enhanced(g, barrier);
}

fn sample(g: &mut Gpu, texture: &Resource) {
    g.srv(texture, ViewDesc::default());
    g.set_up_with_target(PS_IMAGE);
    g.set_table();
    g.draw();
}

fn copy_into(g: &mut Gpu, texture: &Resource) {
    let source = g.texture();
    g.list.copy_resource(texture, &source);
}

/// A barrier that changes no layout.
fn flush(g: &mut Gpu, texture: &Resource, before: BarrierScope, after: BarrierScope) {
    enhanced(g, TextureBarrier { before, after, ..layouts(texture, L::Undefined, L::Undefined) });
}

fn only(access: A) -> BarrierScope {
    BarrierScope { access, ..ANY }
}

/// A texture in LAYOUT_COMMON that has just been copied into.
fn written(g: &mut Gpu) -> Resource {
    let texture = g.resource(ResourceDesc::texture_2d(RGBA, SIZE, SIZE), L::Common);
    copy_into(g, &texture);
    texture
}

fn draw_on(g: &mut Gpu, target: &Resource) {
    let view = g.view(target);
    g.set_up(|_| {});
    g.list.set_render_targets(&[view], None);
    g.draw();
}

fn activate(g: &mut Gpu, resource: &Resource) {
    g.list.resource_barrier(&[ResourceBarrier::Aliasing { before: None, after: Some(resource) }]);
}

cases! {
    TargetNotInitialised 1422 |g, bad| {
        let [target, _] = g.overlapping_targets();
        let view = g.view(&target);
        g.list.clear_render_target_view(view, [0.0; 4], &[Rect::sized(SIZE, pick(bad, SIZE - 1, SIZE))]);
    };
    InactiveResource 607 |g, bad| {
        let [first, second] = g.overlapping_targets();
        activate(g, &second);
        g.list.discard_resource(pick(bad, &first, &second), None);
    };
    WrongState 538 |g, bad| {
        let target = g.target(RGBA, 1);
        g.transition(&target, S::RENDER_TARGET, pick(bad, S::NON_PIXEL_SHADER_RESOURCE, READ));
        g.submit();
        sample(g, &target);
    };
    PresentState 538 |g, bad| {
        let mut chain = g.device.create_swap_chain(&target_desc(RGBA), 2, false).unwrap();
        g.transition(&chain.buffers()[usize::from(!bad)], S::COMMON, S::RENDER_TARGET);
        g.submit();
        chain.present(&g.queue, |_| {})
    };
    StateOnWrongQueue 538 |g, bad| {
        let source = g.resource(target_desc(RGBA), S::COPY_SOURCE | pick(bad, READ, S::NON_PIXEL_SHADER_RESOURCE));
        let destination = g.texture();
        g.switch_to(CommandListType::Compute);
        g.list.copy_resource(&destination, &source);
    };
    StateOnCopyQueue 1431 |g, bad| {
        let source = g.resource(target_desc(RGBA), pick(bad, S::COPY_SOURCE | READ, S::COMMON));
        let destination = g.texture();
        g.switch_to(CommandListType::Copy);
        g.list.copy_resource(&destination, &source);
    };
    WrongBackBuffer 907 |g, bad| {
        let mut chain = g.device.create_swap_chain(&target_desc(RGBA), 2, false).unwrap();
        chain.present(&g.queue, |_| {}).unwrap();
        copy_into(g, &chain.buffers()[usize::from(!bad)]);
        g.submit();
    };
    BeforeStateMismatch 527 |g, bad| {
        let target = g.target(RGBA, 1);
        g.transition(&target, pick(bad, S::COPY_DEST, S::RENDER_TARGET), READ);
    };
    BarrierSubresource 521 |g, bad| {
        let depth = g.target(DEPTH, 1);
        barrier(g, &depth, Some(pick(bad, 2, 1)), [S::DEPTH_WRITE, READ], BarrierSplit::Whole);
    };
    BarrierNeedsFlag 523 |g, bad| texture_to(g, pick(bad, S::RENDER_TARGET, S::COPY_DEST));
    BarrierDeniedState 524 |g, bad| {
        let flags = ResourceFlags::ALLOW_DEPTH_STENCIL | ResourceFlags::DENY_SHADER_RESOURCE;
        let depth = g.resource(target_desc(DEPTH).with_flags(flags), S::DEPTH_WRITE);
        g.transition(&depth, S::DEPTH_WRITE, S::DEPTH_READ | pick(bad, READ, S::COPY_SOURCE));
    };
    UavBarrierNeedsFlag 528 |g, bad| {
        let resource = if bad { g.texture() } else { g.buffer() };
        g.list.resource_barrier(&[ResourceBarrier::Uav(Some(&resource))]);
    };
    BarrierHalvesDiffer 957 |g, bad| {
        let texture = g.texture();
        barrier(g, &texture, None, [S::COMMON, READ], BarrierSplit::BeginOnly);
        barrier(g, &texture, None, [S::COMMON, pick(bad, S::COPY_DEST, READ)], BarrierSplit::EndOnly);
    };
    BarrierChangesNothing 525 |g, bad| texture_to(g, pick(bad, S::COMMON, READ));
    BarrierStateCombination 526 |g, bad| texture_to(g, READ | pick(bad, S::COPY_DEST, S::COPY_SOURCE));
    BarrierEndWithoutBegin 534 |g, bad| {
        let texture = g.texture();
        if !bad {
            barrier(g, &texture, None, [S::COMMON, READ], BarrierSplit::BeginOnly);
        }
        g.submit();
        barrier(g, &texture, None, [S::COMMON, READ], BarrierSplit::EndOnly);
    };
    BarrierWhileSplit 535 |g, bad| {
        let texture = g.texture();
        barrier(g, &texture, None, [S::COMMON, READ], BarrierSplit::BeginOnly);
        if !bad {
            barrier(g, &texture, None, [S::COMMON, READ], BarrierSplit::EndOnly);
        }
        sample(g, &texture);
    };
    BarrierOnWrongList 537 |g, bad| {
        g.switch_to(CommandListType::Compute);
        texture_to(g, pick(bad, READ, S::NON_PIXEL_SHADER_RESOURCE));
    };
    BarrierOnFixedHeap 741 |g, bad| {
        let buffer = g.on_heap(pick(bad, HeapType::Upload, HeapType::Default), ResourceDesc::buffer(4), S::GENERIC_READ);
        g.transition(&buffer, S::GENERIC_READ, S::COPY_DEST);
    };
    BarrierValues 1331 |g, bad| changed(g, |barrier| barrier.before = BarrierScope { access: pick(bad, A::COPY_SOURCE, A::NO_ACCESS), ..NONE });
    BarrierAccess 1332 |g, bad| changed(g, |barrier| barrier.after.access = pick(bad, A::COPY_SOURCE, A::COPY_DEST));
    BarrierSync 1333 |g, bad| changed(g, |barrier| barrier.after = BarrierScope { sync: pick(bad, Y::DRAW, Y::COPY), access: A::COPY_DEST });
    WrongLayout 1334 |g, bad| {
        let texture = g.texture();
        enhanced(g, layouts(&texture, L::Common, pick(bad, L::CopySource, L::ShaderResource)));
        sample(g, &texture);
    };
    LayoutOnWrongQueue 1334 |g, bad| {
        let texture = g.resource(target_desc(RGBA), pick(bad, L::CopyDest, L::Common));
        g.switch_to(CommandListType::Copy);
        copy_into(g, &texture);
    };
    AccessBeforeOmitsWrite 1332 |g, bad| {
        let texture = written(g);
        flush(g, &texture, only(pick(bad, A::COPY_SOURCE, A::COPY_DEST)), ANY);
    };
    UseAfterNoAccess 1332 |g, bad| {
        let texture = written(g);
        flush(g, &texture, ANY, only(pick(bad, A::NO_ACCESS, A::SHADER_RESOURCE)));
        sample(g, &texture);
    };
    ReadWithoutBarrier 1332 |g, bad| {
        let texture = written(g);
        let before = only(pick(bad, A::UNORDERED_ACCESS, A::COPY_DEST));
        g.list.enhanced_barrier(&[EnhancedBarrier::Global { before, after: ANY }]);
        sample(g, &texture);
    };
    UseBeforeSyncNone 1333 |g, bad| {
        let texture = written(g);
        if bad { g.next_list() } else { g.submit() }
        flush(g, &texture, NONE, ANY);
    };
    UseAfterSyncNone 1333 |g, bad| {
        let texture = written(g);
        flush(g, &texture, ANY, NONE);
        if bad { g.next_list() } else { g.submit() }
        sample(g, &texture);
    };
    BarrierRange 1336 |g, bad| changed(g, |barrier| barrier.subresources = SubresourceRange::Index(bad.into()));
    BarrierDimension 1337 |g, bad| {
        let resource = &if bad { g.texture() } else { g.buffer() };
        g.list.enhanced_barrier(&[EnhancedBarrier::Buffer { resource, before: ANY, after: ANY }]);
    };
    LegacyBarrierOnLayout 1350 |g, bad| {
        let texture = g.resource(target_desc(RGBA), L::RenderTarget);
        enhanced(g, layouts(&texture, L::RenderTarget, pick(bad, L::CopySource, L::Common)));
        g.transition(&texture, S::COMMON, READ);
    };
    EnhancedBarrierOnState 1351 |g, bad| {
        let target = g.target(RGBA, 1);
        g.transition(&target, S::RENDER_TARGET, pick(bad, READ, S::COMMON));
        enhanced(g, layouts(&target, L::Common, L::CopySource));
    };
}

#[test]
fn promotion_and_decay_follow_the_resource_and_the_queue() {
    type Program = fn(&mut Gpu, &Resource);
    let cases: [(&str, Program, &[Rule]); 6] = [
        ("a read decays", |g, t| (sample(g, t), g.submit(), copy_into(g, t)).0, &[]),
        (
            "but only at the end of a submission",
            |g, t| (sample(g, t), g.next_list(), copy_into(g, t)).0,
            &[Rule::WrongState],
        ),
        ("a write does not decay", |g, t| (copy_into(g, t), g.submit(), sample(g, t)).0, &[Rule::WrongState]),
        (
            "so a barrier starts from it",
            |g, t| (copy_into(g, t), g.transition(t, S::COMMON, READ)).0,
            &[Rule::BeforeStateMismatch],
        ),
        (
            "all decays on a copy queue",
            |g, t| {
                (
                    g.switch_to(CommandListType::Copy),
                    copy_into(g, t),
                    g.switch_to(CommandListType::Direct),
                    sample(g, t),
                )
                    .0
            },
            &[],
        ),
        ("nothing is promoted to a target", draw_on, &[Rule::WrongState]),
    ];
    for (name, program, expected) in cases {
        let broken = rules_broken(|g| {
            let texture = g.resource(target_desc(RGBA), S::COMMON);
            program(g, &texture);
        });
        assert_eq!(broken, expected, "{name}");
    }
}

#[test]
fn buffers_are_checked_only_where_a_draw_uses_them() {
    for (vertex_shader, is_indexed, expected) in
        [(VS_TRIANGLE, false, 0), (VS_INPUT, false, 1), (VS_TRIANGLE, true, 1), (VS_INPUT, true, 2)]
    {
        let broken = rules_broken(|g| {
            let [vertices, indices] = [g.buffer(), g.buffer()]
                .map(|buffer| (g.transition(&buffer, S::COMMON, S::COPY_DEST), buffer.gpu_address()).1);
            g.set_up(|desc| {
                (desc.vertex_shader, desc.input_layout) =
                    (vertex_shader, vec![InputElement::new("POSITION", R32G32B32A32Float)])
            });
            g.list.set_vertex_buffers(0, &[VertexBufferView { address: vertices, size: 48, stride: 16 }]);
            g.list.set_index_buffer(IndexBufferView { address: indices, size: 6, format: IndexFormat::U16 });
            if is_indexed { g.list.draw_indexed(0..3, 0, 0..1) } else { g.draw() }
        });
        assert_eq!(broken, vec![Rule::WrongState; expected]);
    }
}

#[test]
fn of_an_indexed_heap_only_what_the_shader_reaches_is_checked() {
    for (index, expected) in [(0, &[Rule::WrongState][..]), (1, &[])] {
        let broken = rules_broken(|g| {
            let readable = g.texture();
            let target = g.target(RGBA, 1);
            g.srv(&readable, ViewDesc::default());
            g.device.create_shader_resource_view(Some(&target), &ViewDesc::default(), g.heaps[0].cpu_handle(index));
            g.list.set_descriptor_heaps(&[&g.heaps[0]]);
            g.set_up_compute(CS_HEAP);
            g.list.dispatch([1; 3]);
        });
        assert_eq!(broken, expected);
    }
}

#[test]
fn a_stale_table_is_reported_and_still_read_as_drivers_do() {
    let g = &mut Gpu::new(Check::Rules);
    let white = g.target(RGBA, 1);
    let target = g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), target_desc(RGBA), S::RENDER_TARGET);
    let white_view = g.view(&white);
    let view = g.view(&target);
    g.list.clear_render_target_view(white_view, [1.0; 4], &[]);
    g.transition(&white, S::RENDER_TARGET, READ);
    g.srv(&white, ViewDesc::default());
    let other = RootSignatureDesc { flags: RootSignatureFlags::empty(), ..root_signature() };
    g.list.set_root_signature(Graphics, &g.device.create_root_signature(&other).unwrap());
    g.set_table();
    g.set_up(|desc| desc.pixel_shader = PS_IMAGE);
    g.list.set_render_targets(&[view], None);
    g.draw();
    g.submit();
    assert_eq!(g.device.info_queue().messages()[0].rule, Some(Rule::TableNotSet));
    target.read_from_subresource(0, None, |_, row| assert_eq!(row, [255; 4 * SIZE as usize])).unwrap();
}

#[test]
fn planes_have_states_of_their_own() {
    for (depth, stencil, expected) in [(Some(1.0), None, &[][..]), (None, Some(0), &[Rule::WrongState])] {
        let broken = rules_broken(|g| {
            let target = g.target(DEPTH, 1);
            let view = g.view(&target);
            barrier(g, &target, Some(1), [S::DEPTH_WRITE, READ], BarrierSplit::Whole);
            g.list.clear_depth_stencil_view(view, depth, stencil, &[]);
        });
        assert_eq!(broken, expected);
    }
}

#[test]
fn only_some_writes_initialise_a_target() {
    type Write = fn(&mut Gpu, &Resource);
    let in_pass = |g: &mut Gpu, t: &Resource, beginning| {
        let view = g.view(t);
        g.pass(view, beginning, STORE, PLAIN);
    };
    let cases: [(Write, bool); 4] = [
        (|g, t| g.list.discard_resource(t, None), true),
        (
            |g, t| {
                (
                    g.transition(t, S::RENDER_TARGET, S::COPY_DEST),
                    copy_into(g, t),
                    g.transition(t, S::COPY_DEST, S::RENDER_TARGET),
                )
                    .0
            },
            true,
        ),
        (
            |g, t| {
                enhanced(g, TextureBarrier { before: NONE, discard: true, ..layouts(t, L::Undefined, L::RenderTarget) })
            },
            true,
        ),
        (|g, t| (g.list.discard_resource(t, None), activate(g, t)).0, false),
    ];
    let check = |write: &dyn Fn(&mut Gpu, &Resource), initialises: bool| {
        let broken = rules_broken(|g| {
            let [target, _] = g.overlapping_targets();
            write(g, &target);
            draw_on(g, &target);
        });
        assert_eq!(broken, pick(initialises, &[][..], &[Rule::TargetNotInitialised]));
    };
    cases.iter().for_each(|(write, initialises)| check(write, *initialises));
    for (beginning, initialises) in [(CLEAR, true), (BeginningAccess::Discard, true), (LOAD, false)] {
        check(&|g, t| in_pass(g, t, beginning), initialises);
    }
}

#[test]
fn a_compute_queue_reads_depth_that_is_not_also_a_pixel_shaders() {
    for (also, expected) in [(S::DEPTH_READ, &[][..]), (READ, &[Rule::StateOnWrongQueue])] {
        let broken = rules_broken(|g| {
            let depth = g.resource(target_desc(D32Float), S::NON_PIXEL_SHADER_RESOURCE | also);
            g.srv(&depth, ViewDesc::Texture(TextureRange { format: R32Float, ..Default::default() }));
            g.switch_to(CommandListType::Compute);
            g.list.set_descriptor_heaps(&[&g.heaps[0]]);
            g.set_up_compute(CS_HEAP);
            g.list.dispatch([1; 3]);
        });
        assert_eq!(broken, expected);
    }
}

#[test]
fn layouts_know_no_promotion() {
    let broken = rules_broken(|g| {
        let texture = written(g);
        g.submit();
        sample(g, &texture);
        let [buffer, other] = [(); 2].map(|()| g.resource(ResourceDesc::buffer(64), L::Undefined));
        g.list.copy_buffer_region(&buffer, 0, &other, 0, 16);
        g.list.copy_buffer_region(&other, 32, &buffer, 32, 16);
    });
    assert_eq!(broken, []);
}

#[test]
fn a_barrier_with_no_layouts_keeps_the_contents() {
    let g = &mut Gpu::new(Check::All);
    let texture = written(g);
    flush(g, &texture, only(A::COPY_DEST), only(A::SHADER_RESOURCE));
    sample(g, &texture);
    g.submit();
    let report = g.device.report();
    assert!(!report.fails(report::Severity::Warning), "{report}");
}

#[test]
fn a_null_aliasing_barrier_or_a_new_submission_activates_what_is_used_next() {
    let frees: [fn(&mut Gpu); 2] =
        [Gpu::submit, |g| g.list.resource_barrier(&[ResourceBarrier::Aliasing { before: None, after: None }])];
    for (free, initialises) in frees.into_iter().flat_map(|free| [(free, true), (free, false)]) {
        let broken = rules_broken(|g| {
            let [first, second] = g.overlapping_targets();
            g.list.discard_resource(&first, None);
            activate(g, &second);
            free(g);
            if initialises {
                g.list.discard_resource(&first, None);
            }
            draw_on(g, &first);
        });
        assert_eq!(broken, pick(initialises, &[][..], &[Rule::TargetNotInitialised]));
    }
}

#[test]
fn a_simultaneous_access_target_is_sampled_with_its_clear() {
    let broken = rules_broken(|g| {
        let desc = target_desc(RGBA);
        let desc = desc.with_flags(desc.flags | ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
        let target = g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), desc, L::Common);
        let view = g.view(&target);
        g.list.clear_render_target_view(view, [1.0; 4], &[]);
        flush(g, &target, only(A::RENDER_TARGET), only(A::RENDER_TARGET | A::SHADER_RESOURCE));
        g.srv(&target, ViewDesc::default());
        g.set_up(|desc| desc.pixel_shader = PS_IMAGE);
        g.set_table();
        g.list.set_render_targets(&[view], None);
        g.draw();
        g.submit();
        target.read_from_subresource(0, None, |_, row| assert_eq!(row, [255; 4 * SIZE as usize])).unwrap();
    });
    assert_eq!(broken, []);
}

#[test]
fn half_a_split_barrier_on_a_simultaneous_access_texture_is_no_error() {
    let messages = Gpu::run(|g| {
        let desc = ResourceDesc::texture_2d(RGBA, SIZE, SIZE).with_flags(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
        let texture = g.resource(desc, BarrierLayout::Common);
        let access = A::SHADER_RESOURCE;
        g.list.enhanced_barrier(&[EnhancedBarrier::Texture(TextureBarrier {
            resource: &texture,
            subresources: SubresourceRange::All,
            before: BarrierScope { sync: Y::SPLIT, access },
            after: BarrierScope { sync: Y::ALL, access },
            layout_before: BarrierLayout::Common,
            layout_after: BarrierLayout::Common,
            discard: false,
        })]);
    });
    assert!(messages.is_empty(), "{messages:?}");
}

#[test]
fn a_buffer_is_read_and_written_with_no_barrier_only_in_different_bytes() {
    for (to, from, expected) in [(16, 0, &[][..]), (15, 0, &[Rule::WrongState]), (16, 17, &[Rule::WrongState])] {
        let broken = rules_broken(|g| {
            let [buffer, first, second, third] = [(); 4].map(|()| g.buffer());
            g.list.copy_buffer_region(&first, 0, &buffer, 0, 16);
            g.list.copy_buffer_region(&buffer, to, &second, 0, 16);
            g.list.copy_buffer_region(&third, 0, &buffer, from, 8);
        });
        assert_eq!(broken, expected, "{to} {from}");
    }
}

#[test]
fn the_scopes_of_acceleration_structures_cover_shader_accesses() {
    let [build, emit] = [0x80_0000, 0x4000].map(Y::from_bits_retain);
    for (access, expected) in [(A::SHADER_RESOURCE, &[][..]), (A::COPY_SOURCE, &[Rule::BarrierSync])] {
        let broken = rules_broken(|g| {
            let resource = &g.buffer();
            let before = BarrierScope { sync: emit, access: A::UNORDERED_ACCESS };
            let after = BarrierScope { sync: build, access };
            g.list.enhanced_barrier(&[EnhancedBarrier::Buffer { resource, before, after }]);
        });
        assert_eq!(broken, expected);
    }
}

#[test]
fn the_halves_of_a_split_barrier_have_the_same_accesses_within_a_submission() {
    let cases = [
        (A::COPY_SOURCE, false, &[][..]),
        (A::SHADER_RESOURCE, false, &[Rule::BarrierHalvesDiffer]),
        (A::SHADER_RESOURCE, true, &[]),
    ];
    for (access, is_submitted_between, expected) in cases {
        let broken = rules_broken(|g| {
            let texture = g.texture();
            let split = |access| BarrierScope { sync: Y::SPLIT, access };
            let whole = layouts(&texture, L::Common, L::GenericRead);
            enhanced(g, TextureBarrier { before: only(A::COPY_DEST), after: split(A::COPY_SOURCE), ..whole.clone() });
            if is_submitted_between {
                g.submit();
            }
            enhanced(g, TextureBarrier { before: split(A::COPY_DEST), after: only(access), ..whole });
        });
        assert_eq!(broken, expected);
    }
}
