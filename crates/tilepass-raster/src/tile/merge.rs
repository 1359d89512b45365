//! The output merger: writes a shaded batch to one target.

use tilepass_lanes::{F32, GROUPS, Level, Row, Simd, U32, kernel};
use tilepass_texture::{Codec, Format, Input, Numeric, pack};

use super::area::Quads;
use super::batch::QuadBatch;
use super::blend::{ALPHA, BlendInputs};
use super::coverage::Coverage;
use super::merge_alpha::blend_by_alpha;
use super::merge_bytes::{blend_bytes, pack_bytes};
use super::plane::{Plane, scatter_quads};
use crate::TargetBlend;
use crate::prepare::MergeMethod;

/// What a batch brings to one target.
pub struct Merge<'a> {
    pub format: Format,
    pub state: TargetBlend,
    pub source: [&'a Row; 4],
    pub second_source: [&'a Row; 4],
    pub constant: [f32; 4],
    pub batch: &'a QuadBatch,
    /// By group, in the target's own samples.
    pub coverage: &'a [Coverage; GROUPS],
}

impl Merge<'_> {
    /// `packed` is scratch space.
    pub fn run(&self, level: Level, method: &MergeMethod, plane: &mut Plane, packed: &mut [Row; 4]) {
        match method {
            MergeMethod::Replace => {
                pack(level, self.format, self.batch.groups(), self.source.map(|row| Input::Lanes(row)), packed)
            }
            &MergeMethod::ReplaceBytes { is_swapped } => pack_bytes(level, self, is_swapped, &mut packed[0]),
            MergeMethod::Combine => return combine(level, self, plane),
            &MergeMethod::BlendByAlpha { format } => return blend_by_alpha(level, self, format, plane),
            MergeMethod::BlendBytes { is_swapped, weights } => {
                let blend = if plane.samples == 1 { blend_bytes::<false> } else { blend_bytes::<true> };
                return blend(level, self, *is_swapped, weights, plane);
            }
        }
        match (plane.samples, plane.words) {
            (1, 1) => replace_only_sample::<1>(level, self, packed, plane),
            (1, 2) => replace_only_sample::<2>(level, self, packed, plane),
            (4, 1) => replace::<4, 1>(level, self, packed, plane),
            (4, 2) => replace::<4, 2>(level, self, packed, plane),
            _ => replace::<0, 0>(level, self, packed, plane),
        }
    }

    /// The range that a normalised target clamps the inputs of blending to.
    fn range(&self) -> Option<[f32; 2]> {
        match self.format.numeric() {
            Numeric::Unorm | Numeric::Srgb => Some([0.0, 1.0]),
            Numeric::Snorm => Some([-1.0, 1.0]),
            _ => None,
        }
    }

    /// An input of blending, as the target takes it.
    #[inline(always)]
    pub fn clamped<S: Simd>(&self, value: F32<S>) -> F32<S> {
        match self.range() {
            Some([0.0, _]) => value.saturate(),
            Some([low, high]) => value.eq(value).keep(value).clamp(low, high),
            None => value,
        }
    }

    #[inline(always)]
    fn all_clamped<S: Simd>(&self, [r, g, b, a]: [U32<S>; 4]) -> [F32<S>; 4] {
        [self.clamped(r.as_f32()), self.clamped(g.as_f32()), self.clamped(b.as_f32()), self.clamped(a.as_f32())]
    }

    /// The operands of one group, but for the destination.
    #[inline(always)]
    pub fn operands<S: Simd>(&self, s: S, group: usize) -> BlendInputs<S> {
        let source = self.all_clamped(load(s, &self.source, group));
        let is_dual = self.state.is_dual_source();
        let second_source = if is_dual { self.all_clamped(load(s, &self.second_source, group)) } else { source };
        let constant = match self.range() {
            Some([low, high]) => self.constant.map(|value| if value.is_nan() { 0.0 } else { value.clamp(low, high) }),
            None => self.constant,
        };
        BlendInputs { source, second_source, destination: source, constant }
    }
}

#[inline(always)]
fn load<S: Simd>(s: S, [r, g, b, a]: &[&Row; 4], group: usize) -> [U32<S>; 4] {
    [s.load(&r[group]), s.load(&g[group]), s.load(&b[group]), s.load(&a[group])]
}

/// The samples of a group that a blend has to write, once collapsed pixels are taken into account.
pub struct SampleWrites<'a> {
    coverage: &'a Coverage,
    /// The lanes that need more than their first sample written.
    apart: u16,
    pub samples: usize,
}

impl<'a> SampleWrites<'a> {
    #[inline(always)]
    pub fn new(plane: &mut Plane, quads: &Quads, coverage: &'a Coverage) -> Self {
        let apart = match plane.samples {
            1 => 0,
            samples => plane.prepare_blend(quads, coverage.any(), coverage.all(samples)),
        };
        Self { coverage, apart, samples: if apart == 0 { 1 } else { plane.samples } }
    }

    #[inline(always)]
    pub fn of_one_sample(coverage: &'a Coverage) -> Self {
        Self { coverage, apart: 0, samples: 1 }
    }

    #[inline(always)]
    pub fn lanes(&self, sample: usize) -> u16 {
        self.coverage.sample(sample) & if sample == 0 { u16::MAX } else { self.apart }
    }
}

/// [`replace`] for one sample of `WORDS` words.
#[kernel]
fn replace_only_sample<S: Simd, const WORDS: usize>(s: S, merge: &Merge, packed: &[Row; 4], plane: &mut Plane) {
    // Testing this once for the whole batch keeps the branch predictable.
    let is_full = merge.coverage.iter().fold(u16::MAX, |lanes, coverage| lanes & coverage.sample(0)) == u16::MAX;
    for (word, packed) in packed[..WORDS].iter().enumerate() {
        let blocks = plane.blocks_mut(0, word);
        if is_full {
            for group in 0..merge.batch.groups() {
                scatter_quads(blocks, merge.batch.quads(group), u16::MAX, s.load(&packed[group]));
            }
            continue;
        }
        for group in 0..merge.batch.groups() {
            scatter_quads(blocks, merge.batch.quads(group), merge.coverage[group].sample(0), s.load(&packed[group]));
        }
    }
}

/// `N` and `WORDS` are the plane's samples and words, or 0 for any.
#[kernel]
fn replace<S: Simd, const N: usize, const WORDS: usize>(_s: S, merge: &Merge, packed: &[Row; 4], plane: &mut Plane) {
    let packed = &packed[..if WORDS == 0 { plane.words } else { WORDS }];
    for group in 0..merge.batch.groups() {
        let coverage = merge.coverage[group];
        let coverage =
            if N == 0 { coverage } else { Coverage([coverage.0[0] & u64::MAX >> (64 - 16 * N.max(1)), 0, 0, 0]) };
        plane.replace::<N>(merge.batch.quads(group), &coverage, packed, group);
    }
}

/// Blending, logic operations and partial write masks.
#[kernel]
fn combine<S: Simd>(s: S, merge: &Merge, plane: &mut Plane) {
    let codec = Codec::of(merge.format);
    let written_bits = merge.format.write_mask(merge.state.write_mask);
    for (group, coverage) in merge.coverage[..merge.batch.groups()].iter().enumerate() {
        let quads = merge.batch.quads(group);
        let mut result = load(s, &merge.source, group);
        let mut operands = merge.operands(s, group);
        let writes = SampleWrites::new(plane, quads, coverage);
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
