//! Gives a DLL's exports the ordinals in its package's `exports.def`. The build script of `dxgi.dll` shares this.

use std::{env, fs, path::Path};

pub fn assign() {
    println!("cargo::rerun-if-changed=exports.def");
    let file = Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("cargo names the package")).join("exports.def");
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc") {
        // This linker takes one .def file, and rustc has given it one.
        let exports = fs::read_to_string(file).expect("the package has an exports.def");
        for export in exports.lines().filter(|line| line.contains(" @")) {
            println!("cargo::rustc-cdylib-link-arg=/EXPORT:{}", export.trim().replace(' ', ","));
        }
    } else {
        println!("cargo::rustc-cdylib-link-arg={}", file.display());
    }
}
