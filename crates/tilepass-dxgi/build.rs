#[path = "../tilepass-d3d12/ordinals.rs"]
mod ordinals;

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "windows") {
        ordinals::assign();
    }
}
