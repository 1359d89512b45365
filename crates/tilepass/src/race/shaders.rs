//! The touches of shaders, from the logs of their threads.

use std::sync::Arc;

use tilepass_shader::{Binding, BindingRange, RangeKind, Shader, Stage};
use tilepass_texture::{
    ByteSet, ElementUse, GroupRace, ReadLogging, ResourceId, TouchLog, TouchedBytes, ViewKey, ViewKind,
};

use super::touch::{Agent, Touch, TouchPlace, all_bytes};
use super::wording;
use crate::access::{BindingRecord, BoundArgument, Certainty, ResourceAccess, ShaderBinding};
use crate::desc::BarrierAccess;
use crate::identity::Object;
use crate::objects::{DescriptorHeapData, HeapEntry, ResourceData, ShaderView};
use tilepass_check::Race;

/// The ranges through which one group of a dispatch might read what another writes.
pub(crate) fn contested_ranges(ranges: &[BindingRange], bindings: &[Binding]) -> Vec<u32> {
    let uavs = || {
        let all = (0u32..).zip(ranges.iter().zip(bindings));
        all.filter(|(_, (range, _))| {
            matches!(range.kind, RangeKind::Uav | RangeKind::ResourceHeap) && !range.is_coherent
        })
    };
    let may_be_one = |a: &Binding, b: &Binding| match (a, b) {
        (Binding::One(a), Binding::One(b)) => a.resource().is_some() && a.resource() == b.resource(),
        (Binding::One(_) | Binding::Array(_), Binding::One(_) | Binding::Array(_)) => true,
        _ => false,
    };
    let is_contested = |(own, binding): (&BindingRange, &Binding)| {
        uavs().any(|(_, (other, others))| {
            (own.read && other.written || own.written && other.read) && may_be_one(binding, others)
        })
    };
    uavs().filter(|(_, uav)| is_contested(*uav)).map(|(number, _)| number).collect()
}

/// What the shaders of a draw or dispatch did. It has run.
#[derive(Default)]
pub(crate) struct ShaderEffects {
    pub(super) touches: Vec<Touch>,
    /// The descriptors that threads used.
    pub(super) descriptors: Vec<(Arc<DescriptorHeapData>, u32, Arc<ShaderView>)>,
    group_races: Vec<(Arc<ResourceData>, GroupRace, Arc<Shader>)>,
    /// Some accesses went to surfaces that stay on the tile, and are not among the touches.
    pub(super) has_local_accesses: bool,
}

impl ShaderEffects {
    pub fn of(record: &BindingRecord, local_surfaces: &[ResourceId]) -> ShaderEffects {
        let mut effects = ShaderEffects::default();
        record.with_called().for_each(|record| effects.add_record(record, local_surfaces));
        let tracer =
            Agent::Shader { is_draw: record.pipeline.graphics.is_some(), has_atomics: false, is_ordered: false };
        record.for_each_structure(&mut |read| effects.touches.push(Touch::of_access(&read, tracer)));
        effects
    }

    fn add_record(&mut self, record: &BindingRecord, local_surfaces: &[ResourceId]) {
        let mut logs: smallvec::SmallVec<[TouchLog; 2]> = record
            .stages
            .iter()
            .map(|stage| stage.shader.touches.as_ref().map(|log| log.take()).unwrap_or_default())
            .collect();
        let mut group_races: Vec<GroupRace> = logs.iter().flat_map(|log| log.owners.races()).collect();
        record.for_each_own_binding(&mut |binding| {
            let stages = record.stages.iter().map(|stage| &stage.shader);
            let Some((shader, log)) =
                stages.zip(&mut logs).find(|(shader, _)| shader.shader().reflection().stage == binding.stage)
            else {
                return;
            };
            let range = shader.shader().reflection().ranges.element_offset(binding.range);
            let Some(range) = range.filter(|_| binding.certainty == Certainty::Certain) else { return };
            if let BoundArgument::Descriptor { heap, index, entry: HeapEntry::Shader(view) } = binding.argument {
                self.descriptors.push((heap.clone(), index, view.clone()));
            }
            binding.for_each_access(&mut |access| {
                if local_surfaces.contains(&access.resource.id()) {
                    return self.has_local_accesses = true;
                }
                let races = group_races.extract_if(.., |race| race.resource == access.resource.id());
                self.group_races.extend(races.map(|race| (access.resource.clone(), race, shader.shader().clone())));
                if access.usage == BarrierAccess::CONSTANT_BUFFER && is_first_of_range(binding, record) {
                    self.add_constants(&access, binding, shader.constants_read(range as u32));
                }
                self.add(&access, binding, log.take(view_key(range as u32, &access)));
            });
        });
    }

    /// The races between the groups of a dispatch of `counts` groups.
    pub fn group_races(
        &self,
        place: &TouchPlace,
        counts: [u32; 3],
        submission: u64,
    ) -> impl Iterator<Item = (Object, Race)> {
        self.group_races.iter().map(move |(resource, race, shader)| {
            let race = wording::between_groups(resource, race, shader, place, counts);
            (resource.object.clone(), Race { submission, ..race })
        })
    }

    fn add_constants(&mut self, access: &ResourceAccess, binding: &ShaderBinding, offsets: impl Iterator<Item = u32>) {
        let view = &access.range.bytes;
        let start = access.resource.region.memory_offset() + view.start;
        let words = offsets.map(u64::from).filter(|offset| offset + 4 <= view.end - view.start);
        let bytes: ByteSet = words.map(|offset| start + offset..start + offset + 4).collect();
        self.touches.push(Touch::new(access, agent(binding, false), bytes));
    }

    fn add(&mut self, access: &ResourceAccess, binding: &ShaderBinding, logged: Option<TouchedBytes>) {
        let Some(TouchedBytes { uses, sampled }) = logged else {
            let texture = access.resource.texture.as_ref().filter(|_| access.usage == BarrierAccess::SHADER_RESOURCE);
            if texture.is_some_and(|texture| texture.read_logging() == ReadLogging::Views) {
                self.touches.push(Touch { is_whole_view: true, ..Touch::of_access(access, agent(binding, false)) });
            }
            return;
        };
        let agent = agent(binding, uses.iter().any(|(used, ..)| *used == ElementUse::Atomic));
        let untouched = Touch::new(access, agent, ByteSet::default());
        self.touches.extend(uses.into_iter().map(|(used, bytes, changed)| Touch {
            used,
            bytes,
            changed,
            ..untouched.clone()
        }));
        for surface in sampled.into_iter().filter_map(|index| access.resource.surfaces().get(index as usize)) {
            let bytes = all_bytes(surface).into();
            self.touches.push(Touch { used: ElementUse::Read, bytes, is_vague: true, ..untouched.clone() });
        }
    }
}

/// Only the constants of a range's first buffer are read ahead of the draw.
fn is_first_of_range(binding: &ShaderBinding, record: &BindingRecord) -> bool {
    let BoundArgument::Descriptor { index, .. } = binding.argument else { return true };
    let sources = record.pipeline.stage(binding.stage).into_iter().flat_map(|stage| stage.sources(&record.arguments));
    binding.range.count == Some(1)
        || sources
            .into_iter()
            .any(|(range, source)| std::ptr::eq(range, binding.range) && source.first_index() == Some(index))
}

fn agent(&ShaderBinding { stage, range, .. }: &ShaderBinding, has_atomics: bool) -> Agent {
    Agent::Shader {
        is_draw: stage != Stage::Compute && !stage.is_ray_tracing(),
        has_atomics,
        is_ordered: range.is_ordered,
    }
}

fn view_key(range: u32, access: &ResourceAccess) -> ViewKey {
    let kind = match access.usage {
        BarrierAccess::CONSTANT_BUFFER => ViewKind::ConstantBuffer,
        BarrierAccess::UNORDERED_ACCESS => ViewKind::UnorderedAccess,
        _ => ViewKind::ShaderResource,
    };
    ViewKey { range, resource: access.resource.id(), kind }
}
