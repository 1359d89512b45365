//! Draws scene.wgsl through wgpu's DX12 back end: `wgpu-client PICTURE`

#[cfg(windows)]
mod scene;

#[cfg(windows)]
fn main() {
    let path = std::env::args().nth(1).expect("the picture's path");
    std::fs::write(path, scene::draw()).unwrap();
}

#[cfg(not(windows))]
fn main() {
    panic!("this client is for Windows: build it with tools/build-windows");
}
