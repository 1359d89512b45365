use crate::kit::*;

#[test]
fn footprints_are_whole_blocks_in_aligned_rows() {
    let g = Gpu::new(Check::Rules);
    let desc = ResourceDesc { mip_levels: 3, ..ResourceDesc::texture_2d(Bc1Unorm, 136, 8) };
    let found = g.device.copyable_footprints(&desc, 0..3, 1000).unwrap();
    let each = found.subresources.iter().map(|one| {
        let Footprint { offset, width, height, row_pitch, .. } = one.footprint;
        (offset, width, height, row_pitch, one.rows, one.row_bytes)
    });
    // A block is 4 by 4 texels in 8 bytes. Rows start on multiples of 256, and subresources on multiples of 512.
    assert_eq!(
        each.collect::<Vec<_>>(),
        [(1000, 136, 8, 512, 2, 272), (2024, 68, 4, 256, 1, 136), (2536, 36, 4, 256, 1, 72)]
    );
    assert_eq!(found.total_bytes, 1536 + 72);
}

#[test]
fn a_box_that_the_cpu_writes_lands_where_a_copy_finds_it() {
    let g = &mut Gpu::new(Check::Rules);
    let desc = ResourceDesc {
        dimension: ResourceDimension::Texture3D,
        depth_or_array_size: 2,
        ..ResourceDesc::texture_2d(R8Uint, 4, 4)
    };
    let texture = g.on_heap(HeapType::Custom(CpuPageProperty::WriteCombine), desc, S::COMMON);
    let part = Volume { rect: Rect::new(1, 2, 3, 4), front: 1, back: 2 };
    texture.write_to_subresource(0, Some(part), |[_, row], bytes| bytes.fill(7 + row as u8)).unwrap();
    let footprint = g.device.copyable_footprints(&desc, 0..1, 0).unwrap().subresources[0].footprint;
    let buffer = g.on_heap(HeapType::Readback, ResourceDesc::buffer(2048), S::COPY_DEST);
    g.list.copy_texture_region(
        CopyLocation::Footprint(&buffer, footprint),
        [0; 3],
        CopyLocation::Subresource(&texture, 0),
        None,
    );
    g.submit();
    let rows: Vec<_> = (0..8).map(|row| buffer.read(256 * row, 4).unwrap()).collect();
    assert_eq!(rows, [[0; 4], [0; 4], [0; 4], [0; 4], [0; 4], [0; 4], [0, 7, 7, 0], [0, 8, 8, 0]]);
}

#[test]
fn placed_buffers_share_their_heaps_memory_and_outlive_it() {
    let g = Gpu::new(Check::Rules);
    let heap = g.device.create_heap(&HeapDesc::new(HeapType::Upload, 2 << 16)).unwrap();
    let place = |offset, size| {
        g.device.create_placed_resource(&heap, offset, &ResourceDesc::buffer(size), S::GENERIC_READ).unwrap()
    };
    let whole = place(0, 2 << 16);
    let upper = place(1 << 16, 4);
    drop(heap);
    upper.write(0, &[1, 2, 3, 4]).unwrap();
    assert_eq!(whole.read(1 << 16, 4).unwrap(), [1, 2, 3, 4]);
    assert_eq!(g.device.memory_used(), 2 << 16);
    drop((whole, upper));
    assert_eq!(g.device.memory_used(), 0);
}
