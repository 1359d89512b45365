//! Races, and the barriers that order nothing.

mod commands;
mod groups;
mod host;
mod model;
mod queues;
mod wasted;

use crate::kit::*;

const fn scope(sync: BarrierSync, access: BarrierAccess) -> BarrierScope {
    BarrierScope { sync, access }
}

const COMPUTED: BarrierScope = scope(BarrierSync::COMPUTE_SHADING, BarrierAccess::UNORDERED_ACCESS);
const SHADED: BarrierScope = scope(BarrierSync::PIXEL_SHADING, BarrierAccess::UNORDERED_ACCESS);
const COPIED_TO: BarrierScope = scope(BarrierSync::COPY, BarrierAccess::COPY_DEST);
const EVERYTHING: BarrierScope = scope(BarrierSync::ALL, BarrierAccess::empty());
const SIMULTANEOUS: ResourceDesc =
    COLOR.with_flags(ResourceFlags::ALLOW_RENDER_TARGET.union(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS));

/// The commands of races.hlsl. None records a barrier.
impl Gpu {
    fn run_groups(&mut self, shader: &'static str, buffer: &Thing, [first, value]: [i32; 2], groups: u32) {
        self.set_compute_shader(&Draw { shift: [first, value], ..fill(WHOLE) }, shader);
        self.list.set_root_unordered_access_view(BindPoint::Compute, DESTINATION, buffer.resource.gpu_address());
        self.list.dispatch([groups, 1, 1]);
    }

    pub(crate) fn store(&mut self, buffer: &Thing, first: i32, value: i32) {
        self.run_groups("cs_store_words", buffer, [first, value], 1);
    }

    fn load(&mut self, buffer: &Thing, first: i32) {
        self.run_groups("cs_load_words", buffer, [first, 0], 1);
    }

    fn count(&mut self, buffer: &Thing, first: i32) {
        self.run_groups("cs_count_words", buffer, [first, 0], 1);
    }

    fn draw_words(&mut self, pixel_shader: &'static str, screen: &Thing, buffer: &Thing, shift: [i32; 2]) {
        let call = |list: &mut CommandList| {
            list.set_root_unordered_access_view(BindPoint::Graphics, DESTINATION, buffer.resource.gpu_address());
            list.draw(0..4, 0..1);
        };
        self.implicit_pass(screen, None, &[Draw { pixel_shader, shift, call: Some(&call), ..fill(Rect::sized(4, 1)) }]);
    }

    fn uav_barrier(&mut self, buffer: Option<&Thing>) {
        self.list.resource_barrier(&[ResourceBarrier::Uav(buffer.map(|buffer| &buffer.resource))]);
    }

    /// A global one, if there is no buffer.
    fn barrier(&mut self, buffer: Option<&Thing>, before: BarrierScope, after: BarrierScope) {
        self.list.enhanced_barrier(&[match buffer {
            Some(buffer) => EnhancedBarrier::Buffer { resource: &buffer.resource, before, after },
            None => EnhancedBarrier::Global { before, after },
        }]);
    }

    fn new_queue(&self, name: &str) -> CommandQueue {
        self.device.create_command_queue(CommandListType::Direct).unwrap().named(name)
    }

    /// A fence that reaches 1 when the queue's work so far has ended.
    fn fence_after(&self, queue: &CommandQueue) -> Fence {
        let fence = self.device.create_fence(0).unwrap();
        queue.signal(&fence, 1).unwrap();
        fence
    }
}

/// The faults of a frame, as in [`faults`], with a rule as its ID. The frame gets a buffer named `words`.
fn found(frame: impl Fn(&mut Gpu, &Thing)) -> Vec<String> {
    let mut report = report_of(|gpu| {
        let words = gpu.make("words", BUFFER);
        frame(gpu, &words);
    });
    let rules: Vec<_> = report.findings.extract_if(.., |finding| finding.id.is_some()).collect();
    rules.iter().map(|rule| rule.id.unwrap().to_string()).chain(faults(&report)).collect()
}

const NOTHING: [&str; 0] = [];
