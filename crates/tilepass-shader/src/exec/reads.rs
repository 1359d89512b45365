//! The undefined reads of a batch, and the bits of a mark that stand for them.

use tilepass_lanes::{BATCH, Group, LaneMask, Row, ZERO_ROW, kernel, lanes_mut, lanes_of, set_lanes};
use tilepass_texture::{AtomicOp, Input, Tap, TapLog, ViewKind};

use super::Output;
use super::frame::{Frame, Sources};
use super::machine::Machine;
use crate::ir::{Access, AccessOp, Kind};
use crate::lane_sets::{and, busy_groups};
use crate::marks::{self, FOREIGN};
use crate::program::Call;
use crate::{BoundShader, RangeKind};

/// Reads that one batch remembers. A lane's marks tell only a few dozen apart, so more add little.
const MAX_READS: usize = 1 << 18;

/// An undefined texel or range of bytes that a shader read.
#[derive(Clone, Copy, Debug)]
pub struct UndefinedRead {
    pub tap: Tap,
    /// The [`BindingRange`](crate::BindingRange) that it came through.
    pub range: usize,
    /// Through a CBV, an SRV or a UAV.
    pub kind: RangeKind,
    /// The view has a float format, so a weight of zero does not make the read harmless.
    pub float_format: bool,
}

struct LoggedRead {
    tap: Tap,
    range: u16,
    bits: u32,
}

pub struct ReadLog {
    /// What the kernels of the current access have logged.
    pub new_taps: TapLog,
    reads: Vec<LoggedRead>,
    /// How many bits each lane has taken, for reads that cannot be NaN and for those that can.
    bits_taken: [[u8; 2]; BATCH],
    reached: Box<Row>,
    exported: Box<Row>,
    is_clear: bool,
}

impl Default for ReadLog {
    fn default() -> Self {
        Self {
            new_taps: Vec::new(),
            reads: Vec::new(),
            bits_taken: [[0; 2]; BATCH],
            reached: Box::new(ZERO_ROW),
            exported: Box::new(ZERO_ROW),
            is_clear: true,
        }
    }
}

impl ReadLog {
    pub fn reset(&mut self) {
        self.new_taps.clear();
        if !std::mem::replace(&mut self.is_clear, true) {
            self.reads.clear();
            self.bits_taken = [[0; 2]; BATCH];
            (*self.reached, *self.exported) = (ZERO_ROW, ZERO_ROW);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.reads.is_empty()
    }

    pub fn reached(&self) -> &Row {
        &self.reached
    }

    /// The reads behind `mattered`, and if `foreign` also those that went to other lanes.
    pub fn behind(&self, mattered: &Row, foreign: bool) -> impl Iterator<Item = UndefinedRead> {
        let counts = move |read: &&LoggedRead| {
            let lane = usize::from(read.tap.lane);
            read.bits & (lanes_of(mattered)[lane] | if foreign { lanes_of(&*self.exported)[lane] } else { 0 }) != 0
        };
        self.reads.iter().filter(counts).map(|&LoggedRead { tap, range, .. }| UndefinedRead {
            tap,
            range: range.into(),
            kind: match tap.view {
                ViewKind::ConstantBuffer => RangeKind::Cbv,
                ViewKind::ShaderResource => RangeKind::Srv,
                ViewKind::UnorderedAccess => RangeKind::Uav,
            },
            float_format: tap.can_be_nan,
        })
    }
}

/// Whether some lane's mark stands for another lane's reads.
pub fn any_foreign(marks: &Row) -> bool {
    lanes_of(marks).iter().fold(0, |all, mark| all | mark) & FOREIGN != 0
}

/// The marks of a run that met undefined data. A mark is a set of bits, each standing for reads by that lane.
pub struct Marks<'a> {
    pub(super) frame: &'a Frame,
    pub(super) bound: &'a BoundShader,
}

impl<'a> Marks<'a> {
    /// The bits that the caller may use in [`Executor::input_marks`](crate::Executor::input_marks).
    pub const INPUT_BITS: u32 = marks::INPUT_BITS;

    /// The marks on an output slot.
    pub fn output(&self, slot: usize) -> Output<'a> {
        self.frame.output(self.bound, self.bound.shader().reflection().output_slots.len() + slot)
    }

    /// The marks that reached a branch, a discard, an emitted vertex or a UAV write. They count in
    /// discarded lanes too.
    pub fn reached(&self) -> &'a Row {
        self.frame.reads.reached()
    }

    /// The reads behind the bits of `mattered`: [`Marks::reached`], joined with the marks of the outputs that
    /// the caller went on to use.
    pub fn reads(&self, mattered: &Row) -> impl Iterator<Item = UndefinedRead> {
        self.frame.reads.behind(mattered, any_foreign(mattered))
    }
}

impl Machine<'_> {
    /// Gives each spoiled channel of each lane a bit, and logs the taps under those bits.
    pub fn mark_results(&mut self, access: Access, call: &Call) {
        let Frame { rows, reads: log, .. } = self.frame;
        let mark_rows = &call.results[4..];
        for &row in mark_rows.iter().flatten() {
            rows[row as usize][..self.invocation.groups].fill(Group::ZERO);
        }
        for tap in log.new_taps.drain(..) {
            let (lane, mut bits) = (usize::from(tap.lane), 0);
            let mut new_bit =
                || marks::next_bit(&mut log.bits_taken[lane][usize::from(tap.can_be_nan)], tap.can_be_nan);
            if access.op.writes() && access.op != AccessOp::Atomic(AtomicOp::Exchange) {
                // What an atomic reads goes back into memory, whether or not the shader looks at it.
                bits = new_bit();
                lanes_mut(&mut *log.reached)[lane] |= bits;
            }
            for channel in set_lanes(u16::from(tap.spoils & 0xf)) {
                let Some(row) = mark_rows[channel] else { continue };
                let mark = &mut lanes_mut(&mut rows[row as usize])[lane];
                if *mark == 0 {
                    *mark = new_bit();
                }
                bits |= *mark;
            }
            log.is_clear = false;
            if bits != 0 && log.reads.len() < MAX_READS {
                log.reads.push(LoggedRead { tap, range: access.range, bits });
            }
        }
    }

    pub fn note_marks(&mut self, call: &Call, mask: LaneMask) {
        let Frame { rows, scalars, reads: log, live, .. } = self.frame;
        let marks = Sources::split(rows, scalars, self.uniforms, [None; 4]).0.get(call.args[0]);
        log.is_clear = false;
        match call.kind {
            Kind::Reach => accumulate(self.level, marks, &and(mask, *live), &mut log.reached),
            _ => accumulate(self.level, marks, &mask, &mut log.exported),
        }
    }
}

kernel! {
    fn accumulate(s, marks: Input, mask: &LaneMask, total: &mut Row) {
        for group in set_lanes(busy_groups(mask)) {
            (s.load(&total[group]) | s.mask(mask[group]).keep(marks.group(s, group))).store(&mut total[group]);
        }
    }
}
