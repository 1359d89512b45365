//! Finding the libraries that programs load.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};

const LIBRARY: &str = if cfg!(windows) { "d3d12.dll" } else { "libd3d12.so" };
/// From the command's own folder: in a build tree, and in an installed package.
const PLACES: [&str; 2] = [".", "../lib/tilepass"];

/// The folder that holds our `libd3d12.so`.
pub fn folder() -> Result<PathBuf> {
    let command = env::current_exe().context("cannot tell where the tilepass command is")?;
    let folders = PLACES.map(|place| command.with_file_name(place));
    let found = folders.iter().find(|folder| folder.join(LIBRARY).is_file()).with_context(|| {
        format!(
            "{LIBRARY} is neither beside {} nor in ../lib/tilepass; `cargo build --release` builds both",
            command.display()
        )
    })?;
    Ok(fs::canonicalize(found)?)
}
