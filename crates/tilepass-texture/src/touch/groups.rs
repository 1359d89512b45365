//! Which thread groups of a dispatch read and changed each element of a resource.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ByteSet;
use super::bitmap::ByteBitmap;
use crate::ResourceId;

const PAGE_ELEMENTS: usize = 256;

/// One more than the lowest group that did something, or 0; with [`Groups::SEVERAL`] if another did too.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Groups(u32);

impl Groups {
    /// A dispatch has at most 2³⁰ threads.
    const SEVERAL: u32 = 1 << 31;

    fn lowest(self) -> Option<u32> {
        (self.0 & !Self::SEVERAL).checked_sub(1)
    }

    #[inline]
    fn join(&mut self, other: Groups) {
        if self.0 == 0 {
            *self = other;
        } else if other.0 != 0 && other != *self {
            self.0 = Self::SEVERAL | (self.0 & !Self::SEVERAL).min(other.0 & !Self::SEVERAL);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct OwnerPage {
    resource: ResourceId,
    /// An element has `1 << shift` bytes.
    shift: u32,
    number: u64,
}

/// The groups that read an element, and those that changed it.
#[derive(Clone, Copy, Default)]
struct Owners {
    readers: Groups,
    writers: Groups,
    /// The lowest with which the lowest of the writers changed it.
    instruction: u32,
}

impl Owners {
    #[inline]
    fn first_write(self) -> Option<(u32, u32)> {
        Some((self.writers.lowest()?, self.instruction))
    }

    #[inline]
    fn join(&mut self, other: Owners) {
        if other.first_write().is_some_and(|write| self.first_write().is_none_or(|own| write < own)) {
            self.instruction = other.instruction;
        }
        self.readers.join(other.readers);
        self.writers.join(other.writers);
    }
}

#[derive(Default)]
pub struct GroupOwners(FxHashMap<OwnerPage, Box<[Owners; PAGE_ELEMENTS]>>);

/// Bytes that one group changed and another read.
pub struct GroupRace {
    pub resource: ResourceId,
    pub bytes: ByteSet,
    /// The lowest group that changed some, numbered with x fastest.
    pub writer: u32,
    /// The instruction with which it did.
    pub instruction: u32,
}

impl GroupOwners {
    /// `write` is the instruction that changed the bytes, or `None` for a read.
    #[inline]
    pub(super) fn note(&mut self, resource: ResourceId, shift: u32, bytes: Range<u64>, group: u32, write: Option<u32>) {
        let new = match write {
            Some(instruction) => Owners { writers: Groups(group + 1), instruction, ..Owners::default() },
            None => Owners { readers: Groups(group + 1), ..Owners::default() },
        };
        let mut element = bytes.start >> shift;
        let end = bytes.end.div_ceil(1 << shift);
        while element < end {
            let page = OwnerPage { resource, shift, number: element / PAGE_ELEMENTS as u64 };
            let owners = self.0.entry(page).or_insert_with(|| Box::new([Default::default(); _]));
            for owner in owners[element as usize % PAGE_ELEMENTS..].iter_mut().take((end - element) as usize) {
                owner.join(new);
                element += 1;
            }
        }
    }

    pub(super) fn merge(&mut self, other: GroupOwners) {
        for (page, owners) in other.0 {
            match self.0.entry(page) {
                Entry::Vacant(entry) => _ = entry.insert(owners),
                Entry::Occupied(mut entry) => {
                    entry.get_mut().iter_mut().zip(*owners).for_each(|(own, other)| own.join(other));
                }
            }
        }
    }

    /// One for each resource that has any.
    pub fn races(&self) -> Vec<GroupRace> {
        let mut found: BTreeMap<ResourceId, (ByteBitmap, (u32, u32))> = BTreeMap::new();
        for (page, owners) in &self.0 {
            for (element, &owner) in (page.number * PAGE_ELEMENTS as u64..).zip(owners.iter()) {
                let Owners { readers, writers, .. } = owner;
                let is_one_group = readers == writers && readers.0 & Groups::SEVERAL == 0;
                if let Some(write) = owner.first_write().filter(|_| readers.lowest().is_some() && !is_one_group) {
                    let (bytes, lowest) = found.entry(page.resource).or_insert((ByteBitmap::default(), write));
                    bytes.add(element << page.shift..(element + 1) << page.shift);
                    *lowest = write.min(*lowest);
                }
            }
        }
        let race = |(resource, (bytes, (writer, instruction)))| GroupRace {
            resource,
            bytes: ByteBitmap::into_set(bytes),
            writer,
            instruction,
        };
        found.into_iter().map(race).collect()
    }
}
