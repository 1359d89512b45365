//! Recording draws and dispatches, direct and indirect.

use std::ops::Range;
use std::sync::Arc;

use tilepass_raster::{Topology, mesh_groups_fit};
use tilepass_shader::Stage;

use super::bundles::{BundleCall, IndirectCall};
use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use super::rules;
use crate::command::{Aspect, Command, DispatchCommand, DrawCall, DrawCommand, IndirectCommand};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{BindPoint, CommandListType, IndirectArgument};
use crate::device::{CommandSignature, Resource};
use crate::limits;
use crate::objects::{BufferRange, PipelineData, ResourceData};

impl CommandList {
    /// `DrawInstanced`
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) {
        self.record_or_keep(ListCall::new("DrawInstanced"), BundleCall::Draw(draw_call(vertices, instances)));
    }

    /// `DrawIndexedInstanced`
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) {
        let call = DrawCall { indexed: true, base_vertex, ..draw_call(indices, instances) };
        self.record_or_keep(ListCall::new("DrawIndexedInstanced"), BundleCall::Draw(call));
    }

    /// Runs this many thread groups of the compute pipeline.
    pub fn dispatch(&mut self, groups: [u32; 3]) {
        self.record_or_keep(ListCall::new("Dispatch").on_compute_lists(), BundleCall::Dispatch(groups));
    }

    /// Runs this many thread groups of the pipeline's amplification shader, or else of its mesh shader.
    pub fn dispatch_mesh(&mut self, groups: [u32; 3]) {
        self.record_or_keep(ListCall::new("DispatchMesh"), BundleCall::DispatchMesh(groups));
    }

    /// `arguments` and `count` are each a buffer and an offset in it.
    pub fn execute_indirect(
        &mut self,
        signature: &CommandSignature,
        max_count: u32,
        arguments: (&Resource, u64),
        count: Option<(&Resource, u64)>,
    ) {
        let keep = |(buffer, offset): (&Resource, u64)| (buffer.data().clone(), offset);
        let signature = signature.data().clone();
        let call = IndirectCall { signature, max_count, arguments: keep(arguments), count: count.map(keep) };
        self.record_or_keep(ListCall::new("ExecuteIndirect").on_compute_lists(), BundleCall::Indirect(call));
    }
}

/// D3D12's starts and counts wrap around, so a range may too.
fn draw_call(elements: Range<u32>, instances: Range<u32>) -> DrawCall {
    let first = elements.start;
    let count = elements.end.wrapping_sub(elements.start);
    let first_instance = instances.start;
    let instances = instances.end.wrapping_sub(instances.start);
    DrawCall { indexed: false, first, count, base_vertex: 0, first_instance, instances, groups: [0; 3] }
}

impl ListRecorder {
    pub fn draw(&mut self, call: DrawCall) -> RuleResult {
        let draw = self.checked_draw(call, Stage::Vertex, &[])?;
        if !call.is_empty() {
            self.note(|_| rules::draws::index_buffer(&draw));
            self.note(|_| rules::draws::vertex_alignment(&draw));
            self.push(Command::Draw(draw));
        }
        Ok(())
    }

    pub fn dispatch(&mut self, groups: [u32; 3]) -> RuleResult {
        let dispatch = self.checked_dispatch(groups, &[])?;
        let fits = groups.iter().all(|&count| count <= limits::DISPATCH_GROUPS);
        require!(fits, OversizedDispatch, "{groups:?} groups are dispatched");
        if !groups.contains(&0) {
            self.push(Command::Dispatch(dispatch));
        }
        Ok(())
    }

    pub fn dispatch_mesh(&mut self, groups: [u32; 3]) -> RuleResult {
        let draw = self.checked_draw(DrawCall { groups, ..DrawCall::default() }, Stage::Mesh, &[])?;
        require!(mesh_groups_fit(groups), OversizedMeshDispatch, "{groups:?} groups are dispatched");
        if !draw.call.is_empty() {
            self.push(Command::Draw(draw));
        }
        Ok(())
    }

    pub fn execute_indirect(&mut self, call: IndirectCall) -> RuleResult {
        let IndirectCall { signature, max_count, arguments, count } = call;
        let (point, template) = if signature.work == IndirectArgument::Dispatch {
            (BindPoint::Compute, Command::Dispatch(self.checked_dispatch([0; 3], &signature.settings)?))
        } else if signature.work == IndirectArgument::DispatchRays {
            (BindPoint::Compute, Command::DispatchRays(self.checked_rays()?))
        } else {
            require!(self.kind == CommandListType::Direct, CallOnWrongList, "a {} list cannot draw", self.kind);
            let call = DrawCall { indexed: signature.work == IndirectArgument::DrawIndexed, ..DrawCall::default() };
            let first = if signature.work == IndirectArgument::DispatchMesh { Stage::Mesh } else { Stage::Vertex };
            (BindPoint::Graphics, Command::Draw(self.checked_draw(call, first, &signature.settings)?))
        };
        let size = max_count
            .checked_sub(1)
            .map_or(0, |gaps| u64::from(gaps) * u64::from(signature.stride) + signature.bytes());
        let arguments = words_of(&arguments, size)?;
        let count = count.map(|count| words_of(&count, 4)).transpose()?;
        signature.apply(
            &self.device.addresses,
            None,
            Some(&mut self.bound.draw),
            &mut self.bound.arguments[point as usize],
        );
        self.push(Command::Indirect(Box::new(IndirectCommand { signature, template, arguments, max_count, count })));
        Ok(())
    }

    fn pipeline(&self, point: BindPoint) -> RuleResult<Arc<PipelineData>> {
        let pipeline = self.bound.pipeline.clone().ok_or_else(|| breach!(PipelineNotSet, "no pipeline is set"))?;
        let is_right = pipeline.graphics.is_some() == (point == BindPoint::Graphics);
        require!(is_right, PipelineOfWrongKind, "{} is not a {point:?} pipeline", pipeline.object);
        Ok(pipeline)
    }

    /// `first` is the stage that makes the vertices. `indirect` is what each command of an `ExecuteIndirect` sets.
    fn checked_draw(&mut self, call: DrawCall, first: Stage, indirect: &[IndirectArgument]) -> RuleResult<DrawCommand> {
        self.draws += 1;
        self.position.pass = Some(self.passes).filter(|&pass| pass > 0);
        self.position.draw = Some(self.draws);
        let pipeline = self.pipeline(BindPoint::Graphics)?;
        require!(pipeline.stage(first).is_some(), PipelineOfWrongKind, "{} has no {first:?} shader", pipeline.object);
        let topology = if first == Stage::Mesh { Some(Topology::TriangleList) } else { self.bound.topology };
        let topology = topology.ok_or_else(|| breach!(TopologyNotSet, "no topology is set"))?;
        let state = self.bound.draw.clone();
        let arguments = self.bound.arguments[BindPoint::Graphics as usize].clone();
        let draw = DrawCommand { pipeline, state, arguments, topology, call };
        if first == Stage::Vertex {
            rules::draws::topology(&draw)?;
        }
        self.note(|_| rules::draws::sample_counts(&draw));
        rules::draws::one_sample_count(&draw)?;
        self.note(|_| rules::draws::target_formats(&draw));
        self.note(|_| rules::draws::viewport(&draw));
        self.note(|_| rules::draws::root_arguments(&draw.pipeline, &draw.arguments, indirect));
        self.use_static_bindings(BindPoint::Graphics, &draw.pipeline, indirect);
        match &self.open_pass {
            Some(pass) => {
                self.note(|_| rules::passes::draw_on_no_access_plane(pass, &draw));
                self.note(|_| rules::passes::uav_writes(pass, &draw));
                if pass.attachments.iter().all(|attachment| attachment.aspect == Aspect::Color) {
                    self.note(|_| rules::draws::depth_view(&draw));
                }
            }
            None if self.bound.is_after_pass => self.note(|_| rules::passes::draw_after_pass(&draw)),
            None => self.note(|_| rules::draws::depth_view(&draw)),
        }
        Ok(draw)
    }

    fn checked_dispatch(&mut self, groups: [u32; 3], indirect: &[IndirectArgument]) -> RuleResult<DispatchCommand> {
        let is_allowed = self.open_pass.as_ref().is_none_or(|pass| pass.allows_dispatch());
        require!(is_allowed, CallInsidePass, "the pass is not a local one that can dispatch");
        let pipeline = self.pipeline(BindPoint::Compute)?;
        let arguments = self.bound.arguments[BindPoint::Compute as usize].clone();
        self.note(|_| rules::draws::root_arguments(&pipeline, &arguments, indirect));
        self.use_static_bindings(BindPoint::Compute, &pipeline, indirect);
        if self.open_pass.is_some() {
            self.note(|_| rules::passes::local_dispatch(&pipeline));
        }
        let viewport = self.bound.draw.viewports.first().map_or([0; 2], |view| [view.left as u32, view.top as u32]);
        let scissor = self.bound.draw.scissors.first().copied().unwrap_or_default();
        Ok(DispatchCommand {
            pipeline,
            arguments,
            groups,
            origin: [viewport[0].max(scissor.left), viewport[1].max(scissor.top)],
        })
    }
}

fn words_of((buffer, offset): &(Arc<ResourceData>, u64), size: u64) -> RuleResult<BufferRange> {
    let words = BufferRange::new(buffer, *offset, size).filter(|_| offset.is_multiple_of(4));
    words.ok_or_else(|| breach!(ExecuteIndirect, "{} has no {size} aligned bytes at {offset}", buffer.object))
}
