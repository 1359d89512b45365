#![allow(unused_variables, clippy::todo)]
use crate::*;
use tilepass_lanes::{Group, Level};

/// Converts `groups` groups of texels to the wanted channels: `f32` bits, or integers for UINT and SINT.
/// `words` holds `format.words()` rows; 8- and 16-bit texels are in the low bits. Absent channels are 0, alpha 1.
pub fn unpack(level: Level, format: Format, groups: usize, words: &[&[Group]], channels: Outputs) {
    todo!()
}

/// Converts channels to `format.words()` rows of texels, clamping and rounding by D3D's rules.
pub fn pack(level: Level, format: Format, groups: usize, channels: [Input; 4], words: &mut [&mut [Group]]) {
    todo!()
}

/// Reads and unpacks one element a lane at these byte offsets (vertex fetch). Elements out of bounds are all-zero bits.
pub fn read_elements(level: Level, format: Format, groups: usize, span: Span, offsets: &[Group], channels: Outputs) {
    todo!()
}

impl Format {
    /// One texel's words from four channels (`f32` bits, or integers).
    pub fn pack_texel(self, channels: [u32; 4]) -> [u32; 4] {
        todo!()
    }
    /// One texel's channels from its words.
    pub fn unpack_texel(self, words: [u32; 4]) -> [u32; 4] {
        todo!()
    }
    /// One texel's words from a clear colour; for an integer format the floats are converted as values.
    pub fn pack_clear_color(self, color: [f32; 4]) -> [u32; 4] {
        todo!()
    }
    /// One texel's words from the low bits of each value, as `ClearUnorderedAccessViewUint` writes them.
    pub fn pack_bits(self, values: [u32; 4]) -> [u32; 4] {
        todo!()
    }
}

/// How a sample chooses its mip level.
#[derive(Clone, Copy, Debug)]
pub enum Lod<'a> {
    /// From the differences within each quad of lanes, plus a bias.
    Implicit {
        bias: Input<'a>,
    },
    Level(Input<'a>),
    Gradients {
        ddx: [Input<'a>; 3],
        ddy: [Input<'a>; 3],
    },
}

/// The operands of a sample or a gather.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// Floats, in the order of [`ViewDimension`]. Those that the instruction lacks must be [`Input::ZERO`].
    pub coordinates: [Input<'a>; 4],
    /// Signed texels.
    pub offsets: [Input<'a>; 3],
    /// A gather ignores this.
    pub lod: Lod<'a>,
    pub min_lod: Option<Input<'a>>,
    /// The value to compare with; the result of a comparing sample is in every channel.
    pub reference: Option<Input<'a>>,
}

/// A place in a raw or structured buffer.
#[derive(Clone, Copy, Debug)]
pub enum Address<'a> {
    Bytes(Input<'a>),
    /// The view's own stride counts; `stride` is the shader's, for a root descriptor, which has none.
    Structured {
        index: Input<'a>,
        offset: Input<'a>,
        stride: u32,
    },
}

/// The size of each component of a raw access. 16-bit values are zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Bits16 = 2,
    Bits32 = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtomicOp {
    Add,
    And,
    Or,
    Xor,
    SignedMin,
    SignedMax,
    UnsignedMin,
    UnsignedMax,
    Exchange,
    CompareExchange,
}

#[derive(Clone, Copy, Debug)]
pub enum AtomicTarget<'a> {
    /// As for [`Descriptor::load`].
    Typed([Input<'a>; 3]),
    Raw(Address<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Atomic<'a> {
    pub op: AtomicOp,
    pub target: AtomicTarget<'a>,
    /// The low word, and the high word if the operation has 64 bits.
    pub value: (Input<'a>, Option<Input<'a>>),
    /// Low and high word; only for `CompareExchange`.
    pub compare: [Input<'a>; 2],
}

impl Descriptor {
    pub fn sample(&self, batch: &mut Batch, sampler: &Sampler, sample: &Sample, outputs: Outputs) {
        todo!()
    }
    /// `channel` (0 to 3) of the four texels of a bilinear footprint.
    pub fn gather(&self, batch: &mut Batch, sampler: &Sampler, sample: &Sample, channel: usize, outputs: Outputs) {
        todo!()
    }
    /// The clamped level of detail in the first output, and the unclamped one in the second.
    pub fn query_lod(&self, batch: &Batch, sampler: &Sampler, coordinates: [Input; 4], outputs: Outputs) {
        todo!()
    }
    /// A typed load from a texture or typed buffer. `coordinates` are integers in the order of [`ViewDimension`]
    /// (a buffer has one), with any offset added; `level` is the mip level, or the sample of a multisampled texture.
    pub fn load(&self, batch: &mut Batch, coordinates: [Input; 3], level: Input, outputs: Outputs) {
        todo!()
    }
    /// A typed store. `marks` has a [`Mark`] for each lane, whose bits are the undefined ones among `values`.
    pub fn store(&self, batch: &Batch, coordinates: [Input; 3], values: [Input; 4], marks: Option<&[Group]>) {
        todo!()
    }
    /// Up to four consecutive components of a raw, structured or constant buffer.
    pub fn load_raw(&self, batch: &mut Batch, address: Address, width: Width, outputs: Outputs) {
        todo!()
    }
    pub fn store_raw(
        &self,
        batch: &Batch,
        address: Address,
        width: Width,
        values: [Option<Input>; 4],
        marks: Option<&[Group]>,
    ) {
        todo!()
    }
    /// Runs lane after lane. The old value's low and high word go to the first two outputs. An atomic on undefined
    /// contents is logged as spoiling them, and leaves the contents undefined unless it is an exchange.
    pub fn atomic(&self, batch: &mut Batch, atomic: &Atomic, outputs: Outputs, marks: Option<&[Group]>) {
        todo!()
    }
    /// Steps the UAV's counter once for each lane: the value before an increment, or after a decrement.
    pub fn step_counter(&self, batch: &mut Batch, increment: bool, output: &mut [Group]) {
        todo!()
    }
    /// What `resinfo` gives: the sizes and array size in the order of [`ViewDimension`], zero where there is none
    /// or the mip level is out of range, and last the number of levels. A buffer gives its element count first.
    /// Every 1D, 2D and cube view reports an array size: zero it if the shader declares no array.
    pub fn dimensions(&self, mip: u32) -> [u32; 4] {
        todo!()
    }
    /// Samples a texel; 0 for a null descriptor.
    pub fn sample_count(&self) -> u32 {
        todo!()
    }
    /// One word of a buffer, or zero if it is out of bounds. Nothing is logged.
    pub fn word(&self, offset: u32) -> u32 {
        todo!()
    }
}
