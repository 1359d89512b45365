//! The scenes, as data that each side turns into its own calls.

mod catalogue;
mod meshes;
mod textures;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

pub use self::catalogue::SceneName;

/// One frame, whose result is an 8-bit RGBA picture.
#[derive(Default)]
pub struct Scene {
    pub size: [u32; 2],
    /// Four samples, resolved into the picture.
    pub is_multisampled: bool,
    pub has_depth: bool,
    /// `None` if the draws overwrite every pixel.
    pub background: Option<[f32; 4]>,
    pub textures: Vec<Texture>,
    /// The most probes of a sample; `None` for a trilinear filter.
    pub anisotropy: Option<u32>,
    pub mesh: Mesh,
    pub pipelines: Vec<Pipeline>,
    pub draws: Vec<Draw>,
    pub plan: Plan,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Plan {
    /// One pass.
    #[default]
    Forward,
    /// All but the last draw fill a G-buffer, which the last reads on the tile. The last pipeline is its own.
    Deferred,
    /// `cs_blur` across the first texture, then down.
    Blur,
}

pub struct Texture {
    pub size: [u32; 2],
    /// Tightly packed RGBA.
    pub mips: Vec<Vec<[u8; 4]>>,
    pub encoding: Encoding,
    /// Left, top, right and bottom of the parts of the first level that nothing samples. tilepass discards them.
    pub unused: Vec<[u32; 4]>,
}

/// The format in which a device gets a texture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Rgba8,
    Srgb,
    Bc1,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 3],
    /// Or a colour.
    pub normal: [f32; 3],
    pub uv: [f32; 2],
}

#[derive(Default)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Pipeline {
    pub pixel_shader: &'static str,
    pub blend: Option<[Factor; 2]>,
    /// Tests for less, and writes.
    pub tests_depth: bool,
    /// Clockwise triangles face the front.
    pub culls_back: bool,
}

/// The factor of the source, or of the destination.
#[derive(Clone, Copy)]
pub enum Factor {
    One,
    SrcAlpha,
    InvSrcAlpha,
}

#[derive(Clone)]
pub struct Draw {
    pub pipeline: usize,
    pub texture: usize,
    pub constants: Constants,
    pub indices: Range<u32>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Constants {
    pub to_clip: [[f32; 4]; 4],
    pub tint: [f32; 4],
}

impl Scene {
    pub fn samples(&self) -> u32 {
        if self.is_multisampled { 4 } else { 1 }
    }

    /// The draws of the first pass, and those of the lighting pass.
    pub fn passes(&self) -> (&[Draw], &[Draw]) {
        self.draws.split_at(self.draws.len() - usize::from(self.plan == Plan::Deferred))
    }

    pub fn is_lighting(&self, pipeline: usize) -> bool {
        self.plan == Plan::Deferred && pipeline + 1 == self.pipelines.len()
    }

    /// The constants and the thread groups of the blur's first or second half.
    pub fn blur(&self, half: usize) -> (Constants, [u32; 2]) {
        let [width, height] = self.size.map(|size| size as f32);
        let tint = [1.0 - half as f32, half as f32, width - 1.0, height - 1.0];
        (Constants { tint, ..Constants::zeroed() }, self.size.map(|size| size.div_ceil(8)))
    }
}

impl Texture {
    pub fn mip_size(&self, mip: usize) -> [u32; 2] {
        self.size.map(|size| (size >> mip).max(1))
    }
}

/// A device with one scene set up on it.
pub trait Renderer {
    /// Records the frame, submits it and waits for it.
    fn frame(&mut self) -> anyhow::Result<()>;

    /// The rows of the last frame.
    fn picture(&mut self) -> anyhow::Result<Vec<u8>>;
}
