//! The lanes that one instruction of a shader works on.

use tilepass_lanes::{GROUP, LaneMask, Level, set_lanes};

use crate::TouchRecorder;
use crate::undefined::Listener;

/// The lanes that a kernel works on.
pub struct Batch<'a> {
    pub level: Level,
    /// The active lanes of each group; at most `GROUPS` groups. Derivatives use the others too.
    pub mask: &'a [u16],
    pub listener: Listener<'a>,
    pub touches: Option<SampleTouches<'a>>,
}

/// Where a sample logs its texels.
pub struct SampleTouches<'a> {
    pub recorder: TouchRecorder<'a>,
    /// The lanes whose reads count.
    pub lanes: LaneMask,
}

impl<'a> Batch<'a> {
    /// A batch to which no checker listens.
    pub fn new(level: Level, mask: &'a [u16]) -> Batch<'a> {
        Batch { level, mask, listener: Listener::new(level, mask), touches: None }
    }

    /// The active lanes, in order.
    pub fn lanes(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.mask.iter().enumerate().flat_map(|(group, &bits)| set_lanes(bits).map(move |lane| group * GROUP + lane))
    }
}
