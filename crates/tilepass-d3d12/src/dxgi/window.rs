//! Drawing a frame into a window, with GDI.

use crate::declarations::HWND;
use tilepass::Frame;

/// A window's handle, which any thread may draw through.
#[derive(Clone, Copy)]
pub struct WindowHandle(usize);

impl WindowHandle {
    pub fn new(handle: HWND) -> WindowHandle {
        WindowHandle(handle as usize)
    }

    pub fn handle(self) -> HWND {
        self.0 as HWND
    }
}

#[cfg(not(windows))]
impl WindowHandle {
    pub fn size(self) -> Option<[u32; 2]> {
        None
    }

    pub fn resize(self, _: [u32; 2]) {}

    pub fn draw(self, _: &Frame) {}
}

#[cfg(windows)]
use windows_sys::Win32::{Foundation::RECT, Graphics::Gdi, UI::WindowsAndMessaging::*};

#[cfg(windows)]
impl WindowHandle {
    /// `None` if there is no such window.
    pub fn size(self) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: the call checks the handle, and writes only `area`.
        (unsafe { GetClientRect(self.handle(), &mut area) } != 0).then_some([area.right as u32, area.bottom as u32])
    }

    /// Sets the size of the client area. A side of 0 stays as it is.
    pub fn resize(self, size: [u32; 2]) {
        let Some(client) = self.size() else { return };
        let growth = |side: usize| if size[side] == 0 { 0 } else { size[side].wrapping_sub(client[side]) as i32 };
        let mut outer = RECT::default();
        // SAFETY: the calls check the handle, and write only `outer`.
        unsafe {
            GetWindowRect(self.handle(), &mut outer);
            let width = (outer.right - outer.left).saturating_add(growth(0));
            let height = (outer.bottom - outer.top).saturating_add(growth(1));
            let flags = SWP_NOMOVE | SWP_NOZORDER | SWP_NOACTIVATE;
            SetWindowPos(self.handle(), std::ptr::null_mut(), 0, 0, width, height, flags);
        }
    }

    /// Stretches the frame over the window.
    pub fn draw(self, frame: &Frame) {
        let Some([to_width, to_height]) = self.size().map(|size| size.map(|side| side as i32)) else { return };
        let [width, height] = frame.size().map(|side| side as i32);
        let pixels: Vec<[u8; 4]> = frame.pixels().into_iter().map(|[red, green, blue]| [blue, green, red, 0]).collect();
        let biSize = size_of::<Gdi::BITMAPINFOHEADER>() as u32;
        // A negative height puts the first row at the top.
        let bmiHeader = Gdi::BITMAPINFOHEADER {
            biSize,
            biWidth: width,
            biHeight: -height,
            biPlanes: 1,
            biBitCount: 32,
            ..Default::default()
        };
        let info = Gdi::BITMAPINFO { bmiHeader, ..Default::default() };
        // SAFETY: `info` describes `pixels`, and the calls check their handles.
        unsafe {
            let context = Gdi::GetDC(self.handle());
            Gdi::StretchDIBits(
                context,
                0,
                0,
                to_width,
                to_height,
                0,
                0,
                width,
                height,
                pixels.as_ptr().cast(),
                &info,
                Gdi::DIB_RGB_COLORS,
                Gdi::SRCCOPY,
            );
            Gdi::ReleaseDC(self.handle(), context);
        }
    }
}
