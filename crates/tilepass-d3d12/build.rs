fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        // Our threads may outlive a `dlclose`, so the library stays mapped.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete,-soname,libd3d12.so");
    }
}
