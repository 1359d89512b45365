//! What a report keeps of the frames, beside findings and traffic.

use std::num::NonZeroU64;

/// What a report keeps of the frames, when all is checked. The default keeps nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CaptureDesc {
    /// One frame step by step, and its picture.
    pub steps: bool,
    /// The same, with a picture of each target after each step.
    pub thumbnails: bool,
    /// A hash of what each pass of each frame wrote.
    pub hashes: bool,
    /// Which frame, from 1. `None` is the last that draws or dispatches.
    pub frame: Option<NonZeroU64>,
}

impl CaptureDesc {
    /// From `steps`, `thumbnails` and `hashes`, with commas between.
    pub(super) fn from_words(words: &str) -> Result<CaptureDesc, String> {
        let mut desc = CaptureDesc::default();
        for word in words.split(',') {
            match word.trim().to_ascii_lowercase().as_str() {
                "steps" => desc.steps = true,
                "thumbnails" => desc.thumbnails = true,
                "hashes" => desc.hashes = true,
                _ => return Err(format!("TILEPASS_CAPTURE: {word:?} is not one of steps, thumbnails, hashes")),
            }
        }
        Ok(desc)
    }

    pub(crate) fn lists_steps(self) -> bool {
        self.steps || self.thumbnails || self.frame.is_some()
    }

    pub(crate) fn is_on(self) -> bool {
        self.lists_steps() || self.hashes
    }

    /// Whether each pass must leave its targets in memory, even for a next pass that keeps them on the tile.
    pub(crate) fn looks_at_targets(self) -> bool {
        self.thumbnails || self.hashes
    }
}
