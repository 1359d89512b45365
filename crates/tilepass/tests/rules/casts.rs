//! Views in another format than their texture's: castable formats, and the planes of video formats.

use crate::kit::*;

const WRITABLE: ResourceFlags = ResourceFlags::ALLOW_UNORDERED_ACCESS;
const MAPPED: HeapType = HeapType::Custom(CpuPageProperty::WriteBack);

fn flat(format: Format) -> ResourceDesc {
    ResourceDesc::texture_2d(format, SIZE, SIZE)
}

fn try_castable(g: &Gpu, desc: ResourceDesc, state: S, formats: &[Format]) -> Result<Resource> {
    g.device.create_castable_committed_resource(MAPPED, HeapFlags::empty(), &desc, state, formats)
}

fn castable(g: &mut Gpu, desc: ResourceDesc, state: S, formats: &[Format]) -> Resource {
    g.keep(try_castable(g, desc, state, formats).unwrap())
}

fn viewed_as(format: Format) -> ViewDesc {
    ViewDesc::Texture(TextureRange { format, ..Default::default() })
}

fn target_as(format: Format) -> TargetViewDesc {
    TargetViewDesc { format, ..Default::default() }
}

/// The bytes of a subresource.
fn contents(g: &mut Gpu, texture: &Resource, subresource: u32) -> Vec<u8> {
    g.submit();
    let mut bytes = Vec::new();
    texture.read_from_subresource(subresource, None, |_, row| bytes.extend(row)).unwrap();
    bytes
}

/// What a shader reads of the texture in this format, as the RGBA bytes of each pixel.
fn loaded(g: &mut Gpu, texture: &Resource, format: Format) -> Vec<[u8; 4]> {
    let target = g.on_heap(MAPPED, target_desc(RGBA), S::RENDER_TARGET);
    let view = g.view(&target);
    g.srv(texture, viewed_as(format));
    g.set_up(|desc| desc.pixel_shader = PS_IMAGE);
    g.set_table();
    g.list.set_render_targets(&[view], None);
    g.draw();
    contents(g, &target, 0).as_chunks().0.to_vec()
}

/// Runs a program with every check on, and expects no finding.
fn quietly(program: impl FnOnce(&mut Gpu)) {
    let g = &mut Gpu::new(Check::All);
    program(g);
    g.submit();
    let report = g.device.report();
    assert!(!report.fails(report::Severity::Warning), "{report}");
}

cases! {
    CastableFormat 1371 |g, bad| try_castable(g, flat(RGBA), S::COMMON, &[pick(bad, R16Float, R32Float)]);
    SrvNotListed 28 |g, bad| {
        let texture = castable(g, flat(RGBA), S::COMMON, &[R32Float]);
        g.srv(&texture, viewed_as(pick(bad, R8G8B8A8UnormSrgb, R32Float)));
    };
    UavNotListed 342 |g, bad| {
        let texture = castable(g, flat(RGBA).with_flags(WRITABLE), S::COMMON, &[R8G8B8A8Snorm]);
        g.uav(&texture, viewed_as(pick(bad, R8G8B8A8Uint, R8G8B8A8Snorm)));
    };
    RtvNotListed 38 |g, bad| {
        let target = castable(g, target_desc(RGBA), S::COMMON, &[R32Float]);
        g.view_as(&target, target_as(pick(bad, R8G8B8A8Uint, RGBA)));
    };
    DsvNotListed 47 |g, bad| {
        let desc = ResourceDesc { format: R32Uint, ..target_desc(D32Float) };
        let depth = castable(g, desc, S::COMMON, &[pick(bad, R32Sint, D32Float)]);
        g.device.create_depth_stencil_view(Some(&depth), &target_as(D32Float), g.heaps[3].cpu_handle(0));
    };
    BlockViewRange 31 |g, bad| {
        let texture = castable(g, ResourceDesc { mip_levels: 2, ..flat(Bc1Unorm) }, S::COMMON, &[R32G32Uint]);
        g.srv(&texture, ViewDesc::Texture(TextureRange { format: R32G32Uint, mips: pick(bad, 2, 1), ..Default::default() }));
    };
}

#[test]
fn a_list_holds_formats_of_one_size_and_one_plane_and_compresses_nothing() {
    let g = Gpu::new(Check::Rules);
    for (own, other, is_castable) in [
        (Bc7Unorm, R32G32B32A32Uint, true),
        (Bc7Unorm, Bc3Unorm, true),
        (Bc7Unorm, Bc1Unorm, false),
        (R32G32Uint, Bc1Unorm, false),
        (R32Uint, DEPTH, false),
        (R8Unorm, Nv12, false),
        (B4G4R4A4Unorm, A4B4G4R4Unorm, true),
    ] {
        assert_eq!(try_castable(&g, flat(own), S::COMMON, &[other]).is_ok(), is_castable, "{own} as {other}");
    }
    let blocks = flat(Bc1Unorm).with_flags(WRITABLE);
    assert!(g.device.resource_allocation_info(&blocks).is_err());
    assert!(g.device.castable_allocation_info(&blocks, &[R32G32Uint]).is_ok());
}

#[test]
fn a_cast_target_defines_every_channel_of_the_texture() {
    quietly(|g| {
        let texture = castable(g, target_desc(RGBA), S::RENDER_TARGET, &[R32Float]);
        let view = g.view_as(&texture, target_as(R32Float));
        g.set_up(|desc| desc.target_formats = vec![R32Float]);
        g.begin(view, BeginningAccess::Discard, STORE, PLAIN);
        g.draw();
        g.list.end_render_pass();
        g.transition(&texture, S::RENDER_TARGET, S::PIXEL_SHADER_RESOURCE);
        assert!(loaded(g, &texture, RGBA).iter().all(|&pixel| pixel == 1f32.to_le_bytes()));
    });
}

#[test]
fn a_uav_writes_the_blocks_of_a_compressed_texture() {
    /// Both end points are red in 5:6:5, and every texel takes the first.
    const RED: UavClearValue = UavClearValue::Uint([0xf800_f800, 0, 0, 0]);
    quietly(|g| {
        let texture = castable(g, flat(Bc1Unorm).with_flags(WRITABLE), S::UNORDERED_ACCESS, &[R32G32Uint]);
        g.uav(&texture, viewed_as(R32G32Uint));
        g.list.clear_unordered_access_view(g.heaps[0].cpu_handle(0), &texture, RED, &[Rect::new(1, 2, 3, 3)]);
        g.transition(&texture, S::UNORDERED_ACCESS, S::PIXEL_SHADER_RESOURCE);
        g.submit();
        for (index, pixel) in (0..).zip(loaded(g, &texture, Bc1Unorm)) {
            let is_red = (4..12).contains(&(index % SIZE)) && (8..12).contains(&(index / SIZE));
            assert_eq!(pixel, [pick(is_red, 255, 0), 0, 0, 255], "pixel {index}");
        }
    });
}

#[test]
fn each_plane_of_nv12_is_rendered_to_and_read_by_itself() {
    quietly(|g| {
        let video = g.on_heap(MAPPED, target_desc(Nv12), S::RENDER_TARGET);
        let [luma, chroma] = [R8Unorm, R8G8Unorm].map(|format| g.view_as(&video, target_as(format)));
        g.list.clear_render_target_view(luma, [0.2; 4], &[]);
        g.list.clear_render_target_view(chroma, [0.4, 0.6, 0.0, 0.0], &[]);
        g.set_up(|desc| desc.target_formats = vec![R8G8Unorm]);
        g.list.set_scissor_rects(&[Rect::sized(SIZE, 1)]);
        g.list.set_render_targets(&[chroma], None);
        g.draw();
        g.transition(&video, S::RENDER_TARGET, S::PIXEL_SHADER_RESOURCE);
        assert_eq!(contents(g, &video, 0), [51; 16 * 16]);
        assert_eq!(contents(g, &video, 1), [[255, 255].repeat(8), [102, 153].repeat(8 * 7)].concat());
        assert_eq!(loaded(g, &video, R8Unorm)[255], [51, 0, 0, 255]);
        let pixels = loaded(g, &video, R8G8Unorm);
        assert_eq!([pixels[16 * 7 + 7], pixels[8]], [[102, 153, 0, 255], [0, 0, 0, 255]]);
    });
}

#[test]
fn video_formats_are_uploaded_through_their_footprints() {
    for (format, plane, shape, view, first_pixel) in [
        (Nv12, 1, (R8G8Typeless, 8, 8), R8G8Unorm, [10, 20, 0, 255]),
        (P010, 1, (R16G16Typeless, 8, 8), R16G16Unorm, [20, 40, 0, 255]),
        (Yuy2, 0, (Yuy2, 16, 16), RGBA, [10, 20, 30, 40]),
    ] {
        quietly(|g| {
            let video = g.resource(flat(format), S::COPY_DEST);
            let footprint =
                g.device.copyable_footprints(video.desc(), plane..plane + 1, 0).unwrap().subresources[0].footprint;
            assert_eq!((footprint.format, footprint.width, footprint.height), shape);
            let upload = g.on_heap(HeapType::Upload, ResourceDesc::buffer(4096), S::GENERIC_READ);
            upload.write(0, &[10, 20, 30, 40]).unwrap();
            let source = CopyLocation::Footprint(&upload, footprint);
            g.list.copy_texture_region(CopyLocation::Subresource(&video, plane), [0; 3], source, None);
            g.transition(&video, S::COPY_DEST, S::PIXEL_SHADER_RESOURCE);
            assert_eq!(loaded(g, &video, view)[0], first_pixel, "{format}");
        });
    }
}

#[test]
fn a_video_texture_has_whole_chroma_samples_and_one_mip() {
    let g = Gpu::new(Check::Rules);
    let refusal = |desc| g.try_resource(desc).err().and_then(|error| error.rule());
    assert_eq!(refusal(flat(Opaque420)), None);
    assert_eq!(refusal(ResourceDesc::texture_2d(Yuy2, 2, 3)), None);
    assert_eq!(refusal(ResourceDesc::texture_2d(Nv12, 2, 3)), Some(Rule::ResourceDimensions));
    assert_eq!(refusal(ResourceDesc { mip_levels: 2, ..flat(Nv12) }), Some(Rule::ResourceMipLevels));
    assert_eq!(refusal(target_desc(Yuy2)), Some(Rule::ResourceFormat));
}
