//! `tilepass shader`: a compiled shader's IR.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use tilepass_shader::Listing;

use crate::outputs::Stream;

pub fn print_ir(file: &Path) -> Result<()> {
    let bytes = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    if !bytes.starts_with(b"DXBC") {
        bail!(
            "{} is not a compiled shader: give the DXBC or DXIL file that fxc or dxc writes with -Fo",
            file.display()
        );
    }
    let listing = Listing::new(&bytes).with_context(|| file.display().to_string())?;
    Stream::Output.print(&listing.to_string())
}
