//! Where presented frames go, and when the program has presented enough of them.

use super::window::WindowHandle;
use crate::com::{ComResult, invalid};
use std::io::Write;
use std::path::Path;
use tilepass::Frame;

/// The file for a swap chain that has no window, unless another is named.
const DEFAULT_FILE: &str = "tilepass-frame.png";
/// In a file's name, it stands for the frame's number.
const NUMBER: &str = "%d";

pub struct Presenter {
    pub window: WindowHandle,
    file: Option<String>,
    last_frame: Option<u32>,
}

impl Presenter {
    pub fn new(window: WindowHandle) -> ComResult<Presenter> {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let file = variable("TILEPASS_SCREENSHOT").or_else(|| window.size().is_none().then(|| DEFAULT_FILE.into()));
        let last_frame = variable("TILEPASS_FRAMES").map(|text| {
            text.parse()
                .ok()
                .filter(|&count| count > 0)
                .ok_or_else(|| invalid(format!("TILEPASS_FRAMES is {text:?}, not a count")))
        });
        Ok(Presenter { window, file, last_frame: last_frame.transpose()? })
    }

    /// Frames count from 1.
    pub fn is_last(&self, number: u32) -> bool {
        self.last_frame == Some(number)
    }

    pub fn show(&self, frame: &Frame, number: u32) {
        self.window.draw(frame);
        // The program may end after any frame, so each one is written.
        if let Some(file) = self.file.as_ref().map(|file| file.replace(NUMBER, &number.to_string()))
            && let Err(error) = frame.save_png(Path::new(&file))
        {
            _ = writeln!(std::io::stderr(), "tilepass: cannot write {file:?}: {error}");
        }
    }
}
