use crate::kit::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];

fn constants(color: [u8; 4]) -> [u32; 4] {
    color.map(|channel| (f32::from(channel) / 255.0).to_bits())
}

/// Binds a target that the CPU can read, and sets up a draw of the root constants.
fn set_up(g: &mut Gpu) -> Resource {
    let target = g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), target_desc(RGBA), S::RENDER_TARGET);
    let view = g.view(&target);
    g.set_up(|desc| desc.pixel_shader = PS_CONSTANT);
    g.list.set_render_targets(&[view], None);
    target
}

fn corner(g: &mut Gpu, target: &Resource) -> Vec<u8> {
    g.submit();
    first_texel(target)
}

fn first_texel(target: &Resource) -> Vec<u8> {
    let mut texel = Vec::new();
    target.read_from_subresource(0, Some(Volume::sized(1, 1, 1)), |_, row| texel = row.to_vec()).unwrap();
    texel
}

fn bundle(g: &mut Gpu, record: impl FnOnce(&mut CommandList)) -> CommandList {
    let mut bundle = g.new_list(CommandListType::Bundle);
    record(&mut bundle);
    bundle.close().unwrap();
    bundle
}

fn upload(g: &mut Gpu, words: &[u32]) -> Resource {
    let buffer = g.on_heap(HeapType::Upload, ResourceDesc::buffer(4 * words.len() as u64), S::GENERIC_READ);
    buffer.write(0, bytemuck::cast_slice(words)).unwrap();
    buffer
}

#[test]
fn a_bundle_inherits_targets_and_root_arguments_but_not_the_pipeline() {
    for (sets_pipeline, expected) in [(true, RED), (false, [0; 4])] {
        let g = &mut Gpu::new(Check::Rules);
        let target = set_up(g);
        let pipeline = g.try_pipeline(|desc| desc.pixel_shader = PS_CONSTANT).unwrap();
        let bundle = bundle(g, |bundle| {
            bundle.set_pipeline_state(sets_pipeline.then_some(&pipeline));
            bundle.set_primitive_topology(Topology::TriangleList);
            bundle.draw(0..3, 0..1);
        });
        g.list.set_root_constants(Graphics, CONSTANTS, 0, &constants(RED));
        g.list.execute_bundle(&bundle);
        assert_eq!(corner(g, &target), expected);
    }
}

#[test]
fn what_a_bundle_sets_stays_set() {
    let g = &mut Gpu::new(Check::Rules);
    let target = set_up(g);
    let bundle = bundle(g, |bundle| bundle.set_root_constants(Graphics, CONSTANTS, 0, &constants(GREEN)));
    g.list.set_root_constants(Graphics, CONSTANTS, 0, &constants(RED));
    g.list.execute_bundle(&bundle);
    g.draw();
    assert_eq!(corner(g, &target), GREEN);
}

#[test]
fn each_indirect_command_has_its_own_constants_and_they_are_zero_afterwards() {
    for (commands, draws_again, expected) in [(1, false, RED), (2, false, GREEN), (2, true, [0; 4])] {
        let g = &mut Gpu::new(Check::Rules);
        let target = set_up(g);
        let arguments =
            [IndirectArgument::Constants { parameter: CONSTANTS, first: 0, count: 4 }, IndirectArgument::Draw];
        let signature = g.device.create_command_signature(32, &arguments, Some(&g.root_signature)).unwrap();
        let buffer = upload(g, &[constants(RED), [3, 1, 0, 0], constants(GREEN), [3, 1, 0, 0]].concat());
        g.list.execute_indirect(&signature, commands, (&buffer, 0), None);
        if draws_again {
            g.draw();
        }
        assert_eq!(corner(g, &target), expected);
        assert_eq!(g.device.info_queue().messages(), []);
    }
}

#[test]
fn each_indirect_dispatch_has_its_own_root_view() {
    let g = &mut Gpu::new(Check::Rules);
    let desc = ResourceDesc::buffer(12).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    let written = g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), desc, S::COMMON);
    let arguments = [IndirectArgument::UnorderedAccessView { parameter: UAV }, IndirectArgument::Dispatch];
    let signature = g.device.create_command_signature(20, &arguments, Some(&g.root_signature)).unwrap();
    let command = |address: GpuAddress| [address as u32, (address >> 32) as u32, 1, 1, 1];
    let buffer = upload(g, &[0, 8].map(|offset| command(written.gpu_address() + offset)).concat());
    g.set_up_compute(CS_WRITE);
    g.list.execute_indirect(&signature, 2, (&buffer, 0), None);
    g.submit();
    assert_eq!(written.read(0, 12).unwrap(), [1u32, 0, 1].map(u32::to_le_bytes).concat());
}

#[test]
fn a_draw_with_no_target_may_lie_far_outside_any_surface() {
    let g = &mut Gpu::new(Check::Rules);
    g.set_up(|_| {});
    g.list.set_viewports(&[Viewport { left: 1e30, top: 1e30, ..Viewport::new(SIZE, SIZE) }]);
    g.list.set_scissor_rects(&[Rect::new(u32::MAX, u32::MAX, 1, 1)]);
    g.draw();
    g.submit();
    assert_eq!(g.device.removed_reason(), None);
}

#[test]
fn descriptors_are_copied_as_far_as_both_sides_reach() {
    let g = &mut Gpu::new(Check::Off);
    let target = g.on_heap(HeapType::Custom(CpuPageProperty::WriteBack), target_desc(RGBA), S::RENDER_TARGET);
    let view = g.view(&target);
    let copy = g.heaps[2].cpu_handle(20);
    g.device.copy_descriptors(&[(copy, 1)], &[(view, 2)], Rtv);
    g.list.clear_render_target_view(copy, [1.0, 0.0, 0.0, 1.0], &[]);
    assert_eq!(corner(g, &target), RED);
}

#[test]
fn a_thread_that_spins_on_a_fence_sees_the_finished_work() {
    let g = &mut Gpu::new(Check::Rules);
    let target = set_up(g);
    g.list.set_root_constants(Graphics, CONSTANTS, 0, &constants(RED));
    g.list.draw(0..3, 0..2000);
    g.list.set_root_constants(Graphics, CONSTANTS, 0, &constants(GREEN));
    g.list.draw(0..3, 0..1);
    g.list.close().unwrap();
    let fence = g.device.create_fence(0).unwrap();
    g.queue.execute_command_lists(&[&g.list]);
    g.queue.signal(&fence, 1).unwrap();
    while fence.completed_value() == 0 {}
    assert_eq!(first_texel(&target), GREEN);
}
