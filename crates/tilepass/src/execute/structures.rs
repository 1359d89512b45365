//! Builds, copies and describes acceleration structures.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;
use tilepass_raster::IndexFormat;
use tilepass_ray as ray;
use tilepass_ray::{
    BoxGeometry, BuildFault, BuildRequest, BuildSource, Geometry, IndexSource, InstanceDesc, Structure,
    StructureHeader, StructureLevel, TriangleGeometry,
};

use crate::access::structure_at;
use crate::command::{BuildBuffers, GeometryBuffers, ListPosition, StructureBuild, StructureOperation, StructureUse};
use crate::debug::{Breach, Rule, RuleResult, breach, require};
use crate::desc::{BarrierAccess, BuildFlags, GeometryShape, PostbuildInfo, STRUCTURE_ALIGNMENT, StructureCopy};
use crate::device::DeviceCore;
use crate::objects::BufferRange;

const READ: BarrierAccess = BarrierAccess::RAYTRACING_ACCELERATION_STRUCTURE_READ;
const WRITE: BarrierAccess = BarrierAccess::RAYTRACING_ACCELERATION_STRUCTURE_WRITE;

struct StructureWork<'a> {
    device: &'a DeviceCore,
    position: &'a ListPosition,
    uses: Vec<StructureUse>,
}

/// Returns what it has read and written. All earlier work has run.
pub(super) fn run(device: &DeviceCore, operation: &StructureOperation, position: &ListPosition) -> Vec<StructureUse> {
    let mut work = StructureWork { device, position, uses: Vec::new() };
    let outcome = match operation {
        StructureOperation::Build(build) => work.build(build),
        StructureOperation::Describe { info, destination, sources } => work.describe(*info, destination, sources),
        StructureOperation::Copy { mode, destination, source } => work.copy(*mode, destination, source),
    };
    outcome.err().inspect(|breach| work.report(breach));
    work.uses
}

impl StructureWork<'_> {
    fn report(&self, breach: &Breach) {
        self.device.report_at(breach, self.position);
    }

    fn note(&mut self, bytes: &BufferRange, usage: BarrierAccess) {
        self.uses.push(StructureUse { bytes: bytes.clone(), usage, is_scratch: false });
    }

    fn open(&mut self, source: &BufferRange, rule: Rule) -> RuleResult<Structure> {
        let (structure, bytes) =
            source.open_structure().map_err(|why| Breach::new(rule, why).about(&source.resource.object))?;
        self.note(&bytes, READ);
        Ok(structure)
    }

    fn build(&mut self, build: &StructureBuild) -> RuleResult {
        let StructureBuild { destination, scratch, .. } = build;
        let mut source = match &build.inputs {
            BuildBuffers::Geometries(all) => {
                BuildSource::Geometries(all.iter().map(|geometry| self.geometry(geometry, destination)).collect())
            }
            BuildBuffers::Instances { array, holds_addresses } => self.instances(array.as_ref(), *holds_addresses),
        };
        let old =
            build.source.as_ref().and_then(|old| self.updatable(old).inspect_err(|breach| self.report(breach)).ok());
        let serial = self.device.builds.fetch_add(1, Relaxed) + 1;
        let flags = old.as_ref().map_or(build.flags.bits(), |old| old.header().flags);
        let region = destination.region();
        let attempt = |source: &BuildSource, old: Option<&Structure>| {
            let request = BuildRequest { source, flags, serial, destination: region.span() };
            old.map_or_else(|| ray::build(&request), |old| ray::update(&request, old))
        };
        let mut built = attempt(&source, old.as_ref());
        // After these faults, what was most plainly meant is built.
        if let (Err(fault @ BuildFault::StrayIndex { .. }), BuildSource::Geometries(all)) = (built, &mut source) {
            self.report(&breach!(BuildContents, "{fault}"));
            for geometry in all {
                if let Geometry::Triangles(triangles) = geometry {
                    triangles.vertex_count = u32::MAX;
                }
            }
            built = attempt(&source, old.as_ref());
        }
        if let Err(fault @ (BuildFault::OtherShape | BuildFault::OtherActive { .. } | BuildFault::Corrupt)) = built {
            self.report(&breach!(StructureUpdate, "{fault}").about(&destination.resource.object));
            built = attempt(&source, None);
        }
        let header = built.map_err(|fault| breach!(BuildInputs, "{fault}").about(&destination.resource.object))?;
        // A build may use all the room that it asked for.
        let written = destination.first(if old.is_some() { header.bytes() } else { build.most_bytes });
        self.note(&written, WRITE);
        written.note_structure();
        destination.first(header.bytes()).note_structure();
        scratch.region().span().fill(&serial.to_le_bytes());
        self.uses.push(StructureUse {
            bytes: scratch.clone(),
            usage: BarrierAccess::UNORDERED_ACCESS,
            is_scratch: true,
        });
        build.infos.iter().for_each(|(info, results)| self.write_info(*info, &[header], results));
        Ok(())
    }

    fn updatable(&mut self, source: &BufferRange) -> RuleResult<Structure> {
        let old = self.open(source, Rule::StructureUpdate)?;
        require!(
            has_flag(&old, BuildFlags::ALLOW_UPDATE),
            StructureUpdate(source.resource),
            "the structure at {source} lacks the flag"
        );
        Ok(old)
    }

    /// `any` stands in for the buffers of a geometry that has no primitives.
    fn geometry(&mut self, buffers: &GeometryBuffers, any: &BufferRange) -> Geometry {
        let GeometryBuffers { desc, points, indices, transform } = buffers;
        [points, indices, transform]
            .into_iter()
            .flatten()
            .for_each(|bytes| self.note(bytes, BarrierAccess::SHADER_RESOURCE));
        let points = points
            .as_ref()
            .map_or(any.first(0).region(), |points| points.resource.region.clamped(points.offset, u64::MAX));
        let count = desc.shape.primitives() as u32;
        match desc.shape {
            GeometryShape::Boxes { stride, .. } => {
                Geometry::Boxes(BoxGeometry { is_opaque: desc.is_opaque, boxes: points, stride, count })
            }
            GeometryShape::Triangles(triangles) => Geometry::Triangles(TriangleGeometry {
                is_opaque: desc.is_opaque,
                vertices: points,
                stride: triangles.stride,
                vertex_count: triangles.vertex_count,
                format: triangles.format,
                indices: triangles.indices.zip(indices.as_ref()).map(|((_, format, _), bytes)| match format {
                    IndexFormat::U16 => IndexSource::Short(bytes.region()),
                    IndexFormat::U32 => IndexSource::Long(bytes.region()),
                }),
                triangles: count,
                transform: transform.as_ref().and_then(|bytes| bytes.region().span().try_load(0)),
            }),
        }
    }

    fn instances(&mut self, array: Option<&BufferRange>, holds_addresses: bool) -> BuildSource {
        let descs = array.map(|array| self.instance_descs(array, holds_addresses)).unwrap_or_default();
        let mut bounds = FxHashMap::default();
        let mut first_fault = None;
        let mut with_bounds = |(index, desc): (usize, InstanceDesc)| {
            let found = bounds.entry(desc.address).or_insert_with(|| {
                let (structure, bytes) = structure_at(&self.device.addresses, desc.address, StructureLevel::Bottom)?;
                self.note(&bytes, READ);
                Ok::<_, String>(structure.bounds())
            });
            // No ray can enter an instance whose mask is 0.
            if let Err(why) = found
                && desc.address != 0
                && desc.mask() != 0
            {
                first_fault
                    .get_or_insert_with(|| breach!(BuildContents, "instance {index} has a structure, and {why}"));
            }
            (desc, found.as_ref().ok().copied())
        };
        let instances = descs.into_iter().enumerate().map(&mut with_bounds).collect();
        first_fault.inspect(|breach| self.report(breach));
        BuildSource::Instances(instances)
    }

    fn instance_descs(&mut self, array: &BufferRange, holds_addresses: bool) -> Vec<InstanceDesc> {
        const BYTES: usize = size_of::<InstanceDesc>();
        self.note(array, BarrierAccess::SHADER_RESOURCE);
        let region = array.region();
        let span = region.span();
        if !holds_addresses {
            return (0..span.len()).step_by(BYTES).map(|offset| span.load(offset)).collect();
        }
        let mut lost = None;
        let mut follow = |index: usize| {
            let address: u64 = span.load(8 * index);
            let Some(bytes) =
                self.device.addresses.find(address, BYTES as u64).filter(|bytes| bytes.size == BYTES as u64)
            else {
                lost = lost.or(Some(index));
                return InstanceDesc::default();
            };
            self.note(&bytes, BarrierAccess::SHADER_RESOURCE);
            bytes.region().span().load(0)
        };
        let descs = (0..span.len() / 8).map(&mut follow).collect();
        lost.inspect(|index| self.report(&breach!(BuildContents, "instance {index} is in no live buffer")));
        descs
    }

    fn describe(&mut self, info: PostbuildInfo, destination: &BufferRange, sources: &[BufferRange]) -> RuleResult {
        let headers = sources.iter().map(|source| Ok(*self.open(source, Rule::PostbuildInfo)?.header()));
        let headers = headers.collect::<RuleResult<Vec<_>>>()?;
        self.write_info(info, &headers, destination);
        Ok(())
    }

    fn write_info(&mut self, info: PostbuildInfo, headers: &[StructureHeader], destination: &BufferRange) {
        let words = headers.iter().flat_map(|header| match info {
            PostbuildInfo::Serialization => vec![ray::serialised_bytes(header), header.instances().into()],
            PostbuildInfo::CompactedSize | PostbuildInfo::CurrentSize => {
                vec![header.bytes().next_multiple_of(STRUCTURE_ALIGNMENT)]
            }
        });
        destination.region().span().write(0, &words.collect::<Vec<u64>>());
        self.note(destination, BarrierAccess::UNORDERED_ACCESS);
    }

    fn copy(&mut self, mode: StructureCopy, destination: &BufferRange, source: &BufferRange) -> RuleResult {
        let [to, from] = [destination.region(), source.region()];
        let failed =
            |bytes: &BufferRange, fault| breach!(CopyStructure, "at {bytes}, {fault}").about(&bytes.resource.object);
        let structure =
            (mode != StructureCopy::Deserialize).then(|| self.open(source, Rule::CopyStructure)).transpose()?;
        let [read, written] = match &structure {
            None => ray::deserialised_bytes(from.span()).map_err(|fault| failed(source, fault))?,
            Some(structure) if mode == StructureCopy::Serialize => {
                [structure.header().bytes(), ray::serialised_bytes(structure.header())]
            }
            Some(structure) => [structure.header().bytes(); 2],
        };
        require!(
            written <= destination.size,
            CopyStructure(destination.resource),
            "{written} bytes do not fit at {destination}"
        );
        let [source, destination] = [source.first(read), destination.first(written)];
        require!(
            !destination.region().overlaps(&source.region()),
            CopyStructure(source.resource),
            "{source} is copied to {destination}"
        );
        match &structure {
            None => {
                self.note(&source, BarrierAccess::SHADER_RESOURCE);
                ray::deserialise(from.span(), to.span()).map_err(|fault| failed(&source, fault))?;
            }
            Some(structure) if mode == StructureCopy::Serialize => {
                self.note(&destination, BarrierAccess::UNORDERED_ACCESS);
                return ray::serialise(structure, to.span()).map_err(|fault| failed(&destination, fault));
            }
            Some(structure) => {
                let is_allowed = mode == StructureCopy::Clone || has_flag(structure, BuildFlags::ALLOW_COMPACTION);
                require!(is_allowed, CopyStructure(source.resource), "the structure at {source} lacks the flag");
                to.span().copy_from(0, from.span(), 0, written as usize);
            }
        }
        self.note(&destination, WRITE);
        destination.note_structure();
        Ok(())
    }
}

fn has_flag(structure: &Structure, flag: BuildFlags) -> bool {
    BuildFlags::from_bits_truncate(structure.header().flags).contains(flag)
}
