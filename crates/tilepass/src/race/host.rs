//! What a submission leaves exposed to the CPU until its end is observed: mapped bytes and descriptors.

use std::hash::Hasher;
use std::sync::Arc;

use rustc_hash::{FxHashSet, FxHasher};
use tilepass_check::{CallSite, Race};
use tilepass_texture::ByteSet;

use super::history::{PastTouch, TouchIndex};
use super::touch::{Agent, Touch, TouchPlace};
use super::wording;
use crate::command::RecordedList;
use crate::debug::{Breach, breach};
use crate::desc::HeapType;
use crate::identity::Object;
use crate::objects::{DescriptorHeapData, HeapEntry, ResourceData, ShaderView};

struct MappedRead {
    touch: Touch,
    place: TouchPlace,
    hash: u64,
}

pub(super) struct UsedDescriptor {
    pub heap: Arc<DescriptorHeapData>,
    pub index: u32,
    pub view: Arc<ShaderView>,
    pub place: TouchPlace,
    /// A rule says that it must not change.
    is_static: bool,
}

/// What the CPU did to a submission in flight.
#[derive(Default)]
pub(super) struct HostFaults {
    pub races: Vec<(Object, Race)>,
    pub breaches: Vec<(Breach, Arc<CallSite>)>,
}

#[derive(Default)]
pub(super) struct HostExposure {
    reads: Vec<MappedRead>,
    /// Whether a queue could write some of their bytes.
    has_writable_reads: bool,
    descriptors: Vec<UsedDescriptor>,
    /// The heaps and indices of those.
    listed: FxHashSet<(u64, u32)>,
    /// The same, of all that the submission's lists have bound as static.
    static_slots: FxHashSet<(u64, u32)>,
    /// The writes to memory that the CPU can read.
    pub results: Vec<(Touch, TouchPlace)>,
    /// The program can tell from mapped memory that the submission has run.
    pub has_marker: bool,
}

fn hash_of(resource: &ResourceData, bytes: &ByteSet) -> u64 {
    let mut hasher = FxHasher::default();
    let mut room = [0u8; 1024];
    for run in bytes.runs() {
        for start in run.clone().step_by(room.len()) {
            let piece = &mut room[..(run.end - start).min(1024) as usize];
            resource.region.span().read((start - resource.region.memory_offset()) as usize, piece);
            hasher.write(piece);
        }
    }
    hasher.finish()
}

impl HostExposure {
    pub fn note_static_descriptors(&mut self, list: &RecordedList) {
        self.static_slots.extend(list.static_descriptors.iter().map(|(slot, _)| (slot.heap.object.id(), slot.index)));
    }

    pub fn note_descriptors(&mut self, used: Vec<(Arc<DescriptorHeapData>, u32, Arc<ShaderView>)>, place: &TouchPlace) {
        for (heap, index, view) in used {
            if self.listed.insert((heap.object.id(), index)) {
                let is_static = self.static_slots.contains(&(heap.object.id(), index));
                self.descriptors.push(UsedDescriptor { heap, index, view, place: place.clone(), is_static });
            }
        }
    }

    /// The submission has run. Notes what it read of mapped memory, as that is now, and what it wrote.
    pub fn seal(&mut self, touches: &TouchIndex) {
        self.listed = FxHashSet::default();
        self.static_slots = FxHashSet::default();
        let mut mapped: Vec<_> =
            touches.resources.values().filter(|known| known.resource.heap_type().is_cpu_visible()).collect();
        mapped.sort_unstable_by_key(|known| known.resource.id());
        for known in mapped {
            let [reads, writes] = &known.touches;
            let mut hashed = FxHashSet::default();
            for PastTouch { touch, place, .. } in reads.iter().filter(|past| !past.touch.is_vague) {
                if hashed.insert((touch.bytes.bounds(), touch.bytes.count())) {
                    let hash = hash_of(&touch.resource, &touch.bytes);
                    self.reads.push(MappedRead { touch: touch.clone(), place: place.clone(), hash });
                    self.has_writable_reads |= touch.resource.heap_type() != HeapType::Upload;
                }
            }
            let results = writes.iter().filter(|past| !matches!(past.touch.agent, Agent::Transition(_)));
            self.results.extend(results.map(|past| (past.touch.clone(), past.place.clone())));
        }
    }

    /// A queue has written these bytes since, so a change in them is not the CPU's doing.
    pub fn excuse(&mut self, write: &Touch) {
        if self.has_writable_reads {
            self.reads.retain(|read| {
                !Arc::ptr_eq(&read.touch.resource.heap, &write.resource.heap) || !read.touch.bytes.meets(&write.bytes)
            });
        }
    }

    /// Adds what the CPU has changed, once for each buffer and each descriptor heap.
    pub fn add_faults(&self, submission: u64, HostFaults { races, breaches }: &mut HostFaults) {
        let mut reported = FxHashSet::default();
        for MappedRead { touch, place, hash } in &self.reads {
            let object = &touch.resource.object;
            if !reported.contains(&object.id()) && hash_of(&touch.resource, &touch.bytes) != *hash {
                reported.insert(object.id());
                races.push((object.clone(), Race { submission, ..wording::cpu_write(touch, place) }));
            }
        }
        for used in &self.descriptors {
            let now = used.heap.entry(used.index);
            let now = if let HeapEntry::Shader(view) = &now { Some(&**view) } else { None };
            let heap = &used.heap.object;
            if now.is_some_and(|now| now.shows_the_same(&used.view)) || !reported.insert(heap.id()) {
                continue;
            }
            if used.is_static {
                let index = used.index;
                let breach = breach!(StaticDescriptorChanged, "descriptor {index} of {heap} has changed in flight");
                breaches.push((breach.about(heap), used.place.site.clone()));
            } else {
                let resource = now.and_then(|now| now.resource.as_ref()).or(used.view.resource.as_ref());
                let object = resource.map_or(heap, |resource| &resource.object);
                races.push((object.clone(), Race { submission, ..wording::descriptor_write(used, now) }));
            }
        }
    }
}
