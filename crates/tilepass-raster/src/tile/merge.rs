//! The output merger: writes a shaded batch to one target.

use tilepass_lanes::{F32, Simd, U32, kernel};
use tilepass_texture::{Codec, Format, Input, Numeric};

use super::batch::Batch;
use super::blend::{ALPHA, Operands};
use super::coverage::Coverage;
use super::place::Quads;
use super::plane::Plane;
use crate::TargetBlend;

/// What a batch brings to one target.
pub struct Merge<'a> {
    pub format: Format,
    pub state: TargetBlend,
    pub source: [Input<'a>; 4],
    pub second_source: [Input<'a>; 4],
    pub constant: [f32; 4],
    pub batch: &'a Batch,
    /// By group, in the target's own samples.
    pub coverage: &'a [Coverage],
}

impl Merge<'_> {
    pub fn run(&self, level: tilepass_lanes::Level, plane: &mut Plane) {
        if self.state.replaces(self.format) { replace(level, self, plane) } else { combine(level, self, plane) }
    }

    /// The range that a normalised target clamps the inputs of blending to.
    fn range(&self) -> Option<[f32; 2]> {
        match self.format.numeric() {
            Numeric::Unorm | Numeric::Srgb => Some([0.0, 1.0]),
            Numeric::Snorm => Some([-1.0, 1.0]),
            _ => None,
        }
    }

    #[inline(always)]
    fn clamped<S: Simd>(&self, [r, g, b, a]: [U32<S>; 4]) -> [F32<S>; 4] {
        let mut channels = [r.as_f32(), g.as_f32(), b.as_f32(), a.as_f32()];
        if let Some([low, high]) = self.range() {
            for value in &mut channels {
                *value = if low == 0.0 { *value } else { value.eq(*value).keep(*value) }.clamp(low, high);
            }
        }
        channels
    }

    /// The operands of one group, but for the destination.
    #[inline(always)]
    pub fn operands<S: Simd>(&self, s: S, group: usize) -> Operands<S> {
        let source = self.clamped(load(s, &self.source, group));
        let is_dual = self.state.is_dual_source();
        let second_source = if is_dual { self.clamped(load(s, &self.second_source, group)) } else { source };
        let constant = match self.range() {
            Some([low, high]) => self.constant.map(|value| if value.is_nan() { 0.0 } else { value.clamp(low, high) }),
            None => self.constant,
        };
        Operands { source, second_source, destination: source, constant }
    }
}

#[inline(always)]
fn load<S: Simd>(s: S, [r, g, b, a]: &[Input; 4], group: usize) -> [U32<S>; 4] {
    [r.group(s, group), g.group(s, group), b.group(s, group), a.group(s, group)]
}

/// The samples of a group that have to be written, once collapsed pixels are taken into account.
struct Writes<'a> {
    coverage: &'a Coverage,
    /// The lanes that need more than their first sample written.
    apart: u16,
    samples: usize,
}

impl<'a> Writes<'a> {
    #[inline(always)]
    fn new(plane: &mut Plane, quads: &Quads, coverage: &'a Coverage, replaces: bool) -> Self {
        let apart = match plane.samples {
            1 => 0,
            samples => plane.prepare_write(quads, coverage.any(), coverage.all(samples), replaces),
        };
        Self { coverage, apart, samples: if apart == 0 { 1 } else { plane.samples } }
    }

    #[inline(always)]
    fn lanes(&self, sample: usize) -> u16 {
        self.coverage.sample(sample) & if sample == 0 { u16::MAX } else { self.apart }
    }
}

kernel! {
    fn replace(s, merge: &Merge, plane: &mut Plane) {
        let codec = Codec::of(merge.format);
        for (group, coverage) in merge.coverage.iter().enumerate() {
            let (quads, source) = (merge.batch.quads(group), load(s, &merge.source, group));
            let writes = Writes::new(plane, quads, coverage, true);
            for word in 0..plane.words {
                let packed = codec.pack(word, &source);
                for sample in 0..writes.samples {
                    plane.scatter(sample, word, quads, writes.lanes(sample), packed);
                }
            }
        }
    }

    /// Blending, logic operations and partial write masks.
    fn combine(s, merge: &Merge, plane: &mut Plane) {
        let (codec, written_bits) = (Codec::of(merge.format), merge.format.write_mask(merge.state.write_mask));
        for (group, coverage) in merge.coverage.iter().enumerate() {
            let (quads, mut result, mut operands) = (merge.batch.quads(group), load(s, &merge.source, group), merge.operands(s, group));
            let writes = Writes::new(plane, quads, coverage, false);
            for sample in (0..writes.samples).filter(|&sample| writes.lanes(sample) != 0) {
                let mut old = [s.u32(0); 4];
                for word in 0..plane.words.min(4) {
                    old[word] = plane.gather(s, sample, word, quads);
                }
                if let Some(equations) = merge.state.blend {
                    for channel in 0..4 {
                        operands.destination[channel] = codec.unpack(channel, old[codec.word_of(channel)]).as_f32();
                    }
                    for channel in 0..4 {
                        result[channel] = operands.blend(equations[usize::from(channel == ALPHA)], channel).as_u32();
                    }
                }
                for word in 0..plane.words.min(4) {
                    let mut packed = codec.pack(word, &result);
                    if let Some(op) = merge.state.logic_op {
                        packed = op.apply(packed, old[word]) & u32::MAX >> (32 - 8 * merge.format.bytes().min(4));
                    }
                    let new = old[word] ^ ((old[word] ^ packed) & written_bits[word]);
                    plane.scatter(sample, word, quads, writes.lanes(sample), new);
                }
            }
        }
    }
}
