use std::f32::consts::{PI, TAU};
use std::ops::Range;

use super::{Mesh, Vertex};

/// A meshlet is a grid of this many quads each way, and so has the 64 vertices and 98 triangles of `ms_meshlets`.
const MESHLET_SIDE: u32 = 7;

fn on_sphere(centre: [f32; 3], radius: f32, u: f32, v: f32) -> Vertex {
    let normal = [(v * PI).sin() * (u * TAU).cos(), (v * PI).cos(), (v * PI).sin() * (u * TAU).sin()];
    Vertex { position: [0, 1, 2].map(|axis| centre[axis] + radius * normal[axis]), normal, uv: [2.0 * u, v] }
}

impl Mesh {
    /// Adds a grid of quads, given the vertex at each u and v from 0 to 1, and returns its indices. It is clockwise
    /// if u runs to the right and v down.
    pub fn grid(&mut self, [columns, rows]: [u32; 2], mut vertex: impl FnMut(f32, f32) -> Vertex) -> Range<u32> {
        let (base, first) = (self.vertices.len() as u32, self.indices.len() as u32);
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            self.vertices.push(vertex(column as f32 / columns as f32, row as f32 / rows as f32));
            if row < rows && column < columns {
                let (top, bottom) = (base + row * (columns + 1) + column, base + (row + 1) * (columns + 1) + column);
                self.indices.extend([top, top + 1, bottom, bottom, top + 1, bottom + 1]);
            }
        }
        first..self.indices.len() as u32
    }

    /// 1,000 triangles.
    pub fn sphere(&mut self, centre: [f32; 3], radius: f32) -> Range<u32> {
        self.grid([25, 20], |u, v| on_sphere(centre, radius, u, v))
    }

    /// 10,192 triangles.
    pub fn sphere_of_meshlets(&mut self, centre: [f32; 3], radius: f32) {
        const COLUMNS: u8 = 13;
        const ROWS: u8 = 8;
        let along = |meshlet: u8, within: f32, count: u8| (f32::from(meshlet) + within) / f32::from(count);
        for (row, column) in (0..ROWS).flat_map(|row| (0..COLUMNS).map(move |column| (row, column))) {
            let vertex = |u, v| on_sphere(centre, radius, along(column, u, COLUMNS), along(row, v, ROWS));
            self.grid([MESHLET_SIDE; 2], vertex);
        }
    }

    pub fn meshlets(&self) -> u32 {
        self.vertices.len() as u32 / (MESHLET_SIDE + 1).pow(2)
    }

    /// A rectangle that faces the viewer.
    pub fn card(
        &mut self,
        cells: [u32; 2],
        [x, y, z]: [f32; 3],
        half_size: [f32; 2],
        mut color: impl FnMut() -> [f32; 3],
    ) -> Range<u32> {
        self.grid(cells, |u, v| Vertex {
            position: [x + (2.0 * u - 1.0) * half_size[0], y + (1.0 - 2.0 * v) * half_size[1], z],
            normal: color(),
            uv: [u, v],
        })
    }

    pub fn screen(&mut self) -> Range<u32> {
        self.card([1, 1], [0.0, 0.0, 0.5], [1.0; 2], || [1.0; 3])
    }
}
