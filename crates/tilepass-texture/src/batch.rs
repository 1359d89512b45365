//! The arguments that every kernel shares.

use tilepass_lanes::{GROUP, Group, Level, Simd, U32, set_lanes};

use crate::{ReadKind, TapLog};

/// One 32-bit operand for each lane.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    Uniform(u32),
    /// At least as many groups as the batch has.
    Lanes(&'a [Group]),
}

impl Input<'_> {
    /// For the coordinates that an instruction does not have.
    pub const ZERO: Input<'static> = Input::Uniform(0);

    pub const fn float(value: f32) -> Input<'static> {
        Input::Uniform(value.to_bits())
    }

    #[inline(always)]
    pub fn group<S: Simd>(self, s: S, group: usize) -> U32<S> {
        match self {
            Input::Uniform(bits) => s.u32(bits),
            Input::Lanes(groups) => s.load(&groups[group]),
        }
    }

    #[inline]
    pub fn lane(self, lane: usize) -> u32 {
        match self {
            Input::Uniform(bits) => bits,
            Input::Lanes(groups) => groups[lane / GROUP].0[lane % GROUP],
        }
    }
}

/// Where four result channels go; `None` for those that are not wanted. Lanes that are not active get any value.
pub type Outputs<'a> = [Option<&'a mut [Group]>; 4];

/// The lanes that a kernel works on.
pub struct Batch<'a> {
    pub level: Level,
    /// The active lanes of each group; at most `GROUPS` groups. Derivatives use the others too.
    pub mask: &'a [u16],
    /// Where reads of undefined contents, and reads beyond a local border, are noted.
    pub log: Option<&'a mut TapLog>,
    /// Whether the log has to say where such reads fell.
    pub needs_locations: &'a dyn Fn(ReadKind) -> bool,
    /// Each lane's own pixel as integer x and y. Without them local borders are not checked.
    pub pixels: Option<[&'a [Group]; 2]>,
    /// The source of the mark that an atomic leaves where it read undefined contents.
    pub taint: u32,
}

impl<'a> Batch<'a> {
    /// A batch that logs nothing.
    pub fn new(level: Level, mask: &'a [u16]) -> Batch<'a> {
        Batch { level, mask, log: None, needs_locations: &|_| true, pixels: None, taint: 0 }
    }

    /// The active lanes, in order.
    pub fn lanes(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.mask.iter().enumerate().flat_map(|(group, &bits)| set_lanes(bits).map(move |lane| group * GROUP + lane))
    }
}

/// The channels that are wanted: bit 0 for the first.
pub(crate) fn wanted(outputs: &Outputs) -> u8 {
    outputs.iter().enumerate().fold(0, |mask, (channel, output)| mask | u8::from(output.is_some()) << channel)
}

/// Gives every lane of every wanted channel zero.
pub(crate) fn zero(outputs: Outputs, groups: usize) {
    outputs.into_iter().flatten().for_each(|output| output[..groups].fill(Group::ZERO));
}
