//! Which commands one place in the program records.
//!
//! Advice changes a line of the program, and so every command that the line records, whatever its accesses are that
//! time. We cannot see lines, only markers, resources and call stacks, and one line shows several stacks when a frame
//! is drawn from several callers. So commands with the same markers and first surface count as one place unless
//! something shows that they are two. Taking two places for one only loses advice; the reverse would give wrong advice.

use rustc_hash::FxHashMap;
use tilepass_report::StepKind;

use crate::label::Label;
use crate::site::{CallSite, key_of};
use crate::stack::Stack;

/// A program whose names never repeat could have a new group in every frame. Later ones are one place each.
const MAX_GROUPS: usize = 1 << 16;
/// Later callers of a group join the closest one that is known.
const MAX_CALLERS: usize = 256;

/// A place, and which of its call stacks led there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PlaceId {
    pub key: u64,
    /// Below 64, so that a set of them is a word.
    pub stack: u8,
}

/// One command, as far as its place goes.
pub(crate) struct Sighting<'a> {
    pub kind: StepKind,
    pub site: &'a CallSite,
    /// Its first surface, and the subresources of that.
    pub surface: Option<(&'a Label, &'a [u32])>,
    pub submission: u64,
    pub frame: u64,
}

impl Sighting<'_> {
    fn resource(&self) -> Option<u64> {
        self.surface.and_then(|(label, _)| label.resource)
    }
}

/// One call stack with one resource.
struct Caller {
    stack: Stack,
    resource: Option<u64>,
    place: PlaceId,
    last_submission: u64,
    last_frame: u64,
}

impl Caller {
    fn closeness(&self, seen: &Sighting) -> (bool, usize) {
        (self.resource == seen.resource(), self.stack.shared_depth(&seen.site.stack))
    }

    /// Whether a command with another stack or resource is sure to come from another place.
    fn is_apart_from(&self, seen: &Sighting) -> bool {
        if self.resource == seen.resource() {
            return self.last_submission == seen.submission;
        }
        // A texture that was made after the other's last use may just be the next frame's.
        let were_in_use_together =
            seen.surface.is_some_and(|(label, _)| label.first_submission <= self.last_submission);
        self.last_frame == seen.frame && (were_in_use_together || self.stack != seen.site.stack)
    }
}

/// The commands that agree in their markers and in the label of their first surface.
#[derive(Default)]
struct CallerGroup {
    callers: Vec<Caller>,
    /// By the key of a stack, and a resource.
    by_identity: FxHashMap<(u64, Option<u64>), usize>,
}

impl CallerGroup {
    fn caller_of(&mut self, key: u64, seen: &Sighting) -> &mut Caller {
        let identity = (key_of(&seen.site.stack), seen.resource());
        let index = self.by_identity.get(&identity).copied().unwrap_or_else(|| self.admit(key, identity, seen));
        &mut self.callers[index]
    }

    fn admit(&mut self, key: u64, identity: (u64, Option<u64>), seen: &Sighting) -> usize {
        let rank = |&index: &usize| {
            let caller = &self.callers[index];
            (caller.closeness(seen), !caller.is_apart_from(seen), std::cmp::Reverse(index))
        };
        let closest = (0..self.callers.len()).max_by_key(rank);
        let is_full = self.callers.len() == MAX_CALLERS;
        let place = match closest.filter(|&index| is_full || !self.callers[index].is_apart_from(seen)) {
            Some(index) if is_full => return index,
            Some(index) if self.callers[index].stack == seen.site.stack => {
                let replaced = std::mem::replace(&mut self.callers[index].resource, seen.resource());
                self.by_identity.remove(&(identity.0, replaced));
                self.by_identity.insert(identity, index);
                return index;
            }
            Some(index) => {
                let key = self.callers[index].place.key;
                let stacks = self.callers.iter().filter(|caller| caller.place.key == key).count();
                PlaceId { key, stack: stacks.min(63) as u8 }
            }
            None => {
                let places = self.callers.iter().filter(|caller| caller.place.stack == 0).count();
                PlaceId { key: key_of((key, places as u64)), stack: 0 }
            }
        };
        let stack = seen.site.stack.clone();
        self.by_identity.insert(identity, self.callers.len());
        self.callers.push(Caller { stack, resource: seen.resource(), place, last_submission: 0, last_frame: 0 });
        self.callers.len() - 1
    }
}

#[derive(Default)]
pub(crate) struct ProgramPlaces {
    groups: FxHashMap<u64, CallerGroup>,
    runs: FxHashMap<PlaceId, u64>,
}

impl ProgramPlaces {
    /// Finds the place of a command, and counts a run of it.
    pub fn visit(&mut self, seen: &Sighting) -> PlaceId {
        let key = key_of((seen.kind, seen.site.key(), seen.surface));
        if self.groups.len() == MAX_GROUPS && !self.groups.contains_key(&key) {
            return PlaceId { key, stack: 0 };
        }
        let caller = self.groups.entry(key).or_default().caller_of(key, seen);
        caller.last_submission = seen.submission;
        caller.last_frame = seen.frame;
        *self.runs.entry(caller.place).or_default() += 1;
        caller.place
    }

    pub fn runs(&self, place: PlaceId) -> u64 {
        self.runs.get(&place).copied().unwrap_or(0)
    }
}
