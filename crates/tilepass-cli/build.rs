//! `cargo install` installs only the command, so a release build of it carries the libraries.

use std::env;
use std::fs::File;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let is = |name, value| env::var(name).is_ok_and(|found| found == value);
    let built = out.ancestors().nth(3).map(|profile| profile.join("deps")).filter(|folder| folder.is_dir());
    let folder = built.filter(|_| is("PROFILE", "release") && is("CARGO_CFG_TARGET_OS", "linux")).unwrap_or(out);
    // The linker replaces these before main.rs is compiled. Where it does not run, the command carries nothing.
    for library in ["libd3d12.so", "libdxcore.so"] {
        _ = File::create_new(folder.join(library));
    }
    println!("cargo::rustc-env=TILEPASS_BUILT_LIBRARIES={}", folder.display());
}
