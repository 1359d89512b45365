//! `cargo install` installs only the command, so a release build of this package alone carries the libraries.
//!
//! Stable Cargo cannot hand one package's shared library to another, so a second Cargo builds them and says where they
//! are. A build of the whole workspace has them beside the command, and skips this: see `tilepass-workspace`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;

const LIBRARIES: [&str; 2] = ["libd3d12.so", "libdxcore.so"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let carries = env::var("PROFILE")? == "release"
        && env::var("CARGO_CFG_TARGET_OS")? == "linux"
        && env::var_os("CARGO_FEATURE_LIBRARIES_BESIDE").is_none();
    if !carries {
        return Ok(LIBRARIES.iter().try_for_each(|library| fs::write(out.join(library), ""))?);
    }
    println!("cargo::rerun-if-changed=..");
    println!("cargo::rerun-if-changed=../../Cargo.lock");
    let built = build_libraries(&out.join("target"))?;
    for library in LIBRARIES {
        let file = built.iter().find(|file| file.ends_with(library)).ok_or(format!("cargo built no {library}"))?;
        fs::copy(file, out.join(library))?;
    }
    Ok(())
}

/// Gives every file that Cargo says it has built.
fn build_libraries(target_folder: &Path) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let output = Command::new(env::var_os("CARGO").ok_or("cargo did not set CARGO")?)
        .args(["build", "--release", "--locked", "--message-format=json-render-diagnostics"])
        .args(["--package=tilepass-d3d12", "--package=tilepass-dxcore", "--target", &env::var("TARGET")?])
        // The Cargo that runs this script holds the locks of its own folders.
        .env("CARGO_TARGET_DIR", target_folder)
        .env("CARGO_BUILD_BUILD_DIR", target_folder)
        .stderr(Stdio::inherit())
        .output()?;
    if !output.status.success() {
        return Err(format!("building the libraries ended with {}", output.status).into());
    }
    let mut files = Vec::new();
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        files.extend(
            message?["filenames"].as_array().into_iter().flatten().filter_map(Value::as_str).map(PathBuf::from),
        );
    }
    Ok(files)
}
