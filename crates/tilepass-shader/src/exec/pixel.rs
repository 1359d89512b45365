//! The instructions that only pixel shaders have.

use tilepass_lanes::{Group, LaneMask};
use tilepass_texture::Input;

use super::Evaluation;
use super::machine::Machine;
use crate::Interpolation;
use crate::lane_sets::{and, without};
use crate::program::{Operand, RuntimeCall};

/// The standard patterns for 1, 2, 4, 8 and 16 samples, one after another, in sixteenths of a pixel.
#[rustfmt::skip]
const STANDARD_POSITIONS: [[i8; 2]; 31] = [
    [0, 0],
    [4, 4], [-4, -4],
    [-2, -6], [6, -2], [-6, 2], [2, 6],
    [1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7],
    [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
    [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
];

fn standard_pattern(samples: u32) -> &'static [[i8; 2]] {
    let samples = samples as usize;
    if samples.is_power_of_two() && samples <= 16 { &STANDARD_POSITIONS[samples - 1..][..samples] } else { &[] }
}

impl Machine<'_> {
    /// Returns the lanes that go on. A discarded lane does so as a helper while its quad has a live one.
    pub fn discard(&mut self, condition: Operand, mask: LaneMask) -> LaneMask {
        self.frame.live = without(self.frame.live, self.lanes_where(condition, mask));
        if !self.bound.shader().reflection().flags.needs_helper_lanes {
            return and(mask, self.frame.live);
        }
        and(mask, self.frame.live.map(|live| ((live | live >> 1 | live >> 2 | live >> 3) & 0x1111) * 0xf))
    }

    pub fn is_helper_lane(&mut self, call: &RuntimeCall, mask: LaneMask) {
        let live = self.frame.live;
        self.each_lane(call, mask, |_, lane| if live[lane / 16] >> (lane % 16) & 1 == 0 { u64::MAX } else { 0 });
    }

    pub fn sample_count(&mut self, call: &RuntimeCall, mask: LaneMask) {
        let count = self.invocation.environment.sample_positions.len() as u64;
        self.each_lane(call, mask, |_, _| count);
    }

    pub fn sample_position(&mut self, axis: u8, call: &RuntimeCall, mask: LaneMask) {
        let own = self.invocation.environment.sample_positions;
        self.each_lane(call, mask, |args, lane| {
            let pattern = if call.args.len() > 1 { standard_pattern(args[1].lane(lane)) } else { own };
            let sixteenths = pattern.get(args[0].lane(lane) as usize).map_or(0, |offset| offset[usize::from(axis)]);
            (f32::from(sixteenths) / 16.0).to_bits().into()
        });
    }

    pub fn evaluate(&mut self, register: u8, component: u8, interpolation: Interpolation, call: &RuntimeCall) {
        let groups = self.invocation.groups;
        let attributes = self.invocation.attributes;
        let scratch = self.program.rows;
        let mut offset_rows = [scratch, scratch + 1];
        for (row, &offset) in offset_rows.iter_mut().zip(&call.args) {
            match (offset, self.input(offset)) {
                (Operand::Row(own), _) => *row = own as usize,
                (_, uniform) => {
                    let splat = Group::splat(Input::lane(uniform, 0));
                    self.frame.rows[*row][..groups].fill(splat);
                }
            }
        }
        let (sources, [Some(result), ..]) = self.split([call.results[0], None, None, None]) else { return };
        let offsets = Evaluation::Offset(offset_rows.map(|row| sources.row(row)));
        let at = if call.args.is_empty() { Evaluation::Centroid } else { offsets };
        match attributes {
            Some(attributes) => attributes.evaluate(register, component, interpolation, at, &mut result[..groups]),
            None => result.fill(Group::ZERO),
        }
    }
}
