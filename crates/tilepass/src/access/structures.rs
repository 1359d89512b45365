//! The acceleration structures that the rays of one draw or dispatch meet.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tilepass_ray::{Structure, StructureLevel, StructureSource};

use crate::debug::{Breach, Rule, breach};
use crate::objects::{AddressSpace, BufferRange};

pub(crate) struct StructureFinder {
    addresses: Arc<AddressSpace>,
    /// By address.
    opened: Mutex<BTreeMap<u64, (Arc<Structure>, BufferRange)>>,
    /// Of each rule the first by its words, so that a run reports the same on any number of threads.
    breaches: Mutex<BTreeMap<Rule, Breach>>,
}

/// The structure of a level at an address. The error says what is wrong, and where.
pub(crate) fn structure_at(
    addresses: &AddressSpace,
    address: u64,
    level: StructureLevel,
) -> Result<(Structure, BufferRange), String> {
    let bytes = addresses.find(address, u64::MAX).ok_or("its address is in no live buffer")?;
    let (structure, bytes) = bytes.open_structure()?;
    if structure.header().level() != level {
        return Err(format!("at {bytes} is a structure of the other level"));
    }
    Ok((structure, bytes))
}

impl StructureFinder {
    pub fn new(addresses: Arc<AddressSpace>) -> StructureFinder {
        StructureFinder { addresses, opened: Mutex::default(), breaches: Mutex::default() }
    }

    pub fn used(&self) -> Vec<BufferRange> {
        self.opened.lock().values().map(|(_, bytes)| bytes.clone()).collect()
    }

    pub fn take_breaches(&self) -> impl Iterator<Item = Breach> + use<> {
        std::mem::take(&mut *self.breaches.lock()).into_values()
    }

    fn note(&self, breach: Breach) {
        let mut breaches = self.breaches.lock();
        if breaches.get(&breach.rule()).is_none_or(|known| breach.what() < known.what()) {
            breaches.insert(breach.rule(), breach);
        }
    }

    /// Notes a breach about a structure that has been opened. `breach` is given its place.
    fn note_about(&self, structure: &Structure, breach: impl FnOnce(&BufferRange) -> Breach) {
        let bytes = self.opened.lock().get(&structure.address()).map(|(_, bytes)| bytes.clone());
        bytes.inspect(|bytes| self.note(breach(bytes).about(&bytes.resource.object)));
    }

    fn open(&self, address: u64, level: StructureLevel) -> Result<Arc<Structure>, String> {
        let mut opened = self.opened.lock();
        if let Some((structure, _)) = opened.get(&address).filter(|(known, _)| known.header().level() == level) {
            return Ok(structure.clone());
        }
        let (structure, bytes) = structure_at(&self.addresses, address, level)?;
        Ok(opened.entry(address).or_insert((Arc::new(structure), bytes)).0.clone())
    }
}

impl StructureSource for StructureFinder {
    fn top_level(&self, address: u64) -> Option<Arc<Structure>> {
        let opened = self.open(address, StructureLevel::Top);
        opened
            .inspect_err(|why| self.note(breach!(StructureMissing, "a ray is traced against a structure, and {why}")))
            .ok()
    }

    fn bottom_level(&self, top: &Structure, instance: u32, address: u64) -> Option<Arc<Structure>> {
        let entered = |top: &BufferRange| format!("a ray enters instance {instance} of the structure at {top}");
        let opened = self.open(address, StructureLevel::Bottom);
        let missing =
            |why: &String| self.note_about(top, |top| breach!(StructureMissing, "{}, and {why}", entered(top)));
        let bottom = opened.inspect_err(missing).ok()?;
        // A deserialised structure has no serial.
        if (1..bottom.header().serial).contains(&top.header().serial) {
            self.note_about(top, |top| {
                breach!(StructureOutdated, "{}, whose geometry has been built since", entered(top))
            });
        }
        Some(bottom)
    }

    fn note_corrupt(&self, structure: &Structure) {
        self.note_about(structure, |bytes| {
            breach!(StructureMissing, "the structure at {bytes} has been overwritten in part")
        });
    }
}
