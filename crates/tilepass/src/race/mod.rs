//! Finds the accesses that D3D12 does not order, whichever happened to run first.
//!
//! A command's accesses become [`Touch`]es, which have exact bytes. A [`SubmissionHistory`] compares each with the
//! earlier ones of its submission, by the barriers between them, and with those of other queues, by their clocks. The
//! [`RaceDetector`] keeps a submission until the CPU has observed its end, and then looks at what the CPU did meanwhile.

mod barriers;
mod commands;
mod detector;
mod history;
mod host;
mod schedule;
mod shaders;
mod touch;
mod vertices;
mod wording;

pub(crate) use self::commands::{measure_changes, simultaneous_targets, touches_of_command, touches_of_draw};
pub(crate) use self::detector::{BrokenRules, RaceDetector};
pub(crate) use self::history::SubmissionHistory;
pub(crate) use self::schedule::stop_waiting_for_queues;
pub(crate) use self::shaders::{ShaderEffects, contested_ranges};
pub(crate) use self::touch::{Touch, TouchPlace};
