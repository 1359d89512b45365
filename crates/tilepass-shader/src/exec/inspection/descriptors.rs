//! Checks which descriptors threads take, what those are, and whether accesses stay inside them.

use tilepass_lanes::{GROUP, GROUPS, LaneMask, Simd, active_groups, kernel, set_lanes};
use tilepass_texture::{BufferLayout, BufferView, Descriptor, Format, Input, ViewDimension, ViewKind};

use crate::exec::access::find;
use crate::exec::arithmetic::lanes_equal;
use crate::exec::machine::Machine;
use crate::fault::{IndexSpan, IndexUse};
use crate::ir::Addressed;
use crate::lane_sets::{NO_LANES, and, lanes, or, without};
use crate::program::{Operand, RuntimeCall};
use crate::{
    Binding, Boundary, FaultKind, InputSlot, RangeSource, ResourceKind, ShaderFault, ThreadName, ThreadSlot, ViewSort,
};

/// A root CBV is cut to this size, so one that has it may lie in a longer resource.
const CONSTANT_BUFFER_BYTES: u32 = 1 << 16;

impl Machine<'_> {
    /// Visits each value that `index` has in the lanes of `mask`, with the lanes that have it.
    #[inline]
    pub(super) fn for_each_index(
        &mut self,
        index: Operand,
        mut mask: LaneMask,
        mut visit: impl FnMut(&mut Self, u32, LaneMask),
    ) {
        while let Some(leader) = first_lane(&mask) {
            let input = self.input(index);
            let value = input.lane(leader);
            let alike =
                if matches!(input, Input::Uniform(_)) { mask } else { lanes_equal(self.level, input, value, &mask) };
            visit(self, value, alike);
            mask = without(mask, alike);
        }
    }

    fn source_of(&self, range: usize) -> RangeSource {
        self.bound.shader().range_sources()[range]
    }

    pub(super) fn check_view(
        &mut self,
        range: usize,
        declared: ViewSort,
        writes: bool,
        call: &RuntimeCall,
        mask: LaneMask,
    ) {
        self.clear_results(call);
        let binding = &self.bound.bindings[range];
        self.for_each_index(call.args[0], mask, |machine, index, alike| {
            if let Binding::Array(array) = binding
                && index >= array.room_in_heap()
            {
                let kind =
                    FaultKind::OutOfBounds { boundary: Boundary::Heap, writes, at: 0, size: array.room_in_heap() };
                return machine.found_outside(call, 0, alike, kind, None, |_, _| index);
            }
            let descriptor = find(machine.bound, range, index);
            let Some(found) = sort_of(&descriptor).filter(|&found| !suits(declared, found, machine.source_of(range)))
            else {
                return;
            };
            machine.inspector.wrong_views.insert((range, index));
            for lane in lanes(and(alike, machine.frame.live)) {
                machine.report(FaultKind::WrongView { range, declared, found }, call, lane, descriptor.resource());
            }
        });
    }

    pub(super) fn check_index(&mut self, range: usize, number: u32, call: &RuntimeCall, live: LaneMask) {
        let Some(leader) = first_lane(&live) else { return };
        let index = self.input(call.args[0]);
        let is_first_round = self.input(call.args[1]).lane(leader) != 0;
        let all_agree = lanes_equal(self.level, index, index.lane(leader), &live) == live;
        if self.bound.shader().reflection().flags.knows_of_waves {
            for wave in (0..GROUPS).filter(|_| !all_agree) {
                self.compare_indices(range, call, set_lanes(live[wave]).map(|lane| wave * GROUP + lane));
            }
        } else if matches!(self.thread(leader), ThreadName::Compute { .. }) {
            if !all_agree || is_first_round {
                self.compare_within_groups(range, is_first_round.then_some(number), call, live);
            }
        } else if !all_agree {
            self.compare_indices(range, call, lanes(live));
        } else if is_first_round {
            self.compare_with_other_batches(range, number, call, leader);
        }
    }

    fn index_use(&self, range: usize, call: &RuntimeCall, lane: usize) -> IndexUse {
        let index = self.input(call.args[0]).lane(lane);
        IndexUse { index, thread: self.thread(lane), resource: find(self.bound, range, index).resource() }
    }

    fn index_fault(&self, range: usize, call: &RuntimeCall, own: IndexUse, other: IndexUse) -> ShaderFault {
        IndexSpan { range, source: call.source, lowest: own.min(other), highest: own.max(other) }
            .fault(self.invocation.environment.work)
    }

    /// Reports the first of `lanes` whose index is not that of the one before.
    fn compare_indices(&mut self, range: usize, call: &RuntimeCall, mut lanes: impl Iterator<Item = usize>) {
        let index = self.input(call.args[0]);
        if let Some(first) = lanes.next()
            && let Some(other) = lanes.find(|&lane| index.lane(lane) != index.lane(first))
        {
            let fault =
                self.index_fault(range, call, self.index_use(range, call, other), self.index_use(range, call, first));
            self.inspector.found.add(fault);
        }
    }

    /// With the monitor's `number`, also compares with the other batches of a large group.
    fn compare_within_groups(&mut self, range: usize, number: Option<u32>, call: &RuntimeCall, mut live: LaneMask) {
        while let Some(leader) = first_lane(&live) {
            let ThreadName::Compute { group, .. } = self.thread(leader) else { return };
            let members = self.lanes_of_group(group, live);
            self.compare_indices(range, call, lanes(members));
            if let Some(number) = number.filter(|_| self.inspector.groups.spans_batches()) {
                let own = self.index_use(range, call, leader);
                let first = *self.inspector.group_indices.entry((number, group)).or_insert(own);
                if first.index != own.index {
                    self.inspector.found.add(self.index_fault(range, call, own, first));
                }
            }
            live = without(live, members);
        }
    }

    fn lanes_of_group(&self, group: [u32; 3], among: LaneMask) -> LaneMask {
        let slots = &self.bound.shader().reflection().input_slots;
        (0..3).fold(among, |lanes, axis| match slots.binary_search(&InputSlot::Thread(ThreadSlot::GroupId { axis })) {
            Ok(row) => lanes_equal(self.level, Input::Lanes(&self.frame.rows[row]), group[usize::from(axis)], &lanes),
            Err(_) => lanes,
        })
    }

    /// Keeps the extremes of the draw, which do not depend on the order of its batches.
    fn compare_with_other_batches(&mut self, range: usize, number: u32, call: &RuntimeCall, lane: usize) {
        let own = self.index_use(range, call, lane);
        let mut shared = self.bound.shared_faults();
        let key = (self.invocation.environment.work, number);
        let known =
            shared.indices.entry(key).or_insert(IndexSpan { range, source: call.source, lowest: own, highest: own });
        known.lowest = known.lowest.min(own);
        if own.index > known.highest.index || (own.index == known.highest.index && own < known.highest) {
            known.highest = own;
        }
    }

    pub(super) fn check_buffer_bounds(
        &mut self,
        range: usize,
        addressed: Addressed,
        components: u8,
        writes: bool,
        call: &RuntimeCall,
        mask: LaneMask,
    ) {
        self.clear_results(call);
        self.for_each_index(call.args[0], mask, |machine, index, alike| {
            let Descriptor::Buffer(view) = &*find(machine.bound, range, index) else { return };
            let Some(extent) = BufferExtent::of(view, addressed) else { return };
            let address = [call.args[1], call.args[2]];
            let last = components.checked_ilog2().unwrap_or(0);
            if extent.lanes_outside(machine, address, last, &alike) == NO_LANES {
                return;
            }
            let is_root = machine.source_of(range) == RangeSource::RootDescriptor;
            if is_root && view.kind() == ViewKind::ConstantBuffer && extent.bytes == CONSTANT_BUFFER_BYTES {
                return;
            }
            let boundary = if is_root { Boundary::RootDescriptor } else { Boundary::StaticView };
            let kind = FaultKind::OutOfBounds { boundary, writes, at: 0, size: extent.bytes };
            for component in set_lanes(components.into()) {
                let outside = extent.lanes_outside(machine, address, component as u32, &alike);
                let at = |machine: &Self, lane| {
                    extent.offset(address.map(|part| machine.input(part).lane(lane)), component as u32)
                };
                machine.found_outside(call, component, outside, kind, Some(view.resource()), at);
            }
        });
    }

    pub(super) fn check_stored(&mut self, range: usize, addressed: Addressed, call: &RuntimeCall, live: LaneMask) {
        let blames = &call.args[4..];
        let blamed = blames.iter().fold(NO_LANES, |all, &blame| or(all, self.lanes_where(blame, live)));
        self.for_each_index(call.args[0], blamed, |machine, index, alike| {
            let descriptor = find(machine.bound, range, index);
            for (channel, &blame) in blames.iter().enumerate() {
                let landing = machine.lanes_that_land(&descriptor, addressed, &call.args[1..4], channel, alike);
                machine.report_blames(call, blame, landing, None, descriptor.resource());
            }
        });
    }

    /// A store that is out of bounds, or to a channel that the format lacks, changes nothing.
    fn lanes_that_land(
        &self,
        to: &Descriptor,
        addressed: Addressed,
        address: &[Operand],
        channel: usize,
        mask: LaneMask,
    ) -> LaneMask {
        let lacks_channel = |format: Format| format.channel_mask() >> channel & 1 == 0;
        match to {
            Descriptor::Buffer(view) => match (view.layout(), BufferExtent::of(view, addressed)) {
                (BufferLayout::Typed { format, .. }, _) if lacks_channel(format) => NO_LANES,
                (_, Some(extent)) => {
                    without(mask, extent.lanes_outside(self, [address[0], address[1]], channel as u32, &mask))
                }
                (_, None) => NO_LANES,
            },
            Descriptor::Texture(view) if !lacks_channel(view.desc().format) => {
                let axes = address.iter().zip(to.dimensions(0));
                axes.fold(mask, |inside, (&part, size)| lanes_below(self.level, self.input(part), size.max(1), &inside))
            }
            _ => NO_LANES,
        }
    }
}

#[inline]
fn first_lane(mask: &LaneMask) -> Option<usize> {
    let group = set_lanes(active_groups(mask)).next()?;
    Some(group * GROUP + mask[group].trailing_zeros() as usize)
}

/// The lanes of `mask` in which `value` is less than `end`.
#[kernel]
pub fn lanes_below<S: Simd>(s: S, value: Input, end: u32, mask: &LaneMask) -> LaneMask {
    let mut below = NO_LANES;
    for group in set_lanes(active_groups(mask)) {
        below[group] = value.group(s, group).lt(end).bits() & mask[group];
    }
    below
}

/// A buffer view, as one instruction addresses it.
#[derive(Clone, Copy)]
struct BufferExtent {
    /// As far as 32-bit offsets reach.
    bytes: u32,
    stride: u32,
    /// The bytes that each component needs, and those from one component to the next.
    size: u32,
    step: u32,
}

impl BufferExtent {
    /// `None` for a typed access to a view that has no format.
    fn of(view: &BufferView, addressed: Addressed) -> Option<Self> {
        let bytes = view.region().len().min(u32::MAX.into()) as u32;
        match (addressed, view.layout()) {
            (Addressed::Bytes { stride, size }, _) => {
                Some(Self { bytes, stride: stride.into(), size: size.into(), step: size.into() })
            }
            (_, BufferLayout::Typed { format, .. }) => Some(Self { bytes, stride: format.bytes(), size: 1, step: 0 }),
            _ => None,
        }
    }

    fn offset(self, [element, offset]: [u32; 2], component: u32) -> u32 {
        element.saturating_mul(self.stride).saturating_add(offset).saturating_add(component * self.step)
    }

    fn lanes_outside(self, machine: &Machine, address: [Operand; 2], component: u32, mask: &LaneMask) -> LaneMask {
        // The low bits of an offset are dropped.
        let needed = component * self.step + self.size;
        let Some(last) = self.bytes.checked_sub(needed).map(|last| last | (self.size - 1)) else { return *mask };
        match address.map(|part| machine.input(part)) {
            [Input::Uniform(element), Input::Uniform(offset)] if self.offset([element, offset], 0) <= last => NO_LANES,
            [element, offset] => lanes_past(machine.level, element, offset, self.stride, last, mask),
        }
    }
}

/// The lanes of `mask` in which `element * stride + offset`, without wrapping, is greater than `last`.
#[kernel]
fn lanes_past<S: Simd>(s: S, element: Input, offset: Input, stride: u32, last: u32, mask: &LaneMask) -> LaneMask {
    let last_element = last.checked_div(stride).unwrap_or(u32::MAX);
    let mut past = NO_LANES;
    for group in set_lanes(active_groups(mask)) {
        let element = element.group(s, group);
        let is_inside = element.le(last_element) & offset.group(s, group).le(s.u32(last) - element * stride);
        past[group] = !is_inside.bits() & mask[group];
    }
    past
}

/// `None` for a null descriptor or a sampler. An array is given as one texture, as either may stand for the other.
fn sort_of(descriptor: &Descriptor) -> Option<ViewSort> {
    let shape = match descriptor {
        Descriptor::Buffer(view) => match view.layout() {
            BufferLayout::Raw => ResourceKind::RawBuffer,
            BufferLayout::Structured { stride } => ResourceKind::StructuredBuffer { stride },
            BufferLayout::Typed { .. } => ResourceKind::TypedBuffer,
        },
        Descriptor::Texture(view) => match view.desc().dimension {
            ViewDimension::Texture1D => ResourceKind::Texture1D,
            ViewDimension::Texture2D if descriptor.sample_count() > 1 => ResourceKind::Texture2DMs,
            ViewDimension::Texture2D => ResourceKind::Texture2D,
            ViewDimension::Texture3D => ResourceKind::Texture3D,
            ViewDimension::TextureCube => ResourceKind::TextureCube,
        },
        Descriptor::Null | Descriptor::Sampler(_) => return None,
    };
    Some(match descriptor.view_kind()? {
        ViewKind::ConstantBuffer => ViewSort::Constants,
        ViewKind::ShaderResource => ViewSort::Srv(shape),
        ViewKind::UnorderedAccess => ViewSort::Uav(shape),
    })
}

fn suits(declared: ViewSort, found: ViewSort, source: RangeSource) -> bool {
    use ResourceKind::*;
    let (declared, found) = match (declared, found) {
        (ViewSort::Srv(declared), ViewSort::Srv(found)) => (declared, found),
        (ViewSort::Uav(declared), ViewSort::Uav(found)) => (declared, found),
        _ => return declared == found,
    };
    let is_buffer = |kind| matches!(kind, TypedBuffer | RawBuffer | StructuredBuffer { .. });
    match (declared, found) {
        _ if declared == found => true,
        (Texture1DArray, Texture1D) | (TextureCubeArray, TextureCube) | (Texture2DMsArray, Texture2DMs) => true,
        // A texture of one sample has a multisampled view too.
        (Texture2DArray | Texture2DMs | Texture2DMsArray, Texture2D) => true,
        _ if is_buffer(declared) && is_buffer(found) => false,
        // A rule of Direct3D names the wrong dimension of a static descriptor.
        _ => matches!(source, RangeSource::StaticDescriptors { .. }),
    }
}
