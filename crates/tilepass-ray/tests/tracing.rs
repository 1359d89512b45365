//! Rays against structures, with plain arithmetic in doubles as the oracle.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tilepass_lanes::{Level, first_lanes};
use tilepass_ray::*;
use tilepass_texture::{Format, Region};

type Point = [f32; 3];
type Triangle = [Point; 3];

const IDENTITY: [[f32; 4]; 3] = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];

fn source_of(triangles: &[Triangle], is_opaque: bool) -> BuildSource {
    let vertices = Region::allocate(size_of_val(triangles) as u64).unwrap();
    vertices.span().write(0, triangles);
    let count = triangles.len() as u32;
    BuildSource::Geometries(vec![Geometry::Triangles(TriangleGeometry {
        is_opaque,
        vertices,
        stride: 12,
        vertex_count: 3 * count,
        format: Format::R32G32B32Float,
        indices: None,
        triangles: count,
        transform: None,
    })])
}

fn built(source: &BuildSource, primitives: usize) -> Region {
    let region = Region::allocate(most_bytes(source.level(), primitives as u64)).unwrap();
    build(&BuildRequest { source, flags: 0, serial: 1, destination: region.span() }).unwrap();
    region
}

struct World {
    top: Arc<Structure>,
    bottom: Arc<Structure>,
    is_corrupt: AtomicBool,
}

impl StructureSource for World {
    fn top_level(&self, _: u64) -> Option<Arc<Structure>> {
        Some(self.top.clone())
    }

    fn bottom_level(&self, _: &Structure, _: u32, _: u64) -> Option<Arc<Structure>> {
        Some(self.bottom.clone())
    }

    fn note_corrupt(&self, _: &Structure) {
        self.is_corrupt.store(true, Ordering::Relaxed);
    }
}

impl World {
    fn around(bottom: &Region) -> World {
        let bottom = Arc::new(Structure::open(1, bottom).unwrap());
        let desc = InstanceDesc { transform: IDENTITY, id_and_mask: 0xff << 24, address: 1, ..InstanceDesc::default() };
        let top = built(&BuildSource::Instances(vec![(desc, Some(bottom.bounds()))]), 1);
        World { top: Arc::new(Structure::open(2, &top).unwrap()), bottom, is_corrupt: false.into() }
    }

    fn of(triangles: &[Triangle], is_opaque: bool) -> World {
        World::around(&built(&source_of(triangles, is_opaque), triangles.len()))
    }

    /// The candidates, and the committed hit.
    fn trace(&self, level: Level, origin: Point, direction: Point) -> (Vec<Hit>, Hit) {
        let mut query = [RayQuery::default()];
        let ray = Ray { origin, direction, t_max: f32::INFINITY, instance_mask: 1, ..Ray::default() };
        query[0].start(ray, Some((0, &self.top)));
        let mut candidates = Vec::new();
        while proceed_each(level, &mut query, &first_lanes(1), std::slice::from_ref(&self.top), self)[0] != 0 {
            candidates.push(query[0].candidate);
        }
        (candidates, query[0].committed)
    }
}

fn random_point(random: &mut fastrand::Rng, size: f32) -> Point {
    [(); 3].map(|()| (random.f32() - 0.5) * size)
}

fn soup(random: &mut fastrand::Rng, count: usize) -> Vec<Triangle> {
    let mut triangle = |_| {
        let centre = random_point(random, 10.0);
        [(); 3].map(|()| random_point(random, 2.0)).map(|offset| [0, 1, 2].map(|axis| centre[axis] + offset[axis]))
    };
    (0..count).map(&mut triangle).collect()
}

/// The distance and the two barycentrics, by Cramer's rule.
fn crossing([a, b, c]: Triangle, origin: Point, direction: Point) -> Option<[f64; 3]> {
    let from = |to: Point| [0, 1, 2].map(|axis| f64::from(to[axis]) - f64::from(a[axis]));
    let volume = |[p, q, r]: [[f64; 3]; 3]| -> f64 {
        (0..3).map(|i| p[i] * (q[(i + 1) % 3] * r[(i + 2) % 3] - q[(i + 2) % 3] * r[(i + 1) % 3])).sum()
    };
    let columns = [direction.map(|part| -f64::from(part)), from(b), from(c)];
    let solved @ [t, u, v] = [0, 1, 2].map(|unknown| {
        let mut replaced = columns;
        replaced[unknown] = from(origin);
        volume(replaced) / volume(columns)
    });
    (t > 0.0 && u >= 0.0 && v >= 0.0 && u + v <= 1.0).then_some(solved)
}

fn assert_finds_the_nearest(world: &World, triangles: &[Triangle], random: &mut fastrand::Rng) {
    let mut hits = 0;
    for _ in 0..200 {
        let [origin, direction] = [random_point(random, 12.0), random_point(random, 2.0)];
        let crossings = (0..).zip(triangles).filter_map(|(n, &one)| Some((n, crossing(one, origin, direction)?)));
        let expected = crossings.min_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        let found: Vec<_> = Level::available().map(|level| world.trace(level, origin, direction).1).collect();
        assert!(found.iter().all(|hit| *hit == found[0]), "the levels differ: {found:?}");
        assert_eq!(found[0].sort == HitSort::Triangle, expected.is_some());
        let Some((primitive, solved)) = expected else { continue };
        assert_eq!(found[0].primitive, primitive);
        let own = [found[0].t, found[0].barycentrics[0], found[0].barycentrics[1]];
        assert!(
            own.iter().zip(solved).all(|(&own, exact)| (f64::from(own) - exact).abs() < 1e-3),
            "{own:?} {solved:?}"
        );
        hits += 1;
    }
    assert!(hits > 50, "only {hits} rays hit");
}

#[test]
fn a_ray_finds_the_nearest_triangle() {
    let random = &mut fastrand::Rng::with_seed(1);
    let triangles = soup(random, 3000);
    assert_finds_the_nearest(&World::of(&triangles, true), &triangles, random);
}

#[test]
fn an_update_moves_the_triangles_and_keeps_the_size() {
    let random = &mut fastrand::Rng::with_seed(2);
    let region = built(&source_of(&soup(random, 2000), true), 2000);
    let old = Structure::open(1, &region).unwrap();
    let moved = soup(random, 2000);
    let request = BuildRequest { source: &source_of(&moved, true), flags: 0, serial: 2, destination: region.span() };
    assert_eq!(update(&request, &old).unwrap().bytes(), old.header().bytes());
    assert_finds_the_nearest(&World::around(&region), &moved, random);

    let fewer = BuildRequest { source: &source_of(&moved[1..], true), ..request };
    assert_eq!(update(&fewer, &old).err(), Some(BuildFault::OtherShape));
}

#[test]
fn a_serialised_structure_comes_back() {
    let random = &mut fastrand::Rng::with_seed(3);
    let triangles = soup(random, 2000);
    let original = Structure::open(1, &built(&source_of(&triangles, true), 2000)).unwrap();
    let stored = Region::allocate(serialised_bytes(original.header())).unwrap();
    serialise(&original, stored.span()).unwrap();
    let restored = Region::allocate(original.header().bytes()).unwrap();
    deserialise(stored.span(), restored.span()).unwrap();
    assert_finds_the_nearest(&World::around(&restored), &triangles, random);
}

#[test]
fn a_ray_through_an_edge_or_a_vertex_meets_one_triangle() {
    const SIDE: usize = 12;
    let at = |x: usize, y: usize| [x as f32 * 0.3, y as f32 * 0.7, 5.0];
    let squares = (0..SIDE * SIDE).map(|square| (square % SIDE, square / SIDE));
    let halves = |(x, y)| [[at(x, y), at(x + 1, y), at(x, y + 1)], [at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)]];
    let world = World::of(&squares.flat_map(halves).collect::<Vec<_>>(), false);
    let random = &mut fastrand::Rng::with_seed(4);
    for (x, y) in (4..4 * SIDE - 4).map(|x| (x, 4 + x * 7 % (4 * SIDE - 8))) {
        let [a, b] = [at(x / 4, y / 4), at(x / 4 + x % 2, y / 4 + y / 2 % 2)];
        for target in [a, [0, 1, 2].map(|axis| a[axis].midpoint(b[axis]))] {
            for origin in [[target[0], target[1], 0.0], [target[0], target[1], 9.0], random_point(random, 8.0)] {
                let direction = [0, 1, 2].map(|axis| target[axis] - origin[axis]);
                assert_eq!(world.trace(Level::best(), origin, direction).0.len(), 1, "{origin:?} to {target:?}");
            }
        }
    }
}

#[test]
fn clockwise_triangles_face_the_ray() {
    let world = World::of(&[[[0.0, 1.0, 0.0], [1.0, -1.0, 0.0], [-1.0, -1.0, 0.0]]], true);
    assert!(world.trace(Level::best(), [0.0, 0.0, -1.0], [0.0, 0.0, 1.0]).1.is_front_face);
    assert!(!world.trace(Level::best(), [0.0, 0.0, 1.0], [0.0, 0.0, -1.0]).1.is_front_face);
}

#[test]
fn awkward_triangles_fit_the_promised_size() {
    let shapes: [fn(f32) -> Triangle; 4] = [
        |_| [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        |n| [[n, 0.0, 0.0]; 3],
        |n| [[1.01f32.powf(n), 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        |n| [[n, f32::INFINITY, 0.0], [-f32::MAX, 0.0, 0.0], [f32::MAX, n, 0.0]],
    ];
    for (shape, count) in shapes.into_iter().flat_map(|shape| [0, 1, 17, 300, 8000].map(|count| (shape, count))) {
        let triangles: Vec<_> = (0..count).map(|n| shape(n as f32)).collect();
        let structure = Structure::open(1, &built(&source_of(&triangles, true), count)).unwrap();
        assert_eq!(structure.header().given_primitives as usize, count);
    }
}

#[test]
fn overwritten_nodes_end_the_search_and_are_reported() {
    let random = &mut fastrand::Rng::with_seed(5);
    let triangles = soup(random, 500);
    for link in [0, 0x7fff_ffff, u32::MAX] {
        let region = built(&source_of(&triangles, true), 500);
        // The root's links follow the header and its six rows of planes.
        region.span().write(128 + 6 * 64, &[link; 16]);
        let world = World::around(&region);
        assert_eq!(world.trace(Level::best(), [0.0; 3], [1.0, 0.5, 0.2]).1.sort, HitSort::Nothing);
        assert!(world.is_corrupt.into_inner());
    }
}
