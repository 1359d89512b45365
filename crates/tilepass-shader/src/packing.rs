//! How the threads of groups lie in lanes.

use tilepass_lanes::{BATCH, GROUP, LaneMask, first_lanes};

use crate::Reflection;
use crate::lane_sets::{NO_LANES, or, without};

/// How thread groups lie in lanes: several in one batch, or one across several.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Packing {
    pub size: [u32; 3],
    pub threads: usize,
    /// Lanes from the start of one thread group to the next. A wave never holds threads of two.
    pub stride: usize,
    /// Each quad of lanes is a square of threads, as derivatives need.
    in_squares: bool,
}

impl Packing {
    pub fn of(reflection: &Reflection) -> Self {
        let size = reflection.thread_group;
        let flags = reflection.flags;
        let threads = size.iter().product::<u32>().max(1) as usize;
        let alignment = match (flags.uses_wave_operations, flags.needs_helper_lanes) {
            (true, _) => GROUP.max(reflection.wave_size as usize),
            (_, true) => GROUP,
            _ => 1,
        };
        Self {
            size,
            threads,
            stride: threads.next_multiple_of(alignment),
            in_squares: flags.needs_helper_lanes && size[0].is_multiple_of(2) && size[1].is_multiple_of(2),
        }
    }

    pub fn groups_at_once(&self) -> usize {
        (BATCH / self.stride).max(1)
    }

    pub fn frames(&self) -> usize {
        self.threads.div_ceil(BATCH)
    }

    /// Calls `visit` with the id of each thread of a group, in the order of their lanes.
    fn for_each_thread(&self, mut visit: impl FnMut([u32; 3])) {
        let [width, height, depth] = self.size;
        let side = if self.in_squares { 2 } else { 1 };
        for z in 0..depth {
            for y in (0..height).step_by(side) {
                for x in (0..width).step_by(side) {
                    (0..(side * side) as u32).for_each(|corner| visit([x + corner % 2, y + corner / 2, z]));
                }
            }
        }
    }

    /// The lanes of a frame that run when `groups` thread groups do.
    pub fn live(&self, frame: usize, groups: usize) -> LaneMask {
        if self.stride == self.threads || groups == 1 {
            return first_lanes(self.threads * groups - frame * BATCH);
        }
        let starts = (0..groups).map(|group| group * self.stride);
        starts.fold(NO_LANES, |live, start| or(live, without(first_lanes(start + self.threads), first_lanes(start))))
    }
}

/// The ids within a group, for the packing that was last asked for.
#[derive(Default)]
pub struct ThreadIds {
    packing: Option<Packing>,
    by_axis: [Vec<u32>; 3],
}

impl ThreadIds {
    /// In the order of their lanes.
    pub fn along(&mut self, packing: Packing, axis: u8) -> &[u32] {
        if self.packing.replace(packing) != Some(packing) {
            self.by_axis.iter_mut().for_each(Vec::clear);
            packing.for_each_thread(|id| self.by_axis.iter_mut().zip(id).for_each(|(ids, id)| ids.push(id)));
        }
        &self.by_axis[usize::from(axis)]
    }
}
