//! A checked device with one list open, and short ways to make what a case needs.

pub use crate::shaders::*;
pub use tilepass::{BindPoint::*, DescriptorHeapType::*, Format::*, ResourceStates as S, *};

pub const SIZE: u32 = 16;
pub const RGBA: Format = R8G8B8A8Unorm;
pub const DEPTH: Format = D24UnormS8Uint;
pub const CLEAR: BeginningAccess = BeginningAccess::Clear(ClearValue { color: [0.0; 4], depth: 1.0, stencil: 0 });
pub const LOAD: BeginningAccess = BeginningAccess::Preserve;
pub const STORE: EndingAccess = EndingAccess::Preserve;
pub const PLAIN: RenderPassFlags = RenderPassFlags::empty();
pub const SUSPENDING: RenderPassFlags = RenderPassFlags::SUSPENDING_PASS;
pub const RESUMING: RenderPassFlags = RenderPassFlags::RESUMING_PASS;

/// Declares two tests for each row: the program breaks the rule if `bad` is true, and keeps every rule if not.
macro_rules! cases {
    ($($rule:ident $id:literal |$gpu:ident, $bad:ident| $body:expr;)*) => {
        pub const COVERED: &[Rule] = &[$(Rule::$rule),*];

        $(#[allow(non_snake_case)]
        mod $rule {
            use super::*;

            fn program($gpu: &mut Gpu, $bad: bool) {
                _ = $body;
            }

            #[test]
            fn is_reported() {
                let messages = Gpu::run(|gpu| program(gpu, true));
                assert!(messages.iter().any(|message| (message.rule, message.id) == (Some(Rule::$rule), $id)), "{messages:#?}");
            }

            #[test]
            fn is_kept() {
                assert_eq!(Gpu::run(|gpu| program(gpu, false)), []);
            }
        })*
    };
}

pub fn pick<T>(bad: bool, wrong: T, right: T) -> T {
    if bad { wrong } else { right }
}

pub fn rules_broken(program: impl FnOnce(&mut Gpu)) -> Vec<Rule> {
    Gpu::run(program).iter().filter_map(|message| message.rule).collect()
}

/// Asserts that there is a message which has the words, and that all are of the rule.
#[track_caller]
pub fn assert_only(messages: &[Message], rule: Rule, words: &str) {
    let has_words = messages.iter().any(|message| message.description.contains(words));
    assert!(has_words && messages.iter().all(|message| message.rule == Some(rule)), "{words:?}: {messages:#?}");
}

pub fn target_desc(format: Format) -> ResourceDesc {
    let flags = if format.is_depth() { ResourceFlags::ALLOW_DEPTH_STENCIL } else { ResourceFlags::ALLOW_RENDER_TARGET };
    ResourceDesc::texture_2d(format, SIZE, SIZE).with_flags(flags)
}

fn white_triangle() -> GraphicsPipelineDesc<'static> {
    let target_formats = vec![RGBA];
    GraphicsPipelineDesc { vertex_shader: VS_TRIANGLE, pixel_shader: PS_WHITE, target_formats, ..Default::default() }
}

pub struct Gpu {
    pub device: Device,
    pub queue: CommandQueue,
    pub list: CommandList,
    pub allocator: CommandAllocator,
    pub root_signature: RootSignature,
    /// By type.
    pub heaps: [DescriptorHeap; 4],
    used: u32,
    closed: Vec<CommandList>,
    kept: Vec<Box<dyn std::any::Any>>,
}

impl Gpu {
    pub fn new(check: Check) -> Gpu {
        let mut desc = DeviceDesc::default().with_check(check);
        desc.memory_limit = 64 << 20;
        desc.render.instruction_limit = 1 << 16;
        let device = Device::new(&desc).unwrap();
        device.info_queue().set_muted(true);
        let heap = |kind, shader_visible| {
            device.create_descriptor_heap(&DescriptorHeapDesc { kind, count: 32, shader_visible }).unwrap()
        };
        let allocator = device.create_command_allocator(CommandListType::Direct).unwrap();
        Gpu {
            queue: device.create_command_queue(CommandListType::Direct).unwrap(),
            list: device.create_command_list(CommandListType::Direct, &allocator, None).unwrap(),
            root_signature: device.create_root_signature(&root_signature()).unwrap(),
            heaps: [heap(CbvSrvUav, true), heap(Sampler, true), heap(Rtv, false), heap(Dsv, false)],
            used: 0,
            closed: Vec::new(),
            kept: Vec::new(),
            allocator,
            device,
        }
    }

    /// Runs the program and what it leaves recorded, and gives the messages.
    pub fn run(program: impl FnOnce(&mut Gpu)) -> Vec<Message> {
        Gpu::run_with(Check::Rules, program)
    }

    pub fn run_with(check: Check, program: impl FnOnce(&mut Gpu)) -> Vec<Message> {
        let mut gpu = Gpu::new(check);
        program(&mut gpu);
        gpu.submit();
        gpu.device.info_queue().messages()
    }

    pub fn keep<T: Clone + 'static>(&mut self, object: T) -> T {
        self.kept.push(Box::new(object.clone()));
        object
    }

    pub fn new_list(&mut self, kind: CommandListType) -> CommandList {
        let allocator = self.keep(self.device.create_command_allocator(kind).unwrap());
        self.device.create_command_list(kind, &allocator, None).unwrap()
    }

    /// Goes on in a new list of the same submission.
    pub fn next_list(&mut self) {
        if self.device.removed_reason().is_none() {
            let next = self.new_list(self.queue.kind());
            let mut last = std::mem::replace(&mut self.list, next);
            self.closed.extend(last.close().map(|()| last));
        }
    }

    pub fn submit(&mut self) {
        self.next_list();
        self.queue.execute_command_lists(&std::mem::take(&mut self.closed).iter().collect::<Vec<_>>());
        _ = self.queue.wait_until_idle();
    }

    /// Goes on with a queue and a list of this type.
    pub fn switch_to(&mut self, kind: CommandListType) {
        self.submit();
        (self.queue, self.list) = (self.device.create_command_queue(kind).unwrap(), self.new_list(kind));
    }

    pub fn try_resource(&self, desc: ResourceDesc) -> Result<Resource> {
        self.device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, S::COMMON)
    }

    pub fn on_heap(&mut self, heap: HeapType, desc: ResourceDesc, initial: impl Into<InitialState>) -> Resource {
        self.keep(self.device.create_committed_resource(heap, HeapFlags::empty(), &desc, initial).unwrap())
    }

    pub fn resource(&mut self, desc: ResourceDesc, initial: impl Into<InitialState>) -> Resource {
        self.on_heap(HeapType::Default, desc, initial)
    }

    pub fn buffer(&mut self) -> Resource {
        self.resource(ResourceDesc::buffer(8192).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS), S::COMMON)
    }

    /// A texture that is no target, in COMMON.
    pub fn texture(&mut self) -> Resource {
        self.resource(ResourceDesc::texture_2d(RGBA, SIZE, SIZE), S::COMMON)
    }

    /// Ready to be rendered to.
    pub fn target(&mut self, format: Format, samples: u32) -> Resource {
        self.resource(
            target_desc(format).with_samples(samples),
            if format.is_depth() { S::DEPTH_WRITE } else { S::RENDER_TARGET },
        )
    }

    /// Two colour targets in the same memory.
    pub fn overlapping_targets(&mut self) -> [Resource; 2] {
        let heap = self.keep(self.device.create_heap(&HeapDesc::new(HeapType::Default, 1 << 16)).unwrap());
        [(); 2].map(|()| {
            self.keep(self.device.create_placed_resource(&heap, 0, &target_desc(RGBA), S::RENDER_TARGET).unwrap())
        })
    }

    pub fn slot(&mut self, kind: DescriptorHeapType) -> CpuDescriptorHandle {
        self.used += 1;
        self.heaps[kind as usize].cpu_handle(self.used)
    }

    pub fn view_as(&mut self, target: &Resource, desc: TargetViewDesc) -> CpuDescriptorHandle {
        let is_depth = target.desc().format.is_depth();
        let slot = self.slot(if is_depth { Dsv } else { Rtv });
        match is_depth {
            true => self.device.create_depth_stencil_view(Some(target), &desc, slot),
            false => self.device.create_render_target_view(Some(target), &desc, slot),
        }
        slot
    }

    pub fn view(&mut self, target: &Resource) -> CpuDescriptorHandle {
        self.view_as(target, TargetViewDesc::default())
    }

    /// The view of a new target.
    pub fn new_view(&mut self, format: Format, samples: u32) -> CpuDescriptorHandle {
        let target = self.target(format, samples);
        self.view(&target)
    }

    pub fn srv(&mut self, resource: &Resource, desc: ViewDesc) {
        self.device.create_shader_resource_view(Some(resource), &desc, self.heaps[0].cpu_handle(0));
    }

    pub fn uav(&mut self, resource: &Resource, desc: ViewDesc) {
        self.device.create_unordered_access_view(Some(resource), None, &desc, self.heaps[0].cpu_handle(0));
    }

    /// Points the table at the descriptor that `srv` and `uav` write.
    pub fn set_table(&mut self) {
        self.list.set_descriptor_heaps(&[&self.heaps[0]]);
        self.list.set_root_descriptor_table(Graphics, TABLE, self.heaps[0].gpu_handle(0));
    }

    pub fn transition(&mut self, resource: &Resource, before: S, after: S) {
        self.list.resource_barrier(&[ResourceBarrier::transition(resource, before, after)]);
    }

    pub fn begin(
        &mut self,
        view: CpuDescriptorHandle,
        beginning: BeginningAccess,
        ending: EndingAccess,
        flags: RenderPassFlags,
    ) {
        self.list.begin_render_pass(&[PassTarget { view, beginning, ending }], None, flags);
    }

    pub fn pass(
        &mut self,
        view: CpuDescriptorHandle,
        beginning: BeginningAccess,
        ending: EndingAccess,
        flags: RenderPassFlags,
    ) {
        self.begin(view, beginning, ending, flags);
        self.list.end_render_pass();
    }

    /// A pipeline of a white triangle on one RGBA target, with changes.
    pub fn try_pipeline(&self, change: impl FnOnce(&mut GraphicsPipelineDesc<'static>)) -> Result<PipelineState> {
        self.try_pipeline_with(Some(&self.root_signature), change)
    }

    pub fn try_pipeline_with(
        &self,
        root_signature: Option<&RootSignature>,
        change: impl FnOnce(&mut GraphicsPipelineDesc<'static>),
    ) -> Result<PipelineState> {
        let mut desc = white_triangle();
        change(&mut desc);
        self.device.create_graphics_pipeline_state(&GraphicsPipelineDesc { root_signature, ..desc })
    }

    /// The same, with what only a pipeline stream has.
    pub fn try_extended(
        &self,
        change: impl FnOnce(&mut GraphicsPipelineDesc<'static>, &mut PipelineExtras<'static>),
    ) -> Result<PipelineState> {
        let (mut desc, mut extras) = (white_triangle(), PipelineExtras::default());
        change(&mut desc, &mut extras);
        let desc = GraphicsPipelineDesc { root_signature: Some(&self.root_signature), ..desc };
        self.device.create_extended_pipeline_state(&desc, &extras)
    }

    /// Sets all that a draw needs but its targets and root arguments.
    pub fn set_up(&mut self, change: impl FnOnce(&mut GraphicsPipelineDesc<'static>)) {
        let pipeline = self.keep(self.try_pipeline(change).unwrap());
        self.list.set_pipeline_state(&pipeline);
        self.list.set_root_signature(Graphics, &self.root_signature);
        self.list.set_primitive_topology(Topology::TriangleList);
        self.list.set_viewports(&[Viewport::new(SIZE, SIZE)]);
        self.list.set_scissor_rects(&[Rect::sized(SIZE, SIZE)]);
    }

    /// Sets all that a draw with this pixel shader needs but its root arguments.
    pub fn set_up_with_target(&mut self, pixel_shader: &'static [u8]) {
        self.set_up(|desc| desc.pixel_shader = pixel_shader);
        let view = self.new_view(RGBA, 1);
        self.list.set_render_targets(&[view], None);
    }

    pub fn set_up_compute(&mut self, shader: &[u8]) {
        let pipeline =
            self.keep(self.device.create_compute_pipeline_state(Some(&self.root_signature), shader).unwrap());
        self.list.set_pipeline_state(&pipeline);
        self.list.set_root_signature(Compute, &self.root_signature);
        let written = self.buffer();
        self.list.set_root_unordered_access_view(Compute, UAV, written.gpu_address());
    }

    pub fn draw(&mut self) {
        self.list.draw(0..3, 0..1);
    }

    /// Runs `meanwhile` while the queue holds the list, which is closed first, and has not run it.
    pub fn while_queued(&mut self, meanwhile: impl FnOnce(&mut Gpu)) {
        let fence = self.device.create_fence(0).unwrap();
        self.list.close().unwrap();
        self.queue.wait(&fence, 1).unwrap();
        self.queue.execute_command_lists(&[&self.list]);
        meanwhile(self);
        fence.signal(1);
        self.queue.wait_until_idle().unwrap();
        self.list = self.new_list(self.queue.kind());
    }
}
