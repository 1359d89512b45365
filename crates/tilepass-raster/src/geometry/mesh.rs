//! The amplification and mesh shader stages.

use std::ops::Range;
use std::sync::atomic::Ordering;

use tilepass_lanes::{GROUP, Group, lanes_mut};
use tilepass_shader::{
    BoundShader, Environment, GroupOutputs, Hung, MeshDeclarations, Misuse, OutputSlot, StagedArray, Threads,
};
use tilepass_texture::Input;

use super::assemble::Primitives;
use super::stage::GeometryStages;
use crate::prepare::MeshLaunch;
use crate::{Statistic, mesh_groups_fit};

/// What some groups of a mesh shader have made.
#[derive(Default)]
pub struct Meshlets {
    /// For each output of a vertex and then of a primitive, its value at each vertex.
    columns: Vec<Vec<Group>>,
    pub vertices: usize,
    pub primitives: Primitives,
}

impl Meshlets {
    pub fn column(&self, slot: usize) -> Input<'_> {
        Input::Lanes(&self.columns[slot])
    }

    fn start(&mut self, mesh: &MeshDeclarations) {
        self.columns.resize_with(mesh.vertex_outputs.len() + mesh.primitive_outputs.len(), Vec::new);
        self.vertices = 0;
        self.primitives.size = mesh.indices.len();
        self.primitives.corners.clear();
        self.primitives.ids.clear();
    }

    fn make_room(&mut self, more: usize) {
        let groups = (self.vertices + more).div_ceil(GROUP);
        self.columns.iter_mut().for_each(|column| column.resize(column.len().max(groups), Group::ZERO));
    }

    /// A group that breaks its counts makes nothing, and a primitive with a stray index is left out.
    fn add(&mut self, mesh: &MeshDeclarations, outputs: GroupOutputs, note: &dyn Fn(Misuse)) {
        let &[vertices, primitives, _] = outputs.get(mesh.counts) else { return };
        if vertices > mesh.max_vertices || primitives > mesh.max_primitives {
            return note(Misuse::MeshCounts { vertices, primitives });
        }
        if primitives == 0 {
            return;
        }
        let first = self.vertices;
        self.make_room((vertices + primitives) as usize);
        for (column, &(_, array)) in self.columns.iter_mut().zip(&mesh.vertex_outputs) {
            lanes_mut(column)[first..][..vertices as usize].copy_from_slice(&outputs.get(array)[..vertices as usize]);
        }
        self.vertices += vertices as usize;
        let culls = mesh.primitive_outputs.iter().find(|(slot, _)| *slot == OutputSlot::CullPrimitive);
        let culled = culls.map_or(&[][..], |&(_, array)| outputs.get(array));
        let has_attributes = mesh.primitive_outputs.len() > usize::from(culls.is_some());
        let size = self.primitives.size;
        let indices = [0, 1, size - 1].map(|corner| &outputs.get(mesh.indices[corner])[..primitives as usize]);
        for primitive in (0..primitives as usize).filter(|&primitive| culled.get(primitive).is_none_or(|&is| is == 0)) {
            let own = indices.map(|corner| corner[primitive]);
            let index = own[0].max(own[1]).max(own[2]);
            if index >= vertices {
                note(Misuse::MeshIndex { primitive: primitive as u32, index, vertices });
                continue;
            }
            let mut corners = own.map(|index| first as u32 + index);
            if has_attributes {
                corners[0] = self.leader(mesh, outputs, corners[0] as usize, primitive);
            }
            match corners {
                [from, to, _] if size == 2 => self.primitives.push(&[from, to], primitive as u32),
                _ => self.primitives.push(&corners, primitive as u32),
            }
        }
    }

    /// A primitive's attributes travel as flat ones, in a copy of its first vertex.
    fn leader(&mut self, mesh: &MeshDeclarations, outputs: GroupOutputs, vertex: usize, primitive: usize) -> u32 {
        let copy = self.vertices;
        let (of_vertices, of_primitives) = self.columns.split_at_mut(mesh.vertex_outputs.len());
        of_vertices.iter_mut().map(|column| lanes_mut(column)).for_each(|column| column[copy] = column[vertex]);
        for (column, &(_, array)) in of_primitives.iter_mut().zip(&mesh.primitive_outputs) {
            lanes_mut(column)[copy] = outputs.get(array)[primitive];
        }
        self.vertices += 1;
        copy as u32
    }
}

impl GeometryStages<'_> {
    fn run_groups(
        &mut self,
        (shader, statistic): (&BoundShader, Statistic),
        counts: [u32; 3],
        groups: Range<u64>,
        payload: &[u32],
        take: &mut dyn FnMut(GroupOutputs),
    ) -> Result<(), Hung> {
        let prepared = self.prepared;
        let threads = shader.shader().reflection().thread_group.iter().product::<u32>() as usize;
        prepared.draw.count(statistic, groups.clone().count() * threads);
        let level = self.executor.level();
        let environment = Environment { payload, ..prepared.environment(shader) };
        let report = &mut |suspect: &_, lanes: &_| {
            self.log.note_suspect(level, prepared.handle, suspect, lanes);
            prepared.geometry_is_tainted.store(true, Ordering::Relaxed);
        };
        self.executor.dispatch_staged(shader, counts, Threads::Groups(groups), &environment, report, take)
    }

    /// Runs some groups of an amplification shader, and returns their launches that are not empty.
    pub fn amplify(&mut self, shader: &BoundShader, groups: Range<u64>) -> Result<Vec<MeshLaunch>, Hung> {
        let mut launches = Vec::new();
        let Some(declared) = &shader.shader().reflection().mesh else { return Ok(launches) };
        let work = self.prepared.handle.work;
        let take = &mut |outputs: GroupOutputs| match <[u32; 3]>::try_from(outputs.get(declared.counts)) {
            Ok(groups) if !mesh_groups_fit(groups) => shader.note_misuse(work, Misuse::MeshLaunch { groups }),
            Ok(groups) if !groups.contains(&0) => {
                let payload = declared.payload.map(|array: StagedArray| outputs.get(array).into()).unwrap_or_default();
                launches.push(MeshLaunch { groups, payload });
            }
            _ => {}
        };
        self.run_groups((shader, Statistic::AmplificationInvocations), self.prepared.draw.groups, groups, &[], take)?;
        Ok(launches)
    }

    pub fn shade_meshes(
        &mut self,
        mesh: &MeshDeclarations,
        groups: Range<u64>,
        made: &mut Meshlets,
    ) -> Result<(), Hung> {
        let prepared = self.prepared;
        let shader = &*prepared.draw.shaders.vertex;
        let note = &|misuse| shader.note_misuse(prepared.handle.work, misuse);
        made.start(mesh);
        for (launch, groups) in prepared.launches.iter().flat_map(|launches| launches.parts(groups.clone())) {
            let take = &mut |outputs: GroupOutputs| made.add(mesh, outputs, note);
            self.run_groups((shader, Statistic::MeshInvocations), launch.groups, groups, &launch.payload, take)?;
        }
        made.make_room(0);
        prepared.draw.count(Statistic::MeshPrimitives, made.primitives.len());
        Ok(())
    }
}
