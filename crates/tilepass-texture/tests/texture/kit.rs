use std::sync::Arc;

use tilepass_lanes::{Group, Level, ZERO_ROW};
use tilepass_texture::*;

/// The results of one group, by lane and channel.
pub type Results = [[u32; 4]; 16];

/// A checked texture, filled with the channels that `texel` gives for a subresource and x, y and z or sample.
pub fn texture(desc: TextureDesc, mut texel: impl FnMut(Subresource, [u32; 3]) -> [u32; 4]) -> Arc<Texture> {
    let texture = blank(desc);
    for (index, surface) in texture.surfaces().iter().enumerate() {
        for image in 0..surface.images() {
            for (x, y) in (0..surface.height).flat_map(|y| (0..surface.width).map(move |x| (x, y))) {
                let words = surface.format.pack_texel(texel(desc.subresource(index as u32), [x, y, image]));
                let bytes = &bytemuck::bytes_of(&words)[..surface.format.bytes() as usize];
                surface.span().write(surface.offset(x, y, image), bytes);
            }
        }
    }
    texture
}

pub fn blank(desc: TextureDesc) -> Arc<Texture> {
    Arc::new(Texture::new(ResourceId(1), desc, &Region::allocate(desc.bytes()).unwrap(), true).unwrap())
}

pub fn whole(texture: &Texture, dimension: ViewDimension) -> TextureViewDesc {
    TextureViewDesc::whole(ViewKind::ShaderResource, dimension, texture.desc().format)
}

pub fn view_as(texture: &Arc<Texture>, desc: TextureViewDesc) -> Descriptor {
    Descriptor::Texture(TextureView::new(texture.clone(), desc).unwrap())
}

pub fn view(texture: &Arc<Texture>) -> Descriptor {
    view_as(texture, whole(texture, ViewDimension::Texture2D))
}

pub fn buffer(words: &[u32], layout: BufferLayout) -> (Region, Descriptor) {
    let region = Region::allocate(4 * words.len() as u64).unwrap();
    region.span().write(0, words);
    let view = BufferView::new(ViewKind::UnorderedAccess, layout, ResourceId(2), &region, 0..region.len());
    (region, Descriptor::Buffer(view))
}

pub fn words_of(region: &Region) -> Vec<u32> {
    bytemuck::pod_collect_to_vec(&region.span().to_vec())
}

pub fn bits(color: [f32; 4]) -> [u32; 4] {
    color.map(f32::to_bits)
}

pub fn floats(channels: [u32; 4]) -> [f32; 4] {
    channels.map(f32::from_bits)
}

pub fn lanes(value: impl FnMut(usize) -> u32) -> [Group; 1] {
    [Group(std::array::from_fn(value))]
}

/// Runs a kernel over one group at every level, which must agree to the bit, and gives its results and its log.
pub fn logged(mask: u16, kernel: impl Fn(&mut Batch, OutputRows)) -> (Results, Vec<SuspectRead>) {
    let mut all = Level::available().map(|level| {
        let mut channels = [ZERO_ROW; 4];
        let mut log = SuspectLog::default();
        let mask = [mask];
        let mut batch = Batch::new(level, &mask);
        batch.listener.log = Some(&mut log);

        kernel(&mut batch, channels.each_mut().map(Some));
        let lane = |lane: usize| channels.map(|[group, ..]| if mask[0] >> lane & 1 != 0 { group.0[lane] } else { 0 });
        (std::array::from_fn(lane), log.suspects)
    });
    let first = all.next().unwrap();
    all.for_each(|other| assert_eq!(other, first, "the levels differ"));
    first
}

/// The locations that some lanes of the first group read.
pub fn locations_of<'a>(suspects: impl IntoIterator<Item = &'a SuspectRead>, lanes: u16) -> LocationSet {
    let mut locations = LocationSet::default();
    suspects.into_iter().for_each(|suspect| locations.add_suspect(Level::best(), suspect, &[lanes; _]));
    locations
}

pub fn texels_in(locations: &LocationSet, subresource: u32) -> Vec<[u32; 2]> {
    locations.runs_in((subresource, 0)).flat_map(|(y, columns)| columns.map(move |x| [x, y])).collect()
}

pub fn run(kernel: impl Fn(&mut Batch, OutputRows)) -> Results {
    logged(u16::MAX, kernel).0
}

pub fn load(view: &Descriptor, position: [u32; 3], level: u32) -> [u32; 4] {
    run(|batch, outputs| view.load(batch, position.map(Input::Uniform), Input::Uniform(level), outputs))[0]
}

/// The texel that an address mode makes of an index; `None` for the border.
pub fn addressed(mode: AddressMode, texel: i64, size: i64) -> Option<u32> {
    let inside = match mode {
        AddressMode::Wrap => texel.rem_euclid(size),
        AddressMode::Mirror => texel.rem_euclid(2 * size).min((-1 - texel).rem_euclid(2 * size)),
        AddressMode::Clamp => texel.clamp(0, size - 1),
        AddressMode::MirrorOnce => texel.max(-1 - texel).min(size - 1),
        AddressMode::Border => texel,
    };
    (0..size).contains(&inside).then_some(inside as u32)
}

pub fn at(coordinates: [f32; 4], level: f32) -> Sample<'static> {
    Sample::new(coordinates.map(Input::float), Lod::Level(Input::float(level)))
}

pub fn sample(view: &Descriptor, sampler: &Sampler, sample: &Sample) -> [f32; 4] {
    floats(run(|batch, outputs| view.sample(batch, sampler, sample, outputs))[0])
}

/// Filtered sRGB is decoded to a tenth of a code, which at the curve's steepest is 0.0009. D3D allows half a code.
pub fn filter_tolerance(format: Format) -> f32 {
    if format.numeric() == Numeric::Srgb { 9e-4 } else { 1e-4 }
}

#[track_caller]
pub fn assert_near(found: [f32; 4], wanted: [f32; 4], tolerance: f32) {
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?} is not {wanted:?}");
}
