//! Running a Windows program under Wine.
//!
//! Some programs load `d3d12.dll` only from `system32`, so ours go there, in a prefix that is not the user's.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::libraries;

const REQUIRED_DLLS: [&str; 2] = ["d3d12.dll", "dxgi.dll"];
/// Few programs load it, so a folder without it still serves.
const OPTIONAL_DLL: &str = "dxcore.dll";
/// From the command's own folder: in an installed package, and in a build tree.
const PLACES: [&str; 3] =
    ["../lib/tilepass/windows", "../x86_64-win7-windows-gnu/release", "../x86_64-pc-windows-gnu/release"];
/// Our DLLs come first, and our `dxgi.dll` may load Wine's for Direct3D 11. Nothing offers to install Mono or Gecko.
/// With no debugger to wait in, a program that crashes ends.
const OVERRIDES: &str = "d3d12,dxcore=n;dxgi=n,b;mscoree,mshtml=;winemenubuilder.exe,winedbg.exe=";

pub fn is_windows_program(program: &OsStr) -> bool {
    let mut magic = [0; 2];
    let is_read =
        Path::new(program).is_file() && File::open(program).and_then(|mut file| file.read_exact(&mut magic)).is_ok();
    cfg!(unix) && is_read && magic == *b"MZ"
}

/// A path as a program under Wine opens it. The path must be absolute.
pub fn windows_path(path: &Path) -> PathBuf {
    let mut converted = OsString::from("Z:");
    converted.push(path);
    converted.into()
}

/// A command that runs `program`, once the prefix is ready.
pub fn command(program: &OsStr) -> Result<Command> {
    let dlls = dll_folder()?;
    let prefix = libraries::cache()?.join("wine");
    prepare(&prefix, &dlls).with_context(|| format!("cannot set up Wine in {}", prefix.display()))?;
    let mut command = wine(&prefix);
    command.arg(program);
    Ok(command)
}

fn wine(prefix: &Path) -> Command {
    let mut overrides = env::var_os("WINEDLLOVERRIDES").unwrap_or_default();
    overrides.extend([";", OVERRIDES].into_iter().skip(usize::from(overrides.is_empty())).map(OsStr::new));
    let mut command = Command::new(env::var_os("WINE").unwrap_or("wine".into()));
    command.env("WINEPREFIX", prefix).env("WINEDLLOVERRIDES", overrides).env_remove("WINEARCH");
    command.env("WINEDEBUG", env::var_os("WINEDEBUG").unwrap_or("-all".into()));
    command
}

fn dll_folder() -> Result<PathBuf> {
    let command = env::current_exe()?;
    let folders = match env::var_os("TILEPASS_DLL_DIR") {
        Some(chosen) => vec![chosen.into()],
        None => PLACES.map(|place| command.with_file_name(place)).to_vec(),
    };
    folders.into_iter().find(|folder| REQUIRED_DLLS.iter().all(|dll| folder.join(dll).is_file())).context(
        "a Windows program needs our d3d12.dll and dxgi.dll: install the .deb or the tarball, run tools/build-windows, \
         or set TILEPASS_DLL_DIR to their folder",
    )
}

fn prepare(prefix: &Path, dlls: &Path) -> Result<()> {
    fs::create_dir_all(prefix)?;
    let lock = File::create(prefix.with_extension("lock"))?;
    lock.lock()?;
    let ready = prefix.join("ready-for-tilepass");
    if !ready.exists() {
        let mut setup = wine(prefix);
        setup.args(["winecfg", "-v", "win10"]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let status = setup.status().context("cannot start wine; install it, or set WINE")?;
        ensure!(status.success(), "`wine winecfg -v win10` ended with {status}");
        fs::write(ready, "")?;
    }
    for dll in REQUIRED_DLLS.into_iter().chain(dlls.join(OPTIONAL_DLL).is_file().then_some(OPTIONAL_DLL)) {
        let ours = fs::read(dlls.join(dll))?;
        let installed = prefix.join("drive_c/windows/system32").join(dll);
        if fs::read(&installed).ok().as_ref() != Some(&ours) {
            // A program that is running keeps the old file.
            let draft = installed.with_extension("draft");
            fs::write(&draft, ours)?;
            fs::rename(draft, installed)?;
        }
    }
    Ok(())
}
