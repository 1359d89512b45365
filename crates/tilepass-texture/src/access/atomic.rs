//! Atomic operations and UAV counters. They run lane after lane.

use std::sync::atomic::Ordering::SeqCst;

use tilepass_lanes::{GROUP, Group, Simd, kernel, lanes_mut, set_lanes};

use super::BufferAddress;
use super::raw::BufferAddressing;
use crate::operand::zero;
use crate::undefined::{ByteLogger, TexelLogger, TexelMarker, stored_mark};
use crate::view::LaneTexels;
use crate::{Batch, BufferView, Descriptor, Input, Mark, OutputRows, Span, TextureView};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    Add,
    And,
    Or,
    Xor,
    SignedMin,
    SignedMax,
    UnsignedMin,
    UnsignedMax,
    Exchange,
    CompareExchange,
}

#[derive(Clone, Copy, Debug)]
pub enum AtomicTarget<'a> {
    /// As for [`Descriptor::load`].
    Typed([Input<'a>; 3]),
    Raw(BufferAddress<'a>),
}

/// The operands of an atomic instruction.
#[derive(Clone, Copy, Debug)]
pub struct Atomic<'a> {
    pub op: AtomicOp,
    pub target: AtomicTarget<'a>,
    /// The low word, and the high word if the operation has 64 bits.
    pub value: (Input<'a>, Option<Input<'a>>),
    /// Low and high word; only for `CompareExchange`.
    pub compare: [Input<'a>; 2],
}

/// Both results of an atomic depend on what it read.
const BOTH_WORDS: u8 = 0b11;

impl AtomicOp {
    /// The new contents. Operands of 32 bits must be sign-extended, which keeps their unsigned order too.
    fn apply(self, old: u64, value: u64, compare: u64) -> u64 {
        match self {
            AtomicOp::Add => old.wrapping_add(value),
            AtomicOp::And => old & value,
            AtomicOp::Or => old | value,
            AtomicOp::Xor => old ^ value,
            AtomicOp::SignedMin => (old as i64).min(value as i64) as u64,
            AtomicOp::SignedMax => (old as i64).max(value as i64) as u64,
            AtomicOp::UnsignedMin => old.min(value),
            AtomicOp::UnsignedMax => old.max(value),
            AtomicOp::CompareExchange if old != compare => old,
            AtomicOp::Exchange | AtomicOp::CompareExchange => value,
        }
    }
}

impl Atomic<'_> {
    fn bytes(&self) -> u32 {
        if self.value.1.is_some() { 8 } else { 4 }
    }

    /// Runs one lane and gives it the old contents.
    fn run(&self, span: Span, offset: usize, lane: usize, outputs: &mut OutputRows) {
        let low = self.value.0.lane(lane);
        let compare_low = self.compare[0].lane(lane);
        let old = if let Some(high) = self.value.1 {
            let join = |low: u32, high: Input| u64::from(high.lane(lane)) << 32 | u64::from(low);
            let apply = |old| self.op.apply(old, join(low, high), join(compare_low, self.compare[1]));
            span.atomic64(offset).map_or(0, |words| words.update(SeqCst, SeqCst, apply))
        } else {
            let widen = |word: u32| word as i32 as u64;
            let apply = |old| self.op.apply(widen(old), widen(low), widen(compare_low)) as u32;
            span.atomic(offset).map_or(0, |word| word.update(SeqCst, SeqCst, apply).into())
        };
        for (output, word) in outputs.iter_mut().zip([old as u32, (old >> 32) as u32]) {
            if let Some(output) = output {
                lanes_mut(*output)[lane] = word;
            }
        }
    }

    /// The mark that the operation leaves, unless it leaves the old one.
    fn new_mark(&self, batch: &Batch, read_undefined: bool, marks: Option<&[Group]>, lane: usize) -> Option<Mark> {
        let mark = stored_mark(marks, lane);
        if !mark.is_defined() || self.op == AtomicOp::Exchange {
            return Some(if mark.is_defined() { mark } else { mark.with_bits(u8::MAX) });
        }
        read_undefined.then_some(Mark::new(batch.listener.taint, u8::MAX))
    }
}

impl Descriptor {
    /// Runs an atomic instruction; the low and high word of the old contents go to the first two outputs.
    ///
    /// Undefined contents are logged as spoiling those, and become tainted unless the operation is an exchange.
    /// `marks` says for each lane whether its operands are undefined.
    pub fn atomic(&self, batch: &mut Batch, atomic: &Atomic, mut outputs: OutputRows, marks: Option<&[Group]>) {
        zero(outputs.each_mut().map(Option::as_deref_mut), batch.mask.len());
        match (self, atomic.target) {
            (Descriptor::Buffer(view), AtomicTarget::Raw(address)) => {
                on_buffer(batch, view, address, atomic, outputs, marks)
            }
            (Descriptor::Buffer(view), AtomicTarget::Typed([index, ..])) => {
                let stride = self.typed_buffer().map_or(atomic.bytes(), |(_, format, _)| format.bytes());
                on_buffer(
                    batch,
                    view,
                    BufferAddress::Structured { index, offset: Input::ZERO, stride },
                    atomic,
                    outputs,
                    marks,
                );
            }
            (Descriptor::Texture(view), AtomicTarget::Typed(coordinates)) => {
                on_texture(batch, view, &coordinates, atomic, outputs, marks);
            }
            _ => {}
        }
    }

    /// Steps the UAV's counter once for each lane, which gets the value before an increment or after a decrement.
    pub fn step_counter(&self, batch: &mut Batch, increment: bool, output: &mut [Group]) {
        output[..batch.mask.len()].fill(Group::ZERO);
        let Descriptor::Buffer(view) = self else { return };
        let Some((view, counter)) = view.counter().and_then(|view| Some((view, view.region().span().atomic(0)?)))
        else {
            return;
        };
        let count = batch.lanes().count() as u32;
        let before = counter.fetch_add(if increment { count } else { count.wrapping_neg() }, SeqCst);
        let logger = ByteLogger::new(&batch.listener, view, false).map(ByteLogger::for_counter);
        for (lane, steps) in batch.lanes().zip(0..) {
            lanes_mut(output)[lane] =
                if increment { before.wrapping_add(steps) } else { before.wrapping_sub(steps + 1) };
            logger.iter().for_each(|logger| logger.log_lane(&mut batch.listener, lane, 0..4, 1));
        }
        if batch.listener.is_listening() && count > 0 && view.any_undefined() {
            view.region().set_mark(0..4, Mark::new(batch.listener.taint, u8::MAX));
        }
    }
}

fn on_buffer(
    batch: &mut Batch,
    view: &BufferView,
    address: BufferAddress,
    atomic: &Atomic,
    mut outputs: OutputRows,
    marks: Option<&[Group]>,
) {
    let placement = BufferAddressing::new(view, address, atomic.bytes());
    let logger = ByteLogger::new(&batch.listener, view, false);
    for lane in batch.lanes() {
        let Some(offset) = placement.lane(lane, 0) else { continue };
        let bytes = offset..offset + u64::from(atomic.bytes());
        logger.iter().for_each(|logger| logger.log_lane(&mut batch.listener, lane, bytes.clone(), BOTH_WORDS));
        let read_undefined = logger.as_ref().is_some_and(|logger| logger.has_logged(&batch.listener, lane));
        atomic.run(view.region().span(), offset as usize, lane, &mut outputs);
        if let Some(mark) = atomic.new_mark(batch, read_undefined, marks, lane) {
            view.region().set_mark(bytes, mark);
        }
    }
}

fn on_texture(
    batch: &mut Batch,
    view: &TextureView,
    coordinates: &[Input; 3],
    atomic: &Atomic,
    mut outputs: OutputRows,
    marks: Option<&[Group]>,
) {
    let addressing = view.addressing();
    let marker = TexelMarker::new(view, marks);
    let logger = TexelLogger::new(&mut batch.listener, view, None, |_| BOTH_WORDS);
    for (group, &active) in batch.mask.iter().enumerate() {
        let texels = writable_texels(batch.level, view, coordinates, group, active);
        logger.iter().for_each(|logger| logger.log(&mut batch.listener, group, &texels));
        let mut marked = 0;
        let mut new_marks = Group::ZERO;
        for lane in set_lanes(texels.valid) {
            let in_batch = group * GROUP + lane;
            atomic.run(addressing.region.span(), texels.offset_of(addressing, lane), in_batch, &mut outputs);
            let read_undefined = logger.is_some_and(|logger| logger.has_logged(&batch.listener, in_batch));
            if let Some(mark) = marker.and_then(|_| atomic.new_mark(batch, read_undefined, marks, in_batch)) {
                marked |= 1 << lane;
                new_marks.0[lane] = mark.0;
            }
        }
        marker.into_iter().for_each(|marker| mark_texels(batch.level, marker, &texels, marked, &new_marks));
    }
}

#[kernel]
fn mark_texels<S: Simd>(s: S, marker: TexelMarker, texels: &LaneTexels, lanes: u16, marks: &Group) {
    marker.set(texels.positions(s), lanes, s.load(marks));
}

#[kernel]
fn writable_texels<S: Simd>(
    s: S,
    view: &TextureView,
    coordinates: &[Input; 3],
    group: usize,
    active: u16,
) -> LaneTexels {
    let mut texels = LaneTexels::named(s, view, coordinates, Input::ZERO, group, active);
    texels.confine_to_window(s, view.addressing());
    texels
}
