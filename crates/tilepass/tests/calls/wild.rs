//! Any calls in any order with any arguments. The fuzz target for command streams drives this too.

use super::choices::Choices;
use super::objects::{DESCRIPTORS, Objects};
use super::shaders::*;
use tilepass::{DescriptorHeapType::*, *};

/// Makes the calls that `bytes` spell, and waits for the queues.
///
/// # Panics
/// If a queue's thread panicked.
pub fn run(objects: &Objects, bytes: &[u8]) {
    let c = &mut Choices(bytes);
    while !c.0.is_empty() && objects.device.removed_reason().is_none() {
        let queue = &objects.queues[c.of(&[0, 0, 0, 0, 0, 0, 1, 2])];
        let lists: Vec<_> = (0..=c.below(2)).filter_map(|_| record(objects, c, queue.kind())).collect();
        queue.execute_command_lists(&lists.iter().map(|(list, _)| list).collect::<Vec<_>>());
    }
    for queue in &objects.queues {
        _ = queue.wait_until_idle();
    }
    assert_ne!(objects.device.removed_reason().map(Error::kind), Some(ErrorKind::Internal));
}

fn record(objects: &Objects, c: &mut Choices, kind: CommandListType) -> Option<(CommandList, CommandAllocator)> {
    let allocator = objects.device.create_command_allocator(kind).ok()?;
    let list = objects.device.create_command_list(
        kind,
        &allocator,
        Some(&objects.pipelines.any(c)).filter(|_| kind != CommandListType::Copy),
    );
    let mut recording = Recording { objects, list: list.ok()?, is_in_pass: false };
    if kind == CommandListType::Direct {
        recording.set_usual_state(c);
    }
    for _ in 0..c.below(24) {
        recording.call(c);
    }
    if recording.is_in_pass {
        recording.list.end_render_pass();
    }
    _ = recording.list.close();
    Some((recording.list, allocator))
}

struct Recording<'a> {
    objects: &'a Objects,
    list: CommandList,
    is_in_pass: bool,
}

impl Recording<'_> {
    /// So that most draws get as far as the rasteriser.
    fn set_usual_state(&mut self, c: &mut Choices) {
        let objects = self.objects;
        let list = &mut self.list;
        list.set_descriptor_heaps(&[&objects.descriptor_heaps[0]]);
        for point in [BindPoint::Graphics, BindPoint::Compute] {
            list.set_root_signature(point, &objects.root_signatures.any(c));
            list.set_root_descriptor_table(point, TABLE, objects.descriptor_heaps[0].gpu_handle(c.below(DESCRIPTORS)));
            list.set_root_unordered_access_view(point, UAV, objects.address(c));
        }
        list.set_primitive_topology(Topology::TriangleList);
        list.set_viewports(&[Viewport::new(40, 40)]);
        list.set_scissor_rects(&[Rect::sized(40, 40)]);
        list.set_render_targets(&[objects.handle(c, Rtv)], c.maybe(|c| objects.handle(c, Dsv)));
    }

    /// A call that would remove the list is made rarely, so that most lists run.
    fn call(&mut self, c: &mut Choices) {
        let kind = if c.one_in(64) { CommandListType::Direct } else { self.list.kind() };
        let draws = matches!(kind, CommandListType::Direct | CommandListType::Bundle);
        let is_in_pass = self.is_in_pass != c.one_in(64);
        match c.below(10) {
            0 => self.objects.make_something(c),
            1 | 2 if draws => self.set_state(c),
            3..6 if kind != CommandListType::Copy => self.work(c),
            _ if kind == CommandListType::Bundle => {}
            6 if draws && is_in_pass => {
                self.list.end_render_pass();
                self.is_in_pass = false;
            }
            6 if draws => self.begin_pass(c),
            7 => self.barrier(c),
            8 if draws && !is_in_pass => self.clear_or_resolve(c),
            _ if !is_in_pass => self.copy(c),
            _ => self.query(c),
        }
    }

    fn set_state(&mut self, c: &mut Choices) {
        let objects = self.objects;
        let list = &mut self.list;
        let point = c.of(&[BindPoint::Graphics, BindPoint::Compute]);
        let address = objects.address(c);
        let size = c.number(250);
        match c.below(if list.kind() == CommandListType::Bundle { 9 } else { 14 }) {
            0 | 1 => list.set_pipeline_state(&objects.pipelines.any(c)),
            2 => list.set_primitive_topology(Topology::from_repr(c.of(&[4, 4, 5, 1, 2, 6, 12, 35, 0]))),
            3 => list.set_vertex_buffers(c.start(), &[VertexBufferView { address, size, stride: c.number(20) }]),
            4 => list.set_index_buffer(IndexBufferView {
                address,
                size,
                format: c.of(&[IndexFormat::U16, IndexFormat::U32]),
            }),
            5 => list.set_root_constants(point, c.start(), c.start(), &c.several(6, |c| c.float().to_bits())),
            6 => list.set_root_constant_buffer_view(point, c.of(&[CBV, SRV]), address),
            7 => list.set_root_shader_resource_view(point, c.of(&[SRV, 9]), address),
            8 => list.set_sample_positions(&c.several(5, |c| [c.below(16) as i8 - 8, 7])),
            9 => {
                let [left, top, width, height, min_depth, max_depth] = [(); 6].map(|()| c.float());
                list.set_viewports(&vec![
                    Viewport { left, top, width, height, min_depth, max_depth };
                    c.below(3) as usize
                ]);
            }
            10 => list.set_scissor_rects(&c.several(3, Choices::rect)),
            11 => list.set_stream_output_targets(
                c.start(),
                &[StreamOutputBufferView { address, size: size.into(), filled_size_address: objects.address(c) }],
            ),
            12 => list.set_predication(Some((&objects.resources.any(c), c.offset())), PredicationOp::NotEqualZero),
            _ if self.is_in_pass => list.set_depth_bounds(c.float(), c.float()),
            _ => {
                list.set_render_targets(&c.several(4, |c| objects.handle(c, Rtv)), c.maybe(|c| objects.handle(c, Dsv)))
            }
        }
    }

    fn work(&mut self, c: &mut Choices) {
        let objects = self.objects;
        let list = &mut self.list;
        let range = |c: &mut Choices, most| {
            let first = c.start();
            first..first.wrapping_add(1 + c.below(most))
        };
        match if list.kind() == CommandListType::Compute { 0 } else { c.below(8) } {
            0 if !self.is_in_pass || c.one_in(4) => list.dispatch([c.below(4), c.of(&[1, 1, 1 << 20]), 1]),
            1 => list.draw_indexed(range(c, 9), c.start() as i32, range(c, 2)),
            2 => {
                let arguments = &objects.indirect_arguments;
                list.execute_indirect(
                    &objects.command_signatures.any(c),
                    c.number(3),
                    (arguments, c.offset()),
                    c.maybe(|c| (arguments, c.offset())),
                );
            }
            3 if list.kind() == CommandListType::Direct => {
                record(objects, c, CommandListType::Bundle).iter().for_each(|(bundle, _)| list.execute_bundle(bundle));
            }
            _ => list.draw(range(c, 9), range(c, 2)),
        }
    }

    fn begin_pass(&mut self, c: &mut Choices) {
        let objects = self.objects;
        let accesses = |c: &mut Choices| {
            let usage = c.of(&[LocalUsage::Render, LocalUsage::Srv, LocalUsage::Uav]);
            let border = [c.start(), c.start()];
            let clear =
                BeginningAccess::Clear(ClearValue { color: [c.float(); 4], depth: c.float(), stencil: c.byte() });
            let local = BeginningAccess::PreserveLocal { usage, border };
            let beginning =
                c.of(&[clear, BeginningAccess::Preserve, BeginningAccess::Discard, BeginningAccess::NoAccess, local]);
            let source = objects.resources.any(c);
            let destination = objects.resources.any(c);
            let format = source.desc().format;
            let mode = resolve_mode(c);
            let subresources = vec![resolve_part(c)];
            let resolve = EndingAccess::Resolve(Resolve {
                source,
                destination,
                subresources,
                format,
                mode,
                preserve_source: c.one_in(2),
            });
            let local = EndingAccess::PreserveLocal { usage, border };
            (beginning, c.of(&[EndingAccess::Preserve, EndingAccess::Discard, resolve, EndingAccess::NoAccess, local]))
        };
        let targets = c.several(4, |c| {
            let (beginning, ending) = accesses(c);
            PassTarget { view: objects.handle(c, Rtv), beginning, ending }
        });
        let depth_stencil = c.maybe(|c| {
            let (depth_beginning, depth_ending) = accesses(c);
            let (stencil_beginning, stencil_ending) = accesses(c);
            PassDepthStencil {
                view: objects.handle(c, Dsv),
                depth_beginning,
                depth_ending,
                stencil_beginning,
                stencil_ending,
            }
        });
        let flags =
            if c.one_in(3) { RenderPassFlags::from_bits_truncate(c.below(32)) } else { RenderPassFlags::empty() };
        self.list.begin_render_pass(&targets, depth_stencil.as_ref(), flags);
        self.is_in_pass = true;
    }

    fn barrier(&mut self, c: &mut Choices) {
        let resource = &self.objects.resources.any(c);
        let [before, after] = [(); 2].map(|()| ResourceStates::from_bits_truncate(1 << c.below(16)));
        let subresource = c.maybe(|c| c.number(4));
        let split = BarrierSplit::from_repr(c.below(3)).unwrap();
        let [layout_before, layout_after] =
            [(); 2].map(|()| BarrierLayout::from_repr(c.below(14)).unwrap_or(BarrierLayout::Undefined));
        let scope =
            BarrierScope { sync: BarrierSync::ALL, access: BarrierAccess::from_bits_truncate(1 << c.below(16)) };
        let ranges = Subresources {
            mips: c.start()..c.number(3),
            slices: c.start()..c.number(3),
            planes: c.start()..c.number(3),
        };
        let subresources = c.of(&[
            SubresourceRange::All,
            SubresourceRange::Index(subresource.unwrap_or(0)),
            SubresourceRange::Ranges(ranges),
        ]);
        let texture = TextureBarrier {
            resource,
            subresources,
            before: scope,
            after: scope,
            layout_before,
            layout_after,
            discard: c.one_in(2),
        };
        match c.below(4) {
            0 => self.list.resource_barrier(&[ResourceBarrier::Transition {
                resource,
                subresource,
                before,
                after,
                split,
            }]),
            1 => self.list.resource_barrier(&[ResourceBarrier::Aliasing { before: None, after: Some(resource) }]),
            2 => self.list.enhanced_barrier(&[EnhancedBarrier::Buffer { resource, before: scope, after: scope }]),
            _ => self.list.enhanced_barrier(&[EnhancedBarrier::Texture(texture)]),
        }
    }

    fn clear_or_resolve(&mut self, c: &mut Choices) {
        let objects = self.objects;
        let list = &mut self.list;
        let rects = &c.several(3, Choices::rect);
        let resource = &objects.resources.any(c);
        let other = &objects.resources.any(c);
        match c.below(6) {
            0 => list.clear_render_target_view(objects.handle(c, Rtv), [c.float(); 4], rects),
            1 => list.clear_depth_stencil_view(
                objects.handle(c, Dsv),
                c.maybe(Choices::float),
                c.maybe(Choices::byte),
                rects,
            ),
            2 => {
                let values = [UavClearValue::Uint([c.number(9); 4]), UavClearValue::Float([c.float(); 4])];
                list.clear_unordered_access_view(objects.handle(c, CbvSrvUav), resource, c.of(&values), rects);
            }
            3 => list
                .discard_resource(resource, c.maybe(|c| DiscardRegion { subresources: c.start()..c.number(4), rects })),
            4 => list.resolve_subresource(resource, c.start(), other, c.start(), other.desc().format),
            _ => {
                list.resolve_subresource_region(resource, other, &resolve_part(c), other.desc().format, resolve_mode(c))
            }
        }
    }

    fn copy(&mut self, c: &mut Choices) {
        let destination = &self.objects.resources.any(c);
        let source = &self.objects.resources.any(c);
        let format = if source.desc().is_buffer() { destination.desc().format } else { source.desc().format };
        let location = |resource, c: &mut Choices| {
            let width = c.number(20);
            let height = c.number(20);
            let depth = c.number(2).max(1);
            let row_pitch = c.of(&[256, 256, 1, u32::MAX]);
            match Resource::desc(resource).is_buffer() {
                true => CopyLocation::Footprint(
                    resource,
                    Footprint { offset: c.offset(), format, width, height, depth, row_pitch },
                ),
                false => CopyLocation::Subresource(resource, c.start()),
            }
        };
        let volume = c.maybe(|c| Volume { rect: c.rect(), front: c.start(), back: c.number(3) });
        match c.below(8) {
            0 => self.list.copy_resource(destination, source),
            1 => self.list.copy_buffer_region(destination, c.offset(), source, c.offset(), c.offset()),
            2 => self.list.write_buffer_immediate(self.objects.address(c), c.number(9)),
            3 => self.list.resolve_query_data(
                &self.objects.query_heaps.any(c),
                query_type(c),
                c.start()..c.number(5),
                destination,
                c.offset(),
            ),
            4 => _ = (source.read(c.offset(), c.offset()), source.read_from_subresource(c.start(), volume, |_, _| {})),
            _ => self.list.copy_texture_region(
                location(destination, c),
                [c.start(), c.start(), c.start()],
                location(source, c),
                volume,
            ),
        }
    }

    fn query(&mut self, c: &mut Choices) {
        let heap = self.objects.query_heaps.any(c);
        let kind = query_type(c);
        let index = c.start();
        if c.one_in(2) { self.list.end_query(&heap, kind, index) } else { self.list.begin_query(&heap, kind, index) }
    }
}

fn query_type(c: &mut Choices) -> QueryType {
    use QueryType::*;
    let stream = c.below(5) as u8;
    c.of(&[Occlusion, BinaryOcclusion, Timestamp, PipelineStatistics, StreamOutputStatistics { stream }])
}

fn resolve_mode(c: &mut Choices) -> ResolveMode {
    c.of(&[ResolveMode::Average, ResolveMode::Min, ResolveMode::Max, ResolveMode::Decompress])
}

fn resolve_part(c: &mut Choices) -> ResolveSubresource {
    ResolveSubresource {
        source: c.start(),
        destination: c.start(),
        to: [c.start(), c.start()],
        rect: c.maybe(Choices::rect),
    }
}
