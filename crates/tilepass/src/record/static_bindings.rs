//! What a root signature of version 1.1 promises not to change, followed through one list.
//!
//! A promise counts once a shader declares a use of it. Only the writes that a command itself names are seen.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::access::{self, AccessRange, Effect, ResourceAccess};
use crate::command::Command;
use crate::debug::{RuleResult, breach, require};
use crate::desc::{BindPoint, CommandListType, RangeType, RootParameterKind, Volatility};
use crate::objects::{DescriptorSlot, HeapEntry, PipelineData, ResourceData, RootArgument, RootArguments, Route};

/// A longer range is a bindless table, which programs fill as they go.
const LONGEST_RANGE: u32 = 256;

/// A root descriptor, or a static descriptor of a table.
struct Promise {
    /// From the table's start.
    offset: u32,
    descriptor: Option<(DescriptorSlot, HeapEntry)>,
    /// What it views, unless that is volatile.
    data: Option<(Arc<ResourceData>, AccessRange)>,
    /// `DATA_STATIC`: the data are promised until the list has run, and not just while they are set.
    lasts: bool,
    is_used: bool,
    is_overwritten: bool,
}

impl Promise {
    fn new(kind: RangeType, flags: Volatility, data: Option<(Arc<ResourceData>, AccessRange)>) -> Promise {
        let lasts = flags.contains(Volatility::DATA_STATIC);
        let is_static = match kind {
            RangeType::Uav => lasts || flags.contains(Volatility::DATA_STATIC_WHILE_SET_AT_EXECUTE),
            _ => !flags.contains(Volatility::DATA_VOLATILE),
        };
        Promise {
            offset: 0,
            descriptor: None,
            data: data.filter(|_| is_static),
            lasts,
            is_used: false,
            is_overwritten: false,
        }
    }
}

#[derive(Default)]
pub(super) struct StaticBindings {
    /// By bind point and parameter.
    set: [Vec<Vec<Promise>>; 2],
    /// By resource, the `DATA_STATIC` ranges that have been used.
    lasting: FxHashMap<u64, Vec<AccessRange>>,
    descriptors: Vec<(DescriptorSlot, HeapEntry)>,
    /// While a bundle is executed, the parameters that it has set.
    pub set_by_bundle: Option<Vec<(BindPoint, u32)>>,
}

impl StaticBindings {
    /// A table or a root descriptor has just been set.
    pub fn set(&mut self, point: BindPoint, parameter: u32, arguments: &RootArguments) {
        let Some(signature) = &arguments.signature else { return };
        if let Some(set) = self.set_by_bundle.as_mut().filter(|set| !set.contains(&(point, parameter))) {
            set.push((point, parameter));
        }
        let set = &mut self.set[point as usize];
        set.resize_with(signature.desc.parameters.len(), Vec::new);
        let promises = &mut set[parameter as usize];
        promises.clear();
        match (signature.parameter(parameter), arguments.get(parameter)) {
            (Some(&RootParameterKind::Descriptor { kind, flags, .. }), RootArgument::View(Some(bytes)))
                if !flags.contains(Volatility::DATA_VOLATILE) =>
            {
                promises.push(Promise::new(
                    kind,
                    flags,
                    Some((bytes.resource.clone(), AccessRange::of_root_descriptor(bytes))),
                ));
            }
            (Some(RootParameterKind::Table(ranges)), RootArgument::Table(start)) => {
                let mut next = 0;
                for range in ranges {
                    let first = range.offset.unwrap_or(next);
                    next = first.saturating_add(range.count);
                    if range.count <= LONGEST_RANGE && !range.flags.contains(Volatility::DESCRIPTORS_VOLATILE) {
                        promises.extend((first..next).map(|offset| of_table(start, offset, range.kind, range.flags)));
                    }
                }
            }
            _ => {}
        }
    }

    /// A draw or dispatch uses what is set.
    pub fn use_for(&mut self, point: BindPoint, pipeline: &PipelineData) -> RuleResult {
        let mut result = Ok(());
        for route in pipeline.stages.iter().flat_map(|stage| &stage.routes) {
            if let Route::Table { parameter, flags, .. } = *route
                && !flags.contains(Volatility::DESCRIPTORS_VOLATILE)
                && self.set_by_bundle.as_ref().is_some_and(|set| !set.contains(&(point, parameter)))
            {
                result = Err(breach!(BundleInheritsStaticTable, "parameter {parameter} is inherited"));
            }
            let (parameter, offsets) = match *route {
                Route::Root { parameter } => (parameter, 0..1),
                Route::Table { parameter, offset, count, .. } => (parameter, offset..offset.saturating_add(count)),
                _ => continue,
            };
            let promises = self.set[point as usize].get_mut(parameter as usize).into_iter().flatten();
            for promise in promises.filter(|promise| offsets.contains(&promise.offset)) {
                // Of an array, a shader may use only the part that has been filled.
                let is_filled =
                    |(_, entry): &(_, HeapEntry)| offsets.len() == 1 || matches!(entry, HeapEntry::Shader(_));
                self.descriptors.extend(promise.descriptor.take_if(|descriptor| is_filled(descriptor)));
                let Some((resource, range)) = &promise.data else { continue };
                if !std::mem::replace(&mut promise.is_used, true) && promise.lasts {
                    let ranges = self.lasting.entry(resource.object.id()).or_default();
                    ranges.extend((ranges.last() != Some(range)).then(|| range.clone()));
                }
                if std::mem::take(&mut promise.is_overwritten) {
                    let object = &resource.object;
                    let breach = match promise.lasts {
                        true => {
                            breach!(StaticDataChanged, "{object} has been written since parameter {parameter} was set")
                        }
                        false => breach!(
                            DataChangedWhileSet,
                            "{object} has been written since parameter {parameter} was set"
                        ),
                    };
                    result = Err(breach.about(object));
                }
            }
        }
        result
    }

    pub fn note_writes(&mut self, command: &Command, list: CommandListType) -> RuleResult {
        let mut result = Ok(());
        access::for_each_access(command, list, &mut |access| {
            if matches!(access.effect, Effect::Fill | Effect::Transfer)
                && let Err(breach) = self.note_write(&access)
            {
                result = Err(breach);
            }
        });
        result
    }

    fn note_write(&mut self, write: &ResourceAccess) -> RuleResult {
        let written = write.resource;
        let mut lasting = self.lasting.get(&written.object.id()).into_iter().flatten();
        require!(
            !lasting.any(|range| range.overlaps(&write.range)),
            StaticDataChanged(written),
            "{} is written after a shader has used it",
            written.object
        );
        for promise in self.set.iter_mut().flatten().flatten() {
            promise.is_overwritten |= promise
                .data
                .as_ref()
                .is_some_and(|(resource, range)| Arc::ptr_eq(resource, written) && range.overlaps(&write.range));
        }
        Ok(())
    }

    pub fn into_descriptors(self) -> Vec<(DescriptorSlot, HeapEntry)> {
        self.descriptors
    }
}

fn of_table(start: &DescriptorSlot, offset: u32, kind: RangeType, flags: Volatility) -> Promise {
    let slot = DescriptorSlot { heap: start.heap.clone(), index: start.index.saturating_add(offset) };
    let entry = slot.heap.entry(slot.index);
    let data = match &entry {
        HeapEntry::Shader(view) => view.resource.clone().map(|resource| (resource, AccessRange::of_view(view))),
        _ => None,
    };
    Promise { offset, descriptor: Some((slot, entry)), ..Promise::new(kind, flags, data) }
}
