//! Loads and stores of raw, structured and constant buffers. Each component is in or out of bounds by itself.

use tilepass_lanes::{Group, Mask, Simd, U32, kernel};

use super::checking::{log_components, mark_components};
use super::typed::scatter;
use crate::codec::gather_words;
use crate::operand::{wanted, zero};
use crate::undefined::ByteLogger;
use crate::{Batch, BufferLayout, BufferView, Descriptor, Input, OutputRows};

/// An address in a raw or structured buffer.
#[derive(Clone, Copy, Debug)]
pub enum BufferAddress<'a> {
    Bytes(Input<'a>),
    /// The view's own stride counts; `stride` is the shader's, for a root descriptor, which has none.
    Structured {
        index: Input<'a>,
        offset: Input<'a>,
        stride: u32,
    },
}

/// The size of each component of a raw access. 16-bit values are zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Bits16 = 2,
    Bits32 = 4,
}

/// An address as an element index and an offset, checked against one view.
pub(super) struct BufferAddressing<'a> {
    index: Input<'a>,
    offset: Input<'a>,
    stride: u32,
    /// The view's elements and bytes, as far as 32-bit offsets reach.
    count: u32,
    len: u32,
    pub size: u32,
}

impl<'a> BufferAddressing<'a> {
    pub(super) fn new(view: &BufferView, address: BufferAddress<'a>, size: u32) -> BufferAddressing<'a> {
        let len = view.region().len().min(u32::MAX.into()) as u32;
        match (address, view.layout()) {
            (BufferAddress::Bytes(offset), _) => {
                BufferAddressing { index: Input::ZERO, offset, stride: 0, count: 1, len, size }
            }
            (BufferAddress::Structured { index, offset, .. }, BufferLayout::Structured { stride })
            | (BufferAddress::Structured { index, offset, stride }, _) => {
                BufferAddressing { index, offset, stride, count: len.div_ceil(stride.max(1)), len, size }
            }
        }
    }

    /// Each lane's offset, with its low bits dropped, and how many bytes of the view lie from there on.
    #[inline(always)]
    pub(super) fn group<S: Simd>(&self, s: S, group: usize) -> (U32<S>, U32<S>) {
        let index = self.index.group(s, group);
        let element = index * self.stride;
        let unaligned = element + self.offset.group(s, group);
        let start = unaligned & !(self.size.min(4) - 1);
        let is_inside = index.lt(self.count) & unaligned.ge(element) & start.lt(self.len);
        (start, is_inside.keep(s.u32(self.len) - start))
    }

    #[inline(always)]
    pub(super) fn holds<S: Simd>(&self, room: U32<S>, component: usize) -> Mask<S> {
        room.ge((component as u32 + 1) * self.size)
    }

    /// The offset of one lane's component, if it is in bounds.
    pub(super) fn lane(&self, lane: usize, component: usize) -> Option<u64> {
        let index = self.index.lane(lane);
        let size = u64::from(self.size);
        let start =
            (u64::from(index) * u64::from(self.stride) + u64::from(self.offset.lane(lane))) & !(size.min(4) - 1);
        let offset = start + component as u64 * size;
        (index < self.count && offset + size <= self.len.into()).then_some(offset)
    }
}

impl Descriptor {
    /// Loads up to four consecutive components.
    pub fn load_raw(&self, batch: &mut Batch, address: BufferAddress, width: Width, outputs: OutputRows) {
        let Descriptor::Buffer(view) = self else { return zero(outputs, batch.mask.len()) };
        let placement = BufferAddressing::new(view, address, width as u32);
        // Raw bytes may be read as floats, so their garbage can be NaN.
        if let Some(logger) = ByteLogger::new(&batch.listener, view, true).filter(|_| view.any_undefined()) {
            log_components(batch.level, batch, logger, &placement, wanted(&outputs));
        }
        load_components(batch.level, batch.mask, view, &placement, outputs);
    }

    /// Stores up to four consecutive components. `marks` is as for [`Descriptor::store`].
    pub fn store_raw(
        &self,
        batch: &Batch,
        address: BufferAddress,
        width: Width,
        values: [Option<Input>; 4],
        marks: Option<&[Group]>,
    ) {
        let Descriptor::Buffer(view) = self else { return };
        let placement = BufferAddressing::new(view, address, width as u32);
        store_components(batch.level, batch.mask, view, &placement, &values);
        mark_components(batch, view, &placement, width, &values, marks);
    }
}

#[kernel]
fn load_components<S: Simd>(
    s: S,
    mask: &[u16],
    view: &BufferView,
    placement: &BufferAddressing,
    mut outputs: OutputRows,
) {
    let span = view.region().span();
    let wanted = wanted(&outputs);
    let components = (u8::BITS - wanted.leading_zeros()) as usize;
    for group in (0..mask.len()).filter(|&group| mask[group] != 0) {
        let (start, room) = placement.group(s, group);
        let mut values =
            gather_words(span, start, if placement.size == 4 { components } else { components.div_ceil(2) });
        if placement.size == 2 {
            let [low, high, ..] = values;
            values = [low & 0xffff, low >> 16, high & 0xffff, high >> 16];
        }
        for component in 0..4 {
            if let Some(output) = &mut outputs[component] {
                placement.holds(room, component).keep(values[component]).store(&mut output[group]);
            }
        }
    }
}

#[kernel]
fn store_components<S: Simd>(
    s: S,
    mask: &[u16],
    view: &BufferView,
    placement: &BufferAddressing,
    values: &[Option<Input>; 4],
) {
    for (group, &active) in mask.iter().enumerate() {
        let (start, room) = placement.group(s, group);
        for (component, value) in values.iter().enumerate() {
            let Some(value) = value else { continue };
            let offsets = start + component as u32 * placement.size;
            let valid = placement.holds(room, component);
            let words = [Group(value.group(s, group).to_array())];
            scatter(view.region().span(), placement.size, offsets, valid.bits() & active, &words);
        }
    }
}
