//! The operands and results of kernels, a value for each lane of a batch.

use tilepass_lanes::{GROUP, Group, Row, Simd, U32};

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
pub type OutputRows<'a> = [Option<&'a mut Row>; 4];

/// The channels that are wanted: bit 0 for the first.
#[inline]
pub(crate) fn wanted(outputs: &OutputRows) -> u8 {
    outputs.iter().enumerate().fold(0, |mask, (channel, output)| mask | u8::from(output.is_some()) << channel)
}

/// Those of the `rows` whose channels are wanted in `outputs`.
#[inline]
pub(crate) fn like<'a>(outputs: &OutputRows, rows: &'a mut [Row; 4]) -> OutputRows<'a> {
    let [a, b, c, d] = rows;
    let keep = |channel: usize, row: &'a mut Row| outputs[channel].as_ref().map(|_| row);
    [keep(0, a), keep(1, b), keep(2, c), keep(3, d)]
}

/// Gives every lane of every wanted channel zero.
pub(crate) fn zero(outputs: OutputRows, groups: usize) {
    outputs.into_iter().flatten().for_each(|output| output[..groups].fill(Group::ZERO));
}
