//! Recording builds, copies and descriptions of acceleration structures.

use std::sync::Arc;

use tilepass_ray::InstanceDesc;

use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use crate::command::{BuildBuffers, Command, GeometryBuffers, StructureBuild, StructureCommand, StructureOperation};
use crate::debug::{Breach, Rule, RuleResult};
use crate::desc::{
    BuildDesc, BuildFlags, GeometryDesc, GeometryShape, GpuAddress, PostbuildInfo, STRUCTURE_ALIGNMENT, StructureCopy,
    StructureInputs,
};
use crate::device::{buffer_view, prebuild_info};
use crate::objects::BufferRange;

const BOX_BYTES: u64 = 24;
const TRANSFORM_BYTES: u64 = 48;

impl CommandList {
    /// `BuildRaytracingAccelerationStructure`. Each of `infos` is written to its address.
    pub fn build_acceleration_structure(&mut self, desc: &BuildDesc, infos: &[(PostbuildInfo, GpuAddress)]) {
        self.record_structure("BuildRaytracingAccelerationStructure", |recorder| {
            recorder.build(desc, infos).map(StructureOperation::Build)
        });
    }

    /// `EmitRaytracingAccelerationStructurePostbuildInfo`: one result for each source, in a row.
    pub fn emit_postbuild_info(&mut self, info: PostbuildInfo, destination: GpuAddress, sources: &[GpuAddress]) {
        self.record_structure("EmitRaytracingAccelerationStructurePostbuildInfo", |recorder| {
            let rule = Rule::PostbuildInfo;
            let destination =
                recorder.exactly("the results", destination, info.bytes() * sources.len() as u64, 8, rule)?;
            let sources = sources
                .iter()
                .map(|&source| recorder.structure("a source", source, 0, rule))
                .collect::<RuleResult<_>>()?;
            Ok(StructureOperation::Describe { info, destination, sources })
        });
    }

    /// `CopyRaytracingAccelerationStructure`
    pub fn copy_acceleration_structure(&mut self, destination: GpuAddress, source: GpuAddress, mode: StructureCopy) {
        self.record_structure("CopyRaytracingAccelerationStructure", |recorder| {
            let destination = recorder.structure("the destination", destination, 0, Rule::CopyStructure)?;
            let source = recorder.structure("the source", source, 0, Rule::CopyStructure)?;
            Ok(StructureOperation::Copy { mode, destination, source })
        });
    }

    fn record_structure(
        &mut self,
        name: &'static str,
        check: impl FnOnce(&mut ListRecorder) -> RuleResult<StructureOperation>,
    ) {
        self.record(ListCall::new(name).on_compute_lists().outside_passes(), |recorder| {
            recorder.device.desc.gpu.offers_ray_tracing()?;
            let operation = Arc::new(check(recorder)?);
            recorder.push(Command::Structure(StructureCommand { operation, uses: Vec::new() }));
            Ok(())
        });
    }
}

impl ListRecorder {
    /// From an aligned address to the end of its buffer, which must be at least `size` bytes away.
    fn at_least(
        &mut self,
        what: &str,
        address: GpuAddress,
        size: u64,
        alignment: u64,
        rule: Rule,
    ) -> RuleResult<BufferRange> {
        let bytes = self.device.addresses.find(address, u64::MAX);
        let checked = buffer_view(address, size, alignment, bytes.as_ref(), rule);
        checked.map_err(|breach| breach.concerning(what))?;
        let bytes = bytes.ok_or_else(|| Breach::new(rule, what))?;
        self.need(&bytes.resource.object);
        Ok(bytes)
    }

    fn exactly(
        &mut self,
        what: &str,
        address: GpuAddress,
        size: u64,
        alignment: u64,
        rule: Rule,
    ) -> RuleResult<BufferRange> {
        Ok(self.at_least(what, address, size, alignment, rule)?.first(size))
    }

    fn structure(&mut self, what: &str, address: GpuAddress, size: u64, rule: Rule) -> RuleResult<BufferRange> {
        self.at_least(what, address, size, STRUCTURE_ALIGNMENT, rule)
    }

    fn build(&mut self, desc: &BuildDesc, infos: &[(PostbuildInfo, GpuAddress)]) -> RuleResult<StructureBuild> {
        let rule = Rule::BuildInputs;
        let sizes = prebuild_info(&desc.inputs, desc.flags, rule)?;
        let inputs = match desc.inputs {
            StructureInputs::Geometries(ref all) => {
                let buffers = |(number, geometry)| {
                    self.geometry(geometry).map_err(|breach| breach.concerning(&format!("geometry {number}")))
                };
                BuildBuffers::Geometries(all.iter().enumerate().map(buffers).collect::<RuleResult<_>>()?)
            }
            StructureInputs::Instances { address, count, holds_addresses } => {
                let (each, alignment) = if holds_addresses { (8, 8) } else { (size_of::<InstanceDesc>() as u64, 16) };
                let array = (count > 0)
                    .then(|| self.exactly("the instances", address, each * u64::from(count), alignment, rule));
                BuildBuffers::Instances { array: array.transpose()?, holds_addresses }
            }
        };
        let is_update = desc.flags.contains(BuildFlags::PERFORM_UPDATE);
        let source = is_update.then(|| self.structure("the source", desc.source, 0, rule)).transpose()?;
        // An update keeps the size of its source, which may have been compacted.
        let destination =
            self.structure("the destination", desc.destination, if is_update { 0 } else { sizes.result }, rule)?;
        let scratch = self.exactly("the scratch memory", desc.scratch, sizes.scratch, STRUCTURE_ALIGNMENT, rule)?;
        let info = |&(info, address): &(PostbuildInfo, _)| {
            Ok((info, self.exactly("the results", address, info.bytes(), 8, Rule::PostbuildInfo)?))
        };
        let infos = infos.iter().map(info).collect::<RuleResult<_>>()?;
        Ok(StructureBuild { inputs, flags: desc.flags, destination, most_bytes: sizes.result, source, scratch, infos })
    }

    fn geometry(&mut self, &desc: &GeometryDesc) -> RuleResult<GeometryBuffers> {
        let rule = Rule::BuildInputs;
        let mut buffers = GeometryBuffers { desc, points: None, indices: None, transform: None };
        let spanned =
            |count: u64, stride: u64, last: u64| count.saturating_sub(1).saturating_mul(stride).saturating_add(last);
        match desc.shape {
            shape if shape.primitives() == 0 => {}
            GeometryShape::Boxes { address, stride, count } => {
                buffers.points =
                    Some(self.exactly("the boxes", address, spanned(count, stride, BOX_BYTES), 8, rule)?);
            }
            GeometryShape::Triangles(triangles) => {
                // Engines give a count for the whole buffer with an address inside it, and index only what is there.
                let size = spanned(triangles.vertex_count.into(), triangles.stride, triangles.format.bytes().into());
                buffers.points = Some(self.at_least("the vertices", triangles.vertices, 1, 1, rule)?.first(size));
                if let Some((address, format, count)) = triangles.indices {
                    let each = format.bytes() as u64;
                    buffers.indices =
                        Some(self.exactly("the indices", address, each * u64::from(count), each, rule)?);
                }
                if triangles.transform != 0 {
                    buffers.transform =
                        Some(self.exactly("the transform", triangles.transform, TRANSFORM_BYTES, 16, rule)?);
                }
            }
        }
        Ok(buffers)
    }
}
