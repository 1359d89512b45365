//! The scenes, as data that each side turns into its own calls.

mod catalogue;
mod effects;
mod meshes;
mod textures;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

pub use self::catalogue::{Family, SceneName};

/// One frame, whose result is a picture.
#[derive(Default)]
pub struct Scene {
    pub size: [u32; 2],
    /// The picture's format. If that is depth, the scene has no colour.
    pub target: Encoding,
    /// Four samples, resolved into the picture.
    pub is_multisampled: bool,
    pub has_depth: bool,
    /// `None` if the draws overwrite every pixel.
    pub background: Option<[f32; 4]>,
    /// Each draw has one of these.
    pub textures: Vec<Texture>,
    /// All draws have these.
    pub inputs: Vec<(Input, Texture)>,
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
    /// A thread of this shader for each pixel, in groups of 16×16.
    Compute(&'static str),
    /// One pass, in whose one draw a group of a mesh shader makes each meshlet.
    Meshlets,
    /// `cs_rays` for each pixel, against a structure that is built from the mesh beforehand.
    Rays,
}

/// One of the textures from register `t4` on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Input(pub u32);

impl Input {
    pub const VOLUME: Input = Input(0);
    pub const SKY: Input = Input(1);
    pub const DEPTHS: Input = Input(2);
    pub const HISTORY: Input = Input(3);
    pub const MATERIALS: u32 = 16;
    pub const COUNT: u32 = Input::material(Input::MATERIALS).0;

    pub const fn material(index: u32) -> Input {
        Input(4 + index)
    }
}

pub struct Texture {
    pub size: [u32; 2],
    pub shape: Shape,
    /// Tightly packed RGBA, layer after layer.
    pub mips: Vec<Vec<[u8; 4]>>,
    pub encoding: Encoding,
    /// Left, top, right and bottom of the parts of the first level that nothing samples. tilepass discards them.
    pub unused: Vec<[u32; 4]>,
}

/// The format in which a device gets a texture.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Rgba8,
    Srgb,
    Bc1,
    /// RGBA16F.
    Half,
    /// R11G11B10.
    SmallFloat,
    /// A 32-bit float.
    Depth,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Flat,
    Cube,
    /// As deep as it is wide, with one mip level.
    Volume,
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

/// Of a bottom-level structure. Both APIs lay it out like this.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    transform: [[f32; 4]; 3],
    id_and_mask: u32,
    contribution_and_flags: u32,
    address: u64,
}

impl Instance {
    /// Where it was built, and seen by every ray.
    pub fn of(address: u64) -> Instance {
        let transform = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
        Instance { transform, id_and_mask: 0xff << 24, contribution_and_flags: 0, address }
    }
}

#[derive(Clone, Copy)]
pub struct Pipeline {
    /// Or the mesh shader.
    pub vertex_shader: &'static str,
    /// With none, only depth is written.
    pub pixel_shader: Option<&'static str>,
    pub blend: Option<[Factor; 2]>,
    pub depth: Depth,
    /// Clockwise triangles face the front.
    pub culls_back: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Off,
    /// Tests for less, and writes.
    Less,
    /// Tests for equal, and does not write.
    Equal,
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

impl Plan {
    /// Its shaders read the mesh's buffers themselves, and need shader model 6.5 or an extension of Vulkan.
    pub fn fetches_mesh(self) -> bool {
        matches!(self, Plan::Meshlets | Plan::Rays)
    }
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

    /// The colour targets of a pipeline.
    pub fn targets_of(&self, pipeline: usize) -> usize {
        match self.plan {
            Plan::Deferred if !self.is_lighting(pipeline) => 3,
            _ => usize::from(self.target != Encoding::Depth),
        }
    }

    pub fn compute_shader(&self) -> Option<&'static str> {
        match self.plan {
            Plan::Forward | Plan::Deferred | Plan::Meshlets => None,
            Plan::Rays => Some("cs_rays"),
            Plan::Blur => Some("cs_blur"),
            Plan::Compute(shader) => Some(shader),
        }
    }

    /// The constants and the thread groups of the first or the second dispatch.
    pub fn dispatch(&self, index: usize) -> (Constants, [u32; 2]) {
        let [width, height] = self.size.map(|size| size as f32);
        let tint = [1.0 - index as f32, index as f32, width - 1.0, height - 1.0];
        let side = if self.plan == Plan::Blur { 8 } else { 16 };
        (Constants { tint, ..Constants::zeroed() }, self.size.map(|size| size.div_ceil(side)))
    }
}

impl Texture {
    pub fn layers(&self) -> u32 {
        match self.shape {
            Shape::Flat => 1,
            Shape::Cube => 6,
            Shape::Volume => self.size[0],
        }
    }

    pub fn mip_size(&self, mip: usize) -> [u32; 2] {
        self.size.map(|size| (size >> mip).max(1))
    }
}

/// A device with one scene set up on it.
pub trait Renderer {
    /// Records the frame, submits it and waits for it.
    fn frame(&mut self) -> anyhow::Result<()>;

    /// The rows of the last frame, in the target's encoding.
    fn picture(&mut self) -> anyhow::Result<Vec<u8>>;
}
