//! The operations of shader models 6.6 to 6.8, and textures of part blocks.

use crate::kit::*;

fn small(format: Format) -> ResourceDesc {
    ResourceDesc::texture_2d(format, 8, 8)
}

/// Of the values of so many threads in shaders/atomics.hlsl.
fn sum_and_greatest(threads: u64) -> [u64; 2] {
    let value = |thread| thread << 32 | (0xffff_ffff - thread);
    [(0..threads).map(value).sum(), value(threads - 1)]
}

#[test]
fn atomics_in_group_memory_have_64_bits() {
    run(|gpu| {
        let words = gpu.output(4, |gpu| gpu.dispatch("cs_long_shared", [1; 3]));
        assert_eq!(words, cast_slice::<u64, u32>(&sum_and_greatest(100)));
    });
}

#[test]
fn atomics_on_texels_from_the_heap_have_64_bits() {
    run(|gpu| {
        gpu.change_root(|desc| desc.flags = RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED);
        let texture = gpu.resource(&ResourceDesc::texture_2d(Format::R32G32Uint, 2, 1).with_flags(UAV));
        gpu.fill(&texture, 0, |_, _| 0u64);
        gpu.set_canvas(&texture);
        // The first view that the kit makes has the index 1.
        gpu.set_constants([1; 4]);
        gpu.using(&texture, ResourceStates::UNORDERED_ACCESS, |gpu| gpu.dispatch("cs_long_texels", [50, 1, 1]));
        assert_eq!(gpu.read_texture::<u64>(&texture, 0), sum_and_greatest(5000));
    });
}

#[test]
fn quads_vote() {
    run(|gpu| {
        let votes = gpu.output(64, |gpu| gpu.dispatch("cs_quads", [1; 3]));
        assert_eq!(
            votes,
            (0..64).map(|thread| u32::from(thread >= 4) + 2 * u32::from(thread >= 60)).collect::<Vec<_>>()
        );
    });
}

#[test]
fn comparisons_take_a_level_a_bias_or_gradients() {
    run(|gpu| {
        let texture = gpu.resource(&ResourceDesc { mip_levels: 3, ..small(Format::R32Float) });
        (0..).zip([0.25f32, 0.75, 0.25]).for_each(|(mip, depth)| gpu.fill(&texture, mip, |_, _| depth));
        for mip in 0..3 {
            gpu.set_constants([mip; 4]);
            let passes = u32::from(mip == 1);
            assert_eq!(gpu.sample(&texture, "cs_compare", 16), [passes, passes, passes, 1].repeat(4), "mip {mip}");
        }
    });
}

#[test]
fn an_anisotropic_filter_may_take_the_nearest_mip() {
    run(|gpu| {
        let texture = gpu.resource(&ResourceDesc { mip_levels: 3, ..small(Format::R32Float) });
        (0..3).for_each(|mip| gpu.fill(&texture, mip, |_, _| 4.0 * mip as f32));
        for (mip, wanted) in [(FilterType::Linear, 3), (FilterType::Point, 4)] {
            let filter = Filter { mip, ..Filter::ANISOTROPIC };
            let sampler = Sampler { max_anisotropy: 16, ..Sampler::new(filter, AddressMode::Clamp) };
            gpu.change_root(|desc| desc.static_samplers[0] = StaticSampler::new(0, sampler));
            assert_eq!(gpu.sample(&texture, "cs_slanted", 1), [wanted], "{mip:?}");
        }
    });
}

#[test]
fn a_raw_gather_gives_whole_texels() {
    run(|gpu| {
        let (desc, state) = (small(Format::R8G8B8A8Unorm), ResourceStates::COMMON);
        let format = Format::R32Uint;
        let texture = gpu.device.create_castable_committed_resource(
            HeapType::Default,
            HeapFlags::empty(),
            &desc,
            state,
            &[format],
        );
        let texture = gpu.keep(texture);
        let texel = |x: u32, y: u32| 0xff80_0000 | y << 8 | x;
        gpu.fill(&texture, 0, texel);
        let view = ViewDesc::Texture(TextureRange { format, ..TextureRange::default() });
        gpu.set_view(RangeType::Srv, |device, at| device.create_shader_resource_view(Some(&texture), &view, at));
        let words = gpu.output(4, |gpu| gpu.dispatch("cs_gather_raw", [1; 3]));
        assert_eq!(words, [texel(2, 5), texel(3, 5), texel(3, 4), texel(2, 4)]);
    });
}

#[test]
fn offsets_may_differ_between_threads() {
    run(|gpu| {
        let texture = gpu.resource(&small(Format::R32Float));
        gpu.fill(&texture, 0, |x, y| (8 * y + x) as f32);
        let texels = (0..8).map(|thread| 8 * (7 - thread) + thread);
        let wanted: Vec<u32> = texels.flat_map(|texel| [texel, texel, texel, u32::from(30 < texel)]).collect();
        assert_eq!(gpu.sample(&texture, "cs_offsets", 32), wanted);
    });
}

#[test]
fn samples_are_written_one_by_one() {
    run(|gpu| {
        let flags = UAV | ResourceFlags::ALLOW_RENDER_TARGET;
        let texture = gpu.resource(&small(Format::R32Uint).with_samples(4).with_flags(flags));
        gpu.set_canvas(&texture);
        gpu.using(&texture, ResourceStates::UNORDERED_ACCESS, |gpu| gpu.dispatch("cs_write_samples", [1; 3]));
        assert_eq!(gpu.sample(&texture, "cs_read_samples", 256), (1..=256).collect::<Vec<_>>());
    });
}

#[test]
fn vertex_shaders_know_where_a_draw_starts() {
    run(|gpu| {
        let mut number = |draw: &dyn Fn(&mut Gpu)| {
            gpu.picture(|gpu| {
                gpu.set_shaders(&["vs_starts", "ps_number"]);
                gpu.set_corners(&COVER);
                gpu.set_indices(&[0, 6, 7, 8]);
                draw(gpu);
            })[0]
        };
        assert_eq!(number(&|gpu| gpu.list.draw(3..6, 7..8)), 703);
        assert_eq!(number(&|gpu| gpu.list.draw_indexed(1..4, -6, 2..4)), 194);
        assert_eq!(number(&|gpu| gpu.indirect(&[IndirectArgument::Draw], 1, &[3, 1, 9, 4])), 409);
    });
}

#[test]
fn a_compressed_texture_need_not_be_of_whole_blocks() {
    run(|gpu| {
        let texture = gpu.resource(&ResourceDesc::texture_2d(Format::Bc4Unorm, 6, 5));
        // With indices of zero, a block is all its first byte.
        let block = |x, y| 10 + x + 2 * y;
        gpu.fill(&texture, 0, |x, y| u64::from(block(x, y)));
        let wanted: Vec<_> = (0..30).map(|index| block(index % 6 / 4, index / 6 / 4)).collect();
        assert_eq!(gpu.sample(&texture, "cs_blocks", 30), wanted);
        assert_eq!(gpu.read_texture::<u64>(&texture, 0), [10, 11, 12, 13]);
    });
}
