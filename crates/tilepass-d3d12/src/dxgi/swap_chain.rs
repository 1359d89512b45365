use super::display::Display;
use super::window::Window;
use super::{DxgiObject, Factory, none};
use crate::com::*;
use crate::convert::format;
use crate::declarations::*;
use crate::objects::{Child, PrivateData, Queue};
use parking_lot::Mutex;
use std::sync::Arc;
use tilepass::{Breach, Fence, Resource, ResourceDesc, ResourceFlags, Rule, SwapChain};

const DEFAULT_LATENCY: u32 = 3;

pub struct SwapChainObject {
    private_data: PrivateData,
    state: Mutex<State>,
    display: Arc<Display>,
    /// The number of the last frame that has been shown.
    shown: Fence,
    queue: Reference<Child<Queue>>,
    factory: Reference<Factory>,
}

struct State {
    buffers: Buffers,
    presented: u32,
    latency: u32,
    is_fullscreen: bool,
    /// Set whenever a frame has been shown.
    ready_events: Vec<Arc<Event>>,
}

struct Buffers {
    desc: DXGI_SWAP_CHAIN_DESC1,
    chain: SwapChain,
    objects: Vec<Reference<Child<Resource>>>,
}

chains!(SwapChainObject: IDXGISwapChain4_Vtbl);

impl Class for SwapChainObject {
    fn report(&self, method: &'static str, breach: Breach) {
        self.queue.report(method, breach);
    }
}

impl DxgiObject for SwapChainObject {
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn factory(&self) -> Option<&Com<Factory>> {
        Some(&self.factory)
    }
}

/// DXGI's code for a wrong argument is its own.
fn invalid_call(queue: &Child<Queue>, what: String) -> Failure {
    queue.report("IDXGISwapChain", Breach::new(Rule::SwapChain, what));
    Failure::Code(INVALID_CALL)
}

impl Buffers {
    /// A size of 0 is the window's.
    fn new(queue: &Child<Queue>, window: Window, mut desc: DXGI_SWAP_CHAIN_DESC1) -> Outcome<Buffers> {
        if !matches!(desc.SwapEffect, DXGI_SWAP_EFFECT_FLIP_SEQUENTIAL | DXGI_SWAP_EFFECT_FLIP_DISCARD) {
            return Err(invalid_call(queue, format!("the swap effect is {}", desc.SwapEffect)));
        }
        for (side, of_window) in [&mut desc.Width, &mut desc.Height].into_iter().zip(window.size().unwrap_or_default())
        {
            *side = if *side == 0 { of_window.max(8) } else { *side };
        }
        let mut flags = ResourceFlags::ALLOW_RENDER_TARGET;
        flags.set(ResourceFlags::ALLOW_UNORDERED_ACCESS, desc.BufferUsage & DXGI_USAGE_UNORDERED_ACCESS != 0);
        let buffer = ResourceDesc::texture_2d(format(desc.Format)?, desc.Width, desc.Height)
            .with_flags(flags)
            .with_samples(desc.SampleDesc.Count);
        let discards = desc.SwapEffect == DXGI_SWAP_EFFECT_FLIP_DISCARD;
        let chain = queue.device.device.create_swap_chain(&buffer, desc.BufferCount, discards);
        let chain = chain.map_err(|error| {
            if error.rule() == Some(Rule::SwapChain) { Failure::Code(INVALID_CALL) } else { error.into() }
        })?;
        let objects = chain.buffers().iter().map(|buffer| Child::create(&queue.device, buffer.clone())).collect();
        Ok(Buffers { desc, chain, objects })
    }
}

impl SwapChainObject {
    pub unsafe fn new(
        factory: Reference<Factory>,
        queue: Unknown,
        window: HWND,
        desc: DXGI_SWAP_CHAIN_DESC1,
    ) -> Outcome<SwapChainObject> {
        let (queue, window) = (Com::<Child<Queue>>::required(queue, "the queue")?.reference(), Window::new(window));
        let is_waitable = desc.Flags as i32 & DXGI_SWAP_CHAIN_FLAG_FRAME_LATENCY_WAITABLE_OBJECT != 0;
        let (buffers, latency) = (Buffers::new(&queue, window, desc)?, if is_waitable { 1 } else { DEFAULT_LATENCY });
        Ok(SwapChainObject {
            private_data: PrivateData::default(),
            state: Mutex::new(State { buffers, presented: 0, latency, is_fullscreen: false, ready_events: Vec::new() }),
            display: Arc::new(Display::new(window)?),
            shown: queue.device.device.create_fence(0)?,
            queue,
            factory,
        })
    }

    fn desc(&self) -> DXGI_SWAP_CHAIN_DESC1 {
        self.state.lock().buffers.desc
    }
}

impl IDXGIDeviceSubObject for Com<SwapChainObject> {
    unsafe fn GetDevice(&self, iid: *const GUID, out: *mut Unknown) -> Outcome {
        self.queue.query(iid, out).or_else(|_| self.queue.device.query(iid, out))
    }
}

impl IDXGISwapChain for Com<SwapChainObject> {
    unsafe fn Present(&self, _: u32, flags: u32) -> Outcome {
        if flags & DXGI_PRESENT_TEST != 0 {
            return Ok(());
        }
        let mut state = self.state.lock();
        state.presented += 1;
        let (number, latency, display, events) =
            (state.presented, state.latency, self.display.clone(), state.ready_events.clone());
        state.buffers.chain.present(&self.queue.queue, move |frame| {
            display.show(&frame, number);
            events.iter().for_each(|event| event.set());
        })?;
        drop(state);
        self.queue.queue.signal(&self.shown, number.into())?;
        if self.display.is_last(number) {
            self.shown.wait(number.into());
            crate::entry::end_program();
        }
        self.shown.wait(number.saturating_sub(latency).into());
        Ok(())
    }

    unsafe fn GetBuffer(&self, index: u32, iid: *const GUID, out: *mut Unknown) -> Outcome {
        clear(out);
        let buffer = self.state.lock().buffers.objects.get(index as usize).map(|buffer| buffer.reference());
        buffer.ok_or_else(|| invalid_call(&self.queue, format!("there is no buffer {index}")))?.query(iid, out)
    }

    /// The window stays as it is.
    unsafe fn SetFullscreenState(&self, is_fullscreen: BOOL, _: Unknown) -> Outcome {
        self.state.lock().is_fullscreen = truth(is_fullscreen);
        Ok(())
    }

    unsafe fn GetFullscreenState(&self, is_fullscreen: *mut BOOL, output: *mut Unknown) -> Outcome {
        give(is_fullscreen, self.state.lock().is_fullscreen.into());
        clear(output);
        Ok(())
    }

    unsafe fn GetDesc(&self, out: *mut DXGI_SWAP_CHAIN_DESC) -> Outcome {
        let DXGI_SWAP_CHAIN_DESC1 {
            Width,
            Height,
            Format,
            SampleDesc,
            BufferUsage,
            BufferCount,
            SwapEffect,
            Flags,
            ..
        } = self.desc();
        let BufferDesc = DXGI_MODE_DESC { Width, Height, Format, ..Default::default() };
        let (OutputWindow, Windowed) = (self.display.window.handle(), (!self.state.lock().is_fullscreen).into());
        let desc = DXGI_SWAP_CHAIN_DESC {
            BufferDesc,
            SampleDesc,
            BufferUsage,
            BufferCount,
            OutputWindow,
            Windowed,
            SwapEffect,
            Flags,
        };
        output(out, "the description").map(|out| *out = desc)
    }

    unsafe fn ResizeBuffers(&self, count: u32, Width: u32, Height: u32, format: DXGI_FORMAT, Flags: u32) -> Outcome {
        if self.state.lock().buffers.objects.iter().any(|buffer| buffer.is_shared()) {
            return Err(invalid_call(&self.queue, "the buffers are resized while the program holds one".into()));
        }
        let old = self.desc();
        let (BufferCount, Format) =
            (if count == 0 { old.BufferCount } else { count }, if format == 0 { old.Format } else { format });
        let buffers = Buffers::new(
            &self.queue,
            self.display.window,
            DXGI_SWAP_CHAIN_DESC1 { BufferCount, Width, Height, Format, Flags, ..old },
        )?;
        self.state.lock().buffers = buffers;
        Ok(())
    }

    unsafe fn GetContainingOutput(&self, out: *mut Unknown) -> Outcome {
        none(out)
    }

    unsafe fn GetFrameStatistics(&self, out: *mut DXGI_FRAME_STATISTICS) -> Outcome {
        let (shown, SyncQPCTime) = (self.shown.completed_value() as u32, performance_counter() as i64);
        let statistics = DXGI_FRAME_STATISTICS {
            PresentCount: shown,
            PresentRefreshCount: shown,
            SyncRefreshCount: shown,
            SyncQPCTime,
            SyncGPUTime: 0,
        };
        output(out, "the statistics").map(|out| *out = statistics)
    }

    unsafe fn GetLastPresentCount(&self, out: *mut u32) -> Outcome {
        output(out, "the count").map(|out| *out = self.state.lock().presented)
    }
}

impl IDXGISwapChain1 for Com<SwapChainObject> {
    unsafe fn GetDesc1(&self, out: *mut DXGI_SWAP_CHAIN_DESC1) -> Outcome {
        output(out, "the description").map(|out| *out = self.desc())
    }

    unsafe fn GetFullscreenDesc(&self, out: *mut DXGI_SWAP_CHAIN_FULLSCREEN_DESC) -> Outcome {
        let Windowed = (!self.state.lock().is_fullscreen).into();
        output(out, "the description")
            .map(|out| *out = DXGI_SWAP_CHAIN_FULLSCREEN_DESC { Windowed, ..Default::default() })
    }

    unsafe fn GetHwnd(&self, out: *mut HWND) -> Outcome {
        output(out, "the window").map(|out| *out = self.display.window.handle())
    }

    /// The whole frame is shown, whatever has changed of it.
    unsafe fn Present1(&self, interval: u32, flags: u32, _: *const DXGI_PRESENT_PARAMETERS) -> Outcome {
        self.Present(interval, flags)
    }

    unsafe fn IsTemporaryMonoSupported(&self) -> Outcome<BOOL> {
        Ok(0)
    }

    unsafe fn GetRestrictToOutput(&self, out: *mut Unknown) -> Outcome {
        output(out, "the output").map(|out| *out = std::ptr::null_mut())
    }
}

impl IDXGISwapChain2 for Com<SwapChainObject> {
    unsafe fn GetSourceSize(&self, width: *mut u32, height: *mut u32) -> Outcome {
        let desc = self.desc();
        (*output(width, "the width")?, *output(height, "the height")?) = (desc.Width, desc.Height);
        Ok(())
    }

    unsafe fn SetMaximumFrameLatency(&self, latency: u32) -> Outcome {
        self.state.lock().latency = if latency == 0 { DEFAULT_LATENCY } else { latency };
        Ok(())
    }

    unsafe fn GetMaximumFrameLatency(&self, out: *mut u32) -> Outcome {
        output(out, "the latency").map(|out| *out = self.state.lock().latency)
    }

    unsafe fn GetFrameLatencyWaitableObject(&self) -> Outcome<HANDLE> {
        /// A program asks once, and closes the handle unseen.
        const EVENTS_KEPT: usize = 16;
        let handle = new_handle().ok_or(Failure::Code(E_OUTOFMEMORY))?;
        let (event, events) = (Event::duplicate(handle)?, &mut self.state.lock().ready_events);
        event.set();
        events.insert(0, Arc::new(event));
        events.truncate(EVENTS_KEPT);
        Ok(handle)
    }
}

impl IDXGISwapChain3 for Com<SwapChainObject> {
    unsafe fn GetCurrentBackBufferIndex(&self) -> Outcome<u32> {
        Ok(self.state.lock().buffers.chain.current_index() as u32)
    }

    unsafe fn CheckColorSpaceSupport(&self, space: DXGI_COLOR_SPACE_TYPE, out: *mut u32) -> Outcome {
        let is_linear = format(self.desc().Format)?.is_float();
        let own =
            if is_linear { DXGI_COLOR_SPACE_RGB_FULL_G10_NONE_P709 } else { DXGI_COLOR_SPACE_RGB_FULL_G22_NONE_P709 };
        output(out, "the answer").map(|out| *out = (space == own).into())
    }

    unsafe fn SetColorSpace1(&self, space: DXGI_COLOR_SPACE_TYPE) -> Outcome {
        let mut support = 0;
        self.CheckColorSpaceSupport(space, &mut support)?;
        if support == 0 { Err(not_implemented("colour spaces but the format's default")) } else { Ok(()) }
    }

    unsafe fn ResizeBuffers1(
        &self,
        count: u32,
        width: u32,
        height: u32,
        format: DXGI_FORMAT,
        flags: u32,
        _: *const u32,
        _: *const Unknown,
    ) -> Outcome {
        self.ResizeBuffers(count, width, height, format, flags)
    }
}

impl IDXGISwapChain4 for Com<SwapChainObject> {}
