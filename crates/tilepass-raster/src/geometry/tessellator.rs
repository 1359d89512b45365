//! The fixed-function tessellator (D3D11.3 functional spec, 11.7).
//!
//! A patch is a set of nested rings, each stitched to the next. Points are placed in 16.16 fixed point and
//! symmetrically, so that two patches agree on a shared edge whichever way each runs along it.

use tilepass_shader::{Domain, Partitioning, Tessellation, TessellatorOutput};

const ONE: u32 = 1 << 16;
const MOST_SEGMENTS: f32 = 64.0;

/// The points and primitives of any number of patches.
pub struct PatchMesh {
    pub points: Vec<[f32; 3]>,
    /// The corners of each primitive.
    pub size: usize,
    pub corners: Vec<u32>,
    output: TessellatorOutput,
}

impl PatchMesh {
    pub fn new(declared: &Tessellation) -> Self {
        let size = match (declared.output, declared.domain) {
            (TessellatorOutput::Point, _) => 1,
            (_, Domain::Isoline) => 2,
            _ => 3,
        };
        Self { points: Vec::new(), size, corners: Vec::new(), output: declared.output }
    }

    fn point(&mut self, u: u32, v: u32) -> u32 {
        let index = self.points.len() as u32;
        self.points.push([u, v, ONE.saturating_sub(u + v)].map(|part| part as f32 / ONE as f32));
        self.corners.extend((self.size == 1).then_some(index));
        index
    }

    /// Takes corners that run clockwise when v points down.
    fn triangle(&mut self, [a, b, c]: [u32; 3]) {
        if self.size == 3 {
            self.corners.extend(if self.output == TessellatorOutput::TriangleCcw { [a, c, b] } else { [a, b, c] });
        }
    }

    /// Fills the strip between one side of a ring and that of the ring within it.
    fn stitch(&mut self, outer: &[u32], inner: &[u32]) {
        let outer_segments = outer.len() - 1;
        let inner_segments = inner.len() - 1;
        let mut i = 0;
        let mut j = 0;
        while i < outer_segments || j < inner_segments {
            // The inner side lacks a segment at each end; advance along the side whose next middle comes first.
            let outer_first = (2 * i + 1) * (inner_segments + 2) <= (2 * j + 3) * outer_segments;
            if j == inner_segments || i < outer_segments && outer_first {
                self.triangle([outer[i], outer[i + 1], inner[j]]);
                i += 1;
            } else {
                self.triangle([outer[i], inner[j + 1], inner[j]]);
                j += 1;
            }
        }
    }

    /// The points of a closed ring, as its sides, each of which ends where the next begins.
    fn ring<const N: usize>(&mut self, sides: [Vec<[u32; 2]>; N]) -> [Vec<u32>; N] {
        let mut made: [Vec<u32>; N] =
            sides.map(|side| side[..side.len() - 1].iter().map(|&[u, v]| self.point(u, v)).collect());
        for side in 0..N {
            made[side].push(made[(side + 1) % N][0]);
        }
        made
    }
}

/// A tessellation factor, as the partitioning takes it.
#[derive(Clone, Copy)]
struct TessFactor {
    value: f32,
    is_odd: bool,
}

impl TessFactor {
    fn new(value: f32, partitioning: Partitioning, greatest: f32) -> Self {
        let (least, most) = match partitioning {
            Partitioning::FractionalEven => (2.0, MOST_SEGMENTS),
            Partitioning::FractionalOdd => (1.0, MOST_SEGMENTS - 1.0),
            Partitioning::Integer | Partitioning::Pow2 => (1.0, MOST_SEGMENTS),
        };
        let value = value.max(least).min(greatest.max(least)).min(most);
        match partitioning {
            Partitioning::FractionalEven | Partitioning::FractionalOdd => {
                Self { value, is_odd: partitioning == Partitioning::FractionalOdd }
            }
            Partitioning::Integer | Partitioning::Pow2 => {
                Self { value: value.ceil(), is_odd: value.ceil() % 2.0 == 1.0 }
            }
        }
    }

    /// An inside factor of 1 would leave no inner ring to stitch to.
    fn above_one(self, partitioning: Partitioning) -> Self {
        match partitioning {
            _ if self.value > 1.0 => self,
            Partitioning::FractionalOdd => Self { value: 1.0 + 1.0 / ONE as f32, is_odd: true },
            _ => Self { value: 2.0, is_odd: false },
        }
    }

    /// Where the points of an edge lie, from 0 to `ONE`: between the even spacings below and above the factor.
    fn cuts(self) -> Vec<u32> {
        let odd = u32::from(self.is_odd);
        let half = (f64::from(self.value) + f64::from(odd)) / 2.0;
        let fewer = half.floor() as u32;
        let more = half.ceil() as u32;
        // New points appear in the order of a ruler's marks, so that they are spread along the edge.
        let lower_bits = |count: u32| count.checked_ilog2().map_or(0, |top| count - (1 << top));
        let split = if self.is_odd && fewer == 1 { 0 } else { 2 * lower_bits(fewer - odd) + 1 };
        let segments = 2 * more - odd;
        let place = |point: u32| {
            let on_fewer = if fewer < more && point > split { point - 1 } else { point };
            let from = f64::from(on_fewer) / f64::from(2 * fewer - odd);
            let to = f64::from(point) / f64::from(segments);
            ((from + (to - from) * half.fract()) * f64::from(ONE)).round() as u32
        };
        (0..=segments)
            .map(|point| if 2 * point > segments { ONE - place(segments - point) } else { place(point) })
            .collect()
    }
}

/// Adds one patch, unless an edge factor that is not positive culls it.
pub fn tessellate(declared: &Tessellation, edges: [f32; 4], inside: [f32; 2], mesh: &mut PatchMesh) {
    let (edge_count, inside_count) = match declared.domain {
        Domain::Isoline => (2, 0),
        Domain::Triangle => (3, 1),
        Domain::Quad => (4, 2),
    };
    if !edges[..edge_count].iter().all(|&factor| factor > 0.0) {
        return;
    }
    let greatest = if declared.max_factor >= 1.0 { declared.max_factor } else { MOST_SEGMENTS };
    let factor = |value| TessFactor::new(value, declared.partitioning, greatest);
    let is_whole = edges[..edge_count].iter().chain(&inside[..inside_count]).all(|&value| factor(value).value == 1.0);
    let inside = inside.map(|value| factor(value).above_one(declared.partitioning).cuts());
    match declared.domain {
        Domain::Isoline => {
            isolines(&TessFactor::new(edges[0], Partitioning::Integer, greatest).cuts(), &factor(edges[1]).cuts(), mesh)
        }
        Domain::Triangle if is_whole => {
            let corners = [[0, ONE], [0, 0], [ONE, 0]].map(|[u, v]| mesh.point(u, v));
            mesh.triangle(corners);
        }
        Domain::Quad if is_whole => {
            let [a, b, c, d] = [[0, 0], [ONE, 0], [ONE, ONE], [0, ONE]].map(|[u, v]| mesh.point(u, v));
            mesh.triangle([a, b, d]);
            mesh.triangle([b, c, d]);
        }
        Domain::Triangle => triangle(&edges.map(|value| factor(value).cuts()), &inside[0], mesh),
        Domain::Quad => quad(&edges.map(|value| factor(value).cuts()), &inside, mesh),
    }
}

fn isolines(lines: &[u32], cuts: &[u32], mesh: &mut PatchMesh) {
    for &v in &lines[..lines.len() - 1] {
        let points: Vec<u32> = cuts.iter().map(|&u| mesh.point(u, v)).collect();
        if mesh.size == 2 {
            mesh.corners.extend(points.windows(2).flatten());
        }
    }
}

/// The sides of a triangular ring that lies `depth` within the patch: where u, then v, then w is least.
fn triangular_sides(cuts: [&[u32]; 3], depth: u32) -> [Vec<[u32; 2]>; 3] {
    let inset = (2 * depth + 1) / 3;
    let along = |cut: u32| cut - inset.div_ceil(2);
    [
        cuts[0].iter().rev().map(|&cut| [inset, along(cut)]).collect(),
        cuts[1].iter().map(|&cut| [along(cut), inset]).collect(),
        cuts[2].iter().rev().map(|&cut| [along(cut), (ONE - inset).saturating_sub(along(cut))]).collect(),
    ]
}

fn triangle(edges: &[Vec<u32>; 4], mut inside: &[u32], mesh: &mut PatchMesh) {
    let mut outer = mesh.ring(triangular_sides([&edges[0], &edges[1], &edges[2]], 0));
    while let [_, within @ .., _] = inside
        && let Some(&depth) = within.first()
    {
        let inner = match within.len() {
            1 => [mesh.point(ONE / 3, ONE / 3); 3].map(|centre| vec![centre]),
            _ => mesh.ring(triangular_sides([within; 3], depth)),
        };
        outer.iter().zip(&inner).for_each(|(outer, inner)| mesh.stitch(outer, inner));
        outer = inner;
        inside = within;
    }
    if inside.len() == 2 {
        mesh.triangle(outer.map(|side| side[0]));
    }
}

fn quad(edges: &[Vec<u32>; 4], [across, down]: &[Vec<u32>; 2], mesh: &mut PatchMesh) {
    let outer = mesh.ring([
        edges[0].iter().rev().map(|&v| [0, v]).collect(),
        edges[1].iter().map(|&u| [u, 0]).collect(),
        edges[2].iter().map(|&v| [ONE, v]).collect(),
        edges[3].iter().rev().map(|&u| [u, ONE]).collect(),
    ]);
    let across = &across[1..across.len() - 1];
    let down = &down[1..down.len() - 1];
    let rows: Vec<Vec<u32>> = down.iter().map(|&v| across.iter().map(|&u| mesh.point(u, v)).collect()).collect();
    let inner: [Vec<u32>; 4] = [
        rows.iter().rev().map(|row| row[0]).collect(),
        rows[0].clone(),
        rows.iter().map(|row| row[row.len() - 1]).collect(),
        rows[rows.len() - 1].iter().rev().copied().collect(),
    ];
    outer.iter().zip(&inner).for_each(|(outer, inner)| mesh.stitch(outer, inner));
    for (y, pair) in rows.windows(2).enumerate() {
        for x in 0..across.len() - 1 {
            let [a, b, c, d] = [pair[0][x], pair[0][x + 1], pair[1][x + 1], pair[1][x]];
            // Diagonals point at the centre, which keeps the pattern symmetric.
            let falls = (2 * x + 2 < across.len()) == (2 * y + 2 < down.len());
            let halves = if falls { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
            halves.into_iter().for_each(|corners| mesh.triangle(corners));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mesh(domain: Domain, partitioning: Partitioning, edges: [f32; 4], inside: [f32; 2]) -> PatchMesh {
        let declared =
            Tessellation { domain, partitioning, output: TessellatorOutput::TriangleCw, ..Default::default() };
        let mut mesh = PatchMesh::new(&declared);
        tessellate(&declared, edges, inside, &mut mesh);
        mesh
    }

    #[test]
    fn triangles_fill_the_domain_with_one_winding() {
        use Partitioning::*;
        let factors = [1.0, 1.5, 2.0, 3.0, 4.7, 9.0, 64.0];
        for (domain, whole) in [(Domain::Triangle, 0.5), (Domain::Quad, 1.0)] {
            for partitioning in [Integer, FractionalOdd, FractionalEven] {
                for pick in 0..factors.len().pow(3) {
                    let [a, b, c] = [1, 7, 49].map(|step| factors[pick / step % 7]);
                    let mesh = mesh(domain, partitioning, [a, b, a, c], [b, c]);
                    let areas = mesh.corners.chunks(3).map(|corners| {
                        let [p, q, r] = [0, 1, 2].map(|corner| mesh.points[corners[corner] as usize].map(f64::from));
                        ((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])) / 2.0
                    });
                    let case = format!("{domain:?} {partitioning:?} {a} {b} {c}");
                    assert!(areas.clone().all(|area| area > -1e-4), "{case}");
                    assert!((areas.sum::<f64>() - whole).abs() < 1e-9, "{case}");
                }
            }
        }
    }

    #[test]
    fn whole_factors_give_even_grids() {
        let quad = mesh(Domain::Quad, Partitioning::Integer, [4.0; 4], [4.0; 2]);
        assert_eq!((quad.points.len(), quad.corners.len() / 3), (25, 32));
        assert!(quad.points.iter().all(|[u, v, _]| (u * 4.0).fract() == 0.0 && (v * 4.0).fract() == 0.0));
        // Rings of 9 and 3 points: 12 triangles between them and one inside.
        let triangle = mesh(Domain::Triangle, Partitioning::Integer, [3.0; 4], [3.0; 2]);
        assert_eq!((triangle.points.len(), triangle.corners.len() / 3), (12, 13));
    }

    #[test]
    fn an_edge_factor_that_is_not_positive_culls_the_patch() {
        for factor in [0.0, -1.0, f32::NAN] {
            assert!(mesh(Domain::Quad, Partitioning::Integer, [2.0, 2.0, factor, 2.0], [2.0; 2]).points.is_empty());
        }
    }
}
