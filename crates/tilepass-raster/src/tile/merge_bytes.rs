//! The output merger's short cuts for the commonest targets, whose four channels are 8-bit UNORMs.

use tilepass_lanes::{Row, Simd, U32, kernel};
use tilepass_texture::pack_unorm8;

use super::blend::ALPHA;
use super::merge::{Merge, SampleWrites};
use super::plane::Plane;
use crate::prepare::{BlendWeight, BlendWeights};

/// The source's channels in the order of the target's bytes.
fn in_byte_order<'a>(merge: &Merge<'a>, is_swapped: bool) -> [&'a Row; 4] {
    let [r, g, b, a] = merge.source;
    if is_swapped { [b, g, r, a] } else { [r, g, b, a] }
}

#[kernel]
pub fn pack_bytes<S: Simd>(s: S, merge: &Merge, is_swapped: bool, packed: &mut Row) {
    let source = in_byte_order(merge, is_swapped);
    for group in 0..merge.batch.groups() {
        let [a, b, c, d] = source;
        pack_unorm8([s.load_f32(&a[group]), s.load_f32(&b[group]), s.load_f32(&c[group]), s.load_f32(&d[group])])
            .store(&mut packed[group]);
    }
}

#[kernel]
pub fn blend_bytes<S: Simd, const MULTISAMPLED: bool>(
    s: S,
    merge: &Merge,
    is_swapped: bool,
    weights: &BlendWeights,
    plane: &mut Plane,
) {
    let source = in_byte_order(merge, is_swapped);
    let weights = *weights;
    for group in 0..merge.batch.groups() {
        let quads = merge.batch.quads(group);
        let alpha = s.load_f32(&source[ALPHA][group]).saturate();
        let [[BlendWeight(colour), BlendWeight(old_colour)], [BlendWeight(own), BlendWeight(old_alpha)]] = weights.0;
        let scale = alpha * colour[1] + colour[0];
        let kept = alpha * old_colour[1] + old_colour[0];
        let kept = [kept, alpha * old_alpha[1] + old_alpha[0]];
        let mut terms = [alpha * ((alpha * own[1] + own[0]) * 255.0) + 0.5; 4];
        for channel in 0..ALPHA {
            terms[channel] = s.load_f32(&source[channel][group]).saturate() * (scale * 255.0) + 0.5;
        }
        let coverage = &merge.coverage[group];
        let writes = if MULTISAMPLED {
            SampleWrites::new(plane, quads, coverage)
        } else {
            SampleWrites::of_one_sample(coverage)
        };
        for sample in 0..writes.samples {
            let old = plane.gather(s, sample, 0, quads);
            let mut bytes = [s.i32(0); 4];
            for channel in 0..4 {
                let destination = ((old >> (8 * channel as u32)) & 0xff).as_i32().to_f32();
                bytes[channel] = (terms[channel] + destination * kept[channel / ALPHA]).trunc_to_i32();
            }
            merge.batch.write_back(
                group,
                writes.lanes(sample),
                plane.blocks_mut(sample, 0),
                [old, U32::from_bytes(bytes)],
            );
        }
    }
}
