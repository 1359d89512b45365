//! What follows from a draw's pipeline, viewport and pass. It is worked out once for all draws that agree in those.

use std::sync::Arc;

use tilepass_shader::{InputSlot, ShaderFlags};
use tilepass_texture::{ComparisonFunc, Format, Rect};

use super::{LARGEST_AREA, MergeMethod, ScreenMapping, SimpleDepthTest};
use crate::{Attachment, BlendComponent, DepthStencilState, Draw, MAX_TARGETS, Pass, SamplePattern, TargetBlend};

/// When the depth and stencil tests run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TestOrder {
    Early,
    /// After the pixel shader. With `prefilter`, what fails the depth test before it would fail after it too.
    Late {
        prefilter: bool,
    },
}

/// What becomes of the samples that the rasteriser finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadingOrder {
    /// The pixel shader could change nothing.
    None,
    /// Fragments replace all that these targets (as bits) held, so only the last one at each sample needs shading.
    Opaque(u8),
    /// Every fragment is shaded, in the order of its primitive.
    InOrder,
}

/// A target that a draw writes.
pub struct WrittenTarget {
    pub slot: usize,
    pub attachment: usize,
    pub format: Format,
    /// The pipeline's, less blending or logic that the format cannot do, and channels that it or the shader lacks.
    pub blend: TargetBlend,
    pub method: MergeMethod,
}

pub struct DerivedState {
    /// The pixels, and the slices, that every bound attachment has.
    pub area: Rect,
    pub slices: u32,
    /// That of the first viewport.
    pub screen: ScreenMapping,
    pub pattern: SamplePattern,
    /// [`SamplePattern::reach`] along x and along y.
    pub reach: [[i32; 2]; 2],
    /// The pipeline's, less the tests for which the pass has no plane, and the writes to read-only planes.
    pub depth_stencil: DepthStencilState,
    pub depth_format: Option<Format>,
    /// The depth test, if the rasteriser can run it by itself. With late tests it only spares the shader.
    pub simple_test: Option<SimpleDepthTest>,
    pub targets: Vec<WrittenTarget>,
    pub alpha_to_coverage: bool,
    pub tests: TestOrder,
    pub shading: ShadingOrder,
    /// The pixel shader's inputs that no vertex carries, each with its row.
    pub system_values: Vec<(usize, InputSlot)>,
    pub needs_input_coverage: bool,
    /// Several pixels may share a run of the pixel shader.
    pub may_be_coarse: bool,
}

/// Draws of one pass share their derived state if this is equal. It holds addresses, so it lasts only as long as the
/// draws.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DerivedStateKey([usize; 5]);

impl DerivedStateKey {
    pub fn of(draw: &Draw) -> Self {
        let state = &draw.state;
        Self([
            Arc::as_ptr(&draw.pipeline).addr(),
            state.viewports.as_ptr().addr(),
            state.scissors.as_ptr().addr(),
            if state.sample_pattern.is_some() || state.shading_rates.is_some() { Arc::as_ptr(state).addr() } else { 0 },
            usize::from(draw.shades_hidden) + 2 * usize::from(draw.counters.is_some()),
        ])
    }
}

impl DerivedState {
    pub fn new(attachments: &[Attachment], pass: &Pass, draw: &Draw) -> Self {
        let pipeline = &draw.pipeline;
        let desc = &draw.pipeline.desc;
        let bound = || pass.bound().map(|index| &attachments[index]);
        let samples = match desc.rasterizer.forced_sample_count {
            0 => bound().map(|attachment| attachment.samples()).min().unwrap_or(desc.samples as usize),
            forced => forced as usize,
        };
        let custom_pattern = draw.state.sample_pattern.filter(|pattern| pattern.count() == samples);
        let pattern = custom_pattern.unwrap_or_else(|| SamplePattern::standard(samples));
        let usable = |plane: Option<usize>| plane.filter(|&index| attachments[index].samples() == pattern.count());
        let area = bound().fold(LARGEST_AREA, |area, attachment| area.intersection(attachment.rect()));
        let inputs = desc.pixel.iter().flat_map(|pixel| pixel.reflection().input_slots.iter().copied().enumerate());
        let flags = pipeline.pixel_flags;
        let mut derived = Self {
            area,
            slices: bound().map(|attachment| attachment.slices.len() as u32).min().unwrap_or(1),
            screen: ScreenMapping::new(draw, area, 0),
            pattern,
            reach: [0, 1].map(|axis| pattern.reach(axis)),
            depth_stencil: restricted(desc.depth_stencil, pass, usable(pass.depth), usable(pass.stencil)),
            depth_format: pass.depth.map(|index| attachments[index].format),
            simple_test: None,
            targets: (0..MAX_TARGETS).filter_map(|slot| WrittenTarget::new(attachments, pass, draw, slot)).collect(),
            alpha_to_coverage: desc.blend.alpha_to_coverage
                && pipeline.outputs.coverage.is_none()
                && pipeline.outputs.targets[0][3].is_some(),
            tests: TestOrder::Early,
            shading: ShadingOrder::InOrder,
            system_values: inputs
                .filter(|(_, slot)| !matches!(slot, InputSlot::Attribute { .. } | InputSlot::PrimitiveId))
                .collect(),
            // A coarse pixel has several samples, however many a pixel has.
            needs_input_coverage: pipeline
                .needs_input_coverage(pattern.count() << u8::from(draw.state.shading_rates.is_some())),
            may_be_coarse: draw.state.shading_rates.is_some()
                && !(flags.per_sample || flags.writes_depth || flags.writes_stencil_ref),
        };
        derived.tests = derived.choose_tests(draw);
        derived.simple_test = derived.choose_simple_test(draw);
        derived.shading = derived.choose_shading(attachments, draw);
        derived
    }

    fn shader_changes_coverage(&self, flags: ShaderFlags) -> bool {
        flags.discards || flags.writes_coverage || self.alpha_to_coverage
    }

    fn choose_tests(&self, draw: &Draw) -> TestOrder {
        let flags = draw.pipeline.pixel_flags;
        let state = &self.depth_stencil;
        let tests_something = state.uses_depth() || state.stencil.is_some();
        let shader_goes_first =
            tests_something && (flags.writes_depth || flags.writes_stencil_ref || flags.writes_uavs);
        let leaves_a_trace = state.writes_depth() || state.writes_stencil() || draw.counters.is_some();
        if flags.early_depth_stencil || !(shader_goes_first || leaves_a_trace && self.shader_changes_coverage(flags)) {
            return TestOrder::Early;
        }
        use ComparisonFunc::*;
        // Under these functions, the writes that are still waiting in a batch can only make the test stricter.
        let is_monotonic = matches!(state.depth_func, Some(Less | LessEqual | Equal | GreaterEqual | Greater));
        TestOrder::Late { prefilter: is_monotonic && !shader_goes_first && state.stencil.is_none() }
    }

    fn choose_simple_test(&self, draw: &Draw) -> Option<SimpleDepthTest> {
        let state = &self.depth_stencil;
        let needs_more = state.depth_bounds || state.stencil.is_some() || draw.pipeline.chooses_viewports();
        let func = state.depth_func.filter(|_| !needs_more && self.tests != TestOrder::Late { prefilter: false })?;
        Some(SimpleDepthTest::new(draw, self.depth_format, func, state.depth_write && self.tests == TestOrder::Early))
    }

    fn choose_shading(&self, attachments: &[Attachment], draw: &Draw) -> ShadingOrder {
        if draw.shaders.pixel.is_none() {
            return ShadingOrder::None;
        }
        let flags = draw.pipeline.pixel_flags;
        if self.tests != TestOrder::Early || flags.writes_uavs {
            return ShadingOrder::InOrder;
        }
        let replaces = |target: &WrittenTarget| {
            target.blend.replaces(target.format) && attachments[target.attachment].samples() == self.pattern.count()
        };
        match self.targets.iter().fold(0, |targets, target| targets | 1 << target.slot) {
            0 => ShadingOrder::None,
            // Skipping hidden fragments changes what the shader reads and how often it runs. The checker sees the
            // first, and a query the second.
            _ if self.shader_changes_coverage(flags) || draw.shades_hidden || draw.counters.is_some() => {
                ShadingOrder::InOrder
            }
            targets if self.targets.iter().all(replaces) => ShadingOrder::Opaque(targets),
            _ => ShadingOrder::InOrder,
        }
    }
}

impl WrittenTarget {
    fn new(attachments: &[Attachment], pass: &Pass, draw: &Draw, slot: usize) -> Option<Self> {
        let attachment = pass.targets[slot]?;
        let state = draw.pipeline.desc.blend.targets[slot];
        let format = attachments[attachment].format;
        let blend = TargetBlend {
            blend: state.blend.filter(|parts| !format.is_integer() && *parts != [BlendComponent::REPLACE; 2]),
            logic_op: state.logic_op.filter(|_| format.is_integer()),
            write_mask: format.channel_mask() & draw.pipeline.channels_written(slot),
        };
        (blend.write_mask != 0).then(|| Self {
            slot,
            attachment,
            format,
            blend,
            method: MergeMethod::of(format, &blend),
        })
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
