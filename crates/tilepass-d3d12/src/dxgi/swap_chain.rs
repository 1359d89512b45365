//! Swap chains.

use super::presenter::Presenter;
use super::window::WindowHandle;
use super::{DxgiFactory, DxgiObject, none};
use crate::classes::QueueObject;
use crate::com::*;
use crate::convert::format;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, PrivateData};
use parking_lot::Mutex;
use std::ffi::c_void;
use std::sync::Arc;
use tilepass::{Breach, Fence, Format, Resource, ResourceDesc, ResourceFlags, Rule, SwapChain};

const DEFAULT_LATENCY: u32 = 3;
const MAX_LATENCY: u32 = 16;

pub struct SwapChainObject {
    private_data: PrivateData,
    state: Mutex<SwapChainState>,
    presenter: Arc<Presenter>,
    /// The number of the last frame that has been shown.
    shown: Fence,
    /// The frame-latency object. It starts at the latency, and gains one for each frame that is shown.
    free_frames: Arc<Semaphore>,
    queue: ComPtr<Child<QueueObject>>,
    factory: ComPtr<DxgiFactory>,
}

struct SwapChainState {
    buffers: BackBuffers,
    presented: u32,
    latency: u32,
    is_fullscreen: bool,
    /// Kept for the program to read back. Frames are stretched over the window, so it never shows.
    background: DXGI_RGBA,
}

struct BackBuffers {
    desc: DXGI_SWAP_CHAIN_DESC1,
    chain: SwapChain,
    objects: Vec<ComPtr<Child<Resource>>>,
}

chains!(SwapChainObject: IDXGISwapChain4_Vtbl);

impl ComClass for SwapChainObject {
    fn report(&self, method: &'static str, breach: Breach) {
        self.queue.report(method, breach);
    }
}

impl DxgiObject for SwapChainObject {
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn factory(&self) -> Option<&Com<DxgiFactory>> {
        Some(&self.factory)
    }
}

/// Reports a wrong argument, for which DXGI returns `INVALID_CALL` where D3D12 returns `E_INVALIDARG`.
fn invalid_call(queue: &Child<QueueObject>, what: String) -> ComFailure {
    queue.report("IDXGISwapChain", Breach::new(Rule::SwapChain, what));
    ComFailure::Code(INVALID_CALL)
}

impl BackBuffers {
    /// A size of 0 is the window's.
    fn new(
        queue: &Child<QueueObject>,
        window: WindowHandle,
        mut desc: DXGI_SWAP_CHAIN_DESC1,
    ) -> ComResult<BackBuffers> {
        if !matches!(desc.SwapEffect, DXGI_SWAP_EFFECT_FLIP_SEQUENTIAL | DXGI_SWAP_EFFECT_FLIP_DISCARD) {
            return Err(invalid_call(queue, format!("the swap effect is {}", desc.SwapEffect)));
        }
        if queue.desc.Type != D3D12_COMMAND_LIST_TYPE_DIRECT {
            return Err(invalid_call(queue, format!("the queue is of type {}", queue.queue.kind())));
        }
        if let format @ (Format::R8G8B8A8UnormSrgb | Format::B8G8R8A8UnormSrgb) = format(desc.Format)? {
            return Err(invalid_call(queue, format!("the buffers are {format}")));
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
            if error.rule() == Some(Rule::SwapChain) { ComFailure::Code(INVALID_CALL) } else { error.into() }
        })?;
        let objects = chain.buffers().iter().map(|buffer| Child::create(&queue.device, buffer.clone())).collect();
        Ok(BackBuffers { desc, chain, objects })
    }
}

impl SwapChainObject {
    pub unsafe fn new(
        factory: ComPtr<DxgiFactory>,
        queue: Unknown,
        window: HWND,
        desc: DXGI_SWAP_CHAIN_DESC1,
    ) -> ComResult<SwapChainObject> {
        let queue = Com::<Child<QueueObject>>::required(queue, "the queue")?.reference();
        let window = WindowHandle::new(window);
        let is_waitable = desc.Flags as i32 & DXGI_SWAP_CHAIN_FLAG_FRAME_LATENCY_WAITABLE_OBJECT != 0;
        let buffers = BackBuffers::new(&queue, window, desc)?;
        let latency = if is_waitable { 1 } else { DEFAULT_LATENCY };
        Ok(SwapChainObject {
            private_data: PrivateData::default(),
            state: Mutex::new(SwapChainState {
                buffers,
                presented: 0,
                latency,
                is_fullscreen: false,
                background: DXGI_RGBA { r: 0.0, g: 0.0, b: 0.0, a: 1.0 },
            }),
            presenter: Arc::new(Presenter::new(window)?),
            shown: queue.device.device.create_fence(0)?,
            free_frames: Arc::new(Semaphore::new(latency).ok_or(ComFailure::Code(E_OUTOFMEMORY))?),
            queue,
            factory,
        })
    }

    fn desc(&self) -> DXGI_SWAP_CHAIN_DESC1 {
        self.state.lock().buffers.desc
    }
}

impl IDXGIDeviceSubObject for Com<SwapChainObject> {
    unsafe fn GetDevice(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        self.queue.query(iid, out).or_else(|_| self.queue.device.query(iid, out))
    }
}

impl IDXGISwapChain for Com<SwapChainObject> {
    unsafe fn Present(&self, _: u32, flags: u32) -> ComResult {
        if flags & DXGI_PRESENT_TEST != 0 {
            return Ok(());
        }
        let mut state = self.state.lock();
        state.presented += 1;
        let number = state.presented;
        let latency = state.latency;
        let presenter = self.presenter.clone();
        let free_frames = self.free_frames.clone();
        state.buffers.chain.present(&self.queue.queue, move |frame| {
            presenter.show(&frame, number);
            free_frames.release(1);
        })?;
        drop(state);
        self.queue.queue.signal(&self.shown, number.into())?;
        if self.presenter.is_last(number) {
            self.shown.wait(number.into());
            crate::exit::end_program();
        }
        self.shown.wait(number.saturating_sub(latency).into());
        if self.desc().Flags as i32 & DXGI_SWAP_CHAIN_FLAG_FRAME_LATENCY_WAITABLE_OBJECT != 0 {
            // We cannot see the program wait for the semaphore, so the frame that frees it counts as observed.
            self.shown.on_completion((number + 1).saturating_sub(latency).into(), || {});
        }
        Ok(())
    }

    unsafe fn GetBuffer(&self, index: u32, iid: *const GUID, out: *mut Unknown) -> ComResult {
        clear(out);
        let buffer = self.state.lock().buffers.objects.get(index as usize).map(|buffer| buffer.reference());
        buffer.ok_or_else(|| invalid_call(&self.queue, format!("there is no buffer {index}")))?.query(iid, out)
    }

    /// The window stays as it is.
    unsafe fn SetFullscreenState(&self, is_fullscreen: BOOL, _: Unknown) -> ComResult {
        self.state.lock().is_fullscreen = truth(is_fullscreen);
        Ok(())
    }

    unsafe fn GetFullscreenState(&self, is_fullscreen: *mut BOOL, output: *mut Unknown) -> ComResult {
        give(is_fullscreen, self.state.lock().is_fullscreen.into());
        clear(output);
        Ok(())
    }

    unsafe fn GetDesc(&self, out: *mut DXGI_SWAP_CHAIN_DESC) -> ComResult {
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
        let OutputWindow = self.presenter.window.handle();
        let Windowed = (!self.state.lock().is_fullscreen).into();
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

    unsafe fn ResizeBuffers(&self, count: u32, Width: u32, Height: u32, format: DXGI_FORMAT, Flags: u32) -> ComResult {
        if self.state.lock().buffers.objects.iter().any(|buffer| buffer.is_shared()) {
            return Err(invalid_call(&self.queue, "the buffers are resized while the program holds one".into()));
        }
        let old = self.desc();
        let BufferCount = if count == 0 { old.BufferCount } else { count };
        let Format = if format == 0 { old.Format } else { format };
        let buffers = BackBuffers::new(
            &self.queue,
            self.presenter.window,
            DXGI_SWAP_CHAIN_DESC1 { BufferCount, Width, Height, Format, Flags, ..old },
        )?;
        self.state.lock().buffers = buffers;
        Ok(())
    }

    /// There are no display modes, so only the size counts.
    unsafe fn ResizeTarget(&self, mode: *const DXGI_MODE_DESC) -> ComResult {
        let mode = mode.as_ref().ok_or_else(|| invalid_call(&self.queue, "the mode is null".into()))?;
        self.presenter.window.resize([mode.Width, mode.Height]);
        Ok(())
    }

    unsafe fn GetContainingOutput(&self, out: *mut Unknown) -> ComResult {
        none(out)
    }

    unsafe fn GetFrameStatistics(&self, out: *mut DXGI_FRAME_STATISTICS) -> ComResult {
        let shown = self.shown.completed_value() as u32;
        let SyncQPCTime = performance_counter() as i64;
        let statistics = DXGI_FRAME_STATISTICS {
            PresentCount: shown,
            PresentRefreshCount: shown,
            SyncRefreshCount: shown,
            SyncQPCTime,
            SyncGPUTime: 0,
        };
        output(out, "the statistics").map(|out| *out = statistics)
    }

    unsafe fn GetLastPresentCount(&self, out: *mut u32) -> ComResult {
        output(out, "the count").map(|out| *out = self.state.lock().presented)
    }
}

impl IDXGISwapChain1 for Com<SwapChainObject> {
    unsafe fn GetDesc1(&self, out: *mut DXGI_SWAP_CHAIN_DESC1) -> ComResult {
        output(out, "the description").map(|out| *out = self.desc())
    }

    unsafe fn GetFullscreenDesc(&self, out: *mut DXGI_SWAP_CHAIN_FULLSCREEN_DESC) -> ComResult {
        let Windowed = (!self.state.lock().is_fullscreen).into();
        output(out, "the description")
            .map(|out| *out = DXGI_SWAP_CHAIN_FULLSCREEN_DESC { Windowed, ..Default::default() })
    }

    unsafe fn GetHwnd(&self, out: *mut HWND) -> ComResult {
        output(out, "the window").map(|out| *out = self.presenter.window.handle())
    }

    /// The whole frame is shown, whatever has changed of it.
    unsafe fn Present1(&self, interval: u32, flags: u32, _: *const DXGI_PRESENT_PARAMETERS) -> ComResult {
        self.Present(interval, flags)
    }

    unsafe fn IsTemporaryMonoSupported(&self) -> ComResult<BOOL> {
        Ok(0)
    }

    unsafe fn SetBackgroundColor(&self, color: *const DXGI_RGBA) -> ComResult {
        self.state.lock().background = *required(color, "the colour")?;
        Ok(())
    }

    unsafe fn GetBackgroundColor(&self, out: *mut DXGI_RGBA) -> ComResult {
        output(out, "the colour").map(|out| *out = self.state.lock().background)
    }

    /// Programs rotate their frames to suit a rotated display, and we have none.
    unsafe fn SetRotation(&self, rotation: DXGI_MODE_ROTATION) -> ComResult {
        match rotation {
            DXGI_MODE_ROTATION_IDENTITY => Ok(()),
            DXGI_MODE_ROTATION_ROTATE90..=DXGI_MODE_ROTATION_ROTATE270 => Err(not_implemented("rotated swap chains")),
            other => Err(invalid_call(&self.queue, format!("{other} is no rotation"))),
        }
    }

    unsafe fn GetRotation(&self, out: *mut DXGI_MODE_ROTATION) -> ComResult {
        output(out, "the rotation").map(|out| *out = DXGI_MODE_ROTATION_IDENTITY)
    }

    unsafe fn GetRestrictToOutput(&self, out: *mut Unknown) -> ComResult {
        output(out, "the output").map(|out| *out = std::ptr::null_mut())
    }
}

impl IDXGISwapChain2 for Com<SwapChainObject> {
    unsafe fn SetSourceSize(&self, width: u32, height: u32) -> ComResult {
        let desc = self.desc();
        let is_whole = width == desc.Width && height == desc.Height;
        if is_whole { Ok(()) } else { Err(not_implemented("presenting part of a buffer")) }
    }

    unsafe fn GetSourceSize(&self, width: *mut u32, height: *mut u32) -> ComResult {
        let desc = self.desc();
        *output(width, "the width")? = desc.Width;
        *output(height, "the height")? = desc.Height;
        Ok(())
    }

    unsafe fn SetMaximumFrameLatency(&self, latency: u32) -> ComResult {
        if latency > MAX_LATENCY {
            return Err(invalid_call(&self.queue, format!("a latency of {latency} frames is over {MAX_LATENCY}")));
        }
        let latency = if latency == 0 { DEFAULT_LATENCY } else { latency };
        let before = std::mem::replace(&mut self.state.lock().latency, latency);
        // As on Windows, lowering the latency takes nothing back from the semaphore.
        if latency > before {
            self.free_frames.release(latency - before);
        }
        Ok(())
    }

    unsafe fn GetMaximumFrameLatency(&self, out: *mut u32) -> ComResult {
        output(out, "the latency").map(|out| *out = self.state.lock().latency)
    }

    unsafe fn GetFrameLatencyWaitableObject(&self) -> ComResult<HANDLE> {
        self.free_frames.hand_out().ok_or(ComFailure::Code(E_OUTOFMEMORY))
    }
}

impl IDXGISwapChain3 for Com<SwapChainObject> {
    unsafe fn GetCurrentBackBufferIndex(&self) -> ComResult<u32> {
        Ok(self.state.lock().buffers.chain.current_index() as u32)
    }

    unsafe fn CheckColorSpaceSupport(&self, space: DXGI_COLOR_SPACE_TYPE, out: *mut u32) -> ComResult {
        let is_linear = format(self.desc().Format)?.is_float();
        let own =
            if is_linear { DXGI_COLOR_SPACE_RGB_FULL_G10_NONE_P709 } else { DXGI_COLOR_SPACE_RGB_FULL_G22_NONE_P709 };
        output(out, "the answer").map(|out| *out = (space == own).into())
    }

    unsafe fn SetColorSpace1(&self, space: DXGI_COLOR_SPACE_TYPE) -> ComResult {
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
    ) -> ComResult {
        self.ResizeBuffers(count, width, height, format, flags)
    }
}

impl IDXGISwapChain4 for Com<SwapChainObject> {
    /// It is a hint for a display, which may ignore it.
    unsafe fn SetHDRMetaData(&self, _: DXGI_HDR_METADATA_TYPE, _: u32, _: *const c_void) -> ComResult {
        Ok(())
    }
}
