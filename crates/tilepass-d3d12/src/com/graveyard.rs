//! Objects that have been released. Their memory stays ours for a while, so that a stale pointer is recognised.

use parking_lot::Mutex;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Weak;
use tilepass::{Breach, Rule};
use tilepass_check::Stack;

const REMEMBERED: usize = 16_384;
/// The program's innermost call is often a smart pointer's destructor.
const CALLS_SHOWN: usize = 3;

/// What a class leaves behind of an object.
pub struct Epitaph {
    pub name: String,
    /// Reports a call of one of its own methods.
    pub report: fn(&'static str, Breach),
}

struct Grave {
    epitaph: Epitaph,
    released_at: Stack,
    _memory: Weak<dyn Send + Sync>,
}

struct Graveyard {
    by_address: BTreeMap<usize, Grave>,
    oldest_first: VecDeque<usize>,
}

static GRAVEYARD: Mutex<Graveyard> =
    Mutex::new(Graveyard { by_address: BTreeMap::new(), oldest_first: VecDeque::new() });

pub(super) fn bury(address: usize, memory: Weak<dyn Send + Sync>, epitaph: Epitaph) {
    let grave = Grave { epitaph, released_at: Stack::capture(), _memory: memory };
    let mut graveyard = GRAVEYARD.lock();
    if graveyard.oldest_first.len() == REMEMBERED
        && let Some(oldest) = graveyard.oldest_first.pop_front()
    {
        graveyard.by_address.remove(&oldest);
    }
    graveyard.by_address.insert(address, grave);
    graveyard.oldest_first.push_back(address);
}

/// Says that `what` is the released object at this address.
pub(super) fn describe(address: usize, what: &str) -> String {
    let graveyard = GRAVEYARD.lock();
    let Some(grave) = graveyard.by_address.get(&address) else { return format!("{what} has been released") };
    let calls: Vec<String> = grave.released_at.frames().iter().take(CALLS_SHOWN).map(ToString::to_string).collect();
    let place = if calls.is_empty() { String::new() } else { format!(" at {}", calls.join(", called from ")) };
    format!("{what} is {}, which was released{place}", grave.epitaph.name)
}

/// A method of the released object at this address was called.
pub(super) fn report_call(address: usize, method: &'static str) {
    let report = GRAVEYARD.lock().by_address.get(&address).map(|grave| grave.epitaph.report);
    report.inspect(|report| report(method, Breach::new(Rule::CallOnReleased, describe(address, "the object"))));
}
