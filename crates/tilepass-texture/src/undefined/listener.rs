//! The checker's end of a batch: where kernels note suspect reads, a group of lanes at a time.

use tilepass_lanes::{GROUPS, Group, LaneMask, Level};

use super::mark_caches::MarkCaches;
use super::{Cause, GroupLocations, ReadKind, Reader, SuspectRead};
use crate::{ResourceId, ViewKind};

/// What a checker wants to hear of one batch's accesses.
pub struct Listener<'a> {
    /// Where reads of undefined contents, and reads beyond a local border, are noted. `None` if nobody listens.
    pub log: Option<&'a mut SuspectLog>,
    /// Whether the log has to say where such reads fell.
    pub needs_locations: &'a dyn Fn(ReadKind) -> bool,
    /// Each lane's own pixel as integer x and y. Without them local borders are not checked.
    pub pixels: Option<[&'a [Group]; 2]>,
    /// The source of the mark that an atomic leaves where it read undefined contents.
    pub taint: u32,
    pub(super) level: Level,
    /// The active lanes of each group.
    pub(super) mask: &'a [u16],
}

impl<'a> Listener<'a> {
    /// One that logs nothing.
    pub(crate) fn new(level: Level, mask: &'a [u16]) -> Self {
        Self { log: None, needs_locations: &|_| true, pixels: None, taint: 0, level, mask }
    }

    #[inline(always)]
    pub(crate) fn is_listening(&self) -> bool {
        self.log.is_some()
    }
}

/// Where one worker's kernels note undefined reads.
#[derive(Default)]
pub struct SuspectLog {
    /// Kernels append to this; they never clear it.
    pub suspects: Vec<SuspectRead>,

    pub(super) caches: MarkCaches,
    spare_locations: Vec<Vec<GroupLocations>>,
}

impl SuspectLog {
    /// Keeps the allocation of a read's locations for reuse.
    pub fn recycle(&mut self, suspect: SuspectRead) {
        const MAX_SPARES: usize = 64;
        if let Some(mut locations) = suspect.locations.filter(|_| self.spare_locations.len() < MAX_SPARES) {
            locations.clear();
            self.spare_locations.push(locations);
        }
    }
}

/// Joins the reads of one instruction into as few suspect reads as can be.
#[derive(Clone, Copy)]
pub(super) struct SuspectRecorder {
    first_suspect: usize,
    can_be_nan: bool,
    pub reader: Reader,
    resource: ResourceId,
}

impl SuspectRecorder {
    /// `None` if the batch has no log.
    pub fn new(listener: &Listener, view: ViewKind, resource: ResourceId, can_be_nan: bool) -> Option<Self> {
        Some(Self { first_suspect: listener.log.as_ref()?.suspects.len(), can_be_nan, reader: view.into(), resource })
    }

    /// The instruction's suspect read for such reads. It may be new, with no lanes.
    #[inline(always)]
    pub fn suspect<'a>(&self, listener: &'a mut Listener, cause: Cause, spoils: u8) -> Option<&'a mut SuspectRead> {
        let own = &listener.log.as_ref()?.suspects[self.first_suspect..];
        let count = own.len();
        let known = own.iter().rposition(|suspect| suspect.cause == cause && suspect.spoils == spoils);
        if known.is_none() {
            self.start_suspect(listener, cause, spoils);
        }
        listener.log.as_mut()?.suspects.get_mut(self.first_suspect + known.unwrap_or(count))
    }

    #[inline(never)]
    fn start_suspect(&self, listener: &mut Listener, cause: Cause, spoils: u8) {
        let Self { can_be_nan, reader, resource, .. } = *self;
        let mut suspect =
            SuspectRead { lanes: LaneMask::default(), spoils, can_be_nan, reader, resource, cause, locations: None };
        let Some(log) = &mut listener.log else { return };
        // A trilinear sample adds two entries for each group.
        let room = || log.spare_locations.pop().unwrap_or_else(|| Vec::with_capacity(2 * listener.mask.len()));
        suspect.locations = (listener.needs_locations)(suspect.kind()).then(room);
        log.suspects.push(suspect);
    }

    /// Notes a read by some lanes of a group, and returns the list for its locations if they are wanted.
    #[inline(always)]
    pub fn note<'a>(
        &self,
        listener: &'a mut Listener,
        (group, lanes): (usize, u16),
        cause: Cause,
        spoils: u8,
    ) -> Option<&'a mut Vec<GroupLocations>> {
        if lanes == 0 || spoils == 0 {
            return None;
        }
        let suspect = self.suspect(listener, cause, spoils)?;
        suspect.lanes[group % GROUPS] |= lanes;
        suspect.locations.as_mut()
    }

    /// Whether the instruction has noted a read by a lane of the batch.
    pub fn has_noted(&self, listener: &Listener, lane: usize) -> bool {
        listener
            .log
            .as_ref()
            .is_some_and(|log| log.suspects[self.first_suspect..].iter().any(|suspect| suspect.has_lane(lane)))
    }
}
