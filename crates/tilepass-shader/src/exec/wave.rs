//! Operations across a wave, which is one group of lanes.

use tilepass_lanes::{FloatMode, GROUP, LaneMask, set_lanes};
use tilepass_texture::Input;

use super::machine::{Machine, pair};
use crate::ir::{Combine, WaveOp};
use crate::lane_sets::and;
use crate::program::RuntimeCall;

impl Machine<'_> {
    pub fn wave(&mut self, op: WaveOp, call: &RuntimeCall, mask: LaneMask) {
        let active = and(mask, self.frame.live);
        // The active lanes of `lane`'s wave that pass a test, as bits.
        let ballot = |lane: usize, test: &dyn Fn(usize) -> bool| {
            let passing = set_lanes(active[lane / GROUP]).filter(|other| test(first_of_wave(lane) + other));
            passing.fold(0, |bits, other| bits | 1 << other)
        };
        match op {
            WaveOp::LaneIndex => self.each_lane(call, mask, |_, lane| (lane % GROUP) as u64),
            WaveOp::Ballot => {
                let passing = self.lanes_where(call.args[0], active);
                self.each_lane(call, mask, |_, lane| passing[lane / GROUP].into());
            }
            WaveOp::ReadLane => self.each_lane(call, mask, |args, lane| {
                args[0].lane(first_of_wave(lane) + args[1].lane(lane) as usize % GROUP).into()
            }),
            WaveOp::Match => {
                self.each_lane(call, mask, |args, lane| {
                    ballot(lane, &|other| args[0].lane(other) == args[0].lane(lane))
                });
            }
            WaveOp::Reduce(combine) => {
                let _mode = matches!(combine, Combine::Wide(_)).then(FloatMode::keep_denormals);
                let mut reduction = RunningTotal { combine, wave: usize::MAX, included: 0, total: 0 };
                self.each_lane(call, mask, |args, lane| {
                    reduction.over(args[0].lane(lane) as u16 & active[lane / GROUP], args, lane)
                });
            }
        }
    }
}

fn first_of_wave(lane: usize) -> usize {
    lane - lane % GROUP
}

/// The last lane's total, which the next can usually go on from.
struct RunningTotal {
    combine: Combine,
    wave: usize,
    included: u16,
    total: u64,
}

impl RunningTotal {
    fn over(&mut self, wanted: u16, args: &[Input], lane: usize) -> u64 {
        let up_to_last_included = (u32::from(u16::MAX) >> self.included.leading_zeros()) as u16;
        if self.wave != first_of_wave(lane) || wanted & up_to_last_included != self.included {
            self.wave = first_of_wave(lane);
            self.included = 0;
            self.total = pair(args[3], args[4], lane);
        }
        for other in set_lanes(wanted & !self.included) {
            let value = pair(args[1], args[2], self.wave + other);
            self.total = match self.combine {
                Combine::Narrow(op) => op.evaluate([self.total as u32, value as u32, 0]).into(),
                Combine::Wide(op) => op.evaluate([self.total, value, 0]),
            };
        }
        self.included = wanted;
        self.total
    }
}
