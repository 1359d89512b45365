//! Finding the libraries that programs load, or unpacking those that the command carries.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// The names and contents of the libraries in the command itself. They are empty in a debug or workspace build.
pub type Carried = &'static [(&'static str, &'static [u8])];

const LIBRARY: &str = if cfg!(windows) { "d3d12.dll" } else { "libd3d12.so" };
/// From the command's own folder: in an installed package, and in a build tree.
const PLACES: [&str; 2] = ["../lib/tilepass", "."];

/// The folder that holds our `libd3d12.so`.
pub fn folder(carried: Carried) -> Result<PathBuf> {
    let command = env::current_exe().context("cannot tell where the tilepass command is")?;
    let holds_ours = |folder: &PathBuf| folder.join(LIBRARY).is_file();
    if let Some(found) = PLACES.map(|place| command.with_file_name(place)).into_iter().find(holds_ours) {
        return Ok(dunce::canonicalize(found)?);
    }
    ensure!(
        carried.iter().all(|(_, bytes)| !bytes.is_empty()),
        "{LIBRARY} is neither beside {} nor in ../lib/tilepass; `cargo build --release` builds both",
        command.display()
    );
    let mut contents = DefaultHasher::new();
    carried.hash(&mut contents);
    let folder = cache()?.join(format!("lib-{}-{:016x}", env!("CARGO_PKG_VERSION"), contents.finish()));
    unpack(carried, &folder)
        .with_context(|| format!("cannot unpack the libraries to {}; set XDG_CACHE_HOME", folder.display()))?;
    Ok(folder)
}

/// Where we keep what can be made again.
pub fn cache() -> Result<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = chosen.or_else(|| Some(env::home_dir()?.join(".cache")));
    Ok(folder.context("there is no home folder; set XDG_CACHE_HOME")?.join("tilepass"))
}

/// A file appears whole or not at all, so several commands can do this at once.
fn unpack(carried: Carried, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    for (name, bytes) in carried {
        if !fs::metadata(folder.join(name)).is_ok_and(|file| file.len() == bytes.len() as u64) {
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(bytes)?;
            draft.persist(folder.join(name))?;
        }
    }
    Ok(())
}
