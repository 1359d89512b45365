//! Queries, predication and indirect draws.

use crate::kit::*;

/// Counts some draws on a 4x target with a depth of 0.5.
fn count(gpu: &mut Gpu, heap_type: QueryHeapType, kind: QueryType, draws: &[Draw]) -> Vec<u64> {
    let heap = gpu.keep(gpu.device.create_query_heap(heap_type, 1));
    let results = gpu.buffer(HeapType::Readback, 88);
    let target = gpu.target(FLOATS, 4);
    let depth = gpu.target(Format::D32Float, 4);
    gpu.list.clear_depth_stencil_view(depth.view, Some(0.5), None, &[]);
    gpu.set_targets(&[&target], Some(&depth));
    gpu.draw(&Draw::rect(WHOLE, RED));
    gpu.list.begin_query(&heap, kind, 0);
    draws.iter().for_each(|draw| gpu.draw(draw));
    gpu.list.end_query(&heap, kind, 0);
    gpu.draw(&Draw::rect(WHOLE, RED));
    gpu.list.resolve_query_data(&heap, kind, 0..1, &results, 0);
    gpu.submit();
    results.read(0, 88).unwrap().chunks(8).map(bytemuck::pod_read_unaligned).collect()
}

#[test]
fn occlusion_counts_the_samples_that_pass() {
    let mut gpu = Gpu::new();
    let at = |z, shaders| {
        Draw { shaders, ..Draw::of(rectangle(PATCH, z), GREEN) }
            .with(|state| state.depth_stencil = DepthStencilState::depth(ComparisonFunc::Less))
    };
    let mut passed = |kind, draws: &[Draw]| count(&mut gpu, QueryHeapType::Occlusion, kind, draws)[0];
    assert_eq!(
        passed(QueryType::Occlusion, &[at(0.4, &["ps_colour"]), at(0.45, &["ps_colour"]), at(0.3, &[])]),
        2 * 4 * PATCH.area()
    );
    assert_eq!(passed(QueryType::Occlusion, &[at(0.4, &["ps_discard_odd_columns"])]), 4 * PATCH.area() / 2);
    assert_eq!(passed(QueryType::BinaryOcclusion, &[at(0.4, &[])]), 1);
    assert_eq!(passed(QueryType::BinaryOcclusion, &[at(0.6, &[])]), 0);
}

#[test]
fn statistics_count_each_stage() {
    let points = Draw {
        topology: Topology::PointList,
        shaders: &["gs_squares"],
        instances: 0..5,
        ..Draw::of(vec![vertex(9.0, 9.0, 0.5, ZERO); 3], [0.1; 4])
    };
    let counts = count(&mut Gpu::new(), QueryHeapType::PipelineStatistics, QueryType::PipelineStatistics, &[points]);
    assert_eq!(counts, [15, 15, 15, 30, 60, 60, 60, 0, 0, 0, 0]);
}

#[test]
fn a_predicate_skips_draws_and_clears() {
    let mut gpu = Gpu::new();
    let target = gpu.target(FLOATS, 1);
    let predicates = gpu.upload(bytemuck::cast_slice(&[0u64, 1 << 40]));
    gpu.set_targets(&[&target], None);
    gpu.list.set_predication(Some((&predicates, 8)), PredicationOp::EqualZero);
    gpu.draw(&Draw::rect(PATCH, GREEN));
    gpu.list.set_predication(Some((&predicates, 0)), PredicationOp::EqualZero);
    gpu.draw(&Draw::rect(WHOLE, RED));
    gpu.list.clear_render_target_view(target.view, BLUE, &[]);
    gpu.list.set_predication(None, PredicationOp::EqualZero);
    gpu.read(&target, 0).assert_box("predicated", PATCH, GREEN, ZERO);
}

#[test]
fn indirect_draws_stop_at_the_count_buffers_value() {
    let mut gpu = Gpu::new();
    let signature = gpu.keep(gpu.device.create_command_signature(16, &[IndirectArgument::Draw], None));
    let arguments = gpu.upload(bytemuck::cast_slice(&[6u32, 1, 0, 0, 6, 2, 0, 0, 6, 4, 0, 0, 2]));
    let target = gpu.target(FLOATS, 1);
    gpu.set_targets(&[&target], None);
    gpu.prepare(&Draw::rect(PATCH, [1.0; 4]).added());
    gpu.list.execute_indirect(&signature, 3, (&arguments, 0), Some((&arguments, 48)));
    gpu.read(&target, 0).assert_box("indirect", PATCH, [3.0; 4], ZERO);
}

#[test]
fn a_draw_that_would_take_years_hangs_the_device_at_once() {
    let mut gpu = Gpu::new();
    gpu.device.info_queue().set_muted(true);
    let target = gpu.target(FLOATS, 1);
    gpu.set_targets(&[&target], None);
    gpu.prepare(&Draw::rect(PATCH, RED));
    gpu.list.draw(0..u32::MAX, 0..u32::MAX);
    assert!(gpu.execute().is_err());
    assert_eq!(gpu.device.removed_reason().map(Error::kind), Some(ErrorKind::DeviceHung));
}
