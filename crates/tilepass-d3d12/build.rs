mod ordinals;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("OS") == "windows" {
        ordinals::assign();
    }
    if target("OS") == "linux" {
        // Our threads may outlive a `dlclose`, so the library stays mapped.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete,-soname,libd3d12.so");
    }
    if target("OS") == "linux" && target("ENV") == "gnu" {
        // A private copy of the unwinder, for call stacks and panics. The loader binds libgcc_s's functions one by one,
        // so a library that exports some of another unwinder's, as DirectML does, would leave us half of each.
        println!("cargo::rustc-cdylib-link-arg=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    }
}
