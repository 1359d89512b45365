//! Lays the threads of a `DispatchRays` out in batches.

use std::cell::RefCell;
use std::ops::Range;

use tilepass_lanes::{BATCH, GROUP, LaneMask, ZERO_ROW, lanes_mut};
use tilepass_texture::SuspectRead;

use super::{RayPipeline, RayScope};
use crate::exec::{Environment, Executor, Invocation, SuspectCallback};
use crate::lane_sets::NO_LANES;
use crate::{BoundShader, Hung};

/// The box of threads that one batch takes. It is as square as can be, since neighbours tend to hit the same things.
fn batch_shape(size: [u32; 3]) -> [u32; 3] {
    let [width, height, _] = size.map(|side| side.min(BATCH as u32).next_power_of_two());
    let height = height.min(BATCH as u32 / width.min(16));
    let width = width.min(BATCH as u32 / height);
    [width, height, BATCH as u32 / width / height]
}

impl RayPipeline {
    /// The batches of a dispatch of this size.
    pub fn batches(size: [u32; 3]) -> u64 {
        let shape = batch_shape(size);
        (0..3).map(|axis| u64::from(size[axis].div_ceil(shape[axis]))).fold(1, u64::saturating_mul)
    }
}

impl Executor {
    /// Runs some of the [`RayPipeline::batches`], and hands `report` each undefined read that mattered.
    pub fn dispatch_rays(
        &mut self,
        pipeline: &RayPipeline,
        size: [u32; 3],
        batches: Range<u64>,
        environment: &Environment,
        report: SuspectCallback,
    ) -> Result<(), Hung> {
        let shape = batch_shape(size);
        let [across, down, _] = [0, 1, 2].map(|axis| u64::from(size[axis].div_ceil(shape[axis])));
        let report = RefCell::new(report);
        let report = &|suspect: &SuspectRead, lanes: &LaneMask| report.borrow_mut()(suspect, lanes);
        // A group of lanes is four by four threads where it can be.
        let strip = shape[0].min(4).max(GROUP as u32 / shape[1]).min(shape[0]);
        let mut indices = [ZERO_ROW; 3];
        for batch in batches {
            let corner = [batch % across, batch / across % down, batch / across / down];
            let mut live = NO_LANES;
            for lane in 0..BATCH {
                let rest = lane as u32 / strip;
                let column = rest / shape[1];
                let within = [
                    column % (shape[0] / strip) * strip + lane as u32 % strip,
                    rest % shape[1],
                    column / (shape[0] / strip),
                ];
                let index = [0, 1, 2].map(|axis| corner[axis] as u32 * shape[axis] + within[axis]);
                (0..3).for_each(|axis| lanes_mut(&mut indices[axis])[lane] = index[axis]);
                live[lane / GROUP] |= u16::from((0..3).all(|axis| index[axis] < size[axis])) << (lane % GROUP);
            }
            let scope = RayScope {
                pipeline,
                indices: &indices,
                size,
                report,
                recursion: 0,
                depth: 0,
                incoming: None,
                group: None,
            };
            let environment = Environment { rays: Some(&scope), ..*environment };
            self.run_ray_shader(
                &pipeline.generation,
                &Invocation { live, environment, ..Invocation::of_lanes(BATCH) },
                report,
            )?;
        }
        Ok(())
    }

    pub(super) fn run_ray_shader(
        &mut self,
        shader: &BoundShader,
        invocation: &Invocation,
        report: &dyn Fn(&SuspectRead, &LaneMask),
    ) -> Result<(), Hung> {
        self.run(shader, invocation)?;
        if let Some(marks) = self.marks(shader) {
            marks.reads(marks.reached(), &mut |suspect, lanes| report(suspect, lanes));
        }
        Ok(())
    }
}
