//! Logs what shaders read of undefined contents, a group of lanes at a time.

mod bytes;
mod chart;
mod charts;
mod squares;
mod texels;

pub(crate) use bytes::ByteLogger;
pub(crate) use squares::Squares;
pub(crate) use texels::TexelLogger;
use tilepass_lanes::{GROUPS, LaneMask};

use self::charts::Charts;
use crate::marks::Spot;
use crate::{Batch, Cause, ResourceId, Tap, ViewKind};

/// Where one worker's kernels note undefined reads.
#[derive(Default)]
pub struct TapLog {
    /// Kernels append to this; they never clear it.
    pub taps: Vec<Tap>,
    charts: Charts,
    spare_spots: Vec<Vec<Spot>>,
}

impl TapLog {
    /// Keeps a tap's room for the next one.
    pub fn recycle(&mut self, tap: Tap) {
        const MAX_SPARES: usize = 64;
        if let Some(mut spots) = tap.spots.filter(|_| self.spare_spots.len() < MAX_SPARES) {
            spots.clear();
            self.spare_spots.push(spots);
        }
    }
}

/// Joins the reads of one instruction into as few taps as can be.
#[derive(Clone, Copy)]
struct Recorder {
    first_tap: usize,
    can_be_nan: bool,
    view: ViewKind,
    resource: ResourceId,
}

impl Recorder {
    /// `None` if the batch has no log.
    fn new(batch: &Batch, view: ViewKind, resource: ResourceId, can_be_nan: bool) -> Option<Self> {
        Some(Self { first_tap: batch.log.as_ref()?.taps.len(), can_be_nan, view, resource })
    }

    /// The instruction's tap for such reads. It may be new, with no lanes.
    #[inline(always)]
    fn tap<'a>(&self, batch: &'a mut Batch, cause: Cause, spoils: u8) -> Option<&'a mut Tap> {
        let own = &batch.log.as_ref()?.taps[self.first_tap..];
        let count = own.len();
        let known = own.iter().rposition(|tap| tap.cause == cause && tap.spoils == spoils);
        if known.is_none() {
            self.start_tap(batch, cause, spoils);
        }
        batch.log.as_mut()?.taps.get_mut(self.first_tap + known.unwrap_or(count))
    }

    #[inline(never)]
    fn start_tap(&self, batch: &mut Batch, cause: Cause, spoils: u8) {
        let Self { can_be_nan, view, resource, .. } = *self;
        let mut tap = Tap { lanes: LaneMask::default(), spoils, can_be_nan, view, resource, cause, spots: None };
        let Some(log) = &mut batch.log else { return };
        // A trilinear sample has two for each group.
        let room = || log.spare_spots.pop().unwrap_or_else(|| Vec::with_capacity(2 * batch.mask.len()));
        tap.spots = (batch.needs_locations)(tap.kind()).then(room);
        log.taps.push(tap);
    }

    /// Notes a read by some lanes of a group, and returns the list for its spots if they are wanted.
    #[inline(always)]
    fn note<'a>(
        &self,
        batch: &'a mut Batch,
        (group, lanes): (usize, u16),
        cause: Cause,
        spoils: u8,
    ) -> Option<&'a mut Vec<Spot>> {
        if lanes == 0 || spoils == 0 {
            return None;
        }
        let tap = self.tap(batch, cause, spoils)?;
        tap.lanes[group % GROUPS] |= lanes;
        tap.spots.as_mut()
    }

    /// Whether the instruction has noted a read by a lane of the batch.
    fn has_noted(&self, batch: &Batch, lane: usize) -> bool {
        batch.log.as_ref().is_some_and(|log| log.taps[self.first_tap..].iter().any(|tap| tap.has_lane(lane)))
    }
}
