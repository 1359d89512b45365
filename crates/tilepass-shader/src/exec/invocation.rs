//! What a caller tells the executor about one batch.

use std::sync::Arc;

use tilepass_lanes::{GROUP, Group, LaneMask, Row, first_lanes};
use tilepass_texture::{Descriptor, ReadKind};

use super::rays::RayScope;
use crate::{Interpolation, limits};

/// One batch of vertices, pixels, primitives, patches or domain points.
#[derive(Clone, Copy)]
pub struct Invocation<'a> {
    /// Only the first `groups` groups of each row are read or written.
    pub groups: usize,
    /// The lanes whose results count.
    pub live: LaneMask,
    /// Lanes that run only to give their quads derivatives. They write no UAV and raise no finding.
    /// Needed only if [`ShaderFlags::needs_helper_lanes`](crate::ShaderFlags::needs_helper_lanes).
    pub helpers: LaneMask,
    /// Needed only if [`ShaderFlags::evaluates_attributes`](crate::ShaderFlags::evaluates_attributes).
    pub attributes: Option<&'a dyn AttributeEvaluator>,
    /// Each lane's pixel, x then y, as integers: reads of a view with a local border are measured from it.
    pub pixels: Option<[&'a Row; 2]>,
    pub environment: Environment<'a>,
}

impl Invocation<'_> {
    /// A batch whose first `count` lanes are live.
    pub fn of_lanes(count: usize) -> Self {
        Self {
            groups: count.div_ceil(GROUP),
            live: first_lanes(count),
            helpers: LaneMask::default(),
            attributes: None,
            pixels: None,
            environment: Environment::default(),
        }
    }
}

/// What stays the same over the batches of a draw or dispatch on one tile.
#[derive(Clone, Copy)]
pub struct Environment<'a> {
    /// The rasteriser's samples, as offsets from the pixel's centre in sixteenths of a pixel.
    pub sample_positions: &'a [[i8; 2]],
    /// Swaps a bound view for one over tile memory, in local passes.
    pub windows: Option<&'a dyn Windows>,
    /// The source of the mark that a UAV gets where a marked value is written to it.
    pub taint: u32,
    /// Whether the suspect reads of such reads have to say where they fell.
    pub needs_locations: &'a dyn Fn(ReadKind) -> bool,
    /// Operations that one batch may run.
    pub instruction_limit: u64,
    /// Adds up the operations of the long batches of a pass or dispatch, which have a limit together.
    pub long_batches: Option<&'a std::sync::atomic::AtomicU64>,
    /// The number of the draw or dispatch, for [`Hung`](crate::Hung) to give back.
    pub work: usize,
    pub draw: DrawValues,
    /// Of a mesh shader.
    pub payload: &'a [u32],
    /// Set by the executor, for the shaders of a ray-tracing pipeline.
    pub rays: Option<&'a RayScope<'a>>,
}

/// The system values that are the same for a whole draw.
#[derive(Clone, Copy, Debug, Default)]
pub struct DrawValues {
    pub view_id: u32,
    pub start_vertex: u32,
    pub start_instance: u32,
}

impl Default for Environment<'_> {
    fn default() -> Self {
        Self {
            sample_positions: &[[0, 0]],
            windows: None,
            taint: 0,
            needs_locations: &|_| true,
            instruction_limit: limits::DEFAULT_INSTRUCTION_LIMIT,
            long_batches: None,
            work: 0,
            draw: DrawValues::default(),
            payload: &[],
            rays: None,
        }
    }
}

/// The surfaces that a local pass keeps on the tile.
pub trait Windows {
    /// The view to use in place of `bound`, if its resource is on the tile. Asked once for each access of a batch.
    fn window(&self, bound: &Descriptor) -> Option<Arc<Descriptor>>;
}

/// Serves `EvaluateAttributeAtCentroid`, `AtSample` and `Snapped`.
pub trait AttributeEvaluator {
    /// Interpolates one component of a pixel shader's input for every group of `result`.
    /// Only the perspective of `interpolation` counts, not its location; it is never constant.
    fn evaluate(&self, register: u8, component: u8, interpolation: Interpolation, at: Evaluation, result: &mut [Group]);
}

/// Where in each lane's pixel to evaluate an attribute.
#[derive(Clone, Copy)]
pub enum Evaluation<'a> {
    Centroid,
    /// Offsets from the centre, x then y, as floats in pixels. The executor turns sample indices into these.
    Offset([&'a Row; 2]),
}
