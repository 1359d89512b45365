//! Takes fragments through the pixel shader, the late tests and the output merger, a batch at a time.

use std::cell::RefCell;
use std::ops::Range;

use tilepass_lanes::{GROUPS, Group, LaneMask, Level, Row, Simd, ZERO_ROW, kernel};
use tilepass_shader::{BatchMarks, BoundShader, Environment, Executor, Hung, Invocation, Output, Windows};
use tilepass_texture::Input;

use super::area::TileArea;
use super::batch::{ONE_SAMPLE, QuadBatch};
use super::blend::ALPHA;
use super::checking::{ShadingChecker, land_outputs};
use super::coarse::CoarseBatch;
use super::coverage::Coverage;
use super::depth_stencil::{DepthStencilTester, ShadedDepthStencil, test_batch, test_quads};
use super::fragments::Fragments;
use super::interpolate::{
    BarycentricRows, PixelBatch, fade_lines, find_covered, gather_batch, interpolate, system_value,
};
use super::merge::Merge;
use super::plane::Plane;
use crate::geometry::{Chunk, as_input};
use crate::prepare::{PreparedDraw, ShadingOrder, SimpleDepthTest, TestOrder, WrittenTarget};
use crate::read_log::ReadLog;
use crate::state::MAX_SAMPLES;
use crate::{LineMode, Statistic};

/// One worker's scratch memory for shading.
pub struct ShadingScratch {
    batch: QuadBatch,
    positions: [Row; 2],
    covered: Row,
    barycentrics: BarycentricRows,
    merger: OutputMerger,
    coarse: CoarseBatch,
    /// By output slot, what the coarse pixels gave to each pixel.
    spread: Vec<Row>,
}

struct OutputMerger {
    /// The batch's coverage, where the shader or the late tests change it.
    coverage: [Coverage; GROUPS],
    /// Room to spread the outputs that are the same in every lane, for the first and the second source.
    sources: [[Row; 4]; 2],
    faded_alphas: Row,
    packed: [Row; 4],
    checker: ShadingChecker,
}

impl ShadingScratch {
    pub fn new() -> Self {
        let merger = OutputMerger {
            coverage: [Coverage::NONE; GROUPS],
            sources: [[ZERO_ROW; 4]; 2],
            faded_alphas: ZERO_ROW,
            packed: [ZERO_ROW; 4],
            checker: ShadingChecker::new(),
        };
        Self {
            batch: QuadBatch::new(),
            positions: [ZERO_ROW; 2],
            covered: ZERO_ROW,
            barycentrics: BarycentricRows::default(),
            merger,
            coarse: CoarseBatch::new(),
            spread: Vec::new(),
        }
    }
}

/// One draw's fragments from one chunk, on one tile.
pub struct PixelStage<'a> {
    pub level: Level,
    pub prepared: &'a PreparedDraw<'a>,
    pub chunk: &'a Chunk,
    pub area: &'a TileArea,
    pub planes: &'a mut [Plane],
    pub windows: Option<&'a dyn Windows>,
    pub executor: &'a mut Executor,
    pub log: &'a mut ReadLog,
}

/// The results of a run of the pixel shader.
struct ShaderResults<'a> {
    executor: &'a Executor,
    shader: &'a BoundShader,
    marks: Option<BatchMarks<'a>>,
    /// They take the place of the executor's outputs.
    spread: Option<&'a [Row]>,
}

impl<'a> ShaderResults<'a> {
    #[inline(always)]
    fn slot(&self, slot: usize) -> Output<'a> {
        self.spread.map_or_else(|| self.executor.output(self.shader, slot), |rows| Output::Row(&rows[slot]))
    }

    fn output(&self, slot: Option<usize>) -> Option<Input<'a>> {
        slot.map(|slot| as_input(self.slot(slot)))
    }

    /// The four channels of a target. A channel that the shader leaves out is zero.
    #[inline(always)]
    fn rows(&self, slots: &[Option<usize>; 4], groups: usize, room: &'a mut [Row; 4]) -> [&'a Row; 4] {
        let mut rows = [&ZERO_ROW; 4];
        for ((row, slot), room) in rows.iter_mut().zip(slots).zip(room) {
            match slot.map(|slot| self.slot(slot)) {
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

impl PixelStage<'_> {
    pub fn shade(
        &mut self,
        scratch: &mut ShadingScratch,
        fragments: &Fragments,
        mut range: Range<usize>,
    ) -> Result<(), Hung> {
        let prepared = self.prepared;
        let ShadingScratch { batch, positions, covered, barycentrics, merger, coarse, spread } = scratch;
        let Some(shader) = &prepared.draw.shaders.pixel else { return Ok(()) };
        let samples = prepared.pattern.count();
        let may_overlap = prepared.shading == ShadingOrder::InOrder;
        let gather = match samples {
            _ if fragments.is_wide => gather_batch::<4>,
            1 => gather_batch::<ONE_SAMPLE>,
            _ => gather_batch::<1>,
        };
        while !range.is_empty() {
            // The lanes of a batch run in step, so two that are to be ordered need a batch each.
            let is_ordered = prepared.pixel_flags().uses_ordered_views;
            let end =
                if is_ordered { fragments.end_of_disjoint(range.clone(), prepared.may_be_coarse) } else { range.end };
            range.start = gather(self.level, batch, fragments, range.start..end, may_overlap, self.area, positions);
            if prepared.needs_input_coverage {
                find_covered(prepared, self.chunk, batch, positions, covered);
            }
            let pixels = PixelBatch {
                level: self.level,
                prepared,
                chunk: self.chunk,
                batch,
                positions,
                covered,
                sample: 0,
                coarse: None,
            };
            if prepared.may_be_coarse && coarse.gather(prepared, self.chunk, batch, positions) {
                let kept = self.shade_coarse(shader, &pixels, coarse, barycentrics, merger, spread)?;
                self.merge_batch(shader, &pixels, &batch.coverage, [batch.live, kept], Some(spread), merger);
                continue;
            }
            if !prepared.pixel_flags().per_sample {
                self.shade_batch(shader, &pixels, &batch.coverage, batch.live, barycentrics, merger)?;
                continue;
            }
            for sample in 0..samples {
                let coverage = batch.coverage.map(|coverage| coverage & Coverage::of_sample(sample, u16::MAX));
                let live = std::array::from_fn(|group| batch.live[group] & coverage[group].any());
                if live != LaneMask::default() {
                    self.shade_batch(shader, &PixelBatch { sample, ..pixels }, &coverage, live, barycentrics, merger)?;
                }
            }
        }
        Ok(())
    }

    fn shade_batch(
        &mut self,
        shader: &BoundShader,
        pixels: &PixelBatch,
        coverage: &[Coverage; GROUPS],
        live: LaneMask,
        barycentrics: &mut BarycentricRows,
        merger: &mut OutputMerger,
    ) -> Result<(), Hung> {
        let kept = self.run_shader(shader, pixels, live, barycentrics)?;
        self.merge_batch(shader, pixels, coverage, [live, kept], None, merger);
        Ok(())
    }

    /// Runs the shader on coarse pixels, and spreads its outputs over the batch. Returns the pixels that it kept.
    #[inline(never)]
    fn shade_coarse(
        &mut self,
        shader: &BoundShader,
        fine: &PixelBatch,
        coarse: &CoarseBatch,
        barycentrics: &mut BarycentricRows,
        merger: &mut OutputMerger,
        spread: &mut Vec<Row>,
    ) -> Result<LaneMask, Hung> {
        let CoarseBatch { batch, positions, covered, lanes, .. } = coarse;
        let pixels = PixelBatch { batch, positions, covered, coarse: Some(lanes), ..*fine };
        let kept = self.run_shader(shader, &pixels, batch.live, barycentrics)?;
        merger.checker.on_coarse_shaded(self.executor.marks(shader).as_ref(), &pixels, &kept, self.log);
        if self.executor.has_blamed_outputs(shader) {
            land_outputs(self.executor, shader, &pixels, &kept, &batch.coverage);
        }
        spread.resize(shader.shader().reflection().output_slots.len(), ZERO_ROW);
        for (slot, row) in spread.iter_mut().enumerate() {
            let is_coverage = self.prepared.draw.pipeline.outputs.coverage == Some(slot);
            coarse.spread(self.executor.output(shader, slot), is_coverage, &mut row[..fine.batch.groups()]);
        }
        Ok(coarse.spread_lanes(&kept, &fine.batch.live))
    }

    /// Takes the shader's results, or `spread` in their place, through the late tests into the targets.
    fn merge_batch(
        &mut self,
        shader: &BoundShader,
        pixels: &PixelBatch,
        coverage: &[Coverage; GROUPS],
        [live, kept]: [LaneMask; 2],
        spread: Option<&[Row]>,
        merger: &mut OutputMerger,
    ) {
        let level = self.level;
        let prepared = self.prepared;
        let groups = pixels.batch.groups();
        let marks = self.executor.marks(shader).filter(|_| spread.is_none());
        let results = ShaderResults { executor: self.executor, shader, marks, spread };
        let marks = results.marks.as_ref();
        merger.checker.on_shaded(marks, pixels, &live, &kept);

        let outputs = &prepared.draw.pipeline.outputs;
        let alpha_to_coverage = outputs.targets[0][ALPHA].filter(|_| prepared.alpha_to_coverage);
        let is_narrowed =
            kept != live || outputs.coverage.or(alpha_to_coverage).is_some() || prepared.tests != TestOrder::Early;
        if is_narrowed {
            merger.coverage = *coverage;
            let mask = results.output(outputs.coverage);
            let alpha = results.output(alpha_to_coverage);
            narrow(level, &mut merger.coverage[..groups], &kept, mask, alpha, prepared.pattern.count());
        }
        if prepared.tests != TestOrder::Early {
            let mut tester = DepthStencilTester::new(prepared, self.area, self.planes, self.log);
            merger.test_late(pixels, &results, &mut tester);
        }
        if self.executor.has_blamed_outputs(shader) && spread.is_none() {
            land_outputs(self.executor, shader, pixels, &kept, if is_narrowed { &merger.coverage } else { coverage });
        }

        for target in &prepared.targets {
            let plane = &mut self.planes[target.attachment];
            merger.merge(pixels, &results, (!is_narrowed).then_some(coverage), target, plane, self.log);
        }
        merger.checker.on_batch_end(marks, level, prepared, self.log);
    }

    /// Returns the lanes that were not discarded.
    fn run_shader(
        &mut self,
        shader: &BoundShader,
        pixels: &PixelBatch,
        live: LaneMask,
        barycentrics: &mut BarycentricRows,
    ) -> Result<LaneMask, Hung> {
        let reflection = shader.shader().reflection();
        let inputs = self.executor.inputs(shader);
        interpolate(pixels, barycentrics, inputs);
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
        let handle = self.prepared.handle;
        let needs_locations = &|kind| log.borrow_mut().needs_locations(handle, kind);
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

impl OutputMerger {
    /// Runs the depth and stencil tests after the shader, and takes what fails out of `self.coverage`.
    fn test_late(&mut self, pixels: &PixelBatch, results: &ShaderResults, tester: &mut DepthStencilTester) {
        let PixelBatch { level, prepared, chunk, batch, .. } = *pixels;
        if let (Some(test), false, Some(plane)) =
            (prepared.simple_test, results.marks.is_some() || tester.is_tracked(), &mut tester.depth)
        {
            let test = SimpleDepthTest { writes: prepared.depth_stencil.writes_depth(), ..test };
            let samples_passed = test_batch(level, &test, pixels, plane, &mut self.coverage);
            return prepared.draw.count(Statistic::SamplesPassed, samples_passed);
        }
        let outputs = &prepared.draw.pipeline.outputs;
        let depth = results.output(outputs.depth);
        let stencil_ref = results.output(outputs.stencil_ref);
        let mut samples_passed = 0;
        for (group, coverage) in self.coverage[..batch.groups()].iter_mut().enumerate() {
            let tainted = self.checker.on_late_test(results.marks.as_ref(), group);
            let shaded = ShadedDepthStencil { group, depth, stencil_ref, tainted };
            *coverage =
                test_quads(level, tester, batch.primitives(chunk, group), batch.quads(group), *coverage, shaded);
            samples_passed += coverage.count() as usize;
        }
        prepared.draw.count(Statistic::SamplesPassed, samples_passed);
    }

    /// Writes one target, with `coverage` or else with `self.coverage`.
    fn merge(
        &mut self,
        pixels: &PixelBatch,
        results: &ShaderResults,
        coverage: Option<&[Coverage; GROUPS]>,
        &WrittenTarget { slot, format, blend: state, ref method, .. }: &WrittenTarget,
        plane: &mut Plane,
        log: &mut ReadLog,
    ) {
        let PixelBatch { level, prepared, batch, .. } = *pixels;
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
        self.checker.on_merge(results.marks.as_ref(), pixels, &merge, slot, &mut plane.tracker, log);
        merge.run(level, method, plane, &mut self.packed);
    }
}

/// The other lanes of the quads that have a live one.
#[inline(always)]
fn helpers_of(live: u16) -> u16 {
    let pairs = live | live >> 1;
    (((pairs | pairs >> 2) & 0x1111) * 0xf) & !live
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
    if mask.is_none() && alpha.is_none() {
        return coverage
            .iter_mut()
            .zip(kept)
            .for_each(|(own, &lanes)| *own = *own & Coverage::of_lanes(lanes, MAX_SAMPLES));
    }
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
