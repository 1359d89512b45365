//! Projects the vertices that the last stage made, and packs their varyings into records.

use tilepass_lanes::{GROUP, Level, Simd, U32, kernel, transpose_quads};
use tilepass_texture::Input;

use crate::pipeline::Varyings;
use crate::prepare::{ProjectedVertex, ScreenMapping, outside};

/// The vertices that the last stage made of one span.
#[derive(Default)]
pub struct ProjectedVertices {
    pub positions: Vec<[f32; 4]>,
    /// For the first viewport.
    pub projected: Vec<ProjectedVertex>,
    pub outcodes: Vec<u32>,
}

impl ProjectedVertices {
    pub fn clear(&mut self) {
        self.positions.clear();
        self.projected.clear();
        self.outcodes.clear();
    }

    /// Appends `count` vertices, given by output slot, and their varyings' records.
    pub fn add<'a>(
        &mut self,
        level: Level,
        screen: &ScreenMapping,
        varyings: &Varyings,
        count: usize,
        output: &dyn Fn(Option<usize>) -> Input<'a>,
        records: &mut Vec<[u32; 4]>,
    ) {
        let first = self.outcodes.len();
        let first_record = records.len();
        let stride = varyings.stride();
        project(level, screen, varyings.position.unwrap_or_default().map(output), count, self);
        let distances =
            [(&varyings.clip_distances, outside::CLIP_DISTANCES), (&varyings.cull_distances, outside::CULL_DISTANCES)];
        for (words, first_bit) in distances {
            for (&word, bit) in words.iter().zip(first_bit..first_bit + 8) {
                let distance = output(varyings.words[word].slot);
                for (lane, outcode) in self.outcodes[first..].iter_mut().enumerate() {
                    let distance = f32::from_bits(distance.lane(lane));
                    let is_unusable = first_bit == outside::CLIP_DISTANCES && !distance.is_finite();
                    *outcode |= u32::from(distance < 0.0 || distance.is_nan()) << bit;
                    *outcode |= if is_unusable { outside::NOT_FINITE } else { 0 };
                }
            }
        }
        records.resize(first_record + count.next_multiple_of(GROUP) * stride, [0; 4]);
        for (quad, words) in varyings.words.chunks(4).enumerate() {
            let words = std::array::from_fn(|lane| output(words.get(lane).and_then(|word| word.slot)));
            interleave(level, words, count, &mut records[first_record + quad..], stride);
        }
        records.truncate(first_record + count * stride);
    }
}

/// Sixteen lanes of four values as sixteen records of four words.
#[inline(always)]
fn records_of<S: Simd>(values: [U32<S>; 4]) -> [[u32; 4]; GROUP] {
    let [a, b, c, d] = transpose_quads(values);
    let by_lane: [[[u32; 4]; 4]; 4] = bytemuck::cast([a.to_array(), b.to_array(), c.to_array(), d.to_array()]);
    let mut records = [[0; 4]; GROUP];
    for lane in 0..GROUP {
        records[lane] = by_lane[lane % 4][lane / 4];
    }
    records
}

#[kernel]
fn project<S: Simd>(
    s: S,
    screen: &ScreenMapping,
    position: [Input; 4],
    count: usize,
    vertices: &mut ProjectedVertices,
) {
    let end = vertices.outcodes.len() + count;
    for group in 0..count.div_ceil(GROUP) {
        let [x, y, z, w] = position;
        let bits = [x.group(s, group), y.group(s, group), z.group(s, group), w.group(s, group)];
        let position = [bits[0].as_f32(), bits[1].as_f32(), bits[2].as_f32(), bits[3].as_f32()];
        vertices.positions.extend_from_slice(bytemuck::cast_slice(&records_of(bits)));
        vertices.projected.extend_from_slice(bytemuck::cast_slice(&records_of(screen.project(position))));
        vertices.outcodes.extend_from_slice(&screen.outcode(position).to_array());
    }
    vertices.positions.truncate(end);
    vertices.projected.truncate(end);
    vertices.outcodes.truncate(end);
}

/// Writes whole groups, to every `stride`th record.
#[kernel]
fn interleave<S: Simd>(s: S, words: [Input; 4], count: usize, records: &mut [[u32; 4]], stride: usize) {
    for group in 0..count.div_ceil(GROUP) {
        let [x, y, z, w] = words;
        let made = records_of([x.group(s, group), y.group(s, group), z.group(s, group), w.group(s, group)]);
        let records = &mut records[group * GROUP * stride..][..(GROUP - 1) * stride + 1];
        for lane in 0..GROUP {
            records[lane * stride] = made[lane];
        }
    }
}
