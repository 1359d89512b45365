//! Sampler feedback maps, their views, and their decoding.

use crate::kit::*;

const REGION: [u32; 2] = [4, 4];
const REGIONS: u32 = SIZE / 4;

fn map_desc() -> ResourceDesc {
    ResourceDesc::texture_2d(SamplerFeedbackMinMipOpaque, SIZE, SIZE).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS)
}

fn try_map(g: &Gpu, desc: ResourceDesc, region: [u32; 2]) -> Result<Resource> {
    let memory = FeedbackMemory::Committed(HeapType::Default, HeapFlags::empty());
    g.device.create_feedback_map(memory, &desc, region, S::RESOLVE_SOURCE)
}

fn changed(bad: bool, mut desc: ResourceDesc, change: impl FnOnce(&mut ResourceDesc)) -> ResourceDesc {
    if bad {
        change(&mut desc);
    }
    desc
}

fn create(g: &mut Gpu, bad: bool, change: impl FnOnce(&mut ResourceDesc)) {
    _ = try_map(g, changed(bad, map_desc(), change), REGION);
}

fn new_map(g: &mut Gpu) -> Resource {
    g.keep(try_map(g, map_desc(), REGION).unwrap())
}

fn decode(g: &mut Gpu, bad: bool, change: impl FnOnce(&mut ResourceDesc)) {
    let map = new_map(g);
    let decoded = g.resource(changed(bad, ResourceDesc::texture_2d(R8Uint, REGIONS, REGIONS), change), S::RESOLVE_DEST);
    g.list.decode_feedback(&decoded, &map, None);
}

cases! {
    FeedbackRegionOnTexture 1252 |g, bad| create(g, bad, |desc| desc.format = RGBA);
    FeedbackRegion 1256 |g, bad| try_map(g, map_desc(), [4, pick(bad, SIZE, SIZE / 2)]);
    FeedbackDimension 1257 |g, bad| create(g, bad, |desc| desc.dimension = ResourceDimension::Texture3D);
    FeedbackSamples 1258 |g, bad| create(g, bad, |desc| desc.samples = 4);
    FeedbackLayout 1260 |g, bad| create(g, bad, |desc| desc.layout = TextureLayout::UndefinedSwizzle64Kb);
    FeedbackFlags 1261 |g, bad| create(g, bad, |desc| desc.flags = ResourceFlags::empty());
    FeedbackViewFormat 1264 |g, bad| {
        let (paired, map) = (g.texture(), new_map(g));
        let [first, second] = pick(bad, [&map, &paired], [&paired, &map]);
        g.device.create_feedback_view(Some(first), Some(second), g.heaps[0].cpu_handle(0))
    };
    FeedbackPairing 1271 |g, bad| {
        let paired = g.resource(ResourceDesc::texture_2d(RGBA, SIZE, pick(bad, 2 * SIZE, SIZE)), S::COMMON);
        let map = new_map(g);
        g.device.create_feedback_view(Some(&paired), Some(&map), g.heaps[0].cpu_handle(0))
    };
    TranscodeFormat 1268 |g, bad| decode(g, bad, |desc| desc.format = R16Uint);
    TranscodeMips 1269 |g, bad| decode(g, bad, |desc| desc.mip_levels = 2);
    TranscodeSlices 1270 |g, bad| decode(g, bad, |desc| desc.depth_or_array_size = 2);
}

#[test]
fn a_mip_region_is_a_power_of_two_from_4() {
    for side in [0, 2, 6] {
        assert_eq!(rules_broken(|g| _ = try_map(g, map_desc(), [side, 4])), [Rule::FeedbackRegion]);
    }
    assert_eq!(rules_broken(|g| _ = g.try_resource(map_desc())), [Rule::FeedbackRegion]);
}

#[test]
fn decoded_feedback_has_room_for_every_region() {
    assert_eq!(rules_broken(|g| decode(g, true, |desc| desc.width -= 1)), [Rule::TranscodeFormat]);
    let to_buffer = |bytes: u32| rules_broken(|g| decode(g, true, |desc| *desc = ResourceDesc::buffer(bytes.into())));
    assert_eq!([to_buffer(REGIONS * REGIONS), to_buffer(REGIONS * REGIONS - 1)], [vec![], vec![Rule::TranscodeFormat]]);
}
