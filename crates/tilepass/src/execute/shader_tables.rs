//! Reads the shader tables of a `DispatchRays`, and binds each record's shaders to its arguments.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tilepass_raster::RayDispatch;
use tilepass_shader::{RayPipeline, RayTable, RecordShaders, ShaderTable, TableEntry};

use super::bind::{BindListeners, Binder};
use super::misuses;
use crate::access::BindingRecord;
use crate::command::{ListPosition, RaysCommand};
use crate::debug::{RuleResult, breach};
use crate::desc::{GpuDescriptorHandle, RootParameterKind, SHADER_IDENTIFIER_BYTES};
use crate::device::DeviceCore;
use crate::objects::{LinkedRayShader, RootArgument, RootArguments};
use crate::{limits, record};

pub(super) struct TableBinder<'a> {
    device: &'a DeviceCore,
    rays: &'a RaysCommand,
    binder: Binder,
    /// The ray generation shader's is the first.
    records: Vec<(&'a LinkedRayShader, BindingRecord)>,
}

impl<'a> TableBinder<'a> {
    pub fn new(device: &'a DeviceCore, rays: &'a RaysCommand) -> TableBinder<'a> {
        TableBinder { device, rays, binder: Binder::new(device, Arc::default()), records: Vec::new() }
    }

    /// `None` if the ray generation record is null.
    pub fn bind(&mut self, listeners: &mut BindListeners) -> RuleResult<Option<RayDispatch>> {
        let Some(linked) = &self.rays.pipeline.linked else { return Ok(None) };
        let generation = match self.table(None, listeners).entries.first() {
            Some(TableEntry::Shaders(shaders)) => shaders.main.clone(),
            Some(TableEntry::Null) => None,
            _ => {
                return Err(breach!(
                    ShaderRecord,
                    "the first record names no ray generation shader of {}",
                    self.rays.pipeline.object
                ));
            }
        };
        Ok(generation.map(|generation| {
            let tables =
                [RayTable::Miss, RayTable::HitGroup, RayTable::Callable].map(|kind| self.table(Some(kind), listeners));
            let pipeline =
                RayPipeline { generation, tables, most_recursion: linked.most_recursion, flags: linked.flags };
            RayDispatch { pipeline, size: self.rays.desc.size }
        }))
    }

    fn table(&mut self, kind: Option<RayTable>, listeners: &mut BindListeners) -> ShaderTable {
        let number = kind.map_or(0, |kind| 1 + kind as usize);
        let stride = self.rays.desc.tables()[number].stride;
        let Some(table) = &self.rays.tables[number] else {
            // A table that is left out has only null records.
            return ShaderTable { entries: vec![TableEntry::Null], repeats: true };
        };
        let bytes =
            table.first(if stride == 0 { limits::SHADER_RECORD_BYTES } else { u64::MAX }).region().span().to_vec();
        let records = bytes.chunks(if stride == 0 { bytes.len() } else { stride as usize });
        let mut known = FxHashMap::default();
        let whole = records.filter(|record| record.len() >= SHADER_IDENTIFIER_BYTES);
        let entries =
            whole.map(|record| known.entry(record).or_insert_with(|| self.entry(kind, record, listeners)).clone());
        ShaderTable { entries: entries.collect(), repeats: stride == 0 }
    }

    fn entry(&mut self, table: Option<RayTable>, record: &[u8], listeners: &mut BindListeners) -> TableEntry {
        let (identifier, local) = record.split_at(SHADER_IDENTIFIER_BYTES);
        let rays = self.rays;
        let shaders = match rays.pipeline.linked.as_ref().and_then(|linked| linked.find(identifier)) {
            Some(found) if found.table == table => &found.shaders,
            Some(_) => return TableEntry::Misplaced,
            None if identifier.iter().all(|&byte| byte == 0) => return TableEntry::Null,
            None => return TableEntry::Stale,
        };
        let [main, any_hit, intersection] = shaders.each_ref().map(|shader| {
            let shader = shader.as_deref()?;
            let arguments = Arc::new(self.arguments(shader, local));
            let (bound, record) = self.binder.ray_shader(&shader.pipeline, &arguments, listeners);
            self.records.extend(record.map(|record| (shader, record)));
            Some(bound)
        });
        TableEntry::Shaders(Arc::new(RecordShaders { main, any_hit, intersection }))
    }

    /// The list's arguments, and then the record's. What lies past the record is zeros.
    fn arguments(&self, shader: &LinkedRayShader, local: &[u8]) -> RootArguments {
        let signature = &shader.pipeline.root_signature;
        let mut arguments = self.rays.arguments.extended(signature, shader.global_parameters());
        let word = |index: usize| local.as_chunks().0.get(index).copied().map_or(0, u32::from_le_bytes);
        let mut next = 0usize;
        for (parameter, declared) in (0..).zip(&signature.desc.parameters).skip(shader.global_parameters()) {
            if let RootParameterKind::Constants { count, .. } = declared.kind {
                arguments.set_constants(parameter, 0, &(next..next + count as usize).map(word).collect::<Vec<_>>());
                next += count as usize;
                continue;
            }
            next = next.next_multiple_of(2) + 2;
            let value = u64::from(word(next - 1)) << 32 | u64::from(word(next - 2));
            arguments.set(
                parameter,
                match declared.kind {
                    RootParameterKind::Table(_) => self
                        .device
                        .descriptor_heaps
                        .gpu(GpuDescriptorHandle(value))
                        .map_or(RootArgument::Unset, RootArgument::Table),
                    _ => RootArgument::View(self.device.addresses.find(value, u64::MAX)),
                },
            );
        }
        arguments
    }

    /// The dispatch has run. A record that no ray reached may hold anything, so only those that used a binding count.
    pub fn finish(mut self, position: &ListPosition) -> Option<BindingRecord> {
        let mut arguments_are_set = Ok(());
        let mut ran = Vec::new();
        for (shader, record) in self.records {
            misuses::report(self.device, &record, |_| position);
            let bound = &record.stages[0].shader;
            if ran.is_empty() || (0..bound.shader().reflection().ranges.len()).any(|range| bound.has_used(range)) {
                arguments_are_set =
                    arguments_are_set.and_then(|()| record::global_ray_arguments(shader, &self.rays.arguments));
                ran.push(record);
            }
        }
        arguments_are_set.err().inspect(|breach| self.device.report_at(breach, position));
        let mut ran = ran.into_iter();
        let generation = ran.next()?;
        Some(BindingRecord { structures: self.binder.take_structures(), called: ran.collect(), ..generation })
    }
}
