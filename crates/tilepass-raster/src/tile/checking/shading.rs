//! Follows the marks of a pixel shader's outputs, to find those that change the picture.

use std::sync::atomic::Ordering;

use tilepass_lanes::{GROUP, Group, LaneMask, Level, Row, Simd, ZERO_ROW, kernel, set_lanes};
use tilepass_shader::BatchMarks;
use tilepass_texture::{Input, Reader};

use super::merge::{SourceMarks, track_merge};
use super::{PlaneAccessor, PlaneTracker};
use crate::geometry::as_input;
use crate::prepare::PreparedDraw;
use crate::read_log::ReadLog;
use crate::tile::blend::ALPHA;
use crate::tile::interpolate::PixelBatch;
use crate::tile::merge::Merge;

/// The marks of one batch, a word for each lane. They are stale while the batch has no marks.
pub struct ShadingChecker {
    /// Those that decided whether and where a lane lands.
    decisive: Row,
    /// All that changed a result.
    mattered: Row,
}

impl ShadingChecker {
    pub fn new() -> Self {
        Self { decisive: ZERO_ROW, mattered: ZERO_ROW }
    }

    /// The shader has run on the lanes `live`, and not discarded those of `kept`.
    #[inline]
    pub fn on_shaded(&mut self, marks: Option<&BatchMarks>, pixels: &PixelBatch, live: &LaneMask, kept: &LaneMask) {
        let Some(marks) = marks else { return };
        let prepared = pixels.prepared;
        let outputs = &prepared.draw.pipeline.outputs;
        let alpha = outputs.targets[0][ALPHA].filter(|_| prepared.alpha_to_coverage);
        let depth = outputs.depth.filter(|_| prepared.depth_stencil.depth_func.is_some());
        let deciders = [outputs.coverage, alpha, depth, outputs.stencil_ref].map(|slot| marks_of(Some(marks), slot));
        find_decisive(pixels.level, marks, &live[..pixels.batch.groups()], kept, deciders, &mut self.decisive);
        self.mattered = self.decisive;
    }

    /// The shader has run on coarse pixels. Their reads are logged at once, and what they spoil gets no mark.
    pub fn on_coarse_shaded(
        &mut self,
        marks: Option<&BatchMarks>,
        pixels: &PixelBatch,
        kept: &LaneMask,
        log: &mut ReadLog,
    ) {
        let PixelBatch { level, prepared, batch, .. } = *pixels;
        self.on_shaded(marks, pixels, &batch.live, kept);
        for target in prepared.targets.iter().filter(|_| marks.is_some()) {
            let slots = prepared.draw.pipeline.outputs.targets[target.slot];
            for channel in set_lanes(target.blend.write_mask.into()) {
                let of_channel = marks_of(marks, slots[channel]);
                for (group, mattered) in self.mattered.iter_mut().enumerate() {
                    set_lanes(kept[group]).for_each(|lane| mattered.0[lane] |= of_channel.lane(group * GROUP + lane));
                }
            }
        }
        self.on_batch_end(marks, level, prepared, log);
    }

    /// Returns the lanes of a group whose depth, and whose stencil, will be undefined once they are written.
    #[inline]
    pub fn on_late_test(&self, marks: Option<&BatchMarks>, group: usize) -> [u16; 2] {
        [marks.map_or(0, |_| marked_lanes(&self.decisive[group])); 2]
    }

    /// The batch is about to be merged into the target at `slot`.
    #[inline]
    pub fn on_merge(
        &mut self,
        marks: Option<&BatchMarks>,
        pixels: &PixelBatch,
        merge: &Merge,
        slot: usize,
        tracker: &mut PlaneTracker,
        log: &mut ReadLog,
    ) {
        let PixelBatch { level, prepared, .. } = *pixels;
        let geometry_is_tainted = prepared.geometry_is_tainted.load(Ordering::Relaxed);
        let has_marks = marks.is_some() || geometry_is_tainted;
        if !has_marks && !tracker.is_active() {
            return;
        }
        let targets = &prepared.draw.pipeline.outputs.targets;
        // The second source of dual-source blending is the output for target 1.
        let sources = [&targets[slot], &targets[1]];
        let source_marks = has_marks.then(|| SourceMarks {
            channels: std::array::from_fn(|index| marks_of(marks, sources[index / 4][index % 4])),
            whole_lane: if geometry_is_tainted { Input::Uniform(1) } else { Input::Lanes(&self.decisive) },
            mattered: &mut self.mattered,
        });
        track_merge(level, merge, source_marks, tracker, &mut PlaneAccessor { prepared, reader: Reader::Blend, log });
    }

    /// Every target has been written. Logs the shader's reads that changed one.
    #[inline]
    pub fn on_batch_end(&self, marks: Option<&BatchMarks>, level: Level, prepared: &PreparedDraw, log: &mut ReadLog) {
        if let Some(marks) = marks {
            marks.reads(&self.mattered, &mut |suspect, lanes| log.note_suspect(level, prepared.handle, suspect, lanes));
        }
    }
}

fn marks_of<'a>(marks: Option<&BatchMarks<'a>>, slot: Option<usize>) -> Input<'a> {
    marks.zip(slot).map_or(Input::ZERO, |(marks, slot)| as_input(marks.output(slot)))
}

fn marked_lanes(marks: &Group) -> u16 {
    (0..16).fold(0, |lanes, lane| lanes | u16::from(marks.0[lane] != 0) << lane)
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
