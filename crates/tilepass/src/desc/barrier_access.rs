//! How the accesses of enhanced barriers relate to legacy states and to sync scopes.

use super::states::{BarrierAccess as A, BarrierSync as Y, ResourceStates as S};

const SHADING: Y = Y::DRAW
    .union(Y::VERTEX_SHADING)
    .union(Y::PIXEL_SHADING)
    .union(Y::COMPUTE_SHADING)
    .union(Y::RAYTRACING)
    .union(Y::ALL_SHADING)
    .union(Y::NON_PIXEL_SHADING);
const VERTICES: Y = Y::DRAW.union(Y::VERTEX_SHADING).union(Y::ALL_SHADING).union(Y::NON_PIXEL_SHADING);
const ACCELERATION: Y = Y::BUILD_RAYTRACING_ACCELERATION_STRUCTURE
    .union(Y::COPY_RAYTRACING_ACCELERATION_STRUCTURE)
    .union(Y::EMIT_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO);

/// Each access, its legacy state, and the scopes besides `ALL` that cover it.
const ACCESSES: [(A, S, Y); 17] = [
    (A::VERTEX_BUFFER, S::VERTEX_AND_CONSTANT_BUFFER, VERTICES),
    (A::CONSTANT_BUFFER, S::VERTEX_AND_CONSTANT_BUFFER, SHADING),
    (A::INDEX_BUFFER, S::INDEX_BUFFER, Y::DRAW.union(Y::INDEX_INPUT)),
    (A::RENDER_TARGET, S::RENDER_TARGET, Y::DRAW.union(Y::RENDER_TARGET)),
    (A::UNORDERED_ACCESS, S::UNORDERED_ACCESS, SHADING.union(Y::CLEAR_UNORDERED_ACCESS_VIEW).union(ACCELERATION)),
    (A::DEPTH_STENCIL_WRITE, S::DEPTH_WRITE, Y::DRAW.union(Y::DEPTH_STENCIL)),
    (A::DEPTH_STENCIL_READ, S::DEPTH_READ, Y::DRAW.union(Y::DEPTH_STENCIL)),
    (A::SHADER_RESOURCE, S::NON_PIXEL_SHADER_RESOURCE, SHADING.union(ACCELERATION)),
    (A::STREAM_OUTPUT, S::STREAM_OUT, VERTICES),
    (A::INDIRECT_ARGUMENT, S::INDIRECT_ARGUMENT, Y::EXECUTE_INDIRECT),
    (A::COPY_DEST, S::COPY_DEST, Y::COPY),
    (A::COPY_SOURCE, S::COPY_SOURCE, Y::COPY),
    (A::RESOLVE_DEST, S::RESOLVE_DEST, Y::RESOLVE),
    (A::RESOLVE_SOURCE, S::RESOLVE_SOURCE, Y::RESOLVE),
    (A::RAYTRACING_ACCELERATION_STRUCTURE_READ, S::RAYTRACING_ACCELERATION_STRUCTURE, SHADING.union(ACCELERATION)),
    (A::RAYTRACING_ACCELERATION_STRUCTURE_WRITE, S::RAYTRACING_ACCELERATION_STRUCTURE, SHADING.union(ACCELERATION)),
    (A::SHADING_RATE_SOURCE, S::SHADING_RATE_SOURCE, Y::DRAW.union(Y::PIXEL_SHADING).union(Y::ALL_SHADING)),
];

impl Y {
    /// The single stages that these scopes stand for. `SPLIT` counts as one.
    pub(crate) fn stages(self) -> Y {
        const DRAW: Y = Y::INDEX_INPUT
            .union(Y::VERTEX_SHADING)
            .union(Y::PIXEL_SHADING)
            .union(Y::DEPTH_STENCIL)
            .union(Y::RENDER_TARGET);
        const NON_PIXEL: Y = Y::VERTEX_SHADING.union(Y::COMPUTE_SHADING).union(Y::RAYTRACING);
        const UMBRELLAS: Y = Y::ALL.union(Y::DRAW).union(Y::ALL_SHADING).union(Y::NON_PIXEL_SHADING);
        let wide = [
            (Y::ALL, Y::all().difference(UMBRELLAS.union(Y::SPLIT))),
            (Y::DRAW, DRAW),
            (Y::ALL_SHADING, NON_PIXEL.union(Y::PIXEL_SHADING)),
            (Y::NON_PIXEL_SHADING, NON_PIXEL),
        ];
        let named = wide.into_iter().filter(|(umbrella, _)| self.contains(*umbrella));
        named.fold(self.difference(UMBRELLAS), |stages, (_, more)| stages | more)
    }
}

impl A {
    /// The legacy states that allow these accesses. A shader resource counts as one of a stage other than the pixel's.
    pub(crate) fn states(self) -> S {
        ACCESSES.iter().filter(|(access, ..)| self.contains(*access)).map(|&(_, state, _)| state).collect()
    }

    /// Whether the scopes hold a stage that can make each of these accesses.
    pub(crate) fn is_covered_by(self, sync: Y) -> bool {
        let mut rows = ACCESSES.iter().filter(|(access, ..)| self.contains(*access));
        rows.all(|&(_, _, stages)| sync.intersects(stages | Y::ALL | Y::SPLIT))
    }
}
