//! What follows from a draw's state and its pass, worked out once for all jobs and tiles.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use tilepass_shader::{BoundShader, Environment, Flags};
use tilepass_texture::{ComparisonFunc, Format, Rect};

use crate::{Chain, DepthStencilState, Draw, MAX_TARGETS, Pass, SamplePattern, Taints, TargetBlend};

/// `D3D12_REQ_TEXTURE2D_U_OR_V_DIMENSION`, which bounds a pass that has no targets.
pub const LARGEST_AREA: Rect = Rect::sized(16384, 16384);

/// What stays the same for all the work of a chain.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub chain: &'a Chain,
    pub taints: Option<&'a dyn Taints>,
    pub instruction_limit: u64,
}

/// When the depth and stencil tests run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tests {
    Early,
    /// After the pixel shader. With `prefilter`, what fails the depth test before it would fail after it too.
    Late {
        prefilter: bool,
    },
}

/// What becomes of the samples that the rasteriser finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shading {
    /// The pixel shader could change nothing.
    None,
    /// They replace all that these targets (as bits) held, so only the last at each sample needs shading.
    Opaque(u8),
    InOrder,
}

pub struct Prepared<'a> {
    pub setting: Setting<'a>,
    pub draw: &'a Draw,
    pub pass: &'a Pass,
    /// The draw's place among the chain's work.
    pub work: usize,
    /// The pixels, and the slices, that every bound attachment has.
    pub area: Rect,
    pub slices: u32,
    pub pattern: SamplePattern,
    /// Without what the pass has no plane for, or may not write.
    pub depth_stencil: DepthStencilState,
    pub depth_format: Option<Format>,
    /// For each target, the channels that the draw writes and the target has.
    pub channels: [u8; MAX_TARGETS],
    pub alpha_to_coverage: bool,
    pub tests: Tests,
    pub shading: Shading,
    /// A stage before the rasteriser used undefined data.
    pub geometry_is_tainted: AtomicBool,
    taint: OnceLock<u32>,
}

impl<'a> Prepared<'a> {
    pub fn new(setting: Setting<'a>, pass: &'a Pass, draw: &'a Draw, work: usize) -> Self {
        let (desc, attachments) = (&draw.pipeline.desc, &setting.chain.attachments);
        let bound = || pass.bound().map(|index| &attachments[index]);
        let samples = match desc.rasterizer.forced_sample_count {
            0 => bound().map(|attachment| attachment.samples()).min().unwrap_or(desc.samples as usize),
            forced => forced as usize,
        };
        let custom_pattern = draw.state.sample_pattern.filter(|pattern| pattern.count() == samples);
        let pattern = custom_pattern.unwrap_or_else(|| SamplePattern::standard(samples));
        let usable = |plane: Option<usize>| plane.filter(|&index| attachments[index].samples() == pattern.count());
        let channels = |target: usize| {
            let stored = pass.targets[target].map(|index| attachments[index].format.channel_mask());
            stored.map_or(0, |stored| stored & draw.pipeline.channels_written(target))
        };
        let outputs = &draw.pipeline.outputs;
        let mut prepared = Self {
            setting,
            draw,
            pass,
            work,
            area: bound().fold(LARGEST_AREA, |area, attachment| area.intersection(attachment.rect())),
            slices: bound().map(|attachment| attachment.slices.len() as u32).min().unwrap_or(1),
            pattern,
            depth_stencil: restricted(desc.depth_stencil, pass, usable(pass.depth), usable(pass.stencil)),
            depth_format: pass.depth.map(|index| attachments[index].format),
            channels: std::array::from_fn(channels),
            alpha_to_coverage: desc.blend.alpha_to_coverage
                && outputs.coverage.is_none()
                && outputs.targets[0][3].is_some(),
            tests: Tests::Early,
            shading: Shading::InOrder,
            geometry_is_tainted: AtomicBool::new(false),
            taint: OnceLock::new(),
        };
        prepared.tests = prepared.choose_tests();
        prepared.shading = prepared.choose_shading();
        prepared
    }

    pub fn pixel_flags(&self) -> Flags {
        self.draw.pipeline.pixel_flags
    }

    /// The targets that the draw writes: the slot, and the attachment.
    pub fn written_targets(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..MAX_TARGETS)
            .filter(|&slot| self.channels[slot] != 0)
            .filter_map(|slot| Some((slot, self.pass.targets[slot]?)))
    }

    /// A target's blend state, without what its format cannot do.
    pub fn blend(&self, slot: usize, format: Format) -> TargetBlend {
        let state = self.draw.pipeline.desc.blend.targets[slot];
        let does_something = |parts: &[_; 2]| *parts != [crate::BlendComponent::REPLACE; 2];
        TargetBlend {
            blend: state.blend.filter(|parts| !format.is_integer() && does_something(parts)),
            logic_op: state.logic_op.filter(|_| format.is_integer()),
            write_mask: self.channels[slot],
        }
    }

    /// The source of the marks on what this draw makes of undefined data.
    pub fn taint(&self) -> u32 {
        *self.taint.get_or_init(|| self.setting.taints.map_or(0, |taints| taints.taint(self.work)))
    }

    pub fn environment(&self, shader: &BoundShader) -> Environment<'_> {
        let can_taint = shader.tracks_marks() && shader.shader().reflection().flags.writes_uavs;
        Environment {
            sample_positions: self.pattern.positions(),
            windows: None,
            taint: if can_taint { self.taint() } else { 0 },
            instruction_limit: self.setting.instruction_limit,
        }
    }

    fn shader_changes_coverage(&self) -> bool {
        let flags = self.pixel_flags();
        flags.discards || flags.writes_coverage || self.alpha_to_coverage
    }

    fn choose_tests(&self) -> Tests {
        let (flags, state) = (self.pixel_flags(), &self.depth_stencil);
        let tests_something = state.uses_depth() || state.stencil.is_some();
        let shader_goes_first =
            tests_something && (flags.writes_depth || flags.writes_stencil_ref || flags.writes_uavs);
        let leaves_a_trace = state.writes_depth() || state.writes_stencil() || self.draw.counters.is_some();
        if flags.early_depth_stencil || !(shader_goes_first || leaves_a_trace && self.shader_changes_coverage()) {
            return Tests::Early;
        }
        use ComparisonFunc::*;
        // Under these functions, the writes that are still waiting in a batch can only make the test stricter.
        let is_monotonic = matches!(state.depth_func, Some(Less | LessEqual | Equal | GreaterEqual | Greater));
        Tests::Late { prefilter: is_monotonic && !shader_goes_first && state.stencil.is_none() }
    }

    fn choose_shading(&self) -> Shading {
        let Some(pixel) = &self.draw.shaders.pixel else { return Shading::None };
        if self.tests != Tests::Early || self.pixel_flags().writes_uavs {
            return Shading::InOrder;
        }
        let replaces = |(slot, index): (usize, usize)| {
            let attachment = &self.setting.chain.attachments[index];
            self.blend(slot, attachment.format).replaces(attachment.format)
                && attachment.samples() == self.pattern.count()
        };
        match self.written_targets().fold(0, |targets, (slot, _)| targets | 1 << slot) {
            0 => Shading::None,
            // Hiding changes what is read and how often the shader runs, so it stops while either is watched.
            _ if self.shader_changes_coverage() || pixel.tracks_marks() || self.draw.counters.is_some() => {
                Shading::InOrder
            }
            targets if self.written_targets().all(replaces) => Shading::Opaque(targets),
            _ => Shading::InOrder,
        }
    }
}

fn restricted(
    state: DepthStencilState,
    pass: &Pass,
    depth: Option<usize>,
    stencil: Option<usize>,
) -> DepthStencilState {
    let stencil = stencil.and(state.stencil).map(|faces| {
        faces.map(|face| crate::StencilFace {
            write_mask: if pass.read_only_stencil { 0 } else { face.write_mask },
            ..face
        })
    });
    DepthStencilState {
        depth_func: depth.and(state.depth_func),
        depth_write: state.depth_write && !pass.read_only_depth,
        stencil,
        depth_bounds: depth.is_some() && state.depth_bounds,
    }
}
