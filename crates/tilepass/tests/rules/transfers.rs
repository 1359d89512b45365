//! Resolves, discards, copies, clears and queries.

use crate::kit::*;
use ResolveMode::{Average, Max};

/// A source of four samples and its destination, in their states.
fn resolve_pair(g: &mut Gpu, format: Format) -> (Resource, Resource) {
    (
        g.resource(target_desc(format).with_samples(4), S::RESOLVE_SOURCE),
        g.resource(target_desc(format), S::RESOLVE_DEST),
    )
}

fn resolve(g: &mut Gpu, format: Format, mode: ResolveMode, part: ResolveSubresource) {
    let (source, destination) = resolve_pair(g, format);
    g.list.resolve_subresource_region(&destination, &source, &part, format, mode);
}

fn resolve_into(g: &mut Gpu, desc: ResourceDesc) {
    let (source, _) = resolve_pair(g, RGBA);
    let destination = g.resource(desc, S::RESOLVE_DEST);
    g.list.resolve_subresource(&destination, 0, &source, 0, RGBA);
}

fn discard(g: &mut Gpu, desc: ResourceDesc, subresources: std::ops::Range<u32>, rects: &[Rect]) {
    let texture = g.resource(desc, S::COMMON);
    g.list.discard_resource(&texture, Some(DiscardRegion { subresources, rects }));
}

const FLAT: ResourceDesc = ResourceDesc::texture_2d(RGBA, SIZE, SIZE);
const WORDS: ViewDesc = ViewDesc::Buffer { layout: BufferLayout::Raw, first_element: 0, elements: 4 };
const TWO_MIPS: ResourceDesc = ResourceDesc { mip_levels: 2, ..FLAT };
const BLOCKS: ResourceDesc = ResourceDesc::texture_2d(Bc1Unorm, SIZE, SIZE);
const CORNER: &[Rect] = &[Rect::sized(2, 1)];
const FOOTPRINT: Footprint = Footprint { offset: 0, format: RGBA, width: SIZE, height: SIZE, depth: 1, row_pitch: 256 };

fn upload(g: &mut Gpu, footprint: Footprint, to: [u32; 3], from: Option<Volume>) {
    let texture = g.texture();
    let buffer = g.buffer();
    g.list.copy_texture_region(
        CopyLocation::Subresource(&texture, 0),
        to,
        CopyLocation::Footprint(&buffer, footprint),
        from,
    );
}

fn download(g: &mut Gpu, footprint: Footprint, subresource: u32) {
    let texture = g.texture();
    let buffer = g.buffer();
    g.list.copy_texture_region(
        CopyLocation::Footprint(&buffer, footprint),
        [0; 3],
        CopyLocation::Subresource(&texture, subresource),
        None,
    );
}

fn copy_bytes(g: &mut Gpu, to: u64, from: u64) {
    let destination = g.buffer();
    let source = g.buffer();
    g.list.copy_buffer_region(&destination, to, &source, from, 8);
}

fn copy_word(g: &mut Gpu, [destination, source]: [Option<u64>; 2]) {
    let mut side = |offset: Option<u64>| if offset.is_some() { g.buffer() } else { g.texture() };
    let [to, from] = [side(destination), side(source)];
    g.list.atomic_copy_buffer(&to, destination.unwrap_or(0), &from, source.unwrap_or(0), 4);
}

/// Copies the stencil of a depth buffer to a footprint of this format, or back.
fn copy_stencil(g: &mut Gpu, format: Format, is_upload: bool) {
    let depth = g.resource(target_desc(DEPTH), S::COMMON);
    let buffer = g.buffer();
    let plane = CopyLocation::Subresource(&depth, 1);
    let footprint = CopyLocation::Footprint(&buffer, Footprint { format, ..FOOTPRINT });
    g.list.copy_texture_region(pick(is_upload, plane, footprint), [0; 3], pick(is_upload, footprint, plane), None);
}

fn copy_first_subresource(g: &mut Gpu, descs: [ResourceDesc; 2], to: [u32; 3], from: Option<Volume>) {
    let resources = descs.map(|desc| g.resource(desc, S::COMMON));
    let [destination, source] = resources.each_ref().map(|resource| CopyLocation::Subresource(resource, 0));
    g.list.copy_texture_region(destination, to, source, from);
}

fn run_query(g: &mut Gpu, heap: &QueryHeap, index: u32) {
    g.list.begin_query(heap, QueryType::Occlusion, index);
    g.list.end_query(heap, QueryType::Occlusion, index);
}

fn occlusion_heap(g: &mut Gpu) -> QueryHeap {
    g.keep(g.device.create_query_heap(QueryHeapType::Occlusion, 2).unwrap())
}

cases! {
    ResolveSubresourceIndex 877 |g, bad| resolve(g, RGBA, Average, ResolveSubresource { destination: bad.into(), ..Default::default() });
    ResolveFormat 878 |g, bad| resolve(g, R32Uint, pick(bad, Average, Max), Default::default());
    ResolveDepthFormat 878 |g, bad| {
        let (source, destination) = resolve_pair(g, D32Float);
        g.list.resolve_subresource(&destination, 0, &source, 0, pick(bad, D32Float, R32Float));
    };
    ResolveMismatch 879 |g, bad| resolve_into(g, target_desc(pick(bad, R32Float, R8G8B8A8UnormSrgb)));
    ResolveSampleCount 880 |g, bad| resolve_into(g, target_desc(RGBA).with_samples(pick(bad, 4, 1)));
    ResolveDestination 948 |g, bad| resolve_into(g, pick(bad, ResourceDesc::buffer(4096), FLAT));
    ResolveSource 950 |g, bad| {
        let (source, destination) = resolve_pair(g, RGBA);
        let buffer = g.buffer();
        g.list.resolve_subresource(&destination, 0, pick(bad, &buffer, &source), 0, RGBA);
    };
    ResolveRectangle 1050 |g, bad| resolve(g, RGBA, Average, ResolveSubresource { to: [pick(bad, 9, 8), 0], rect: Some(Rect::sized(8, 8)), ..Default::default() });
    PassCannotResolve 1214 |g, bad| {
        let target = g.target(RGBA, 4);
        let (other, destination) = resolve_pair(g, RGBA);
        let view = g.view(&target);
        g.pass(view, CLEAR, EndingAccess::Resolve(Resolve::average(pick(bad, &other, &target), &destination)), PLAIN);
    };
    DiscardOnWrongList 932 |g, bad| {
        g.switch_to(pick(bad, CommandListType::Copy, CommandListType::Direct));
        discard(g, FLAT, 0..1, &[]);
    };
    DiscardWithoutUav 538 |g, bad| {
        g.switch_to(CommandListType::Compute);
        let resource = if bad { g.texture() } else { g.buffer() };
        g.list.discard_resource(&resource, None);
    };
    DiscardRange 995 |g, bad| discard(g, TWO_MIPS, 1..pick(bad, 3, 2), &[]);
    DiscardRectanglesOverMips 996 |g, bad| discard(g, TWO_MIPS, 0..pick(bad, 2, 1), CORNER);
    DiscardRectanglesNot2D 997 |g, bad| discard(g, ResourceDesc::buffer(16), 0..1, pick(bad, CORNER, &[]));
    CopyBufferDimension 840 |g, bad| {
        let destination = if bad { g.texture() } else { g.buffer() };
        let source = g.buffer();
        g.list.copy_buffer_region(&destination, 0, &source, 0, 4);
    };
    CopyBufferSourceDimension 843 |g, bad| {
        let destination = g.buffer();
        let source = if bad { g.texture() } else { g.buffer() };
        g.list.copy_buffer_region(&destination, 0, &source, 0, 4);
    };
    CopyBufferDestinationRange 841 |g, bad| copy_bytes(g, pick(bad, 8185, 8184), 0);
    CopyBufferSourceRange 844 |g, bad| copy_bytes(g, 0, pick(bad, u64::MAX, 8184));
    AtomicCopyAlignment 1033 |g, bad| {
        let [destination, source] = [g.buffer(), g.buffer()];
        g.list.atomic_copy_buffer(&destination, pick(bad, 4, 8), &source, 0, 8);
    };
    AtomicCopyDimension 1028 |g, bad| copy_word(g, [(!bad).then_some(0), Some(0)]);
    AtomicCopySourceDimension 1031 |g, bad| copy_word(g, [Some(0), (!bad).then_some(0)]);
    AtomicCopyDestinationRange 1029 |g, bad| copy_word(g, [Some(pick(bad, 8192, 8188)), Some(0)]);
    AtomicCopySourceRange 1032 |g, bad| copy_word(g, [Some(0), Some(pick(bad, 8192, 8188))]);
    CopyDestination 850 |g, bad| {
        let [destination, source] = [g.texture(), g.texture()];
        g.list.copy_texture_region(CopyLocation::Subresource(&destination, bad.into()), [0; 3], CopyLocation::Subresource(&source, 0), None);
    };
    CopyDestinationDimension 848 |g, bad| copy_first_subresource(g, [pick(bad, ResourceDesc::buffer(4096), FLAT), FLAT], [0; 3], None);
    CopySourceDimension 861 |g, bad| copy_first_subresource(g, [FLAT, pick(bad, ResourceDesc::buffer(4096), FLAT)], [0; 3], None);
    CopyDestinationFormat 853 |g, bad| download(g, Footprint { format: pick(bad, Unknown, RGBA), ..FOOTPRINT }, 0);
    CopySourceFormat 866 |g, bad| upload(g, Footprint { format: pick(bad, Unknown, RGBA), ..FOOTPRINT }, [0; 3], None);
    CopyDestinationPlaneFormat 857 |g, bad| copy_stencil(g, pick(bad, DEPTH, R8Uint), false);
    CopySourcePlaneFormat 870 |g, bad| copy_stencil(g, pick(bad, DEPTH, R8Typeless), true);
    CopyDestinationSize 854 |g, bad| download(g, Footprint { depth: (!bad).into(), ..FOOTPRINT }, 0);
    CopySourceSize 867 |g, bad| upload(g, Footprint { width: (!bad).into(), ..FOOTPRINT }, [0; 3], None);
    CopyDestinationRowsOverlap 855 |g, bad| download(g, Footprint { width: pick(bad, 65, 64), ..FOOTPRINT }, 0);
    CopySourceRowsOverlap 868 |g, bad| upload(g, Footprint { row_pitch: pick(bad, 0, 256), ..FOOTPRINT }, [0; 3], None);
    CopySourcePlacement 869 |g, bad| upload(g, Footprint { offset: pick(bad, 4608, 4096), ..FOOTPRINT }, [0; 3], None);
    CopyDestinationCorner 872 |g, bad| copy_first_subresource(g, [BLOCKS; 2], [pick(bad, 2, 4), 0, 0], Some(Volume::sized(4, 4, 1)));
    CopySourceBox 873 |g, bad| copy_first_subresource(g, [BLOCKS; 2], [0; 3], Some(Volume::sized(pick(bad, 6, 8), 4, 1)));
    CopyDestinationPlacement 856 |g, bad| download(g, Footprint { offset: pick(bad, 4608, 4096), ..FOOTPRINT }, 0);
    CopySource 863 |g, bad| download(g, FOOTPRINT, bad.into());
    CopyDestinationOffset 851 |g, bad| download(g, Footprint { offset: pick(bad, 256, 512), ..FOOTPRINT }, 0);
    CopySourceOffset 864 |g, bad| upload(g, Footprint { offset: pick(bad, 256, 512), ..FOOTPRINT }, [0; 3], None);
    CopyDestinationPitch 855 |g, bad| download(g, Footprint { row_pitch: pick(bad, 64, 512), ..FOOTPRINT }, 0);
    CopySourcePitch 868 |g, bad| upload(g, Footprint { row_pitch: pick(bad, 64, 512), ..FOOTPRINT }, [0; 3], None);
    CopyDestinationRegion 858 |g, bad| upload(g, FOOTPRINT, [pick(bad, 13, 12), 0, 0], Some(Volume::sized(4, 4, 1)));
    CopySourceRegion 871 |g, bad| upload(g, FOOTPRINT, [0; 3], Some(Volume::sized(4, 4, pick(bad, 2, 1))));
    CopyFormats 874 |g, bad| upload(g, Footprint { format: pick(bad, R32Float, R8G8B8A8Sint), ..FOOTPRINT }, [0; 3], None);
    CopyOntoItself 998 |g, bad| {
        let buffer = g.buffer();
        g.list.copy_buffer_region(&buffer, pick(bad, 7, 8), &buffer, 0, 8);
    };
    CopyResource 944 |g, bad| {
        let destination = g.texture();
        let source = g.resource(pick(bad, TWO_MIPS, FLAT), S::COMMON);
        g.list.copy_resource(&destination, &source);
    };
    WriteBufferImmediate 1090 |g, bad| {
        let buffer = g.buffer();
        g.list.write_buffer_immediate(buffer.gpu_address() + pick(bad, 8192, 8188), 1);
    };
    WriteBufferImmediateAlignment 1092 |g, bad| {
        let buffer = g.buffer();
        g.list.write_buffer_immediate(buffer.gpu_address() + pick(bad, 2, 4), 1);
    };
    ClearDepthStencil 135 |g, bad| {
        let depth = g.target(DEPTH, 1);
        let view = g.view_as(&depth, TargetViewDesc { read_only: pick(bad, ReadOnly::DEPTH, ReadOnly::STENCIL), ..Default::default() });
        g.list.clear_depth_stencil_view(view, Some(1.0), None, &[]);
    };
    ClearUav 1314 |g, bad| {
        let buffer = g.buffer();
        if bad { g.srv(&buffer, WORDS) } else { g.uav(&buffer, WORDS) }
        g.list.clear_unordered_access_view(g.heaps[0].cpu_handle(0), &buffer, UavClearValue::Uint([0; 4]), &[]);
    };
    ClearStructuredAsFloat 1156 |g, bad| {
        let buffer = g.buffer();
        let layout = pick(bad, BufferLayout::Structured { stride: 4 }, BufferLayout::Typed { format: R32Float, mapping: ComponentMapping::IDENTITY });
        g.uav(&buffer, ViewDesc::Buffer { layout, first_element: 0, elements: 4 });
        g.list.clear_unordered_access_view(g.heaps[0].cpu_handle(0), &buffer, UavClearValue::Float([1.0; 4]), &[]);
    };
    ClearUavHandles 1314 |g, bad| {
        let buffer = g.buffer();
        let hidden = g.device.create_descriptor_heap(&DescriptorHeapDesc { kind: CbvSrvUav, count: 1, shader_visible: false }).unwrap();
        g.uav(&buffer, WORDS);
        g.device.create_unordered_access_view(Some(&buffer), None, &WORDS, hidden.cpu_handle(0));
        g.list.set_descriptor_heaps(&[&g.heaps[usize::from(bad)]]);
        g.list.clear_unordered_access_view_in_heap(g.heaps[0].gpu_handle(0), hidden.cpu_handle(0), &buffer, UavClearValue::Uint([0; 4]), &[]);
    };
    ClearUavResource 1215 |g, bad| {
        let viewed = g.buffer();
        let other = g.buffer();
        g.uav(&viewed, WORDS);
        g.list.clear_unordered_access_view(g.heaps[0].cpu_handle(0), pick(bad, &other, &viewed), UavClearValue::Uint([0; 4]), &[]);
    };
    Query 731 |g, bad| {
        let heap = occlusion_heap(g);
        if !bad {
            g.list.begin_query(&heap, QueryType::Occlusion, 1);
        }
        g.list.end_query(&heap, QueryType::Occlusion, 1);
    };
    QueryLeftOpen 732 |g, bad| {
        let heap = occlusion_heap(g);
        g.list.begin_query(&heap, QueryType::Occlusion, 1);
        if !bad {
            g.list.end_query(&heap, QueryType::Occlusion, 1);
        }
    };
    ResolveQueryData 733 |g, bad| {
        let heap = occlusion_heap(g);
        let buffer = g.buffer();
        run_query(g, &heap, 1);
        g.list.resolve_query_data(&heap, QueryType::Occlusion, 1..pick(bad, 3, 2), &buffer, 8);
    };
    QueryNeverEnded 1319 |g, bad| {
        let heap = occlusion_heap(g);
        let buffer = g.buffer();
        run_query(g, &heap, 0);
        g.submit();
        g.list.resolve_query_data(&heap, QueryType::Occlusion, 0..pick(bad, 2, 1), &buffer, 0);
    };
}

#[test]
fn a_pass_does_not_resolve_one_sample() {
    let messages = Gpu::run(|g| {
        let source = g.target(RGBA, 1);
        let (_, destination) = resolve_pair(g, RGBA);
        let view = g.view(&source);
        g.pass(view, CLEAR, EndingAccess::Resolve(Resolve::average(&source, &destination)), PLAIN);
    });
    assert_eq!(Vec::from_iter(messages.iter().map(|message| message.id)), [880]);
}

#[test]
fn a_copy_within_a_subresource_needs_disjoint_boxes_and_a_common_layout() {
    for (x, state, expected) in [(4, S::COMMON, &[][..]), (3, S::COMMON, &[998]), (4, S::COPY_DEST, &[538])] {
        let messages = Gpu::run(|g| {
            let texture = g.resource(FLAT, state);
            let both = CopyLocation::Subresource(&texture, 0);
            g.list.copy_texture_region(both, [x, 0, 0], both, Some(Volume::sized(4, 4, 1)));
        });
        assert_eq!(Vec::from_iter(messages.iter().map(|message| message.id)), expected);
    }
}

#[test]
fn a_24_bit_depth_plane_keeps_no_top_byte() {
    let messages = Gpu::run(|g| {
        let upload = g.on_heap(HeapType::Upload, ResourceDesc::buffer(8192), S::GENERIC_READ);
        let readback = g.on_heap(HeapType::Readback, ResourceDesc::buffer(8192), S::COPY_DEST);
        let depth = g.resource(target_desc(DEPTH), S::COPY_DEST);
        let footprint = Footprint { format: R32Typeless, ..FOOTPRINT };
        let plane = CopyLocation::Subresource(&depth, 0);
        upload.write(4, &[1, 2, 3, 4]).unwrap();
        g.list.copy_texture_region(plane, [0; 3], CopyLocation::Footprint(&upload, footprint), None);
        g.transition(&depth, S::COPY_DEST, S::COPY_SOURCE);
        g.list.copy_texture_region(CopyLocation::Footprint(&readback, footprint), [0; 3], plane, None);
        g.submit();
        assert_eq!(readback.read(4, 4).unwrap(), [1, 2, 3, 0]);
    });
    assert_eq!(messages, []);
}
