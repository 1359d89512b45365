//! What the threads of one shader touch, as one worker gathers it.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::bitmap::ByteBitmap;
use super::snapshot::{compare, save};
use super::{ByteSet, GroupOwners};
use crate::{Region, ResourceId, ViewKind};

/// The views of one resource that a shader reached through one of its binding ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewKey {
    pub range: u32,
    pub resource: ResourceId,
    pub kind: ViewKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementUse {
    Read,
    Write,
    Atomic,
}

#[derive(Default)]
struct ViewBitmaps {
    /// Each by [`ElementUse`].
    touched: [ByteBitmap; 3],
    changed: [ByteBitmap; 3],
    sampled: BTreeSet<u32>,
}

/// What was done through the views of one [`ViewKey`].
pub struct TouchedBytes {
    /// Each use that there was, with its bytes and those of them that got a new value.
    pub uses: Vec<(ElementUse, ByteSet, ByteSet)>,
    /// The subresources that were sampled, at texels that were not logged.
    pub sampled: BTreeSet<u32>,
}

/// Bytes that neighbouring lanes touch, with their thread group if that is logged.
#[derive(Clone)]
struct LaneRun {
    bytes: Range<u64>,
    group: u32,
}

/// The thread groups of a batch.
#[derive(Clone, Copy, Debug, Default)]
pub struct LaneGroups {
    pub first: u32,
    /// The lanes from one group to the next, or 0 if the batch has no whole groups.
    pub stride: u32,
    /// The number of the instruction that they are at.
    pub instruction: u32,
}

#[derive(Default)]
pub struct TouchLog {
    views: FxHashMap<ViewKey, ViewBitmaps>,
    pub owners: GroupOwners,
    /// Of the instruction at hand.
    runs: Vec<LaneRun>,
    saved: Vec<u8>,
}

impl TouchLog {
    /// Starts on one instruction. With `groups`, it also logs which thread groups touch each element.
    #[inline]
    pub fn recorder(&mut self, key: ViewKey, groups: Option<LaneGroups>) -> TouchRecorder<'_> {
        let TouchLog { views, owners, runs, saved } = self;
        runs.clear();
        TouchRecorder {
            view: views.entry(key).or_default(),
            resource: key.resource,
            groups: groups.filter(|groups| groups.stride != 0),
            element_shift: 2,
            owners,
            runs,
            saved,
        }
    }

    pub fn merge(&mut self, other: TouchLog) {
        if self.views.is_empty() {
            return *self = other;
        }
        for (key, view) in other.views {
            let own = self.views.entry(key).or_default();
            own.touched.iter_mut().zip(view.touched).for_each(|(own, other)| own.merge(other));
            own.changed.iter_mut().zip(view.changed).for_each(|(own, other)| own.merge(other));
            own.sampled.extend(view.sampled);
        }
        self.owners.merge(other.owners);
    }

    pub fn take(&mut self, key: ViewKey) -> Option<TouchedBytes> {
        let ViewBitmaps { touched, changed, sampled } = self.views.remove(&key)?;
        let uses = [ElementUse::Read, ElementUse::Write, ElementUse::Atomic].into_iter().zip(touched).zip(changed);
        let uses = uses.map(|((used, touched), changed)| (used, touched.into_set(), changed.into_set()));
        Some(TouchedBytes { uses: uses.filter(|(_, touched, _)| !touched.is_empty()).collect(), sampled })
    }
}

/// Logs one instruction: first its bytes are added, then [`TouchRecorder::around`] runs it.
pub struct TouchRecorder<'a> {
    view: &'a mut ViewBitmaps,
    resource: ResourceId,
    groups: Option<LaneGroups>,
    element_shift: u32,
    owners: &'a mut GroupOwners,
    runs: &'a mut Vec<LaneRun>,
    saved: &'a mut Vec<u8>,
}

impl TouchRecorder<'_> {
    /// No access touches less than this many bytes, or starts between two multiples of it.
    pub(crate) fn set_element_size(&mut self, bytes: u32) {
        self.element_shift = bytes.trailing_zeros();
    }

    pub(crate) fn logs_groups(&self) -> bool {
        self.groups.is_some()
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, lane: usize, bytes: Range<u64>) {
        let group = self.groups.map_or(0, |groups| groups.first + lane as u32 / groups.stride);
        match self.runs.last_mut() {
            Some(last) if last.group == group && (last.bytes.start..=last.bytes.end).contains(&bytes.start) => {
                last.bytes.end = last.bytes.end.max(bytes.end);
            }
            _ => self.runs.push(LaneRun { bytes, group }),
        }
    }

    #[inline(always)]
    pub fn add_read(&mut self, bytes: Range<u64>) {
        self.view.touched[ElementUse::Read as usize].add(bytes);
    }

    pub(crate) fn add_sampled(&mut self, subresource: u32) {
        self.view.sampled.insert(subresource);
    }

    /// Runs the instruction, whose bytes lie in `region`.
    pub fn around(self, used: ElementUse, region: &Region, instruction: impl FnOnce()) {
        let TouchRecorder { view, resource, groups, element_shift, owners, runs, saved } = self;
        runs.iter().for_each(|run| view.touched[used as usize].add(run.bytes.clone()));
        if used == ElementUse::Read {
            for run in runs.iter().filter(|_| groups.is_some()) {
                owners.note(resource, element_shift, run.bytes.clone(), run.group, None);
            }
            return instruction();
        }
        saved.clear();
        runs.iter().for_each(|run| save(region, run.bytes.clone(), saved));
        instruction();
        let mut before = &saved[..];
        for run in runs {
            compare(region, run.bytes.clone(), &mut before, |word, mut bits| {
                view.changed[used as usize].add_word(word, bits);
                while bits != 0 && groups.is_some() && used == ElementUse::Write {
                    let first = bits.trailing_zeros();
                    let end = first + (bits >> first).trailing_ones();
                    let bytes = 64 * word + u64::from(first)..64 * word + u64::from(end);
                    owners.note(resource, element_shift, bytes, run.group, groups.map(|groups| groups.instruction));
                    bits &= u64::MAX.checked_shl(end).unwrap_or(0);
                }
            });
        }
    }
}
