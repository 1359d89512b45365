//! Scenes with the shaders and formats that engines use.

use fastrand::Rng;

use super::Factor::{InvSrcAlpha, SrcAlpha};
use super::catalogue::{SIZE, between, color, opaque};
use super::{Depth, Draw, Encoding, Input, Pipeline, Plan, Scene, Shape, Texture};

impl Scene {
    pub(super) fn add_fog(&mut self) {
        self.inputs.push((Input::VOLUME, Texture::waves([64; 2], Shape::Volume, Encoding::Half)));
        self.add_screen("ps_fog");
    }

    pub(super) fn add_occlusion(&mut self) {
        self.inputs.push((Input::DEPTHS, Texture::waves(SIZE, Shape::Flat, Encoding::Depth)));
        self.add_screen("ps_occlusion");
    }

    pub(super) fn add_grading(&mut self, random: &mut Rng) {
        self.target = Encoding::Srgb;
        self.textures.push(Texture::checks(SIZE, random).encoded_as(Encoding::Half));
        self.inputs.push((Input::VOLUME, Texture::waves([32; 2], Shape::Volume, Encoding::Rgba8)));
        self.add_screen("ps_grading");
    }

    /// The spheres are drawn twice: for their depth, and then where they are in front.
    pub(super) fn add_pbr(&mut self, random: &mut Rng) {
        self.target = Encoding::Half;
        self.add_spheres("ps_pbr", random);
        self.textures.iter_mut().for_each(|texture| texture.encoding = Encoding::Srgb);
        self.inputs.push((Input::SKY, Texture::waves([128; 2], Shape::Cube, Encoding::Half).with_mips()));
        self.inputs.push((Input::DEPTHS, Texture::waves([2048; 2], Shape::Flat, Encoding::Depth)));
        let shading = self.pipelines[0];
        self.pipelines = vec![Pipeline { pixel_shader: None, ..shading }, Pipeline { depth: Depth::Equal, ..shading }];
        self.draws.extend(self.draws.clone().into_iter().map(|draw| Draw { pipeline: 1, ..draw }));
    }

    pub(super) fn add_bloom(&mut self, random: &mut Rng) {
        self.target = Encoding::SmallFloat;
        self.textures.push(Texture::checks(SIZE, random).encoded_as(Encoding::SmallFloat));
        self.add_screen("ps_bloom");
    }

    fn add_cards(&mut self, count: usize, pixels: [f32; 2], random: &mut Rng) {
        for _ in 0..count {
            let centre = [between(random, -1.0, 1.0), between(random, -1.0, 1.0), random.f32()];
            let width = between(random, pixels[0], pixels[1]);
            let color = color(random);
            self.mesh.card([1, 1], centre, SIZE.map(|size| width / size as f32), || color);
        }
    }

    /// Blended quads, in smoke or in an interface.
    pub(super) fn add_layers(&mut self, target: Encoding, count: usize, pixels: [f32; 2], random: &mut Rng) {
        self.target = target;
        self.textures.push(Texture::puff().with_mips());
        self.add_cards(count, pixels, random);
        let blend = Some([SrcAlpha, InvSrcAlpha]);
        self.add_whole_mesh(Pipeline { blend, depth: Depth::Off, ..opaque("ps_particle") }, 0.8);
    }

    pub(super) fn add_foliage(&mut self, random: &mut Rng) {
        self.has_depth = true;
        self.textures.push(Texture::puff().with_mips().encoded_as(Encoding::Srgb));
        self.add_cards(4000, [30.0, 70.0], random);
        self.add_whole_mesh(opaque("ps_foliage"), 1.0);
    }

    pub(super) fn add_temporal(&mut self, random: &mut Rng) {
        self.target = Encoding::Half;
        self.textures.push(Texture::checks(SIZE, random).encoded_as(Encoding::Half));
        self.inputs.push((Input::HISTORY, Texture::waves(SIZE, Shape::Flat, Encoding::Half)));
        self.add_screen("ps_temporal");
    }

    /// One draw, in which each card has one of sixteen textures.
    pub(super) fn add_bindless(&mut self, random: &mut Rng) {
        self.has_depth = true;
        self.inputs.extend(
            (0..Input::MATERIALS).map(|index| (Input::material(index), Texture::checks([64; 2], random).with_mips())),
        );
        self.add_cards(4000, [30.0, 70.0], random);
        for card in self.mesh.vertices.chunks_mut(4) {
            let material = random.u32(..Input::MATERIALS) as f32 + 0.5;
            card.iter_mut().for_each(|vertex| vertex.normal[0] = material);
        }
        self.add_whole_mesh(opaque("ps_bindless"), 1.0);
    }

    pub(super) fn add_skinning(&mut self, random: &mut Rng) {
        self.add_spheres("ps_lit", random);
        self.inputs.push((Input::HISTORY, Texture::waves([4, 64], Shape::Flat, Encoding::Half)));
        self.pipelines[0].vertex_shader = "vs_skinned";
    }

    pub(super) fn add_shadow_map(&mut self, random: &mut Rng) {
        self.add_spheres("ps_lit", random);
        self.size = [2048; 2];
        self.target = Encoding::Depth;
        self.pipelines[0].pixel_shader = None;
    }

    pub(super) fn add_dispatch(&mut self, shader: &'static str, random: &mut Rng) {
        self.plan = Plan::Compute(shader);
        self.textures.push(Texture::checks(SIZE, random));
    }
}
