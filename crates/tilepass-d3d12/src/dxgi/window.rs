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

    pub fn draw(self, _: &Frame) {}
}

#[cfg(windows)]
use windows_sys::Win32::{Foundation::RECT, Graphics::Gdi, UI::WindowsAndMessaging::GetClientRect};

#[cfg(windows)]
impl WindowHandle {
    /// `None` if there is no such window.
    pub fn size(self) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: the call checks the handle, and writes only `area`.
        (unsafe { GetClientRect(self.handle(), &mut area) } != 0).then_some([area.right as u32, area.bottom as u32])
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
