//! Draws a scene through wgpu: `wgpu-client PICTURE [meshes|rays]`. `WGPU_BACKEND` chooses `dx12` or `vulkan`.

#[cfg(windows)]
mod meshes;
#[cfg(windows)]
mod picture;
#[cfg(windows)]
mod rays;
#[cfg(windows)]
mod scene;

#[cfg(windows)]
fn main() {
    use wgpu::Features;

    let path = std::env::args().nth(1).expect("the picture's path");
    let texels = match std::env::args().nth(2).as_deref() {
        None => picture::draw(Features::empty(), scene::draw),
        Some("meshes") => picture::draw(Features::EXPERIMENTAL_MESH_SHADER, meshes::draw),
        Some("rays") => picture::draw(Features::EXPERIMENTAL_RAY_QUERY, rays::draw),
        Some(other) => panic!("there is no scene {other:?}"),
    };
    std::fs::write(path, texels).unwrap();
}

#[cfg(not(windows))]
fn main() {
    panic!("this client is for Windows: build it with tools/build-windows");
}
