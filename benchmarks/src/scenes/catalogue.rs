use clap::ValueEnum;
use fastrand::Rng;

use super::Factor::{InvSrcAlpha, One, SrcAlpha};
use super::{Constants, Depth, Draw, Encoding, Pipeline, Plan, Scene, Texture};

pub(super) const SIZE: [u32; 2] = [1920, 1080];
const ASPECT: f32 = SIZE[0] as f32 / SIZE[1] as f32;
const SKY: [f32; 4] = [0.2, 0.4, 0.6, 1.0];
const FLAT: [[f32; 4]; 4] = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
/// Looks along z, from 1 to 101 away.
const PERSPECTIVE: [[f32; 4]; 4] =
    [[2.0 / ASPECT, 0.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 1.01, -1.01], [0.0, 0.0, 1.0, 0.0]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SceneName {
    /// Clear and resolve, 4x
    Resolve,
    /// 100,000 textured, lit triangles, in no order
    Lit,
    /// The same at 4x, resolved
    Lit4x,
    /// The same into a G-buffer, then four lights in a local pass
    Deferred,
    /// 20,000 blended particles
    Particles,
    /// A million tiny triangles
    Tiny,
    /// 10,000 small draws with changing state
    Draws,
    /// A full-screen loop of arithmetic
    Arithmetic,
    /// A compute blur, 9 taps each way
    Blur,
    /// A whole process: 100 pipelines, one draw each at 256×256, read back
    Suite,
    /// The particles, from an atlas whose unused cells are undefined
    Atlas,
    /// Stretches the drawn part of an sRGB texture, whose rest is undefined, over the screen
    Upscale,
    /// The lit triangles, with 8x anisotropic filtering
    Anisotropic,
    /// The lit triangles, with BC1 textures
    Compressed,
    /// The lit triangles, with textures whose unused last rows are undefined
    Spare,
    /// Sixteen steps through a 3D texture of RGBA16F
    Fog,
    /// Ambient occlusion from eight gathers of depth
    Occlusion,
    /// Colour grading through a 3D table, to sRGB
    Grading,
    /// A depth pass, then PBR with a cube map and four shadow comparisons, to RGBA16F
    Pbr,
    /// Thirteen taps of R11G11B10
    Bloom,
    /// 2,000 large particles, blended in RGBA16F
    Smoke,
    /// 4,000 alpha-tested cards
    Foliage,
    /// Histograms with atomics in group memory
    Histogram,
    /// Temporal anti-aliasing in RGBA16F
    Temporal,
    /// 4,000 quads, blended in sRGB
    Interface,
    /// Matrix multiplication in group memory
    Matrix,
    /// 4,000 cards in one draw, each with one of sixteen textures
    Bindless,
    /// The lit triangles, with four bones for each vertex
    Skinning,
    /// Prefix sums in group memory
    PrefixSum,
    /// The depth of the lit triangles, at 2048×2048
    ShadowMap,
    /// A million textured, lit triangles from a mesh shader
    Meshlets,
    /// The same triangles, with a ray query for each pixel and another for its shadow
    Rays,
}

/// Scenes that have a geometric mean together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Basics,
    Effects,
}

impl SceneName {
    pub fn family(self) -> Option<Family> {
        use SceneName::*;
        match self {
            Lit | Lit4x | Deferred | Particles | Tiny | Draws | Arithmetic | Blur => Some(Family::Basics),
            Resolve | Suite | Atlas | Upscale | Anisotropic | Compressed | Spare | Meshlets | Rays => None,
            _ => Some(Family::Effects),
        }
    }

    pub fn needs_extensions(self) -> bool {
        matches!(self, SceneName::Meshlets | SceneName::Rays)
    }

    pub fn scene(self) -> Scene {
        let random = &mut Rng::with_seed(1);
        let mut scene = Scene { size: SIZE, background: Some(SKY), ..Scene::default() };
        match self {
            SceneName::Resolve => scene.is_multisampled = true,
            SceneName::Lit | SceneName::Lit4x => {
                scene.is_multisampled = self == SceneName::Lit4x;
                scene.add_spheres("ps_lit", random);
            }
            SceneName::Deferred => {
                scene.plan = Plan::Deferred;
                scene.add_spheres("ps_g_buffer", random);
                scene.add_screen("ps_lighting");
            }
            SceneName::Particles => scene.add_particles(random),
            SceneName::Tiny => scene.add_tiny_triangles(random),
            SceneName::Draws => scene.add_small_draws(random),
            SceneName::Arithmetic => scene.add_screen("ps_arithmetic"),
            SceneName::Blur => (scene.plan, scene.textures) = (Plan::Blur, vec![Texture::checks(SIZE, random)]),
            SceneName::Suite => scene.add_suite(random),
            SceneName::Atlas => scene.add_atlas_particles(random),
            SceneName::Upscale => scene.add_upscale(random),
            SceneName::Anisotropic => {
                scene.anisotropy = Some(8);
                scene.add_spheres("ps_lit", random);
            }
            SceneName::Compressed => {
                scene.add_spheres("ps_lit", random);
                scene.textures.iter_mut().for_each(|texture| texture.encoding = Encoding::Bc1);
            }
            SceneName::Fog => scene.add_fog(),
            SceneName::Occlusion => scene.add_occlusion(),
            SceneName::Grading => scene.add_grading(random),
            SceneName::Pbr => scene.add_pbr(random),
            SceneName::Bloom => scene.add_bloom(random),
            SceneName::Smoke => scene.add_layers(Encoding::Half, 2000, [40.0, 100.0], random),
            SceneName::Foliage => scene.add_foliage(random),
            SceneName::Histogram => scene.add_dispatch("cs_histogram", random),
            SceneName::Temporal => scene.add_temporal(random),
            SceneName::Interface => scene.add_layers(Encoding::Srgb, 4000, [16.0, 64.0], random),
            SceneName::Matrix => scene.add_dispatch("cs_matrix", random),
            SceneName::Bindless => scene.add_bindless(random),
            SceneName::Skinning => scene.add_skinning(random),
            SceneName::PrefixSum => scene.add_dispatch("cs_prefix_sum", random),
            SceneName::ShadowMap => scene.add_shadow_map(random),
            SceneName::Meshlets => scene.add_meshlets(random),
            SceneName::Rays => {
                scene.plan = Plan::Rays;
                scene.add_fine_spheres(random);
            }
            SceneName::Spare => {
                scene.add_spheres("ps_lit", random);
                scene.mesh.vertices.iter_mut().for_each(|vertex| vertex.uv[1] = 0.05 + 0.75 * vertex.uv[1]);
                scene.textures.iter_mut().for_each(|texture| texture.unused.push([0, 450, 512, 512]));
            }
        }
        if scene.textures.is_empty() {
            scene.textures.push(Texture::puff());
        }
        scene
    }
}

pub(super) fn opaque(pixel_shader: &'static str) -> Pipeline {
    Pipeline {
        vertex_shader: "vs_mesh",
        pixel_shader: Some(pixel_shader),
        blend: None,
        depth: Depth::Less,
        culls_back: true,
    }
}

pub(super) fn between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

pub(super) fn color(random: &mut Rng) -> [f32; 3] {
    [0; 3].map(|_| between(random, 0.3, 1.0))
}

/// Moves a mesh to a random place on the screen, and gives it a random colour.
fn scattered(random: &mut Rng, alpha: f32) -> Constants {
    let (mut to_clip, [r, g, b]) = (FLAT, color(random));
    (to_clip[0][3], to_clip[1][3], to_clip[2][3]) =
        (between(random, -1.0, 1.0), between(random, -1.0, 1.0), random.f32());
    Constants { to_clip, tint: [r, g, b, alpha] }
}

impl Scene {
    pub(super) fn add_whole_mesh(&mut self, pipeline: Pipeline, alpha: f32) {
        let (constants, indices) =
            (Constants { to_clip: FLAT, tint: [1.0, 1.0, 1.0, alpha] }, 0..self.mesh.indices.len() as u32);
        self.draws.push(Draw { pipeline: 0, texture: 0, constants, indices });
        self.pipelines.push(pipeline);
    }

    /// A hundred draws, whose front faces cover the screen about three times.
    pub(super) fn add_spheres(&mut self, pixel_shader: &'static str, random: &mut Rng) {
        self.has_depth = true;
        self.textures = (0..4).map(|_| Texture::checks([512; 2], random).with_mips()).collect();
        self.pipelines.push(opaque(pixel_shader));
        for sphere in 0..100 {
            let (z, [r, g, b]) = (between(random, 10.0, 30.0), color(random));
            let centre = [between(random, -0.48, 0.48) * z * ASPECT, between(random, -0.48, 0.48) * z, z];
            let indices = self.mesh.sphere(centre, z * between(random, 0.1, 0.17));
            let constants = Constants { to_clip: PERSPECTIVE, tint: [r, g, b, 1.0] };
            self.draws.push(Draw { pipeline: 0, texture: sphere % 4, constants, indices });
        }
    }

    /// A hundred, placed as those of [`Scene::add_spheres`] are, with ten times the triangles.
    fn add_fine_spheres(&mut self, random: &mut Rng) {
        for _ in 0..100 {
            let z = between(random, 10.0, 30.0);
            let centre = [between(random, -0.48, 0.48) * z * ASPECT, between(random, -0.48, 0.48) * z, z];
            self.mesh.sphere_of_meshlets(centre, z * between(random, 0.1, 0.17));
        }
    }

    fn add_meshlets(&mut self, random: &mut Rng) {
        (self.plan, self.has_depth) = (Plan::Meshlets, true);
        self.add_fine_spheres(random);
        self.textures.push(Texture::checks([512; 2], random).with_mips());
        self.add_whole_mesh(Pipeline { vertex_shader: "ms_meshlets", ..opaque("ps_lit") }, 1.0);
        self.draws[0].constants.to_clip = PERSPECTIVE;
    }

    pub(super) fn add_screen(&mut self, pixel_shader: &'static str) {
        let (constants, indices) = (Constants { to_clip: FLAT, tint: [1.0, 0.5, 0.1, 1.0] }, self.mesh.screen());
        self.draws.push(Draw { pipeline: self.pipelines.len(), texture: 0, constants, indices });
        self.pipelines.push(Pipeline { depth: Depth::Off, ..opaque(pixel_shader) });
        self.background = None;
    }

    /// From 12 to 32 pixels wide.
    fn add_particles(&mut self, random: &mut Rng) {
        self.textures.push(Texture::puff().with_mips());
        for _ in 0..20_000 {
            let (centre, color) = ([between(random, -1.0, 1.0), between(random, -1.0, 1.0), 0.5], color(random));
            let pixels = between(random, 12.0, 32.0);
            self.mesh.card([1, 1], centre, SIZE.map(|size| pixels / size as f32), || color);
        }
        let blend = Some([SrcAlpha, InvSrcAlpha]);
        self.add_whole_mesh(Pipeline { blend, depth: Depth::Off, ..opaque("ps_particle") }, 0.8);
    }

    /// Each keeps a sixteenth of its cell's side from the edges, which the filter then never crosses.
    fn add_atlas_particles(&mut self, random: &mut Rng) {
        self.add_particles(random);
        self.textures = vec![Texture::atlas().with_mips()];
        for card in self.mesh.vertices.chunks_mut(4) {
            let row = random.u8(..4);
            let cell = [2 * random.u8(..2) + row % 2, row].map(f32::from);
            for vertex in card {
                vertex.uv = [0, 1].map(|axis| (cell[axis] + (1.0 + 14.0 * vertex.uv[axis]) / 16.0) / 4.0);
            }
        }
    }

    /// From the centre of the first drawn texel to that of the last.
    fn add_upscale(&mut self, random: &mut Rng) {
        const DRAWN: [u32; 2] = [1440, 810];
        let unused = vec![[DRAWN[0], 0, SIZE[0], SIZE[1]], [0, DRAWN[1], DRAWN[0], SIZE[1]]];
        self.textures.push(Texture { encoding: Encoding::Srgb, unused, ..Texture::checks(SIZE, random) });
        self.add_screen("ps_textured");
        for vertex in &mut self.mesh.vertices {
            vertex.uv = [0, 1].map(|axis| (0.5 + (DRAWN[axis] - 1) as f32 * vertex.uv[axis]) / SIZE[axis] as f32);
        }
    }

    /// Two pixels each.
    fn add_tiny_triangles(&mut self, random: &mut Rng) {
        self.has_depth = true;
        self.mesh.card([1000, 500], [0.0, 0.0, 0.5], [1.0; 2], || color(random));
        self.add_whole_mesh(opaque("ps_colored"), 1.0);
    }

    /// Eight triangles, 16 pixels across, with another of four pipelines and eight textures each time.
    fn add_small_draws(&mut self, random: &mut Rng) {
        self.has_depth = true;
        self.textures = (0..8).map(|_| Texture::checks([64; 2], random).with_mips()).collect();
        let blended = Pipeline { blend: Some([SrcAlpha, InvSrcAlpha]), ..opaque("ps_textured") };
        self.pipelines = vec![opaque("ps_colored"), opaque("ps_textured"), opaque("ps_particle"), blended];
        let indices = self.mesh.card([2, 2], [0.0; 3], SIZE.map(|size| 16.0 / size as f32), || color(random));
        for _ in 0..10_000 {
            let (pipeline, texture) = (random.usize(..4), random.usize(..8));
            self.draws.push(Draw { pipeline, texture, constants: scattered(random, 0.6), indices: indices.clone() });
        }
    }

    /// Five pixel shaders, with five kinds of blending, with and without depth and culling.
    fn add_suite(&mut self, random: &mut Rng) {
        (self.size, self.has_depth) = ([256; 2], true);
        self.textures.push(Texture::checks([64; 2], random).with_mips());
        let shaders = ["ps_colored", "ps_textured", "ps_particle", "ps_lit", "ps_arithmetic"];
        let blends =
            [None, Some([SrcAlpha, InvSrcAlpha]), Some([One, One]), Some([SrcAlpha, One]), Some([One, InvSrcAlpha])];
        let indices = self.mesh.card([1, 1], [0.0, 0.0, 0.01], [0.25; 2], || color(random));
        for pipeline in 0..100 {
            let (pixel_shader, blend) = (shaders[pipeline % 5], blends[pipeline / 5 % 5]);
            self.pipelines.push(Pipeline {
                blend,
                depth: if pipeline / 25 % 2 == 0 { Depth::Less } else { Depth::Off },
                culls_back: pipeline < 50,
                ..opaque(pixel_shader)
            });
            self.draws.push(Draw { pipeline, texture: 0, constants: scattered(random, 0.6), indices: indices.clone() });
        }
    }
}
