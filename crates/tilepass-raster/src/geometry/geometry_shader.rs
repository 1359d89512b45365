//! The geometry shader stage (D3D11.3 functional spec, 13).

use tilepass_shader::{BoundShader, Hung, InputSlot, OutputSlot, OutputTopology};

use super::assemble::Primitives;
use super::stage::{GeometryStages, StageOutputs, batches};
use crate::Statistic;

impl GeometryStages<'_> {
    /// The vertices that were emitted, and the primitives of each stream.
    pub fn shade_geometry<'a>(
        &mut self,
        shader: &'a BoundShader,
        vertices: &StageOutputs,
        primitives: &Primitives,
    ) -> Result<(StageOutputs<'a>, [Primitives; 4]), Hung> {
        let reflection = shader.shader().reflection();
        let declared = reflection.geometry.unwrap_or_default();
        let instances = declared.instances.max(1) as usize;
        let size = match declared.output {
            OutputTopology::PointList => 1,
            OutputTopology::LineStrip => 2,
            OutputTopology::TriangleStrip => 3,
        };
        let mut emitted = StageOutputs::of(reflection);
        let mut streams = [(); 4].map(|()| Primitives::of_size(size));
        for (first, count) in batches(primitives.len() * instances) {
            self.fill_inputs(shader, count, |slot| {
                let read = primitive_input(slot, vertices, primitives);
                move |lane| match slot {
                    InputSlot::GsInstanceId => ((first + lane) % instances) as u32,
                    _ => read((first + lane) / instances),
                }
            });
            self.run(shader, count)?;
            for lane in 0..count {
                let id = primitives.ids[(first + lane) / instances];
                let mut strip_length = 0;
                for vertex in self.executor.emitted(lane) {
                    let last = emitted.len() as u32;
                    emitted.push(vertex.values);
                    strip_length = if vertex.starts_strip { 1 } else { strip_length + 1 };
                    let stream = &mut streams[usize::from(vertex.stream % 4)];
                    match size {
                        1 => stream.push(&[last], id),
                        _ if strip_length < size => {}
                        2 => stream.push(&[last - 1, last], id),
                        _ if strip_length % 2 == 1 => stream.push(&[last - 2, last - 1, last], id),
                        _ => stream.push(&[last - 2, last, last - 1], id),
                    }
                }
            }
        }
        self.prepared.draw.count(Statistic::GeometryInvocations, primitives.len() * instances);
        self.prepared.draw.count(Statistic::GeometryPrimitives, streams.iter().map(Primitives::len).sum());
        Ok((emitted, streams))
    }
}

/// Reads one input of a shader that sees whole primitives, given the primitive.
pub fn primitive_input(slot: InputSlot, vertices: &StageOutputs, primitives: &Primitives) -> impl Fn(usize) -> u32 {
    let (corner, source) = match slot {
        InputSlot::Attribute { vertex, register, component, .. } => {
            (usize::from(vertex), vertices.slot(OutputSlot::Attribute { vertex: 0, register, component }))
        }
        _ => (0, None),
    };
    move |primitive| match slot {
        InputSlot::PrimitiveId => primitives.ids[primitive],
        _ => primitives.corners_of(primitive).get(corner).map_or(0, |&vertex| vertices.get(vertex as usize, source)),
    }
}
