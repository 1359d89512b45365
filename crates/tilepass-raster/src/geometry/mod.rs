//! From draws to binned primitives. Each job runs on one worker and leaves a [`Chunk`].

mod assemble;
mod checking;
mod chunk;
mod clip;
mod geometry_shader;
mod jobs;
mod mesh;
mod primitive;
mod project;
mod setup;
mod setup_conservative;
mod setup_lines;
mod setup_triangles;
mod stage;
mod stream_output;
mod tessellation;
mod tessellator;
mod vertex_shader;

use assemble::Assembly;
pub use chunk::Chunk;
use jobs::DrawSpan;
pub use jobs::{Job, Jobs};
pub use primitive::{Bounds, Primitive, SMALL};

use mesh::Meshlets;
use project::ProjectedVertices;
use setup::Setup;
pub use stage::GeometryStages;
use stage::{StageOutputs, batches};
use stream_output::StreamedVertices;
use tilepass_lanes::{Level, Row, ZERO_ROW, lanes_mut};
use tilepass_shader::{Hung, Output};
use tilepass_texture::Input;

use crate::prepare::PreparedDraw;
use crate::{Draw, Statistic};

/// One worker's scratch memory.
pub struct GeometryWorker {
    level: Level,
    assembly: Assembly,
    vertices: ProjectedVertices,
    offsets: Box<Row>,
    meshlets: Meshlets,
}

pub fn as_input(output: Output) -> Input {
    match output {
        Output::Row(row) => Input::Lanes(row),
        Output::Uniform(bits) => Input::Uniform(bits),
    }
}

impl GeometryWorker {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            assembly: Assembly::new(level),
            vertices: ProjectedVertices::default(),
            offsets: Box::new(ZERO_ROW),
            meshlets: Meshlets::default(),
        }
    }

    /// Adds a span's primitives to the chunk.
    pub fn run(&mut self, mut stages: GeometryStages, span: &DrawSpan, chunk: &mut Chunk) -> Result<(), Hung> {
        let prepared = stages.prepared;
        let draw = stages.prepared.draw;
        self.vertices.clear();
        if let Some(mesh) = draw.pipeline.mesh() {
            stages.shade_meshes(mesh, span.primitives.clone(), &mut self.meshlets)?;
            self.set_up_meshlets(prepared, chunk);
            return Ok(());
        }
        self.assembly.assemble(draw, &span.strips, span.primitives.clone());
        if span.primitives.start == 0 {
            draw.count(Statistic::InputVertices, draw.range.count as usize * draw.range.instances as usize);
        }
        draw.count(Statistic::InputPrimitives, self.assembly.primitives.len());
        draw.count(Statistic::VertexInvocations, self.assembly.vertex_ids.len());
        if draw.shaders.geometry.is_none() {
            self.assembly.primitives.drop_adjacency(draw.topology);
        }
        let has_more_stages =
            draw.shaders.tessellation.is_some() || draw.shaders.geometry.is_some() || !draw.pipeline.streams.is_empty();
        if has_more_stages || rasterised_stream(draw).is_none() {
            return self.run_all_stages(stages, chunk);
        }
        let screen = prepared.screen;
        let first_record = chunk.records.len();
        for (first, count) in batches(self.assembly.vertex_ids.len()) {
            self.shade_vertices(&mut stages, first, count)?;
            let output = |slot: Option<usize>| {
                slot.map_or(Input::ZERO, |slot| as_input(stages.executor.output(&draw.shaders.vertex, slot)))
            };
            self.vertices.add(self.level, &screen, &draw.pipeline.varyings, count, &output, &mut chunk.records);
        }
        let primitives_before = chunk.primitives.len();
        Setup::new(prepared, screen, chunk).run(
            self.level,
            &self.vertices,
            first_record as u32,
            &self.assembly.primitives,
        );
        if chunk.primitives.len() == primitives_before {
            chunk.records.truncate(first_record);
        }
        Ok(())
    }

    fn set_up_meshlets(&mut self, prepared: &PreparedDraw, chunk: &mut Chunk) {
        let Meshlets { vertices: count, primitives, .. } = &self.meshlets;
        if primitives.len() == 0 || rasterised_stream(prepared.draw).is_none() {
            return;
        }
        let first_record = chunk.records.len() as u32;
        let output = |slot: Option<usize>| slot.map_or(Input::ZERO, |slot| self.meshlets.column(slot));
        self.vertices.add(
            self.level,
            &prepared.screen,
            &prepared.draw.pipeline.varyings,
            *count,
            &output,
            &mut chunk.records,
        );
        Setup::new(prepared, prepared.screen, chunk).run(self.level, &self.vertices, first_record, primitives);
    }

    fn shade_vertices(&mut self, stages: &mut GeometryStages, first: usize, count: usize) -> Result<(), Hung> {
        let ids = [&self.assembly.vertex_ids, &self.assembly.instance_ids].map(|ids| &ids[first..first + count]);
        stages.shade_vertices(self.level, ids, &mut self.offsets)
    }

    /// The general path, for tessellation, geometry shaders and stream output. It keeps all of each stage's outputs.
    fn run_all_stages(&mut self, mut stages: GeometryStages, chunk: &mut Chunk) -> Result<(), Hung> {
        let prepared = stages.prepared;
        let draw = stages.prepared.draw;
        let mut outputs = StageOutputs::of(draw.shaders.vertex.shader().reflection());
        for (first, count) in batches(self.assembly.vertex_ids.len()) {
            self.shade_vertices(&mut stages, first, count)?;
            stages.collect(&draw.shaders.vertex, count, &mut outputs);
        }
        let mut streams = vec![std::mem::take(&mut self.assembly.primitives)];
        if let Some(shaders) = &draw.shaders.tessellation {
            (outputs, streams[0]) = stages.tessellate(shaders, &outputs, &streams[0])?;
        }
        if let Some(shader) = &draw.shaders.geometry {
            let (emitted, all_streams) = stages.shade_geometry(shader, &outputs, &streams[0])?;
            outputs = emitted;
            streams = all_streams.into();
        }
        for (stream, primitives) in (0..).zip(&streams) {
            chunk.streamed.extend(StreamedVertices::gather(prepared.handle.work, draw, stream, &outputs, primitives));
        }
        let Some(primitives) = rasterised_stream(draw).and_then(|stream| streams.get(stream)) else { return Ok(()) };
        let screen = prepared.screen;
        let first_record = chunk.records.len() as u32;
        let mut rows = vec![ZERO_ROW; outputs.stride()];
        for (first, count) in batches(outputs.len()) {
            for (slot, row) in rows.iter_mut().enumerate() {
                (0..count).for_each(|lane| lanes_mut(row)[lane] = outputs.get(first + lane, Some(slot)));
            }
            let output = |slot: Option<usize>| slot.map_or(Input::ZERO, |slot| Input::Lanes(&rows[slot]));
            self.vertices.add(self.level, &screen, &draw.pipeline.varyings, count, &output, &mut chunk.records);
        }
        Setup::new(prepared, screen, chunk).run(self.level, &self.vertices, first_record, primitives);
        Ok(())
    }
}

fn rasterised_stream(draw: &Draw) -> Option<usize> {
    let stream = draw.pipeline.varyings.position.and(draw.pipeline.desc.stream_output.rasterized_stream);
    stream.map(|stream| stream as usize)
}
