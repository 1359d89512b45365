//! The demo's meshes, its texture, and where its objects stand.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

/// A position, a normal and texture coordinates.
pub type Vertex = [f32; 8];

#[derive(Default)]
pub struct Meshes {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

pub struct SceneObject {
    pub indices: Range<u32>,
    /// Its place, size, tint and tilt, as the shaders take them.
    pub constants: [f32; 8],
}

impl Meshes {
    /// Adds a surface over the unit square, and returns its indices.
    fn add(&mut self, [across, down]: [u32; 2], surface: impl Fn(f32, f32) -> Vertex) -> Range<u32> {
        let first_vertex = self.vertices.len() as u32;
        let first_index = self.indices.len() as u32;
        for (row, column) in (0..=down).flat_map(|row| (0..=across).map(move |column| (row, column))) {
            self.vertices.push(surface(column as f32 / across as f32, row as f32 / down as f32));
            if row < down && column < across {
                let corner = first_vertex + row * (across + 1) + column;
                self.indices.extend([0, 1, across + 1, 1, across + 2, across + 1].map(|step| corner + step));
            }
        }
        first_index..self.indices.len() as u32
    }

    /// A circle swept round the vertical axis at a distance: a ring, or with no distance and half a turn, a ball.
    fn add_swept(&mut self, distance: f32, radius: f32, turn: f32) -> Range<u32> {
        self.add([32, 16], |u, v| {
            let (sin, cos) = (u * TAU).sin_cos();
            let (outward, up) = (v * turn).sin_cos();
            let reach = distance + radius * outward;
            [reach * cos, radius * up, reach * sin, outward * cos, up, outward * sin, 4.0 * u, 2.0 * v]
        })
    }
}

/// The floor comes first.
pub fn objects() -> (Meshes, Vec<SceneObject>) {
    let mut meshes = Meshes::default();
    let floor = meshes.add([8, 8], |u, v| [2.0 * u - 1.0, 0.0, 1.0 - 2.0 * v, 0.0, 1.0, 0.0, 40.0 * u, 40.0 * v]);
    let shapes = [meshes.add_swept(0.0, 1.0, PI), meshes.add_swept(0.72, 0.28, TAU)];
    let mut objects = vec![SceneObject { indices: floor, constants: [0.0, 0.0, 0.0, 70.0, 0.7, 0.7, 0.7, 0.0] }];
    for number in 0..60 {
        // The golden angle spreads them evenly.
        let angle = number as f32 * 2.399_963;
        let distance = 1.25 * (number as f32).sqrt();
        let size = if number == 0 { 1.1 } else { 0.45 + 0.3 * (number as f32 * 0.37).fract() };
        let [red, green, blue] = [0.0, 2.1, 4.2].map(|phase| 0.55 + 0.45 * (angle + phase).cos());
        let constants =
            [distance * angle.cos(), size, distance * angle.sin(), size, red, green, blue, 1.0 + 0.5 * angle.sin()];
        objects.push(SceneObject { indices: shapes[number % 2].clone(), constants });
    }
    (meshes, objects)
}

pub const TILES_SIZE: u32 = 256;

/// One mip of a chequer of four tiles with dark joints, as grey RGBA texels.
pub fn tiles(mip: u32) -> Vec<[u8; 4]> {
    let size = TILES_SIZE >> mip;
    let step = 1 << mip;
    let tile = TILES_SIZE / 2;
    let grey = |x: u32, y: u32| match (x % tile < 4 || y % tile < 4, (x / tile + y / tile) % 2) {
        (true, _) => 60,
        (_, 0) => 250,
        _ => 150,
    };
    let mean = |x: u32, y: u32| {
        (0..step * step).map(|n| grey(x * step + n % step, y * step + n / step)).sum::<u32>() / (step * step)
    };
    (0..size * size).map(|n| mean(n % size, n / size) as u8).map(|grey| [grey, grey, grey, u8::MAX]).collect()
}
