//! A device with a list open, and the means to say a frame in few words.

mod draw;
mod pass;
mod resources;

use std::collections::HashMap;

pub use tilepass::report::{Kind, Report, Severity};
pub use tilepass::*;

pub use self::draw::*;
pub use self::pass::*;
pub use self::resources::*;

/// No multiple of a tile or a block.
pub const WHOLE: Rect = Rect::sized(100, 60);
pub const LEFT: Rect = Rect::sized(41, 60);
pub const PATCH: Rect = Rect::new(30, 10, 70, 35);
/// One 32-bit sample of each pixel.
pub const BYTES: u64 = 100 * 60 * 4;
pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GLASS: [f32; 4] = [0.0, 0.0, 1.0, 0.5];

pub struct Gpu {
    pub device: Device,
    pub list: CommandList,
    pub queue: CommandQueue,
    allocator: CommandAllocator,
    pub busy_allocators: Vec<CommandAllocator>,
    pub root: RootSignature,
    /// By heap type, each with the number of descriptors in use.
    heaps: HashMap<u32, (DescriptorHeap, u32)>,
    pipelines: HashMap<String, PipelineState>,
    /// They live until the run ends, whatever a test drops.
    resources: Vec<Resource>,
    bound: Bound,
    shader_suffix: &'static str,
}

impl Gpu {
    pub fn new(undefined: Undefined, shader_suffix: &'static str) -> Gpu {
        let mut desc = DeviceDesc::default().with_check(Check::All);
        desc.undefined = Some(undefined);
        Gpu::on(&desc, shader_suffix)
    }

    /// A device that checks all, with `change` made to its description.
    pub fn with(change: impl FnOnce(&mut DeviceDesc)) -> Gpu {
        let mut desc = DeviceDesc::default().with_check(Check::All);
        change(&mut desc);
        Gpu::on(&desc, "dxbc")
    }

    pub fn on(desc: &DeviceDesc, shader_suffix: &'static str) -> Gpu {
        let device = Device::new(desc).unwrap();
        device.info_queue().set_muted(true);
        let allocator = device.create_command_allocator(CommandListType::Direct).unwrap();
        let heap = |kind: DescriptorHeapType| {
            let desc = DescriptorHeapDesc { kind, count: 256, shader_visible: kind == DescriptorHeapType::CbvSrvUav };
            (kind as u32, (device.create_descriptor_heap(&desc).unwrap().named("views"), 0))
        };
        Gpu {
            list: device.create_command_list(CommandListType::Direct, &allocator, None).unwrap(),
            queue: device.create_command_queue(CommandListType::Direct).unwrap(),
            root: root_signature(&device, Volatility::empty()),
            heaps: [DescriptorHeapType::CbvSrvUav, DescriptorHeapType::Rtv, DescriptorHeapType::Dsv].map(heap).into(),
            pipelines: HashMap::new(),
            resources: Vec::new(),
            bound: Bound::default(),
            allocator,
            busy_allocators: Vec::new(),
            shader_suffix,
            device,
        }
    }

    /// Runs what has been recorded, and opens the list again.
    pub fn submit(&mut self) {
        self.list.close().unwrap_or_else(|error| panic!("{error}"));
        self.queue.execute_command_lists(&[&self.list]);
        self.queue.wait_until_idle().unwrap();
        self.allocator.reset().unwrap();
        self.list.reset(&self.allocator, None).unwrap();
    }

    /// Submits what has been recorded to a queue, waits for nothing, and opens another list.
    pub fn start_on(&mut self, queue: &CommandQueue) {
        self.list.close().unwrap_or_else(|error| panic!("{error}"));
        queue.execute_command_lists(&[&self.list]);
        let allocator = self.device.create_command_allocator(CommandListType::Direct).unwrap();
        self.allocator.set_name("submitted");
        self.list = self.device.create_command_list(CommandListType::Direct, &allocator, None).unwrap();
        self.busy_allocators.push(std::mem::replace(&mut self.allocator, allocator));
    }

    /// The report after all has run and every resource is released.
    pub fn finish(mut self) -> Report {
        self.submit();
        self.resources.clear();
        self.device.report()
    }
}

pub fn report_of(frame: impl Fn(&mut Gpu)) -> Report {
    let [dxbc, dxil] = ["dxbc", "dxil"].map(|suffix| {
        let mut gpu = Gpu::new(Undefined::Poison, suffix);
        frame(&mut gpu);
        gpu.finish()
    });
    assert_eq!((faults(&dxbc), advice(&dxbc)), (faults(&dxil), advice(&dxil)), "DXBC and DXIL differ");
    dxbc
}

/// Each error and warning, as `error blend scene begin-discard 1000 [30, 10, 70, 35]`.
pub fn faults(report: &Report) -> Vec<String> {
    let summary = |finding: &report::Finding| {
        let (Some(how), Some(resource), Some(count)) = (finding.how, &finding.resource, finding.count) else {
            return finding.to_string();
        };
        let origin = finding.origin.as_ref().map_or(finding.kind.word(), |origin| origin.kind.word());
        let bounds =
            finding.rect.map_or_else(|| format!("{:?}", finding.byte_range.unwrap()), |rect| format!("{rect:?}"));
        format!("{} {how} {resource} {origin} {count} {bounds}", finding.severity)
    };
    report.findings.iter().filter(|finding| finding.severity != Severity::Advice).map(summary).collect()
}

/// Each piece of advice on traffic, as `wasted-store depth 24000 x1`, in the order of the alphabet.
pub fn advice(report: &Report) -> Vec<String> {
    let advice =
        report.findings.iter().filter(|finding| finding.severity == Severity::Advice && finding.bytes.is_some());
    let summary = |f: &report::Finding| {
        format!("{} {} {} x{}", f.kind, f.resource.as_ref().unwrap(), f.bytes.unwrap(), f.occurrences)
    };
    let mut summaries: Vec<String> = advice.map(summary).collect();
    summaries.sort();
    summaries
}

#[track_caller]
pub fn assert_faults(wanted: &[&str], frame: impl Fn(&mut Gpu)) {
    let report = report_of(frame);
    assert_eq!(faults(&report), wanted, "{report}");
}
