//! Sampler feedback for a texture of 64 by 64 with two mips, in regions of 16 by 16.

use crate::kit::*;

const MIN_MIP: Format = Format::SamplerFeedbackMinMipOpaque;
const REGION_USED: Format = Format::SamplerFeedbackMipRegionUsedOpaque;
/// In a decoded map, no mip, or a region that is used.
const FULL: u8 = 0xff;

fn paired_desc(format: Format) -> ResourceDesc {
    ResourceDesc { mip_levels: 2, ..ResourceDesc::texture_2d(format, 64, 64) }
}

fn new_map(gpu: &mut Gpu, format: Format) -> Resource {
    let memory = FeedbackMemory::Committed(HeapType::Default, HeapFlags::empty());
    let desc = paired_desc(format).with_flags(UAV);
    gpu.keep(gpu.device.create_feedback_map(memory, &desc, [16; 2], ResourceStates::COMMON))
}

/// Clears the map, and lets `work` write it.
fn record(gpu: &mut Gpu, map: &Resource, work: impl FnOnce(&mut Gpu)) {
    let paired = gpu.resource(&paired_desc(Format::R32Float));
    gpu.set_texture(&paired);
    let view = gpu.set_view(RangeType::Uav, |device, at| device.create_feedback_view(Some(&paired), Some(map), at));
    gpu.using(map, ResourceStates::UNORDERED_ACCESS, |gpu| {
        gpu.list.clear_unordered_access_view(view, map, UavClearValue::Uint([0; 4]), &[]);
        gpu.list.resource_barrier(&[ResourceBarrier::Uav(Some(map))]);
        work(gpu);
    });
}

fn decoded_texture(gpu: &mut Gpu, map: &Resource) -> Resource {
    let mip_levels = if map.desc().format == MIN_MIP { 1 } else { 2 };
    gpu.resource(&ResourceDesc { mip_levels, ..ResourceDesc::texture_2d(Format::R8Uint, 4, 4) })
}

fn decode_to(gpu: &mut Gpu, destination: &Resource, map: &Resource) {
    gpu.using(map, ResourceStates::RESOLVE_SOURCE, |gpu| {
        gpu.using(destination, ResourceStates::RESOLVE_DEST, |gpu| gpu.list.decode_feedback(destination, map, None));
    });
}

/// The regions of every mip, in a row.
fn decode(gpu: &mut Gpu, map: &Resource) -> Vec<u8> {
    let texture = decoded_texture(gpu, map);
    decode_to(gpu, &texture, map);
    (0..texture.desc().mip_levels).flat_map(|mip| gpu.read_texture::<u8>(&texture, mip)).collect()
}

#[test]
fn a_min_mip_map_has_the_finest_mip_of_each_region() {
    run(|gpu| {
        let map = new_map(gpu, MIN_MIP);
        record(gpu, &map, |gpu| gpu.dispatch("cs_least_mips", [1; 3]));
        let regions = decode(gpu, &map);
        for (index, &mip) in regions.iter().enumerate() {
            let allowed: &[u8] = match index {
                1 => &[0],
                14 => &[1],
                // These share a region of mip 1 with the sample.
                10 | 11 | 15 => &[1, FULL],
                _ => &[FULL],
            };
            assert!(allowed.contains(&mip), "{regions:?}");
        }
        let buffer = gpu.buffer(16);
        decode_to(gpu, &buffer, &map);
        assert_eq!(gpu.read_buffer::<u8>(&buffer), regions);
        record(gpu, &map, |_| {});
        assert_eq!(decode(gpu, &map), [FULL; 16], "cleared");
    });
}

#[test]
fn a_pixel_shader_asks_for_the_mip_of_its_derivatives() {
    run(|gpu| {
        let [map, target] = [new_map(gpu, MIN_MIP), gpu.target(Format::R32Uint, 1)];
        record(gpu, &map, |gpu| {
            gpu.pass(&target, |gpu| {
                gpu.set_shaders(&["vs_corners", "ps_least_mips"]);
                gpu.draw(&corners_of(Rect::sized(32, 16)));
            });
        });
        assert_eq!(decode(gpu, &map), [[1; 8], [FULL; 8]].as_flattened());
    });
}

#[test]
fn a_map_of_used_regions_has_every_mip() {
    run(|gpu| {
        let map = new_map(gpu, REGION_USED);
        record(gpu, &map, |gpu| gpu.dispatch("cs_used_regions", [1; 3]));
        let wanted: Vec<_> = (0..20).map(|index| if index == 1 || index == 16 + 3 { FULL } else { 0 }).collect();
        assert_eq!(decode(gpu, &map), wanted);
        record(gpu, &map, |_| {});
        assert_eq!(decode(gpu, &map), [0; 20], "cleared");
    });
}

#[test]
fn what_is_encoded_decodes_again() {
    run(|gpu| {
        for format in [MIN_MIP, REGION_USED] {
            let map = new_map(gpu, format);
            let source = decoded_texture(gpu, &map);
            let mips = 0..source.desc().mip_levels;
            let value = |x, y| if x == y { FULL } else { 0 };
            mips.clone().for_each(|mip| gpu.fill(&source, mip, value));
            gpu.using(&map, ResourceStates::RESOLVE_DEST, |gpu| {
                gpu.using(&source, ResourceStates::RESOLVE_SOURCE, |gpu| gpu.list.encode_feedback(&map, &source, None));
            });
            let regions = |side: u32| (0..side * side).map(move |index| value(index % side, index / side));
            assert_eq!(decode(gpu, &map), mips.flat_map(|mip| regions(4 >> mip)).collect::<Vec<_>>(), "{format}");
        }
    });
}
