//! Operations across a wave, which is consecutive lanes of a batch.

use tilepass_lanes::{FloatMode, GROUP, LaneMask};
use tilepass_texture::Input;

use super::machine::{Machine, pair};
use crate::ir::{Combine, WaveOp};
use crate::lane_sets::and;
use crate::program::RuntimeCall;

/// A bit for each lane of one wave.
type WaveLanes = u128;

#[derive(Clone, Copy)]
struct Waves {
    size: usize,
}

impl Waves {
    fn first_of(self, lane: usize) -> usize {
        lane & !(self.size - 1)
    }

    /// The part of a mask that is in the wave of `lane`.
    fn part(self, mask: &LaneMask, lane: usize) -> WaveLanes {
        let first = self.first_of(lane);
        let groups = &mask[first / GROUP..][..self.size.div_ceil(GROUP)];
        let bits = groups.iter().rev().fold(0, |bits, &group| bits << GROUP | WaveLanes::from(group));
        bits >> (first % GROUP) & WaveLanes::MAX >> (WaveLanes::BITS as usize - self.size)
    }
}

fn each_of(mut lanes: WaveLanes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

impl Machine<'_> {
    pub fn wave(&mut self, op: WaveOp, call: &RuntimeCall, mask: LaneMask) {
        let reflection = self.bound.shader().reflection();
        let waves = Waves { size: reflection.wave_size as usize };
        let active = if reflection.flags.waves_include_helpers { mask } else { and(mask, self.frame.live) };
        let word_of = |lanes: WaveLanes, word: u8| u64::from((lanes >> (32 * word)) as u32);
        match op {
            WaveOp::LaneIndex => self.each_lane(call, mask, |_, lane| (lane - waves.first_of(lane)) as u64),
            WaveOp::Ballot { word } => {
                let passing = self.lanes_where(call.args[0], active);
                self.each_lane(call, mask, |_, lane| word_of(waves.part(&passing, lane), word));
            }
            WaveOp::ReadLane => self.each_lane(call, mask, |args, lane| {
                let source = waves.first_of(lane) + (args[1].lane(lane) as usize & (waves.size - 1));
                // An idle group holds whatever an earlier batch left.
                if mask[source / GROUP] == 0 { 0 } else { args[0].lane(source).into() }
            }),
            WaveOp::Match { word } => self.each_lane(call, mask, |args, lane| {
                let others = each_of(word_of(waves.part(&active, lane), word).into());
                let first = waves.first_of(lane) + 32 * usize::from(word);
                let alike = others.filter(|other| args[0].lane(first + other) == args[0].lane(lane));
                alike.fold(0, |bits, other| bits | 1 << other)
            }),
            WaveOp::Reduce(combine) => {
                let _mode = matches!(combine, Combine::Wide(_)).then(FloatMode::keep_denormals);
                let mut reduction = RunningTotal { combine, first: usize::MAX, included: 0, total: 0 };
                self.each_lane(call, mask, |args, lane| {
                    let words = args[4..4 + waves.size.div_ceil(32)].iter().rev();
                    let wanted = words.fold(0, |lanes, word| lanes << 32 | WaveLanes::from(word.lane(lane)));
                    reduction.over(waves.first_of(lane), wanted & waves.part(&active, lane), args, lane)
                });
            }
        }
    }
}

/// The last lane's total, which the next can usually go on from.
struct RunningTotal {
    combine: Combine,
    /// The first lane of its wave.
    first: usize,
    included: WaveLanes,
    total: u64,
}

impl RunningTotal {
    fn over(&mut self, first: usize, wanted: WaveLanes, args: &[Input], lane: usize) -> u64 {
        let up_to_last_included = WaveLanes::MAX.unbounded_shr(self.included.leading_zeros());
        if self.first != first || wanted & up_to_last_included != self.included {
            self.first = first;
            self.included = 0;
            self.total = pair(args[2], args[3], lane);
        }
        for other in each_of(wanted & !self.included) {
            let value = pair(args[0], args[1], first + other);
            self.total = match self.combine {
                Combine::Narrow(op) => op.evaluate([self.total as u32, value as u32, 0]).into(),
                Combine::Wide(op) => op.evaluate([self.total, value, 0]),
            };
        }
        self.included = wanted;
        self.total
    }
}
