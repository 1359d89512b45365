//! Takes fragments through the pixel shader, the late tests and the output merger, a batch at a time.

use std::sync::atomic::Ordering;

use tilepass_lanes::{GROUPS, Group, LaneMask, Level, Row, ZERO_ROW, kernel};
use tilepass_shader::{BoundShader, Environment, Executor, Hung, InputSlot, Invocation, Marks, Windows};
use tilepass_texture::{Input, Reader};

use super::batch::Batch;
use super::blend::ALPHA;
use super::coverage::Coverage;
use super::depth_stencil::{Shaded, Tester, test_quads};
use super::interpolate::{Pixels, fade_lines, find_covered, interpolate, locate, system_value};
use super::merge::Merge;
use super::merge_marks::{SourceMarks, track_merge};
use super::place::Place;
use super::plane::Plane;
use super::rasterise::Fragment;
use super::tracking::Accessor;
use crate::geometry::{Chunk, as_input};
use crate::prepared::{Prepared, Shading, Tests};
use crate::undefined::ReadLog;
use crate::{LineMode, Statistic};

/// One worker's scratch memory for shading.
pub struct Scratch {
    batch: Batch,
    positions: [Row; 2],
    covered: Row,
    faded_alphas: Row,
    /// The marks of each lane that changed a result.
    mattered: Row,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            batch: Batch::new(),
            positions: [ZERO_ROW; 2],
            covered: ZERO_ROW,
            faded_alphas: ZERO_ROW,
            mattered: ZERO_ROW,
        }
    }
}

/// One draw's fragments from one chunk, on one tile.
pub struct Shader<'a> {
    pub level: Level,
    pub prepared: &'a Prepared<'a>,
    pub chunk: &'a Chunk,
    pub place: &'a Place,
    pub planes: &'a mut [Plane],
    pub windows: Option<&'a dyn Windows>,
    pub executor: &'a mut Executor,
    pub log: &'a mut ReadLog,
}

impl Shader<'_> {
    /// `coverage` has as many words for each fragment as [`Fragments`](super::rasterise::Fragments) gives it.
    pub fn shade(
        &mut self,
        scratch: &mut Scratch,
        mut fragments: &[Fragment],
        mut coverage: &[u64],
    ) -> Result<(), Hung> {
        let prepared = self.prepared;
        let Some(shader) = &prepared.draw.shaders.pixel else { return Ok(()) };
        let (samples, may_overlap) = (prepared.pattern.count(), prepared.shading == Shading::InOrder);
        while !fragments.is_empty() {
            let (taken, words) = match samples {
                ..=4 => (scratch.batch.fill::<1>(fragments, coverage, may_overlap), 1),
                _ => (scratch.batch.fill::<4>(fragments, coverage, may_overlap), 4),
            };
            (fragments, coverage) = (&fragments[taken..], &coverage[taken * words..]);
            locate(self.level, self.place, &scratch.batch, &mut scratch.positions);
            if prepared.draw.pipeline.needs_input_coverage(samples) {
                find_covered(prepared, self.chunk, &scratch.batch, &scratch.positions, &mut scratch.covered);
            }
            if prepared.pixel_flags().per_sample {
                (0..samples).try_for_each(|sample| self.shade_batch(shader, scratch, Some(sample)))?;
            } else {
                self.shade_batch(shader, scratch, None)?;
            }
        }
        Ok(())
    }

    fn shade_batch(&mut self, shader: &BoundShader, scratch: &mut Scratch, sample: Option<usize>) -> Result<(), Hung> {
        let Scratch { batch, positions, covered, faded_alphas, mattered } = scratch;
        let (level, prepared, groups) = (self.level, self.prepared, batch.groups());
        let (mut coverage, mut live) = ([Coverage::NONE; GROUPS], LaneMask::default());
        let coverage = &mut coverage[..groups];
        for (group, coverage) in coverage.iter_mut().enumerate() {
            *coverage = sample
                .map_or(batch.coverage[group], |sample| batch.coverage[group] & Coverage::of_sample(sample, u16::MAX));
            live[group] = coverage.any();
        }
        if live == LaneMask::default() {
            return Ok(());
        }
        let pixels =
            Pixels { level, prepared, chunk: self.chunk, batch, positions, covered, sample: sample.unwrap_or(0) };
        let kept = self.run_shader(shader, &pixels, live)?;

        let (executor, outputs) = (&*self.executor, &prepared.draw.pipeline.outputs);
        let output = |slot: Option<usize>| slot.map(|slot| as_input(executor.output(shader, slot)));
        let marks = executor.marks(shader);
        let marks_of = |slot: Option<usize>| {
            marks.as_ref().zip(slot).map_or(Input::ZERO, |(marks, slot)| as_input(marks.output(slot)))
        };
        let alpha_to_coverage = outputs.targets[0][ALPHA].filter(|_| prepared.alpha_to_coverage);
        if kept != live || outputs.coverage.or(alpha_to_coverage).is_some() {
            narrow(
                level,
                coverage,
                &kept,
                output(outputs.coverage),
                output(alpha_to_coverage),
                prepared.pattern.count(),
            );
        }
        if let Some(marks) = &marks {
            let tested = [outputs.depth.filter(|_| prepared.depth_stencil.depth_func.is_some()), outputs.stencil_ref];
            let deciders = [outputs.coverage, alpha_to_coverage, tested[0], tested[1]].map(marks_of);
            begin_mattered(level, marks, &live[..groups], &kept, deciders, mattered);
        }
        let decisive = marks.as_ref().map(|_| Box::new(*mattered));

        if let Tests::Late { .. } = prepared.tests {
            let mut tester = Tester::new(prepared, self.place, self.planes, self.log);
            for (group, coverage) in coverage.iter_mut().enumerate() {
                let tainted = [decisive.as_ref().map_or(0, |marks| marked_lanes(&marks[group])); 2];
                let shaded =
                    Shaded { group, depth: output(outputs.depth), stencil_ref: output(outputs.stencil_ref), tainted };
                *coverage = test_quads(
                    level,
                    &mut tester,
                    batch.primitives(self.chunk, group),
                    batch.quads(group),
                    *coverage,
                    shaded,
                );
            }
            prepared
                .draw
                .count(Statistic::SamplesPassed, coverage.iter().map(|coverage| coverage.count() as usize).sum());
        }

        let geometry_is_tainted = prepared.geometry_is_tainted.load(Ordering::Relaxed);
        for (slot, index) in prepared.written_targets() {
            let (format, plane) = (prepared.setting.chain.attachments[index].format, &mut self.planes[index]);
            let (state, slots) = (prepared.blend(slot, format), [outputs.targets[slot], outputs.targets[1]]);
            let [mut source, second_source] = slots.map(|slots| slots.map(|slot| output(slot).unwrap_or(Input::ZERO)));
            if prepared.draw.pipeline.desc.rasterizer.line_mode == LineMode::AlphaAntialiased && !format.is_integer() {
                fade_lines(level, &pixels, source[ALPHA], faded_alphas);
                source[ALPHA] = Input::Lanes(faded_alphas);
            }
            // With a forced sample count, a pixel that has any sample covered is written whole.
            let is_forced = plane.samples != prepared.pattern.count();
            let whole: Vec<_> = coverage
                .iter()
                .take_while(|_| is_forced)
                .map(|some| Coverage::of_lanes(some.any(), plane.samples))
                .collect();
            let coverage = if is_forced { &whole } else { &*coverage };
            let merge = Merge {
                format,
                state,
                source,
                second_source,
                constant: prepared.draw.state.blend_factor,
                batch,
                coverage,
            };
            let source_marks = (marks.is_some() || geometry_is_tainted).then(|| SourceMarks {
                channels: std::array::from_fn(|index| marks_of(slots[index / 4][index % 4])),
                whole_lane: decisive
                    .as_ref()
                    .filter(|_| !geometry_is_tainted)
                    .map_or(Input::Uniform(1), |marks| Input::Lanes(&marks[..])),
                mattered,
            });
            if source_marks.is_some() || plane.tracking.is_active() {
                let mut by = Accessor { prepared, reader: Reader::Blend, log: self.log };
                track_merge(level, &merge, source_marks, &mut plane.tracking, &mut by);
            }
            merge.run(level, plane);
        }
        if let Some(marks) = &marks {
            let reads = self.log.of(prepared.work);
            marks.reads(mattered).for_each(|read| reads.add_tap(&read.tap));
        }
        Ok(())
    }

    /// Returns the lanes that were not discarded.
    fn run_shader(&mut self, shader: &BoundShader, pixels: &Pixels, live: LaneMask) -> Result<LaneMask, Hung> {
        let (reflection, inputs) = (shader.shader().reflection(), self.executor.inputs(shader));
        interpolate(self.level, pixels, inputs);
        for (row, &slot) in inputs.iter_mut().zip(&reflection.input_slots) {
            if !matches!(slot, InputSlot::Attribute { .. } | InputSlot::PrimitiveId) {
                system_value(self.level, pixels, slot, row);
            }
        }
        self.prepared
            .draw
            .count(Statistic::PixelInvocations, live.iter().map(|lanes| lanes.count_ones() as usize).sum());
        let invocation = Invocation {
            groups: pixels.batch.groups(),
            live,
            helpers: if reflection.flags.needs_helper_lanes { live.map(helpers_of) } else { LaneMask::default() },
            attributes: Some(pixels),
            pixels: Some(pixels.positions.each_ref()),
            environment: Environment { windows: self.windows, ..self.prepared.environment(shader) },
        };
        self.executor.run(shader, &invocation)
    }
}

/// The other lanes of the quads that have a live one.
fn helpers_of(live: u16) -> u16 {
    let pairs = live | live >> 1;
    (((pairs | pairs >> 2) & 0x1111) * 0xf) & !live
}

fn marked_lanes(marks: &Group) -> u16 {
    (0..16).fold(0, |lanes, lane| lanes | u16::from(marks.0[lane] != 0) << lane)
}

kernel! {
    /// Takes away the samples that the shader discarded or masked.
    fn narrow(s, coverage: &mut [Coverage], kept: &LaneMask, mask: Option<Input>, alpha: Option<Input>, samples: usize) {
        for (group, coverage) in coverage.iter_mut().enumerate() {
            let mut left = Coverage::NONE;
            for sample in 0..samples {
                let mut lanes = kept[group];
                if let Some(mask) = mask {
                    lanes &= (mask.group(s, group) & 1 << sample).ne(0).bits();
                }
                if let Some(alpha) = alpha {
                    lanes &= (alpha.group(s, group).as_f32() * samples as f32).ge(sample as f32 + 0.5).bits();
                }
                left.add(sample, lanes);
            }
            *coverage = *coverage & left;
        }
    }

    /// Starts `mattered` with the marks that decided whether and where each lane lands.
    fn begin_mattered(s, marks: &Marks, live: &[u16], kept: &LaneMask, deciders: [Input; 4], mattered: &mut Row) {
        *mattered = ZERO_ROW;
        for (group, &live) in live.iter().enumerate() {
            let [a, b, c, d] = deciders;
            let decided = a.group(s, group) | b.group(s, group) | c.group(s, group) | d.group(s, group);
            (s.mask(live).keep(s.load(&marks.reached()[group])) | s.mask(kept[group]).keep(decided)).store(&mut mattered[group]);
        }
    }
}
