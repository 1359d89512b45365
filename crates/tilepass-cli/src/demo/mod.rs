//! A frame with planted mistakes.

use std::path::Path;

use anyhow::{Result, bail};
use tilepass_report::Report;

/// Renders the frame, writes its pictures into `folder`, and returns what the checker found.
pub fn render(_folder: &Path) -> Result<Report> {
    bail!("the demo is not implemented")
}
