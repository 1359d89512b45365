//! Tells a [`TouchRecorder`] which bytes a load, a store or an atomic is about to touch.

use tilepass_lanes::{GROUP, Level, Simd, U32, kernel, set_lanes};

use super::raw::BufferAddressing;
use super::typed::element_count;
use crate::view::LaneTexels;
use crate::{BufferAddress, BufferView, Descriptor, Input, Region, TextureView, TouchRecorder};

/// What an instruction names.
#[derive(Clone, Copy)]
pub enum NamedElements<'a> {
    /// As for [`Descriptor::load`].
    Typed { coordinates: [Input<'a>; 3], level: Input<'a> },
    /// Some of four consecutive components of `size` bytes each: bit 0 for the first.
    Raw { address: BufferAddress<'a>, size: u32, components: u8 },
}

impl Descriptor {
    /// Adds the bytes that these lanes name within the view. Returns the region in which they lie.
    pub fn touch(
        &self,
        level: Level,
        mask: &[u16],
        elements: NamedElements,
        recorder: &mut TouchRecorder,
    ) -> Option<&Region> {
        match (self, elements) {
            (Descriptor::Texture(view), NamedElements::Typed { coordinates, level: mip_or_sample }) => {
                recorder.set_element_size(view.addressing().format.bytes());
                touch_texels(level, mask, view, &coordinates, mip_or_sample, recorder);
                Some(&view.addressing().region)
            }
            (Descriptor::Buffer(view), NamedElements::Typed { coordinates: [index, ..], .. }) => {
                let (_, format, _) = self.typed_buffer()?;
                recorder.set_element_size(format.bytes());
                touch_elements(level, mask, view, index, format.bytes(), element_count(view, format), recorder);
                Some(view.region())
            }
            (Descriptor::Buffer(view), NamedElements::Raw { address, size, mut components }) => {
                recorder.set_element_size(size.min(4));
                let addressing = BufferAddressing::new(view, address, size);
                while components != 0 {
                    let first = components.trailing_zeros();
                    let end = first + (components >> first).trailing_ones();
                    touch_components(level, mask, view, &addressing, [first, end], recorder);
                    components &= u8::MAX << end;
                }
                Some(view.region())
            }
            _ => None,
        }
    }
}

impl BufferView {
    /// Adds the word at `offset`, if it is in view.
    pub fn touch_word(&self, offset: u32, recorder: &mut TouchRecorder) {
        let start = self.region().memory_offset() + u64::from(offset);
        if u64::from(offset) + 4 <= self.region().len() {
            recorder.add(0, start..start + 4);
        }
    }
}

/// Adds `len` bytes from the offset of each of some lanes of a group.
#[inline(always)]
fn add_lanes<S: Simd>(
    recorder: &mut TouchRecorder,
    region: &Region,
    (group, lanes): (usize, u16),
    offsets: U32<S>,
    len: u32,
) {
    let each = offsets.to_array();
    let start = |lane: usize| region.memory_offset() + u64::from(each[lane % GROUP]);
    let are_consecutive = offsets.eq(offsets.simd().lane_index() * len + each[0]).bits() & lanes == u16::MAX;
    if are_consecutive && !recorder.logs_groups() {
        return recorder.add(group * GROUP, start(0)..start(GROUP - 1) + u64::from(len));
    }
    for lane in set_lanes(lanes) {
        recorder.add(group * GROUP + lane, start(lane)..start(lane) + u64::from(len));
    }
}

#[kernel]
fn touch_texels<S: Simd>(
    s: S,
    mask: &[u16],
    view: &TextureView,
    coordinates: &[Input; 3],
    mip_or_sample: Input,
    recorder: &mut TouchRecorder,
) {
    let addressing = view.addressing();
    let len = addressing.bytes;
    for (group, &active) in mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
        let texels = LaneTexels::named(s, view, coordinates, mip_or_sample, group, active);
        if addressing.is_gatherable() {
            add_lanes(recorder, &addressing.region, (group, texels.valid), texels.offsets(s, addressing), len);
            continue;
        }
        for lane in set_lanes(texels.valid) {
            let start = addressing.region.memory_offset() + texels.offset_of(addressing, lane) as u64;
            recorder.add(group * GROUP + lane, start..start + u64::from(len));
        }
    }
}

#[kernel]
fn touch_elements<S: Simd>(
    s: S,
    mask: &[u16],
    view: &BufferView,
    index: Input,
    size: u32,
    count: u32,
    recorder: &mut TouchRecorder,
) {
    for (group, &active) in mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
        let index = index.group(s, group);
        add_lanes(recorder, view.region(), (group, active & index.lt(count).bits()), index * size, size);
    }
}

/// Adds the components from `first` to before `end`.
#[kernel]
fn touch_components<S: Simd>(
    s: S,
    mask: &[u16],
    view: &BufferView,
    addressing: &BufferAddressing,
    components: [u32; 2],
    recorder: &mut TouchRecorder,
) {
    let [first, end] = components;
    for (group, &active) in mask.iter().enumerate().filter(|&(_, &active)| active != 0) {
        let (start, room) = addressing.group(s, group);
        let mut left = active;
        // Near the view's end, a lane has fewer of them.
        for last in (first..end).rev() {
            let lanes = left & addressing.holds(room, last as usize).bits();
            let len = (last + 1 - first) * addressing.size;
            add_lanes(recorder, view.region(), (group, lanes), start + first * addressing.size, len);
            left &= !lanes;
            if left == 0 {
                break;
            }
        }
    }
}
