//! The hull and domain shader stages, around the tessellator (D3D11.3 functional spec, 11 and 12).

use std::sync::Arc;

use tilepass_shader::{BoundShader, Hung, InputSlot, OutputSlot, Reflection, SystemValue};

use super::assemble::Primitives;
use super::geometry_shader::primitive_input;
use super::stage::{GeometryStages, StageOutputs, batches};
use super::tessellator::{PatchMesh, tessellate};
use crate::Statistic;

impl GeometryStages<'_> {
    pub fn tessellate<'a>(
        &mut self,
        [hull, domain]: &'a [Arc<BoundShader>; 2],
        control_points: &StageOutputs,
        patches: &Primitives,
    ) -> Result<(StageOutputs<'a>, Primitives), Hung> {
        let reflection = hull.shader().reflection();
        let mut hulls = StageOutputs::of(reflection);
        for (first, count) in batches(patches.len()) {
            self.fill_inputs(hull, count, |slot| {
                let read = primitive_input(slot, control_points, patches);
                move |lane| read(first + lane)
            });
            self.run(hull, count)?;
            self.collect(hull, count, &mut hulls);
        }

        let declared = reflection.tessellation.unwrap_or_default();
        let edges = factor_slots::<4>(reflection, &hulls, SystemValue::TessFactor);
        let inside = factor_slots::<2>(reflection, &hulls, SystemValue::InsideTessFactor);
        let mut mesh = PatchMesh::new(&declared);
        let mut patch_of_point = Vec::new();
        let mut ids = Vec::new();
        for (patch, &id) in patches.ids.iter().enumerate() {
            let factor = |slot| f32::from_bits(hulls.get(patch, slot));
            tessellate(&declared, edges.map(factor), inside.map(factor), &mut mesh);
            patch_of_point.resize(mesh.points.len(), patch);
            ids.resize(mesh.corners.len() / mesh.size, id);
        }

        let mut vertices = StageOutputs::of(domain.shader().reflection());
        for (first, count) in batches(mesh.points.len()) {
            let hulls = &hulls;
            let points = &mesh.points[first..];
            let patch_of_point = &patch_of_point[first..];
            self.fill_inputs(domain, count, |slot| {
                let source = hull_output(slot).and_then(|output| hulls.slot(output));
                move |lane| match slot {
                    InputSlot::DomainLocation { component } => points[lane][usize::from(component % 3)].to_bits(),
                    InputSlot::PrimitiveId => patches.ids[patch_of_point[lane]],
                    _ => hulls.get(patch_of_point[lane], source),
                }
            });
            self.run(domain, count)?;
            self.collect(domain, count, &mut vertices);
        }
        self.prepared.draw.count(Statistic::HullInvocations, patches.len());
        self.prepared.draw.count(Statistic::DomainInvocations, vertices.len());
        Ok((vertices, Primitives { size: mesh.size, corners: mesh.corners, ids }))
    }
}

fn factor_slots<const N: usize>(hull: &Reflection, outputs: &StageOutputs, kind: SystemValue) -> [Option<usize>; N] {
    std::array::from_fn(|index| {
        let mut constants = hull.patch_constants.iter();
        let factor =
            constants.find(|element| element.system_value == kind && element.semantic_index as usize == index)?;
        outputs.slot(OutputSlot::PatchConstant {
            register: factor.register as u8,
            component: factor.mask.trailing_zeros() as u8,
        })
    })
}

fn hull_output(domain_input: InputSlot) -> Option<OutputSlot> {
    match domain_input {
        InputSlot::Attribute { vertex, register, component, .. } => {
            Some(OutputSlot::Attribute { vertex, register, component })
        }
        InputSlot::PatchConstant { register, component } => Some(OutputSlot::PatchConstant { register, component }),
        _ => None,
    }
}
