//! Builds the two levels of a scene, spoils their serialised bytes, and traces rays through what can still be opened.
//!
//! The input spells the primitives, the damage and the rays, so the target needs no seeds.

use std::sync::Arc;

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use tilepass_lanes::{FloatMode, Level, first_lanes};
use tilepass_ray::*;
use tilepass_texture::{Format, Region};

const RAYS: usize = 4;
/// Keeps a run short. Links in a circle may offer each primitive of each instance many times over.
const MOST_CANDIDATES: usize = 64;

/// Every instance has the one bottom level, unless its address is all ones.
struct World {
    top: Arc<Structure>,
    bottom: Arc<Structure>,
}

impl StructureSource for World {
    fn top_level(&self, _: u64) -> Option<Arc<Structure>> {
        Some(self.top.clone())
    }

    fn bottom_level(&self, _: &Structure, _: u32, address: u64) -> Option<Arc<Structure>> {
        (address != u64::MAX).then(|| self.bottom.clone())
    }

    fn note_corrupt(&self, _: &Structure) {}
}

pub fn run(bytes: &[u8]) -> Result<()> {
    let _mode = FloatMode::flush_denormals();
    let input = &mut Unstructured::new(bytes);
    let rays = (0..RAYS).map(|_| ray(input)).collect::<Result<Vec<_>>>()?;
    let (source, count) = geometry(input)?;
    let Some(bottom) = spoiled(&source, count, input)? else { return Ok(()) };
    let count = input.int_in_range(0..=40)?;
    let instances = (0..count).map(|_| Ok((instance(input)?, Some(bottom.bounds())))).collect::<Result<_>>()?;
    let Some(top) = spoiled(&BuildSource::Instances(instances), count, input)? else { return Ok(()) };
    let world = World { top, bottom };
    let commits = input.arbitrary()?;
    Level::available().for_each(|level| trace(level, &world, &rays, commits));
    Ok(())
}

/// Mostly a small number, so that rays hit things, and now and then any bits.
fn number(input: &mut Unstructured) -> Result<f32> {
    match input.arbitrary()? {
        i8::MIN => input.arbitrary(),
        small => Ok(f32::from(small) / 16.0),
    }
}

fn point(input: &mut Unstructured) -> Result<[f32; 3]> {
    Ok([number(input)?, number(input)?, number(input)?])
}

fn ray(input: &mut Unstructured) -> Result<Ray> {
    Ok(Ray {
        origin: point(input)?,
        direction: point(input)?,
        t_min: number(input)?,
        t_max: if input.arbitrary()? { number(input)? } else { f32::INFINITY },
        flags: RayFlags::from_bits_truncate(input.arbitrary::<u16>()?.into()),
        instance_mask: 0xff,
    })
}

/// Triangles or boxes, and their count.
fn geometry(input: &mut Unstructured) -> Result<(BuildSource, u32)> {
    let (count, is_opaque, has_boxes) = (input.int_in_range(0..=300)?, input.arbitrary()?, input.arbitrary()?);
    // The points repeat, so that a short input can fill a deep tree.
    let given = (0..input.int_in_range(1..=64)?).map(|_| point(input)).collect::<Result<Vec<_>>>()?;
    let points = Vec::from_iter(given.into_iter().cycle().take(3 * count as usize));
    let region = buffer(size_of_val(&points[..]) as u64);
    region.span().write(0, &points);
    let geometry = if has_boxes {
        Geometry::Boxes(BoxGeometry { is_opaque, boxes: region, stride: 24, count })
    } else {
        Geometry::Triangles(TriangleGeometry {
            is_opaque,
            vertices: region,
            stride: 12,
            vertex_count: 3 * count,
            format: Format::R32G32B32Float,
            indices: None,
            triangles: count,
            transform: None,
        })
    };
    Ok((BuildSource::Geometries(vec![geometry]), count))
}

fn instance(input: &mut Unstructured) -> Result<InstanceDesc> {
    let ([x, y, z], scale) = (point(input)?, 1.0 + number(input)?);
    Ok(InstanceDesc {
        transform: [[scale, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z]],
        id_and_mask: u32::MAX,
        contribution_and_flags: u32::from(input.arbitrary::<u8>()?) << 24,
        address: 256,
    })
}

fn buffer(bytes: u64) -> Region {
    Region::allocate(bytes.max(1)).unwrap()
}

/// Overwrites a few words, and may cut the end off.
fn damage(region: &Region, input: &mut Unstructured) -> Result<Region> {
    let last_word = (region.len() as usize / 4).saturating_sub(1);
    for _ in 0..input.int_in_range(0..=15)? {
        let offset = 4 * input.int_in_range(0..=last_word)?;
        region.span().store(offset, input.arbitrary::<u32>()?);
    }
    let lost = if input.arbitrary()? { input.int_in_range(0..=region.len())? } else { 0 };
    Ok(region.clamped(0, region.len() - lost))
}

/// Takes a structure through all that reads one, with damage on the way. `None` if it is refused.
fn spoiled(source: &BuildSource, primitives: u32, input: &mut Unstructured) -> Result<Option<Arc<Structure>>> {
    let room = most_bytes(source.level(), primitives.into());
    let built = buffer(room);
    let request = BuildRequest { source, flags: 0, serial: 1, destination: built.span() };
    let header = build(&request).expect("the primitives are sound, and the prebuild size is enough");
    let stored = buffer(serialised_bytes(&header));
    serialise(&Structure::open(256, &built).unwrap(), stored.span()).unwrap();

    let (stored, loaded) = (damage(&stored, input)?, buffer(room));
    _ = deserialised_bytes(stored.span());
    if deserialise(stored.span(), loaded.span()).is_err() {
        return Ok(None);
    }
    let Ok(structure) = Structure::open(256, &damage(&loaded, input)?) else { return Ok(None) };
    _ = serialise(&structure, stored.span());
    _ = update(&request, &structure);
    Ok(Some(Arc::new(structure)))
}

/// A bit of `commits` says whether to take the candidates of each turn.
fn trace(level: Level, world: &World, rays: &[Ray], commits: u64) {
    let mut queries: [RayQuery; RAYS] = Default::default();
    queries.iter_mut().zip(rays).for_each(|(query, &ray)| query.start(ray, Some((0, &world.top))));
    let mut lanes = first_lanes(RAYS);
    for turn in 0..MOST_CANDIDATES {
        lanes = proceed_each(level, &mut queries, &lanes, std::slice::from_ref(&world.top), world);
        for (_, query) in queries.iter_mut().enumerate().filter(|(lane, _)| lanes[0] >> lane & 1 != 0) {
            std::hint::black_box(query.object_ray(&world.top, query.candidate.instance));
            if commits >> turn & 1 != 0 && query.reaches(query.candidate.t) {
                query.commit(query.candidate.t);
            }
        }
    }
}
