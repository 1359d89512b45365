//! Logs reads of buffers.

use std::ops::Range;

use tilepass_lanes::{GROUP, Simd, U32};

use super::{GroupLocations, LocationKind, Reader, SuspectRecorder};
use crate::{BufferView, Cause, Listener, Mark};

/// Logs the undefined bytes that one instruction reads.
pub(crate) struct ByteLogger<'a> {
    view: &'a BufferView,
    recorder: SuspectRecorder,
    /// The bytes around the last read that have one mark.
    stretch: (Range<u64>, Mark),
}

impl<'a> ByteLogger<'a> {
    /// `None` if the batch has no log.
    pub fn new(listener: &Listener, view: &'a BufferView, can_be_nan: bool) -> Option<Self> {
        let recorder = SuspectRecorder::new(listener, view.kind(), view.resource(), can_be_nan)?;
        Some(ByteLogger { view, recorder, stretch: (0..0, Mark::DEFINED) })
    }

    pub fn for_counter(mut self) -> Self {
        self.recorder.reader = Reader::Counter;
        self
    }

    /// Looks at `len` bytes from each offset of some lanes of a group. No mark may change between two calls.
    #[inline(always)]
    pub fn log<S: Simd>(
        &mut self,
        listener: &mut Listener,
        (group, mut lanes): (usize, u16),
        (offsets, len): (U32<S>, u32),
        spoils: u8,
    ) {
        let at = offsets.to_array();
        while lanes != 0 {
            let leader = lanes.trailing_zeros() as usize % GROUP;
            let bytes = u64::from(at[leader])..u64::from(at[leader]) + u64::from(len);
            if !self.stretch.0.contains(&bytes.start) {
                self.stretch = self.view.region().stretch_at(bytes.start);
            }
            let (Range { start, end }, mark) = self.stretch;
            if bytes.end > end {
                self.log_lane(listener, group * GROUP + leader, bytes, spoils);
                lanes &= lanes - 1;
                continue;
            }
            let last = (end - u64::from(len)).min(u32::MAX.into()) as u32;
            let inside = (offsets.ge(start as u32) & offsets.le(last)).bits() & lanes;
            if !mark.is_defined() {
                self.note(listener, (group, inside), (&at, 0..len.into()), mark, spoils);
            }
            lanes &= !inside;
        }
    }

    /// Looks at the `bytes` that one lane of the batch reads.
    pub fn log_lane(&self, listener: &mut Listener, lane: usize, bytes: Range<u64>, spoils: u8) {
        self.view.region().for_each_undefined(bytes, |stretch, mark| {
            self.note(listener, (lane / GROUP, 1 << (lane % GROUP)), (&[0; GROUP], stretch), mark, spoils);
        });
    }

    pub fn has_logged(&self, listener: &Listener, lane: usize) -> bool {
        self.recorder.has_noted(listener, lane)
    }

    /// The `bytes` count from each lane's offset.
    #[inline(always)]
    fn note(
        &self,
        listener: &mut Listener,
        (group, lanes): (usize, u16),
        (offsets, bytes): (&[u32; GROUP], Range<u64>),
        mark: Mark,
        spoils: u8,
    ) {
        if let Some(locations) = self.recorder.note(listener, (group, lanes), Cause::Undefined(mark), spoils) {
            let start = self.view.offset() + bytes.start;
            let len = (bytes.end - bytes.start) as u32;
            locations.push(GroupLocations {
                group: group as u8,
                lanes,
                location: LocationKind::Bytes { start, len },
                at: *offsets,
            });
        }
    }
}
