//! Naming what we refuse in the report, so that a program that gives up leaves the reason behind.

use crate::declarations::MISSING_INTERFACES;
use tilepass::{Breach, Rule};

pub use tilepass::note_refusal;

/// Notes an interface that Windows has and we lack. Any other that an object does not offer is an ordinary answer.
pub fn note_missing_interface(iid: u128) {
    if let Some((name, _)) = MISSING_INTERFACES.iter().find(|(_, missing)| missing.value() == iid) {
        note_refusal(name);
    }
}

/// Says why a call failed that has no device to report to.
pub fn report_without_device(call: &str, breach: &Breach) {
    breach.print(call);
    if breach.rule() == Rule::NotImplemented {
        note_refusal(&format!("{call} ({})", breach.what()));
    }
}
