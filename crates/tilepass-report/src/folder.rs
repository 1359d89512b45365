//! What devices and `tilepass run` tell each other through the folder of reports, beside the `.json` files.

/// Names the folder.
pub const VARIABLE: &str = "TILEPASS_REPORT_DIR";

/// The file that `tilepass run` makes. A process that cannot save a report removes it, which takes neither room on
/// the disk nor a descriptor. Every process with a device holds a shared lock on it.
pub const SEAL: &str = "nothing-lost";

/// The extension of an empty file that is there while a process has submitted work that has not been checked.
pub const UNCHECKED: &str = "unchecked";

/// The extension of a report whose notes say what a process's queues are doing, and whose finding is a deadlock.
pub const STATUS: &str = "status";
