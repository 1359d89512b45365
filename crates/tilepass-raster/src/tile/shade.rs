//! Takes fragments through the pixel shader, the late tests and the output merger, a batch at a time.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::atomic::Ordering;

use tilepass_lanes::{GROUPS, Group, LaneMask, Level, Row, Simd, ZERO_ROW, kernel};
use tilepass_shader::{BatchMarks, BoundShader, Environment, Executor, Hung, Invocation, Output, Windows};
use tilepass_texture::{Input, Reader};

use super::batch::{Batch, ONE_SAMPLE};
use super::blend::ALPHA;
use super::coverage::Coverage;
use super::depth_stencil::{Shaded, Tester, test_quads};
use super::fragments::Fragments;
use super::interpolate::{Pixels, Shares, fade_lines, find_covered, gather_batch, interpolate, system_value};
use super::merge::Merge;
use super::place::Place;
use super::plane::Plane;
use super::tracking::{Accessor, SourceMarks, track_merge};
use crate::geometry::{Chunk, as_input};
use crate::mode::{Shading, Target, Tests};
use crate::prepared::Prepared;
use crate::undefined::ReadLog;
use crate::{LineMode, Statistic};

/// One worker's scratch memory for shading.
pub struct Scratch {
    batch: Batch,
    positions: [Row; 2],
    covered: Row,
    shares: Shares,
    merging: Merging,
}

struct Merging {
    /// The batch's coverage, where the shader or the late tests change it.
    coverage: [Coverage; GROUPS],
    /// Stand in for the outputs that are the same in every lane.
    sources: [[Row; 4]; 2],
    faded_alphas: Row,
    packed: [Row; 4],
    /// The marks of each lane that decided where it lands, and all that changed a result.
    decisive: Row,
    mattered: Row,
}

impl Scratch {
    pub fn new() -> Self {
        let coverage = [Coverage::NONE; GROUPS];
        let [faded_alphas, decisive, mattered] = [ZERO_ROW; 3];
        let merging =
            Merging { coverage, sources: [[ZERO_ROW; 4]; 2], faded_alphas, packed: [ZERO_ROW; 4], decisive, mattered };
        Self { batch: Batch::new(), positions: [ZERO_ROW; 2], covered: ZERO_ROW, shares: Shares::default(), merging }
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

/// The results of a run of the pixel shader.
struct Results<'a> {
    executor: &'a Executor,
    shader: &'a BoundShader,
    marks: Option<BatchMarks<'a>>,
}

impl<'a> Results<'a> {
    fn output(&self, slot: Option<usize>) -> Option<Input<'a>> {
        slot.map(|slot| as_input(self.executor.output(self.shader, slot)))
    }

    fn marks_of(&self, slot: Option<usize>) -> Input<'a> {
        self.marks.as_ref().zip(slot).map_or(Input::ZERO, |(marks, slot)| as_input(marks.output(slot)))
    }

    /// The four channels of a target. A channel that the shader leaves out is zero.
    #[inline(always)]
    fn rows(&self, slots: &[Option<usize>; 4], groups: usize, room: &'a mut [Row; 4]) -> [&'a Row; 4] {
        let mut rows = [&ZERO_ROW; 4];
        for ((row, slot), room) in rows.iter_mut().zip(slots).zip(room) {
            match slot.map(|slot| self.executor.output(self.shader, slot)) {
                Some(Output::Row(output)) => *row = output,
                Some(Output::Uniform(bits)) => {
                    room[..groups].fill(Group::splat(bits));
                    *row = room;
                }
                None => {}
            }
        }
        rows
    }
}

impl Shader<'_> {
    pub fn shade(&mut self, scratch: &mut Scratch, fragments: &Fragments, mut range: Range<usize>) -> Result<(), Hung> {
        let prepared = self.prepared;
        let Scratch { batch, positions, covered, shares, merging } = scratch;
        let Some(shader) = &prepared.draw.shaders.pixel else { return Ok(()) };
        let samples = prepared.pattern.count();
        let may_overlap = prepared.shading == Shading::InOrder;
        let gather = match samples {
            _ if fragments.is_wide => gather_batch::<4>,
            1 => gather_batch::<ONE_SAMPLE>,
            _ => gather_batch::<1>,
        };
        while !range.is_empty() {
            range.start = gather(self.level, batch, fragments, range.clone(), may_overlap, self.place, positions);
            if prepared.needs_input_coverage {
                find_covered(prepared, self.chunk, batch, positions, covered);
            }
            let pixels =
                Pixels { level: self.level, prepared, chunk: self.chunk, batch, positions, covered, sample: 0 };
            if !prepared.pixel_flags().per_sample {
                self.shade_batch(shader, &pixels, &batch.coverage, batch.live, shares, merging)?;
                continue;
            }
            for sample in 0..samples {
                let coverage = batch.coverage.map(|coverage| coverage & Coverage::of_sample(sample, u16::MAX));
                let live = std::array::from_fn(|group| batch.live[group] & coverage[group].any());
                if live != LaneMask::default() {
                    self.shade_batch(shader, &Pixels { sample, ..pixels }, &coverage, live, shares, merging)?;
                }
            }
        }
        Ok(())
    }

    fn shade_batch(
        &mut self,
        shader: &BoundShader,
        pixels: &Pixels,
        coverage: &[Coverage; GROUPS],
        live: LaneMask,
        shares: &mut Shares,
        merging: &mut Merging,
    ) -> Result<(), Hung> {
        let level = self.level;
        let prepared = self.prepared;
        let groups = pixels.batch.groups();
        let kept = self.run_shader(shader, pixels, live, shares)?;
        let results = Results { executor: self.executor, shader, marks: self.executor.marks(shader) };
        let outputs = &prepared.draw.pipeline.outputs;
        let alpha_to_coverage = outputs.targets[0][ALPHA].filter(|_| prepared.alpha_to_coverage);
        if let Some(marks) = &results.marks {
            let tested = [outputs.depth.filter(|_| prepared.depth_stencil.depth_func.is_some()), outputs.stencil_ref];
            let deciders =
                [outputs.coverage, alpha_to_coverage, tested[0], tested[1]].map(|slot| results.marks_of(slot));
            find_decisive(level, marks, &live[..groups], &kept, deciders, &mut merging.decisive);
            merging.mattered = merging.decisive;
        }

        let is_narrowed =
            kept != live || outputs.coverage.or(alpha_to_coverage).is_some() || prepared.tests != Tests::Early;
        if is_narrowed {
            merging.coverage = *coverage;
            let mask = results.output(outputs.coverage);
            let alpha = results.output(alpha_to_coverage);
            narrow(level, &mut merging.coverage[..groups], &kept, mask, alpha, prepared.pattern.count());
        }
        if prepared.tests != Tests::Early {
            let mut tester = Tester::new(prepared, self.place, self.planes, self.log);
            for (group, coverage) in merging.coverage[..groups].iter_mut().enumerate() {
                let tainted = [results.marks.as_ref().map_or(0, |_| marked_lanes(&merging.decisive[group])); 2];
                let shaded = Shaded {
                    group,
                    depth: results.output(outputs.depth),
                    stencil_ref: results.output(outputs.stencil_ref),
                    tainted,
                };
                *coverage = test_quads(
                    level,
                    &mut tester,
                    pixels.batch.primitives(self.chunk, group),
                    pixels.batch.quads(group),
                    *coverage,
                    shaded,
                );
            }
            prepared.draw.count(
                Statistic::SamplesPassed,
                merging.coverage[..groups].iter().map(|coverage| coverage.count() as usize).sum(),
            );
        }

        for target in &prepared.targets {
            let plane = &mut self.planes[target.attachment];
            merging.merge(pixels, &results, (!is_narrowed).then_some(coverage), target, plane, self.log);
        }
        if let Some(marks) = &results.marks {
            marks.reads(&merging.mattered, &mut |suspect, lanes| {
                self.log.note_suspect(level, prepared.author, suspect, lanes)
            });
        }
        Ok(())
    }

    /// Returns the lanes that were not discarded.
    fn run_shader(
        &mut self,
        shader: &BoundShader,
        pixels: &Pixels,
        live: LaneMask,
        shares: &mut Shares,
    ) -> Result<LaneMask, Hung> {
        let reflection = shader.shader().reflection();
        let inputs = self.executor.inputs(shader);
        interpolate(pixels, shares, inputs);
        for &(row, slot) in &self.prepared.system_values {
            system_value(self.level, pixels, slot, &mut inputs[row]);
        }
        if self.prepared.draw.counters.is_some() {
            self.prepared
                .draw
                .count(Statistic::PixelInvocations, live.iter().map(|lanes| lanes.count_ones() as usize).sum());
        }
        let mut helpers = LaneMask::default();
        if reflection.flags.needs_helper_lanes {
            (0..GROUPS).for_each(|group| helpers[group] = helpers_of(live[group]));
        }
        let log = RefCell::new(&mut *self.log);
        let author = self.prepared.author;
        let needs_locations = &|kind| log.borrow_mut().needs_locations(author, kind);
        let invocation = Invocation {
            groups: pixels.batch.groups(),
            live,
            helpers,
            attributes: Some(pixels),
            pixels: Some([&pixels.positions[0], &pixels.positions[1]]),
            environment: Environment { windows: self.windows, needs_locations, ..self.prepared.environment(shader) },
        };
        self.executor.run(shader, &invocation)
    }
}

impl Merging {
    /// Writes one target. Without `coverage` it takes its own.
    fn merge(
        &mut self,
        pixels: &Pixels,
        results: &Results,
        coverage: Option<&[Coverage; GROUPS]>,
        &Target { slot, format, blend: state, ref method, .. }: &Target,
        plane: &mut Plane,
        log: &mut ReadLog,
    ) {
        let Pixels { level, prepared, batch, .. } = *pixels;
        let slots = &prepared.draw.pipeline.outputs.targets;
        let [room, second_room] = &mut self.sources;
        let mut source = results.rows(&slots[slot], batch.groups(), room);
        let second_source =
            if state.is_dual_source() { results.rows(&slots[1], batch.groups(), second_room) } else { source };
        if prepared.draw.pipeline.desc.rasterizer.line_mode == LineMode::AlphaAntialiased && !format.is_integer() {
            fade_lines(level, pixels, source[ALPHA], &mut self.faded_alphas);
            source[ALPHA] = &self.faded_alphas;
        }
        let mut coverage = coverage.unwrap_or(&self.coverage);
        let whole = &mut None;
        // With a forced sample count, a pixel that has any sample covered is written whole.
        if plane.samples != prepared.pattern.count() {
            coverage = whole.insert(coverage.map(|some| Coverage::of_lanes(some.any(), plane.samples)));
        }
        let merge =
            Merge { format, state, source, second_source, constant: prepared.draw.state.blend_factor, batch, coverage };
        let geometry_is_tainted = prepared.geometry_is_tainted.load(Ordering::Relaxed);
        if results.marks.is_some() || geometry_is_tainted || plane.tracking.is_active() {
            let marks = (results.marks.is_some() || geometry_is_tainted).then(|| SourceMarks {
                channels: std::array::from_fn(|index| results.marks_of(slots[[slot, 1][index / 4]][index % 4])),
                whole_lane: if geometry_is_tainted { Input::Uniform(1) } else { Input::Lanes(&self.decisive) },
                mattered: &mut self.mattered,
            });
            track_merge(
                level,
                &merge,
                marks,
                &mut plane.tracking,
                &mut Accessor { prepared, reader: Reader::Blend, log },
            );
        }
        merge.run(level, method, plane, &mut self.packed);
    }
}

/// The other lanes of the quads that have a live one.
#[inline(always)]
fn helpers_of(live: u16) -> u16 {
    let pairs = live | live >> 1;
    (((pairs | pairs >> 2) & 0x1111) * 0xf) & !live
}

fn marked_lanes(marks: &Group) -> u16 {
    (0..16).fold(0, |lanes, lane| lanes | u16::from(marks.0[lane] != 0) << lane)
}

/// Takes away the samples that the shader discarded or masked.
#[kernel]
fn narrow<S: Simd>(
    s: S,
    coverage: &mut [Coverage],
    kept: &LaneMask,
    mask: Option<Input>,
    alpha: Option<Input>,
    samples: usize,
) {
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

/// Finds the marks that decided whether and where each lane lands.
#[kernel]
fn find_decisive<S: Simd>(
    s: S,
    marks: &BatchMarks,
    live: &[u16],
    kept: &LaneMask,
    deciders: [Input; 4],
    decisive: &mut Row,
) {
    *decisive = ZERO_ROW;
    for (group, &live) in live.iter().enumerate() {
        let [a, b, c, d] = deciders;
        let decided = a.group(s, group) | b.group(s, group) | c.group(s, group) | d.group(s, group);
        let reached = s.mask(live).keep(s.load(&marks.reached()[group]));
        (reached | s.mask(kept[group]).keep(decided)).store(&mut decisive[group]);
    }
}
